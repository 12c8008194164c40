"""The frontier sweep in plain Python, for small cores and for those with both loops and votes.

A core is a network that no simple rule can reduce. The sweep decides its vertices one at a time, and keeps only what
the unswept ones need to know. That state says which of them are fed already, by a live input, and which others each
would feed through the swept part if it came alive. With it go the votes' counts and the repeated blocks that have
failed.

Equal states are one node of the decision diagram. For example, if A and B feed only C, then after both are decided
their four outcomes leave just two cases: C is fed, or it is not. A state becomes WORKS once END is fed, and FAILS once
nothing is.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ....base.numerics import Array
from ....model.network import END, PERFECT, START
from ..levels import FAILS, FIRST_UNDECIDED, WORKS, Level, level_of
from .orders import Plan

# A state of GeneralSweep is a verdict, FAILS or WORKS, or else a tuple of four:
# - the mask of the unswept vertices that are fed;
# - the routes, each an unswept vertex's bit with the mask of those that it would feed through the swept part;
# - the counts, each a vote's bit with its number of live inputs;
# - the mask of the repeated blocks that have failed.
State: TypeAlias = tuple[int, tuple[tuple[int, int], ...], tuple[tuple[int, int], ...], int] | int
# A transition gives the next state, from a state and from whether the step's variable works. Both are passed by
# position. The type of the state is the subclass's own.
Transition: TypeAlias = Callable[[Any, bool], Hashable]


class PlainSweep(ABC):
    """One plan's sweep in plain Python. A subclass defines its states by its `transitions`."""

    seconds_per_state = 5e-6  # a rough cost, by which the race shares effort between sweeping and planning

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.network = plan.network
        self.bytes_per_state = 600 + (plan.width + 1) * (150 + len(plan.network) // 4)  # tuples, and long masks
        self._uses_left = Counter(variable for variables in self.network.shared.values() for variable in variables)
        self._decided: set[int] = set()

    @abstractmethod
    def transitions(self) -> Iterator[tuple[int, Transition]]:
        """Yield the transitions in order, each paired with its variable, or with PERFECT if it depends on none.

        The first transition makes the first state.
        """

    def decisions(self, vertex: int) -> list[tuple[int, Transition]]:
        """Return the transitions that decide those of a vertex's repeated blocks that are met for the first time."""
        fresh = [variable for variable in self.network.shared.get(vertex, ()) if variable not in self._decided]
        self._decided.update(fresh)
        return [(variable, _decision(variable)) for variable in fresh]

    def repeat_masks(self, vertex: int) -> tuple[int, int]:
        """Count a vertex as swept, and return masks of its repeated blocks and of those met for the last time."""
        shared = self.network.shared.get(vertex, ())
        self._uses_left.subtract(shared)
        return sum(1 << v for v in shared), sum(1 << v for v in shared if not self._uses_left[v])

    def levels(self) -> Iterator[Level]:
        """Yield the levels of the decision diagram, from the top."""
        # A step is one variable's transition, and those after it that depend on no variable.
        steps: list[tuple[int, list[Transition]]] = [(PERFECT, [])]
        for variable, transition in self.transitions():
            if variable != PERFECT:
                steps.append((variable, []))
            steps[-1][1].append(transition)
        states = [_after(steps[0][1], (0, (), (), 0), works=True)]
        for variable, transitions in steps[1:]:
            names: dict[Hashable, int] = {FAILS: FAILS, WORKS: WORKS}
            low = [names.setdefault(_after(transitions, state, works=False), len(names)) for state in states]
            high = [names.setdefault(_after(transitions, state, works=True), len(names)) for state in states]
            states = list(names)[FIRST_UNDECIDED:]
            yield level_of(variable, low, high)

    @staticmethod
    def spread(level: Level, mass: Array, works: float, fails: float, size: int) -> Array:
        """Return the probability of each of the next level's `size` nodes, given this level's in `mass`.

        The entries for FAILS and WORKS hold only what this level added to them.
        """
        low = level.low[FIRST_UNDECIDED:]
        high = level.high[FIRST_UNDECIDED:]
        mass = mass[FIRST_UNDECIDED:]
        return np.bincount(low, mass * fails, size) + np.bincount(high, mass * works, size)


class GeneralSweep(PlainSweep):
    """The sweep of any network from START to END, whatever its loops, votes and repeated blocks."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.order = _with_links(plan)
        # Bit 0 is END and bit i the i-th vertex from the end, so masks shrink as the sweep goes on.
        self.bit = {END: 1} | {vertex: 2 << i for i, vertex in enumerate(reversed(self.order))}
        self.inputs_left = {vote: len(self.network.predecessors[vote]) for vote in self.network.need}

    def transitions(self) -> Iterator[tuple[int, Transition]]:
        yield PERFECT, self._transition(START, 0, 0)
        for vertex in self.order:
            yield from self.decisions(vertex)
            yield self.network.own[vertex], self._transition(vertex, *self.repeat_masks(vertex))

    def _transition(self, vertex: int, repeated: int, forgotten: int) -> Transition:
        """Return the transition that sweeps one vertex. The two masks are those of `repeat_masks`."""
        network = self.network
        bits = self.bit
        # START has no entry in `bits`. It is swept first, so it gets a bit above all the others.
        bit = bits.get(vertex, 2 << len(self.order))
        heads = network.successors[vertex]
        # A lower bit is a vertex that is still to be swept. `direct` has such outputs, and `feeders` such inputs.
        direct = sum(bits[head] for head in heads if head not in network.need and bits[head] < bit)
        feeders = [bits[tail] for tail in network.predecessors[vertex] if tail != START and bits[tail] < bit]
        votes = []
        for vote in heads & network.need.keys():
            self.inputs_left[vote] -= 1
            votes.append((bits[vote], network.need[vote], self.inputs_left[vote]))

        def transition(state: State, works: bool) -> State:
            assert not isinstance(state, int)
            fed, routes, counts, failed = state
            works = works and not failed & repeated
            live = works and (vertex == START or bool(fed & bit))
            onward = dict(routes)
            feeds = direct | onward.pop(bit, 0)
            fed &= ~bit
            if live:
                fed |= feeds
            elif works:  # it may yet be fed, so whatever would feed it would feed its outputs too
                for feeder in feeders:
                    onward[feeder] = onward.get(feeder, 0) | bit
                onward = {feeder: mask | feeds if mask & bit else mask for feeder, mask in onward.items()}
            if votes:
                fed, counts = _counted(fed, counts, votes, live=live)
            # Bit 0 is END.
            if fed & 1 or not fed:
                return WORKS if fed else FAILS
            if onward:
                # A route need not list what is fed already, and one that reaches END need list nothing else.
                unknown = ~(fed | bit)
                trimmed = ((feeder, 1 if mask & 1 else mask & unknown & ~feeder) for feeder, mask in onward.items())
                routes = tuple(sorted(route for route in trimmed if route[1]))
            return fed, routes if onward else (), counts, failed & ~forgotten

        return transition


def _counted(
    fed: int, counts: tuple[tuple[int, int], ...], votes: list[tuple[int, int, int]], *, live: bool
) -> tuple[int, tuple[tuple[int, int], ...]]:
    """Return the fed mask and the votes' counts once one of their inputs is swept.

    `votes` has each vote's bit, need and inputs left. A count that no longer matters is dropped, which merges states.
    """
    tally = dict(counts)
    for bit, need, inputs_left in votes:
        count = tally.pop(bit, 0) + live
        if count >= need:
            fed |= bit
        elif count and not fed & bit and count + inputs_left >= need:
            tally[bit] = count
    return fed, tuple(sorted(tally.items()))


def _decision(variable: int) -> Transition:
    """Return the transition that decides a repeated block.

    In every subclass, the last item of a state is the mask of the repeated blocks that have failed.
    """
    return lambda state, works: state if works else (*state[:-1], state[-1] | 1 << variable)


def _after(transitions: list[Transition], state: Hashable, *, works: bool) -> Hashable:
    """Return the state after one step's transitions. Only the first has a variable, and so is given `works`."""
    for transition in transitions:
        # An integer is a verdict, which no later transition can change.
        if isinstance(state, int):
            break
        state = transition(state, works)
        works = True
    return state


def _with_links(plan: Plan) -> list[int]:
    """Return the plan's order with the vertices that it treats as edges put back, each after the later of its ends."""
    position: dict[int, float] = {START: -1, END: -1} | {vertex: step for step, vertex in enumerate(plan.order)}
    position |= {link: max(position[a], position[b]) + 0.5 for link, (a, b) in plan.links.items()}
    return sorted([*plan.order, *plan.links], key=position.__getitem__)
