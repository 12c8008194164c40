"""The ways to make a System: from files, from text, from other libraries, and from parts."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .base.errors import InputError, quoted
from .base.runtime import collector_paused
from .formats import files, models
from .formats.json.reader import read_document
from .model.description import Choices, Description
from .model.merging import as_attributes
from .model.nesting import compose
from .model.quantities import values
from .system import System, checked, model_of

if TYPE_CHECKING:
    import networkx


def load(
    path: files.FilePath | Sequence[files.FilePath],
    *,
    encoding: str | None = None,
    top: str | None = None,
    sheet: str | None = None,
    column: Mapping[str, str | None] | Sequence[str] | None = None,
    source: Any = None,
    sink: Any = None,
    terminals: Any = None,
    links: Any = None,
    nodes: Any = None,
    parameters: Mapping[str, Any] | None = None,
    include_path: files.FilePath | Sequence[files.FilePath] = (),
) -> System:
    """Read a model from a file.

    Args:
        path: A file in DOT, JSON, Open-PSA, GraphML, GML or Mermaid, or a table or a list of links; "-" is
            standard input. A list of Open-PSA files makes one model.
        sheet: The sheet of a workbook.
        encoding: The file's code page, if it is not Unicode.
        top: A fault tree's top gate, if it has several.
        column: The roles of columns in a table of links, as in {"from": "Site 1", "mttf": "Life"}; None for a role
            that no column has.
        source, sink: The terminals, by name or by label, in place of the file's own.
        terminals: Nodes that must all be connected to each other: a list, "a,b,c", or "all".
        links, nodes: The reliability of every link, or every node but the source and the sink, that has no data.
        parameters: Values for named parameters, in place of the model's.
        include_path: Folders in which its subdiagrams may lie, beside that of its own file.

    Returns:
        The system, checked.

    Example:
        >>> round(rbd.load("diagrams/bridge.dot").reliability(), 6)
        0.97848
    """
    paths: Any = path if isinstance(path, list | tuple) and path else [path]
    given = [models.Source(files.read_bytes(one), files.display_name(one)) for one in paths]
    description = _read(given, encoding, top, sheet, column)
    description.choices = Choices(source, sink, terminals, links, nodes)
    return System(checked(description, parameters, _listed(include_path)))


def loads(
    text: str | bytes,
    *,
    top: str | None = None,
    column: Mapping[str, str | None] | Sequence[str] | None = None,
    source: Any = None,
    sink: Any = None,
    terminals: Any = None,
    links: Any = None,
    nodes: Any = None,
    parameters: Mapping[str, Any] | None = None,
    include_path: files.FilePath | Sequence[files.FilePath] = (),
) -> System:
    """Read a model from text.

    Args:
        text: What a file would hold.
        top: A fault tree's top gate, if it has several.
        column: The roles of columns in a table of links, as in {"from": "Site 1", "mttf": "Life"}; None for a role
            that no column has.
        source, sink: The terminals, by name or by label, in place of the file's own.
        terminals: Nodes that must all be connected to each other: a list, "a,b,c", or "all".
        links, nodes: The reliability of every link, or every node but the source and the sink, that has no data.
        parameters: Values for named parameters, in place of the model's.
        include_path: Folders in which its subdiagrams may lie; without any, no file is read.

    Returns:
        The system, checked.

    Example:
        >>> rbd.loads("digraph { IN -> pump -> OUT; pump [reliability=90%] }").reliability()
        0.9
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"expected DOT or JSON text, not {quoted(text)}", "For a file use load, for a dict from_dict.")
    description = _read([models.Source(text, None)], None, top, None, column)
    description.choices = Choices(source, sink, terminals, links, nodes)
    return System(checked(description, parameters, _listed(include_path)))


def _read(
    given: Sequence[models.Source], encoding: str | None, top: str | None, sheet: str | None, column: Any
) -> Description:
    if not column:
        return models.read_model(given, encoding, top, sheet)
    from .formats.tables.choices import ColumnChoices

    choices = ColumnChoices.of(column)
    description = models.read_model(given, encoding, top, sheet, choices)
    if not choices.shared:
        choices.refuse_unreached()
    return description


