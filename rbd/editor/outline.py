"""List a draft's nodes, edges and settings for the form and the grid. Nothing is solved, and faults are tolerated.

Each element has these entries, in which our attributes go by their canonical names:

- `written`: the values that the element states itself, as text;
- `spelling`: the key under which each of those is written, such as r for reliability;
- `inherited`: the values that it takes from a default;
- `unknown`: the attributes that rbd does not read, by their own keys;
- `problems`: by attribute, a value that is refused or only set aside. The key "" is for the element as a whole.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..base.errors import RBDError, culprit_of
from ..model import vocabulary
from ..model.description import Attributes, Description, Element, setting
from ..model.reading.defaults import with_defaults_applied
from ..model.reading.elements import ElementReader, is_blank
from ..model.reading.parts import Parts
from ..model.reading.routes import find_terminal
from ..model.reading.settings import GraphSettings
from ..model.vocabulary import canonical
from .draft import Draft
from .fields import fields

__all__ = ["fields", "outline"]


def outline(draft: Draft) -> dict[str, Any]:
    """Return the elements of a draft. Only a text that cannot be parsed raises an error."""
    description = draft.description()
    reading = _Reading(description)
    nodes = {}
    for name, own in description.nodes.items():
        entry = reading.entry(name, own, "node")
        nodes[name] = {"id": name, "kind": reading.kind_of(name, entry), "inputs": [], "outputs": [], **entry}
    edges = []
    for position, (tail, head, own) in enumerate(description.edges):
        entry = reading.entry(position, own, "edge")
        block = reading.link_blocks.get(position)
        edges.append({"position": position, "tail": tail, "head": head, "block": block, **entry})
        nodes[tail]["outputs"].append(position)
        nodes[head]["inputs"].append(position)
    return {
        "nodes": list(nodes.values()),
        "edges": edges,
        "graph": reading.entry(None, description.attributes, "graph"),
        "name": description.name,
        "directed": description.directed,
        "time_unit": reading.reader.clock.unit,
        "source": reading.source,
        "sink": reading.sink,
    }


def text_of(name: str, value: Any) -> str:
    """Return a value as one would type it into a field. Only JSON has values that are not text already."""
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, Mapping):
        joint = ": " if name in vocabulary.BY_PHASE else "="
        return ", ".join(f"{key}{joint}{text_of(name, item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(text_of(name, item) for item in value)
    return "" if value is None else str(value)


class _Reading:
    """As much as can be read of a description, which may have faults."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self.reader = ElementReader(description)
        self.has_settings = False
        self.source: str | None = None
        self.sink: str | None = None
        self.problems: dict[Element, dict[str, dict[str, Any]]] = {}
        self.link_blocks: Mapping[int, str] = {}
        self.node_blocks: Mapping[str, str] | None = None  # None if a fault hides which nodes are blocks
        self.with_defaults = description
        self._apply_defaults()
        try:
            parts = Parts(description)
        except RBDError:
            self._read_each_element()
        else:
            self.link_blocks = parts.link_blocks
            self.node_blocks = parts.node_blocks
            for element, errors in parts.set_aside.items():
                self._note_set_aside(element, errors)

    def _apply_defaults(self) -> None:
        ends: list[str] = []
        try:
            settings = GraphSettings(self.reader)
        except RBDError:  # the view reports this fault, which must not turn the terminals into blocks meanwhile
            self.source = self._end("source")
            self.sink = self._end("sink")
            ends = [node for node in (self.source, self.sink) if node is not None]
        else:
            self.has_settings = True
            self.source = settings.source
            self.sink = settings.sink
            self._note_set_aside(None, settings.set_aside)
            if not settings.terminals:
                ends = [settings.source, settings.sink]
        with suppress(RBDError):
            self.with_defaults = with_defaults_applied(self.reader, ends, ())

    def _end(self, role: str) -> str | None:
        try:
            return find_terminal(self.description, role, setting(self.description.attributes, role))[0]
        except RBDError:
            return None

    def _read_each_element(self) -> None:
        """Find the fault of every element, where reading the whole model stops at the first."""
        if not self.has_settings:
            return  # without the settings, sound values that use a parameter or a unit would be blamed
        elements: list[Element] = [*self.description.nodes, *range(len(self.description.edges))]
        for element in elements:
            place = "edge" if isinstance(element, int) else "node"
            try:
                role = self.reader.role_of(self._in_force(element), place, element)
            except RBDError as error:
                owner, attribute = culprit_of(error) or (element, None)
                self.problems.setdefault(owner, {})[attribute or ""] = _problem(error.message, error.hint, "error")
            else:
                self._note_set_aside(element, role.set_aside)

    def _note_set_aside(self, element: Element, errors: Mapping[str, RBDError]) -> None:
        for name, error in errors.items():
            message = f"this is ignored, since {error.message}"
            self.problems.setdefault(element, {})[name] = _problem(message, error.hint, "warning")

    def _in_force(self, element: Element) -> Attributes:
        """Return an element's attributes together with those that it inherits."""
        if element is None:
            return self.description.attributes
        return self.with_defaults.edges[element][2] if isinstance(element, int) else self.with_defaults.nodes[element]

    def entry(self, element: Element, own: Attributes, place: str) -> dict[str, Any]:
        """Return what the page is told of any element."""
        entry: dict[str, Any] = {"written": {}, "spelling": {}, "inherited": {}, "unknown": {}}
        for key, value in self._in_force(element).items():
            name = canonical(key)
            if name not in vocabulary.NAMES_AT[place]:
                if key in own:
                    entry["unknown"][key] = text_of(name, value)
            elif key not in own:
                if not is_blank(value):
                    entry["inherited"][name] = text_of(name, value)
            elif name in entry["spelling"]:  # a second spelling is a fault, which the user must be able to remove
                entry["unknown"][key] = text_of(name, value)
            else:
                entry["written"][name] = text_of(name, value)
                entry["spelling"][name] = key
        entry["problems"] = self.problems.get(element, {})
        entry["line"] = self.reader.line(element)
        return entry

    def kind_of(self, node: str, entry: Mapping[str, Any]) -> str:
        """Return "block", "subdiagram", "vote", "terminal" or "junction"."""
        stated = {name: text for name, text in (entry["inherited"] | entry["written"]).items() if text}
        if "diagram" in stated and "diagram" not in entry["problems"]:
            return "subdiagram"
        if not stated.keys().isdisjoint((*vocabulary.FAILURE_DATA, "same_as")):
            return "block"
        if "k" in stated:
            return "vote"
        if node in (self.source, self.sink):
            return "terminal"
        if self.node_blocks is not None:
            return "block" if node in self.node_blocks else "junction"
        is_junction = stated.get("junction", "").lower() == "true" or self._in_force(node).get("shape") == "point"
        return "junction" if is_junction else "block"


def _problem(message: str, hint: str | None, severity: str) -> dict[str, Any]:
    return {"message": message, "hint": hint, "severity": severity}
