"""The statements of DOT, read into a description. docs/architecture.md says why no library does this."""

from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, listed, quoted
from ...base.runtime import collector_paused
from ...model.description import (
    NO_ATTRIBUTES,
    Attributes,
    Defaults,
    DefaultSetting,
    Description,
    Element,
    Subgraph,
    too_large,
)
from ...model.vocabulary import SAVED_LABEL, canonical, is_ours, is_ours_in_every_format
from .cursor import Cursor, Setting
from .tokens import ARROWS, Tokens


def read_dot(text: str) -> Description:
    with collector_paused():
        return _Parser(Tokens(text)).graph()


@dataclass
class _Scope:
    subgraph: Subgraph
    node_defaults: dict[str, Any] = field(default_factory=dict)  # those set here, not those inherited
    edge_defaults: dict[str, Any] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)  # its own nodes
    children: dict[object, "_Scope"] = field(default_factory=dict)


@dataclass
class _Lines:
    """Where things were written, as token numbers until a line is asked for."""

    tokens: Tokens
    elements: dict[Element, int] = field(default_factory=dict)
    settings: list[tuple[Element, list[Setting]]] = field(default_factory=list)
    defaults: dict[str, list[int]] = field(default_factory=dict)

    def __call__(self, element: Element, key: str | None) -> int | None:
        index = self.elements.get(element)
        if places := [i for owner, given in self.settings if owner == element for name, _, i in given if name == key]:
            index = places[-1]
        elif key is not None and index is not None and not isinstance(element, int):
            index = max((i for i in self.defaults.get(key, ()) if i < index), default=index)
        return None if index is None else self.tokens.place(index)[0]


