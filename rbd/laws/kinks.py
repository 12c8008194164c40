"""Find the times at which an expression in t needs a close look.

A kink is a time at which the expression switches branch, as piecewise(0.01, t <= 200, 0.02) does at 200. The parser
turns abs, min and max into piecewise too, so every kink is where the two sides of some comparison cross. Crossings
are bracketed on a grid of times, and then narrowed by a search.
"""

import numpy as np

from ..base.numerics import Array, crossings
from . import evaluation
from .tree import COMPARISONS, Node, apply

# These are the ends of the grid, which lie far outside any real life in any unit of time.
FIRST_TIME = 1e-120
_LAST_TIME = 1e120
# Only the first crossings of each comparison are kept, since a periodic one has no last crossing.
_MOST_KINKS = 100


def time_grid(per_decade: int) -> Array:
    """Return times from 1e-120 to 1e120, with `per_decade` of them in each decade that real lives fall in."""
    early = np.logspace(-120, -8, 57)
    usual = np.logspace(-8, 12, 20 * per_decade + 1)
    late = np.logspace(12, 120, 55)
    return np.unique(np.concatenate([early, usual, late]))


def checking_times(kinks: tuple[float, ...]) -> Array:
    """Return times that lie close enough together to show where a curve leaves its range, or turns back."""
    at = np.array(kinks)
    return np.unique(np.concatenate([time_grid(200), at * (1 - 1e-9), at * (1 + 1e-9)]))


def kinks_of(tree: Node) -> tuple[float, ...]:
    """Return, in order, the times at which some comparison in the expression changes between true and false."""
    found: set[float] = set()
    grid = np.union1d(time_grid(100), landmarks(tree))
    for node in evaluation.nodes(tree):
        if node.op in COMPARISONS and node.varies:
            gap = apply("-", *node.args)
            above = evaluation.signed_logs(gap, grid)[0] > 0
            at = np.flatnonzero(above[:-1] != above[1:])[:_MOST_KINKS]

            def passed(t: Array, gap: Node = gap, wanted: Array = above[at + 1, None]) -> Array:
                return (evaluation.signed_logs(gap, t)[0] > 0) == wanted

            found.update(float(f"{root:.14g}") for root in crossings(passed, grid[at], grid[at + 1]))
    return tuple(sorted(found))


def landmarks(tree: Node) -> Array:
    """Return the expression's own numbers, as times to look at: a narrow peak is usually centred on one."""
    sizes = (abs(node.value) for node in evaluation.nodes(tree) if node.op == "number")
    return np.array([float(size) for size in sizes if FIRST_TIME < size < _LAST_TIME])
