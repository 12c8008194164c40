"""Build the Markov chain of a process, leaving out the transitions that are too rare to matter.

The states are found breadth first, from those at time 0. A large system has too many, so a failure is followed only if
its estimated frequency (its rate times the guessed probability of its state) is above a floor. The others lead to one
absorbing state, LOST. Counting LOST first as working and then as failed gives two certain bounds on any probability.
"""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..base.numerics import TINY, Array, Pair
from ..base.runtime import memory_allowed, report_progress
from .transitions import TooManyTransitions, Transitions

# The two absorbing states. As indices, they are the last two places of a vector over the states.
FAILED = -2  # the system has failed
LOST = -1  # a transition that is left out has been taken

# The memory for one transition, with its share of the states, keys, sorting and matrices. The rows of integers
# that spell out its states are counted separately, in `most_transitions`.
_BYTES_PER_TRANSITION = 600
_LAYER_COST = 20  # the fixed cost of a batch of transitions, however few it holds, counted in transitions
_SURE_TO_FIT = 50_000  # a chain with at most this many transitions is not worth truncating
_FIRST_FLOOR = 1e-3  # as a share of the total failure rate of a new system
_FINER = 0.03  # each further chain has its floor lowered by this factor
_LOWEST_FLOOR = 1e-280  # a lower one would be close to underflow
_STEEPEST_GROWTH = 2.0  # the most that the next chain is expected to grow; one that would not fit is not begun


class Chain(NamedTuple):
    """A Markov chain in continuous time. `tails`, `heads`, `rates` and `causes` have an entry for each transition."""

    states: Array  # a row for each state, as `transitions.py` describes
    start: Array  # the probability at time 0 of each state, and then of FAILED and LOST
    tails: Array  # the state that the transition leaves
    heads: Array  # the state that it enters, which may be FAILED or LOST
    rates: Array
    causes: Array  # its index in the flattened table of `rates_of`, which tells the group and the kind of event
    weights: Array  # a guess at each state's probability, relative to that of the start

    @property
    def is_whole(self) -> bool:
        """Whether no state has been left out."""
        return not (self.start[LOST] or (self.heads == LOST).any())

    def rates_into(self, end: int) -> Array:
        """Return each state's total rate into `end`, which is FAILED or LOST."""
        entering = self.heads == end
        return np.bincount(self.tails[entering], self.rates[entering], len(self.states))

    def guessed_frequency(self, end: int) -> float:
        """Return a rough frequency of the transitions into `end`, without solving the chain."""
        return float(self.weights @ self.rates_into(end))


def most_transitions(transitions: Transitions) -> int:
    """Return how many transitions fit in the memory budget."""
    return memory_allowed() // (_BYTES_PER_TRANSITION + 3 * transitions.width * transitions.kind.itemsize)


def finer_chains(transitions: Transitions, works: Callable[[Array], Array] | None, horizon: float) -> Iterator[Chain]:
    """Yield ever larger chains, until one leaves nothing out or the next would be past the memory budget.

    The caller stops once a chain is accurate enough. If even the first does not fit, none is yielded. The arguments are
    those of `explore`.
    """
    most = most_transitions(transitions)
    with suppress(TooManyTransitions):
        chain = explore(transitions, works, min(most, _SURE_TO_FIT))
        yield chain
        if chain.is_whole:
            return
    floor = _FIRST_FLOOR
    finer = _FINER
    size = 1
    with suppress(TooManyTransitions):
        while floor > _LOWEST_FLOOR:
            chain = explore(transitions, works, most, floor, horizon)
            growth = (len(chain.rates) + 1) / size
            if growth > 1 or chain.is_whole:
                yield chain
            size = len(chain.rates) + 1
            if chain.is_whole or size * min(growth, _STEEPEST_GROWTH) > most:
                return
            finer = _FINER if growth > 1.5 else finer**2  # if the chain has hardly grown, lower the floor faster
            floor *= finer


