"""The likelihood of the records under each family of laws, its maximum, and confidence intervals around that.

A failure at a known time contributes its density to the likelihood, and a failure within an interval contributes the
fall of the reliability R over that interval. A suspension, which is a unit that still worked when it was last seen,
contributes R at that time. Q is the unreliability, 1 - R.

Every family is written with a location, on the scale of log time or of time, and at most one spread. For a Weibull
law they are log(scale) and 1/shape. A variable named `spread` always holds the spread's logarithm, which is free to
take any value. Each search runs over one number at a time: an outer search tries spreads, and an inner one finds the
best location for each. The best likelihood with one quantity held fixed is that quantity's profile likelihood.

An interval holds the values whose profile log likelihood lies within half a χ² quantile of the maximum:
see Meeker and Escobar, Statistical Methods for Reliability Data (1998).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from scipy import optimize, special

from ..base.numerics import Array, Pair
from .sample import Sample

# How far a quantity lies above the location, given the logarithm of the spread.
Offset: TypeAlias = Callable[[float], float]

_IMPOSSIBLE = 1e300  # its negative stands for the logarithm of 0; it is finite so that searches can subtract it
_FIRST_STEP = 0.3  # of a search, whose variable is scaled so that 1 is a large change
_MOST_STEPS = 60  # of each stage of a search
_LOG_NEGLIGIBLE = -40  # exp of less than this is lost in rounding beside 1
_LOG_NEAR_UNDERFLOW = -600  # exp of much less than this is 0 as a float
_WIDEST = 12.0  # a log spread this far from the data's own has run off: there is no maximum
# A bound that lies more than this many standard errors from the estimate is given as infinite.
_FARTHEST = 1e6
_MANY_FAILURES = 2_000  # from here the likelihood is a parabola to about 2%, and the far quicker Wald interval serves


class Family(ABC):
    """A family of lifetime laws, in terms of a location and the logarithm of a spread.

    In every method, `y` is the time less the location, or the logarithm of the time less the location if `in_logs`.
    """

    name: str
    in_logs = True  # the location is on the scale of log time
    has_spread = True

    @abstractmethod
    def log_density(self, y: Array, spread: float) -> Array:
        """Return the logarithm of the density of y."""

    @abstractmethod
    def log_tails(self, y: Array, spread: float) -> Pair:
        """Return the logarithms of the reliability R and of the unreliability Q at y."""

    @abstractmethod
    def quantile(self, share: float, spread: float) -> float:
        """Return the y by which this share of the units has failed."""

    @abstractmethod
    def mean(self, spread: float) -> float:
        """Return the y of the mean life."""

    @abstractmethod
    def parameters(self, location: float, spread: float) -> dict[str, float]:
        """Return the law's usual parameters. Each must depend on the location alone, or on the spread alone."""


class WeibullFamily(Family):
    """The Weibull laws. The location is log(scale), and the spread is 1/shape."""

    name = "weibull"

    def log_density(self, y: Array, spread: float) -> Array:
        z = y * np.exp(-spread)
        return z - np.exp(z) - spread

    def log_tails(self, y: Array, spread: float) -> Pair:
        z = y * np.exp(-spread)
        return -np.exp(z), np.where(z < _LOG_NEGLIGIBLE, z, np.log(-np.expm1(-np.exp(z))))

    def quantile(self, share: float, spread: float) -> float:
        return np.exp(spread) * math.log(-math.log1p(-share))

    def mean(self, spread: float) -> float:
        return special.gammaln(1 + np.exp(spread))

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"shape": np.exp(-spread), "scale": np.exp(location)}


class ExponentialFamily(WeibullFamily):
    """The exponential laws, which are Weibull laws whose shape stays at 1."""

    name = "exponential"
    has_spread = False

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"rate": np.exp(-location)}


class NormalFamily(Family):
    """The normal laws. The location is the mean, and the spread is the standard deviation."""

    name = "normal"
    in_logs = False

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
    """The lognormal laws, which are normal in log time."""

    name = "lognormal"
    in_logs = True

    def mean(self, spread: float) -> float:
        return np.exp(2 * spread) / 2

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"mu": location, "sigma": np.exp(spread)}


