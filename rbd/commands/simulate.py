"""`rbd simulate`: Monte Carlo straight on the graph. It uses no reduction, so it also checks the exact solver.

The interval is that of Clopper and Pearson, The use of confidence or fiducial limits (1934).
"""

from collections import deque
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analysis.evaluator import Leaves
from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array
from ..base.runtime import report_progress
from ..markup.document import Part
from ..markup.numbers import number_text, plural, reliability_text
from ..markup.result import Result, facts, remarks
from ..model.network import END, START, Network
from ..model.values import whole
from ..system import System, model_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BITS_AT_ONCE = 1 << 29
_MOST_TASKS = 64


@dataclass(frozen=True)
class Estimate(Result):
    """What `simulate` returns.

    Attributes:
        reliability, unreliability: The shares of the samples.
        interval, unreliability_interval: Their 95% intervals.
        samples, failures, seed: How many were tried, how many failed, and the seed.
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        notes: How the model was understood, and what the answer leaves out.
        method: Says that this is an estimate.

    Example:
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

    def _repr_parts_(self) -> list[Part]:
        (low, high), (least, most) = self.interval, self.unreliability_interval
        estimate = reliability_text(self.reliability, self.unreliability, 3) if self.failures else "no failure was seen"
        table = facts(
            ("Estimated reliability", estimate),
            ("95% interval", f"{reliability_text(low, most, 3)} to {reliability_text(high, least, 3)}"),
            ("Unreliability", f"{number_text(least, 3)} to {number_text(most, 3)}"),
            None if self.time is None else ("Mission time", f"{number_text(self.time)} {self.time_unit}"),
            (
                "Method",
                f"estimate by simulation: {plural(self.failures, 'failure')} in {self.samples:,}, seed {self.seed}",
            ),
        )
        return [table, *remarks(self.notes)]


class _Job(NamedTuple):
    network: Network
    fails: dict[int, float]  # by block
    samples: int
    seed: int

    @property
    def batch_size(self) -> int:
        """It depends on the model alone, and each batch has its own stream, so any split gives one result."""
        return min(1 << 16, max(256, _BITS_AT_ONCE // len(self.network)))


def simulate(
    system: System,
    time: float | str | None = None,
    *,
    samples: int = 1_000_000,
    seed: int = 0,
    executor: "Executor | None" = None,
) -> Estimate:
    """Estimate the reliability by Monte Carlo.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        samples: How many systems to try.
        seed: The same seed gives the same result.
        executor: Any `concurrent.futures` executor, to share out the work. It does not change the result.

    Returns:
        The estimate, with its interval.

    Example:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> round(rbd.simulate(pumps, seed=1).reliability, 3)
        0.99
    """
    from scipy.special import betaincinv

    model, samples, seed = (model_of(system), whole(samples, "the number of samples"), whole(seed, "the seed", 0))
    if samples > limits.SAMPLES:
        raise LimitError(f"a simulation is limited to {limits.SAMPLES:,} samples", "Ask for fewer.")
    used = {number: name for number, name in enumerate(model.blocks) if name not in model.unconnected}
    leaves = Leaves(model, list(used.values()))
    when = leaves.mission_time(time)
    network = model.network.part(sorted(model.network.useful() - {START, END}))
    job = _Job(network, dict(zip(used, leaves.pairs_at(when)[1][:, 0].tolist())), samples, seed)
    batches = range(-(-samples // job.batch_size))
    if executor is None:
        failures = _count_failures(job, batches)
    else:
        shares = [batches[first::_MOST_TASKS] for first in batches[:_MOST_TASKS]]
        failures = sum(future.result() for future in [executor.submit(_count_failures, job, share) for share in shares])

    def lower(count: int) -> float:
        return float(betaincinv(count, samples - count + 1, 0.025)) if count else 0.0

    successes = samples - failures
    return Estimate(
        reliability=successes / samples,
        unreliability=failures / samples,
        interval=(lower(successes), 1 - lower(failures)),
        unreliability_interval=(lower(failures), 1 - lower(successes)),
        samples=samples,
        failures=failures,
        seed=seed,
        time=when if leaves.varies else None,
        time_unit=model.clock.unit,
        notes=model.notes,
    )


def _count_failures(job: _Job, batches: range) -> int:
    """A vertex's state over a whole batch is one big integer, a bit for each sample."""
    network, failures = job.network, 0
    order = network.topological_order() or network.live()
    for batch in batches:
        report_progress(f"simulating: {batch * job.batch_size:,} of {job.samples:,} samples")
        size = min(job.batch_size, job.samples - batch * job.batch_size)
        rng = np.random.default_rng([job.seed, batch])
        works = {block: _packed(rng.random(size) >= fails) for block, fails in job.fails.items()}
        live = [0] * len(network)
        live[START] = (1 << size) - 1
        queue = deque(vertex for vertex in order if vertex != START)
        queued = set(queue)
        while queue:
            queued.remove(vertex := queue.popleft())
            state = _fed([live[tail] for tail in network.predecessors[vertex]], network.need.get(vertex, 1), size)
            for block in network.blocks_at(vertex):
                state &= works[block]
            if state != live[vertex]:
                live[vertex] = state
                queue += network.successors[vertex] - queued
                queued |= network.successors[vertex]
        failures += size - live[END].bit_count()
    return failures


def _packed(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _fed(inputs: list[int], need: int, size: int) -> int:
    if need == 1:
        return reduce(or_, inputs, 0)
    counts = np.zeros(size, np.int32)
    for state in inputs:
        data = np.frombuffer(state.to_bytes(-(-size // 8), "little"), np.uint8)
        counts += np.unpackbits(data, count=size, bitorder="little")
    return _packed(counts >= need)
