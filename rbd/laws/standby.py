"""The life of a standby group, in which a spare takes over each time that a running unit fails.

A cold spare cannot fail while it waits, and a warm one fails at a dormant rate. Switching takes no time, and a
switch-over that fails ends the group. Constant rates give a closed form; other laws need numerical convolution.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError
from ..base.numerics import Array, Pair, quiet
from .gamma import Gamma
from .law import Law, rational
from .part_time import PartTime

_SUMMED_SPARES = 20  # past this, rounding builds up in a sum over the spares


def standby_law(unit: Law, copies: int, needed: int, switch: Fraction, dormant_rate: Fraction) -> Law:
    """Return the law of a group with `needed` running units and `copies - needed` spares.

    `switch` is the probability that a switch-over works, and `dormant_rate` is the failure rate of a waiting spare.
    """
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
        return _ConstantRateStandby(unit, needed, copies - needed, switch, dormant_rate)
    if isinstance(unit, PartTime):
        if dormant_rate and unit.ends:
            raise InputError(
                "warm standby together with a rate or a duty_cycle by phase is not modelled",
                "Use standby=cold, or give one rate and one duty_cycle for the whole mission.",
            )
        # Cold spares do not age, so the whole group ages as its running units do.
        return unit.with_running(standby_law(unit.running, copies, needed, switch, dormant_rate))
    if dormant_rate:
        raise InputError("warm standby is modelled only for constant rates", "Use standby=cold, or give a rate.")
    if needed > 1:
        raise InputError(
            "standby with needed above 1 is modelled only for constant rates", "Use needed=1, or give a rate."
        )
    if isinstance(unit, Gamma) and switch == 1:
        return Gamma(unit.shape * copies, unit.stage_rate)
    if copies > limits.CONVOLVED_COPIES:
        raise LimitError(
            f"a standby group without a constant rate may have {limits.CONVOLVED_COPIES} copies", "Use fewer copies."
        )
    return _ConvolvedStandby(unit, copies, float(switch))


class _ConstantRateStandby(Law):
    """A standby group whose units have a constant failure rate.

    Let a be the rate of switch-overs that work, d the dormant rate, and m the number of spares. Leaving failed
    switch-overs aside, the reliability is the sum of the terms j = 0 to m of this series:

        exp(-a t) * a (a + d) ... (a + (j - 1) d) * T^j / j!,    where T = (1 - exp(-d t))/d

    The terms are Poisson probabilities for cold spares, where T = t, and negative binomial ones for warm spares. Failed
    switch-overs add a constant to the hazard.
    """

    def __init__(self, unit: Law, needed: int, spares: int, switch: Fraction, dormant: Fraction) -> None:
        assert unit.rate
        self.unit = unit
        self.needed = needed
        self.spares = spares
        self.switch = switch
        self.dormant = dormant
        self.switched_rate = needed * unit.rate * float(switch)
        self.missed_rate = needed * unit.rate * float(1 - switch)

    def _hazards(self, t: Array) -> Pair:
        """Return the cumulative hazard and the hazard."""
        a = self.switched_rate
        d = float(self.dormant)
        m = self.spares
        if a == 0:
            return self.missed_rate * t, np.full(t.shape, self.missed_rate)
        if not d and m > _SUMMED_SPARES:
            erlang = Gamma(m + 1, Fraction(a))
            return erlang.cumulative_hazard(t) + self.missed_rate * t, erlang.hazard(t) + self.missed_rate
        with quiet():
            # Below a float's precision the quotient is t itself, and d * t may have underflowed.
            log_time = np.log(np.where(d * t > 1e-17, -np.expm1(-d * t) / d, t) if d else t)
            # These are the logarithms of the latest term and of the sum so far, both without the factor exp(-a t).
            last = total = np.zeros(t.shape)
            for j in range(m):
                last = last + log_time + math.log((a + j * d) / (j + 1))
                total = np.logaddexp(total, last)
            cumulative = np.array(a * t - total)
            # Where that difference has cancelled, the unreliability is summed from the rest of the series. The
            # second condition leaves out times when warm spares are long dead. The difference does not cancel there,
            # while the series would never end, and exp(-d t) would underflow.
            early = (cumulative < 0.1) & (cumulative < total)
            cumulative[early] = -np.log1p(-self._exhausted(t[early], log_time[early], last[early]))
            return cumulative + self.missed_rate * t, (a + m * d) * np.exp(last - total) + self.missed_rate

    def _exhausted(self, t: Array, log_time: Array, log_last: Array) -> Array:
        """Return the chance that the spares have run out, which is the sum of the series past term m.

        `log_time` is log T, and `log_last` is the logarithm of term m without its factor exp(-a t).
        """
        a = self.switched_rate
        d = float(self.dormant)
        m = self.spares
        term = np.exp(log_last - a * t)
        total = np.zeros(t.shape)
        time = np.exp(log_time)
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

        running = self.needed * self.unit.symbolic_rate()
        d = rational(self.dormant)
        time = (1 - sympy.exp(-d * t)) / d if d else t
        terms = [sympy.Integer(1)]
        for j in range(self.spares):
            terms.append(terms[-1] * ((running * rational(self.switch) + j * d) / (j + 1)) * time)
        return sympy.exp(-running * t) * sympy.Add(*terms)


class _ConvolvedStandby(Law):
    """A cold standby group of any law: one running unit, followed by a group that is one unit smaller."""

    def __init__(self, unit: Law, copies: int, switch: float) -> None:
        self.unit = unit
        self.copies = copies
        self.switch = switch
        self.kinks = self.group.kinks
        self.start = self.group.start
        self.end = self.group.end

    @cached_property
    def group(self) -> Law:
        """The law of the whole group, which is built by adding one spare at a time."""
        from .convolution import Tabulated, Takeover

        unit = Tabulated(self.unit) if self.unit.is_costly else self.unit
        usable_spares = self.copies - 1 if self.switch else 0
        group = unit
        for _ in range(usable_spares):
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
