"""The levels of a mission's decision diagram. Each decides one life, and leads from its states to those of the next.

A state's *mass* is the chance of passing through it, and is carried down. Its *value* is the chance of some outcome
from there on, and is carried up. Both have a row for each state and a column for each case. `chances` is the life of
one unit, with a row for each phase and a last row for survival.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array
from ..decision.bdd import add_rows

WAY_ON = "Raise the budget with --memory, or use 'rbd simulate'."


class UnitLevel(NamedTuple):
    """A level for one unit, with an arc for each phase in which it may fail, and one for its survival."""

    life: int
    children: Array  # [arc, state]
    below: int  # the number of states on the next level

    @property
    def cells(self) -> int:
        """The values that a pass over this level holds at once, for each case."""
        return self.children.shape[1] + self.below

    def down(self, mass: Array, chances: Array) -> Array:
        """Return the masses of the next level."""
        onward = np.zeros((self.below, mass.shape[1]))
        for children, chance in zip(self.children, chances):
            add_rows(onward, children, mass * chance)
        return onward

    def given_unit(self, values: Array, chances: Array) -> Iterator[Array]:
        """Yield this level's values from the next level's, given each life of the unit in turn."""
        return (values.take(children, axis=0) for children in self.children)


class CountLevel(NamedTuple):
    """A level for identical units, which takes a step for each phase and keeps count of those that have failed.

    Of the units that are left at the start of a phase, a binomial number fail in it. The count stops at `most`, since
    every test of these units fails from there on.
    """

    life: int
    units: int
    most: int
    steps: list[Array]  # for each phase, [state, count at the phase's end]: the state after the step
    below: int

    @property
    def cells(self) -> int:
        """The values that a pass over this level holds at once, for each case."""
        states = max(self.below, *map(len, self.steps))
        return (self.most + 1) * (states + len(self.steps) * (self.most + 1))

    def _transitions(self, chances: Array, units: int) -> Array:
        """Return the chance of going from one count to another, with the axes (phase, case, before, after)."""
        left = np.cumsum(chances[::-1], axis=0)[::-1]
        possible = left[:-1] > 0
        fails = np.divide(chances[:-1], left[:-1], out=np.ones_like(left[1:]), where=possible)[..., None]
        lasts = np.divide(left[1:], left[:-1], out=np.zeros_like(left[1:]), where=possible)[..., None]
        most = self.most
        transitions = np.zeros((*possible.shape, most + 1, most + 1))
        transitions[..., most, most] = 1
        # Pascal's rule gives the chance of each number of failures among one more unit, without subtraction.
        failures = np.zeros((*possible.shape, most + 1))
        failures[..., 0] = 1
        for before in range(units, -1, -1):
            if before < most:
                transitions[..., before, before:most] = failures[..., : most - before]
                transitions[..., before, most] = failures[..., most - before :].sum(axis=-1)
            one_more = failures[..., :-1] * fails
            failures[..., :-1] *= lasts
            failures[..., 1:] += one_more
        return transitions

    def down(self, mass: Array, chances: Array) -> Array:
        """Return the masses of the next level."""
        counts = np.arange(self.most + 1)
        cases = mass.shape[1]
        counted = np.zeros((cases, len(mass), len(counts)))
        counted[..., 0] = mass.T
        sizes = [*map(len, self.steps[1:]), self.below]
        for children, transition, size in zip(self.steps, self._transitions(chances, self.units), sizes):
            onward = np.zeros((size * len(counts), cases))
            add_rows(onward, (children * len(counts) + counts).ravel(), (counted @ transition).reshape(cases, -1).T)
            counted = onward.T.reshape(cases, size, len(counts))
        return counted.sum(axis=2).T

    def given_unit(self, values: Array, chances: Array) -> Iterator[Array]:
        """Yield this level's values from the next level's, given each life of one chosen unit in turn."""
        counts = np.arange(self.most + 1)  # of the other units
        with_chosen = np.minimum(counts + 1, self.most)
        transitions = self._transitions(chances, self.units - 1).swapaxes(2, 3)
        for fails_in in range(len(chances)):
            counted = np.broadcast_to(values.T[..., None], (*values.T.shape, len(counts)))
            for phase in reversed(range(len(self.steps))):
                children = self.steps[phase][:, with_chosen if phase >= fails_in else counts]
                counted = counted[:, children, counts] @ transitions[phase]
            yield counted[..., 0].T


Level = UnitLevel | CountLevel
