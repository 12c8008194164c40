"""Follow the divisions of the frontier as the vertices of a core are placed.

A division is a set of constraints on the vertices to come, held as the bits of an integer. A vertex is *fed* if an arc
leads to it from the source's side, and then it cannot be on the sink's side. It is *drained* if an arc leads from it to
the sink's side, and then it cannot be on the source's side. A vertex that is both must be in the cut.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...base.errors import LimitError
from ...base.runtime import more_memory
from ..network import END, PERFECT, START, UNLIMITED, FlowNetwork

Move = tuple[int, int]  # the positions of a division after a vertex is placed, and of one before that leads to it


class Placement(NamedTuple):
    """What placing one vertex does to the divisions."""

    vertex: int
    divisions: dict[int, int]  # each division afterwards, with its position
    free: list[Move]  # the moves that put the vertex on a side
    cut: list[Move]  # the moves that put it in the cut
    feeds: int  # the constraints that it makes from the source's side
    drains: int  # and from the sink's side


class Graph:
    """The vertices of a network that lie between START and END, with the arcs that can carry some of the flow."""

    def __init__(self, network: FlowNetwork) -> None:
        self.network = network
        useful = _reached(network.successors, START, END) & _reached(network.predecessors, END, START)
        useful -= {START, END}
        self.vertices = sorted(useful)
        self.first = network.successors[START] & useful
        self.last = network.predecessors[END] & useful
        self.is_bypassed = END in network.successors[START]
        # What START feeds needs no other supply, and what feeds END needs no other outlet.
        self.heads: dict[int, set[int]] = {vertex: set() for vertex in self.vertices}
        self.tails: dict[int, set[int]] = {vertex: set() for vertex in self.vertices}
        for tail in useful - self.last:
            for head in (network.successors[tail] & useful) - self.first - {tail}:
                self.heads[tail].add(head)
                self.tails[head].add(tail)
        self.start = _fed(self.first) | _drained(self.last)  # the one division before any vertex is placed
        # These are the amounts that each vertex may carry while its supports are up.
        self.levels: dict[int, list[int]] = {}
        for vertex in self.vertices:
            element = network.element[vertex]
            self.levels[vertex] = [UNLIMITED] if element == PERFECT else network.levels[element].tolist()

    def supports_of(self, vertex: int) -> tuple[int, ...]:
        """Return the supports of a vertex."""
        return self.network.supports.get(vertex, ())

    def placements(self, order: Iterable[int]) -> Iterator[Placement]:
        """Yield the placement of each vertex in turn."""
        placed: set[int] = set()
        divisions = {self.start: 0}
        for vertex in order:
            placed.add(vertex)
            feeds = _fed(self.heads[vertex] - placed)
            drains = _drained(self.tails[vertex] - placed)
            placement = Placement(vertex, {}, [], [], feeds, drains)
            self._add_moves(placement, divisions)
            divisions = placement.divisions
            yield placement

    def _add_moves(self, placement: Placement, before: dict[int, int]) -> None:
        """Fill in the moves from each division, and the divisions that they lead to."""
        vertex, after, free, cut, feeds, drains = placement
        fed = _fed([vertex])
        drained = _drained([vertex])
        others = ~constraints_on(vertex)
        can_be_cut = self.levels[vertex][0] < UNLIMITED or bool(self.supports_of(vertex))
        for division, source in before.items():
            rest = division & others
            sides = []
            if not division & drained:
                sides.append(rest | feeds)
            if not division & fed:
                sides.append(rest | drains)
            if rest in sides:  # a side that costs nothing and constrains nothing beats the other choices
                free.append((after.setdefault(rest, len(after)), source))
                continue
            for side in sides:
                free.append((after.setdefault(side, len(after)), source))
            if can_be_cut:
                cut.append((after.setdefault(rest, len(after)), source))


def constraints_on(vertex: int) -> int:
    """Return both constraints on a vertex."""
    return _fed([vertex]) | _drained([vertex])


def constrained_vertices(constraints: int) -> Iterator[int]:
    """Yield the vertex of each constraint in a set."""
    while constraints:
        bit = constraints.bit_length() - 1
        constraints ^= 1 << bit
        yield bit // 2


def too_wide(graph: Graph) -> LimitError:
    """Return the error for a core whose sweep does not fit in memory."""
    return LimitError(
        f"the exact capacity of a meshed part with {len(graph.vertices):,} nodes and links is past the memory budget",
        f"{more_memory()}, or round the capacities to fewer different values.",
    )


def _fed(vertices: Iterable[int]) -> int:
    """Return the constraints that these vertices are fed."""
    return sum(1 << 2 * vertex for vertex in vertices)


def _drained(vertices: Iterable[int]) -> int:
    """Return the constraints that these vertices are drained."""
    return _fed(vertices) << 1


def _reached(arcs: list[set[int]], origin: int, goal: int) -> set[int]:
    """Return the vertices that the arcs lead to from `origin`, without going on from `goal`."""
    reached = {origin, goal}
    waiting = [origin]
    while waiting:
        found = arcs[waiting.pop()] - reached
        reached |= found
        waiting.extend(found)
    return reached
