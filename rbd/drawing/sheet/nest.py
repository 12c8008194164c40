"""Find how a diagram nests as series, parallel groups and cores, without losing any node or edge.

Each node becomes an arc between two *points*, its way in and its way out, and each edge an arc from one node's way out
to another's way in. Arcs in series and in parallel are then merged, and what remains is split into cores. An arc
carries an *item*, which is the tree of all that has been merged into it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

# The kinds of item.
BOX = "box"  # a node, or an edge that has a face
WIRE = "wire"
GAP = "gap"  # it holds two things in their places, and is not drawn
SERIES = "series"
PARALLEL = "parallel"
CORE = "core"
# A spur's one part branches off a wire. It leads nowhere, or else it comes from nowhere.
DEAD_END = "dead end"
DEAD_START = "dead start"


class Link(NamedTuple):
    """An edge, with its ends in the order of its flow."""

    position: int
    tail: str
    head: str
    is_two_way: bool
    has_box: bool


@dataclass(eq=False)
class Item:
    """A node of the tree."""

    kind: str
    parts: list["Item"] = field(default_factory=list)
    element: str | int = ""  # for a box, its node or the position of its edge
    edges: tuple[int, ...] = ()  # for a wire, the positions of the edges that it stands for
    arcs: Sequence["Arc"] = ()  # for a core, one for each of its parts
    ends: tuple[int, int] = (0, 0)  # for a core, the points at which it is entered and left

    def elements(self) -> Iterator[str | int]:
        """Yield the element of each box in the item."""
        waiting = [self]
        while waiting:
            item = waiting.pop()
            waiting += reversed(item.parts)
            if item.kind == BOX:
                yield item.element

    @property
    def steps(self) -> list["Item"]:
        """The parts of a series, or else the item alone."""
        return self.parts if self.kind == SERIES else [self]


@dataclass(eq=False)
class Arc:
    """An item between two points."""

    tail: int
    head: int
    item: Item
    is_two_way: bool = False


def _joined(kind: str, items: Iterable[Item]) -> Item:
    """Return the items in series or in parallel. One that is itself of that kind gives its parts."""
    return Item(kind, [part for item in items for part in (item.parts if item.kind == kind else [item])])


def connected_sets(nodes: Iterable[str], links: Iterable[Link]) -> list[list[str]]:
    """Return the sets of nodes that links join in either direction. Both the sets and their nodes keep their order."""
    neighbours: dict[str, list[str]] = {node: [] for node in nodes}
    for link in links:
        neighbours[link.tail].append(link.head)
        neighbours[link.head].append(link.tail)
    first_of: dict[str, str] = {}
    sets: dict[str, list[str]] = {}
    for node in neighbours:
        waiting = [node]
        while waiting:
            reached = waiting.pop()
            if reached not in first_of:
                first_of[reached] = node
                waiting += neighbours[reached]
        sets.setdefault(first_of[node], []).append(node)
    return list(sets.values())


def nested(nodes: Sequence[str], links: Sequence[Link], votes: Collection[str], first: str, last: str) -> Item:
    """Return the tree of some connected nodes, from the node `first` to the node `last`."""
    graph = _Reduction(nodes, links, votes, first, last)
    graph.reduce()
    root = _split(list(graph.arcs), graph.start, graph.end, graph.votes)
    _sort_branches(root, {node: place for place, node in enumerate(nodes)})
    return root


def _sort_branches(item: Item, places: Mapping[str, int]) -> tuple[float, float]:
    """Put parallel branches in the order of the file, and return the item's first node and first edge there."""
    firsts = {part: _sort_branches(part, places) for part in item.parts}
    if item.kind == PARALLEL:
        item.parts.sort(key=firsts.__getitem__)
    last = float("inf")
    own_node = places[item.element] if item.kind == BOX and isinstance(item.element, str) else last
    first_node = min([own_node, *(node for node, _ in firsts.values())])
    first_edge = min([last, *item.edges, *(edge for _, edge in firsts.values())])
    return first_node, first_edge


