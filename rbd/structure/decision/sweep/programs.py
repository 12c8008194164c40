"""Turn a sweep of a one-way or two-way core into short programs over states packed in 64-bit words.

One-way: a state has a bit for each unswept vertex that is already fed, and a counter for each open vote.
Two-way: it has a label for each swept vertex that still has unswept neighbours; equal labels are
connected (Hardy, Lucet and Limnios 2007). In both, a repeated block has a bit while it is still to come.
"""

from collections import Counter
from heapq import heappop, heappush
from typing import NamedTuple

from ....model.network import END, PERFECT, START
from .instructions import (
    AT_END,
    AT_START,
    CLEAR,
    CLEAR_UNLESS,
    COUNT,
    FIRST_LABEL,
    FORGET,
    GIVE_UP,
    JOIN,
    LOOK,
    LOOK_FOR_GAP,
    LOSE_UNSEEN,
    NEED,
    SET,
    SET_IF,
    SET_UNSEEN,
    WIN_IF,
    Instruction,
)
from .orders import ONE_WAY, Plan

_MOST_INPUTS = 200  # past this, looking for spent inputs would be quadratic


class Step(NamedTuple):
    variable: int
    if_fails: list[Instruction]
    if_works: list[Instruction]


class Program(NamedTuple):
    steps: list[Step]
    words: int
    label_bits: int = 0
    label_words: int = 0


def compile_plan(plan: Plan) -> Program:
    return (_OneWay if plan.kind == ONE_WAY else _TwoWay)(plan).program()


def _on_field(code: int, first: int, size: int = 1, place: int = 0, **counts: int) -> Instruction:
    """An instruction on `size` bits from the place `first`; `counts` are values of that field."""
    word, shift = divmod(first, 64)
    shifted = {operand: value << shift for operand, value in counts.items()}
    return Instruction(code, word, ((1 << size) - 1) << shift, place, **shifted)


