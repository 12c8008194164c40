"""From a basic event's expression to a block's data."""

import math
from decimal import Context
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ...base.errors import LimitError, RBDError, quoted, suggestion
from ...laws.evaluation import constant
from ...laws.expression import Node, apply, number, primitive
from ...laws.proof_tests import HiddenFailures, revealed_pair, times_of
from ...model import values
from ...model.blocks import make_block
from ...model.values import Clock
from ..xml import Element
from .definitions import Definition, Definitions, content_of

_LAWS = ("exponential", "Weibull", "GLM", "periodic-test")
_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_FUNCTIONS = ("abs", "exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_DEVIATES = ("uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate", "histogram")
_ARGUMENTS = {"exponential": 2, "Weibull": 4, "GLM": 4, "neg": 1, "pow": 2} | dict.fromkeys(_FUNCTIONS, 1)
_IN_HOURS = {"years": Fraction(8760), "years-1": Fraction(1, 8760), "fit": Fraction(1, 10**9)}
_DEEPEST = 100  # parameters defined by parameters


def _written(value: Fraction) -> str:
    """With the digits that 1 - value needs too."""
    return str(Context(prec=25).divide(value.numerator, value.denominator)).lower()


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._values: dict[str, Fraction | None] = {}  # of parameters; None while one is being worked out
        self._depth = 0

    def data(self, element: Element, scope: str) -> dict[str, Any]:
        if element.tag == "float":  # by far the commonest, and its digits are kept as they are
            return {"unreliability": element.required("value")}
        element, scope = self._followed(element, scope)
        if element.tag not in _LAWS:
            return {"unreliability": _written(self.number(element, scope))}
        *given, last = self._arguments(element)
        if element.tag == "periodic-test" and len(given) not in (3, 4):
            raise element.fault(
                f"<periodic-test> with {len(given) + 1} arguments is not modelled",
                "Give the rate, perhaps the repair rate, the interval, the first test and the time.",
            )
        numbers = [self.number(argument, scope) for argument in given]
        if pace := self._pace(last, scope):  # a block that runs for a share of the mission ages that much more slowly
            powers = {"exponential": [1], "Weibull": [-1, 0, -1], "GLM": [0, 1, 1]}.get(element.tag) or [1] * (
                len(given) - 2
            ) + [-1, -1]
            numbers = [value * pace**power for value, power in zip(numbers, powers)]
        texts = [*map(_written, numbers)]
        if element.tag == "exponential":
            data: dict[str, Any] = {"rate": texts[0]}
        elif element.tag == "Weibull":
            data = {"life": f"weibull(shape={texts[1]}, scale={texts[0]}{f', location={texts[2]}' * bool(numbers[2])})"}
        elif element.tag == "periodic-test":
            data = {"rate": texts[0], "test_interval": texts[-2], "first_test": texts[-1]}
            data |= {"repair_rate": texts[1]} if len(texts) == 4 else {}
            self.notes[
                "a periodic-test is a tested block: its probability at a time is what 'rbd availability --time' gives"
            ] = None
        else:
            data = self._repaired(element, *numbers)
        if pace:
            return data
        return {"unreliability": repr(_unreliability_at(data, float(self.number(last, scope))))}

    def _pace(self, time: Element, scope: str) -> Fraction | None:
        """What multiple of the mission time it is, if it is one."""
        factor = Fraction(1)
        for _ in range(_DEEPEST):
            if time.tag == "parameter":
                found, time = self._parameter(time, scope)
                scope = found.scope
            elif time.tag in ("mul", "div") and time.children:
                timed = [part for part in time.children if self._followed(part, scope)[0].tag == "system-mission-time"]
                inner = timed[0] if timed and time.tag == "mul" else time.children[0]
                others = math.prod(self.number(part, scope) for part in time.children if part is not inner)
                time, factor = inner, factor * others if time.tag == "mul" or not others else factor / others
        return factor if time.tag == "system-mission-time" and factor > 0 else None

    def _repaired(self, element: Element, at_start: Fraction, rate: Fraction, repair_rate: Fraction) -> dict[str, Any]:
        if at_start and (rate or repair_rate):
            raise element.fault(
                "a GLM whose first argument, the chance of being failed at the start, is above 0 is not modelled",
                "Make it 0, and give that chance as a basic event of its own.",
            )
        if at_start:
            return {"unreliability": _written(at_start)}
        if repair_rate:
            self.notes[
                "a GLM is a repaired block: its probability at a time is what 'rbd availability --time' gives"
            ] = None
        return {"rate": _written(rate)} | ({"repair_rate": _written(repair_rate)} if repair_rate else {})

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

    def number(self, element: Element, scope: str) -> Fraction:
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

    def _number(self, element: Element, scope: str) -> Fraction:
        tag = element.tag
        if tag in ("float", "int"):
            return values.number(element.required("value"), f"<{tag}>")
        if tag == "bool":
            return Fraction(values.flag(element.required("value"), "<bool>"))
        if tag == "pi":
            return constant(Node("pi"))
        if tag == "parameter":
            return self._value_of(element, scope)
        if tag in _LAWS:
            if "unreliability" in (data := self.data(element, scope)):
                return Fraction(data["unreliability"])
            tag = "system-mission-time"
        if tag == "system-mission-time":
            hint = "Use it, or a multiple of it, only as the last argument of a law such as <exponential>."
            raise element.fault("arithmetic on <system-mission-time> is not modelled", hint)
        if tag not in (*_OPERATORS, *_FUNCTIONS, *_DEVIATES, "neg", "min", "max", "mean"):
            raise element.fault(
                f"<{tag}> is not modelled",
                "Give a number, arithmetic, <exponential>, <Weibull>, <GLM> or <periodic-test>.",
            )
        parts = [
            part for child in self._arguments(element) for part in (child.children if child.tag == "bin" else [child])
        ]
        numbers = [self.number(part, scope) for part in parts]
        if tag in _DEVIATES:
            self.notes["each deviate counts as its mean"] = None
            return _mean(element, numbers)
        if tag in _OPERATORS:
            return reduce(lambda a, b: constant(apply(_OPERATORS[tag], number(a), number(b))), numbers)
        if tag in _FUNCTIONS:
            return constant(primitive(tag, [number(numbers[0])]))
        return {
            "neg": -numbers[0],
            "min": min(numbers),
            "max": max(numbers),
            "mean": sum(numbers) / Fraction(len(numbers)),
        }[tag]

    def _value_of(self, reference: Element, scope: str) -> Fraction:
        found, content = self._parameter(reference, scope)
        if found.name not in self._values:
            self._values[found.name] = None
            unit = found.element.attributes.get("unit", "")
            if unit in _IN_HOURS:
                self.warnings[f"parameters in {unit} are converted to hours; SCRAM, for one, takes them as written"] = (
                    None
                )
            self._values[found.name] = self.number(content, found.scope) * _IN_HOURS.get(unit, 1)
        if (value := self._values[found.name]) is None:
            raise reference.fault(f"the parameter {quoted(found.name)} is defined by itself, in a circle")
        return value


def _mean(deviate: Element, numbers: list[Fraction]) -> Fraction:
    match deviate.tag.removesuffix("-deviate"), numbers:
        case "uniform", [low, high]:
            return (low + high) / 2
        case ("normal", [mean, _]) | ("lognormal", [mean, _, _]):
            return mean
        case "lognormal", [mu, sigma]:
            return constant(apply("exp", number(mu + sigma**2 / 2)))
        case "gamma", [shape, scale]:
            return shape * scale
        case "beta", [a, b] if a + b:
            return a / (a + b)
        case "histogram", [first, *bins] if bins and not len(bins) % 2 and sum(bins[1::2]):
            middles = ((low + high) / 2 for low, high in pairwise([first, *bins[::2]]))
            return sum(middle * weight for middle, weight in zip(middles, bins[1::2])) / Fraction(sum(bins[1::2]))
    raise deviate.fault(f"the arguments of <{deviate.tag}> do not make a distribution")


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
