"""Read the statements of DOT into a description. docs/architecture.md says why no library does this.

The parser descends recursively through the graph and its subgraphs. It follows Graphviz's rule for defaults: `node
[...]` and `edge [...]` apply to the nodes and edges that first appear after them, up to the end of the enclosing
braces. Where that rule, or another of DOT's, is likely to surprise, it warns.

Throughout, an `index` is a token's number, and `depth` is the number of subgraphs round a statement.

A scope records what one pair of braces holds. A port, as in `a:n`, says where on a node an edge is drawn. A key "is
ours" if rbd reads it, and is ours "in every format" if even the first version of rbd's model format does.
"""

from functools import partial
from itertools import pairwise

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, listed, quoted
from ...base.runtime import collector_paused
from ...model.description import NO_ATTRIBUTES, Attributes, Defaults, DefaultSetting, Description, Subgraph, too_large
from ...model.vocabulary import SAVED_LABEL, canonical, is_ours, is_ours_in_every_format
from .cursor import Cursor, Setting
from .scopes import Lines, Scope, kept_subgraphs, overlaid
from .tokens import ARROWS, Tokens

_MOST_WARNINGS = 20  # a mistake that is repeated on every line must not flood the output


def read_dot(text: str) -> Description:
    """Return the description that a DOT text gives, or raise an error that says where the text is wrong."""
    with collector_paused():
        return Parser(Tokens(text)).graph()


