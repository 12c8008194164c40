"""What the writers of a compiled sweep share: they turn a plan into short programs over packed states.

A sweep decides the vertices of a network one at a time, and a state is what it must remember of those decided so far. A
plan is the order of the vertices. A sweep has one step for each variable, and a step has two programs: one for the
variable's failing, and one for its working. Work that depends on no variable is added to both programs of the latest
step.

A writer allots the bits of a state as a compiler allots registers: a field is taken when it is first needed, and is
cleared and used again afterwards. For example, a repeated block is decided at the first vertex where it stands, and has
a bit until the last. A place is a bit's number across the 64-bit words of a state. A slot is the field of one swept
vertex that still has unswept edges.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from ....model.network import END, PERFECT, START
from .instructions import AT_END, AT_START, CLEAR, LOSE_UNSEEN, SET, Instruction
from .orders import Plan

# An edge's link is the vertex that lies on it, such as a cable that can fail. DIRECT stands for the link of an edge
# that has none, and so cannot fail.
DIRECT = -1
TERMINAL_LABELS = {START: AT_START, END: AT_END}
_WHOLE_WORD = (1 << 64) - 1


class Step(NamedTuple):
    """One variable, with the instructions to run if it has failed and if it works."""

    variable: int
    if_fails: list[Instruction]
    if_works: list[Instruction]

    @property
    def has_empty_branch(self) -> bool:
        """Whether one of the two outcomes leaves every state as it is."""
        return not self.if_fails or not self.if_works


class Program(NamedTuple):
    """A whole sweep: its steps, and the layout of its states."""

    steps: list[Step]
    words: int  # in a state
    label_bits: int = 0  # in a slot
    label_words: int = 0  # how many of a state's first words hold slots


def on_field(code: int, first: int, size: int = 1, place: int = 0, **counts: int) -> Instruction:
    """Return an instruction on the field of `size` bits that starts at the place `first`.

    `counts` are further operands, given as values of that field.
    """
    word, shift = divmod(first, 64)
    shifted = {operand: value << shift for operand, value in counts.items()}
    return Instruction(code, word, ((1 << size) - 1) << shift, place, **shifted)


def set_field(first: int, value: int) -> Instruction:
    """Return the instruction that writes a value into the cleared field that starts at the place `first`."""
    return Instruction(SET, word=first // 64, mask=value << first % 64)


class Writer(ABC):
    """The base of the classes that write a plan's program.

    `taken` is the mask of the state's bits in use now, and `ever_taken` of those used at any time. `remembered` has the
    place of each repeated block's bit.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.network = plan.network
        self.steps = [Step(PERFECT, [], [])]
        self.taken = self.ever_taken = 0
        self.remembered: dict[int, int] = {}
        self.uses_left = Counter(variable for variables in self.network.shared.values() for variable in variables)

    @abstractmethod
    def program(self) -> Program:
        """Write the whole sweep, and return it."""

    def take(self, size: int = 1) -> int:
        """Take the first free run of `size` bits that lies within one word, and return its place."""
        lowest_free_bit = ~self.taken & (self.taken + 1)
        place = lowest_free_bit.bit_length() - 1
        run = (1 << size) - 1
        while self.taken >> place & run or place % 64 + size > 64:
            place += 1
        self.taken |= run << place
        self.ever_taken |= self.taken
        return place

    def release(self, place: int, size: int = 1) -> None:
        """Free a field, and clear it so that states which differed only there become equal."""
        self.taken &= ~(((1 << size) - 1) << place)
        self.always(on_field(CLEAR, place, size))

    def always(self, *instructions: Instruction) -> None:
        """Add instructions to both programs of the latest step."""
        self.steps[-1].if_fails.extend(instructions)
        self.steps[-1].if_works.extend(instructions)

    def branch(self, variable: int, if_fails: list[Instruction], if_works: list[Instruction]) -> None:
        """Start the step for a variable. A PERFECT one needs no step, and its `if_works` is always run."""
        if variable == PERFECT:
            self.always(*if_works)
        else:
            self.steps.append(Step(variable, if_fails.copy(), if_works.copy()))

    def if_works(self, variable: int, *instructions: Instruction) -> None:
        """Start the step for a variable whose failing changes nothing."""
        self.branch(variable, [], list(instructions))

    def repeated_bits(self, vertex: int) -> list[int]:
        """Return the places of the bits that say whether a vertex's repeated blocks work, deciding any new ones."""
        for variable in self.network.shared.get(vertex, ()):
            if variable not in self.remembered:
                self.remembered[variable] = self.take()
                self.if_works(variable, on_field(SET, self.remembered[variable]))
        return [self.remembered[variable] for variable in self.network.shared.get(vertex, ())]

    def forget_repeated(self, vertex: int) -> None:
        """Free the bit of each repeated block that stands at no later vertex than this one."""
        for variable in self.network.shared.get(vertex, ()):
            self.uses_left[variable] -= 1
            if not self.uses_left[variable]:
                self.release(self.remembered[variable])

    def in_turn(self, edges: list[tuple[int, int]], left: Counter[int]) -> list[tuple[int, int, int]]:
        """Return a vertex's edges in the order to sweep them, each as (other end, link, variable).

        Edges that cannot fail come first, and then those whose other end has the fewest edges left. That frees slots
        early, which keeps the levels small.
        """
        own = self.network.own
        named = [(other, link, PERFECT if link == DIRECT else own[link]) for other, link in edges]
        return sorted(named, key=lambda edge: (edge[2] != PERFECT, left[edge[0]]))

    def finished(self, label_bits: int = 0, label_words: int = 0) -> Program:
        """Return the program, in which states still undecided at the end fail.

        The instructions that came before any variable are put at the start of the first variable's step.
        """
        # No LOOK comes before this instruction, so every state is unseen.
        self.always(Instruction(LOSE_UNSEEN))
        opening, first, *rest = self.steps
        first = Step(first.variable, opening.if_works + first.if_fails, opening.if_works + first.if_works)
        words = max(1, math.ceil(self.ever_taken.bit_length() / 64))
        return Program([first, *rest], words, label_bits, label_words)


