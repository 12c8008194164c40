"""Find the variables of a decision diagram that can be swapped without changing its function.

Swapping x and y changes nothing if the function is the same when x works and y has failed, as when y works and x has
failed. Both cases are followed down the diagram together, from the level of x to that of y. They must always end at the
same node. The test compares nodes and not probabilities, so no rounding can make two variables seem interchangeable.

If x can be swapped with y, and y with z, then so can x with z. The variables thus fall into sets, and the function
depends only on how many of each set have failed.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from .bdd import DecisionDiagram
from .levels import Level

_MOST_PAIRS = 200_000  # with more pairs of nodes on one level the test is slow, so the variables are kept apart


def interchangeable(diagram: DecisionDiagram, candidates: Sequence[Collection[int]]) -> list[list[int]]:
    """Divide each collection of variables into sets whose members can be swapped, and return all those sets."""
    levels = DecisionDiagram.merged(list(diagram.levels)).levels
    depth_of = {level.variable: depth for depth, level in enumerate(levels)}
    # Interchangeable variables are equally important when all are equally reliable, which rules out most pairs at once.
    halves = np.full((len(levels), 1), 0.5)
    importance = diagram.birnbaum_of_parts(halves, halves, each_exact=True)[0][:, 0].tolist()
    found = []
    for variables in candidates:
        sets: list[list[int]] = []
        for variable in sorted(variables, key=depth_of.__getitem__):
            for members in sets:
                nearest = members[-1]
                between = levels[depth_of[nearest] : depth_of[variable] + 1]
                if math.isclose(importance[nearest], importance[variable], rel_tol=1e-6) and _ends_swap(between):
                    members.append(variable)
                    break
            else:
                sets.append([variable])
        found += sets
    return found


def _ends_swap(levels: list[Level]) -> bool:
    """Say whether the variables of the first and the last of some consecutive levels can be swapped."""
    first, *middle, last = levels
    # Each entry is a pair of nodes, reached by routes that differ only in whether the first variable works.
    if_failed = first.low.astype(np.int64)
    if_working = first.high.astype(np.int64)
    for level in middle:
        width = len(level.low)
        pairs = np.unique(if_failed * width + if_working)
        if len(pairs) > _MOST_PAIRS:
            return False
        if_failed, if_working = np.divmod(pairs, width)
        if_failed = np.concatenate([level.low[if_failed], level.high[if_failed]], dtype=np.int64)
        if_working = np.concatenate([level.low[if_working], level.high[if_working]], dtype=np.int64)
    return np.array_equal(last.high[if_failed], last.low[if_working])
