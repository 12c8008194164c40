"""Write the sweep's program for a core without loops.

Each vertex is swept after all its inputs. A state has a bit for each unswept vertex of the frontier, which says whether
that vertex is fed: whether it has a live input. A vertex that is fed and works sets the bits of its outputs, and its
own bit is then freed. The system works once END is fed, and fails once nothing is fed.

A vote has a counter in place of a bit. The counter starts at a value which makes its top bit come on at the count
needed. A vote that needs 3 starts at binary 001, and is fed at 100.
"""

from ....model.network import END, START
from .instructions import (
    CLEAR_UNLESS,
    COUNT,
    GIVE_UP,
    LOOK,
    LOOK_FOR_GAP,
    LOSE_UNSEEN,
    SET,
    SET_IF,
    SET_UNSEEN,
    WIN_IF,
    Instruction,
)
from .programs import Program, Writer, by_word, on_field, set_field

_MOST_INPUTS = 200  # past this, looking for spent inputs would be quadratic


class OneWay(Writer):
    def program(self) -> Program:
        network = self.network
        self.fields: dict[int, tuple[int, int]] = {}  # place and size; the top bit means "fed"
        self.fed_bits = 0
        self.position = {vertex: step for step, vertex in enumerate(self.plan.order)}
        self.inputs_left = {vote: len(network.predecessors[vote] - {START}) for vote in network.need}
        unfed = network.successors[START] - network.need.keys()
        for vertex in self.plan.order:
            gates = self.repeated_bits(vertex)
            if vertex in unfed:
                unfed.remove(vertex)
                self.always(on_field(SET, self.fed_bit(vertex)))
            fed = self.fed_bit(vertex)
            self.always(*(on_field(CLEAR_UNLESS, fed, place=gate) for gate in gates))
            self.forget_repeated(vertex)
            self.if_works(network.own[vertex], *self.feeding(vertex, fed))
            self.release(*self.fields.pop(vertex))
            self.fed_bits &= ~(1 << fed)
            for vote in network.successors[vertex] & network.need.keys():
                self.inputs_left[vote] -= 1
                place, size = self.fields[vote]
                if (floor := (1 << size - 1) - self.inputs_left[vote]) > self.bias(vote):
                    self.always(on_field(GIVE_UP, place, size, floor=floor, start=self.bias(vote)))
            self.mark_spent(vertex)
            if not unfed:
                self.always(*by_word(LOOK, self.fed_bits), Instruction(LOSE_UNSEEN))
        return self.finished()

    def mark_spent(self, swept: int) -> None:
        """A vertex whose outputs are all fed no longer matters. Counting it as fed too merges many states."""
        successors, predecessors, fields = self.network.successors, self.network.predecessors, self.fields
        changed, spent = [*successors[swept]], []
        seen: set[int] = set()
        for head in changed:
            for vertex in predecessors[head] - seen if len(predecessors[head]) < _MOST_INPUTS else ():
                seen.add(vertex)
                if vertex in fields and all(fields.get(v, (0, 0))[1] == 1 for v in (vertex, *successors[vertex])):
                    spent.append(vertex)
                    changed.append(vertex)
        for vertex in sorted(spent, key=self.position.__getitem__, reverse=True):
            outputs = sum(1 << fields[head][0] for head in successors[vertex])
            self.always(*by_word(LOOK_FOR_GAP, outputs), on_field(SET_UNSEEN, fields[vertex][0]))

    def bias(self, vote: int) -> int:
        """Where a counter starts, so that its top bit comes on at the count needed."""
        need = self.network.need[vote]
        return (1 << (need - 1).bit_length()) - need + (START in self.network.predecessors[vote])

    def fed_bit(self, vertex: int) -> int:
        if vertex not in self.fields:
            size = (self.network.need.get(vertex, 1) - 1).bit_length() + 1
            place, _ = self.fields[vertex] = self.take(size), size
            self.fed_bits |= 1 << place + size - 1
            if size > 1:
                self.always(set_field(place, self.bias(vertex)))
        return sum(self.fields[vertex]) - 1

    def feeding(self, vertex: int, fed: int) -> list[Instruction]:
        instructions, mask = [], 0
        for head in self.network.successors[vertex]:
            if head == END:
                instructions.append(Instruction(WIN_IF, place=fed))
            elif head in self.network.need:
                self.fed_bit(head)
                place, size = self.fields[head]
                instructions.append(on_field(COUNT, place, size, place=fed, one=1, top=1 << size - 1))
            else:
                mask |= 1 << self.fed_bit(head)
        return instructions + by_word(SET_IF, mask, place=fed)
