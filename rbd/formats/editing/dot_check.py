"""Say what a description should be after a change, so that the changed text can be read again and compared with it."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ...model.description import Attributes, Description, Subgraph


class ExpectedEdge(NamedTuple):
    """An edge, with its own attributes and its defaults."""

    tail: str
    head: str
    own: Attributes
    defaults: Attributes | None  # None accepts any


class Expected:
    """The content of a description, in a form that is easy to change.

    The order of nodes is not compared, and that of edges only if `keeps_edge_order` is set. A node that is missing
    from `defaults` may have any, and one that is in `new_nodes` may be in any subgraph.
    """

    def __init__(self, description: Description) -> None:
        self.attributes: Attributes = description.attributes
        self.nodes = dict(description.nodes)
        self.defaults = {name: description.node_defaults.get(name, {}) for name in description.nodes}
        self.edges = [
            ExpectedEdge(*edge, description.edge_defaults.get(position, {}))
            for position, edge in enumerate(description.edges)
        ]
        self.members = set(_members(description.subgraphs, ()))
        self.new_nodes: set[str] = set()
        self.keeps_edge_order = False

    def add_node(self, name: str, own: Attributes, like: str | None) -> None:
        """Expect a new node, with the defaults of the node `like`."""
        self.nodes[name] = own
        self.new_nodes.add(name)
        if like is not None:
            self.defaults[name] = self.defaults[like]

    def remove_node(self, name: str) -> None:
        del self.nodes[name]
        del self.defaults[name]
        self.edges = [edge for edge in self.edges if name not in edge[:2]]
        self.members = {(path, member) for path, member in self.members if member != name}

    def rename_node(self, old: str, new: str) -> None:
        def renamed(name: str) -> str:
            return new if name == old else name

        self.nodes[new] = self.nodes.pop(old)
        self.defaults[new] = self.defaults.pop(old)
        self.edges = [edge._replace(tail=renamed(edge.tail), head=renamed(edge.head)) for edge in self.edges]
        self.members = {(path, renamed(member)) for path, member in self.members}

    def is_met_by(self, description: Description) -> bool:
        found = Expected(description)
        if found.attributes != self.attributes or found.nodes != self.nodes:
            return False
        # The order of defaults matters, since the latest failure data wins.
        if any(list(found.defaults[name].items()) != list(given.items()) for name, given in self.defaults.items()):
            return False
        if {(path, name) for path, name in found.members if name not in self.new_nodes} != self.members:
            return False
        if self.keeps_edge_order or found.edges == self.edges:
            return found.edges == self.edges
        if Counter(map(_written, found.edges)) != Counter(map(_written, self.edges)):
            return False
        settled = [edge for edge in self.edges if edge.defaults is not None]
        return Counter(map(_with_defaults, settled)) <= Counter(map(_with_defaults, found.edges))


def _written(edge: ExpectedEdge) -> Hashable:
    return edge.tail, edge.head, frozenset(edge.own.items())


def _with_defaults(edge: ExpectedEdge) -> Hashable:
    return _written(edge), tuple((edge.defaults or {}).items())


def _members(subgraphs: list[Subgraph], path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield each node with the names of each subgraph that it lies in, however deep."""
    for subgraph in subgraphs:
        inner = (*path, subgraph.name)
        for name in subgraph.nodes:
            for length in range(1, len(inner) + 1):
                yield inner[:length], name
        yield from _members(subgraph.subgraphs, inner)
