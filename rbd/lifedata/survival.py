"""The survival curve that the records give by themselves, without a law.

It is the estimate of Turnbull, The empirical distribution function with arbitrarily grouped, censored and truncated
data (1976), which for known times is that of Kaplan and Meier (1958). All the probability lies on short stretches
between the records' ends. Failures that span several are shared out in proportion to it, again and again, until
nothing changes; SQUAREM (Varadhan and Roland 2008) speeds that up.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.numerics import TINY, Array, Pair
from .sample import Sample

_SETTLED = 1e-11  # the most that any R may still change in a round
_MOST_WORK = 300_000_000  # rounds times records: a few seconds
_MOST_ROUNDS = 20_000
_NEGLIGIBLE = 1e-7  # of a unit: a share that is on its way to zero


class Survival(NamedTuple):
    """Stretches in order of time, each with its failures and R after it. Within one, R is only bounded."""

    start: Array
    end: Array
    failures: Array
    surviving: Array
    last: float  # nothing is known after this time

    def bounds(self, t: Any) -> Pair:
        levels = np.append(1, self.surviving)
        most = levels[np.searchsorted(self.end, t, side="right")]
        least = np.minimum(most, levels[np.searchsorted(self.start, t, side="left")])
        return np.where(t > self.last, 0, least), most


def estimate_survival(sample: Sample) -> tuple[Survival, bool]:
    """The curve, and whether the sharing out has settled."""
    start, end, first, after = _stretches(sample)
    count, units = len(start), sample.units[sample.failed]

    def passed(times: Array, weights: Array) -> Array:
        return np.cumsum(np.bincount(np.searchsorted(end, times, side="right"), weights, count + 1))[:count]

    # A unit suspended at a time is still at risk of the failures at that time.
    entries = np.where(
        (sample.entry == 0) | (sample.exact & (sample.entry == sample.end)),
        np.nextafter(sample.entry, -1),
        sample.entry,
    )
    watched = passed(entries, sample.units) - passed(sample.start[~sample.failed], sample.units[~sample.failed])
    shared = after - first > 1
    certain = np.bincount(first[~shared], units[~shared], count)
    first, after, units = first[shared], after[shared], units[shared]

    def surviving(failures: Array) -> Array:
        at_risk = np.maximum(watched - (np.cumsum(failures) - failures), failures)
        return np.cumprod(1 - np.divide(failures, at_risk, out=np.zeros(count), where=at_risk > 0))

    def shares(mass: Array) -> Array:
        total = np.append(0, np.cumsum(mass))
        weights = units / np.maximum(total[after] - total[first], TINY)
        covering = np.cumsum(np.bincount(first, weights, count + 1) - np.bincount(after, weights, count + 1))
        return certain + mass * np.maximum(covering[:count], 0)

    def improved(failures: Array) -> Array:
        # The floor lets units that enter after all earlier ones have failed keep their place.
        return shares(np.maximum(-np.diff(surviving(failures), prepend=1), 1e-12 * failures / sample.size))

    failures, settled = shares(np.ones(count)), not shared.any()
    for _ in range(0 if settled else min(_MOST_ROUNDS, _MOST_WORK // (3 * (count + len(units))))):
        once = improved(failures)
        twice = improved(once)
        if settled := bool(abs(twice - once).max() < _SETTLED * sample.size):
            failures = twice
            break
        failures = improved(_extrapolated(failures, once, twice))
    failures = np.where(
        abs(failures - failures.round()) < _NEGLIGIBLE * max(1, sample.size / 1000), failures.round(), failures
    )
    kept = failures > 0
    return Survival(start[kept], end[kept], failures[kept], surviving(failures)[kept], sample.last), settled


def _extrapolated(start: Array, once: Array, twice: Array) -> Array:
    step, bend = once - start, twice - 2 * once + start
    length = max(1.0, math.sqrt((step @ step) / max(bend @ bend, TINY)))
    while length > 1.01:
        guess = start + 2 * length * step + length**2 * bend
        if np.all(guess >= twice / 10):  # a share that reached zero could never come back
            return guess
        length = (length + 1) / 2
    return twice


def _stretches(sample: Sample) -> tuple[Array, Array, Array, Array]:
    """Where a start is followed at once by an end; and for each failed record, the range of stretches inside it."""
    times = np.unique(np.concatenate([sample.start, sample.end, sample.entry]))

    def place(values: Array, side: Any) -> Array:
        """Just before a time, at it, or just after it."""
        return 3 * np.searchsorted(times, values) + side

    opens, closes = place(sample.start, np.where(sample.exact, 0, 2)), place(sample.end[sample.failed], 1)
    marks = np.unique(np.concatenate([opens, closes, place(sample.entry, 1)]))
    found = (marks[:-1] % 3 != 1) & (marks[1:] % 3 == 1)
    lows, highs = marks[:-1][found], marks[1:][found]
    first, after = np.searchsorted(lows, opens[sample.failed]), np.searchsorted(highs, closes, side="right")
    return times[lows // 3], times[highs // 3], first, after
