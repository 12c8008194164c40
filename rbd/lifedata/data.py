"""From failure records to a life table and fitted laws."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import LimitError, blaming, warn
from ..base.numerics import Array, Pair, quiet
from ..formats import files
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text
from ..markup.result import Result, facts, remarks
from ..model.values import Clock
from .fits import Fit, Sample, fit_laws
from .records import read_failure_data


@dataclass(frozen=True)
class LifeTableRow:
    """The interval after `start`, up to and including `end`."""

    start: float
    end: float
    at_risk: int
    failures: int
    suspensions: int
    survivors: int
    reliability: float  # at `end`
    density: float
    hazard: float | None


class Evidence(NamedTuple):
    """What a plot needs beside the result's own fields."""

    times: Array
    surviving: Array
    grouped: bool
    file: str


@dataclass(frozen=True)
class FailureAnalysis(Result):
    """What `data` returns.

    Attributes:
        count, failures, suspensions: Numbers of units.
        mean, sd: Of the failure times.
        table: The life table, a row for each interval.
        fits: The fitted laws, best first.
        time, reliability: The time asked for, and R then, from the records alone.
        time_unit: If the file names one.
        notes: How the model was understood, and what the answer leaves out.

    Example:
        >>> rbd.data("diagrams/bearing_failures.csv").failures
        15
    """

    count: int
    failures: int
    suspensions: int
    mean: float
    sd: float | None
    table: tuple[LifeTableRow, ...]
    fits: tuple[Fit, ...]
    time: float | None
    reliability: float | None
    time_unit: str | None
    notes: tuple[str, ...]
    _evidence: Evidence = field(repr=False, compare=False)

    def _repr_parts_(self) -> list[Part]:
        unit = f" {self.time_unit}" if self.time_unit else ""
        summary = facts(
            ("Units", f"{self.count:,} ({self.failures:,} failed, {self.suspensions:,} suspended)"),
            ("Mean failure time", number_text(self.mean) + unit),
            ("Standard deviation", number_text(self.sd) + unit * (self.sd is not None)),
            None if self.time is None else (f"Observed R at {number_text(self.time)}", number_text(self.reliability)),
        )
        rows = [
            [number_text(x, 4 if i > 5 else 6) for i, x in enumerate(vars(row).values())] for row in self.table[:200]
        ]
        headings = ("From", "To", "At risk", "Failed", "Suspended", "Survivors", "R", "Density", "Hazard")
        parts: list[Part] = [summary, Table(headings, rows, numeric=range(9))]
        if self.fits:
            timed = self.time is not None
            fits = [
                [
                    fit.life,
                    f"{fit.aic:.2f}",
                    number_text(fit.mttf),
                    "-" if fit.p_value is None else f"{fit.p_value:.3f}",
                ]
                + [number_text(fit.reliability)] * timed
                for fit in self.fits
            ]
            parts.append(Table(["Fit", "AIC", "MTTF", "p-value", *["R"] * timed], fits, numeric=range(1, 5)))
            parts.append(Paragraph(f'Best fit, ready for a diagram: life="{self.fits[0].life}"'))
        return parts + remarks(self.notes)


def evidence_of(analysis: FailureAnalysis) -> Evidence:
    return analysis._evidence


def data(
    path: files.FilePath,
    time: float | str | None = None,
    *,
    bin_width: float | str | None = None,
    encoding: str | None = None,
) -> FailureAnalysis:
    """Make a life table from failure records, and fit the lifetime laws to them.

    Args:
        path: A CSV file of failure times, or of counts per interval.
        time: Also give the reliability at this time.
        bin_width: The width of the life table's intervals.
        encoding: The file's code page, if it is not Unicode.

    Returns:
        The table and the fits, best first.

    Example:
        >>> rbd.data("diagrams/bearing_failures.csv").fits[0].law
        'weibull'
    """
    file = files.display_name(path)
    with blaming(file):
        source = files.read_text(path, encoding)
        records, unit, notes, cautions = read_failure_data(source.text)
        clock = Clock.named(unit or "hours")
        when = None if time is None else float(clock.time(time, "the time"))
        width = None if bin_width is None else float(clock.time(bin_width, "the bin width", or_zero=False))
        sample = Sample(*np.array(records, float).T)
        grouped = not sample.exact[sample.failed].all()
        if grouped and width:
            cautions.append("the bin width is ignored: the file has its own intervals")
        steps = _kaplan_meier(sample)
        table = _life_table(sample, steps, _own_edges(sample) if grouped else _even_edges(sample, width))
    for caution in (*source.warnings, *cautions):
        warn(f"{file}: {caution}")
    times, units = sample.typical[sample.failed], sample.units[sample.failed]
    failures, mean = int(units.sum()), float(np.average(times, weights=units))
    fits = fit_laws(sample, when)
    observed = when is not None and (when <= sample.typical.max() or not steps[1][-1] or when <= steps[0][-1])
    return FailureAnalysis(
        count=sample.size,
        failures=failures,
        suspensions=sample.size - failures,
        mean=mean,
        sd=math.sqrt((times - mean) ** 2 @ units / (failures - 1)) if failures > 1 else None,
        table=table,
        fits=tuple(fits),
        time=when,
        reliability=float(_at(steps, np.array(when))) if observed else None,
        time_unit=unit,
        notes=(*notes, *_caveats(sample, grouped, fits, unit)),
        _evidence=Evidence(*steps, grouped, file),
    )


