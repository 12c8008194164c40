"""The fast search, for decisions that are independent blocks of the structure.

There a pick matters only through its block's probability, so the structure is compiled once and `optimisation/` does
the rest on numbers. A block that is drawn twice is still one block of the structure. For a mission in phases, the
factors of `mission_factors.py` stand in for the structure.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...base.numerics import Array, Pair
from ...evaluation.evaluator import Evaluator
from ...measures.reliability import RELIABILITY
from ...model.model import Model
from ...optimisation.options import parallel_options
from ...optimisation.problem import OutOfReach, OverBudget, Problem
from ...optimisation.search import best_within, cheapest_reaching, front
from ...structure.gates import SERIES
from ...structure.tree import Structure
from .aim import COST, Aim, Chosen, Point, over_budget
from .decisions import COPIES, Design, Pick
from .mission_factors import are_factors, factor_pairs, in_series
from .space import Space

_LARGEST_SUM = 2**62  # amounts are added as 64-bit integers


class _Options(NamedTuple):
    """The picks of one decision, with the block's probabilities and the scaled uses for each."""

    picks: Any  # an array with a row of counts for each pick
    works: Array
    fails: Array
    uses: Any


class _Dependent(Exception):
    """The figure does not follow from one independent probability for each decision."""


def _block_pairs(evaluator: Evaluator, aim: Aim) -> Pair:
    """Return the probabilities of the structure's blocks, which must be independent and hold at a single moment."""
    if aim.measure.independent_moment(evaluator, aim.time) is None:
        raise _Dependent
    snapshots = iter(aim.measure.view(evaluator, aim.time).snapshots())
    snapshot, weights = next(snapshots)
    if len(weights) > 1 or snapshot.joint or next(snapshots, None):
        raise _Dependent
    return snapshot.works[:, 0], snapshot.fails[:, 0]


def independent_search(space: Space, aim: Aim, priced: str | None) -> "IndependentSearch | None":
    """Return the fast search, or None if it does not hold. `priced` is a resource that is to be made least, if any."""
    if not space.is_additive or not space.decisions:
        return None
    for decision in space.decisions:
        if decision.key != COPIES or len(decision.blocks) != 1:
            return None
        for _, model in space.probes:
            block = model.blocks[decision.blocks[0]]
            # A block's copies and its option bear on its common cause, and shared spares tie its units together.
            if block.ccf is not None or (aim.measure.counts_repair and block.spares):
                return None
    for _, model in space.probes:
        # Outages at fixed dates coincide or take turns, so they are not independent.
        has_dates = any(block.maintenance and block.maintenance.interval for block in model.blocks.values())
        if has_dates and aim.measure.counts_repair:
            return None
    try:
        return IndependentSearch(space, aim, priced)
    except _Dependent:
        return None


