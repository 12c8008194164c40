"""Fit the lifetime laws by maximum likelihood, with confidence intervals and tests of fit.

`likelihood.py` finds each family's maximum. This module turns that into a `Fit`, and ranks the fits by Akaike's
information criterion: AIC = 2 * (number of parameters) - 2 * (log likelihood), of which less is better.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.numerics import Array, quiet
from ..base.runtime import report_progress
from ..markup.result import ReadOnly
from .sample import Record, Sample

if TYPE_CHECKING:
    from .likelihood import Likelihood

_B10 = 0.1  # the B10 life is the age by which this share of the units has failed
# The likelihood's curvature is measured over this step in the logarithm of the rate.
_STEP = 1e-2
# Intervals of age are pooled until each expects this many units, which is the usual condition for a χ² test.
_LEAST_EXPECTED = 5


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One lifetime law that is fitted to the records, with its intervals and its test of fit."""

    law: str
    life: str  # ready for life="..."
    parameters: Mapping[str, float]
    mttf: float
    b10: float  # the age by which a tenth of the units has failed
    intervals: Mapping[str, tuple[float, float]]  # of each parameter, "mttf" and "b10"
    log_likelihood: float
    aic: float
    test: str | None  # "Kolmogorov-Smirnov" or "chi-squared", where one is valid
    statistic: float | None
    p_value: float | None
    reliability: float | None  # at the time asked for


def fit_laws(sample: Sample, time: float | None, confidence: float) -> list[Fit]:
    """Return the fit of each law whose likelihood has a maximum, best first by AIC.

    The uniform law comes last whatever its AIC: its fit ends at the extreme failures, which flatters it.
    """
    from .likelihood import FAMILIES, Likelihood

    fits = []
    with quiet():
        for family in FAMILIES:
            report_progress(f"fitting the {family.name} law")
            # A failure at time 0 has no density, or an infinite one, under most laws for positive times. So those
            # laws are skipped, except for the exponential, which is the one family without a spread.
            if not family.has_spread and sample.exact.any():
                shifted = _off_zero(sample)
            elif family.in_logs and not sample.end.all():
                continue
            else:
                shifted = sample
            if not shifted.typical.any():
                continue
            likelihood = Likelihood(shifted, family)
            if likelihood.maximise():
                fits.append(_fit_at_maximum(likelihood, time, confidence))
    fits.sort(key=lambda fit: fit.aic)
    is_complete = sample.exact.all() and not sample.entry.any()
    if is_complete and len(sample.units) > 1:
        fits.append(_uniform(sample, time))
    return fits


def _off_zero(sample: Sample) -> Sample:
    """Return the sample with its failures at time 0 moved just past it.

    The exponential law does allow such a failure, but the logarithm of its time must be finite.
    """
    if sample.end.all() or not sample.last:
        return sample
    start, end = (np.where(sample.end == 0, sample.last * 1e-100, times) for times in (sample.start, sample.end))
    return Sample([*map(Record, start, end, sample.units, sample.entry)])


def rate_law(sample: Sample, fits: list[Fit], unit: str | None) -> str | None:
    """Return the uncertainty of a constant failure rate as the text of a gamma law, or None if no rate fits.

    The law's mean is the fitted rate. For exact and suspended times its shape is the number of failures, which makes
    its quantiles the usual χ² bounds. Failures within intervals tell less, so the shape is then the curvature of the
    log likelihood in the logarithm of the rate: the number of exact failures that would tell as much.
    """
    from .likelihood import FAMILIES, Likelihood

    fit = next((fit for fit in fits if fit.law == "exponential"), None)
    if fit is None:
        return None
    shape: float = sample.failures
    if sample.between.any():
        with quiet():
            likelihood = Likelihood(sample, next(family for family in FAMILIES if not family.has_spread))
            below, peak, above = (likelihood(math.log(fit.mttf) + step, 0.0) for step in (-_STEP, 0, _STEP))
        shape = float(f"{(2 * peak - below - above) / _STEP**2:.4g}")
    return gamma_rate(shape, 1 / fit.mttf, unit) if shape > 0 else None


def gamma_rate(shape: float, rate: float, unit: str | None) -> str:
    """Return the text of the gamma law that has this shape, and this rate as its mean."""
    per_unit = f"/{unit}" if unit else ""
    return f"gamma(shape={shape:g}, scale={rate / shape:.6g}{per_unit})"


def likelihood_drop(confidence: float) -> float:
    """Return how far the log likelihood falls from its maximum to the ends of a confidence interval.

    That is half the χ² quantile for one degree of freedom: 1.92 at 95%.
    """
    return NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / 2


