"""Explore a process into a Markov chain, leaving out the moves that too little probability would take.

What leaves by such a move is counted as lost, which gives two certain bounds on any chance (Muntz, de Souza e Silva
and Goyal, Bounding availability of repairable computer systems, 1989).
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

FAILED, LOST = -2, -1  # they end the chain; as indices, they are the last two places of a vector
_BYTES_PER_MOVE = 600  # with its share of the states, keys, sorting and matrices; the moves' own rows come on top
_LAYER_COST = 20  # what a layer costs however narrow it is, in moves for each group
_SURE_TO_FIT = 50_000  # moves; a whole chain this small is not worth trimming
_FIRST_FLOOR, _FINER = 1e-3, 0.03  # as shares of the failure flow out of the new state
_LOWEST_FLOOR = 1e-280
_STEEPEST_GROWTH = 2.0  # that is expected of the next chain; one that would not fit is not begun


class Chain(NamedTuple):
    states: Array
    start: Array  # over the states, FAILED and LOST
    tails: Array
    heads: Array
    rates: Array
    causes: Array
    weights: Array  # a guess at each state's chance beside the start's

    @property
    def is_whole(self) -> bool:
        return not (self.start[LOST] or (self.heads == LOST).any())

    def rates_into(self, end: int) -> Array:
        return np.bincount(self.tails[self.heads == end], self.rates[self.heads == end], len(self.states))

    def guessed_flow(self, end: int) -> float:
        return float(self.weights @ self.rates_into(end))


def most_moves(transitions: Transitions) -> int:
    return memory_allowed() // (_BYTES_PER_MOVE + 3 * transitions.width * transitions.kind.itemsize)


def finer_chains(transitions: Transitions, works: Callable[[Array], Array] | None, horizon: float) -> Iterator[Chain]:
    """Ever larger ones, until one is whole or the next is past the memory budget."""
    most, floor = most_moves(transitions), _FIRST_FLOOR
    with suppress(TooManyTransitions):
        yield (chain := explore(transitions, works, min(most, _SURE_TO_FIT)))
        if chain.is_whole:
            return
    size, finer = 1, _FINER
    with suppress(TooManyTransitions):
        while floor > _LOWEST_FLOOR:
            chain = explore(transitions, works, most, floor, horizon)
            growth = (len(chain.rates) + 1) / size
            if growth > 1 or chain.is_whole:
                yield chain
            size = len(chain.rates) + 1
            if chain.is_whole or size * min(growth, _STEEPEST_GROWTH) > most:
                return
            finer = _FINER if growth > 1.5 else finer**2  # a narrow chain needs longer strides
            floor *= finer


def explore(
    transitions: Transitions,
    works: Callable[[Array], Array] | None,
    most: int,
    floor: float = 0.0,
    horizon: float = math.inf,
) -> Chain:
    """Breadth first. `works` says for each state whether the chain goes on; None, that it always does."""
    register = _Register(transitions, works)
    states, chances = transitions.start(floor)
    numbers, front = register.add(states)
    opening, lost = (numbers, chances), max(0.0, 1 - math.fsum(chances)) if floor else 0.0
    weights = np.zeros(len(front))
    weights[numbers[numbers >= 0]] = chances[numbers >= 0]
    floor *= transitions.leaving(np.zeros((1, transitions.width), transitions.kind))[0]
    layers, edges, spent = [(front, weights)], [], 0
    while len(front):
        first, steps, dropped = register.count - len(front), [], np.zeros(len(front))
        for step in transitions.steps(front, floor / weights):
            if step.targets is None:
                dropped[step.origins] += step.rates
            elif len(step.origins):
                steps.append(step)
                if (spent := spent + len(step.origins) + _LAYER_COST) > most:
                    raise TooManyTransitions
        losing = np.flatnonzero(dropped)
        edges.append((first + losing, np.full(len(losing), LOST), dropped[losing], np.zeros(len(losing), int)))
        if not steps:
            break
        origins, targets, rates = (np.concatenate([step[part] for step in steps]) for part in range(3))
        heads, front = register.add(targets)
        causes = np.repeat([step.cause for step in steps], [len(step.origins) for step in steps])
        edges.append((first + origins, heads, rates, causes))
        new = heads >= (first := register.count - len(front))
        inflow = np.bincount(heads[new] - first, (weights[origins] * rates)[new], len(front))
        weights = np.clip(inflow / np.maximum(transitions.leaving(front) + 1 / horizon, TINY), TINY, 1)
        layers.append((front, weights))
        report_progress(f"Markov chain: {register.count:,} states")
    start = np.zeros(register.count + 2)
    np.add.at(start, *opening)
    start[LOST] = lost if lost > 1e-15 else 0.0
    states, weights = map(np.concatenate, zip(*layers))
    tails, heads, rates, causes = map(np.concatenate, zip(*edges or [(np.zeros(0, int),) * 4]))
    return Chain(states, start, tails, heads, rates.astype(float), causes, weights)


class _Register:
    """Numbers states by a 64-bit hash. Even among a million, two share one less than once in ten million chains."""

    def __init__(self, transitions: Transitions, works: Callable[[Array], Array] | None) -> None:
        self.works, self.count = works, 0
        rng = random.Random(0)
        self.multipliers = np.array([rng.getrandbits(64) | 1 for _ in range(transitions.width)], np.uint64)
        self.keys, self.numbers = np.array([2**64 - 1], np.uint64), np.array([LOST])

    def add(self, states: Array) -> Pair:
        """Each state's number, or FAILED; and the new ones that work, in order."""
        keys, first, inverse = np.unique(
            np.einsum("ij,j->i", states, self.multipliers), return_index=True, return_inverse=True
        )
        places = np.searchsorted(self.keys, keys)
        numbers, new = self.numbers[places], self.keys[places] != keys
        fresh = states[first[new]]
        up = self.works(fresh) if self.works and len(fresh) else np.ones(len(fresh), bool)
        numbers[new] = np.where(up, self.count + np.cumsum(up) - 1, FAILED)
        self.count += int(up.sum())
        self.keys = np.insert(self.keys, places[new], keys[new])
        self.numbers = np.insert(self.numbers, places[new], numbers[new])
        return numbers[inverse], fresh[up]
