"""`rbd data`: from failure records to a life table, rates and fitted laws."""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError, blaming, warn
from ..formats import files
from ..formats.tables.choices import ColumnChoices
from ..formats.tables.sheet import WORKBOOK, read_sheet
from ..laws.named import Normal
from ..markup.numbers import plural
from ..markup.result import ReadOnly
from ..model.quantities import values
from ..model.quantities.values import Clock
from .chooser import Layout
from .exposure import exponential_fit, group_rate, read_groups, same_rate_p_value
from .fields import Fields
from .fits import Fit, fit_laws, gamma_rate, rate_law
from .headings import ROLES
from .histories import Fleet, read_histories
from .layouts import choose_columns
from .outages import read_outages
from .records import RecordReader
from .result import Evidence, FailureAnalysis, StatusCount
from .sample import Record, Sample
from .source import failure_table
from .survival import estimate_survival
from .table import life_table
from .trend import Trend, fit_trend

__all__ = ["FailureAnalysis", "data"]

_FEW_FAILURES = 20  # with fewer, a note says that the data tell the laws apart poorly


class _Question(NamedTuple):
    """What the user asked of the records."""

    file: str
    time: float | None
    bin_width: float | None
    confidence: float


def data(
    path: files.FilePath,
    time: float | str | None = None,
    *,
    bin_width: float | str | None = None,
    encoding: str | None = None,
    column: Mapping[str, str | None] | Iterable[str] = (),
    failed: str | Iterable[Any] = (),
    until: str | float | datetime.date | None = None,
    sheet: str | None = None,
    confidence: float | str = 0.95,
) -> FailureAnalysis:
    """Make a life table from failure records, and fit the lifetime laws to them.

    Args:
        path: A table of lives, inspections, histories of repaired units, hours by group, or outages.
        time: Also give the reliability at this time.
        bin_width: The width of the life table's intervals.
        encoding: The file's code page, if it is not Unicode.
        column: Headings by role, such as {"time": "Run hours"}; None says that no column has the role.
        failed: The status values that mean a failure. All others are then suspensions, which are units that had not
            failed when they were last seen.
        until: The date up to which units without an end date have run; for repaired units, it may be an age.
        sheet: The sheet of a workbook.
        confidence: The confidence level of the fits' intervals.

    Returns:
        How the table was read, the life table, and the fits, best first.

    Examples:
        >>> best = rbd.data("diagrams/bearing_failures.csv").fits[0]
        >>> best.law, [round(bound, 2) for bound in best.intervals["shape"]]
        ('weibull', [1.64, 3.93])
    """
    file = files.display_name(path)
    choices = ColumnChoices(column if isinstance(column, Mapping | str) else list(column))
    level = float(values.share(confidence, "the confidence"))
    failed = [str(value) for value in ([failed] if isinstance(failed, str | int | float) else failed)]
    with blaming(file):
        source = read_sheet(files.read_bytes(path), encoding, sheet)
        table = failure_table(source.rows, choices)
        if source.separator == WORKBOOK:
            table.widen()
        given = choices.apply(table, ROLES, lambda role: role.replace("-", "_").replace(" ", "_"))
        reading = choose_columns(table, given, failed, dated=until is not None)
        fields = RecordReader(table, reading, source.separator, until)
        clock = Clock.named(fields.unit or "hours")
        when = None if time is None else float(clock.time(time, "the time"))
        width = None if bin_width is None else float(clock.time(bin_width, "the bin width", or_zero=False))
        question = _Question(file, when, width, level)
        if reading.layout is Layout.EXPOSURE:
            figures = _rates(fields, question)
        elif reading.layout is Layout.HISTORIES:
            figures = _repairs(fields, read_histories(fields), question)
        elif reading.layout is Layout.OUTAGES:
            figures = _repairs(fields, read_outages(fields), question)
        else:
            figures = _lives(fields, fields.records(), question)
            fields.notes += _caveats(figures["_evidence"], figures["fits"], reading.layout)
            fields.notes += _normal_passed_over(figures["fits"])
            _check_survivors(fields, figures["_evidence"].sample)
    for caution in (*source.warnings, *fields.warnings):
        warn(f"{file}: {caution}")

    notes = list(source.notes)
    if table.titles:
        notes.append(f"the header is line {table.line}; what stands above it is a title")
    notes += fields.notes
    if fields.unit not in (None, "hours"):
        notes.append(f"the fits are in {fields.unit}, so the diagram needs time_unit={fields.unit}")
    statuses = sorted(fields.statuses.counts.items()) if fields.statuses else []
    headings = [
        heading.text if table.line and heading.text else f"column {i}" for i, heading in enumerate(reading.headings, 1)
    ]
    return FailureAnalysis(
        **figures,
        layout=reading.layout.value,
        confidence=level,
        time=when,
        time_unit=fields.unit,
        columns=ReadOnly({role: headings[i] for role, i in reading.roles.items()}),
        unused_columns=tuple(
            text
            for i, text in enumerate(headings)
            if i not in reading.roles.values() and (table.headings[i] or any(table.cells(i)))
        ),
        statuses=tuple(StatusCount(value, meaning, units) for (value, meaning), units in statuses),
        notes=tuple(notes),
    )


