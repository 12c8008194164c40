"""Models as plain data, which share no code with rbd.

Numbers are exact fractions, and times and rates are kept in hours whatever unit their file counts in. Names of blocks
and parameters are unique within a model, subdiagrams included.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

HOURS_IN = {"hours": 1, "days": 24, "years": 8760}
SPLIT_RATES = ("lambda_du", "lambda_dd")
TOTAL_RATES = ("rate", "mttf", "fit")
PROBABILITIES = ("reliability", "unreliability", "availability", "unavailability")
FAILURE_DATA = (*SPLIT_RATES, *TOTAL_RATES, *PROBABILITIES, "life", "pdf", "cdf", "survival", "hazard")
REPAIR_DATA = ("mttr", "repair_rate", "repair")

Attributes = dict[str, Any]


@dataclass(frozen=True)
class Quantity:
    """A time has the power 1, and a rate has -1. It is written with its `unit`, or else bare in its file's unit."""

    in_hours: Fraction
    power: int
    unit: str | None = None

    def counted_in(self, unit: str) -> Fraction:
        return self.in_hours / Fraction(HOURS_IN[unit]) ** self.power


@dataclass(frozen=True)
class Parameter:
    """A use of a named parameter."""

    name: str


@dataclass(frozen=True)
class Law:
    """A named law, such as weibull(shape=2, scale=1000)."""

    name: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Expression:
    """An expression in t, in which {scale} stands for a time."""

    template: str
    scale: Quantity


@dataclass(frozen=True)
class ByPhase:
    """A value for each of some phases, and perhaps one for "else"."""

    entries: dict[str, Any]


@dataclass(frozen=True)
class TwoValues:
    """An uncertain parameter that takes one of two values, each to within a part in 1e10."""

    first: Any
    second: Any


class Edge(NamedTuple):
    tail: str
    head: str
    attributes: Attributes


@dataclass
class Diagram:
    """One file. A node whose attribute `diagram` is another Diagram is a subdiagram."""

    settings: Attributes = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    node_default: Attributes = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return self.settings.get("time_unit", "hours")

    def subdiagrams(self) -> dict[str, Attributes]:
        return {name: node for name, node in self.nodes.items() if "diagram" in node}

    def files(self) -> Iterator["Diagram"]:
        yield self
        for node in self.subdiagrams().values():
            yield from node["diagram"].files()


class Element(NamedTuple):
    """A node or a named link, with the file in which it stands."""

    attributes: Attributes
    file: Diagram

    @property
    def unit(self) -> str:
        return self.attributes.get("block_time_unit", self.file.unit)


def hours(amount: Any, unit: str | None = None) -> Quantity:
    return Quantity(Fraction(amount), 1, unit)


def per_hour(amount: Any, unit: str | None = None) -> Quantity:
    return Quantity(Fraction(amount), -1, unit)


def elements(model: Diagram, prefix: str = "") -> dict[str, Element]:
    """Return every node and named link, by the name that --set knows it by."""
    links = {edge.attributes["name"]: edge.attributes for edge in model.edges if "name" in edge.attributes}
    found = {}
    for name, attributes in (model.nodes | links).items():
        path = name if attributes.get("shared") else prefix + name
        found[path] = Element(attributes, model)
        if "diagram" in attributes:
            found |= elements(attributes["diagram"], f"{path}.")
    return found


def blocks(model: Diagram) -> dict[str, Attributes]:
    """Return the attributes of every element that has failure data."""
    return {name: found.attributes for name, found in elements(model).items() if found.attributes.keys() & FAILURE_DATA}


def uses(model: Diagram, *attributes: str) -> bool:
    """Tell whether any block has one of these attributes."""
    return any(block.keys() & attributes for block in blocks(model).values())


def is_in_one_unit(model: Diagram) -> bool:
    return all(element.unit == model.unit for element in elements(model).values())


def resolved(model: Diagram, value: Any) -> Any:
    """Return the value with the model's parameters put in."""
    if isinstance(value, Law):
        return Law(value.name, {key: resolved(model, argument) for key, argument in value.arguments.items()})
    if isinstance(value, ByPhase):
        return ByPhase({phase: resolved(model, entry) for phase, entry in value.entries.items()})
    if isinstance(value, tuple):
        return tuple(resolved(model, item) for item in value)
    if not isinstance(value, Parameter):
        return value
    definitions = {}
    for file in model.files():
        definitions |= file.parameters
    for element in elements(model).values():
        definitions |= element.attributes.get("parameters", {})
    return resolved(model, definitions[value.name])


def total_rate(model: Diagram, block: Attributes) -> Fraction | None:
    """Return the failure rate per hour, if the block states one."""
    data = {key: resolved(model, value) for key, value in block.items()}
    if "rate" in data:
        return data["rate"].in_hours
    if "mttf" in data:
        return 1 / data["mttf"].in_hours
    if "fit" in data:
        return data["fit"] / 10**9
    if data.keys() & SPLIT_RATES:
        return sum(data[half].in_hours for half in SPLIT_RATES if half in data)
    return None


def spelt_as(attribute: str, rate: Fraction) -> Any:
    """Return the value of rate, mttf or fit that means this rate per hour."""
    return {"rate": per_hour(rate), "mttf": hours(1 / rate), "fit": rate * 10**9}[attribute]
