"""Write a model's files, in DOT or JSON, as an author would."""

import json
from decimal import Decimal, localcontext
from fractions import Fraction
from random import Random
from typing import Any

from rbd.model.attributes import ATTRIBUTES

from .models import Attributes, ByPhase, Diagram, Expression, Law, Parameter, Quantity, TwoValues

SYMBOLS = {"hours": "h", "days": "d", "years": "y"}


def number_text(number: Fraction | int) -> str:
    """Return a decimal where one is exact, and else a quotient."""
    with localcontext(prec=60):
        decimal = Decimal(number.numerator) / number.denominator
    return f"{decimal:f}" if Fraction(decimal) == number else str(number)


def quantity_text(quantity: Quantity, file_unit: str) -> str:
    if quantity.unit is None:
        return number_text(quantity.counted_in(file_unit))
    amount = number_text(quantity.counted_in(quantity.unit))
    symbol = SYMBOLS[quantity.unit]
    if "/" in amount:  # a unit binds to its own number, so a quotient needs a product
        return f"({amount})*1{symbol}" if quantity.power == 1 else f"({amount})/1{symbol}"
    return f"{amount}{symbol}" if quantity.power == 1 else f"{amount}/{symbol}"


def text_of(value: Any, unit: str) -> str:
    """Return a value as it is written in a file that counts in this unit."""
    match value:
        case bool():
            return str(value).lower()
        case Fraction() | int():
            return number_text(value)
        case Quantity():
            return quantity_text(value, unit)
        case Parameter():
            return value.name
        case Law():
            return f"{value.name}({text_of(value.arguments, unit)})"
        case Expression():
            return value.template.format(scale=f"({quantity_text(value.scale, unit)})")
        case TwoValues():
            ends = [end.counted_in(unit) if isinstance(end, Quantity) else end for end in (value.first, value.second)]
            edges = [repr(float(end) * factor) for end in sorted(ends) for factor in (1 - 1e-10, 1)]
            return f"histogram(edges={' '.join(edges)}, weights=1 0 1)"
        case ByPhase():
            return ", ".join(f"{phase}: {text_of(entry, unit)}" for phase, entry in value.entries.items())
        case tuple():
            return ", ".join(text_of(item, unit) for item in value)
        case dict():
            return ", ".join(f"{key}={text_of(entry, unit)}" for key, entry in value.items())
    return value


class Writer:
    """With a `style`, it picks each file's syntax, each attribute's alias and the spelling of a vote by chance.

    Without one it writes the reference: the attributes' own names, and format=3, in which no fault is passed over.
    """

    def __init__(self, style: Random | None = None) -> None:
        self.style = style
        self.files: dict[str, str] = {}
        self.written: set[tuple[str, str]] = set()  # each key as it was spelt, with its place

    def write(self, diagram: Diagram, stem: str = "model") -> str:
        """Add the diagram and its subdiagrams to `files`, and return the name of its own file."""
        settings = dict(diagram.settings)
        if diagram.parameters:
            settings["parameters"] = diagram.parameters
        if self.style is None:
            settings["format"] = 3
        in_dot = bool(diagram.node_default) or self.style is None or self.style.random() < 0.5
        name = f"{stem}.dot" if in_dot else f"{stem}.json"
        self.files[name] = self._dot(diagram, settings) if in_dot else self._json(diagram, settings)
        return name

    def _spelt(self, attributes: Attributes, place: str, unit: str, stem: str = "") -> dict[str, Any]:
        spelt = {}
        has_two_counts = all(isinstance(attributes.get(name), int) for name in ("copies", "needed"))
        if self.style and has_two_counts and self.style.random() < 0.5:
            vote = f"{attributes['needed']}oo{attributes['copies']}"
            attributes = {name: value for name, value in attributes.items() if name not in ("copies", "needed")}
            attributes["vote"] = vote
        for name, value in attributes.items():
            key = self.style.choice([name, *sorted(ATTRIBUTES[name].aliases)]) if self.style else name
            self.written.add((key, place))
            if isinstance(value, Diagram):
                spelt[key] = self.write(value, stem)
            elif isinstance(value, int):
                spelt[key] = value
            elif isinstance(value, tuple):  # JSON writes this as an array, and DOT as text
                spelt[key] = tuple(text_of(item, attributes.get("block_time_unit", unit)) for item in value)
            elif isinstance(value, ByPhase):  # JSON writes this as an object, and DOT as text
                own_unit = attributes.get("block_time_unit", unit)
                spelt[key] = ByPhase({phase: text_of(entry, own_unit) for phase, entry in value.entries.items()})
            else:
                spelt[key] = text_of(value, attributes.get("block_time_unit", unit))
        return spelt

    def _json(self, diagram: Diagram, settings: Attributes) -> str:
        document = self._spelt(settings, "graph", diagram.unit)
        document["nodes"] = {name: self._spelt(own, "node", diagram.unit, name) for name, own in diagram.nodes.items()}
        document["edges"] = [
            {"from": tail, "to": head, **self._spelt(own, "edge", diagram.unit)} for tail, head, own in diagram.edges
        ]
        return json.dumps(document, ensure_ascii=False, default=lambda by_phase: by_phase.entries)

    def _dot(self, diagram: Diagram, settings: Attributes) -> str:
        def listed(attributes: Attributes, place: str, stem: str = "") -> str:
            spelt = self._spelt(attributes, place, diagram.unit, stem)
            pairs = ", ".join(f'{key}="{text_of(value, diagram.unit)}"' for key, value in spelt.items())
            return f" [{pairs}]" if pairs else ""

        keyword, arrow = ("digraph", "->") if settings.pop("directed", True) else ("graph", "--")
        lines = [f"graph{listed(settings, 'graph')}"] if settings else []
        if diagram.node_default:
            lines.append(f"node{listed(diagram.node_default, 'node')}")
        lines += [f"{name}{listed(own, 'node', name)}" for name, own in diagram.nodes.items()]
        lines += [f"{tail} {arrow} {head}{listed(own, 'edge')}" for tail, head, own in diagram.edges]
        return f"{keyword} {{\n  " + "\n  ".join(lines) + "\n}"
