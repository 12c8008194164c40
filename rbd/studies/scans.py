"""Solve a system at each of several values of one variable, and tabulate the results."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any

from ..base import limits
from ..base.errors import InputError, LimitError, RBDError, quoted, warn
from ..base.runtime import report_progress
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import bounds_text, number_text, per, probability_text, reliability_text
from ..markup.result import ReadOnly, Tabular, remarks
from ..measures.capacity import CAPACITY, CapacityMeasure
from ..measures.contract import Measure, capitalised
from ..model import vocabulary
from ..model.notes import Note, about, caution
from ..model.quantities.flows import PERCENT, read_flow
from ..model.quantities.values import whole
from .by_phase import mission_time_notes
from .caveats import caveats
from .held_demand import with_demand_held
from .out_of_step import out_of_step_notes
from .production import too_small_notes
from .variable import Variable
from .varied_flows import flow_text, rounded

_STEPS = 11  # the default number of values, which divides a range into tenths
_MOST_NAMED_VALUES = 6  # in a caution; more would hide what it says


@dataclass(frozen=True)
class Scan(Tabular):
    """The table of results that `scan` returns.

    Attributes:
        rows: A mapping for each value. It has the key `value`, where a time or a rate is in the model's time unit, and
            the measure's keys: `reliability` and `unreliability`, or `availability` and `unavailability`, or `pfd_avg`,
            or `production_availability` and `production_unavailability`. A capacity of 50% has the value 0.5.
        parameter: The name of what was varied.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        time: The mission time, or None if no block depends on time or the time differs between the rows.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.

    Examples:
        >>> rbd.scan(rbd.series({"a": 0.9, "b": 0.5}), "a.reliability", [0.5, 1]).rows[0]["reliability"]
        0.25
    """

    rows: tuple[Mapping[str, float], ...]
    parameter: str
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _measure: Measure = field(repr=False)
    _unit: str = field(repr=False)  # the unit of the varied values; empty unless they are times or rates
    _inputs: Sequence[str | None] = field(repr=False)
    _is_in_percent: bool = field(default=False, repr=False)
    _are_percentages: bool = field(default=False, repr=False)  # whether the values are shares of the demand
    _caveats: tuple[str, ...] = field(default=(), repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield list(self.rows[0])
        yield from (list(row.values()) for row in self.rows)

    def _repr_parts_(self) -> list[Part]:
        measure = self._measure
        titles = [capitalised(measure.success_key.replace("_", " "))] if measure.success_key else []
        titles.append(
            capitalised(measure.failure_key.replace("_", " ") if measure.success_key else measure.failure_title)
        )
        percent = self._is_in_percent
        rows = []
        # `works` holds one probability, or none for a measure that quotes only the chance of failure.
        for value, *works, fails in (row.values() for row in self.rows):
            successes = [reliability_text(up, fails, percent=percent) for up in works]
            value_text = number_text(100 * value) + PERCENT if self._are_percentages else number_text(value)
            rows.append([value_text, *successes, probability_text(fails, percent=percent)])
        table = Table([value_title(self), *titles], rows, numeric=range(3))
        return [Paragraph(f"{figure_title(self)}, by {self.parameter}:"), table, *remarks(self.notes)]


def figure_title(scan: Scan) -> str:
    """Return the heading of the scanned figure, such as "Unreliability at 1000 hours"."""
    return scan._measure.failure_heading(scan.time, scan.time_unit)  # noqa: SLF001


def value_title(scan: Scan) -> str:
    """Return the heading of the varied value, with its unit if that is known."""
    return f"{scan.parameter} ({scan._unit})" if scan._unit else scan.parameter  # noqa: SLF001


def is_in_percent(scan: Scan) -> bool:
    """Tell whether the scanned figure is shown as a percentage."""
    return scan._is_in_percent  # noqa: SLF001


def are_percentages(scan: Scan) -> bool:
    """Tell whether the varied values are shown as percentages."""
    return scan._are_percentages  # noqa: SLF001


def caveats_of(scan: Scan) -> tuple[str, ...]:
    """Return the lines that the title of the plot must have."""
    return scan._caveats  # noqa: SLF001


def inputs_of(scan: Scan) -> Sequence[str | None]:
    """Return the files that the scanned model was read from, which an output must not overwrite."""
    return scan._inputs  # noqa: SLF001


def _check_count(count: int) -> None:
    if count > limits.SCAN_VALUES:
        raise LimitError(f"a scan may have at most {limits.SCAN_VALUES:,} values", "Take larger steps.")
    if not count:
        raise InputError("there are no values to scan", "Give --values a,b,c.")


def _read(variable: Variable, value: Any, what: str) -> tuple[Fraction, float, str | None]:
    """Return a value's amount, its power of time (1 for a time, -1 for a rate), and its label if it is a flow.

    A capacity that is a bare number is in the unit of the model's others.
    """
    if variable.key in vocabulary.FLOWS:
        flow = read_flow(value, "demand" if variable.is_demand else "capacity")
        own_label = variable.flow_label
        return flow.amount, 0, flow.label or (None if own_label == PERCENT else own_label)
    amount, power = variable.model.clock.quantity(value, what)
    return amount, power, PERCENT if variable.is_flow and PERCENT in str(value) else None


def _label_notes(variable: Variable, labels: set[str | None]) -> list[Note]:
    """Refuse flows that one column cannot show, and return a caution if percentages may have been meant."""
    if len(labels) > 1:
        raise InputError("the values have unlike units", "Give them all as percentages, or all as numbers.")
    if variable.is_flow and labels == {None} and variable.flow_label == PERCENT:
        return [caution(f"the values have no % sign, so they are amounts, although {variable.name} is a percentage")]
    return []


def spaced(variable: Variable, start: Any, stop: Any, steps: Any, *, log: bool) -> list[str]:
    """Return values from `start` to `stop`, both included, as texts with their unit. A count gets whole numbers."""
    low, low_power, low_label = _read(variable, start, "an end of the scan")
    high, high_power, high_label = _read(variable, stop, "an end of the scan")
    count = _STEPS if steps is None else whole(steps, "the steps", 2)
    _check_count(count)
    # An end of 0 needs no unit.
    if (low_power, low_label) != (high_power, high_label) and low and high:
        raise InputError("the two ends of the scan have unlike units", "Give a unit to both, or to neither.")
    if log and min(low, high) <= 0:
        raise InputError("equal ratios need both ends above 0", "Leave out --log.")
    if variable.is_count and steps is None and not log:
        count = max(2, round(abs(high - low)) + 1)
        _check_count(count)
    shares = [Fraction(step, count - 1) for step in range(count)]
    if log:
        # Rounding to 13 digits removes the noise of the powers, so that round values stay round.
        amounts = [Fraction(f"{float(low) ** float(1 - s) * float(high) ** float(s):.13g}") for s in shares]
    else:
        amounts = [low + (high - low) * share for share in shares]
    if variable.is_count:
        amounts = list(dict.fromkeys(Fraction(round(amount)) for amount in amounts))
    elif variable.is_flow and not variable.power:
        least = min(filter(None, (low, high)), default=1)
        inner = [rounded(amount, least) for amount in amounts[1:-1]]
        return [flow_text(amount, low_label if low else high_label) for amount in (low, *inner, high)]
    return [variable.text_of(amount, low_power or high_power) for amount in amounts]


def _unit_text(time_unit: str, powers: set[float]) -> str:
    """Return the unit of values that have these powers of time, or "" if they are neither times nor rates."""
    if 1 in powers:
        return time_unit
    return per(time_unit) if -1 in powers else ""


def _measure_for(variable: Variable, measure: Measure, time: Any) -> tuple[Measure, list[Note]]:
    """Return the measure with its demand held, unless that is what is scanned, and any notes on the demand."""
    if not variable.is_demand:
        return with_demand_held(measure, variable.evaluator, time, variable.attributes)
    if isinstance(measure, CapacityMeasure) and measure.demand is not None:
        raise InputError("the demand cannot be both given and varied", "Leave out --demand.")
    return measure, []


def _where_text(variable: Variable, values: Sequence[str], count: int) -> str:
    """Return the words that tie a note to some of the `count` values that were scanned."""
    if len(values) == count:
        return f"with every value of {variable.name}"
    text = f"with {variable.name} = {', '.join(values[:_MOST_NAMED_VALUES])}"
    if len(values) > _MOST_NAMED_VALUES:
        text += f" and {len(values) - _MOST_NAMED_VALUES:,} more"
    return text


def _drift_notes(variable: Variable, drifts: list[tuple[str, Note]], count: int) -> list[Note]:
    """Return one caution for all the values at which the dates are out of step. `count` values were scanned."""
    if not drifts:
        return []
    _, note = drifts[0]
    where = _where_text(variable, [value for value, _ in drifts], count)
    return [note.reworded(f"{where}, {note}")]


def _shortage_notes(variable: Variable, shortages: list[tuple[str, Note]], count: int) -> list[Note]:
    """Return one caution for all the values at which the system is too small. `count` values were scanned."""
    if not shortages:
        return []
    first_value, note = shortages[0]
    where = _where_text(variable, [value for value, _ in shortages], count)
    if all(other == note for _, other in shortages):
        return [note.reworded(f"{where}, {note}")]
    return [note.reworded(f"{where}, the system is too small: at {first_value}, {note}")]


def scanned(variable: Variable, values: Iterable[Any], measure: Measure, time: Any, notes: Iterable[str]) -> Scan:
    """Solve the system at each value, and return the table. `notes` go before the scan's own notes."""
    model = variable.model
    given = [*islice(values, limits.SCAN_VALUES + 1)]
    _check_count(len(given))
    measure, demand_notes = _measure_for(variable, measure, time)
    labels = set()
    outcomes = []
    shortages: list[tuple[str, Note]] = []
    drifts: list[tuple[str, Note]] = []
    powers = {variable.power}
    rows: list[Mapping[str, float]] = []
    for value in given:
        report_progress(f"value {len(rows) + 1:,} of {len(given):,}")
        try:
            is_never = any(vocabulary.is_never(key, value) for key in variable.attributes)
            # An infinite time is given to the model as it stands, so the amount 0 only holds its place.
            amount, power, label = (Fraction(0), 1.0, None) if is_never else _read(variable, value, "the value")
            if variable.is_demand:
                # The model stays as it is, since a new design demand would also resize capacities in percent.
                evaluator = variable.evaluator
                asked: Measure = CAPACITY.with_demand(flow_text(amount, label))
            else:
                evaluator = variable.at(flow_text(amount, label) if variable.key in vocabulary.FLOWS else value)
                asked = measure
            outcome = asked.outcome(evaluator, time)
            shortages += [(str(value), note) for note in too_small_notes(asked, evaluator, time)]
            drifts += [(str(value), note) for note in out_of_step_notes(asked, evaluator.model, time)]
        except RBDError as error:
            error.message = f"with {variable.name} = {quoted(value)}, {error.message}"
            raise
        variable.warn_of(evaluator.model)
        if outcome.bounds:
            how = "only simulated, with the 95% interval" if outcome.is_simulated else "only bounded"
            bounds = bounds_text(*outcome.bounds)
            warn(f"with {variable.name} = {value}, the {measure.failure_title} is {how}: {bounds}")
        if amount:  # nothing is the same amount in every unit
            labels.add(label)
        outcomes.append(outcome)
        powers.add(power)
        row = {"value": math.inf if is_never else float(amount)}
        if measure.success_key:
            row[measure.success_key] = outcome.works
        rows.append(ReadOnly(row | {measure.failure_key: outcome.fails}))
    own_notes = [
        *_shortage_notes(variable, shortages, len(given)),
        *_drift_notes(variable, drifts, len(given)),
        *variable.notes,
        *_label_notes(variable, labels),
        *demand_notes,
        *mission_time_notes(variable.evaluator, time, variable.attributes),
    ]
    label = next(iter(labels), None)
    times = {outcome.time for outcome in outcomes}
    return Scan(
        rows=tuple(rows),
        parameter=variable.name,
        basis=measure.name,
        time=times.pop() if len(times) == 1 else None,
        time_unit=model.clock.unit,
        notes=about(measure.name, (*notes, *own_notes, *measure.notes(model))),
        _measure=measure,
        _unit=_unit_text(model.clock.unit, powers) if label in (None, PERCENT) else str(label),
        _are_percentages=label == PERCENT,
        _inputs=model.inputs,
        _is_in_percent=measure.is_in_percent(model),
        _caveats=caveats(measure, [model], outcomes),
    )
