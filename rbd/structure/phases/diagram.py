"""The decision diagram of one group, whose outcomes are the first phase that fails, or success.

It is built from the top down. A state has, for each phase, the node that the phase's own diagram has come to. A unit
that fails in phase j sends the earlier phases along their high arcs, and the others along their low arcs. Once a phase
has failed, the later ones no longer matter, and are all marked as failed, so that such states fall together.

One pass down gives the chance of every outcome as a sum of positive terms.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...base.errors import LimitError
from ...base.numerics import Array
from ...base.runtime import memory_allowed, more_memory, report_progress
from ..decision.bdd import column_chunks
from ..decision.levels import FAILS, WORKS
from .groups import Shape
from .levels import Count, CountLevel, Level, UnitLevel, tallies_of
from .phase_diagrams import phase_diagrams

# These are budgeted for each arc of the level in hand: its keys while they are sorted, and a node for each phase.
_BYTES_TO_SORT = 48
_BYTES_PER_NODE = 12
_BYTES_PER_CELL = 40  # a gradient holds a mass, and two values twice over
_FEW_STATES_PER_PHASE = 20  # so few are sorted as bytes in less time than a loop over the phases takes


class MissionDiagram:
    """A group's diagram. Chances come as an array with the axes (life, phase or survival, case)."""

    def __init__(self, shape: Shape) -> None:
        builder = _Builder(shape)
        self.levels = [builder.level(lives) for lives in builder.order]
        # Every phase is decided by now, and the phases that work come first.
        self.outcome_of_state = (builder.states == WORKS).sum(axis=0)
        self.cells = sum(level.cells for level in self.levels)

    def _masses(self, chances: Array) -> Iterator[Array]:
        """Yield the masses of each level from the top, and then those of the last states."""
        mass = np.ones((1, chances.shape[2]))
        yield mass
        for level in self.levels:
            mass = level.down(mass, chances)
            yield mass

    def outcomes(self, chances: Array) -> Array:
        """Return the group's own life: the chance that it first fails in each phase, and that it never does."""
        chances, place = _distinct_cases(chances)
        outcomes = np.zeros(chances.shape[1:])
        for cases in column_chunks(chances.shape[2], max(level.cells for level in self.levels)):
            for mass in self._masses(chances[..., cases]):
                last = mass
            outcomes[self.outcome_of_state, cases] = last
        return outcomes[:, place]

    def slopes(self, chances: Array, upto: int) -> Array:
        """Return how much the Q of the first `upto` phases rises if one unit of a life fails in j instead of j + 1.

        The axes are (life, j, case).
        """
        chances, place = _distinct_cases(chances)
        chunks = column_chunks(chances.shape[2], 2 * self.cells)
        return np.concatenate([self._slopes(chances[..., cases], upto) for cases in chunks], axis=2)[..., place]

    def _slopes(self, chances: Array, upto: int) -> Array:
        cases = chances.shape[2]
        masses = list(self._masses(chances))[:-1]
        slopes = np.zeros_like(chances[:, 1:])
        # The values have a column of Q for each case, and then one of R for each.
        fails = self.outcome_of_state < upto
        values = np.repeat(np.column_stack([fails, ~fails]).astype(float), cases, axis=1)
        twice = np.tile(chances, 2)
        for level, mass in zip(reversed(self.levels), reversed(masses)):
            for life in level.lives:
                given = list(level.given_unit(life, values, twice))
                for phase, (sooner, later) in enumerate(pairwise(given[: upto + 1])):
                    # The rise in Q equals the fall in R. Use whichever has the smaller terms.
                    rise = sooner - later
                    gap = np.where(sooner[:, :cases] < later[:, cases:], rise[:, :cases], -rise[:, cases:])
                    slopes[life, phase] = (mass * gap).sum(axis=0)
            values = np.zeros_like(given[0])
            for value, chance in zip(given, twice[level.lives[-1]]):
                values += value * chance
        return np.maximum(slopes, 0)


