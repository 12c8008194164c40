"""Bound a formula's probability by building its decision diagram twice, rounded towards working and towards failing.

AND and OR are monotone, so if every operation errs only to one side, then so does the whole diagram. Its probability,
which is computed exactly, is therefore a certain bound.

A tolerance says how much probability one rounding may cost, and is wider for an operation that seldom matters to the
top. Each build has a finer tolerance than the last, until the bounds are close or the nodes fill the memory budget.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....base.numerics import Array
from ....base.runtime import memory_allowed, report_progress
from ....model.logic import Logic
from ..apply.build import operations, operations_needed
from ..apply.orders import Orders
from ..levels import FAILS, WORKS
from .guides import decisive_first, importances, stressed

AIMED_GAP = 1e-3  # the gap that is good enough, as a share of the smaller of R and Q
_MOST_OPERATIONS = 50_000  # each is a call from Python in every build, and there are dozens of builds
_MOST_WEIGHING = 10_000_000  # variables times inputs, which `decisive_first` handles in about two seconds
_PLAIN_ORDERS = 3  # the best rules of `Orders` are tried as well
# These are the most nodes in one build, by the side that it errs to. The larger takes about six seconds. Where failures
# are rare, the best case settles much sooner than the worst.
_MOST_NODES = {WORKS: 6_000_000, FAILS: 20_000_000}
_TRIAL_NODES = 400_000  # orders are compared on builds of about this size, which take a tenth of a second
_FIRST_TOLERANCE = 1e-3  # so coarse that the first build is always quick
_FINEST_TOLERANCE = 1e-300  # near the smallest float
_GROWTH = 4  # each build aims at this many times the nodes, so the earlier ones add little to the time
_LEAST_POWER = 0.6  # nodes are expected to grow as a power of 1 / tolerance, which is measured, and is at least this
_GAP_POWER = 0.55  # the gap shrinks about as this power of the nodes
_FILL = 0.7  # a build aims at this share of its room, since a build that runs out of room gives a poor bound
_HEADROOM = 4  # a build gets this many times the nodes that it aims at, if there is room
_EFFORT = 2  # steps in all builds for each node of room, which ends a series whose builds have stopped growing
_LEAST_GROWTH = 1.6  # a smaller step is not worth another build


class _Plan(NamedTuple):
    """The operations that build the formula in one order of its variables."""

    branch_chances: Array  # Q and R of the variable at each depth
    rows: list[tuple[int, int, int, float]]  # an operation, its two operands, and its importance
    top: int  # the number of the formula's value


class _Bound:
    """A series of ever finer builds that err towards the terminal `side`. `works` and `fails` are the best R and Q."""

    def __init__(self, plan: _Plan, side: int) -> None:
        self.plan = plan
        self.side = side
        self.works = float(side == WORKS)
        self.fails = float(side == FAILS)
        self.tolerance = _FIRST_TOLERANCE
        self.nodes = len(plan.branch_chances)  # in the last build
        self.power = 1.0
        self.is_final = False
        self.steps = 0  # in all builds

    def refine(self, room: int) -> bool:
        """Make the next build in at most `room` nodes, or return False if no finer one would fit."""
        from .kernels import RoundedStore

        room = min(room, _MOST_NODES[self.side])
        growth = _FILL * room / self.nodes
        if growth < _LEAST_GROWTH or self.is_final or self.steps > _EFFORT * room:
            return False
        # Equal steps lead up to the room, so that the last build but one is much smaller than the last.
        growth **= 1 / math.ceil(math.log(growth, _GROWTH))
        finer = growth ** (1 / self.power)
        self.tolerance /= finer
        # Tables that are no larger than they need be stay in the processor's cache.
        capacity = min(room, max(_TRIAL_NODES, int(_HEADROOM * growth * self.nodes)))
        store = RoundedStore(self.plan.branch_chances, self.side, capacity)
        values = list(range(store.count))
        for operation, first, second, importance in self.plan.rows:
            values.append(store.apply(operation, values[first], values[second], self.tolerance / importance))
            report_progress(f"bounds: {store.count:,} nodes of at most {room:,}")
        self.power = max(math.log(store.count / self.nodes, finer), _LEAST_POWER)
        self.nodes = store.count
        self.steps += store.steps
        self.is_final = not store.has_rounded or self.tolerance < _FINEST_TOLERANCE
        fails, works = store.chances[values[self.plan.top]].tolist()
        if self.side == WORKS:
            self.works = min(self.works, works)
            self.fails = max(self.fails, fails)
        else:
            self.works = max(self.works, works)
            self.fails = min(self.fails, fails)
        return True


class _Bracket:
    """The best case and the worst case of one plan."""

    def __init__(self, plan: _Plan) -> None:
        self.best = _Bound(plan, WORKS)
        self.worst = _Bound(plan, FAILS)

    def cases(self) -> Array:
        return np.array([[self.best.works, self.worst.works], [self.best.fails, self.worst.fails]])

    def narrow(self, room: int) -> None:
        """Refine both bounds until they are close enough, or until neither can go on in `room` nodes."""
        while not are_within(self.cases(), AIMED_GAP):
            refined = [bound.refine(room) for bound in (self.best, self.worst)]
            if not any(refined):
                return

    def cost(self) -> float:
        """Return the gap that would be expected for the same number of nodes, by which plans can be compared."""
        return gap_of(self.cases()) * float((self.best.nodes + self.worst.nodes) ** _GAP_POWER)


def gap_of(cases: Array) -> float:
    """Return the distance between two bounds, from R or from Q, whichever is the smaller and so has more digits."""
    best, worst = min(cases.tolist(), key=max)
    return float(abs(best - worst))


def are_within(cases: Array, share: float) -> bool:
    """Say whether two bounds differ by at most this share of the smaller of R and Q."""
    return bool(gap_of(cases) <= share * cases.min())


def can_be_rounded(logic: Logic) -> bool:
    """Say whether the formula has few enough operations to be built many times over."""
    return operations_needed(logic) <= _MOST_OPERATIONS


class RoundedBounds:
    """Bounds on a formula, which can be narrowed again under a larger budget. The arrays have an entry per variable."""

    def __init__(self, logic: Logic, works: Array, fails: Array) -> None:
        self._plans = _plans(logic, works, fails)
        self._bracket: _Bracket | None = None

    def narrowed(self) -> Array:
        """Return R and Q as rows, at best and at worst as columns, as close as the memory budget allows."""
        from .kernels import BYTES_PER_NODE

        room = memory_allowed() // BYTES_PER_NODE
        if self._bracket is None:
            trials = [_Bracket(plan) for plan in self._plans]
            for trial in trials:
                trial.narrow(min(room, _TRIAL_NODES))
            self._bracket = min(trials, key=_Bracket.cost)
        self._bracket.narrow(room)
        return self._bracket.cases()


def _plans(logic: Logic, works: Array, fails: Array) -> Iterator[_Plan]:
    """Yield a plan for each order that is worth a trial."""
    fails = fails.clip(0, 1)
    orders = list(islice(Orders(logic), _PLAIN_ORDERS))
    if logic.variables * sum(map(len, logic.inputs)) < _MOST_WEIGHING:
        orders.append(decisive_first(logic, fails))
    stressed_fails = stressed(logic, fails)
    for order in orders:
        rows, values = operations(logic, order, logic.gates())
        top = values[logic.root]
        importance = importances(rows, stressed_fails[order], top)
        # The first rows make the variables, which the store has already. Values 0 and 1 are the terminals.
        weighed = [(operation, a, b, importance[value]) for value, (operation, a, b, _) in enumerate(rows, 2)]
        yield _Plan(np.column_stack([fails[order], works[order]]), weighed[len(order) :], top)
