"""`rbd formula`: the reliability or the availability in closed form. `symbolic/` builds the formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError, listed
from ..evaluation.dependence import dependence_notes, ignored_notes
from ..evaluation.model_notes import alike_notes, spare_symbol_notes
from ..markup.document import Part, Table
from ..markup.formulas import FormulaPrinter
from ..markup.result import ReadOnly, Result, remarks
from ..measures.availability import AVAILABILITY
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.notes import about, caution
from ..structure.core_gates import AUTO, PATHS
from ..symbolic.closed_forms import closed_form, polynomial_form
from ..symbolic.repair_formulas import availability_form
from ..symbolic.source_code import source_code
from ..symbolic.symbols import in_diagram_order, phase_label
from ..system import System, model_of


@dataclass(frozen=True)
class Formula(Result):
    """The closed form that `formula` returns.

    Attributes:
        expression: The system's reliability or availability, as a sympy expression.
        definitions: Pairs of a symbol and the subexpression that it names. Each comes before its first use.
        symbols: Each block's sympy symbol, by block name. It is empty for a mission in phases.
        coefficients: The polynomial's coefficients from p^0 upwards, if `identical` was asked for; otherwise None.
        notes: Remarks on what the formula leaves out.
        code: The source code of functions that compute the formula, if `code` was asked for; otherwise None.
        phase_symbols: For a mission in phases, the formula's symbols by block and then by phase; otherwise None. Each
            is the reliability of one unit from the start of the mission to the end of that phase.

    Examples:
        >>> rbd.formula(rbd.parallel("a", "b"), identical=True).coefficients
        (0, 2, -1)
    """

    expression: Any
    definitions: tuple[tuple[Any, Any], ...]
    symbols: Mapping[str, Any]
    coefficients: tuple[int, ...] | None
    notes: tuple[str, ...] = ()
    code: str | None = None
    phase_symbols: Mapping[str, Mapping[str, Any]] | None = None
    _letter: str = "R"
    _order: tuple[str, ...] = field(default=(), repr=False)  # the order in which blocks' symbols are printed

    def _phase_legend(self) -> list[tuple[Any, str, str]]:
        """Return each symbol of a mission, with its block and its phase."""
        by_block = self.phase_symbols or {}
        return [(symbol, block, phase) for block in by_block for phase, symbol in by_block[block].items()]

    def _printer(self) -> FormulaPrinter:
        if legend := self._phase_legend():
            labels = {symbol: phase_label(block, phase) for symbol, block, phase in legend}
            return FormulaPrinter(labels, list(labels.values()))
        # In the polynomial, all the blocks share the symbol p, so it stands for no one block.
        block_names = {} if self.coefficients else {symbol: name for name, symbol in self.symbols.items()}
        return FormulaPrinter(block_names, self._order)

    def latex(self) -> str:
        """Return the formula in LaTeX.

        Returns:
            Text to put in a mathematics environment. It needs the package amsmath.

        Examples:
            >>> print(rbd.formula(rbd.parallel("a", "b"), identical=True).latex())
            R = 2\\,p - p^{2}
        """
        printer = self._printer()
        equations = [(printer.latex(symbol), value) for symbol, value in self.definitions]
        equations.append((self._letter, self.expression))
        rows = []
        for name, value in equations:
            first, *rest = printer.latex_lines(value)
            rows += [f"{name} &= {first}", *(rf"&\quad {{}}{line}" for line in rest)]
        if len(rows) == 1:
            return rows[0].replace(" &= ", " = ", 1)
        return "\n".join([r"\begin{aligned}", " \\\\\n".join(rows), r"\end{aligned}"])

    def _lines(self) -> list[tuple[str, str]]:
        """Return the two sides of each equation as text: first the definitions, and last the formula itself."""
        text = self._printer().text
        return [(str(name), text(value)) for name, value in (*self.definitions, (self._letter, self.expression))]

    def _repr_parts_(self) -> list[Part]:
        printer = self._printer()
        equations = (*self.definitions, (self._letter, self.expression))
        lines = [(line,) for name, value in equations for line in printer.text_lines(str(name), value)]
        parts: list[Part] = [Table(None, lines)]
        # A symbol is explained only if its block's name had to be changed to make it.
        renamed = [
            (str(symbol), name)
            for name, symbol in self.symbols.items()
            if symbol.name not in (f"P_{name}", f"A_{name}", "p")
        ]
        if renamed:
            parts.append(Table(("Symbol", "Block"), renamed))
        legend = [(symbol.name, block, phase) for symbol, block, phase in self._phase_legend()]
        # An underscore in a name would leave the reader to guess where the block ends and the phase begins.
        if unclear := [row for row in legend if row[0].split("_")[1:] != list(row[1:])]:
            parts.append(Table(("Symbol", "Block", "Up to the end of"), unclear))
        return parts + remarks(self.notes)

    def to_dict(self) -> dict[str, Any]:
        *definitions, (_, expression) = self._lines()
        symbols = {name: symbol.name for name, symbol in self.symbols.items()}
        result: dict[str, Any] = {
            "expression": expression,
            "definitions": [*map(list, definitions)],
            "symbols": symbols,
            "notes": [*map(str, self.notes)],
        }
        if self.phase_symbols is not None:
            result["phase_symbols"] = {
                block: {phase: symbol.name for phase, symbol in by_phase.items()}
                for block, by_phase in self.phase_symbols.items()
            }
        if self.code is not None:
            result["code"] = self.code
        if self.coefficients is not None:
            result["coefficients"] = list(self.coefficients)
        return result


def formula(
    system: System,
    *,
    expand: bool = False,
    identical: bool = False,
    of_time: bool = False,
    method: str = AUTO,
    availability: bool = False,
    code: str | None = None,
) -> Formula:
    """Find the system's reliability in closed form. The blocks need no data.

    Args:
        system: The system to analyse.
        expand: Multiply the formula out into a sum of products.
        identical: Give all blocks one reliability, p.
        of_time: Give the reliability as a function of time, from the blocks' lifetime laws.
        method: How to solve the structure: "auto", "paths" (inclusion-exclusion on the whole diagram) or
            "decision-diagram".
        availability: Give the long-run availability in lambda_x and mu_x, the failure and repair rates of block x.
        code: A language, "python" or "c", in which also to write functions for the formula and for its complement.

    Returns:
        The formula, which by default is in P_x, the reliability of block x. For a mission in phases it is in P_x_y,
        the reliability of block x from the start of the mission to the end of phase y.

    Examples:
        >>> print(rbd.formula(rbd.parallel("a", "b")))
        R = 1 - (1 - P_a)*(1 - P_b)
    """
    if identical + of_time + availability > 1:
        raise InputError(
            "a formula is either in one p (--identical), in time (--of-time) or in rates (--availability)",
            "Choose one.",
        )
    model = model_of(system)
    notes: Sequence[str]
    if availability:
        form = availability_form(model, expand=expand, method=method)
        notes = [*dependence_notes(model, repair=True, from_data=False), *_duty_cycle_notes(model)]
    elif identical:
        form = polynomial_form(model, method)
        notes = alike_notes(model)
    else:
        form = closed_form(model, expand=expand, of_time=of_time, method=method)
        notes = [*spare_symbol_notes(model, "P_x"), *ignored_notes(model, "--availability")]
    phase_symbols = None
    if form.phase_symbols is not None:
        phase_symbols = ReadOnly({block: ReadOnly(by_phase) for block, by_phase in form.phase_symbols.items()})
        notes = _mission_notes(model)
    return Formula(
        expression=form.expression,
        definitions=form.definitions,
        symbols=ReadOnly(form.symbols),
        coefficients=form.coefficients,
        notes=about((AVAILABILITY if availability else RELIABILITY).name, notes),
        code=None if code is None else source_code(model, form, code, method, availability=availability),
        phase_symbols=phase_symbols,
        _order=() if expand or method == PATHS else tuple(in_diagram_order(model)),
        _letter="A" if availability else "R",
    )


def _duty_cycle_notes(model: Model) -> list[str]:
    """Return a caution on what the symbol of a rate means for a block that runs part of the time."""
    part_time = [name for name, block in model.written_blocks.items() if block.duty != 1]
    if not part_time:
        return []
    return [caution(f"lambda_x is the rate times the duty cycle, for {listed(part_time)}", part_time)]


def _mission_notes(model: Model) -> list[str]:
    """Return what the symbols of a mission in phases mean, and what its formula leaves out."""
    notes = [
        "P_x_y is the reliability of one unit of block x from the start of the mission to the end of phase y, "
        "and not through that phase alone"
    ]
    if groups := [name for name, block in model.blocks.items() if block.standby]:
        notes.append(f"the symbols of {listed(groups)} stand for the whole standby group, not for one unit")
    if model.causes:
        notes.append("a common cause has symbols of its own, and those of its members leave it out")
    return [*notes, *ignored_notes(model, "'rbd simulate --repair'")]
