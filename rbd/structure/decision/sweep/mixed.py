"""Write the sweep's program for a core that mixes one-way and two-way links.

The frontier is the swept vertices that still have unswept neighbours. A state is a square matrix of bits that says
which of them reach which, with a row and a column for each slot. Row 0 is what the source reaches, and column 0 is what
reaches the sink, so the system works once bit (0, 0) is set. A vertex that has failed reaches nothing, not even itself.
A working arc from a to b adds the row of b to every row that reaches a.

See Maehara, Suzuki and Ishihata, Exact computation of influence spread by binary decision diagrams (2017).
"""

from collections import Counter
from functools import reduce
from itertools import starmap
from operator import or_

from ....base.errors import LimitError
from ....model.network import END, START
from .instructions import CLEAR, CLEAR_UNLESS, LOOK, LOSE_UNSEEN, REACH, SET, SETTLE, WIN_IF, Instruction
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


class Mixed(Writer):
    def program(self) -> Program:
        network, edges = self.network, edges_by_vertex(self.plan)
        left, (slots, slot_count) = edges_left(edges), assign_slots(edges, takes_over={})
        if slot_count > _MOST_SLOTS:
            raise LimitError(f"a frontier of {slot_count} nodes is too wide for mixed links", "Use 'rbd simulate'.")
        self.bits, self.per_word = slot_count + 1, 64 // (slot_count + 1)
        words = -(-self.bits // self.per_word)
        self.taken = self.ever_taken = (1 << 64 * words) - 1
        self.slots = {START: 0, END: 0} | {vertex: slot + 1 for vertex, slot in slots.items()}
        arcs = {(v, *edge): self.arcs(v, *edge) for v, joined in edges.items() for edge in joined}
        outputs, inputs = (Counter(arc[end] for some in arcs.values() for arc in some) for end in (0, 1))
        open_vertices: set[int] = set()
        for vertex in self.plan.order:
            gates, itself = self.repeated_bits(vertex), self.row_place(self.slots[vertex]) + self.slots[vertex]
            self.if_works(network.own[vertex], on_field(SET, itself))
            self.always(*(on_field(CLEAR_UNLESS, itself, place=gate) for gate in gates))
            self.forget_repeated(vertex)
            open_vertices.add(vertex)
            for other, link, variable in self.in_turn(edges[vertex], left):
                some = arcs[vertex, other, link]
                self.if_works(variable, *starmap(self.reach, some), Instruction(WIN_IF, place=0), Instruction(SETTLE))
                outputs.subtract(tail for tail, _ in some)
                inputs.subtract(head for _, head in some)
                left.subtract((vertex, other))
                # Nothing more can come into a vertex without inputs left, or leave one without outputs.
                spent = [self.row(v) for v in open_vertices if not inputs[v]]
                spent += [self.column(v) for v in open_vertices if not outputs[v]]
                self.always(*by_word(CLEAR, reduce(or_, spent, 0)))
                open_vertices = {v for v in open_vertices if left[v]}
                for ways, count in ((self.row(START), outputs[START]), (self.column(END), inputs[END])):
                    if spent and not count:
                        self.always(*by_word(LOOK, ways), Instruction(LOSE_UNSEEN))
        return self.finished(self.bits, words)

    def arcs(self, vertex: int, other: int, link: int) -> list[tuple[int, int]]:
        successors = self.network.successors
        return [
            (tail, head)
            for tail, head in ((vertex, other), (other, vertex))
            if (head in successors[tail] if link == DIRECT else link in successors[tail] and head in successors[link])
        ]

    def reach(self, tail: int, head: int) -> Instruction:
        label = TERMINAL_LABELS.get(tail) or TERMINAL_LABELS.get(head, 0)
        return Instruction(REACH, place=self.slots[tail], partner=self.row_place(self.slots[head]), label=label)

    def row_place(self, slot: int) -> int:
        return slot // self.per_word * 64 + slot % self.per_word * self.bits

    def row(self, vertex: int) -> int:
        return (1 << self.bits) - 1 << self.row_place(self.slots[vertex])

    def column(self, vertex: int) -> int:
        return sum(1 << self.row_place(slot) + self.slots[vertex] for slot in range(self.bits))
