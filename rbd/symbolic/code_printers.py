"""Print sympy expressions in Python and in C, so that they compile and keep their precision."""

from typing import Any

import sympy
from sympy.printing.c import C99CodePrinter
from sympy.printing.pycode import PythonCodePrinter

from ..base.errors import LimitError
from .code_routines import ROUTINES

_LONGEST_SUM = 100  # Python's compiler recurses once for each term, so longer sums are bracketed in runs
_EXACT_INTEGERS = 2**53  # a float holds every integer up to this one


class _SharedPrinting:
    """The rules that the two languages share, to be mixed into a sympy printer.

    sympy prints an expression of the class X by calling the printer's method `_print_X`.
    """

    prefix: str  # what goes before the name of a mathematical function: "math." in Python, and nothing in C
    _print: Any

    def _print_Add(self, total: Any, order: Any = None) -> str:
        terms = total.args
        if len(terms) <= _LONGEST_SUM:
            return str(super()._print_Add(total, order))  # type: ignore[misc]
        runs = (terms[first : first + _LONGEST_SUM] for first in range(0, len(terms), _LONGEST_SUM))
        return " + ".join(f"({self._print(sympy.Add(*run, evaluate=False))})" for run in runs)

    def _print_Rational(self, number: Any) -> str:
        if max(abs(number.p), number.q) > _EXACT_INTEGERS:
            return repr(float(number))
        return str(super()._print_Rational(number))  # type: ignore[misc]

    def _print_log(self, logarithm: Any) -> str:
        """Print a logarithm. That of a constant near 1 is written with log1p, which keeps its precision."""
        (argument,) = logarithm.args
        if argument.is_Rational and abs(argument - 1) < sympy.S.Half:
            return f"{self.prefix}log1p({self._print(argument - 1)})"
        text = self._print(argument)
        if self.prefix and argument.free_symbols:  # Python's log(0) raises, and a lognormal law needs it at t = 0
            return f"(math.log({text}) if {text} != 0 else -math.inf)"
        return f"{self.prefix}log({text})"

    def _print_Function(self, call: Any) -> str:
        """Print a call, which may be of a function that sympy does not know: expm1, log1p or one of our routines."""
        name = type(call).__name__
        if name not in ("expm1", "log1p", *ROUTINES):
            return str(super()._print_Function(call))  # type: ignore[misc]
        prefix = "" if name in ROUTINES else self.prefix
        return f"{prefix}{name}({', '.join(map(self._print, call.args))})"

    _print_expm1 = _print_log1p = _print_Function


class _InPython(_SharedPrinting, PythonCodePrinter):  # type: ignore[misc]
    """The printer of Python code, which uses only the module `math`."""

    prefix = "math."


class _InC(_SharedPrinting, C99CodePrinter):  # type: ignore[misc]
    """The printer of C99 code. An integer that is too large for an int is written as a double."""

    prefix = ""

    def _print_Integer(self, number: Any) -> str:
        return str(number) if abs(number) < 2**31 else f"{number}.0"


def printed(expression: Any, language: str) -> str:
    """Return the expression as one line of code in the language, which is "python" or "c"."""
    printer = _InPython({"strict": True}) if language == "python" else _InC({"strict": True, "math_macros": {}})
    try:
        return " ".join(printer.doprint(expression).split())
    except NotImplementedError:
        raise LimitError("a law needs a function that the language's library lacks", "Leave out --of-time.") from None