class _Parser(Cursor):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self.lines = _Lines(tokens)
        self.description = Description(line_of=self.lines)
        self.strict = False
        self.merged_edges: dict[tuple[str, ...], int] = {}
        self.node_defaults: Attributes = NO_ATTRIBUTES
        self.edge_defaults: Attributes = NO_ATTRIBUTES
        self.defaults_size = self.members_named = self.edges_named = 0

    def warn(self, index: int, text: str) -> None:
        if len(self.description.warnings) < 20:
            self.description.warnings.append(f"line {self.tokens.place(index)[0]}: {text}")

    def check_size_first(self) -> None:
        """A name beside an arrow or before a '[' is a node's, unless there are ports or joined strings."""
        items = self.items
        if len(self.texts) <= limits.NODES or ":" in items or "+" in items:
            return
        names = {name for name, after in pairwise(items) if after in ARROWS or after == "["}
        names.update(name for before, name in pairwise(items) if before in ARROWS)
        if len({self.texts[name] for name in names if name in self.texts}) > limits.NODES:
            raise too_large(limits.NODES, "nodes")

    def graph(self) -> Description:
        description = self.description
        self.check_size_first()
        self.strict = self.take("strict")
        description.directed = self.take("digraph")
        if not description.directed and not self.take("graph"):
            hint = "A model is DOT, as in digraph { IN -> pump -> OUT }, or a JSON object."
            raise (
                self.unexpected("'digraph' or 'graph'", hint)
                if self.items[self.at]
                else InputError("it is empty", hint)
            )
        self.arrow = "->" if description.directed else "--"
        if self.items[self.at] != "{":
            description.name = str(self.identifier("the graph's name or '{'"))
        root = _Scope(Subgraph("", description.attributes))
        self.body(root, 0)
        self.take(";")
        if self.items[self.at]:
            hint = "Move it inside the braces, or delete it. A file holds one graph."
            raise self.located(InputError("there is text after the graph's closing brace", hint))
        if dashed := self.tokens.dashed_names:
            description.warnings.append(f"the dash in {listed(dashed)} is read as part of the name, not as a link")
        description.subgraphs = _kept_subgraphs(root)
        _restore_labels(description)
        return description

    def body(self, scope: _Scope, depth: int) -> None:
        if not self.take("{"):
            raise self.unexpected("'{'")
        outer = self.node_defaults, self.edge_defaults
        self.set_defaults(scope.node_defaults, scope.edge_defaults)
        items = self.items
        while (token := items[self.at].lower()) != "}":
            if token == ";":
                self.at += 1
            elif not depth and self.plain_statement():
                continue
            elif token in ("node", "edge", "graph"):
                self.default_statement(token, scope, depth)
            elif items[self.at + 1] == "=":
                self.set_graph_attribute(scope, depth, *self.assignment())
            else:
                self.node_or_edge_statement(scope, depth)
        self.at += 1
        self.node_defaults, self.edge_defaults = outer

    def plain_statement(self) -> bool:
        """Large files are nearly all `a -> b` and `a [x=1, y=2]`; take those in one go, and leave the rest."""
        items, texts, at = self.items, self.texts, self.at
        name, after = texts.get(items[at]), items[at + 1]
        if name is None:
            return False
        if after == self.arrow:
            head, following = texts.get(items[at + 2]), items[at + 3]
            if head is None or self.strict or self.edge_defaults or self.edges_named >= limits.EDGES:
                return False
            if following != ";" and following not in texts:
                return False
            self.description.edges.append((self.node(name, at), self.node(head, at + 2), NO_ATTRIBUTES))
            self.at, self.edges_named = at + 3, self.edges_named + 1
            return True
        if after != "[":
            return False
        self.at += 1
        self.set_node_attributes(self.node(name, at), self.attribute_lists())
        return True

    def node(self, name: str, index: int) -> str:
        if name not in self.description.nodes:
            name = str(name)  # <a> is the node a
            if len(self.description.nodes) == limits.NODES:
                raise too_large(limits.NODES, "nodes")  # finding the line would take a second scan of a huge text
            self.description.nodes[name], self.lines.elements[name] = NO_ATTRIBUTES, index
            if self.node_defaults:
                self.description.node_defaults[name] = self.node_defaults
        return name

    def set_defaults(self, for_nodes: Attributes, for_edges: Attributes) -> None:
        if for_nodes:
            self.node_defaults = _overlaid(self.node_defaults, for_nodes)
        if for_edges:
            self.edge_defaults = _overlaid(self.edge_defaults, for_edges)
        self.defaults_size += len(self.node_defaults) + len(self.edge_defaults)
        if self.defaults_size > limits.INHERITED_ATTRIBUTES:
            most = f"{limits.INHERITED_ATTRIBUTES:,}"
            raise self.located(LimitError(f"the defaults give out more than {most} attributes", "Set fewer."))

    def default_statement(self, kind: str, scope: _Scope, depth: int) -> None:
        if self.items[self.at + 1] != "[":
            raise self.unexpected("a name, or '[' after the keyword")
        self.at += 1
        settings = self.attribute_lists()
        given = Defaults({key: value for key, value, _ in settings})
        ours = [(key, index) for key, value, index in settings if kind != "graph" and value and is_ours(key, kind)]
        given.default_settings = {
            key: DefaultSetting(kind, key, partial(self.tokens.line, index)) for key, index in ours
        }
        self.description.default_settings += given.default_settings.values()
        for key, value, index in settings:
            if kind == "graph":
                self.set_graph_attribute(scope, depth, key, value, index)
            else:
                self.lines.defaults.setdefault(key, []).append(index)
        if kind == "node":
            scope.node_defaults = _overlaid(scope.node_defaults, given)
        elif kind == "edge":
            scope.edge_defaults = _overlaid(scope.edge_defaults, given)
        self.set_defaults(given if kind == "node" else {}, given if kind == "edge" else {})

    def set_graph_attribute(self, scope: _Scope, depth: int, key: str, value: str, index: int) -> None:
        if depth and key != "K" and (is_ours_in_every_format(key, "graph") or is_ours_in_every_format(key, "node")):
            self.at = index
            hint = f"For its blocks write node [{key}=...]; settings of the whole model go outside every subgraph."
            raise self.located(InputError(f"{quoted(key)} has no meaning on a subgraph", hint))
        if not depth:
            self.lines.settings.append((None, [(key, value, index)]))
            self.note_change(scope.subgraph.attributes, key, value, "graph", index)
        scope.subgraph.attributes[key] = value

    def note_change(self, old: Attributes, key: str, value: str, place: str, index: int) -> None:
        if old.get(key, value) != value and is_ours(key, place):
            self.warn(index, f"{quoted(key)} is set again; {quoted(value)} replaces {quoted(old[key])}")

    def endpoints(self, scope: _Scope, depth: int) -> "list[tuple[str, str]] | _Scope":
        """A subgraph, or nodes with their ports."""
        items = self.items
        if items[self.at] not in self.texts and items[self.at].lower() in ("{", "subgraph"):
            return self.subgraph(scope, depth + 1)
        found: list[tuple[str, str]] = []
        while True:
            name = self.node(self.identifier("a node's name"), self.at - 1)
            if depth:
                scope.members[name] = None
                if scope.node_defaults and items[self.at] not in ARROWS and items[self.at - 2] not in ARROWS:
                    self.check_reach(name, scope.node_defaults)
            if items[self.at] not in (":", ",") and not found:
                return [(name, "")]
            port: list[str] = []
            while items[self.at] == ":" and len(port) < 2:
                self.at += 1
                port.append(self.identifier("a port"))
            found.append((name, ":".join(port)))
            if items[self.at] != ",":
                return found
            self.at += 1

    def check_reach(self, name: str, defaults: Attributes) -> None:
        """To list a node under a subgraph's defaults looks like giving it them."""
        had = getattr(self.description.node_defaults.get(name), "default_settings", {})
        if missed := [
            key for key, origin in getattr(defaults, "default_settings", {}).items() if had.get(key) != origin
        ]:
            self.warn(
                self.at - 1, f"the default {listed(missed)} does not reach {quoted(name)}, which was named before it"
            )

    def subgraph(self, parent: _Scope, depth: int) -> _Scope:
        if depth > limits.DOT_NESTING:
            raise self.located(LimitError(f"subgraphs are nested more than {limits.DOT_NESTING} deep", "Flatten them."))
        name = ""
        if self.take("subgraph") and self.items[self.at] != "{":
            name = str(self.identifier("the subgraph's name or '{'"))
        key = name or self.at
        scope = parent.children[key] = parent.children.get(key) or _Scope(Subgraph(name))
        self.body(scope, depth)
        return scope

    def node_or_edge_statement(self, scope: _Scope, depth: int) -> None:
        stages, arrows = [self.endpoints(scope, depth)], []
        while arrow := ARROWS.get(self.items[self.at]):
            if arrow != self.arrow:
                hint = "A digraph has a -> b (add [dir=both] for a two-way link); a graph has a -- b."
                raise self.located(InputError(f"{quoted(arrow)} does not belong in this kind of graph", hint))
            arrows.append(self.at)
            self.at += 1
            stages.append(self.endpoints(scope, depth))
        settings = self.attribute_lists() if self.items[self.at] == "[" else []
        if arrows:
            self.add_edges(stages, arrows, settings)
        elif isinstance(stages[0], list):
            for name, _ in stages[0] if settings else ():
                self.set_node_attributes(name, settings)
        elif any(is_ours(key, "node") for key, _, _ in settings):
            fault = "in DOT, attributes after {...} do not reach the nodes inside"
            if any(is_ours_in_every_format(key, "node") for key, _, _ in settings):
                self.at = settings[0][2]
                raise self.located(InputError(fault, "Write a, b [r=0.9] without the braces."))
            self.warn(settings[0][2], fault)

    def set_node_attributes(self, name: str, settings: list[Setting]) -> None:
        nodes = self.description.nodes
        attributes = nodes[name]
        if not isinstance(attributes, dict) or attributes is NO_ATTRIBUTES:
            attributes = nodes[name] = {}
        for key, value, index in settings:
            if key in attributes:
                self.note_change(attributes, key, value, "node", index)
            attributes[key] = value
        self.lines.settings.append((name, settings))

    def add_edges(self, stages: list[Any], arrows: list[int], settings: list[Setting]) -> None:
        description = self.description
        given: dict[str, str] = {}
        for key, value, index in settings:
            self.note_change(given, key, value, "edge", index)
            given[key] = value
        ends = [stage if isinstance(stage, list) else self.members(stage) for stage in stages]
        for index, tails, heads in zip(arrows, ends, ends[1:]):
            self.edges_named += len(tails) * len(heads)
            if self.edges_named > limits.EDGES:
                self.at = index
                raise self.too_many_edges()
            for tail, tail_port in tails:
                for head, head_port in heads:
                    attributes = given
                    if tail_port or head_port:
                        ports = {"tailport": tail_port, "headport": head_port}
                        attributes = {key: port for key, port in ports.items() if port} | given
                    if (self.strict or "key" in given) and self.merge_edge(tail, head, attributes, index):
                        continue
                    position = len(description.edges)
                    description.edges.append((tail, head, attributes))
                    if attributes or self.edge_defaults:
                        self.lines.elements[position] = index
                    if self.edge_defaults:
                        description.edge_defaults[position] = self.edge_defaults

    def members(self, scope: _Scope) -> list[tuple[str, str]]:
        scopes = [scope]
        names: dict[str, None] = {}
        for inner in scopes:
            scopes += inner.children.values()
            names |= inner.members
            # A subgraph can be opened again and again, each time for the price of a few letters.
            self.members_named += 1 + len(inner.members)
        if self.members_named > 3 * limits.EDGES:
            raise self.too_many_edges()
        return [(name, "") for name in names]

    def too_many_edges(self) -> RBDError:
        """One statement that multiplies out is worth pointing at. The last of two million is not, and slow to find."""
        error = too_large(limits.EDGES, "edges")
        return error if self.at > limits.EDGES else self.located(error)

    def merge_edge(self, tail: str, head: str, attributes: Attributes, index: int) -> bool:
        """In a strict graph, or under the same key, an edge drawn again is the same edge."""
        edges = self.description.edges
        ends = (tail, head) if self.description.directed else sorted((tail, head))
        position = self.merged_edges.setdefault((*ends, "" if self.strict else attributes["key"]), len(edges))
        if position == len(edges):
            return False
        tail, head, old = edges[position]
        edges[position] = tail, head, {**old, **attributes}
        if any(is_ours(key, "edge") and canonical(key) != "dir" for key in (*attributes, *self.edge_defaults)):
            reason = "the graph is strict" if self.strict else "they have the same key"
            self.warn(index, f"the links between {quoted(tail)} and {quoted(head)} are one link, because {reason}")
        return True


