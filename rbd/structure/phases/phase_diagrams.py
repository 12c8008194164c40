"""Build a binary decision diagram for each phase of a group, all in one order of the group's lives.

The mission's diagram follows all of these at once, so its width is at most the product of theirs. They are cheap beside
it. So they are built in several orders, and the order with the least sum of those products is kept.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...base.errors import LimitError
from ...base.numerics import Array
from ...base.runtime import more_memory
from ...model.logic import ALWAYS, Logic
from ..decision.apply.build import operations, operations_needed
from ..decision.apply.engines import Engine, with_engine
from ..decision.apply.orders import Orders
from ..decision.levels import FIRST_UNDECIDED, WORKS
from ..decision.reduced import ReducedDiagram
from .groups import Shape

_ORDERS = 6  # those that `Orders` has fixed rules for
_SMALL_PRODUCT = 5_000  # states, which are built in less time than another order takes to try
_FIRST_ALLOWANCE = 20_000  # steps for each order; it grows until some order finishes
_GROWTH = 8
# A formula of more gates than this, if it comes from a sweep, is a decision diagram already, and suits no other order.
_SWEPT_GATES = 500

Order = list[tuple[int, ...]]  # the lives of each level, from the top


class PhaseDiagrams(NamedTuple):
    """The diagrams of a group's phases. Their variables are the shape's tests, with those of one life adjacent."""

    diagram: ReducedDiagram  # with a root for each phase
    order: Order
    states: float  # an upper bound on the states of the mission's diagram


class _TooSlow(Exception):
    """An order has spent its allowance of steps."""


def phase_diagrams(shape: Shape) -> PhaseDiagrams:
    """Return the phases' diagrams, in the most promising order."""
    if not shape.gates and len(shape.tests) == 1:
        table = np.array([[1, 0, 0], [1, 1, 1], [0, 0, 1]])
        roots = np.array([WORKS if root == ALWAYS else FIRST_UNDECIDED for root in shape.roots])
        return PhaseDiagrams(ReducedDiagram.from_table([0], table, roots, np.ones(len(table), bool)), [(0,)], 1)
    logic = Logic(len(shape.tests))
    for k, inputs in shape.gates:
        logic.at_least(k, inputs)
    allowance = _FIRST_ALLOWANCE + 4 * operations_needed(logic, range(logic.variables, len(logic)))
    while True:
        best = None
        for order in _orders(shape):
            with suppress(_TooSlow):
                found = with_engine(partial(_built, shape, logic, order, allowance))
                if best is None or found.states < best.states:
                    best = found
            if best and best.states < _SMALL_PRODUCT:
                break
        if best:
            return best
        allowance *= _GROWTH


def _orders(shape: Shape) -> Iterator[Order]:
    """Yield distinct orders, in each of which the lives that are counted together share a level."""
    levels = {life: lives for lives in shape.together for life in lives}
    seen = []
    for lives in _orders_of_lives(shape):
        order = list(dict.fromkeys(levels.get(life, (life,)) for life in lives))
        if order not in seen:
            seen.append(order)
            yield order


def _orders_of_lives(shape: Shape) -> Iterator[list[int]]:
    """Yield orders that come from a formula with one variable for each life, and one root."""
    units = {test.life: test.units for test in shape.tests}
    if len(units) == 1 or (shape.swept and len(shape.gates) > _SWEPT_GATES):
        yield [*shape.swept, *units]
        return
    outline = Logic(len(units))
    new = [test.life for test in shape.tests]
    for _, inputs in shape.gates:
        new.append(outline.all_of([new[node] for node in inputs]))
    outline.root = outline.all_of([new[root] for root in shape.roots if root != ALWAYS])
    for order in islice(Orders(outline), _ORDERS):
        # A large count tells many states apart, so it may do better near the bottom.
        yield sorted(order, key=units.__getitem__)
        yield [*shape.swept, *order]
        yield order


def _built(shape: Shape, logic: Logic, levels: Order, allowance: int, engine: Engine) -> PhaseDiagrams:
    """Return the diagrams in this order of the lives, or raise _TooSlow."""
    place = {life: (level, i) for level, lives in enumerate(levels) for i, life in enumerate(lives)}
    order = sorted(range(logic.variables), key=lambda test: (place[shape.tests[test].life], shape.tests[test].needed))
    store = engine.new_store(len(order))
    rows, values = operations(logic, order, range(logic.variables, len(logic)))
    store.ask(*np.array(rows).T)
    while not engine.advance(store, allowance):
        if store.memory() > engine.memory:
            budget = f"{engine.memory / 1e6:,.0f} MB"
            raise LimitError(
                f"the decision diagrams of the phases are past the memory budget of {budget}",
                f"{more_memory()}, or use 'rbd simulate'.",
            )
        if store.steps > allowance:
            raise _TooSlow
    roots = store.nodes_of([WORKS if root == ALWAYS else values[root] for root in shape.roots])
    diagram = ReducedDiagram.from_table(order, store.table(), roots, store.reached_from(roots))
    products = np.prod([_widths(diagram, root) for root in diagram.roots.tolist()], axis=0)
    starts = np.flatnonzero(np.diff([-1, *(place[shape.tests[test].life][0] for test in order)]))
    return PhaseDiagrams(diagram, levels, float(products[starts].sum()))


def _widths(diagram: ReducedDiagram, root: int) -> Array:
    """Return, for each depth, how many nodes a route from the root may have come to when it gets there."""
    depths = len(diagram.variables)
    first = np.full(diagram.size, depths + 1)  # the first depth at which each node is waiting
    first[root] = 0
    for depth, _, nodes in reversed(diagram.levels):
        reached = first[nodes] <= depth
        for children in (diagram.low[nodes][reached], diagram.high[nodes][reached]):
            first[children] = np.minimum(first[children], depth + 1)
    reached = first <= depths
    arrive = np.bincount(first[reached], minlength=depths + 2)
    leave = np.bincount(diagram.depths[reached] + 1, minlength=depths + 2)
    return np.cumsum(arrive - leave)[:depths].astype(float)
