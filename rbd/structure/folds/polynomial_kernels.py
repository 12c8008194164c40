"""Find a large decision diagram's polynomial in one variable, under numba.

The coefficients can have hundreds of digits, and numba has no big integers. So the polynomial is computed several
times, modulo numbers that share no factor. The residues are whole numbers held in floats, which the processor works on
many at a time. The Chinese remainder theorem then puts the coefficients together again (von zur Gathen and Gerhard,
Modern Computer Algebra, chapter 5).
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...base.jit import compiled
from ...base.numerics import Array
from ...base.runtime import report_progress, usable_cores
from ..decision.bdd import DecisionDiagram
from ..decision.levels import WORKS

MODULUS_BITS = 40
LARGEST_PART = 1 << 52 - MODULUS_BITS - 1  # for the sum of a part's coefficients, so that no float is ever rounded


@compiled
def _lift(low: Array, high: Array, part: Array, below: Array, above: Array, degree: int, modulus: float) -> None:
    """Each node becomes low + part*(high - low). Below, the polynomials have this degree."""
    for node in range(len(low)):
        down, up, here = below[low[node]], below[high[node]], above[node]
        for power in range(degree + 1):
            here[power] = down[power]
        here[degree + 1 : degree + len(part)] = 0
        for shift in range(len(part) * (low[node] != high[node])):
            if part[shift]:
                shifted = here[shift:]
                for power in range(degree + 1):
                    shifted[power] += part[shift] * (up[power] - down[power])
        for power in range(degree + len(part)):
            here[power] -= modulus * np.rint(here[power] * (1 / modulus))


def coefficients_by_residues(diagram: DecisionDiagram, parts: list[Array], bound: int) -> list[int]:
    """`parts` are each variable's coefficients, and `bound` is above the size of any in the result."""
    moduli, candidate = list[int](), 1 << MODULUS_BITS
    while math.prod(moduli) <= 2 * bound:
        candidate -= 1
        moduli += [candidate] * (math.gcd(candidate, math.prod(moduli)) == 1)

    def residues(modulus: int) -> list[int]:
        below, above = np.zeros((2, diagram.width, sum(len(part) - 1 for part in parts) + 1))
        below[WORKS, 0], degree = 1, 0
        for variable, low, high in reversed(diagram.levels):
            _lift(low, high, parts[variable], below, above, degree, float(modulus))
            below, above, degree = above, below, degree + len(parts[variable]) - 1
        return [*map(int, below[diagram.root])]

    found, whole = list[list[int]](), math.prod(moduli)
    with ThreadPoolExecutor(threads := min(2, usable_cores())) as pool:
        for first in range(0, len(moduli), threads):
            report_progress(f"polynomial: modulus {first + 1} of {len(moduli)}")
            found += pool.map(residues, moduli[first : first + threads])
    weights = [whole // modulus * pow(whole // modulus, -1, modulus) for modulus in moduli]
    return [(sum(r * w for r, w in zip(column, weights)) + whole // 2) % whole - whole // 2 for column in zip(*found)]
