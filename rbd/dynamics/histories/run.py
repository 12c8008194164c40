"""Simulate many histories in batches, and add up their results.

The batches depend on the model alone, so the result is the same however many threads or workers share them.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import TINY, Array
from ...base.runtime import report_progress, usable_cores
from ...model.model import Model
from ..process import Process, UnitGroup
from .layout import lay_out
from .records import SimulatedSystem

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ...model.phases.phase import Phase

_EVENTS_PER_BATCH = 300_000  # some hundredths of a second: worth a call, and short enough to share out evenly
_MOST_TASKS = 64  # each task that goes to an executor carries a copy of the model


class Totals(NamedTuple):
    """Sums over histories."""

    failed: float  # the number of histories with any system failure
    interrupted: float  # the number of histories with any system failure or planned outage
    failures: float  # the number of system failures
    down: float  # the sum of each history's share of time down
    down_squared: float  # the sum of the squares of those shares, which gives their variance
    parts: Array  # for each shelf, in the order of the groups: the demands, and those of them that were met at once
    by_phase: Array  # for each phase of a mission, the number of histories that failed in it


class Job(NamedTuple):
    """All that a worker needs in order to simulate any batch."""

    system: SimulatedSystem
    horizon: float
    samples: int
    seed: int
    batch_size: int


def run_histories(
    model: Model,
    process: Process,
    horizon: float,
    samples: int,
    seed: int,
    executor: "Executor | None",
    phases: "Sequence[Phase]" = (),
) -> Totals:
    """Return the totals over `samples` histories up to the horizon.

    Without an executor, local threads do the work. A mission goes through `phases`, of which the last ends at the
    horizon. Its histories stop at their first failure, so they have no time down.
    """
    system = lay_out(model, process, phases)
    # This is a rough size of one history. A cycle has up to three events: a failure, its discovery and its repair.
    events: float = len(system.vertices) * max(len(phases), 1)
    events += sum(group.copies * (2 + 3 * _cycles(group, horizon)) for group in process.groups)
    events += sum(2 * group.copies * _planned_renewals(group, horizon) for group in process.groups)
    if events > limits.HISTORY_EVENTS:
        raise _too_long()
    job = Job(system, horizon, samples, seed, max(1, int(_EVENTS_PER_BATCH / events)))
    batches = range(-(-samples // job.batch_size))  # the division rounds up
    sums: list[Totals] = []
    report_progress("loading the compiled simulation")
    if executor:
        tasks = [executor.submit(_batches, job, batches[first::_MOST_TASKS]) for first in batches[:_MOST_TASKS]]
        sums = [totals for task in tasks for totals in task.result()]
    else:
        threads = usable_cores()
        with ThreadPoolExecutor(threads) as pool:
            for first in range(0, len(batches), 16 * threads):  # a few at a time, so that an interruption acts soon
                sums += pool.map(partial(_batch, job), batches[first : first + 16 * threads])
                report_progress(f"simulating: {min(len(sums) * job.batch_size, samples):,} of {samples:,} histories")
    *figures, parts, by_phase = zip(*sums)
    failed, interrupted, failures, down, down_squared = map(math.fsum, figures)
    return Totals(failed, interrupted, failures, down, down_squared, np.sum(parts, axis=0), np.sum(by_phase, axis=0))


def _cycles(group: UnitGroup, horizon: float) -> float:
    """Return a rough count of one unit's cycles of failure and repair, from its median life within a factor of 2."""
    if not group.life or not (group.tests or group.mttr is not None):
        return 0.0
    life = group.life
    mttr = group.mttr or 0.0
    if group.speeds and horizon:  # the cycles are then counted in running time
        running_time = float(life.age(np.array(horizon)))
        mttr *= running_time / horizon
        horizon = running_time
        life = life.running
    spans = horizon / 2.0 ** np.arange(60)
    short_lives = spans[life.pair(spans)[1] > 0.5]
    return horizon / (short_lives[-1] + mttr + TINY) if len(short_lives) else 0.0


def _planned_renewals(group: UnitGroup, horizon: float) -> float:
    """Return the most planned renewals that one unit can have."""
    maintenance = group.maintenance
    if maintenance is None:
        return 0.0
    return horizon / float(maintenance.period)


def _too_long() -> LimitError:
    return LimitError(
        f"a history is limited to {limits.HISTORY_EVENTS:,} events", "Simulate a shorter time, more often."
    )


def _batch(job: Job, batch: int) -> Totals:
    """Simulate the batch with this number, and return its totals."""
    from .kernels import simulate_histories

    histories = range(batch * job.batch_size, min((batch + 1) * job.batch_size, job.samples))
    results, parts = simulate_histories(job.system, job.seed, histories, job.horizon, limits.HISTORY_EVENTS)
    failures, downtime, last_phase = results.T
    if (failures < 0).any():
        raise _too_long()
    # With a horizon of 0, the share of time down is 1 if the system has failed at the start, and otherwise 0.
    down = downtime / job.horizon if job.horizon else (failures > 0).astype(float)
    phase_count = max(len(job.system.phase_ends), 1)  # a model without phases counts as one
    return Totals(
        failed=float((failures > 0).sum()),
        interrupted=float(((failures > 0) | (downtime > 0)).sum()),
        failures=float(failures.sum()),
        down=float(down.sum()),
        down_squared=float((down * down).sum()),
        parts=parts,
        by_phase=np.bincount(last_phase[failures > 0].astype(int), minlength=phase_count),
    )


def _batches(job: Job, batches: range) -> list[Totals]:
    return [_batch(job, batch) for batch in batches]
