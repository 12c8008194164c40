"""The textbook laws, and the forms in which a model file may write them.

The classes come first; the gamma law is long enough to have a file of its own. The functions at the end register each
form, such as weibull(shape=, scale=), under the name that files use.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..base.errors import InputError
from ..base.numerics import HUGE, TINY, Array, Pair, minus_log, quiet
from .gamma import Gamma
from .law import Law, pair_from_hazard, rational
from .registry import named_law


@dataclass
class Fixed(Law):
    """A fixed probability: the unit either works or has failed from the start, and stays so."""

    works: float
    fails: float
    varies = False

    def pair(self, t: Array) -> Pair:
        return np.full(t.shape, self.works), np.full(t.shape, self.fails)

    def cumulative_hazard(self, t: Array) -> Array:
        return minus_log(*self.pair(t))

    def hazard(self, t: Array) -> Array:
        return np.zeros(t.shape)

    def describe(self) -> str:
        return f"q = {self.fails:.6g}" if 0 < self.fails < 1e-5 else f"r = {self.works:.10g}"

    def symbolic(self, t: Any) -> Any:
        return rational(self.works) if self.works < 0.5 else 1 - rational(self.fails)

    @classmethod
    def stacked(cls, laws: Sequence[Self]) -> Callable[[Array], Pair]:
        works = np.array([law.works for law in laws])
        fails = np.array([law.fails for law in laws])
        return lambda t: (works[:, None].repeat(len(t), 1), fails[:, None].repeat(len(t), 1))


class Exponential(Law):
    """A constant failure rate, with R = exp(-rate t).

    The rate is `factor`. If a `reliability` is given, the rate is -log(reliability) times `factor`, so that the unit
    has that reliability at time 1/factor. Both are kept as fractions, for exact formulas.
    """

    rate: float

    def __init__(self, factor: Fraction, reliability: Fraction | None = None) -> None:
        self.factor = factor
        self.reliability = reliability
        self.rate = float(factor)
        if reliability is not None:
            self.rate *= float(minus_log(np.array(float(reliability)), np.array(float(1 - reliability))))

    def cumulative_hazard(self, t: Array) -> Array:
        with quiet():
            return self.rate * t

    def hazard(self, t: Array) -> Array:
        return np.full(t.shape, self.rate)

    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def describe(self) -> str:
        return f"rate = {self.rate:.6g}"

    def symbolic_rate(self) -> Any:
        import sympy

        scale = 1 if self.reliability is None else sympy.log(1 / rational(self.reliability))
        return rational(self.factor) * scale

    def symbolic(self, t: Any) -> Any:
        import sympy

        return sympy.exp(-self.symbolic_rate() * t)

    @classmethod
    def stacked(cls, laws: Sequence[Self]) -> Callable[[Array], Pair]:
        rates = np.array([law.rate for law in laws])[:, None]
        # `quiet()` serves as a decorator here, so that numpy's warnings are off during each call.
        return quiet()(lambda t: pair_from_hazard(rates * t))


def _power_of_ratio(t: Array, scale: float | Array, power: float | Array) -> Array:
    """Return (t/scale)^power. With a small power, that may fit in a float even where t/scale does not."""
    with quiet():
        ratio = t / scale
        in_range = (t == 0) | ((ratio > TINY) & (ratio < HUGE))
        if in_range.all():
            return np.asarray(ratio**power)
        return np.where(in_range, ratio**power, np.exp(power * (np.log(t) - np.log(scale))))


@dataclass
class Weibull(Law):
    """The Weibull law, with R = exp(-(t/scale)^shape), which is also written exp(-coefficient t^shape)."""

    shape: float
    scale: float
    coefficient: float | None = None  # kept as given, for exact formulas

    def __post_init__(self) -> None:
        self.rate = 1 / self.scale if self.shape == 1 else None

    def cumulative_hazard(self, t: Array) -> Array:
        return _power_of_ratio(t, self.scale, self.shape)

    def hazard(self, t: Array) -> Array:
        if self.shape == 1:
            return np.full(t.shape, 1 / self.scale)
        with quiet():
            hazard = self.shape / self.scale * (t / self.scale) ** (self.shape - 1)
            # Where that has overflowed or underflowed, the hazard is computed again through logarithms.
            is_lost = (t > 0) & ~((hazard > 0) & (hazard < np.inf))
            if not is_lost.any():
                return hazard
            log_factor = math.log(self.shape) - math.log(self.scale)
            log_ratio = np.log(t) - math.log(self.scale)
            return np.where(is_lost, np.exp(log_factor + (self.shape - 1) * log_ratio), hazard)

    def mean(self) -> float:
        if self.shape > 0.006:  # below this, the gamma function overflows though the mean may not
            return self.scale * math.gamma(1 + 1 / self.shape)
        with quiet():
            return float(np.exp(math.log(self.scale) + math.lgamma(1 + 1 / self.shape)))

    def describe(self) -> str:
        return f"weibull(shape={self.shape:.6g}, scale={self.scale:.6g})"

    def symbolic_rate(self) -> Any:
        return rational(self.coefficient) if self.coefficient else 1 / rational(self.scale)

    def symbolic(self, t: Any) -> Any:
        import sympy

        shape = rational(self.shape)
        if self.coefficient:
            return sympy.exp(-rational(self.coefficient) * t**shape)
        # Left to itself, sympy would take roots of the scale and raise it to large powers.
        plain = shape.is_integer and shape < 5
        return sympy.exp(-sympy.Pow(t / rational(self.scale), shape, evaluate=bool(plain)), evaluate=False)

    @classmethod
    def stacked(cls, laws: Sequence[Self]) -> Callable[[Array], Pair]:
        shapes, scales = np.array([(law.shape, law.scale) for law in laws]).T[..., None]
        log_scales = np.log(scales)

        def pairs(t: Array) -> Pair:
            with quiet():
                if len(t) < 10:
                    return pair_from_hazard(_power_of_ratio(t, scales, shapes))
                # exp is several times quicker than a power, at the cost of a last digit.
                cumulative = np.log(t) - log_scales
                cumulative *= shapes
                return pair_from_hazard(np.exp(cumulative, out=cumulative))

        return pairs


@dataclass
class Delayed(Law):
    """A law that is shifted later in time: no unit fails before `location`, and `law` counts from there."""

    law: Law
    location: float

    def __post_init__(self) -> None:
        self.start = self.location
        self.kinks = (self.location,)

    def cumulative_hazard(self, t: Array) -> Array:
        return self.law.cumulative_hazard(np.maximum(t - self.location, 0))

    def hazard(self, t: Array) -> Array:
        return np.where(t > self.location, self.law.hazard(np.maximum(t - self.location, 0)), 0)

    def mean(self) -> float | None:
        mean = self.law.mean()
        return None if mean is None else self.location + mean

    def describe(self) -> str:
        return f"{self.law.describe().removesuffix(')')}, location={self.location:.6g})"

    def symbolic(self, t: Any) -> Any:
        import sympy

        location = rational(self.location)
        return sympy.Piecewise((1, t < location), (self.law.symbolic(t - location), True))


def _normal_cumulative_hazard(z: Array) -> Array:
    """Return the cumulative hazard of the standard normal law at z."""
    # A solve at a few times should not have to wait for scipy's import. Much past z = 30, erfc underflows.
    if z.size < 10 and np.all(z < 30):
        tail = np.vectorize(lambda x: math.erfc(x / math.sqrt(2)) / 2, otypes=[float])
        return minus_log(tail(z), tail(-z))
    from scipy.special import log_ndtr

    return -log_ndtr(-z)


def _normal_hazard(z: Array) -> Array:
    """Return the hazard of the standard normal law at z. erfcx keeps it finite far into the tail."""
    from scipy.special import erfcx

    return math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))


def _normal_symbolic(z: Any) -> Any:
    """Return the survival function of the standard normal law, as a sympy expression in z."""
    import sympy

    return sympy.erfc(z / sympy.sqrt(2)) / 2


@dataclass
class Normal(Law):
    """The normal law. It is not truncated: the mass below zero counts as units that have failed at the start."""

    centre: float
    sd: float

    def __post_init__(self) -> None:
        below_zero = math.erfc(self.centre / self.sd / math.sqrt(2)) / 2
        if below_zero > 1e-6:
            self.caution = f"its normal law puts {below_zero:.3g} below time zero, which counts as failed at the start"

    def cumulative_hazard(self, t: Array) -> Array:
        with quiet():
            return _normal_cumulative_hazard((t - self.centre) / self.sd)

    def hazard(self, t: Array) -> Array:
        with quiet():
            return _normal_hazard((t - self.centre) / self.sd) / self.sd

    def mean(self) -> float:
        """Return the mean life, in which a time below zero counts as zero. It is a little above `centre`."""
        z = self.centre / self.sd
        return self.centre * math.erfc(-z / math.sqrt(2)) / 2 + self.sd * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    def describe(self) -> str:
        return f"normal(mean={self.centre:.6g}, sd={self.sd:.6g})"

    def symbolic(self, t: Any) -> Any:
        return _normal_symbolic((t - rational(self.centre)) / rational(self.sd))


@dataclass
class Lognormal(Law):
    """The law of a life whose logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def cumulative_hazard(self, t: Array) -> Array:
        with quiet():
            return _normal_cumulative_hazard((np.log(t) - self.mu) / self.sigma)

    def hazard(self, t: Array) -> Array:
        with quiet():
            return np.where(t > 0, _normal_hazard((np.log(t) - self.mu) / self.sigma) / self.sigma / t, 0)

    def mean(self) -> float:
        with quiet():
            return float(np.exp(self.mu + self.sigma * self.sigma / 2))

    def describe(self) -> str:
        return f"lognormal(mu={self.mu:.6g}, sigma={self.sigma:.6g})"

    def symbolic(self, t: Any) -> Any:
        import sympy

        return _normal_symbolic((sympy.log(t) - rational(self.mu)) / rational(self.sigma))


