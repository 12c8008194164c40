"""Write a formula as two functions in Python or C: one for the reliability, and one for the unreliability.

The unreliability is not written as 1 - R, which would lose a small value. It is built up through the structure from the
blocks' own probabilities, with sums and products alone. Only symbols reach the code, and a block's name appears only
quoted, in a comment.

A unit is one copy of a block. Its "two chances" are those of working and of having failed, keyed by `WORKS` and
`FAILS`. `Decisions` gives the structure as steps of the form R = R(x)*R(if x works) + Q(x)*R(if x fails). It numbers
its values: first the constants `FAILS` and `WORKS`, then the blocks from `FIRST_BLOCK`, and then the steps.
"""

import json
import re
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import blaming, listed, warn
from ..markup.numbers import natural_key
from ..model.model import Model
from ..model.quantities.values import choice
from ..structure.compile import structure_of
from ..structure.decision.levels import FAILS, WORKS
from ..structure.folds.decisions import FIRST_BLOCK, Decisions
from .closed_forms import ClosedForm
from .code_routines import ROUTINES
from .expressions import Expressions

LANGUAGES = ("python", "c")
_WIDTH = 110  # characters in a line of generated code
_LONGEST_PRODUCT = 500  # Python's compiler recurses once for each factor
_LARGEST_COEFFICIENT = 1_000  # terms of alternating sign lose about as many digits as their coefficients have
_LINE_BREAKS = re.compile(r"(?<= )|(?<=[^*]\*)(?!\*)")  # after a space or a multiplication sign


class _Function(NamedTuple):
    """A function to be written, in a form that suits either language."""

    name: str
    arguments: list[str]
    steps: list[tuple[str, str]]  # the assignments, each as a variable and the code of its value
    result: str  # the code of the value that is returned


def source_code(model: Model, form: ClosedForm, language: str, method: str, *, availability: bool) -> str:
    """Return the source of a function for the chance of working, and of one for the chance of having failed."""
    language = choice(language, "the language", LANGUAGES)
    if model.phases:
        return _mission_code(model, language, method)
    writer = _Writer(model, form, language, method, availability=availability)
    with blaming(model.file):
        functions = writer.functions()
    name = writer.name
    comments = [f"Written by rbd. Use un{name}() for a small value, which 1 - {name}() would lose."]
    for block, symbol in form.symbols.items():
        suffix = symbol.name[2:]  # what follows "P_"; the one symbol p has none
        if suffix not in (block, ""):
            comments.append(f"{symbol} is {json.dumps(block)}")
    if writer.imprecise:
        warn(f"the law of {listed(writer.imprecise)} cancels in floating point, so the code loses digits of a small Q")
        comments += [f"A small Q of {json.dumps(block)} loses digits." for block in writer.imprecise]
    text = " ".join(value for function in functions for _, value in function.steps)
    routines = [source[writer.language].strip() for called, source in ROUTINES.items() if f"{called}(" in text]
    layout = _in_python if writer.language == "python" else _in_c
    return layout(comments, routines, functions)


def _mission_code(model: Model, language: str, method: str) -> str:
    """Return the source of the two functions for a mission in phases. Both are nested, since that does not cancel."""
    import sympy

    from .code_printers import printed
    from .mission_forms import MissionForms

    def complement(symbol: Any) -> Any:
        return sympy.Symbol(f"Q{symbol.name[1:]}")

    def function(name: str, arguments: list[Any], ring: Expressions, result: Any) -> _Function:
        steps = [(symbol.name, printed(value, language)) for symbol, value in ring.definitions]
        return _Function(name, [symbol.name for symbol in arguments], steps, printed(result, language))

    forms = MissionForms(model, method)
    works_ring = Expressions()
    fails_ring = Expressions()
    works = forms.nested(works_ring, inline=False)
    fails = forms.unreliability(fails_ring, complement)
    comments = [
        "Written by rbd. Use unreliability() for a small value, which 1 - reliability() would lose.",
        "Each P is the reliability of one unit from the start of the mission to the end of a phase, and Q is 1 - P.",
    ]
    symbols = []
    for block, by_phase in forms.symbols().items():
        for phase, symbol in by_phase.items():
            symbols.append(symbol)
            if symbol.name != f"P_{block}_{phase}":
                comments.append(f"{symbol} is {json.dumps(block)} to the end of {json.dumps(phase)}")
    functions = [
        function("reliability", symbols, works_ring, works),
        function("unreliability", [*map(complement, symbols)], fails_ring, fails),
    ]
    layout = _in_python if language == "python" else _in_c
    return layout(comments, [], functions)


