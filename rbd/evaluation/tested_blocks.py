"""Tested blocks over a stretch of time: when the tests fall, and each block's chance of being down."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array, Pair
from ..laws.groups import group_birnbaum, group_pair
from ..laws.proof_tests import HiddenFailures, Mode, Schedule, revealed_pair, times_of
from ..model.blocks import Block
from ..structure.modules import Modules

# A common period with more tests than the first is not gone through; a horizon with about the second stands in for it.
_MOST_IN_A_PERIOD, _IN_A_HORIZON = 20_000, 5_000


def long_run_span(schedules: Collection[Schedule]) -> tuple[Fraction, bool]:
    """The time to average over, and whether the tests repeat exactly after it."""
    intervals, pace = {s.interval for s in schedules}, sum(1 / s.interval for s in schedules)
    period = Fraction(math.lcm(*(i.numerator for i in intervals)), math.gcd(*(i.denominator for i in intervals)))
    if period * pace <= _MOST_IN_A_PERIOD or period == max(intervals):
        return period, True
    return max(intervals) * max(1, int(_IN_A_HORIZON / pace / max(intervals))), False


class BlockState(NamedTuple):
    works: Array
    fails: Array
    flow: Array
    unit_fails: Array  # a row for each unit, or one for all


class TestedBlocks:
    """From new up to `span`, or `settled` into the long run."""

    def __init__(self, span: Fraction, *, settled: bool) -> None:
        self.span, self.settled = span, settled
        self._times = cache(lambda schedules: times_of(schedules, span, settled=settled))
        self._curve = cache(self._new_curve)

    def _new_curve(self, mode: Mode, mttr: float | None) -> HiddenFailures:
        return HiddenFailures(mode.rate, mttr, self._times(mode.schedules), float(self.span), settled=self.settled)

    def _unit(self, modes: Sequence[Mode], mttr: float | None, starts: Array, offsets: Array) -> Pair:
        works, fails = np.ones(len(starts)), np.zeros(len(starts))
        for mode in (mode for mode in modes if mode.rate):
            if mode.schedules:
                up, down = self._curve(mode, mttr).pair(starts, offsets)
            else:
                up, down = revealed_pair(
                    mode.rate, mttr or 0.0, np.array([np.inf]) if self.settled else starts + offsets
                )
            works, fails = works * up, fails + works * down
        return works, fails

    def state(self, block: Block, starts: Array, offsets: Array) -> BlockState:
        assert block.tests
        works, fails = np.array(
            [self._unit(modes, block.mttr, starts, offsets) for modes in block.tests.units]
        ).swapaxes(0, 1)
        flow = sum(mode.rate for mode in block.tests.units[0]) * works
        if len(works) == 1:
            size = block.copies, block.needed
            birnbaum = group_birnbaum(works[0], fails[0], *size) if block.copies > 1 else 1
            return BlockState(*group_pair(works[0], fails[0], *size), flow[0] * birnbaum, fails)
        gate = Modules(0).vote_gate(block.needed, block.copies)
        return BlockState(
            *gate.evaluate(works, fails),
            (gate.birnbaum_of_parts(works, fails, each_exact=False)[0] * flow).sum(axis=0),
            fails,
        )
