"""Read and write GML, as Himsolt defined it and as the Topology Zoo, yEd and Gephi write it.

GML is a list of keys, each with a value or with another list in brackets: `graph [ node [ id 1 label "A" ] ]`. The
reader of networkx is not used, since it refuses most of the Zoo.
"""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, quoted
from ...base.runtime import collector_paused
from ...model import vocabulary
from ...model.description import Attributes, Description, Subgraph, check_size, setting
from ...model.quantities import values
from ...model.vocabulary import canonical
from ..json.writer import DECIMAL, attribute_text
from . import doubts, drawn
from .tidy import tidied, without_self_loops

_TOKEN = re.compile(r'\s+|#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+)|(")')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_OWN_NAME = "rbd_id"  # GML's ids are numbers, so a node's name goes under this key
_TEXT_OR_COMMENT = re.compile(r'"[^"]*+"|#[^\n]*+')
_ARROWS = {"last": "forward", "first": "back", "both": "both", "none": "both"}
_MOST_WARNINGS = 20


class _Entry(NamedTuple):
    """A key with its value, which is text or a list of further entries."""

    key: str
    value: "str | list[_Entry]"
    line: int


def _entries(text: str) -> list[_Entry]:
    """Parse a whole file into its outermost entries."""
    lists: list[list[_Entry]] = [[]]  # those that are open, the innermost last
    key = None  # the key that waits for its value
    line = 1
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
            key = None
            if token == "[":
                lists.append(inner)
            if len(lists) > limits.XML_NESTING:
                raise LimitError(f"it is nested more than {limits.XML_NESTING} deep", "Flatten it.", line=line)
        line += match[0].count("\n")
    if key or len(lists) > 1:
        raise InputError("the GML ends too soon", "Close every [ with a ].", line=line)
    return lists[0]


def _attributes(holder: _Entry) -> dict[str, Any]:
    """Return the plain values of a graph, a node or an edge, with the x, y and label from its graphics."""
    if isinstance(holder.value, str):
        raise InputError(f"expected [ after {holder.key}", line=holder.line)
    found: dict[str, Any] = {}
    for key, value, line in holder.value:
        if isinstance(value, str):
            first = found.setdefault(key, value)
            if first != value and (key in ("id", "source", "target") or canonical(key) in vocabulary.BLOCK):
                raise InputError(f"{key} is given twice", "Keep one.", line=line)
        elif key == "graphics":
            place = {inner.key: inner.value for inner in value}
            with suppress(KeyError, ValueError, TypeError):
                # The file's y runs down, and rbd's runs up.
                found |= {"x": float(str(place["x"])), "y": -float(str(place["y"]))}
    text = (_inner(holder, "LabelGraphics") or {}).get("text")
    if text and not found.get("label"):
        found["label"] = text
    return found


def _inner(holder: _Entry, key: str) -> dict[str, str] | None:
    """Return the plain values of a list inside this one, or None if it has no such list."""
    for entry in holder.value:
        if isinstance(entry, _Entry) and entry.key == key and isinstance(entry.value, list):
            return {inner.key: inner.value for inner in entry.value if isinstance(inner.value, str)}
    return None


def read_gml(text: str) -> Description:
    """Return the network of a GML file, which must hold one graph."""
    if drawn.may_pass_a_limit(text):
        _check_size_first(text)
    with collector_paused():
        entries = _entries(text)
        graphs = [entry for entry in entries if entry.key == "graph"]
        if len(graphs) != 1:
            raise InputError(f"it holds {len(graphs)} graphs", "Keep one in each file.")
        is_from_yed = any(entry.key == "Creator" and "yFiles" in entry.value for entry in entries)
        return _Reader(graphs[0], is_from_yed=is_from_yed).finished()


def _check_size_first(text: str) -> None:
    """Refuse a huge file by counting its nodes, edges and brackets, which is far quicker than reading it."""
    bare = _TEXT_OR_COMMENT.sub("", text)
    nodes = len(re.findall(r"node\s*+\[", bare))
    links = len(re.findall(r"edge\s*+\[", bare))
    check_size(nodes, links)
    depths = accumulate(1 if bracket == "[" else -1 for bracket in re.findall(r"[][]", bare))
    if max(depths, default=0) >= limits.XML_NESTING:
        raise LimitError(f"it is nested more than {limits.XML_NESTING} deep", "Flatten it.")


