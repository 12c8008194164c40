"""Named parameters, as in parameters="lam=1e-4, spare=2*lam".

Parameters work by substitution. Where a value uses one, its number is written into the text, which is then read as
usual: rate="3*lam" becomes "3*(0.0001)". A parameter may be made from others, may carry a unit of time, and may be
uncertain.

A `Clock` is a unit of time. The *power* of a value is the power of time in its unit: 1 for a time, -1 for a rate, and 0
for a bare number. A *draw* is the name of a random sample, which several uncertain parameters may share.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from ...base import limits
from ...base.errors import InputError, RBDError, listed, quoted, suggestion
from .. import vocabulary
from ..description import Attributes, Description
from ..vocabulary import canonical
from . import lists, values
from .flows import PERCENT, split_label
from .phase_entries import rewritten
from .uncertain import Uncertain, is_uncertain, read_uncertain, refuse_unnamed_arguments, split_draw, with_draw
from .unit_conversion import converted
from .values import Clock, Quantity, literal

_LETTER = r"[^\W⁰¹²³⁴-⁹]"  # this leaves out superscript digits, which are exponents and no part of a name
_NAME = re.compile(rf"(?!\d){_LETTER}++(?:\.{_LETTER}++)*+")
# _USE matches a name that may be a parameter. It skips a unit after its number, a function, a law such as log-normal,
# and the name of a law's argument.
_USE = re.compile(rf"(?<![\w.])(?<![\d)] ){_NAME.pattern}(?!\s*[(=]|-\w+\(\s*\w+\s*=)")
# This matches a bracket, or a separator that is followed by "name =".
_BRACKET_OR_SEPARATOR = re.compile(rf"[()]|[,;\n][ \t]*+(?={_NAME.pattern}\s*=)")
_PER = re.compile(r"(?:[\d%]\s*/|\bper)\s*$")  # text that ends like "0.2/" or "per", where a unit could follow
_RESERVED_WORDS = ("t", "e", "pi", "π", "per", "all", "and", "or")
# The values of these attributes may carry units of time.
_TAKE_UNITS = frozenset((*vocabulary.TIMES, *vocabulary.RATES, *vocabulary.LAWS, "time"))
_ATTRIBUTE_HINT = 'Write parameters="lam=1e-4, spare=2*lam".'


class Definitions(dict[str, str]):
    """Each parameter's text, by its name."""

    def __str__(self) -> str:
        return ", ".join(f"{name}={text}" for name, text in self.items())


def is_reserved(name: str) -> bool:
    """Say whether a name already has a meaning in numbers, and so cannot be a parameter's.

    The single letter of a unit is allowed, since y and d are such usual names.
    """
    return name in _RESERVED_WORDS or (len(name) > 1 and name.islower() and values.is_time_unit(name))


def read_definitions(given: Any) -> Definitions:
    """Return the parameters in a mapping, in the text of a JSON object, or in text such as "a=1, b=2*a"."""
    if isinstance(given, str) and given.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            given = json.loads(given)
    if not isinstance(given, str | Mapping):
        raise InputError(f"parameters must be names with values, not {quoted(given)}", _ATTRIBUTE_HINT)
    found = Definitions()
    for key, value in given.items() if isinstance(given, Mapping) else _entries(given):
        name = str(key).strip()
        text = literal(value) if isinstance(value, Fraction) else value
        if not _NAME.fullmatch(name) or isinstance(text, bool) or text is None or not str(text).strip():
            raise InputError(f"cannot read the parameter {quoted(name)}", _ATTRIBUTE_HINT)
        if is_reserved(name):
            raise InputError(f"{quoted(name)} already has a meaning in numbers", "Give the parameter another name.")
        if name in found:
            raise InputError(f"the parameter {quoted(name)} is given twice", "Keep one.")
        found[name] = str(text).strip()
    return found


def _entries(text: str) -> Iterator[tuple[str, str]]:
    """Yield each name and its value's text from "a=1, b=beta(a=1, b=9)". Separators inside brackets do not count."""
    starts = [0]
    depth = 0
    for found in _BRACKET_OR_SEPARATOR.finditer(text):
        if found[0] == "(":
            depth += 1
        elif found[0] == ")":
            depth -= 1
        if depth == 0 and found[0] != ")":
            starts.append(found.end())
    for start, end in pairwise([*starts, len(text)]):
        entry = text[start:end].strip(",; \t\n")
        if entry:
            name, _, value = entry.partition("=")
            yield name, value


def _phase_entries(value: object) -> list[tuple[str, Any]]:
    """Return each phase's name with its value, if the value is by phase. Those names are never parameters."""
    if not (isinstance(value, dict) or (isinstance(value, str) and ":" in value)):
        return []
    from ..phases.values import split_entries

    return split_entries(value, ":") or []


def words_in(value: object) -> list[str]:
    """Return the words in a value's text that could be the names of parameters."""
    if isinstance(value, list | tuple):
        return [word for item in value if isinstance(item, str) for word in words_in(item)]
    entries = _phase_entries(value)
    if entries:
        return words_in([item for _, item in entries])
    if not isinstance(value, str) or len(value) > limits.EXPRESSION_LENGTH:
        return []
    text, _ = split_draw(value)
    return _USE.findall(text)


