"""The quantiles and the mean of any law, from its cumulative hazard H alone.

H never falls, so a search finds the time at which it reaches a level; the quantile p is at the level -log(1 - p). The
mean is the integral of the reliability exp(-H) over all time.
"""

import math

import numpy as np

from ..base.numerics import HUGE, TINY, Array, crossings, log_integrals, quiet
from .law import Law

_LEVELS_AT_ONCE = 20_000  # the search holds 15 trial times for each
# The mean's integral is split where H reaches these levels, so that no part of a life is stepped over.
_EDGE_HAZARDS = np.array([1e-12, 1e-4, 0.05, 0.7, 4, 15, 60])
_NEGLIGIBLE_TAIL = 1e-12  # as a share of the mean


def times_at_hazards(law: Law, levels: Array) -> Array:
    """Return the times at which the cumulative hazard reaches each level, or 1e300 where it never does."""
    flat = levels.ravel()
    times = np.empty(len(flat))
    for first in range(0, len(flat), _LEVELS_AT_ONCE):
        part = slice(first, first + _LEVELS_AT_ONCE)
        times[part] = _searched(law, flat[part])
    return times.reshape(levels.shape)


def _searched(law: Law, levels: Array) -> Array:
    """Return the time at which the cumulative hazard reaches each of a flat array of levels."""

    def reached(t: Array) -> Array:
        # Far past a life, a plain formula may overflow into NaN, which counts as reached.
        return ~(law.cumulative_hazard(t) < levels[:, None])

    with quiet():
        return crossings(reached, np.full(len(levels), TINY), np.full(len(levels), HUGE))


def mean_life(law: Law) -> float:
    """Return the closed form of the mean, or else the integral of R, or infinity if that has not settled by 1e300."""
    mean = law.mean()
    if mean is not None:
        return mean

    def log_works(t: Array, _owner: Array | None = None) -> Array:
        with quiet():
            cumulative = law.cumulative_hazard(t)
        return np.where(np.isnan(cumulative), -np.inf, -cumulative)

    edges = np.unique(np.concatenate([np.logspace(-300, 300, 61), times_at_hazards(law, _EDGE_HAZARDS), law.kinks]))
    edges = edges[edges > 0]
    owner = np.zeros(len(edges) - 1, np.intp)
    log_mean = log_integrals(log_works, edges[:-1], edges[1:], owner, (1, 1), 1e-12)[0, 0]
    # A formula may overflow, and so give R = 0, well before 1e300. The tail is judged where R is last above 0.
    log_tails = log_works(edges) + np.log(edges)
    last = np.flatnonzero(log_tails > -np.inf)[-1:]
    is_cut_off = (edges[last] > 1e100) & (log_tails[last] > log_mean + math.log(_NEGLIGIBLE_TAIL))
    return math.inf if is_cut_off.any() else math.exp(log_mean)
