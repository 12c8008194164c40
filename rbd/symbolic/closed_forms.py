"""Build closed forms of the reliability: nested, expanded, as a polynomial in one p, or as a function of time.

The nested form follows the tree of modules. Each gate writes its formula in those of its parts, so that a and b in
parallel, in series with c, give (1 - (1 - P_a)*(1 - P_b))*P_c. A core may be shortened by pivoting on a part x: R =
P_x*R(x works) + (1 - P_x)*R(x has failed). The expanded form multiplies everything out, in polynomials whose exponents
are packed into integers, and is turned into sympy only at the end.

A module joins some blocks or smaller modules, its parts, by a rule that is called its gate. A core is a module, such as
a bridge, that does not reduce to series, parallel and votes. A unit is one copy of a block, and a list `units` holds
the reliability of one unit of each block. A `ring` is the object that adds and multiplies: sympy expressions for the
nested form, and polynomials for the expanded one.
"""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import blaming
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
from .expansion import Expansion
from .expressions import LONGEST_RUN, Expressions, Term, formula_too_large, group_form, readable
from .symbols import block_symbols

_READ_WHOLE = 100  # blocks; the longer a formula is beyond this, the less is spent on shortening it
_LONGEST_REPEATED = 3  # a core's part of up to this many symbols is written out each time, and gets no name


class ClosedForm(NamedTuple):
    """A formula for the system, with the definitions and symbols that it uses."""

    expression: Any  # in sympy
    definitions: tuple[tuple[Any, Any], ...]  # pairs of a symbol and the subexpression that it names
    symbols: dict[str, Any]  # each block's symbol; empty if the formula is not in blocks' symbols
    coefficients: tuple[int, ...] | None = None  # from p^0 upwards, for a polynomial in one p
    units: Sequence[Any] = ()  # for each of the structure's blocks, the expression that stands for one of its units
    whole_groups: Container[str] = ()  # the blocks whose symbol stands for all their copies together
    phase_symbols: Mapping[str, Mapping[str, Any]] | None = None  # for a mission, by block and then by phase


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
    """Return the formula for the system's reliability.

    With `inline` it is one expression, without definitions. `stem` is the letter of the blocks' symbols. `blocks` are
    used in place of the model's own, for their numbers of copies.
    """
    if model.phases:
        return _mission_form(model, method, expand=expand, of_time=of_time, inline=inline)
    structure = structure_of(model, method)
    used = [(blocks or model.blocks)[name] for name in structure.blocks]
    # This refuses any spare that cannot stand in a formula as an independent block.
    lone_spares(model, structure, "a formula")
    BlockRows(model, structure.blocks).refuse_turns("a formula")
    with blaming(model.file):
        all_symbols = block_symbols(model.blocks, stem)
        symbols = {name: all_symbols[name] for name in structure.blocks}
        units = _units_in_time(model, structure) if of_time else list(symbols.values())
        ring = Expressions()
        if expand:
            expression = _expanded(structure, used, units)
        else:
            expression = _nested(structure, used, units, ring, inline=inline, short=method != PATHS)
    return ClosedForm(expression, tuple(ring.definitions), {} if of_time else symbols, units=units)


def _mission_form(model: Model, method: str, *, expand: bool, of_time: bool, inline: bool) -> ClosedForm:
    """Return the formula for the reliability of a whole mission in phases."""
    from .mission_forms import MissionForms

    if of_time:
        model.refuse_phases(
            "R(t) in closed form", "Leave out --of-time for the whole mission; 'rbd plot' shows R(t) with its steps."
        )
    forms = MissionForms(model, method)
    ring = Expressions()
    expression = forms.expanded() if expand else forms.nested(ring, inline=inline)
    return ClosedForm(expression, tuple(ring.definitions), {}, phase_symbols=forms.symbols())


def polynomial_form(model: Model, method: str = AUTO) -> ClosedForm:
    """Return the formula for the system's reliability when every block has the same reliability, p."""
    import sympy

    p = sympy.Symbol("p")
    found = coefficients(model, method)
    expression = sympy.Add(*(c * p**power for power, c in enumerate(found) if c))
    blocks = structure_of(model, method).blocks
    return ClosedForm(expression, (), dict.fromkeys(blocks, p), tuple(found), [p] * len(blocks))


