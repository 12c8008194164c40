"""Find how a diagram nests, as a tree of series, parallel groups, cores and frames with boxes for its leaves.

The tree comes from the solver's own reduction of the network. Here each appearance of a block counts as a block of its
own, so that it gets its own box, and the cores that remain are kept unsolved. Frames are then put round the user's
clusters, where those match the tree.

A core is a part, such as a bridge, that does not reduce to series, parallel and votes. A cluster is a group of nodes
that the model marks as a subsystem, and a frame is the outline drawn round it.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from ...model.description import Subgraph
from ...model.model import Model
from ...model.network import END, PERFECT, Network
from ...structure.compile import structure_of_part
from ...structure.core_gates import AUTO, Core, SweptCore
from ...structure.cores import Cores, numbered
from ...structure.gates import SERIES, Gate, Vote
from ...studies.subsystems import Subsystems, clusters_of
from ..capacity_limits import limit_vertices
from ..causes import CauseRow

# The kinds of item.
BOX = "box"  # one appearance of a block, or a node that has a capacity and never fails
CHAIN = "series"
GROUP = "parallel"  # or a vote, if more than one of its parts must work
CORE = "core"  # what does not reduce to the kinds above, such as a bridge
FRAMED = "frame"  # a cluster or a subdiagram; its one part is its content
# Only `channels.py` makes these kinds.
CHANNELS = "channels"  # the frame round a block that is drawn unit by unit; its one part is the vote
UNIT = "unit"  # one of those units
CAUSE = "cause"  # a common cause, in series after what it stops

_DEEPEST = 80  # anything deeper is drawn closed, which keeps recursion shallow


@dataclass(eq=False)
class Item:
    """A node of the tree. If it is `closed`, it is drawn as one box, whatever it holds."""

    kind: str
    vertices: list[int]  # the vertices of its boxes, in the model's network
    parts: list["Item"] = field(default_factory=list)
    k: int = 1  # how many of a group's parts must work
    network: Network | None = None  # for a core; its block number i stands for parts[i]
    subgraph: Subgraph | None = None  # for a frame, the cluster that it shows
    depth: int = 0  # for a frame, how deeply it is nested among frames, from 1
    closed: bool = False
    is_repeat: bool = False  # for a closed item, whether all its blocks are drawn elsewhere too
    is_vote_of_channels: bool = False  # for a group, whether its circle is marked MooN, and is drawn even for 1ooN
    keeps_circle: bool = False  # for a group, whether its circle is drawn even if it needs only one part
    unit: int = 0  # for a unit, its number among the block's copies, from 0
    cause: CauseRow | None = None

    @property
    def is_box(self) -> bool:
        """Whether the item is drawn as one box."""
        return self.closed or self.kind in (BOX, UNIT, CAUSE)

    def walk(self) -> Iterator["Item"]:
        """Yield this item and all that shows inside it, from the outside in."""
        items = [self]
        for item in items:
            if not item.closed:
                items += item.parts
            yield item


def joined(kind: str, parts: Sequence[Item], **details: Any) -> Item:
    """Return a new item made of the parts. `details` are its other fields."""
    return Item(kind, [vertex for part in parts for vertex in part.vertices], list(parts), **details)


def _without(item: Item, markers: Collection[int]) -> Item:
    """Return the item without the boxes at these vertices. One that is not in a series leaves a plain wire."""
    if item.kind == BOX:
        return Item(CHAIN, []) if item.vertices[0] in markers else item
    item.vertices = [vertex for vertex in item.vertices if vertex not in markers]
    item.parts = [_without(part, markers) for part in item.parts]
    if item.kind == CHAIN:
        item.parts = [part for part in item.parts if part.vertices]
        if len(item.parts) == 1:
            return item.parts[0]
    return item


class _UnsolvedCores(Cores):
    """A stand-in for the solver of cores, which keeps each core's network and does no work on it."""

    def is_formula(self, piece: Network) -> bool:
        return False

    def solve(self, piece: Network) -> tuple[Core, list[int]]:
        network, modules = numbered(piece)
        return SweptCore(network, len(modules)), modules


