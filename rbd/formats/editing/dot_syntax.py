"""Read DOT with the ordinary parser, and record which tokens say what.

`first` and `last` are always token numbers, and include both ends. A *stage* is what stands on one side of an arrow,
a *mention* is one appearance of a node's name, and a *pair* is one edge as one statement gives it. In a strict graph
several pairs may be the same edge.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...base.runtime import collector_paused
from ...model.description import Attributes
from ..dot.cursor import Setting
from ..dot.reader import Parser
from ..dot.scopes import Scope
from ..dot.tokens import ARROWS, Tokens


class Assignment(NamedTuple):
    """One `key=value`."""

    key: str
    value: str
    first: int
    value_first: int
    last: int


@dataclass(eq=False, slots=True)
class Body:
    """A pair of braces, and the statements between them."""

    first: int
    owner: Statement | None  # None for the graph's own braces
    last: int = 0
    statements: list[Statement] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Mention:
    """A node's name in a statement. `last` ends the name, and `port_last` ends the port if there is one."""

    name: str
    first: int
    statement: Statement
    stage: Stage
    last: int = 0
    port_last: int = 0


@dataclass(eq=False, slots=True)
class Stage:
    """A node, a list of nodes, or a subgraph.

    A *group* is a subgraph that holds nothing but names, as `{a b}` does. Its mentions belong to the stage, like those
    of a list. Any other subgraph has a `body` of statements instead.
    """

    first: int
    last: int = 0
    mentions: list[Mention] = field(default_factory=list)
    body: Body | None = None
    is_group: bool = False
    ends: list[tuple[str, str]] = field(default_factory=list)  # the nodes that an arrow joins, each with its port


@dataclass(eq=False, slots=True)
class Statement:
    """A statement, without its semicolon, and the defaults in force after it."""

    first: int
    body: Body
    node_defaults: Attributes
    edge_defaults: Attributes
    last: int = 0
    stages: list[Stage] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    lists_first: int | None = None  # the first '['
    is_of_graph: bool = False  # it is `graph [...]` or `key=value`
    pairs: list[Pair] = field(default_factory=list)

    @property
    def is_chain(self) -> bool:
        """Whether it has an arrow."""
        return len(self.stages) > 1

    @property
    def is_declaration(self) -> bool:
        """Whether it is a node or a list of nodes, with or without attributes."""
        return len(self.stages) == 1 and not self.stages[0].is_group and self.stages[0].body is None

    def outwards(self) -> Iterator[Statement]:
        """Yield this statement and then those that enclose it, ending with one of the graph's own."""
        statement: Statement | None = self
        while statement is not None:
            yield statement
            statement = statement.body.owner


@dataclass(eq=False, slots=True)
class Pair:
    """An edge in a statement. `arrow` counts the statement's arrows from 0, and each end has its port."""

    statement: Statement
    arrow: int
    tail: tuple[str, str]
    head: tuple[str, str]


