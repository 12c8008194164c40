"""A diagram's nodes and links in a form that is easy to change, before the change is written into the text.

A *wire* is a link that means nothing but a connection. A *site* is a node without data in a network whose links fail;
it never fails itself. The *ends* are the source and the sink, or else the members of a set of terminals.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ...base.errors import RBDError
from ...model import vocabulary
from ...model.description import Attributes, Description
from ...model.merging import by_canonical_name
from ...model.older_formats import stated_format
from ...model.reading.defaults import with_defaults_applied
from ...model.reading.elements import ElementReader, is_invisible
from ...model.reading.routes import find_terminal
from ...model.reading.terminals import read_terminals

# Any of these gives a link or a junction a meaning beyond the connection that it makes.
MEANINGFUL = vocabulary.BLOCK | {"same_as", "capacity", *vocabulary.PRESENCE}


@dataclass(eq=False)
class Link:
    """An edge, with its ends in the order in which it works."""

    tail: str
    head: str
    is_two_way: bool = False
    data: Attributes = field(default_factory=dict)  # with its defaults, under canonical names
    position: int | None = None  # in the text before the change; a new link has none
    is_reversed: bool = False  # it is written from its head to its tail, with dir=back
    inherits: bool = False  # it is new, and takes whatever the file's defaults give it

    @property
    def is_block(self) -> bool:
        """Whether the link can fail."""
        return not self.data.keys().isdisjoint((*vocabulary.FAILURE_DATA, "same_as", "name"))

    @property
    def is_wire(self) -> bool:
        """Whether the link means nothing but a connection."""
        return not self.is_block and self.data.keys().isdisjoint(MEANINGFUL)

    def other_end(self, node: str) -> str:
        """Return the end that is not `node`."""
        return self.head if self.tail == node else self.tail

    def move_end(self, old: str, new: str) -> None:
        """Attach the end that is at the node `old` to the node `new`."""
        if self.tail == old:
            self.tail = new
        else:
            self.head = new


def named_ends(description: Description) -> dict[str, str]:
    """Return the nodes that are the "source" and the "sink", as far as they can be told."""
    settings = by_canonical_name(description.attributes)
    ends = {}
    for role in ("source", "sink"):
        with suppress(RBDError):  # a diagram that is still being drawn may lack either
            ends[role] = find_terminal(description, role, settings.get(role))[0]
    return {} if terminal_set(description) else ends


def terminal_set(description: Description) -> tuple[str, ...]:
    """Return the nodes that must all be connected, if the model names such a set."""
    given = by_canonical_name(description.attributes).get("terminals")
    if given is not None:
        with suppress(RBDError):
            return read_terminals(description, given)
    return ()


def with_inheritance(description: Description) -> Description:
    """Return the description with each default written into the nodes and edges that inherit it."""
    reader = ElementReader(description)
    reader.format = stated_format(description)
    return with_defaults_applied(reader, tuple(named_ends(description).values()), ())


class Sketch:
    """The nodes and links of a description. Their data include what they inherit, under canonical names."""

    def __init__(self, description: Description) -> None:
        self.description = description
        inherited = with_inheritance(description)
        self.nodes = {name: by_canonical_name(data) for name, data in inherited.nodes.items()}
        self.links = [self._link_at(position, *edge) for position, edge in enumerate(inherited.edges)]
        self.original_links = list(self.links)
        self.original_nodes = {name: dict(data) for name, data in self.nodes.items()}
        self.near: dict[str, str | None] = {}  # for each new node, the old one beside which it is to be written
        ends = named_ends(description)
        self.source = ends.get("source")
        self.sink = ends.get("sink")
        self.terminals = terminal_set(description)
        self.ends = {*ends.values(), *self.terminals}
        nodes_fail = any(data.keys() & {*vocabulary.FAILURE_DATA, "diagram"} for data in self.nodes.values())
        self.has_sites = not nodes_fail and any(link.is_block for link in self.links)

    def _link_at(self, position: int, tail: str, head: str, attributes: Attributes) -> Link:
        data = by_canonical_name(attributes)
        direction = str(data.pop("dir", "forward")).strip().lower()
        if not self.description.directed or direction in ("both", "none"):
            return Link(tail, head, is_two_way=True, data=data, position=position)
        if direction == "back":
            return Link(head, tail, data=data, position=position, is_reversed=True)
        return Link(tail, head, data=data, position=position)

    def links_at(self, node: str) -> list[Link]:
        """Return the links that join a node to other nodes."""
        return [link for link in self.links if (link.tail == node) != (link.head == node)]

    def inputs(self, node: str) -> list[Link]:
        """Return the links by which a node can be reached."""
        return [link for link in self.links_at(node) if link.head == node or link.is_two_way]

    def count_inputs(self, node: str) -> int:
        """Return the number of inputs as a vote counts them: several wires from one node are a single input."""
        return len({link if link.is_block else link.other_end(node) for link in self.inputs(node)})

    def is_vote(self, node: str) -> bool:
        """Tell whether a node has a k, whether or not it is a block as well."""
        return "k" in self.nodes[node]

    def is_block(self, node: str) -> bool:
        """Tell whether a node can fail. A node without data can, unless something marks it as perfect."""
        data = self.nodes[node]
        if data.keys() & {*vocabulary.FAILURE_DATA, "same_as", "diagram"}:
            return True
        is_marked = str(data.get("junction")).lower() in ("true", "yes", "1") or data.get("shape") == "point"
        is_limit = "capacity" in data and stated_format(self.description) >= 3
        return not (is_marked or is_limit or is_invisible(data) or "k" in data or node in self.ends or self.has_sites)

    def is_junction(self, node: str) -> bool:
        """Tell whether a node does nothing but join links."""
        if self.is_block(node) or self.is_vote(node) or node in self.ends:
            return False
        return self.nodes[node].keys().isdisjoint(MEANINGFUL)

    def names(self) -> set[str]:
        """Return the names of all nodes and links, with those that the change has removed."""
        link_names = (str(link.data["name"]) for link in self.original_links if "name" in link.data)
        return {*self.nodes, *self.original_nodes, *link_names}

    def add_node(self, name: str, data: dict[str, Any], near: str | None) -> str:
        """Add a node without links, and return its name."""
        self.nodes[name] = data
        self.near[name] = self.near.get(near, near) if near else None
        return name

    def add_helper(self, stem: str, data: dict[str, Any], near: str | None) -> str:
        """Add a junction or a vote under the first free name of stem, stem_2 and so on, and return that name."""
        return self.add_node(numbered_name(stem, self.names()), data, near)

    def add_junction(self, near: str | None) -> str:
        """Add a junction without links, and return its name."""
        return self.add_helper("junction", {"junction": "true"}, near)

    def connect(self, tail: str, head: str, *, is_two_way: bool = False) -> Link:
        """Add a wire, and return it."""
        link = Link(tail, head, is_two_way or not self.description.directed)
        self.links.append(link)
        return link

    def remove_node(self, node: str) -> None:
        """Remove a node and its links."""
        del self.nodes[node]
        self.links = [link for link in self.links if node not in (link.tail, link.head)]


def numbered_name(stem: str, taken: set[str], first: int = 1) -> str:
    """Return the first of stem, stem_2, stem_3 and so on that is free in any letter case, from number `first` on."""
    folded = {name.casefold() for name in taken}
    number = first
    while True:
        name = stem if number == 1 else f"{stem}_{number}"
        if name.casefold() not in folded:
            return name
        number += 1
