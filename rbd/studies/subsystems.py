"""Find the figures of subsystems: parts of a diagram that have a reliability of their own.

A part has one if it has a single way in and a single way out. It is then cut out of the network, given terminals of its
own, and solved like a whole system. A subsystem's criticality is found by solving the whole system again with the
subsystem's blocks perfect.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.errors import InputError, RBDError, listed, quoted, suggestion
from ..base.numerics import Array
from ..evaluation.evaluator import Evaluator
from ..evaluation.snapshots import Snapshot
from ..measures.capacity import CapacityView
from ..measures.contract import View
from ..model.description import SUBDIAGRAM, Subgraph
from ..model.model import Model
from ..model.network import END, START
from ..structure.compile import structure_of_part
from ..structure.tree import Structure


class Subsystems:
    """One model's network, from which parts can be taken out and solved.

    A part is given as a set of the network's vertices. Vertices 0 and 1 are the terminals START and END. The nodes
    follow from 2, and after them come the links that can fail. The vertex of a split block brings its units with it.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.network = model.network
        self.names = list(model.blocks)
        self.vertex_of = {node: vertex for vertex, node in enumerate(model.description.nodes, 2)}
        # Failing links follow the nodes, in the order of their edges.
        self.link_vertex = {
            position: v for v, position in enumerate(sorted(model.link_blocks), 2 + len(self.vertex_of))
        }

    def vertices_in(self, subgraph: Subgraph) -> set[int]:
        """Return the vertices of a subgraph's nodes, at any depth, and of the failing links between those nodes."""
        vertices = {self.vertex_of[node] for node in subgraph.nodes}.union(*map(self.vertices_in, subgraph.subgraphs))
        network = self.model.drawn_network
        first_link = 2 + len(self.vertex_of)
        links = {head for vertex in vertices for head in network.successors[vertex] if head >= first_link}
        return vertices | {link for link in links if network.successors[link] | network.predecessors[link] <= vertices}

    def _with_units(self, vertices: Iterable[int]) -> list[int]:
        """Return the vertices, and those of the units and the votes of the split blocks among them."""
        return [each for vertex in vertices for each in (vertex, *self.model.unit_vertices.get(vertex, ()))]

    def blocks_of(self, vertices: Collection[int]) -> set[str]:
        """Return the names of the blocks at these vertices."""
        return {self.names[block] for block in self._uses(vertices)}

    def _uses(self, vertices: Iterable[int]) -> Counter[int]:
        """Return the number of these vertices at which each block stands."""
        return Counter(block for vertex in self._with_units(vertices) for block in self.network.blocks_at(vertex))

    @cached_property
    def _all_uses(self) -> Counter[int]:
        return self._uses([*self.vertex_of.values(), *self.link_vertex.values()])

    def blocks_only_at(self, vertices: Collection[int]) -> set[str]:
        """Return the names of the blocks that stand at these vertices and at no others."""
        return {self.names[block] for block, uses in self._uses(vertices).items() if uses == self._all_uses[block]}

    def _with_junctions(self, vertices: Collection[int]) -> set[int]:
        """Return the vertices, and the junctions that lie between them or that only they feed.

        A junction is a vertex that cannot fail.
        """
        network = self.network
        # The way into a split block and its vote cannot fail, but they are parts of that block.
        split = set(self._with_units(self.model.unit_vertices))

        def reached(neighbours: list[set[int]]) -> set[int]:
            found = set(vertices)
            waiting = list(vertices)
            for vertex in waiting:
                fresh = [v for v in neighbours[vertex] - found if v > END and network.is_perfect(v) and v not in split]
                found.update(fresh)
                waiting += fresh
            return found

        after = reached(network.successors)
        inner = after & reached(network.predecessors)
        while fed := [vertex for vertex in after - inner if network.predecessors[vertex] <= inner]:
            inner.update(fed)
        return inner

    def structure_of(self, vertices: Collection[int]) -> Structure | None:
        """Return the structure of a part taken alone, or None if the part has no reliability of its own.

        It has one if all its entries are fed by the same outside vertices, and all its exits feed the same ones.
        """
        network = self.network
        inner = self._with_junctions(self._with_units(vertices))
        entries = _outside_neighbours(inner, network.predecessors)
        exits = _outside_neighbours(inner, network.successors)
        if len(set(entries.values())) != 1 or len(set(exits.values())) != 1:
            return None
        # A vote counts its inputs one by one, so the inputs that cross the part's boundary cannot be merged into one.
        votes = network.need.keys()
        if entries.keys() & votes:
            return None
        if len(exits) > 1 and votes & next(iter(exits.values())):
            return None
        kept = sorted(inner)
        part = network.part(kept)
        for number, vertex in enumerate(kept, 2):
            if vertex in entries:
                part.connect(START, number)
            if vertex in exits:
                part.connect(number, END)
        return structure_of_part(part, self.names)

    def figure(self, vertices: Collection[int], time: float | None, view: View | None) -> tuple[float, float] | None:
        """Return a part's two probabilities, or None if it has none of its own or they cannot be found.

        They are its reliability and unreliability at the time, unless the view counts repair. Then they are its
        availability and unavailability under that view.
        """
        with suppress(RBDError):
            if structure := self.structure_of(vertices):
                evaluator = Evaluator(self.model, structure=structure)
                if not (view and view.repairs):
                    return evaluator.outcome(time)[:2]
                works, fails = view.of_part(evaluator).mean(Snapshot.pair).tolist()
                return works, fails
        return None


