"""The time to a system's first failure while its units are repaired.

That time does not fold over parallel parts, but it does over independent parts in series. So each part with redundancy
and repair gets a Markov chain of the states in which it works; the others are as they are without repair.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import LimitError, RBDError, blaming, warn
from ..base.numerics import TINY, Array, Pair, log_integrals, minus_log, quiet, tidy
from ..base.runtime import memory_allowed
from ..dynamics.chain import FAILED, LOST, Chain, explore, finer_chains
from ..dynamics.process import SIMULATE, Process, UnitGroup, check_common_causes, process_of
from ..dynamics.transient import SQUARED_STATES, Readout, TransientSolution
from ..dynamics.transitions import TooManyTransitions, Transitions, rates_of
from ..laws.foreign import failed_start
from ..laws.named import Fixed
from ..markup.numbers import bounds_text, number_text
from ..structure.core_gates import Core
from ..structure.gates import SERIES
from ..structure.tree import Structure
from .block_rows import BlockRows
from .dependence import check_spares, is_service_level
from .evaluator import Curves, Evaluator, Lifetime, Outcome
from .life_distribution import LifeDistribution

EXACT_GAP = 1e-8  # bounds this close, relatively, are the exact answer
_AIMED_GAP = 4e-9
_WIDEST_RATIO = 2.0  # of bounds that are still of use
_CHEAP_PARTS, _CHEAP_TRANSITIONS = 20, 8_000  # some hundredths of a second


class _Reading(NamedTuple):
    """Of a part, or with a row for each part."""

    alive: Array
    flow: Array  # into failure
    losing: Array  # into the states left out
    failed: Array
    lost: Array


def check_repair_data(block_rows: BlockRows) -> None:
    """Refuse blocks of which it is unknown how often they fail."""
    _ = block_rows.laws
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


def state_test(
    process: Process, structure: Structure, lumps: Mapping[str, tuple[str, int]]
) -> Callable[[Array], Array]:
    """Whether the structure works in each state. A lumped block is down once so many of its lump have failed before."""
    places = [lumps.get(name) or (name, None) for name in structure.blocks]
    columns = [process.number[name] for name, _ in places]
    spare = [process.groups[g].copies - process.groups[g].needed for g in columns]
    allowed = np.array([own if before is None else before for own, (_, before) in zip(spare, places)])
    return lambda states: structure.works(states[:, columns] > allowed)


def with_idle_blocks(process: Process, whole: Structure, names: list[str]) -> list[str]:
    """Blocks that cannot fail the system still keep shared crews busy."""
    pooled = {process.groups[g].name for g in process.pool}
    idle = [group.name for group in process.groups if group.name not in whole.row_of and group.name in pooled]
    return names + idle if pooled.intersection(names) else names


class FirstFailure:
    """The `horizon` is the time that matters most. If it must be `cheap`, anything but small chains is a LimitError."""

    def __init__(self, evaluator: Evaluator, horizon: float | None = None, *, cheap: bool = False) -> None:
        self.model, self.block_rows, self.whole = evaluator.model, evaluator.block_rows, evaluator.structure
        check_repair_data(self.block_rows)
        with blaming(self.model.file):
            check_spares(self.model, self.whole)
            self.process = process_of(self.model, repair=True)
            plain, repaired = self._split()
            self.plain = Evaluator(self.model, structure=self.whole.under(plain))
            if cheap and len(repaired) > _CHEAP_PARTS:
                raise LimitError("it has too many parts to be cheap")
            self.transients = [self._transient(part, horizon or math.inf, cheap) for part in repaired]
        self.kinks = self.plain.kinks
        self.states = sum(len(transient.chain.states) for transient in self.transients)

    def _split(self) -> tuple[list[int], list[Structure]]:
        plain, repaired, pooled = [], [], []
        for top in self.whole.in_series():
            part = self.whole.under([top])
            groups = [self.process.groups[self.process.number[name]] for name in part.blocks]
            redundant = len(groups) > 1 or groups[0].needed < groups[0].copies
            if not (redundant and any(group.mttr is not None or group.tests for group in groups)):
                plain.append(top)
            elif any(group.crews is None for group in groups):
                pooled.append(top)
            else:
                repaired.append(part)
        return plain, repaired + ([self.whole.under(pooled)] if pooled else [])

    def _lumped(self, part: Structure) -> tuple[Process, dict[str, tuple[str, int]]]:
        """Identical blocks under one series, parallel or vote gate become copies: only their number matters."""
        process = self.process.part(with_idle_blocks(self.process, self.whole, part.blocks))
        rates_of(process)  # for its refusals, which name the block
        groups, lumps = {group.name: group for group in process.groups}, dict[str, tuple[str, int]]()
        mains = {name for group in process.groups for name in group.mains}
        for module in (module for module in part.modules if not isinstance(module.gate, Core)):
            alike: dict[Hashable, list[UnitGroup]] = {}
            for group in (groups[part.blocks[row]] for row in module.parts if row < len(part.blocks)):
                if group.copies == 1 and group.life and group.life.varies and not (group.mains or group.name in mains):
                    alike.setdefault((group.life.rate, group.mttr, group.crews is None), []).append(group)
            for first, *others in (lot for lot in alike.values() if len(lot) > 1):
                lumps |= {groups.pop(group.name).name: (first.name, i) for i, group in enumerate((first, *others))}
                groups[first.name] = first._replace(copies=len(others) + 1, crews=first.crews and len(others) + 1)
        return Process(groups.values(), process.shared_crews), lumps

    def _transient(self, part: Structure, horizon: float, cheap: bool) -> TransientSolution:
        process, lumps = self._lumped(part)
        transitions, works, chain = Transitions(process, rates_of(process)), state_test(process, part, lumps), None
        if cheap:
            with suppress(TooManyTransitions):
                if (
                    len((chain := explore(transitions, works, _CHEAP_TRANSITIONS)).states) <= SQUARED_STATES
                    and chain.is_whole
                ):
                    return _transient_of(chain)
            raise LimitError("its chain is too large to be cheap")
        transient = None
        for chain in finer_chains(transitions, works, horizon):
            transient, failing = _transient_of(chain), chain.guessed_frequency(FAILED)
            if chain.is_whole:
                break
            if failing and chain.guessed_frequency(LOST) <= _AIMED_GAP * failing:
                reading = _Reading(*transient.at(np.array([min(horizon, 1 / failing)])))
                if reading.lost[0] <= _AIMED_GAP * reading.failed[0]:
                    break
        if transient is None:
            raise _too_wide("even its likeliest states do not fit")
        return transient

    def _readings(self, t: Array) -> _Reading:
        """The first row is all that needs no chain; its flow is left at 0."""
        works, fails = self.plain.pair(t)
        with blaming(self.model.file):
            rows = [np.array([works, 0 * t, 0 * t, fails, 0 * t]), *(transient.at(t) for transient in self.transients)]
        return _Reading(*np.array(rows).transpose(1, 0, 2))

    def pair(self, t: Array) -> Pair:
        """What is lost is taken to fare like the rest, which lies between the bounds."""
        works, fails = tidy(*SERIES.evaluate(*_known_shares(self._readings(t.ravel()))))
        return works.reshape(t.shape), fails.reshape(t.shape)

    def curves(self, t: Array) -> Curves:
        found = self._readings(t)
        (works, fails), known = _known_shares(found), np.maximum(found.alive + found.failed, TINY)
        density = (found.flow + fails * found.losing) / known
        density[0] = self.plain.curves(t).pdf if self.plain.structure.blocks else 0
        system = tidy(*SERIES.evaluate(works, fails))
        with quiet():
            flow = (SERIES.birnbaum_of_parts(works, fails, each_exact=True)[0] * density).sum(axis=0)
            return Curves(*system, flow, flow / system[0], minus_log(*system))

    def outcome(self, time: Any) -> Outcome:
        when = self.block_rows.mission_time(time)
        works, fails = (float(chance[0]) for chance in self.pair(np.array([when or 0.0])))
        underflows = (
            fails == 0 and bool(when) and any(transient.chain.rates_into(FAILED).any() for transient in self.transients)
        )
        return Outcome(
            works, fails, when if self.block_rows.varies else None, underflows, self.bounds(when or 0.0)
        ).at_worst()

    def bounds(self, time: float) -> tuple[float, float] | None:
        """On the unreliability; None if it is exact."""
        if all(transient.chain.is_whole for transient in self.transients):
            return None
        found = self._readings(np.array([time]))
        low = float(SERIES.evaluate(found.alive + found.lost, found.failed)[1][0])
        high = float(SERIES.evaluate(found.alive, found.failed + found.lost)[1][0])
        return _usable(low, high, "the unreliability")

    def mean_bounds(self) -> tuple[float, float] | None:
        """None if the mean is exact. A history that is lost fails at once at worst, and at best starts anew."""
        if all(transient.chain.is_whole for transient in self.transients):
            return None

        def known_to_work(t: Array) -> Pair:
            found = self._readings(t.ravel())
            works, fails = SERIES.evaluate(found.alive, found.failed + found.lost)
            return works.reshape(t.shape), fails.reshape(t.shape)

        def log_losing(t: Array, _owner: Array) -> Array:
            found = self._readings(t.ravel())
            return np.log(
                (SERIES.birnbaum_of_parts(found.alive, 1 - found.alive, each_exact=True)[0] * found.losing).sum(axis=0)
            )

        least = LifeDistribution(known_to_work, self.kinks).mean() or 0.0
        edges = least * 10.0 ** np.arange(-6, 4, 3)
        lost = math.exp(log_integrals(log_losing, edges[:-1], edges[1:], np.zeros(3, np.intp), (1, 1), 1e-4)[0, 0])
        return _usable(least, least / (1 - lost) if lost < 1 else math.inf, "the mean")


def _known_shares(found: _Reading) -> Pair:
    known = found.alive + found.failed
    return found.alive / np.maximum(known, TINY), np.where(known > 0, found.failed / np.maximum(known, TINY), 1)


def _transient_of(chain: Chain) -> TransientSolution:
    size = len(chain.states)
    weights = np.concatenate([np.ones(size), chain.rates_into(FAILED), chain.rates_into(LOST)])
    return TransientSolution(chain, Readout(np.arange(3).repeat(size), np.tile(np.arange(size), 3), weights, 3))


def _usable(low: float, high: float, what: str) -> tuple[float, float] | None:
    if high > _WIDEST_RATIO * low + TINY:
        raise _too_wide(f"what fits only bounds {what} between {low:.3g} and {high:.3g}")
    return None if high - low <= EXACT_GAP * low + TINY else (low, high)


def _too_wide(detail: str) -> LimitError:
    return LimitError(
        f"the Markov chain is past the memory budget of {memory_allowed() / 1e6:,.0f} MB: {detail}",
        f"Raise it with --memory; or {SIMULATE}.",
    )


def if_cheap(evaluator: Evaluator) -> FirstFailure | None:
    """To show beside a figure that ignores repair."""
    blocks = evaluator.block_rows
    if (
        len(blocks.names) < _CHEAP_TRANSITIONS
        and blocks.having(lambda b: b.mttr is not None)
        and not blocks.having(lambda b: b.tests)
    ):
        with suppress(RBDError):
            return FirstFailure(evaluator, cheap=True)
    return None


def lifetime_of(evaluator: Evaluator, *, repair: bool, horizon: float | None = None) -> Lifetime:
    """For answers that have no place for bounds, which therefore come as a warning."""
    if not repair:
        return evaluator
    repaired = FirstFailure(evaluator, horizon)
    if bounds := repaired.bounds(horizon) if horizon else repaired.mean_bounds():
        what = f"the unreliability at {number_text(horizon)}" if horizon else "the MTTF"
        warn(f"the Markov chain is past the memory budget, and only bounds {what}: {bounds_text(*bounds)}")
    return repaired
