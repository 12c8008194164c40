"""Read a parsed JSON document into a description. A document gives its diagram in one of three forms:

    {"edges": [["IN", "a"], ["a", "OUT"]]}                   a list of edges
    {"structure": {"series": ["a", {"parallel": [...]}]}}    nested series, parallel groups and votes
    {"links": [{"source": "IN", "target": "a"}, ...]}        networkx's node-link form

In each form the blocks' data stand under "nodes".

A description is a model as it was written: its nodes, edges and attributes, not yet checked.
"""

import numbers
from collections.abc import Mapping
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, listed, quoted
from ...base.runtime import collector_paused
from ...model import vocabulary
from ...model.description import NO_ATTRIBUTES, Attributes, Description, Edge, Html, Subgraph, check_size
from ...model.foreign_names import check_foreign
from ...model.merging import as_attributes, updated
from ...model.nesting.compose import draw_structure
from ...model.nesting.structures import Named, Part, composite, vote_of
from ...model.older_formats import check_format
from ...model.quantities import values

_SEQUENCE = (list, tuple)
_STRUCTURE_HINT = 'A structure is a name, {"series": [...]}, {"parallel": [...]} or {"k": 2, "of": [...]}.'


def read_document(document: Any) -> Description:
    """Return the description that a JSON document gives. A Python mapping of the same shape serves too."""
    if not isinstance(document, Mapping):
        raise InputError(f"a model must be a JSON object, not {quoted(document)}", 'Give {"nodes": ..., "edges": ...}.')
    parts, attributes, defaults = _top_level(document)
    description = Description(
        values.name_of(parts.get("name", ""), "name"),
        values.flag(parts.get("directed", True), "directed"),
        defaults["graph"] | _attributes(attributes),
    )
    forms = [key for key in ("edges", "links", "structure") if key in parts]
    if len(forms) != 1:
        # An unknown key may be a misspelling of "edges" or the like, which makes a more useful error.
        for key in attributes:
            if not vocabulary.is_ours(key, "graph"):
                check_foreign(key, "graph")
        fault = f"has both {' and '.join(forms)}" if forms else "has neither edges nor a structure"
        raise InputError(f"the model {fault}", 'Give "edges": [["IN", "a"], ...] or "structure": {"series": [...]}.')
    with collector_paused():
        description.nodes = _nodes(parts.get("nodes", {}))
        if "structure" in parts:
            if not description.directed:
                raise InputError("a structure is always directed", 'Remove "directed": false.')
            draw_structure(_structure(parts["structure"], description), description)
        else:
            _add_edges(description, _expect(parts[forms[0]], _SEQUENCE, forms[0], "a list"))
    if "directed" not in parts and _is_node_link(parts.get("links", parts.get("edges"))):
        description.warnings.append(
            "it does not say whether it is directed, so each link works one way, from source to target, though "
            'networkx would read it as two-way; add "directed": true or "directed": false'
        )
    if not values.flag(parts.get("multigraph", True), "multigraph"):
        _merge_repeated_edges(description)
    if defaults["node"]:
        description.node_defaults = dict.fromkeys(description.nodes, defaults["node"])
    if defaults["edge"]:
        description.edge_defaults = dict.fromkeys(range(len(description.edges)), defaults["edge"])
    description.subgraphs = _subgraphs(parts.get("subgraphs", []), description, 1)
    return description


def _top_level(document: Mapping[Any, Any]) -> tuple[dict[str, Any], dict[str, Any], dict[str, dict[str, Any]]]:
    """Sort the document's keys, and return three things.

    The first holds its reserved parts, such as "nodes" and "edges". The second holds the model's attributes that stand
    at the top. The third holds the other attributes of the "graph", and the defaults for each "node" and "edge".
    """
    reserved = ("name", "directed", "multigraph", "graph", *vocabulary.JSON_PARTS)
    parts, attributes = _split(document, reserved)
    check_format(_split(attributes, ("format",))[0].get("format"))
    inner = _attributes(_expect(parts.get("graph", {}), Mapping, "graph", "an object"))
    if "name" not in parts and "name" in inner:
        parts["name"] = inner.pop("name")
    # networkx's readers of GraphML and of DOT leave a file's defaults under these keys.
    defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
    for holder in (inner, attributes):
        for key in ("graph", "node", "edge", "node_default", "edge_default"):
            if isinstance(holder.get(key), Mapping):
                defaults[key.removesuffix("_default")] |= _attributes(holder.pop(key))
    defaults["graph"] |= inner
    twice = defaults["graph"].keys() & attributes.keys()
    if twice:
        raise InputError(f"{quoted(min(twice))} is given both at the top and under 'graph'", "Keep one.")
    return parts, attributes, defaults


