"""Give new needed_in and only_in to a model's nodes and links.

These two belong to a *place*, which is a node or an edge, and not to the block that is drawn there. So they may be set
on a repeat of a block, on a junction and on a link that never fails, and they make no block of any.
"""

from collections.abc import Mapping
from typing import Any

from ...base.errors import InputError, blaming, quoted
from .. import vocabulary
from ..description import Attributes, Edge
from ..merging import updated
from ..model import Model, without_copy_numbers
from ..vocabulary import canonical
from .addresses import address_of, perfect_link


class NewPresence:
    """The phases in which one change makes places needed or present. A value of None removes an attribute."""

    def __init__(self, model: Model, *, by_id: bool) -> None:
        self.model = model
        self.by_id = by_id
        self.values: dict[str | int, dict[str, Any]] = {}  # by the name of a node, or the position of an edge

    def take_from(self, entries: Mapping[Any, Any]) -> dict[Any, Any]:
        """Record what the entries of one source say of presence, and return the rest of them."""
        found: list[tuple[Any, dict[str, Any]]] = []
        rest = {}
        for given, value in entries.items():
            stem, _, key = str(given).rpartition(".")
            if stem and canonical(key) in vocabulary.PRESENCE and str(given) not in self.model.description.nodes:
                found.append((stem, {canonical(key): value}))
            elif isinstance(value, Mapping) and any(map(_is_presence, value)):
                found.append((given, {canonical(key): inner for key, inner in value.items() if _is_presence(key)}))
                others = {key: inner for key, inner in value.items() if not _is_presence(key)}
                if others:
                    rest[given] = others
            else:
                rest[given] = value
        # What is said of one copy of a subdiagram comes last, so that it wins over what is said of them all.
        for given, new in sorted(found, key=lambda entry: "]." in str(entry[0])):
            self._check(str(given), new)
            for place in self._places(given):
                self.values.setdefault(place, {}).update(new)
        return rest

    def _check(self, name: str, new: Attributes) -> None:
        """Refuse a name that is no phase. In a file of an older format, it would only be ignored."""
        from ..phases.values import chosen_phases

        phases = [phase.name for phase in self.model.phases]
        for key, value in new.items():
            if value is not None:
                with blaming(block=name):
                    chosen_phases(value, phases, key)

    def _places(self, given: Any) -> list[str | int]:
        """Return the node or the edge that a name means; for a subdiagram's node, that of each copy."""
        model = self.model
        position = perfect_link(model, str(given))
        if position is not None:
            return [position]
        node = model.node_meant(given, by_id=self.by_id)
        if node is not None and not model.is_subdiagram_junction(node):
            names = [node]
        else:
            names = [name for name in model.node_blocks if name != given and without_copy_numbers(name) == given]
        names = names or address_of(model, given, by_id=self.by_id).names
        for name in names:
            if model.recipe.nesting and model.written_data(name).get("shared"):
                raise InputError(
                    f"{quoted(name)} is shared, and each subdiagram says for itself in which phases it counts",
                    "Write needed_in or only_in in the subdiagram's file.",
                )
        return [model.holders.get(name, name) for name in names]

    def write(self, nodes: dict[str, Attributes], edges: list[Edge]) -> None:
        """Write the new attributes into copies of the model's nodes and edges."""
        for place, new in self.values.items():
            if isinstance(place, int):
                tail, head, own = edges[place]
                edges[place] = (tail, head, updated(own, new))
            else:
                nodes[place] = updated(nodes[place], new)

    def check_counted(self, changed: Model) -> None:
        """Refuse a new attribute that the changed model ignores, as one of an older format may."""
        for place, new in self.values.items():
            for key, error in changed.set_aside.get(place, {}).items():
                if key in new:
                    error.file = changed.file
                    raise error


def _is_presence(key: Any) -> bool:
    return canonical(str(key)) in vocabulary.PRESENCE