class _Writer:
    """The converter of a closed form into the steps of the two functions."""

    def __init__(self, model: Model, form: ClosedForm, language: str, method: str, *, availability: bool) -> None:
        self.model = model
        self.form = form
        self.language = language
        self.structure = structure_of(model, method)
        self.name = "availability" if availability else "reliability"
        # A reliability that has no symbols for its blocks is a function of time.
        self.of_time = not (form.symbols or availability)
        self.imprecise: list[str] = []  # the blocks whose small Q loses digits

    def printed(self, expression: Any) -> str:
        from .code_printers import printed

        return printed(expression, self.language)

    def arguments(self) -> list[str]:
        """Return the first function's arguments: t alone, or the blocks' symbols and then any rates."""
        if self.of_time:
            return ["t"]
        form = self.form
        defined = {symbol for symbol, _ in form.definitions}
        free = form.expression.free_symbols.union(*(value.free_symbols for _, value in form.definitions)) - defined
        own = [symbol for symbol in dict.fromkeys(form.symbols.values()) if symbol not in defined]
        others = sorted(free - set(own), key=lambda symbol: natural_key(symbol.name))
        return [symbol.name for symbol in (*own, *others)]

    def functions(self) -> list[_Function]:
        """Return the function for the chance of working, and then that for the chance of having failed."""
        import sympy

        form = self.form
        arguments = self.arguments()
        if self.structure.blocks and not form.units:  # one rational function, from a Markov chain
            return [
                self.as_written(arguments),
                _Function(f"un{self.name}", arguments, [], self.printed(sympy.factor(1 - form.expression))),
            ]
        groups = [self.copies_and_needed(name) for name in self.structure.blocks]
        decisions = Decisions(self.structure, limits.FORMULA_SIZE, groups)
        # The second function takes each block's unreliability Q_x in place of its reliability P_x or availability A_x.
        q_names = {name: "q" if name == "p" else f"Q{name[1:]}" for name in arguments if name[0] in "pPA"}
        units = self.units_in_time() if self.of_time else self.units(q_names)
        fails = _Function(
            f"un{self.name}", [q_names.get(name, name) for name in arguments], *_steps(decisions, units, FAILS)
        )
        if self.of_time:
            works = _Function(self.name, arguments, *_steps(decisions, units, WORKS))
        elif _suits_floating_point(form):
            works = self.as_written(arguments)
        else:
            works = _Function(self.name, arguments, *_steps(decisions, self.units({}), WORKS))
        return [works, fails]

    def as_written(self, arguments: list[str]) -> _Function:
        """Return the function that computes the formula just as it is printed."""
        steps = [(symbol.name, self.printed(value)) for symbol, value in self.form.definitions]
        return _Function(self.name, arguments, steps, self.printed(self.form.expression))

    def copies_and_needed(self, name: str) -> tuple[int, int]:
        if name in self.form.whole_groups:
            return 1, 1
        return self.model.blocks[name].copies, self.model.blocks[name].needed

    def units(self, q_names: dict[str, str]) -> list[dict[int, str]]:
        """Return the code for each unit's two chances.

        `q_names` maps each symbol whose complement is the function's argument to the name of that argument.
        """
        import sympy

        definitions = dict(self.form.definitions)
        units = []
        for symbol in self.form.units:
            if symbol in definitions:
                works = definitions[symbol]
                units.append({WORKS: self.printed(works), FAILS: self.printed(sympy.factor(1 - works))})
            elif symbol.name in q_names:
                units.append({WORKS: f"1 - {q_names[symbol.name]}", FAILS: q_names[symbol.name]})
            else:
                units.append({WORKS: symbol.name, FAILS: f"1 - {symbol.name}"})
        return units

    def units_in_time(self) -> list[dict[int, str]]:
        """Return the code for each unit's two chances at the time t, and record which of them are imprecise."""
        import sympy

        from .precise_laws import chances_in_time

        known: dict[int, dict[int, str]] = {}  # blocks with the same data are one object
        units = []
        for name in self.structure.blocks:
            block = self.model.blocks[name]
            if id(block) not in known:
                with blaming(block=name):
                    chances = chances_in_time(block, sympy.Symbol("t"))
                    known[id(block)] = {WORKS: self.printed(chances.works), FAILS: self.printed(chances.fails)}
                if not chances.is_precise:
                    self.imprecise.append(name)
            units.append(known[id(block)])
        return units


