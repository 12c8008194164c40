"""Prepare the several models of `compare` and `plot`: name them, and see that the options mean the same to each.

A *design* is one of those models. A *bare* time or rate is written without its unit. `reading` holds the options that
change a model's data, as in `reading.py`.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, quoted, warn
from ..model import vocabulary
from ..model.description import Attributes, unused_name
from ..model.merging import as_attributes
from ..model.model import Model
from ..model.other_units import bare_uses, has_bare_values
from ..model.quantities.parameters import needed_for, words_in
from ..studies.designs import distinct_names
from ..system import model_of
from .arguments import OneLine

if TYPE_CHECKING:
    from ..system import System

_GIVE_UNIT = "Give each time and rate its unit, as in 4h or 0.2/y."


def as_designs(
    inputs: list[str], systems: "list[System]", reading: dict[str, Any]
) -> "list[System] | dict[str, System]":
    """Return the systems as `compare` and `plot` take them. A model in one line is named by that line."""
    models = [model_of(system) for system in systems]
    names = distinct_names(models)
    designs: dict[str, System] = {}
    for given, name, system in zip(inputs, names, systems):
        wanted = " ".join(given.split()) if isinstance(given, OneLine) else name
        designs[unused_name(wanted, designs)] = system
    _refuse_bare_values(dict(zip(designs, models)), reading)
    has_lines = any(isinstance(given, OneLine) for given in inputs)
    return designs if has_lines and len(designs) > 1 else systems


def check_options(systems: "list[System]", reading: dict[str, Any]) -> None:
    """Refuse an option that would mean different things to these designs."""
    models = [model_of(system) for system in systems]
    _refuse_bare_values(dict(zip(distinct_names(models), models)), reading)


def _refuse_bare_values(models: dict[str, Model], reading: dict[str, Any]) -> None:
    """Refuse a bare time or rate among the options, if the designs would read it in different units."""
    first_name, first = next(iter(models.items()))
    other_name = next((name for name, model in models.items() if model.clock != first.clock), None)
    if other_name is None:
        return
    other_unit = models[other_name].clock.unit
    problem = f"{quoted(first_name)} counts time in {first.clock.unit}, and {quoted(other_name)} in {other_unit}"
    for model in models.values():
        for origin, data in _given_data(model, reading):
            # A value that only names one of the design's parameters is the design's own.
            new = {key: value for key, value in data.items() if str(value).strip() not in model.parameters.definitions}
            if "block_time_unit" not in new and has_bare_values(new, model.parameters):
                raise InputError(f"{problem}, so a time or a rate without a unit in {origin} is ambiguous", _GIVE_UNIT)
    for text in reading.get("param", ()):
        name = text.partition("=")[0].strip()
        dimensions = [dimension for model in models.values() for dimension in _bare_dimensions(model, name)]
        if any(dimensions):
            raise InputError(f"{problem}, so --param {quoted(text)} is ambiguous", _GIVE_UNIT)
        if dimensions:
            warn(f"{problem}; if --param {quoted(text)} is a time or a rate, each reads it in its own unit")


def _given_data(model: Model, reading: dict[str, Any]) -> Iterator[tuple[str, Attributes]]:
    """Yield the block data that the options gave to a model, each with the words for where they came from."""
    for option in ("default", "links", "nodes"):
        if option in reading:
            yield f"--{option}", as_attributes(reading[option])
    for change in model.recipe.changes:
        for source in change.data:
            for address, value in source.entries.items():
                origin = f"{quoted(address)} of {'--data' if source.origins or source.file else '--set'}"
                if isinstance(value, dict) or "." not in str(address) or model.blocks_or_nodes(address):
                    data = as_attributes(value)
                else:
                    data = {address.rpartition(".")[2]: value}
                yield origin, {vocabulary.canonical(key): given for key, given in data.items()}


def _bare_dimensions(model: Model, name: str) -> Iterator[int]:
    """Yield a power of time for each use of a bare parameter in a bare time or rate; 0 if it may be only a factor."""
    parameters = model.parameters
    value = parameters.values.get(name)
    if value is None or value.power or not value.amount:  # zero is the same in every unit
        return
    yield from (dimension for _, dimension in bare_uses(model, name, model.holders))
    for block in model.holders:
        formulas = (text for key, text in model.written_data(block).items() if key in vocabulary.EXPRESSIONS)
        if any(name in needed_for(words_in(str(text)), parameters.definitions) for text in formulas):
            yield 0
