"""Write the sweep's program for a two-way core.

A two-way core is a network that no simple rule can reduce, and whose links can all be crossed either way. The sweep
decides one vertex or edge at a time. The frontier is the swept vertices that still have unswept neighbours. Each has a
slot, which is a field of bits in the state. The slot holds a label: DOWN if it has failed, AT_START or AT_END if it is
connected to the source or the sink, and otherwise the name of its connected part. A part is named after its lowest
slot, so the same connections always give the same bits. A working edge gives its two ends the same label. The system
works when AT_START meets AT_END, and fails when either can no longer spread.

Where many terminals must be connected, a state also marks the labels whose parts hold one. See Hardy, Lucet and
Limnios, K-terminal network reliability measures with binary decision diagrams (2007).
"""

import math

from ....base.errors import LimitError
from ....model.network import END
from .instructions import (
    CLEAR_UNLESS,
    FIRST_LABEL,
    FORGET,
    JOIN,
    LOOK,
    LOSE_IF_ALONE,
    MERGE_MARKS,
    NEED,
    PASS_MARK,
    SET,
    SET_UNSEEN,
    WIN,
    WIN_IF_ONE_MARK,
    Instruction,
)
from .orders import Plan
from .programs import TERMINAL_LABELS, Program, Writer, assign_slots, edges_by_vertex, edges_left, on_field, set_field


