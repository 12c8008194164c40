"""Parts of a diagram that have one way in and one way out, and so a reliability of their own."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError, RBDError, listed, quoted, suggestion
from ..base.numerics import Array
from ..evaluation.evaluator import Evaluator
from ..evaluation.snapshots import Snapshot
from ..measures.contract import View
from ..model.description import SUBDIAGRAM, Subgraph
from ..model.model import Model
from ..model.network import END, START
from ..structure.compile import structure_of_part
from ..structure.tree import Structure


class Subsystems:
    """Parts are given as vertices of the model's network."""

    def __init__(self, model: Model) -> None:
        self.model, self.network, self.names = model, model.network, list(model.blocks)
        self.vertex_of = {node: vertex for vertex, node in enumerate(model.description.nodes, 2)}
        # Failing links follow the nodes, in the order of their edges.
        self.link_vertex = {
            position: v for v, position in enumerate(sorted(model.link_blocks), 2 + len(self.vertex_of))
        }

    def vertices_in(self, subgraph: Subgraph) -> set[int]:
        vertices = {self.vertex_of[node] for node in subgraph.nodes}.union(*map(self.vertices_in, subgraph.subgraphs))
        network, first_link = self.network, 2 + len(self.vertex_of)
        links = {head for vertex in vertices for head in network.successors[vertex] if head >= first_link}
        return vertices | {link for link in links if network.successors[link] | network.predecessors[link] <= vertices}

    def blocks_of(self, vertices: Collection[int]) -> set[str]:
        return {self.names[block] for vertex in vertices for block in self.network.blocks_at(vertex)}

    def _with_junctions(self, vertices: Collection[int]) -> set[int]:
        """Those between its members, and those that only it feeds."""
        network = self.network

        def reached(neighbours: list[set[int]]) -> set[int]:
            found, waiting = set(vertices), list(vertices)
            for vertex in waiting:
                fresh = [v for v in neighbours[vertex] - found if v > END and network.is_perfect(v)]
                found.update(fresh)
                waiting += fresh
            return found

        after = reached(network.successors)
        inner = after & reached(network.predecessors)
        while fed := [vertex for vertex in after - inner if network.predecessors[vertex] <= inner]:
            inner.update(fed)
        return inner

    def structure_of(self, vertices: Collection[int]) -> Structure | None:
        """None unless all that enters it comes from the same places, and all that leaves goes to the same."""
        network, inner = self.network, self._with_junctions(vertices)
        entries = {v: tails for v in inner if (tails := frozenset(network.predecessors[v] - inner))}
        exits = {v: heads for v in inner if (heads := frozenset(network.successors[v] - inner))}
        if len(set(entries.values())) != 1 or len(set(exits.values())) != 1 or entries.keys() & network.need.keys():
            return None
        if len(exits) > 1 and network.need.keys() & next(iter(exits.values())):
            return None
        part = network.part(kept := sorted(inner))
        for number, vertex in enumerate(kept, 2):
            if vertex in entries:
                part.connect(START, number)
            if vertex in exits:
                part.connect(number, END)
        return structure_of_part(part, self.names)

    def figure(self, vertices: Collection[int], time: float | None, view: View | None) -> tuple[float, float] | None:
        """Its R and Q at the time, or what the view has under repair; None if it has none."""
        with suppress(RBDError):
            if structure := self.structure_of(vertices):
                evaluator = Evaluator(self.model, structure=structure)
                if not (view and view.repairs):
                    return evaluator.outcome(time)[:2]
                works, fails = view.of_part(evaluator).mean(Snapshot.pair).tolist()
                return works, fails
        return None


def clusters_of(subgraphs: Iterable[Subgraph], depth: int = 1) -> Iterator[tuple[Subgraph, int]]:
    """Each with its depth, after those inside it."""
    for subgraph in subgraphs:
        yield from clusters_of(subgraph.subgraphs, depth + subgraph.is_cluster)
        if subgraph.is_cluster:
            yield subgraph, depth


@dataclass(frozen=True)
class SubsystemFigures:
    """None where it has no figure of its own, or the system cannot fail."""

    reliability: float | None
    unreliability: float | None
    criticality: float | None  # the share of the system's risk that goes if its blocks, but the shared, are perfect


def subdiagram_frames(model: Model) -> dict[str, Subgraph]:
    """By path, outermost first."""
    found = sorted(clusters_of(model.description.subgraphs), key=lambda entry: entry[1])
    return {
        frame.name.removeprefix("cluster_"): frame for frame, _ in found if frame.attributes.get("class") == SUBDIAGRAM
    }


def opened(model: Model, frames: Mapping[str, Subgraph], path: str) -> tuple[dict[str, Subgraph], set[str]]:
    """One subdiagram with those inside it, and its blocks."""
    if path not in frames:
        hint = f"{suggestion(path, frames)}The paths are {listed(frames)}." if frames else "The model has none."
        raise InputError(f"there is no subdiagram {quoted(path)}", hint, file=model.file)
    inner, parts = {id(frame) for frame, _ in clusters_of([frames[path]])}, Subsystems(model)
    return {name: frame for name, frame in frames.items() if id(frame) in inner}, parts.blocks_of(
        parts.vertices_in(frames[path])
    )


def subdiagram_figures(view: View, frames: Mapping[str, Subgraph]) -> dict[str, SubsystemFigures]:
    """The most critical first."""
    if not frames:
        return {}
    model, structure = view.evaluator.model, view.evaluator.structure
    parts, rows, figures = Subsystems(model), [list[int]()], []
    shared = {
        name for name in structure.blocks if str(model.formulas(name).get("shared")).lower() in ("true", "yes", "1")
    }
    for frame in frames.values():
        vertices = parts.vertices_in(frame)
        names = parts.blocks_of(vertices)
        own = names if names <= shared else names - shared
        rows.append([structure.row_of[name] for name in own if name in structure.row_of])
        figures.append(parts.figure(vertices, view.time, view) or (None, None))
    fails, *bettered = view.mean(lambda snapshot: [_fails_without(snapshot, own) for own in rows]).tolist()
    found = [
        SubsystemFigures(figure[0], figure[1], max(0.0, 1 - less / fails) if fails else None)
        for figure, less in zip(figures, bettered)
    ]
    return dict(sorted(zip(frames, found), key=lambda entry: -round(entry[1].criticality or 0, 12)))


def _fails_without(snapshot: Snapshot, rows: list[int]) -> Array:
    """With these blocks perfect."""
    total = np.zeros(snapshot.works.shape[1])
    for cases in snapshot.cases():
        works, fails = cases.works.copy(), cases.fails.copy()
        works[rows], fails[rows] = 1, 0
        total += cases.weighed(snapshot.structure.evaluate(works, fails)[1])
    return total