def from_dict(document: Mapping[str, Any], *, include_path: files.FilePath | Sequence[files.FilePath] = ()) -> System:
    """Read a model from Python objects.

    Args:
        document: Any of the JSON forms: with edges, with a structure, or networkx's node-link form.
        include_path: Folders in which its subdiagrams may lie. A node's `diagram` may also be a system.

    Returns:
        The system, checked.

    Example:
        >>> rbd.from_dict({"nodes": {"a": 0.5, "b": 0.5}, "structure": {"parallel": ["a", "b"]}}).reliability()
        0.75
    """
    with collector_paused():
        return System(checked(read_document(document), None, _listed(include_path)))


def from_networkx(graph: "networkx.Graph") -> System:
    """Read a networkx graph.

    Args:
        graph: A graph of any class, with the usual attributes. Its nodes are named by `str`.

    Returns:
        The system, checked.

    Example:
        >>> import networkx
        >>> graph = networkx.DiGraph([("IN", "OUT", {"reliability": 0.9})])
        >>> rbd.from_networkx(graph).reliability()
        0.9
    """
    return System(checked(models.read_networkx(graph)))


def from_pydot(graph: Any) -> System:
    """Read a pydot graph.

    Args:
        graph: A graph with the usual attributes.

    Returns:
        The system, checked.

    Example:
        >>> import pydot
        >>> graph = pydot.Dot()
        >>> graph.add_edge(pydot.Edge("IN", "OUT", reliability="0.9"))
        >>> rbd.from_pydot(graph).reliability()
        0.9
    """
    return System(checked(models.read_pydot(graph)))


def series(*parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts that must all work.

    Args:
        parts: Blocks' names, mappings from names to data, and systems. One name is one block, wherever it stands.
            A system that is given as data is a subdiagram, whose blocks are its own. A float from 0 to 1 is the
            reliability of a block of its own; an integer is a name.

    Returns:
        The system; it is checked when first used.

    Example:
        >>> rbd.series({"pump": 0.9, "valve": 0.5}).reliability()
        0.45
    """
    return System(compose.composite(None, _parts(parts)))


def parallel(*parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts of which any one is enough.

    Args:
        parts: Blocks' names, mappings from names to data, and systems. One name is one block, wherever it stands.
            A system that is given as data is a subdiagram, whose blocks are its own. A float from 0 to 1 is the
            reliability of a block of its own; an integer is a name.

    Returns:
        The system; it is checked when first used.

    Example:
        >>> rbd.parallel({"a": 0.9, "b": 0.9}).reliability()
        0.99
    """
    return System(compose.composite(1, _parts(parts)))


def k_of_n(k: int, *parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts in a vote.

    Args:
        k: How many of the parts must work.
        parts: Blocks' names, mappings from names to data, and systems. One name is one block, wherever it stands.
            A system that is given as data is a subdiagram, whose blocks are its own. A float from 0 to 1 is the
            reliability of a block of its own; an integer is a name.

    Returns:
        The system; it is checked when first used.

    Example:
        >>> rbd.k_of_n(2, {"a": 0.5, "b": 0.5, "c": 0.5}).reliability()
        0.5
    """
    return System(compose.composite(values.whole(k, "a vote's k"), _parts(parts)))


def _parts(given: Iterable[Any]) -> list[compose.Part]:
    parts: list[compose.Part] = []
    for part in given:
        if isinstance(part, System):
            parts.append(part._source)
        elif isinstance(part, list | tuple):
            raise InputError(
                f"a part cannot be {quoted(part)}", "Unpack it, as in series(*parts); give data as {name: data}."
            )
        elif isinstance(part, Mapping):
            parts += [compose.Named(values.node_link_name(n, "a part"), _data(d)) for n, d in part.items()]
        elif _is_reliability(part):
            parts.append(compose.Unnamed(part))
        else:
            parts.append(compose.Named(values.name_of(part, "a part")))
    return parts


def _is_reliability(part: Any) -> bool:
    """Integers are names, and so is a number such as 2.1, which can be no probability."""
    if isinstance(part, numbers.Integral) or not isinstance(part, numbers.Real | Decimal):
        return False
    return 0 <= float(part) <= 1


def _data(given: Any) -> dict[str, Any]:
    attributes = as_attributes(given)
    return {key: model_of(value) if isinstance(value, System) else value for key, value in attributes.items()}


def _listed(folders: Any) -> list[files.FilePath]:
    return list(folders) if isinstance(folders, list | tuple) else [folders]
