"""The transitions of a process with constant rates, worked out for many states at once.

A state is a row of integers. It begins with how many units have failed in each *group*, which is the identical units of
one block. The rest is the queue for the shared crews: each queued unit in turn, as its group's number plus one, and
then zeros. With three single units and one crew, [1, 0, 1, 1, 0] says that groups 0 and 2 have failed, and that
group 0 waits while group 2 is repaired.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.numerics import Array, Pair
from ..laws.groups import group_pair
from ..laws.named import Fixed
from .process import SIMULATE, Process, UnitGroup

# The causes of a transition, which are the columns of a table of rates: a running unit fails, a unit on standby fails,
# or a repair ends.
RUNNING, DORMANT, REPAIRED = range(3)
_LONGEST_QUEUE = 30  # no chain with a longer one fits in memory, unless those states are too rare to matter
_MOST_STARTS = 100_000  # each fixed probability doubles the states at time 0, so their number needs a limit
_INSTANT = 1e13  # a repair that takes no time is this much quicker than all else, which no result can show


class Step(NamedTuple):
    """A batch of transitions with one cause. Each array has an entry for each transition."""

    origins: Array  # the states that are left, as indices into the states that were given
    targets: Array | None  # the states that are entered; None for transitions that are left out
    rates: Array
    cause: int  # an index into the flattened table of rates: 3 * group + RUNNING, DORMANT or REPAIRED


def rates_of(process: Process) -> Array:
    """Return the table of rates, with a row for each group and the columns RUNNING, DORMANT and REPAIRED.

    A group whose rates are not constant has no Markov chain, and is refused.
    """
    for group in process.groups:
        _check_constant_rates(group)
    rates = np.zeros((len(process.groups), 3))
    for g, group in enumerate(process.groups):
        if group.life and group.life.rate:
            rates[g, RUNNING] = group.life.rate
        if group.waiting:
            rates[g, DORMANT] = group.waiting.dormant_rate
        if group.mttr:
            rates[g, REPAIRED] = 1 / group.mttr
    rates[[group.mttr == 0 for group in process.groups], REPAIRED] = _INSTANT * rates.max(initial=0)
    return rates


def _check_constant_rates(group: UnitGroup) -> None:
    hint = f"{SIMULATE}."
    if group.tests:
        fault = "proof tests"
        hint = f"{SIMULATE}; and rbd pfd gives the chance of being down."
    elif group.maintenance and group.is_under_repair and (group.maintenance.duration or group.maintenance.interval):
        # Only an instant renewal of a unit that works leaves a constant rate's chain as it is.
        fault = "planned work"
    elif group.life and group.life.varies and group.life.rate is None:
        fault = "a life law without a constant rate"
    elif group.mttr and group.block.repair:
        fault = "a repair law that is not exponential"
    else:
        return
    raise InputError(f"it has {fault}, with which this question has no exact answer here", hint, block=group.name)


class Transitions:
    """The rules that give the transitions out of any states. An array of states has a row for each.

    Attributes:
        count: The number of groups.
        width: The length of a state, with its queue.
        kind: The smallest integer type that holds a state's entries.
        spare_units: For each group, how many units may fail before it is down.
        spares: The numbers of the groups that are spares for other blocks.
    """

    def __init__(self, process: Process, rates: Array) -> None:
        self.process = process
        self.groups = process.groups
        self.rates = rates
        self.count = len(process.groups)
        pooled = sum(self.groups[g].copies for g in process.pool)
        self.width = self.count + (min(pooled - process.shared_crews, _LONGEST_QUEUE) if pooled else 0)
        self.kind = np.min_scalar_type(max(self.count, *(group.copies for group in self.groups)))
        self.spare_units = np.array([group.copies - group.needed for group in self.groups])
        self.spares = [g for g, group in enumerate(self.groups) if group.block.spare]

    def shape(self) -> Hashable:
        """Return all that these rules depend on. Two processes of the same shape have the same chain."""
        groups = []
        for group in self.groups:
            block = group.block
            at_start = np.array(group.life.pair(np.zeros(1))).tobytes() if isinstance(group.life, Fixed) else None
            groups.append(
                (
                    group.copies,
                    group.needed,
                    group.crews,
                    at_start,
                    block.standby.switch if block.standby else None,
                    block.spare.switch if block.spare else None,
                    block.load.exponent if block.load else None,
                    tuple(self.process.mains_of(group)),
                )
            )
        return tuple(groups), self.process.shared_crews, self.rates.tobytes()

    def start(self, least: float) -> Pair:
        """Return the states at time 0 whose probability is above `least`, and their probabilities.

        There can be several, since a block with a fixed probability may have failed from the start.
        """
        states = np.zeros((1, self.width), self.kind)
        chances = np.ones(1)
        for g, group in enumerate(self.groups):
            if isinstance(group.life, Fixed):
                if group.block.spare or any(group.name in other.mains for other in self.groups):
                    raise InputError(
                        "a spare for a fixed probability is not modelled", "Give a rate.", block=group.name
                    )
                up, down = group_pair(*group.life.pair(np.zeros(1)), group.copies, group.needed)
                # Each state splits in two. In the second half, this group has failed.
                states = np.vstack([states, states])
                chances = np.concatenate([chances * up, chances * down])
                states[len(states) // 2 :, g] = group.copies
                kept = chances > least
                states = states[kept]
                chances = chances[kept]
                if len(states) > _MOST_STARTS:
                    raise TooManyTransitions
        return states, chances

    def down(self, states: Array) -> Array:
        """Return whether each group is down, with a row for each state and a column for each group."""
        return states[:, : self.count] > self.spare_units

    def _called(self, states: Array, spare: int) -> Array:
        """Say of each state whether the spare is called on, because all the blocks that it backs up are down."""
        called = np.ones(len(states), bool)
        while self.groups[spare].block.spare:
            mains = self.process.mains_of(self.groups[spare])
            called &= (states[:, mains] > self.spare_units[mains]).any(axis=1)
            if not mains:
                break
            spare = mains[0]
        return called

    def _rates_out(self, states: Array) -> Iterator[tuple[int, int, Array]]:
        """Yield a group, a cause, and the rate of that transition out of every state."""
        for g, group in enumerate(self.groups):
            block = group.block
            failed = states[:, g].astype(float)
            running = working = group.copies - failed
            if block.standby:
                running = np.minimum(working, group.needed)
            elif block.spare:
                running = working * self._called(states, g)
            elif block.load:
                # Each survivor fails faster under its larger load, which is counted here as more units running.
                running = working * (group.copies / np.maximum(working, 1)) ** block.load.exponent
            if self.rates[g, RUNNING]:
                yield g, RUNNING, running * self.rates[g, RUNNING]
            if self.rates[g, DORMANT]:
                yield g, DORMANT, (working - running) * self.rates[g, DORMANT]
            if self.rates[g, REPAIRED]:
                if group.crews is None:  # the group uses the shared crews
                    failed -= (states[:, self.count :] == g + 1).sum(axis=1)  # those in the queue are not in repair
                yield g, REPAIRED, np.minimum(failed, group.crews or np.inf) * self.rates[g, REPAIRED]

    def leaving(self, states: Array) -> Array:
        """Return the total rate out of each state."""
        return sum((rates for _, _, rates in self._rates_out(states)), np.zeros(len(states)))

    def steps(self, states: Array, least: Array) -> Iterator[Step]:
        """Yield all the transitions out of the states.

        A failure is left out if its rate is not above its state's entry in `least`, or if it overfills the queue.
        """
        for g, cause, rates in self._rates_out(states):
            place = 3 * g + cause
            origins = np.flatnonzero(rates)
            if cause == REPAIRED:
                yield Step(origins, self._repaired(states[origins], g), rates[origins], place)
                continue
            followed = rates[origins] > least[origins]
            yield Step(origins[~followed], None, rates[origins[~followed]], place)
            origins = origins[followed]
            for rows, targets, share in self._failed(states[origins], g, cause):
                fits = np.ones(len(rows), bool) if self.width == self.count else self._fits_in_queue(targets)
                kept = origins[rows[fits]]
                yield Step(kept, targets[fits], share * rates[kept], place)
                left_out = origins[rows[~fits]]
                yield Step(left_out, None, share * rates[left_out], place)

    def _failed(self, before: Array, g: int, cause: int) -> list[tuple[Array, Array, float]]:
        """Return the outcomes of the failure of one unit of group `g`.

        An outcome holds some rows of `before`, the states to which they lead, and its probability. That is less than 1
        where a spare must start, and may fail to.
        """
        outcomes = [(np.arange(len(before)), self._with_failed(before, g), 1.0)]

        def branch(spare: int, switch: float, starting: Callable[[Array, Array], Array]) -> None:
            """Split each outcome in three: the spare need not start, it starts, or it fails to and goes down."""
            earlier = outcomes.copy()
            outcomes.clear()
            for rows, after, share in reversed(earlier):
                starts = starting(before[rows], after)
                lost = after[starts]
                # A failed start fails further units, until the whole group is down.
                while (still_up := lost[:, spare] <= self.spare_units[spare]).any():
                    lost[still_up] = self._with_failed(lost[still_up], spare)
                ways = [(~starts, after[~starts], 1.0), (starts, after[starts], switch), (starts, lost, 1 - switch)]
                for chosen, targets, chance in ways:
                    if chance and len(targets):
                        outcomes.append((rows[chosen], targets, share * chance))

        standby = self.groups[g].block.standby
        if standby and standby.switch < 1 and cause == RUNNING:
            branch(g, standby.switch, lambda _, after: after[:, g] <= self.spare_units[g])
        for number in self.spares:
            spare = self.groups[number].block.spare
            if spare and spare.switch < 1:
                branch(number, spare.switch, partial(self._starts, number))
        return outcomes

    def _starts(self, spare: int, before: Array, after: Array) -> Array:
        """Say of each transition whether it newly calls on the spare, while the spare works."""
        return self._called(after, spare) & ~self._called(before, spare) & (after[:, spare] == 0)

    def _beyond_crews(self, states: Array) -> Array:
        """Return the length of the queue in each state, which is negative if shared crews are idle."""
        return states[:, self.process.pool].sum(axis=1, dtype=np.int64) - self.process.shared_crews

    def _fits_in_queue(self, states: Array) -> Array:
        return self._beyond_crews(states) <= self.width - self.count

    def _with_failed(self, states: Array, g: int) -> Array:
        """Return copies of the states with one more unit of group `g` failed, and queued if no crew is free."""
        after = states.copy()
        after[:, g] += 1
        if self.groups[g].crews is None:
            place = self._beyond_crews(states)
            waits = np.flatnonzero((place >= 0) & (place < self.width - self.count))
            after[waits, self.count + place[waits]] = g + 1
        return after

    def _repaired(self, states: Array, g: int) -> Array:
        """Repair one unit of group `g` in each state, in place, and return the states."""
        states[:, g] -= 1
        if self.groups[g].crews is None:
            # The crew takes the first unit in the queue, and the others step forward.
            states[:, self.count : -1] = states[:, self.count + 1 :]
            states[:, -1] = 0
        return states


class TooManyTransitions(Exception):
    """The chain would be larger than it may be."""
