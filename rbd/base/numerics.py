"""Vectorised quadrature and root finding.

scipy's routines ask for one point, or one interval, at a time, and work with the integrand itself. Here a call is
costly but a long array is cheap, and integrands span more than a float's range, so we work with their logarithms.

The range of an integral is cut into intervals, called panels. Each is integrated by the rule of Clenshaw and Curtis,
A method for numerical integration on an automatic computer (1960), and again on every second node. The difference
estimates the error, and a panel whose error is too large is halved.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import limits
from .errors import LimitError

Array: TypeAlias = NDArray[Any]
# Most often a pair is (works, fails): a probability and its complement. Both are kept, because 1 - works would lose
# the digits of a small chance of failure.
Pair: TypeAlias = tuple[Array, Array]

# These stand in for zero and infinity, and leave some room before a float underflows or overflows.
TINY = 1e-300
HUGE = 1e300
_ORDER = 32  # a smooth integrand needs about one panel of this order for each decade
_INSET = 4e-16  # keeps the end nodes a float or two inside their panel, clear of a step at its edge
# A root search cuts its bracket into 16 parts in each round, so 20 rounds narrow 600 decades to less than a float's
# spacing.
_MOST_ROUNDS = 20
# Each starting panel adds this many to the stated limit on panels, so that many easy integrals at once are not refused.
_SPLITS_PER_PANEL = 30


def quiet() -> np.errstate:
    """Return a context in which numpy does not warn: zeros and infinities are ordinary at the ends of a life."""
    return np.errstate(all="ignore")


def complementary(works: Array, fails: Array) -> Pair:
    """Return two complementary probabilities, with the larger recomputed from the smaller, which is more exact."""
    likely = works > fails
    return np.where(likely, 1 - fails, works), np.where(likely, fails, 1 - works)


def minus_log(works: Array, fails: Array) -> Array:
    """Return -log(works), to full precision whether `works` or its complement `fails` is the small one."""
    with quiet():
        return np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))


def _clenshaw_curtis(order: int) -> Array:
    """Return the order + 1 weights of the Clenshaw-Curtis rule, for an interval of length 1."""
    angles = np.pi * np.arange(order + 1) / order
    moments = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(order + 1)])
    return np.linalg.solve(np.cos(np.outer(np.arange(order + 1), angles)), moments)


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Return the nodes on [0, 1], their weights, and the weights of the coarser rule on every second node.

    The nodes include both ends, so no step of a monotone integrand can hide from them.
    """
    coarse = np.zeros(_ORDER + 1)
    coarse[::2] = _clenshaw_curtis(_ORDER // 2)
    nodes = np.sin(np.pi * np.arange(_ORDER + 1) / (2 * _ORDER)) ** 2
    return nodes, _clenshaw_curtis(_ORDER), coarse


def log_integrals(
    log_integrand: Callable[[Array, Array], Array],
    low: Array,
    high: Array,
    owner: Array,
    shape: tuple[int, int],
    tolerance: float = 1e-10,
) -> Array:
    """Return the logarithms of many integrals of positive functions, computed together.

    Args:
        log_integrand: Takes points x with axes (panels, nodes), and the owner of each panel. It returns the
            logarithms of the functions there, with axes (functions, panels, nodes).
        low, high: The ends of each panel, with 0 < low < high.
        owner: For each panel, the index of the integral that it is a part of.
        shape: The shape of the result, which is (functions, integrals).
        tolerance: The error allowed in each panel, relative to the whole of its integral.
    """
    nodes, fine, coarse = _rule()
    total = np.full(shape, -np.inf)
    allowance = limits.QUADRATURE_PANELS + _SPLITS_PER_PANEL * len(low)
    with quiet():
        while len(low):
            allowance -= len(low)
            if allowance < 0:
                raise LimitError(
                    f"an integral did not settle within {limits.QUADRATURE_PANELS:,} panels",
                    "The law swings too fast or is too noisy; give it in a smoother form.",
                )
            # The variable of integration is log(x), which multiplies the integrand by x.
            span = np.log1p((high - low) / low)
            x = low[:, None] * np.exp(span[:, None] * nodes)
            x = np.clip(x, low[:, None] * (1 + _INSET), high[:, None] * (1 - _INSET))
            logs = log_integrand(x, owner).reshape(shape[0], *x.shape) + np.log(x)
            # Each panel is scaled by its largest value, so that the sums neither overflow nor underflow.
            peak = logs.max(axis=-1)
            # An infinite peak gives NaN here. Any finite number can stand in, since the peak is added back.
            scaled = np.nan_to_num(np.exp(logs - peak[..., None]), nan=1.0)
            value = peak + np.log(span * (scaled * fine).sum(axis=-1))
            error = peak + np.log(span * abs((scaled * (fine - coarse)).sum(axis=-1)))
            estimate = total.copy()
            np.logaddexp.at(estimate.T, owner, value.T)
            sums = estimate[:, owner]
            # A logarithm of size L is itself only known to L times the precision of a float.
            rough = (error > sums + np.log(tolerance + 1e-14 * abs(sums))).any(axis=0) & (span > 1e-14)
            np.logaddexp.at(total.T, owner[~rough], value.T[~rough])
            # The panels that are still too rough are halved for the next round.
            middle = (low * np.exp(span / 2))[rough]
            low = np.concatenate([low[rough], middle])
            high = np.concatenate([middle, high[rough]])
            owner = np.tile(owner[rough], 2)
    return total


def crossings(passed: Callable[[Array], Array], low: Array, high: Array, precision: float = 1e-15) -> Array:
    """Return, for each bracket 0 < low < high, the first point at which `passed` becomes true.

    `passed` maps points with axes (brackets, points) to booleans. It is taken to be false at `low` and true at `high`.
    The search is like bisection, but each round cuts a bracket into 16 parts, equal on a log scale. It ends when every
    bracket is narrower than the relative `precision`.
    """
    rows = np.arange(len(low))
    steps = np.arange(1, 16) / 16
    for _ in range(_MOST_ROUNDS):
        if np.all(high - low <= precision * high):
            break
        with quiet():
            span = np.where(high < 2 * low, np.log1p((high - low) / low), np.log(high) - np.log(low))
            # The factor from `low` to a point may overflow, so it is applied in two halves.
            half = np.exp(span[:, None] * steps / 2)
        inner = np.clip(low[:, None] * half * half, low[:, None], high[:, None])
        first = np.column_stack([passed(inner), np.ones(len(low), bool)]).argmax(axis=1)
        points = np.column_stack([low, inner, high])
        low = points[rows, first]
        high = points[rows, first + 1]
    return high
