"""`rbd formula`: the reliability in closed form: nested, expanded, in one p, or in time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError
from ..evaluation.dependence import dependence_notes, ignored_notes
from ..evaluation.model_notes import alike_notes, spare_symbol_notes
from ..markup.document import Part, Table
from ..markup.formulas import FormulaPrinter
from ..markup.result import ReadOnly, Result, remarks
from ..measures.availability import AVAILABILITY
from ..measures.reliability import RELIABILITY
from ..model.notes import about
from ..structure.core_gates import AUTO, PATHS
from ..symbolic.closed_forms import closed_form, polynomial_form
from ..symbolic.repair_formulas import availability_form
from ..symbolic.source_code import source_code
from ..symbolic.symbols import in_diagram_order
from ..system import System, model_of


@dataclass(frozen=True)
class Formula(Result):
    """What `formula` returns.

    Attributes:
        expression: R, in sympy.
        definitions: Pairs of a symbol and the subexpression that it names, each before its first use.
        symbols: Each block's symbol.
        coefficients: From p^0 up, if all blocks are alike.
        notes: What the formula leaves out.
        code: The source of its functions, if that was asked for.

    Example:
        >>> rbd.formula(rbd.parallel("a", "b"), identical=True).coefficients
        (0, 2, -1)
    """

    expression: Any
    definitions: tuple[tuple[Any, Any], ...]
    symbols: Mapping[str, Any]
    coefficients: tuple[int, ...] | None
    notes: tuple[str, ...] = ()
    code: str | None = None
    _letter: str = "R"
    _order: tuple[str, ...] = field(default=(), repr=False)  # of the blocks, in print

    def _printer(self) -> FormulaPrinter:
        return FormulaPrinter(
            {} if self.coefficients else {symbol: name for name, symbol in self.symbols.items()}, self._order
        )

    def latex(self) -> str:
        """The formula in LaTeX.

        Returns:
            Text for a mathematics environment; it needs amsmath.

        Example:
            >>> print(rbd.formula(rbd.parallel("a", "b"), identical=True).latex())
            R = 2\\,p - p^{2}
        """
        printer, rows = self._printer(), []
        for name, value in (
            *((printer.latex(s), value) for s, value in self.definitions),
            (self._letter, self.expression),
        ):
            first, *rest = printer.latex_lines(value)
            rows += [f"{name} &= {first}", *(rf"&\quad {{}}{line}" for line in rest)]
        if len(rows) == 1:
            return rows[0].replace(" &= ", " = ", 1)
        return "\n".join([r"\begin{aligned}", " \\\\\n".join(rows), r"\end{aligned}"])

    def _lines(self) -> list[tuple[str, str]]:
        text = self._printer().text
        return [(str(name), text(value)) for name, value in (*self.definitions, (self._letter, self.expression))]

    def _repr_parts_(self) -> list[Part]:
        printer, equations = self._printer(), (*self.definitions, (self._letter, self.expression))
        parts: list[Part] = [
            Table(None, [(line,) for name, value in equations for line in printer.text_lines(str(name), value)])
        ]
        renamed = [(str(s), name) for name, s in self.symbols.items() if s.name not in (f"P_{name}", f"A_{name}", "p")]
        return parts + ([Table(("Symbol", "Block"), renamed)] if renamed else []) + remarks(self.notes)

    def to_dict(self) -> dict[str, Any]:
        *definitions, (_, expression) = self._lines()
        symbols = {name: symbol.name for name, symbol in self.symbols.items()}
        result = {
            "expression": expression,
            "definitions": [*map(list, definitions)],
            "symbols": symbols,
            "notes": [*map(str, self.notes)],
        }
        result |= {} if self.code is None else {"code": self.code}
        return result | ({} if self.coefficients is None else {"coefficients": list(self.coefficients)})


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
    """The reliability in closed form. Blocks need no data.

    Args:
        system: The system to ask about.
        expand: Multiply it out.
        identical: Give all blocks one reliability, p.
        of_time: Give R(t), from the blocks' lifetime laws.
        method: "auto", "paths" (inclusion-exclusion on the whole diagram) or "decision-diagram".
        availability: Give the steady state, in lambda_x and mu_x, the rates of failure and repair of block x.
        code: "python" or "c": also give the source of functions for R and for Q.

    Returns:
        The formula in P_x, the reliability of block x; or in p; or in t.

    Example:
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
        form, notes = (
            availability_form(model, expand=expand, method=method),
            dependence_notes(model, repair=True, from_data=False),
        )
    elif identical:
        form, notes = polynomial_form(model, method), alike_notes(model)
    else:
        form = closed_form(model, expand=expand, of_time=of_time, method=method)
        notes = [*spare_symbol_notes(model, "P_x"), *ignored_notes(model, "--availability")]
    return Formula(
        expression=form.expression,
        definitions=form.definitions,
        symbols=ReadOnly(form.symbols),
        coefficients=form.coefficients,
        notes=about((AVAILABILITY if availability else RELIABILITY).name, notes),
        code=None if code is None else source_code(model, form, code, method, availability=availability),
        _order=() if expand or method == PATHS else tuple(in_diagram_order(model)),
        _letter="A" if availability else "R",
    )
