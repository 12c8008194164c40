"""A diagram as it nests: series, parallel groups, cores and frames. Each drawing of a block is a box of its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...model.description import Subgraph
from ...model.model import Model
from ...model.network import PERFECT, Network
from ...structure.compile import structure_of_part
from ...structure.core_gates import AUTO, Core, SweptCore
from ...structure.cores import Cores, numbered
from ...structure.gates import SERIES, Gate, Vote
from ...studies.subsystems import Subsystems, clusters_of

BOX, CHAIN, GROUP, CORE, FRAMED = "box", "series", "parallel", "core", "frame"
_DEEPEST = 80  # anything deeper is drawn closed, which keeps recursion shallow


@dataclass(eq=False)
class Item:
    kind: str
    vertices: list[int]  # of its boxes, in the model's network
    parts: list["Item"] = field(default_factory=list)
    k: int = 1  # of a group's parts must work
    network: Network | None = None  # a core's, whose blocks are the numbers of its parts
    subgraph: Subgraph | None = None  # a frame's
    depth: int = 0  # a frame's, from 1
    closed: bool = False

    def walk(self) -> Iterator["Item"]:
        """Itself and all that shows inside it, from the outside in."""
        items = [self]
        for item in items:
            items += [] if item.closed else item.parts
            yield item


def joined(kind: str, parts: Sequence[Item], **details: Any) -> Item:
    return Item(kind, [vertex for part in parts for vertex in part.vertices], list(parts), **details)


class _Unsolved(Cores):
    """Keeps each core as it is."""

    def is_formula(self, piece: Network) -> bool:
        return False

    def solve(self, piece: Network) -> tuple[Core, list[int]]:
        network, modules = numbered(piece)
        return SweptCore(network, len(modules)), modules


class Nest:
    def __init__(self, model: Model) -> None:
        self.subsystems, network = Subsystems(model), model.network
        boxes = network.copy()
        boxes.own, boxes.shared = [PERFECT if network.is_perfect(v) else v for v in range(len(network))], {}
        structure = structure_of_part(boxes, [*map(str, range(len(network)))], _Unsolved(AUTO))
        self.order = {vertex: place for place, vertex in enumerate(network.topological_order() or network.live())}
        block_rows = [(Item(BOX, [int(vertex)]), 0) for vertex in structure.blocks]
        self.root = structure.fold(block_rows, self._combined)[0] if block_rows else Item(CHAIN, [])
        self.left_out = {vertex for vertex in boxes.own if vertex != PERFECT} - set(self.root.vertices)
        self.parents = {part: item for item in self.root.walk() for part in item.parts}
        self.boxes = {item.vertices[0]: item for item in self.root.walk() if item.kind == BOX}
        self.unframed = [
            cluster for cluster, depth in clusters_of(model.description.subgraphs) if not self._frame(cluster, depth)
        ]

    def _combined(self, gate: Gate, found: list[tuple[Item, int]]) -> tuple[Item, int]:
        """The item, and how deep it nests."""
        parts, depth = [item for item, _ in found], 1 + max(depth for _, depth in found)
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

    def _frame(self, cluster: Subgraph, depth: int) -> bool:
        """Put a frame round a cluster, if its boxes are one item, or neighbours in one."""
        wanted = self.subsystems.vertices_in(cluster) & self.boxes.keys()
        whole, counts = [self.boxes[vertex] for vertex in wanted], Counter[Item]()
        tops = set(whole)
        for item in whole:  # gather the largest items that lie wholly inside
            if parent := self.parents.get(item):
                counts[parent] += 1
                if counts[parent] == len(parent.parts):
                    whole.append(parent)
                    tops = tops.difference(parent.parts) | {parent}
        holders = {self.parents.get(top) for top in tops}
        if len(holders) != 1:
            return not wanted
        (holder,), content = holders, next(iter(tops))
        places = [i for i, part in enumerate(holder.parts) if part in tops] if holder else []
        if holder and len(tops) > 1:
            if holder.kind == CORE or holder.k > 1 or (holder.kind == CHAIN and places[-1] - places[0] >= len(tops)):
                return False
            content = joined(holder.kind, [holder.parts[place] for place in places])
            self.parents |= dict.fromkeys(tops, content)
        frame = self.parents[content] = joined(FRAMED, [content], subgraph=cluster, depth=depth)
        if holder:
            holder.parts = [
                frame if i == places[0] else part
                for i, part in enumerate(holder.parts)
                if part not in tops or i == places[0]
            ]
            self.parents[frame] = holder
        else:
            self.root = frame
        return True
