"""The ways to make a `System`: from files, from text, from other libraries' graphs, and from parts.

A reader in `formats/` turns the input into a `Description`, which `system.checked` turns into a model. `series`,
`parallel` and `k_of_n` only record their parts, and the model is built when the system is first used.
"""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .base.errors import InputError, quoted
from .base.runtime import collector_paused
from .formats import files, models
from .model.description import Choices, Description
from .model.merging import as_attributes
from .model.nesting import structures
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
        path: A file in DOT, JSON, Open-PSA, GraphML, GML or Mermaid, or a table or a list of links. "-" means standard
            input. A list of Open-PSA files is read as one model.
        sheet: The name of the sheet to read, if the file is a workbook.
        encoding: The file's code page, if it is not Unicode.
        top: The name of a fault tree's top gate, if it has several.
        column: The roles of the columns in a table of links, as in {"from": "Site 1", "mttf": "Life"}. None in place of
            a heading says that no column has the role.
        source: The source node, by name or by label, in place of the model's own.
        sink: The sink node, by name or by label, in place of the model's own.
        terminals: The nodes that must all be connected to each other: a list, a text such as "a,b,c", or "all".
        links: The reliability of every link that has no data.
        nodes: The reliability of every node that has no data, other than the source and the sink.
        parameters: Values for named parameters, in place of the model's own.
        include_path: Folders in which subdiagrams may lie, besides the folder of the model's own file.

    Returns:
        The checked system.

    Examples:
        >>> round(rbd.load("diagrams/bridge.dot").reliability(), 6)
        0.97848
    """
    paths: Any = path if isinstance(path, list | tuple) and path else [path]
    given = [models.Source(files.read_bytes(one), files.display_name(one)) for one in paths]
    with collector_paused():
        description = _read(given, encoding, top, sheet, column)
        description.choices = Choices(source, sink, terminals, links, nodes)
        return System(checked(description, parameters, _folder_list(include_path)))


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
        text: The text that a model's file would hold.
        top: The name of a fault tree's top gate, if it has several.
        column: The roles of the columns in a table of links, as in {"from": "Site 1", "mttf": "Life"}. None in place of
            a heading says that no column has the role.
        source: The source node, by name or by label, in place of the model's own.
        sink: The sink node, by name or by label, in place of the model's own.
        terminals: The nodes that must all be connected to each other: a list, a text such as "a,b,c", or "all".
        links: The reliability of every link that has no data.
        nodes: The reliability of every node that has no data, other than the source and the sink.
        parameters: Values for named parameters, in place of the model's own.
        include_path: Folders in which subdiagrams may lie. If none is given, no file is read.

    Returns:
        The checked system.

    Examples:
        >>> rbd.loads("digraph { IN -> pump -> OUT; pump [reliability=90%] }").reliability()
        0.9
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"expected DOT or JSON text, not {quoted(text)}", "For a file use load, for a dict from_dict.")
    description = _read([models.Source(text, None)], None, top, None, column)
    description.choices = Choices(source, sink, terminals, links, nodes)
    return System(checked(description, parameters, _folder_list(include_path)))


def _read(
    given: Sequence[models.Source], encoding: str | None, top: str | None, sheet: str | None, column: Any
) -> Description:
    """Return the description that the sources hold. The code for tables' columns is imported only if it is needed."""
    if not column:
        return models.read_model(given, encoding, top, sheet)
    from .formats.tables.choices import ColumnChoices

    choices = ColumnChoices.of(column)
    description = models.read_model(given, encoding, top, sheet, choices)
    if not choices.shared:
        choices.refuse_unreached()
    return description


def from_dict(document: Mapping[str, Any], *, include_path: files.FilePath | Sequence[files.FilePath] = ()) -> System:
    """Read a model from Python dicts and lists.

    Args:
        document: The model in any of the JSON forms: with edges, with a structure, or in networkx's node-link form. A
            node's `diagram` may be a system as well as a file name.
        include_path: Folders in which subdiagrams may lie.

    Returns:
        The checked system.

    Examples:
        >>> rbd.from_dict({"nodes": {"a": 0.5, "b": 0.5}, "structure": {"parallel": ["a", "b"]}}).reliability()
        0.75
    """
    from .formats.json.reader import read_document

    with collector_paused():
        return System(checked(read_document(document), None, _folder_list(include_path)))


def from_expression(text: str) -> System:
    """Read a model that is written in one line.

    Args:
        text: Blocks joined by `&` in series and by `|` in parallel, where `&` binds tighter. `2of(A, B, C)` is a vote.
            A name that occurs more than once is one block, and each number is a new block with that reliability. A
            name with spaces or signs goes in quotes.

    Returns:
        The checked system.

    Examples:
        >>> system = rbd.from_expression("(A | B) & 2of(C, D, E)")
        >>> round(system.with_data(default=0.9).reliability(), 6)
        0.96228
    """
    from .formats.one_line import read_one_line

    if not isinstance(text, str):
        raise InputError(f"expected a model in one line, not {quoted(text)}", 'Give text such as "(A | B) & C".')
    with collector_paused():
        return System(checked(read_one_line(text)))