class _Reduction:
    """The graph of points and arcs while it shrinks. Its dictionaries without values are ordered sets."""

    def __init__(
        self, nodes: Sequence[str], links: Sequence[Link], votes: Collection[str], first: str, last: str
    ) -> None:
        self.arcs: dict[Arc, None] = {}
        self._leaving: dict[int, dict[Arc, None]] = defaultdict(dict)
        self._entering: dict[int, dict[Arc, None]] = defaultdict(dict)
        self._way_in = {node: 2 * place for place, node in enumerate(nodes)}
        self._way_out = {node: point + 1 for node, point in self._way_in.items()}
        self._new_points = count(2 * len(nodes))
        self.start = self._way_in[first]
        self.end = self._way_out[last]
        self.votes = {self._way_in[node] for node in nodes if node in votes}
        self._fixed = {self.start, self.end}
        for node in nodes:
            self._add(Arc(self._way_in[node], self._way_out[node], Item(BOX, element=node)))
        for link in self._without_buses(links):
            self._add_link(link)

    def _add(self, arc: Arc) -> None:
        self.arcs[arc] = None
        self._leaving[arc.tail][arc] = None
        self._entering[arc.head][arc] = None

    def _remove(self, *arcs: Arc) -> None:
        for arc in arcs:
            del self.arcs[arc]
            del self._leaving[arc.tail][arc]
            del self._entering[arc.head][arc]

    def _add_link(self, link: Link) -> None:
        item = Item(WIRE, edges=(link.position,))
        if link.has_box:
            item = Item(SERIES, [item, Item(BOX, element=link.position), Item(WIRE, edges=item.edges)])
        self._add(Arc(self._way_out[link.tail], self._way_in[link.head], item, link.is_two_way))
        if link.is_two_way:
            # Rails flow one way. The way back keeps both nodes in one core, where the link can have two arrowheads.
            self._add(Arc(self._way_out[link.head], self._way_in[link.tail], Item(GAP), is_two_way=True))
            self._fixed |= {ways[node] for ways in (self._way_in, self._way_out) for node in (link.tail, link.head)}

    def _without_buses(self, links: Sequence[Link]) -> list[Link]:
        """Join each set of edges like {a b} -> {c d} through a new point, and return the other edges."""
        plain: dict[str, list[Link]] = defaultdict(list)
        for link in links:
            # A vote counts its inputs, so they must reach it one by one.
            if not (link.is_two_way or link.has_box or self._way_in[link.head] in self.votes):
                plain[link.head].append(link)
        fed_alike: dict[frozenset[str], list[str]] = defaultdict(list)
        for head, inputs in plain.items():
            fed_alike[frozenset(link.tail for link in inputs)].append(head)
        on_buses: set[Link] = set()
        for tails, heads in fed_alike.items():
            if len(tails) < 2 or len(heads) < 2 or not tails.isdisjoint(heads):
                continue
            bus = next(self._new_points)
            stubs: dict[tuple[int, int], list[int]] = defaultdict(list)
            for link in (link for head in heads for link in plain[head]):
                stubs[self._way_out[link.tail], bus].append(link.position)
                stubs[bus, self._way_in[link.head]].append(link.position)
                on_buses.add(link)
            for (tail_point, head_point), edges in stubs.items():
                self._add(Arc(tail_point, head_point, Item(WIRE, edges=tuple(edges))))
        return [link for link in links if link not in on_buses]

    def reduce(self) -> None:
        """Merge arcs for as long as any rule applies. Spurs come last, so that each is as long as it can be."""
        waiting = list(self._leaving)
        loose_ends: list[int] = []
        while waiting or loose_ends:
            if not waiting:
                waiting += self._fold_spur(loose_ends.pop())
                continue
            point = waiting.pop()
            waiting += self._merge_parallel(point) or self._merge_series(point)
            if len(self._entering[point]) + len(self._leaving[point]) == 1:
                loose_ends.append(point)

    def _merge_parallel(self, point: int) -> list[int]:
        """Merge the arcs that run side by side from a point. Each rule returns the points to look at again."""
        by_head: dict[int, list[Arc]] = defaultdict(list)
        for arc in self._leaving[point]:
            if not arc.is_two_way:
                by_head[arc.head].append(arc)
        changed = []
        for head, arcs in by_head.items():
            # To merge only some of a vote's inputs would make them look like one.
            if len(arcs) > 1 and (head not in self.votes or len(arcs) == len(self._entering[head])):
                self._remove(*arcs)
                self._add(Arc(point, head, _joined(PARALLEL, (arc.item for arc in arcs))))
                changed += [point, head]
        return changed

    def _merge_series(self, point: int) -> list[int]:
        """Merge the only arc into a point with the only arc out of it."""
        if point in self._fixed or len(self._entering[point]) != 1 or len(self._leaving[point]) != 1:
            return []
        (before,) = self._entering[point]
        (after,) = self._leaving[point]
        if before.tail == after.head:
            return []
        self._remove(before, after)
        self._add(Arc(before.tail, after.head, _joined(SERIES, (before.item, after.item))))
        return [before.tail, after.head]

    def _fold_spur(self, point: int) -> list[int]:
        """Turn the only arc at a point into a spur, which lies in series where the arc joins the rest."""
        arcs = [*self._entering[point], *self._leaving[point]]
        if point in self._fixed or len(arcs) != 1:
            return []
        (arc,) = arcs
        is_dead_end = arc.head == point
        joint = arc.tail if is_dead_end else arc.head
        # Nothing can be put before the start or after the end, nor between a node and its two-way links.
        if joint in self._fixed or joint in self.votes:
            return []
        # A spur must branch off another arc. Otherwise it would be a loose end again, and be folded for ever.
        if len(self._leaving[joint] if is_dead_end else self._entering[joint]) == 1:
            return []
        self._remove(arc)
        # The point is free now, so it takes over the other arcs on the spur's side of the joint.
        if is_dead_end:
            moved = list(self._leaving[joint])
            added = [Arc(point, other.head, other.item) for other in moved]
            added.append(Arc(joint, point, Item(DEAD_END, [arc.item])))
        else:
            moved = list(self._entering[joint])
            added = [Arc(other.tail, point, other.item) for other in moved]
            added.append(Arc(point, joint, Item(DEAD_START, [arc.item])))
        self._remove(*moved)
        for new in added:
            self._add(new)
        return [joint, point]


