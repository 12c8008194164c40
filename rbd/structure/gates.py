"""Gates: the ways in which a module depends on its independent parts.

A series gate has R = R1 R2 and Q = Q1 + R1 Q2. Both are sums of positive terms, so a tiny Q keeps its digits. A
parallel gate is the same with R and Q exchanged. Votes and cores (modules that no simple rule can reduce, such as a
bridge) are evaluated through a decision diagram.

Every gate gives its probabilities, the Birnbaum importance of its parts, and a closed form.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import comb
from typing import Generic, Protocol, TypeVar

import numpy as np

from ..base.numerics import Array, Pair, complementary
from .decision.bdd import DecisionDiagram
from .decision.levels import FAILS, FIRST_UNDECIDED, WORKS
from .decision.reduced import ReducedDiagram
from .paths.inclusion_exclusion import Terms
from .paths.minimal_paths import members

V = TypeVar("V")
# A closed form with this many terms is nested: it is written from the decision diagram, and not as a sum of products.
# Fewer terms read well as they are, and more take too long to nest.
_BETTER_NESTED = range(13, 500)


class Ring(Protocol, Generic[V]):
    """The arithmetic in which a closed form is written: symbolic expressions, or polynomials of some kind."""

    def total(self, terms: Sequence[tuple[int, V]]) -> V:
        """Return the sum of (coefficient, value) terms. The empty sum is 0."""

    def product(self, factors: Sequence[V]) -> V:
        """Return the product of the factors. The empty product is 1."""

    def reused(self, value: V) -> V:
        """Mark a value that will appear more than once, so that it may be given a name."""

    def named(self, value: V) -> V:
        """Mark a value that a reader would want named even in a short formula."""


def complement(ring: Ring[V], value: V) -> V:
    """Return 1 - value."""
    return ring.total([(1, ring.product([])), (-1, value)])


class Gate(ABC):
    """The rule by which a module works, given the states of its parts.

    `works` and `fails` hold the parts' probabilities, with a row for each part and a column for each case.
    """

    @abstractmethod
    def evaluate(self, works: Array, fails: Array) -> Pair:
        """Return the module's R and Q, with an entry for each case."""

    @abstractmethod
    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        """Return each part's Birnbaum importance to the module, and the module's Q given that the part works.

        Both have the shape of `works`. Without `each_exact`, an importance far below Q may be mere rounding error.
        """

    def gradient(self, works: Array, fails: Array) -> Array:
        """Return the Birnbaum importances alone, as without `each_exact`, by the quickest way for many cases."""
        return self.birnbaum_of_parts(works, fails, each_exact=False)[0]

    @abstractmethod
    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        """Return the module's reliability in the ring, given the reliabilities of its parts."""


def _all_of(works: Array, fails: Array) -> Pair:
    """Return R and Q of the parts in series.

    The parts are joined by halves, so that rounding error grows only with the logarithm of their number.
    """
    while len(works) > 1:
        if len(works).bit_length() % 3 == 0:  # at every third halving, make R and Q add up to 1 again
            works, fails = complementary(works, fails)
        half = len(works) // 2
        first = slice(half)
        second = slice(half, 2 * half)
        both_work = works[first] * works[second]
        either_fails = works[first] * fails[second]
        either_fails += fails[first]
        if len(works) % 2:  # the odd part joins the first pair
            either_fails[0] += both_work[0] * fails[-1]
            both_work[0] *= works[-1]
        works = both_work
        fails = either_fails
    return works[0], fails[0]


def _all_before(works: Array, fails: Array) -> Pair:
    """Return, for each part, R and Q of all the parts before it in series."""
    working = np.ones_like(works)
    failing = np.zeros_like(works)
    working[1:] = np.cumprod(works[:-1], axis=0)
    failing[1:] = np.cumsum(fails[:-1] * working[:-1], axis=0)
    return working, failing


def _all_others(works: Array, fails: Array) -> Pair:
    """Return, for each part, R and Q of all the other parts in series."""
    if len(works) == 2:
        return works[::-1], fails[::-1]
    works_before, fails_before = _all_before(works, fails)
    # The parts after each part are those before it in the reverse order.
    works_after, fails_after = _all_before(works[::-1], fails[::-1])
    return works_before * works_after[::-1], fails_before + works_before * fails_after[::-1]


