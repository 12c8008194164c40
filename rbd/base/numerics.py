"""Vectorised quadrature and root finding.

scipy's routines ask for one point, or one interval, at a time, and work with the integrand itself. Here a call is
dear but a long array is cheap, and integrands span more than a float's range. The rule is that of Clenshaw and
Curtis, A method for numerical integration on an automatic computer (1960), on panels that are halved as needed.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import limits
from .errors import LimitError

Array: TypeAlias = NDArray[Any]
Pair: TypeAlias = tuple[Array, Array]

TINY = 1e-300
HUGE = 1e300
_ORDER = 32  # a smooth integrand needs about one panel of this order for each decade
_INSET = 4e-16  # keeps the end nodes a float or two inside their panel, clear of a step at its edge
_SPLITS_PER_PANEL = 30  # allowed beyond the stated limit, so that many easy integrals at once are not refused


def quiet() -> np.errstate:
    """Zeros and infinities are ordinary values at the ends of a life."""
    return np.errstate(all="ignore")


def tidy(works: Array, fails: Array) -> Pair:
    """Take the larger of two complementary probabilities from the smaller, which is the more exact."""
    likely = works > fails
    return np.where(likely, 1 - fails, works), np.where(likely, fails, 1 - works)


def minus_log(works: Array, fails: Array) -> Array:
    """-log(works), to full precision at both ends."""
    with quiet():
        return np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))


def _clenshaw_curtis(order: int) -> Array:
    angles = np.pi * np.arange(order + 1) / order
    moments = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(order + 1)])
    return np.linalg.solve(np.cos(np.outer(np.arange(order + 1), angles)), moments)


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Nodes on [0, 1], with the weights of a rule and of the rule on every second node.

    The nodes include both ends, so no step of a monotone integrand can hide from them.
    """
    coarse = np.zeros(_ORDER + 1)
    coarse[::2] = _clenshaw_curtis(_ORDER // 2)
    return np.sin(np.pi * np.arange(_ORDER + 1) / (2 * _ORDER)) ** 2, _clenshaw_curtis(_ORDER), coarse


def log_integrals(
    log_integrand: Callable[[Array, Array], Array],
    low: Array,
    high: Array,
    owner: Array,
    shape: tuple[int, int],
    tolerance: float = 1e-10,
) -> Array:
    """Integrate positive functions over panels 0 < low < high, and return the logarithm of each owner's sum.

    `log_integrand(x, owner)` maps (panels, nodes) to (functions, panels, nodes); `shape` is
    (functions, owners). Panels are halved, on a log scale, until each is right relative to its owner's sum.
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
            span = np.log1p((high - low) / low)
            x = low[:, None] * np.exp(span[:, None] * nodes)
            x = np.clip(x, low[:, None] * (1 + _INSET), high[:, None] * (1 - _INSET))
            logs = log_integrand(x, owner).reshape(shape[0], *x.shape) + np.log(x)
            peak = logs.max(axis=-1)
            scaled = np.nan_to_num(np.exp(logs - peak[..., None]), nan=1.0)
            value = peak + np.log(span * (scaled * fine).sum(axis=-1))
            error = peak + np.log(span * abs((scaled * (fine - coarse)).sum(axis=-1)))
            estimate = total.copy()
            np.logaddexp.at(estimate.T, owner, value.T)
            sums = estimate[:, owner]
            # A logarithm of size L is itself only known to L times the precision of a float.
            rough = (error > sums + np.log(tolerance + 1e-14 * abs(sums))).any(axis=0) & (span > 1e-14)
            np.logaddexp.at(total.T, owner[~rough], value.T[~rough])
            middle = (low * np.exp(span / 2))[rough]
            low, high = np.concatenate([low[rough], middle]), np.concatenate([middle, high[rough]])
            owner = np.tile(owner[rough], 2)
    return total


def crossings(passed: Callable[[Array], Array], low: Array, high: Array, precision: float = 1e-15) -> Array:
    """For each bracket 0 < low < high, the first point at which `passed` holds.

    `passed` maps (brackets, points) to booleans; it is taken as false at `low` and true at `high`.
    """
    rows, steps = np.arange(len(low)), np.arange(1, 16) / 16
    for _ in range(20):
        if np.all(high - low <= precision * high):
            break
        with quiet():
            span = np.where(high < 2 * low, np.log1p((high - low) / low), np.log(high) - np.log(low))
            half = np.exp(span[:, None] * steps / 2)
        inner = np.clip(low[:, None] * half * half, low[:, None], high[:, None])
        first = np.column_stack([passed(inner), np.ones(len(low), bool)]).argmax(axis=1)
        points = np.column_stack([low, inner, high])
        low, high = points[rows, first], points[rows, first + 1]
    return high
