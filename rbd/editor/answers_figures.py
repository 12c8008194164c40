"""Ask the command for a measure, and choose the figures that the page shows first.

Every figure is a row of the command's own table, so that the page and the command cannot disagree.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..base.errors import RBDError
from ..commands.availability import availability
from ..commands.capacity import capacity
from ..commands.life import mttf
from ..commands.pfd import pfd
from ..commands.solve import solve
from ..markup.document import Paragraph, Table
from ..markup.numbers import probability_text, quantity_text, reliability_text
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure, capitalised
from ..measures.first_failure import REPAIR
from ..measures.pfd import PFD
from ..measures.reliability import RELIABILITY
from ..measures.requirement import Verdict, requirement_notes, verdict_of
from ..model.notes import caution
from ..system import System, evaluator_of, model_of
from .answers_budget import TooSlow, time_limit
from .answers_wording import Json

_MTTF_SECONDS = 0.06  # the MTTF is an extra, and must leave most of the 0.2 s in which a change is to be answered


class Figures(NamedTuple):
    """What a command says about one measure."""

    title: str  # the measure with its time
    value: str
    rows: list[tuple[str, str]]  # the figures that belong right under it
    verdict: Verdict | None
    notes: Sequence[str]
    tables: Sequence[Json] = ()  # all the command's tables
    phases: Json | None = None
    remarks: Sequence[str] = ()  # the command's sentences that are no notes


class _Command(NamedTuple):
    """The command for a measure, and the labels of the rows that the page shows first."""

    run: Callable[[System, str | None], Any]
    labels: tuple[str, ...]


_COMMANDS: dict[Measure, _Command] = {
    RELIABILITY: _Command(solve, ("Top event", "Unreliability", "Certain bounds", "With repair")),
    REPAIR: _Command(partial(solve, repair=True), ("Top event", "Unreliability", "Certain bounds")),
    AVAILABILITY: _Command(availability, ("Unavailability", "Downtime per year", "MTBF")),
    PFD: _Command(pfd, ("Achieved SIL", "SIL band, low demand", "Risk reduction factor")),
    CAPACITY: _Command(capacity, ("Production unavailability", "Chance of meeting it", "Mean capacity")),
}


def figures_of(system: System, measure: Measure, time: str | None) -> Figures:
    """Return the measure's figure, with those that belong to it."""
    if measure not in _COMMANDS or (measure == AVAILABILITY and time is not None):
        return _bare_figures(system, measure, time)
    model = model_of(system)
    command = _COMMANDS[measure]
    result = command.run(system, time)
    parts = result._repr_parts_()
    tables = [part for part in parts if isinstance(part, Table)]
    facts = {str(label): str(value) for label, value in tables[0].rows}
    title = capitalised(measure.title_at(None if measure == AVAILABILITY else result.time, model.clock.unit))
    rows = [(label, facts[label]) for label in command.labels if label in facts]
    if measure == RELIABILITY and result.time is not None and not model.phases:
        rows += _mttf_rows(system)
    has_phases = bool(getattr(result, "phases", ()))
    return Figures(
        title=title,
        value=facts.get(title) or facts[capitalised(measure.title)],
        rows=rows,
        verdict=result._verdict,  # noqa: SLF001
        notes=result.notes,
        tables=[_table(table) for table in tables],
        phases=_phases(tables[1]) if has_phases else None,
        remarks=[str(part.line) for part in parts if isinstance(part, Paragraph)],
    )


def _bare_figures(system: System, measure: Measure, time: str | None) -> Figures:
    """Return a figure that is the first answer of no command, such as the availability at one moment."""
    model = model_of(system)
    outcome = measure.outcome(evaluator_of(system), time)
    verdict = verdict_of(measure, outcome, model)
    percent = verdict.is_in_percent if verdict else measure.is_in_percent(model)
    fails = probability_text(outcome.fails, percent=percent)
    notes = [*model.notes, *measure.view(evaluator_of(system), time).notes(), *requirement_notes(measure, model)]
    if verdict and time is not None:
        notes.append(caution("the verdict is for this one moment, and not for the long run"))
    return Figures(
        title=capitalised(measure.title_at(outcome.time, model.clock.unit)),
        value=reliability_text(outcome.works, outcome.fails, percent=percent) if measure.success_key else fails,
        rows=[(capitalised(measure.failure_title), fails)] if measure.success_key else [],
        verdict=verdict,
        notes=notes,
    )


def _mttf_rows(system: System) -> list[tuple[str, str]]:
    """Return the row of the MTTF, if every block has a lifetime and the mean is quickly found."""
    model = model_of(system)
    if evaluator_of(system).block_rows.having(lambda block: not (block.law and block.law.varies)):
        return []
    try:
        with time_limit(_MTTF_SECONDS):
            mean = mttf(system)
    except (RBDError, TooSlow):
        return []
    return [("MTTF", quantity_text(mean, model.clock.unit))] if math.isfinite(mean) else []


def _table(table: Table) -> Json:
    rows = [[str(cell) for cell in row] for row in table.rows]
    return {"header": table.header and list(table.header), "rows": rows, "numeric": list(table.numeric)}


def _phases(table: Table) -> Json:
    """Return the columns of a mission's table that fit beside the diagram: the phase, its risk and its share."""
    assert table.header
    header, *rows = ([name, fails, share] for name, _, fails, share, _ in (table.header, *table.rows))
    return _table(Table([str(heading) for heading in header], rows, numeric=(1, 2)))
