"""Copies of a unit that all run at once, and shares of a unit's failure rate.

A group of n independent copies works if at least k of them do, which is a tail of the binomial distribution. A share of
a law is the part of its hazard that one cause accounts for, as in the beta-factor model of common causes.

The `group_` functions take a unit's reliability `works` and its unreliability `fails`, as arrays of the same shape. An
array whose dtype is `object` holds mpmath numbers, which scipy cannot take.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.numerics import Array, Pair, complementary, minus_log, quiet
from .law import Law, rational
from .named import Exponential, Fixed
from .part_time import PartTime, RatesByPhase, rates_by_phase

_SUMMED_COPIES = 60  # up to here the binomial sum is exact and quick, and spares the loading of scipy


def group_pair(works: Array, fails: Array, copies: int, needed: int) -> Pair:
    """Return the chances that at least `needed` of `copies` independent units work, and that fewer do."""
    if copies == 1:
        return works, fails
    if needed == copies and works.dtype == object:
        return works**copies, 1 - works**copies
    if copies <= _SUMMED_COPIES or works.dtype == object:
        terms = _binomial_terms(works, fails, copies)
        return complementary(np.asarray(sum(terms[needed:])), np.asarray(sum(terms[:needed])))
    if needed == copies:
        exponent = -copies * minus_log(works, fails)
        return np.exp(exponent), -np.expm1(exponent)
    if needed == 1:
        all_fail, some_work = group_pair(fails, works, copies, copies)
        return some_work, all_fail
    from scipy.special import betainc, betaincc

    # A binomial tail is an incomplete beta function. It is given the smaller probability, which is the more exact.
    spare = copies - needed
    likely = works > fails
    return complementary(
        np.where(likely, betaincc(spare + 1, needed, fails), betainc(needed, spare + 1, works)),
        np.where(likely, betainc(spare + 1, needed, fails), betaincc(needed, spare + 1, works)),
    )


def group_birnbaum(works: Array, fails: Array, copies: int, needed: int) -> Array:
    """Return the derivative of a group's reliability with respect to the reliability that its units share.

    This is the sum of the units' Birnbaum importances within the group.
    """
    if copies <= _SUMMED_COPIES or works.dtype == object:
        return works ** (needed - 1) * fails ** (copies - needed) * (needed * _choose(copies, needed, works))
    from scipy.stats import binom

    by_failures = binom.pmf(copies - needed, copies - 1, fails)
    return copies * np.where(works > fails, by_failures, binom.pmf(needed - 1, copies - 1, works))


def _choose(n: int, k: int, like: Array) -> Any:
    """Return the binomial coefficient, as the kind of number that the array `like` holds."""
    if like.dtype != object:
        return float(math.comb(n, k))
    import mpmath

    return mpmath.binomial(n, k)


def _binomial_terms(works: Array, fails: Array, n: int) -> list[Array]:
    """Return the chances that exactly 0, 1, ..., n of n units work."""
    return [works**j * fails ** (n - j) * _choose(n, j, works) for j in range(n + 1)]


def fixed_share(works: Array, fails: Array, share: Fraction) -> Pair:
    """Return the reliability and the unreliability when only a share of a fixed unreliability counts.

    Like an infinite hazard, a certain failure stays certain in any share above zero.
    """
    certain = (works == 0) & bool(share)
    return np.where(certain, 0.0, works + float(1 - share) * fails), np.where(certain, 1.0, float(share) * fails)


def share_of(law: Law, share: Fraction) -> Law:
    """Return the law with `share` of this law's hazard, or for a fixed probability, of its unreliability."""
    if isinstance(law, Fixed):
        return Fixed(*map(float, fixed_share(np.array(law.works), np.array(law.fails), share)))
    if isinstance(law, Exponential):
        return Exponential(law.factor * share, law.reliability)
    if isinstance(law, RatesByPhase):
        return rates_by_phase([rate * share for rate in law.speeds], law.ends)
    if isinstance(law, PartTime) and share:
        return law.with_running(share_of(law.running, share))
    return HazardShare(law, share) if share else Exponential(Fraction(0))


class HazardShare(Law):
    """A law whose hazard is a constant share of another's, so that its reliability is R^share."""

    def __init__(self, whole: Law, share: Fraction) -> None:
        self.whole = whole
        self.share = share
        self.start = whole.start
        self.end = whole.end
        self.kinks = whole.kinks
        self.discrete = whole.discrete
        self.rate = None if whole.rate is None else whole.rate * float(share)

    def cumulative_hazard(self, t: Array) -> Array:
        with quiet():
            return float(self.share) * self.whole.cumulative_hazard(t)

    def hazard(self, t: Array) -> Array:
        return float(self.share) * self.whole.hazard(t)

    def describe(self) -> str:
        return f"{float(self.share):.6g} of the hazard of {self.whole.describe()}"

    def symbolic_rate(self) -> Any:
        return rational(self.share) * self.whole.symbolic_rate()

    def symbolic(self, t: Any) -> Any:
        return self.whole.symbolic(t) ** rational(self.share)
