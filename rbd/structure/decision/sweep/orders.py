"""Propose orders in which to sweep a core's vertices. The order decides how many states the sweep meets.

A core is a network that no simple rule can reduce. The sweep decides its vertices one at a time, and its frontier is
the boundary between those and the rest. Whatever the sweep must remember for a while is called a burden: a vertex of
the frontier, or a repeated block that stands at further vertices to come. The total weight of the open burdens is the
width, and the number of states grows exponentially with it. A ladder swept along its length has a width of about 2;
swept one side at a time, it is as wide as it is long.

Each order is a greedy attempt at a small width, that is, at a small vertex separation (Kinnersley, The vertex
separation number of a graph equals its path-width, 1992). It comes with a guess at its cost. To place a vertex is to
append it to the order. The plain orders are those that use no random numbers.
"""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cache
from heapq import heapify, heappop, heappush
from itertools import accumulate, count
from typing import NamedTuple

from ....model.network import END, START, Network

# The kinds of sweep.
ONE_WAY = "one-way"
TWO_WAY = "two-way"
MIXED = "mixed"

# The factor by which each unit of width multiplies the states, as seen on meshes and grids.
_GROWTH_ONE_WAY = 1.6
_GROWTH_BY_NODES = 2.2  # in a network with loops, where mostly nodes fail
_GROWTH_BY_LINKS = 3.3  # in a network with loops, where mostly links fail
# These burdens only double the states, so they weigh less than a vertex of a two-way frontier.
_REPEAT_WIDTH = 0.7  # a repeated block
_TERMINAL_WIDTH = 0.8  # knowing which part is connected to START, or to END
# How much a vertex's layer, its distance from the origin, counts against it.
_PLAIN_LAYER_WEIGHTS = (1e6, 0.01, -0.01)  # breadth first, pure greed, and depth first
_ALL_LAYER_WEIGHTS = (1e6, 0.5, 0.2, 0.05, 0.01, 0, -0.01)  # those, and blends of them
_PLAIN_ORDERS = 2 * len(_PLAIN_LAYER_WEIGHTS)  # each plain weight, from each end
_NOISES = (0.05, 0.3, 0.7)  # under one burden's weight, so that noise only settles near ties
# A vertex that helps to close a burden gets a credit, which makes it likelier to go next. Patience is that credit, as a
# share of the burden's weight, when two members are left to place. The last member gets the whole weight.
_PLAIN_PATIENCE = 0.4
_PATIENCES = (0.2, 0.7)  # the range for varied orders
# With loops, this share of the varied orders start at one end of the network, as the best orders mostly do.
_FROM_A_TERMINAL = 0.4


class Plan(NamedTuple):
    """An order in which to sweep a network, with a guess at its cost."""

    network: Network
    kind: str
    order: list[int]  # the inner vertices, without those in `links`
    links: dict[int, tuple[int, ...]]  # vertices that are swept as edges, each with its two ends
    cost: list[float]  # a guess at the states met before each step, and in all
    width: int  # the most that the sweep must remember at once

    @property
    def can_be_compiled(self) -> bool:
        """Whether numba can run this sweep. Only plain Python handles both loops and votes."""
        return not (self.kind == MIXED and self.network.need)


class _Burden(NamedTuple):
    """Something that the sweep must remember, from when its first opener is placed until all its members are."""

    openers: Sequence[int]
    members: Sequence[int]
    weight: float


def planners(network: Network) -> Iterator["Planner"]:
    """Yield a planner for each way of sweeping the network, since their costs cannot be compared by guessing.

    A network without loops or votes can be swept forwards or backwards. Any other has one way.
    """
    if network.topological_order() is None:
        yield Planner(network, TWO_WAY if _is_two_way(network) else MIXED)
        return
    yield Planner(network, ONE_WAY)
    if not network.need:
        yield Planner(network.reversed(), ONE_WAY)


def _is_two_way(network: Network) -> bool:
    """Say whether the network has no votes, and every arc has its reverse.

    An arc into what START feeds, or out of what feeds END, changes nothing, so its absence does not count.
    """
    first = network.successors[START]
    last = network.predecessors[END]
    return not network.need and all(
        head == END or tail in first or head in last or tail in network.successors[head]
        for tail in range(2, len(network))
        for head in network.successors[tail]
    )


