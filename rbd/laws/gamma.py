"""The gamma law, whose density is proportional to x^(shape - 1) exp(-x), where x is the time multiplied by a rate.

For a modest shape, scipy's incomplete gamma functions give the reliability. For a large shape their series stop too
soon, and the terms of the plain log density cancel. The density is then taken in the saddle-point form of Loader, Fast
and accurate computation of binomial probabilities (2000). The tail on the far side of x from the mode is that density
times an integral of modest size, which is found by Gauss-Legendre quadrature.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..base.numerics import TINY, Array, Pair, minus_log, quiet
from .law import Law, rational

_LARGE_SHAPE = 200  # from here three terms of Stirling's series are exact, and the integrand is close to a bell
_FALL = 90.0  # a tail is integrated until the integrand's leading terms have fallen by exp(-90)
# The quadrature rule needs this many nodes, since it is applied once over that whole fall.
_NODES = 80
_LARGEST_X = 1e305  # an infinite x would give infinity minus infinity in the log density


@dataclass
class Gamma(Law):
    """The gamma law. For a whole shape k, it is the sum of k exponential lives that each have the rate `stage_rate`."""

    shape: float
    stage_rate: Fraction  # the "rate" parameter; the failure rate is constant only for shape 1

    def __post_init__(self) -> None:
        self.rate = float(self.stage_rate) if self.shape == 1 else None

    def _hazards(self, t: Array) -> Pair:
        """Return the cumulative hazard and the hazard."""
        if self.shape >= _LARGE_SHAPE:
            with quiet():
                x = np.minimum(float(self.stage_rate) * t, _LARGEST_X)
                cumulative, hazard = _large_shape_hazards(self.shape, x)
            return cumulative, hazard * float(self.stage_rate)
        from scipy import special

        with quiet():
            a = self.shape
            x = np.minimum(float(self.stage_rate) * t, _LARGEST_X)
            works = special.gammaincc(a, x)
            cumulative = minus_log(works, special.gammainc(a, x))
            log_density = special.xlogy(a - 1, x) - x - math.lgamma(a)
            hazard = np.exp(log_density + cumulative)
            far = works < 1e-250
            if far.any():
                # R is about to underflow. Legendre's continued fraction for the incomplete gamma function gives
                # the hazard without it.
                fraction = x[far]
                for n in range(60, 0, -1):
                    fraction = x[far] + 2 * n - 1 - a - n * (n - a) / fraction
                hazard[far] = fraction / x[far]
                cumulative[far] = np.log(hazard[far]) - log_density[far]
            hazard = hazard * float(self.stage_rate)
            underflowed = (x < TINY) & (t > 0)
            if underflowed.any():
                # There the unreliability is x^a / gamma(a + 1), which a small shape keeps far above 0.
                log_t = np.log(t)
                log_fails = a * (math.log(self.stage_rate) + log_t) - math.lgamma(a + 1)
                cumulative = np.where(underflowed, minus_log(-np.expm1(log_fails), np.exp(log_fails)), cumulative)
                hazard = np.where(underflowed, a * np.exp(log_fails - log_t + cumulative), hazard)
            return cumulative, hazard

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazards(t)[0]

    def hazard(self, t: Array) -> Array:
        return self._hazards(t)[1]

    def mean(self) -> float:
        return self.shape / float(self.stage_rate)

    def describe(self) -> str:
        return f"gamma(shape={self.shape:.6g}, rate={float(self.stage_rate):.6g})"

    def symbolic_rate(self) -> Any:
        return rational(self.stage_rate)

    def symbolic(self, t: Any) -> Any:
        import sympy

        shape = rational(self.shape)
        x = rational(self.stage_rate) * t
        if shape.is_integer and shape <= 50:  # Erlang's sum has a term for each stage, so it is kept for few stages
            return sympy.exp(-x) * sympy.Add(*(x**j / sympy.factorial(j) for j in range(shape)))
        return sympy.uppergamma(shape, x, evaluate=False) / sympy.gamma(shape, evaluate=False)


def _log1p_minus_x(x: Array) -> Array:
    """Return log(1 + x) - x. Near 0, where the two cancel, it uses the series of 2 atanh(x/(2 + x))."""
    y = x / (2 + x)
    series = np.polynomial.polynomial.polyval(y * y, 2 / np.arange(3, 41, 2))
    return np.where(abs(y) < 1 / 3, y * (y * y * series - x), np.log1p(x) - x)


@cache
def _rule() -> Pair:
    """Return the nodes and the weights of the Gauss-Legendre rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes + 1) / 2, weights / 2


def _large_shape_hazards(shape: float, x: Array) -> Pair:
    """Return the cumulative hazard and the hazard at x, for a large shape and a rate of 1."""
    mode = shape - 1
    nodes, weights = _rule()
    with quiet():
        x = np.maximum(x, TINY)
        stirling = (1 / 12 - (1 / 360 - 1 / (1260 * mode**2)) / mode**2) / mode + math.log(2 * math.pi * mode) / 2
        excess = (x - mode) / mode
        log_density = mode * np.where(excess < -0.5, np.log(x / mode) - excess, _log1p_minus_x(excess)) - stirling

        # Away from the mode, the density at x(1 + v) is that at x times exp(-slope |v| + mode (log1p(v) - v)).
        # The tail is integrated over |v| from 0 to `reach`: upwards past the mode, and downwards before it.
        late = x > mode
        slope = abs(x - mode)
        reach = np.minimum(2 * _FALL / (slope + np.hypot(slope, math.sqrt(2 * _FALL * mode))), 1)
        v = reach[..., None] * nodes
        relative_density = np.exp(mode * _log1p_minus_x(np.where(late[..., None], v, -v)) - slope[..., None] * v)
        tail_over_density = x * reach * (relative_density @ weights)

        # Past the mode the tail is the reliability, and before the mode it is the unreliability.
        log_tail = log_density + np.log(tail_over_density)
        cumulative = np.where(late, -log_tail, -np.log1p(-np.exp(log_tail)))
        return cumulative, np.where(late, 1 / tail_over_density, np.exp(log_density + cumulative))