def _lives(fields: Fields, records: Sequence[Record], question: _Question) -> dict[str, Any]:
    """Return the arguments of `FailureAnalysis` that follow from a sample of lives."""
    sample = Sample(records)
    survival, settled = estimate_survival(sample)
    rows = life_table(sample, survival, question.bin_width)
    if question.bin_width and sample.between.any():
        fields.warnings.append("the bin width is ignored: the file has its own intervals")
    if not settled:
        fields.warnings.append("Turnbull's estimate did not quite settle, so the table's last digits are unsure")
    times = sample.typical[sample.failed]
    units = sample.units[sample.failed]
    mean = float(np.average(times, weights=units))
    fits = fit_laws(sample, question.time, question.confidence)
    at_zero = int(sample.units[sample.end == 0].sum())
    if at_zero and fits and all(fit.law != "weibull" for fit in fits):
        fields.warnings.append(
            f"with {plural(at_zero, 'failure')} at time 0, the Weibull law cannot be fitted, so the fits that are left "
            "may mislead; remove such rows and count them apart, or give each the short time that it really lasted"
        )
    usable = [fit for fit in fits if not _fails_before_start(fit)]
    least, most = (0.0, 1.0) if question.time is None else map(float, survival.bounds(question.time))
    return {
        "count": sample.size,
        "failures": sample.failures,
        "suspensions": sample.size - sample.failures,
        "mean": mean,
        "sd": math.sqrt((times - mean) ** 2 @ units / (sample.failures - 1)) if sample.failures > 1 else None,
        "table": rows,
        "fits": tuple(fits),
        "diagram": f'life="{usable[0].life}"' if usable else None,
        "rate_parameter": rate_law(sample, fits, fields.unit),
        "reliability": most if least == most else None,
        "reliability_bounds": None if question.time is None else (least, most),
        "_evidence": Evidence(sample, survival, question.file),
    }


def _fails_before_start(fit: Fit) -> bool:
    """Tell whether a fit is a normal law with so much below time zero that a diagram would warn of it."""
    return fit.law == "normal" and Normal(fit.parameters["mean"], fit.parameters["sd"]).caution is not None


def _normal_passed_over(fits: Sequence[Fit]) -> list[str]:
    """Return a note if the best fit is a normal law that is not offered for a diagram."""
    if fits and _fails_before_start(fits[0]):
        return ["the normal law ranks first, but has units fail before time 0, so it is not offered for a diagram"]
    return []


def _check_survivors(fields: Fields, sample: Sample) -> None:
    """Warn of counts of failures by interval that have no survivors, since such tables often leave them out."""
    stated = {*fields.roles, *fields.given} & {"status", "suspensions", "survivors", "at_risk", "inspection"}
    is_counted = bool(fields.roles.keys() & {"failures", "count"}) and not fields.lists
    if stated or not is_counted or not sample.failed.all() or not sample.between.any():
        return
    fields.warnings.append(
        f"the table counts no survivors, so the fits assume that all units failed, {sample.size:,} in all; if others "
        "still worked, add a last row with their number, and a + after its time, as in 1500+; "
        "if none did, give --column suspensions="
    )


def _repairs(fields: Fields, fleet: Fleet, question: _Question) -> dict[str, Any]:
    """Return the arguments of `FailureAnalysis` for repaired units, whose lives are the times between failures."""
    figures = _lives(fields, fleet.records, question)
    mttf = math.fsum(history.end - history.start for history in fleet.histories) / figures["failures"]
    trend = fit_trend(fleet.histories, question.confidence)
    diagram = f'mttf="{_with_unit(mttf, fields.unit)}"'
    at_start = sum(n for history in fleet.histories for age, n in history.failures if age <= history.start)
    if trend and at_start:
        fields.notes.append(f"the trend leaves out {plural(at_start, 'failure')} at the very start of a unit's record")
    if trend is None:
        fields.notes.append("the failures are too few, or too close together, to show a trend")
    elif not trend.fit_agrees:
        fields.warnings.append(_disputed_trend(trend, fleet))
    elif trend.direction != "none":
        latest = _with_unit(1 / trend.latest_rate, fields.unit)
        caution = (
            f"the failure rate is {trend.direction} (p-value {trend.p_value:.2g}), so the mean time between failures "
            f'and the fits hold only for the past; at the latest rate, mttf="{latest}"'
        )
        if fleet.from_new:
            caution += f'; a new unit first fails by life="weibull(shape={trend.shape:.6g}, scale={trend.scale:.6g})"'
        fields.warnings.append(caution)
    if fleet.downtimes:
        mttr = math.fsum(fleet.downtimes) / len(fleet.downtimes)
        figures |= {"mttr": mttr, "availability": mttf / (mttf + mttr)}
        if mttr:
            diagram += f' mttr="{_with_unit(mttr, fields.unit)}"'
    fields.notes.append(
        "the fits are to the times between failures; all but the exponential take a repair to renew a unit"
    )
    if figures["failures"] < _FEW_FAILURES:
        fields.notes.append(f"with fewer than {_FEW_FAILURES} failures, the data say little about a trend or a law")
    evidence = figures["_evidence"]._replace(histories=fleet.histories)
    return figures | {"count": len(fleet.histories), "trend": trend, "diagram": diagram, "_evidence": evidence}


