"""Closed forms of the reliability: nested, expanded, in one p, or in time."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import LimitError, blaming
from ..evaluation.block_rows import BlockRows
from ..evaluation.dependence import lone_spares
from ..model.blocks import Block
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.core_gates import AUTO, PATHS
from ..structure.folds import polynomials
from ..structure.folds.pivots import PART, PIVOT, Form, Pivots, written_out
from ..structure.gates import DecisionGate, Gate
from ..structure.paths.minimal_paths import members
from ..structure.tree import Structure
from .expressions import INLINE_DEPTH, LONGEST_RUN, READABLE_DEPTH, Expressions, Term, formula_too_large, group_form
from .symbols import block_symbols

# Subexpressions get names once the formula in full is longer than this, and than this many symbols for each block.
_READABLE_SIZE, _SIZE_PER_BLOCK = 300, 8
_CANONICAL_SIZE, _CANONICAL_INLINE = 2_000, 20_000  # operands; a program may go on to work with an inline formula
_READ_WHOLE = 100  # blocks; the longer a formula is beyond this, the less is spent on shortening it
_LONGEST_REPEATED = 3  # symbols in a part of a core that is written out each time, not named


class ClosedForm(NamedTuple):
    expression: Any
    definitions: tuple[tuple[Any, Any], ...]
    symbols: dict[str, Any]
    coefficients: tuple[int, ...] | None = None
    units: Sequence[Any] = ()  # what one unit of each of the structure's blocks stands as
    whole_groups: Container[str] = ()  # blocks with copies whose symbol is not for one unit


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
        expression = (
            _expanded(structure, used, units)
            if expand
            else _nested(structure, used, units, ring, inline=inline, short=method != PATHS)
        )
    return ClosedForm(expression, tuple(ring.definitions), {} if of_time else symbols, units=units)


def polynomial_form(model: Model, method: str = AUTO) -> ClosedForm:
    """With one reliability, p, for every block."""
    import sympy

    p, found = sympy.Symbol("p"), coefficients(model, method)
    expression = sympy.Add(*(c * p**power for power, c in enumerate(found) if c))
    blocks = structure_of(model, method).blocks
    return ClosedForm(expression, (), dict.fromkeys(blocks, p), tuple(found), [p] * len(blocks))


def coefficients(model: Model, method: str = AUTO) -> list[int]:
    structure = structure_of(model, method)
    groups = [(model.blocks[name].needed, model.blocks[name].copies) for name in structure.blocks]
    with blaming(model.file):
        return polynomials.in_one_p(structure, groups)


def _units_in_time(model: Model, structure: Structure) -> list[Any]:
    import sympy

    leaves, t = BlockRows(model, structure.blocks), sympy.Symbol("t")
    leaves.refuse_dependence("R(t) in closed form")
    laws, forms = leaves.laws, {}
    for name, row in zip(leaves.names, leaves.rows):
        if row not in forms:
            with blaming(block=name):
                forms[row] = laws[row].symbolic(t)
    return [forms[row] for row in leaves.rows]


def _nested(
    structure: Structure, blocks: list[Block], units: list[Any], ring: Expressions, *, inline: bool, short: bool
) -> Any:
    pivots = Pivots(min(1, _READ_WHOLE / (len(units) or 1)) ** 2) if short else None

    def build(ring: Expressions) -> Term:
        leaves = [group_form(ring, Term(unit), block) for unit, block in zip(units, blocks)]
        return structure.fold(leaves, partial(_gate_form, ring, pivots)) if leaves else ring.product([])

    if any(core.terms is None and core.diagram.size > limits.FORMULA_SIZE for core in structure.cores):
        raise formula_too_large()
    trial = Expressions()
    trial.dry_run, trial.inline, ring.inline = True, inline, inline
    whole = build(trial)
    if inline and (whole.size > limits.FORMULA_SIZE or whole.depth > INLINE_DEPTH):
        raise LimitError(
            "as one expression, the formula would be too large or too deep for sympy",
            "Use rbd.formula(system), which names its subexpressions.",
        )
    long_run = any(len(module.parts) > 2 * LONGEST_RUN for module in structure.modules)
    ring.naming = not inline and (
        long_run or whole.size > max(_READABLE_SIZE, _SIZE_PER_BLOCK * len(units)) or whole.depth > READABLE_DEPTH
    )
    # Sorting and merging operands is most of sympy's cost, and nobody compares formulas this large by eye.
    ring.canonical = trial.operands < (_CANONICAL_INLINE if inline else _CANONICAL_SIZE)
    return build(ring).expression


def _gate_form(ring: Expressions, pivots: Pivots | None, gate: Gate, parts: list[Term]) -> Term:
    if pivots and isinstance(gate, DecisionGate) and (form := shorter_form(pivots, gate, parts)):
        counts = Counter(_parts_written(form))
        named = [
            ring.named(part) if counts[i] > 1 and part.size > _LONGEST_REPEATED else part
            for i, part in enumerate(parts)
        ]
        return written_out(form, ring, named)
    return gate.closed_form(ring, parts)


def _parts_written(form: Form) -> Iterator[int]:
    if form.kind == PART:
        yield form.inner[0]
        return
    for inner in (*form.inner, *form.inner[:1] * (form.kind == PIVOT)):
        yield from _parts_written(inner)


def shorter_form(pivots: Pivots, gate: DecisionGate, parts: Sequence[Term]) -> Form | None:
    """The form by pivoting, unless the gate's own is as short."""
    sizes = tuple(part.size if part.size <= _LONGEST_REPEATED else 1 for part in parts)
    if (form := pivots.form_of(gate, sizes)) is None:
        return None
    if gate.terms is not None:
        return form if form.size < sum(sizes[i] for term in gate.terms for i in members(term)) else None
    return form if form.size < 4 * gate.reduced.size else None  # each decision is two branches of two symbols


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
