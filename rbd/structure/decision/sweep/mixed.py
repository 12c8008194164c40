"""Write the sweep's program for a core that mixes one-way and two-way links.

A core is a network that no simple rule can reduce, and the sweep decides its vertices one at a time. The frontier is
the swept vertices that still have unswept neighbours. Each has a slot, which is a number from 1. A state is a square
matrix of bits that says which of them reach which, with a row and a column for each slot. Row 0 is what the source
reaches, and column 0 is what reaches the sink, so the system works once bit (0, 0) is set. A vertex that has failed
reaches nothing, not even itself. A working arc from a to b adds the row of b to every row that reaches a.

An edge joins two vertices, and has an arc for each direction in which it can be crossed. A place is a bit's number
across the 64-bit words of a state.
"""

import math
from collections import Counter
from functools import reduce
from itertools import starmap
from operator import or_

from ....base.errors import LimitError
from ....model.network import END, START
from .instructions import CLEAR, CLEAR_UNLESS, LOOK, LOSE_UNSEEN, REACH, SET, SETTLE, WIN_IF, Instruction
from .orders import Plan
from .programs import (
    DIRECT,
    TERMINAL_LABELS,
    Program,
    Writer,
    assign_slots,
    by_word,
    edges_by_vertex,
    edges_left,
    on_field,
)

_MOST_SLOTS = 62  # a row must fit in a word


class MixedWriter(Writer):
    """The writer of a mixed sweep. Each row of the matrix has `bits` bits, and lies within one word."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.edges = edges_by_vertex(plan)
        self.left = edges_left(self.edges)
        slots, slot_count = assign_slots(self.edges, takes_over={})
        if slot_count > _MOST_SLOTS:
            raise LimitError(f"a frontier of {slot_count} nodes is too wide for mixed links", "Use 'rbd simulate'.")
        self.slots = {START: 0, END: 0} | {vertex: slot + 1 for vertex, slot in slots.items()}
        self.bits = slot_count + 1
        self.per_word = 64 // self.bits
        self.words = math.ceil(self.bits / self.per_word)
        # The words of the matrix are reserved, so the bits of repeated blocks come after them.
        self.taken = self.ever_taken = (1 << (64 * self.words)) - 1
        self.arcs_of = {(v, *edge): self.arcs(v, *edge) for v, joined in self.edges.items() for edge in joined}
        # These count the arcs out of and into each vertex that are still to be swept.
        self.outputs = Counter(tail for arcs in self.arcs_of.values() for tail, _ in arcs)
        self.inputs = Counter(head for arcs in self.arcs_of.values() for _, head in arcs)
        self.frontier: set[int] = set()

    def program(self) -> Program:
        for vertex in self.plan.order:
            self.add(vertex)
            for other, link, variable in self.in_turn(self.edges[vertex], self.left):
                self.cross(self.arcs_of[vertex, other, link], variable)
                self.left.subtract((vertex, other))
                self.let_go()
        return self.finished(self.bits, self.words)

    def add(self, vertex: int) -> None:
        """Bring a vertex into the frontier. It reaches itself if all its blocks work."""
        repeated = self.repeated_bits(vertex)
        itself = self.row_place(self.slots[vertex]) + self.slots[vertex]
        self.if_works(self.network.own[vertex], on_field(SET, itself))
        self.always(*(on_field(CLEAR_UNLESS, itself, place=bit) for bit in repeated))
        self.forget_repeated(vertex)
        self.frontier.add(vertex)

    def cross(self, arcs: list[tuple[int, int]], variable: int) -> None:
        """Sweep an edge, whose arcs can be crossed if its variable works."""
        self.if_works(variable, *starmap(self.reach, arcs), Instruction(WIN_IF, place=0), Instruction(SETTLE))
        self.outputs.subtract(tail for tail, _ in arcs)
        self.inputs.subtract(head for _, head in arcs)

    def let_go(self) -> None:
        """Clear the rows and columns that no longer matter, and fail the states that can no longer work."""
        # Nothing more can come into a vertex without inputs left, or leave one without outputs.
        spent = [self.row(v) for v in self.frontier if not self.inputs[v]]
        spent += [self.column(v) for v in self.frontier if not self.outputs[v]]
        self.always(*by_word(CLEAR, reduce(or_, spent, 0)))
        self.frontier = {v for v in self.frontier if self.left[v]}
        # Once the source has no arcs left it must reach something, and likewise something must reach the sink.
        for ways, count in ((self.row(START), self.outputs[START]), (self.column(END), self.inputs[END])):
            if spent and not count:
                self.always(*by_word(LOOK, ways), Instruction(LOSE_UNSEEN))

    def arcs(self, vertex: int, other: int, link: int) -> list[tuple[int, int]]:
        """Return the directions in which an edge can be crossed, each as (tail, head)."""
        successors = self.network.successors
        directions = (vertex, other), (other, vertex)
        if link == DIRECT:
            return [(tail, head) for tail, head in directions if head in successors[tail]]
        return [(tail, head) for tail, head in directions if link in successors[tail] and head in successors[link]]

    def reach(self, tail: int, head: int) -> Instruction:
        """Return the instruction for a working arc."""
        label = TERMINAL_LABELS.get(tail) or TERMINAL_LABELS.get(head, 0)
        return Instruction(REACH, place=self.slots[tail], partner=self.row_place(self.slots[head]), label=label)

    def row_place(self, slot: int) -> int:
        """Return the place at which a slot's row starts."""
        return slot // self.per_word * 64 + slot % self.per_word * self.bits

    def row(self, vertex: int) -> int:
        """Return the mask of a vertex's row: what it reaches."""
        return ((1 << self.bits) - 1) << self.row_place(self.slots[vertex])

    def column(self, vertex: int) -> int:
        """Return the mask of a vertex's column: what reaches it."""
        return sum(1 << self.row_place(slot) + self.slots[vertex] for slot in range(self.bits))