def _disputed_trend(trend: Trend, fleet: Fleet) -> str:
    """Say why the test and the power law may disagree, and which to go by."""
    causes = []
    if len(fleet.histories) > 1:
        causes.append("units that differ in their rates")
    if any(history.ends_by_failure for history in fleet.histories):
        causes.append("records that stop at a failure")
    causes = causes or ["few failures, or a rate that follows no power law"]
    verdict = "no change of rate" if trend.direction == "none" else f"a {trend.direction} rate"
    least, most = trend.shape_interval
    return (
        f"the trend is in doubt: the test, which looks within each unit's record, shows {verdict} (p-value "
        f"{trend.p_value:.2g}), but the power law's shape is {least:.3g} to {most:.3g}, where 1 is a constant rate. "
        f"The power law can be misled by {', or by '.join(causes)}, so do not rely on it or on its latest rate"
    )


def _rates(fields: Fields, question: _Question) -> dict[str, Any]:
    """Return the arguments of `FailureAnalysis` for hours and failures by group."""
    if fields.until is not None or question.bin_width is not None:
        raise InputError("--until and --bin-width are not for hours and failures by group", "Leave them out.")
    groups, units = read_groups(fields, question.confidence)
    failures = sum(group.failures for group in groups)
    pooled = group_rate("all together", math.fsum(group.exposure for group in groups), failures, question.confidence)
    p_value = same_rate_p_value(groups)
    if p_value is not None and p_value < 1 - question.confidence:
        fields.warnings.append(
            f"the groups' rates differ (p-value {p_value:.2g}), so the pooled rate is only that of this mix of them"
        )
    if not failures:
        fields.warnings.append("nothing failed, so the line for a diagram has the highest rate in the interval")
    fields.notes.append("total times show nothing of wear, so the rate is taken to be constant")
    mttf = pooled.mttf if failures else 1 / pooled.rate_interval[1]
    return {
        "count": units,
        "failures": failures,
        "suspensions": 0,
        "mean": pooled.mttf,
        "sd": None,
        "table": (),
        "fits": (exponential_fit(pooled, question.time),) if failures else (),
        "diagram": f'mttf="{_with_unit(mttf, fields.unit)}"',
        "rate_parameter": gamma_rate(failures, pooled.rate, fields.unit) if failures else None,
        "reliability": None,
        "reliability_bounds": None,
        "groups": tuple(groups),
        "pooled": pooled,
        "same_rate_p_value": p_value,
        "_evidence": Evidence(None, None, question.file),
    }


def _with_unit(time: float, unit: str | None) -> str:
    """Return a time as text. With its unit, it is right in a diagram of any time_unit."""
    return f"{time:.6g} {unit}" if unit else f"{time:.6g}"


def _caveats(evidence: Evidence, fits: Sequence[Fit], layout: Layout) -> Iterator[str]:
    """Yield the notes that say how far to trust the life table and the fits."""
    sample, survival = evidence.lives()
    tests = {fit.test for fit in fits}
    laws = {fit.law for fit in fits}
    # A count of failures is fractional only where it was shared among intervals.
    if (survival.failures % 1).any():
        yield "intervals overlap, so the table shares their failures out by Turnbull's estimate"
    if sample.entry.any():
        yield "units count only from their entry, and the table's R is for those that reached the first entry"
    if sample.between.any() and layout is Layout.LIVES:
        yield "the mean takes each failure at the middle of its interval"
    if not sample.failed.all() and layout is Layout.LIVES:
        yield "the mean leaves out the suspended units, so it understates the life; the fits include them"
    if "Kolmogorov-Smirnov" in tests:
        yield "p-values are by Kolmogorov-Smirnov; they are too kind, as the laws were fitted to these same data"
    elif "chi-squared" in tests:
        yield "p-values are by chi-squared, with intervals pooled until each expects five failures"
    else:
        yield "no test of fit is valid here: there are suspensions or late entries, or too few separate intervals"
    if len(fits) > 1:
        yield "fits are ranked by AIC, lowest first; a gap under 2 tells nothing"
    if "uniform" in laws:
        yield "the uniform law is listed last whatever its AIC: it ends at the extreme failures, which flatters it"
    if sample.failures < _FEW_FAILURES:
        yield f"with fewer than {_FEW_FAILURES} failures, the data say little about which law is right"
    # Five laws are tried beside the uniform one: those of `likelihood.FAMILIES`.
    if len(laws - {"uniform"}) < 5:
        yield "laws that are not listed cannot be fitted to these data: their likelihood has no maximum"
