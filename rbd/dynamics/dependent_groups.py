"""The joint probabilities of blocks that depend on each other, through repair crews, spares or a shared load.

Such blocks form a dependent group, which gets one Markov chain. The rest of the solver needs less detail than the
chain's states hold, so they are summed into two kinds of output:

A *joint state* says how many units of each member have failed, whatever the order of the repair queue. For a block
and its spare, the joint states are (0, 0), (1, 0), (0, 1) and (1, 1). Each has a probability.

An *outage* is a transition between two joint states that takes some member down, such as (0, 0) to (1, 0). Each has a
frequency: the expected number of times that it happens in unit time.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError, LimitError, listed
from ..base.numerics import Array
from ..base.runtime import more_memory
from .chain import FAILED, LOST, Chain, finer_chains
from .process import SIMULATE, Process
from .steady import steady_chances
from .transient import Readout, TransientSolution
from .transitions import REPAIRED, Transitions, rates_of

# States that take up so small a share of the time cannot show in a result, unless the unavailability is below 1e-16.
_NEGLIGIBLE_TRUNCATION_ERROR = 1e-25


class DependentGroup:
    """The Markov chain of some blocks that depend on each other.

    Attributes:
        names: The members, in the order of the process.
        counts: How many units have failed, with a row for each joint state and a column for each member.
        down: Whether the member is down, with the same axes.
        before, after: For each outage, the joint state that it leaves and the one that it enters.
        readout: The sums that give the probability of each joint state, and then the frequency of each outage.
        truncation_error: An estimate of the share of the time that is spent in states which the chain leaves out.
    """

    def __init__(self, process: Process) -> None:
        self.process = process
        self.names = [group.name for group in process.groups]
        _refuse_tested_members(process)
        transitions = Transitions(process, rates_of(process))
        self.chain, self.truncation_error = self._best_chain(transitions)
        chain = self.chain

        self.counts, joint_state_of = np.unique(chain.states[:, : transitions.count], axis=0, return_inverse=True)
        joint_state_of = joint_state_of.ravel()
        self.down = transitions.down(self.counts)

        # Joint states with the same members down share a number. A failure that changes that number is an outage.
        down_set_of = np.unique(self.down, axis=0, return_inverse=True)[1].ravel()
        # A negative head is a transition that is left out. A cause is 3 * member + the kind of event.
        is_failure = (chain.heads >= 0) & (chain.causes % 3 != REPAIRED)
        failures = np.flatnonzero(is_failure)
        before = joint_state_of[chain.tails[failures]]
        after = joint_state_of[chain.heads[failures]]
        is_outage = down_set_of[before] != down_set_of[after]
        outages = failures[is_outage]

        # Transitions between the same two joint states are one outage. Each pair is coded as one integer.
        size = len(self.counts)
        pairs, outage_of = np.unique(before[is_outage] * size + after[is_outage], return_inverse=True)
        self.before = pairs // size
        self.after = pairs % size
        self.readout = Readout(
            outputs=np.append(joint_state_of, size + outage_of),
            states=np.append(np.arange(len(joint_state_of)), chain.tails[outages]),
            weights=np.append(np.ones(len(joint_state_of)), chain.rates[outages]),
            size=size + len(pairs),
        )

    def _best_chain(self, transitions: Transitions) -> tuple[Chain, float]:
        """Return the first chain that is accurate enough, or else the largest that fits, with its truncation error."""
        groups = self.process.groups
        all_repaired = all(group.mttr is not None for group in groups)
        longest_wait = sum(group.copies * (group.mttr or 0) for group in groups)
        best = None
        error = math.inf
        for chain in finer_chains(transitions, None, math.inf):
            # Without repair, the states that are left out would gather probability for ever.
            if chain.is_whole or all_repaired:
                best = chain
                # The error is how often the chain is left, times the mean time to repair every unit in turn.
                error = chain.guessed_frequency(LOST) * longest_wait
                if error < _NEGLIGIBLE_TRUNCATION_ERROR:
                    break
        if best is None or error == math.inf:
            raise self.refusal()
        return best, error

    @cached_property
    def is_hidden_outage(self) -> Array:
        """Say of each outage whether the failure that sets it off stays unseen, as that of an unrepaired block does.

        A spare that fails to start goes down in the same outage as its main. The main comes first, and is the cause.
        """
        newly_down = self.down[self.after] & ~self.down[self.before]
        never_repaired = np.array([group.mttr is None for group in self.process.groups])
        return never_repaired[newly_down.argmax(axis=1)]

    def refusal(self) -> LimitError:
        """Return the error to raise if no chain that fits in memory is accurate enough."""
        return LimitError(
            f"{listed(self.names)} depend on each other, and their Markov chain is past the memory budget",
            f"{more_memory()}; or {SIMULATE}.",
        )

    @cached_property
    def steady(self) -> "DependentState":
        """The group's state in the long run, as a single column."""
        return self._state(self.readout.of(steady_chances(self.chain)[:, None]))

    @cached_property
    def _transient(self) -> TransientSolution:
        """The transient solution, in which the transitions that are left out are taken as not happening."""
        kept = self.chain.heads != LOST
        edges = {part: getattr(self.chain, part)[kept] for part in ("tails", "heads", "rates", "causes")}
        return TransientSolution(self.chain._replace(**edges), self.readout)

    def at(self, t: Array) -> "DependentState":
        """Return the group's state at each time, given that it was new at time 0."""
        # The slice drops the last two rows, which are the probabilities of FAILED and LOST.
        return self._state(self._transient.at(t)[:FAILED])

    def _state(self, outputs: Array) -> "DependentState":
        return DependentState(self, outputs[: len(self.counts)], outputs[len(self.counts) :])


class DependentState(NamedTuple):
    """A dependent group's probabilities and frequencies, with a column for each time."""

    dependent_group: DependentGroup
    chances: Array  # a row for each joint state
    frequencies: Array  # a row for each outage

    def repeated(self, times: int) -> "DependentState":
        """Return the state with its columns repeated, so that a steady state can stand for many times."""
        chances = self.chances.repeat(times, axis=1)
        frequencies = self.frequencies.repeat(times, axis=1)
        return DependentState(self.dependent_group, chances, frequencies)

    def hidden(self) -> "DependentState":
        """Return the same state with only the frequencies of the failures that stay unseen."""
        frequencies = self.frequencies * self.dependent_group.is_hidden_outage[:, None]
        return DependentState(self.dependent_group, self.chances, frequencies)

    def chance(self, chosen: Array) -> Array:
        """Return the probability of some joint states at each time. `chosen` has a flag or a weight for each."""
        return chosen @ self.chances

    def frequency(self, before: Array, after: Array) -> Array:
        """Return the frequency of the outages from any joint state flagged in `before` to any flagged in `after`."""
        return (before[self.dependent_group.before] & after[self.dependent_group.after]) @ self.frequencies


def _refuse_tested_members(process: Process) -> None:
    """Refuse a group with a proof-tested member, since tests at fixed times have no place in a Markov chain."""
    for group in process.groups:
        if group.tests:
            raise InputError(
                "it has proof tests and also depends on a repair crew or on another block, which has no exact answer",
                f"{SIMULATE}.",
                block=group.name,
            )
