"""Certain bounds on the distribution of a flow that has too many distinct levels.

The flow never falls when a part carries more. So a solve in which every group's levels are rounded down gives a flow
that is nowhere higher than the true one, and a solve with them rounded up gives one that is nowhere lower.

Only a group with too many levels is rounded. A lattice cuts its range into cells, and the levels in a cell all become
the lowest, or the highest, that really occurs there. A level that is alone in its cell therefore stays exact, as the
likely ones near the top mostly are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.numerics import Array
from ...base.runtime import memory_allowed, memory_budget
from ..network import UNLIMITED, Chances, FlowNetwork, Levels, TooManyLevels
from ..tree import FlowTree, compile_flow
from .simulation import Loss

# The numbers of cells to try, in turn. The finest takes about a second for thirty units in parallel, and the
# coarsest still tells levels apart that differ by half a percent of the range.
_LATTICES = (1 << 16, 1 << 14, 1 << 12, 1 << 10, 1 << 8)
_WORK = 2_000_000  # cells times elements, above which a lattice is passed over as too slow
# Adding two wide groups takes the square of the cells, and the blocks' shares of the loss repeat that sum some hundred
# times. This lets two groups of 4,096 cells be added, which keeps the shares to a few seconds.
_MOST_PAIRS = 20_000_000
_SAME = 1e-13  # bounds that are this close differ only by the order of their sums
_LEAST_BUDGET = 1_000_000  # bytes; `memory_budget` takes no less


@dataclass(frozen=True)
class Bounds:
    """Two distributions between which the true one lies.

    Attributes:
        lower: The tree with its levels rounded down. It takes the same chances as the exact tree would.
        upper: The tree with its levels rounded up.
        of_lower: The chance of each level of `lower`.
        of_upper: The chance of each level of `upper`.
    """

    lower: FlowTree
    upper: FlowTree
    of_lower: Array
    of_upper: Array

    def interval(self, loss: Loss) -> tuple[float, float]:
        """Return the least and the most that the expected loss can be."""
        ends = []
        for tree, probabilities in ((self.lower, self.of_lower), (self.upper, self.of_upper)):
            is_possible = probabilities > 0  # an infinite loss at an impossible level must not count
            ends.append(float(probabilities[is_possible] @ loss(tree.levels[is_possible])))
        if math.isclose(*ends, rel_tol=_SAME):
            return ends[0], ends[0]
        return min(ends), max(ends)


def bound_flow(
    network: FlowNetwork,
    chances: Sequence[Chances],
    weights: Array,
    *,
    ceiling: int | None = None,
    cells: int | None = None,
) -> Bounds:
    """Bound the flow, cut off at the ceiling, with the columns of `chances` mixed by their `weights`.

    Without a number of `cells`, it takes the finest lattice that is quick and within the limits.
    """
    lower, upper = _finest_trees(network, ceiling) if cells is None else _rounded_trees(network, ceiling, cells)
    return Bounds(lower, upper, lower.distribution(chances) @ weights, upper.distribution(chances) @ weights)


def _finest_trees(network: FlowNetwork, ceiling: int | None) -> tuple[FlowTree, FlowTree]:
    """Return the lower and the upper tree on the finest lattice that is quick and within the limits."""
    for cells in _LATTICES[:-1]:
        if cells * len(network.levels) > _WORK:
            continue
        try:
            lower, upper = _rounded_trees(network, ceiling, cells)
        except TooManyLevels:
            continue
        if max(lower.most_pairs, upper.most_pairs) <= _MOST_PAIRS:
            return lower, upper
    return _rounded_trees(network, ceiling, _LATTICES[-1])


def _rounded_trees(network: FlowNetwork, ceiling: int | None, cells: int) -> tuple[FlowTree, FlowTree]:
    """Return the trees whose levels are rounded down and up, on a lattice of so many cells."""
    with memory_budget(max(memory_allowed() // 2, _LEAST_BUDGET)):  # both trees are kept
        lower = compile_flow(network, ceiling, rounding=partial(_rounded, cells=cells, upwards=False))
        upper = compile_flow(network, ceiling, rounding=partial(_rounded, cells=cells, upwards=True))
    return lower, upper


def _rounded(levels: Levels, *, cells: int, upwards: bool) -> Levels:
    """Move each level to the highest or the lowest one in its cell, unless there are too few to need that.

    Three levels stay as they are: 0, which a vote tells from all others; UNLIMITED; and the highest finite level, which
    is often the demand.
    """
    top = levels.max(initial=0, where=levels < UNLIMITED)
    is_inner = (levels > 0) & (levels < top)
    inner = levels[is_inner]
    if len(inner) <= cells:
        return levels
    bottom = inner.min()
    cell = (inner - bottom) // ((top - bottom) // cells + 1)
    chosen = np.full(cells, bottom if upwards else top)
    choose = np.maximum if upwards else np.minimum
    choose.at(chosen, cell, inner)
    rounded = levels.copy()
    rounded[is_inner] = chosen[cell]
    return rounded