class IndependentSearch:
    """A problem in numbers, and the way back from its answers to designs."""

    def __init__(self, space: Space, aim: Aim, priced: str | None) -> None:
        self.space = space
        self.aim = aim
        # A resource that limits nothing would only weaken the pruning.
        self.columns = [name for name in space.resources if name in aim.budgets or name == priced]
        self.scales = [self._scale(name) for name in self.columns]
        self._pairs: dict[Design, Pair] = {}
        design, model = space.probes[0]
        self.blocks = [decision.blocks[0] for decision in space.decisions]
        self.rows: Sequence[int | None]
        if model.phases:
            if aim.measure is not RELIABILITY or not are_factors(model, self.blocks):
                raise _Dependent
            self.structure = None
            self.rows = range(len(self.blocks))
            series_groups = [list(range(len(self.blocks)))]
        else:
            self.structure = space.evaluator_of(model).structure
            self.rows = [self.structure.row_of.get(block) for block in self.blocks]
            series_groups = _series_groups(self.structure, self.rows)
        self._pairs[design] = self._pairs_of(model)  # a fault in the first design is most likely in the question
        for probe, model in space.probes[1:]:
            with space.naming(probe):
                self._pairs[probe] = self._pairs_of(model)
        self.others = self._pairs[design]
        self.options = [self._options(position) for position in range(len(space.decisions))]
        self.problem = Problem(
            [options.works for options in self.options],
            [options.fails for options in self.options],
            [options.uses for options in self.options],
            self._evaluate,
            series_groups,
            is_multilinear=True,
        )
        self.budgets = self._scaled({name: budget - space.fixed[name] for name, budget in aim.budgets.items()})

    def _scale(self, name: str) -> int:
        """Return the factor that makes every use of a resource a whole number."""
        space = self.space
        scale = math.lcm(*(uses[name].denominator for kinds in space.unit_uses for uses in kinds))
        largest = sum(
            space.most(position) * max(uses[name] for uses in kinds) for position, kinds in enumerate(space.unit_uses)
        )
        if largest * scale >= _LARGEST_SUM:
            raise _Dependent  # the general search adds exact fractions
        return scale

    def _scaled(self, amounts: Any) -> list[int | None]:
        """Return an amount for each column, rounded down; or None where there is none."""
        return [
            min(math.floor(amounts[name] * scale), _LARGEST_SUM) if name in amounts else None
            for name, scale in zip(self.columns, self.scales)
        ]

    def _pairs_of(self, model: Model) -> Pair:
        if self.structure is None:
            return factor_pairs(model, self.blocks, self.aim.time)
        evaluator = self.space.evaluator_of(model)
        if evaluator.structure is not self.structure:
            raise _Dependent
        return _block_pairs(evaluator, self.aim)

    def _pair(self, position: int, design: Design) -> tuple[float, float]:
        """Return the probabilities of a decision's block in a design. One that cannot matter is taken to work."""
        row = self.rows[position]
        if row is None:
            return 1.0, 0.0
        if design not in self._pairs:
            model = self.space.model_of(design)
            with self.space.naming(design):
                self._pairs[design] = self._pairs_of(model)
        works, fails = self._pairs[design]
        return works[row], fails[row]

    def _options(self, position: int) -> _Options:
        space = self.space
        decision = space.decisions[position]
        probes = space.probes[: len(decision.kinds)]
        shape = (len(decision.kinds), len(self.columns))
        unit_uses = np.array([self._scaled(uses) for uses in space.unit_uses[position]], np.int64).reshape(shape)
        is_parallel = all(kind.least == 1 and not kind.is_fixed for kind in decision.kinds)
        if is_parallel and not any(_has_tied_units(model, decision.blocks[0]) for _, model in probes):
            works, fails = np.array([self._pair(position, design) for design, _ in probes]).T
            room = self._scaled(space.room(position))
            most = space.most(position)
            found = parallel_options(works, fails, unit_uses, max_copies=most, budgets=room, mix=decision.may_mix)
            return _Options(found.counts, found.works, found.fails, found.uses)
        if decision.may_mix:
            raise _Dependent
        # A vote or a standby group has its own law, so each of its picks is built.
        first = space.probes[0][0]
        picks = space.picks(position)
        designs = [(*first[:position], pick, *first[position + 1 :]) for pick in picks]
        works, fails = np.array([self._pair(position, design) for design in designs]).T
        counts = np.array(picks, np.int64)
        return _Options(counts, works, fails, counts @ unit_uses)

    def _evaluate(self, works: Array, fails: Array) -> Pair:
        """Return the system's probabilities, given a row for each decision and a column for each design."""
        all_works, all_fails = (np.repeat(other[:, None], works.shape[1], axis=1) for other in self.others)
        for position, row in enumerate(self.rows):
            if row is not None:
                all_works[row] = works[position]
                all_fails[row] = fails[position]
        if self.structure is None:
            return in_series(all_works, all_fails)
        return self.structure.evaluate(all_works, all_fails)

    def _design(self, choice: Sequence[int]) -> Design:
        picks: list[Pick] = [tuple(options.picks[index].tolist()) for options, index in zip(self.options, choice)]
        return tuple(picks)

    def best(self, time_limit: float) -> tuple[Chosen, float]:
        """Return the best design for the aim, and the chance of failure that the search takes it to have."""
        try:
            if self.aim.target is None:
                found = best_within(self.problem, self.budgets, time_limit)
                bound = float(found.bound)
            else:
                column = self.columns.index(COST)
                found = cheapest_reaching(self.problem, self.aim.allowed_failure, column, self.budgets, time_limit)
                bound = float(Fraction(found.bound) / self.scales[column] + self.space.fixed[COST])
        except OverBudget:
            raise over_budget(self.aim.budgets, self.space.least) from None
        except OutOfReach as error:
            return Chosen(self._design(error.best.choice), error.best.is_proven), error.best.fails
        notes = stop_notes(found.stopped, time_limit)
        return Chosen(self._design(found.choice), found.is_proven, bound, notes), found.fails

    def front(self, priced: str, time_limit: float) -> tuple[list[Point], bool]:
        """Return the designs that no cheaper one equals, and whether that is proven."""
        found = front(self.problem, self.columns.index(priced), self.budgets, time_limit)
        designs = [self._design(choice) for choice in found.choices]
        points = [
            Point(design, self.space.used(design), float(works), float(fails))
            for design, works, fails in zip(designs, found.works, found.fails)
        ]
        return points, found.is_proven


def stop_notes(reason: str | None, time_limit: float) -> tuple[str, ...]:
    """Return a note on why a search ended early, if it did."""
    texts = {
        "time": f"the search stopped at its time limit of {time_limit:g} s; --time-limit allows more",
        "interrupt": "the search was interrupted",
        "memory": "the search stopped at the memory budget; --memory allows more",
    }
    return (texts[reason],) if reason else ()


def _has_tied_units(model: Model, block: str) -> bool:
    """Tell whether several units of a block would be anything but alike and independent."""
    return not model.blocks[block].attributes.keys().isdisjoint(("standby", "load_exponent", "stagger"))


def _series_groups(structure: Structure, rows: Sequence[int | None]) -> list[list[int]]:
    """Return the sets of decisions whose blocks are parts of one series, and so count only through their product."""
    position_of = {row: position for position, row in enumerate(rows) if row is not None}
    groups = [
        [position_of[part] for part in module.parts if part in position_of]
        for module in structure.modules
        if module.gate is SERIES
    ]
    return [group for group in groups if len(group) > 1]
