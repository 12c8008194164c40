"""The availability of a unit whose failures stay hidden until a proof test, or else are revealed at once.

Between tests, a unit is working, failed unseen, or under repair. With constant rates of failure and repair, the three
chances have closed forms. A test sends a unit that has failed unseen to repair. So just after a test, one number gives
the whole state: the chance of being under repair. Each test's number follows from that of the test before. See Rausand,
Reliability of Safety-Critical Systems (2014), chapter 8.
"""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import HUGE, Array, Pair, quiet
from .law import pair_from_hazard


class Schedule(NamedTuple):
    """Proof tests that come at the time `first`, and then after every `interval`."""

    first: Fraction
    interval: Fraction

    def times(self, until: Fraction, *, settled: bool) -> list[float]:
        """Return the times of the tests, up to and including `until`.

        They begin at `first`. If `settled`, the schedule is taken to have always run, and they begin with its last
        test at or before time 0.
        """
        # Counting in whole ticks makes equal times give equal floats, whichever schedule they come from.
        ticks_per_unit = math.lcm(self.first.denominator, self.interval.denominator)
        first = int(self.first * ticks_per_unit)
        step = int(self.interval * ticks_per_unit)
        last = int(until * ticks_per_unit)
        if settled:
            first = -(-first % step)
        return [tick / ticks_per_unit for tick in range(first, last + 1, step)]


class Mode(NamedTuple):
    """A failure mode, which has a share of the unit's failure rate. The unit works while no mode has it down."""

    rate: float
    schedules: tuple[Schedule, ...] = ()  # the tests that find this mode; with none, its failures show at once


def times_of(schedules: Collection[Schedule], until: Fraction, *, settled: bool) -> Array:
    """Return the sorted times of the tests in all the schedules. `Schedule.times` explains `settled`."""
    if sum(until / schedule.interval for schedule in schedules) > limits.TESTS:
        raise LimitError(f"more than {limits.TESTS:,} tests fall in that time", "Ask about a shorter time.")
    return np.unique([time for schedule in schedules for time in schedule.times(until, settled=settled)])


class HiddenFailures:
    """The availability under one failure mode that only the tests at the sorted times `tests` reveal.

    The unit is new at time 0. Or, if `settled`, it is in the long-run cycle, whose tests repeat with the period
    `until`. With an `mttr` of 0 or None, repair takes no time.
    """

    def __init__(self, rate: float, mttr: float | None, tests: Array, until: float, *, settled: bool) -> None:
        self.rate = rate
        self.mttr = mttr
        if settled:
            last_by_zero = np.searchsorted(tests, 0, side="right") - 1
            self.tests = tests[last_by_zero : np.searchsorted(tests, until, side="right")]
        else:
            self.tests = np.append(0.0, tests)
        self.in_repair = np.zeros(len(self.tests))  # the chance of being under repair just after each test
        if not mttr:
            return
        # These are the chances of being down at the end of each gap, for a unit that began the gap working, and
        # for one that began it under repair.
        gaps = np.diff(self.tests)
        with quiet():
            from_working = -np.expm1(-rate * gaps)
            recovered, from_repair = self._after_repair(gaps)
        for step, (if_working, if_in_repair) in enumerate(zip(from_working.tolist(), from_repair.tolist())):
            self.in_repair[step + 1] = if_working + self.in_repair[step] * (if_in_repair - if_working)
        if settled and len(gaps):
            # So far the unit has started out working. A chance p of starting under repair adds p * memory at each
            # test, and the cycle must end as it began, so p = in_repair[-1] / (1 - memory[-1]).
            memory = np.append(1.0, np.cumprod(from_repair - from_working))
            with quiet():
                # This is 1 - memory[-1], without the cancellation where that is small.
                forgotten = -np.expm1(np.log1p(-np.minimum(recovered + from_working, 1)).sum())
            self.in_repair += memory * self.in_repair[-1] / (forgotten if memory[-1] > 0.5 else 1 - memory[-1])

    def _after_repair(self, waited: Array) -> Pair:
        """Return the chances of being up and down, a time `waited` after being under repair, with no test since."""
        assert self.mttr
        rate = self.rate
        repair_rate = 1 / self.mttr
        gap = abs(repair_rate - rate)
        # To be up, the unit must finish its repair at some moment, and not fail after it. `works` is the integral over
        # that moment, in a form that holds even if the two rates are equal.
        overlap = -np.expm1(-gap * waited) / gap if gap else waited
        works = repair_rate * np.exp(-min(rate, repair_rate) * waited) * overlap
        return works, np.exp(-repair_rate * waited) + np.maximum(-np.expm1(-repair_rate * waited) - works, 0)

    def pair(self, starts: Array, offsets: Array) -> Pair:
        """Return the availability and the unavailability at each start plus its offset.

        Only the tests up to and including the start count. So a test's own time, given as a start, means just after
        that test. Given as an earlier start plus an offset, it means just before.
        """
        last = np.searchsorted(self.tests, starts, side="right") - 1
        waited = starts - self.tests[last] + offsets
        with quiet():
            works, fails = pair_from_hazard(self.rate * waited)
            if not self.mttr:
                return works, fails
            back, still_down = self._after_repair(waited)
        share = self.in_repair[last]
        return works + share * (back - works), fails + share * (still_down - fails)


def revealed_pair(rate: float | Array, mttr: float | Array, t: Array) -> Pair:
    """Return the availability and the unavailability of a unit whose failures are revealed at once.

    The unit is new at time 0, and its rates of failure and repair are constant. An infinite time gives the steady
    state.
    """
    with quiet():
        odds = np.minimum(rate * mttr, HUGE)
        down = odds / (1 + odds)
        settling = np.where(t > 0, (rate + 1 / np.asarray(mttr)) * t, 0)
        return 1 / (1 + odds) + down * np.exp(-settling), down * -np.expm1(-settling)
