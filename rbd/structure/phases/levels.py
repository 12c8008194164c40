"""The levels of a mission's decision diagram. Each decides some lives, and leads from its states to those of the next.

A state's *mass* is the chance of passing through it, and is carried down. Its *value* is the chance of some outcome
from there on, and is carried up. Both have a row for each state and a column for each case. `chances` has the axes
(life, phase or survival, case), and is for one unit of each life.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array
from ..decision.bdd import add_rows, column_chunks

_CELLS_AT_ONCE = 500_000  # in the values of several lives; this bounds the memory


class UnitLevel(NamedTuple):
    """A level for one unit, with an arc for each phase in which it may fail, and one for its survival."""

    life: int
    children: Array  # [arc, state]
    below: int  # the number of states on the next level

    @property
    def lives(self) -> tuple[int, ...]:
        return (self.life,)

    @property
    def cells(self) -> int:
        """The values that a pass over this level holds at once, for each case."""
        return self.children.shape[1] + self.below

    def down(self, mass: Array, chances: Array) -> Array:
        """Return the masses of the next level."""
        onward = np.zeros((self.below, mass.shape[1]))
        for children, chance in zip(self.children, chances[self.life]):
            add_rows(onward, children, mass * chance)
        return onward

    def given_unit(self, life: int, values: Array, chances: Array) -> Iterator[Array]:
        """Yield this level's values from the next level's, given each life of the unit in turn."""
        return (values.take(children, axis=0) for children in self.children)


class Count(NamedTuple):
    """The number of a life's identical units that have failed. It stops at `most`, from where all its tests fail."""

    life: int
    units: int
    most: int

    def transitions(self, chances: Array) -> Array:
        """Return the chance of going from one count to another, with the axes (phase, case, before, after).

        Of the units that are left at the start of a phase, a binomial number fail in it.
        """
        own = chances[self.life]
        left = np.cumsum(own[::-1], axis=0)[::-1]
        possible = left[:-1] > 0
        fails = np.divide(own[:-1], left[:-1], out=np.ones_like(left[1:]), where=possible)[..., None]
        lasts = np.divide(left[1:], left[:-1], out=np.zeros_like(left[1:]), where=possible)[..., None]
        most = self.most
        transitions = np.zeros((*possible.shape, most + 1, most + 1))
        transitions[..., most, most] = 1
        # Pascal's rule gives the chance of each number of failures among one more unit, without subtraction.
        failures = np.zeros((*possible.shape, most + 1))
        failures[..., 0] = 1
        for before in range(self.units, -1, -1):
            if before < most:
                transitions[..., before, before:most] = failures[..., : most - before]
                transitions[..., before, most] = failures[..., most - before :].sum(axis=-1)
            one_more = failures[..., :-1] * fails
            failures[..., :-1] *= lasts
            failures[..., 1:] += one_more
        return transitions


def tallies_of(counts: Sequence[Count]) -> Array:
    """Return every tally, which is a value for each count. The rows are the counts, and the columns the tallies."""
    return np.indices([count.most + 1 for count in counts]).reshape(len(counts), -1)


class CountLevel(NamedTuple):
    """A level for one or more sets of identical units. It takes a step for each phase, and keeps their tally."""

    counts: tuple[Count, ...]
    steps: list[Array]  # for each phase, [state, tally at the phase's end]: the state after the step
    below: int

    @property
    def lives(self) -> tuple[int, ...]:
        return tuple(count.life for count in self.counts)

    @property
    def cells(self) -> int:
        """The values that a pass over this level holds at once, for each case."""
        sizes = [count.most + 1 for count in self.counts]
        return prod(sizes) * max(self.below, *map(len, self.steps)) + len(self.steps) * sum(n * n for n in sizes)

    def _moved(self, tallied: Array, transitions: Sequence[Array]) -> Array:
        """Return an array with the axes (case, state, tally), after each count has gone through its own transition."""
        cases, states, _ = tallied.shape
        for transition in reversed(transitions):
            size = transition.shape[-1]
            moved = tallied.reshape(cases, -1, size) @ transition
            # The last count goes to the front of the tally, so that each has its turn and all end where they began.
            tallied = moved.reshape(cases, states, -1, size).swapaxes(2, 3)
        return tallied.reshape(cases, states, -1)

    def down(self, mass: Array, chances: Array) -> Array:
        """Return the masses of the next level."""
        tallies = self.steps[0].shape[1]
        cases = mass.shape[1]
        tallied = np.zeros((cases, len(mass), tallies))
        tallied[..., 0] = mass.T
        sizes = [*map(len, self.steps[1:]), self.below]
        by_phase = zip(*(count.transitions(chances) for count in self.counts))
        for children, transitions, size in zip(self.steps, by_phase, sizes):
            onward = np.zeros((size * tallies, cases))
            cells = children.astype(np.intp) * tallies + np.arange(tallies)
            add_rows(onward, cells.ravel(), self._moved(tallied, transitions).reshape(cases, -1).T)
            tallied = onward.T.reshape(cases, size, tallies)
        return tallied.sum(axis=2).T

    def given_unit(self, life: int, values: Array, chances: Array) -> Iterator[Array]:
        """Yield this level's values from the next level's, given each phase in which one unit of a life fails."""
        others = [count._replace(units=count.units - 1) if count.life == life else count for count in self.counts]
        by_phase = list(zip(*(count.transitions(chances).swapaxes(2, 3) for count in others)))
        row = self.lives.index(life)
        raised = tallies_of(self.counts)
        raised[row] += 1
        with_chosen = np.ravel_multi_index(tuple(raised), [count.most + 1 for count in self.counts], mode="clip")
        tallies = np.arange(len(with_chosen))  # of the other units
        cases = values.shape[1]
        widest = len(tallies) * max(self.below, *map(len, self.steps))
        every_life = np.arange(len(self.steps) + 1)
        # Several phases of failure go up together, so that a long mission does not take a call for each pair of phases.
        for chunk in column_chunks(len(every_life), cases * widest, _CELLS_AT_ONCE):
            fails_in = every_life[chunk]
            # The axes are (case, phase of failure, state, tally). Those lives that have ended by a phase share the
            # first entry of the second axis, since they differ only in the earlier phases.
            apart = int(fails_in[-1] == len(self.steps))
            tallied = np.broadcast_to(values.T[:, None, :, None], (cases, 1 + apart, self.below, len(tallies)))
            for phase in reversed(range(len(self.steps))):
                step = self.steps[phase]
                failed = tallied[:, :1, step[:, with_chosen], tallies]
                working = tallied[:, 1:, step, tallies]
                both = np.concatenate([failed, working], axis=1)
                tallied = self._moved(both.reshape(cases, -1, len(tallies)), by_phase[phase]).reshape(both.shape)
                if fails_in[0] <= phase <= fails_in[-1]:
                    tallied = np.concatenate([tallied[:, :1], tallied], axis=1)
            yield from tallied[:, 1:, :, 0].transpose(1, 2, 0).copy()


Level = UnitLevel | CountLevel
