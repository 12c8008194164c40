"""Keep the DOT parser's records of what each pair of braces holds, of defaults, and of where things were written."""

from dataclasses import dataclass, field
from typing import Any

from ...model.description import Attributes, Defaults, Element, Subgraph
from .cursor import Setting
from .tokens import Tokens


@dataclass
class Scope:
    """What has been read inside the braces of the graph or of a subgraph. A named subgraph may be opened again."""

    subgraph: Subgraph
    node_defaults: dict[str, Any] = field(default_factory=dict)  # those set here, not those inherited
    edge_defaults: dict[str, Any] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)  # its own nodes, as an ordered set
    children: dict[object, "Scope"] = field(default_factory=dict)  # by name, or else by token number


@dataclass
class Lines:
    """A record of where things were written. It holds token numbers, since finding a line takes a second scan.

    An element is a node's name, an edge's position in the list of edges, or None for the graph itself.
    """

    tokens: Tokens
    elements: dict[Element, int] = field(default_factory=dict)  # where each first appeared
    settings: list[tuple[Element, list[Setting]]] = field(default_factory=list)
    defaults: dict[str, list[int]] = field(default_factory=dict)  # where each key was set as a default

    def __call__(self, element: Element, key: str | None) -> int | None:
        """Return the line on which an element was given the attribute `key`, or else on which it first appeared."""
        index = self.elements.get(element)
        places = [i for owner, given in self.settings if owner == element for name, _, i in given if name == key]
        if places:
            index = places[-1]
        elif key is not None and index is not None and not isinstance(element, int):
            # A node may have the attribute from the last default that was set before it appeared.
            index = max((i for i in self.defaults.get(key, ()) if i < index), default=index)
        return None if index is None else self.tokens.place(index)[0]


def overlaid(old: Attributes, new: Attributes) -> Defaults:
    """Return the old defaults with the new laid over them, keeping track of the statement that set each."""
    both = Defaults({key: value for key, value in old.items() if key not in new} | dict(new))
    default_settings = {key: origin for key, origin in getattr(old, "default_settings", {}).items() if key not in new}
    both.default_settings = default_settings | getattr(new, "default_settings", {})
    return both


def kept_subgraphs(scope: Scope) -> list[Subgraph]:
    """Return the subgraphs of a scope. Bare braces, as in `a -> {b c}`, hand their content to their parent instead."""
    kept = []
    for child in scope.children.values():
        inner = kept_subgraphs(child)
        if child.subgraph.name or child.subgraph.attributes:
            child.subgraph.nodes = list(child.members)
            child.subgraph.subgraphs = inner
            kept.append(child.subgraph)
        else:
            scope.members |= child.members
            kept += inner
    return kept
