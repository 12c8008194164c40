"""Models from text, networkx and pydot, and back."""

import re
from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError, RBDError, quoted
from ..model.description import Description
from . import files
from .dot.reader import read_dot
from .json.reader import read_document
from .json.text import parse_json

_XML_START = re.compile(r"\s*<")
_JSON_START = re.compile(r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+[{\[]", re.DOTALL)


def read_model(sources: Sequence[tuple[files.Text, str | None]], top: str | None = None) -> Description:
    """From texts with their files' names. The text decides the format; only a fault tree may be in several."""
    (source, file), warnings = sources[0], [warning for source, _ in sources for warning in source.warnings]
    try:
        if all(_XML_START.match(source.text) for source, _ in sources):
            from .openpsa.reader import read_fault_tree
            from .xml import parse_xml

            description = read_fault_tree([parse_xml(source.text, name) for source, name in sources], top)
        elif len(sources) > 1 or top is not None:
            raise InputError(f"{'--top is' if top else 'several files are'} only for fault trees in Open-PSA XML")
        else:
            text = source.text
            description = read_document(parse_json(text)) if _JSON_START.match(text) else read_dot(text)
    except RBDError as error:
        error.file = error.file or file
        if warnings:  # a wrong guess at the code page may be the real cause
            error.hint = f"{error.hint or ''} Note, {warnings[0]}.".strip()
        raise
    description.file, description.other_files = file, [name for _, name in sources[1:] if name]
    description.warnings[:0] = warnings
    return description


def read_networkx(graph: Any) -> Description:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a networkx graph, not {quoted(graph)}")
    attributes = {str(key): value for key, value in graph.graph.items()}
    for role in ("source", "sink"):
        if attributes.get(role) is not None:
            attributes[role] = str(attributes[role])
    description = read_document(
        {
            "directed": graph.is_directed(),
            "graph": attributes,
            "nodes": [{"id": str(node)} for node in graph],
            "edges": [[str(tail), str(head), data] for tail, head, data in graph.edges(data=True)],
        }
    )
    description.nodes = {str(node): {str(k): v for k, v in data.items()} for node, data in graph.nodes(data=True)}
    return description


def to_networkx(description: Description) -> Any:
    """A frozen copy: a multigraph only if two edges join the same nodes."""
    import networkx as nx

    graph = nx.MultiDiGraph() if description.directed else nx.MultiGraph()
    graph.graph.update(description.attributes, **({"name": description.name} if description.name else {}))
    graph.add_nodes_from((name, dict(attributes)) for name, attributes in description.nodes.items())
    for tail, head, attributes in description.edges:
        if attributes or {} not in graph.get_edge_data(tail, head, default={}).values():
            graph.edges[tail, head, graph.add_edge(tail, head)].update(attributes)
    simple = nx.DiGraph(graph) if description.directed else nx.Graph(graph)
    return nx.freeze(simple if simple.number_of_edges() == graph.number_of_edges() else graph)


def read_pydot(graph: Any) -> Description:
    import pydot

    if isinstance(graph, list) and len(graph) == 1:  # as pydot's own readers return it
        graph = graph[0]
    if not isinstance(graph, pydot.Graph):
        raise InputError(f"expected one pydot graph, not {quoted(graph)}")
    description = read_dot(graph.to_string())
    description.line_of = None
    return description
