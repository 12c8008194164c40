"""Choose the reader for a model's file, and convert models from and to the graphs of networkx and pydot.

A file's contents decide its format wherever they can, and its ending only where they cannot. The patterns below
recognise how each format begins. Readers other than those of DOT and JSON are imported only when they are needed.
"""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from ..base.errors import InputError, RBDError, blaming, quoted
from ..base.runtime import collector_paused
from ..model.description import Description
from ..model.notes import only_advice
from . import files

_XML_START = re.compile(r"\s*<")
_GRAPHML_START = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^<>]*+>)*+<(?:[\w.-]++:)?graphml[\s/>]", re.DOTALL)
# Entries such as Creator "yFiles" or comment "..." may stand before the graph.
_GML_START = re.compile(r'(?:\s++|#[^\n]*+|(?!graph\b)[A-Za-z]\w*+\s++(?:"[^"]*+"|[^\s\[\]{}"]++))*+graph\s*+\[')
_DOT_BLANK = r"(?:[\s\ufeff\u200b]++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_DOT_START = re.compile(rf"{_DOT_BLANK}(?:strict|digraph|graph)\b", re.DOTALL | re.IGNORECASE)
# Mermaid's "graph LR" is DOT if a brace follows.
_MERMAID_START = re.compile(
    r"\s*+(?:---[ \t]*+\n.*?\n[ \t]*+---)?+(?:\s++|%%\{.*?\}%%|%%[^\n]*+)*+"
    rf"(?:flowchart\b|graph[ \t]++(?:T[BD]|B[TR]|RL|LR)\b(?!{_DOT_BLANK}\{{)|graph[ \t]*+[;\n](?![^{{]*+\{{))",
    re.DOTALL,
)
_MERMAID_ENDINGS = (".mmd", ".mermaid")
_EDGE_LIST_ENDINGS = (".txt", ".edges", ".edgelist", ".edge", ".el", ".ncol", ".dat", ".lst")
_DOT_AND_JSON_ENDINGS = (".dot", ".gv", ".json")
_TOP_HAS_NO_EFFECT = only_advice("--top has no effect, since this is no fault tree in Open-PSA XML")
_BINARY_STARTS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"PK\x03\x04", b"\x1f\x8b", b"BZh")
_LINKS_HEADER = re.compile(r'(?im)^"?(?:from|source)"? *[,;\t|]')
_JSON_START = re.compile(r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+[{\[]", re.DOTALL)


class Source(NamedTuple):
    """The content of one file, with its name if it has one."""

    content: bytes | str
    file: str | None


def read_model(
    sources: Sequence[Source],
    encoding: str | None = None,
    top: str | None = None,
    sheet: str | None = None,
    column: Any = None,
) -> Description:
    """Return the model that some files describe. Only a fault tree may be in more than one file.

    `top` names a fault tree's top gate. `sheet` and `column` choose a table's sheet and give roles to its columns.
    """
    content, file = sources[0]
    warnings: list[str] = []
    try:
        for source in sources:
            _refuse_binary(source)
        if len(sources) == 1 and is_table(content, file):
            description = _from_table_of_links(content, encoding, sheet, column)
            if encoding is not None and is_table(content, None):
                description.warnings.append(only_advice("--encoding has no effect on a workbook"))
            if top is not None:
                description.warnings.append(_TOP_HAS_NO_EFFECT)
        else:
            texts = []
            for source in sources:
                with blaming(source.file):
                    decoded = files.decode(source.content, encoding)
                texts.append((decoded.text, source.file))
                warnings += decoded.warnings
            description = _from_texts(texts, top, column)
            if sheet is not None:
                description.warnings.append(only_advice("--sheet has no effect, since this file is no workbook"))
    except RBDError as error:
        error.file = error.file or file
        if warnings:  # a wrong guess at the code page may be the real cause
            error.hint = f"{error.hint or ''} Note, {warnings[0]}.".strip()
        raise
    description.file = file
    description.other_files = [source.file for source in sources[1:] if source.file]
    description.warnings = warnings + description.warnings
    return description


def native_form(text: str) -> Literal["dot", "json"] | None:
    """Return the language that a text begins in, if that is DOT or JSON. The rest of it may have errors."""
    if _GML_START.match(text) or _MERMAID_START.match(text):
        return None
    if _JSON_START.match(text):
        return "json"
    return "dot" if _DOT_START.match(text) else None


def _refuse_binary(source: Source) -> None:
    content = source.content
    if isinstance(content, bytes) and (content.startswith(_BINARY_STARTS) or b"\0" in content[:2000]):
        from .unread import refuse_binary

        with blaming(source.file):
            refuse_binary(content, source.file)


def is_table(content: bytes | str, file: str | None) -> bool:
    """Tell whether a file is a workbook, or has the ending of a table."""
    from .tables.sheet import is_table_file

    return is_table_file(content, file)


def _from_table_of_links(content: bytes | str, encoding: str | None, sheet: str | None, column: Any) -> Description:
    from .tables.sheet import read_sheet
    from .topology.links import read_links

    return read_links(read_sheet(content, encoding, sheet), column)


def _from_texts(texts: Sequence[tuple[str, str | None]], top: str | None, column: Any) -> Description:
    """Read decoded files, each of which is given as its text and its name."""
    text, file = texts[0]
    if all(_XML_START.match(text) for text, _ in texts) and not _GRAPHML_START.match(text):
        return _fault_tree(texts, top)
    if len(texts) > 1:
        raise InputError("several files are only for fault trees in Open-PSA XML")
    description = _from_text(text, file, column)
    if top is not None:
        description.warnings.append(_TOP_HAS_NO_EFFECT)
    return description


def _fault_tree(texts: Sequence[tuple[str, str | None]], top: str | None) -> Description:
    from .openpsa.reader import read_fault_tree
    from .unread import refuse_xml
    from .xml import parse_xml

    for text, file in texts:
        with blaming(file):
            refuse_xml(text)
    with collector_paused():
        # Labels are the only text between a tree's tags.
        return read_fault_tree([parse_xml(text, file, with_text="label" in text) for text, file in texts], top)


def _from_text(text: str, file: str | None, column: Any) -> Description:
    """Read one text that is no fault tree, by how it begins."""
    name = (file or "").lower()
    if _GRAPHML_START.match(text):
        from .topology.graphml import read_graphml

        return read_graphml(text, file)
    if _GML_START.match(text):
        from .topology.gml import read_gml

        return read_gml(text)
    if _MERMAID_START.match(text):
        from .mermaid import read_mermaid

        return read_mermaid(text)
    if "{" not in text and _LINKS_HEADER.search(text[:10_000]):
        return _from_table_of_links(text, None, None, column)
    if _JSON_START.match(text):
        return _from_json(text)
    # Both languages may begin with "graph", so a file named as Mermaid is DOT only if it ends with a brace.
    may_be_dot = not name.endswith(_MERMAID_ENDINGS) or text.rstrip().endswith("}")
    if may_be_dot and _DOT_START.match(text):
        from .dot.reader import read_dot

        return read_dot(text)
    return _from_other_text(text, name, column)


def _from_json(text: str) -> Description:
    from .json.reader import read_document
    from .json.text import parse_json

    try:
        document = parse_json(text)
    except InputError:
        from .unread import refuse_by_signature

        refuse_by_signature(text)
        raise
    if isinstance(document, dict) and {"edges", "links", "structure"}.isdisjoint(k.strip().lower() for k in document):
        from .unread import refuse_json

        refuse_json(document)
    return _with_letter_warnings(read_document(document))


def _with_letter_warnings(description: Description) -> Description:
    """Warn if a link's r, p or q may be no probability. In a power grid, an r beside an x is a resistance."""
    if any(len(own) > 1 and not own.keys().isdisjoint("rpqRPQ") for *_, own in description.edges):
        from .topology.doubts import doubtful_letters

        description.warnings += doubtful_letters(description)
    return description


def _from_other_text(text: str, name: str, column: Any) -> Description:
    """Read a text that has no mark of its format. If it fits none, DOT's reader says what it expected."""
    from . import unread
    from .dot.reader import read_dot
    from .topology import edge_list

    unread.refuse_by_signature(text)
    if name.endswith(_MERMAID_ENDINGS):
        from .mermaid import read_mermaid

        return read_mermaid(text)
    unread.refuse_by_ending(name)
    if name.endswith(_DOT_AND_JSON_ENDINGS):
        return read_dot(text)
    if edge_list.is_headed_table(text):
        return _from_table_of_links(text, None, None, column)
    if name.endswith(_EDGE_LIST_ENDINGS) or edge_list.looks_like_edge_list(text):
        return edge_list.read_edge_list(text)
    return read_dot(text)


def read_networkx(graph: Any) -> Description:
    """Return the description of a networkx graph. Each node is named by its `str`."""
    import networkx as nx

    from .json.reader import read_document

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
    """Return a frozen networkx copy of a model. It is a multigraph only if two edges join the same nodes."""
    import networkx as nx

    graph = nx.MultiDiGraph() if description.directed else nx.MultiGraph()
    graph.graph.update(description.attributes)
    if description.name:
        graph.graph["name"] = description.name
    graph.add_nodes_from((name, dict(attributes)) for name, attributes in description.nodes.items())
    for tail, head, attributes in description.edges:
        # A second bare edge between the same nodes adds nothing.
        if attributes or {} not in graph.get_edge_data(tail, head, default={}).values():
            key = graph.add_edge(tail, head)
            graph.edges[tail, head, key].update(attributes)
    simple = nx.DiGraph(graph) if description.directed else nx.Graph(graph)
    return nx.freeze(simple if simple.number_of_edges() == graph.number_of_edges() else graph)


def read_pydot(graph: Any) -> Description:
    """Return the description of a pydot graph, by way of its DOT text."""
    import pydot

    from .dot.reader import read_dot

    if isinstance(graph, list) and len(graph) == 1:  # as pydot's own readers return it
        graph = graph[0]
    if not isinstance(graph, pydot.Graph):
        raise InputError(f"expected one pydot graph, not {quoted(graph)}")
    description = read_dot(graph.to_string())
    description.line_of = None  # the user has never seen the lines of that text
    return description
