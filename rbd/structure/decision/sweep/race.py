"""Sweep a core: race the most promising orders, and search for more as the work mounts.

A core is a network that no simple rule can reduce. A sweep decides the vertices of a network one at a time, and a state
is what it must remember of those decided so far. The order of the vertices decides how many states there are. An
order's cost can only be guessed, and a poor order can cost many times more than a good one. So several runs advance a
level at a time, the one that looks nearest its end goes next, and the first to finish wins. A share of the effort goes
into planning further orders, and one that promises much better joins the race.

The race starts in plain Python, and starts again under numba if the core proves large. All effort is counted, not
timed, so the same model is always solved the same way. The "seconds" here are estimates made from those counts.
"""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ....base.errors import LimitError
from ....base.numerics import Array, Pair, complementary
from ....base.runtime import keep_freed_memory, kernels_loaded, memory_allowed, more_memory, report_progress
from ....model.network import Network
from ..levels import FAILS, FIRST_UNDECIDED, WORKS, Level
from .orders import Plan, Planner, planners
from .plain import GeneralSweep
from .plain_terminals import TerminalSweep

if TYPE_CHECKING:
    from .carried import CarriedSweep

# Plain Python takes a few hundredths of a second for this many states, and loading the compiled sweep as long.
PLAIN_STATES = 2_500
_NARROW_LEVEL = 10  # states; a long core this narrow is quick in plain Python however long it is
_KEPT_NODES = 3_000_000  # a sweep for one number keeps its levels for later questions while they take under 25 MB
_NOT_WORTH_A_RACE = 100_000  # states; planning from the other end would take longer than sweeping these

# The search for orders gets a share of the time that sweeping has taken, and a fifth of that once it stops paying.
_SECONDS_PER_EFFORT = 2e-6  # a rough cost of planning, for each unit of `Planner.effort`
_SEARCH_SHARE = 0.2
_FRUITLESS_SHARE = 0.04
_FRUITLESS_ORDERS = 24  # it has stopped paying after this many orders without a gain
_MOST_ORDERS = 5_000  # and it ends altogether after this many
# Costs are rough guesses, so a new order's cost must be well below the old one's:
_GAIN = 0.8  # below this share, to count as a gain
_WORTH_RACING = 0.6  # below this share, to be raced against the old order
_SURE_TO_WIN = 0.1  # below this share, to replace the old order
# Past this many states, a run that keeps no levels changes to the sweep of `carried.py`. With fewer, one thread with
# its table in the cache is as quick.
_WORTH_CARRYING = 50_000
_LATER_IF_IN_PLACE = 20  # steps in place are so cheap that a sweep made mostly of them waits for this many times more
# A hopeless sweep is refused early.
_SEEN_ENOUGH = 300_000  # this many states show that the growth is real
_HOPELESS = 20  # and a forecast of this many memory budgets leaves no doubt
_MOST_RUNS = 4  # at once, since they share the memory budget

# `guessed_states` multiplies the planner's guess by this factor for each unit of the plan's width.
_REPEAT_GROWTH = 1.1
_LEVEL_COST = 50  # what a level costs however narrow it is, in states
_HEAD_START = 1.2  # above 1, so that a run which is nearly done but very wide can still be overtaken


class _Engine(Protocol):
    """What a run needs from a plain or a compiled sweep."""

    seconds_per_state: float
    bytes_per_state: int

    def levels(self) -> Iterator[Level]: ...

    @staticmethod
    def spread(level: Level, mass: Array, works: float, fails: float, size: int) -> Array: ...