class Nest:
    """The tree of a model's items, from `root`.

    `left_out` holds the vertices of the blocks that the reduction dropped, because they cannot change the result
    there. `unframed` lists the clusters round which no frame could be put. `limits` has the nodes that get a box for
    their capacity alone, by vertex.

    `votes` gives, by vertex, the k of each vote that changes from phase to phase. The reduction would make a series of
    one that needs all its inputs. Here each stays a group, so that all the phases have one layout. `has_all_votes` is
    false if the inputs of such a vote are not simply in parallel, and the tree must then not be drawn.
    """

    def __init__(self, model: Model, votes: Mapping[int, int] | None = None) -> None:
        self.subsystems = Subsystems(model)
        network = model.drawn_network
        # In this copy each vertex that can fail is its own block, named by the vertex's number.
        # `PERFECT` marks a vertex without a block.
        boxes = network.copy()
        boxes.own = [PERFECT if network.is_perfect(v) else v for v in range(len(network))]
        self.limits = limit_vertices(model)
        for vertex in self.limits:
            boxes.own[vertex] = vertex
        votes = votes or {}
        # A vote and its inputs get boxes for now, so that the reduction does not merge them with their neighbours.
        ends = {vertex for vote in votes for vertex in (vote, *network.predecessors[vote]) if vertex > END}
        markers = {vertex for vertex in ends if boxes.own[vertex] == PERFECT}
        for vertex in markers:
            boxes.own[vertex] = vertex
        for vertex in votes:
            boxes.need.pop(vertex, None)
        boxes.shared = {}
        structure = structure_of_part(boxes, [*map(str, range(len(network)))], _UnsolvedCores(AUTO))
        self.order = {vertex: place for place, vertex in enumerate(network.topological_order() or network.live())}
        # Each item is paired with the height of its tree, as `_combined` needs.
        leaves = [(Item(BOX, [int(vertex)]), 0) for vertex in structure.blocks]
        self.root = structure.fold(leaves, self._combined)[0] if leaves else Item(CHAIN, [])
        self.has_all_votes = self._put_back(votes, network) == len(votes)
        if markers:
            self.root = _without(self.root, markers)
            # Rails cannot draw a branch that is only a wire.
            self.has_all_votes &= all(item.vertices for item in self.root.walk())
        self.left_out = {vertex for vertex in boxes.own if vertex != PERFECT} - set(self.root.vertices)
        self.left_out -= self.limits.keys() | markers
        self.parents = {part: item for item in self.root.walk() for part in item.parts}
        self.boxes = {item.vertices[0]: item for item in self.root.walk() if item.kind == BOX}
        self.unframed: list[Subgraph] = []
        for cluster, depth in clusters_of(model.description.subgraphs):
            if not self._frame(cluster, depth):
                self.unframed.append(cluster)

    def _put_back(self, votes: Mapping[int, int], network: Network) -> int:
        """Give each vote's k to the group that stands just before its box, and return how many had such a group."""
        count = 0
        for chain in (item for item in self.root.walk() if item.kind == CHAIN):
            for group, box in pairwise(chain.parts):
                vertex = box.vertices[0]
                is_candidate = box.kind == BOX and vertex in votes and group.kind == GROUP and group.k == 1
                inputs = network.predecessors[vertex]
                # If one input fed another, the reduction could drop that arc, which matters once k is more than 1.
                are_apart = all(network.successors[tail] == {vertex} for tail in inputs)
                if is_candidate and are_apart and len(group.parts) == len(inputs):
                    group.k = votes[vertex]
                    group.keeps_circle = True
                    count += 1
        return count

    def _combined(self, gate: Gate, found: list[tuple[Item, int]]) -> tuple[Item, int]:
        """Return the item for a gate and the height of its tree, given the same for each of the gate's inputs."""
        parts = [item for item, _ in found]
        depth = 1 + max(depth for _, depth in found)
        if isinstance(gate, SweptCore):
            item = joined(CORE, parts, network=gate.network)
        elif gate is SERIES:
            item = joined(CHAIN, sorted(parts, key=lambda part: self.order[part.vertices[0]]))
        else:
            item = joined(
                GROUP, sorted(parts, key=lambda part: min(part.vertices)), k=gate.k if isinstance(gate, Vote) else 1
            )
        if depth > _DEEPEST:
            return Item(item.kind, item.vertices, closed=True), 0
        return item, depth

    def _largest_items_within(self, vertices: set[int]) -> set[Item]:
        """Return the largest items whose boxes all lie among the vertices."""
        inside = [self.boxes[vertex] for vertex in vertices]
        largest = set(inside)
        parts_inside: Counter[Item] = Counter()
        for item in inside:  # the list grows, since an item is inside once all its parts are
            parent = self.parents.get(item)
            if parent:
                parts_inside[parent] += 1
                if parts_inside[parent] == len(parent.parts):
                    inside.append(parent)
                    largest = largest.difference(parent.parts) | {parent}
        return largest

    def _frame(self, cluster: Subgraph, depth: int) -> bool:
        """Put a frame round a cluster if that is possible, and return False if it is not.

        The cluster's boxes must make up one item, or neighbours in a series, or branches of a plain parallel group.
        A cluster without boxes needs no frame.
        """
        wanted = self.subsystems.vertices_in(cluster) & self.boxes.keys()
        members = self._largest_items_within(wanted)
        holders = {self.parents.get(member) for member in members}
        # There is no holder if the cluster has no boxes, and several if it cuts across the tree.
        if len(holders) != 1:
            return not wanted
        (holder,) = holders  # None if the cluster is the whole diagram
        content = next(iter(members))
        places = [i for i, part in enumerate(holder.parts) if part in members] if holder else []
        if holder and len(members) > 1:
            has_gaps = places[-1] - places[0] >= len(members)
            if holder.kind == CORE or holder.k > 1 or holder.keeps_circle or (holder.kind == CHAIN and has_gaps):
                return False
            content = joined(holder.kind, [holder.parts[place] for place in places])
            self.parents |= dict.fromkeys(members, content)
        frame = joined(FRAMED, [content], subgraph=cluster, depth=depth)
        self.parents[content] = frame
        if holder:
            holder.parts = [part for part in holder.parts if part not in members]
            holder.parts.insert(places[0], frame)
            self.parents[frame] = holder
        else:
            self.root = frame
        return True
