"""Named parameters. Where a number uses one, its value is written into the text, which is then read as usual."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...base import limits
from ...base.errors import InputError, RBDError, listed, quoted, suggestion
from .. import vocabulary
from ..description import Attributes, Description
from ..vocabulary import canonical
from . import values
from .uncertain import Uncertain, is_uncertain, read_uncertain, split_draw, with_draw
from .unit_conversion import converted
from .values import Clock, Quantity, literal

_LETTER = r"[^\W⁰¹²³⁴-⁹]"  # a superscript is a power
_NAME = re.compile(rf"(?!\d){_LETTER}++(?:\.{_LETTER}++)*+")
# Not a unit after its number, nor a function or a law such as log-normal, nor the name of a law's argument.
_USE = re.compile(rf"(?<![\w.])(?<![\d)] ){_NAME.pattern}(?!\s*[(=]|-\w+\(\s*\w+\s*=)")
_NEXT = re.compile(rf"[()]|[,;\n][ \t]*+(?={_NAME.pattern}\s*=)")
_PER = re.compile(r"(?:[\d%]\s*/|\bper)\s*$")
_WORDS = ("t", "e", "pi", "π", "per", "all", "and", "or")
_IN_TIME = frozenset((*vocabulary.TIMES, *vocabulary.RATES, *vocabulary.LAWS, "time"))
_ATTRIBUTE_HINT = 'Write parameters="lam=1e-4, spare=2*lam".'


class Definitions(dict[str, str]):
    """Each parameter's text, by its name."""

    def __str__(self) -> str:
        return ", ".join(f"{name}={text}" for name, text in self.items())


def is_reserved(name: str) -> bool:
    """A unit's single letter is not, since y and d are such usual names."""
    return name in _WORDS or (len(name) > 1 and name.islower() and values.is_time_unit(name))


def read_definitions(given: Any) -> Definitions:
    if isinstance(given, str) and given.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            given = json.loads(given)
    if not isinstance(given, str | Mapping):
        raise InputError(f"parameters must be names with values, not {quoted(given)}", _ATTRIBUTE_HINT)
    found = Definitions()
    for key, value in given.items() if isinstance(given, Mapping) else _entries(given):
        name, text = str(key).strip(), literal(value) if isinstance(value, Fraction) else value
        if not _NAME.fullmatch(name) or isinstance(text, bool) or text is None or not str(text).strip():
            raise InputError(f"cannot read the parameter {quoted(name)}", _ATTRIBUTE_HINT)
        if is_reserved(name):
            raise InputError(f"{quoted(name)} already has a meaning in numbers", "Give the parameter another name.")
        if name in found:
            raise InputError(f"the parameter {quoted(name)} is given twice", "Keep one.")
        found[name] = str(text).strip()
    return found