class Run:
    """One order's sweep, under way.

    `done` counts the variables decided, and `width` is the number of states on the latest level. (`Plan.width` is
    another measure: the size of the frontier.) Given `chances`, which are each variable's R and Q, the run carries the
    probability of each state, its mass, down as it goes. It then gives up its `levels` if they grow large.
    """

    def __init__(self, plan: Plan, engine: _Engine, variables: int, chances: Pair | None) -> None:
        self.plan = plan
        self.engine = engine
        self.chances = chances
        self.variables = variables
        self.upcoming = engine.levels()
        self.levels: list[Level] | None = []
        self.done = self.nodes = 0
        self.width = 1
        # The entries are the masses of FAILS, of WORKS and of the one first state.
        self.mass = np.array([0.0, 0.0, 1.0])
        self.verdicts: tuple[list[float], list[float]] = [], []  # the masses that failed and that worked, by level
        self.carried: CarriedSweep | None = None

    def advance(self) -> None:
        """Decide one more variable."""
        self.done += 1
        factor = _LATER_IF_IN_PLACE if getattr(self.engine, "is_mostly_in_place", False) else 1
        worth_carrying = self.levels is None and not self.carried and self.width > factor * _WORTH_CARRYING
        if worth_carrying and hasattr(self.engine, "carrying"):
            self.carried = self.engine.carrying(self.mass)
            self.mass = self.mass[:0].copy()  # a copy, so that the memory is freed
        if self.carried and self.chances:
            self.carried.advance(*self.chances)
            self.width = self.carried.count
            for verdict in (FAILS, WORKS):
                self.verdicts[verdict].append(self.carried.totals[-1][verdict])
            return
        level = next(self.upcoming)
        self.nodes += len(level.low)
        size = max(int(level.low.max()), int(level.high.max())) + 1
        self.width = size - FIRST_UNDECIDED
        if self.levels is not None:
            self.levels.append(level)
        if self.chances:
            works, fails = (float(chances[level.variable]) for chances in self.chances)
            self.mass = self.engine.spread(level, self.mass, works, fails, size)
            for verdict in (FAILS, WORKS):
                self.verdicts[verdict].append(self.mass[verdict])
            if self.nodes > _KEPT_NODES:
                self.levels = None

    def work_left(self) -> float:
        """Return the work left if the run stays as wide as it is now.

        The run with the least goes next, so a bad order stalls where it first grows too wide.
        """
        return (self.width + _LEVEL_COST) * (_HEAD_START * self.variables - self.done)

    def cost_left(self) -> float:
        """Return the plan's own guess at the states that are still to come."""
        return self.plan.cost[-1] - self.plan.cost[self._plan_step()]

    def _plan_step(self) -> int:
        """Return about how far along its plan the run is. The plan counts vertices, and the run counts variables."""
        return self.done * (len(self.plan.cost) - 1) // self.variables

    def memory(self, growth: float = 1) -> float:
        """Return the bytes that the run would take with `growth` times its present states."""
        for_levels = 0 if self.levels is None else 8 * self.nodes
        return growth * self.width * (self.carried or self.engine).bytes_per_state + for_levels

    def is_hopeless(self, best: Plan, budget: int) -> bool:
        """Say whether the run would be far past the memory budget, even on a hopeful forecast.

        The ratio of the best plan's widest step to this plan's widest so far is a guess at the growth to come. The
        forecast takes only its square root.
        """
        if self.width < _SEEN_ENOUGH:
            return False
        here = max(np.diff(self.plan.cost[: 2 + self._plan_step()]))
        return self.memory(math.sqrt(max(np.diff(best.cost)) / here)) > _HOPELESS * budget

    def pair(self) -> Pair:
        """Return R and Q of a finished run that was given probabilities."""
        return complementary(np.array([math.fsum(self.verdicts[WORKS])]), np.array([math.fsum(self.verdicts[FAILS])]))


def sweep(network: Network, plan: Plan | None = None, chances: Pair | None = None) -> Run:
    """Sweep a network, and return the run that finished first. Given a `plan`, only that order is used.

    `chances` are each variable's R and Q. Without them the run has all its levels, and with them only if those are few.
    """
    searches, plans = ([], [plan]) if plan else _first_plans(network)
    variables = len({variable for vertex in range(len(network)) for variable in network.blocks_at(vertex)})

    def race(engine: Callable[[Plan], _Engine], most_states: float) -> Run | None:
        return _race(plans, searches, lambda plan: Run(plan, engine(plan), variables, chances), most_states)

    plain = TerminalSweep if network.terminals else GeneralSweep
    finished = None
    if not plans[0].can_be_compiled:
        finished = race(plain, math.inf)
    elif not kernels_loaded():
        finished = race(plain, PLAIN_STATES + _NARROW_LEVEL * variables)
    if not finished:
        report_progress("loading the compiled sweep")
        from .kernels import CompiledSweep

        keep_freed_memory()
        # The first race may have found better orders. With a given plan there are no searches, and the plan stays.
        plans = [search.best or plan for search, plan in zip(searches, plans)] or plans
        finished = race(CompiledSweep, math.inf)
    assert finished
    return finished


def guessed_states(network: Network) -> float:
    """Return a guess at the states that a sweep would meet.

    Each repeated block doubles the states, which the planner's own guess understates.
    """
    plan = next(next(planners(network)).plans)
    return plan.cost[-1] * _REPEAT_GROWTH ** min(plan.width, 500)


