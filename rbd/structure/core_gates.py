"""The gates of cores, which are the modules that series, parallel and vote rules cannot reduce.

There is one class for each exact method. `PathCore` applies inclusion-exclusion to the minimal paths. `SweptCore`
builds a decision diagram from the top down, by sweeping across the network, which means deciding its vertices one at a
time. `LogicCore` builds one from the bottom up, from a formula's gates. The last two put that work off until a question
is asked.

A core's variables are its parts, numbered from 0. Its `relevant` lists the variables that it takes as parts.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array, Pair
from ..model.logic import Logic, network_of
from ..model.network import Network
from .decision.bdd import DecisionDiagram
from .decision.from_terms import nested_form
from .decision.reduced import ReducedDiagram
from .gates import DecisionGate
from .paths.inclusion_exclusion import Terms, exact_value, union_terms
from .paths.minimal_paths import members

if TYPE_CHECKING:
    from .decision.sweep.orders import Plan

T = TypeVar("T")

AUTO = "auto"
PATHS = "paths"
DECISION_DIAGRAM = "decision-diagram"
METHODS = (AUTO, PATHS, DECISION_DIAGRAM)

# Past either of these, nesting the terms into a diagram costs more than one sum in whole numbers.
_NESTED_TERMS = 500
_NESTED_VARIABLES = 200
# These two estimate what a sweep costs. Their unit is one step of building a diagram from the bottom up.
_STEPS_BEFORE_PLANNING = 30_000  # about what it costs to plan a sweep
_STEPS_PER_STATE = 0.3  # about what a sweep costs for each state that its plan expects to meet
_MOST_OPERATIONS = 3_000_000  # listing the operations of a huge vote would take longer than sweeping it


class PathCore(DecisionGate):
    """A core that is solved by inclusion-exclusion over its minimal paths."""

    method = PATHS
    terms: Terms

    def __init__(self, paths: list[int], allowance: int) -> None:
        """Expand the paths, which are bit masks, or raise TooMuchWork if that passes the allowance.

        Only variables on some minimal path become parts. They are listed in `relevant`, and renumbered from 0.
        """
        self.relevant = sorted({variable for path in paths for variable in members(path)})
        # The numbers have gaps only if some variable is on no path.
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
        # The sum in whole numbers takes a single case, in floats. An array of objects holds mpmath numbers.
        if large and works.shape[1] == 1 and works.dtype != object:
            pair = exact_value(self.terms, works[:, 0].tolist(), fails[:, 0].tolist())
            return np.array(pair[:1]), np.array(pair[1:])
        return super().evaluate(works, fails)


class SweptCore(DecisionGate):
    """A core whose decision diagram is built by sweeping across its network."""

    method = DECISION_DIAGRAM

    def __init__(self, network: Network, variables: int) -> None:
        self.network = network
        self.relevant = list(range(variables))
        self._plan: Plan | None = None  # the order that won the sweep for an earlier case
        self._kept: DecisionDiagram | None = None

    def _any_diagram(self) -> DecisionDiagram:
        """Return the diagram that is kept, sweeping first if there is none.

        Its equal nodes may not have been merged yet, which makes no difference to its probabilities.
        """
        from .decision.sweep.race import sweep

        self._kept = self._kept or DecisionDiagram(sweep(self.network, self._plan).levels or [])
        return self._kept

    @cached_property
    def diagram(self) -> DecisionDiagram:
        levels = self._any_diagram().levels
        self._kept = None  # merging empties the list of levels, which spoils the diagram that held it
        self._kept = DecisionDiagram.merged(levels)
        return self._kept

    def evaluate(self, works: Array, fails: Array) -> Pair:
        """Return R and Q. A single case can be computed during the sweep, which then need not keep the diagram."""
        if self._kept or works.shape[1] > 1 or works.dtype == object:
            return self._any_diagram().evaluate(works, fails)
        from .decision.sweep.race import sweep

        done = sweep(self.network, self._plan, (works[:, 0], fails[:, 0]))
        self._plan = done.plan
        self._kept = DecisionDiagram(done.levels) if done.levels else None
        return done.pair()


class LogicCore(DecisionGate):
    """A core given as a formula. Its diagram is built from the bottom up, unless a sweep promises to be quicker."""

    method = DECISION_DIAGRAM

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.relevant = list(range(logic.variables))
        self._sweep_steps: float | None = None

    @cached_property
    def network(self) -> Network:
        return network_of(self.logic)

    @cached_property
    def _swept(self) -> SweptCore:
        return SweptCore(self.network, self.logic.variables)

    def _sweep_is_due(self, steps: int) -> bool:
        """Say whether building from the bottom up has now taken more steps than a sweep is expected to."""
        if steps > _STEPS_BEFORE_PLANNING and self._sweep_steps is None:
            from .decision.sweep.race import guessed_states

            self._sweep_steps = guessed_states(self.network) * _STEPS_PER_STATE
        return self._sweep_steps is not None and steps > self._sweep_steps

    @cached_property
    def _built(self) -> ReducedDiagram | None:
        """The diagram built from the bottom up, or None if a sweep should be used instead."""
        from .decision.apply.build import build_diagram, operations_needed

        if operations_needed(self.logic) > _MOST_OPERATIONS:
            return None
        return build_diagram(self.logic, self._sweep_is_due)

    def _either(self, swept: Callable[[SweptCore], T], built: Callable[[ReducedDiagram], T]) -> T:
        """Answer a question from the sweep or from the diagram built from the bottom up, whichever this core uses."""
        if self._built is None:
            from .decision.apply.build import build_diagram, operations_needed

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

    @property
    def gradient_nodes(self) -> int:
        return self.reduced.size

    def gradient(self, works: Array, fails: Array) -> Array:
        return self.reduced.gradient(works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return self.reduced.birnbaum_of_parts(works, fails, each_exact=each_exact)


Core = PathCore | SweptCore | LogicCore