def _split(arcs: list[Arc], start: int, end: int, votes: Collection[int]) -> Item:
    """Return the item for some connected arcs between two points, with its cores as small as they can be."""
    if len(arcs) == 1 and arcs[0].tail == start:
        return arcs[0].item
    stages = _stages(arcs, start, end, votes)
    if len(stages) > 1:
        return _joined(SERIES, (_split(*stage, votes) for stage in stages))
    branches = _apart(arcs, {start, end})
    if len(branches) > 1 and all(end in _reached(branch, start) for branch in branches):
        return _joined(PARALLEL, (_split(branch, start, end, votes) for branch in branches))
    return _core(sorted(arcs, key=lambda arc: (arc.tail, arc.head)), start, end)


def _core(arcs: list[Arc], start: int, end: int) -> Item:
    """Return the item for a core. If it ends in a vote, what follows the vote goes in series after it."""
    following: list[Item] = []
    last, *others = (arc for arc in arcs if end in (arc.tail, arc.head))
    if not others and last.head == end and last.item.steps[0].kind == BOX:
        vote, *following = last.item.steps
        arcs = [Arc(arc.tail, end, vote) if arc is last else arc for arc in arcs]
    core = Item(CORE, [arc.item for arc in arcs], arcs=arcs, ends=(start, end))
    return Item(SERIES, [core, *following]) if following else core


def _reached(arcs: Iterable[Arc], start: int, *, either_way: bool = False) -> dict[int, int]:
    """Return the points that can be reached from `start`, each with the point before it on a shortest way."""
    following = defaultdict(list)
    for arc in arcs:
        following[arc.tail].append(arc.head)
        if either_way:
            following[arc.head].append(arc.tail)
    before = {start: start}
    order = [start]
    for point in order:  # the list grows as it is walked
        for other in following[point]:
            if other not in before:
                before[other] = point
                order.append(other)
    return before


def _apart(arcs: Sequence[Arc], cuts: Collection[int]) -> list[list[Arc]]:
    """Return the sets of arcs that hold together when the graph is cut at some points."""
    touching: dict[int, list[Arc]] = defaultdict(list)
    for arc in arcs:
        for point in (arc.tail, arc.head):
            if point not in cuts:
                touching[point].append(arc)
    seen: set[Arc] = set()
    sets = []
    for first in arcs:
        found = []
        waiting = [first]
        while waiting:
            arc = waiting.pop()
            if arc not in seen:
                seen.add(arc)
                found.append(arc)
                waiting += [*touching.pop(arc.tail, ()), *touching.pop(arc.head, ())]
        if found:
            sets.append(found)
    return sets


def _stages(arcs: list[Arc], start: int, end: int, votes: Collection[int]) -> list[tuple[list[Arc], int, int]]:
    """Split arcs at each point that every way from `start` to `end` must pass. Each stage comes with its two ends."""
    before = _reached(arcs, start, either_way=True)
    way = [end]
    while way[-1] != start:
        way.append(before[way[-1]])
    way.reverse()
    places = {point: place for place, point in enumerate(way)}
    # A vote stays with its inputs, so that each is drawn all the way to it.
    bypassed = {place for place in range(1, len(way) - 1) if way[place] in votes}
    from_place: dict[int, list[Arc]] = defaultdict(list)
    for piece in _apart(arcs, places):
        touched = [places[point] for arc in piece for point in (arc.tail, arc.head) if point in places]
        bypassed.update(range(min(touched) + 1, max(touched)))
        from_place[min(*touched, len(way) - 2)] += piece
    stages = []
    first = 0
    for place in range(1, len(way)):
        if place not in bypassed:
            stages.append(([arc for i in range(first, place) for arc in from_place[i]], way[first], way[place]))
            first = place
    return stages
