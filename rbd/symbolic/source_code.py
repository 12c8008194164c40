"""A formula as functions in Python or C. Only symbols reach the code; a block's name appears quoted, in a comment."""

import json
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import LimitError, blaming
from ..markup.numbers import natural_key
from ..model.model import Model
from ..model.quantities.values import choice
from ..structure.compile import structure_of
from ..structure.decision.levels import FAILS, WORKS
from ..structure.folds.decisions import FIRST_BLOCK, Decisions
from ..structure.tree import Structure
from .closed_forms import ClosedForm

LANGUAGES = ("python", "c")
_WIDTH = 110


class _Function(NamedTuple):
    name: str
    arguments: list[str]
    steps: list[tuple[str, str]]
    result: str


def source_code(model: Model, form: ClosedForm, language: str, method: str, availability: bool) -> str:
    import sympy

    language, structure = choice(language, "the language", LANGUAGES), structure_of(model, method)
    printed, name = _printer(language), "availability" if availability else "reliability"
    defined = {symbol for symbol, _ in form.definitions}
    free = set().union(*(value.free_symbols for _, value in (*form.definitions, (None, form.expression)))) - defined
    own = [symbol for symbol in dict.fromkeys(form.symbols.values()) if symbol not in defined]
    arguments = [symbol.name for symbol in (*own, *sorted(free - set(own), key=lambda s: natural_key(s.name)))]
    if not (form.symbols or availability):
        arguments = ["t"]
    with blaming(model.file):
        works = _Function(
            name, arguments, [(s.name, printed(value)) for s, value in form.definitions], printed(form.expression)
        )
        if form.units or not structure.blocks:
            fails = _unreliability(
                works, structure, form, [_size(model, block, form) for block in structure.blocks], printed
            )
        else:
            fails = works._replace(name=f"un{name}", result=printed(sympy.factor(1 - form.expression)))
    comments = [f"Written by rbd. Use un{name}() for a small value, which 1 - {name}() would lose."]
    comments += [f"{s} is {json.dumps(block)}" for block, s in form.symbols.items() if s.name[2:] not in (block, "")]
    return (_in_python if language == "python" else _in_c)(comments, [works, fails])


def _size(model: Model, name: str, form: ClosedForm) -> tuple[int, int]:
    return (1, 1) if name in form.whole_groups else (model.blocks[name].copies, model.blocks[name].needed)


def _unreliability(
    works: _Function,
    structure: Structure,
    form: ClosedForm,
    groups: list[tuple[int, int]],
    printed: Callable[[Any], str],
) -> _Function:
    """In place of each reliability P_x, it takes the unreliability Q_x."""
    import sympy

    turned = {name: "q" if name == "p" else f"Q{name[1:]}" for name in works.arguments if name[0] in "pPA"}
    decisions, formulas = Decisions(structure, limits.FORMULA_SIZE, groups), dict[tuple[int, int], Any]()
    for value, unit in enumerate((dict(form.definitions).get(unit, unit) for unit in form.units), FIRST_BLOCK):
        if unit.is_Symbol:
            formulas[value, WORKS], formulas[value, FAILS] = f"1 - {turned[unit.name]}", turned[unit.name]
        else:
            fails = -sympy.Function("expm1")(unit.args[0]) if isinstance(unit, sympy.exp) else 1 - unit
            formulas[value, WORKS] = printed(unit)
            formulas[value, FAILS] = printed(sympy.factor(fails) if fails.is_rational_function() else fails)

    def variable(factor: tuple[int, int]) -> str:
        return f"{'qr'[factor[1]]}{factor[0] - 1}"

    needed = {(decisions.root, FAILS)}
    for value, step in reversed(list(enumerate(decisions.steps, decisions.first))):
        for outcome in (outcome for outcome in (WORKS, FAILS) if (value, outcome) in needed):
            terms = decisions.terms(step, outcome)
            formulas[value, outcome] = " + ".join("*".join(map(variable, term)) for term in terms)
            needed.update(factor for term in terms for factor in term)
    steps = [(variable(factor), formulas[factor]) for factor in sorted(needed & formulas.keys())]
    result = variable((decisions.root, FAILS)) if steps else "0.0"
    return _Function(f"un{works.name}", [turned.get(name, name) for name in works.arguments], steps, result)


def _printer(language: str) -> Callable[[Any], str]:
    from sympy.printing.c import C99CodePrinter
    from sympy.printing.pycode import PythonCodePrinter

    class InC(C99CodePrinter):  # type: ignore[misc]
        def _print_Integer(self, number: Any) -> str:
            return str(number) if abs(number) < 2**31 else f"{number}.0"

    settings = {"strict": True, "user_functions": {"expm1": "math.expm1" if language == "python" else "expm1"}}
    printer = PythonCodePrinter(settings) if language == "python" else InC(settings | {"math_macros": {}})

    def printed(expression: Any) -> str:
        try:
            return " ".join(printer.doprint(expression).split())
        except NotImplementedError:
            raise LimitError(
                "a law needs a function that the language's library lacks", "Leave out --of-time."
            ) from None

    return printed


def _wrapped(text: str, indent: str = "    ") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=" " * 8, break_long_words=False, break_on_hyphens=False
    )


def _in_python(comments: list[str], functions: list[_Function]) -> str:
    def statement(start: str, value: str) -> str:
        return _wrapped(f"{start} {value}" if len(start + value) < _WIDTH - 5 else f"{start} ({value})")

    bodies = [
        "\n".join(
            [
                _wrapped(f"def {function.name}({', '.join(function.arguments)}):", ""),
                *(statement(f"{name} =", value) for name, value in function.steps),
                statement("return", function.result),
            ]
        )
        for function in functions
    ]
    opening = [f"# {text}" for text in comments] + ["import math"] * any("math." in body for body in bodies)
    return "\n\n\n".join(["\n".join(opening), *bodies])


def _in_c(comments: list[str], functions: list[_Function]) -> str:
    parts = ["\n".join([*(f"// {text}" for text in comments), "#include <math.h>"])]
    for function in functions:
        arguments = ", ".join(f"double {name}" for name in function.arguments) or "void"
        steps = [_wrapped(f"const double {name} = {value};") for name, value in function.steps]
        head = _wrapped(f"double {function.name}({arguments})", "")
        parts.append("\n".join([head, "{", *steps, _wrapped(f"return {function.result};"), "}"]))
    return "\n\n".join(parts)