def _suits_floating_point(form: ClosedForm) -> bool:
    """Tell whether the formula, as it is written, will compile and will not cancel."""
    import sympy

    for expression in (form.expression, *(value for _, value in form.definitions)):
        for part in sympy.preorder_traversal(expression):
            if part.is_Mul and len(part.args) > _LONGEST_PRODUCT:
                return False
            if part.is_Integer and abs(part) > _LARGEST_COEFFICIENT:
                return False
    return True


def _steps(decisions: Decisions, units: list[dict[int, str]], outcome: int) -> tuple[list[tuple[str, str]], str]:
    """Return the assignments that lead to the system's chance of the outcome, and the code of that chance.

    The decisions are walked from the root down, so that only the values which it needs are assigned. A value's chance
    of working is the variable r<n>, and its chance of having failed is q<n>. No step after the units' own subtracts.
    """

    def variable(factor: tuple[int, int]) -> str:
        value, state = factor
        letter = "r" if state == WORKS else "q"
        return f"{letter}{value - 1}"

    # The root is a constant, so the outcome is either certain or impossible.
    if decisions.root < FIRST_BLOCK:
        return [], "1.0" if decisions.root == outcome else "0.0"
    formulas = {(value, state): text for value, unit in enumerate(units, FIRST_BLOCK) for state, text in unit.items()}
    needed = {(decisions.root, outcome)}
    for value, step in reversed(list(enumerate(decisions.steps, decisions.first))):
        for state in (WORKS, FAILS):
            if (value, state) in needed:
                terms = decisions.terms(step, state)
                formulas[value, state] = " + ".join("*".join(map(variable, term)) for term in terms)
                needed.update(factor for term in terms for factor in term)
    steps = [(variable(factor), formulas[factor]) for factor in sorted(needed & formulas.keys())]
    return steps, variable((decisions.root, outcome))


def _wrapped(text: str, indent: str = "    ") -> str:
    """Break the text into lines. In Python it must be inside brackets from its first break on."""
    lines = [indent]
    for piece in _LINE_BREAKS.split(text):
        if len(lines[-1]) + len(piece.rstrip()) > _WIDTH and lines[-1].strip() not in ("", "def"):
            lines.append(" " * 8)
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


def _python_statement(start: str, value: str) -> str:
    """Return a statement of a function's body, with its value in brackets if it needs several lines."""
    line = f"    {start} {value}"
    if len(line) <= _WIDTH:
        return line
    return f"    {start} (\n{_wrapped(value, ' ' * 8)}\n    )"


def _in_python(comments: list[str], routines: list[str], functions: list[_Function]) -> str:
    """Return the text of a Python module."""
    bodies = list(routines)
    for function in functions:
        lines = [_wrapped(f"def {function.name}({', '.join(function.arguments)}):", "")]
        lines += [_python_statement(f"{name} =", value) for name, value in function.steps]
        lines.append(_python_statement("return", function.result))
        bodies.append("\n".join(lines))
    opening = [f"# {text}" for text in comments]
    if any("math." in body for body in bodies):
        opening.append("import math")
    return "\n\n\n".join(["\n".join(opening), *bodies])


def _in_c(comments: list[str], routines: list[str], functions: list[_Function]) -> str:
    """Return the text of a C file."""
    parts = ["\n".join([*(f"// {text}" for text in comments), "#include <math.h>"]), *routines]
    for function in functions:
        arguments = ", ".join(f"double {name}" for name in function.arguments) or "void"
        steps = [_wrapped(f"const double {name} = {value};") for name, value in function.steps]
        head = _wrapped(f"double {function.name}({arguments})", "")
        parts.append("\n".join([head, "{", *steps, _wrapped(f"return {function.result};"), "}"]))
    return "\n\n".join(parts)
