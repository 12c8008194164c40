"""Hours and failures by group: a constant rate for each row, and one for them all.

The failures in a given time follow Poisson's law, so the intervals are the exact ones from the χ² law. They hold for
no failures too, where the least rate is 0.

A group's exposure is the total time for which all its units (its physical items) ran.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError, quoted
from ..markup.result import ReadOnly
from .fields import Fields
from .fits import Fit


@dataclass(frozen=True, kw_only=True)
class GroupRate:
    """The constant failure rate of one group of units, with its confidence interval."""

    name: str
    exposure: float  # the time that all its units ran, together
    failures: int
    rate: float
    rate_interval: tuple[float, float]
    mttf: float


def group_rate(name: str, exposure: float, failures: int, confidence: float) -> GroupRate:
    """Return the rate of a group that had so many failures in this total time."""
    from scipy import special

    tail = (1 - confidence) / 2
    least = float(special.gammaincinv(failures, tail)) if failures else 0.0
    most = float(special.gammainccinv(failures + 1, tail))
    return GroupRate(
        name=name,
        exposure=exposure,
        failures=failures,
        rate=failures / exposure,
        rate_interval=(least / exposure, most / exposure),
        mttf=exposure / failures if failures else math.inf,
    )


def read_groups(fields: Fields, confidence: float) -> tuple[list[GroupRate], int]:
    """Return the rate of each row, and the number of units; without a column of counts, a row is one unit."""
    if len(fields.table.rows) > limits.RATE_GROUPS:
        raise LimitError(f"it has more than {limits.RATE_GROUPS:,} groups", "Add up the rows of each group.")
    groups: list[GroupRate] = []
    units = 0
    with fields.blaming_rows():
        for row in fields.rows():
            name = fields.text(row, "id") or f"line {row.line}"
            count = fields.count(row, "count") if "count" in fields.roles else 1
            exposure = fields.time(fields.text(row, "exposure"), "exposure") * count
            failures = fields.count(row, "failures")
            if fields.is_total(row):
                _check_total(name, exposure, failures, groups)
                fields.notes.append(f"line {row.line} is the total of the rows above it, so it is left out")
            elif exposure:
                groups.append(group_rate(name, exposure, failures, confidence))
                units += count
            elif failures:
                raise InputError(f"{quoted(name)} has failures, but ran for no time", "Mend this row.")
    if not groups:
        raise InputError("no group ran for any time", "Give the total time for which each group's units ran.")
    if "count" in fields.roles:
        fields.notes.append(f"each row's time is multiplied by its {quoted(fields.heading('count').text)}")
    return groups, units


def _check_total(name: str, exposure: float, failures: int, groups: Sequence[GroupRate]) -> None:
    """Refuse a row that is named as a total, unless it is the sum of the groups above it."""
    same_time = math.isclose(exposure, sum(group.exposure for group in groups), rel_tol=0.01)  # totals get rounded
    if not same_time or failures != sum(group.failures for group in groups):
        raise InputError(
            f"{quoted(name)} looks like a total, but is not the sum of the rows above it", "Remove or rename the row."
        )


def same_rate_p_value(groups: Sequence[GroupRate]) -> float | None:
    """Test that all groups have one rate; return None if there is nothing to compare.

    With one rate, a group's share of the failures is binomial. The least two-sided p-value is multiplied by the number
    of comparisons (Bonferroni), which stays valid for the few failures at which Pearson's χ² does not.
    """
    from scipy import stats

    failures = np.array([group.failures for group in groups], float)
    exposures = np.array([group.exposure for group in groups])
    if len(groups) < 2 or not failures.any():
        return None
    law = stats.binom(failures.sum(), exposures / exposures.sum())
    least = 2 * np.minimum(law.cdf(failures), law.sf(failures - 1)).min()
    # Each group is compared with all the rest. With two groups, those are the same comparison.
    comparisons = 1 if len(groups) == 2 else len(groups)
    return float(min(1, least * comparisons))


def exponential_fit(pooled: GroupRate, time: float | None) -> Fit:
    """Return the pooled rate in the form of a fitted law. The group must have a failure."""
    least, most = pooled.rate_interval
    b10_hazard = -math.log(0.9)  # the cumulative hazard by which a tenth of the units has failed
    log_likelihood = pooled.failures * (math.log(pooled.rate) - 1)
    return Fit(
        law="exponential",
        life=f"exponential(rate={pooled.rate:.6g})",
        parameters=ReadOnly({"rate": pooled.rate}),
        mttf=pooled.mttf,
        b10=b10_hazard * pooled.mttf,
        intervals=ReadOnly(
            {"rate": (least, most), "mttf": (1 / most, 1 / least), "b10": (b10_hazard / most, b10_hazard / least)}
        ),
        log_likelihood=log_likelihood,
        aic=2 - 2 * log_likelihood,
        test=None,
        statistic=None,
        p_value=None,
        reliability=None if time is None else math.exp(-pooled.rate * time),
    )
