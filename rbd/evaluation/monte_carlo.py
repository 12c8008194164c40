"""Estimate the unreliability by Monte Carlo, straight on the graph.

Each sample decides at random which blocks work, and looks whether the sink is then fed from the source. No reduction is
used, so this also checks the exact solver. A vertex's state over a whole batch of samples is one big integer, with a
bit for each sample, so that one `|` or `&` handles them all.
"""

from collections import deque
from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.numerics import Array
from ..base.runtime import report_progress
from ..model.model import Model
from ..model.network import END, START, Network

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BITS_AT_ONCE = 1 << 29  # the states of all the vertices over a batch then take about 64 MB
_MOST_TASKS = 64  # each task that goes to an executor carries a copy of the network


class _Job(NamedTuple):
    """All that a worker needs in order to simulate any batch."""

    network: Network
    fails: dict[int, float]  # each block's unreliability, by its number
    samples: int
    seed: int

    @property
    def batch_size(self) -> int:
        """The number of samples in a batch, which depends on the model alone.

        Each batch has its own stream of random numbers, so the result is the same however the batches are shared out.
        """
        return min(1 << 16, max(256, _BITS_AT_ONCE // len(self.network)))


def sampled_failures(
    model: Model, fails: Mapping[str, float], samples: int, seed: int, executor: "Executor | None"
) -> int:
    """Return in how many of the samples the system fails. `fails` gives each block's unreliability."""
    network = model.network.part(sorted(model.network.useful() - {START, END}))
    job = _Job(network, {i: fails[name] for i, name in enumerate(model.blocks) if name in fails}, samples, seed)
    batches = range(-(-samples // job.batch_size))  # the division rounds up
    if executor is None:
        return _count_failures(job, batches)
    tasks = [executor.submit(_count_failures, job, batches[first::_MOST_TASKS]) for first in batches[:_MOST_TASKS]]
    return sum(task.result() for task in tasks)


def _count_failures(job: _Job, batches: range) -> int:
    """Return in how many samples of these batches the system fails."""
    network = job.network
    failures = 0
    order = network.topological_order() or network.live()
    for batch in batches:
        report_progress(f"simulating: {batch * job.batch_size:,} of {job.samples:,} samples")
        size = min(job.batch_size, job.samples - batch * job.batch_size)
        rng = np.random.default_rng([job.seed, batch])
        works = {block: _packed(rng.random(size) >= fails) for block, fails in job.fails.items()}
        # A vertex is live in a sample if its blocks work and enough of its inputs are live. START, the vertex before
        # the source, is always live, and the system works where END is.
        live = [0] * len(network)
        live[START] = (1 << size) - 1
        queue = deque(vertex for vertex in order if vertex != START)
        queued = set(queue)
        while queue:  # in a network with loops, a vertex is visited again whenever one of its inputs changes
            vertex = queue.popleft()
            queued.remove(vertex)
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
    """Return an integer whose i-th bit is the i-th flag."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _fed(inputs: list[int], need: int, size: int) -> int:
    """Return an integer of `size` bits, each of which is set if it is set in at least `need` of the inputs."""
    if need == 1:
        return reduce(or_, inputs, 0)
    counts = np.zeros(size, np.int32)
    for state in inputs:
        data = np.frombuffer(state.to_bytes(-(-size // 8), "little"), np.uint8)
        counts += np.unpackbits(data, count=size, bitorder="little")
    return _packed(counts >= need)
