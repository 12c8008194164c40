"""`rbd simulate`: estimate the reliability by Monte Carlo.

If blocks are independent and not repaired, a sample is one random state of every block at the mission time. Otherwise a
sample is a whole history of failures, repairs and planned work. A mission in phases ends at its first failure, so it
has no availability.

The interval of a probability is that of Clopper and Pearson, The use of confidence or fiducial limits (1934).
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..base import limits
from ..base.errors import LimitError, blaming, listed
from ..dynamics.process import Process, process_of
from ..evaluation.block_rows import BlockRows
from ..evaluation.cut_short import cut_short_notes
from ..evaluation.dependence import check_spares, dependence_notes, has_dependence, ignored_notes, proof_test_notes
from ..evaluation.first_failure import check_repair_data
from ..evaluation.monte_carlo import sampled_failures, sampled_phase_failures
from ..markup.document import Part, Table
from ..markup.numbers import number_text, plural, probability_text, quantity_text, reliability_text
from ..markup.result import ReadOnly, Result, facts, remarks
from ..measures.availability import AVAILABILITY
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.notes import Note, NoteKind, about, caution, routine
from ..model.quantities.values import whole
from ..structure.compile import structure_of
from ..system import System, model_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..dynamics.histories.run import Totals
    from ..model.phases.phase import Phase


_TAIL = 0.025  # the probability on each side of a 95% interval
_NORMAL_QUANTILE = 1.96  # a standard normal variable exceeds this with the probability `_TAIL`
_FEW_FAILURES = 30  # below this, a mean is too far from normal for its usual interval


@dataclass(frozen=True)
class PhaseEstimate:
    """One phase of a simulated mission.

    Attributes:
        name: The phase's name.
        end: The time at which it ends, or the time that was asked for if that falls within it.
        unreliability: The fraction of all the samples in which the mission failed in this phase.
        reliability: The fraction of the samples in which the mission succeeded up to `end`.
        unreliability_interval: The 95% confidence interval of `unreliability`.
        failures: The number of samples in which the mission failed in this phase.
    """

    name: str
    end: float
    unreliability: float
    reliability: float
    unreliability_interval: tuple[float, float]
    failures: int


@dataclass(frozen=True)
class Estimate(Result):
    """The Monte Carlo estimate that `simulate` returns.

    Attributes:
        reliability: The fraction of the samples in which the system survived the mission.
        unreliability: The fraction of the samples in which the system failed.
        interval: The 95% confidence interval of the reliability.
        unreliability_interval: The 95% confidence interval of the unreliability.
        samples: The number of samples.
        failures: The number of samples in which the system failed.
        seed: The seed of the random numbers.
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        method: The text "monte-carlo estimate", which marks the result as not exact.
        mean_availability: Under repair, the mean fraction of the mission time for which the system worked.
        mean_unavailability: Under repair, the mean fraction of the mission time for which the system was down.
        availability_interval: The 95% confidence interval of `mean_availability`.
        system_failures: Under repair, the mean number of system failures in one history. An outage that only planned
            work causes is no failure, but it counts in `mean_unavailability`.
        fill_rates: Under repair, for each block with a stock of spares, the share of the demands that found a part on
            the shelf. It is None for a block that had no demand.
        phases: For a mission in phases, a row for each phase up to `time`, with its `name`, `end`, `unreliability`,
            `reliability`, `unreliability_interval` and `failures`. Such a mission ends at its first failure, so it has
            neither an availability nor `system_failures`.

    Examples:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> low, high = rbd.simulate(pumps, samples=10_000).interval
        >>> low < 0.99 < high
        True
    """

    reliability: float
    unreliability: float
    interval: tuple[float, float]
    unreliability_interval: tuple[float, float]
    samples: int
    failures: int
    seed: int
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    method: str = "monte-carlo estimate"
    mean_availability: float | None = None
    mean_unavailability: float | None = None
    availability_interval: tuple[float, float] | None = None
    system_failures: float | None = None
    fill_rates: Mapping[str, float | None] | None = None
    phases: tuple[PhaseEstimate, ...] = ()
    _down_interval: tuple[float, float] = (0.0, 1.0)
    _is_in_percent: bool = False

    def _repr_parts_(self) -> list[Part]:
        percent = self._is_in_percent

        def success_text(works: float, fails: float) -> str:
            return reliability_text(works, fails, 3, percent=percent)

        def range_text(ends: tuple[float, float]) -> str:
            return " to ".join(probability_text(end, 3, percent=percent) for end in ends)

        low, high = self.interval
        least, most = self.unreliability_interval
        estimate = success_text(self.reliability, self.unreliability) if self.failures else "no failure was seen"
        table = facts(
            ("Estimated reliability", estimate),
            ("95% interval", f"{success_text(low, most)} to {success_text(high, least)}"),
            ("Unreliability", range_text(self.unreliability_interval)),
            None if self.time is None else ("Mission time", quantity_text(self.time, self.time_unit)),
            (
                "Method",
                f"estimate by simulation: {plural(self.failures, 'failure')} in {self.samples:,}, seed {self.seed}",
            ),
        )
        repaired = []
        if self.mean_availability is not None and self.mean_unavailability is not None:
            repaired += [
                ("Mean availability", success_text(self.mean_availability, self.mean_unavailability)),
                ("Mean unavailability", range_text(self._down_interval)),
                ("System failures", f"{number_text(self.system_failures, 3)} in each history"),
            ]
        repaired += [
            (f"Fill rate of {name}", "no part was asked for" if share is None else success_text(share, 1 - share))
            for name, share in (self.fill_rates or {}).items()
        ]
        # The figures under repair go after the three rows on reliability.
        parts: list[Part] = [table._replace(rows=[*table.rows[:3], *repaired, *table.rows[3:]])]
        if self.phases:
            rows = [
                (
                    phase.name,
                    quantity_text(phase.end, self.time_unit),
                    probability_text(phase.unreliability, 3, percent=percent) if phase.failures else "none seen",
                    range_text(phase.unreliability_interval),
                    success_text(phase.reliability, 1 - phase.reliability)
                    if phase.reliability < 1
                    else "no failure seen",
                )
                for phase in self.phases
            ]
            parts.append(Table(("Phase", "Up to", "Fails in it", "95% interval", "Reliability so far"), rows))
        return [*parts, *remarks(self.notes)]


def simulate(
    system: System,
    time: float | str | None = None,
    *,
    samples: int = 1_000_000,
    seed: int = 0,
    executor: "Executor | None" = None,
    repair: bool = False,
) -> Estimate:
    """Estimate the reliability by Monte Carlo.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        samples: The number of systems to simulate.
        seed: The seed of the random numbers. The same seed gives the same result.
        executor: Any `concurrent.futures` executor, to share out the work. It does not change the result.
        repair: Simulate whole histories of failure, test, repair, planned work and waiting for spares, under any laws.
            In a mission in phases, repairs go on from one phase into the next.

    Returns:
        The estimate, with its confidence interval.

    Examples:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> round(rbd.simulate(pumps, seed=1).reliability, 3)
        0.99
    """
    model = model_of(system)
    samples = whole(samples, "the number of samples")
    seed = whole(seed, "the seed", 0)
    if samples > limits.SAMPLES:
        raise LimitError(f"a simulation is limited to {limits.SAMPLES:,} samples", "Ask for fewer.")
    block_rows = BlockRows(model, [name for name in model.blocks if name not in model.unconnected])
    when = block_rows.mission_time(time)
    has_outages = repair and bool(block_rows.having(lambda block: block.maintenance))
    if has_outages and when is None:
        block_rows.refuse(
            lambda block: block.maintenance,
            "a mission time is needed, because {} has planned work",
            "Give one with --time, such as --time 1y, or set time= in the model.",
        )
    notes: list[str] = [*model.notes]
    if repair:
        notes += dependence_notes(model, repair=True, is_simulated=True) + proof_test_notes(model)
    else:
        notes += ignored_notes(model, "--repair")
    totals = None
    process = None
    phases = _phases_up_to(model, when or 0.0)
    notes += cut_short_notes(model, when or 0.0)
    by_phase: list[int] = []
    if repair or has_dependence(model, repair=False):
        process = _checked_process(block_rows, repair=repair)
        totals = _histories(model, process, when or 0.0, samples, seed, executor, phases)
        failures = int(totals.failed)
        by_phase = totals.by_phase.tolist()
    elif phases:
        block_rows.refuse_turns_in_mission()
        by_phase = sampled_phase_failures(block_rows, phases, samples, seed, executor)
        failures = sum(by_phase)
    else:
        fails = dict(zip(block_rows.names, block_rows.pairs_at(when)[1][:, 0].tolist()))
        failures = sampled_failures(model, fails, samples, seed, executor)

    successes = samples - failures
    estimate = Estimate(
        reliability=successes / samples,
        unreliability=failures / samples,
        interval=_confidence_interval(successes, samples),
        unreliability_interval=_confidence_interval(failures, samples),
        samples=samples,
        failures=failures,
        seed=seed,
        time=when if block_rows.varies or has_outages or phases else None,
        time_unit=model.clock.unit,
        notes=about((REPAIR if repair else RELIABILITY).name, notes),
        phases=_phase_rows(phases, by_phase, samples),
        _is_in_percent=model.is_in_percent,
    )
    if repair and process and totals:
        estimate = _with_mission_notes(estimate, process) if phases else _with_downtime(estimate, totals, process)
        return _with_fill_rates(estimate, totals, process)
    return estimate


def _phases_up_to(model: Model, time: float) -> "list[Phase]":
    """Return the phases that begin before a time, with the last cut short at it. Time 0 is in the first."""
    first = model.phases[:1]
    later = [phase for phase in model.phases[1:] if phase.start < time]
    return [phase._replace(end=min(phase.end, time)) for phase in (*first, *later)]


def _phase_rows(phases: "Sequence[Phase]", failures: Sequence[int], samples: int) -> tuple[PhaseEstimate, ...]:
    """Return the row of each phase, given the number of samples that failed in each."""
    rows = []
    surviving = samples
    for phase, count in zip(phases, failures):
        surviving -= count
        interval = _confidence_interval(count, samples)
        rows.append(PhaseEstimate(phase.name, phase.end, count / samples, surviving / samples, interval, count))
    return tuple(rows)


def _with_mission_notes(estimate: Estimate, process: Process) -> Estimate:
    """Return the estimate with what repair means in a mission added to its notes."""
    text = (
        "repairs go on in every phase, and from one into the next; the mission fails the first time that the "
        "structure of the current phase is down, even at the instant at which the phase begins"
    )
    notes = [*estimate.notes, Note(NoteKind.ASSUMPTION, text), *_planned_work_notes(process)]
    return replace(estimate, notes=about(REPAIR.name, notes))


def _confidence_interval(count: int, samples: int) -> tuple[float, float]:
    """Return the confidence limits for the probability of an event that was seen in `count` of the samples."""
    from scipy.special import betaincinv

    def lower(seen: int) -> float:
        return float(betaincinv(seen, samples - seen + 1, _TAIL)) if seen else 0.0

    return lower(count), 1 - lower(samples - count)


def _checked_process(block_rows: BlockRows, *, repair: bool) -> Process:
    """Check that the model's data can be simulated, and return its process."""
    model = block_rows.model
    if repair:
        check_repair_data(block_rows)
        block_rows.refuse(
            lambda block: block.spares and block.ccf,
            "a stock of spares together with a common cause is not simulated, and {} has both",
            "Remove one of them.",
        )
    if model.phases:
        block_rows.refuse(
            lambda block: block.maintenance and block.maintenance.duration,
            "planned work that takes time (pm_duration) is not modelled for a mission in phases, and {} has some",
            "Remove pm_duration; or make the stop a phase, in which the block is not needed.",
        )
    if block_rows.having(lambda block: block.spare):
        with suppress(LimitError):  # a simulation must not need the exact solver
            check_spares(model, structure_of(model))
    with blaming(model.file):
        return process_of(model, repair=repair, with_shelves=True)