class _Search:
    """The search for a better order from one planner, with the best plan so far and the effort spent."""

    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.seconds = 0.0
        self.tried = 0
        self.last_gain = 0
        self.best: Plan | None = None

    def best_of(self, count: int) -> Plan:
        """Try so many more orders, and return the best plan so far."""
        for _ in range(count):
            plan = next(self.planner.plans)
            self.tried += 1
            self.seconds += self.planner.effort * _SECONDS_PER_EFFORT
            if not self.best or plan.cost[-1] < self.best.cost[-1]:
                if not self.best or plan.cost[-1] < _GAIN * self.best.cost[-1]:
                    self.last_gain = self.tried
                self.best = plan
        assert self.best
        return self.best

    def is_due(self, sweep_seconds: float) -> bool:
        """Say whether the search has had less than its share of the time spent on sweeping."""
        fruitless = self.tried - self.last_gain > _FRUITLESS_ORDERS
        return (
            self.seconds < sweep_seconds * (_FRUITLESS_SHARE if fruitless else _SEARCH_SHARE)
            and self.tried < _MOST_ORDERS
        )


def _first_plans(network: Network) -> tuple[list[_Search], list[Plan]]:
    """Return a search for each way of sweeping that is worth trying, and the plan that each starts with."""
    searches = []
    plans = []
    for planner in planners(network):
        searches.append(_Search(planner))
        plans.append(searches[-1].best_of(2))
        if plans[-1].cost[-1] < _NOT_WORTH_A_RACE:
            break
    return searches, plans


def _race(plans: list[Plan], searches: list[_Search], start: Callable[[Plan], Run], most_states: float) -> Run | None:
    """Return the first run to finish, or None once the runs together have met `most_states`."""
    runs = [start(plan) for plan in plans]
    latest = runs.copy()  # the newest run of each search
    budget = memory_allowed()
    states = 0
    seconds = 0.0
    while states < most_states:
        run = min(runs, key=Run.work_left)
        _make_room(run, runs, budget)
        if searches and all(run.is_hopeless(search.best or run.plan, budget) for search in searches):
            raise _refusal(run, budget)
        states += run.width
        seconds += run.width * run.engine.seconds_per_state
        run.advance()
        if run.done == run.variables:
            return run
        if run.width > 1000:
            report_progress(f"decision diagram: block {run.done:,} of {run.variables:,}, {run.width:,} states")
        for index, search in enumerate(searches):
            share = seconds / len(searches)
            if not search.is_due(share):
                continue
            while search.is_due(share):
                plan = search.best_of(1)
            rival = latest[index]
            if plan is not rival.plan and plan.cost[-1] < _WORTH_RACING * rival.cost_left():
                if plan.cost[-1] < _SURE_TO_WIN * rival.cost_left() or len(runs) >= _MOST_RUNS:
                    _stop(rival, runs)
                latest[index] = start(plan)
                runs.append(latest[index])
    return None


def _make_room(run: Run, runs: list[Run], budget: int) -> None:
    """Fit the runs within the memory budget, for `run` to advance, or raise LimitError.

    A run for one number first gives up its levels. Then its rivals are stopped, the least promising first.
    """
    while sum(other.memory(1 if other is run else 0.5) for other in runs) > budget:
        if run.chances and run.levels:
            run.levels = None
        elif len(runs) > 1:
            _stop(max((other for other in runs if other is not run), key=Run.work_left), runs)
        else:
            raise _refusal(run, budget)


def _stop(run: Run, runs: list[Run]) -> None:
    """Take a run out of the race, if it is still in it, and free its memory."""
    if run not in runs:
        return
    runs.remove(run)
    run.upcoming = iter(())
    run.levels = None
    run.carried = None
    run.mass = run.mass[:0].copy()
    del run.engine  # which holds its states


def _refusal(run: Run, budget: int) -> LimitError:
    whole = "" if run.chances else " This question needs the whole diagram; a plain 'rbd solve' needs less."
    return LimitError(
        f"the decision diagram is past the memory budget of {budget / 1e6:,.0f} MB: the best order found has a "
        f"frontier width of {run.plan.width}, and {run.width:,} states at block {run.done:,} of {run.variables:,}",
        f"{more_memory()} (each unit of width takes 2 to 4 times more), "
        f"get certain bounds from 'rbd solve --bounds', or an estimate from 'rbd simulate'.{whole}",
    )
