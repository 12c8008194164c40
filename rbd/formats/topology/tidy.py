"""Tell a network file's metadata from a model's data. Such files hold many attributes, and some have our names."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...base.errors import InputError, RBDError, listed, quoted
from ...model import vocabulary
from ...model.description import Attributes, Description, labels_of, line_from
from ...model.quantities import values
from ...model.quantities.block_laws import parse_life
from ...model.quantities.values import Clock

# Words that may well mean something else, such as a link's rate. They are data only if all their values fit.
_FITS: dict[str, Callable[[Any], object]] = {
    **dict.fromkeys(("r", "p", "q", "beta", "switch"), partial(values.probability, what="")),
    **dict.fromkeys(("k", "copies"), partial(values.whole, what="")),
    **dict.fromkeys(("at", "fit", "time"), partial(Clock().time, what="")),
    "rate": lambda value: values.share(Clock().rate(value, "") or 0.5, ""),
    "life": parse_life,
    "dir": partial(values.choice, what="", options=("forward", "back", "both", "none")),
    "standby": partial(values.choice, what="", options=("cold", "warm")),
    **dict.fromkeys(
        ("diagram", "parameters", "shared"), partial(values.choice, what="", options=())
    ),  # only in format 2
    "junction": partial(values.flag, what=""),
    "format": partial(values.choice, what="", options=("1", "2")),
}


def tidied(description: Description) -> Description:
    """Metadata keeps its values, but takes the name own_NAME where it could be misread. Self-loops are dropped."""
    description.is_topology = True
    if str(description.attributes.get("format")) == "2":  # it was written for rbd
        return description
    nodes, edges = description.nodes, description.edges
    places: dict[str, list[Attributes]] = {
        "graph": [description.attributes],
        "node": [*nodes.values()],
        "edge": [own for *_, own in edges],
    }
    data, foreign, renamed = dict[str, None](), dict[str, None](), dict[str, dict[str, str]]()
    for place, holders in places.items():
        columns: dict[str, list[Any]] = {}
        for key, value in (item for attributes in holders for item in attributes.items()):
            columns.setdefault(key, []).append(value)
        renamed[place] = {}
        for key in columns:
            if _is_data(key, place, columns, description):
                data[key] = None
            elif remark := _remark(key, place, description):
                foreign[key] = None
                renamed[place] |= {key: f"own_{key}"} if remark == "collides" else {}

    def plain(attributes: Attributes, place: str) -> dict[str, Any]:
        return {renamed[place].get(key, key): value for key, value in attributes.items()}

    description.attributes = plain(description.attributes, "graph")
    description.nodes = {name: plain(own, "node") for name, own in nodes.items()}
    description.edges = [(tail, head, plain(own, "edge")) for tail, head, own in edges]
    remarks = [f"read as data: {listed(data)}"] * bool(data)
    remarks += [f"passed over, as meaning nothing to rbd: {listed(foreign, 4)}"] * bool(foreign)
    description.notes += ["; ".join(remarks)] * bool(remarks)
    return description


def without_self_loops(description: Description, edge_lines: list[int], node_lines: Mapping[str, int]) -> Description:
    """It also lets errors name their lines."""
    kept = [position for position, (tail, head, _) in enumerate(description.edges) if tail != head]
    if loops := len(description.edges) - len(kept):
        description.notes.append(f"links from a node to itself connect nothing, and are left out: {loops:,}")
    description.edges = [description.edges[position] for position in kept]
    lines: dict[Any, int] = {new: edge_lines[old] for new, old in enumerate(kept)}
    lines |= node_lines
    description.line_of = partial(line_from, lines)
    return description


def _is_data(key: str, place: str, columns: Mapping[str, list[Any]], description: Description) -> bool:
    name, word, given = vocabulary.canonical(key), key.strip().lower(), [v for v in columns[key] if v not in (None, "")]
    if not vocabulary.is_ours(key, place) or name == "directed" or (word == "r" and {"g", "b"} <= columns.keys()):
        return False
    if name in ("source", "sink"):
        return key == name and str(given[:1] and given[0]) in {*description.nodes, *labels_of(description).values()}
    if name == "name":
        return len({*map(str, given)}) == len(given) and description.nodes.keys().isdisjoint(map(str, given))
    try:
        for value in given if word in _FITS else ():
            _FITS[word](value)
    except RBDError:
        return False
    return True


def _remark(key: str, place: str, description: Description) -> str | None:
    """None for what is known and harmless, such as a label."""
    if vocabulary.is_ours(key, place):
        return "collides"
    try:
        return vocabulary.check_foreign(key, place, strict=True)
    except InputError as error:
        if place != "graph" and any(repr(kind) in (error.hint or "") for kind in vocabulary.KINDS if len(kind) > 4):
            description.warnings.append(f"{quoted(key)} is passed over. {error.hint}")
        return "collides"
