"""Closed forms of the reliability: nested, expanded, in one p, or in time."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import LimitError, blaming
from ..model.blocks import Block
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.core_gates import AUTO
from ..structure.folds import polynomials
from ..structure.tree import Structure
from .dependence import lone_spares
from .leaves import Leaves
from .symbols import block_symbols

_READABLE_DEPTH, _INLINE_DEPTH = 30, 120  # sympy and Python's own parser recurse on nesting
_LONGEST_RUN = 250  # operands of one sum or product, for the same reason
# Subexpressions get names once the formula in full is longer than this, and than this many symbols for each block.
_READABLE_SIZE, _SIZE_PER_BLOCK = 300, 8
_CANONICAL_SIZE = 20_000


class ClosedForm(NamedTuple):
    expression: Any
    definitions: tuple[tuple[Any, Any], ...]
    symbols: dict[str, Any]
    coefficients: tuple[int, ...] | None = None


def closed_form(
    model: Model,
    *,
    expand: bool = False,
    of_time: bool = False,
    method: str = AUTO,
    inline: bool = False,
    stem: str = "P",
    blocks: Mapping[str, Block] | None = None,
) -> ClosedForm:
    """With `inline` it is one expression, without definitions. `blocks` stand in for the model's own."""
    structure = structure_of(model, method)
    used = [(blocks or model.blocks)[name] for name in structure.blocks]
    lone_spares(model, structure, "a formula")
    with blaming(model.file):
        all_symbols = block_symbols(model.blocks, stem)
        symbols = {name: all_symbols[name] for name in structure.blocks}
        units = _units_in_time(model, structure) if of_time else list(symbols.values())
        ring = Expressions()
        expression = _expanded(structure, used, units) if expand else _nested(structure, used, units, ring, inline)
    return ClosedForm(expression, tuple(ring.definitions), {} if of_time else symbols)


def polynomial_form(model: Model, method: str = AUTO) -> ClosedForm:
    """With one reliability, p, for every block."""
    import sympy

    p, found = sympy.Symbol("p"), coefficients(model, method)
    expression = sympy.Add(*(c * p**power for power, c in enumerate(found) if c))
    return ClosedForm(expression, (), dict.fromkeys(structure_of(model, method).blocks, p), tuple(found))


def coefficients(model: Model, method: str = AUTO) -> list[int]:
    structure = structure_of(model, method)
    groups = [(model.blocks[name].needed, model.blocks[name].copies) for name in structure.blocks]
    with blaming(model.file):
        return polynomials.in_one_p(structure, groups)


def _units_in_time(model: Model, structure: Structure) -> list[Any]:
    import sympy

    leaves, t = Leaves(model, structure.blocks), sympy.Symbol("t")
    leaves.refuse_dependence("R(t) in closed form")
    laws, forms = leaves.laws, {}
    for name, row in zip(leaves.names, leaves.rows):
        if row not in forms:
            with blaming(block=name):
                forms[row] = laws[row].symbolic(t)
    return [forms[row] for row in leaves.rows]


class Term(NamedTuple):
    expression: Any
    size: int = 1  # written out in full
    depth: int = 0


class Expressions:
    """The ring of sympy expressions. A dry run only measures; with `naming`, reused and deep values get names."""

    def __init__(self) -> None:
        self.definitions: list[tuple[Any, Any]] = []
        self.naming = self.dry_run = False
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
        if self.naming and len(terms) > _LONGEST_RUN:
            runs = (terms[first : first + _LONGEST_RUN] for first in range(0, len(terms), _LONGEST_RUN))
            return self._joined(operation, [self.reused(self._joined(operation, run)) for run in runs])
        self.operands += len(terms)
        expression = None
        if not self.dry_run:
            import sympy

            expression = getattr(sympy, operation)(*(term.expression for term in terms), evaluate=self.canonical)
        elif self.operands > limits.FORMULA_SIZE:
            raise _too_large()
        size = min(sum(term.size for term in terms), 10 * limits.FORMULA_SIZE)
        joined = Term(expression, size or 1, 1 + max((term.depth for term in terms), default=0))
        return self.reused(joined) if joined.depth > _READABLE_DEPTH else joined

    def reused(self, value: Term) -> Term:
        if not self.naming or value.size == 1:
            return value
        import sympy

        self.definitions.append((name := sympy.Symbol(f"S_{len(self.definitions) + 1}"), value.expression))
        return Term(name)


def _too_large() -> LimitError:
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


def _nested(structure: Structure, blocks: list[Block], units: list[Any], ring: Expressions, inline: bool) -> Any:
    def build(ring: Expressions) -> Term:
        leaves = [group_form(ring, Term(unit), block) for unit, block in zip(units, blocks)]
        return structure.fold(leaves, lambda gate, parts: gate.closed_form(ring, parts)) if leaves else ring.product([])

    if any(core.terms is None and core.diagram.size > limits.FORMULA_SIZE for core in structure.cores):
        raise _too_large()
    trial = Expressions()
    trial.dry_run = True
    whole = build(trial)
    if inline and (whole.size > limits.FORMULA_SIZE or whole.depth > _INLINE_DEPTH):
        raise LimitError(
            "as one expression, the formula would be too large or too deep for sympy",
            "Use rbd.formula(system), which names its subexpressions.",
        )
    long_run = any(len(module.parts) > 2 * _LONGEST_RUN for module in structure.modules)
    ring.naming = not inline and (
        long_run or whole.size > max(_READABLE_SIZE, _SIZE_PER_BLOCK * len(units)) or whole.depth > _READABLE_DEPTH
    )
    # Sorting and merging operands is most of sympy's cost, and nobody compares formulas this large by eye.
    ring.canonical = trial.operands < _CANONICAL_SIZE
    return build(ring).expression


def _expanded(structure: Structure, blocks: list[Block], units: list[Any]) -> Any:
    import sympy

    refusal = LimitError(
        f"an expanded formula is limited to {limits.EXPANDED_TERMS:,} terms, {limits.FORMULA_SIZE:,} operands "
        f"and {limits.POLYNOMIAL_DEGREE:,} units",
        "Leave out --expand for the nested form, or use --identical for the polynomial in one p.",
    )
    most: dict[Any, int] = {}  # each distinct unit's highest power
    for unit, block in zip(units, blocks):
        most[unit] = most.get(unit, 0) + block.copies
    if sum(most.values()) > limits.POLYNOMIAL_DEGREE:
        raise refusal
    shifts = dict(zip(most, accumulate((power.bit_length() for power in most.values()), initial=0)))
    ring = polynomials.Polynomials(limits.EXPANDED_TERMS, limits.TERM_PRODUCTS, refusal)
    leaves = [polynomials.any_k_alike(ring, {1 << shifts[u]: 1}, b.needed, b.copies) for u, b in zip(units, blocks)]
    terms = polynomials.expand(structure, ring, leaves)
    if sum(exponents.bit_count() for exponents in terms) > limits.FORMULA_SIZE:
        raise refusal
    fields = [(unit, shifts[unit], (1 << power.bit_length()) - 1) for unit, power in most.items()]
    return sympy.Add(
        *(
            sympy.Mul(
                count, *(unit ** (packed >> shift & mask) for unit, shift, mask in fields if packed >> shift & mask)
            )
            for packed, count in terms.items()
        )
    )
