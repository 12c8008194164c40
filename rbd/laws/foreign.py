"""Use a distribution from outside rbd, such as a frozen one from scipy.stats, as a lifetime law.

The object needs only a survival function, `sf`. If it also has `cdf`, `logsf`, `pdf` or `logpdf`, those are used to
keep digits where `sf` is near 0 or 1.
"""

import math
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numerics import HUGE, TINY, Array, Pair, complementary, crossings, log_integrals, minus_log, quiet
from .basic_events import EventProbability, MayStartFailed
from .law import Law

_NEWER_NAMES = {"sf": "ccdf", "logsf": "logccdf"}  # in scipy's newer distributions, such as stats.Normal
_LIMITS_AT_INFINITY = {"sf": 0.0, "cdf": 1.0, "pdf": 0.0, "pmf": 0.0, "logsf": -math.inf, "logpdf": -math.inf}
# Only about so many of a discrete law's steps are listed as kinks, since every integral is split at each kink.
_MOST_STEPS = 2_000


def is_foreign_law(value: object) -> bool:
    """Say whether a value is a distribution object, which is one that has a survival function."""
    return hasattr(value, "sf") or hasattr(value, "ccdf")


def failed_start(law: Law | None) -> MayStartFailed | None:
    """Return the Open-PSA model of a unit that may start failed, if the law wraps one, or else None."""
    return law.source if isinstance(law, Foreign) and isinstance(law.source, MayStartFailed) else None


class Foreign(Law):
    """A law that wraps a scipy.stats distribution, or any other object with `sf`, as its `source`."""

    def __init__(self, source: Any) -> None:
        self.source = source
        if isinstance(source, EventProbability):  # rbd's own classes need none of the checks below
            self.kinks = source.kinks
            self.tail_from_density = False
            return
        try:
            works = self._call("sf", np.append(0, np.logspace(-6, 9, 61)))
        except (TypeError, ValueError) as error:
            raise InputError(f"the law's sf(t) failed: {error}", "Freeze it with its parameters.") from error
        if not (np.all(np.diff(works) <= 1e-9) and works[0] <= 1 + 1e-9 and works[-1] >= -1e-9):
            raise InputError("the law's sf(t) must stay between 0 and 1 and never rise")
        if works[0] < 1 - 1e-6:
            self.caution = f"its law puts {1 - works[0]:.3g} below time zero, which counts as failed at the start"
        if hasattr(source, "support"):
            low, self.end = map(float, source.support())
            self.start = max(low, 0.0)
            self.kinks = tuple(x for x in (self.start, self.end) if 0 < x < math.inf)

        self.discrete = self._has_steps()
        if self.discrete:
            low = self._time_of(1 - 1e-15)
            high = self._time_of(1e-15)
            self.kinks = tuple(float(t) for t in range(max(1, round(low)), round(min(high, low + _MOST_STEPS)) + 1))
        self.tail_from_density = not self.discrete and self._tail_is_rounded_away()
        if self.tail_from_density and not hasattr(source, "pdf"):
            self.tail_from_density = False
            self.caution = "its sf(t) is rounded to 0 in the tail; if the tail is heavy, give the law a pdf as well"

    def _method(self, method: str) -> Any:
        """Return the source's method of that name, or of scipy's newer name for it, or None if it has neither."""
        return getattr(self.source, method, None) or getattr(self.source, _NEWER_NAMES.get(method, method), None)

    def _time_of(self, works: float) -> float:
        """Return the time at which the reliability falls below `works`."""
        return float(crossings(lambda t: self._call("sf", t) < works, np.array([TINY]), np.array([1e15]))[0])

    def _has_steps(self) -> bool:
        """Say whether the source is discrete. One with both a pmf and a pdf is judged by its mass at the median."""
        if not self._method("pmf"):
            return False
        return not self._method("pdf") or bool(self._call("pmf", np.array([round(self._time_of(0.5))], float))[0] > 0)

    def _tail_is_rounded_away(self) -> bool:
        """Say whether `sf` drops from about 1e-16 straight to zero, as it does if it is computed as 1 - cdf.

        That would cut off a heavy tail.
        """
        cliff = crossings(lambda t: self._call("sf", t) < 1e-30, np.array([TINY]), np.array([HUGE]))
        return self.end == math.inf and bool(1e-20 < self._call("sf", cliff * (1 - 1e-9))[0] < 1e-13)

    def _log_tail(self, t: Array) -> Array:
        """Return log R at each of a flat array of times, by integrating the density from there onwards."""

        def log_density(x: Array, _owner: Array) -> Array:
            return self._call("logpdf", x) if hasattr(self.source, "logpdf") else np.log(self._call("pdf", x))

        with quiet():
            edges = np.minimum(t[:, None] * [1, 2, 1e3, 1e20, 1e100], 1e305)
        owner = np.arange(len(t)).repeat(4)
        return log_integrals(log_density, edges[:, :-1].ravel(), edges[:, 1:].ravel(), owner, (1, len(t)))[0]

    def _call(self, method: str, t: Array) -> Array:
        """Call the source's method on an array of times. A NaN after t = 1 becomes the method's limit at infinity."""
        function = self._method(method)
        if self.discrete and method in ("sf", "cdf", "logsf") and not hasattr(self.source, "sf"):
            t = np.floor(t)  # scipy's newer distributions interpolate between their steps

        def one(x: float) -> float:
            try:
                return float(function(x))
            except OverflowError:
                return math.nan

        with quiet():
            try:
                values = np.asarray(function(t), float).reshape(t.shape)
            except (TypeError, ValueError):  # the method takes only one time in each call
                values = np.array([one(x) for x in t.ravel().tolist()]).reshape(t.shape)
        return np.where(np.isnan(values) & (t > 1), _LIMITS_AT_INFINITY[method], values)

    def pair(self, t: Array) -> Pair:
        works = np.array(np.clip(self._call("sf", t), 0, 1))
        if self.tail_from_density:
            late = works < 1e-5
            works[late] = np.exp(self._log_tail(t[late]))
        return complementary(works, self._call("cdf", t)) if hasattr(self.source, "cdf") else (works, 1 - works)

    def cumulative_hazard(self, t: Array) -> Array:
        works, fails = self.pair(t)
        plain = minus_log(works, fails)
        if self.tail_from_density:
            plain[works < 1e-250] = -self._log_tail(t[works < 1e-250])
            return plain
        return np.where(works < 1e-250, -self._call("logsf", t), plain) if self._method("logsf") else plain

    def hazard(self, t: Array) -> Array:
        if self.discrete:
            return np.full(t.shape, np.nan)
        with quiet():
            if hasattr(self.source, "logpdf"):
                return np.exp(self._call("logpdf", t) + self.cumulative_hazard(t))
            if hasattr(self.source, "pdf"):
                return self._call("pdf", t) / self.pair(t)[0]
            # Without a density, H is differentiated numerically: by central differences, or forward ones at t = 0.
            step = np.where(t > 0, t * 1e-3, 1e-9)
            h = [self.cumulative_hazard(np.maximum(t + k * step, 0)) for k in (-2, -1, 1, 2)]
            return np.where(t > 0, (h[0] - 8 * h[1] + 8 * h[2] - h[3]) / 12, h[2] - h[1]) / step

    def describe(self) -> str:
        if isinstance(self.source, EventProbability):
            return repr(self.source)
        return str(getattr(getattr(self.source, "dist", None), "name", type(self.source).__name__))
