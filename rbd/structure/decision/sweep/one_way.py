"""Write the sweep's program for a core without loops.

A core is a network that no simple rule can reduce. The sweep decides its vertices one at a time, each after all its
inputs. The frontier is the unswept vertices that have a swept input. A state has a bit for each of them, which says
whether that vertex is fed: whether it has a live input. A vertex that is fed and works sets the bits of its outputs,
and its own bit is then freed. The system works once END is fed, and fails once nothing is fed.

A vote has a counter in place of a bit. The counter starts at a value which makes its top bit come on at the count
needed. A vote that needs 3 starts at binary 001, and is fed at 100.

A vertex's bit or counter is its field. A place is a bit's number across the 64-bit words of a state.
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

# `mark_spent` passes over a vertex with this many inputs or more, since looking at them all each time would be
# quadratic.
_MOST_INPUTS = 200


class OneWayWriter(Writer):
    """The writer of a one-way sweep."""

    def program(self) -> Program:
        network = self.network
        self.fields: dict[int, tuple[int, int]] = {}  # each frontier vertex's place and size; the top bit means "fed"
        self.fed_bits = 0  # the mask of all those top bits
        self.position = {vertex: step for step, vertex in enumerate(self.plan.order)}
        self.inputs_left = {vote: len(network.predecessors[vote] - {START}) for vote in network.need}
        # START feeds these. Their bits are set only when they are swept, which keeps the states short.
        unfed = network.successors[START] - network.need.keys()
        for vertex in self.plan.order:
            repeated = self.repeated_bits(vertex)
            if vertex in unfed:
                unfed.remove(vertex)
                self.always(on_field(SET, self.fed_bit(vertex)))
            fed = self.fed_bit(vertex)
            self.always(*(on_field(CLEAR_UNLESS, fed, place=bit) for bit in repeated))
            self.forget_repeated(vertex)
            self.if_works(network.own[vertex], *self.feeding(vertex, fed))
            self.release(*self.fields.pop(vertex))
            self.fed_bits &= ~(1 << fed)
            for vote in network.successors[vertex] & network.need.keys():
                self.count_off_input(vote)
            self.mark_spent(vertex)
            # Once all that START feeds directly has been swept, a state in which nothing is fed can never work.
            if not unfed:
                self.always(*by_word(LOOK, self.fed_bits), Instruction(LOSE_UNSEEN))
        return self.finished()

    def count_off_input(self, vote: int) -> None:
        """Note that one more input of a vote is swept, and reset its counter wherever it can no longer be fed.

        All hopeless counts then look alike, which merges their states.
        """
        self.inputs_left[vote] -= 1
        place, size = self.fields[vote]
        # A counter below this value cannot reach its top bit, even if all the inputs that are left are live.
        floor = (1 << (size - 1)) - self.inputs_left[vote]
        if floor > self.bias(vote):
            self.always(on_field(GIVE_UP, place, size, floor=floor, start=self.bias(vote)))

    def mark_spent(self, swept: int) -> None:
        """Count as fed each frontier vertex whose outputs are all fed. It no longer matters, so this merges states."""
        successors = self.network.successors
        predecessors = self.network.predecessors
        fields = self.fields
        changed = [*successors[swept]]
        spent = []
        seen: set[int] = set()
        for head in changed:
            if len(predecessors[head]) >= _MOST_INPUTS:
                continue
            for vertex in predecessors[head] - seen:
                seen.add(vertex)
                # The vertex and all its outputs must be in the frontier, and none may be a vote.
                if vertex in fields and all(fields.get(v, (0, 0))[1] == 1 for v in (vertex, *successors[vertex])):
                    spent.append(vertex)
                    changed.append(vertex)
        for vertex in sorted(spent, key=self.position.__getitem__, reverse=True):
            outputs = sum(1 << fields[head][0] for head in successors[vertex])
            self.always(*by_word(LOOK_FOR_GAP, outputs), on_field(SET_UNSEEN, fields[vertex][0]))

    def bias(self, vote: int) -> int:
        """Return the value at which a vote's counter starts, so that its top bit comes on at the count needed."""
        need = self.network.need[vote]
        # START is always live, so an arc from it is counted from the beginning.
        return (1 << (need - 1).bit_length()) - need + (START in self.network.predecessors[vote])

    def fed_bit(self, vertex: int) -> int:
        """Return the place of the bit that says that a vertex is fed, giving the vertex a field if it has none."""
        if vertex not in self.fields:
            size = (self.network.need.get(vertex, 1) - 1).bit_length() + 1
            place = self.take(size)
            self.fields[vertex] = place, size
            self.fed_bits |= 1 << place + size - 1
            if size > 1:
                self.always(set_field(place, self.bias(vertex)))
        place, size = self.fields[vertex]
        return place + size - 1

    def feeding(self, vertex: int, fed: int) -> list[Instruction]:
        """Return the instructions by which a working vertex feeds its outputs, if its own bit at `fed` is set."""
        instructions = []
        mask = 0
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