def _is_node_link(edges: Any) -> bool:
    """Tell whether the edges are written as networkx and d3 write them."""
    return bool(edges) and isinstance(edges[0], Mapping) and {"source", "target"} <= edges[0].keys()


def _expect(value: Any, kind: Any, what: str, wanted: str) -> Any:
    """Return the value if it is of the type `kind`. Otherwise raise "`what` must be `wanted`"."""
    if not isinstance(value, kind):
        raise InputError(f"{what} must be {wanted}, not {quoted(value)}")
    return value


def _split(mapping: Mapping[Any, Any], names: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the entries with one of these names, in any letter case, and then the rest.

    The chosen entries get their keys in lower case, and any whose value is null is dropped.
    """
    chosen = {}
    rest = {}
    seen = set()
    for key, value in mapping.items():
        name = str(key).strip().lower()
        if name not in names:
            rest[str(key)] = value
        elif name in seen:
            raise InputError(f"the key {quoted(name)} is given twice, in different letter case", "Keep one.")
        else:
            seen.add(name)
            if value is not None:
                chosen[name] = value
    return chosen, rest


def _attributes(data: Any) -> dict[str, Any]:
    """Return the attributes that some JSON gives. A value {"html": text} stands for one of DOT's HTML strings."""
    attributes = as_attributes(data)
    for key, value in attributes.items():
        if isinstance(value, dict) and value.keys() == {"html"} and isinstance(value["html"], str):
            attributes[key] = Html(value["html"])
    return attributes


def _nodes(given: Any) -> dict[str, Attributes]:
    """Return each node's attributes by its name, from an object or from a list of nodes."""
    _expect(given, (Mapping, *_SEQUENCE), "nodes", "an object or a list")
    check_size(len(given), 0)
    nodes: dict[str, Attributes] = {}
    copies: dict[float, Attributes] = {}  # large models repeat a few reliabilities, so such nodes share a mapping
    for key, data in given.items() if isinstance(given, Mapping) else map(_listed_node, given):
        name = key if type(key) is str else values.node_link_name(key, "a node")
        if name in nodes:
            raise InputError(f"the node {quoted(name)} is given twice", "Keep one.")
        value = data.get("reliability") if type(data) is dict and len(data) == 1 else None
        if type(value) is float:
            nodes[name] = copies.get(value) or copies.setdefault(value, data.copy())
        else:
            nodes[name] = _attributes(data)
    return nodes


def _listed_node(item: Any) -> tuple[Any, Any]:
    """Return the name and the data of a node in a list, which is a bare name or an object with an "id"."""
    if not isinstance(item, Mapping):
        return item, None
    chosen, rest = _split(item, ("id",))
    if not chosen:
        raise InputError(f"the node {quoted(item)} has no id", 'Add "id": NAME.')
    return chosen["id"], rest


def _add_edges(description: Description, items: Any) -> None:
    """Add the edges to the description, and with them any nodes that were not listed."""
    check_size(0, len(items))
    nodes = description.nodes
    edges = description.edges
    for item in items:
        # The commonest form is read here, for speed.
        if type(item) is list and len(item) == 2 and type(item[0]) is str and type(item[1]) is str:
            edge = (item[0], item[1], NO_ATTRIBUTES)
        else:
            try:
                edge = _edge(item)
            except InputError as error:
                error.message = f"edge {len(edges) + 1}: {error.message}"
                raise
        edges.append(edge)
        if edge[0] not in nodes:
            nodes[edge[0]] = NO_ATTRIBUTES
        if edge[1] not in nodes:
            nodes[edge[1]] = NO_ATTRIBUTES


def _merge_repeated_edges(description: Description) -> None:
    """Merge edges that have the same ends, as networkx does in a graph that is not a multigraph."""
    merged: dict[object, Edge] = {}
    doubled = []
    for tail, head, attributes in description.edges:
        ends = (tail, head) if description.directed else frozenset((tail, head))
        if ends in merged:
            tail, head, earlier = merged[ends]
            attributes = updated(earlier, attributes)
            if any(vocabulary.is_ours(key, "edge") for key in attributes):
                doubled.append(f"{tail} to {head}")
        merged[ends] = tail, head, attributes
    description.edges = list(merged.values())
    if doubled:
        description.warnings.append(
            f"multigraph is false, so a link listed again is one link, with its last data: {listed(doubled)}"
        )


def _edge(item: Any) -> Edge:
    """Read an edge: a list of two ends and perhaps attributes, or an object with from and to, or source and target."""
    if isinstance(item, Mapping):
        for ends, name_of in ((("from", "to"), values.name_of), (("source", "target"), values.node_link_name)):
            chosen, rest = _split(item, ends)
            if len(chosen) == 2:
                return name_of(chosen[ends[0]], "an end"), name_of(chosen[ends[1]], "an end"), _attributes(rest)
    elif isinstance(item, _SEQUENCE) and (len(item) == 2 or (len(item) == 3 and isinstance(item[2], Mapping))):
        return (
            values.name_of(item[0], "an end"),
            values.name_of(item[1], "an end"),
            _attributes(item[2] if len(item) == 3 else None),
        )
    raise InputError(f"cannot read {quoted(item)}", 'An edge is ["a", "b"] or {"from": "a", "to": "b", ...}.')


def _structure(root: Any, description: Description) -> Part:
    """Return the tree of parts that a "structure" gives.

    It keeps its own stack, so deep nesting needs no recursion.
    """
    mistaken: dict[str, None] = {}  # numbers that look like reliabilities, and name no node
    top: list[Any] = [root]
    # Each entry is a list and an index at which it still holds raw JSON. The part that is read replaces that JSON.
    waiting = [(top, 0)]
    size = 1
    blocks: dict[str, Named] = {}  # a name that comes again shares its part
    while waiting:
        parts, index = waiting.pop()
        item = parts[index]
        if type(item) is not dict and not isinstance(item, (Mapping, *_SEQUENCE)):
            name = values.name_of(item, "a part of the structure")
            parts[index] = Named(name)
            if _looks_like_a_reliability(item) and name not in description.nodes:
                mistaken[name] = None
            continue
        k, inner = _group(item)
        size += len(inner)
        check_size(size, 0)
        parts[index] = composite(k, inner)
        for position, member in enumerate(inner):
            if type(member) is str:  # the commonest member is read here, for speed
                inner[position] = blocks.get(member) or blocks.setdefault(member, Named(member))
            else:
                waiting.append((inner, position))
    if mistaken:
        description.warnings.append(
            f"a number in a structure is the name of one block, and not a reliability: {listed(sorted(mistaken))}; "
            'name each block, and give its data under "nodes"'
        )
    return top[0]


def _group(item: Any) -> tuple[int | str | None, list[Any]]:
    """Return the k of a group in a structure, which is None for a series, and a new list of its unread members."""
    if type(item) is dict and len(item) == 1:  # the commonest forms are read here, for speed
        if type(item.get("series")) is list:
            return None, list(item["series"])
        if type(item.get("parallel")) is list:
            return 1, list(item["parallel"])
    chosen, rest = _split(item, ("series", "parallel", "k", "of")) if isinstance(item, Mapping) else ({}, {})
    if rest or set(chosen) not in ({"series"}, {"parallel"}, {"k", "of"}):
        raise InputError(f"cannot read this part of the structure: {quoted(item)}", _STRUCTURE_HINT)
    k: int | str | None
    if "k" in chosen:
        k = vote_of(chosen.pop("k"))
    elif "parallel" in chosen:
        k = 1
    else:
        k = None  # a series needs all its parts
    ((key, members),) = chosen.items()
    return k, list(_expect(members, _SEQUENCE, key, "a list"))


def _looks_like_a_reliability(item: Any) -> bool:
    if isinstance(item, str):
        return False
    return not isinstance(item, numbers.Integral) and 0 <= item <= 1


def _subgraphs(items: Any, description: Description, depth: int) -> list[Subgraph]:
    """Read a list of subgraphs that are nested `depth` deep, and those inside them."""
    subgraphs = []
    for item in _expect(items, _SEQUENCE, "subgraphs", "a list"):
        if depth > limits.DOT_NESTING:
            raise LimitError(f"subgraphs are nested more than {limits.DOT_NESTING} deep", "Flatten them.")
        parts, rest = _split(
            _expect(item, Mapping, "a subgraph", "an object"), ("name", "attributes", "nodes", "subgraphs")
        )
        names = [
            values.name_of(name, "a node") for name in _expect(parts.get("nodes", []), _SEQUENCE, "nodes", "a list")
        ]
        attributes = _attributes(_expect(parts.get("attributes", {}), Mapping, "attributes", "an object"))
        misplaced = [*rest, *(name for name in names if name not in description.nodes)]
        misplaced += [
            key
            for key in attributes
            if vocabulary.is_ours_in_every_format(key, "node") or vocabulary.is_ours_in_every_format(key, "graph")
        ]
        if misplaced:
            hint = "A subgraph has a name, Graphviz attributes, nodes of the diagram, and subgraphs."
            raise InputError(f"{quoted(misplaced[0])} does not belong in a subgraph", hint)
        inner = _subgraphs(parts.get("subgraphs", []), description, depth + 1)
        subgraphs.append(Subgraph(values.name_of(parts.get("name", ""), "name"), attributes, names, inner))
    return subgraphs
