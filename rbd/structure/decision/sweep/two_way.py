"""The program for a two-way core.

A state has a label for each swept vertex that still has unswept neighbours; equal labels are connected. Where many
terminals must be connected, it also marks the labels that hold one. See Hardy, Lucet and Limnios, K-terminal network
reliability measures with binary decision diagrams (2007).
"""

from ....base.errors import LimitError
from ....model.network import END
from .instructions import (
    CLEAR_UNLESS,
    FIRST_LABEL,
    FORGET,
    JOIN,
    LOSE_IF_ALONE,
    MERGE_MARKS,
    NEED,
    PASS_MARK,
    SET,
    WIN,
    WIN_IF_ONE_MARK,
    Instruction,
)
from .programs import TERMINAL_LABELS, Program, Writer, assign_slots, edges_by_vertex, edges_left, on_field, set_field


class TwoWay(Writer):
    def program(self) -> Program:
        network, edges = self.network, edges_by_vertex(self.plan)
        left, (slots, slot_count) = edges_left(edges), assign_slots(edges)
        bits = (slot_count + FIRST_LABEL - 1).bit_length()
        per_word = 64 // bits
        label_words = -(-slot_count // per_word)
        # Where every vertex is a terminal that cannot fail, so is every part, and the marks' word can be saved.
        all_count = bool(network.terminals) and all(
            v in network.terminals and not network.blocks_at(v) for v in self.plan.order
        )
        marked = bool(network.terminals) and not all_count
        self.taken = self.ever_taken = (1 << 64 * (label_words + marked)) - 1
        if marked and slot_count > 64:
            raise LimitError(f"a frontier of {slot_count} nodes is too wide for many terminals", "Use 'rbd simulate'.")
        place = {vertex: slot // per_word * 64 + slot % per_word * bits for vertex, slot in slots.items()}
        unseen, present = set(network.terminals), len(self.plan.order)

        def on_marks(code: int) -> list[Instruction]:
            return [Instruction(code, word=label_words)] * marked

        for vertex in self.plan.order:
            gates, here = self.repeated_bits(vertex), place[vertex]
            self.if_works(network.own[vertex], set_field(here, slots[vertex] + FIRST_LABEL))
            self.always(*(on_field(CLEAR_UNLESS, here, bits, place=gate) for gate in gates))
            self.forget_repeated(vertex)
            if marked and vertex in unseen:
                unseen.remove(vertex)
                self.always(on_field(SET, 64 * label_words + slots[vertex]))
            for other, _, variable in self.in_turn(edges[vertex], left):
                join = Instruction(JOIN, place=here, partner=place.get(other, 0), label=TERMINAL_LABELS.get(other, 0))
                self.if_works(variable, join, *on_marks(MERGE_MARKS), *on_marks(WIN_IF_ONE_MARK) * (not unseen))
                left.subtract((vertex, other))
                done = [end for end in (other, vertex) if not left[end]]
                for end in (end for end in done if end > END):
                    label, present = slots[end] + FIRST_LABEL, present - 1
                    if all_count:
                        self.always(Instruction(LOSE_IF_ALONE if present else WIN, label=label))
                    self.always(Instruction(FORGET, place=place[end], label=label), *on_marks(PASS_MARK))
                if done and not network.terminals:
                    self.always(
                        *(Instruction(NEED, label=label) for end, label in TERMINAL_LABELS.items() if not left[end])
                    )
        return self.finished(bits, label_words)
