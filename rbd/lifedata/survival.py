"""The survival curve that the records give by themselves, without a law.

It is the estimate of Turnbull, The empirical distribution function with arbitrarily grouped, censored and truncated
data (1976), which for known times is that of Kaplan and Meier. R is the reliability, which is the curve's height.

All the probability lies on stretches of time that run from the start of some record to the next end of any. If one
unit failed between 0 and 20 and another between 10 and 30, the only stretch is from 10 to 20. The failures of a record
that spans several stretches are shared among them in proportion to their probabilities. Those shares give new
probabilities, and so on until nothing changes; SQUAREM (Varadhan and Roland 2008) speeds that up.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.numerics import TINY, Array, Pair
from .sample import Sample

_SETTLED = 1e-11  # the most that any R may still change in a round
_MOST_WORK = 300_000_000  # rounds times records: a few seconds
_MOST_ROUNDS = 20_000  # for small samples, whose rounds cost more than their few records suggest
# A stretch's failures are rounded to a whole number if they are this near it, since they are still converging to it.
_NEGLIGIBLE = 1e-7

# A mark is a point just before a time, at it, or just after it, which lets a start and an end at the same time be put
# in order. It is held as the integer 3 * (the rank of its time) + (one of these).
_JUST_BEFORE = 0
_AT = 1
_JUST_AFTER = 2


class Survival(NamedTuple):
    """The estimated curve. Each array has one element for each stretch that holds failures, in order of time."""

    start: Array
    end: Array
    failures: Array
    surviving: Array  # R after the stretch
    last: float  # nothing is known after this time

    def bounds(self, t: Array | float) -> Pair:
        """Return the least and the most that R may be at each time. They differ within a stretch, and after `last`."""
        levels = np.append(1, self.surviving)
        most = levels[np.searchsorted(self.end, t, side="right")]
        least = np.minimum(most, levels[np.searchsorted(self.start, t, side="left")])
        return np.where(t > self.last, 0, least), most


def estimate_survival(sample: Sample) -> tuple[Survival, bool]:
    """Return the curve, and whether the sharing out of failures has settled."""
    start, end, first, after = _stretches(sample)
    count = len(start)
    units = sample.units[sample.failed]

    def passed(times: Array, weights: Array) -> Array:
        """Return, for each stretch, the total weight of the times that lie before its end."""
        return np.cumsum(np.bincount(np.searchsorted(end, times, side="right"), weights, count + 1))[:count]

    # A unit that is suspended (last seen working) at a time is still at risk of the failures at that time. One that
    # enters observation at a time is not, so an entry at 0, or at the unit's own failure, is moved just before it.
    entries = np.where(
        (sample.entry == 0) | (sample.exact & (sample.entry == sample.end)),
        np.nextafter(sample.entry, -1),
        sample.entry,
    )
    watched = passed(entries, sample.units) - passed(sample.start[~sample.failed], sample.units[~sample.failed])

    # The failures of a record that holds just one stretch are certain. Only the other records are shared out.
    shared = after - first > 1
    certain = np.bincount(first[~shared], units[~shared], count)
    first = first[shared]
    after = after[shared]
    units = units[shared]

    def surviving(failures: Array) -> Array:
        """Return R after each stretch, as Kaplan and Meier's product, given the failures in each."""
        at_risk = np.maximum(watched - (np.cumsum(failures) - failures), failures)
        return np.cumprod(1 - np.divide(failures, at_risk, out=np.zeros(count), where=at_risk > 0))

    def shares(mass: Array) -> Array:
        """Return the failures that each stretch gets, given the probability that lies on each."""
        total = np.append(0, np.cumsum(mass))
        weights = units / np.maximum(total[after] - total[first], TINY)
        covering = np.cumsum(np.bincount(first, weights, count + 1) - np.bincount(after, weights, count + 1))
        return certain + mass * np.maximum(covering[:count], 0)

    def improved(failures: Array) -> Array:
        """Return the failures in each stretch after they have been shared out once more."""
        # If units enter after all earlier ones have failed, R is already 0. The floor keeps their failures from being
        # lost.
        return shares(np.maximum(-np.diff(surviving(failures), prepend=1), 1e-12 * failures / sample.size))

    failures = shares(np.ones(count))
    settled = not shared.any()
    rounds = 0 if settled else min(_MOST_ROUNDS, _MOST_WORK // (3 * (count + len(units))))
    for _ in range(rounds):
        once = improved(failures)
        twice = improved(once)
        settled = bool(abs(twice - once).max() < _SETTLED * sample.size)
        if settled:
            failures = twice
            break
        failures = improved(_extrapolated(failures, once, twice))
    is_whole = abs(failures - failures.round()) < _NEGLIGIBLE * max(1, sample.size / 1000)
    failures = np.where(is_whole, failures.round(), failures)
    kept = failures > 0
    return Survival(start[kept], end[kept], failures[kept], surviving(failures)[kept], sample.last), settled


def _extrapolated(start: Array, once: Array, twice: Array) -> Array:
    """Return SQUAREM's guess at where three successive estimates are heading, shortened until it is safe."""
    step = once - start
    bend = twice - 2 * once + start
    length = max(1.0, math.sqrt((step @ step) / max(bend @ bend, TINY)))
    while length > 1.01:
        guess = start + 2 * length * step + length**2 * bend
        if np.all(guess >= twice / 10):  # a share that reached zero could never come back
            return guess
        length = (length + 1) / 2
    return twice


def _stretches(sample: Sample) -> tuple[Array, Array, Array, Array]:
    """Return the starts and the ends of the stretches, and then which of them lie inside each record of failures.

    The last two arrays have an element for each such record: the index of its first stretch, and that after its last.
    """
    times = np.unique(np.concatenate([sample.start, sample.end, sample.entry]))

    def mark(values: Array, side: Array | int) -> Array:
        return 3 * np.searchsorted(times, values) + side

    # An interval leaves out its start, and a known time includes it. A late entry closes a stretch as an end does.
    opens = mark(sample.start, np.where(sample.exact, _JUST_BEFORE, _JUST_AFTER))
    closes = mark(sample.end[sample.failed], _AT)
    marks = np.unique(np.concatenate([opens, closes, mark(sample.entry, _AT)]))
    is_stretch = (marks[:-1] % 3 != _AT) & (marks[1:] % 3 == _AT)  # an opening mark, and next a closing one
    lows = marks[:-1][is_stretch]
    highs = marks[1:][is_stretch]
    first = np.searchsorted(lows, opens[sample.failed])
    after = np.searchsorted(highs, closes, side="right")
    return times[lows // 3], times[highs // 3], first, after
