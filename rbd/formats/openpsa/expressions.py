"""From a basic event's expression to a block's data."""

from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np

from ...base.errors import LimitError, RBDError, quoted, suggestion
from ...laws.evaluation import constant
from ...laws.expression import Node, apply, number, primitive
from ...laws.proof_tests import HiddenFailures, revealed_pair, times_of
from ...model.blocks import make_block
from ...model.quantities import values
from ...model.quantities.values import Clock
from ..xml import Element
from .definitions import Definition, Definitions, content_of
from .terms import Term, Terms

_LAWS = ("exponential", "Weibull", "GLM", "periodic-test")
_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_FUNCTIONS = ("abs", "exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_DEVIATES = ("uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate", "histogram")
_ARGUMENTS = {"exponential": 2, "Weibull": 4, "GLM": 4, "neg": 1, "pow": 2} | dict.fromkeys(_FUNCTIONS, 1)
_PACED = {"exponential": "*", "Weibull": "/ /", "GLM": " **"}  # what the pace does to each argument
_AT_TIME = {
    "exponential": "1 - exp(-{0}*{1})",
    "Weibull": "1 - exp(-(max({3} - {2}, 0)/{0})^{1})",
    "GLM": "{1}/({1} + {2})*(1 - exp(-({1} + {2})*{3}))",
}
_IN_HOURS = {"years": Fraction(8760), "years-1": Fraction(1, 8760), "fit": Fraction(1, 10**9)}
_DEEPEST = 100  # parameters defined by parameters


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.terms = Terms()
        self._deviates: dict[int, Term] = {}  # by the element's id: a group's members all read the same one
        self._values: dict[str, Term | None] = {}  # of parameters; None while one is being worked out
        self._depth = 0

    def data(self, element: Element, scope: str) -> dict[str, Any]:
        if element.tag == "float":  # by far the commonest, and its digits are kept as they are
            return {"unreliability": element.required("value")}
        element, scope = self._followed(element, scope)
        if element.tag not in _LAWS:
            return {"unreliability": str(self.number(element, scope))}
        *given, last = self._arguments(element)
        if element.tag == "periodic-test" and len(given) not in (3, 4):
            raise element.fault(
                f"<periodic-test> with {len(given) + 1} arguments is not modelled",
                "Give the rate, perhaps the repair rate, the interval, the first test and the time.",
            )
        numbers = [self.number(argument, scope) for argument in given]
        pace = self._pace(last, scope)
        if not pace:
            return {"unreliability": str(self._at_time(element, numbers, self.number(last, scope)))}
        if pace != Term(Fraction(1)):  # a block that runs for a share of the mission ages that much more slowly
            signs = _PACED.get(element.tag) or "*" * (len(given) - 2) + "//"
            numbers = [
                self._operated(sign, term, pace) if sign != " " and term.value else term
                for term, sign in zip(numbers, signs)
            ]
        return self._law(element, numbers)

    def _at_time(self, element: Element, numbers: list[Term], time: Term) -> Term:
        value = Fraction(
            repr(_unreliability_at(self._law(element, [Term(term.value) for term in numbers]), float(time.value)))
        )
        if element.tag == "GLM" and (numbers[0].value or not numbers[1].value + numbers[2].value):
            self.terms.frozen(numbers[1:])
            return numbers[0]
        if element.tag not in _AT_TIME or time.value < 0:
            return self.terms.frozen([*numbers, time, Term(value)])[-1]
        self.terms.frozen(numbers[:1] * (element.tag == "GLM"))
        return self.terms.joined(_AT_TIME[element.tag], value, *numbers, time)

    def _operated(self, sign: str, a: Term, b: Term) -> Term:
        return self.terms.joined(f"{{}}{sign}{{}}", constant(apply(sign, number(a.value), number(b.value))), a, b)

    def _law(self, element: Element, numbers: list[Term]) -> dict[str, Any]:
        texts = [*map(str, numbers)]
        if element.tag == "exponential":
            data: dict[str, Any] = {"rate": texts[0]}
        elif element.tag == "Weibull":
            data = {"life": f"weibull(shape={texts[1]}, scale={texts[0]}{f', location={texts[2]}' * any(numbers[2])})"}
        elif element.tag == "periodic-test":
            data = {"rate": texts[0], "test_interval": texts[-2], "first_test": texts[-1]}
            data |= {"repair_rate": texts[1]} if len(texts) == 4 else {}
            self.notes[
                "a periodic-test is a tested block: its probability at a time is what 'rbd availability --time' gives"
            ] = None
        else:
            data = self._repaired(element, *numbers)
        return data

    def _pace(self, time: Element, scope: str) -> Term | None:
        """What multiple of the mission time it is, if it is one."""
        factor = Term(Fraction(1))
        for _ in range(_DEEPEST):
            if time.tag == "parameter":
                found, time = self._parameter(time, scope)
                scope = found.scope
            elif time.tag in ("mul", "div") and time.children:
                timed = [part for part in time.children if self._followed(part, scope)[0].tag == "system-mission-time"]
                inner = timed[0] if timed and time.tag == "mul" else time.children[0]
                for other in (self.number(part, scope) for part in time.children if part is not inner):
                    factor = self._operated("*" if time.tag == "mul" or not other.value else "/", factor, other)
                time = inner
        return factor if time.tag == "system-mission-time" and factor.value > 0 else None

    def _repaired(self, element: Element, at_start: Term, rate: Term, repair_rate: Term) -> dict[str, Any]:
        if at_start.value and (rate.value or repair_rate.value):
            raise element.fault(
                "a GLM whose first argument, the chance of being failed at the start, is above 0 is not modelled",
                "Make it 0, and give that chance as a basic event of its own.",
            )
        if at_start.value:
            return {"unreliability": str(at_start)}
        self.terms.frozen([at_start] + [repair_rate] * (not repair_rate.value))
        if repair_rate.value:
            self.notes[
                "a GLM is a repaired block: its probability at a time is what 'rbd availability --time' gives"
            ] = None
        return {"rate": str(rate)} | ({"repair_rate": str(repair_rate)} if repair_rate.value else {})

    def _parameter(self, reference: Element, scope: str) -> tuple[Definition, Element]:
        name = reference.required("name")
        found = self.definitions.find(name, scope, is_event=False)
        if not found or not (content := content_of(found.element)):
            hint = f"{suggestion(name, self.definitions.parameters)}Define it with its value."
            raise reference.fault(f"the parameter {quoted(name)} is not defined", hint)
        return found, content

    def _followed(self, element: Element, scope: str) -> tuple[Element, str]:
        """Through parameters that only name a law or the mission time."""
        inner, inner_scope = element, scope
        for _ in range(_DEEPEST):
            if inner.tag == "parameter":
                found, inner = self._parameter(inner, inner_scope)
                inner_scope = found.scope
        return (inner, inner_scope) if inner.tag in (*_LAWS, "system-mission-time") else (element, scope)

    def _arguments(self, element: Element) -> list[Element]:
        count, wanted = len(element.children), _ARGUMENTS.get(element.tag)
        if count != wanted and (wanted or not count):
            raise element.fault(f"<{element.tag}> takes {wanted or 'some'} arguments, not {count}")
        return element.children

    def number(self, element: Element, scope: str) -> Term:
        self._depth += 1
        try:
            if self._depth > _DEEPEST:
                raise LimitError(f"an expression is nested more than {_DEEPEST} deep", "Simplify it.")
            return self._number(element, scope)
        except RBDError as error:
            error.file, error.line = (error.file, error.line) if error.line else (element.file, element.line)
            raise
        finally:
            self._depth -= 1

    def _number(self, element: Element, scope: str) -> Term:
        tag = element.tag
        if tag in ("float", "int"):
            return Term(values.number(element.required("value"), f"<{tag}>"))
        if tag == "bool":
            return Term(Fraction(values.flag(element.required("value"), "<bool>")))
        if tag == "pi":
            return Term(constant(Node("pi")))
        if tag == "parameter":
            return self._value_of(element, scope)
        if tag in _LAWS:
            *given, last = self._arguments(element)
            if "unreliability" in self.data(element, scope):
                numbers = [self.number(argument, scope) for argument in given]
                return (
                    numbers[0] if self._pace(last, scope) else self._at_time(element, numbers, self.number(last, scope))
                )
            tag = "system-mission-time"
        if tag == "system-mission-time":
            hint = "Use it, or a multiple of it, only as the last argument of a law such as <exponential>."
            raise element.fault("arithmetic on <system-mission-time> is not modelled", hint)
        if tag not in (*_OPERATORS, *_FUNCTIONS, *_DEVIATES, "neg", "min", "max", "mean"):
            raise element.fault(
                f"<{tag}> is not modelled",
                "Give a number, arithmetic, <exponential>, <Weibull>, <GLM> or <periodic-test>.",
            )
        if tag in _DEVIATES:
            if id(element) not in self._deviates:
                self._deviates[id(element)] = self.terms.named(self.terms.owner, self._deviate(element, scope))
            return self._deviates[id(element)]
        numbers = [self.number(part, scope) for part in self._arguments(element)]
        if tag in _OPERATORS or tag == "mean":
            total = reduce(partial(self._operated, _OPERATORS.get(tag, "+")), numbers)
            return self._operated("/", total, Term(Fraction(len(numbers)))) if tag == "mean" else total
        if tag == "neg":
            return self.terms.joined("-{}", -numbers[0].value, numbers[0])

        def called(*given: Term) -> Term:
            value = constant(primitive(tag, [number(term.value) for term in given]))
            return self.terms.joined(f"{tag}({', '.join(['{}'] * len(given))})", value, *given)

        return called(*numbers) if tag in _FUNCTIONS else reduce(called, numbers)

    def _deviate(self, element: Element, scope: str) -> Term:
        parts = [
            part for child in self._arguments(element) for part in (child.children if child.tag == "bin" else [child])
        ]
        return self.terms.law(element, [self.number(part, scope) for part in parts])

    def _value_of(self, reference: Element, scope: str) -> Term:
        found, content = self._parameter(reference, scope)
        if found.name not in self._values:
            self._values[found.name] = None
            unit, outer, self.terms.owner = found.element.attributes.get("unit", ""), self.terms.owner, found.name
            term = self.number(content, found.scope)
            term = term if content.tag in _DEVIATES else self.terms.named(found.name, term)
            if unit in _IN_HOURS:
                self.warnings[f"parameters in {unit} are converted to hours; SCRAM, for one, takes them as written"] = (
                    None
                )
                term = self._operated("*", term, Term(_IN_HOURS[unit]))
            self._values[found.name], self.terms.owner = term, outer
        if (value := self._values[found.name]) is None:
            raise reference.fault(f"the parameter {quoted(found.name)} is defined by itself, in a circle")
        return value


def _unreliability_at(data: dict[str, Any], time: float) -> float:
    block = make_block(data, Clock())
    assert block.law
    time = max(time, 0.0)
    if block.tests:
        mode = block.tests.units[0][0]
        tests = times_of(mode.schedules, Fraction(time), settled=False)
        start = np.append(0.0, tests[tests < time])[-1:]
        return float(HiddenFailures(mode.rate, block.mttr, tests, time, settled=False).pair(start, time - start)[1][0])
    if block.mttr and block.law.rate:
        return float(revealed_pair(block.law.rate, block.mttr, np.array(time))[1])
    return float(block.law.pair(np.array([time]))[1][0])
