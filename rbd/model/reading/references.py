"""Tell whether anything in a diagram refers to its phases.

A file that is older than phases may have an attribute of that name for a purpose of its own, such as the voltages in
phases="L1=230, L2=230". It is a mission only if one of its nodes or edges refers to a phase.
"""

from collections.abc import Collection, Iterator
from typing import Any

from ...base.errors import InputError, name_culprit
from .. import vocabulary
from ..description import Description, setting
from ..foreign_names import check_foreign, nearest_name
from ..phases.values import ELSE, names_in, split_entries
from ..quantities.parameters import Parameters, words_in
from .timetable import named_lengths


def _written(description: Description) -> Iterator[tuple[str, str | int, str, Any]]:
    """Yield the place, the element, the key and the value of each attribute of a node or an edge, with the defaults."""
    edges = {position: own for position, (_, _, own) in enumerate(description.edges)}
    for holders in (description.nodes, description.node_defaults, edges, description.edge_defaults):
        for element, attributes in holders.items():
            place = "edge" if isinstance(element, int) else "node"
            for key, value in attributes.items():
                if value is not None and not (isinstance(value, str) and not value):
                    yield place, element, key, value


def _has_an_entry_for(value: Any, phases: Collection[str]) -> bool:
    return any(name in phases or name == ELSE for name, _ in split_entries(value, ":=") or ())


def refers_to_phases(description: Description, phases: Collection[str]) -> bool:
    """Tell whether a node or an edge has needed_in, only_in or a value by phase."""
    for place, _, key, value in _written(description):
        if not vocabulary.is_ours(key, place):
            continue
        name = vocabulary.canonical(key)
        if name in vocabulary.PRESENCE:
            return True
        if vocabulary.is_by_phase(name, value) and vocabulary.is_ours_in_every_format(key, place):
            return True
        if name not in vocabulary.NAMES and _has_an_entry_for(value, phases):
            return True
    return False


def has_variable_lengths(description: Description, parameters: Parameters) -> bool:
    """Tell whether the length of a phase uses one of the model's parameters, and so was written for rbd."""
    lengths = named_lengths(setting(description.attributes, "phases"))
    return any(word in parameters.definitions for _, length in lengths for word in words_in(str(length)))


def refuse_slips(description: Description, phases: Collection[str]) -> None:
    """Refuse a misspelt needed_in, only_in or duty_cycle whose value names a phase, and so was written for rbd."""
    for place, element, key, value in _written(description):
        if vocabulary.is_ours(key, place):
            continue
        names_a_phase = any(name in phases for name in names_in(value)) or _has_an_entry_for(value, phases)
        if names_a_phase and nearest_name(key, place) in (*vocabulary.PRESENCE, "duty_cycle"):
            try:
                check_foreign(key, place, vocabulary.FORMAT)
            except InputError as error:
                error.line = description.line_of(element, key) if description.line_of else None
                name_culprit(error, element, vocabulary.canonical(key))
                raise
