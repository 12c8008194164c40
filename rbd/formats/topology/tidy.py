"""Tell a network file's metadata from a model's data. Such files hold many attributes, and some have our names."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...base.errors import InputError, RBDError, listed, quoted
from ...model import vocabulary
from ...model.attributes import ATTRIBUTES
from ...model.description import Attributes, Description, line_from
from ...model.foreign_names import check_foreign, nearest_name
from ...model.node_names import nodes_by_label, taken_as_id
from ...model.quantities.block_laws import parse_life
from ...model.quantities.by_kind import read_value
from ...model.quantities.values import Clock
from . import doubts

# Words that may well mean something else, such as a link's rate. They are data only if all their values fit.
_AMBIGUOUS_WORDS = (
    "r",
    "p",
    "q",
    "beta",
    "switch",
    "k",
    "copies",
    "at",
    "fit",
    "time",
    "rate",
    "life",
    "dir",
    "standby",
    "junction",
    "format",
)
_ONLY_IF_STATED = ("diagram", "parameters", "shared")  # these count only in a file that states their format
_NEWER_FORMATS = [str(number) for number in range(2, vocabulary.FORMAT + 1)]


def tidied(description: Description) -> Description:
    """Metadata keeps its values, but takes the name own_NAME where it could be misread. Self-loops are dropped."""
    description.is_topology = True
    if str(description.attributes.get("format")) in _NEWER_FORMATS:  # it was written for rbd
        return description
    nodes, edges = description.nodes, description.edges
    places: dict[str, list[Attributes]] = {
        "graph": [description.attributes],
        "node": [*nodes.values()],
        "edge": [own for *_, own in edges],
    }
    data, foreign, renamed = dict[str, None](), dict[str, None](), dict[str, dict[str, str]]()
    for place, holders in places.items():
        columns = doubts.columns_of(holders)
        renamed[place] = {}
        for key in columns:
            if _is_data(key, place, columns, description) and _survives_doubt(key, place, columns, description):
                data[key] = None
            elif remark := _remark(key, place, description):
                foreign[key] = None
                renamed[place] |= {key: f"own_{key}"} if remark == "collides" else {}

    def plain(attributes: Attributes, place: str) -> dict[str, Any]:
        return {renamed[place].get(key, key): value for key, value in attributes.items()}

    description.attributes = plain(description.attributes, "graph")
    description.nodes = {name: plain(own, "node") for name, own in nodes.items()}
    description.edges = [(tail, head, plain(own, "edge")) for tail, head, own in edges]
    _check_own_terminals(description)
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
        return key == name and str(given[:1] and given[0]) in {*description.nodes, *nodes_by_label(description)}
    if name == "name":
        return len({*map(str, given)}) == len(given) and description.nodes.keys().isdisjoint(map(str, given))
    if word in _ONLY_IF_STATED:
        return not given
    return word not in _AMBIGUOUS_WORDS or all(_fits(name, value) for value in given)


def _survives_doubt(key: str, place: str, columns: Mapping[str, list[Any]], description: Description) -> bool:
    """Tell whether a key whose values fit is data, given the keys beside it. Any doubt gets a warning."""
    if neighbours := doubts.electrical_neighbours(key, place, columns):
        description.warnings.append(doubts.letter_passed_over(key, neighbours))
        return False
    if warning := doubts.letter_read_as_data(key, place, columns):
        description.warnings.append(warning)
    return True


def _check_own_terminals(description: Description) -> None:
    """The file's own source and sink are ids wherever they can be, which its author may not expect."""
    for word in (str(description.attributes.get(role)) for role in ("source", "sink")):
        if word in description.nodes:
            others = [node for node in nodes_by_label(description).get(word, ()) if node != word]
            if others:
                description.warnings.append(taken_as_id(word, others))


def _fits(name: str, value: Any) -> bool:
    if name == "format":
        return str(value) in ("1", *_NEWER_FORMATS)
    try:
        found: Any = parse_life(value) if name == "life" else read_value(name, value, Clock())
    except RBDError:
        return False
    return name != "rate" or found < 1  # a link's rate of 1 or more is its speed


def _remark(key: str, place: str, description: Description) -> str | None:
    """None for what is known and harmless, such as a label."""
    if vocabulary.is_ours(key, place):
        return "collides"
    try:
        return check_foreign(key, place, vocabulary.FORMAT)
    except InputError as error:
        nearest = None if vocabulary.canonical(key) in ATTRIBUTES else nearest_name(key, place)
        # A short name, such as rate, lies near too many ordinary words for a warning to be of use.
        if place != "graph" and nearest in vocabulary.FAILURE_DATA and len(nearest) > 4:
            description.warnings.append(f"{quoted(key)} is passed over. {error.hint}")
        return "collides"
