"""Expand a structure's reliability as an exact polynomial with integer coefficients.

Each gate's closed form is evaluated with polynomials in place of numbers. Two blocks of reliability p in parallel give
1 - (1 - p)(1 - p) = 2p - p^2.

Big integers do much of the work, by Kronecker substitution (see von zur Gathen and Gerhard, Modern Computer Algebra).
The exponents of many variables can be packed side by side in one integer, so that one addition multiplies two terms.
And a polynomial's value at a large power of the base shows its coefficients as digits: 3p^2 + 2p + 1 is 30201 at
p = 100.

A unit is one copy of a block. A core is a module that no simple rule can reduce. A ring is the arithmetic, a sum and a
product, in which a gate writes its closed form (see `gates.Ring`).
"""

import math
from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.runtime import memory_allowed, report_progress
from ..decision.bdd import DecisionDiagram, worth_compiling
from ..gates import DecisionGate, Gate, Ring, Vote, vote_coefficients
from ..tree import Structure

V = TypeVar("V")
# A polynomial maps each exponent to its coefficient, so {0: 1} is 1 and {1: 1} is p. One integer can pack the exponents
# of many variables side by side.
Polynomial: TypeAlias = dict[int, int]
# The time is proportional to the nodes of a decision diagram times the bits of its packed polynomial.
_MOST_BIT_STEPS = 2e12


