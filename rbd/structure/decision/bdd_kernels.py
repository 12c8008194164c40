"""The numba loops that evaluate a decision diagram, or its gradient, over many cases.

They compute value = p value(high) + q value(low) for each node, from the terminals up, as `bdd.py` and `reduced.py` do
in numpy. Here p and q are the probabilities that the node's variable works and fails. The cases of one call, called
lanes, lie side by side in memory so that the innermost loop is vectorised. Indices are unsigned, which spares numba its
test for a negative index.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...base.jit import compiled
from ...base.numerics import Array
from ...base.runtime import memory_allowed
from .levels import FAILS, FIRST_UNDECIDED, WORKS, Packed

U = np.uint64
_LANES = 128  # cases at once: enough to fill the vector units, and few enough for the cache
_MOST_VALUES = 4_000_000  # nodes of one level times cases, in one call; two such levels take 64 MB
_MOST_KEPT_VALUES = 32_000_000  # nodes times cases that a gradient keeps between its two passes: 256 MB
_MOST_WORK = 200_000_000  # nodes times cases in one call: about a tenth of a second


@compiled
def _lift(children: Array, starts: Array, variables: Array, values: Array, works: Array, fails: Array) -> int:
    """Compute the values from the terminals up, and return the row of `values` that holds the top level's.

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
    return len(variables) % 2


def chance(packed: Packed, root: int, works: Array, fails: Array, outcome: int) -> Array:
    """Return a diagram's probability of `outcome` for each case, taking as many cases at once as the cache holds."""
    width = int(np.diff(packed.starts).max())
    results = []
    most = max(1, min(_LANES, _MOST_VALUES // width, _MOST_WORK // packed.children.shape[1]))
    for first in range(0, works.shape[1], most):
        r, q = (np.ascontiguousarray(chances[:, first : first + most], float) for chances in (works, fails))
        values = np.zeros((2, width, r.shape[1]))
        values[:, outcome] = 1
        top = _lift(*packed, values.reshape(2, -1), r, q)
        results.append(values[top, root].copy())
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


@compiled
def _level_gradient(
    children: Array,
    starts: Array,
    variables: Array,
    root: int,
    failing: Array,
    masses: Array,
    r: Array,
    q: Array,
    birnbaum: Array,
) -> None:
    """Add each variable's importance to `birnbaum`, from a pass up that keeps every node's Q and a pass down.

    `failing` is room for the Q of each node, and then of the terminals below the last level. Two levels take turns in
    `masses`.
    """
    lanes = r.shape[1]
    failing[starts[-1] + FAILS] = 1
    failing[starts[-1] + WORKS] = 0
    for level in range(len(variables) - 1, -1, -1):
        variable = U(variables[level])
        below = starts[level + 1]
        failing[starts[level] + FAILS] = 1
        failing[starts[level] + WORKS] = 0
        for node in range(starts[level] + FIRST_UNDECIDED, below):
            down = U(below + children[0, node])
            up = U(below + children[1, node])
            for lane in range(lanes):
                failing[U(node), lane] = failing[up, lane] * r[variable, lane] + failing[down, lane] * q[variable, lane]

    masses[0] = 0
    masses[0, root] = 1
    for level in range(len(variables)):
        variable = U(variables[level])
        below = starts[level + 1]
        here = masses[level % 2]
        onward = masses[1 - level % 2]
        onward[: starts[level + 2] - below if level + 1 < len(variables) else FIRST_UNDECIDED] = 0
        for node in range(starts[level] + FIRST_UNDECIDED, below):
            place = U(node - starts[level])
            down = U(children[0, node])
            up = U(children[1, node])
            for lane in range(lanes):
                gap = failing[U(below) + down, lane] - failing[U(below) + up, lane]
                birnbaum[variable, lane] += here[place, lane] * gap
            for lane in range(lanes):
                onward[down, lane] += here[place, lane] * q[variable, lane]
            for lane in range(lanes):
                onward[up, lane] += here[place, lane] * r[variable, lane]


def gradient(packed: Packed, root: int, works: Array, fails: Array) -> Array:
    """Return each variable's Birnbaum importance for each case. One far below Q may be mere rounding error."""
    rows = packed.children.shape[1] + FIRST_UNDECIDED
    width = int(np.diff(packed.starts).max())
    lanes = _gradient_lanes(rows, works.shape[1])
    failing = np.empty((rows, lanes))
    masses = np.empty((2, width, lanes))
    return _by_lanes(partial(_level_gradient, *packed, root, failing, masses), lanes, works, fails)


@compiled
def _node_gradient(
    variables: Array,
    low: Array,
    high: Array,
    root: int,
    failing: Array,
    mass: Array,
    r: Array,
    q: Array,
    birnbaum: Array,
) -> None:
    """Do as `_level_gradient` does, for a reduced diagram. `failing` and `mass` are room for a row for each node."""
    lanes = r.shape[1]
    failing[FAILS] = 1
    failing[WORKS] = 0
    _lift_nodes(variables, low, high, failing, r, q)
    mass[:] = 0
    mass[root] = 1
    for node in range(len(low) - 1, FIRST_UNDECIDED - 1, -1):
        variable = U(variables[node])
        down = U(low[node])
        up = U(high[node])
        for lane in range(lanes):
            birnbaum[variable, lane] += mass[U(node), lane] * (failing[down, lane] - failing[up, lane])
        for lane in range(lanes):
            mass[down, lane] += mass[U(node), lane] * q[variable, lane]
        for lane in range(lanes):
            mass[up, lane] += mass[U(node), lane] * r[variable, lane]


def reduced_gradient(variables: Array, low: Array, high: Array, root: int, works: Array, fails: Array) -> Array:
    """Do as `gradient` does, for a reduced diagram."""
    lanes = _gradient_lanes(2 * len(low), works.shape[1])
    failing, mass = np.empty((2, len(low), lanes))
    return _by_lanes(partial(_node_gradient, variables, low, high, root, failing, mass), lanes, works, fails)


def _gradient_lanes(rows: int, cases: int) -> int:
    """Return the number of lanes that splits the cases evenly, into the fewest calls whose rows fit in memory."""
    values = min(_MOST_KEPT_VALUES, memory_allowed() // 32)  # a quarter of the budget, at 8 bytes each
    most = max(1, min(_LANES, values // rows))
    return math.ceil(cases / math.ceil(cases / most))


def _by_lanes(kernel: Callable[[Array, Array, Array], None], lanes: int, works: Array, fails: Array) -> Array:
    """Call a gradient kernel on so many cases at a time. The last call is filled up with cases from the start."""
    cases = works.shape[1]
    results = []
    for first in range(0, cases, lanes):
        columns = np.arange(first, first + lanes) % cases
        birnbaum = np.zeros((len(works), lanes))
        kernel(works.take(columns, axis=1), fails.take(columns, axis=1), birnbaum)
        results.append(birnbaum)
    return np.maximum(np.hstack(results)[:, :cases], 0)
