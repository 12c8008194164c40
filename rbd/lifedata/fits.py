"""Lifetime laws fitted by maximum likelihood, with their intervals and tests of fit."""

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

_B10 = 0.1
_STEP = 1e-2  # in the logarithm of the rate, for the likelihood's curvature
_LEAST_EXPECTED = 5  # failures in a cell, the usual condition for χ²


@dataclass(frozen=True, kw_only=True)
class Fit:
    law: str
    life: str  # ready for life="..."
    parameters: Mapping[str, float]
    mttf: float
    b10: float
    intervals: Mapping[str, tuple[float, float]]  # of each parameter, "mttf" and "b10"
    log_likelihood: float
    aic: float
    test: str | None  # "Kolmogorov-Smirnov" or "chi-squared", where one is valid
    statistic: float | None
    p_value: float | None
    reliability: float | None  # at the time asked for


def fit_laws(sample: Sample, time: float | None, confidence: float) -> list[Fit]:
    """Best first by AIC. The uniform law comes last: its fit ends at the extreme failures, which flatters it."""
    from .likelihood import FAMILIES, Likelihood

    fits = []
    with quiet():
        for family in FAMILIES:
            report_progress(f"fitting the {family.name} law")
            # A failure at time 0 has no density, or an infinite one, under the laws that live above zero.
            if not family.has_spread and sample.exact.any():
                shifted = _off_zero(sample)
            elif family.in_logs and not sample.end.all():
                continue
            else:
                shifted = sample
            if shifted.typical.any() and (likelihood := Likelihood(shifted, family)).maximise():
                fits.append(_fitted(likelihood, time, confidence))
    fits.sort(key=lambda fit: fit.aic)
    plain = sample.exact.all() and not sample.entry.any() and len(sample.units) > 1
    return [*fits, _uniform(sample, time)] if plain else fits


def _off_zero(sample: Sample) -> Sample:
    """The exponential law does allow a failure at time 0, but its logarithm must be finite."""
    if sample.end.all() or not sample.last:
        return sample
    start, end = (np.where(sample.end == 0, sample.last * 1e-100, times) for times in (sample.start, sample.end))
    return Sample([*map(Record, start, end, sample.units, sample.entry)])


def rate_law(sample: Sample, fits: list[Fit], unit: str | None) -> str | None:
    """A gamma law with the fitted rate as its mean, and as its shape the failures' worth of information.

    For exact and suspended times, that is the number of failures, and the quantiles are the usual χ² bounds.
    """
    from .likelihood import FAMILIES, Likelihood

    if not (fit := next((fit for fit in fits if fit.law == "exponential"), None)):
        return None
    shape: float = sample.failures
    if sample.between.any():
        with quiet():
            likelihood = Likelihood(sample, next(family for family in FAMILIES if not family.has_spread))
            below, peak, above = (likelihood(math.log(fit.mttf) + step, 0.0) for step in (-_STEP, 0, _STEP))
        shape = float(f"{(2 * peak - below - above) / _STEP**2:.4g}")
    return gamma_rate(shape, 1 / fit.mttf, unit) if shape > 0 else None


def gamma_rate(shape: float, rate: float, unit: str | None) -> str:
    return f"gamma(shape={shape:g}, scale={rate / shape:.6g}{f'/{unit}' if unit else ''})"


def likelihood_drop(confidence: float) -> float:
    """Half the χ² quantile for one degree of freedom."""
    return NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / 2


def _fitted(likelihood: "Likelihood", time: float | None, confidence: float) -> Fit:
    family, location, spread = likelihood.family, likelihood.location, likelihood.spread
    drop, parameters = likelihood_drop(confidence), family.parameters(location, spread)
    spreads = likelihood.spread_interval(drop) if family.has_spread else (0.0, 0.0)
    ends = [*map(family.parameters, likelihood.interval(lambda _: 0.0, drop), spreads)]
    intervals = {key: sorted(float(end[key]) for end in ends) for key in parameters}
    offsets: dict[str, Callable[[float], float]] = {"mttf": family.mean, "b10": partial(family.quantile, _B10)}
    intervals |= {
        key: [*map(likelihood.unscaled, likelihood.interval(offset, drop))] for key, offset in offsets.items()
    }
    return _fit(
        family.name,
        parameters,
        likelihood.sample,
        lambda t: np.exp(likelihood.log_tails(t)[1]),
        likelihood.peak,
        intervals=ReadOnly({key: (low, high) for key, (low, high) in intervals.items()}),
        reliability=None if time is None else float(np.exp(likelihood.log_tails(time)[0])),
        **{key: likelihood.unscaled(location + offset(spread)) for key, offset in offsets.items()},
    )


def _uniform(sample: Sample, time: float | None) -> Fit:
    low, high = float(sample.start.min()), float(sample.start.max())

    def failed_by(t: Any) -> Array:
        return np.clip((t - low) / (high - low), 0, 1)

    return _fit(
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


def _fit(
    law: str, parameters: dict[str, float], sample: Sample, cdf: Callable[[Array], Array], peak: float, **rest: Any
) -> Fit:
    test, statistic, p_value = _goodness(sample, cdf, len(parameters)) or (None, None, None)
    return Fit(
        law=law,
        life=f"{law}({', '.join(f'{key}={value:.6g}' for key, value in parameters.items())})",
        parameters=ReadOnly({key: float(value) for key, value in parameters.items()}),
        log_likelihood=peak,
        aic=2 * len(parameters) - 2 * peak,
        test=test,
        statistic=statistic,
        p_value=p_value,
        **rest,
    )


def _goodness(sample: Sample, cdf: Callable[[Array], Array], fitted: int) -> tuple[str, float, float] | None:
    from scipy import stats

    if sample.entry.any():
        return None
    if sample.exact.all():
        after, expected = np.cumsum(sample.units) / sample.size, cdf(sample.start)
        distance = float(max((after - expected).max(), (expected - np.append(0, after[:-1])).max()))
        return "Kolmogorov-Smirnov", distance, float(stats.kstwo.sf(distance, min(sample.size, 10**7)))
    # Every unit must lie in just one cell. A cell that none lies in still counts: it is evidence too.
    edges = np.unique(np.concatenate([[0, np.inf], sample.start, sample.end, sample.empty_edges]))
    place = np.searchsorted(edges, sample.start)
    if sample.exact.any() or (edges[place + 1] != sample.end).any():
        return None
    observed = np.bincount(place, sample.units, len(edges) - 1)
    expected = sample.size * np.diff(np.concatenate([[0], cdf(edges[1:-1]), [1]]))
    cells = [np.zeros(2)]
    for cell in np.column_stack([observed, expected]):
        cells += [np.zeros(2)] * bool(cells[-1][1] >= _LEAST_EXPECTED)
        cells[-1] = cells[-1] + cell
    if cells[-1][1] < _LEAST_EXPECTED and len(cells) > 1:
        cells[-2:] = [cells[-2] + cells[-1]]
    if (freedom := len(cells) - 1 - fitted) < 1:
        return None
    statistic = float(sum((seen - due) ** 2 / due for seen, due in cells))
    return "chi-squared", statistic, float(stats.chi2.sf(statistic, freedom))
