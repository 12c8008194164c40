"""The values that a search tries, and the figure that each one gives."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...base.errors import LimitError, RBDError
from ...base.numerics import Array, Pair
from ...base.runtime import report_progress
from ...evaluation.block_rows import BlockRows
from ...evaluation.evaluator import Evaluator, Outcome
from ...measures.capacity import CapacityMeasure
from ..importance import rank
from ..out_of_step import out_of_step_notes
from ..production import outcome_without_noise, too_small_notes, what_limits
from ..variable import Variable
from .goal import Found, Goal


class Trials:
    """The outcomes of the values that a search has tried. Each value is solved at most once.

    A search names each trial by a number x, which `value_at` turns into the value that --set would be given.
    """

    def __init__(self, variable: Variable, goal: Goal, value_at: Callable[[Any], Any], start: float) -> None:
        """Solve the trial at `start`. Unlike those of later trials, its errors are raised."""
        self.variable = variable
        self.goal = goal
        self.value_at = value_at
        self.outcomes: dict[float, Outcome | None] = {}  # None if the value was refused or a limit was hit
        self.limit: LimitError | None = None  # the first LimitError that stopped a trial
        self._base = self.evaluator_at(start)
        self.outcomes[start] = outcome_without_noise(goal.measure, self._base, goal.time)
        self._base_pairs = self._fast_path()

    def evaluator_at(self, x: float) -> Evaluator:
        return self.variable.at(self.value_at(x))

    def _fast_path(self) -> Pair | None:
        """Return every block's (works, fails) in the first trial if later ones need only replace a few; else None."""
        if not self.variable.may_change_rows_only:
            return None
        base = self._base
        moment = self.goal.measure.independent_moment(base, self.goal.time)
        if moment is None or moment == math.inf or base.model.network is not self.variable.model.network:
            return None
        self._moment = moment
        return base.block_rows.pairs_at(moment)

    @property
    def are_cheap(self) -> bool:
        """Whether hundreds of trials take no noticeable time."""
        return self._base_pairs is not None

    def can_be_set(self, x: float) -> bool:
        try:
            self.evaluator_at(x)
        except RBDError:
            return False
        return True

    def outcome(self, x: float) -> Outcome | None:
        self.run([x])
        return self.outcomes[x]

    def meets(self, x: float) -> bool:
        """Tell whether the trial meets the target. A value that the model cannot have does not."""
        outcome = self.outcome(x)
        return outcome is not None and bool(self.goal.is_met(outcome.works, outcome.fails))

    def excess(self, x: float) -> float:
        """Return the logarithm of the trial's odds of failure over the target's, or infinity if it has no figure."""
        outcome = self.outcome(x)
        return math.inf if outcome is None else self.goal.excess(outcome.works, outcome.fails)

    def valid(self) -> list[float]:
        """Return, in order, the trials so far that gave a figure."""
        return sorted(x for x, outcome in self.outcomes.items() if outcome is not None)

    def best_first(self) -> list[float]:
        """Return the trials that gave a figure, from the lowest probability of failure to the highest."""
        outcomes = {x: outcome for x, outcome in self.outcomes.items() if outcome is not None}
        return sorted(outcomes, key=lambda x: (outcomes[x].fails, -outcomes[x].works, x))

    def run(self, trials: Iterable[float]) -> None:
        """Solve those of the trials that are new, and store their outcomes. Cheap ones are solved together."""
        changed_rows: dict[float, tuple[list[int], Pair]] = {}
        for x in (x for x in trials if x not in self.outcomes):
            self.outcomes[x] = None
            try:
                evaluator = self.evaluator_at(x)
                if self.are_cheap and (rows := self._changed_rows(evaluator)):
                    changed_rows[x] = rows
                else:
                    report_progress(f"trying values of {self.variable.name}: {len(self.outcomes)} so far")
                    self.outcomes[x] = outcome_without_noise(self.goal.measure, evaluator, self.goal.time)
            except LimitError as error:
                self.limit = self.limit or error
            except RBDError:
                pass  # the value lies outside the attribute's range
        if changed_rows:
            self._run_together(changed_rows)

    def _changed_rows(self, evaluator: Evaluator) -> tuple[list[int], Pair] | None:
        """Return the rows and the chances of the blocks that a trial changes, or None if it needs a whole analysis."""
        model = evaluator.model
        row_of = self._base.structure.row_of
        blocks = [model.blocks[name] for name in self.variable.blocks]
        if model.network is not self._base.model.network or any(block.load or block.spare for block in blocks):
            return None
        causes = [cause.name for name in self.variable.blocks for cause in model.causes_of(name)]
        names = [name for name in dict.fromkeys([*self.variable.blocks, *causes]) if name in row_of]
        return ([row_of[name] for name in names], BlockRows(model, names).pairs_at(self._moment)) if names else None

    def _run_together(self, changed_rows: dict[float, tuple[list[int], Pair]]) -> None:
        """Solve several trials in one pass over the structure, with a column for each."""
        changes = list(changed_rows.values())

        def block_pairs(columns: Array) -> Pair:
            assert self._base_pairs
            works, fails = (chances.repeat(len(columns), axis=1) for chances in self._base_pairs)
            for column, (rows, (new_works, new_fails)) in enumerate(changes[i] for i in columns):
                works[rows, column] = new_works[:, 0]
                fails[rows, column] = new_fails[:, 0]
            return works, fails

        # `over` is given the trials' indices in place of times, and passes them on to `block_pairs` in chunks.
        works, fails = self._base.over(np.arange(len(changes)), block_pairs)
        for x, up, down in zip(changed_rows, works.tolist(), fails.tolist()):
            self.outcomes[x] = Outcome(up, down, None)

    def found(self, x: float, value: float | None, text: str, notes: list[str], *, reachable: bool = True) -> Found:
        """Return the answer of a search that ends at this trial."""
        evaluator = self.evaluator_at(x)
        measure = self.goal.measure
        outcome = measure.outcome(evaluator, self.goal.time) if self.are_cheap else self.outcomes[x]
        assert outcome
        if value is not None:
            self.variable.warn_of(evaluator.model)
        elif self.limit:
            notes = [*notes, f"some values could not be tried, since {self.limit.message}"]
        if outcome.bounds:
            notes = [*notes, "the exact figure is past the memory budget, so the value rests on its pessimistic bound"]
        if reachable:
            limited_by = None
        elif isinstance(measure, CapacityMeasure):
            limited_by = what_limits(measure.system(evaluator, self.goal.time), float(1 - self.goal.works))
        else:
            limited_by = _weakest_block(evaluator, self.goal)
        notes = [*too_small_notes(measure, evaluator, self.goal.time), *notes]
        notes += out_of_step_notes(measure, evaluator.model, self.goal.time)
        return Found(value, text, outcome.works, outcome.fails, outcome.time, notes, limited_by, reachable)


def _weakest_block(evaluator: Evaluator, goal: Goal) -> str | None:
    """Return the block whose perfection would improve the system most."""
    view = goal.measure.view(evaluator, goal.time)
    ranked = rank(view, "improvement").top(1)
    if any(row["improvement"] > 0 for row in ranked.values()) or not evaluator.block_rows.names:
        return next(iter(ranked), None)
    # Several blocks in series have failed for certain, so no single one is critical.
    if evaluator.model.phases:
        _, fails = evaluator.block_rows.pairs_at(evaluator.block_rows.mission_time(goal.time))
    else:
        fails = view.mean(lambda snapshot: snapshot.fails)
    return evaluator.block_rows.names[int(fails.argmax())]
