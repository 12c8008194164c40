"""The frontier sweep in plain Python, for small cores and for those with both loops and votes.

The sweep decides the vertices one at a time, and keeps only what the unswept ones need to know. That state says which
of them are fed already, by a live input, and which others each would feed through the swept part if it came alive. With
it go the votes' counts and the repeated blocks that have failed.

Equal states are one node of the decision diagram. For example, if A and B feed only C, then after both are decided
their four outcomes leave just two cases: C is fed, or it is not. A state becomes WORKS once END is fed, and FAILS once
nothing is.

After Sekine, Imai and Tani, Computing the Tutte polynomial of a graph of moderate size (1995).
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ....base.numerics import Array
from ....model.network import END, PERFECT, START
from ..levels import FAILS, FIRST_STATE, WORKS, Level, level_of
from .orders import Plan

# fed, onward routes, vote counts, failed repeated variables; or a verdict
State: TypeAlias = tuple[int, tuple[tuple[int, int], ...], tuple[tuple[int, int], ...], int] | int
Move: TypeAlias = Callable[[Any, bool], Hashable]


class PlainSweep(ABC):
    seconds_per_state = 5e-6

    def __init__(self, plan: Plan) -> None:
        self.plan, self.network = plan, plan.network
        self.bytes_per_state = 600 + (plan.width + 1) * (150 + len(plan.network) // 4)  # tuples, and long masks
        self._uses_left = Counter(variable for variables in self.network.shared.values() for variable in variables)
        self._decided: set[int] = set()

    @abstractmethod
    def moves(self) -> Iterator[tuple[int, Move]]:
        """Each with the variable that it branches on, or PERFECT. The first makes the first state."""

    def decisions(self, vertex: int) -> list[tuple[int, Move]]:
        """Of its repeated blocks that are met for the first time."""
        fresh = [variable for variable in self.network.shared.get(vertex, ()) if variable not in self._decided]
        self._decided.update(fresh)
        return [(variable, _decision(variable)) for variable in fresh]

    def repeat_masks(self, vertex: int) -> tuple[int, int]:
        """Its repeated blocks, and those of them that are met for the last time."""
        self._uses_left.subtract(shared := self.network.shared.get(vertex, ()))
        return sum(1 << v for v in shared), sum(1 << v for v in shared if not self._uses_left[v])

    def levels(self) -> Iterator[Level]:
        steps: list[tuple[int, list[Move]]] = [(PERFECT, [])]
        for variable, move in self.moves():
            steps += [] if variable == PERFECT else [(variable, [])]
            steps[-1][1].append(move)
        states = [_after(steps[0][1], (0, (), (), 0), True)]
        for variable, moves in steps[1:]:
            names: dict[Hashable, int] = {FAILS: FAILS, WORKS: WORKS}
            low = [names.setdefault(_after(moves, state, False), len(names)) for state in states]
            high = [names.setdefault(_after(moves, state, True), len(names)) for state in states]
            states = list(names)[FIRST_STATE:]
            yield level_of(variable, low, high)

    @staticmethod
    def spread(level: Level, mass: Array, works: float, fails: float, size: int) -> Array:
        """The probability mass of the next level; its verdicts hold only what this level added."""
        low, high, mass = level.low[FIRST_STATE:], level.high[FIRST_STATE:], mass[FIRST_STATE:]
        return np.bincount(low, mass * fails, size) + np.bincount(high, mass * works, size)


class GeneralSweep(PlainSweep):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.order = _with_links(plan)
        # Bit 0 is END and bit i the i-th vertex from the end, so masks shrink as the sweep goes on.
        self.bit = {END: 1} | {vertex: 2 << i for i, vertex in enumerate(reversed(self.order))}
        self.inputs_left = {vote: len(self.network.predecessors[vote]) for vote in self.network.need}

    def moves(self) -> Iterator[tuple[int, Move]]:
        yield PERFECT, self._move(START, 0, 0)
        for vertex in self.order:
            yield from self.decisions(vertex)
            yield self.network.own[vertex], self._move(vertex, *self.repeat_masks(vertex))

    def _move(self, vertex: int, repeated: int, forgotten: int) -> Move:
        network, bits = self.network, self.bit
        bit = bits.get(vertex, 2 << len(self.order))
        heads = network.successors[vertex]
        direct = sum(bits[head] for head in heads if head not in network.need and bits[head] < bit)
        askers = [bits[tail] for tail in network.predecessors[vertex] if tail != START and bits[tail] < bit]
        votes = []
        for vote in heads & network.need.keys():
            self.inputs_left[vote] -= 1
            votes.append((bits[vote], network.need[vote], self.inputs_left[vote]))

        def move(state: State, works: bool) -> State:
            assert not isinstance(state, int)
            fed, routes, counts, failed = state
            works = works and not failed & repeated
            live = works and (vertex == START or bool(fed & bit))
            onward = dict(routes)
            feeds = direct | onward.pop(bit, 0)
            fed &= ~bit
            if live:
                fed |= feeds
            elif works:
                for asker in askers:
                    onward[asker] = onward.get(asker, 0) | bit
                onward = {asker: mask | feeds if mask & bit else mask for asker, mask in onward.items()}
            if votes:
                fed, counts = _counted(fed, counts, votes, live)
            if fed & 1 or not fed:
                return WORKS if fed else FAILS
            if onward:
                unknown = ~(fed | bit)
                trimmed = ((asker, 1 if mask & 1 else mask & unknown & ~asker) for asker, mask in onward.items())
                routes = tuple(sorted(route for route in trimmed if route[1]))
            return fed, routes if onward else (), counts, failed & ~forgotten

        return move


def _counted(
    fed: int, counts: tuple[tuple[int, int], ...], votes: list[tuple[int, int, int]], live: bool
) -> tuple[int, tuple[tuple[int, int], ...]]:
    tally = dict(counts)
    for bit, need, inputs_left in votes:
        count = tally.pop(bit, 0) + live
        if count >= need:
            fed |= bit
        elif count and not fed & bit and count + inputs_left >= need:
            tally[bit] = count
    return fed, tuple(sorted(tally.items()))


def _decision(variable: int) -> Move:
    """A state ends with the mask of the repeated variables that have failed."""
    return lambda state, works: state if works else (*state[:-1], state[-1] | 1 << variable)


def _after(moves: list[Move], state: Hashable, works: bool) -> Hashable:
    for move in moves:
        if isinstance(state, int):
            break
        state, works = move(state, works), True
    return state


def _with_links(plan: Plan) -> list[int]:
    """Each link goes right after the later of its ends."""
    position: dict[int, float] = {START: -1, END: -1} | {vertex: step for step, vertex in enumerate(plan.order)}
    position |= {link: max(position[a], position[b]) + 0.5 for link, (a, b) in plan.links.items()}
    return sorted([*plan.order, *plan.links], key=position.__getitem__)
