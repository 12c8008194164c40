"""The state of every block at some times, with the teams whose members depend on each other.

Three things keep the structure's arithmetic exact. A team with one block in the structure is simply that block. A lone
spare matters only while its main is down, so it takes its chance given that. Any other team is gone through pattern
by pattern, and the results are weighed.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array, Pair, quiet, tidy
from ..dynamics.dependent_groups import DependentState
from ..dynamics.process import SIMULATE
from ..structure.decision.bdd import column_chunks
from ..structure.tree import Structure


class Cases(NamedTuple):
    """Columns in which the blocks are independent: each of some patterns, at every time."""

    works: Array
    fails: Array
    weights: Array  # a row for each pattern, and a column for each time

    def weighed(self, values: Array) -> Array:
        return (values.reshape(*values.shape[:-1], *self.weights.shape) * self.weights).sum(axis=-2)


class Flows(NamedTuple):
    works: Array
    fails: Array
    flow: Array  # from working to failed: a density, or a failure frequency
    by_block: Array  # the parts of that which independent blocks cause
    module_fails: Array
    hidden_in_teams: Array  # the part of the flow that comes from unseen failures of the members of teams


class Snapshot:
    """Arrays have a row for each of the structure's blocks, and a column for each time."""

    def __init__(
        self,
        structure: Structure,
        pairs: Pair,
        unit_fails: Callable[[int], Array],
        flow: Array | None = None,
        dependent_groups: Sequence[DependentState] = (),
    ) -> None:
        """`unit_fails` gives a block's units, in one row if they are alike. The rows of teams are filled in here."""
        self.structure, self.unit_fails, self.dependent_groups = structure, unit_fails, dependent_groups
        self.own_pairs = self.works, self.fails = (pairs[0].copy(), pairs[1].copy()) if dependent_groups else pairs
        self.flow = np.zeros(self.works.shape) if flow is None and dependent_groups else flow
        self.joint: list[tuple[DependentState, dict[int, int]]] = []
        self._hidden_flow: dict[int, Array] = {}  # by row, for the members of teams that stand as independent blocks
        members = [(state, self._rows_of(state)) for state in dependent_groups]
        for state, rows in members:
            for member, row in rows.items():
                down = state.dependent_group.down[:, member]
                self._fill(row, state.chance(~down), state.chance(down), state.frequency(~down, down))
                self._hidden_flow[row] = state.hidden().frequency(~down, down)
        if dependent_groups:
            self.own_pairs = self.works.copy(), self.fails.copy()
        for state, rows in members:
            if (
                len(rows) == len(state.dependent_group.names) == 2
                and state.dependent_group.process.groups[1].block.spare
            ):
                self._condition_on_main(state, rows[1])
            elif len(rows) > 1:
                self.joint.append((state, rows))
                for row in rows.values():
                    del self._hidden_flow[row]
        self.shape = [len(state.chances) for state, _ in self.joint]
        if math.prod(self.shape) > limits.JOINT_STATES:
            raise LimitError(
                f"the blocks that depend on each other have more than {limits.JOINT_STATES:,} joint states",
                f"{SIMULATE}.",
            )

    def _rows_of(self, state: DependentState) -> dict[int, int]:
        row_of = self.structure.row_of
        return {member: row_of[name] for member, name in enumerate(state.dependent_group.names) if name in row_of}

    def _fill(self, row: int, works: Array, fails: Array, flow: Array) -> None:
        assert self.flow is not None
        self.works[row], self.fails[row], self.flow[row] = works, fails, flow

    def _condition_on_main(self, state: DependentState, row: int) -> None:
        main, spare = state.dependent_group.down.T
        needed, calls = state.chance(main), state.frequency(~main, main)
        with quiet():
            works, fails = (
                np.where(needed > 0, state.chance(main & now) / needed, state.frequency(~main, main & now) / calls)
                for now in (~spare, spare)
            )
            works, fails = np.nan_to_num(works, nan=1.0), np.nan_to_num(fails)

        def flow_of_spare(counted: DependentState) -> Array:
            """Return so much that, with the main's flow, the two make up the whole flow into "both down"."""
            both = main & spare
            with quiet():
                flow = (counted.frequency(~both, both) - counted.frequency(~main, main) * fails) / needed
            return np.where(needed > 0, flow, 0)

        self._fill(row, works, fails, flow_of_spare(state))
        self._hidden_flow[row] = flow_of_spare(state.hidden())

    def _hidden_in_rows(self, birnbaum: Array) -> Array:
        """Return the system's flow from unseen failures of the members that stand as independent blocks."""
        return sum((birnbaum[row] * flow for row, flow in self._hidden_flow.items()), np.zeros(birnbaum.shape[1]))

    def cases(self) -> Iterator[Cases]:
        times, patterns = self.works.shape[1], math.prod(self.shape)
        if not self.joint:
            yield Cases(self.works, self.fails, np.ones((1, times)))
            return
        for chunk in column_chunks(patterns, self.structure.size * times):
            picks = np.unravel_index(np.arange(*chunk.indices(patterns)), self.shape)
            works, fails = (np.tile(chances, len(picks[0])) for chances in (self.works, self.fails))
            weights = np.ones((len(picks[0]), times))
            for (state, rows), pick in zip(self.joint, picks):
                weights *= state.chances[pick]
                for member, row in rows.items():
                    fails[row] = state.dependent_group.down[pick, member].repeat(times)
                    works[row] = 1 - fails[row]
            yield Cases(works, fails, weights)

    def pair(self) -> Pair:
        if not self.joint:
            return self.structure.evaluate(self.works, self.fails)
        parts = [case.weighed(np.array(self.structure.evaluate(case.works, case.fails))) for case in self.cases()]
        return tidy(*np.sum(parts, axis=0))

    def flows(self, *, each_exact: bool = True) -> Flows:
        assert self.flow is not None
        if not self.joint:
            found = self.structure.sensitivity(self.works, self.fails, each_exact=each_exact)
            with quiet():
                by_block = found.birnbaum * self.flow
                hidden = self._hidden_in_rows(found.birnbaum)
                return Flows(found.works, found.fails, by_block.sum(axis=0), by_block, found.all_pairs[1], hidden)
        totals, by_pattern = [], []
        for case in self.cases():
            found = self.structure.sensitivity(case.works, case.fails, each_exact=each_exact)
            totals.append([*map(case.weighed, (found.works, found.fails, found.birnbaum, found.all_pairs[1]))])
            by_pattern.append(found.fails)
        works, fails, birnbaum, module_fails = (sum(parts[1:], parts[0]) for parts in zip(*totals))
        with quiet():
            by_block = birnbaum * self.flow
        by_block[[row for _, rows in self.joint for row in rows.values()]] = 0
        flow, grid = by_block.sum(axis=0), np.concatenate(by_pattern).reshape(*self.shape, -1)
        hidden = self._hidden_in_rows(birnbaum)
        for axis, (state, _) in enumerate(self.joint):
            given = np.moveaxis(grid, axis, -2)  # Q, for each of this team's patterns
            for other, _ in (entry for entry in self.joint if entry[0] is not state):
                given = np.einsum("p...t,pt->...t", given, other.chances)
            by_fall = state.frequencies * (given[state.dependent_group.after] - given[state.dependent_group.before])
            flow += by_fall.sum(axis=0)
            hidden += by_fall[state.dependent_group.is_hidden_outage].sum(axis=0)
        return Flows(*tidy(works, fails), flow, by_block, module_fails, hidden)

    def chance_all_down(self, units: Mapping[str, list[int]]) -> Array:
        """`units` numbers, for each block, those of its copies that are meant."""
        chance, alone = np.ones(self.works.shape[1]), dict(units)
        for state in self.dependent_groups:
            shares = np.ones(len(state.chances))
            for member, group in enumerate(state.dependent_group.process.groups):
                for taken, _ in enumerate(alone.pop(group.name, ())):
                    failed = state.dependent_group.counts[:, member].astype(float)
                    among = np.maximum(failed - taken, 0) / (group.copies - taken)
                    shares *= state.dependent_group.down[:, member] if group.block.as_one else among
            chance = chance * state.chance(shares)
        for name, numbers in alone.items():
            fails = self.unit_fails(self.structure.row_of[name])
            chance = chance * fails[np.array(numbers) % len(fails)].prod(axis=0)
        return chance
