"""`rbd data`: from failure records to a life table and fitted laws."""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError, blaming, listed, quoted, warn
from ..formats import files
from ..formats.tables.sheet import read_sheet
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text
from ..markup.result import ReadOnly, Result, facts, remarks
from ..model.quantities import values
from ..model.quantities.values import Clock
from .columns import choose_columns
from .fits import Fit, fit_laws, rate_law
from .header import find_header
from .headings import ROLES
from .records import RecordReader
from .sample import Sample
from .survival import Survival, estimate_survival
from .table import LifeTableRow, life_table

_SHOWN_ROWS, _SHOWN_STATUSES = 200, 20
_FEW_FAILURES = 20


class Evidence(NamedTuple):
    """What a plot needs beside the result's own fields."""

    sample: Sample
    survival: Survival
    file: str


@dataclass(frozen=True)
class StatusCount:
    value: str
    meaning: str
    units: int


@dataclass(frozen=True, kw_only=True)
class FailureAnalysis(Result):
    """What `data` returns.

    Attributes:
        count, failures, suspensions: Numbers of units.
        mean, sd: Of the failure times.
        table: The life table, a row for each interval.
        fits: The fitted laws, best first.
        rate_parameter: The constant rate that fits, with its uncertainty, as a law for a named parameter.
        confidence: Of the fits' intervals.
        time, reliability: The time asked for, and R then from the records alone; None where they only bound it.
        reliability_bounds: The least and the most that the records allow then.
        time_unit: If the file names one.
        columns, unused_columns: The heading that was read for each role, and the other headings.
        statuses: Each value in the status column, what it was taken to mean, and how many units have it.
        notes: How the table was understood, and how far to trust the fits.

    Example:
        >>> rbd.data("diagrams/bearing_failures.csv").columns
        {'time': 'hours', 'status': 'status'}
    """

    count: int
    failures: int
    suspensions: int
    mean: float
    sd: float | None
    table: tuple[LifeTableRow, ...]
    fits: tuple[Fit, ...]
    rate_parameter: str | None
    confidence: float
    time: float | None
    reliability: float | None
    reliability_bounds: tuple[float, float] | None
    time_unit: str | None
    columns: Mapping[str, str]
    unused_columns: tuple[str, ...]
    statuses: tuple[StatusCount, ...]
    notes: tuple[str, ...]
    _evidence: Evidence = field(repr=False, compare=False)

    def _repr_parts_(self) -> list[Part]:
        unit = f" {self.time_unit}" if self.time_unit else ""
        statuses = [f"{quoted(s.value)} is {s.meaning} ({s.units:,})" for s in self.statuses[:_SHOWN_STATUSES]]
        observed = number_text(self.reliability)
        if self.reliability is None and self.reliability_bounds:
            observed = "only known to lie between {} and {}".format(*map(number_text, self.reliability_bounds))
        summary = facts(
            ("Columns", ", ".join(f"{role} from {quoted(heading)}" for role, heading in self.columns.items())),
            ("Not used", listed(self.unused_columns, 40)) if self.unused_columns else None,
            ("Status", ", ".join(statuses) + ", ..." * (len(statuses) < len(self.statuses))) if statuses else None,
            ("Units", f"{self.count:,} ({self.failures:,} failed, {self.suspensions:,} suspended)"),
            ("Mean failure time", number_text(self.mean) + unit),
            ("Standard deviation", number_text(self.sd) + unit * (self.sd is not None)),
            None if self.time is None else (f"Observed R at {number_text(self.time)}", observed),
        )
        rows = [
            [
                number_text(x, 4 if i > 5 or (i > 1 and isinstance(x, float)) else 6)
                for i, x in enumerate(vars(row).values())
            ]
            for row in self.table[:_SHOWN_ROWS]
        ]
        more = [f"{len(self.table) - len(rows):,} more rows of the table are listed by --json"] * (
            len(rows) < len(self.table)
        )
        headings = ("From", "To", "At risk", "Failed", "Suspended", "Survivors", "R", "Density", "Hazard")
        return [summary, Table(headings, rows, numeric=range(9)), *self._fit_parts(), *remarks([*more, *self.notes])]

    def _fit_parts(self) -> list[Part]:
        if not self.fits:
            return []
        timed = self.time is not None
        fits = [
            [fit.life, f"{fit.aic:.2f}", number_text(fit.mttf), number_text(fit.b10)]
            + ["-" if fit.p_value is None else f"{fit.p_value:.3f}"]
            + [number_text(fit.reliability)] * timed
            for fit in self.fits
        ]
        intervals = []
        for fit in (fit for fit in self.fits if fit.intervals):
            spans = {
                key: f"{number_text(low, 4)} to {number_text(high, 4)}" for key, (low, high) in fit.intervals.items()
            }
            intervals.append(
                [fit.law, ", ".join(f"{key} {spans[key]}" for key in fit.parameters), spans["mttf"], spans["b10"]]
            )
        return [
            Table(["Fit", "AIC", "MTTF", "B10", "p-value", *["R"] * timed], fits, numeric=range(1, 6)),
            Table([f"{100 * self.confidence:g}% intervals", "Parameters", "MTTF", "B10"], intervals),
            Paragraph(f'Best fit, ready for a diagram: life="{self.fits[0].life}"'),
            *[Paragraph(f'If the rate is constant: parameters="lam={self.rate_parameter}"')]
            * bool(self.rate_parameter),
        ]


def evidence_of(analysis: FailureAnalysis) -> Evidence:
    return analysis._evidence


