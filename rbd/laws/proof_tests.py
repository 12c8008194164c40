"""A way of failing that stays hidden until a test, and the chance of being down by it at any time.

Between tests, a unit is working, failed unseen, or under repair, and the three chances have closed forms. A test
sends all that has failed unseen to repair. See Rausand, Reliability of Safety-Critical Systems (2014), chapter 8.
"""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import HUGE, Array, Pair, quiet
from .law import pair_from_hazard


class Schedule(NamedTuple):
    first: Fraction
    interval: Fraction

    def times(self, until: Fraction, settled: bool) -> list[float]:
        """From new; or as if it had always run, from the last test up to 0. Equal times give equal floats."""
        scale = math.lcm(self.first.denominator, self.interval.denominator)
        first, step = int(self.first * scale), int(self.interval * scale)
        return [tick / scale for tick in range(-(-first % step) if settled else first, int(until * scale) + 1, step)]


class Mode(NamedTuple):
    """A share of a unit's failure rate. A unit works while it is down by none of its modes."""

    rate: float
    schedules: tuple[Schedule, ...] = ()  # of the tests that find it; with none, it shows at once


def times_of(schedules: Collection[Schedule], until: Fraction, *, settled: bool) -> Array:
    if sum(until / schedule.interval for schedule in schedules) > limits.TESTS:
        raise LimitError(f"more than {limits.TESTS:,} tests fall in that time", "Ask about a shorter time.")
    return np.unique([time for schedule in schedules for time in schedule.times(until, settled)])


class HiddenFailures:
    """From new, up to `until`; or `settled` into the cycle that repeats after `until`. Repair may take no time."""

    def __init__(self, rate: float, mttr: float | None, tests: Array, until: float, *, settled: bool) -> None:
        self.rate, self.mttr = rate, mttr
        if settled:
            self.tests = tests[
                np.searchsorted(tests, 0, side="right") - 1 : np.searchsorted(tests, until, side="right")
            ]
        else:
            self.tests = np.append(0.0, tests)
        self.in_repair = np.zeros(len(self.tests))  # just after each test
        if mttr:
            gaps = np.diff(self.tests)
            with quiet():
                from_working = -np.expm1(-rate * gaps)
                recovered, from_repair = self._after_repair(gaps)
            for step, (if_working, if_repaired) in enumerate(zip(from_working.tolist(), from_repair.tolist())):
                self.in_repair[step + 1] = if_working + self.in_repair[step] * (if_repaired - if_working)
            if settled and len(gaps):
                # What is left at each test of having been under repair at the start; the cycle must end as it began.
                memory = np.append(1.0, np.cumprod(from_repair - from_working))
                with quiet():
                    forgotten = -np.expm1(np.log1p(-np.minimum(recovered + from_working, 1)).sum())
                self.in_repair += memory * self.in_repair[-1] / (forgotten if memory[-1] > 0.5 else 1 - memory[-1])

    def _after_repair(self, waited: Array) -> Pair:
        """Whether a unit that was under repair so long ago works now."""
        assert self.mttr
        rate, repair_rate = self.rate, 1 / self.mttr
        gap = abs(repair_rate - rate)
        overlap = -np.expm1(-gap * waited) / gap if gap else waited
        works = repair_rate * np.exp(-min(rate, repair_rate) * waited) * overlap
        return works, np.exp(-repair_rate * waited) + np.maximum(-np.expm1(-repair_rate * waited) - works, 0)

    def pair(self, starts: Array, offsets: Array) -> Pair:
        """At each start plus its offset, counting the tests up to the start."""
        last = np.searchsorted(self.tests, starts, side="right") - 1
        waited = starts - self.tests[last] + offsets
        with quiet():
            works, fails = pair_from_hazard(self.rate * waited)
            if not self.mttr:
                return works, fails
            back, still_down = self._after_repair(waited)
        share = self.in_repair[last]
        return works + share * (back - works), fails + share * (still_down - fails)


def revealed_pair(rate: Any, mttr: Any, t: Array) -> Pair:
    """From new, for failures that show at once. An infinite time gives the steady state."""
    with quiet():
        odds = np.minimum(rate * mttr, HUGE)
        down = odds / (1 + odds)
        settling = np.where(t > 0, (rate + 1 / np.asarray(mttr)) * t, 0)
        return 1 / (1 + odds) + down * np.exp(-settling), down * -np.expm1(-settling)
