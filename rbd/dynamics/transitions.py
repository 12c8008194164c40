"""The moves of a process with constant rates, worked out for many states at once.

A state is a row: how many units of each group have failed, and then the groups of the units that wait for a shared
crew, in order, each as its number plus one.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.numerics import Array, Pair
from ..laws.groups import group_pair
from ..laws.named import Fixed
from .process import SIMULATE, Process

RUNNING, DORMANT, REPAIRED = range(3)  # what makes a move: the columns of a table of rates
_LONGEST_QUEUE = 30  # no chain with a longer one fits in memory, unless those states are too rare to matter
_MOST_STARTS = 100_000
_INSTANT = 1e13  # a repair that takes no time is this much quicker than all else, which no result can show


class Step(NamedTuple):
    origins: Array
    targets: Array | None  # None for moves that are not followed
    rates: Array
    cause: int  # a place in the flattened table of rates


def rates_of(process: Process) -> Array:
    """A row for each group."""
    for group in process.groups:
        life, block = group.life, group.block
        faults = {
            "proof tests": group.tests,
            "a life law without a constant rate": life and life.varies and life.rate is None,
            "a repair law that is not exponential": group.mttr and block.repair,
        }
        if fault := next((text for text, found in faults.items() if found), None):
            raise InputError(
                f"it has {fault}, with which this question has no exact answer here",
                f"{SIMULATE}{'; and rbd pfd gives the chance of being down' * bool(group.tests)}.",
                block=group.name,
            )
    rates = np.array(
        [
            ((g.life and g.life.rate) or 0, g.waiting.dormant_rate if g.waiting else 0, 1 / g.mttr if g.mttr else 0)
            for g in process.groups
        ],
        float,
    ).reshape(-1, 3)
    rates[[group.mttr == 0 for group in process.groups], REPAIRED] = _INSTANT * rates.max(initial=0)
    return rates


class Transitions:
    def __init__(self, process: Process, rates: Array) -> None:
        self.process, self.groups, self.rates, self.count = process, process.groups, rates, len(process.groups)
        pooled = sum(self.groups[g].copies for g in process.pool)
        self.width = self.count + (min(pooled - process.shared_crews, _LONGEST_QUEUE) if pooled else 0)
        self.kind = np.min_scalar_type(max(self.count, *(group.copies for group in self.groups)))
        self.spare_units = np.array([group.copies - group.needed for group in self.groups])
        self.spares = [g for g, group in enumerate(self.groups) if group.block.spare]

    def start(self, least: float) -> Pair:
        """The states at time 0 with more than the least chance, and their chances: a fixed block may have failed."""
        states, chances = np.zeros((1, self.width), self.kind), np.ones(1)
        for g, group in enumerate(self.groups):
            if isinstance(group.life, Fixed):
                if group.block.spare or any(group.name in other.mains for other in self.groups):
                    raise InputError(
                        "a spare for a fixed probability is not modelled", "Give a rate.", block=group.name
                    )
                up, down = group_pair(*group.life.pair(np.zeros(1)), group.copies, group.needed)
                states, chances = np.vstack([states, states]), np.concatenate([chances * up, chances * down])
                states[len(states) // 2 :, g] = group.copies
                states, chances = states[chances > least], chances[chances > least]
                if len(states) > _MOST_STARTS:
                    raise TooManyTransitions
        return states, chances

    def down(self, states: Array) -> Array:
        return states[:, : self.count] > self.spare_units

    def _called(self, states: Array, spare: int) -> Array:
        called = np.ones(len(states), bool)
        while self.groups[spare].block.spare:
            mains = self.process.mains_of(self.groups[spare])
            called &= (states[:, mains] > self.spare_units[mains]).any(axis=1)
            if not mains:
                break
            spare = mains[0]
        return called

    def _speeds(self, states: Array) -> Iterator[tuple[int, int, Array]]:
        """For each group and each cause, the rate of that move out of every state."""
        for g, group in enumerate(self.groups):
            failed, block = states[:, g].astype(float), group.block
            running = working = group.copies - failed
            if block.standby:
                running = np.minimum(working, group.needed)
            elif block.spare:
                running = working * self._called(states, g)
            elif block.load:
                running = working * (group.copies / np.maximum(working, 1)) ** block.load.exponent
            if self.rates[g, RUNNING]:
                yield g, RUNNING, running * self.rates[g, RUNNING]
            if self.rates[g, DORMANT]:
                yield g, DORMANT, (working - running) * self.rates[g, DORMANT]
            if self.rates[g, REPAIRED]:
                if group.crews is None:
                    failed -= (states[:, self.count :] == g + 1).sum(axis=1)
                yield g, REPAIRED, np.minimum(failed, group.crews or np.inf) * self.rates[g, REPAIRED]

    def leaving(self, states: Array) -> Array:
        return sum((rates for _, _, rates in self._speeds(states)), np.zeros(len(states)))

    def steps(self, states: Array, least: Array) -> Iterator[Step]:
        """A failure is followed only if its rate is above its state's `least`."""
        for g, cause, rates in self._speeds(states):
            place, origins = 3 * g + cause, np.flatnonzero(rates)
            if cause == REPAIRED:
                yield Step(origins, self._repaired(states[origins], g), rates[origins], place)
                continue
            followed = rates[origins] > least[origins]
            yield Step(origins[~followed], None, rates[origins[~followed]], place)
            for rows, targets, share in self._failed(states[origins := origins[followed]], g, cause):
                whole = np.ones(len(rows), bool) if self.width == self.count else self._is_whole(targets)
                for kept, those in ((whole, targets[whole]), (~whole, None)):
                    yield Step(origins[rows[kept]], those, share * rates[origins[rows[kept]]], place)

    def _failed(self, before: Array, g: int, cause: int) -> list[tuple[Array, Array, float]]:
        """Which rows lead where, with what chance. The chance is less than 1 where a spare must start."""
        group, outcomes = self.groups[g], [(np.arange(len(before)), self._with_failed(before, g), 1.0)]

        def branch(spare: int, switch: float, starting: Callable[[Array, Array], Array]) -> None:
            for rows, after, share in [outcomes.pop() for _ in range(len(outcomes))]:
                starts = starting(before[rows], after)
                lost = after[starts]
                while (left := lost[:, spare] <= self.spare_units[spare]).any():
                    lost[left] = self._with_failed(lost[left], spare)
                ways = (~starts, after[~starts], 1.0), (starts, after[starts], switch), (starts, lost, 1 - switch)
                outcomes.extend((rows[some], to, share * chance) for some, to, chance in ways if chance and len(to))

        if (standby := group.block.standby) and standby.switch < 1 and cause == RUNNING:
            branch(g, standby.switch, lambda _, after: after[:, g] <= self.spare_units[g])
        for number in self.spares:
            if (spare := self.groups[number].block.spare) and spare.switch < 1:
                branch(number, spare.switch, partial(self._starts, number))
        return outcomes

    def _starts(self, spare: int, before: Array, after: Array) -> Array:
        return self._called(after, spare) & ~self._called(before, spare) & (after[:, spare] == 0)

    def _beyond_crews(self, states: Array) -> Array:
        return states[:, self.process.pool].sum(axis=1, dtype=np.int64) - self.process.shared_crews

    def _is_whole(self, states: Array) -> Array:
        return self._beyond_crews(states) <= self.width - self.count

    def _with_failed(self, states: Array, g: int) -> Array:
        after = states.copy()
        after[:, g] += 1
        if self.groups[g].crews is None:
            place = self._beyond_crews(states)
            waits = np.flatnonzero((place >= 0) & (place < self.width - self.count))
            after[waits, self.count + place[waits]] = g + 1
        return after

    def _repaired(self, states: Array, g: int) -> Array:
        states[:, g] -= 1
        if self.groups[g].crews is None:
            states[:, self.count : -1], states[:, -1] = states[:, self.count + 1 :], 0
        return states


class TooManyTransitions(Exception):
    """The chain would be larger than it may be."""