class _Builder:
    """A diagram in the making. `states` has a row for each phase, and a column for each state of the next level."""

    def __init__(self, shape: Shape) -> None:
        self.phases, self.order, _ = phase_diagrams(shape)
        self.states = self.phases.roots.astype(np.int32)[:, None]
        self.tests: dict[int, list[tuple[int, int]]] = {}  # the depth and the `needed` of each life's tests
        self.units = {test.life: test.units for test in shape.tests}
        for depth, variable in enumerate(self.phases.variables):
            test = shape.tests[variable]
            self.tests.setdefault(test.life, []).append((depth, test.needed))
        self.budget = memory_allowed()
        self.kept = 0  # bytes
        self.done = 0  # levels

    def level(self, lives: tuple[int, ...]) -> Level:
        """Return the next level, which decides these lives."""
        report_progress(f"mission: part {self.done + 1:,} of {len(self.order):,}, {self.states.shape[1]:,} states")
        is_one_unit = sum(self.units[life] for life in lives) == 1
        level = self._unit_level(lives[0]) if is_one_unit else self._count_level(lives)
        self.kept += _BYTES_PER_CELL * level.cells
        self._make_room(0)
        self.done += 1
        return level

    def _make_room(self, arcs: int) -> None:
        """Raise LimitError unless so many more arcs can be made within the memory budget."""
        if self.kept + arcs * (_BYTES_TO_SORT + _BYTES_PER_NODE * len(self.states)) > self.budget:
            raise LimitError(
                f"the mission's decision diagram is past the memory budget of {self.budget / 1e6:,.0f} MB, at part "
                f"{self.done + 1:,} of the {len(self.order):,} that tie its phases together",
                f"{more_memory()}, or use 'rbd simulate'.",
            )
        self.kept += 4 * arcs

    def _followed(self, nodes: Array, life: int, working: Array | int) -> Array:
        """Return the nodes that these lead to when so many of the life's units work."""
        phases = self.phases
        for depth, needed in self.tests[life]:
            child = np.where(working >= needed, phases.high[nodes], phases.low[nodes])
            nodes = np.where(phases.depths[nodes] == depth, child, nodes)
        return nodes

    def _keep_distinct(self, states: Array) -> Array:
        """Make the distinct ones among these the current states, and return the number that each has among them."""
        states[np.logical_or.accumulate(states == FAILS, axis=0)] = FAILS
        are_few = states.shape[1] <= _FEW_STATES_PER_PHASE * len(states)
        keys = _keys_by_state(states) if are_few else self._keys_by_phase(states)
        distinct, numbers = np.unique(keys, return_inverse=True)
        example = np.empty(len(distinct), np.intp)
        example[numbers] = np.arange(len(numbers))
        self.states = states[:, example]
        return numbers.astype(np.int32)

    def _keys_by_phase(self, states: Array) -> Array:
        """Return a whole number for each state, which is built up with one digit for each phase."""
        keys = np.zeros(states.shape[1], np.int64)
        span = 1  # all the keys are below this
        for nodes in states:
            present = np.zeros(self.phases.size, bool)
            present[nodes] = True
            digits = np.cumsum(present) - 1
            base = int(digits[-1]) + 1
            if span * base >= 2**63:
                distinct, keys = np.unique(keys, return_inverse=True)
                span = len(distinct)
            keys = keys * base + digits[nodes]
            span *= base
        return keys

    def _unit_level(self, life: int) -> UnitLevel:
        phases, count = self.states.shape
        self._make_room((phases + 1) * count)
        low = self._followed(self.states, life, 0)
        high = self._followed(self.states, life, 1)
        # Failing one phase later leads somewhere new only if that phase asks about the unit.
        is_new = np.vstack([np.ones(count, bool), low != high])
        arcs = [np.vstack([high[:arc, new], low[arc:, new]]) for arc, new in enumerate(is_new)]
        children = np.empty(is_new.shape, np.int32)
        children[is_new] = self._keep_distinct(np.hstack(arcs))
        for arc in range(1, phases + 1):
            np.copyto(children[arc], children[arc - 1], where=~is_new[arc])
        return UnitLevel(life, children, self.states.shape[1])

    def _count_level(self, lives: tuple[int, ...]) -> CountLevel:
        counts = tuple(
            Count(life, self.units[life], self.units[life] + 1 - min(needed for _, needed in self.tests[life]))
            for life in lives
        )
        tallies = tallies_of(counts)
        fewest = np.zeros((len(counts), self.states.shape[1]), int)  # the least of each count in each state
        steps = []
        for phase in range(len(self.states)):
            self._make_room(self.states.shape[1] * tallies.shape[1])
            possible = (tallies[:, None] >= fewest[..., None]).all(axis=0)
            state, tally = np.nonzero(possible)
            states = self.states[:, state]
            for count, failed in zip(counts, tallies):
                states[phase] = self._followed(states[phase], count.life, count.units - failed[tally])
            reached = self._keep_distinct(states)
            steps.append(np.zeros(possible.shape, np.int32))  # no mass takes the arcs that are left at 0
            steps[-1][possible] = reached
            fewest = np.full((len(counts), self.states.shape[1]), tallies.max())
            for least, failed in zip(fewest, tallies):
                np.minimum.at(least, reached, failed[tally])
        return CountLevel(counts, steps, self.states.shape[1])


def _keys_by_state(states: Array) -> Array:
    """Return the nodes of each state as one string of bytes. Such strings sort in the same order as the nodes."""
    rows = np.ascontiguousarray(states.T, dtype=">u4")
    return rows.view(f"V{rows.itemsize * len(states)}").ravel()


def _distinct_cases(chances: Array) -> tuple[Array, Array]:
    """Return the chances without repeated cases, and the place of each case among those.

    A study changes one block at a time, so most of its cases are the same to any one group.
    """
    rows = np.ascontiguousarray(chances.reshape(-1, chances.shape[2]).T)
    _, first, place = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    return chances.take(first, axis=2), place