class Polynomials:
    """The ring of polynomials. It raises `refusal` past `most_terms` terms, or after `allowance` steps of work."""

    def __init__(self, most_terms: int, allowance: int, refusal: LimitError) -> None:
        self.most_terms = most_terms
        self.allowance = allowance
        self.refusal = refusal

    def _spend(self, steps: int, terms: int = 0) -> None:
        """Count some steps of work, and refuse if those or this number of terms are past their limits."""
        self.allowance -= steps
        if self.allowance < 0 or terms > self.most_terms:
            raise self.refusal

    def total(self, terms: Sequence[tuple[int, Polynomial]]) -> Polynomial:
        result: Polynomial = {}
        for factor, polynomial in terms:
            self._spend(len(polynomial))
            for exponent, coefficient in polynomial.items():
                result[exponent] = result.get(exponent, 0) + factor * coefficient
        return self._tidied(result)

    def product(self, factors: Sequence[Polynomial]) -> Polynomial:
        result = {0: 1}
        for factor in sorted(factors, key=len):
            # Long exponents cost more to add.
            self._spend(len(result) * len(factor) * (1 + max(factor, default=0).bit_length() // 2000))
            old = result
            result = {}
            for other_exponent, other in factor.items():
                for exponent, coefficient in old.items():
                    result[exponent + other_exponent] = result.get(exponent + other_exponent, 0) + coefficient * other
                self._spend(0, len(result) // 4)  # leniently, since terms may yet cancel
            result = self._tidied(result)
        return result

    def _tidied(self, polynomial: Polynomial) -> Polynomial:
        """Return the polynomial without its zero terms."""
        result = {exponent: coefficient for exponent, coefficient in polynomial.items() if coefficient}
        self._spend(0, len(result))
        return result

    def reused(self, value: Polynomial) -> Polynomial:
        """Return the value as it is. A `Ring` may give a name to a value that recurs, but a polynomial needs none."""
        return value

    named = reused


def any_k_alike(ring: Ring[V], unit: V, k: int, n: int) -> V:
    """Return the reliability of "at least k of n" independent units, which all have the reliability `unit`."""
    if n == 1:
        return unit
    power = ring.product([unit] * k)
    terms = []
    for j, coefficient in vote_coefficients(k, n).items():
        terms.append((coefficient * math.comb(n, j), power))
        power = ring.product([power, unit]) if j < n else power
    return ring.total(terms)


def expand(structure: Structure, ring: Polynomials, leaves: Sequence[Polynomial], *, one_p: bool = False) -> Polynomial:
    """Return the structure's polynomial, given each block's. `one_p` says that they are all in a single variable."""

    def combine(gate: Gate, parts: list[Polynomial]) -> Polynomial:
        if isinstance(gate, Vote) and all(part == parts[0] for part in parts):
            return any_k_alike(ring, parts[0], gate.k, gate.n)
        # `gate.terms` are those of inclusion-exclusion. A core without them has only its decision diagram.
        if one_p and isinstance(gate, DecisionGate) and gate.terms is None:
            return _in_one_variable(gate.diagram, parts)
        return gate.closed_form(ring, parts)

    return structure.fold(leaves, combine) if leaves else {0: 1}


def in_one_p(structure: Structure, groups: Sequence[tuple[int, int]]) -> list[int]:
    """Return the coefficients from p^0 up, if every unit has the reliability p.

    `groups` gives each block's (copies, needed).
    """
    refusal = LimitError(
        f"the polynomial in p is limited to {limits.POLYNOMIAL_DEGREE:,} units, and to work of that size",
        "Use the nested formula, or 'rbd solve' for a number.",
    )
    if sum(copies for copies, _ in groups) > limits.POLYNOMIAL_DEGREE:
        raise refusal
    ring = Polynomials(limits.POLYNOMIAL_DEGREE + 1, 2 * limits.POLYNOMIAL_DEGREE**2, refusal)
    p = {1: 1}
    blocks = [any_k_alike(ring, p, needed, copies) for copies, needed in groups]
    polynomial = expand(structure, ring, blocks, one_p=True)
    return [polynomial.get(power, 0) for power in range(max(polynomial) + 1)]


def _in_one_variable(diagram: DecisionDiagram, parts: list[Polynomial]) -> Polynomial:
    """Return a decision diagram's polynomial, given those of its parts, which are all in one variable p."""
    degree = sum(map(max, parts))
    # No coefficient can exceed `bound`. At each part P, the step P*f(1) + (1 - P)*f(0) multiplies the sum of the
    # coefficients' absolute values by at most 2|P| + 1, where |P| is that sum for P.
    bound = math.prod(2 * sum(map(abs, part.values())) + 1 for part in parts)
    bits = 8 * (bound.bit_length() // 8 + 1)  # whole bytes for each coefficient, with room for its sign
    memory = 4 * diagram.width * degree * bits // 8  # a few arrays as wide as a level, of one big integer for each node
    if memory > memory_allowed() or diagram.size * degree * bits > _MOST_BIT_STEPS:
        raise LimitError(
            f"the exact polynomial of a core of {len(parts):,} blocks and {diagram.size:,} nodes is past the budget",
            "Use 'rbd solve' for a number.",
        )
    if worth_compiling(diagram.size * degree):
        from .polynomial_kernels import LARGEST_PART, coefficients_by_residues

        if all(sum(map(abs, part.values())) < LARGEST_PART for part in parts):
            dense = [np.array([part.get(power, 0) for power in range(max(part) + 1)], float) for part in parts]
            return {power: c for power, c in enumerate(coefficients_by_residues(diagram, dense, bound)) if c}
    return _by_substitution(diagram, parts, degree, bits)


def _by_substitution(diagram: DecisionDiagram, parts: list[Polynomial], degree: int, bits: int) -> Polynomial:
    """Evaluate the diagram at p = 2^bits in big integers, and read the coefficients from the value's digits."""
    values = np.array([0, 1], object)
    for done, (variable, low, high) in enumerate(reversed(diagram.levels)):
        report_progress(f"polynomial: block {done + 1:,} of {len(parts):,}")
        gain = values[high] - values[low]
        values = values[low]
        for exponent, coefficient in parts[variable].items():
            values += (gain if coefficient == 1 else gain * coefficient) << (bits * exponent)
    size = bits // 8
    half = 1 << (bits - 1)
    # Coefficients may be negative. Adding half the base to every digit keeps them from borrowing from each other.
    offset = int.from_bytes(half.to_bytes(size, "little") * (degree + 1), "little")
    digits = (values[diagram.root] + offset).to_bytes(size * (degree + 1), "little")
    coefficients = (int.from_bytes(digits[i : i + size], "little") - half for i in range(0, len(digits), size))
    return {power: coefficient for power, coefficient in enumerate(coefficients) if coefficient}
