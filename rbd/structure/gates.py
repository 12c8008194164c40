"""Gates: the ways in which a module depends on its independent parts.

A series gate has R = R1 R2 and Q = Q1 + R1 Q2. Both are sums of positive terms, so a tiny Q keeps its digits. A
parallel gate is the same with R and Q exchanged. Votes and cores are evaluated through a decision diagram.

Every gate gives its probabilities, the Birnbaum importance of its parts, and a closed form.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import comb
from typing import Generic, Protocol, TypeVar

import numpy as np

from ..base.numerics import Array, Pair, tidy
from .decision.bdd import DecisionDiagram
from .decision.levels import FAILS, WORKS
from .decision.reduced import ReducedDiagram
from .decision.zdd import minimal_sets
from .paths.inclusion_exclusion import Terms
from .paths.minimal_paths import members

V = TypeVar("V")
# Fewer terms read well as they are, and more take too long to nest.
_BETTER_NESTED = range(13, 500)


class Ring(Protocol, Generic[V]):
    """Arithmetic for closed forms: sympy expressions, or polynomials of some kind."""

    def total(self, terms: Sequence[tuple[int, V]]) -> V: ...

    def product(self, factors: Sequence[V]) -> V: ...

    def reused(self, value: V) -> V:
        """Mark a value that will appear more than once, so that it may be given a name."""

    def named(self, value: V) -> V:
        """The same, for a value that a reader would want named even in a short formula."""


def complement(ring: Ring[V], value: V) -> V:
    return ring.total([(1, ring.product([])), (-1, value)])


class Gate(ABC):
    """Probabilities come as arrays with a row for each part and a column for each case."""

    @abstractmethod
    def evaluate(self, works: Array, fails: Array) -> Pair: ...

    @abstractmethod
    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        """For each part: the derivative of R by its reliability, and Q given that it works."""

    @abstractmethod
    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V: ...


def _all_of(works: Array, fails: Array) -> Pair:
    """By halves, so that rounding grows with the logarithm of the number of parts."""
    while len(works) > 1:
        if len(works).bit_length() % 3 == 0:
            works, fails = tidy(works, fails)
        half = len(works) // 2
        first, second = slice(half), slice(half, 2 * half)
        both_work, either_fails = works[first] * works[second], works[first] * fails[second]
        either_fails += fails[first]
        if len(works) % 2:
            either_fails[0] += both_work[0] * fails[-1]
            both_work[0] *= works[-1]
        works, fails = both_work, either_fails
    return works[0], fails[0]


def _all_before(works: Array, fails: Array) -> Pair:
    """For each part, the pair of all the parts before it in series."""
    working, failing = np.ones_like(works), np.zeros_like(works)
    working[1:] = np.cumprod(works[:-1], axis=0)
    failing[1:] = np.cumsum(fails[:-1] * working[:-1], axis=0)
    return working, failing


def _all_others(works: Array, fails: Array) -> Pair:
    if len(works) == 2:
        return works[::-1], fails[::-1]
    before, after = _all_before(works, fails), _all_before(works[::-1], fails[::-1])
    return before[0] * after[0][::-1], before[1] + before[0] * after[1][::-1]


class Series(Gate):
    def evaluate(self, works: Array, fails: Array) -> Pair:
        return _all_of(works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return _all_others(works, fails)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        return ring.product(parts)


class Parallel(Gate):
    def evaluate(self, works: Array, fails: Array) -> Pair:
        return _all_of(fails, works)[::-1]

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return _all_others(fails, works)[0], np.zeros_like(works)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        return complement(ring, ring.product([complement(ring, part) for part in parts]))


SERIES, PARALLEL = Series(), Parallel()


class DecisionGate(Gate):
    """A gate with a decision diagram, and with inclusion-exclusion terms if they are few."""

    terms: Terms | None = None

    @property
    @abstractmethod
    def diagram(self) -> DecisionDiagram: ...

    @cached_property
    def reduced(self) -> ReducedDiagram:
        return ReducedDiagram.of(self.diagram)

    @cached_property
    def minimal_cuts(self) -> ReducedDiagram:
        return minimal_sets(self.reduced, cuts=True)

    def family(self, *, cuts: bool, max_order: int | None) -> ReducedDiagram:
        return (
            self.minimal_cuts
            if cuts and max_order is None
            else minimal_sets(self.reduced, cuts=cuts, max_order=max_order)
        )

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return self.diagram.evaluate(works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return self.diagram.birnbaum_of_parts(works, fails, each_exact=each_exact)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        parts = [ring.reused(part) for part in parts]
        if self.terms is not None and len(self.terms) not in _BETTER_NESTED:
            return sum_of_products(ring, self.terms, parts)
        terminals = values = [ring.total([]), ring.product([])]
        for (variable, low, high), uses in zip(self.diagram.levels[::-1], self.diagram.uses()[::-1]):
            works, fails = parts[variable], complement(ring, parts[variable])
            below, values = values, terminals.copy()
            for down, up, count in zip(low[2:].tolist(), high[2:].tolist(), uses[2:].tolist()):
                if down == up:
                    values.append(below[up])
                    continue
                branches = [(1, works if up == WORKS else ring.product([works, below[up]]))]
                branches += [] if down == FAILS else [(1, ring.product([fails, below[down]]))]
                values.append(ring.reused(ring.total(branches)) if count > 1 else ring.total(branches))
        return values[self.diagram.root]


def sum_of_products(ring: Ring[V], terms: Terms, parts: Sequence[V]) -> V:
    return ring.total([(count, ring.product([parts[i] for i in members(term)])) for term, count in terms.items()])


class Vote(DecisionGate):
    def __init__(self, k: int, n: int) -> None:
        self.k, self.n = k, n
        if n <= 4:
            by_size = vote_coefficients(k, n)
            self.terms = {term: by_size[term.bit_count()] for term in range(2**n) if term.bit_count() >= k}

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return DecisionDiagram.threshold(self.k, self.n)


def vote_coefficients(k: int, n: int) -> dict[int, int]:
    """In "at least k of n", the coefficient of each product of j parts."""
    return {j: (-1) ** (j - k) * comb(j - 1, k - 1) for j in range(k, n + 1)}
