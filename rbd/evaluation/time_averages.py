"""Averages over a stretch of time that tests cut into pieces.

After each test, repairs make a curve change quickly and then slowly, so Gauss's rule is laid on panels that widen from
there. A panel is halved until the last of its Legendre coefficients are small; the rule's error is about their square.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array
from ..base.runtime import report_progress
from ..structure.decision.bdd import column_chunks

_ORDER, _WIDENING = 12, 4.0
_SMALL_COEFFICIENT = 1e-5
_MOST_HALVINGS = 14  # what is still rough by then is rounding, or too narrow to count


class Nodes(NamedTuple):
    """A time is a start, after any test there, and an offset. The weights add up to 1."""

    starts: Array
    offsets: Array
    weights: Array


class Average(NamedTuple):
    means: Array
    highest: Array  # among the nodes
    nodes: Nodes


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Points on [0, 1], their weights, and what gives the last two coefficients."""
    from numpy.polynomial import legendre

    points, weights = legendre.leggauss(_ORDER)
    return (points + 1) / 2, weights / 2, np.linalg.inv(legendre.legvander(points, _ORDER - 1))[-2:].T


def average(function: Callable[[Array, Array], Array], edges: Array, quickest: float, at_once: int) -> Average:
    """`function` maps starts and offsets to a row for each curve. Nothing changes faster than in `quickest`."""
    points, weights, last_coefficients = _rule()
    starts, low, high = _panels(edges, quickest)
    means, highest, scale, nodes = 0.0, 0.0, None, []
    for halvings in range(_MOST_HALVINGS + 1):
        offsets, shares, found = low[:, None] + (high - low)[:, None] * points, (high - low) / edges[-1], []
        for chunk in column_chunks(len(low), _ORDER, at_once):
            report_progress(f"averaging over time: panel {chunk.start:,} of {len(low):,}")
            values = function(starts[chunk].repeat(_ORDER), offsets[chunk].ravel()).reshape(-1, *offsets[chunk].shape)
            found.append([values @ weights, abs(values @ last_coefficients).sum(axis=-1), values.max(axis=-1)])
        heights, doubts, tops = np.concatenate(found, axis=-1)
        scale = heights @ shares if scale is None else scale
        rough = (doubts > _SMALL_COEFFICIENT * np.maximum(heights, scale[:, None])).any(axis=0) & (
            halvings < _MOST_HALVINGS
        )
        means, highest = means + heights[:, ~rough] @ shares[~rough], np.maximum(highest, tops.max(axis=1))
        nodes.append(
            (starts[~rough].repeat(_ORDER), offsets[~rough].ravel(), np.outer(shares[~rough], weights).ravel())
        )
        if not rough.any():
            break
        middle = (low + high)[rough] / 2
        starts, low, high = np.tile(starts[rough], 2), np.append(low[rough], middle), np.append(middle, high[rough])
    return Average(np.asarray(means), np.asarray(highest), Nodes(*map(np.concatenate, zip(*nodes))))


def _panels(edges: Array, quickest: float) -> tuple[Array, Array, Array]:
    lengths = np.diff(edges)
    first = np.clip(_WIDENING * quickest, 1e-12 * lengths.max(), lengths.max())
    marks = np.append(0, first * _WIDENING ** np.arange(2 + int(math.log(lengths.max() / first, _WIDENING))))
    piece, mark = np.nonzero(marks[:-1] < lengths[:, None])
    return edges[piece], marks[mark], np.minimum(marks[mark + 1], lengths[piece])