class Uniform(Law):
    """The law of a life that is equally likely to end at any time from `low` to `high`."""

    def __init__(self, low: float, high: float) -> None:
        self.start = low
        self.end = high
        self.kinks = (low, high)

    def pair(self, t: Array) -> Pair:
        width = self.end - self.start
        t = np.clip(t, self.start, self.end)
        return (self.end - t) / width, (t - self.start) / width

    def cumulative_hazard(self, t: Array) -> Array:
        return minus_log(*self.pair(t))

    def hazard(self, t: Array) -> Array:
        with quiet():
            return np.where(t < self.start, 0, 1 / np.maximum(self.end - t, 0))

    def mean(self) -> float:
        return (self.start + self.end) / 2

    def describe(self) -> str:
        return f"uniform(low={self.start:.6g}, high={self.end:.6g})"

    def symbolic(self, t: Any) -> Any:
        import sympy

        low = rational(self.start)
        high = rational(self.end)
        return sympy.Piecewise((1, t < low), ((high - t) / (high - low), t < high), (0, True))


# The forms in which a file may write these laws, in the order that messages list them.


@named_law("exponential")
def _exponential_by_rate(rate: Fraction) -> Law:
    return Exponential(rate)


@named_law("exponential")
def _exponential_by_mean(mean: Fraction) -> Law:
    return Exponential(1 / mean)


