"""The lives of the modules that are the same in every phase which uses them.

Such a module fails once and stays failed, so it has a life just as a unit does. Its R and Q at the end of each phase
come from the ordinary gates. Its chance of failing within a phase is the rise in its Q, but a short phase after a long
one would lose its digits in that difference. So series and parallel gates sum positive terms, and any other gate
integrates its parts' Birnbaum importances over the phase wherever the difference is not to be trusted.

A *slope* is the derivative of the mission's Q by a module's Q at the end of one phase.
"""

from collections.abc import Sequence
from functools import cached_property
from math import comb
from typing import NamedTuple, TypeVar

import numpy as np

from ...base.numerics import Array, Pair, complementary
from ...laws.groups import group_birnbaum, group_pair
from ..gates import PARALLEL, SERIES, Gate, Ring, complement, vote_coefficients
from ..modules import Module
from ..tree import Structure

V = TypeVar("V")
_TRUSTED_CANCELLATION = 1e3  # a difference this much smaller than its terms still has thirteen digits
# Gauss's rule with so many points is exact for a gate of twice as many parts. In a larger gate it is used only where Q
# hardly moves, and the terms of higher degree are then negligible.
_MOST_POINTS = 32
# If the parts' probabilities change by less than this share in all, then the few points are right to every digit.
_SMALL_CHANGE = 0.1
_FEW_POINTS = 4


class Copies(Gate):
    """A vote over identical copies of its one part. The part's importance is that of one chosen copy."""

    def __init__(self, copies: int, needed: int) -> None:
        self.copies = copies
        self.needed = needed

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return group_pair(works[0], fails[0], self.copies, self.needed)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        birnbaum = group_birnbaum(works[0], fails[0], self.copies, self.needed) / self.copies
        if self.needed == 1:
            return birnbaum[None], np.zeros_like(works)
        return birnbaum[None], group_pair(works[0], fails[0], self.copies - 1, self.needed - 1)[1][None]

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        unit = ring.reused(parts[0])
        if self.needed == 1:
            return complement(ring, ring.product([complement(ring, unit)] * self.copies))
        coefficients = vote_coefficients(self.needed, self.copies).items()
        return ring.total([(count * comb(self.copies, j), ring.product([unit] * j)) for j, count in coefficients])


class Lives(NamedTuple):
    """The lives of some blocks or modules. Each array has the axes (block or module, phase, case)."""

    works: Array  # R at the end of the phase
    fails: Array  # Q at the end of the phase
    within: Array  # the chance of failing within the phase

    @classmethod
    def of(cls, chances: Array) -> "Lives":
        """Return the lives that have these chances of failing in each phase and, last, of surviving."""
        works = np.cumsum(chances[:, :0:-1], axis=1)[:, ::-1]
        fails = np.cumsum(chances[:, :-1], axis=1)
        return cls(*complementary(works, fails), chances[:, :-1])

    def chances(self) -> Array:
        """Undo `of`."""
        return np.concatenate([self.within, self.works[:, -1:]], axis=1)


def _at_start(at_end: Array, first: float) -> Array:
    """Return the values at the start of each phase, from those at the ends. The phase is the last axis but one."""
    return np.concatenate([np.full_like(at_end[..., :1, :], first), at_end[..., :-1, :]], axis=-2)


def _change_of_product(before: Array, after: Array, changes: Array) -> Array:
    """Return the size of the change in a product over the first axis, as its factors change one by one."""
    terms = changes.copy()
    terms[1:] *= np.cumprod(after[:-1], axis=0)
    terms[:-1] *= np.cumprod(before[:0:-1], axis=0)[::-1]
    return terms.sum(axis=0)


def earliest(lives: Lives) -> Array:
    """Return the chances of the earliest of some independent lives."""
    within = _change_of_product(_at_start(lives.works, 1), lives.works, lives.within)
    survives = SERIES.evaluate(lives.works[:, -1], lives.fails[:, -1])[0]
    return np.concatenate([within, survives[None]])


