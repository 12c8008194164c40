"""Average curves over a span of time that tests cut into pieces, by adaptive Gauss-Legendre quadrature.

After each test, repairs make a curve change quickly and then slowly, so each piece is cut into panels that widen from
its start. Gauss's rule is applied to each panel. A panel is halved until the last two Legendre coefficients of every
curve on it are small; the rule's error is about their square.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array
from ..base.runtime import report_progress
from ..structure.decision.bdd import column_chunks

_ORDER = 12  # the points in each panel
_WIDENING = 4.0  # each panel ends this many times further from the start of its piece than the one before
_SMALL_COEFFICIENT = 1e-5  # relative to the curve; it leaves an error of about 1e-10
_MOST_HALVINGS = 14  # what is still rough by then is rounding, or too narrow to count


class Nodes(NamedTuple):
    """The times at which the curves were evaluated, with weights that add up to 1.

    Each time is the start of a piece, just after any test there, plus an offset.
    """

    starts: Array
    offsets: Array
    weights: Array


class Average(NamedTuple):
    """The mean of each curve, and the nodes by which any similar curve can be averaged."""

    means: Array
    highest: Array  # each curve's largest value at any time at which it was evaluated
    nodes: Nodes


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Return Gauss's points on [0, 1], their weights, and the matrix from values to the last two coefficients."""
    from numpy.polynomial import legendre

    points, weights = legendre.leggauss(_ORDER)
    return (points + 1) / 2, weights / 2, np.linalg.inv(legendre.legvander(points, _ORDER - 1))[-2:].T


def average(function: Callable[[Array, Array], Array], edges: Array, quickest: float, at_once: int) -> Average:
    """Return the means of some curves, none of them negative, from 0 to the last edge.

    Args:
        function: It maps starts and offsets to the curves' values, with a row for each curve and a column per time.
        edges: The times, beginning with 0, between which the curves are smooth.
        quickest: The shortest time in which any curve changes much.
        at_once: The largest number of time points to give the function in one call.
    """
    points, weights, last_coefficients = _rule()
    starts, low, high = _panels(edges, quickest)
    means = 0.0
    highest = 0.0
    scale = None  # a first estimate of each mean; an error far below it does not matter
    nodes = []
    for halvings in range(_MOST_HALVINGS + 1):
        offsets = low[:, None] + (high - low)[:, None] * points  # a row for each panel
        shares = (high - low) / edges[-1]
        found = []
        for chunk in column_chunks(len(low), _ORDER, at_once):
            report_progress(f"averaging over time: panel {chunk.start:,} of {len(low):,}")
            values = function(starts[chunk].repeat(_ORDER), offsets[chunk].ravel()).reshape(-1, *offsets[chunk].shape)
            found.append([values @ weights, abs(values @ last_coefficients).sum(axis=-1), values.max(axis=-1)])
        panel_means, roughness, panel_peaks = np.concatenate(found, axis=-1)  # each is (curves, panels)
        if scale is None:
            scale = panel_means @ shares

        # Smooth panels are added to the result. Rough ones are halved for the next round.
        rough = (roughness > _SMALL_COEFFICIENT * np.maximum(panel_means, scale[:, None])).any(axis=0)
        if halvings == _MOST_HALVINGS:
            rough[:] = False
        done = ~rough
        means = means + panel_means[:, done] @ shares[done]
        highest = np.maximum(highest, panel_peaks.max(axis=1))
        nodes.append((starts[done].repeat(_ORDER), offsets[done].ravel(), np.outer(shares[done], weights).ravel()))
        if not rough.any():
            break
        middle = (low + high)[rough] / 2
        starts = np.tile(starts[rough], 2)
        low = np.append(low[rough], middle)
        high = np.append(middle, high[rough])
    return Average(np.asarray(means), np.asarray(highest), Nodes(*map(np.concatenate, zip(*nodes))))


def _panels(edges: Array, quickest: float) -> tuple[Array, Array, Array]:
    """Return, for each panel before any halving, the start of its piece and the offsets of its two ends."""
    lengths = np.diff(edges)
    first = np.clip(_WIDENING * quickest, 1e-12 * lengths.max(), lengths.max())
    marks = np.append(0, first * _WIDENING ** np.arange(2 + int(math.log(lengths.max() / first, _WIDENING))))
    piece, mark = np.nonzero(marks[:-1] < lengths[:, None])
    return edges[piece], marks[mark], np.minimum(marks[mark + 1], lengths[piece])
