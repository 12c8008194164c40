"""Standby groups. A switch-over that fails ends the group; switching takes no time."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError
from ..base.numerics import Array, Pair, quiet
from .convolution import Tabulated, Takeover
from .law import Law, rational
from .named import Gamma

_SUMMED_SPARES = 20  # past this, rounding builds up in a sum over the spares


def standby_law(unit: Law, copies: int, needed: int, switch: Fraction, dormant_rate: Fraction) -> Law:
    """The life of `needed` running units with `copies - needed` spares."""
    if not unit.varies:
        raise InputError(
            "standby with a fixed probability is not modelled",
            "Give a rate, or reliability with at=TIME; or use needed=K without standby for active units.",
        )
    if copies > limits.STANDBY_COPIES:
        raise LimitError(f"a standby group may have {limits.STANDBY_COPIES:,} copies", "Use fewer copies.")
    if unit.rate == 0:
        return unit
    if unit.rate is not None:
        return _ConstantRate(unit, needed, copies - needed, switch, dormant_rate)
    if dormant_rate:
        raise InputError("warm standby is modelled only for constant rates", "Use standby=cold, or give a rate.")
    if needed > 1:
        raise InputError(
            "standby with needed above 1 is modelled only for constant rates", "Use needed=1, or give a rate."
        )
    if isinstance(unit, Gamma) and switch == 1:
        return Gamma(unit.shape * copies, unit.frequency)
    if copies > limits.CONVOLVED_COPIES:
        raise LimitError(
            f"a standby group without a constant rate may have {limits.CONVOLVED_COPIES} copies", "Use fewer copies."
        )
    return _Convolved(unit, copies, float(switch))


class _ConstantRate(Law):
    """The number of spares used up is Poisson if they are cold, negative binomial if they are warm."""

    def __init__(self, unit: Law, needed: int, spares: int, switch: Fraction, dormant: Fraction) -> None:
        assert unit.rate
        self.unit, self.needed, self.spares, self.switch, self.dormant = unit, needed, spares, switch, dormant
        self.switched = needed * unit.rate * float(switch)
        self.missed = needed * unit.rate * float(1 - switch)

    def _hazards(self, t: Array) -> Pair:
        a, d, m = self.switched, float(self.dormant), self.spares
        if a == 0:
            return self.missed * t, np.full(t.shape, self.missed)
        if not d and m > _SUMMED_SPARES:
            erlang = Gamma(m + 1, Fraction(a))
            return erlang.cumulative_hazard(t) + self.missed * t, erlang.hazard(t) + self.missed
        with quiet():
            # Below a float's precision the quotient is t itself, and d * t may have underflowed.
            log_time = np.log(np.where(d * t > 1e-17, -np.expm1(-d * t) / d, t) if d else t)
            last = total = np.zeros(t.shape)
            for j in range(m):
                last = last + log_time + math.log((a + j * d) / (j + 1))
                total = np.logaddexp(total, last)
            cumulative = np.array(a * t - total)
            # The series is needed only where that difference has cancelled. It has not once warm spares are long
            # dead, which is where the series would never end and exp(-d t) would underflow.
            early = (cumulative < 0.1) & (cumulative < total)
            cumulative[early] = -np.log1p(-self._exhausted(t[early], log_time[early], last[early]))
            return cumulative + self.missed * t, (a + m * d) * np.exp(last - total) + self.missed

    def _exhausted(self, t: Array, log_time: Array, log_last: Array) -> Array:
        """The chance that more spares were called for than there are: the rest of the series."""
        a, d, m = self.switched, float(self.dormant), self.spares
        term, total, time = np.exp(log_last - a * t), np.zeros(t.shape), np.exp(log_time)
        for j in range(m, m + 1_000):
            term = term * (time * (a + j * d) / (j + 1))
            total += term
            if np.all(term <= 1e-18 * total):
                return total
        from scipy.special import betaincc  # the series is slow only when warm spares are nearly all spent

        return np.where(term <= 1e-18 * total, total, betaincc(a / d, m + 1, np.exp(-d * t)))

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazards(t)[0]

    def hazard(self, t: Array) -> Array:
        return self._hazards(t)[1]

    def describe(self) -> str:
        return f"a standby group of units with {self.unit.describe()}"

    def symbolic(self, t: Any) -> Any:
        import sympy

        running, d = self.needed * self.unit.symbolic_rate(), rational(self.dormant)
        time = (1 - sympy.exp(-d * t)) / d if d else t
        terms = [sympy.Integer(1)]
        for j in range(self.spares):
            terms.append(terms[-1] * ((running * rational(self.switch) + j * d) / (j + 1)) * time)
        return sympy.exp(-running * t) * sympy.Add(*terms)


class _Convolved(Law):
    """Cold standby for any law: the first unit, taken over by a group that is one unit smaller."""

    def __init__(self, unit: Law, copies: int, switch: float) -> None:
        self.unit, self.copies, self.switch = unit, copies, switch
        self.kinks = self.group.kinks
        self.start, self.end = self.group.start, self.group.end

    @cached_property
    def group(self) -> Law:
        unit = group = Tabulated(self.unit) if self.unit.dear else self.unit
        for _ in range(self.copies - 1 if self.switch else 0):
            group = Takeover(unit, group if group is unit else Tabulated(group), self.switch)
        return group

    def pair(self, t: Array) -> Pair:
        return self.group.pair(t)

    def cumulative_hazard(self, t: Array) -> Array:
        return self.group.cumulative_hazard(t)

    def hazard(self, t: Array) -> Array:
        return self.group.hazard(t)

    def describe(self) -> str:
        return f"a standby group of units with {self.unit.describe()}"
