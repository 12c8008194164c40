"""Quantiles and moments of a life, from nothing but its (R, Q) pair over time."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ..base.errors import warn
from ..base.numerics import HUGE, TINY, Array, Pair, crossings, log_integrals, quiet

_USUAL_DECADES = np.arange(-4.0, 13)
_ALL_DECADES = np.union1d(np.arange(-300.0, 301, 10), np.arange(-12.0, 31))
_SMALLEST = 1e-280


class LifeDistribution:
    def __init__(self, pair: Callable[[Array], Pair], kinks: Sequence[float]) -> None:
        self.pair, self.kinks = pair, np.array(kinks[:2000])
        for decades in (_USUAL_DECADES, _ALL_DECADES):
            self.times = np.append(0, 10**decades)
            self.works, self.fails = pair(self.times)
            if self.works[1] > 0.9 * self.works[0] and self.works[-1] == 0:
                break

    def times_to_fail(self, shares: Sequence[Fraction]) -> list[float]:
        """When each share has failed: 0 if it has at the start, and infinity if it never does."""
        failed, left = np.array([[float(share), float(1 - share)] for share in shares]).T[..., None]
        return self._times(lambda works, fails: np.where(failed < 0.5, fails >= failed, works <= left), 1e-14)

    def _times(self, reached: Callable[[Array, Array], Array], precision: float) -> list[float]:
        scanned = reached(self.works[None], self.fails[None])
        first = scanned.argmax(axis=1)
        low, high = (np.maximum(self.times[np.maximum(first - 1, 0)], TINY), np.maximum(self.times[first], TINY))
        found = crossings(lambda t: reached(*self.pair(t)), low, high, precision)
        return np.where(scanned.any(axis=1), np.where(first > 0, found, 0), np.inf).tolist()

    def mean(self) -> float | None:
        return self._moments(1)[0]

    def moments(self) -> list[float | None]:
        """The mean, standard deviation, skewness and kurtosis; infinite where one diverges, None where undefined."""
        return self._moments(4)

    def _moments(self, count: int) -> list[float | None]:
        if self.works[0] == 0:
            return [0.0, 0.0, None, None]
        half = self.works[0] / 2
        if self.works[-1] > half:
            return [math.inf, math.inf, None, None]
        # Moments about the median cannot cancel, however sharp the wear-out. The mean alone needs no such care.
        centre = self._times(lambda works, _: works <= half, 1e-9 if count > 1 else 0.2)[0]
        orders = np.arange(1, count + 1)
        last, beyond = self._tail(orders)
        earlier, later = self._log_integrals(centre, last, orders[~(beyond == np.inf)] if count > 1 else orders)
        with quiet():
            logs: list[tuple[float, float] | None] = []
            for k, rest in zip(orders, beyond):
                if rest == np.inf:
                    logs.append((-np.inf, np.inf))
                elif self._drifts(int(k)) and rest > later[k - 1] - 21:
                    logs.append(None)
                else:
                    logs.append((earlier[k - 1], np.logaddexp(later[k - 1], rest)))
            for k in orders:
                if beyond[k - 1] == np.inf and self._tail_index(0) > self._tail_index(5) + 1e-3:
                    logs[k - 1] = None
        if None in logs:
            warn("the life's tail is too heavy to tell whether all its moments are finite; some are left undefined")
        return _standardised(centre, logs)

    def _tail_index(self, back: int) -> float:
        """The power of t at which R falls, `back` scanned points before it underflows."""
        last = np.flatnonzero(self.works > _SMALLEST)[-1] - back
        if last < 2:
            return math.inf
        return math.log(self.works[last - 1] / self.works[last]) / math.log(self.times[last] / self.times[last - 1])

    def _drifts(self, order: int) -> bool:
        return abs(self._tail_index(0) - self._tail_index(2)) > 1e-9 * abs(self._tail_index(0) - order)

    def _tail(self, orders: Array) -> tuple[float, Array]:
        """Where to stop integrating, and the logarithm of what lies beyond if R falls like a power of t."""
        alive = np.flatnonzero(self.works > _SMALLEST)
        last = alive[-1] if len(alive) else 0
        if last + 1 < len(self.times) and (self.works[last] > 1e-200 or last < 2):
            with quiet():
                weight = orders[-1] * np.log(self.times) + np.log(self.works)
            matters = np.flatnonzero(weight > weight.max() - 45)
            return self.times[min(last, matters[-1] if len(matters) else 0) + 1], np.full(len(orders), -np.inf)
        excess, t = self._tail_index(0) - orders, self.times[last]
        with quiet():
            rest = np.log(orders / excess) + orders * math.log(t) + math.log(self.works[last])
        return min(t, HUGE), np.where(excess > 1e-7, rest, np.inf)

    def _log_integrals(self, centre: float, last: float, orders: Array) -> Pair:
        """Of k|t - c|^(k-1) times Q before the centre c, and times R after it."""
        if not len(orders):
            return orders, orders
        first = max(centre * 1e-18, TINY / 10)
        inner = np.concatenate([centre * np.array([1e-4, 0.05, 1]), self.times[self.times > 2 * centre], self.kinks])
        edges = np.unique(np.clip(np.append(inner, [first, last]), first, max(last, centre)))

        def integrand(t: Array, after: Array) -> Array:
            works, fails = self.pair(t)
            k = orders[:, None, None]
            distance = np.log(np.maximum(abs(t - centre), TINY))
            return np.log(k) + (k - 1) * distance + np.log(np.where(after[:, None], works, fails))

        after = (edges[:-1] >= centre).astype(np.intp)
        earlier, later = log_integrals(integrand, edges[:-1], edges[1:], after, (len(orders), 2), 1e-9).T
        return earlier, later


def _standardised(centre: float, logs: list[tuple[float, float] | None]) -> list[float | None]:
    """From the logarithms of both halves of each moment about the centre."""
    finite = [pair for pair in logs if pair and pair[1] < np.inf]
    # In units of the spread, no power overflows.
    log_unit = max(finite[1]) / 2 if len(finite) > 1 else 0.0
    log_unit = log_unit if math.isfinite(log_unit) else 0.0
    with quiet():
        unit = np.exp(log_unit)
        about = [
            pair and np.exp(pair[1] - k * log_unit) + (-1) ** k * np.exp(pair[0] - k * log_unit)
            for k, pair in enumerate(logs, 1)
        ]
        m1, m2, m3, m4 = (np.float64(np.nan if m is None else m) for m in [*about, None, None, None][:4])
        variance = m2 if m2 == np.inf else np.maximum(m2 - m1**2, 0)
        third = m3 if m3 == np.inf else m3 - 3 * m1 * m2 + 2 * m1**3
        fourth = m4 if m4 == np.inf else m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
        values = centre + m1 * unit, np.sqrt(variance) * unit, third / variance**1.5, fourth / variance**2
    return [None if np.isnan(value) else float(value) for value in values]