def _entries(text: str) -> Iterable[tuple[str, str]]:
    starts, depth = [0], 0
    for found in _NEXT.finditer(text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        starts += [found.end()] * (not depth and found[0] != ")")
    entries = (text[start:end].strip(",; \t\n") for start, end in zip(starts, [*starts[1:], None]))
    return [entry.partition("=")[::2] for entry in entries if entry]


def words_in(value: Any) -> list[str]:
    """Those that could be parameters."""
    return (
        _USE.findall(split_draw(value)[0]) if isinstance(value, str) and len(value) <= limits.EXPRESSION_LENGTH else []
    )


def renamed(text: str, names: Mapping[str, str]) -> str:
    if text in names:
        return names[text]
    text, draw = split_draw(text)
    return with_draw(_USE.sub(lambda found: names.get(found[0], found[0]), text), draw)


def needed_for(words: Iterable[str], definitions: Mapping[str, str]) -> Definitions:
    """The parameters among these words, and all that they are made from."""
    found, waiting = Definitions(), list(words)
    for name in waiting:
        if name in definitions and name not in found:
            found[name] = definitions[name]
            waiting += words_in(definitions[name])
    return found


def unknown_parameter(name: str, known: Iterable[str]) -> InputError:
    names = list(known)
    inner = [other for other in names if other.endswith(f".{name}")]
    hint = f"{suggestion(name, names)}The parameters are {listed(names)}." if names else "The model has none."
    return InputError(f"there is no parameter {quoted(name)}", f"Did you mean {listed(inner)}?" if inner else hint)


def fixed_parameter(name: str) -> InputError:
    return InputError(
        f"the parameter {quoted(name)} cannot be varied: its value went into the model as that was read",
        "Change it in the file that defines it.",
    )


def with_definitions(description: Description, definitions: Mapping[str, str]) -> Description:
    kept = {key: value for key, value in description.attributes.items() if canonical(key) != "parameters"}
    return replace(description, attributes=kept | ({"parameters": Definitions(definitions)} if definitions else {}))


class Parameters:
    """An uncertain one has its mean as its value. `values` has each after those that it is made from."""

    def __init__(self, definitions: Mapping[str, str], clock: Clock, fault: RBDError | None = None) -> None:
        """A `fault` is why there are none. It is raised only on use, as format 1 may mean something else."""
        self.definitions, self.clock, self.fault = definitions, clock, fault
        self.values: dict[str, Quantity] = {}
        self.laws: dict[str, Uncertain] = {}
        self.uncertain_names: set[str] = set()  # those with a law, and those made from them
        if clock.unit in definitions:
            raise InputError(f"{quoted(clock.unit)} is the model's time unit", "Give the parameter another name.")
        uses = {name: [word for word in words_in(text) if word in definitions] for name, text in definitions.items()}
        try:
            order = list(TopologicalSorter(uses).static_order() if any(uses.values()) else uses)
        except CycleError as error:
            circle = " -> ".join(map(quoted, error.args[1][::-1][:9]))
            raise InputError(f"the parameters lead round in a circle: {circle}", "Give one of them a number.") from None
        for name in order:
            try:
                self._define(name, self.uncertain_names.intersection(uses[name]))
            except RBDError as error:
                error.message = f"the parameter {quoted(name)}: {error.message}"
                raise

    def __bool__(self) -> bool:
        return bool(self.definitions or self.fault)

    def _define(self, name: str, uncertain_names: set[str]) -> None:
        text = self.filled(split_draw(self.definitions[name])[0], self.clock, with_units=True)
        if uncertain_names and is_uncertain(text):
            raise InputError(
                f"a law made from the uncertain {listed(uncertain_names)} is not modelled", "Give it numbers."
            )
        if is_uncertain(text):
            self.laws[name] = _law(text, self.clock)
        self.values[name] = self.laws[name].mean if name in self.laws else _quantity(text, self.clock)
        if uncertain_names or name in self.laws:
            self.uncertain_names.add(name)

    def value_of(self, text: str) -> Quantity:
        """Of a definition that is made from these."""
        filled = self.filled(split_draw(text)[0], self.clock, with_units=True)
        return _law(filled, self.clock).mean if is_uncertain(filled) else _quantity(filled, self.clock)

    def draw_of(self, name: str) -> str:
        return split_draw(self.definitions[name])[1] or name

    def filled(
        self, text: str, clock: Clock, *, with_units: bool, stand_in: Callable[[str], str | None] = lambda _: None
    ) -> str:
        """With each parameter's value, or what stands in for its amount. Without units, amounts are in `clock`'s."""

        def written(name: str) -> str:
            (amount, power), word = self.values[name], stand_in(name)
            if with_units or not power:
                return self.clock.with_unit(word or _literal(amount), power)
            return f"{word or _literal(amount)}*{literal(clock.length_of(self.clock.unit))}^({power})"

        def replacement(found: re.Match[str]) -> str:
            if found[0] in self.values:
                if with_units and values.is_time_unit(found[0]) and _PER.search(text, 0, found.start()):
                    raise InputError(
                        f"in {quoted(text)}, {found[0]} could be the unit or the parameter", "Rename the parameter."
                    )
                # Without the factor, 1/(5 h) would be read as 1/5 h is.
                return f"({'1*' * bool(self.values[found[0]].power)}{written(found[0])})"
            if (
                found[0].lower() in _WORDS
                or values.is_time_unit(found[0])
                or found[0].lower() in (clock.unit.lower(), self.clock.unit.lower())
            ):
                return found[0]
            if values.is_rate_unit(found[0]) and not self.fault:  # as in "count FIT"
                return found[0]
            raise self.fault or unknown_parameter(found[0], self.definitions)

        if len(text) > limits.EXPRESSION_LENGTH:
            return text  # for the parser to refuse
        return written(text.strip()) if text.strip() in self.values else _USE.sub(replacement, text)

    def own_clock(self, given: Attributes) -> Clock:
        return Clock.named(given["block_time_unit"]) if "block_time_unit" in given else self.clock

    def _check_fit(self, value: Any) -> None:
        """Refuse a parameter in FIT within `fit`, where its amount for each time unit would be taken for the FITs."""
        for name, text in needed_for(words_in(value), self.definitions).items():
            if values.names_rate_unit(renamed(split_draw(text)[0], dict.fromkeys(self.definitions, "1"))):
                raise InputError(
                    f"fit takes parameters without a unit, but {quoted(name)} is a rate with its own",
                    f"Write rate={quoted(value)} instead.",
                )

    def resolved(self, given: Attributes) -> Attributes:
        """Canonical attributes, with plain numbers that hold in the model's time unit."""
        own = self.own_clock(given)
        if self:
            self._check_fit(given.get("fit"))
            for key in given.keys() & vocabulary.NUMERIC - _IN_TIME - {*vocabulary.EXPRESSIONS}:
                if isinstance(given[key], str) and self.values.get(given[key].strip(), (0, 0))[1]:
                    raise InputError(f"{key} has no unit, but the parameter {quoted(given[key])} has one", "Check it.")
            given = {
                key: self.filled(value, own, with_units=key in _IN_TIME)
                if key in vocabulary.NUMERIC and isinstance(value, str)
                else value
                for key, value in given.items()
            }
        if "block_time_unit" not in given:
            return given
        rest = {key: value for key, value in given.items() if key != "block_time_unit"}
        return rest if own == self.clock else converted(rest, own, self.clock)


# The uses of one subdiagram have the same values again and again.
_law, _literal = lru_cache(1024)(read_uncertain), lru_cache(1024)(literal)


@lru_cache(1024)
def _quantity(text: str, clock: Clock) -> Quantity:
    found = clock.quantity(text, "its value")
    if found.power and clock.is_time:
        other = Clock("days" if clock.unit == "hours" else "hours")
        there = float(other.quantity(text, "its value").amount) * float(clock.length_of(other.unit)) ** found.power
        if abs(there - found.amount) > 1e-9 * abs(found.amount):
            raise InputError("it adds a bare number to one with a unit", "Give each its unit.")
    return found
