"""Prepare the picture of each phase of a mission.

Every phase is shown on the whole diagram, so that a reader can compare the phases at a glance. It has that phase's
votes and data, and what takes no part in it is greyed. A *place* is a node, or the position of an edge.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ...base.errors import LimitError, listed, quoted
from ...base.runtime import report_progress
from ...evaluation.dependence import ignored_words
from ...evaluation.evaluator import Evaluator
from ...evaluation.model_notes import irrelevant_blocks
from ...markup.numbers import probability_text, reliability_text
from ...model.attributes import ATTRIBUTES
from ...model.description import Attributes, setting
from ...model.model import Model
from ...model.phases.phase import Phase
from ...model.phases.values import by_phase, for_phases
from ...model.vocabulary import canonical
from ...studies.importance import Ranking
from ...studies.phase_places import ways_round
from ...studies.phase_texts import span_text
from ...studies.subsystems import Subsystems, subdiagram_frames
from ..annotations import Annotations, annotate, colour_by_importance
from ..idle import Idle
from ..labels import user_lines
from ..layout import measured
from ..looks import Look, fits_as_graph
from ..rails.collapse import MOST_BOXES
from ..rails.items import Nest
from ..shapes import NODE, Shapes


class PhaseView(NamedTuple):
    """One phase, ready to be drawn."""

    model: Model  # an ordinary model, with the phase's own structure
    whole: Model  # the same, but with everything that the mission has in its drawn network
    annotations: Annotations


class MissionPictures:
    """The annotated views of a mission's phases.

    A `ranking` colours the blocks by their importance for the whole mission, and `spof` marks each phase's own single
    points of failure. `even_boxes` gives each box one size in all the phases, for which they must all be measured.
    """

    def __init__(
        self, evaluator: Evaluator, ranking: Ranking | None = None, *, spof: bool = False, even_boxes: bool = True
    ) -> None:
        self.evaluator = evaluator
        self.mission = evaluator.model
        self.ranking = ranking
        self.spof = spof
        self.even_boxes = even_boxes
        self._views: dict[str, PhaseView] = {}
        self._subsystems = Subsystems(self.mission)
        # The vertex of each node, and of each edge that can fail.
        self._vertices: dict[Any, int] = {**self._subsystems.vertex_of, **self._subsystems.link_vertex}

    def view(self, phase: Phase) -> PhaseView:
        """Return a phase's models and annotations. The caller may add to the annotations."""
        if phase.name not in self._views:
            model = self._with_own_values(self.mission.in_phase(phase.name), phase)
            whole = self._on_whole_diagram(model, phase)
            self._views[phase.name] = PhaseView(model, whole, self._annotations(model, phase))
        return self._views[phase.name]

    @property
    def share_layout(self) -> bool:
        """Whether every phase is drawn as the whole diagram, in one layout."""
        return self._suits_rails

    def look(
        self, phase: Phase, style: str | None, page: str, depth: int | None, *, channels: bool = False
    ) -> tuple[Look, Annotations]:
        """Return how a phase's diagram is laid out, and what is written on it."""
        report_progress(f"laying out the phase {quoted(phase.name)}")
        view = self.view(phase)
        annotations = replace(view.annotations, least_sizes=self._largest_boxes if self.even_boxes else {})
        if self._suits_rails:
            look = Look(view.whole, style, page, depth, channels=channels, votes=self._changing_votes(phase))
            return look, annotations
        if style == "graph" or (style is None and depth is None and not channels and fits_as_graph(view.whole)):
            return Look(view.whole, "graph", page, depth, channels=channels), annotations
        return Look(view.model, style or "rails", page, depth, channels=channels), self.without_idle(phase)

    def without_idle(self, phase: Phase) -> Annotations:
        """Return the annotations for a picture that has only the phase's own structure, and so names the rest."""
        annotations = self.view(phase).annotations
        remarks = list(annotations.remarks)
        for kind in Idle:
            blocks = (self._block_at(place) for place, idle in annotations.idle.items() if idle is kind)
            names = self.mission.shown(dict.fromkeys(filter(None, blocks)))
            if names:
                remarks.append(f"{kind.value} in this phase, and not drawn there: {listed(names)}")
        return replace(annotations, idle={}, remarks=remarks)

    def _block_at(self, place: str | int) -> str | None:
        return self.mission.node_blocks.get(place) if isinstance(place, str) else self.mission.link_blocks.get(place)

    def _with_own_values(self, model: Model, phase: Phase) -> Model:
        """Return a phase's model with only that phase's entry of each value by phase, for its labels.

        The laws stay on the mission clock, so the figures do not change.
        """
        names = [each.name for each in self.mission.phases]

        def own(attributes: Attributes) -> Attributes:
            found = dict(attributes)
            for key, value in attributes.items():
                row = ATTRIBUTES.get(canonical(key))
                entries = by_phase(value) if row and row.by_phase else None
                if entries:
                    found[key] = for_phases(entries, names)[names.index(phase.name)]
            return found

        description = model.description
        nodes = {node: own(attributes) for node, attributes in description.nodes.items()}
        edges = [(tail, head, own(attributes)) for tail, head, attributes in description.edges]
        blocks = {name: block._replace(attributes=own(block.attributes)) for name, block in model.blocks.items()}
        return replace(model, description=replace(description, nodes=nodes, edges=edges), blocks=blocks)

    def _on_whole_diagram(self, model: Model, phase: Phase) -> Model:
        """Return a phase's model with the mission's drawn network, which has the phase's votes."""
        network = replace(self.mission.drawn_network, need=dict(self.mission.drawn_network.need))
        changing = self._changing_votes(phase)
        for vertex, k in changing.items():
            network.need.pop(vertex, None)
            if k > 1:
                network.need[vertex] = k
        # A vote that needs one input in this phase keeps its circle.
        votes = {node: changing[vertex] for node, vertex in self._vertices.items() if vertex in changing}
        return replace(model, drawn_network=network, votes={**model.votes, **votes})

    def _changing_votes(self, phase: Phase) -> dict[int, int]:
        """Return, by vertex, this phase's k of each vote that is not the same in all the phases."""
        phases = self.mission.phases
        nodes = {node for each in phases for node in each.votes}
        changing = (node for node in nodes if len({each.votes.get(node, 1) for each in phases}) > 1)
        return {self._vertices[node]: phase.votes.get(node, 1) for node in changing}

    @cached_property
    def _suits_rails(self) -> bool:
        """Whether rails can show every phase on the whole diagram. They merge plain wires, and so cannot grey one."""
        phases = self.mission.phases
        if any(self._block_at(place) is None for phase in phases for place in phase.absent):
            return False
        votes = self._changing_votes(phases[0])
        return not votes or Nest(self.mission, votes).has_all_votes

    @cached_property
    def _largest_boxes(self) -> dict[str, complex]:
        """The size that each block's node needs in any phase. With those sizes, nothing moves between the phases."""
        nodes = list(self.mission.node_blocks)
        if not 0 < len(nodes) <= MOST_BOXES:  # a larger diagram has closed boxes, and is slow to measure
            return {}
        largest = dict.fromkeys(nodes, 0j)
        for phase in self.mission.phases:
            view = self.view(phase)
            shapes = Shapes(view.whole, view.annotations)
            styles = []
            for node in nodes:
                title = user_lines(setting(self.mission.description.nodes[node], "label"), node)
                inputs = len(self.mission.drawn_network.predecessors[self._vertices[node]])
                styles.append(shapes.at_place(node, NODE | shapes.node(node, title, inputs)))
            for node, size in zip(nodes, measured(styles)):
                largest[node] = complex(max(size.real, largest[node].real), max(size.imag, largest[node].imag))
        return largest

    def _annotations(self, model: Model, phase: Phase) -> Annotations:
        evaluator = Evaluator(model)
        annotations = annotate(evaluator, spof=self.spof, with_caption=False)
        annotations.is_phase = True
        annotations.remarks.clear()  # they advise options that a mission does not have
        annotations.lead = f"Phase {phase.name}, {span_text(phase, model.clock)}"
        annotations.caption = self._captions[phase.name] + annotations.caption
        irrelevant = frozenset(irrelevant_blocks(model, evaluator.structure))
        annotations.idle = self._idle_places(phase, irrelevant)
        annotations.irrelevant = irrelevant.intersection(model.causes)  # the greys say so of the other blocks
        if annotations.values:
            annotations.remarks.append(
                "boxes have this phase's data, and the chance that as many units as this phase needs work at its end, "
                "counting failures from the mission's start"
            )
        if annotations.single_points:
            annotations.remarks.append("the single points of failure are those of this phase")
        if self.ranking:
            colour_by_importance(annotations, self.ranking, self.mission)
            annotations.legend_title += ", whole mission"
            annotations.scores = {name: f"{text} (mission)" for name, text in annotations.scores.items()}
        idle_vertices = {self._vertices[place] for place in annotations.idle if self._block_at(place)}
        own_value = annotations.own_value

        def value_if_whole(vertices: Collection[int]) -> str:
            # A subsystem that is bypassed would otherwise be shown as perfect.
            return own_value(vertices) if idle_vertices.isdisjoint(vertices) else ""

        annotations.own_value = value_if_whole
        return annotations

    def _idle_places(self, phase: Phase, irrelevant: Collection[str]) -> dict[str | int, Idle]:
        places: list[str | int] = [*self.mission.node_blocks, *self.mission.link_blocks]
        idle = {place: Idle.NOT_NEEDED for place in places if self._block_at(place) in irrelevant}
        idle |= {place: Idle.BYPASSED for place in places if place in phase.bypassed}
        for position, path in ways_round(self.mission).items():
            if position not in phase.absent:
                inside = self._subsystems.vertices_in(subdiagram_frames(self.mission)[path])
                idle |= {place: Idle.BYPASSED for place in places if self._vertices[place] in inside}
        edges = enumerate(self.mission.description.edges)
        cut_off = [position for position, edge in edges if not phase.absent.isdisjoint(edge[:2])]
        return idle | dict.fromkeys([*sorted(phase.absent, key=str), *cut_off], Idle.ABSENT)

    @cached_property
    def _captions(self) -> dict[str, str]:
        """The line that gives each phase's figures, or says why there are none."""
        mission = self.mission
        names = [phase.name for phase in mission.phases]
        try:
            if self.evaluator.block_rows.having(lambda block: block.law is None):
                return dict.fromkeys(names, "No reliability yet: some blocks have no data")
            rows = self.evaluator.mission.rows(None)
        except LimitError:
            return dict.fromkeys(names, "The exact reliability is past the limits")
        captions = {}
        failed = 0.0
        for row in rows:
            failed += row.unreliability
            fails = probability_text(row.unreliability, percent=mission.is_in_percent)
            works = reliability_text(row.reliability, failed, percent=mission.is_in_percent)
            text = f"Chance of failing in this phase {fails}; mission R = {works} at the phase's end"
            captions[row.name] = ", ".join(filter(None, (text, ignored_words(mission))))
        return captions
