"""Whether repaired units fail more or less often as they age.

The fit is the power-law process of Crow (AMSAA), in which a unit has had (t / scale) ** shape failures by the age t,
on average. The test is the Military Handbook test, pooled over the units: see the NIST/SEMATECH e-Handbook of
Statistical Methods, chapter 8.

The two can disagree. The test asks only where each unit's failures lie within its own record. The fit takes all units
to be alike, so it also reads a trend into units of different rates that were watched for different times; and each
record that stops at a failure raises its shape.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array, quiet
from .fits import likelihood_drop

_LEAST_FAILURES = 2  # the law has two parameters
_WIDEST_LOG_SHAPE = 7.0  # a search that passes a shape of about 1,000 or 0.001 has run off


class History(NamedTuple):
    """One repaired unit, which was watched from the age `start` to the age `end`."""

    start: float
    end: float
    failures: list[tuple[float, int]]  # each age at which it failed, in order, and how many times
    ends_by_failure: bool  # its record stops at its last failure, and not at a time chosen beforehand


@dataclass(frozen=True, kw_only=True)
class Trend:
    """The power law that fits the failures of repaired units, and the test of whether their rate is constant."""

    shape: float  # above 1 the rate rises with age, and below 1 it falls
    scale: float
    shape_interval: tuple[float, float]
    latest_age: float
    latest_rate: float  # the fitted rate at that age
    test: str
    statistic: float
    degrees_of_freedom: int
    p_value: float  # two-sided
    direction: str  # "rising" or "falling" if the test rejects a constant rate, and otherwise "none"
    fit_agrees: bool  # the shape's interval says the same as the test


def fit_trend(histories: Sequence[History], confidence: float) -> Trend | None:
    """Return the power-law fit and the test, or None if the failures are too few or too bunched to fit a shape."""
    from scipy import optimize, special

    watched = [history for history in histories if history.end > history.start]
    # A failure at the very start of a record has no logarithm, and says nothing about a change after it.
    failures = [(age, n) for history in watched for age, n in history.failures if age > history.start]
    statistic, freedom = _handbook_statistic(watched)
    if sum(n for _, n in failures) < _LEAST_FAILURES or not freedom:
        return None

    # Ages are taken as shares of the greatest, so that no power of them can overflow.
    latest = max(history.end for history in watched)
    starts = np.array([history.start for history in watched]) / latest
    ends = np.array([history.end for history in watched]) / latest
    total = sum(n for _, n in failures)
    sum_of_logs = math.fsum(n * (math.log(age) - math.log(latest)) for age, n in failures)

    def expected_failures(shape: float) -> float:
        """Return the failures that all the units are expected to have, if the scale is the greatest age."""
        return float((ends**shape - starts**shape).sum())

    def profile(log_shape: float) -> float:
        """Return the log likelihood, less a constant, with the scale that suits this shape best."""
        shape = math.exp(log_shape)
        return float(total * (log_shape - np.log(expected_failures(shape))) + shape * sum_of_logs)

    def bound(far: float) -> float:
        """Return the end of the shape's interval that lies towards the log shape `far`."""
        level = profile(best) - likelihood_drop(confidence)
        if profile(far) >= level:
            return math.inf if far > 0 else 0.0
        return math.exp(optimize.brentq(lambda log_shape: profile(log_shape) - level, best, far))

    with quiet():
        reach = (-_WIDEST_LOG_SHAPE, _WIDEST_LOG_SHAPE)
        best = float(optimize.minimize_scalar(lambda x: -profile(x), bounds=reach, options={"xatol": 1e-10}).x)
        if abs(best) > _WIDEST_LOG_SHAPE - 0.01 or not math.isfinite(profile(best)):
            return None
        shape = math.exp(best)
        scale = latest * float(np.float64(expected_failures(shape) / total) ** (1 / shape))
        interval = (bound(reach[0]), bound(reach[1]))
    if not 0 < scale < math.inf:
        return None

    # Late failures make the statistic small, so its lower tail is the evidence of a rising rate.
    below = float(special.chdtr(freedom, statistic))
    above = float(special.chdtrc(freedom, statistic))
    p_value = min(1.0, 2 * min(below, above))
    direction = "none"
    if p_value < 1 - confidence:
        direction = "rising" if below < above else "falling"
    fitted_direction = "none"
    if not interval[0] <= 1 <= interval[1]:
        fitted_direction = "rising" if shape > 1 else "falling"
    return Trend(
        shape=shape,
        scale=scale,
        shape_interval=interval,
        latest_age=latest,
        latest_rate=shape * total / expected_failures(shape) / latest,
        test="Military Handbook",
        statistic=statistic,
        degrees_of_freedom=freedom,
        p_value=p_value,
        direction=direction,
        fit_agrees=fitted_direction == direction,
    )


def _handbook_statistic(histories: Sequence[History]) -> tuple[float, int]:
    """Return a statistic that follows the χ² law if the rate is constant, and its degrees of freedom.

    At a constant rate a unit's failures lie uniformly over its record. A failure that ends the record
    has no such freedom, so it is not counted.
    """
    statistic = 0.0
    freedom = 0
    for history in histories:
        length = history.end - history.start
        for age, count in history.failures:
            if age > history.start:
                statistic += 2 * count * (math.log(length) - math.log(age - history.start))
                freedom += 2 * count
        if history.ends_by_failure:
            freedom -= 2
    return statistic, freedom


def mean_failures(histories: Sequence[History]) -> tuple[Array, Array]:
    """Return the ages at which units failed, and Nelson's estimate of a unit's mean number of failures up to each."""
    failures = np.array([failure for history in histories for failure in history.failures], float)
    ages, index = np.unique(failures[:, 0], return_inverse=True)
    started = np.searchsorted(np.sort([history.start for history in histories]), ages, side="right")
    ended = np.searchsorted(np.sort([history.end for history in histories]), ages, side="left")
    return ages, np.cumsum(np.bincount(index, failures[:, 1]) / (started - ended))
