"""The time to a system's first failure while its units are repaired.

With repair, the reliability of parallel parts does not follow from their own reliabilities, since one can be repaired
while the other runs. That of independent parts in series is still their product. So each part in series that has
redundancy and repair gets a Markov chain of the states in which it works. The other parts fail with their first unit,
or are never repaired, and are evaluated as they are without repair.

A chain that is too large is truncated. The probability that goes into the states left out is called *lost*. Counting it
as working, and then as failed, gives bounds on the answer.
"""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import LimitError, RBDError, blaming, warn
from ..base.numerics import TINY, Array, Pair, complementary, log_integrals, minus_log, quiet
from ..base.runtime import memory_allowed, more_memory
from ..dynamics.chain import FAILED, LOST, Chain, finer_chains
from ..dynamics.process import SIMULATE, Process, check_common_causes, process_of
from ..dynamics.transient import Readout, TransientSolution
from ..dynamics.transitions import Transitions, rates_of
from ..laws.foreign import failed_start
from ..laws.named import Fixed
from ..markup.numbers import bounds_text, number_text
from ..structure.gates import SERIES
from ..structure.tree import Structure
from .block_rows import BlockRows
from .dependence import check_spares, is_service_level
from .evaluator import Curves, Evaluator, Lifetime, Outcome

EXACT_GAP = 1e-8  # bounds that are this close, relative to their value, count as the exact answer
_AIMED_GAP = 4e-9  # each chain is refined to this, which leaves a margin below EXACT_GAP
_WIDEST_RATIO = 2.0  # bounds that lie further apart than this factor are of no use, and are refused
# Within these two limits, and with small chains, the answer takes some hundredths of a second.
_CHEAP_PARTS = 20
_CHEAP_BLOCKS = 8_000


class _Reading(NamedTuple):
    """The transient solution over time. Each array is one part's, or has a row for each of the parts in series."""

    alive: Array  # the probability that it has neither failed nor been lost
    failure_density: Array  # the rate at which `failed` grows
    loss_density: Array  # the rate at which `lost` grows
    failed: Array  # the probability that it has failed
    lost: Array  # the probability that it has entered a state which the chain leaves out


def check_repair_data(block_rows: BlockRows) -> None:
    """Refuse blocks of which it is unknown how often they fail."""
    _ = block_rows.laws  # this refuses blocks without any data
    block_rows.refuse(
        is_service_level,
        "an availability alone does not say how often {} fails",
        "Add mttr=, from which a rate follows.",
    )
    block_rows.refuse(
        lambda block: isinstance(block.unit, Fixed) and block.mttr is not None,
        "a fixed probability with a repair time is not modelled over time, and {} has both",
        "Give a rate, or availability= with the mttr; or remove the mttr if it fails only at the start.",
    )
    block_rows.refuse(
        lambda block: failed_start(block.unit) and block.mttr is not None,
        "histories of repair are not modelled for a GLM that may start failed, such as {}",
        "'rbd solve' gives the top event, and 'rbd availability' the share of the time.",
    )
    check_common_causes(block_rows.model)


@dataclass(frozen=True)
class StateTest:
    """A function that says of each state of a process whether a structure works in it."""

    structure: Structure
    columns: tuple[int, ...]  # for each block, the number of its group
    most_failed: tuple[int, ...]  # for each block, how many units of its group may have failed while it works

    def __call__(self, states: Array) -> Array:
        return self.structure.works(states[:, self.columns] > np.array(self.most_failed))

    def key(self) -> Hashable:
        """Return a value that two tests share only if they give the same answers."""
        modules = tuple((gate, tuple(parts)) for gate, parts in self.structure.modules)
        return modules, self.columns, self.most_failed


