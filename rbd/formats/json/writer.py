"""Write a description in the JSON form with `nodes` and `edges`."""

import json
import math
import numbers
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description, Html, Subgraph, setting
from ...model.quantities.parameters import Definitions
from ...model.quantities.values import whole

# Text of this shape is a JSON number of modest size, and may be written without quotes.
_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?")
DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,8})(?:\.[0-9]{1,15})?")  # a number that any program reads as it stands
_WORD = re.compile(r"\w+")
_AMOUNT = re.compile(r"[\w .%*/()+^-]+")
_RESERVED = ("name", "directed", "format", "graph", "multigraph", *vocabulary.JSON_PARTS)
_DEEPEST_VALUE = 100  # this stops a list that contains itself, well before Python's limit on recursion


def plain_value(value: Any, depth: int = 0) -> Any:
    """Return the value in types that JSON can hold, or raise an error.

    A number that a float cannot hold becomes text.
    """
    if isinstance(value, Html):
        return {"html": str(value)}
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, numbers.Real | Decimal):
        return str(value)
    if depth < _DEEPEST_VALUE and isinstance(value, Mapping):
        return {str(key): plain_value(inner, depth + 1) for key, inner in value.items()}
    if depth < _DEEPEST_VALUE and isinstance(value, list | tuple):
        return [plain_value(inner, depth + 1) for inner in value]
    raise InputError(f"a file cannot hold the value {quoted(value)}", 'Give it as text, as in life="weibull(...)".')


def value_text(value: Any) -> str:
    """Return a value as text, for the formats whose values are all text."""
    if isinstance(value, str | Definitions):
        return str(value)
    plain = plain_value(value)
    if plain is None:
        return ""
    return str(plain) if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False)


def attribute_text(key: str, value: Any) -> str:
    """Return an attribute's value as text. Phases and values by phase are written as people write them in DOT."""
    name = vocabulary.canonical(key)
    if name in vocabulary.PRESENCE and isinstance(value, list | tuple):
        if value and all(isinstance(item, str) and _WORD.fullmatch(item) for item in value):
            return ", ".join(value)
    elif (name == "phases" or name in vocabulary.BY_PHASE) and isinstance(value, Mapping):
        sign = "=" if name == "phases" else ": "
        entries = {str(phase): value_text(item) for phase, item in value.items()}
        # Anything else stays a JSON object, which loses nothing even if it is the author's own.
        if entries and all(_WORD.fullmatch(phase) and _AMOUNT.fullmatch(text) for phase, text in entries.items()):
            return ", ".join(f"{phase}{sign}{text}" for phase, text in entries.items())
    return value_text(value)


def _attributes(attributes: Attributes, numeric: Collection[str] = ()) -> dict[str, Any]:
    """Return attributes as JSON values.

    DOT gives every value as text. The attributes named in `numeric` become numbers where no digit is lost, and flags
    become true or false.
    """

    def typed(key: str, value: Any) -> Any:
        name = vocabulary.canonical(key)
        if isinstance(value, str) and name in numeric and _NUMBER.fullmatch(value):
            number = json.loads(value)
            return number if Decimal(repr(number)) == Decimal(value) else value
        if name in ("junction", "shared") and value in ("true", "false"):
            return value == "true"
        return plain_value(value)

    return {key: typed(key, value) for key, value in attributes.items()}


def _subgraph(subgraph: Subgraph) -> dict[str, Any]:
    parts = {
        "name": subgraph.name,
        "attributes": _attributes(subgraph.attributes),
        "nodes": list(subgraph.nodes),
        "subgraphs": [*map(_subgraph, subgraph.subgraphs)],
    }
    return {key: value for key, value in parts.items() if value}


def to_document(description: Description) -> dict[str, Any]:
    """Return the description as a dictionary that is ready for `json.dumps`."""
    document: dict[str, Any] = {"format": whole(setting(description.attributes, "format") or 1, "format")}
    # "format" is the version of rbd's model format. An attribute that rbd reads only in a later version is the user's
    # own here, and keeps its text.
    numeric = vocabulary.NUMERIC - vocabulary.newer_than(document["format"])
    if description.name:
        document["name"] = description.name
    if not description.directed:
        document["directed"] = False
    for key, value in _attributes(description.attributes, numeric).items():
        if key.lower() not in _RESERVED:
            document[key] = value
        # At the top, this key would be taken for a part of the document.
        elif key.lower() not in ("format", "directed"):
            document.setdefault("graph", {})[key] = value
    document["nodes"] = {name: _attributes(attributes, numeric) for name, attributes in description.nodes.items()}
    document["edges"] = []
    for tail, head, attributes in description.edges:
        if not attributes:
            edge: Any = [tail, head]
        elif any(key.lower() in ("from", "to") for key in attributes):  # they would clash with the ends' keys
            edge = [tail, head, _attributes(attributes, numeric)]
        else:
            edge = {"from": tail, "to": head, **_attributes(attributes, numeric)}
        document["edges"].append(edge)
    if description.subgraphs:
        document["subgraphs"] = [*map(_subgraph, description.subgraphs)]
    return document


def write_json(description: Description) -> str:
    """Return the text of a JSON file, with one node or edge to a line, which is how people edit these files."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = []
    for key, value in to_document(description).items():
        if key == "nodes":
            text = "{\n" + ",\n".join(f"    {dump(name)}: {dump(data)}" for name, data in value.items()) + "\n  }"
        elif key in ("edges", "subgraphs"):
            text = "[\n" + ",\n".join(f"    {dump(item)}" for item in value) + "\n  ]"
        else:
            text = dump(value)
        lines.append(f"  {dump(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
