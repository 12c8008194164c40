"""The likelihood of the records under each family of laws, its maximum, and intervals from its fall.

Every family has a location, on the scale of log time or of time, and at most one spread. So each search runs over one
number at a time. An interval holds the values whose best likelihood lies within half a χ² quantile of the maximum:
see Meeker and Escobar, Statistical Methods for Reliability Data (1998).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from scipy import optimize, special

from ..base.numerics import Array, Pair
from .sample import Sample

# How far a quantity lies above the location, given the logarithm of the spread.
Offset: TypeAlias = Callable[[float], float]

_IMPOSSIBLE = 1e300
_WIDEST = 12.0  # a log spread this far from the data's own has run off: there is no maximum
_FARTHEST = 1e6  # standard errors; a bound that is farther off than this is none
_MANY_FAILURES = 2_000  # from here the likelihood is a parabola to about 2%, and the far quicker Wald interval serves


class Family(ABC):
    name: str
    in_logs, has_spread = True, True

    @abstractmethod
    def log_density(self, y: Array, spread: float) -> Array:
        """Of y, the time (or its logarithm) less the location; `spread` is a logarithm too."""

    @abstractmethod
    def log_tails(self, y: Array, spread: float) -> Pair:
        """The logarithms of R and of Q."""

    @abstractmethod
    def quantile(self, share: float, spread: float) -> float: ...

    @abstractmethod
    def mean(self, spread: float) -> float: ...

    @abstractmethod
    def parameters(self, location: float, spread: float) -> dict[str, float]:
        """Each depends on only one of the two."""


class WeibullFamily(Family):
    name = "weibull"

    def log_density(self, y: Array, spread: float) -> Array:
        z = y * np.exp(-spread)
        return z - np.exp(z) - spread

    def log_tails(self, y: Array, spread: float) -> Pair:
        z = y * np.exp(-spread)
        return -np.exp(z), np.where(z < -40, z, np.log(-np.expm1(-np.exp(z))))

    def quantile(self, share: float, spread: float) -> float:
        return np.exp(spread) * math.log(-math.log1p(-share))

    def mean(self, spread: float) -> float:
        return special.gammaln(1 + np.exp(spread))

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"shape": np.exp(-spread), "scale": np.exp(location)}


class ExponentialFamily(WeibullFamily):
    name, has_spread = "exponential", False

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"rate": np.exp(-location)}


class NormalFamily(Family):
    name, in_logs = "normal", False

    def log_density(self, y: Array, spread: float) -> Array:
        return -((y * np.exp(-spread)) ** 2 + math.log(2 * math.pi)) / 2 - spread

    def log_tails(self, y: Array, spread: float) -> Pair:
        z = y * np.exp(-spread)
        return special.log_ndtr(-z), special.log_ndtr(z)

    def quantile(self, share: float, spread: float) -> float:
        return np.exp(spread) * special.ndtri(share)

    def mean(self, spread: float) -> float:
        return 0.0

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"mean": location, "sd": np.exp(spread)}


class LognormalFamily(NormalFamily):
    name, in_logs = "lognormal", True

    def mean(self, spread: float) -> float:
        return np.exp(2 * spread) / 2

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"mu": location, "sigma": np.exp(spread)}


class GammaFamily(Family):
    """The spread is the coefficient of variation."""

    name = "gamma"

    def log_density(self, y: Array, spread: float) -> Array:
        shape = np.exp(-2 * spread)
        return shape * y - np.exp(y) - special.gammaln(shape)

    def log_tails(self, y: Array, spread: float) -> Pair:
        shape, x = np.exp(-2 * spread), np.exp(y)
        failed = np.where(y < -600, np.exp(shape * y - special.gammaln(shape + 1)), special.gammainc(shape, x))
        return np.where(failed < 0.5, np.log1p(-failed), np.log(special.gammaincc(shape, x))), np.log(failed)

    def quantile(self, share: float, spread: float) -> float:
        shape = np.exp(-2 * spread)
        near_zero = (math.log(share) + special.gammaln(shape + 1)) / shape  # where the quantile itself underflows
        return near_zero if near_zero < -40 else np.log(special.gammaincinv(shape, share))

    def mean(self, spread: float) -> float:
        return -2 * spread

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"shape": np.exp(-2 * spread), "scale": np.exp(location)}


FAMILIES = (ExponentialFamily(), WeibullFamily(), LognormalFamily(), GammaFamily(), NormalFamily())


class Likelihood:
    """Call it with numpy's warnings off: far from the maximum, values overflow as a matter of course."""

    def __init__(self, sample: Sample, family: Family) -> None:
        self.sample, self.family = sample, family
        start, end, entry = map(self.scaled, (sample.start, sample.end, sample.entry))
        late, running = sample.entry > 0, ~sample.failed
        self.exact = start[sample.exact], sample.units[sample.exact]
        self.spans = start[sample.between], end[sample.between], sample.units[sample.between]
        # A suspension multiplies the likelihood by R, and a late entry divides it by R.
        self.survivals = np.append(start[running], entry[late]), np.append(sample.units[running], -sample.units[late])
        self.constant = -float(self.exact[0] @ self.exact[1]) if family.in_logs else 0.0
        # The searches hold a quantile amid the failures, which moves little as the spread does.
        self.share = min(max(sample.failures / sample.size / 2, 1e-12), 0.5)
        typical = self.scaled(sample.typical)
        usable = np.isfinite(typical)
        weights = np.where(sample.failed, sample.units, 1e-9)[usable]
        self.centre = float(np.average(typical[usable], weights=weights))
        self.size = float(np.sqrt(np.mean((typical[usable] - self.centre) ** 2))) or abs(self.centre) or 1.0
        self.location, self.spread, self.peak = 0.0, math.log(self.size) if family.has_spread else 0.0, -_IMPOSSIBLE

    def scaled(self, t: Any) -> Any:
        return np.log(t) if self.family.in_logs else t

    def unscaled(self, y: float) -> float:
        return float(np.exp(y) if self.family.in_logs else y)

    def __call__(self, location: float, spread: float) -> float:
        family, total = self.family, self.constant
        total += family.log_density(self.exact[0] - location, spread) @ self.exact[1]
        if len(self.survivals[0]):
            total += family.log_tails(self.survivals[0] - location, spread)[0] @ self.survivals[1]
        if len(self.spans[0]):
            (r0, q0), (r1, q1) = (family.log_tails(ends - location, spread) for ends in self.spans[:2])
            total += np.where(q1 < r1, q1 + np.log(-np.expm1(q0 - q1)), r0 + np.log(-np.expm1(r1 - r0))) @ self.spans[2]
        return float(total) if abs(total) < _IMPOSSIBLE else -_IMPOSSIBLE

    def best_location(self, spread: float) -> tuple[float, float]:
        """The location that suits this spread best, and the log likelihood there."""
        offset = self.family.quantile(self.share, spread)
        step = max(float(np.exp(spread)), self.size * 1e-3)
        shift, value = _highest(lambda x: self(self.centre + x * step - offset, spread), 0.0, 0.3)
        return self.centre + shift * step - offset, value

    def maximise(self) -> bool:
        """Find the maximum, and say whether there is one."""
        sample, guess = self.sample, self.spread
        if self.family.has_spread:
            if sample.start.max() <= sample.end.min():
                return False  # one time would explain every record, so the spread shrinks without end
            self.spread = _highest(
                lambda s: self.best_location(s)[1] if abs(s - guess) < 2 * _WIDEST else -_IMPOSSIBLE, guess, 0.3
            )[0]
        elif not sample.start.any():
            return False
        self.location, self.peak = self.best_location(self.spread)
        if self.peak == -_IMPOSSIBLE or abs(self.spread - guess) > _WIDEST:
            return False
        # On a slope that levels off, a search stops where nothing changes any more; a true maximum has two sides.
        rounding = 1e-9 + 1e-13 * abs(self.peak)
        sides = [self(self.location + way * np.exp(self.spread), self.spread) for way in (-1, 1)]
        sides += [self.best_location(self.spread + way)[1] for way in (-1, 1) if self.family.has_spread]
        return max(sides) < self.peak - rounding

    def log_tails(self, t: Any) -> Pair:
        return self.family.log_tails(self.scaled(np.asarray(t, float)) - self.location, self.spread)

    def spread_interval(self, drop: float) -> tuple[float, float]:
        return self._interval(
            lambda s: self.best_location(s)[1], self.spread, 1 / math.sqrt(self.sample.failures), drop, _WIDEST
        )

    def interval(self, offset: Offset, drop: float) -> tuple[float, float]:
        """Of a quantity on the location's scale: the values whose best log likelihood is within `drop` of the peak."""
        error, latest = 1 / math.sqrt(self.sample.failures), self.spread

        def profile(value: float) -> float:
            nonlocal latest
            if not self.family.has_spread:
                return self(value - offset(0.0), 0.0)
            # Where the bound lies far out, the best spread is far from the estimate too; start from the better.
            start = max((latest, self.spread), key=lambda s: self(value - offset(s), s))
            latest, best = _highest(lambda s: self(value - offset(s), s), start, error / 2, 1e-6)
            return best

        step = error * float(np.exp(self.spread))
        return self._interval(profile, self.location + offset(self.spread), step, drop, _FARTHEST * step)

    def _interval(
        self, profile: Callable[[float], float], best: float, step: float, drop: float, reach: float
    ) -> tuple[float, float]:
        if self.sample.failures >= _MANY_FAILURES:
            fall = self.peak - (profile(best - step) + profile(best + step)) / 2
            if fall > 0:
                return best - step * math.sqrt(drop / fall), best + step * math.sqrt(drop / fall)

        @cache
        def excess(distance: float) -> float:
            """Nearly a straight line, so that its root takes few steps."""
            return math.sqrt(min(max(self.peak - profile(best + distance), 0), 1e4) if distance else 0) - math.sqrt(
                drop
            )

        def bound(far: float) -> float:
            near = 0.0
            while excess(far) < 0:
                near, far = far, 2 * far
                if abs(far) > reach:
                    return math.copysign(math.inf, far)
            return best + optimize.brentq(excess, near, far, xtol=1e-7 * step)

        return bound(-2 * step), bound(2 * step)


def _highest(
    function: Callable[[float], float], start: float, step: float, precision: float = 1e-10
) -> tuple[float, float]:
    """The place and the value of a maximum: uphill in growing steps, then by Brent's method."""
    function = cache(function)
    low, middle, high = start - step, start, start + step
    for _ in range(60):
        if function(low) > function(middle) and function(low) >= function(high):
            low, middle, high = low - 2 * (middle - low), low, middle
        elif function(high) > function(middle):
            low, middle, high = middle, high, high + 2 * (high - middle)
        else:
            break
    if not function(low) < function(middle) > function(high):
        return middle, function(middle)
    found = optimize.minimize_scalar(
        lambda x: -function(x), (low, middle, high), options={"xtol": max(precision, 1e-9), "maxiter": 60}
    )
    return float(found.x), -float(found.fun)