def _overlaid(old: Attributes, new: Attributes) -> Defaults:
    both = Defaults({key: value for key, value in old.items() if key not in new} | dict(new))
    default_settings = {key: origin for key, origin in getattr(old, "default_settings", {}).items() if key not in new}
    both.default_settings = default_settings | getattr(new, "default_settings", {})
    return both


def _kept_subgraphs(scope: _Scope) -> list[Subgraph]:
    """Braces that only group the ends of edges dissolve into their parent."""
    kept = []
    for child in scope.children.values():
        inner = _kept_subgraphs(child)
        if child.subgraph.name or child.subgraph.attributes:
            child.subgraph.nodes, child.subgraph.subgraphs = list(child.members), inner
            kept.append(child.subgraph)
        else:
            scope.members |= child.members
            kept += inner
    return kept


def _restore_labels(description: Description) -> None:
    """Undo what `draw` added, so that a drawing is read, and drawn again, like its original."""
    if SAVED_LABEL not in description.attributes:
        return
    subgraphs = list(description.subgraphs)
    for subgraph in subgraphs:
        subgraphs += subgraph.subgraphs
    holders = [description.attributes, *description.nodes.values(), *(edge[2] for edge in description.edges)]
    for attributes in holders + [subgraph.attributes for subgraph in subgraphs]:
        if isinstance(attributes, dict) and SAVED_LABEL in attributes:
            for mark in ("color", "fillcolor"):  # they may show an importance that no longer holds
                attributes.pop(mark, None)
            attributes["label"] = attributes.pop(SAVED_LABEL)
            if not attributes["label"]:
                del attributes["label"]