def _fit_at_maximum(likelihood: "Likelihood", time: float | None, confidence: float) -> Fit:
    """Return the fit, with its intervals, from a likelihood that has been maximised."""
    family = likelihood.family
    drop = likelihood_drop(confidence)
    parameters = family.parameters(likelihood.location, likelihood.spread)

    # Each parameter depends on the location alone or on the spread alone, so its bounds follow from theirs.
    spreads = likelihood.spread_interval(drop) if family.has_spread else (0.0, 0.0)
    locations = likelihood.interval(lambda _: 0.0, drop)
    ends = [family.parameters(location, spread) for location, spread in zip(locations, spreads)]
    intervals = {}
    for key in parameters:
        low, high = sorted(float(end[key]) for end in ends)
        intervals[key] = (low, high)

    # Each of these gives, from the spread, how far its life lies above the family's location.
    offsets: dict[str, Callable[[float], float]] = {"mttf": family.mean, "b10": partial(family.quantile, _B10)}
    lives = {}
    for key, offset in offsets.items():
        lives[key] = likelihood.unscaled(likelihood.location + offset(likelihood.spread))
        low, high = likelihood.interval(offset, drop)
        intervals[key] = (likelihood.unscaled(low), likelihood.unscaled(high))

    return _tested_fit(
        family.name,
        parameters,
        likelihood.sample,
        lambda times: np.exp(likelihood.log_tails(times)[1]),
        likelihood.peak,
        mttf=lives["mttf"],
        b10=lives["b10"],
        intervals=ReadOnly(intervals),
        reliability=None if time is None else float(np.exp(likelihood.log_tails(time)[0])),
    )


def _uniform(sample: Sample, time: float | None) -> Fit:
    """Return the uniform law from the first failure to the last, for a sample of exact times."""
    low = float(sample.start.min())
    high = float(sample.start.max())

    def failed_by(t: Array | float) -> Array:
        return np.clip((t - low) / (high - low), 0, 1)

    return _tested_fit(
        "uniform",
        {"low": low, "high": high},
        sample,
        failed_by,
        -sample.size * math.log(high - low),
        mttf=(low + high) / 2,
        b10=low + _B10 * (high - low),
        intervals=ReadOnly(),
        reliability=None if time is None else float(1 - failed_by(time)),
    )


def _tested_fit(
    law: str, parameters: dict[str, float], sample: Sample, cdf: Callable[[Array], Array], peak: float, **rest: Any
) -> Fit:
    """Return a law's `Fit`, with its AIC and its test. `peak` is its log likelihood; `rest` has the other fields."""
    test, statistic, p_value = _test_of_fit(sample, cdf, len(parameters)) or (None, None, None)
    arguments = ", ".join(f"{key}={value:.6g}" for key, value in parameters.items())
    return Fit(
        law=law,
        life=f"{law}({arguments})",
        parameters=ReadOnly({key: float(value) for key, value in parameters.items()}),
        log_likelihood=peak,
        aic=2 * len(parameters) - 2 * peak,
        test=test,
        statistic=statistic,
        p_value=p_value,
        **rest,
    )


def _test_of_fit(
    sample: Sample, cdf: Callable[[Array], Array], parameter_count: int
) -> tuple[str, float, float] | None:
    """Return the name, the statistic and the p-value of a test of fit, or None if no test suits the records."""
    if sample.entry.any():
        return None
    if sample.exact.all():
        return _kolmogorov_smirnov(sample, cdf)
    return _chi_squared(sample, cdf, parameter_count)


def _kolmogorov_smirnov(sample: Sample, cdf: Callable[[Array], Array]) -> tuple[str, float, float]:
    """Test exact times by the greatest distance between the share of units that had failed and the law's cdf."""
    from scipy import stats

    share_after = np.cumsum(sample.units) / sample.size
    share_before = np.append(0, share_after[:-1])
    expected = cdf(sample.start)
    distance = float(max((share_after - expected).max(), (expected - share_before).max()))
    return "Kolmogorov-Smirnov", distance, float(stats.kstwo.sf(distance, min(sample.size, 10**7)))


def _chi_squared(
    sample: Sample, cdf: Callable[[Array], Array], parameter_count: int
) -> tuple[str, float, float] | None:
    """Test counts by interval against the law's. Return None if the intervals overlap, or are too few."""
    from scipy import stats

    # A cell is the span of age between two neighbouring edges, and every unit must lie in just one. A cell that no unit
    # lies in still counts: it is evidence too.
    edges = np.unique(np.concatenate([[0, np.inf], sample.start, sample.end, sample.empty_edges]))
    place = np.searchsorted(edges, sample.start)
    if sample.exact.any() or (edges[place + 1] != sample.end).any():
        return None
    observed = np.bincount(place, sample.units, len(edges) - 1)
    expected = sample.size * np.diff(np.concatenate([[0], cdf(edges[1:-1]), [1]]))

    # Neighbouring cells are pooled until each pool expects enough. A pool is its observed and its expected count.
    pools = [np.zeros(2)]
    for cell in np.column_stack([observed, expected]):
        if pools[-1][1] >= _LEAST_EXPECTED:
            pools.append(np.zeros(2))
        pools[-1] += cell
    if pools[-1][1] < _LEAST_EXPECTED and len(pools) > 1:
        remainder = pools.pop()
        pools[-1] += remainder

    freedom = len(pools) - 1 - parameter_count
    if freedom < 1:
        return None
    statistic = float(sum((seen - due) ** 2 / due for seen, due in pools))
    return "chi-squared", statistic, float(stats.chi2.sf(statistic, freedom))