def _set_field(first: int, value: int) -> Instruction:
    return Instruction(SET, word=first // 64, mask=value << first % 64)


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.network = plan, plan.network
        self.steps = [Step(PERFECT, [], [])]
        self.taken = self.ever_taken = 0
        self.remembered: dict[int, int] = {}
        self.uses_left = Counter(variable for variables in self.network.shared.values() for variable in variables)

    def take(self, size: int = 1) -> int:
        """The first free run of bits within one word."""
        place, run = (~self.taken & (self.taken + 1)).bit_length() - 1, (1 << size) - 1
        while self.taken >> place & run or place % 64 + size > 64:
            place += 1
        self.taken |= run << place
        self.ever_taken |= self.taken
        return place

    def release(self, place: int, size: int = 1) -> None:
        self.taken &= ~(((1 << size) - 1) << place)
        self.always(_on_field(CLEAR, place, size))

    def always(self, *instructions: Instruction) -> None:
        self.steps[-1].if_fails.extend(instructions)
        self.steps[-1].if_works.extend(instructions)

    def if_works(self, variable: int, *instructions: Instruction) -> None:
        if variable == PERFECT:
            self.always(*instructions)
        else:
            self.steps.append(Step(variable, [], list(instructions)))

    def repeated_bits(self, vertex: int) -> list[int]:
        """The bits that say whether this vertex's repeated blocks work."""
        for variable in self.network.shared.get(vertex, ()):
            if variable not in self.remembered:
                self.remembered[variable] = self.take()
                self.if_works(variable, _on_field(SET, self.remembered[variable]))
        return [self.remembered[variable] for variable in self.network.shared.get(vertex, ())]

    def forget_repeated(self, vertex: int) -> None:
        for variable in self.network.shared.get(vertex, ()):
            self.uses_left[variable] -= 1
            if not self.uses_left[variable]:
                self.release(self.remembered[variable])

    def finished(self, label_bits: int = 0, label_words: int = 0) -> Program:
        self.always(Instruction(LOSE_UNSEEN))
        opening, first, *rest = self.steps
        first = Step(first.variable, opening.if_works + first.if_fails, opening.if_works + first.if_works)
        return Program([first, *rest], max(1, -(-self.ever_taken.bit_length() // 64)), label_bits, label_words)


class _OneWay(_Writer):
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
                self.always(_on_field(SET, self.fed_bit(vertex)))
            fed = self.fed_bit(vertex)
            self.always(*(_on_field(CLEAR_UNLESS, fed, place=gate) for gate in gates))
            self.forget_repeated(vertex)
            self.if_works(network.own[vertex], *self.feeding(vertex, fed))
            self.release(*self.fields.pop(vertex))
            self.fed_bits &= ~(1 << fed)
            for vote in network.successors[vertex] & network.need.keys():
                self.inputs_left[vote] -= 1
                place, size = self.fields[vote]
                if (floor := (1 << size - 1) - self.inputs_left[vote]) > self.bias(vote):
                    self.always(_on_field(GIVE_UP, place, size, floor=floor, start=self.bias(vote)))
            self.mark_spent(vertex)
            if not unfed:
                self.always(*_by_word(LOOK, self.fed_bits), Instruction(LOSE_UNSEEN))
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
            self.always(*_by_word(LOOK_FOR_GAP, outputs), _on_field(SET_UNSEEN, fields[vertex][0]))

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
                self.always(_set_field(place, self.bias(vertex)))
        return sum(self.fields[vertex]) - 1

    def feeding(self, vertex: int, fed: int) -> list[Instruction]:
        instructions, mask = [], 0
        for head in self.network.successors[vertex]:
            if head == END:
                instructions.append(Instruction(WIN_IF, place=fed))
            elif head in self.network.need:
                self.fed_bit(head)
                place, size = self.fields[head]
                instructions.append(_on_field(COUNT, place, size, place=fed, one=1, top=1 << size - 1))
            else:
                mask |= 1 << self.fed_bit(head)
        return instructions + _by_word(SET_IF, mask, place=fed)


def _by_word(code: int, mask: int, place: int = 0) -> list[Instruction]:
    words = ((word, mask >> 64 * word & (1 << 64) - 1) for word in range(-(-mask.bit_length() // 64)))
    return [Instruction(code, word, mask=part, place=place) for word, part in words if part]


class _TwoWay(_Writer):
    def program(self) -> Program:
        plan, network = self.plan, self.network
        position = {START: -1, END: -1} | {vertex: step for step, vertex in enumerate(plan.order)}
        # Every edge belongs to the later of its ends.
        edges: dict[int, list[tuple[int, int]]] = {vertex: [] for vertex in plan.order}
        for vertex in plan.order:
            around = network.successors[vertex] | network.predecessors[vertex]
            edges[vertex] += [(u, PERFECT) for u in around if position.get(u, len(position)) < position[vertex]]
        for link, ends in plan.links.items():
            earlier, later = sorted(ends, key=position.__getitem__)
            edges[later].append((earlier, network.own[link]))
        left = Counter(end for vertex, joined in edges.items() for other, _ in joined for end in (vertex, other))
        slots, slot_count = _assign_slots(plan.order, edges, left.copy())
        bits = (slot_count + FIRST_LABEL - 1).bit_length()
        per_word = 64 // bits
        label_words = -(-slot_count // per_word)
        self.taken = self.ever_taken = (1 << 64 * label_words) - 1
        place = {vertex: slot // per_word * 64 + slot % per_word * bits for vertex, slot in slots.items()}
        for vertex in plan.order:
            gates, here = self.repeated_bits(vertex), place[vertex]
            self.if_works(network.own[vertex], _set_field(here, slots[vertex] + FIRST_LABEL))
            self.always(*(_on_field(CLEAR_UNLESS, here, bits, place=gate) for gate in gates))
            self.forget_repeated(vertex)
            # Plain edges and those that free a slot come first, which keeps the levels between them small.
            for other, variable in sorted(edges[vertex], key=lambda edge: (edge[1] != PERFECT, left[edge[0]])):
                terminal = {START: AT_START, END: AT_END}.get(other, 0)
                self.if_works(variable, Instruction(JOIN, place=here, partner=place.get(other, 0), label=terminal))
                left.subtract((vertex, other))
                done = [end for end in (other, vertex) if not left[end]]
                for end in done:
                    if end > END:
                        self.always(Instruction(FORGET, place=place[end], label=slots[end] + FIRST_LABEL))
                if done:
                    cut_off = (label for end, label in ((START, AT_START), (END, AT_END)) if not left[end])
                    self.always(*(Instruction(NEED, label=label) for label in cut_off))
        return self.finished(bits, label_words)


def _assign_slots(
    order: list[int], edges: dict[int, list[tuple[int, int]]], left: Counter[int]
) -> tuple[dict[int, int], int]:
    slots: dict[int, int] = {}
    free: list[int] = []
    count = 0
    for vertex in order:
        slots[vertex] = heappop(free) if free else count
        count = max(count, slots[vertex] + 1)
        for other, _ in edges[vertex]:
            left.subtract((vertex, other))
            for end in (vertex, other):
                if end > END and not left[end]:
                    heappush(free, slots[end])
    return slots, count
