"""The life of a unit and its cold spares, by numerical convolution with a controlled error.

Suppose that a unit with density f1 is followed by a spare, and that the switch-over works with probability s. The two
survive to time t if the first does, or if it fails at some time x and the spare lasts for the rest:

    R(t) = R1(t) + s * (the integral of f1(x) R2(t - x) over x from 0 to t)

`Takeover` computes that. A larger group is one unit followed by the group that is one smaller, so the integrals would
nest, and their costs would multiply. `Tabulated` prevents this by fitting piecewise Chebyshev polynomials to each
smaller group. See Trefethen, Approximation Theory and Approximation Practice (2013).

H is the cumulative hazard, -log R. A panel is one of the intervals into which an integral or a table is cut, and a
kink is a time at which a density is not smooth.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ..base.errors import InputError, LimitError
from ..base.numerics import HUGE, TINY, Array, Pair, crossings, log_integrals, quiet
from ..base.runtime import report_progress
from .law import Law, pair_from_hazard

_DEGREE = 16  # of the polynomial on each panel of a table
_TABLE_TOLERANCE = 2e-10  # so that twenty tables in a row still hold 1e-7
_MOST_PANELS = 4_000  # in one table; a law that needs more is too rough, and is refused
_MOST_KINKS = 60  # each spare may multiply the kinks, so only the earliest are kept
_TIMES_AT_ONCE = 200  # bounds the size of the arrays in one integration
_UNDERFLOW = 760.0  # a cumulative hazard at which the reliability is zero in floats
# Panels begin at these cumulative hazards, so that no part of a life is stepped over.
_KNOT_HAZARDS = np.array([1e-30, 1e-12, 1e-4, 0.05, 0.7, 4, 15, 60])


def _times_at(law: Law, cumulative: Array, precision: float) -> Array:
    """Return the times at which the cumulative hazard has risen by each amount above its value at time zero."""
    levels = law.cumulative_hazard(np.zeros(1)) * (1 + 1e-9) + cumulative
    # Walk up by decades first: no law should be asked about times absurdly far past its life.
    top = 1e-6
    while top < HUGE and law.cumulative_hazard(np.array([top]))[0] < levels.max():
        top *= 10 if top < 1e12 else 1e12
    ones = np.ones(len(levels))
    return crossings(lambda t: law.cumulative_hazard(t) >= levels[:, None], TINY * ones, top * ones, precision)


def _log_density(law: Law, t: Array) -> Array:
    cumulative = law.cumulative_hazard(t)
    return np.where(cumulative < np.inf, np.log(law.hazard(t)) - cumulative, -np.inf)


def _log_fails(law: Law, t: Array) -> Array:
    return np.log(-np.expm1(-law.cumulative_hazard(t)))


def _log_works(law: Law, t: Array) -> Array:
    return -law.cumulative_hazard(t)


class Takeover(Law):
    """The life of `first`, and then, if the switch-over works, the life of `second`."""

    def __init__(self, first: Law, second: Law, switch: float) -> None:
        self.first = first
        self.second = second
        self.switch = switch  # the probability that the switch-over works
        self.dead_on_arrival = float(first.pair(np.zeros(1))[1][0])
        self.start = first.start + (second.start if switch == 1 else 0)
        self.end = first.end + second.end
        sums = {a + b for a in (0.0, *first.kinks) for b in (0.0, *second.kinks)}
        # The sum of two lives has its kinks at sums of theirs. Rounding merges those that differ only in their last
        # digits.
        self.kinks = tuple(sorted({float(f"{x:.13g}") for x in sums if x}))[:_MOST_KINKS]
        # For each of the two laws, these are the times at which the panels of an integral should begin.
        self.knots = [np.union1d(_times_at(law, _KNOT_HAZARDS, 1e-7), law.kinks) for law in (first, second)]
        self.underflow_time = sum(_times_at(law, np.array([_UNDERFLOW]), 1e-3)[0] for law in (first, second))
        # Mass that has no density, such as a step in a survival curve, would be lost in silence. So the first
        # density is integrated alone, and the result must be the first unreliability.
        t = self.knots[0][-1:]
        found = np.exp(self._convolve(lambda _, rest: np.zeros(rest.shape), t))[0]
        if abs(found - first.pair(t)[1][0]) > 1e-8:
            raise InputError(
                "standby is not modelled for a law whose survival curve has a step", "Give the law a density."
            )

    def _convolve(self, log_second: Callable[[Law, Array], Array], t: Array) -> Array:
        """Return, for each time t, the logarithm of the integral of f1(x) g(t - x) over x from 0 to t.

        f1 is the first law's density. `log_second` gives log g from the second law, so that g may be its reliability,
        its unreliability or its density. A first unit that is dead on arrival counts as failing at x = 0.
        """
        total = np.full(len(t), -np.inf)
        positive = np.flatnonzero(t > 1e-250)
        with quiet():
            for begin in range(0, len(positive), _TIMES_AT_ONCE):
                part = positive[begin : begin + _TIMES_AT_ONCE]
                total[part] = self._integrals(log_second, t[part])
            if self.dead_on_arrival:
                total = np.logaddexp(total, math.log(self.dead_on_arrival) + log_second(self.second, t))
        return total

    def _integrals(self, log_second: Callable[[Law, Array], Array], t: Array) -> Array:
        """Return the logarithms of the integrals of `_convolve` for a batch of times, without any mass at x = 0.

        A density may be infinite at either end of the range. Floats resolve only the end at zero, so the upper half
        is mirrored: there the variable of integration is t - x.
        """
        column = t[:, None]
        halves = []
        near_zero = np.maximum(column * [1e-150, 1e-60, 1e-24, 1e-10, 1e-4, 0.5], TINY)
        # `own` holds the knots of the law whose life is the variable of integration, and `other` those of the other
        # law.
        for mirrored, (own, other) in enumerate((self.knots, self.knots[::-1])):
            # The panels' edges have axes (times, edges). Clipping leaves some panels empty, and those are dropped.
            edges = np.hstack([near_zero, np.tile(own, (len(t), 1)), column - other])
            edges = np.sort(np.clip(edges, near_zero[:, :1], column / 2), axis=1)
            row, place = np.nonzero(edges[:, 1:] > edges[:, :-1])

            def integrand(x: Array, owner: Array, mirrored: int = mirrored) -> Array:
                rest = t[owner, None] - x
                first_life = rest if mirrored else x
                second_life = x if mirrored else rest
                logs = _log_density(self.first, first_life) + log_second(self.second, second_life)
                return np.where(np.isnan(logs), -np.inf, logs)

            halves.append(log_integrals(integrand, edges[row, place], edges[row, place + 1], row, (1, len(t)), 1e-9))
        return np.logaddexp(*halves)[0]

    def cumulative_hazard(self, t: Array) -> Array:
        flat = t.ravel()
        with quiet():
            carried_on = math.log(self.switch) + self._convolve(_log_works, flat)
            cumulative = -np.logaddexp(_log_works(self.first, flat), carried_on)
            # Early in life R is near 1, and has lost the digits of the unreliability, so that is integrated directly.
            early = cumulative < 0.1
            both_failed = np.exp(self._convolve(_log_fails, flat[early]))
            fails = (1 - self.switch) * self.first.pair(flat[early])[1] + self.switch * both_failed
            cumulative[early] = -np.log1p(-fails)
        return cumulative.reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        return pair_from_hazard(self.cumulative_hazard(np.minimum(t, self.underflow_time)))

    def hazard(self, t: Array) -> Array:
        flat = np.maximum(t.ravel(), 1e-200)
        with quiet():
            # The first unit's failure ends the group if the switch-over fails, or if the spare is dead on arrival.
            missed = 1 - self.switch + self.switch * float(self.second.pair(np.zeros(1))[1][0])
            log_density = math.log(self.switch) + self._convolve(_log_density, flat)
            if missed:
                log_density = np.logaddexp(log_density, math.log(missed) + _log_density(self.first, flat))
            hazard = np.exp(log_density + self.cumulative_hazard(flat)).reshape(t.shape)
        return np.where(t >= self.end, np.inf, np.where((t == 0) & (hazard < 1e-30), 0, hazard))

    def describe(self) -> str:
        return f"{self.first.describe()} with spares"


class Tabulated(Law):
    """A quick approximation of a costly law: its log H, as a Chebyshev polynomial on each of many panels.

    The polynomials are in stretched time, u = log(t - start), or log((t - start)/(end - t)) for a life with an end. In
    u, log H is nearly straight at both ends of life. So past the table, where H is under 1e-100 or over 1e6, it is
    continued as a straight line.
    """

    def __init__(self, law: Law) -> None:
        report_progress("convolving standby lives")
        self.law = law
        self.start = law.start
        self.end = law.end
        self.kinks = law.kinks
        self.at_zero = float(law.cumulative_hazard(np.zeros(1))[0])
        times = _times_at(law, np.array([1e-100, *_KNOT_HAZARDS, 1e3, 1e6]), 1e-3)
        # Next to a start or an end, floats no longer resolve the distance to it.
        margin = 1e-6 * self.end if self.end < math.inf else 0.0
        earliest = max(times[0], self.start * (1 + 1e-6), 1e-100)
        # No polynomial can fit an infinite H, so the table stops short of such times.
        reached = law.cumulative_hazard(times[-1:])[0]
        while reached == np.inf and times[-1] < self.end - margin:
            times = times[:-1]
            reached = law.cumulative_hazard(times[-1:])[0]
        latest = min(times[-1], self.end - margin) if reached else times[-1]
        edges = np.unique(self._stretch(np.clip(np.append(times, law.kinks), earliest, latest)))
        self._fit(edges[:-1], edges[1:])

    def _stretch(self, t: Array) -> Array:
        """Return the stretched time u for each time t."""
        with quiet():
            since = np.log(np.maximum(t - self.start, 0))
            return since if self.end == math.inf else since - np.log(np.maximum(self.end - t, 0))

    def _unstretch(self, u: Array) -> Array:
        """Return the time t for each stretched time u."""
        return self.start + (np.exp(u) if self.end == math.inf else (self.end - self.start) / (1 + np.exp(-u)))

    def _fit(self, low: Array, high: Array) -> None:
        """Fit the panels from `low` to `high` in stretched time, halving each until its last coefficients are tiny.

        This sets the panels' ends, `lows` and `highs`, and the coefficients of log H and of its derivative, `values`
        and `slopes`, which have axes (coefficients, panels).
        """
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))
        panels: list[tuple[float, float, Array]] = []
        while len(low):
            if len(panels) + len(low) > _MOST_PANELS:
                raise LimitError("the standby group's life could not be found to 1e-7", "Give a smoother law.")
            t = self._unstretch((low + high)[:, None] / 2 + (high - low)[:, None] / 2 * nodes)
            cumulative = np.clip(self.law.cumulative_hazard(t), TINY, HUGE)
            coefficients = np.log(cumulative) @ inverse.T
            error = abs(coefficients[:, -3:]).max(axis=1)
            # Where the unreliability or the reliability is under about 1e-30, a looser fit will do.
            negligible = (cumulative.max(axis=1) < 1e-30) | (cumulative.min(axis=1) > 70)
            good = (error < np.where(negligible, 100, 1) * _TABLE_TOLERANCE) | (high - low < 1e-9)
            panels += zip(low[good], high[good], coefficients[good])
            middle = ((low + high) / 2)[~good]
            low = np.concatenate([low[~good], middle])
            high = np.concatenate([middle, high[~good]])
        panels.sort(key=lambda panel: panel[0])
        self.lows, self.highs, coefficients = map(np.array, zip(*panels))
        self.values = coefficients.T
        self.slopes = chebyshev.chebder(self.values) * 2 / (self.highs - self.lows)

    def _lookup(self, t: Array) -> Pair:
        """Return log H at each time, and its derivative with respect to stretched time."""
        u = self._stretch(t)
        inside = np.clip(u, self.lows[0], self.highs[-1])
        panel = np.searchsorted(self.lows, inside, side="right") - 1
        x = (2 * inside - self.lows[panel] - self.highs[panel]) / (self.highs - self.lows)[panel]
        value = chebyshev.chebval(x, self.values[:, panel], tensor=False)
        slope = np.maximum(chebyshev.chebval(x, self.slopes[:, panel], tensor=False), TINY)
        return value + slope * (u - inside), slope

    def cumulative_hazard(self, t: Array) -> Array:
        with quiet():
            return np.maximum(np.exp(self._lookup(t)[0]), self.at_zero)

    def hazard(self, t: Array) -> Array:
        with quiet():
            value, slope = self._lookup(t)
            hazard = np.exp(value) * slope * (1 / (t - self.start) + 1 / (self.end - t))
        return np.where(t <= self.start, 0, np.where(t >= self.end, np.inf, hazard))

    def describe(self) -> str:
        return self.law.describe()
