"""Closed forms of the reliability: nested, expanded, in one p, or in time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..analysis.closed_forms import Expressions, coefficients, expanded, nested, units_in_time
from ..analysis.symbols import block_symbols
from ..base.errors import InputError, blaming
from ..markup.document import Part, Table
from ..markup.formulas import FormulaPrinter
from ..markup.result import ReadOnly, Result
from ..model.model import Model, Modelled, model_of
from ..structure.compile import structure_of
from ..structure.cores import AUTO


@dataclass(frozen=True)
class Formula(Result):
    expression: Any  # sympy
    definitions: tuple[tuple[Any, Any], ...]  # named subexpressions, each before its first use
    symbols: Mapping[str, Any]  # block -> symbol
    coefficients: tuple[int, ...] | None  # from p^0 up, if all blocks are alike

    def _printer(self) -> FormulaPrinter:
        return FormulaPrinter({} if self.coefficients else {symbol: name for name, symbol in self.symbols.items()})

    def latex(self) -> str:
        """For a mathematics environment; it needs amsmath."""
        latex = self._printer().latex
        if not self.definitions:
            return f"R = {latex(self.expression)}"
        lines = [f"{latex(name)} &= {latex(value)} \\\\" for name, value in self.definitions]
        return "\n".join([r"\begin{aligned}", *lines, f"R &= {latex(self.expression)}", r"\end{aligned}"])

    def _lines(self) -> list[tuple[str, str]]:
        text = self._printer().text
        return [(str(name), text(value)) for name, value in (*self.definitions, ("R", self.expression))]

    def _parts(self) -> list[Part]:
        parts: list[Part] = [Table(None, [(f"{name} = {value}",) for name, value in self._lines()])]
        renamed = [(str(s), name) for name, s in self.symbols.items() if s.name not in (f"P_{name}", "p")]
        return parts + ([Table(("Symbol", "Block"), renamed)] if renamed else [])

    def to_dict(self) -> dict[str, Any]:
        *definitions, (_, expression) = self._lines()
        symbols = {name: symbol.name for name, symbol in self.symbols.items()}
        result = {"expression": expression, "definitions": [*map(list, definitions)], "symbols": symbols}
        return result | ({} if self.coefficients is None else {"coefficients": list(self.coefficients)})


def formula(
    system: Modelled | Model,
    *,
    expand: bool = False,
    identical: bool = False,
    of_time: bool = False,
    method: str = AUTO,
) -> Formula:
    """R in the blocks' reliabilities P_x; in one p if `identical`; or in t, from the blocks' laws, if `of_time`."""
    return closed_form(model_of(system), expand, identical, of_time, method, inline=False)


def closed_form(model: Model, expand: bool, identical: bool, of_time: bool, method: str, inline: bool) -> Formula:
    import sympy

    if identical and of_time:
        raise InputError("a formula is either in one p (--identical) or in time (--of-time)", "Choose one.")
    structure = structure_of(model, method)
    blocks = [model.blocks[name] for name in structure.blocks]
    with blaming(model.file):
        if identical:
            p, found = sympy.Symbol("p"), coefficients(model, method)
            expression = sympy.Add(*(c * p**power for power, c in enumerate(found) if c))
            return Formula(expression, (), ReadOnly(dict.fromkeys(structure.blocks, p)), tuple(found))
        all_symbols = block_symbols(model.blocks)
        symbols = {name: all_symbols[name] for name in structure.blocks}
        units = units_in_time(model, structure) if of_time else list(symbols.values())
        ring = Expressions()
        expression = expanded(structure, blocks, units) if expand else nested(structure, blocks, units, ring, inline)
    return Formula(expression, tuple(ring.definitions), ReadOnly({} if of_time else symbols), None)