def from_networkx(graph: "networkx.Graph") -> System:
    """Read a model from a networkx graph.

    Args:
        graph: A networkx graph of any class, with the same attributes as a model's file. A node's name is `str(node)`.

    Returns:
        The checked system.

    Examples:
        >>> import networkx
        >>> graph = networkx.DiGraph([("IN", "OUT", {"reliability": 0.9})])
        >>> rbd.from_networkx(graph).reliability()
        0.9
    """
    return System(checked(models.read_networkx(graph)))


def from_pydot(graph: Any) -> System:
    """Read a model from a pydot graph.

    Args:
        graph: A pydot graph, with the same attributes as a DOT file.

    Returns:
        The checked system.

    Examples:
        >>> import pydot
        >>> graph = pydot.Dot()
        >>> graph.add_edge(pydot.Edge("IN", "OUT", reliability="0.9"))
        >>> rbd.from_pydot(graph).reliability()
        0.9
    """
    return System(checked(models.read_pydot(graph)))


def series(*parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts in series, so that all of them must work.

    Args:
        parts: The parts to join. Each is a block's name, a mapping from names to data, or a system. A name that occurs
            more than once is one block. A system that is given as a name's data is a subdiagram, whose blocks are its
            own. A float from 0 to 1 is a new block with that reliability, whereas an integer is a name.

    Returns:
        The system, which is checked when it is first used.

    Examples:
        >>> rbd.series({"pump": 0.9, "valve": 0.5}).reliability()
        0.45
    """
    return System(structures.composite(None, _parts(parts)))  # a k of None means that all are needed


def parallel(*parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts in parallel, so that any one of them is enough.

    Args:
        parts: The parts to join. Each is a block's name, a mapping from names to data, or a system. A name that occurs
            more than once is one block. A system that is given as a name's data is a subdiagram, whose blocks are its
            own. A float from 0 to 1 is a new block with that reliability, whereas an integer is a name.

    Returns:
        The system, which is checked when it is first used.

    Examples:
        >>> rbd.parallel({"a": 0.9, "b": 0.9}).reliability()
        0.99
    """
    return System(structures.composite(1, _parts(parts)))


def k_of_n(k: int | str | Mapping[str, int], *parts: System | str | float | Mapping[Any, Any]) -> System:
    """Join parts in a vote, so that at least k of them must work.

    Args:
        k: The number of parts that must work. If some part has phases, it may be given by phase: "climb: 3, else: 2".
        parts: The parts to join. Each is a block's name, a mapping from names to data, or a system. A name that occurs
            more than once is one block. A system that is given as a name's data is a subdiagram, whose blocks are its
            own. A float from 0 to 1 is a new block with that reliability, whereas an integer is a name.

    Returns:
        The system, which is checked when it is first used.

    Examples:
        >>> rbd.k_of_n(2, {"a": 0.5, "b": 0.5, "c": 0.5}).reliability()
        0.5
    """
    return System(structures.composite(structures.vote_of(k), _parts(parts)))


def _parts(given: Iterable[Any]) -> list[structures.Part]:
    """Convert the arguments of `series`, `parallel` or `k_of_n` to parts. A mapping gives one part for each key."""
    parts: list[structures.Part] = []
    for part in given:
        if isinstance(part, System):
            parts.append(part._source)
        elif isinstance(part, list | tuple):
            raise InputError(
                f"a part cannot be {quoted(part)}", "Unpack it, as in series(*parts); give data as {name: data}."
            )
        elif isinstance(part, Mapping):
            for name, data in part.items():
                parts.append(structures.Named(values.node_link_name(name, "a part"), _data(data)))
        elif _is_reliability(part):
            parts.append(structures.Unnamed(part))
        else:
            parts.append(structures.Named(values.name_of(part, "a part")))
    return parts


def _is_reliability(part: Any) -> bool:
    """Tell whether a part is a reliability. An integer is a name, and so is a number outside 0 to 1, such as 2.1."""
    if isinstance(part, numbers.Integral) or not isinstance(part, numbers.Real | Decimal):
        return False
    return 0 <= float(part) <= 1


def _data(given: Any) -> dict[str, Any]:
    """Return a block's data as attributes, with any system among them replaced by its model."""
    attributes = as_attributes(given)
    return {key: model_of(value) if isinstance(value, System) else value for key, value in attributes.items()}


def _folder_list(folders: Any) -> list[files.FilePath]:
    return list(folders) if isinstance(folders, list | tuple) else [folders]