def state_test(process: Process, structure: Structure, merged: Mapping[str, tuple[str, int]]) -> StateTest:
    """Return a function that says of each state of the process whether the structure works in it.

    Identical blocks may have been merged into one group, of which a state holds only the number that have failed.
    `merged` maps each such block to the group's name and its own index i in the group, counted from 0. The block is
    taken as down when more than i of the group have failed.
    """
    columns = []
    most_failed = []
    for name in structure.blocks:
        if name in merged:
            group_name, tolerated = merged[name]
        else:
            group = process.groups[process.number[name]]
            group_name = name
            tolerated = group.copies - group.needed
        columns.append(process.number[group_name])
        most_failed.append(tolerated)
    return StateTest(structure, tuple(columns), tuple(most_failed))


def with_idle_blocks(process: Process, whole: Structure, names: list[str]) -> list[str]:
    """Return the names, with any blocks outside the `whole` structure that compete with them for shared crews.

    Such blocks cannot fail the system, but they still keep the crews busy.
    """
    if all(process.groups[process.number[name]].crews is not None for name in names):  # none uses the shared crews
        return names
    pooled = (process.groups[g].name for g in process.pool)
    return names + [name for name in pooled if name not in whole.row_of]


class FirstFailure:
    """A system's reliability with repair, as a function of time.

    The `horizon` is the time at which the answer must be most accurate. With `cheap`, a LimitError is raised unless
    the chains are few, small and whole (not truncated).
    """

    def __init__(self, evaluator: Evaluator, horizon: float | None = None, *, cheap: bool = False) -> None:
        from ..dynamics.small_chains import stacks_of

        self.model = evaluator.model
        self.block_rows = evaluator.block_rows
        self.whole = evaluator.structure
        check_repair_data(self.block_rows)
        self.block_rows.refuse_planned_work("the first failure with repair", "'rbd simulate --repair' estimates it.")
        with blaming(self.model.file):
            check_spares(self.model, self.whole)
            self.process = process_of(self.model, repair=True)
            plain, repaired = self._split()
            self.plain = Evaluator(self.model, structure=self.whole.under(plain))
            if cheap and len(repaired) > _CHEAP_PARTS:
                raise LimitError("it has too many parts to be cheap")
            small, self.transients = self._chains_of(repaired, horizon or math.inf, cheap=cheap)
        self.stacks = stacks_of(small)
        self.chains = small + [transient.chain for transient in self.transients]
        self.kinks = self.plain.kinks
        self.states = sum(len(chain.states) for chain in self.chains)

    def _split(self) -> tuple[list[int], list[Structure]]:
        """Sort the parts in series. Return the numbers of those that need no chain, and a structure for each chain.

        Parts that share repair crews depend on each other, so they go into one chain together.
        """
        plain = []
        repaired = []
        pooled = []
        for top in self.whole.in_series():
            part = self.whole.under([top])
            groups = [self.process.groups[self.process.number[name]] for name in part.blocks]
            redundant = len(groups) > 1 or groups[0].needed < groups[0].copies
            if not (redundant and any(group.mttr is not None or group.tests for group in groups)):
                plain.append(top)
            elif any(group.crews is None for group in groups):  # None means that it uses the shared crews
                pooled.append(top)
            else:
                repaired.append(part)
        if pooled:
            repaired.append(self.whole.under(pooled))
        return plain, repaired

    def _chains_of(
        self, parts: list[Structure], horizon: float, *, cheap: bool
    ) -> tuple[list[Chain], list[TransientSolution]]:
        """Return the parts' small chains, which are whole and can be solved together, and solutions of the others."""
        from ..dynamics.small_chains import SmallChains
        from .lumping import lumped

        small_chains = SmallChains()
        small = []
        transients = []
        for part in parts:
            process = self.process.part(with_idle_blocks(self.process, self.whole, part.blocks))
            rates_of(process)  # this refuses rates that are not constant, while each block still has its own name
            process, merged = lumped(process, part)
            works = state_test(process, part, merged)
            chain = small_chains.chain_of(process, works, works.key())
            if chain is not None:
                small.append(chain)
            elif cheap:
                raise LimitError("its chain is too large to be cheap")
            else:
                transients.append(self._solve_large(process, works, horizon))
        return small, transients

    @staticmethod
    def _solve_large(process: Process, works: StateTest, horizon: float) -> TransientSolution:
        """Try ever larger chains for a part. Solve the first that loses little enough, or the largest that fits."""
        transitions = Transitions(process, rates_of(process))
        transient = None
        for chain in finer_chains(transitions, works, horizon):
            transient = _transient_of(chain)
            failing = chain.guessed_frequency(FAILED)
            if chain.is_whole:
                break
            # The guess costs little, so the chain is solved only once the guess looks good enough.
            if failing and chain.guessed_frequency(LOST) <= _AIMED_GAP * failing:
                reading = _Reading(*transient.at(np.array([min(horizon, 1 / failing)])))
                if reading.lost[0] <= _AIMED_GAP * reading.failed[0]:
                    break
        if transient is None:
            raise _too_wide("even its likeliest states do not fit")
        return transient

    def _readings(self, t: Array) -> _Reading:
        """Return readings with a row for each chain, after a first row for all the parts that need no chain.

        The densities in that first row are left at 0.
        """
        works, fails = self.plain.pair(t)
        rows = [np.array([[works, 0 * t, 0 * t, fails, 0 * t]])]
        with blaming(self.model.file):
            rows += [stack.at(t) for stack in self.stacks]
            rows += [transient.at(t)[None] for transient in self.transients]
        return _Reading(*np.concatenate(rows).transpose(1, 0, 2))

    def pair(self, t: Array) -> Pair:
        """Return the reliability and the unreliability, each in the shape of `t`.

        The lost probability is taken to fare like the rest, which gives a value between the bounds.
        """
        works, fails = complementary(*SERIES.evaluate(*_known_shares(self._readings(t.ravel()))))
        return works.reshape(t.shape), fails.reshape(t.shape)

    def curves(self, t: Array) -> Curves:
        """Return the reliability, the density, the hazard and the other curves at a row of times."""
        found = self._readings(t)
        works, fails = _known_shares(found)
        known = np.maximum(found.alive + found.failed, TINY)
        densities = (found.failure_density + fails * found.loss_density) / known  # the derivative of failed/known
        densities[0] = self.plain.curves(t).pdf if self.plain.structure.blocks else 0
        reliability, unreliability = complementary(*SERIES.evaluate(works, fails))
        with quiet():
            birnbaum = SERIES.birnbaum_of_parts(works, fails, each_exact=True)[0]
            density = (birnbaum * densities).sum(axis=0)
            cumulative_hazard = minus_log(reliability, unreliability)
            return Curves(reliability, unreliability, density, density / reliability, cumulative_hazard)

    def outcome(self, time: Any) -> Outcome:
        """Return the outcome at the time asked for, or at the model's own. Any bounds are taken at their worse end."""
        when = self.block_rows.mission_time(time)
        works, fails = (float(chance[0]) for chance in self.pair(np.array([when or 0.0])))
        underflows = fails == 0 and bool(when) and any(chain.rates_into(FAILED).any() for chain in self.chains)
        bounds = self.bounds(when or 0.0)
        return Outcome(works, fails, when if self.block_rows.varies else None, underflows, bounds).at_worst()

    def bounds(self, time: float) -> tuple[float, float] | None:
        """Return bounds on the unreliability at a time, or None if it is exact."""
        if all(transient.chain.is_whole for transient in self.transients):
            return None
        found = self._readings(np.array([time]))
        low = float(SERIES.evaluate(found.alive + found.lost, found.failed)[1][0])
        high = float(SERIES.evaluate(found.alive, found.failed + found.lost)[1][0])
        return _usable(low, high, "the unreliability")

    def mean_bounds(self) -> tuple[float, float] | None:
        """Return bounds on the mean time to the first failure, or None if it is exact.

        At worst, a history that is lost fails at once, which gives the lower bound m. At best it starts anew, which
        gives m/(1 - p), where p is the probability of being lost before failing.
        """
        if all(transient.chain.is_whole for transient in self.transients):
            return None

        from .life_distribution import LifeDistribution

        def known_to_work(t: Array) -> Pair:
            found = self._readings(t.ravel())
            works, fails = SERIES.evaluate(found.alive, found.failed + found.lost)
            return works.reshape(t.shape), fails.reshape(t.shape)

        def log_loss_density(t: Array, _owner: Array) -> Array:
            found = self._readings(t.ravel())
            # In series, a part's Birnbaum importance is the probability that all the other parts work.
            others_alive = SERIES.birnbaum_of_parts(found.alive, 1 - found.alive, each_exact=True)[0]
            return np.log((others_alive * found.loss_density).sum(axis=0))

        least = LifeDistribution(known_to_work, self.kinks).mean() or 0.0
        edges = least * 10.0 ** np.arange(-6, 4, 3)
        logs = log_integrals(log_loss_density, edges[:-1], edges[1:], np.zeros(3, np.intp), (1, 1), 1e-4)
        lost = math.exp(logs[0, 0])
        return _usable(least, least / (1 - lost) if lost < 1 else math.inf, "the mean")


