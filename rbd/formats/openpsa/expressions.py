"""Work out Open-PSA's expressions as terms, by recursion over their elements.

A parameter is worked out once, when it is first used, in the unit that it states. Each use then converts it to the unit
of the expression round it. Wherever a method takes a `scope`, that is where the expression's names are looked up.

A term holds an expression's value and its formula; its `curve` is None unless it varies with the mission time. A
deviate is an uncertain value, given by a distribution. A choice is an <ite> (if, then, else) or a <switch>.
"""

from fractions import Fraction
from typing import NamedTuple

from ...base.errors import LimitError, RBDError, quoted, suggestion
from ...laws.evaluation import constant
from ...laws.tree import Node
from ...model.quantities import values
from ..xml import Element
from .arithmetic import ARGUMENTS, MISSION_TIME, OPERATIONS, Arithmetic
from .built_ins import BUILT_INS, BuiltIns
from .definitions import Definition, Definitions, content_of
from .terms import Term, Terms
from .units import UNITS, Unit, common_unit

_DEVIATES = ("uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate", "histogram")
_CHOICES = ("ite", "switch")
_ARGUMENTS = ARGUMENTS | {"exponential": 2, "Weibull": 4, "GLM": 4, "ite": 3}
_DEEPEST = 100  # the deepest nesting of expressions, counting parameters that are defined by parameters


class _Value(NamedTuple):
    """A parameter's term, and the hours in the unit of time in which it counts."""

    term: Term
    hours: Fraction


