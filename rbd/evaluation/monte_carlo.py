"""Estimate the unreliability by Monte Carlo, straight on the graph.

Each sample decides at random which blocks work, and looks whether the sink is then fed from the source. No reduction is
used, so this also checks the exact solver. A vertex's state over a whole batch of samples is one big integer, with a
bit for each sample, so that one `|` or `&` handles them all.

For a mission in phases, a sample decides in which phase each unit fails, and each phase's network is looked at in turn.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.numerics import Array
from ..base.runtime import report_progress
from ..model.model import Model
from ..model.network import END, START, Network
from .block_rows import BlockRows

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..model.phases.phase import Phase

_BITS_AT_ONCE = 1 << 29  # the states of all the vertices over a batch then take about 64 MB
_MOST_TASKS = 64  # each task that goes to an executor carries a copy of the network


class _Units(NamedTuple):
    """The identical units of one block. Each list has an entry for each phase."""

    copies: int
    needed: list[int]
    fails: list[float]  # the chance that one unit has failed by the end of the phase


class _Job(NamedTuple):
    """All that a worker needs in order to simulate any batch."""

    networks: list[Network]  # one for each phase; a model without phases counts as one phase
    blocks: dict[int, _Units]  # by the block's number
    samples: int
    seed: int

    @property
    def batch_size(self) -> int:
        """The number of samples in a batch, which depends on the model alone.

        Each batch has its own stream of random numbers, so the result is the same however the batches are shared out.
        """
        return min(1 << 16, max(256, _BITS_AT_ONCE // sum(map(len, self.networks))))


def sampled_failures(
    model: Model, fails: Mapping[str, float], samples: int, seed: int, executor: "Executor | None"
) -> int:
    """Return in how many of the samples the system fails. `fails` gives each block's unreliability."""
    blocks = {i: _Units(1, [1], [fails[name]]) for i, name in enumerate(model.blocks) if name in fails}
    return _run(_Job([_useful_part(model.network)], blocks, samples, seed), executor)[0]


def sampled_phase_failures(
    block_rows: BlockRows, phases: "Sequence[Phase]", samples: int, seed: int, executor: "Executor | None"
) -> list[int]:
    """Return, for each of these phases, in how many of the samples it is the first to fail."""
    numbers = {name: i for i, name in enumerate(block_rows.model.blocks)}
    fails = block_rows.life_pairs(np.array([phase.end for phase in phases]))[1]
    blocks = {}
    for name, block, row in zip(block_rows.names, block_rows.blocks, block_rows.rows):
        needed = [phase.needed.get(name, block.needed) for phase in phases]
        blocks[numbers[name]] = _Units(block.copies, needed, fails[row].tolist())
    networks = [_useful_part(phase.network) for phase in phases]
    return _run(_Job(networks, blocks, samples, seed), executor)


def _useful_part(network: Network) -> Network:
    return network.part(sorted(network.useful() - {START, END}))


def _run(job: _Job, executor: "Executor | None") -> list[int]:
    """Share the batches out, and return the number of failures in each phase."""
    batches = range(-(-job.samples // job.batch_size))  # the division rounds up
    if executor is None:
        return _count_failures(job, batches)
    tasks = [executor.submit(_count_failures, job, batches[first::_MOST_TASKS]) for first in batches[:_MOST_TASKS]]
    return [sum(counts) for counts in zip(*(task.result() for task in tasks))]


def _count_failures(job: _Job, batches: range) -> list[int]:
    """Return, for each phase, in how many samples of these batches it is the first to fail."""
    failures = [0] * len(job.networks)
    orders = [network.topological_order() or network.live() for network in job.networks]
    for batch in batches:
        report_progress(f"simulating: {batch * job.batch_size:,} of {job.samples:,} samples")
        size = min(job.batch_size, job.samples - batch * job.batch_size)
        rng = np.random.default_rng([job.seed, batch])
        states = {block: _sampled_states(units, rng, size) for block, units in job.blocks.items()}
        surviving = (1 << size) - 1
        for phase, (network, order) in enumerate(zip(job.networks, orders)):
            works = {block: by_phase[phase] for block, by_phase in states.items()}
            succeeds = _system_works(network, order, works, size)
            failures[phase] += (surviving & ~succeeds).bit_count()
            surviving &= succeeds
    return failures


def _sampled_states(units: _Units, rng: np.random.Generator, size: int) -> list[int]:
    """Return, for the end of each phase, the samples in which enough of a block's units work."""
    if units.copies == 1:
        luck = rng.random(size)  # one number serves every phase, so that a failed unit stays failed
        return [_packed(luck >= fails) for fails in units.fails]
    states = []
    working = np.full(size, units.copies)
    failed_before = 0.0
    for needed, fails in zip(units.needed, units.fails):
        if fails > failed_before:
            working -= rng.binomial(working, (fails - failed_before) / (1 - failed_before))
            failed_before = fails
        states.append(_packed(working >= needed))
    return states


def _system_works(network: Network, order: list[int], works: Mapping[int, int], size: int) -> int:
    """Return the samples in which the system works, given those in which each block does."""
    # A vertex is live in a sample if its blocks work and enough of its inputs are live. START, the vertex before the
    # source, is always live, and the system works where END is.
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
    return live[END]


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
