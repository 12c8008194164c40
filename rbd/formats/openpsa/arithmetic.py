"""Open-PSA's operations on terms, which may have units and may vary with the mission time.

Each operation works out the value, the formula and the unit of its result. It also follows the `Shape` of a formula in
the mission time, so that 1 - exp(-c*t) is recognised as the constant failure rate c when a file spells it out.

A term is the result of an expression. Its `curve` is None unless it varies with the mission time, and then its `value`
is only a placeholder of 0. A `tag` is the name of an operation's XML element, and a `sign` is one of + - * / ^.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce

from ...base.errors import InputError, quoted
from ...laws.evaluation import constant
from ...laws.tree import apply, number, primitive
from .terms import Shape, Term, Terms
from .units import Unit, common_unit

ONE = Term(Fraction(1))
MISSION_TIME = Term(Fraction(0), "t", unit=Unit(1), curve="t", shape=Shape.LINEAR, coefficient=ONE)

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_FUNCTIONS = ("abs", "exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_ORDERINGS = {"lt": "<", "gt": ">", "leq": "<=", "geq": ">="}
# Only the values of these are worked out, so the parameters in them cannot be varied afterwards.
_BY_VALUE: dict[str, Callable[..., float | Fraction]] = {
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "eq": operator.eq,
    "df": operator.ne,
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "floor": math.floor,
    "ceil": math.ceil,
    "mod": lambda a, b: a - b * math.trunc(a / b),
    "acos": math.acos,
    "asin": math.asin,
}
OPERATIONS = (*_OPERATORS, *_FUNCTIONS, *_BY_VALUE, "neg", "min", "max", "mean")
ARGUMENTS = {  # how many each operation takes, where that number is fixed
    **dict.fromkeys((*_FUNCTIONS, "neg", "not", "floor", "ceil", "acos", "asin"), 1),
    **dict.fromkeys((*_ORDERINGS, "eq", "df", "pow", "mod"), 2),
}


class Arithmetic:
    """The operations on terms. `warnings` is a dict that serves as an ordered set of messages."""

    def __init__(self, terms: Terms, warnings: dict[str, None]) -> None:
        self.terms = terms
        self.warnings = warnings

    def result(self, tag: str, arguments: list[Term]) -> Term:
        """Return the result of one of the OPERATIONS."""
        if tag in _OPERATORS:
            return reduce(partial(self.operated, _OPERATORS[tag]), arguments)
        if tag == "mean":
            return self.operated("/", self.result("add", arguments), Term(Fraction(len(arguments))))
        if tag == "neg":
            return self.operated("*", Term(Fraction(-1)), arguments[0])
        if tag in _BY_VALUE:
            return self._by_value(tag, arguments)
        if tag in _FUNCTIONS:
            return self._called(tag, arguments[0])
        return reduce(partial(self._called, tag), arguments)

    def operated(self, sign: str, a: Term, b: Term) -> Term:
        """Return a + b, a - b, a * b, a / b or a ^ b, with its unit."""
        result = self._without_units(sign, a, b)
        if sign == "^":
            return result
        if sign in "+-":
            return result._replace(unit=self._shared_unit(a, b))
        unit = unit_of_product(sign, a, b)
        if not unit.is_converted_by_hand:
            return result._replace(unit=unit)
        owner = quoted(self.terms.owner)
        self.warnings[f"the arithmetic of {owner} converts a unit of time itself, so rbd does not do so again"] = None
        # The file's own factor stays, so rbd's conversion is divided out again.
        return self._without_units("/", result, Term(unit.conversion))._replace(unit=Unit(unit.power))

    def converted(self, term: Term, ratio: Fraction) -> Term:
        """Return the term in another unit of time. The ratio is the length of the old unit over that of the new."""
        factor = ratio**term.unit.power
        if factor == 1:
            return term
        unit = term.unit._replace(conversion=term.unit.conversion * factor)
        return self._without_units("*", term, Term(factor))._replace(unit=unit)

    def _shared_unit(self, *parts: Term) -> Unit:
        """Return the unit of terms that are added or compared, and warn of a bare number beside a converted one."""
        unit = common_unit(part.unit for part in parts)
        if unit.conversion == 1 or all(part.unit.power or not part.value for part in parts):
            return unit
        self.warnings[
            f"{quoted(self.terms.owner)} has a bare number beside a value whose unit is converted; the bare number is "
            "not converted, so make it a parameter with a unit if it should be"
        ] = None
        return Unit(unit.power)

    def _without_units(self, sign: str, a: Term, b: Term) -> Term:
        """Return the result of an operator, with its shape in the mission time but without a unit."""
        form = f"{{}}{sign}{{}}"
        if not (a.curve or b.curve):
            return self.terms.joined(form, constant(apply(sign, number(a.value), number(b.value))), a, b)
        result = self.terms.joined(form, Fraction(0), a, b)
        # The factor that varies with time goes first, so that c*t and t*c are one case.
        if sign == "*" and b.curve:
            a, b = b, a
        if sign in "*/" and a.shape is Shape.LINEAR and a.coefficient and not b.curve:
            return result._replace(shape=Shape.LINEAR, coefficient=self._without_units(sign, a.coefficient, b))
        if sign == "-" and a == ONE and b.shape is Shape.SURVIVAL:
            return result._replace(shape=Shape.CONSTANT_RATE, coefficient=b.coefficient)
        return result

    def _called(self, tag: str, *given: Term) -> Term:
        """Return the result of a function such as exp or min."""
        form = f"{tag}({', '.join(['{}'] * len(given))})"
        varies = any(term.curve for term in given)
        value = Fraction(0) if varies else constant(primitive(tag, [number(term.value) for term in given]))
        result = self.terms.joined(form, value, *given)
        slope = given[0].coefficient
        if tag == "exp" and given[0].shape is Shape.LINEAR and slope and slope.value <= 0:
            return result._replace(shape=Shape.SURVIVAL, coefficient=self.terms.joined("-{}", -slope.value, slope))
        return result._replace(unit=self._shared_unit(*given)) if tag in ("abs", "min", "max") else result

    def _by_value(self, tag: str, arguments: list[Term]) -> Term:
        """Return the result of an operation that keeps no formula, unless it is a condition on the mission time."""
        if tag in (*_ORDERINGS, "eq", "df", "mod"):
            # This is called only for its warning.
            self._shared_unit(*arguments)
        if any(term.curve for term in arguments):
            return self._condition_in_time(tag, arguments)
        try:
            return Term(Fraction(_BY_VALUE[tag](*(term.value for term in self.terms.frozen(arguments)))))
        except (ArithmeticError, ValueError):
            raise InputError(f"<{tag}> has no value for these arguments", "Check them.") from None

    def _condition_in_time(self, tag: str, arguments: list[Term]) -> Term:
        """Return a term that is 1 while the condition holds, and 0 at other times."""
        if tag in _ORDERINGS:
            return self.terms.joined(f"piecewise(1, {{}} {_ORDERINGS[tag]} {{}}, 0)", Fraction(0), *arguments)
        if tag == "not":
            return self.chosen(arguments[0], Term(Fraction(0)), ONE)
        if tag in ("and", "or"):
            return self.result("min" if tag == "and" else "max", [self.result("abs", [term]) for term in arguments])
        raise InputError(f"<{tag}> of the mission time is not modelled", "Use arithmetic, <lt>, <gt>, <leq> or <geq>.")

    def chosen(self, condition: Term, if_true: Term, if_false: Term) -> Term:
        """Return a term that is `if_true` at the times when the condition is not 0, and `if_false` at other times."""
        result = self.terms.joined("piecewise({}, abs({}) > 1e-300, {})", Fraction(0), if_true, condition, if_false)
        return result._replace(unit=self._shared_unit(if_true, if_false))


def unit_of_product(sign: str, a: Term, b: Term) -> Unit:
    """Return the unit of a product or of a quotient."""

    def with_own_value(term: Term) -> Unit:
        """Return a term's unit, with its value as a factor if that could be the file's own conversion."""
        if term.curve or term.unit.conversion != 1 or term.unit.factors or not term.value:
            return term.unit
        return term.unit._replace(factors=(abs(term.value),))

    second = with_own_value(b)
    return with_own_value(a).times(second if sign == "*" else second.inverse())