def _known_shares(found: _Reading) -> Pair:
    """Return each part's (works, fails), as shares of the probability that has not been lost."""
    known = found.alive + found.failed
    return found.alive / np.maximum(known, TINY), np.where(known > 0, found.failed / np.maximum(known, TINY), 1)


def _transient_of(chain: Chain) -> TransientSolution:
    """Return the chain's transient solution, whose outputs are the fields of a `_Reading`."""
    size = len(chain.states)
    weights = np.concatenate([np.ones(size), chain.rates_into(FAILED), chain.rates_into(LOST)])
    # The three outputs are `alive` and the two densities. The solution itself appends `failed` and `lost`.
    return TransientSolution(chain, Readout(np.arange(3).repeat(size), np.tile(np.arange(size), 3), weights, 3))


def _usable(low: float, high: float, what: str) -> tuple[float, float] | None:
    """Return the bounds, or None if they are close enough to count as exact. Refuse them if they are too wide."""
    if high > _WIDEST_RATIO * low + TINY:
        raise _too_wide(f"what fits only bounds {what} between {low:.3g} and {high:.3g}")
    return None if high - low <= EXACT_GAP * low + TINY else (low, high)


def _too_wide(detail: str) -> LimitError:
    return LimitError(
        f"the Markov chain is past the memory budget of {memory_allowed() / 1e6:,.0f} MB: {detail}",
        f"{more_memory()}; or {SIMULATE}.",
    )


def if_cheap(evaluator: Evaluator) -> FirstFailure | None:
    """Return the reliability with repair if it applies and is quick to find, to show beside one that ignores repair."""
    blocks = evaluator.block_rows
    if len(blocks.names) >= _CHEAP_BLOCKS:
        return None
    if not blocks.having(lambda block: block.mttr is not None) or blocks.having(lambda block: block.tests):
        return None
    with suppress(RBDError):
        return FirstFailure(evaluator, cheap=True)
    return None


def lifetime_of(evaluator: Evaluator, *, repair: bool, horizon: float | None = None) -> Lifetime:
    """Return the system's time to its first failure, with or without repair.

    This is for answers that have no place for bounds. If a chain gives only bounds, they come as a warning.
    """
    if not repair:
        return evaluator
    repaired = FirstFailure(evaluator, horizon)
    bounds = repaired.bounds(horizon) if horizon else repaired.mean_bounds()
    if bounds:
        what = f"the unreliability at {number_text(horizon)}" if horizon else "the MTTF"
        warn(f"the Markov chain is past the memory budget, and only bounds {what}: {bounds_text(*bounds)}")
    return repaired