def coefficients(model: Model, method: str = AUTO) -> list[int]:
    """Return the coefficients of the reliability polynomial in one p, from p^0 upwards."""
    model.refuse_phases("a polynomial in one p", "Leave out --identical for a symbol for each block and phase.")
    structure = structure_of(model, method)
    groups = [(model.blocks[name].copies, model.blocks[name].needed) for name in structure.blocks]
    with blaming(model.file):
        return polynomials.in_one_p(structure, groups)


def _units_in_time(model: Model, structure: Structure) -> list[Any]:
    """Return the reliability of one unit of each of the structure's blocks, as an expression in t."""
    import sympy

    t = sympy.Symbol("t")
    block_rows = BlockRows(model, structure.blocks)
    block_rows.refuse_dependence("R(t) in closed form")
    block_rows.refuse_renewals("R(t) in closed form")
    laws = block_rows.laws
    forms = {}  # blocks with the same data share a row
    for name, row in zip(block_rows.names, block_rows.rows):
        if row not in forms:
            with blaming(block=name):
                forms[row] = laws[row].symbolic(t)
    return [forms[row] for row in block_rows.rows]


def _nested(
    structure: Structure, blocks: list[Block], units: list[Any], ring: Expressions, *, inline: bool, short: bool
) -> Any:
    """Return the nested formula, and leave its definitions in `ring`. With `short`, cores are shortened by pivoting."""
    effort = min(1, _READ_WHOLE / (len(units) or 1)) ** 2
    pivots = Pivots(effort) if short else None

    def build(ring: Expressions) -> Term:
        leaves = [group_form(ring, Term(unit), block) for unit, block in zip(units, blocks)]
        return structure.fold(leaves, partial(_gate_form, ring, pivots)) if leaves else ring.product([])

    # A core without inclusion-exclusion terms is written from its decision diagram, so that must not be too large.
    if any(core.terms is None and core.diagram.size > limits.FORMULA_SIZE for core in structure.cores):
        raise formula_too_large()
    has_long_run = any(len(module.parts) > 2 * LONGEST_RUN for module in structure.modules)
    return readable(build, ring, len(units), inline=inline, has_long_run=has_long_run)


def _gate_form(ring: Expressions, pivots: Pivots | None, gate: Gate, parts: list[Term]) -> Term:
    """Return a gate's formula in its parts. A long part that pivoting would repeat gets a name."""
    form = shorter_form(pivots, gate, parts) if pivots and isinstance(gate, DecisionGate) else None
    if not form:
        return gate.closed_form(ring, parts)
    counts = Counter(_parts_written(form))
    named = [
        ring.named(part) if counts[i] > 1 and part.size > _LONGEST_REPEATED else part for i, part in enumerate(parts)
    ]
    return written_out(form, ring, named)


def _parts_written(form: Form) -> Iterator[int]:
    """Yield a part's index once for each time that the part is written in the form."""
    if form.kind == PART:
        yield form.inner[0]
        return
    for inner in form.inner:
        yield from _parts_written(inner)
    if form.kind == PIVOT:  # the pivot is written twice, as P and in 1 - P
        yield from _parts_written(form.inner[0])


def shorter_form(pivots: Pivots, gate: DecisionGate, parts: Sequence[Term]) -> Form | None:
    """Return the form that pivoting gives for a gate, or None if it finds none shorter than the gate's own."""
    sizes = tuple(part.size if part.size <= _LONGEST_REPEATED else 1 for part in parts)  # a long part gets a name
    form = pivots.form_of(gate, sizes)
    if form is None:
        return None
    if gate.terms is not None:
        return form if form.size < sum(sizes[i] for term in gate.terms for i in members(term)) else None
    return form if form.size < 4 * gate.reduced.size else None  # each decision is two branches of two symbols


def _expanded(structure: Structure, blocks: list[Block], units: list[Any]) -> Any:
    """Return the formula as a sum of products."""
    most: dict[Any, int] = {}  # each distinct unit's highest power
    for unit, block in zip(units, blocks):
        most[unit] = most.get(unit, 0) + block.copies
    hint = "Leave out --expand for the nested form, or use --identical for the polynomial in one p."
    expansion = Expansion(most, sum(most.values()), hint)
    leaves = [
        polynomials.any_k_alike(expansion.ring, expansion.polynomial(unit), block.needed, block.copies)
        for unit, block in zip(units, blocks)
    ]
    return expansion.expression(polynomials.expand(structure, expansion.ring, leaves))
