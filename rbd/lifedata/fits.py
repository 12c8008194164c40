"""Maximum-likelihood fits of the lifetime laws to failure records, through scipy."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.numerics import Array, quiet
from ..markup.result import ReadOnly

_Family = Callable[..., tuple[dict[str, float], Any]]  # from the searched numbers to parameters and a scipy law


@dataclass(frozen=True)
class Fit:
    law: str
    life: str  # ready for life="..."
    parameters: Mapping[str, float]
    mttf: float
    log_likelihood: float
    aic: float
    test: str | None  # "Kolmogorov-Smirnov" or "chi-squared", where one is valid
    statistic: float | None
    p_value: float | None
    reliability: float | None  # at the time asked for


class Sample:
    """Records as arrays: `units` failed between `start` and `end`."""

    def __init__(self, start: Array, end: Array, units: Array) -> None:
        self.start, self.end, self.units = start, end, units
        self.failed, self.exact = end < np.inf, start == end
        self.typical = np.where(self.failed, (start + end) / 2, start)
        self.size = int(units.sum())

    def log_likelihood(self, law: Any) -> float:
        start, end, exact = self.start[~self.exact], self.end[~self.exact], self.exact
        early = law.cdf(end) < 0.5
        near, far = law.logsf(start), law.logsf(end)
        spans = np.where(early, np.log(law.cdf(end) - law.cdf(start)), near + np.log(-np.expm1(far - near)))
        return float(law.logpdf(self.start[exact]) @ self.units[exact] + spans @ self.units[~exact])


def fit_laws(sample: Sample, time: float | None) -> list[Fit]:
    """Best first by AIC. The uniform law comes last: its fit ends at the extreme failures, which flatters it."""
    fits = []
    with quiet(), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        for name, parameters, law in _estimates(sample):
            likelihood = sample.log_likelihood(law)
            if math.isfinite(likelihood):
                text = ", ".join(f"{key}={value:.6g}" for key, value in parameters.items())
                test, statistic, p_value = _goodness(sample, law, len(parameters))
                fits.append(
                    Fit(
                        law=name,
                        life=f"{name}({text})",
                        parameters=ReadOnly({key: float(value) for key, value in parameters.items()}),
                        mttf=float(law.mean()),
                        log_likelihood=likelihood,
                        aic=2 * len(parameters) - 2 * likelihood,
                        test=test,
                        statistic=statistic,
                        p_value=p_value,
                        reliability=None if time is None else float(law.sf(time)),
                    )
                )
    return sorted(fits, key=lambda fit: (fit.law == "uniform", fit.aic))


def _estimates(sample: Sample) -> Iterator[tuple[str, dict[str, float], Any]]:
    from scipy import stats

    times, weights = sample.typical[sample.failed], sample.units[sample.failed]
    scale = float(sample.typical @ sample.units / weights.sum())
    if not scale:
        return
    # Each family is searched over numbers near 0, from a start by the method of moments.
    families: dict[str, tuple[int, _Family]] = {
        "exponential": (1, lambda a: ({"rate": np.exp(-a) / scale}, stats.expon(scale=scale * np.exp(a))))
    }
    mean = float(np.average(times, weights=weights))
    sd = math.sqrt(np.average((times - mean) ** 2, weights=weights))
    spread = sd / mean if mean else 0.0
    if spread > 1e-9:

        def weibull(a: float, b: float) -> tuple[dict[str, float], Any]:
            shape, size = np.exp(b) / spread, mean * np.exp(a * spread)
            return {"shape": shape, "scale": size}, stats.weibull_min(shape, scale=size)

        def normal(a: float, b: float) -> tuple[dict[str, float], Any]:
            return {"mean": mean + a * sd, "sd": sd * np.exp(b)}, stats.norm(mean + a * sd, sd * np.exp(b))

        def lognormal(a: float, b: float) -> tuple[dict[str, float], Any]:
            mu, sigma = math.log(mean) + a * spread, spread * np.exp(b)
            return {"mu": mu, "sigma": sigma}, stats.lognorm(sigma, scale=np.exp(mu))

        def gamma(a: float, b: float) -> tuple[dict[str, float], Any]:
            shape = np.exp(b) / spread**2
            size = mean * np.exp(a * spread) / shape
            return {"shape": shape, "scale": size}, stats.gamma(shape, scale=size)

        # A failure at time 0 has no density, or an infinite one, under the laws that live above zero.
        above_zero = () if (sample.end == 0).any() else (weibull, lognormal, gamma)
        families |= {family.__name__: (2, family) for family in (*above_zero, normal)}
        if sample.exact.all():
            low, high = times.min(), times.max()
            yield "uniform", {"low": low, "high": high}, stats.uniform(low, (high - low) * (1 + 1e-15))
    for name, (count, family) in families.items():
        if (best := _maximise(sample, family, count)) is not None:
            yield name, *family(*best)


def _maximise(sample: Sample, family: _Family, count: int) -> Array | None:
    from scipy.optimize import minimize

    simplex = np.vstack([np.zeros(count), 0.5 * np.eye(count)])
    found = minimize(
        lambda x: np.nan_to_num(-sample.log_likelihood(family(*x)[1]) / sample.size, nan=1e300, posinf=1e300),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-11, "maxiter": 600},
    )
    return found.x if found.success else None


def _goodness(sample: Sample, law: Any, fitted: int) -> tuple[str | None, float | None, float | None]:
    from scipy import stats

    if sample.exact.all():
        order = np.argsort(sample.start)
        after, expected = np.cumsum(sample.units[order]) / sample.size, law.cdf(sample.start[order])
        distance = float(max((after - expected).max(), (expected - np.append(0, after[:-1])).max()))
        return "Kolmogorov-Smirnov", distance, float(stats.kstwo.sf(distance, min(sample.size, 10**7)))
    ends = sample.end[sample.failed]
    if sample.exact.any() or (sample.start[~sample.failed] < ends.max()).any():
        return None, None, None
    observed = np.append(sample.units[sample.failed], sample.units[~sample.failed].sum())
    expected = sample.size * np.diff(np.concatenate([[0], law.cdf(ends), [1]]))
    # Pool neighbours until each cell expects five.
    cells = [np.zeros(2)]
    for cell in np.column_stack([observed, expected]):
        cells += [np.zeros(2)] * bool(cells[-1][1] >= 5)
        cells[-1] = cells[-1] + cell
    if cells[-1][1] < 5 and len(cells) > 1:
        cells[-2:] = [cells[-2] + cells[-1]]
    if (freedom := len(cells) - 1 - fitted) < 1:
        return None, None, None
    statistic = float(sum((seen - due) ** 2 / due for seen, due in cells))
    return "chi-squared", statistic, float(stats.chi2.sf(statistic, freedom))
