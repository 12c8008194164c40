"""Solve several designs under one measure, and set their figures side by side.

A *design* is one of the models that are compared. The first is the baseline, from which each change is taken.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..base.errors import RBDError, blaming, listed, quoted
from ..base.runtime import report_progress
from ..evaluation.dependence import ignored_words
from ..evaluation.evaluator import Evaluator, Outcome
from ..markup.document import Bullets, Paragraph, Part, Table
from ..markup.numbers import as_percent, bounds_text, downtime_text, number_text, plural
from ..markup.result import ReadOnly, Tabular, ratio, remarks
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY, CapacityView
from ..measures.contract import Measure, capitalised
from ..measures.integrity import Integrity, integrity_notes, integrity_of
from ..measures.pfd import NO_CERTIFICATION, PFD, sil_text
from ..measures.reliability import RELIABILITY
from ..measures.requirement import Verdict, requirement_notes, verdict_of
from ..measures.suggested import suggested_measure
from ..model.model import Model
from ..model.notes import Note, NoteKind, about
from ..model.quantities.values import Clock
from .caveats import caveats
from .compared_costs import cost_columns, cost_keys, unlike_price_notes
from .compared_missions import differ_in_length, mission_caveats, unlike_mission_notes
from .design_costs import DesignCosts, design_costs
from .designs import check_units, may_depend_on_time, shared_time, warn_of_other_missions
from .differences import UNRELATED, differences
from .held_demand import measures_of_designs
from .out_of_step import out_of_step_notes
from .production import notes_on_reading, shortage_notes
from .resource_totals import ResourceTotal, resource_columns, resource_totals

_HOURS_PER_YEAR = float(Clock().length_of("years"))
_SAME_FIGURE = 1e-9  # figures that are closer than this share differ only by rounding
_LARGE_CHANGE = 1.5  # from this factor on, a change reads better as a factor than as a percentage
_MOST_LINES = 30  # of differences, which is about a screen; the designs that follow are only named
_MOST_READING_NOTES = 6  # more would bury the notes on what the figures leave out
_MOST_NAMES = 3  # before a note that is about only some of the designs


class Design(NamedTuple):
    """One solved design."""

    name: str
    outcome: Outcome  # the figure that is compared
    keys: Mapping[str, Any]  # its figures, as they stand in its row
    depends_on_time: bool
    notes: list[str]
    verdict: Verdict | None
    integrity: Integrity | None  # the limits on its SIL, if the figure is the PFDavg
    costs: DesignCosts


class Display(NamedTuple):
    """What the text and the plot of a comparison need besides its rows."""

    measure: Measure
    outcomes: tuple[Outcome, ...]
    failure_title: str  # the name of the figure that is compared
    is_top_event: bool
    ignored: str  # such as "without repair", if the figure leaves out data that the models have
    better_options: str  # the options that count those data
    caveats: tuple[str, ...]  # the title of the plot
    is_in_percent: bool
    verdicts: tuple[Verdict | None, ...]
    achieved_texts: tuple[str | None, ...]  # each design's achieved SIL in words, if it has the data
    prices: tuple[frozenset[str], ...]  # the attributes by which each design gives its costs
    resources: tuple[dict[str, ResourceTotal], ...]  # each design's mass and the like
    clock: Clock  # that of the time and of the cost rates
    inputs: tuple[str | None, ...]  # the files that an output must not overwrite

    @property
    def shared_verdict(self) -> Verdict | None:
        """The first design's verdict, if every design is held to the same requirement."""
        requirements = {verdict and verdict.required_text for verdict in self.verdicts}
        return self.verdicts[0] if len(requirements) == 1 else None


