"""The gates of cores, which are the modules that series, parallel and vote rules cannot reduce.

There is one class for each exact method. `PathCore` applies inclusion-exclusion to the minimal paths. `SweptCore`
builds a decision diagram from the top down, by sweeping across the network. `LogicCore` builds one from the bottom up,
from a formula's gates. The last two put that work off until a question is asked.

A core's variables are its parts, numbered from 0. Its `relevant` lists the variables that it takes as parts.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array, Pair
from ..model.logic import Logic, network_of
from ..model.network import Network
from .decision.apply.build import build_diagram, operations_needed
from .decision.bdd import DecisionDiagram
from .decision.from_terms import nested_form
from .decision.reduced import ReducedDiagram
from .decision.sweep.orders import Plan
from .decision.sweep.race import guessed_states, sweep
from .gates import DecisionGate
from .paths.inclusion_exclusion import Terms, exact_value, union_terms
from .paths.minimal_paths import members

T = TypeVar("T")
AUTO, PATHS, DECISION_DIAGRAM = METHODS = ("auto", "paths", "decision-diagram")
_NESTED_TERMS, _NESTED_VARIABLES = 500, 200  # past these, nesting the terms costs more than one sum in whole numbers
# Planning a sweep costs about this many steps from the bottom up; and sweeping a state, as guessed, about this many.
_STEPS_BEFORE_PLANNING, _STEPS_PER_STATE = 30_000, 0.3
_MOST_OPERATIONS = 3_000_000  # listing those of a huge vote would take longer than sweeping it


class PathCore(DecisionGate):
    method = PATHS
    terms: Terms

    def __init__(self, paths: list[int], allowance: int) -> None:
        """Its parts are the variables in `relevant`: those on some minimal path."""
        self.relevant = sorted({variable for path in paths for variable in members(path)})
        if self.relevant[-1] >= len(self.relevant):
            number = {variable: i for i, variable in enumerate(self.relevant)}
            paths = [sum(1 << number[variable] for variable in members(path)) for path in paths]
        self.paths = paths
        self.terms = union_terms(paths, allowance)

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return nested_form(self.terms, len(self.relevant))

    def evaluate(self, works: Array, fails: Array) -> Pair:
        large = len(self.terms) > _NESTED_TERMS or len(self.relevant) > _NESTED_VARIABLES
        if large and works.shape[1] == 1 and works.dtype != object:
            pair = exact_value(self.terms, works[:, 0].tolist(), fails[:, 0].tolist())
            return np.array(pair[:1]), np.array(pair[1:])
        return super().evaluate(works, fails)


class SweptCore(DecisionGate):
    method = DECISION_DIAGRAM

    def __init__(self, network: Network, variables: int) -> None:
        self.network, self.relevant = network, list(range(variables))
        self._plan: Plan | None = None
        self._kept: DecisionDiagram | None = None

    def _any_diagram(self) -> DecisionDiagram:
        """The merged one, or the sweep's own, which does as well for numbers."""
        self._kept = self._kept or DecisionDiagram(sweep(self.network, self._plan).levels or [])
        return self._kept

    @cached_property
    def diagram(self) -> DecisionDiagram:
        levels, self._kept = self._any_diagram().levels, None
        self._kept = DecisionDiagram.merged(levels)
        return self._kept

    def evaluate(self, works: Array, fails: Array) -> Pair:
        """One case is carried along with the sweep, which then need not keep its levels."""
        if self._kept or works.shape[1] > 1 or works.dtype == object:
            return self._any_diagram().evaluate(works, fails)
        done = sweep(self.network, self._plan, (works[:, 0], fails[:, 0]))
        self._plan, self._kept = done.plan, DecisionDiagram(done.levels) if done.levels else None
        return done.pair()


class LogicCore(DecisionGate):
    """A formula with repeated parts. It is built from the bottom up, unless a sweep promises to be quicker."""

    method = DECISION_DIAGRAM

    def __init__(self, logic: Logic) -> None:
        self.logic, self.relevant = logic, list(range(logic.variables))
        self._sweep_steps: float | None = None

    @cached_property
    def network(self) -> Network:
        return network_of(self.logic)

    @cached_property
    def _swept(self) -> SweptCore:
        return SweptCore(self.network, self.logic.variables)

    def _sweep_is_due(self, steps: int) -> bool:
        if steps > _STEPS_BEFORE_PLANNING and self._sweep_steps is None:
            self._sweep_steps = guessed_states(self.network) * _STEPS_PER_STATE
        return self._sweep_steps is not None and steps > self._sweep_steps

    @cached_property
    def _built(self) -> ReducedDiagram | None:
        """None if the sweep is to do it."""
        if operations_needed(self.logic) > _MOST_OPERATIONS:
            return None
        return build_diagram(self.logic, self._sweep_is_due)

    def _either(self, swept: Callable[[SweptCore], T], built: Callable[[ReducedDiagram], T]) -> T:
        if self._built is None:
            try:
                return swept(self._swept)
            except LimitError:
                if operations_needed(self.logic) > _MOST_OPERATIONS:
                    raise
            self._built = build_diagram(self.logic, lambda _: False)  # the guess at the sweep was too low
        assert self._built
        return built(self._built)

    @cached_property
    def reduced(self) -> ReducedDiagram:
        return self._either(lambda core: core.reduced, lambda built: built)

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return self._either(lambda core: core.diagram, ReducedDiagram.with_every_level)

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return self._either(lambda core: core.evaluate(works, fails), lambda built: built.evaluate(works, fails))

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return self.reduced.birnbaum_of_parts(works, fails, each_exact=each_exact)


Core = PathCore | SweptCore | LogicCore
