"""`rbd importance`: rank the blocks by how much they matter. `studies/importance.py` computes the measures.

"Measure" has two meanings here. An importance measure, such as Birnbaum's, scores a block. A `Measure` is the system's
figure for which the blocks are scored, such as its reliability or its availability.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from ..base.errors import listed
from ..base.numerics import Array
from ..evaluation.dependence import has_dependence
from ..markup.document import Part, Table
from ..markup.numbers import number_text
from ..markup.result import ReadOnly, Tabular, facts, remarks
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure, capitalised
from ..model.model import Model
from ..model.notes import about
from ..studies.combined_rows import CombinedRow, combined_rows
from ..studies.importance import IMPORTANCES, Ranking, rank
from ..studies.production import notes_on_reading, studied_measure
from ..studies.subsystems import SubsystemFigures, opened, subdiagram_figures, subdiagram_frames
from ..system import System, evaluator_of

# The printed tables are cut at these lengths.
_SHOWN = 40
_SHOWN_SUBSYSTEMS = 20
_MOST_SUBSYSTEMS = 300  # each takes a pass over the whole system
_SHOWN_WEAK_SPOTS = 12
_SHOWN_SINGLE_POINTS = 20
# The other measures would make the table too wide for a terminal. Each is shown when the blocks are ranked by it.
_SHOWN_MEASURES = ("share", "criticality", "birnbaum", "fussell_vesely", "raw", "rrw")
_SHOWN_WITHOUT_CUTS = ("share", "criticality", "improvement", "birnbaum", "raw", "rrw")


class _Default(str):
    """A default value, which can be told from the same text given by the caller."""


_DEFAULT_ORDER = _Default("criticality")


@dataclass(frozen=True, slots=True)
class BlockImportance:
    """One block's importance measures. Q is the system's probability of failure, and a ratio is None if Q is 0.

    For the production availability, Q is the share of the demand that is not delivered. `fussell_vesely` and
    `structural` are then None.

    For a mission in phases, a block is failed if it fails during the mission, at a time drawn from its own law.
    `fussell_vesely` and `structural` are None there too.

    Attributes:
        birnbaum: Q with the block failed, less Q with the block working.
        improvement: The amount by which Q would fall if the block were perfect.
        criticality: The improvement as a fraction of Q.
        fussell_vesely: The probability that some minimal cut set with this block has failed, as a fraction of Q.
        raw: The risk achievement worth: Q with the block failed, divided by Q.
        rrw: The risk reduction worth: Q divided by Q with the block perfect.
        structural: The Birnbaum importance when every block has a reliability of 1/2.
        share: The block's part of Q, with all its copies. Each failed state is split among its failures by Shapley's
            rule, so the shares add up to 1.
    """

    birnbaum: float
    improvement: float
    criticality: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    structural: float | None
    share: float | None = None


class _Rows(Mapping[str, BlockImportance]):
    """The blocks' measures by name, in ranked order.

    A row is made only when it is asked for, since making them all would cost ten times as much as the analysis.
    """

    def __init__(self, names: list[str], measures: Array, order: Array) -> None:
        self._names = names
        self._measures = measures  # a row for each importance measure, and a column for each name
        self._order = order  # the columns to list, most important first

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {self._names[column]: column for column in self._order.tolist()}

    def __getitem__(self, name: str) -> BlockImportance:
        values: list[Any] = [None if math.isnan(x) else x for x in self._measures[:, self._columns[name]].tolist()]
        return BlockImportance(*values)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._order)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True)
class Importance(Tabular):
    """The ranking that `importance` returns.

    Attributes:
        blocks: Each block's measures by name, most important first. Each has the fields `birnbaum`, `improvement`,
            `criticality`, `fussell_vesely`, `raw`, `rrw`, `structural` and `share`.
        subsystems: Each subdiagram's own `reliability`, `unreliability`, `criticality` and `share`, by its path.
        weak_spots: All the blocks in `blocks` that tie for the largest share. There are none if there is no risk.
        single_points_of_failure: The blocks whose failure alone stops the system, in at least one phase if it
            has phases.
        ranked_by: The name of the importance measure that sets the order of `blocks`.
        basis: The system figure for which the blocks are ranked: "reliability", "availability", "pfd" or "capacity".
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> round(rbd.importance(cooling).blocks["valve"].birnbaum, 6)
        0.99
    """

    blocks: Mapping[str, BlockImportance]
    single_points_of_failure: tuple[str, ...]
    ranked_by: str
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _measure: Measure = field(repr=False)
    subsystems: Mapping[str, SubsystemFigures] = field(default_factory=ReadOnly)
    _shown: Mapping[str, str] = field(default_factory=dict, repr=False)
    weak_spots: tuple[str, ...] = ()
    _printed_by: str = field(default="share", repr=False)  # the measure that sets the order of the printed tables
    _printed: tuple[CombinedRow, ...] = field(default=(), repr=False)  # the rows of the printed table
    _stopped_phases: Mapping[str, str] = field(default_factory=dict, repr=False)  # in words, by single point
    _has_phases: bool = field(default=False, repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield "block", *IMPORTANCES
        for name, row in self.blocks.items():
            yield self._shown.get(name, name), *(getattr(row, measure) for measure in IMPORTANCES)

    def _repr_parts_(self) -> list[Part]:
        # A combined row stands for its blocks if every one of them is a single point of failure.
        found = set(self.single_points_of_failure)
        titles = {name: row.title for row in self._printed if found.issuperset(row.blocks) for name in row.blocks}
        entries = dict.fromkeys(
            (titles.get(name, name), self._stopped_phases.get(name)) for name in self.single_points_of_failure
        )
        single_points = [self._shown.get(name, name) for name, _ in entries]
        single_text = listed(single_points, _SHOWN_SINGLE_POINTS) or "none"
        if self._stopped_phases:
            single_text = _by_phases_text(single_points, [phases for _, phases in entries])
        stoppers = "Stop all production" if self._measure == CAPACITY else "Single points of failure"
        summary = facts(
            self._weak_spot_fact(),
            (stoppers, single_text),
            ("Ranked by", f"{IMPORTANCES[self._printed_by]}, for {self._measure.title_at(self.time, self.time_unit)}"),
        )
        parts: list[Part] = []
        hints = []
        if unlisted := len(self.blocks) - sum(len(row.blocks) for row in self._printed):
            hints.append(f"{unlisted:,} more blocks are listed by --json")
        if combined := [row.title for row in self._printed if len(row.blocks) > 1]:
            hints.append(
                f"a row for several units or causes ({listed(combined)}) has the sum of their shares, and the other "
                "measures of the most important one; --json lists each"
            )
        if self.subsystems:
            parts.append(self._subsystem_table())
            hints.append("--within PATH opens a subsystem")
        return [*parts, self._block_table(), summary, *remarks([*hints, *self.notes])]

    def _weak_spot_fact(self) -> tuple[str, str] | None:
        if not self.weak_spots:
            return None
        spots = self.weak_spots
        largest = self.blocks[spots[0]].share
        if self._printed_by == "share" and any(len(row.blocks) > 1 for row in self._printed):
            largest = self._share_of(self._printed[0])
            spots = tuple(row.title for row in self._printed if math.isclose(self._share_of(row) or 0, largest or 0))
        names = listed([self._shown.get(name, name) for name in spots], _SHOWN_WEAK_SPOTS)
        share = f"{_share_text(largest)} of the {self._measure.failure_title}"
        if len(spots) == 1:
            return "Weak spot", f"{names}, with {share}"
        return "Weak spots", f"{names}, each with {share}"

    def _share_of(self, row: CombinedRow) -> float | None:
        shares = [self.blocks[name].share for name in row.blocks]
        return None if None in shares else math.fsum(filter(None, shares))

    def _block_table(self) -> Table:
        measures = list(_SHOWN_WITHOUT_CUTS if self._measure == CAPACITY or self._has_phases else _SHOWN_MEASURES)
        if self._printed_by not in measures:
            measures[-1] = self._printed_by
        rows = []
        for row in self._printed:
            first = self.blocks[row.blocks[0]]
            others = (number_text(getattr(first, measure), 4) for measure in measures[1:])
            rows.append((self._shown.get(row.title, row.title), _share_text(self._share_of(row)), *others))
        headings = ("Block", *(IMPORTANCES[measure] for measure in measures))
        return Table(headings, rows, numeric=range(1, len(headings)))

    def _subsystem_table(self) -> Table:
        measure = self._measure
        success = measure.title if measure.success_key else f"1 - {measure.title}"
        headings = "Subsystem", "Share", capitalised(success), capitalised(measure.failure_title), "Criticality"
        subsystems = list(self.subsystems.items())
        if self._printed_by == "share":
            subsystems.sort(key=lambda entry: -round(entry[1].share or 0, 12))
        rows = [
            (
                path,
                _share_text(own.share),
                number_text(own.reliability, 9),
                number_text(own.unreliability, 4),
                number_text(own.criticality, 4),
            )
            for path, own in subsystems[:_SHOWN_SUBSYSTEMS]
        ]
        if measure == CAPACITY or self._has_phases:  # a subsystem then has no figure of its own
            short_rows = [(path, share, criticality) for path, share, _, _, criticality in rows]
            return Table(("Subsystem", "Share", "Criticality"), short_rows, numeric=(1, 2))
        return Table(headings, rows, numeric=(1, 2, 3, 4))


def _by_phases_text(names: Sequence[str], phases: Sequence[str | None]) -> str:
    """Return single points of failure, with those together that stop the same phases."""
    names_by_phases = defaultdict(list)
    for name, own in zip(names, phases):
        names_by_phases[own].append(name)
    return "; ".join(f"{listed(alike, _SHOWN_SINGLE_POINTS)} in {own}" for own, alike in names_by_phases.items())


def _stopped_phases(model: Model, ranking: Ranking) -> dict[str, str]:
    """Return, in words, the phases that each single point of failure stops."""
    return {
        name: "every phase" if len(phases) == len(model.phases) else ", ".join(phases)
        for name, phases in (ranking.single_point_phases or {}).items()
    }


def _share_text(share: float | None) -> str:
    return number_text(None) if share is None else f"{number_text(100 * share, 3)}%"


def importance(
    system: System,
    time: float | str | None = None,
    *,
    availability: bool = False,
    by: str = _DEFAULT_ORDER,
    fussell_vesely: bool = True,
    within: str | None = None,
    pfd: bool = False,
    shares: bool = True,
    capacity: bool = False,
    demand: Any = None,
    **other_measure: bool,
) -> Importance:
    """Rank the blocks by importance. A block with copies has one row, for the group as a whole.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        availability: Rank the blocks for the availability: in the long run, or at `time` if that is given.
        by: The importance measure to rank by: "birnbaum", "improvement", "criticality", "fussell_vesely", "raw",
            "rrw", "structural" or "share". If none is given, `blocks` is in order of criticality, and the printed table
            is in order of share. With `capacity`, both are in order of share.
        fussell_vesely: Whether to compute the Fussell-Vesely measure, which is slow for large meshed diagrams.
        within: The path of a subdiagram, to list only what is in it. The measures are still for the whole system.
        pfd: Rank the blocks for the PFDavg.
        shares: Whether to compute the shares and the weak spots, which take some tens of passes over the system.
        capacity: Rank the blocks for the production availability: in the long run, or at `time` if that is given.
        demand: With `capacity`, what the system should deliver: a value, a list of loads, or the path of a table.
        other_measure: The keyword that chooses any other measure, set to True.

    Returns:
        Every importance measure of every block, the weak spots, and the single points of failure.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> list(rbd.importance(cooling).blocks)
        ['valve', 'a', 'b']
    """
    evaluator = evaluator_of(system)
    measure = studied_measure(demand, capacity=capacity, availability=availability, pfd=pfd, **other_measure)
    view = measure.ranked_view(evaluator, time)
    frames = subdiagram_frames(evaluator.model)
    inside = None
    if within is not None:
        frames, inside = opened(evaluator.model, frames, within)
        inside |= {evaluator.model.blocks[name].unit_of or name for name in inside}
    ranking = rank(view, by, fussell_vesely=fussell_vesely, shares=shares)
    notes: list[str] = [*view.notes()]
    if has_dependence(evaluator.model, repair=measure.counts_repair):
        notes.append("a measure takes its block as working or as failed, and leaves the others as they are")
    if len(frames) > _MOST_SUBSYSTEMS:
        notes.append(f"only the first {_MOST_SUBSYSTEMS} subsystems are ranked, outermost first")
    share_of = ranking.shares
    printed = ranking
    if by is _DEFAULT_ORDER and not any(map(math.isnan, share_of.values())):
        printed = ranking.ordered_by("share")
        if measure == CAPACITY:
            ranking = printed
    return Importance(
        subsystems=ReadOnly(subdiagram_figures(view, dict(islice(frames.items(), _MOST_SUBSYSTEMS)), share_of)),
        blocks=_Rows(ranking.names, ranking.measures, _columns_inside(ranking, inside)),
        weak_spots=ranking.weak_spots(inside),
        single_points_of_failure=ranking.single_points,
        ranked_by=ranking.by,
        basis=measure.name,
        _measure=measure,
        time=ranking.time,
        time_unit=ranking.time_unit,
        notes=about(measure.name, (*notes_on_reading(measure, evaluator), *ranking.notes, *notes)),
        _shown=evaluator.model.shown_names,
        _printed_by=printed.by,
        _printed=_printed_rows(evaluator.model, printed, inside),
        _stopped_phases=_stopped_phases(evaluator.model, ranking),
        _has_phases=bool(evaluator.model.phases),
    )


def _printed_rows(model: Model, ranking: Ranking, inside: set[str] | None) -> tuple[CombinedRow, ...]:
    """Return the rows of the printed table, in order."""
    columns = _columns_inside(ranking, inside)
    if all(group.is_plain for group in model.cause_groups.values()):
        columns = columns[:_SHOWN]  # no rows are combined, so the rest of a large model need not be looked at
    rows = combined_rows(model, (ranking.names[column] for column in columns))
    if ranking.by == "share" and len(rows) < len(columns):
        shares = ranking.shares
        rows.sort(key=lambda row: -round(math.fsum(shares[name] for name in row.blocks), 12))
    return tuple(rows[:_SHOWN])


def _columns_inside(ranking: Ranking, inside: set[str] | None) -> Array:
    """Return the ranking's order, cut down to the blocks `inside` a subdiagram if one is given."""
    if inside is None:
        return ranking.order
    return ranking.order[[ranking.names[column] in inside for column in ranking.order]]
