"""Multiply a formula out into a sum of products.

A product of powers is kept as one integer, in which each variable has a field of bits for its exponent. Multiplying two
products is then adding two integers. The result is turned into sympy only at the end.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from ..base import limits
from ..base.errors import LimitError
from ..structure.folds.polynomials import Polynomial, Polynomials


class Expansion:
    """A ring of polynomials in some sympy expressions, its variables."""

    def __init__(self, highest_powers: Mapping[Any, int], units: int, hint: str) -> None:
        """Refuse with the `hint` if the system has too many `units`, or later if the formula grows too large."""
        self._refusal = LimitError(
            f"an expanded formula is limited to {limits.EXPANDED_TERMS:,} terms, {limits.FORMULA_SIZE:,} operands "
            f"and {limits.POLYNOMIAL_DEGREE:,} units",
            hint,
        )
        if units > limits.POLYNOMIAL_DEGREE:
            raise self._refusal
        self._widths = {variable: power.bit_length() for variable, power in highest_powers.items()}
        self._shifts = dict(zip(self._widths, accumulate(self._widths.values(), initial=0)))
        self.ring = Polynomials(limits.EXPANDED_TERMS, limits.TERM_PRODUCTS, self._refusal)

    def polynomial(self, variable: Any) -> Polynomial:
        """Return a variable alone, which is its first power with the coefficient 1."""
        return {1 << self._shifts[variable]: 1}

    def expression(self, terms: Polynomial) -> Any:
        """Return a polynomial as a sympy expression."""
        import sympy

        if sum(exponents.bit_count() for exponents in terms) > limits.FORMULA_SIZE:
            raise self._refusal
        fields = [(variable, self._shifts[variable], (1 << width) - 1) for variable, width in self._widths.items()]

        def product(packed: int, coefficient: int) -> Any:
            powers = (base ** (packed >> shift & mask) for base, shift, mask in fields if packed >> shift & mask)
            return sympy.Mul(coefficient, *powers)

        return sympy.Add(*(product(packed, coefficient) for packed, coefficient in terms.items()))
