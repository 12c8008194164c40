"""Find the way into and the way out of a group of nodes, and put a node across either.

A *side* is all the links by which a group is entered, or all those by which it is left. Their ends in the group are
*inner*, and the others *outer*. A side is a single way if each of its outer nodes is linked to each of its inner ones.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ...base.errors import InputError
from .sketch import Link, Sketch


@dataclass
class Side:
    """The links on one side of a group."""

    members: Collection[str]
    links: list[Link]
    is_exit: bool

    def inner_end(self, link: Link) -> str:
        """Return the end of a link that lies in the group."""
        return link.tail if link.tail in self.members else link.head

    @property
    def inner(self) -> list[str]:
        """The nodes of the group that the links touch."""
        return list(dict.fromkeys(map(self.inner_end, self.links)))

    @property
    def outer(self) -> list[str]:
        """The nodes outside the group that the links touch."""
        return list(dict.fromkeys(link.other_end(self.inner_end(link)) for link in self.links))

    @property
    def is_two_way(self) -> bool:
        """Whether any of the links works both ways."""
        return any(link.is_two_way for link in self.links)

    @property
    def is_single_way(self) -> bool:
        """Whether one node could stand across all the links without changing what reaches what."""
        if len(self.inner) <= 1 or len(self.outer) <= 1:
            return True
        pairs = {frozenset((link.tail, link.head)) for link in self.links}
        return len(pairs) == len(self.inner) * len(self.outer) and all(link.is_wire for link in self.links)

    def connect(self, sketch: Sketch, inner: str, outer: str) -> Link:
        """Add a wire that runs the way that this side's links do."""
        tail, head = (inner, outer) if self.is_exit else (outer, inner)
        return sketch.connect(tail, head, is_two_way=self.is_two_way)

    def insert(self, sketch: Sketch, node: str) -> None:
        """Make all that passes this side pass through `node`, which has no links yet."""
        inner = self.inner
        outer = self.outer
        if len(inner) == 1:
            for link in self.links:
                link.move_end(inner[0], node)
            self.connect(sketch, inner[0], node)
        elif len(outer) == 1:
            for link in self.links:
                link.move_end(outer[0], node)
            self.connect(sketch, node, outer[0])
        else:
            sketch.links = [link for link in sketch.links if link not in self.links]
            for name in inner:
                self.connect(sketch, name, node)
            for name in outer:
                self.connect(sketch, node, name)


def no_single_way() -> InputError:
    """Return the error for a selection that cannot be treated as one block."""
    hint = "Select one block, one link, or a whole group that is entered at one place and left at one place."
    return InputError("the selection has no single way in and out", hint)


def crossing_links(sketch: Sketch, members: Collection[str]) -> list[Link]:
    """Return the links that have just one end among the members."""
    return [link for link in sketch.links if (link.tail in members) != (link.head in members)]


def sides_of(sketch: Sketch, members: Collection[str]) -> tuple[Side, Side]:
    """Return the side by which a group is entered and the one by which it is left, or refuse the group."""
    links = crossing_links(sketch, members)
    if any(link.is_two_way for link in links):
        entering = _entering_links(sketch, members, links)
    else:
        entering = [link for link in links if link.head in members]
    way_in = Side(members, entering, is_exit=False)
    way_out = Side(members, [link for link in links if link not in entering], is_exit=True)
    if not (way_in.is_single_way and way_out.is_single_way):
        raise no_single_way()
    if len(members) > 1:
        inside = [link for link in sketch.links if link.tail in members and link.head in members]
        passed = reached(way_in.inner, inside) & reached(way_out.inner, inside, backwards=True)
        if len(passed) < len(members):
            raise no_single_way()
    return way_in, way_out