@dataclass(frozen=True)
class Comparison(Tabular):
    """The table of designs that `compare` returns.

    Attributes:
        designs: A mapping for each model. It has `name`, and the measure's keys: `reliability` and `unreliability`, or
            `availability` and `unavailability`, or `production_availability` and `production_unavailability`, or
            `pfd_avg` and the band `sil`. A long-run availability adds
            `downtime_per_year`, in hours. Fault trees add `top_event`. `ratio` is the chance of failure over that of
            the first model, and `difference` is that chance less the first's. If any model has a requirement, the
            rows also have `required`, `met` and `margin`, which is the allowed chance of failure over the actual one.
            If any model has data for the achieved SIL, the rows have `sil_achieved`, which is None where it is unknown.
            If any model has costs, the rows have `purchase` and the long-run `cost_rate` for each `time_unit`. Each is
            None where the model has no prices for it, or where it cannot be found.
        met: Whether every design that has a requirement meets it. It is None if none has one.
        compared: The key of the chance of failure from which `ratio` and `difference` are taken.
        differences: For each model after the first, some lines that say how it differs from the first.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        time: The time that holds for all the models, or None for the long run, if no block depends on time, or for
            whole missions in phases that differ in length.
        time_unit: The unit of `time` and of the cost rates.
        notes: Remarks on how the models were understood, and on what the answers leave out.

    Examples:
        >>> found = rbd.compare({"one": rbd.series({"a": 0.5}), "two": rbd.parallel({"a": 0.5, "b": 0.5})})
        >>> found.designs[1]["unreliability"], found.designs[1]["ratio"]
        (0.25, 0.5)
    """

    designs: tuple[Mapping[str, Any], ...]
    met: bool | None
    compared: str
    differences: Mapping[str, tuple[str, ...]]
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _display: Display = field(repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield list(self.designs[0])
        yield from (list(row.values()) for row in self.designs)

    def _repr_parts_(self) -> list[Part]:
        parts: list[Part] = [Paragraph(self._opening()), self._table()]
        verdict = self._display.shared_verdict
        if verdict:
            parts.append(Paragraph(f"Required: {verdict.required_text}."))
        return [*parts, *self._difference_parts(), *remarks(self._shown_notes())]

    def _table(self) -> Table:
        columns = self._columns()
        return Table(list(columns), list(zip(*columns.values())), numeric=range(1, len(columns)))

    def _shown_notes(self) -> list[str]:
        """Return the notes, but only the first few on how the models were read, of which each model may add some."""
        on_reading = [note for note in self.notes if isinstance(note, Note) and note.kind is NoteKind.READING]
        left_out = set(on_reading[_MOST_READING_NOTES:])
        shown = [note for note in self.notes if note not in left_out]
        if left_out:
            shown.append(f"the JSON output has {plural(len(left_out), 'more note')} on how the models were read")
        return shown

    def _opening(self) -> str:
        """Return the line above the table, which says what is compared and what that leaves out."""
        display = self._display
        if display.is_top_event:
            return f"{figure_title(self)}:"
        title = capitalised(display.measure.title_at(self.time, self.time_unit))
        if not display.ignored:
            return f"{title}:"
        return (
            f"{title}, {display.ignored.upper()}. The designs may rank differently once that is counted: "
            f"use {display.better_options}."
        )

    def _columns(self) -> dict[str, list[str]]:
        """Return the cells of each column of the table, by its heading."""
        display = self._display
        measure = display.measure
        rows = self.designs
        texts = [outcome.texts() for outcome in display.outcomes]
        if display.is_in_percent:
            texts = [(as_percent(works), as_percent(fails), nines) for works, fails, nines in texts]
        columns = {"Design": [row["name"] for row in rows]}
        if measure.success_key and not display.is_top_event:
            columns[capitalised(measure.success_key.replace("_", " "))] = [works for works, _, _ in texts]
        columns[capitalised(display.failure_title)] = [fails for _, fails, _ in texts]
        columns["Change"] = change_texts(self)
        if "downtime_per_year" in rows[0]:
            columns["Downtime per year"] = [downtime_text(row["downtime_per_year"]) for row in rows]
        if "sil" in rows[0]:
            columns["SIL band"] = [sil_text(row["sil"]) for row in rows]
        if "sil_achieved" in rows[0]:
            columns["Achieved SIL"] = [_achieved_cell(row, text) for row, text in zip(rows, display.achieved_texts)]
        columns |= cost_columns(rows, display.prices, display.clock)
        columns |= resource_columns(display.resources)
        if any(display.verdicts):
            if not display.shared_verdict:
                columns["Required"] = [verdict.required_text if verdict else "" for verdict in display.verdicts]
            columns["Verdict"] = [verdict.status if verdict else "" for verdict in display.verdicts]
        return columns

    def _difference_parts(self) -> list[Paragraph | Bullets]:
        first = quoted(self.designs[0]["name"])
        parts: list[Paragraph | Bullets] = []
        unrelated = []
        left_out = []
        shown = 0
        for name, lines in self.differences.items():
            if lines == (UNRELATED,):
                unrelated.append(name)
            elif shown > _MOST_LINES:
                left_out.append(name)
            elif lines:
                shown += 1 + len(lines)
                parts += [Paragraph(f"From {first} to {quoted(name)}:"), Bullets(lines)]
            else:
                parts.append(Paragraph(f"{quoted(name)} has the same blocks, data and links as {first}."))
        if left_out:
            parts.append(Paragraph(f"The differences of {listed(left_out, _MOST_NAMES)} are given with --json."))
        if unrelated:
            parts.append(Paragraph(f"Too unlike {first} to list the differences: {listed(unrelated, _MOST_NAMES)}."))
        return parts


def _achieved_cell(row: Mapping[str, Any], text: str | None) -> str:
    """Return a design's achieved SIL in a word or two. The notes say what limits it."""
    if text is None:
        return "no data"
    return "not judged" if row["sil_achieved"] is None else sil_text(row["sil_achieved"])


def display_of(comparison: Comparison) -> Display:
    """Return what a plot needs to know of a comparison."""
    return comparison._display  # noqa: SLF001


def report_parts(comparison: Comparison) -> tuple[Table, list[Paragraph | Bullets]]:
    """Return the table of designs and the account of their differences, for a report."""
    return comparison._table(), comparison._difference_parts()  # noqa: SLF001


def figure_title(comparison: Comparison) -> str:
    """Return the heading of the compared figure, such as "Unreliability at 1000 hours"."""
    display = display_of(comparison)
    title = "probability of the top event" if display.is_top_event else display.measure.failure_title
    return capitalised(title) + display.measure.when_text(comparison.time, comparison.time_unit)


def change_texts(comparison: Comparison) -> list[str]:
    """Return each design's change in the chance of failure, such as "11 times lower". The first has none."""
    first, *others = display_of(comparison).outcomes
    return ["", *(_change_text(first, other) for other in others)]


def _change_text(first: Outcome, other: Outcome) -> str:
    if first.bounds or other.bounds or first.underflows or other.underflows:
        return "not known"
    smaller = min(first.fails, other.fails)
    larger = max(first.fails, other.fails)
    if larger - smaller <= _SAME_FIGURE * larger:
        return "no change"
    direction = "lower" if other.fails < first.fails else "higher"
    if not smaller:
        return direction
    if larger / smaller >= _LARGE_CHANGE:
        factor = float(f"{larger / smaller:.3g}")  # a large factor would otherwise be written with all its digits
        return f"{number_text(factor, 3)} times {direction}"
    return f"{number_text(100 * (larger - smaller) / first.fails, 3)}% {direction}"


def compared(
    models: Mapping[str, Model], measure: Measure, time: Any, require: float | str | None = None
) -> Comparison:
    """Solve each design under the measure, and return the table. `time` is as the user gave it."""
    check_units({name: model for name, model in models.items() if may_depend_on_time(model)}, time)
    # A fault tree's own figure is its top event. Beside a block diagram, only the unreliability is like for like.
    is_top_event = measure is RELIABILITY and all(model.description.fault_tree for model in models.values())
    measures, demand_notes = measures_of_designs(measure, models, time)
    designs: list[Design] = []
    for name, model in models.items():
        report_progress(f"model {len(designs) + 1:,} of {len(models):,}")
        try:
            with blaming(model.file):
                designs.append(_solved(name, model, measures[name], time, require, is_top_event=is_top_event))
        except RBDError as error:
            if error.file is None:
                error.message = f"in {quoted(name)}, {error.message}"
            raise
    first_model, *_ = models.values()
    times = {each.name: (each.outcome.time, models[each.name].clock) for each in designs if each.depends_on_time}
    mission_notes = unlike_mission_notes(models, time)
    if not times or differ_in_length(models, time):
        when, clock = None, first_model.clock
    else:
        when, clock = shared_time(times)
    if measure not in (AVAILABILITY, CAPACITY):  # a fixed availability belongs to no mission
        fixed = {each.name: models[each.name] for each in designs if not each.depends_on_time}
        warn_of_other_missions(fixed, when, clock)
    if any(design.costs.stated for design in designs):
        designs = [_with_costs(design, models[design.name].clock, clock) for design in designs]
    price_notes = unlike_price_notes({design.name: design.costs for design in designs})
    notes = [*mission_notes, *demand_notes, *price_notes, *_merged_notes(designs)]
    if time is not None and not times:
        notes.append("the time makes no difference, since every block has a fixed probability")
    has_downtime = measure is AVAILABILITY and when is None and all(model.clock.is_time for model in models.values())
    is_repair_ignored = not (measure.counts_repair or is_top_event)
    achieved_texts = tuple(each.integrity.achieved_text() if each.integrity else None for each in designs)
    if any(achieved_texts):
        designs = [_with_achieved_sil(design) for design in designs]
    display = Display(
        measure=measure,
        outcomes=tuple(design.outcome for design in designs),
        failure_title="top event" if is_top_event else measure.failure_title.removesuffix(" with repair"),
        is_top_event=is_top_event,
        # "without tests or repair" sorts after "without repair", so `max` picks the words that cover every design.
        ignored=max(map(ignored_words, models.values())) if is_repair_ignored else "",
        better_options=_options_with_repair(models.values()),
        caveats=(
            *caveats(measure, models.values(), [design.outcome for design in designs]),
            *mission_caveats(models, time),
        ),
        is_in_percent=any(map(measure.is_in_percent, models.values())),
        verdicts=tuple(design.verdict for design in designs),
        achieved_texts=achieved_texts,
        prices=tuple(design.costs.stated for design in designs),
        resources=tuple(map(resource_totals, models.values())),
        clock=clock,
        inputs=tuple(file for model in models.values() for file in model.inputs),
    )
    verdicts = [design.verdict for design in designs if design.verdict]
    baseline = designs[0].outcome
    return Comparison(
        designs=tuple(_row(each, baseline, has_downtime=has_downtime, has_verdict=bool(verdicts)) for each in designs),
        met=all(verdict.met for verdict in verdicts) if verdicts else None,
        compared="top_event" if is_top_event else measure.failure_key,
        differences=ReadOnly({name: tuple(differences(first_model, models[name])) for name in list(models)[1:]}),
        basis=measure.name,
        time=when,
        time_unit=clock.unit,
        notes=about(measure.name, notes),
        _display=display,
    )


def _options_with_repair(models: Collection[Model]) -> str:
    """Return the way to count the repairs and tests that the reliability of these models leaves out."""
    if any(model.phases for model in models):
        return "'rbd simulate --repair'"
    return "--pfd" if PFD in map(suggested_measure, models) else "--availability or --repair"


def _solved(
    name: str, model: Model, measure: Measure, time: Any, require: float | str | None, *, is_top_event: bool
) -> Design:
    """Return one design's figures and notes."""
    # Each evaluator is let go after use, so that many large models take no more memory than the largest.
    evaluator = Evaluator(model)
    notes = notes_on_reading(measure, evaluator)
    is_production = measure == CAPACITY
    if is_production or (measure.counts_repair and measure.follows_from_block_states):
        view = measure.view(evaluator, time)  # it also knows how far its states can be trusted
        outcome = view.outcome()
        if isinstance(view, CapacityView):
            notes += shortage_notes(view.system)
        notes += view.notes()
        notes += out_of_step_notes(measure, model, time)
    else:
        outcome = measure.outcome(evaluator, time)
        # The top event does count the repairs and tests that the reliability omits.
        notes += [note for note in measure.notes(model) if not (is_top_event and note.kind is NoteKind.OMISSION)]
    if model.phases:
        notes += evaluator.mission.notes(time)
    keys: dict[str, Any] = {measure.success_key: outcome.works} if measure.success_key else {}
    keys[measure.failure_key] = outcome.fails
    if is_top_event:
        from ..evaluation.top_event import is_unreliability, top_event

        if not is_unreliability(evaluator):
            outcome = top_event(evaluator, outcome.time)
        keys["top_event"] = outcome.fails
    integrity = integrity_of(model, outcome.fails) if measure is PFD else None
    if integrity:
        keys["sil"] = integrity.band
        if not integrity.limits.stages:
            notes.append(Note(NoteKind.ASSUMPTION, NO_CERTIFICATION))
        else:
            if integrity.at_most < integrity.band:
                notes.append(Note(NoteKind.METHOD, f"achieved SIL: {integrity.achieved_text()}"))
            notes += integrity_notes(model, integrity.limits)
    if outcome.bounds and not is_production:  # whose own notes tell bounds from a simulation
        notes.append(f"the {measure.failure_title} is only bounded, {bounds_text(*outcome.bounds)}; the worse is given")
    notes += requirement_notes(measure, model, require)
    verdict = verdict_of(measure, outcome, model, require)
    depends_on_time = may_depend_on_time(model) if is_production else evaluator.block_rows.varies
    return Design(name, outcome, keys, depends_on_time, notes, verdict, integrity, design_costs(evaluator, measure))


def _with_costs(design: Design, own_clock: Clock, clock: Clock) -> Design:
    keys, notes = cost_keys(design.costs, own_clock, clock)
    return design._replace(keys={**design.keys, **keys}, notes=[*design.notes, *design.costs.notes, *notes])


def _with_achieved_sil(design: Design) -> Design:
    assert design.integrity
    return design._replace(keys={**design.keys, "sil_achieved": design.integrity.achieved})


def _row(design: Design, first: Outcome, *, has_downtime: bool, has_verdict: bool) -> Mapping[str, Any]:
    fails = design.outcome.fails
    row = {"name": design.name, **design.keys}
    if has_downtime:
        row["downtime_per_year"] = fails * _HOURS_PER_YEAR
    row["ratio"] = ratio(fails, first.fails)
    row["difference"] = fails - first.fails
    if has_verdict:
        for key in ("required", "met", "margin"):
            row[key] = getattr(design.verdict, key, None)
    return ReadOnly(row)


def _merged_notes(designs: Sequence[Design]) -> list[str]:
    """Return each note once. A note that does not hold for all the designs names those for which it does."""
    holders = defaultdict(list)
    for design in designs:
        for note in dict.fromkeys(design.notes):
            holders[note].append(design.name)
    notes = []
    for note, names in holders.items():
        text = note if len(names) == len(designs) else f"in {listed(names, _MOST_NAMES)}: {note}"
        notes.append(note.reworded(text) if isinstance(note, Note) else text)
    return notes
