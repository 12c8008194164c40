"""The gamma law for a large shape, where scipy's series stop too soon and the plain log density cancels.

The density is in the saddle-point form of Loader, Fast and accurate computation of binomial probabilities (2000).
The smaller tail is that density times an integral of modest size, found by Gauss-Legendre quadrature.
"""

import math
from functools import cache

import numpy as np

from ..base.numerics import TINY, Array, Pair, quiet

LARGE_SHAPE = 200  # from here three terms of Stirling's series are exact, and the integrand is close to a bell
_FALL, _NODES = 90.0, 80  # integrate until the integrand's leading terms have fallen by exp(-90)


def _log1p_less(x: Array) -> Array:
    """log(1 + x) - x, without the cancellation near 0."""
    y = x / (2 + x)
    series = np.polynomial.polynomial.polyval(y * y, 2 / np.arange(3, 41, 2))
    return np.where(abs(y) < 1 / 3, y * (y * y * series - x), np.log1p(x) - x)


@cache
def _rule() -> Pair:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes + 1) / 2, weights / 2


def large_gamma_hazards(shape: float, x: Array) -> Pair:
    """The cumulative hazard and the hazard, at unit rate."""
    mode, (nodes, weights) = shape - 1, _rule()
    with quiet():
        x = np.maximum(x, TINY)
        stirling = (1 / 12 - (1 / 360 - 1 / (1260 * mode**2)) / mode**2) / mode + math.log(2 * math.pi * mode) / 2
        excess = (x - mode) / mode
        log_density = mode * np.where(excess < -0.5, np.log(x / mode) - excess, _log1p_less(excess)) - stirling
        # Away from the mode, the density at x(1 + v) is that at x times exp(-slope |v| + mode (log1p(v) - v)).
        late, slope = x > mode, abs(x - mode)
        reach = np.minimum(2 * _FALL / (slope + np.hypot(slope, math.sqrt(2 * _FALL * mode))), 1)
        v = reach[..., None] * nodes
        ratio = (
            x * reach * (np.exp(mode * _log1p_less(np.where(late[..., None], v, -v)) - slope[..., None] * v) @ weights)
        )
        log_tail = log_density + np.log(ratio)
        cumulative = np.where(late, -log_tail, -np.log1p(-np.exp(log_tail)))
        return cumulative, np.where(late, 1 / ratio, np.exp(log_density + cumulative))
