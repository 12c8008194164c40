"""The numbered graph that solvers work on.

A failing link is a vertex too, so only vertices fail. A vertex is live if its blocks work and enough of
its inputs are live: one, or `need` for a vote. START is always live; the system works if END is.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

START, END = 0, 1
PERFECT = -1


@dataclass
class Network:
    successors: list[set[int]]
    predecessors: list[set[int]]
    own: list[int]  # a block, or a module of blocks, that stands nowhere else; or PERFECT
    shared: dict[int, tuple[int, ...]] = field(default_factory=dict)  # blocks that may stand elsewhere too
    need: dict[int, int] = field(default_factory=dict)  # of votes, which need 2 or more
    terminals: frozenset[int] = frozenset()  # only for a sweep: it then works if these are all connected

    @classmethod
    def of_size(cls, size: int) -> "Network":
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
        return self.own[vertex] == PERFECT and vertex not in self.shared

    def blocks_at(self, vertex: int) -> tuple[int, ...]:
        own = self.own[vertex]
        return self.shared.get(vertex, ()) + (() if own == PERFECT else (own,))

    def copy(self) -> "Network":
        successors, predecessors = ([*map(set.copy, sets)] for sets in (self.successors, self.predecessors))
        return Network(successors, predecessors, self.own.copy(), self.shared.copy(), self.need.copy())

    def part(self, inner: Iterable[int], start: int = START, end: int = END) -> "Network":
        """The network of some vertices, between `start` and `end` as its terminals, renumbered in order."""
        kept = list(inner)
        number = {vertex: i for i, vertex in enumerate(kept, 2)}
        first, last = self.successors[start], self.predecessors[end]
        successors = [{number[v] for v in kept if v in first}, set()]
        predecessors = [set(), {number[v] for v in kept if v in last}]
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
        """With every arc turned and the terminals swapped. Without votes, it works exactly when this does."""
        return Network(self.predecessors, self.successors, self.own, self.shared).part(range(2, len(self)), END, START)

    def topological_order(self) -> list[int] | None:
        """All vertices, each after its inputs; None if there is a loop."""
        waiting = [*map(len, self.predecessors)]
        order = [vertex for vertex, count in enumerate(waiting) if not count]
        for vertex in order:
            for head in self.successors[vertex]:
                waiting[head] -= 1
                if not waiting[head]:
                    order.append(head)
        return order if len(order) == len(waiting) else None

    def live(self, works: Callable[[int], bool] | None = None) -> list[int]:
        """The live vertices, in the order they come alive, when all work or those for which `works` holds."""
        missing = dict(self.need)
        order, seen = [START], {START}
        for vertex in order:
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
        """The vertices that can come alive and lead on to END; empty if END cannot."""
        live = set(self.live())
        order = [END] if END in live else []
        found = set(order)
        for vertex in order:
            for tail in self.predecessors[vertex]:
                if tail in live and tail not in found:
                    found.add(tail)
                    order.append(tail)
        # A two-way spur leads back only to where it came from.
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
    """In a two-way network, the terminals are all connected if the first reaches every other: a vote on them."""
    last = others[0] if len(others) == 1 else network.add_vertex()
    if len(others) > 1:
        network.need[last] = len(others)
        for terminal in others:
            network.connect(terminal, last)
    for tail in [*network.predecessors[first]]:
        network.disconnect(tail, first)
    for head in [*network.successors[last]]:
        network.disconnect(last, head)
    network.connect(START, first)
    network.connect(last, END)