class Expressions:
    """The reader of one model's expressions, which collects their parameters, notes and warnings.

    `hours` is the length of the file's unit of time. An expression counts in that, unless its parameter states a unit.
    """

    def __init__(self, definitions: Definitions, hours: Fraction) -> None:
        self.definitions = definitions
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.parameter_units: dict[str, str] = {}  # of those that are converted, by their names in the model
        self.terms = Terms()
        self.arithmetic = Arithmetic(self.terms, self.warnings)
        self.built_ins = BuiltIns(self.arithmetic, self.notes)
        self._file_hours = hours
        self._hours = hours  # the length of the unit of time in which the present expression counts
        self._deviates: dict[int, Term] = {}  # by the element's id: a group's members all read the same one
        self._values: dict[str, _Value | None] = {}  # of parameters; None while one is being worked out
        self._depth = 0

    def followed(self, element: Element, scope: str) -> tuple[Element, str]:
        """Return the built-in law that parameters and choices lead to, or else the element itself."""
        inner = element
        inner_scope = scope
        for _ in range(_DEEPEST):
            if inner.tag == "parameter":
                found, inner = self._parameter(inner, inner_scope)
                inner_scope = found.scope
            elif inner.tag in _CHOICES:
                open_cases, otherwise = self._cases(inner, inner_scope)
                if open_cases:
                    break
                inner = otherwise
            else:
                break
        return (inner, inner_scope) if inner.tag in BUILT_INS else (element, scope)

    def arguments(self, element: Element, scope: str) -> list[Term]:
        """Return the terms of an element's children."""
        return [self.number(part, scope) for part in _children(element)]

    def number(self, element: Element, scope: str) -> Term:
        """Return the term of an expression."""
        self._depth += 1
        try:
            if self._depth > _DEEPEST:
                raise LimitError(f"an expression is nested more than {_DEEPEST} deep", "Simplify it.")
            return self._number(element, scope)
        except RBDError as error:
            raise placed(error, element) from None
        finally:
            self._depth -= 1

    def steady_number(self, element: Element, scope: str) -> Term:
        """Return the term of an expression that must not depend on the mission time."""
        term = self.number(element, scope)
        if term.curve:
            raise element.fault("the mission time is not modelled in this place", "Give a number.")
        return term

    def _number(self, element: Element, scope: str) -> Term:
        """Work out an expression by its tag. `number` wraps this, to limit the depth and to give errors a line."""
        tag = element.tag
        if tag in ("float", "int"):
            return Term(values.number(element.required("value"), f"<{tag}>"))
        if tag in ("bool", "constant"):
            return Term(Fraction(values.flag(element.required("value"), f"<{tag}>")))
        if tag == "pi":
            return Term(constant(Node("pi")))
        if tag == "parameter":
            return self._value_of(element, scope)
        if tag == "system-mission-time":
            unit = element.attributes.get("unit", "hours")
            if unit != "hours":
                text = f"the unit {quoted(unit)} on the mission time is passed over: bare rates and times are in hours"
                self.warnings[text] = None
            return self.arithmetic.converted(MISSION_TIME, self._file_hours / self._hours)
        if tag in BUILT_INS:
            return self.built_ins.term(element, self.arguments(element, scope))
        if tag in _CHOICES:
            open_cases, otherwise = self._cases(element, scope)
            term = self.number(otherwise, scope)
            for condition, value in reversed(open_cases):
                term = self.arithmetic.chosen(condition, self.number(value, scope), term)
            return term
        if tag in _DEVIATES:
            if id(element) not in self._deviates:
                self._deviates[id(element)] = self.terms.named(self.terms.owner, self._deviate(element, scope))
            return self._deviates[id(element)]
        if tag not in OPERATIONS:
            hint = "Give a number, arithmetic, <exponential>, <Weibull>, <GLM> or <periodic-test>."
            raise element.fault(f"<{tag}> is not modelled", hint)
        return self.arithmetic.result(tag, self.arguments(element, scope))

    def _cases(self, choice: Element, scope: str) -> tuple[list[tuple[Term, Element]], Element]:
        """Return the cases that depend on the mission time, and the value that holds where none of them does."""
        *first, otherwise = _children(choice)
        cases = [first] if choice.tag == "ite" else [case.children if case.tag == "case" else [] for case in first]
        if otherwise.tag == "case" or any(len(case) != 2 for case in cases):
            hint = "Give each <case> a condition and a value, and end with the value for all other cases."
            raise choice.fault(f"cannot read this <{choice.tag}>", hint)
        open_cases = []
        for test, value in cases:
            condition = self.number(test, scope)
            if condition.curve:
                open_cases.append((condition, value))
            elif self.terms.frozen([condition])[0].value:
                return open_cases, value
        return open_cases, otherwise

    def _deviate(self, element: Element, scope: str) -> Term:
        """Return the term of an uncertain value, such as a <lognormal-deviate>."""
        parts = [part for child in _children(element) for part in (child.children if child.tag == "bin" else [child])]
        arguments = [self.steady_number(part, scope) for part in parts]
        term = self.terms.law(element, arguments)
        if element.tag == "histogram":
            self._warn_of_histogram(term, [argument.value for argument in arguments])
        return term._replace(unit=common_unit(argument.unit for argument in arguments))

    def _warn_of_histogram(self, term: Term, numbers: list[Fraction]) -> None:
        # The numbers are the lowest edge, and then each bin's upper edge and its value in turn.
        edges = [numbers[0], *numbers[1::2]]
        area = sum((high - low) * value for low, high, value in zip(edges, edges[1:], numbers[2::2]))
        self.warnings[
            f"the histogram of {quoted(self.terms.owner)} is read as SCRAM reads it, with a weight for each bin, and "
            f"has the mean {float(term.value):.6g}; by the standard each bin holds a value, and the mean would be "
            f"{float(area / (edges[-1] - edges[0])):.6g}"
        ] = None

    def _parameter(self, reference: Element, scope: str) -> tuple[Definition, Element]:
        """Return the definition of the parameter that a reference names, and its expression."""
        name = reference.required("name")
        found = self.definitions.find(name, scope, is_event=False)
        content = content_of(found.element) if found else None
        if not found or not content:
            hint = f"{suggestion(name, self.definitions.parameters)}Define it with its value."
            raise reference.fault(f"the parameter {quoted(name)} is not defined", hint)
        if warning := self.definitions.scope_warning(name, scope, found):
            self.warnings[warning] = None
        return found, content

    def _value_of(self, reference: Element, scope: str) -> Term:
        """Return the term of a parameter, in the unit of the expression that refers to it."""
        found, content = self._parameter(reference, scope)
        if found.name not in self._values:
            self._values[found.name] = None
            self._values[found.name] = self._worked_out(found, content)
        value = self._values[found.name]
        if value is None:
            raise reference.fault(f"the parameter {quoted(found.name)} is defined by itself, in a circle")
        return self.arithmetic.converted(value.term, value.hours / self._hours)

    def _worked_out(self, parameter: Definition, content: Element) -> _Value:
        """Work out a parameter in its own unit, and name it in the model unless it varies with the mission time."""
        unit = parameter.element.attributes.get("unit", "")
        # The power of time is 1 for a time, -1 for a rate, and 0 for anything else.
        hours, power = UNITS.get(unit, (self._file_hours, 0))
        outer_owner = self.terms.owner
        outer_hours = self._hours
        self.terms.owner = parameter.name
        self._hours = hours
        try:
            term = self.number(content, parameter.scope)
        finally:
            self.terms.owner = outer_owner
            self._hours = outer_hours
        # A deviate has been given its name already.
        if content.tag not in _DEVIATES and not term.curve:
            term = self.terms.named(parameter.name, term)
        if hours != self._file_hours:
            self.parameter_units[str(term)] = unit
            into = "hours" if self._file_hours == 1 else "the file's unit"
            self.warnings[f"parameters in {unit} are converted to {into}; SCRAM, for one, takes them as written"] = None
        return _Value(term._replace(unit=Unit(power)) if power else term, hours)


def placed(error: RBDError, element: Element) -> RBDError:
    """Return the error with this element's file and line, unless it has a line already."""
    if not error.line:
        error.file = element.file
        error.line = element.line
    return error


def _children(element: Element) -> list[Element]:
    """Return an operation's arguments, or refuse the wrong number of them."""
    count = len(element.children)
    wanted = _ARGUMENTS.get(element.tag)
    if count != wanted and (wanted or not count):
        raise element.fault(f"<{element.tag}> takes {wanted or 'some'} arguments, not {count}")
    return element.children
