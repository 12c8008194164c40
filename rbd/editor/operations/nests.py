"""Express a changed sketch as a nest of series, parallel groups and votes, for a JSON model that is written so.

The sketch is reduced step by step. Each node stands for a part of the nest, or for nothing if it is a junction.
"""

from collections.abc import Collection

from ...formats.editing.json_nest import Nest, group_of, leaves_of
from ...formats.json.writer import attribute_text
from .sketch import Sketch


def nest_of(sketch: Sketch, old_leaves: Collection[str]) -> Nest | None:
    """Return the nest that works as the sketch does, or None if there is none. Old leaves keep their order."""
    if any(link.is_two_way or link.data for link in sketch.links) or sketch.source is None or sketch.sink is None:
        return None
    reduction = _Reduction(sketch, old_leaves)
    if any(sketch.is_vote(node) for node in (*sketch.ends, *reduction.leaves) if node in sketch.nodes):
        return None
    has_merged = True
    while has_merged:
        merges = [reduction.merge_at(node) for node in list(reduction.parts)]
        has_merged = any(merges)
    if len(reduction.parts) != 1 or reduction.votes:
        return None
    ((node, nest),) = reduction.parts.items()
    is_whole = reduction.after[sketch.source] == {node} == reduction.before[sketch.sink]
    is_whole = is_whole and reduction.before[node] == {sketch.source} and reduction.after[node] == {sketch.sink}
    return nest if is_whole and nest is not None and set(leaves_of(nest)) == reduction.leaves else None


class _Reduction:
    def __init__(self, sketch: Sketch, old_leaves: Collection[str]) -> None:
        self.before: dict[str, set[str]] = {node: set() for node in sketch.nodes}
        self.after: dict[str, set[str]] = {node: set() for node in sketch.nodes}
        for link in sketch.links:
            self.after[link.tail].add(link.head)
            self.before[link.head].add(link.tail)
        linked = [node for node in sketch.nodes if (self.before[node] or self.after[node]) and node not in sketch.ends]
        self.leaves = {node for node in linked if node in old_leaves or sketch.is_block(node)}
        self.leaves |= {node for node in old_leaves if node in sketch.nodes}
        self.parts: dict[str, Nest | None] = {node: node if node in self.leaves else None for node in linked}
        self.votes = {node: attribute_text("k", sketch.nodes[node]["k"]) for node in linked if sketch.is_vote(node)}
        self.rank = {leaf: number for number, leaf in enumerate(old_leaves)}

    def _ordered(self, parts: list[Nest]) -> list[Nest]:
        """Return parts that lie side by side in the order of the text, with a new one last."""
        last = len(self.rank)
        return sorted(parts, key=lambda part: min(self.rank.get(leaf, last) for leaf in leaves_of(part)))

    def _remove(self, node: str) -> Nest | None:
        for tail in self.before[node]:
            self.after[tail].discard(node)
        for head in self.after[node]:
            self.before[head].discard(node)
        return self.parts.pop(node)

    def _is_part(self, node: str) -> bool:
        return self.parts.get(node) is not None and node not in self.votes

    def _take_place_of(self, node: str, tails: Collection[str]) -> list[Nest]:
        """Remove the nodes that feed `node`, feed it as they were fed, and return their parts."""
        feed = set(self.before[next(iter(tails))])
        parts = [self._remove(tail) for tail in list(tails)]
        self.before[node] = feed
        for tail in feed:
            self.after[tail].add(node)
        return [part for part in parts if part is not None]

    def merge_at(self, node: str) -> bool:
        """Merge a node with its channels, with the node before it or with those beside it. Tell whether it could."""
        tails = self.before[node]
        if node not in self.parts or not tails:
            return False
        first = next(iter(tails))
        are_private = all(
            tail in self.parts and tail not in self.votes and self.after[tail] == {node} for tail in tails
        )
        if node in self.votes:
            if not (
                are_private and all(self._is_part(tail) and self.before[tail] == self.before[first] for tail in tails)
            ):
                return False
            self.parts[node] = group_of("of", self._ordered(self._take_place_of(node, tails)), self.votes.pop(node))
            return True
        own = self.parts[node]
        if are_private and len(tails) == 1 and first != node:
            chain = [*self._take_place_of(node, tails), *([] if own is None else [own])]
            self.parts[node] = group_of("series", chain) if chain else None
            return True
        if own is None or not self.after[node].isdisjoint(self.votes):
            return False
        alike = (other for other in self.after[first] if other != node and self._is_part(other))
        twins = [other for other in alike if self.before[other] == tails and self.after[other] == self.after[node]]
        if twins:
            branches = [part for part in map(self._remove, twins) if part is not None]
            self.parts[node] = group_of("parallel", self._ordered([own, *branches]))
        return bool(twins)
