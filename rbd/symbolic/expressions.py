"""The ring of sympy expressions, which measures them and names their parts."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import LimitError
from ..model.blocks import Block

READABLE_DEPTH, INLINE_DEPTH = 30, 120  # sympy and Python's own parser recurse on nesting
LONGEST_RUN = 250  # operands of one sum or product, for the same reason


class Term(NamedTuple):
    expression: Any
    size: int = 1  # symbols, written out in full
    depth: int = 0


class Expressions:
    """The ring of sympy expressions. A dry run only measures; with `naming`, reused and deep values get names."""

    def __init__(self) -> None:
        self.definitions: list[tuple[Any, Any]] = []
        self.naming = self.dry_run = self.inline = False
        self.canonical = True
        self.operands = 0

    def total(self, terms: Sequence[tuple[int, Term]]) -> Term:
        scaled = [term if factor == 1 else self._scaled(factor, term) for factor, term in terms]
        return self._joined("Add", scaled)

    def _scaled(self, factor: int, term: Term) -> Term:
        if self.dry_run:
            return term
        import sympy

        if self.canonical:
            return term._replace(expression=factor * term.expression)
        return term._replace(expression=sympy.Mul(factor, *sympy.Mul.make_args(term.expression), evaluate=False))

    def product(self, factors: Sequence[Term]) -> Term:
        return self._joined("Mul", factors)

    def power(self, base: Term, exponent: int) -> Term:
        return Term(None if self.dry_run else base.expression**exponent, base.size + 1, base.depth + 1)

    def _joined(self, operation: str, terms: Sequence[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        if self.naming and len(terms) > LONGEST_RUN:
            runs = (terms[first : first + LONGEST_RUN] for first in range(0, len(terms), LONGEST_RUN))
            return self._joined(operation, [self.reused(self._joined(operation, run)) for run in runs])
        self.operands += len(terms)
        expression = None
        if not self.dry_run:
            import sympy

            expression = getattr(sympy, operation)(*(term.expression for term in terms), evaluate=self.canonical)
        elif self.operands > limits.FORMULA_SIZE:
            raise formula_too_large()
        size = min(sum(term.size for term in terms), 10 * limits.FORMULA_SIZE)
        joined = Term(expression, size, 1 + max((term.depth for term in terms), default=0))
        return self.reused(joined) if joined.depth > READABLE_DEPTH else joined

    def reused(self, value: Term) -> Term:
        return self.named(value) if self.naming else value

    def named(self, value: Term) -> Term:
        if self.inline or value.size <= 1:
            return value
        if self.dry_run:
            return Term(None)
        import sympy

        self.definitions.append((name := sympy.Symbol(f"S_{len(self.definitions) + 1}"), value.expression))
        return Term(name)


def formula_too_large() -> LimitError:
    return LimitError(
        f"the formula would have more than {limits.FORMULA_SIZE:,} operands",
        "Use --identical for the polynomial in one p, or 'rbd solve' for a number.",
    )


def group_form(ring: Expressions, unit: Term, block: Block) -> Term:
    """The binomial sum of a block's copies, over whichever side has fewer terms."""
    n, k, one = block.copies, block.needed, ring.product([])
    if n == 1:
        return unit
    if 1 < k < n and n > limits.POLYNOMIAL_DEGREE:
        raise LimitError(f"a formula for k of n copies is limited to {limits.POLYNOMIAL_DEGREE:,} copies")
    works = ring.reused(unit)
    fails = ring.total([(1, one), (-1, works)])

    def exactly(j: int) -> Term:
        return ring.product([ring.power(base, power) for base, power in ((works, j), (fails, n - j)) if power])

    if n - k < k:
        return ring.total([(math.comb(n, j), exactly(j)) for j in range(k, n + 1)])
    return ring.total([(1, one), *((-math.comb(n, j), exactly(j)) for j in range(k))])
