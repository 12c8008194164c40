"""Write a description as DOT that both rbd and Graphviz read back unchanged."""

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description, Html, Subgraph
from ...model.quantities import lists
from ..json.writer import attribute_text, value_text
from .cursor import KEYWORDS

_BARE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?")
# DOT has no way to quote an odd run of backslashes before a quote, a new line or the end.
_UNQUOTABLE = re.compile(r'(?<!\\)(?:\\\\)*\\(?:["\n]|\Z)')


def quote(value: Any) -> str:
    """Return a value as DOT writes it: bare if it can be, else in double quotes, or failing that in angle brackets."""
    if isinstance(value, Html):
        return f"<{value}>"
    text = value_text(value)
    if _BARE.fullmatch(text) and text.lower() not in KEYWORDS:
        return text
    if not re.search("[\0\r]", text):
        if not _UNQUOTABLE.search(text):
            return '"' + text.replace('"', '\\"') + '"'
        # Angle brackets can hold any text in which the angle brackets balance.
        depths = [0, *accumulate((c == "<") - (c == ">") for c in text)]
        if min(depths) == depths[-1] == 0:
            return f"<{text}>"
    raise InputError(
        f"DOT cannot hold the text {quoted(text)}", "Remove its backslash or control character, or use JSON."
    )


def _list_as_text(key: str, value: Any) -> Any:
    """Return an array of an attribute such as mgl, or an object, as people write it in DOT; or else the value."""
    if isinstance(value, Mapping) or (
        isinstance(value, list | tuple) and vocabulary.canonical(key) in vocabulary.PRESENCE
    ):
        return attribute_text(key, value)
    is_list = isinstance(value, list | tuple) and vocabulary.canonical(key) in vocabulary.LISTS
    return lists.as_text(value) if is_list else value


def _attribute_list(attributes: Attributes) -> str:
    """Return " [key=value, ...]", or nothing if there are no attributes."""
    plain = {key: _list_as_text(key, value) for key, value in attributes.items()}
    settings = ", ".join(f"{quote(key)}={quote(value)}" for key, value in plain.items())
    return f" [{settings}]" if settings else ""


def _subgraph_lines(subgraph: Subgraph, indent: str) -> Iterator[str]:
    yield f"{indent}subgraph {quote(subgraph.name) + ' ' if subgraph.name else ''}{{"
    yield from (f"{indent}  {quote(key)}={quote(value)}" for key, value in subgraph.attributes.items())
    yield from (f"{indent}  {quote(name)}" for name in subgraph.nodes)
    for inner in subgraph.subgraphs:
        yield from _subgraph_lines(inner, indent + "  ")
    yield f"{indent}}}"


def distinct_keys(description: Description) -> list[Attributes]:
    """Return each edge's attributes, less a `key` that would make DOT merge the edge with an earlier one."""
    seen = set()
    result = []
    for tail, head, attributes in description.edges:
        if "key" in attributes:
            identity = (frozenset((tail, head)) if not description.directed else (tail, head), str(attributes["key"]))
            if identity in seen:
                attributes = {key: value for key, value in attributes.items() if key != "key"}
            seen.add(identity)
        result.append(attributes)
    return result


def write_dot(description: Description) -> str:
    """Return the description as the text of a DOT file."""
    kind, arrow = ("digraph", "->") if description.directed else ("graph", "--")
    lines = [f"{kind} {quote(description.name) + ' ' if description.name else ''}{{"]
    lines += [f"  {quote(name)}{_attribute_list(attributes)}" for name, attributes in description.nodes.items()]
    for (tail, head, _), attributes in zip(description.edges, distinct_keys(description)):
        lines.append(f"  {quote(tail)} {arrow} {quote(head)}{_attribute_list(attributes)}")
    for subgraph in description.subgraphs:
        lines += _subgraph_lines(subgraph, "  ")
    # These come last, or Graphviz would hand the graph's label down to every cluster.
    lines += [f"  {quote(key)}={quote(_list_as_text(key, value))}" for key, value in description.attributes.items()]
    return "\n".join([*lines, "}", ""])
