"""The base class of every lifetime law.

A law is known by its hazard h(t) and its cumulative hazard H(t), the integral of h from 0 to t. The reliability is then
R = exp(-H), the unreliability is Q = 1 - R, and the density is h R. We work with H because it keeps its digits both
early in life, where R rounds to 1, and late in life, where R underflows to 0.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array, Pair, quiet

_CANCELLED = 1e-3  # a difference that is a smaller share of its terms than this has lost three digits or more
_ROUNDING = 1e-12  # the relative error that a cumulative hazard may have
_NODES = 16  # of the Gauss-Legendre rule, which is applied only where H hardly changes


class Law(ABC):
    """The distribution of a time to failure. A subclass defines `cumulative_hazard`, `hazard` and `describe`.

    Methods take an array of times t >= 0 of any shape, and return arrays of the same shape.
    """

    varies = True  # false for a fixed probability, which does not depend on time
    rate: float | None = None  # the failure rate, if it is constant
    start = 0.0  # no unit that works at time 0 fails before this time
    end = math.inf  # every unit has failed by this time
    kinks: tuple[float, ...] = ()  # the times at which the density is not smooth; integrals are split there
    caution: str | None = None  # something surprising about the law, of which the user should be told
    discrete = False  # true if failures come only at separate times, so that there is no density and the hazard is NaN
    is_costly = False  # true if each value takes an integral or arbitrary-precision arithmetic

    @abstractmethod
    def cumulative_hazard(self, t: Array) -> Array:
        """Return H(t), which is -log R(t)."""

    @abstractmethod
    def hazard(self, t: Array) -> Array:
        """Return h(t), the failure rate of a unit that has survived to time t."""

    @abstractmethod
    def describe(self) -> str:
        """Return the law as a user would read it, such as "weibull(shape=2, scale=100)"."""

    def pair(self, t: Array) -> Pair:
        """Return the reliability and the unreliability, each to full relative precision."""
        return pair_from_hazard(self.cumulative_hazard(t))

    def density(self, t: Array) -> Array:
        """Return the probability density of the time to failure."""
        works = self.pair(t)[0]
        alive = works > 0
        density = np.zeros(works.shape)
        density[alive] = self.hazard(t[alive]) * works[alive]
        return density

    def hazard_over(self, start: Array, length: Array) -> Array:
        """Return the rise in H over the span of each length from each start. It is infinite once H is."""
        start, length = np.broadcast_arrays(start, length)
        with quiet():
            if self.rate is not None:
                return np.asarray(self.rate * length)
            after = self.cumulative_hazard(np.asarray(start + length))
            rise = np.where(after < np.inf, np.maximum(after - self.cumulative_hazard(start), 0), np.inf)
            cancelled = (rise < _CANCELLED * after) & (length > 0)
            if cancelled.any() and self.varies and not self.discrete:
                nodes, weights = np.polynomial.legendre.leggauss(_NODES)
                half = length[cancelled] / 2
                integral = half * (self.hazard(start[cancelled][:, None] + half[:, None] * (nodes + 1)) @ weights)
                # The rule misses a step or a kink. It then disagrees with the difference, which is kept.
                agrees = abs(integral - rise[cancelled]) <= _ROUNDING * after[cancelled]
                rise[cancelled] = np.where(agrees, integral, rise[cancelled])
            return rise

    def fails_between(self, start: Array, end: Array) -> Array:
        """Return the chance of failing after `start` and by `end`, which keeps its digits however short the span."""
        return np.asarray(self.pair(start)[0] * -np.expm1(-self.hazard_over(start, np.asarray(end - start))))

    @property
    def running(self) -> "Law":
        """The law by which the unit fails at its `age`. Unless its age is not the time, that is this law."""
        return self

    def age(self, t: Array) -> Array:
        """Return the unit's age at each time, as its `running` law counts it."""
        return t

    def rates_in(self, ends: Sequence[float]) -> tuple[float, ...] | None:
        """Return the constant rate in each phase of the mission, given their ends, or None if it is not constant."""
        return None if self.rate is None else (self.rate,) * len(ends)

    def mean(self) -> float | None:
        """Return the mean life if it has a closed form, or else None. `quantiles.mean_life` always finds it."""
        return None

    def symbolic(self, t: Any) -> Any:
        """Return R(t) as a sympy expression in the symbol `t`, or raise `LimitError` if there is no closed form."""
        raise LimitError(
            f"rbd knows no closed form of R(t) for {self.describe()}",
            "Give the law as survival=..., or leave out --of-time to keep the block as a symbol.",
        )

    def symbolic_rate(self) -> Any:
        """Return the constant failure rate as an exact sympy number."""
        return rational(self.rate or 0.0)

    @classmethod
    def stacked(cls, laws: Sequence[Self]) -> Callable[[Array], Pair]:
        """Return one function that evaluates many laws of this class. Some subclasses use one array operation.

        The function maps a row of times to reliabilities and unreliabilities, each with axes (laws, times).
        """

        def pairs(t: Array) -> Pair:
            works, fails = zip(*(law.pair(t) for law in laws))
            return np.array(works), np.array(fails)

        return pairs


def pair_from_hazard(cumulative: Array) -> Pair:
    """Return the reliability exp(-H) and the unreliability 1 - exp(-H), given the cumulative hazard H."""
    with quiet():
        exponent = np.asarray(-cumulative)
        works = np.exp(exponent)
        return works, np.negative(np.expm1(exponent, out=exponent), out=exponent)


def rational(number: float | Fraction) -> Any:
    """Return the exact sympy number that a user meant: 0.1 becomes 1/10, not the nearest binary fraction."""
    import sympy

    exact = Fraction(repr(float(number))) if isinstance(number, float) else Fraction(number)
    return sympy.Rational(exact.numerator, exact.denominator)
