"""Solve n linear equations in n + 1 unknowns, whose coefficients are polynomials and whose right sides are 0.

The solution is fixed only up to a factor, so what is asked for is the ratio of two weighted sums of the unknowns. By
Cramer's rule, each sum is the determinant of the equations with its weights as a last row. There are two ways to find
these determinants without fractions.

Expansion builds them up from minors, one row at a time. It multiplies a long polynomial only by a coefficient, which is
short, so it suits many symbols. But the minors grow exponentially in number unless the matrix is small or narrow.

Bareiss's elimination takes few steps, but multiplies and divides long polynomials by each other. It suits many
equations in few symbols.
"""

import math
from collections import Counter
from typing import Any

Row = dict[int, Any]  # the entries that are not 0, by column, as polynomials of one sympy ring over the integers

# Work is counted in products of two terms, of which a million take about half a second.
_STEP_COST = 30  # the fixed cost of one product of polynomials
_LONG_BITS = 700  # a product of two coefficients of this length takes as long as the rest of a term's work
_MOST_EXPANSION = 1_000_000
_MOST_ELIMINATION = 6_000_000


class TooMuchAlgebra(Exception):
    """The polynomials are too long for the equations to be solved in a few seconds."""


class _Budget:
    """The work that a method may still do."""

    def __init__(self, work: int) -> None:
        self.left = work

    def product(self, first: Any, second: Any) -> Any:
        self._spend(first, second)
        return first * second

    def quotient(self, dividend: Any, divisor: Any) -> Any:
        """Return the result of a division that leaves no remainder."""
        quotient = dividend.exquo(divisor)
        self._spend(quotient, divisor)
        return quotient

    def _spend(self, first: Any, second: Any) -> None:
        """Count the work of multiplying two polynomials. Any one coefficient shows about how long they all are."""
        bits = math.prod(int(next(iter(factor.values()), 0)).bit_length() for factor in (first, second))
        self.left -= len(first) * len(second) * (1 + bits // _LONG_BITS**2) + _STEP_COST
        if self.left < 0:
            raise TooMuchAlgebra


def weighted_sums(equations: list[Row], weights: list[Row], ring: Any) -> list[Any]:
    """Return a sum of the unknowns for each row of weights. All are 0 if the equations are not independent."""
    try:
        return by_expansion(equations, weights, ring)
    except TooMuchAlgebra:
        return by_elimination(equations, weights, ring)


def by_expansion(equations: list[Row], weights: list[Row], ring: Any) -> list[Any]:
    """Return the `weighted_sums` from the minors of ever more rows."""
    budget = _Budget(_MOST_EXPANSION)
    all_columns = (1 << (len(equations) + 1)) - 1

    def extended(minors: dict[int, Any], row: Row, finished: int) -> dict[int, Any]:
        """Return the minors with one more row. No later equation has an entry in the `finished` columns."""
        larger: dict[int, Any] = {}
        for used, minor in minors.items():
            for column, coefficient in row.items():
                grown = used | (1 << column)
                # The weights can make up for only one column that the equations have passed over.
                if grown == used or (finished & ~grown).bit_count() > 1:
                    continue
                swaps = (used >> column).bit_count()
                term = budget.product(minor, -coefficient if swaps % 2 else coefficient)
                larger[grown] = larger[grown] + term if grown in larger else term
        return {used: minor for used, minor in larger.items() if minor}

    minors = {0: ring.one}  # by the bit mask of their columns
    for number, row in enumerate(equations):
        later = {column for later_row in equations[number + 1 :] for column in later_row}
        minors = extended(minors, row, all_columns - sum(1 << column for column in later))
    return [extended(minors, row, all_columns).get(all_columns, ring.zero) for row in weights]


def by_elimination(equations: list[Row], weights: list[Row], ring: Any) -> list[Any]:
    """Return the `weighted_sums` by eliminating one unknown with each equation, which leaves a single unknown.

    Bareiss's rule multiplies every row by the new pivot and divides it by the one before. For a row that lacks the
    unknown, those factors cancel from step to step. So it is left alone, and remembers the last pivot that it met.
    """
    budget = _Budget(_MOST_ELIMINATION)
    rows = dict(enumerate([*equations, *weights]))
    last_met = dict.fromkeys(rows, ring.one)
    pivot = ring.one

    def taken_out(number: int) -> Row:
        """Remove a row, and return it with the factors that it has missed."""
        row = rows.pop(number)
        if last_met[number] is pivot:
            return row
        return {at: budget.quotient(budget.product(entry, pivot), last_met[number]) for at, entry in row.items()}

    for _ in equations:
        unused = {number: row for number, row in rows.items() if number < len(equations)}
        if not all(unused.values()):
            return [ring.zero] * len(weights)
        chosen, column = _best_pivot(unused)
        pivot_row = taken_out(chosen)
        pivot = pivot_row.pop(column)
        for number, row in rows.items():
            if column not in row:
                continue
            combined = {at: budget.product(entry, pivot) for at, entry in row.items() if at != column}
            for at, entry in pivot_row.items():
                combined[at] = combined.get(at, ring.zero) - budget.product(entry, row[column])
            rows[number] = {at: budget.quotient(entry, last_met[number]) for at, entry in combined.items() if entry}
            last_met[number] = pivot
    return [sum(taken_out(number).values(), ring.zero) for number in list(rows)]


def _best_pivot(rows: dict[int, Row]) -> tuple[int, int]:
    """Return the row and column of a short entry whose elimination changes few others (Markowitz's rule)."""
    in_column = Counter(column for row in rows.values() for column in row)
    choices = (
        (len(entry) * len(row) * in_column[column], number, column)
        for number, row in rows.items()
        for column, entry in row.items()
    )
    return min(choices)[1:]
