"""The numba loops that evaluate a decision diagram over many cases.

They compute value = p value(high) + q value(low) for each node, from the terminals up, as `bdd.py` and `reduced.py` do
in numpy. Here p and q are the probabilities that the node's variable works and fails. The cases of one call, called
lanes, lie side by side in memory so that the innermost loop is vectorised. Indices are unsigned, which spares numba its
test for a negative index.
"""

import numpy as np

from ...base.jit import compiled
from ...base.numerics import Array
from .levels import FIRST_UNDECIDED, Packed

U = np.uint64
_LANES = 128  # cases at once: enough to fill the vector units, and few enough for the cache
_MOST_VALUES = 4_000_000  # nodes of one level times cases, in one call; two such levels take 64 MB
_MOST_WORK = 200_000_000  # nodes times cases in one call: about a tenth of a second


@compiled
def _lift(children: Array, starts: Array, variables: Array, values: Array, works: Array, fails: Array) -> Array:
    """Return the top level's values, computed from the terminals up.

    Two levels take turns in the two rows of `values`. Each holds the lanes of its first node, then those of the next.
    """
    lanes = U(works.shape[1])
    below, above = values[0], values[1]
    for level in range(len(variables) - 1, -1, -1):
        r, q = works[variables[level]], fails[variables[level]]
        for node in range(starts[level] + FIRST_UNDECIDED, starts[level + 1]):
            down, up = U(children[0, node]) * lanes, U(children[1, node]) * lanes
            here = U(node - starts[level]) * lanes
            for lane in range(lanes):
                above[here + lane] = below[up + lane] * r[lane] + below[down + lane] * q[lane]
        below, above = above, below
    return below


def chance(packed: Packed, root: int, works: Array, fails: Array, outcome: int) -> Array:
    """Return a diagram's probability of `outcome` for each case, taking as many cases at once as the cache holds."""
    width = int(np.diff(packed.starts).max())
    results = []
    most = max(1, min(_LANES, _MOST_VALUES // width, _MOST_WORK // packed.children.shape[1]))
    for first in range(0, works.shape[1], most):
        r, q = (np.ascontiguousarray(chances[:, first : first + most], float) for chances in (works, fails))
        values = np.zeros((2, width, r.shape[1]))
        values[:, outcome] = 1
        results.append(_lift(*packed, values.reshape(2, -1), r, q).reshape(width, -1)[root].copy())
    return np.concatenate(results)


@compiled
def _lift_nodes(variables: Array, low: Array, high: Array, values: Array, works: Array, fails: Array) -> None:
    """Fill `values`, which has a row for each node and a column for each case, from its two terminal rows."""
    for node in range(FIRST_UNDECIDED, len(low)):
        variable, down, up = U(variables[node]), U(low[node]), U(high[node])
        for lane in range(works.shape[1]):
            values[node, lane] = values[up, lane] * works[variable, lane] + values[down, lane] * fails[variable, lane]


def reduced_chance(
    variables: Array, low: Array, high: Array, root: int, works: Array, fails: Array, outcome: int
) -> Array:
    """Do as `chance` does, for a reduced diagram. `variables`, `low` and `high` have an entry for each node."""
    most = max(1, min(_LANES, 4 * _MOST_VALUES // len(low)))
    results = []
    room = np.empty(len(low) * min(most, works.shape[1]))
    for first in range(0, works.shape[1], most):
        r, q = (np.ascontiguousarray(chances[:, first : first + most], float) for chances in (works, fails))
        values = room[: len(low) * r.shape[1]].reshape(len(low), -1)
        values[outcome] = 1
        # The terminals are nodes 0 and 1, so this is the other terminal.
        values[1 - outcome] = 0
        _lift_nodes(variables, low, high, values, r, q)
        results.append(values[root].copy())
    return np.concatenate(results)