def _entering_links(sketch: Sketch, members: Collection[str], links: list[Link]) -> list[Link]:
    """Divide the links of a group, some of which are two-way, into two sides. Return those on the source's side.

    A route could come in and turn back on the same side. That gains it nothing only if the side is a single node, or
    nodes that all have the same neighbours. So those are what a two-way side may be.
    """
    whole = Side(members, links, is_exit=False)
    sides: dict[object, list[Link]] = defaultdict(list)
    for link in links:
        outer = link.other_end(whole.inner_end(link))
        around = sketch.links_at(outer)
        if not link.is_two_way:
            sides[link.head in members].append(link)
        elif outer in sketch.ends or not all(other.is_wire and other.is_two_way for other in around):
            sides[outer].append(link)
        else:
            sides[frozenset(other.other_end(outer) for other in around)].append(link)
    if len(sides) > 2:
        raise no_single_way()
    if True in sides:
        return sides[True]
    if False in sides:
        return [link for link in links if link.is_two_way]
    outside = [link for link in sketch.links if link.tail not in members and link.head not in members]
    order = list(in_order_from([sketch.source or next(iter(sketch.terminals), "")], outside))
    first = next((link for node in order for link in links if node in (link.tail, link.head)), links[0])
    return next(side for side in sides.values() if first in side)


def in_order_from(starts: Iterable[str], links: Iterable[Link], *, backwards: bool = False) -> list[str]:
    """Return the nodes that the links lead to from the starts, the nearest first and the starts among them."""
    following = defaultdict(list)
    for link in links:
        if link.is_two_way or not backwards:
            following[link.tail].append(link.head)
        if link.is_two_way or backwards:
            following[link.head].append(link.tail)
    order = list(starts)
    seen = set(order)
    for node in order:
        for neighbour in following[node]:
            if neighbour not in seen:
                seen.add(neighbour)
                order.append(neighbour)
    return order


def reached(starts: Iterable[str], links: Iterable[Link], *, backwards: bool = False) -> set[str]:
    """Return the set of nodes that the links lead to from the starts, with the starts."""
    return set(in_order_from(starts, links, backwards=backwards))


def on_routes(sketch: Sketch, links: list[Link]) -> set[str]:
    """Return the nodes that lie on some route between the diagram's ends, if it has only these links."""
    if sketch.terminals:
        start, *targets = sketch.terminals
    elif sketch.source is not None and sketch.sink is not None:
        start = sketch.source
        targets = [sketch.sink]
    else:
        return set()
    found = reached([start], links)
    if not found.issuperset(targets):
        return set()
    found &= reached(targets, links, backwards=True)
    inside = [link for link in links if link.tail in found and link.head in found]
    if any(link.is_two_way for link in inside):
        found -= _dead_ends(sketch.ends, inside)
    return found


def _dead_ends(ends: Collection[str], links: list[Link]) -> set[str]:
    """Return the nodes that one other node cuts off from all the ends, so that no route can pass them.

    This is the depth-first search for articulation points, from an added root (None) that is joined to every end.
    """
    neighbours: dict[str | None, list[str | None]] = defaultdict(list)
    for one, other in [*((None, end) for end in ends), *((link.tail, link.head) for link in links)]:
        neighbours[one].append(other)
        neighbours[other].append(one)
    order: list[str | None] = [None]
    number: dict[str | None, int] = {None: 0}
    lowest = dict(number)  # the lowest number that a node's subtree has a link to
    stack = [(order[0], iter(neighbours[None]))]
    dead: set[str | None] = set()
    while len(stack) > 1 or len(order) == 1:
        node, waiting = stack[-1]
        for neighbour in waiting:
            if neighbour not in number:
                lowest[neighbour] = number[neighbour] = len(order)
                order.append(neighbour)
                stack.append((neighbour, iter(neighbours[neighbour])))
                break
            lowest[node] = min(lowest[node], number[neighbour])
        else:
            stack.pop()
            parent, _ = stack[-1]
            lowest[parent] = min(lowest[parent], lowest[node])
            if parent is not None and lowest[node] >= number[parent]:
                dead.update(order[number[node] :])
    return {node for node in dead if node is not None}