def renamed(text: str, names: Mapping[str, str]) -> str:
    """Return the text with each parameter that is a key of `names` replaced by its new name."""
    if text in names:
        return names[text]
    entries = _phase_entries(text)
    if entries:
        return ", ".join(f"{phase}: {renamed(str(item), names)}" for phase, item in entries)
    text, draw = split_draw(text)
    return with_draw(_USE.sub(lambda found: names.get(found[0], found[0]), text), draw)


def needed_for(words: Iterable[str], definitions: Mapping[str, str]) -> Definitions:
    """Return the definitions of the parameters among these words, and of all that those are made from."""
    found = Definitions()
    waiting = list(words)
    for name in waiting:
        if name in definitions and name not in found:
            found[name] = definitions[name]
            waiting += words_in(definitions[name])
    return found


def unknown_parameter(name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is no parameter, with a hint at the one that was meant."""
    names = list(known)
    inner = [other for other in names if other.endswith(f".{name}")]
    hint = f"{suggestion(name, names)}The parameters are {listed(names)}." if names else "The model has none."
    return InputError(f"there is no parameter {quoted(name)}", f"Did you mean {listed(inner)}?" if inner else hint)


def fixed_parameter(name: str) -> InputError:
    """Return the error for an attempt to vary a parameter whose value was built in as the model was read."""
    return InputError(
        f"the parameter {quoted(name)} cannot be varied: its value went into the model as that was read",
        "Change it in the file that defines it.",
    )


def with_definitions(description: Description, definitions: Mapping[str, str]) -> Description:
    """Return a copy of the description that has these parameters in place of its own."""
    kept = {key: value for key, value in description.attributes.items() if canonical(key) != "parameters"}
    return replace(description, attributes=kept | ({"parameters": Definitions(definitions)} if definitions else {}))


class Parameters:
    """A model's parameters with their values, ready to be written into the text of its attributes.

    `values` lists each parameter after those that it is made from. An uncertain parameter has its mean there, and its
    distribution in `laws`.
    """

    def __init__(self, definitions: Mapping[str, str], clock: Clock, fault: RBDError | None = None) -> None:
        """Work out the value of every definition.

        A `fault` is the error that kept the definitions from being read. It is raised only if a parameter is used,
        since a file of format 1 may mean something else by its `parameters` attribute.
        """
        self.definitions = definitions
        self.clock = clock
        self.fault = fault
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
        """Work out one parameter's value. `uncertain_names` are the uncertain parameters that its text uses."""
        text = self.filled(split_draw(self.definitions[name])[0], self.clock, with_units=True)
        if uncertain_names and is_uncertain(text):
            raise InputError(
                f"a law made from the uncertain {listed(uncertain_names)} is not modelled", "Give it numbers."
            )
        if is_uncertain(text):
            self.laws[name] = _cached_law(text, self.clock)
        self.values[name] = self.laws[name].mean if name in self.laws else _quantity(text, self.clock)
        if uncertain_names or name in self.laws:
            self.uncertain_names.add(name)

    def value_of(self, text: str) -> Quantity:
        """Return the value that a further definition would have, which may be made from these parameters."""
        filled = self.filled(split_draw(text)[0], self.clock, with_units=True)
        return _cached_law(filled, self.clock).mean if is_uncertain(filled) else _quantity(filled, self.clock)

    def draw_of(self, name: str) -> str:
        """Return the name of the draw by which a parameter is sampled. Unless it shares one, that is its own name."""
        return split_draw(self.definitions[name])[1] or name

    def filled(
        self, text: str, clock: Clock, *, with_units: bool, stand_in: Callable[[str], str | None] = lambda _: None
    ) -> str:
        """Return the text with each parameter replaced by its value.

        Args:
            text: The text of a value, such as "3*lam".
            clock: The clock under which the text will be read.
            with_units: Whether the text may carry units. If not, amounts are converted to the unit of `clock`.
            stand_in: Given a parameter's name, it may return a word to write in place of the amount.
        """

        def written(name: str) -> str:
            amount, power = self.values[name]
            word = stand_in(name)
            if with_units or not power:
                return self.clock.with_unit(word or _cached_literal(amount), power)
            return f"{word or _cached_literal(amount)}*{literal(clock.length_of(self.clock.unit))}^({power})"

        def replacement(found: re.Match[str]) -> str:
            word = found[0]
            if word in self.values:
                if with_units and values.is_time_unit(word) and _PER.search(text, 0, found.start()):
                    raise InputError(
                        f"in {quoted(text)}, {word} could be the unit or the parameter", "Rename the parameter."
                    )
                # The factor 1 keeps a unit with its number: without it, "1/(5 h)" would be read as if it were "1/5 h".
                factor = "1*" if self.values[word].power else ""
                return f"({factor}{written(word)})"
            is_unit = values.is_time_unit(word) or word.lower() in (clock.unit.lower(), self.clock.unit.lower())
            if is_unit or word.lower() in _RESERVED_WORDS:
                return word
            if values.is_rate_unit(word) and not self.fault:  # as in "count FIT"
                return word
            raise self.fault or unknown_parameter(word, self.definitions)

        if len(text) > limits.EXPRESSION_LENGTH:
            return text  # for the parser to refuse
        return written(text.strip()) if text.strip() in self.values else _USE.sub(replacement, text)

    def own_clock(self, given: Attributes) -> Clock:
        """Return the clock under which a block's attributes are written: its own if it has one, or else the model's."""
        return Clock.named(given["block_time_unit"]) if "block_time_unit" in given else self.clock

    def _check_fit(self, value: Any) -> None:
        """Refuse a parameter that is used in the attribute `fit`, and has the unit FIT or FPMH (per 1e9 or 1e6 hours).

        Its amount is held per unit of the model's time, and would be mistaken there for a number of FIT.
        """
        for name, text in needed_for(words_in(value), self.definitions).items():
            if values.names_rate_unit(renamed(split_draw(text)[0], dict.fromkeys(self.definitions, "1"))):
                raise InputError(
                    f"fit takes parameters without a unit, but {quoted(name)} is a rate with its own",
                    f"Write rate={quoted(value)} instead.",
                )

    def _filled_attribute(self, key: str, value: Any, clock: Clock) -> Any:
        """Return an attribute's value with its parameters filled in, item by item if it is a list."""
        if key not in vocabulary.NUMERIC or not isinstance(value, str) or vocabulary.is_never(key, value):
            return value
        if key in vocabulary.FLOWS:
            return self._filled_flow(key, value)
        texts = lists.split(value) if key in vocabulary.LISTS and not lists.is_array(value) else [value]
        takes_units = key in _TAKE_UNITS
        is_plain_number = not takes_units and key not in vocabulary.EXPRESSIONS
        for name in map(str.strip, texts):
            if is_plain_number and name in self.values and self.values[name].power:
                raise InputError(f"{key} has no unit, but the parameter {quoted(name)} has one", "Check it.")
        return ", ".join(self.filled(text, clock, with_units=takes_units) for text in texts)

    def _filled_flow(self, key: str, value: str) -> str:
        """Return a capacity or a demand with its parameters filled in. One made from a percentage is a percentage."""
        number, label = split_label(value)
        if label in self.definitions:
            raise InputError(f"in {quoted(value)}, {label} could be a unit or the parameter", "Multiply with *.")
        used = needed_for(words_in(number), self.definitions)
        for name in used:
            if self.values[name].power:
                raise InputError(f"{key} takes no time or rate, but the parameter {quoted(name)} is one", "Check it.")
        filled = self.filled(number, self.clock, with_units=False)
        if not any(PERCENT in text for text in used.values()):
            return f"{filled} {label}".strip()
        if value.strip() not in used or len(used) > 1:
            raise InputError(
                f"in {key}={quoted(value)}, it is unclear whether the result is a percentage of the demand",
                "Use a parameter that is a percentage alone, and write a factor as a decimal.",
            )
        return literal(100 * self.values[value.strip()].amount) + PERCENT

    def resolved(self, given: Attributes) -> Attributes:
        """Return the attributes with their parameters filled in, and ready to be read under the model's clock.

        The attributes must be given by their canonical names.
        """
        own = self.own_clock(given)
        if not vocabulary.LISTS.isdisjoint(given):
            given = {key: lists.as_text(value) if key in vocabulary.LISTS else value for key, value in given.items()}
        if self:
            self._check_fit(given.get("fit"))
            given = {
                key: rewritten(key, value, partial(self._filled_attribute, key, clock=own))
                for key, value in given.items()
            }
        elif any(vocabulary.is_by_phase(key, value) for key, value in given.items()):
            given = {
                key: rewritten(key, value, lambda item: item) for key, value in given.items()
            }  # objects become text
        if "block_time_unit" not in given:
            return given
        rest = {key: value for key, value in given.items() if key != "block_time_unit"}
        return rest if own == self.clock else converted(rest, own, self.clock)


# These are cached because every use of a subdiagram repeats the same values.
_cached_law = lru_cache(1024)(read_uncertain)
_cached_literal = lru_cache(1024)(literal)


@lru_cache(1024)
def _quantity(text: str, clock: Clock) -> Quantity:
    """Return the value of a parameter's text, in which any other parameters have been filled in.

    A sum such as "1y + 5" is refused. It is found by reading the text under a second clock, where it gives another
    quantity.
    """
    try:
        found = clock.quantity(text, "its value")
    except InputError:
        refuse_unnamed_arguments(text)
        raise
    if found.power and clock.is_time:
        other = Clock("days" if clock.unit == "hours" else "hours")
        there = float(other.quantity(text, "its value").amount) * float(clock.length_of(other.unit)) ** found.power
        if abs(there - found.amount) > 1e-9 * abs(found.amount):
            raise InputError("it adds a bare number to one with a unit", "Give each its unit.")
    return found
