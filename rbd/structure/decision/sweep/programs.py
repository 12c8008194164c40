"""What the writers of a compiled sweep share: they turn a plan into short programs over packed states.

A sweep has one step for each variable, and a step has two programs: one for the variable's failing, and one for its
working. Work that depends on no variable is added to both programs of the latest step.

A writer allots the bits of a state as a compiler allots registers: a field is taken when it is first needed, and is
cleared and used again afterwards. For example, a repeated block is decided at its first place, and has a bit until its
last.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from ....model.network import END, PERFECT, START
from .instructions import AT_END, AT_START, CLEAR, LOSE_UNSEEN, SET, Instruction
from .orders import Plan

DIRECT = -1
TERMINAL_LABELS = {START: AT_START, END: AT_END}


class Step(NamedTuple):
    variable: int
    if_fails: list[Instruction]
    if_works: list[Instruction]


class Program(NamedTuple):
    steps: list[Step]
    words: int
    label_bits: int = 0
    label_words: int = 0


def on_field(code: int, first: int, size: int = 1, place: int = 0, **counts: int) -> Instruction:
    """An instruction on `size` bits from the place `first`; `counts` are values of that field."""
    word, shift = divmod(first, 64)
    shifted = {operand: value << shift for operand, value in counts.items()}
    return Instruction(code, word, ((1 << size) - 1) << shift, place, **shifted)


def set_field(first: int, value: int) -> Instruction:
    return Instruction(SET, word=first // 64, mask=value << first % 64)


class Writer(ABC):
    def __init__(self, plan: Plan) -> None:
        self.plan, self.network = plan, plan.network
        self.steps = [Step(PERFECT, [], [])]
        self.taken = self.ever_taken = 0
        self.remembered: dict[int, int] = {}
        self.uses_left = Counter(variable for variables in self.network.shared.values() for variable in variables)

    @abstractmethod
    def program(self) -> Program: ...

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
        self.always(on_field(CLEAR, place, size))

    def always(self, *instructions: Instruction) -> None:
        self.steps[-1].if_fails.extend(instructions)
        self.steps[-1].if_works.extend(instructions)

    def branch(self, variable: int, if_fails: list[Instruction], if_works: list[Instruction]) -> None:
        if variable == PERFECT:
            self.always(*if_works)
        else:
            self.steps.append(Step(variable, if_fails.copy(), if_works.copy()))

    def if_works(self, variable: int, *instructions: Instruction) -> None:
        self.branch(variable, [], list(instructions))

    def repeated_bits(self, vertex: int) -> list[int]:
        """The bits that say whether this vertex's repeated blocks work."""
        for variable in self.network.shared.get(vertex, ()):
            if variable not in self.remembered:
                self.remembered[variable] = self.take()
                self.if_works(variable, on_field(SET, self.remembered[variable]))
        return [self.remembered[variable] for variable in self.network.shared.get(vertex, ())]

    def forget_repeated(self, vertex: int) -> None:
        for variable in self.network.shared.get(vertex, ()):
            self.uses_left[variable] -= 1
            if not self.uses_left[variable]:
                self.release(self.remembered[variable])

    def in_turn(self, edges: list[tuple[int, int]], left: Counter[int]) -> list[tuple[int, int, int]]:
        """Each with its variable. Plain edges and those that free a slot come first, which keeps the levels small."""
        own = self.network.own
        named = [(other, link, PERFECT if link == DIRECT else own[link]) for other, link in edges]
        return sorted(named, key=lambda edge: (edge[2] != PERFECT, left[edge[0]]))

    def finished(self, label_bits: int = 0, label_words: int = 0) -> Program:
        self.always(Instruction(LOSE_UNSEEN))
        opening, first, *rest = self.steps
        first = Step(first.variable, opening.if_works + first.if_fails, opening.if_works + first.if_works)
        return Program([first, *rest], max(1, -(-self.ever_taken.bit_length() // 64)), label_bits, label_words)


def by_word(code: int, mask: int, place: int = 0) -> list[Instruction]:
    words = ((word, mask >> 64 * word & (1 << 64) - 1) for word in range(-(-mask.bit_length() // 64)))
    return [Instruction(code, word, mask=part, place=place) for word, part in words if part]


def assign_slots(edges: Mapping[int, list[tuple[int, int]]], takes_over: dict[int, int]) -> tuple[dict[int, int], int]:
    """Each vertex's slot, and how many there are. Some vertices get the slot of a neighbour that they finish."""
    slots: dict[int, int] = {}
    free: list[int] = []
    count, left = 0, edges_left(edges)
    for vertex in edges:
        slots[vertex] = slots[takes_over[vertex]] if vertex in takes_over else heappop(free) if free else count
        count = max(count, slots[vertex] + 1)
        for other, _ in edges[vertex]:
            left.subtract((vertex, other))
            for end in (vertex, other):
                if end > END and not left[end] and end != takes_over.get(vertex):
                    heappush(free, slots[end])
    return slots, count


def edges_by_vertex(plan: Plan) -> dict[int, list[tuple[int, int]]]:
    """Every edge belongs to the later of its ends. It is the other end, and its link's vertex or else DIRECT."""
    network, position = plan.network, {START: -1, END: -1} | {vertex: step for step, vertex in enumerate(plan.order)}
    edges: dict[int, list[tuple[int, int]]] = {}
    for vertex in plan.order:
        around = network.successors[vertex] | network.predecessors[vertex]
        edges[vertex] = [(other, DIRECT) for other in around if position.get(other, len(position)) < position[vertex]]
    for link, ends in plan.links.items():
        earlier, later = sorted(ends, key=position.__getitem__)
        edges[later].append((earlier, link))
    return edges


def edges_left(edges: Mapping[int, list[tuple[int, int]]]) -> Counter[int]:
    return Counter(end for vertex, joined in edges.items() for other, _ in joined for end in (vertex, other))
