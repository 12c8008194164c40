"""The states of blocks that are repaired and tested, in the long run or from new.

An independent block without tests is an alternating renewal process, whose long-run availability is
MTTF/(MTTF + MTTR) under any laws. See Rausand and Høyland, System Reliability Theory (2004).
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.errors import blaming
from ..base.numerics import TINY, Array, Pair, tidy
from ..dynamics.process import SIMULATE, check_common_causes
from ..laws.foreign import failed_start
from ..laws.law import Law
from ..laws.proof_tests import revealed_pair, times_of
from ..markup.numbers import quantity_text
from ..model.blocks import Block
from ..structure.decision.bdd import column_chunks
from .dependence import dependence_notes, proof_test_notes
from .evaluator import Evaluator
from .first_failure import EXACT_GAP
from .life_distribution import LifeDistribution
from .snapshots import Snapshot
from .tested_blocks import BlockState, TestedBlocks, long_run_span
from .time_averages import Average, Nodes, average

_VALUES_AT_ONCE = 1_500_000
_LARGEST_DOUBT = 1e-2  # as a share of the unavailability, from the states that a chain leaves out


class Figures(NamedTuple):
    """Averages over time, but for the peak."""

    works: float
    fails: float
    frequency: float
    hidden_frequency: float  # of the system failures whose last cause stays unseen
    part_fails: Array  # of each part in series
    peak: float


class RepairedSystem:
    """In the long run; or from new, `until` a time. A fixed probability is read as an availability.

    From new, a block without repair data may be taken as `never_repaired`.
    """

    def __init__(self, evaluator: Evaluator, until: float | None = None, *, never_repaired: bool = False) -> None:
        self.model, self.structure, self.block_rows = evaluator.model, evaluator.structure, evaluator.block_rows
        self.until, self.laws = until, self.block_rows.laws
        self._check(never_repaired and until is not None)
        self.dependent_groups = evaluator.repaired_groups
        self.schedules = {s for block in self.block_rows.distinct if block.tests for s in block.tests.schedules}
        self.span, self.is_periodic = Fraction(repr(until or 0)), True
        if until is None and self.schedules:
            self.span, self.is_periodic = long_run_span(self.schedules)
        self._tested = TestedBlocks(self.span, settled=until is None)
        self._tested_rows = [row for row, block in enumerate(self.block_rows.blocks) if block.tests]
        self.at_once = max(
            12, _VALUES_AT_ONCE // (self.structure.size + 1 + sum(t.readout.size for t in self.dependent_groups))
        )

    def _check(self, never_repaired: bool) -> None:
        refuse, way_on = self.block_rows.refuse, f"{SIMULATE}."
        check_common_causes(self.model)
        refuse(
            lambda b: b.ccf and b.mttr is not None and b.law and b.law.varies and b.law.rate is None,
            "a common cause (ccf) with repair is modelled only for constant rates, which {} lacks",
            f"Give a rate or an mttf; or {way_on}",
        )
        refuse(lambda b: b.tests and b.repair, "a repair law under proof tests is not modelled, and {} has one", way_on)
        refuse(
            lambda b: not never_repaired and b.law and b.law.varies and not (b.is_maintained or b.is_common_cause),
            "the long run needs a repair time or a test interval for {}",
            "Add mttr=, repair_rate= or test_interval=.",
        )
        refuse(
            lambda block: self.until is not None and not is_markovian(block),
            "availability over time is modelled only for constant rates of failure and repair, which {} lacks",
            f"Leave out --time for the steady state; or {way_on}",
        )

    @cached_property
    def _steady_units(self) -> Array:
        """Each distinct unit's availability, unavailability and failure frequency."""
        states = [_steady_state(law, block.mttr) for law, block in zip(self.laws, self.block_rows.distinct)]
        return np.array(states).reshape(-1, 3).T[..., None]

    def _units(self, t: Array) -> Array:
        units = self._steady_units.repeat(len(t), axis=2)
        if self.until is None:
            return units
        timed = [
            (i, law, block.mttr)
            for i, (law, block) in enumerate(zip(self.laws, self.block_rows.distinct))
            if law.varies
        ]
        if repaired := [(i, law.rate or 0.0, mttr) for i, law, mttr in timed if mttr is not None]:
            rows, rates, mttrs = np.array(repaired).T[..., None]
            works, fails = revealed_pair(rates, mttrs, t)
            units[:, rows[:, 0].astype(int)] = works, fails, rates * works
        for i, law, mttr in timed:
            if mttr is None and not self.block_rows.distinct[i].tests:
                units[:, i] = *law.pair(t), law.density(t)
            elif mttr is not None and (unit := failed_start(law)):
                works, fails = unit.repaired_pair(mttr, t)
                units[:, i] = works, fails, unit.rate * works
        return units

    def snapshot(self, starts: Array, offsets: Array) -> Snapshot:
        """At each start plus its offset, counting the tests up to the start."""
        block_rows = self.block_rows
        with blaming(self.model.file):
            unit_works, unit_fails, unit_flow = self._units(t := starts + offsets)
            (works, fails), flow = (
                block_rows.grouped(unit_works, unit_fails),
                block_rows.grouped_flow(unit_works, unit_fails, unit_flow),
            )
            tested: dict[int, BlockState] = {}
            for row in self._tested_rows:
                if block_rows.rows[row] not in tested:
                    tested[block_rows.rows[row]] = self._tested.state(block_rows.blocks[row], starts, offsets)
                works[row], fails[row], flow[row], _ = tested[block_rows.rows[row]]

            def units(row: int) -> Array:
                return (
                    tested[block_rows.rows[row]].unit_fails
                    if block_rows.rows[row] in tested
                    else unit_fails[block_rows.rows[[row]]]
                )

            dependent_groups = [
                dependent_group.at(t) if self.until is not None else dependent_group.steady.repeated(len(t))
                for dependent_group in self.dependent_groups
            ]
            return Snapshot(self.structure, (works, fails), units, flow, dependent_groups)

    @cached_property
    def edges(self) -> Array:
        """The ends of the span, and the tests and kinks within it."""
        end, inner = float(self.span), [times_of(self.schedules, self.span, settled=self.until is None)]
        for law, block in zip(self.laws, self.block_rows.distinct):
            if law.varies and law.rate is None and self.until is not None and not block.is_maintained:
                inner += [np.array(law.kinks), end * np.geomspace(1e-14, 1, 16)]  # a density may start at infinity
        return np.unique(np.clip(np.concatenate([[0, end], *inner]), 0, end))

    def snapshot_at(self, t: Array) -> Snapshot:
        """Just before any test at those times."""
        starts = self.edges[np.maximum(np.searchsorted(self.edges, t) - 1, 0)]
        return self.snapshot(starts, t - starts)

    def pair(self, t: Array) -> Pair:
        works, fails = zip(*(self.snapshot_at(t[chunk]).pair() for chunk in column_chunks(len(t), 1, self.at_once)))
        return np.concatenate(works), np.concatenate(fails)

    def _curves(self, starts: Array, offsets: Array) -> Array:
        found = self.snapshot(starts, offsets).flows(each_exact=len(starts) == 1)
        parts = found.module_fails[list(self.structure.in_series())]
        hidden = self._hidden_shares @ found.by_block + found.hidden_in_teams
        return np.vstack([found.works, found.fails, found.flow, hidden, parts])

    @cached_property
    def _hidden_shares(self) -> Array:
        """A failure that is never repaired counts as unseen, and one that is repaired without a test as seen.

        The members of a team have no share here, since their chain tells their unseen failures apart.
        """
        shares = np.array([b.tests.hidden_share if b.tests else float(b.mttr is None) for b in self.block_rows.blocks])
        row_of = self.structure.row_of
        shares[
            [
                row_of[name]
                for dependent_group in self.dependent_groups
                for name in dependent_group.names
                if name in row_of
            ]
        ] = 0
        return shares

    @cached_property
    def _average(self) -> Average:
        if self.span < TINY:
            values = self._curves(np.zeros(1), np.zeros(1))[:, 0]
            return Average(values, values, Nodes(np.zeros(1), np.zeros(1), np.ones(1)))
        times = [
            time
            for b in self.block_rows.distinct
            for time in (b.mttr, b.unit and b.unit.rate and 1 / b.unit.rate)
            if time
        ]
        times += [1 / unit.rate for unit in map(failed_start, self.laws) if unit and unit.rate]
        return average(self._curves, self.edges, min(times, default=math.inf), self.at_once)

    @cached_property
    def figures(self) -> Figures:
        (works, fails, frequency, hidden, *parts), highest, _ = self._average
        peak = max(highest[1], self.pair(self.edges[1:])[1].max()) if len(self.edges) > 1 else fails
        if self.truncation_error > _LARGEST_DOUBT * fails:
            raise max(self.dependent_groups, key=lambda dependent_group: dependent_group.truncation_error).refusal()
        works, fails = map(float, tidy(works, fails))
        return Figures(works, fails, float(frequency), float(hidden), np.array(parts), float(peak))

    @property
    def truncation_error(self) -> float:
        return sum(dependent_group.truncation_error for dependent_group in self.dependent_groups)

    def moments(self) -> Iterator[tuple[Snapshot, Array]]:
        """Snapshots that make up the average, with the weights of their times."""
        starts, offsets, weights = (
            self._average.nodes if self.span or self.dependent_groups else (np.zeros(1), np.zeros(1), np.ones(1))
        )
        for chunk in column_chunks(len(starts), 1, self.at_once):
            yield self.snapshot(starts[chunk], offsets[chunk]), weights[chunk]

    def notes(self) -> list[str]:
        notes: list[str] = [*dependence_notes(self.model, repair=True), *proof_test_notes(self.model)]
        unit = self.model.clock.unit
        if self.until is None and self.schedules:
            span = quantity_text(float(self.span), unit)
            notes.append(
                f"the long run is the mean over the test cycle of {span}"
                if self.is_periodic
                else f"the tests have no short common period, so the long run is the mean over {span} in service"
            )
        if self.truncation_error and self.truncation_error > EXACT_GAP * self.figures.fails:
            notes.append(
                "the queue has too many states for the memory budget; leaving out the rarest may change the "
                f"unavailability by about {self.truncation_error / self.figures.fails:.0e} of itself"
            )
        return notes


def is_markovian(block: Block) -> bool:
    """Whether its state can be followed from new."""
    unit = block.unit
    if block.mttr is None or not (unit and unit.varies):
        return True
    return (unit.rate is not None or failed_start(unit) is not None) and not block.repair


def _steady_state(law: Law, mttr: float | None) -> tuple[float, float, float]:
    if not law.varies:
        up, down = (float(x[0]) for x in law.pair(np.zeros(1)))
        return up, down, down / mttr if mttr else 0.0
    if mttr is None:  # it is tested, or never repaired, and has no use for this
        return 0.0, 1.0, 0.0
    if unit := failed_start(law):  # the start is forgotten, and a repaired unit always works
        mean: float | None = 1 / unit.rate if unit.rate else math.inf
    else:
        mean = law.mean() or LifeDistribution(law.pair, law.kinks).mean()
    if mean is None or mean == math.inf:
        return 1.0, 0.0, 0.0
    cycle = max(mean + mttr, 1e-300)
    return mean / cycle, mttr / cycle, 1 / cycle