def _outside_neighbours(inner: set[int], neighbours: list[set[int]]) -> dict[int, frozenset[int]]:
    """Return the vertices of `inner` that have neighbours outside it, each with those neighbours."""
    return {vertex: frozenset(neighbours[vertex] - inner) for vertex in inner if not neighbours[vertex] <= inner}


def clusters_of(subgraphs: Iterable[Subgraph], depth: int = 1) -> Iterator[tuple[Subgraph, int]]:
    """Yield every cluster (a subgraph drawn in a frame) with its depth of nesting, after the clusters inside it."""
    for subgraph in subgraphs:
        yield from clusters_of(subgraph.subgraphs, depth + subgraph.is_cluster)
        if subgraph.is_cluster:
            yield subgraph, depth


@dataclass(frozen=True)
class SubsystemFigures:
    """The figures of one subdiagram.

    Attributes:
        reliability: The subdiagram's own probability of success, or None if it has no figure of its own.
        unreliability: The complement of `reliability`, or None.
        criticality: The fraction of the system's probability of failure that would go if the subdiagram's blocks were
            perfect. Blocks marked `shared` are not made perfect, unless the subdiagram has no others. The criticality
            is None if the system cannot fail.
        share: The sum of the shares of the risk of the subdiagram's blocks, or None if they are undefined. A block or a
            common cause that also acts outside the subdiagram is left out, unless the subdiagram has no others.
    """

    reliability: float | None
    unreliability: float | None
    criticality: float | None
    share: float | None = None


def subdiagram_frames(model: Model) -> dict[str, Subgraph]:
    """Return the cluster that frames each subdiagram, by the subdiagram's full dotted name, outermost first."""
    found = sorted(clusters_of(model.description.subgraphs), key=lambda entry: entry[1])
    return {
        frame.name.removeprefix("cluster_"): frame for frame, _ in found if frame.attributes.get("class") == SUBDIAGRAM
    }


def opened(model: Model, frames: Mapping[str, Subgraph], path: str) -> tuple[dict[str, Subgraph], set[str]]:
    """Return the frames of one subdiagram and of those inside it, and the names of its blocks."""
    if path not in frames:
        hint = f"{suggestion(path, frames)}The paths are {listed(frames)}." if frames else "The model has none."
        raise InputError(f"there is no subdiagram {quoted(path)}", hint, file=model.file)
    inner = {id(frame) for frame, _ in clusters_of([frames[path]])}
    inner_frames = {name: frame for name, frame in frames.items() if id(frame) in inner}
    parts = Subsystems(model)
    return inner_frames, parts.blocks_of(parts.vertices_in(frames[path]))


def subdiagram_figures(
    view: View, frames: Mapping[str, Subgraph], shares: Mapping[str, float] | None = None
) -> dict[str, SubsystemFigures]:
    """Return the figures of these subdiagrams by path, the most critical first. `shares` is `Ranking.shares`."""
    if not frames:
        return {}
    model = view.evaluator.model
    is_production = isinstance(view, CapacityView)
    parts = Subsystems(model)
    figures = []
    summed_shares = []
    perfect: list[set[str]] = [set()]  # the blocks to make perfect: first none, and then those of each subdiagram
    counted = model.blocks if is_production else view.evaluator.block_rows.names
    shared = {name for name in counted if str(model.written_data(name).get("shared")).lower() in ("true", "yes", "1")}
    for frame in frames.values():
        vertices = parts.vertices_in(frame)
        names = parts.blocks_of(vertices)
        perfect.append(names if names <= shared else names - shared)
        # A part has no demand of its own, and so no production availability. Nor has it a mission of its own.
        figure = None if is_production or model.phases else parts.figure(vertices, view.time, view)
        figures.append(figure or (None, None))
        own = parts.blocks_only_at(vertices) or names
        if is_production:  # the loss of a split block is not divided among its units
            own = {model.blocks[name].unit_of or name for name in own}.intersection(shares or ())
        summed_shares.append(_summed_share(shares, own) if shares else None)
    fails, *fails_if_perfect = _figures_without(view, perfect)
    found = [
        SubsystemFigures(figure[0], figure[1], max(0.0, 1 - improved / fails) if fails else None, share)
        for figure, improved, share in zip(figures, fails_if_perfect, summed_shares)
    ]
    return dict(sorted(zip(frames, found), key=lambda entry: -round(entry[1].criticality or 0, 12)))


def _figures_without(view: View, perfect: list[set[str]]) -> list[float]:
    """Return the system's probability of failure, or its share of lost production, with each set of blocks perfect."""
    if isinstance(view, CapacityView):
        return [view.system.loss_without(names) for names in perfect]
    row_of = {name: row for row, name in enumerate(view.evaluator.block_rows.names)}
    rows = [[row_of[name] for name in names if name in row_of] for names in perfect]
    if view.evaluator.model.phases:
        from .mission_importance import MissionImportance

        return list(MissionImportance(view.evaluator.mission, view.time).fails_without(rows).tolist())
    return list(view.mean(lambda snapshot: [_fails_without(snapshot, own) for own in rows]).tolist())


def _summed_share(shares: Mapping[str, float], names: Iterable[str]) -> float | None:
    total = math.fsum(shares[name] for name in names)
    return None if math.isnan(total) else min(total, 1.0)


def _fails_without(snapshot: Snapshot, rows: list[int]) -> Array:
    """Return the system's probability of failure at each time, with the blocks in these rows made perfect."""
    total = np.zeros(snapshot.works.shape[1])
    for cases in snapshot.cases():
        works = cases.works.copy()
        fails = cases.fails.copy()
        works[rows] = 1
        fails[rows] = 0
        total += cases.weighed(snapshot.structure.evaluate(works, fails)[1])
    return total
