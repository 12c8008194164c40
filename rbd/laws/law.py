"""The protocol that every lifetime law follows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array, Pair, quiet


class Law(ABC):
    """A time to failure, known by its cumulative hazard and its hazard, which stay finite when R underflows.

    Methods take arrays of times t >= 0 of any shape.
    """

    varies = True  # with time
    rate: float | None = None  # the failure rate, if it is constant
    start = 0.0  # no unit wears out before this time
    end = math.inf  # every unit has failed by this time
    kinks: tuple[float, ...] = ()  # where the density is not smooth
    caution: str | None = None  # what a user should be told
    discrete = False  # it has no density, and its hazard is NaN
    dear = False  # each value costs an integral or long arithmetic

    @abstractmethod
    def cumulative_hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def describe(self) -> str: ...

    def pair(self, t: Array) -> Pair:
        """Reliability and unreliability, each to its own precision."""
        return pair_from_hazard(self.cumulative_hazard(t))

    def density(self, t: Array) -> Array:
        works = self.pair(t)[0]
        alive = works > 0
        density = np.zeros(works.shape)
        density[alive] = self.hazard(t[alive]) * works[alive]
        return density

    def mean(self) -> float | None:
        """The mean life, where it has a closed form."""
        return None

    def symbolic(self, t: Any) -> Any:
        """R(t) as a sympy expression."""
        raise LimitError(
            f"rbd knows no closed form of R(t) for {self.describe()}",
            "Give the law as survival=..., or leave out --of-time to keep the block as a symbol.",
        )

    def symbolic_rate(self) -> Any:
        """The constant failure rate as an exact sympy number."""
        return rational(self.rate or 0.0)

    @classmethod
    def stacked(cls, laws: Sequence[Self]) -> Callable[[Array], Pair]:
        """One function from times to the pairs of many laws of this class, a row for each."""

        def pairs(t: Array) -> Pair:
            works, fails = zip(*(law.pair(t) for law in laws))
            return np.array(works), np.array(fails)

        return pairs


def pair_from_hazard(cumulative: Array) -> Pair:
    with quiet():
        exponent = np.asarray(-cumulative)
        works = np.exp(exponent)
        return works, np.negative(np.expm1(exponent, out=exponent), out=exponent)


def rational(number: float | Fraction) -> Any:
    """The sympy number that a user meant: 0.1 is 1/10."""
    import sympy

    exact = Fraction(repr(float(number))) if isinstance(number, float) else Fraction(number)
    return sympy.Rational(exact.numerator, exact.denominator)