def data(
    path: files.FilePath,
    time: float | str | None = None,
    *,
    bin_width: float | str | None = None,
    encoding: str | None = None,
    column: Mapping[str, str | None] | Iterable[str] = (),
    failed: str | Iterable[Any] = (),
    until: str | datetime.date | None = None,
    sheet: str | None = None,
    confidence: float | str = 0.95,
) -> FailureAnalysis:
    """Make a life table from failure records, and fit the lifetime laws to them.

    Args:
        path: A CSV or XLSX file of failure times, dates, or counts per interval.
        time: Also give the reliability at this time.
        bin_width: The width of the life table's intervals.
        encoding: The file's code page, if it is not Unicode.
        column: Headings by role, such as {"time": "Run hours"}; None says that no column has the role.
        failed: The status values that mean a failure. All others are then suspensions.
        until: The date up to which units without an end date have run.
        sheet: The sheet of a workbook.
        confidence: Of the fits' intervals.

    Returns:
        How the table was read, the life table, and the fits, best first.

    Example:
        >>> best = rbd.data("diagrams/bearing_failures.csv").fits[0]
        >>> best.law, [round(bound, 2) for bound in best.intervals["shape"]]
        ('weibull', [1.64, 3.93])
    """
    file, given, level = files.display_name(path), _roles(column), float(values.share(confidence, "the confidence"))
    failed = [str(value) for value in ([failed] if isinstance(failed, str | int | float) else failed)]
    with blaming(file):
        source = read_sheet(files.read_bytes(path), encoding, sheet)
        table = find_header(source.rows, [*filter(None, given.values())])
        reading = choose_columns(table, given, failed, dated=until is not None)
        reader = RecordReader(table, reading, source.separator, failed, until)
        sample, clock = Sample(reader.records()), Clock.named(reader.unit or "hours")
        when = None if time is None else float(clock.time(time, "the time"))
        width = None if bin_width is None else float(clock.time(bin_width, "the bin width", or_zero=False))
        survival, settled = estimate_survival(sample)
        rows = life_table(sample, survival, width)
    cautions = [*source.warnings, *reader.warnings]
    cautions += ["the bin width is ignored: the file has its own intervals"] * bool(width and sample.between.any())
    cautions += ["Turnbull's estimate did not quite settle, so the table's last digits are unsure"] * (not settled)
    for caution in cautions:
        warn(f"{file}: {caution}")
    times, units = sample.typical[sample.failed], sample.units[sample.failed]
    mean, fits = float(np.average(times, weights=units)), fit_laws(sample, when, level)
    least, most = (0.0, 1.0) if when is None else map(float, survival.bounds(when))
    statuses = sorted(reader.statuses.counts.items()) if reader.statuses else []
    notes = source.notes + [f"the header is line {table.line}; what stands above it is a title"] * bool(table.titles)
    headings = [
        heading.text if table.line and heading.text else f"column {i}" for i, heading in enumerate(table.headings, 1)
    ]
    return FailureAnalysis(
        count=sample.size,
        failures=sample.failures,
        suspensions=sample.size - sample.failures,
        mean=mean,
        sd=math.sqrt((times - mean) ** 2 @ units / (sample.failures - 1)) if sample.failures > 1 else None,
        table=rows,
        fits=tuple(fits),
        rate_parameter=rate_law(sample, fits, reader.unit),
        confidence=level,
        time=when,
        reliability=most if least == most else None,
        reliability_bounds=None if when is None else (least, most),
        time_unit=reader.unit,
        columns=ReadOnly({role: headings[i] for role, i in reading.roles.items()}),
        unused_columns=tuple(
            text
            for i, text in enumerate(headings)
            if i not in reading.roles.values() and (table.headings[i].text or any(table.cells(i)))
        ),
        statuses=tuple(StatusCount(value, meaning, units) for (value, meaning), units in statuses),
        notes=(*notes, *reader.notes, *_caveats(sample, survival, fits, reader.unit)),
        _evidence=Evidence(sample, survival, file),
    )


def _roles(column: Mapping[str, str | None] | Iterable[str]) -> dict[str, str | None]:
    given: dict[str, str | None] = {}
    texts = [f"{role}={name or ''}" for role, name in column.items()] if isinstance(column, Mapping) else column
    for text in [texts] if isinstance(texts, str) else texts:
        role, equals, heading = str(text).partition("=")
        if not equals:
            raise InputError(f"cannot read --column {quoted(text)}", "Write ROLE=HEADING, as in --column time=Hours.")
        if (role := values.choice(role, "a column's role", ROLES)) in given:
            raise InputError(f"the role {role} is given twice", "Keep one.")
        given[role] = heading or None
    return given


def _caveats(sample: Sample, survival: Survival, fits: list[Fit], unit: str | None) -> Iterator[str]:
    tests, laws = {fit.test for fit in fits}, {fit.law for fit in fits}
    if (survival.failures % 1).any():
        yield "intervals overlap, so the table shares their failures out by Turnbull's estimate"
    if sample.entry.any():
        yield "units count only from their entry, and the table's R is for those that reached the first entry"
    if sample.between.any():
        yield "the mean takes each failure at the middle of its interval"
    if not sample.failed.all():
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
    if len(laws - {"uniform"}) < 5:
        yield "laws that are not listed cannot be fitted to these data: their likelihood has no maximum"
    if unit not in (None, "hours"):
        yield f"the fits are in {unit}, so the diagram needs time_unit={unit}"