class Planner:
    """A source of orders for one network. `plans` is endless: first the plain orders, then seeded variations.

    For each vertex, `opens` lists the burdens of which it is an opener, and `joins` those of which it is a member.
    """

    def __init__(self, network: Network, kind: str) -> None:
        if kind == MIXED and network.need:
            network = _with_vote_ports(network)
        self.network = network
        self.kind = kind
        self.links: dict[int, tuple[int, ...]] = {}
        self.vertices = list(range(2, len(network)))
        self.neighbours = [heads | tails for heads, tails in zip(network.successors, network.predecessors)]
        if kind != ONE_WAY and not network.need:
            self._take_out_links()
        self.burdens = [*self._frontier_burdens(), *self._repeat_burdens()]
        self.opens: list[list[int]] = [[] for _ in range(len(network))]
        self.joins: list[list[int]] = [[] for _ in range(len(network))]
        for index, (openers, members, _) in enumerate(self.burdens):
            for vertex in openers:
                self.opens[vertex].append(index)
            for vertex in members:
                self.joins[vertex].append(index)
        self.effort = len(self.vertices) + sum(len(burden.members) for burden in self.burdens)  # of one order
        self._layers = cache(self._find_layers)
        self.plans = self._plans()

    def _take_out_links(self) -> None:
        """Treat vertices with just two neighbours as edges, which never enter the frontier."""
        original = [set(around) for around in self.neighbours]
        for vertex in self.vertices:
            ends = original[vertex]
            is_link = (
                len(ends) == 2
                and ends != {START, END}
                and vertex not in self.network.shared
                and vertex not in self.network.terminals
            )
            # An edge needs both its ends to stay vertices, so two neighbours cannot both become edges.
            if is_link and self.links.keys().isdisjoint(ends):
                a, b = self.links[vertex] = tuple(ends)
                for end, other in ((a, b), (b, a)):
                    self.neighbours[end].discard(vertex)
                    self.neighbours[end].add(other)
        self.vertices = [vertex for vertex in self.vertices if vertex not in self.links]

    def _frontier_burdens(self) -> Iterator[_Burden]:
        """Yield a burden for each vertex's time in the frontier.

        With loops, a vertex is remembered from when it is placed until its neighbours all are. Without, it is
        remembered from when its first input is placed until it is placed itself, and a vote weighs the bits of its
        count.
        """
        for vertex in self.vertices:
            if self.kind != ONE_WAY:
                yield _Burden([vertex], [vertex, *self.neighbours[vertex] - {START, END}], 1)
                continue
            tails = list(self.network.predecessors[vertex] - {START})
            if tails:
                yield _Burden(tails, [vertex, *tails], math.log2(self.network.need.get(vertex, 1) + 1))

    def _repeat_burdens(self) -> Iterator[_Burden]:
        """Return a burden for each repeated block, which is remembered from its first place to its last."""
        places: dict[int, list[int]] = {}
        for vertex, variables in self.network.shared.items():
            for variable in variables:
                places.setdefault(variable, []).append(vertex)
        return (
            _Burden(vertices, vertices, 1 if self.kind == ONE_WAY else _REPEAT_WIDTH) for vertices in places.values()
        )

    def _find_layers(self, origin: int) -> list[int]:
        """Return each vertex's layer, which says how far along the network it lies.

        Without loops that is its longest distance from START. With loops it is its shortest distance from `origin`; or,
        if there are votes too, the rank of its strongly connected part.
        """
        network = self.network
        layer = [0] * len(self.network)
        if self.kind == ONE_WAY:
            for vertex in network.topological_order() or ():
                layer[vertex] = 1 + max((layer[tail] for tail in network.predecessors[vertex]), default=0)
        elif network.need:
            layer = _loop_ranks(network)
        else:
            frontier = [origin]
            layer[origin] = 1
            for vertex in frontier:
                for neighbour in self.neighbours[vertex]:
                    if not layer[neighbour]:
                        layer[neighbour] = layer[vertex] + 1
                        if neighbour > END:
                            frontier.append(neighbour)
        return layer

    def _far_ends(self) -> tuple[int, int]:
        """Return two vertices far apart, to start from where there is no source and no sink."""
        first = max(self.vertices, key=self._layers(self.vertices[0]).__getitem__)
        return first, max(self.vertices, key=self._layers(first).__getitem__)

    def _plans(self) -> Iterator[Plan]:
        """Yield greedy plans without end, each from its own origin and its own starting scores."""
        rng = random.Random(0)
        # A vote must come after all its inputs, so among loops the layers override everything else.
        strict_layers = self.kind == MIXED and bool(self.network.need)
        ends = self._far_ends() if self.network.terminals else (START, END)
        for attempt in count():
            origin = self._origin(attempt, ends, rng)
            if attempt < _PLAIN_ORDERS:
                layer_weight = _PLAIN_LAYER_WEIGHTS[attempt % len(_PLAIN_LAYER_WEIGHTS)]
                noise = 0.0
                patience = _PLAIN_PATIENCE
            else:
                layer_weight = rng.choice(_ALL_LAYER_WEIGHTS)
                noise = rng.choice(_NOISES)
                patience = rng.uniform(*_PATIENCES)
            weight = 1e9 if strict_layers else layer_weight
            scores = [weight * layer + noise * rng.random() for layer in self._layers(origin)]
            if self.kind != ONE_WAY:  # favour a start at the origin, or beside it if it is START or END
                for vertex in self.neighbours[origin] if origin <= END else [origin]:
                    scores[vertex] -= 0.3 if origin <= END else 100
            yield self._costed(self._greedy(scores, patience, newest_first=layer_weight < 0))

    def _origin(self, attempt: int, ends: tuple[int, int], rng: random.Random) -> int:
        """Return the vertex from which this attempt's layers are measured."""
        if self.kind == ONE_WAY:
            return START
        if attempt < _PLAIN_ORDERS:
            return ends[attempt // len(_PLAIN_LAYER_WEIGHTS)]
        anywhere = rng.choice(self.vertices)
        return rng.choice(ends) if rng.random() < _FROM_A_TERMINAL else anywhere

    def _greedy(self, scores: list[float], patience: float, *, newest_first: bool) -> list[int]:
        """Return the order made by always placing the vertex with the lowest score.

        A vertex's score rises by the weight of each burden that it would open. It falls by a credit for each open
        burden that it would help to close, and the credit grows as fewer members are left. Of equal scores, the one
        that was set first wins, or the one set last with `newest_first`.
        """
        burdens = self.burdens
        successors = self.network.successors
        credits = [0.0, 1.0, patience, patience * 0.6, patience * 0.4]  # by the number of members left
        for vertex in self.vertices:
            scores[vertex] += sum(burdens[index].weight for index in self.opens[vertex])
        waiting = [0] * len(scores)  # the inputs that must be placed first; negative if the vertex is not to be placed
        if self.kind == ONE_WAY:
            waiting = [len(tails) - (START in tails) for tails in self.network.predecessors]
        waiting[END] = -1
        left = [len(burden.members) for burden in burdens]
        credit: list[float | None] = [None] * len(burdens)  # None until the burden is open
        heap = [(scores[vertex], 0, vertex) for vertex in self.vertices if not waiting[vertex]]
        heapify(heap)
        order: list[int] = []
        while heap:
            score, _, vertex = heappop(heap)
            if waiting[vertex] or score != scores[vertex]:  # the entry is out of date
                continue
            waiting[vertex] = -1
            order.append(vertex)
            touched: set[int] = set()
            for index in self.opens[vertex]:
                if credit[index] is None:
                    credit[index] = 0.0
                    for opener in burdens[index].openers:
                        scores[opener] -= burdens[index].weight
                    touched.update(burdens[index].openers)
            for index in self.joins[vertex]:
                left[index] -= 1
                old = credit[index]
                new = credits[min(left[index], 4)] * burdens[index].weight
                if old is not None and left[index] and new != old:
                    credit[index] = new
                    for member in burdens[index].members:
                        scores[member] -= new - old
                    touched.update(burdens[index].members)
            if self.kind == ONE_WAY:
                for head in successors[vertex]:
                    waiting[head] -= 1
                touched |= successors[vertex]
            age = -len(order) if newest_first else len(order)
            for other in touched:
                if not waiting[other]:
                    heappush(heap, (scores[other], age, other))
        return order

    def _costed(self, order: list[int]) -> Plan:
        """Return the plan for an order. A step is guessed to meet growth ** width states."""
        position = [0] * len(self.network)
        for step, vertex in enumerate(order):
            position[vertex] = step
        place = position.__getitem__
        change = [0.0] * (len(order) + 1)  # of the width, at each step
        for openers, members, weight in self.burdens:
            change[min(map(place, openers))] += weight
            change[max(map(place, members))] -= weight
        width = round(max(accumulate(change)))
        growth = _GROWTH_ONE_WAY
        if self.kind != ONE_WAY:
            growth = _GROWTH_BY_LINKS if 2 * len(self.links) > len(order) else _GROWTH_BY_NODES
            for terminal in (START, END):
                change[min(map(place, self.neighbours[terminal] - {START, END}), default=0)] += _TERMINAL_WIDTH
        states = (growth ** min(load, 500) for load in accumulate(change))  # capped, so as not to overflow
        return Plan(self.network, self.kind, order, self.links, list(accumulate(states)), width)


def _loop_ranks(network: Network) -> list[int]:
    """Return each vertex's rank in a topological order of the strongly connected parts of the network."""
    import networkx as nx

    loops = nx.condensation(nx.DiGraph(dict(enumerate(map(list, network.successors)))))
    rank = {loop: i for i, loop in enumerate(nx.topological_sort(loops))}
    return [rank[loops.graph["mapping"][vertex]] for vertex in range(len(network))]


def _with_vote_ports(network: Network) -> Network:
    """Return a copy of the network with a junction on each arc into a vote.

    A vertex in a loop may come alive after it is swept. A junction after the loop lets the vote count it just once.
    """
    network = network.copy()
    for vote in network.need:
        for tail in [*network.predecessors[vote]]:
            port = network.add_vertex()
            network.disconnect(tail, vote)
            network.connect(tail, port)
            network.connect(port, vote)
    return network
