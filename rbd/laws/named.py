"""The textbook laws."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..base.errors import InputError
from ..base.numerics import HUGE, TINY, Array, Pair, minus_log, quiet
from .large_gamma import LARGE_SHAPE, large_gamma_hazards
from .law import Law, pair_from_hazard, rational
from .registry import named_law


@dataclass
class Fixed(Law):
    """Works or has failed from the start, and stays so."""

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
        works, fails = np.array([law.works for law in laws]), np.array([law.fails for law in laws])
        return lambda t: (works[:, None].repeat(len(t), 1), fails[:, None].repeat(len(t), 1))


class Exponential(Law):
    """A constant rate: `factor` itself, or `factor` times -log(`reliability`)."""

    rate: float

    def __init__(self, factor: Fraction, reliability: Fraction | None = None) -> None:
        self.factor, self.reliability = factor, reliability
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
        return quiet()(lambda t: pair_from_hazard(rates * t))


def _power_of_ratio(t: Array, scale: Any, power: Any) -> Array:
    """Return (t/scale)^power, which a small power keeps within range even where the ratio is not."""
    with quiet():
        ratio = t / scale
        in_range = (t == 0) | ((ratio > TINY) & (ratio < HUGE))
        if in_range.all():
            return np.asarray(ratio**power)
        return np.where(in_range, ratio**power, np.exp(power * (np.log(t) - np.log(scale))))


@dataclass
class Weibull(Law):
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
    """No unit fails before `location`, and the law counts from there."""

    law: Law
    location: float

    def __post_init__(self) -> None:
        self.start, self.kinks = self.location, (self.location,)

    def cumulative_hazard(self, t: Array) -> Array:
        return self.law.cumulative_hazard(np.maximum(t - self.location, 0))

    def hazard(self, t: Array) -> Array:
        return np.where(t > self.location, self.law.hazard(np.maximum(t - self.location, 0)), 0)

    def mean(self) -> float | None:
        mean = self.law.mean()
        return None if mean is None else self.location + mean

    def describe(self) -> str:
        return f"{self.law.describe()[:-1]}, location={self.location:.6g})"

    def symbolic(self, t: Any) -> Any:
        import sympy

        location = rational(self.location)
        return sympy.Piecewise((1, t < location), (self.law.symbolic(t - location), True))


def _normal_cumulative_hazard(z: Array) -> Array:
    if z.size < 10 and np.all(z < 30):  # one solve should not have to wait for scipy
        tail = np.vectorize(lambda x: math.erfc(x / math.sqrt(2)) / 2, otypes=[float])
        return minus_log(tail(z), tail(-z))
    from scipy.special import log_ndtr

    return -log_ndtr(-z)


def _normal_hazard(z: Array) -> Array:
    from scipy.special import erfcx

    return math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))


def _normal_symbolic(z: Any) -> Any:
    import sympy

    return sympy.erfc(z / sympy.sqrt(2)) / 2


@dataclass
class Normal(Law):
    """Not truncated: the mass below zero is a unit that has failed at the start."""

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
        z = self.centre / self.sd
        return self.centre * math.erfc(-z / math.sqrt(2)) / 2 + self.sd * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    def describe(self) -> str:
        return f"normal(mean={self.centre:.6g}, sd={self.sd:.6g})"

    def symbolic(self, t: Any) -> Any:
        return _normal_symbolic((t - rational(self.centre)) / rational(self.sd))


@dataclass
class Lognormal(Law):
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


@dataclass
class Gamma(Law):
    shape: float
    frequency: Fraction  # the "rate" parameter; the failure rate is constant only for shape 1

    def __post_init__(self) -> None:
        self.rate = float(self.frequency) if self.shape == 1 else None

    def _hazards(self, t: Array) -> Pair:
        if self.shape >= LARGE_SHAPE:
            with quiet():
                cumulative, hazard = large_gamma_hazards(self.shape, np.minimum(float(self.frequency) * t, 1e305))
            return cumulative, hazard * float(self.frequency)
        from scipy import special

        with quiet():
            a, x = self.shape, np.minimum(float(self.frequency) * t, 1e305)
            works = special.gammaincc(a, x)
            cumulative = minus_log(works, special.gammainc(a, x))
            log_density = special.xlogy(a - 1, x) - x - math.lgamma(a)
            hazard = np.exp(log_density + cumulative)
            far = works < 1e-250
            if far.any():
                # Legendre's continued fraction for the incomplete gamma function.
                fraction = x[far]
                for n in range(60, 0, -1):
                    fraction = x[far] + 2 * n - 1 - a - n * (n - a) / fraction
                hazard[far] = fraction / x[far]
                cumulative[far] = np.log(hazard[far]) - log_density[far]
            hazard = hazard * float(self.frequency)
            underflowed = (x < TINY) & (t > 0)
            if underflowed.any():
                # There Q is x^a / gamma(a + 1), which a small shape keeps far above 0.
                log_t = np.log(t)
                log_fails = a * (math.log(self.frequency) + log_t) - math.lgamma(a + 1)
                cumulative = np.where(underflowed, minus_log(-np.expm1(log_fails), np.exp(log_fails)), cumulative)
                hazard = np.where(underflowed, a * np.exp(log_fails - log_t + cumulative), hazard)
            return cumulative, hazard

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazards(t)[0]

    def hazard(self, t: Array) -> Array:
        return self._hazards(t)[1]

    def mean(self) -> float:
        return self.shape / float(self.frequency)

    def describe(self) -> str:
        return f"gamma(shape={self.shape:.6g}, rate={float(self.frequency):.6g})"

    def symbolic_rate(self) -> Any:
        return rational(self.frequency)

    def symbolic(self, t: Any) -> Any:
        import sympy

        shape, x = rational(self.shape), rational(self.frequency) * t
        if shape.is_integer and shape <= 50:
            return sympy.exp(-x) * sympy.Add(*(x**j / sympy.factorial(j) for j in range(shape)))
        return sympy.uppergamma(shape, x, evaluate=False) / sympy.gamma(shape, evaluate=False)


class Uniform(Law):
    def __init__(self, low: float, high: float) -> None:
        self.start, self.end = low, high
        self.kinks = (low, high)

    def pair(self, t: Array) -> Pair:
        width, t = self.end - self.start, np.clip(t, self.start, self.end)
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

        low, high = rational(self.start), rational(self.end)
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
    if abs(log_scale) > 690:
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
