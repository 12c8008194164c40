"""The numbered graph that the solvers work on.

A failing link is a vertex too, so only vertices fail. A vertex is *live* if its blocks work and enough of its inputs
are live: one, or k for a vote. START is always live, and the system works if END is. A two-way link is a pair of arcs.

An arc runs from its *tail* to its *head*. A *perfect* vertex has no block, and so never fails.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

START = 0
END = 1
PERFECT = -1  # stands in `own` for a vertex without a block of its own


@dataclass
class Network:
    """A directed graph with blocks on its vertices. Its lists are indexed by vertex, and its blocks are numbers."""

    successors: list[set[int]]
    predecessors: list[set[int]]
    own: list[int]  # a block, or a group of blocks reduced to one, that is on no other vertex; or PERFECT
    shared: dict[int, tuple[int, ...]] = field(default_factory=dict)  # blocks that may stand elsewhere too
    need: dict[int, int] = field(default_factory=dict)  # the k of each vertex that needs 2 or more live inputs
    terminals: frozenset[int] = frozenset()  # if given, all must be connected; only the sweep solvers read this

    @classmethod
    def of_size(cls, size: int) -> "Network":
        """Return a network of perfect vertices without arcs. The size includes START and END."""
        return cls([set() for _ in range(size)], [set() for _ in range(size)], [PERFECT] * size)

    def __len__(self) -> int:
        return len(self.own)

    def add_vertex(self, own: int = PERFECT) -> int:
        self.successors.append(set())
        self.predecessors.append(set())
        self.own.append(own)
        return len(self.own) - 1

    def connect(self, tail: int, head: int) -> None:
        self.successors[tail].add(head)
        self.predecessors[head].add(tail)

    def disconnect(self, tail: int, head: int) -> None:
        self.successors[tail].discard(head)
        self.predecessors[head].discard(tail)

    def is_perfect(self, vertex: int) -> bool:
        """Tell whether the vertex has no block at all, and so never fails."""
        return self.own[vertex] == PERFECT and vertex not in self.shared

    def blocks_at(self, vertex: int) -> tuple[int, ...]:
        """Return all the blocks that the vertex needs, shared or its own."""
        own = self.own[vertex]
        return self.shared.get(vertex, ()) + (() if own == PERFECT else (own,))

    def copy(self) -> "Network":
        """Return a copy that can be changed freely. It has no set of terminals."""
        successors = list(map(set.copy, self.successors))
        predecessors = list(map(set.copy, self.predecessors))
        return Network(successors, predecessors, self.own.copy(), self.shared.copy(), self.need.copy())

    def part(self, inner: Iterable[int], start: int = START, end: int = END) -> "Network":
        """Return the network of the `inner` vertices, with `start` as its START and `end` as its END.

        The inner vertices are numbered from 2, in the order given. Arcs into `start` and out of `end` are left out.
        """
        kept = list(inner)
        number = {vertex: i for i, vertex in enumerate(kept, 2)}
        first = self.successors[start]
        last = self.predecessors[end]
        successors = [{number[v] for v in kept if v in first}, set()]
        predecessors = [set(), {number[v] for v in kept if v in last}]
        # `number` has the end only while successors are listed, and the start only while predecessors are.
        number[end] = END
        successors += [{number[w] for w in self.successors[v] if w in number} for v in kept]
        del number[end]
        number[start] = START
        predecessors += [{number[u] for u in self.predecessors[v] if u in number} for v in kept]
        part = Network(successors, predecessors, [PERFECT, PERFECT, *[self.own[v] for v in kept]])
        if end in first:
            part.connect(START, END)
        if self.shared:
            part.shared = {number[v]: self.shared[v] for v in kept if v in self.shared}
        if self.need:
            part.need = {number[v]: self.need[v] for v in kept if v in self.need}
        return part

    def reversed(self) -> "Network":
        """Return the network with every arc turned, and START and END swapped.

        Votes are not kept. If there are none, the result works exactly when this network does.
        """
        return Network(self.predecessors, self.successors, self.own, self.shared).part(range(2, len(self)), END, START)

    def topological_order(self) -> list[int] | None:
        """Return all the vertices, each after its inputs; or None if there is a loop."""
        waiting = list(map(len, self.predecessors))  # how many inputs of each vertex are not yet in the order
        order = [vertex for vertex, count in enumerate(waiting) if not count]
        for vertex in order:  # the list grows as it is walked
            for head in self.successors[vertex]:
                waiting[head] -= 1
                if not waiting[head]:
                    order.append(head)
        return order if len(order) == len(waiting) else None

    def live(self, works: Callable[[int], bool] | None = None) -> list[int]:
        """Return the live vertices, in the order in which they come alive.

        `works` tells whether a vertex's blocks work. Without it, all do.
        """
        missing = dict(self.need)  # how many more live inputs each vote needs
        order = [START]
        seen = {START}
        for vertex in order:  # the list grows as it is walked
            for head in self.successors[vertex]:
                if head in seen:
                    continue
                if head in missing:
                    missing[head] -= 1
                    if missing[head]:
                        continue
                seen.add(head)
                if works is None or works(head):
                    order.append(head)
        return order

    def useful(self) -> set[int]:
        """Return the vertices that can come alive and lead on to END, without two-way dead ends.

        The set is empty if END cannot come alive.
        """
        live = set(self.live())
        order = [END] if END in live else []
        found = set(order)
        for vertex in order:
            for tail in self.predecessors[vertex]:
                if tail in live and tail not in found:
                    found.add(tail)
                    order.append(tail)
        # `spurs` starts as all the vertices on two-way links. If one of them has only one neighbour, it leads back only
        # to where it came from. Removing it may make its neighbour such a dead end too.
        spurs = [vertex for vertex in order if not self.successors[vertex].isdisjoint(self.predecessors[vertex])]
        around = {vertex: (self.successors[vertex] | self.predecessors[vertex]) & found for vertex in spurs}
        for vertex in spurs:
            if vertex in found and len(around[vertex]) < 2:
                found.remove(vertex)
                for neighbour in around[vertex] & around.keys():
                    around[neighbour].discard(vertex)
                    spurs.append(neighbour)
        return found


def tie_terminals(network: Network, first: int, *others: int) -> None:
    """Join the network to START and END, so that it works if `first` reaches all the `others`.

    With one other, they are a source and a sink. With several, END is fed by a vote that needs them all; in a two-way
    network, that means that all the terminals are connected.
    """
    last = others[0] if len(others) == 1 else network.add_vertex()
    if len(others) > 1:
        network.need[last] = len(others)
        for terminal in others:
            network.connect(terminal, last)
    # No route needs to come back to its first vertex, or to go on from its last.
    for tail in [*network.predecessors[first]]:
        network.disconnect(tail, first)
    for head in [*network.successors[last]]:
        network.disconnect(last, head)
    network.connect(START, first)
    network.connect(last, END)