class Series(Gate):
    """A gate that works if all its parts do."""

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return _all_of(works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        # A part matters only if all the others work. Given that it works, the module fails if any of the others does.
        return _all_others(works, fails)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        return ring.product(parts)


class Parallel(Gate):
    """A gate that works if any of its parts does. It is a series gate with R and Q exchanged."""

    def evaluate(self, works: Array, fails: Array) -> Pair:
        all_fail, some_works = _all_of(fails, works)
        return some_works, all_fail

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        # A part matters only if all the others have failed, and the module cannot fail while the part works.
        return _all_others(fails, works)[0], np.zeros_like(works)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        return complement(ring, ring.product([complement(ring, part) for part in parts]))


SERIES = Series()
PARALLEL = Parallel()


class DecisionGate(Gate):
    """A gate with a decision diagram, and with inclusion-exclusion terms if they are few."""

    terms: Terms | None = None

    @property
    @abstractmethod
    def diagram(self) -> DecisionDiagram:
        """The gate's decision diagram, with a level for every part."""

    @cached_property
    def reduced(self) -> ReducedDiagram:
        """The same diagram without the nodes whose two children are the same."""
        return ReducedDiagram.of(self.diagram)

    @cached_property
    def minimal_cuts(self) -> ReducedDiagram:
        """The family of all the gate's minimal cuts."""
        from .decision.zdd import minimal_sets

        return minimal_sets(self.reduced, cuts=True)

    @property
    def gradient_nodes(self) -> int:
        """The size of the diagram that `birnbaum_of_parts` passes over."""
        return self.diagram.size

    def gradient(self, works: Array, fails: Array) -> Array:
        return self.diagram.gradient(works, fails)

    def family(self, *, cuts: bool, max_order: int | None) -> ReducedDiagram:
        """Return the family of minimal cuts or paths, with at most `max_order` members each if that is given."""
        if cuts and max_order is None:
            return self.minimal_cuts
        from .decision.zdd import minimal_sets

        return minimal_sets(self.reduced, cuts=cuts, max_order=max_order)

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return self.diagram.evaluate(works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        return self.diagram.birnbaum_of_parts(works, fails, each_exact=each_exact)

    def closed_form(self, ring: Ring[V], parts: Sequence[V]) -> V:
        parts = [ring.reused(part) for part in parts]
        if self.terms is not None and len(self.terms) not in _BETTER_NESTED:
            return sum_of_products(ring, self.terms, parts)
        return _nested_closed_form(ring, self.diagram, parts)


def _nested_closed_form(ring: Ring[V], diagram: DecisionDiagram, parts: Sequence[V]) -> V:
    """Return a diagram's reliability, with each node written as p*high + (1 - p)*low, from the bottom up."""
    terminals = [ring.total([]), ring.product([])]
    values = terminals
    for (variable, low, high), uses in zip(reversed(diagram.levels), reversed(diagram.uses())):
        works = parts[variable]
        fails = complement(ring, works)
        below = values
        values = terminals.copy()
        nodes = slice(FIRST_UNDECIDED, None)
        for down, up, count in zip(low[nodes].tolist(), high[nodes].tolist(), uses[nodes].tolist()):
            if down == up:
                values.append(below[up])
                continue
            # No failure mends a system, so where the children differ, `up` is never FAILS and `down` is never WORKS.
            branches = [(1, works if up == WORKS else ring.product([works, below[up]]))]
            if down != FAILS:
                branches.append((1, ring.product([fails, below[down]])))
            value = ring.total(branches)
            values.append(ring.reused(value) if count > 1 else value)
    return values[diagram.root]


def sum_of_products(ring: Ring[V], terms: Terms, parts: Sequence[V]) -> V:
    """Return the polynomial of inclusion-exclusion in the ring, with `parts` as its variables."""
    return ring.total([(count, ring.product([parts[i] for i in members(term)])) for term, count in terms.items()])


class Vote(DecisionGate):
    """A k-out-of-n gate: it works if at least k of its n parts do."""

    def __init__(self, k: int, n: int) -> None:
        self.k = k
        self.n = n
        if n <= 4:  # so few terms can be written out
            # A term is a bit mask of parts, and its coefficient depends only on how many it has.
            by_size = vote_coefficients(k, n)
            self.terms = {term: by_size[term.bit_count()] for term in range(2**n) if term.bit_count() >= k}

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return DecisionDiagram.threshold(self.k, self.n)


def vote_coefficients(k: int, n: int) -> dict[int, int]:
    """Return, for each j, the coefficient of every product of j parts in the polynomial of "at least k of n"."""
    return {j: (-1) ** (j - k) * comb(j - 1, k - 1) for j in range(k, n + 1)}
