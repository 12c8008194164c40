"""Models from text, networkx and pydot, and back."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..base.errors import InputError, RBDError, blaming, quoted
from ..model.description import Description
from . import files
from .dot.reader import read_dot
from .json.reader import read_document
from .json.text import parse_json

_XML_START = re.compile(r"\s*<")
_GML_START = re.compile(r'(?:\s++|#[^\n]*+|(?:Creator|Version)\s++(?:"[^"]*+"|\S++))*+graph\s*+\[')
_LINKS_HEADER = re.compile(r'(?im)^"?(?:from|source)"? *[,;\t|]')
_JSON_START = re.compile(r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+[{\[]", re.DOTALL)


class Source(NamedTuple):
    content: bytes | str
    file: str | None


def read_model(
    sources: Sequence[Source],
    encoding: str | None = None,
    top: str | None = None,
    sheet: str | None = None,
    column: Any = None,
) -> Description:
    """The contents decide the format; only a fault tree may be in several files."""
    (content, file), warnings = sources[0], list[str]()
    try:
        if len(sources) == 1 and top is None and is_table(content, file):
            description = _links(content, encoding, sheet, column)
        else:
            texts = []
            for source in sources:
                with blaming(source.file):
                    texts.append(files.decode(source.content, encoding))
                warnings += texts[-1].warnings
            description = _from_texts([(text, source.file) for (text, _), source in zip(texts, sources)], top, column)
    except RBDError as error:
        error.file = error.file or file
        if warnings:  # a wrong guess at the code page may be the real cause
            error.hint = f"{error.hint or ''} Note, {warnings[0]}.".strip()
        raise
    description.file, description.other_files = file, [source.file for source in sources[1:] if source.file]
    description.warnings[:0] = warnings
    return description


def is_table(content: bytes | str, file: str | None) -> bool:
    from .tables.sheet import is_table_file

    return is_table_file(content, file)


def _links(content: bytes | str, encoding: str | None, sheet: str | None, column: Any) -> Description:
    from .tables.sheet import read_sheet
    from .topology.links import read_links

    return read_links(read_sheet(content, encoding, sheet), column)


def _from_texts(texts: Sequence[tuple[str, str | None]], top: str | None, column: Any) -> Description:
    roots = []
    if all(_XML_START.match(text) for text, _ in texts):
        from .xml import parse_xml

        roots = [parse_xml(*source) for source in texts]
        if roots[0].tag != "graphml":
            from .openpsa.reader import read_fault_tree

            return read_fault_tree(roots, top)
    if len(texts) > 1 or top is not None:
        raise InputError(f"{'--top is' if top else 'several files are'} only for fault trees in Open-PSA XML")
    text = texts[0][0]
    if roots:
        from .topology.graphml import read_graphml

        return read_graphml(roots[0])
    if _GML_START.match(text):
        from .topology.gml import read_gml

        return read_gml(text)
    if "{" not in text and _LINKS_HEADER.search(text[:10_000]):
        return _links(text, None, None, column)
    return read_document(parse_json(text)) if _JSON_START.match(text) else read_dot(text)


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
