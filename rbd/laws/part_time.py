"""Laws of units that do not age as fast as the clock runs: duty cycles, and constant rates that change by phase.

A unit's *age* is the time for which it has run. It grows at a *speed* that is constant within each phase, and the unit
fails by its *running* law at that age. This is the cumulative exposure model. Rates by phase are the case in which the
running law has the rate 1, so that the age is the cumulative hazard itself.

A time at which the phase changes belongs to the phase that ends there. The last speed goes on for ever.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numerics import HUGE, Array, Pair, quiet
from .gamma import Gamma
from .law import Law, rational
from .named import Delayed, Exponential, Lognormal, Normal, Uniform, Weibull


class PartTime(Law):
    """The law on the clock of a unit that ages at `speeds[j]` in the phase that ends at `ends[j]`.

    A unit that has one speed for ever needs no ends.
    """

    def __init__(self, running: Law, speeds: Sequence[Fraction], ends: Sequence[Fraction] = ()) -> None:
        self._running = running
        self.speeds = tuple(speeds)
        self.ends = tuple(ends)
        self._starts = (Fraction(0), *self.ends[:-1])
        ages = [Fraction(0)]  # at the start of each phase
        for speed, start, end in zip(self.speeds, self._starts, self._starts[1:]):
            ages.append(ages[-1] + speed * (end - start))
        if ages[-1] > HUGE:
            raise InputError("its rates are too large for the lengths of the phases", "Check their units.")
        self._ages = tuple(ages)
        self._float_speeds = np.array(self.speeds, float)
        self._float_starts = np.array(self._starts, float)
        self._float_ages = np.array(ages, float)

        self.discrete = running.discrete
        self.is_costly = running.is_costly
        self.caution = running.caution
        if running.rate is not None and len(set(self.speeds)) == 1:
            self.rate = running.rate * float(self.speeds[0])
        start, self.end = self.time_at(np.array([running.start, running.end])).tolist()
        self.start = start if start < math.inf else 0.0
        kinks = {*self._float_starts.tolist(), *self.time_at(np.array(running.kinks, float)).tolist()}
        self.kinks = tuple(sorted(kink for kink in kinks if 0 < kink < math.inf))

    @property
    def running(self) -> Law:
        return self._running

    def with_running(self, running: Law) -> "PartTime":
        """Return the law of something else that ages as this unit does."""
        return PartTime(running, self.speeds, self.ends)

    def _phase_at(self, t: Array) -> Any:
        """Return the number of the phase in which each time lies."""
        return np.searchsorted(self._float_starts[1:], t, side="left")

    def age(self, t: Array) -> Array:
        phase = self._phase_at(t)
        speed = self._float_speeds[phase]
        with quiet():
            gained = np.where(speed > 0, speed * (t - self._float_starts[phase]), 0)
        return np.asarray(self._float_ages[phase] + gained)

    def time_at(self, age: Array) -> Array:
        """Return the first time at which the unit has each age, or infinity if it never does."""
        phase = np.searchsorted(self._float_ages[1:], age, side="left")
        rest = age - self._float_ages[phase]
        with quiet():
            return np.asarray(self._float_starts[phase] + np.where(rest > 0, rest / self._float_speeds[phase], 0))

    def pair(self, t: Array) -> Pair:
        return self._running.pair(self.age(t))

    def cumulative_hazard(self, t: Array) -> Array:
        return self._running.cumulative_hazard(self.age(t))

    def hazard(self, t: Array) -> Array:
        speed = self._float_speeds[self._phase_at(t)]
        with quiet():
            # A unit at rest cannot fail, even at an age at which its running hazard is infinite.
            return np.where(speed > 0, speed * self._running.hazard(self.age(t)), 0)

    def hazard_over(self, start: Array, length: Array) -> Array:
        start, length = np.broadcast_arrays(start, length)
        # The time within each phase is measured from `start`, so that a short span keeps its digits.
        offsets = np.append(self._float_starts, np.inf) - start[..., None]
        within = np.diff(np.clip(offsets, 0, length[..., None]))
        return self._running.hazard_over(self.age(start), np.asarray(within @ self._float_speeds))

    def rates_in(self, ends: Sequence[float]) -> tuple[float, ...] | None:
        if self._running.rate is None:
            return None
        speeds = self._float_speeds[self._phase_at(np.array(ends, float))]
        return tuple((self._running.rate * speeds).tolist())

    def mean(self) -> float | None:
        if len(self.speeds) > 1:
            return None
        if not self.speeds[0]:
            return math.inf
        mean = self._running.mean()
        return None if mean is None else mean / float(self.speeds[0])

    def _speeds_text(self) -> str:
        text = ", ".join(f"{float(speed):.6g}" for speed in self.speeds)
        return f"({text}) by phase" if self.ends else text

    def describe(self) -> str:
        return f"{self._running.describe()}, duty cycle {self._speeds_text()}"

    def symbolic_age(self, t: Any) -> Any:
        """Return the age as a sympy expression in `t`."""
        import sympy

        conditions = [*(t <= rational(end) for end in self._starts[1:]), True]
        ages = [
            rational(age) + rational(speed) * (t - rational(start))
            for age, speed, start in zip(self._ages, self.speeds, self._starts)
        ]
        return sympy.Piecewise(*zip(ages, conditions))

    def symbolic_rate(self) -> Any:
        return rational(self.speeds[0]) * self._running.symbolic_rate()

    def symbolic(self, t: Any) -> Any:
        import sympy

        # Some laws can be written only in a plain symbol.
        age = sympy.Dummy(positive=True)
        return self._running.symbolic(age).subs(age, self.symbolic_age(t))


class RatesByPhase(PartTime):
    """A failure rate that is constant within each phase. Its `speeds` are the rates."""

    def __init__(self, rates: Sequence[Fraction], ends: Sequence[Fraction]) -> None:
        super().__init__(Exponential(Fraction(1)), rates, ends)

    def describe(self) -> str:
        return f"rate = {self._speeds_text()}"


def rates_by_phase(rates: Sequence[Fraction], ends: Sequence[Fraction]) -> Law:
    """Return the law that has these rates in the phases that have these ends."""
    return Exponential(rates[0]) if len(set(rates)) == 1 else RatesByPhase(rates, ends)


def with_duty_cycles(law: Law, duties: Sequence[Fraction], ends: Sequence[Fraction]) -> Law:
    """Return the law on the clock of a unit that has a duty cycle for each phase, or a single one for all time."""
    if isinstance(law, RatesByPhase):
        each = duties if len(duties) > 1 else [duties[0]] * len(law.speeds)
        return rates_by_phase([rate * duty for rate, duty in zip(law.speeds, each)], law.ends)
    if len(set(duties)) == 1:
        return _slowed(law, duties[0])
    if isinstance(law, Exponential) and law.reliability is None:
        return rates_by_phase([law.factor * duty for duty in duties], ends)
    return PartTime(law, duties, ends)


def _slowed(law: Law, duty: Fraction) -> Law:
    """Return the law under one duty cycle. A named law stays of its kind, so that every method for that kind holds."""
    if duty == 1:
        return law
    if duty == 0:
        may_start_failed = law.pair(np.zeros(1))[1][0] > 0
        return PartTime(law, [duty]) if may_start_failed else Exponential(Fraction(0))

    def stretched(time: float) -> float:
        # The division is done in decimal, so that 700/0.7 is exactly 1000.
        on_clock = Fraction(repr(time)) / duty
        if on_clock > HUGE:
            raise InputError("its duty_cycle stretches its life beyond 1e300", "Write duty_cycle=0 if it never runs.")
        return float(on_clock)

    match law:
        case Exponential():
            return Exponential(law.factor * duty, law.reliability)
        case Weibull():
            coefficient = law.coefficient and law.coefficient * float(duty) ** law.shape
            return Weibull(law.shape, stretched(law.scale), coefficient or None)
        case Delayed():
            return Delayed(_slowed(law.law, duty), stretched(law.location))
        case Normal():
            return Normal(stretched(law.centre), stretched(law.sd))
        case Lognormal():
            return Lognormal(law.mu - math.log(duty), law.sigma)
        case Uniform():
            return Uniform(stretched(law.start), stretched(law.end))
        case Gamma():
            return Gamma(law.shape, law.stage_rate * duty)
    return PartTime(law, [duty])