class TwoWayWriter(Writer):
    """The writer of a two-way sweep. A state is the words of slots, then any word of marks, then repeated blocks.

    `unseen` has the terminals that are still to be marked, `left` counts each vertex's unswept edges, and `present`
    counts the vertices that have not yet left the frontier, swept or not.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        network = plan.network
        self.edges = edges_by_vertex(plan)
        # If every vertex is a terminal that cannot fail, then every part holds a terminal, and no marks are needed.
        self.all_are_terminals = bool(network.terminals) and all(
            v in network.terminals and not network.blocks_at(v) for v in plan.order
        )
        self.marked = bool(network.terminals) and not self.all_are_terminals
        self.unseen = set(network.terminals)
        self.present = len(plan.order)
        self.left = edges_left(self.edges)
        self.takes_over = self.takeovers()
        self.slots, slot_count = assign_slots(self.edges, self.takes_over)
        if self.marked and slot_count > 64:
            raise LimitError(f"a frontier of {slot_count} nodes is too wide for many terminals", "Use 'rbd simulate'.")
        self.bits = (slot_count + FIRST_LABEL - 1).bit_length()
        per_word = 64 // self.bits
        self.label_words = math.ceil(slot_count / per_word)
        # A vertex's place is the number of the first bit of its slot, counted across the state's 64-bit words.
        self.place = {v: slot // per_word * 64 + slot % per_word * self.bits for v, slot in self.slots.items()}
        # The words of slots and of marks are reserved, so the bits of repeated blocks come after them.
        self.taken = self.ever_taken = (1 << 64 * (self.label_words + self.marked)) - 1

    def takeovers(self) -> dict[int, int]:
        """Return, for some vertices, a neighbour whose last edge leads there, and whose slot they can inherit.

        That saves a slot, and while the edge and the vertex work, a state stays as it is.
        """
        left = edges_left(self.edges)
        found = {}
        # A terminal marks a label of its own. If it fails, that mark must not pass to the next in its slot.
        bearing_marks = self.network.terminals if self.marked else ()
        for vertex, edges in self.edges.items():
            finished = [other for other, _ in edges if other > END and left[other] == 1]
            finished = [other for other in finished if not (other in bearing_marks and self.network.blocks_at(other))]
            if finished and vertex not in self.network.shared and vertex not in bearing_marks:
                found[vertex] = finished[0]
            left.subtract(end for other, _ in edges for end in (vertex, other))
        return found

    def program(self) -> Program:
        for vertex in self.plan.order:
            turns = self.in_turn(self.edges[vertex], self.left)
            if vertex in self.takes_over:
                other, _, variable = next(turn for turn in turns if turn[0] == self.takes_over[vertex])
                self.take_over(vertex, other, variable)
            else:
                self.add(vertex)
            for other, _, variable in turns:
                if other != self.takes_over.get(vertex):
                    self.join(vertex, other, variable)
        return self.finished(self.bits, self.label_words)

    def add(self, vertex: int) -> None:
        """Bring a vertex into the frontier: as a part of its own if it works, and else as DOWN."""
        repeated = self.repeated_bits(vertex)
        here = self.place[vertex]
        self.if_works(self.network.own[vertex], set_field(here, self.label(vertex)))
        self.always(*(on_field(CLEAR_UNLESS, here, self.bits, place=bit) for bit in repeated))
        self.forget_repeated(vertex)
        if self.marked and vertex in self.unseen:
            self.unseen.remove(vertex)
            self.always(on_field(SET, 64 * self.label_words + self.slots[vertex]))

    def take_over(self, vertex: int, other: int, variable: int) -> None:
        """Bring a vertex into the slot of `other`, across their edge, whose variable is given.

        If the edge fails, `other` leaves the frontier and the vertex starts a part of its own. If the vertex fails, the
        slot is cleared. If `other` was down, a working vertex starts a part of its own too.
        """
        self.left.subtract((vertex, other))
        self.present -= 1
        cut_off = [*self.freeing(other), *self.needing_terminals()]
        alone = set_field(self.place[vertex], self.label(vertex))
        alone_if_down = [on_field(LOOK, self.place[vertex], self.bits), alone._replace(code=SET_UNSEEN)]
        self.branch(variable, [*cut_off, alone], [])
        self.branch(self.network.own[vertex], cut_off, alone_if_down if self.network.blocks_at(other) else [])
        self.let_go(vertex)

    def join(self, vertex: int, other: int, variable: int) -> None:
        """Sweep an edge, which connects its ends if its variable works."""
        here = self.place[vertex]
        # START and END have no slot. JOIN then takes their label from the instruction, and ignores this place.
        there = self.place.get(other, 0)
        if other in self.place:  # the same two slots then always give the same program, which `recall.py` can spot
            here, there = sorted((here, there))
        join = Instruction(JOIN, place=here, partner=there, label=TERMINAL_LABELS.get(other, 0))
        instructions = [join, *self.on_marks(MERGE_MARKS)]
        if not self.unseen:
            instructions += self.on_marks(WIN_IF_ONE_MARK)
        self.if_works(variable, *instructions)
        self.left.subtract((vertex, other))
        self.let_go(other, vertex)

    def let_go(self, *ends: int) -> None:
        """Free the slots of those of these vertices that have no edges left."""
        done = [end for end in ends if not self.left[end]]
        for end in done:
            if end > END:
                self.present -= 1
                self.always(*self.freeing(end))
        if done:
            self.always(*self.needing_terminals())

    def freeing(self, vertex: int) -> list[Instruction]:
        """Return the instructions that take a vertex out of the frontier."""
        label = self.label(vertex)
        verdict = []
        if self.all_are_terminals:  # a part that leaves the frontier is cut off, unless it is the last
            verdict.append(Instruction(LOSE_IF_ALONE if self.present else WIN, label=label))
        return [*verdict, Instruction(FORGET, place=self.place[vertex], label=label), *self.on_marks(PASS_MARK)]

    def needing_terminals(self) -> list[Instruction]:
        """Return the instructions that fail a state in which the source or the sink is cut off.

        Once either has no edges left to sweep, some slot must hold its label.
        """
        ends = {} if self.network.terminals else TERMINAL_LABELS
        return [Instruction(NEED, label=label) for end, label in ends.items() if not self.left[end]]

    def label(self, vertex: int) -> int:
        """Return the label of a part that is named after this vertex's slot."""
        return self.slots[vertex] + FIRST_LABEL

    def on_marks(self, code: int) -> list[Instruction]:
        """Return an instruction on the word of marks, or none if the states have no marks."""
        return [Instruction(code, word=self.label_words)] if self.marked else []
