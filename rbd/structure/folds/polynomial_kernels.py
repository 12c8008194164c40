"""Find a large decision diagram's polynomial in one variable, under numba.

The coefficients can have hundreds of digits, and numba has no big integers. So the polynomial is computed several
times, modulo numbers that share no factor. The residues are whole numbers held in floats, which the processor works on
many at a time. The Chinese remainder theorem then puts the coefficients together again (von zur Gathen and Gerhard,
Modern Computer Algebra, chapter 5).

Each level of the diagram asks about one part, which has a polynomial of its own. The size of a coefficient is its
absolute value.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...base.jit import compiled
from ...base.numerics import Array
from ...base.runtime import report_progress, usable_cores
from ..decision.bdd import DecisionDiagram
from ..decision.levels import WORKS

# A float holds whole numbers exactly up to 53 bits. Those bits are shared between a residue and its multiplier.
MODULUS_BITS = 40
LARGEST_PART = 1 << (52 - MODULUS_BITS - 1)  # the sizes of a part's coefficients must add up to less than this


@compiled
def _lift(low: Array, high: Array, part: Array, below: Array, above: Array, degree: int, modulus: float) -> None:
    """Fill `above` with one level's polynomials, low + part*(high - low), modulo `modulus`.

    `below` and `above` have a row for each node and a column for each power. The polynomials below have this `degree`.
    """
    for node in range(len(low)):
        down, up, here = below[low[node]], below[high[node]], above[node]
        for power in range(degree + 1):
            here[power] = down[power]
        here[degree + 1 : degree + len(part)] = 0
        # The range is empty for a node whose children are the same.
        for shift in range(len(part) * (low[node] != high[node])):
            if part[shift]:
                shifted = here[shift:]
                for power in range(degree + 1):
                    shifted[power] += part[shift] * (up[power] - down[power])
        for power in range(degree + len(part)):
            here[power] -= modulus * np.rint(here[power] * (1 / modulus))


def _from_residues(residues: list[list[int]], moduli: list[int]) -> list[int]:
    """Return the integers nearest zero that have these residues, which come as a row for each modulus."""
    whole = math.prod(moduli)
    half = whole // 2
    # Each weight is 1 modulo its own modulus, and 0 modulo the others.
    weights = [whole // modulus * pow(whole // modulus, -1, modulus) for modulus in moduli]
    totals = (sum(r * w for r, w in zip(column, weights)) for column in zip(*residues))
    return [(total + half) % whole - half for total in totals]


def coefficients_by_residues(diagram: DecisionDiagram, parts: list[Array], bound: int) -> list[int]:
    """Return the coefficients of the diagram's polynomial, from the constant up.

    `parts` has the coefficients of each variable's own polynomial. `bound` exceeds the size of every coefficient of the
    result.
    """
    moduli: list[int] = []
    candidate = 1 << MODULUS_BITS
    while math.prod(moduli) <= 2 * bound:
        candidate -= 1
        if math.gcd(candidate, math.prod(moduli)) == 1:
            moduli.append(candidate)

    def residues(modulus: int) -> list[int]:
        below, above = np.zeros((2, diagram.width, sum(len(part) - 1 for part in parts) + 1))
        below[WORKS, 0] = 1
        degree = 0
        for variable, low, high in reversed(diagram.levels):
            _lift(low, high, parts[variable], below, above, degree, float(modulus))
            below, above = above, below
            degree += len(parts[variable]) - 1
        return [*map(int, below[diagram.root])]

    found: list[list[int]] = []
    threads = min(2, usable_cores())
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(moduli), threads):
            report_progress(f"polynomial: modulus {first + 1} of {len(moduli)}")
            found += pool.map(residues, moduli[first : first + threads])
    return _from_residues(found, moduli)