def explore(
    transitions: Transitions,
    works: Callable[[Array], Array] | None,
    most: int,
    floor: float = 0.0,
    horizon: float = math.inf,
) -> Chain:
    """Return the chain of the states that can be reached from time 0, found breadth first.

    Args:
        transitions: The rules that give the transitions out of any states.
        works: A function that says of each state whether the system works in it. The states in which it does not are
            merged into FAILED. With None, the chain goes on through every state.
        most: The budget of transitions, past which `TooManyTransitions` is raised.
        floor: Failures are left out if their estimated frequency is below this share of a new system's failure rate.
        horizon: The longest time of interest, which limits how much probability a state can gather.
    """
    numbering = _StateNumbers(transitions, works)
    start_states, start_chances = transitions.start(floor)
    start_numbers, front = numbering.add(start_states)  # the front holds the states that are to be explored next
    lost_at_start = max(0.0, 1 - math.fsum(start_chances)) if floor else 0.0
    weights = np.zeros(len(front))
    # A negative number is FAILED, which has no weight.
    weights[start_numbers[start_numbers >= 0]] = start_chances[start_numbers >= 0]
    all_new = np.zeros((1, transitions.width), transitions.kind)
    least_frequency = floor * transitions.leaving(all_new)[0]

    layers = [(front, weights)]
    edges = []  # batches of (tails, heads, rates, causes)
    spent = 0
    while len(front):
        first_in_front = numbering.count - len(front)
        steps = []
        dropped = np.zeros(len(front))  # each state's total rate into LOST
        for step in transitions.steps(front, least_frequency / weights):
            if step.targets is None:
                dropped[step.origins] += step.rates
            elif len(step.origins):
                steps.append(step)
                spent += len(step.origins) + _LAYER_COST
                if spent > most:
                    raise TooManyTransitions
        losing = np.flatnonzero(dropped)
        edges.append((first_in_front + losing, np.full(len(losing), LOST), dropped[losing], np.zeros(len(losing), int)))
        if not steps:
            break

        origins, targets, rates = (np.concatenate([step[part] for step in steps]) for part in range(3))
        heads, front = numbering.add(targets)
        causes = np.repeat([step.cause for step in steps], [len(step.origins) for step in steps])
        edges.append((first_in_front + origins, heads, rates, causes))

        # A new state's probability is guessed as the frequency of entering it, times the mean stay in it.
        first_new = numbering.count - len(front)
        is_new = heads >= first_new
        entering = np.bincount(heads[is_new] - first_new, (weights[origins] * rates)[is_new], len(front))
        weights = np.clip(entering / np.maximum(transitions.leaving(front) + 1 / horizon, TINY), TINY, 1)
        layers.append((front, weights))
        report_progress(f"Markov chain: {numbering.count:,} states")

    start = np.zeros(numbering.count + 2)
    np.add.at(start, start_numbers, start_chances)
    start[LOST] = lost_at_start if lost_at_start > 1e-15 else 0.0  # anything less is rounding
    states, weights = map(np.concatenate, zip(*layers))
    if not edges:
        edges = [(np.zeros(0, int),) * 4]
    tails, heads, rates, causes = map(np.concatenate, zip(*edges))
    return Chain(states, start, tails, heads, rates.astype(float), causes, weights)


class _StateNumbers:
    """The numbers of the states that have been met so far.

    A state is recognised by a 64-bit hash. In a chain of a million states, the chance that any two share a hash is
    below one in ten million.
    """

    def __init__(self, transitions: Transitions, works: Callable[[Array], Array] | None) -> None:
        self.works = works
        self.count = 0  # of the working states
        rng = random.Random(0)
        self.multipliers = np.array([rng.getrandbits(64) | 1 for _ in range(transitions.width)], np.uint64)
        # The hashes are kept sorted. The largest possible one stands at the end, so that every search finds a place.
        self.keys = np.array([2**64 - 1], np.uint64)
        self.numbers = np.array([LOST])

    def add(self, states: Array) -> Pair:
        """Return the number of each state (or FAILED), and the new working states in the order of their numbers."""
        keys, first, inverse = np.unique(
            np.einsum("ij,j->i", states, self.multipliers), return_index=True, return_inverse=True
        )
        places = np.searchsorted(self.keys, keys)
        numbers = self.numbers[places]
        new = self.keys[places] != keys
        fresh = states[first[new]]
        up = self.works(fresh) if self.works and len(fresh) else np.ones(len(fresh), bool)
        numbers[new] = np.where(up, self.count + np.cumsum(up) - 1, FAILED)
        self.count += int(up.sum())
        self.keys = np.insert(self.keys, places[new], keys[new])
        self.numbers = np.insert(self.numbers, places[new], numbers[new])
        return numbers[inverse], fresh[up]