def _histories(
    model: Model,
    process: Process,
    time: float,
    samples: int,
    seed: int,
    executor: "Executor | None",
    phases: "Sequence[Phase]",
) -> "Totals":
    """Simulate the histories, and return their totals."""
    from ..dynamics.histories.run import run_histories

    with blaming(model.file):
        return run_histories(model, process, time, samples, seed, executor, phases)


def _with_downtime(estimate: Estimate, totals: "Totals", process: Process) -> Estimate:
    """Return the estimate with the figures of availability added, and their interval from the normal approximation."""
    samples = estimate.samples
    notes = (*estimate.notes, *_planned_work_notes(process))
    # A history's downtime is counted as a fraction of the mission time.
    down = totals.down / samples
    error = _NORMAL_QUANTILE * math.sqrt(max(totals.down_squared / samples - down**2, 0) / max(samples - 1, 1))
    least = max(down - error, 0.0)
    most = min(down + error, 1.0)
    if totals.interrupted < _FEW_FAILURES:
        # The chance that a history has any downtime is an upper bound on the unavailability.
        least = 0.0
        most = _confidence_interval(int(totals.interrupted), samples)[1]
    elif estimate.failures < _FEW_FAILURES:
        # The planned downtime is well known, but a history that fails may be down for any part of its time.
        least = max(least - estimate.unreliability, 0.0)
        most = min(most + estimate.unreliability_interval[1], 1.0)
    if estimate.failures < _FEW_FAILURES:
        notes += ("few histories failed, so the interval of the availability is a wide one; ask for more samples",)
    return replace(
        estimate,
        mean_availability=1 - down,
        mean_unavailability=down,
        availability_interval=(1 - most, 1 - least),
        system_failures=totals.failures / samples,
        notes=about(AVAILABILITY.name, notes),
        _down_interval=(least, most),
    )