@named_law("weibull")
def _weibull_by_scale(shape: float, scale: float) -> Law:
    return Weibull(shape, scale)


@named_law("weibull")
def _weibull_by_coefficient(shape: float, coefficient: float) -> Law:
    log_scale = -math.log(coefficient) / shape
    if abs(log_scale) > 690:  # exp(690) is about 1e300
        raise InputError("weibull's shape and coefficient give a scale beyond 1e300 or 1e-300")
    return Weibull(shape, math.exp(log_scale), coefficient)


@named_law("weibull")
def _weibull_with_location(shape: float, scale: float, location: float) -> Law:
    law = Weibull(shape, scale)
    return Delayed(law, location) if location else law


@named_law("normal")
def _normal(mean: float, sd: float) -> Law:
    return Normal(mean, sd)


named_law("lognormal")(Lognormal)


@named_law("gamma")
def _gamma_by_rate(shape: float, rate: Fraction) -> Law:
    return Gamma(shape, rate)


@named_law("gamma")
def _gamma_by_scale(shape: float, scale: Fraction) -> Law:
    return Gamma(shape, 1 / scale)


@named_law("uniform")
def _uniform(low: float, high: float) -> Law:
    if low >= high:
        raise InputError("uniform's low must be below its high")
    return Uniform(low, high)
