"""Blocks that depend on each other, through crews, spares or a load: the joint chances of their states."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError, listed
from ..base.numerics import Array
from .chain import FAILED, LOST, finer_chains
from .process import SIMULATE, Process
from .steady import steady_chances
from .transient import Readout, TransientSolution
from .transitions import REPAIRED, Transitions, rates_of

# Leaving out so little of the time cannot show, unless the system is down less than 1e-16 of it.
_NEGLIGIBLE_DOUBT = 1e-25


class DependentGroup:
    """A pattern says how many units of each group have failed. A fall is a move that takes some group down."""

    def __init__(self, process: Process) -> None:
        self.process, self.names = process, [group.name for group in process.groups]
        transitions, self.truncation_error = Transitions(process, rates_of(process)), math.inf
        repaired = all(group.mttr is not None for group in process.groups)
        longest_wait = sum(group.copies * (group.mttr or 0) for group in process.groups)
        for chain in finer_chains(transitions, None, math.inf):
            if chain.is_whole or repaired:
                # About the share of the time that is spent in the states left out.
                self.chain, self.truncation_error = chain, chain.guessed_flow(LOST) * longest_wait
                if self.truncation_error < _NEGLIGIBLE_DOUBT:
                    break
        if self.truncation_error == math.inf:
            raise self.refusal()
        chain = self.chain
        self.counts, pattern_of = np.unique(chain.states[:, : transitions.count], axis=0, return_inverse=True)
        self.down, pattern_of = transitions.down(self.counts), pattern_of.ravel()
        _, outage = np.unique(self.down, axis=0, return_inverse=True)
        outage, falls = outage.ravel(), (chain.heads >= 0) & (chain.causes % 3 != REPAIRED)
        falls[falls] = outage[pattern_of[chain.tails[falls]]] != outage[pattern_of[chain.heads[falls]]]
        size = len(self.counts)
        ends, fall_of = np.unique(
            pattern_of[chain.tails[falls]] * size + pattern_of[chain.heads[falls]], return_inverse=True
        )
        self.before, self.after = ends // size, ends % size
        self.readout = Readout(
            outputs=np.append(pattern_of, size + fall_of),
            states=np.append(np.arange(len(pattern_of)), chain.tails[falls]),
            weights=np.append(np.ones(len(pattern_of)), chain.rates[falls]),
            size=size + len(ends),
        )

    @cached_property
    def hidden_falls(self) -> Array:
        """Say of each fall whether the failure that sets it off stays unseen, as that of an unrepaired block does.

        A spare that fails to start goes down in the same fall as its main. The main comes first, and is the cause.
        """
        newly_down = self.down[self.after] & ~self.down[self.before]
        never_repaired = np.array([group.mttr is None for group in self.process.groups])
        return never_repaired[newly_down.argmax(axis=1)]

    def refusal(self) -> LimitError:
        return LimitError(
            f"{listed(self.names)} depend on each other, and their Markov chain is past the memory budget",
            f"Raise it with --memory; or {SIMULATE}.",
        )

    @cached_property
    def steady(self) -> "DependentState":
        return self._state(self.readout.of(steady_chances(self.chain)[:, None]))

    @cached_property
    def _transient(self) -> TransientSolution:
        kept = self.chain.heads != LOST
        edges = {part: getattr(self.chain, part)[kept] for part in ("tails", "heads", "rates", "causes")}
        return TransientSolution(self.chain._replace(**edges), self.readout)

    def at(self, t: Array) -> "DependentState":
        """From new."""
        return self._state(self._transient.at(t)[:FAILED])

    def _state(self, outputs: Array) -> "DependentState":
        return DependentState(self, outputs[: len(self.counts)], outputs[len(self.counts) :])


class DependentState(NamedTuple):
    """With a column for each time."""

    dependent_group: DependentGroup
    chances: Array  # of each pattern
    flows: Array  # of each fall

    def repeated(self, times: int) -> "DependentState":
        return DependentState(
            self.dependent_group, self.chances.repeat(times, axis=1), self.flows.repeat(times, axis=1)
        )

    def hidden(self) -> "DependentState":
        """Return the same state with only the flows of the failures that stay unseen."""
        return DependentState(
            self.dependent_group, self.chances, self.flows * self.dependent_group.hidden_falls[:, None]
        )

    def chance(self, patterns: Array) -> Array:
        return patterns @ self.chances

    def flow(self, before: Array, after: Array) -> Array:
        """From any of some patterns to any of some others."""
        return (before[self.dependent_group.before] & after[self.dependent_group.after]) @ self.flows