def _planned_work_notes(process: Process) -> list[Note]:
    """Return what a history with repair assumes of planned work."""
    plans = {group.name: group.maintenance for group in process.groups if group.maintenance}
    notes = []
    if stopped := [name for name, plan in plans.items() if plan.duration]:
        text = (
            f"planned downtime ({listed(stopped)}) counts in the availability; an outage that it begins is no system "
            "failure, unless failed units alone come to be enough to stop the system"
        )
        notes.append(Note(NoteKind.ASSUMPTION, text, stopped))
    renewed_by_date = [
        group
        for group in process.groups
        if group.maintenance and group.maintenance.interval and group.life and group.life.varies
    ]
    if repaired := [group.name for group in renewed_by_date if group.mttr is not None]:
        text = f"a unit of {listed(repaired)} is renewed on its date even while it is under repair"
        notes.append(routine(text, repaired))
    if unrepaired := [group.name for group in renewed_by_date if group.mttr is None]:
        text = f"a failed unit of {listed(unrepaired)} stays down until its next planned renewal, which restores it"
        notes.append(caution(text, unrepaired))
    if plans:
        notes.append(routine("planned work needs no repair crew", plans))
    if stocked := [group.name for group in process.groups if group.maintenance and group.shelf]:
        text = f"each planned renewal of {listed(stocked)} draws a spare too, but never waits for one"
        notes.append(Note(NoteKind.ASSUMPTION, text, stocked))
    return notes


def _with_fill_rates(estimate: Estimate, totals: "Totals", process: Process) -> Estimate:
    """Return the estimate with the fill rates added, if any block has a stock of spares."""
    names = [group.name for group in process.groups if group.shelf]
    if not names:
        return estimate
    fill_rates: dict[str, float | None] = {
        name: filled / demands if demands else None for name, (demands, filled) in zip(names, totals.parts.tolist())
    }
    text = (
        f"the shelf of {listed(names)} starts full; each failure takes a part, first come, first served, and orders "
        "another; the repair starts when the part is there"
    )
    measure = REPAIR if estimate.phases else AVAILABILITY
    notes = about(measure.name, [*estimate.notes, Note(NoteKind.ASSUMPTION, text, names)])
    return replace(estimate, fill_rates=ReadOnly(fill_rates), notes=notes)