def by_word(code: int, mask: int, place: int = 0) -> list[Instruction]:
    """Return an instruction for each word in which a mask over the whole state has any bits."""
    instructions = []
    for word in range(math.ceil(mask.bit_length() / 64)):
        part = (mask >> (64 * word)) & _WHOLE_WORD
        if part:
            instructions.append(Instruction(code, word, mask=part, place=place))
    return instructions


def assign_slots(edges: Mapping[int, list[tuple[int, int]]], takes_over: dict[int, int]) -> tuple[dict[int, int], int]:
    """Return each vertex's slot, and the number of slots.

    A vertex holds its slot until its last edge is swept. It gets the lowest free one, unless `takes_over` names a
    neighbour whose slot it inherits.
    """
    slots: dict[int, int] = {}
    free: list[int] = []
    count = 0
    left = edges_left(edges)
    for vertex in edges:
        if vertex in takes_over:
            slots[vertex] = slots[takes_over[vertex]]
        else:
            slots[vertex] = heappop(free) if free else count
        count = max(count, slots[vertex] + 1)
        for other, _ in edges[vertex]:
            left.subtract((vertex, other))
            for end in (vertex, other):
                # START and END have no slots, and an inherited slot stays in use.
                if end > END and not left[end] and end != takes_over.get(vertex):
                    heappush(free, slots[end])
    return slots, count


def edges_by_vertex(plan: Plan) -> dict[int, list[tuple[int, int]]]:
    """Return the edges to sweep with each vertex, which are those to its earlier neighbours.

    An edge is a pair: its other end, and the vertex of its link or else DIRECT.
    """
    network = plan.network
    position = {START: -1, END: -1} | {vertex: step for step, vertex in enumerate(plan.order)}
    edges: dict[int, list[tuple[int, int]]] = {}
    for vertex in plan.order:
        around = network.successors[vertex] | network.predecessors[vertex]
        # A link has no position, so it is left out here, and added as an edge below.
        edges[vertex] = [(other, DIRECT) for other in around if position.get(other, len(position)) < position[vertex]]
    for link, ends in plan.links.items():
        earlier, later = sorted(ends, key=position.__getitem__)
        edges[later].append((earlier, link))
    return edges


def edges_left(edges: Mapping[int, list[tuple[int, int]]]) -> Counter[int]:
    """Return the number of edges at each vertex, for a sweep to count down."""
    return Counter(end for vertex, joined in edges.items() for other, _ in joined for end in (vertex, other))