class _Reader:
    """A reader of one parsed graph, whose `finished` returns the network."""

    def __init__(self, graph: _Entry, *, is_from_yed: bool) -> None:
        self.missing = drawn.MissingValues()
        attributes = _attributes(graph)
        attributes.pop("multigraph", None)
        directed = values.flag(attributes.pop("directed", 0), "directed")
        name = attributes.pop("name", "") or attributes.get("label", "")
        self.description = Description(name, directed, self.missing.removed(attributes, "graph"))
        self.nodes = [entry for entry in graph.value if isinstance(entry, _Entry) and entry.key == "node"]
        self.edges = [entry for entry in graph.value if isinstance(entry, _Entry) and entry.key == "edge"]
        check_size(len(self.nodes), len(self.edges))
        self.is_from_yed = is_from_yed
        self.names: dict[str, str] = {}  # by id
        self.node_lines: dict[str, int] = {}

    def finished(self) -> Description:
        for node in self.nodes:
            self.add_node(node)
        self.add_edges()
        self.make_groups()
        self.description.warnings = self.description.warnings[:_MOST_WARNINGS] + self.missing.warnings()
        lines = [edge.line for edge in self.edges]
        description = tidied(without_self_loops(self.description, lines, self.node_lines))
        description.warnings += doubts.unused_that_matter(description)
        return description

    def attributes(self, part: _Entry, *required: str) -> dict[str, Any]:
        own = _attributes(part)
        for key in required:
            if key not in own:
                raise InputError(f"this {part.key} has no {key}", "Add it.", line=part.line)
        return self.missing.removed(own, part.key)

    def add_node(self, node: _Entry) -> None:
        own = self.attributes(node, "id")
        number = own.pop("id")
        name = own.pop(_OWN_NAME, number)
        if number in self.names or name in self.node_lines:
            raise InputError(f"the node {quoted(name)} is given twice", "Give each its own id.", line=node.line)
        self.names[number] = name
        self.node_lines[name] = node.line
        self.description.nodes[name] = {key: value for key, value in own.items() if (key, value) != ("label", name)}

    def add_edges(self) -> None:
        """Add the links. A directed one follows its drawn arrowheads, if the file has any."""
        description = self.description
        graphics = [_inner(edge, "graphics") for edge in self.edges]
        # yEd names only the arrowheads that there are, so in its files an edge that names no arrowhead has none.
        names_all_arrows = self.is_from_yed or any(
            "sourceArrow" in looks or "targetArrow" in looks for looks in graphics if looks
        )
        directions = []
        said_one_way = False
        ignored_arrows = 0
        for edge, looks in zip(self.edges, graphics):
            own = self.attributes(edge, "source", "target")
            ends = own.pop("source"), own.pop("target")
            strangers = [end for end in ends if end not in self.names]
            if strangers:
                raise InputError(f"a link ends at {quoted(strangers[0])}, which is no node's id", line=edge.line)
            one_way = description.directed
            if own.get("directed") in ("0", "1"):  # Gephi says it of each link
                one_way = own.pop("directed") == "1"
            arrows = None if looks is None else _direction(looks, names_all_arrows=names_all_arrows)
            directions.append((arrows or "forward") if one_way else "both")
            said_one_way |= one_way
            if not one_way and arrows in ("forward", "back"):
                ignored_arrows += 1
            description.edges.append((self.names[ends[0]], self.names[ends[1]], own))
        drawn.set_directions(description, directions, said_one_way=said_one_way)
        if ignored_arrows:
            description.warnings.append(drawn.ignored_arrows(ignored_arrows))

    def make_groups(self) -> None:
        """Turn yEd's groups into subgraphs. A group is a node with isGroup 1, whose id is its members' gid."""
        description = self.description
        groups = [name for name, own in description.nodes.items() if own.get("isGroup") == "1"]
        if not groups:
            return
        linked = {end for tail, head, _ in description.edges for end in (tail, head)}
        parents = {name: self.names.get(own.get("gid", "")) for name, own in description.nodes.items()}
        # These are the subgraphs, by the names of their groups.
        frames = {}
        for name in groups:
            label = description.nodes[name].get("label", name)
            line = self.node_lines[name]
            if name in linked:
                description.warnings.append(
                    f"line {line}: a link ends at the group {quoted(label)}, which is therefore read as a node, "
                    "not joined to its members; let the link end at one of them"
                )
            else:
                description.warnings += drawn.ignored_data(
                    description.nodes.pop(name), f"the group {quoted(label)}", line
                )
                frames[name] = Subgraph(f"cluster_{name}", {"label": label})
        for name, own in description.nodes.items():
            description.nodes[name] = {key: value for key, value in own.items() if key not in ("gid", "isGroup")}
        for name, parent in parents.items():
            if name in frames:
                is_inner = parent in frames and _is_shallow(name, parents)
                (frames[str(parent)].subgraphs if is_inner else description.subgraphs).append(frames[name])
            elif parent in frames:
                frames[str(parent)].nodes.append(name)


def _is_shallow(group: str, parents: dict[str, str | None]) -> bool:
    """Tell whether a group can stay in its parent. One that lies in itself, or very deep, goes to the top instead."""
    outer = parents[group]
    for _ in range(limits.DOT_NESTING - 1):
        if outer is None:
            return True
        outer = parents[outer]
    return False


def _direction(looks: dict[str, str], *, names_all_arrows: bool) -> str | None:
    """Return the way that an edge's arrowheads show, or None if its graphics do not tell."""
    if "sourceArrow" not in looks and "targetArrow" not in looks:
        return _ARROWS.get(looks.get("arrow", ""), "both" if names_all_arrows else None)
    return drawn.direction_of(
        at_source=looks.get("sourceArrow", "none") != "none", at_target=looks.get("targetArrow", "none") != "none"
    )


def write_gml(description: Description) -> str:
    """Return a model as GML."""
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
    """Yield the entries of one list: first those that GML needs, and then the model's, under keys that GML allows."""

    def valid_key(key: str) -> str:
        word = re.sub(r"\W", "_", canonical(key) if canonical(key) in vocabulary.BLOCK else key, flags=re.ASCII)
        return word if word[:1].isalpha() and word not in (*structural, "node", "edge") else f"own_{word}"

    renamed = [(valid_key(key), value) for key, value in attributes.items()]
    for key, value in (*structural.items(), *renamed):
        text = attribute_text(key, value)
        if not text:
            continue
        if DECIMAL.fullmatch(text) and key not in ("label", _OWN_NAME):
            yield f"{key} {text}"
        else:
            escaped = re.sub(r'[^ -~]|[&"]', lambda match: f"&#{ord(match[0])};", text)
            yield f'{key} "{escaped}"'