class Parser(Cursor):
    """A reader of one graph, which fills `description` as it goes."""

    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self.lines = Lines(tokens)
        self.description = Description(line_of=self.lines)
        self.strict = False
        self.merged_edges: dict[tuple[str, ...], int] = {}  # an edge's position, by its ends and key
        self.node_defaults: Attributes = NO_ATTRIBUTES
        self.edge_defaults: Attributes = NO_ATTRIBUTES
        # A short text can multiply out into a huge model, so this work is counted against the limits.
        self.defaults_size = 0
        self.members_named = 0
        self.edges_named = 0

    def warn(self, index: int, text: str) -> None:
        if len(self.description.warnings) < _MOST_WARNINGS:
            self.description.warnings.append(f"line {self.tokens.place(index)[0]}: {text}")

    def check_size_first(self) -> None:
        """Refuse a text with too many nodes before the slow work of parsing it.

        A name beside an arrow or before a '[' is a node's, unless there are ports or joined strings.
        """
        items = self.items
        if len(self.texts) <= limits.NODES or ":" in items or "+" in items:
            return
        names = {name for name, after in pairwise(items) if after in ARROWS or after == "["}
        names.update(name for before, name in pairwise(items) if before in ARROWS)
        if len({self.texts[name] for name in names if name in self.texts}) > limits.NODES:
            raise too_large(limits.NODES, "nodes")

    def graph(self) -> Description:
        """Read the whole text, and return its description."""
        description = self.description
        self.check_size_first()
        self.strict = self.take("strict")
        description.directed = self.take("digraph")
        if not description.directed and not self.take("graph"):
            hint = "A model is DOT, as in digraph { IN -> pump -> OUT }, or a JSON object."
            if not self.items[self.at]:
                raise InputError("it is empty", hint)
            raise self.unexpected("'digraph' or 'graph'", hint)
        self.arrow = "->" if description.directed else "--"
        if self.items[self.at] != "{":
            description.name = str(self.identifier("the graph's name or '{'"))
        root = Scope(Subgraph("", description.attributes))
        self.body(root, 0)
        self.take(";")
        if self.items[self.at]:
            hint = "Move it inside the braces, or delete it. A file holds one graph."
            raise self.located(InputError("there is text after the graph's closing brace", hint))
        dashed = self.tokens.dashed_names
        if dashed:
            description.warnings.append(f"the dash in {listed(dashed)} is read as part of the name, not as a link")
        description.subgraphs = kept_subgraphs(root)
        _restore_labels(description)
        return description

    def body(self, scope: Scope, depth: int) -> None:
        """Read the statements between a pair of braces. The defaults that they set end at the closing brace."""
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
        """Read a statement of the form `a -> b` or `a [x=1, y=2]` if one is next, and tell whether one was.

        This is a fast path, since large files hold little else.
        """
        items = self.items
        texts = self.texts
        at = self.at
        name = texts.get(items[at])
        after = items[at + 1]
        if name is None:
            return False
        if after == self.arrow:
            head = texts.get(items[at + 2])
            following = items[at + 3]
            if head is None or self.strict or self.edge_defaults or self.edges_named >= limits.EDGES:
                return False
            # The statement must end here, at a semicolon or at the name that begins the next one.
            if following != ";" and following not in texts:
                return False
            self.description.edges.append((self.node(name, at), self.node(head, at + 2), NO_ATTRIBUTES))
            self.at = at + 3
            self.edges_named = self.edges_named + 1
            return True
        if after != "[":
            return False
        self.at += 1
        self.set_node_attributes(self.node(name, at), self.attribute_lists())
        return True

    def node(self, name: str, index: int) -> str:
        """Add a node if it is new, with the defaults now in force, and return its name."""
        if name not in self.description.nodes:
            name = str(name)  # <a> is the node a
            if len(self.description.nodes) == limits.NODES:
                raise too_large(limits.NODES, "nodes")  # finding the line would take a second scan of a huge text
            self.description.nodes[name] = NO_ATTRIBUTES
            self.lines.elements[name] = index
            if self.node_defaults:
                self.description.node_defaults[name] = self.node_defaults
        return name

    def set_defaults(self, for_nodes: Attributes, for_edges: Attributes) -> None:
        """Lay further defaults over those in force."""
        if for_nodes:
            self.node_defaults = overlaid(self.node_defaults, for_nodes)
        if for_edges:
            self.edge_defaults = overlaid(self.edge_defaults, for_edges)
        self.defaults_size += len(self.node_defaults) + len(self.edge_defaults)
        if self.defaults_size > limits.INHERITED_ATTRIBUTES:
            most = f"{limits.INHERITED_ATTRIBUTES:,}"
            raise self.located(LimitError(f"the defaults give out more than {most} attributes", "Set fewer."))

    def default_statement(self, kind: str, scope: Scope, depth: int) -> None:
        """Read `node [...]`, `edge [...]` or `graph [...]`; `kind` says which."""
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
            scope.node_defaults = overlaid(scope.node_defaults, given)
        elif kind == "edge":
            scope.edge_defaults = overlaid(scope.edge_defaults, given)
        self.set_defaults(given if kind == "node" else {}, given if kind == "edge" else {})

    def set_graph_attribute(self, scope: Scope, depth: int, key: str, value: str, index: int) -> None:
        """Set an attribute of the graph or of a subgraph, refusing model data on a subgraph."""
        # K is Graphviz's spring constant, which a cluster may have. It is not a vote's k.
        if depth and key != "K" and (is_ours_in_every_format(key, "graph") or is_ours_in_every_format(key, "node")):
            self.at = index
            hint = f"For its blocks write node [{key}=...]; settings of the whole model go outside every subgraph."
            raise self.located(InputError(f"{quoted(key)} has no meaning on a subgraph", hint))
        if not depth:
            self.lines.settings.append((None, [(key, value, index)]))
            self.warn_if_changed(scope.subgraph.attributes, key, value, "graph", index)
        scope.subgraph.attributes[key] = value

    def warn_if_changed(self, old: Attributes, key: str, value: str, place: str, index: int) -> None:
        """Warn if one of rbd's attributes is set again to another value. `place` is "graph", "node" or "edge"."""
        if old.get(key, value) != value and is_ours(key, place):
            self.warn(index, f"{quoted(key)} is set again; {quoted(value)} replaces {quoted(old[key])}")

    def endpoints(self, scope: Scope, depth: int) -> "list[tuple[str, str]] | Scope":
        """Read what may stand on one side of an arrow: a subgraph, or a list of nodes, each returned with its port."""
        items = self.items
        if items[self.at] not in self.texts and items[self.at].lower() in ("{", "subgraph"):
            return self.subgraph(scope, depth + 1)
        found: list[tuple[str, str]] = []
        while True:
            name = self.node(self.identifier("a node's name"), self.at - 1)
            if depth:
                scope.members[name] = None
                # Only a node that is listed by itself is checked, and not one that is named as the end of an edge.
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
        """Warn if a node that is listed under a subgraph's defaults does not get them, since it appeared earlier."""
        had = getattr(self.description.node_defaults.get(name), "default_settings", {})
        missed = [key for key, origin in getattr(defaults, "default_settings", {}).items() if had.get(key) != origin]
        if missed:
            text = f"the default {listed(missed)} does not reach {quoted(name)}, which was named before it"
            self.warn(self.at - 1, text)

    def subgraph(self, parent: Scope, depth: int) -> Scope:
        """Read a subgraph, and return its scope. One with the name of an earlier sibling continues that sibling."""
        if depth > limits.DOT_NESTING:
            raise self.located(LimitError(f"subgraphs are nested more than {limits.DOT_NESTING} deep", "Flatten them."))
        name = ""
        if self.take("subgraph") and self.items[self.at] != "{":
            name = str(self.identifier("the subgraph's name or '{'"))
        # A subgraph without a name is filed under its token number, so it never continues another.
        key = name or self.at
        scope = parent.children[key] = parent.children.get(key) or Scope(Subgraph(name))
        self.body(scope, depth)
        return scope

    def node_or_edge_statement(self, scope: Scope, depth: int) -> None:
        """Read nodes or subgraphs, perhaps joined by arrows as in `a -> {b c} -> d`, and the attributes after them."""
        stages = [self.endpoints(scope, depth)]
        arrows = []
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
        """Add settings to a node's attributes.

        Nodes without any share one empty mapping, which must not be changed.
        """
        nodes = self.description.nodes
        attributes = nodes[name]
        if not isinstance(attributes, dict) or attributes is NO_ATTRIBUTES:
            attributes = nodes[name] = {}
        for key, value, index in settings:
            if key in attributes:
                self.warn_if_changed(attributes, key, value, "node", index)
            attributes[key] = value
        self.lines.settings.append((name, settings))

    def add_edges(
        self, stages: list[list[tuple[str, str]] | Scope], arrows: list[int], settings: list[Setting]
    ) -> None:
        """Add an edge from every node of each stage to every node of the next. `arrows` holds the arrows' indexes."""
        description = self.description
        given: dict[str, str] = {}
        for key, value, index in settings:
            self.warn_if_changed(given, key, value, "edge", index)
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

    def members(self, scope: Scope) -> list[tuple[str, str]]:
        """Return the nodes of a subgraph and of all those inside it, each with an empty port."""
        scopes = [scope]
        names: dict[str, None] = {}
        for inner in scopes:
            scopes += inner.children.values()
            names |= inner.members
            # A short text can name a large subgraph many times, so this work is counted against a limit.
            self.members_named += 1 + len(inner.members)
        if self.members_named > 3 * limits.EDGES:
            raise self.too_many_edges()
        return [(name, "") for name in names]

    def too_many_edges(self) -> RBDError:
        """Return the error for too many edges, with a line only if the text so far is short.

        One statement that multiplies out is worth pointing at. The last of two million is not, and is slow to find.
        """
        error = too_large(limits.EDGES, "edges")
        return error if self.at > limits.EDGES else self.located(error)

    def edge_identity(self, tail: str, head: str, key: str) -> tuple[str, ...]:
        """Return what edges must have in common to be merged."""
        ends = (tail, head) if self.description.directed else sorted((tail, head))
        return (*ends, "" if self.strict else key)

    def merge_edge(self, tail: str, head: str, attributes: Attributes, index: int) -> bool:
        """Merge an edge into an earlier one that DOT counts as the same, and tell whether there was one.

        Edges with the same ends are the same in a strict graph, or if they have the same `key`.
        """
        edges = self.description.edges
        position = self.merged_edges.setdefault(self.edge_identity(tail, head, attributes.get("key", "")), len(edges))
        if position == len(edges):
            return False
        tail, head, old = edges[position]
        edges[position] = tail, head, {**old, **attributes}
        if any(is_ours(key, "edge") and canonical(key) != "dir" for key in (*attributes, *self.edge_defaults)):
            reason = "the graph is strict" if self.strict else "they have the same key"
            self.warn(index, f"the links between {quoted(tail)} and {quoted(head)} are one link, because {reason}")
        return True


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