class Syntax(Parser):
    """A text, its description and its statements.

    Attributes:
        mentions: Each node's mentions, in the order of the text.
        pairs: The pairs of each edge, by the edge's position.
    """

    def __init__(self, text: str) -> None:
        super().__init__(Tokens(text))
        self.text = text
        self.starts = self.tokens.offsets()
        self.mentions: dict[str, list[Mention]] = {}
        self.pairs: list[list[Pair]] = []
        self._bodies: list[Body] = []  # those that are open
        self._statements: list[Statement] = []  # those that are open
        with collector_paused():
            self.graph()

    def end(self, index: int) -> int:
        """Return the offset just after a token."""
        return self.starts[index] + len(self.items[index])

    def gap(self, index: int) -> str:
        """Return the blanks and comments between a token and the next."""
        return self.text[self.end(index) : self.starts[index + 1]]

    def body(self, scope: Scope, depth: int) -> None:
        owner = self._statements[-1] if depth else None
        body = Body(self.at, owner)
        if owner is None:
            self.root = body
        else:
            owner.stages[-1].body = body
        self._bodies.append(body)
        super().body(scope, depth)
        body.last = self.at - 1
        self._bodies.pop()

    def plain_statement(self) -> bool:
        """Decline the fast path, which records nothing."""
        return False

    def _begin(self) -> Statement:
        statement = Statement(self.at, self._bodies[-1], self.node_defaults, self.edge_defaults)
        statement.body.statements.append(statement)
        self._statements.append(statement)
        return statement

    def _finish(self) -> None:
        statement = self._statements.pop()
        statement.last = self.at - 1
        statement.node_defaults = self.node_defaults
        statement.edge_defaults = self.edge_defaults

    def default_statement(self, kind: str, scope: Scope, depth: int) -> None:
        self._begin().is_of_graph = kind == "graph"
        super().default_statement(kind, scope, depth)
        self._finish()

    def node_or_edge_statement(self, scope: Scope, depth: int) -> None:
        self._begin()
        super().node_or_edge_statement(scope, depth)
        self._finish()

    def assignment(self) -> Setting:
        """Read a `key=value` that is a statement by itself."""
        self._begin().is_of_graph = True
        setting = self._recorded_assignment()
        self._finish()
        return setting

    def _recorded_assignment(self) -> Setting:
        key, value, first = super().assignment()
        value_first = self.items.index("=", first) + 1
        self._statements[-1].assignments.append(Assignment(key, value, first, value_first, self.at - 1))
        return key, value, first

    def attribute_lists(self) -> list[Setting]:
        self._statements[-1].lists_first = self.at
        settings = []
        while self.take("["):
            while not self.take("]"):
                settings.append(self._recorded_assignment())
                if self.items[self.at] in (",", ";"):
                    self.at += 1
        return settings

    def node(self, name: str, index: int) -> str:
        name = super().node(name, index)
        statement = self._statements[-1]
        stage = statement.stages[-1]
        first = stage.mentions[-1].port_last + 2 if stage.mentions else stage.first
        port_last = index
        while self.items[port_last + 1] in (":", "+"):
            port_last += 2
        mention = Mention(name, first, statement, stage, index, port_last)
        stage.mentions.append(mention)
        self.mentions.setdefault(name, []).append(mention)
        return name

    def endpoints(self, scope: Scope, depth: int) -> list[tuple[str, str]] | Scope:
        statement = self._statements[-1]
        stage = Stage(self.at)
        statement.stages.append(stage)
        found = super().endpoints(scope, depth)
        stage.last = self.at - 1
        is_in_chain = statement.is_chain or self.items[self.at] in ARROWS
        if is_in_chain and stage.body and self.items[stage.first] == "{":
            _flatten_group(statement, stage, stage.body)
        return found

    def add_edges(
        self, stages: list[list[tuple[str, str]] | Scope], arrows: list[int], settings: list[Setting]
    ) -> None:
        super().add_edges(stages, arrows, settings)
        statement = self._statements[-1]
        for stage, found in zip(statement.stages, stages):
            stage.ends = found if isinstance(found, list) else self.members(found)
        key = {key: value for key, value, _ in settings}.get("key")
        for arrow in range(len(arrows)):
            for tail in statement.stages[arrow].ends:
                for head in statement.stages[arrow + 1].ends:
                    pair = Pair(statement, arrow, tail, head)
                    statement.pairs.append(pair)
                    self._file(pair, key)

    def _file(self, pair: Pair, key: str | None) -> None:
        """Add a pair to those of its edge."""
        position = len(self.pairs)
        if self.strict or key is not None:
            position = self.merged_edges[self.edge_identity(pair.tail[0], pair.head[0], key or "")]
        if position == len(self.pairs):
            self.pairs.append([])
        self.pairs[position].append(pair)


def _flatten_group(statement: Statement, stage: Stage, body: Body) -> None:
    """Hand a subgraph's mentions to its stage, if it holds nothing but names."""
    if all(inner.is_declaration and inner.lists_first is None for inner in body.statements):
        stage.mentions = [mention for inner in body.statements for mention in inner.stages[0].mentions]
        for mention in stage.mentions:
            mention.statement = statement
            mention.stage = stage
        stage.is_group = True
        stage.body = None