class GammaFamily(Family):
    """The gamma laws. The location is log(scale), and the spread is 1/√shape, the coefficient of variation."""

    name = "gamma"

    def log_density(self, y: Array, spread: float) -> Array:
        shape = np.exp(-2 * spread)
        return shape * y - np.exp(y) - special.gammaln(shape)

    def log_tails(self, y: Array, spread: float) -> Pair:
        shape = np.exp(-2 * spread)
        x = np.exp(y)
        first_term = np.exp(shape * y - special.gammaln(shape + 1))  # of Q's series, for where x underflows
        failed = np.where(y < _LOG_NEAR_UNDERFLOW, first_term, special.gammainc(shape, x))
        return np.where(failed < 0.5, np.log1p(-failed), np.log(special.gammaincc(shape, x))), np.log(failed)

    def quantile(self, share: float, spread: float) -> float:
        shape = np.exp(-2 * spread)
        near_zero = (math.log(share) + special.gammaln(shape + 1)) / shape  # where the quantile itself underflows
        return near_zero if near_zero < _LOG_NEGLIGIBLE else np.log(special.gammaincinv(shape, share))

    def mean(self, spread: float) -> float:
        return -2 * spread

    def parameters(self, location: float, spread: float) -> dict[str, float]:
        return {"shape": np.exp(-2 * spread), "scale": np.exp(location)}


FAMILIES = (ExponentialFamily(), WeibullFamily(), LognormalFamily(), GammaFamily(), NormalFamily())