def _fails_within(gate: Gate, parts: Lives, works: Array, fails: Array) -> Array:
    """Return the chance that each of a gate's modules fails within each phase, given their R and Q at its end.

    The parts' arrays have one more axis than the modules', in front, for the part.
    """
    if gate is SERIES:
        return _change_of_product(_at_start(parts.works, 1), parts.works, parts.within)
    parts_failed = _at_start(parts.fails, 0)
    if gate is PARALLEL:
        return _change_of_product(parts_failed, parts.fails, parts.within)
    worked = _at_start(works, 1)
    within = np.where(fails < worked, fails - _at_start(fails, 0), worked - works)
    moves = parts.within.any(axis=0)
    within[~moves] = 0
    doubtful = moves & (within * _TRUSTED_CANCELLATION < np.minimum(fails, worked))
    if doubtful.any():
        within[doubtful] = _integrated(
            gate, *(array[:, doubtful] for array in (parts.works, parts_failed, parts.within))
        )
    return within


def _integrated(gate: Gate, works_after: Array, fails_before: Array, within: Array) -> Array:
    """Return the rise in a gate's Q as the integral of its gradient, along the line between the phase's two ends."""
    copies = gate.copies if isinstance(gate, Copies) else 1
    degree = copies * len(within)
    smaller = np.maximum(np.minimum(works_after, fails_before), np.finfo(float).tiny)
    is_gentle = (copies * (within / np.maximum(smaller, within)).sum(axis=0) < _SMALL_CHANGE).all()
    points, weights = np.polynomial.legendre.leggauss(
        min((degree + 1) // 2, _FEW_POINTS if is_gentle else _MOST_POINTS)
    )
    rise = np.zeros(within.shape[1])
    for share, weight in zip((1 + points) / 2, weights / 2):
        pair = complementary(works_after + (1 - share) * within, fails_before + share * within)
        rise += weight * (gate.birnbaum_of_parts(*pair, each_exact=True)[0] * within).sum(axis=0)
    return copies * rise


class Forest:
    """Trees of independent modules. The blocks are numbered first, and then the modules, each after its parts."""

    def __init__(self, blocks: list[str]) -> None:
        self.blocks = blocks
        self.modules: list[Module] = []

    def add(self, gate: Gate, parts: Sequence[int]) -> int:
        """Make a module, and return its number. None may be added once lives have been asked for."""
        self.modules.append(Module(gate, parts))
        return len(self.blocks) + len(self.modules) - 1

    @cached_property
    def _trees(self) -> Structure:
        return Structure(self.blocks, self.modules)

    def lives(self, chances: Array) -> Lives:
        """Return the life of one unit of every block, and of every module, from the chances of the units."""
        lives = Lives(*np.empty((3, self._trees.size, chances.shape[1] - 1, chances.shape[2])))
        for array, of_units in zip(lives, Lives.of(chances)):
            array[: len(chances)] = of_units
        for batch in self._trees.batches:
            parts = Lives(*(array[batch.parts] for array in lives))
            pair = complementary(*batch.gate.evaluate(batch.inputs(lives.works), batch.inputs(lives.fails)))
            works, fails = (array.reshape(parts.works.shape[1:]) for array in pair)
            lives.works[batch.modules] = works
            lives.fails[batch.modules] = fails
            lives.within[batch.modules] = _fails_within(batch.gate, parts, works, fails)
        return lives

    def slopes_of_units(self, lives: Lives, slopes: Array) -> Array:
        """Return the slopes of one unit of each block. `slopes` has those of the trees' tops, and is filled in."""
        for batch, works, fails in self._trees.downwards(lives.works, lives.fails):
            birnbaum = batch.gate.birnbaum_of_parts(works, fails, each_exact=True)[0]
            slopes[batch.parts] = slopes[batch.modules] * birnbaum.reshape(*batch.parts.shape, *slopes.shape[1:])
        return slopes[: len(self.blocks)]
