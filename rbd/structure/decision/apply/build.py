"""Build a formula's decision diagram, gate by gate from the bottom up.

Each variable is a diagram of one node, and each gate joins the diagrams of its inputs by AND and OR (Rauzy, New
algorithms for fault trees analysis, 1993).

The work depends enormously on the order of the variables, and a good order cannot be told in advance. So several orders
race, in turns, and the first to finish wins. They all build the same gates in the same sequence, so one that has paid
more than a rival for the same gates can be held back. One order's attempt is a run, and its price is the steps that it
has taken, weighted by how it compares with its rivals. Effort is counted in steps, not timed, so a model is always
solved the same way.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import partial, reduce

import numpy as np

from ....base.errors import LimitError
from ....base.runtime import more_memory, report_progress
from ....model.logic import Logic
from ..levels import FAILS, WORKS
from ..reduced import ReducedDiagram
from .engines import Engine, with_engine
from .orders import Orders
from .store import AND, NODE, OR

# A new order joins the race when every run's price is above this many steps for each order tried so far.
_ENTRY = 15_000
_PLAIN_ORDERS = 6  # orders.py has this many rules; after them, the wait for a new order doubles each time
# These set a run's price, so that the race favours whichever run has got furthest.
_LEADER = 0.25  # the furthest run counts at this share of its steps
# Any other run's steps are multiplied by a ratio to this power. The ratio is its steps over the fewest in which a rival
# got further, and is at least 1.
_LAG = 1.5
_SHORTEST_TURN = 5_000  # steps; less would be mostly the cost of the call


class _Run:
    """One order's attempt at the diagram, with a store of its own in which all its operations are queued."""

    def __init__(self, logic: Logic, order: list[int], engine: Engine) -> None:
        self.order = order
        self.store = engine.new_store(len(order))
        gates = logic.gates()
        rows, values = operations(logic, order, gates)
        self.gate_values = [values[gate] for gate in gates]
        self.store.ask(*np.array(rows).T)
        self.gates_done = 0


def operations(
    logic: Logic, order: list[int], gates: Iterable[int]
) -> tuple[list[tuple[int, int, int, int]], list[int]]:
    """Return the operations that build these gates, as the store's rows, and the number of each node's value."""
    top = [0] * len(logic)  # the depth of each node's first variable in the order
    value = [0] * len(logic)  # the number of each node's value in the store
    rows: list[tuple[int, int, int, int]] = []

    def row(operation: int, first: int, second: int, depth: int = 0) -> int:
        rows.append((operation, first, second, depth))
        return len(rows) + 1  # values 0 and 1 are the terminals

    for depth, variable in enumerate(order):
        top[variable] = depth
        value[variable] = row(NODE, FAILS, WORKS, depth)
    for gate in gates:
        # The deepest input is joined first, so that each further input mostly adds nodes on top.
        inputs = sorted(logic.inputs[gate], key=top.__getitem__, reverse=True)
        k = logic.need[gate]
        if k in (1, len(inputs)):
            value[gate] = reduce(partial(row, OR if k == 1 else AND), map(value.__getitem__, inputs))
        else:
            enough = [WORKS] + [FAILS] * k  # enough[i] is "at least i of the inputs so far work"
            for seen, node in enumerate(inputs, 1):
                for count in range(min(seen, k), max(0, k - len(inputs) + seen - 1), -1):
                    enough[count] = row(OR, row(AND, value[node], enough[count - 1]), enough[count])
            value[gate] = enough[k]
        top[gate] = top[inputs[-1]]
    return rows, value


def operations_needed(logic: Logic, gates: Iterable[int] | None = None) -> int:
    """Return an estimate of the number of operations in building the formula or these gates, whatever the order."""
    gates = logic.gates() if gates is None else gates
    return sum(2 * logic.need[gate] * (len(logic.inputs[gate]) - logic.need[gate] + 1) for gate in gates)


def build_diagram(logic: Logic, give_up: Callable[[int], bool]) -> ReducedDiagram | None:
    """Return the formula's diagram, or None if `give_up` says to stop. It is called with the steps taken so far."""
    return with_engine(lambda engine: _race(logic, engine, give_up), operations_needed(logic))


def _race(logic: Logic, engine: Engine, give_up: Callable[[int], bool]) -> ReducedDiagram | None:
    """Give turns to the run with the lowest price, admitting new orders and dropping runs to fit the memory budget."""
    orders = iter(Orders(logic))
    runs: list[_Run] = []
    tried = 0
    least = [math.inf] * len(logic.gates())  # the fewest steps in which any run has finished each gate

    def price(run: _Run) -> float:
        steps = run.store.steps
        rival = least[run.gates_done]
        if run.gates_done == max(other.gates_done for other in runs):
            return steps * _LEADER
        return steps * max(1, steps / rival) ** _LAG

    while not give_up(engine.steps):
        run = min(runs, key=price, default=None)
        if run is None or price(run) > _ENTRY * tried * 2 ** max(0, tried - _PLAIN_ORDERS + 1):
            run = _Run(logic, next(orders), engine)
            runs.append(run)
            tried += 1
        if engine.advance(run.store, max(_SHORTEST_TURN, run.store.steps // 4)):
            return run.store.diagram(run.order, run.gate_values[-1:])
        done = bisect_right(run.gate_values, run.store.made - 1)
        least[run.gates_done : done] = [min(steps, run.store.steps) for steps in least[run.gates_done : done]]
        run.gates_done = done
        report_progress(f"decision diagram: gate {done:,} of {len(least):,}, {engine.steps:,} steps, {tried} orders")
        while sum(other.store.memory() for other in runs) > engine.memory:
            last = min(runs, key=lambda other: (other.gates_done, -other.store.steps))
            runs.remove(last)
            if not runs:
                raise LimitError(
                    f"the decision diagram is past the memory budget of {engine.memory / 1e6:,.0f} MB: the best of "
                    f"{tried} orders got to gate {last.gates_done:,} of {len(least):,}, "
                    f"in a core of {logic.variables:,} parts",
                    f"{more_memory()}; or try 'rbd solve --bounds', or 'rbd simulate'.",
                )
    return None
