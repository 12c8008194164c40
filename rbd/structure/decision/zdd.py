"""Find a core's minimal paths or cuts, as a zero-suppressed decision diagram (ZDD).

A ZDD holds a family of sets. A node's low child has the sets that lack its variable, and its high child has the rest of
each set that holds it. Families share their common parts, so a small ZDD can hold billions of sets.

A core is a part of the system that series, parallel and vote rules cannot reduce, such as a bridge. The ZDD is built
from the core's decision diagram, from the bottom up. For paths, the minimal sets that lack a node's variable are those
of the child where it has failed. The minimal sets that hold it are those of the child where it works, less those that
already suffice without it. For cuts, working and failing change places. After Rauzy, New algorithms for fault trees
analysis (1993).
"""

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import Array
from ...base.runtime import memory_allowed
from .apply.engines import Engine, with_engine
from .apply.store import MINUS, SET_NODE
from .levels import FAILS, WORKS
from .reduced import ReducedDiagram

# The terminals, as families of sets.
NONE = 0  # no sets at all
EMPTY_SET = 1  # one set, which is empty

_STEPS_PER_NODE = 5  # the least work for each node of the diagram, so that a hopeless case is refused at once
_HINT = "Ask for the small ones only, with --max-order."


def minimal_sets(function: ReducedDiagram, *, cuts: bool, max_order: int | None = None) -> ReducedDiagram:
    """Return the family of a function's minimal cuts or paths, with at most `max_order` members each if given.

    In the result, a high arc takes its variable into the set.
    """
    what = "finding a core's minimal sets"
    if max_order is None and _STEPS_PER_NODE * function.size > limits.SET_STEPS:
        raise LimitError(f"{what} would take more than {limits.SET_STEPS:,} steps", _HINT)

    def work(engine: Engine) -> ReducedDiagram:
        store = engine.new_store(len(function.variables))
        without, having = (function.high, function.low) if cuts else (function.low, function.high)
        goal = FAILS if cuts else WORKS
        shift = 0 if max_order is None else 1  # the room that one member takes
        wanted = _wanted(function, without, having, goal, max_order)
        # `values` has the store's value for each node's family. Row i + 1 is for sets of at most i members, and row 0
        # has no sets. Without `max_order`, row 1 is for sets of any size.
        values = np.zeros((len(wanted) + 1, function.size), np.int32)
        values[1:, goal] = EMPTY_SET
        for depth, _, nodes in function.levels:
            room, node = np.nonzero(wanted[:, nodes])
            room = room + 1
            node = node + nodes.start
            lacking = values[room, without[node]]
            new = store.ask(MINUS, values[room - shift, having[node]], lacking)
            values[room, node] = store.ask(SET_NODE, lacking, new, depth)
            engine.finish(store, limits.SET_STEPS, what, _HINT)
        return store.diagram(function.variables, values[-1, [function.root]])

    return with_engine(work, _STEPS_PER_NODE * function.size if max_order is None else 0)


def _wanted(function: ReducedDiagram, without: Array, having: Array, goal: int, max_order: int | None) -> Array:
    """Return which families the root needs, as flags with a row for each largest size and a column for each node.

    Without `max_order` there is one row, in which every node is wanted.
    """
    if max_order is None:
        return np.ones((1, function.size), bool)
    # Each node takes five bytes in each row: a flag here, and a value in `minimal_sets`.
    if 5 * (max_order + 2) * function.size > memory_allowed():
        raise LimitError("finding a core's minimal sets is past the memory budget", "Lower --max-order.")
    smallest = np.full(function.size, max_order + 1)  # the size of each node's smallest set
    smallest[goal] = 0
    for _, _, nodes in function.levels:
        smallest[nodes] = np.minimum(smallest[without[nodes]], smallest[having[nodes]] + 1)
    wanted = np.zeros((max_order + 1, function.size), bool)
    wanted[max_order, function.root] = True
    for _, _, nodes in reversed(function.levels):
        wanted[:, nodes] &= smallest[nodes] <= np.arange(max_order + 1)[:, None]
        room, node = np.nonzero(wanted[:, nodes])
        node = node + nodes.start
        wanted[room, without[node]] = True
        has_room = room > 0
        wanted[room[has_room] - 1, having[node[has_room]]] = True
    return wanted