def _caveats(sample: Sample, grouped: bool, fits: list[Fit], unit: str | None) -> Iterator[str]:
    tests, laws = {fit.test for fit in fits}, {fit.law for fit in fits}
    if grouped:
        yield "the mean takes each failure at the middle of its interval"
    if not sample.failed.all():
        yield "the mean leaves out the suspended units, so it understates the life; the fits include them"
    if "Kolmogorov-Smirnov" in tests:
        yield "p-values are by Kolmogorov-Smirnov; they are too kind, as the laws were fitted to these same data"
    elif "chi-squared" in tests:
        yield "p-values are by chi-squared, with intervals pooled until each expects five failures"
    else:
        yield "no goodness-of-fit test is valid here: there are suspensions, or too few intervals"
    if len(fits) > 1:
        yield "fits are ranked by AIC, lowest first; a gap under 2 tells nothing"
    if "uniform" in laws:
        yield "the uniform law is listed last whatever its AIC: it ends at the extreme failures, which flatters it"
    if sample.units[sample.failed].sum() < 20:
        yield "with fewer than 20 failures, the data say little about which law is right"
    if len(laws - {"uniform"}) < 5:
        yield "laws that are not listed cannot be fitted to these data"
    if unit not in (None, "hours"):
        yield f"the fits are in {unit}, so the diagram needs time_unit={unit}"


def _leaving(sample: Sample) -> Array:
    return np.where(sample.failed, sample.end, sample.start)


def _kaplan_meier(sample: Sample) -> Pair:
    """A unit suspended at a time is still at risk of the failures at that time."""
    times, index = np.unique(_leaving(sample), return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, sample.units)[::-1])[::-1]
    return times, np.cumprod(1 - np.bincount(index, sample.units * sample.failed) / at_risk)


def _at(steps: Pair, t: Array) -> Array:
    return np.append(1, steps[1])[np.searchsorted(steps[0], t, side="right")]


def _own_edges(sample: Sample) -> Array:
    return np.union1d(np.append(0, sample.start), sample.end[sample.failed])


def _even_edges(sample: Sample, width: float | None) -> Array:
    first, last = float(sample.start.min()), float(sample.start.max())
    start = 0.0
    if width is None:  # Sturges's rule, rounded up to 1, 2 or 5 times a power of ten
        rough = ((last - first) or last or 1) / (1 + math.log2(sample.size))
        width = next(w for step in (1, 2, 5, 10) if (w := step * 10.0 ** math.floor(math.log10(rough))) >= rough)
        start = max(0, math.ceil(first / width - 1e-9) - 1) * width
    rows = max(1, math.ceil(min((last - start) / width, 1e18) - 1e-9))
    if rows > limits.TABLE_ROWS:
        raise LimitError(f"the life table would have more than {limits.TABLE_ROWS:,} rows", "Use a wider --bin-width.")
    edges = np.array([float(f"{start + row * width:.15g}") for row in range(rows + 1)])
    edges[-1] = max(edges[-1], last)
    return np.union1d([0.0], edges)


def _life_table(sample: Sample, steps: Pair, edges: Array) -> tuple[LifeTableRow, ...]:
    row = np.maximum(np.searchsorted(edges, _leaving(sample)) - 1, 0)
    failures, gone = (np.bincount(row, sample.units * mask, len(edges) - 1) for mask in (sample.failed, True))
    survivors, reliability = sample.size - np.cumsum(gone), _at(steps, edges[1:])
    before = np.append(1, reliability[:-1])
    density = (before - reliability) / np.diff(edges)
    with quiet():
        hazard = [None if math.isnan(value) else value for value in (density / before).tolist()]
    counts = (column.astype(np.int64).tolist() for column in (survivors + gone, failures, gone - failures, survivors))
    columns = edges[:-1].tolist(), edges[1:].tolist(), *counts, reliability.tolist(), density.tolist(), hazard
    return tuple(LifeTableRow(*values) for values in zip(*columns))