class Likelihood:
    """The log likelihood of a sample under one family, as a function of the location and the log spread.

    Use it with numpy's warnings off: far from the maximum, values overflow as a matter of course.

    Attributes:
        location, spread, peak: After `maximise`, the estimates, and the log likelihood at them.
    """

    def __init__(self, sample: Sample, family: Family) -> None:
        self.sample = sample
        self.family = family
        start, end, entry = map(self.scaled, (sample.start, sample.end, sample.entry))

        self._exact_times = start[sample.exact]
        self._exact_units = sample.units[sample.exact]
        # The density of a time t is that of its logarithm, divided by t.
        self._constant = -float(self._exact_times @ self._exact_units) if family.in_logs else 0.0

        self._interval_starts = start[sample.between]
        self._interval_ends = end[sample.between]
        self._interval_units = sample.units[sample.between]

        # A suspension multiplies the likelihood by R, and a late entry divides it by R. A unit enters late if it was
        # first watched at an age above 0, so that it is known to have survived until then.
        suspended = ~sample.failed
        late = sample.entry > 0
        self._survival_times = np.append(start[suspended], entry[late])
        self._survival_powers = np.append(sample.units[suspended], -sample.units[late])

        # The search for a location starts from a quantile amid the failures, which hardly depends on the spread.
        self._middle_share = min(max(sample.failures / sample.size / 2, 1e-12), 0.5)
        typical = self.scaled(sample.typical)
        usable = np.isfinite(typical)
        weights = np.where(sample.failed, sample.units, 1e-9)[usable]  # suspensions count only if nothing else does
        self._centre = float(np.average(typical[usable], weights=weights))
        self._scatter = float(np.sqrt(np.mean((typical[usable] - self._centre) ** 2))) or abs(self._centre) or 1.0

        self.location = 0.0
        self.spread = math.log(self._scatter) if family.has_spread else 0.0
        self.peak = -_IMPOSSIBLE

    def scaled(self, times: Array) -> Array:
        """Return times on the location's scale."""
        return np.log(times) if self.family.in_logs else times

    def unscaled(self, value: float) -> float:
        """Return the time for a value on the location's scale."""
        return float(np.exp(value) if self.family.in_logs else value)

    def __call__(self, location: float, spread: float) -> float:
        """Return the log likelihood."""
        family = self.family
        total = self._constant
        total += family.log_density(self._exact_times - location, spread) @ self._exact_units
        if len(self._survival_times):
            total += family.log_tails(self._survival_times - location, spread)[0] @ self._survival_powers
        if len(self._interval_starts):
            # These are the logarithms of R and Q. An interval's probability is Q1 - Q0, and also R0 - R1; the smaller
            # pair loses fewer digits.
            r0, q0 = family.log_tails(self._interval_starts - location, spread)
            r1, q1 = family.log_tails(self._interval_ends - location, spread)
            log_probabilities = np.where(q1 < r1, q1 + np.log(-np.expm1(q0 - q1)), r0 + np.log(-np.expm1(r1 - r0)))
            total += log_probabilities @ self._interval_units
        return float(total) if abs(total) < _IMPOSSIBLE else -_IMPOSSIBLE

    def best_location(self, spread: float) -> tuple[float, float]:
        """Return the location that suits this spread best, and the log likelihood there."""
        offset = self.family.quantile(self._middle_share, spread)
        step = max(float(np.exp(spread)), self._scatter * 1e-3)
        shift, value = _find_maximum(lambda x: self(self._centre + x * step - offset, spread), 0.0, _FIRST_STEP)
        return self._centre + shift * step - offset, value

    def maximise(self) -> bool:
        """Find the maximum, and return whether there is one."""
        sample = self.sample
        guess = self.spread

        def profile(spread: float) -> float:
            return self.best_location(spread)[1] if abs(spread - guess) < 2 * _WIDEST else -_IMPOSSIBLE

        if self.family.has_spread:
            if sample.start.max() <= sample.end.min():
                return False  # one time would explain every record, so the spread shrinks without end
            self.spread = _find_maximum(profile, guess, _FIRST_STEP)[0]
        elif not sample.start.any():
            return False  # no unit is known to have worked for any time, so the rate grows without end
        self.location, self.peak = self.best_location(self.spread)
        if self.peak == -_IMPOSSIBLE or abs(self.spread - guess) > _WIDEST:
            return False
        # On a slope that levels off, a search stops where nothing changes any more; a true maximum has two sides.
        rounding = 1e-9 + 1e-13 * abs(self.peak)
        sides = [self(self.location + sign * np.exp(self.spread), self.spread) for sign in (-1, 1)]
        if self.family.has_spread:
            sides += [self.best_location(self.spread + sign)[1] for sign in (-1, 1)]
        return max(sides) < self.peak - rounding

    def log_tails(self, times: Array | float) -> Pair:
        """Return the logarithms of R and of Q at these times, under the fitted law."""
        return self.family.log_tails(self.scaled(np.asarray(times, float)) - self.location, self.spread)

    def spread_interval(self, drop: float) -> tuple[float, float]:
        """Return the least and the greatest log spread whose profile is within `drop` of the peak."""
        error = 1 / math.sqrt(self.sample.failures)  # roughly the standard error of the log spread
        return self._interval(lambda spread: self.best_location(spread)[1], self.spread, error, drop, _WIDEST)

    def interval(self, offset: Offset, drop: float) -> tuple[float, float]:
        """Return the least and the greatest value of a quantity whose profile is within `drop` of the peak.

        The quantity is the location plus `offset(spread)`, which is the form that the mean life and every quantile take
        on the location's scale.
        """
        error = 1 / math.sqrt(self.sample.failures)
        latest_spread = self.spread

        def profile(value: float) -> float:
            nonlocal latest_spread
            if not self.family.has_spread:
                return self(value - offset(0.0), 0.0)

            def at_spread(spread: float) -> float:
                return self(value - offset(spread), spread)

            # Where the bound lies far out, the best spread is far from the estimate too; start from the better.
            start = max((latest_spread, self.spread), key=at_spread)
            latest_spread, best = _find_maximum(at_spread, start, error / 2, precision=1e-6)
            return best

        step = error * float(np.exp(self.spread))
        return self._interval(profile, self.location + offset(self.spread), step, drop, _FARTHEST * step)

    def _interval(
        self, profile: Callable[[float], float], best: float, step: float, drop: float, reach: float
    ) -> tuple[float, float]:
        """Return the value on each side of `best` at which a profile has fallen by `drop`.

        `step` is about one standard error. A bound that is farther than `reach` from `best` is given as infinite.
        """
        # This is the Wald interval: the profile is taken to be a parabola, whose curvature is measured over one step.
        if self.sample.failures >= _MANY_FAILURES:
            fall = self.peak - (profile(best - step) + profile(best + step)) / 2
            if fall > 0:
                half_width = step * math.sqrt(drop / fall)
                return best - half_width, best + half_width

        @cache
        def excess(distance: float) -> float:
            """Return √fall - √drop. It is nearly a straight line, so that its root takes few steps to find."""
            fall = min(max(self.peak - profile(best + distance), 0), 1e4) if distance else 0
            return math.sqrt(fall) - math.sqrt(drop)

        def bound(far: float) -> float:
            """Double the distance until it passes the bound, and then close in on that."""
            near = 0.0
            while excess(far) < 0:
                near = far
                far *= 2
                if abs(far) > reach:
                    return math.copysign(math.inf, far)
            return best + optimize.brentq(excess, near, far, xtol=1e-7 * step)

        return bound(-2 * step), bound(2 * step)


def _find_maximum(
    function: Callable[[float], float], start: float, step: float, precision: float = 1e-9
) -> tuple[float, float]:
    """Return the place and the value of a maximum.

    Three points walk uphill in growing steps until the middle one is the highest. Brent's method then closes in.
    """
    function = cache(function)
    low = start - step
    middle = start
    high = start + step
    for _ in range(_MOST_STEPS):
        if function(low) > function(middle) and function(low) >= function(high):
            high = middle
            middle = low
            low = middle - 2 * (high - middle)
        elif function(high) > function(middle):
            low = middle
            middle = high
            high = middle + 2 * (middle - low)
        else:
            break
    if not function(low) < function(middle) > function(high):
        return middle, function(middle)
    found = optimize.minimize_scalar(
        lambda x: -function(x), (low, middle, high), options={"xtol": precision, "maxiter": _MOST_STEPS}
    )
    return float(found.x), -float(found.fun)
