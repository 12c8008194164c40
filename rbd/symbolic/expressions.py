"""Build sympy expressions, while keeping track of their size and giving names to their parts.

A gate is a rule, such as series or parallel, that joins parts of the diagram. It writes its formula through a "ring":
an object with the operations `total` and `product`.

`Expressions` is the ring whose values are sympy expressions. It can replace a subexpression by a new symbol, S_1, S_2
and so on, which keeps a formula short when a value is used several times.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import LimitError
from ..model.blocks import Block

# sympy and Python's own parser recurse on nesting and on long runs of operands, so both are limited.
READABLE_DEPTH = 30  # a subexpression that is nested more deeply gets a name
INLINE_DEPTH = 120  # the deepest nesting of a formula that must be one expression
LONGEST_RUN = 250  # when `naming` is on, a longer sum or product is split into named runs of this many operands
# Subexpressions get names once the formula in full is longer than this, and than this many symbols for each block.
_READABLE_SIZE = 300
_SIZE_PER_BLOCK = 8
# sympy sorts and merges the operands of a formula only if it has fewer than this many.
_CANONICAL_SIZE = 2_000
_CANONICAL_INLINE = 20_000  # higher for a formula in one expression, since a program may go on to work with it
_SIZE_HINT = "Use --identical for the polynomial in one p, or 'rbd solve' for a number."


class Term(NamedTuple):
    """A sympy expression with its size and its depth of nesting. In a dry run the expression may be None."""

    expression: Any
    size: int = 1  # the number of symbols in it, when it is written out in full
    depth: int = 0


class Expressions:
    """The ring of sympy expressions.

    Attributes:
        definitions: The names given so far, as pairs of a symbol and the subexpression that it stands for.
        naming: Whether values that are reused or deeply nested get names.
        dry_run: Whether expressions are only measured, without calling sympy.
        inline: Whether names are forbidden, even where `named` asks for one.
        canonical: Whether sympy sorts and merges the operands of each sum and product.
        operands: The number of operands in all the sums and products so far.
        size_hint: The advice to give if those come to be too many.
    """

    def __init__(self) -> None:
        self.definitions: list[tuple[Any, Any]] = []
        self.naming = False
        self.dry_run = False
        self.inline = False
        self.canonical = True
        self.operands = 0
        self.size_hint = _SIZE_HINT

    def total(self, terms: Sequence[tuple[int, Term]]) -> Term:
        """Return the sum of the terms, each multiplied by its integer factor."""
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
        """Return the sum or the product of the terms. `operation` names sympy's class: "Add" or "Mul"."""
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
            raise formula_too_large(self.size_hint)
        size = min(sum(term.size for term in terms), 10 * limits.FORMULA_SIZE)
        joined = Term(expression, size, 1 + max((term.depth for term in terms), default=0))
        return self.reused(joined) if joined.depth > READABLE_DEPTH else joined

    def reused(self, value: Term) -> Term:
        """Return a value that is about to be used more than once, under a name if `naming` is on."""
        return self.named(value) if self.naming else value

    def named(self, value: Term) -> Term:
        """Return a new symbol that is defined as the value.

        The value itself is returned if it is a single symbol, or if `inline` is on.
        """
        if self.inline or value.size <= 1:
            return value
        if self.dry_run:
            return Term(None)
        import sympy

        name = sympy.Symbol(f"S_{len(self.definitions) + 1}")
        self.definitions.append((name, value.expression))
        return Term(name)


def readable(
    build: Callable[[Expressions], Term], ring: Expressions, blocks: int, *, inline: bool, has_long_run: bool
) -> Any:
    """Return the formula that `build` makes for so many blocks, and leave its definitions in `ring`.

    The formula is built twice. A dry run measures it without sympy, which decides whether subexpressions get names.
    """
    trial = Expressions()
    trial.dry_run = True
    trial.inline = inline
    trial.size_hint = ring.size_hint
    ring.inline = inline
    whole = build(trial)
    if inline and (whole.size > limits.FORMULA_SIZE or whole.depth > INLINE_DEPTH):
        raise LimitError(
            "as one expression, the formula would be too large or too deep for sympy",
            "Use rbd.formula(system), which names its subexpressions.",
        )
    ring.naming = not inline and (
        has_long_run or whole.size > max(_READABLE_SIZE, _SIZE_PER_BLOCK * blocks) or whole.depth > READABLE_DEPTH
    )
    # Sorting and merging operands is most of sympy's cost, and nobody compares formulas this large by eye.
    ring.canonical = trial.operands < (_CANONICAL_INLINE if inline else _CANONICAL_SIZE)
    return build(ring).expression


def formula_too_large(hint: str = _SIZE_HINT) -> LimitError:
    """Return the error for a formula that exceeds the limit on size."""
    return LimitError(f"the formula would have more than {limits.FORMULA_SIZE:,} operands", hint)


def group_form(ring: Expressions, unit: Term, block: Block) -> Term:
    """Return the probability that enough of a block's copies work, given `unit`, the reliability of one copy.

    This is a binomial sum. It runs over the working states, or is 1 less the failed states, whichever has fewer terms.
    """
    n = block.copies
    k = block.needed
    # The empty product is 1.
    one = ring.product([])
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
