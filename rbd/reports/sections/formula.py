"""Give the system's reliability as a formula in those of its blocks, if that is short enough to read."""

from typing import Any

from ...base.errors import RBDError
from ...evaluation.model_notes import spare_symbol_notes
from ...markup.document import Math
from ...markup.formulas import FormulaPrinter
from ...markup.result import sentence
from ...symbolic.closed_forms import closed_form
from ...symbolic.symbols import in_diagram_order
from ..contents import Equation, Part, Text
from ..subject import Subject, Topic

# These limits keep the formula to about a quarter of a page.
_MOST_BLOCKS = 40
_MOST_LINES = 15
_MOST_CHARACTERS = 600


def formula_parts(subject: Subject) -> list[Part]:
    """Return the formula after the definitions that it uses, or nothing if it would be too long."""
    model = subject.model
    if model.phases or not 0 < len(subject.evaluator.structure.blocks) <= _MOST_BLOCKS:
        return []
    import sympy

    try:
        form = closed_form(model)
    except RBDError:  # some dependent blocks have no formula, and the report is whole without one
        return []
    printer = FormulaPrinter({symbol: name for name, symbol in form.symbols.items()}, in_diagram_order(model))
    lines = [*form.definitions, (sympy.Symbol("R"), form.expression)]
    if len(lines) > _MOST_LINES or sum(len(printer.text(value)) for _, value in lines) > _MOST_CHARACTERS:
        return []

    def equation(left: Any, right: Any) -> Equation:
        name = printer.math(left)
        value = printer.math(right)
        first, *rest = value.pieces
        math = Math(f"{name.text} = {value.text}", (name.latex, f"= {first}", *rest))
        return Equation(math, printer.mathml(left, right))

    text = "The system's reliability R follows exactly from those of its blocks."
    if copied := [name for name, block in model.blocks.items() if block.copies > 1 and not block.is_split]:
        text += f" For {', '.join(model.shown(copied))}, the symbol stands for one unit."
    if model.causes:
        text += " A common cause has a symbol of its own, and its members' symbols leave it out."
    notes = [Text(sentence(note), is_aside=True) for note in spare_symbol_notes(model, "the symbol")]
    return [Text(text), *(equation(*line) for line in lines), *notes]


FORMULA = Topic("formula", "Formula", formula_parts)
