"""The passes over a large diagram, compiled. Each call works on one layer, so that Ctrl-C is heard between calls.

The arrays have a row for each state and a column for each case, so that one transition moves all its cases at once.
"""

import numpy as np

from ...base.jit import compiled
from ...base.numerics import Array


def spread(reach: Array, children: Array, chance: Array, size: int) -> Array:
    """Return the probability of reaching each state of the next layer, which has `size` states."""
    following = np.zeros((size, reach.shape[1]))
    _spread(reach, children, chance, following)
    return following


def gather(values: Array, children: Array, chance: Array, reach: Array) -> tuple[Array, Array]:
    """Return the expected loss from each state of a layer, and what each level adds to the loss at the highest."""
    earlier = np.zeros_like(reach)
    excess = np.zeros_like(chance)
    _gather(values, children, chance, reach, earlier, excess)
    return earlier, excess


@compiled
def _spread(reach: Array, children: Array, chance: Array, following: Array) -> None:
    """Add the probability of each transition to the state that it leads to."""
    levels, states = children.shape
    for state in range(states):
        for level in range(levels):
            child = children[level, state]
            for case in range(reach.shape[1]):
                following[child, case] += chance[level, case] * reach[state, case]


@compiled
def _gather(values: Array, children: Array, chance: Array, reach: Array, earlier: Array, excess: Array) -> None:
    """Add each transition's part to the expected loss of its state, and to the excess of its level."""
    levels, states = children.shape
    for state in range(states):
        highest = children[levels - 1, state]
        for level in range(levels):
            child = children[level, state]
            for case in range(reach.shape[1]):
                earlier[state, case] += chance[level, case] * values[child, case]
            if child != highest:
                for case in range(reach.shape[1]):
                    excess[level, case] += reach[state, case] * (values[child, case] - values[highest, case])
