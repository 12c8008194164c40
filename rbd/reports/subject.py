"""Hold the system that a report is about, with the analyses that several of its sections share."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..base.errors import RBDError
from ..drawing.labels import user_lines
from ..evaluation.capacity.system import CapacitySystem
from ..markup.result import sentence
from ..measures.capacity import CapacityMeasure, CapacityView
from ..measures.contract import Measure, View
from ..model.description import Subgraph, setting
from ..model.notes import without_advice
from ..plots.plot import title_of
from ..studies.importance import Ranking, rank
from ..studies.subsystems import subdiagram_frames
from ..system import System, evaluator_of
from .contents import Described, Notice, Part, Section
from .wording import names_text

if TYPE_CHECKING:
    from ..structure.phases.mission import MissionStructure
    from ..structure.tree import Structure

_MOST_MEMBERS = 4  # of a common-cause group that are named in its description


class Subject:
    """One system, and what is asked of it.

    `given_time` and `require` are as the user gave them, or None. `time` is what the measure is asked for. It is the
    given time, unless the question is about the long run. The diagram is folded to suit the `page`.
    """

    def __init__(
        self,
        system: System,
        measure: Measure,
        time: float | str | None,
        require: float | str | None,
        *,
        is_long_run: bool,
        page: str,
    ) -> None:
        self.system = system
        self.measure = measure
        self.time = None if is_long_run else time
        self.given_time = time
        self.require = require
        self.page = page
        self.evaluator = evaluator_of(system)
        self.model = self.evaluator.model
        self.mission_time = self.model.time_or_default(time)

    @property
    def structure(self) -> "Structure | MissionStructure":
        """The compiled structure, which for a mission is that of all its phases together."""
        return self.evaluator.mission.structure if self.model.phases else self.evaluator.structure

    @cached_property
    def view(self) -> View | None:
        """The blocks' states behind the figure. They are None if the model lacks data, a time, or a method."""
        try:
            _ = self.evaluator.block_rows.laws  # this raises an error if a block has no data
            view = self.measure.view(self.evaluator, self.time)
            view.outcome()
        except RBDError:
            return None
        return view

    @property
    def is_about_production(self) -> bool:
        """Whether the question is how much the system delivers. Every other one takes it as either up or down."""
        return isinstance(self.measure, CapacityMeasure)

    @cached_property
    def production(self) -> CapacitySystem:
        """The levels of capacity and the losses, for a report that is about production."""
        # Where there is no view, making it again gives the error that says why.
        view = self.view or self.measure.view(self.evaluator, self.time)
        assert isinstance(view, CapacityView)
        return view.system

    @cached_property
    def ranking(self) -> Ranking | None:
        """The blocks in order of their share of the risk, or None if there is no risk to share out."""
        if self.view is None or not self.structure.blocks:
            return None
        return rank(self.view, "share")

    @property
    def risk(self) -> str:
        """The words for what the blocks' shares and the cut sets' probabilities are parts of."""
        assert self.view
        return self.view.measure.failure_title

    @cached_property
    def is_in_percent(self) -> bool:
        """Whether the figure is shown as a percentage, because the model or the requirement is written in those."""
        required = self.model.requirement if self.require is None else self.require
        return self.measure.is_in_percent(self.model) or (bool(self.measure.success_key) and "%" in str(required))

    @property
    def title(self) -> str:
        """The title that the model states, or else its name."""
        return self.model.title_block.title or title_of(self.model)

    @property
    def warnings(self) -> list[str]:
        """The warnings from reading the model, but for those that only concern the command line."""
        return [warning for warning in self.model.warnings if without_advice(warning)]

    @cached_property
    def keys(self) -> dict[str, str]:
        """Each block's key, such as "b3", by which a page's scripts know it. A user's name would need escaping."""
        return {name: f"b{number}" for number, name in enumerate(self.model.blocks)}

    @cached_property
    def subdiagrams(self) -> dict[str, Subgraph]:
        """The frame of each subdiagram, by its full dotted name, outermost first."""
        return subdiagram_frames(self.model)

    def titled(self, block: str) -> str:
        """Return a block's name for a list, in which a common cause could be taken for equipment."""
        if self.model.blocks[block].is_common_cause:
            return f"{self.shown(block)} (common cause)"
        return self.shown(block)

    def described(self, block: str) -> Described:
        """Return a cell with a block's name, and what the block is."""
        if self.model.blocks[block].is_common_cause:
            members = [self.shown(name) for name in self.model.causes[block].strikes]
            return Described(self.shown(block), f"Common cause of {names_text(members, _MOST_MEMBERS)}")
        if whole := self.model.blocks[block].unit_of:
            return Described(self.shown(block), self.described(whole).detail)
        description = self.model.block_documentation(block).description or ""
        # The diagram shows a block's label in place of its name, so the reader needs both.
        label = " ".join(user_lines(setting(self.model.written_attributes(block), "label"), block))
        if label in ("", self.shown(block), description):
            return Described(self.shown(block), description)
        if description:
            return Described(f"{self.shown(block)} ({label})", description)
        return Described(self.shown(block), label)

    def shown(self, block: str) -> str:
        """Return the name by which the reader knows a block."""
        return self.model.shown_names.get(block, block)


class Topic(NamedTuple):
    """A section that a report may have. `parts` makes its contents, and returns none if it has nothing to say."""

    id: str
    title: str
    parts: Callable[[Subject], list[Part]]


def sections_of(subject: Subject, topics: Iterable[Topic]) -> list[Section]:
    """Return a section for each topic that applies. One that cannot be made says why, and the others go on."""
    sections = []
    for topic in topics:
        try:
            parts = topic.parts(subject)
        except RBDError as error:
            # The error's hint is for the model's author, and means nothing to the report's reader.
            parts = [Notice(sentence(f"left out: {error.message}"))]
        if parts:
            sections.append(Section(topic.id, topic.title, parts))
    return sections
