"""GML, as Himsolt defined it and as the Topology Zoo and yEd write it. networkx refuses most of the Zoo's files."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description, check_size, setting
from ...model.quantities import values
from ...model.vocabulary import canonical
from ..json.writer import DECIMAL, value_text
from .tidy import tidied, without_self_loops

_TOKEN = re.compile(r'\s+|#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+)|(")')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_OWN_NAME = "rbd_id"  # GML's ids are numbers, so a name that is none goes here


class _Entry(NamedTuple):
    key: str
    value: "str | list[_Entry]"
    line: int


def _entries(text: str) -> list[_Entry]:
    lists: list[list[_Entry]] = [[]]
    key, line = None, 1
    for match in _TOKEN.finditer(text):
        token, stray_quote = match.groups()
        if stray_quote:
            raise InputError("this text has no closing quote", line=line)
        if token == "]" and key is None and len(lists) > 1:
            lists.pop()
        elif token and key is None and _KEY.fullmatch(token):
            key = token
        elif token and (key is None or token == "]"):
            raise InputError(f"expected {'a value' if key else 'a key'} in GML, found {quoted(token)}", line=line)
        elif token and key:
            inner: list[_Entry] = []
            lists[-1].append(_Entry(key, inner if token == "[" else html.unescape(token.strip('"')), line))
            lists, key = [*lists, inner] if token == "[" else lists, None
            if len(lists) > limits.XML_NESTING:
                raise LimitError(f"it is nested more than {limits.XML_NESTING} deep", "Flatten it.", line=line)
        line += match[0].count("\n")
    if key or len(lists) > 1:
        raise InputError("the GML ends too soon", "Close every [ with a ].", line=line)
    return lists[0]


def _attributes(holder: _Entry) -> dict[str, Any]:
    if isinstance(holder.value, str):
        raise InputError(f"expected [ after {holder.key}", line=holder.line)
    found: dict[str, Any] = {}
    for key, value, line in holder.value:
        if isinstance(value, str):
            if found.setdefault(key, value) != value and (
                key in ("id", "source", "target") or canonical(key) in vocabulary.BLOCK
            ):
                raise InputError(f"{key} is given twice", "Keep one.", line=line)
        elif key == "graphics":
            drawn = {inner.key: inner.value for inner in value}
            with suppress(KeyError, ValueError, TypeError):
                found |= {"x": float(str(drawn["x"])), "y": -float(str(drawn["y"]))}
    return found


def read_gml(text: str) -> Description:
    graphs = [entry for entry in _entries(text) if entry.key == "graph"]
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} graphs", "Keep one in each file.")
    attributes, names, node_lines, edge_lines = _attributes(graphs[0]), dict[str, str](), {}, []
    attributes.pop("multigraph", None)
    directed = values.flag(attributes.pop("directed", 0), "directed")
    description = Description(attributes.pop("name", "") or attributes.get("label", ""), directed, attributes)
    parts = [entry for entry in graphs[0].value if isinstance(entry, _Entry) and entry.key in ("node", "edge")]
    check_size(0, len(parts))
    for part in sorted(parts, key=lambda entry: entry.key != "node"):
        own = _attributes(part)
        if missing := [key for key in (("id",) if part.key == "node" else ("source", "target")) if key not in own]:
            raise InputError(f"this {part.key} has no {missing[0]}", "Add it.", line=part.line)
        if part.key == "edge":
            ends = own.pop("source"), own.pop("target")
            if strangers := [end for end in ends if end not in names]:
                raise InputError(f"a link ends at {quoted(strangers[0])}, which is no node's id", line=part.line)
            description.edges.append((names[ends[0]], names[ends[1]], own))
            edge_lines.append(part.line)
            continue
        number = own.pop("id")
        name = own.pop(_OWN_NAME, number)
        if number in names or name in node_lines:
            raise InputError(f"the node {quoted(name)} is given twice", "Give each its own id.", line=part.line)
        names[number], node_lines[name] = name, part.line
        description.nodes[name] = {key: value for key, value in own.items() if (key, value) != ("label", name)}
    return tidied(without_self_loops(description, edge_lines, node_lines))


def write_gml(description: Description) -> str:
    numbers = {name: i for i, name in enumerate(description.nodes)}
    opening = {"directed": int(description.directed), "multigraph": 1, "name": description.name}
    lines = ["graph [", *(f"  {entry}" for entry in _written(opening, description.attributes))]
    for name, own in description.nodes.items():
        rest = {key: value for key, value in own.items() if key.lower() != "label"}
        first = {"id": numbers[name], _OWN_NAME: name, "label": setting(own, "label") or name}
        lines.append(f"  node [ {' '.join(_written(first, rest))} ]")
    for tail, head, own in description.edges:
        lines.append(f"  edge [ {' '.join(_written({'source': numbers[tail], 'target': numbers[head]}, own))} ]")
    return "\n".join([*lines, "]", ""])


def _written(structural: Attributes, attributes: Attributes) -> Iterator[str]:
    def fit(key: str) -> str:
        word = re.sub(r"\W", "_", canonical(key) if canonical(key) in vocabulary.BLOCK else key, flags=re.ASCII)
        return word if word[:1].isalpha() and word not in (*structural, "node", "edge") else f"own_{word}"

    for key, value in (*structural.items(), *((fit(key), value) for key, value in attributes.items())):
        if text := value_text(value):
            escaped = re.sub(r'[^ -~]|[&"]', lambda match: f"&#{ord(match[0])};", text)
            yield (
                f"{key} {text}" if DECIMAL.fullmatch(text) and key not in ("label", _OWN_NAME) else f'{key} "{escaped}"'
            )
