"""Propose ways to write new nodes and edges, the neatest first.

In DOT the place of a statement decides which defaults it gets and which subgraphs its nodes join. The proposals need
not all be right, since the editor takes the first that reads back as it should.
"""

from collections.abc import Iterator
from typing import TypeAlias

from ...model.description import Attributes
from ..dot.writer import quote
from . import dot_layout as layout
from .contract import Values
from .dot_layout import Splice
from .dot_statements import member_separator, rewrite_chains
from .dot_syntax import Mention, Stage, Statement, Syntax
from .dot_values import list_text

Proposals: TypeAlias = Iterator[list[Splice]]


def declarations_of(syntax: Syntax, name: str) -> list[Statement]:
    """Return the statements that name a node outside any edge."""
    statements = dict.fromkeys(mention.statement for mention in syntax.mentions[name])
    return [statement for statement in statements if statement.is_declaration]


def _in_chains(syntax: Syntax, name: str) -> list[Mention]:
    return [mention for mention in syntax.mentions.get(name, ()) if mention.statement.is_chain]


def _last_declaration(syntax: Syntax) -> Statement | None:
    """Return the graph's last statement that gives nodes their attributes, if no edges follow it."""
    for statement in reversed(syntax.root.statements):
        if statement.is_declaration:
            return statement
        if statement.stages:
            break
    return None


def places_to_declare(syntax: Syntax) -> dict[str, Statement | None]:
    """Return, for each node, the statement after which a line with its attributes should go. None is the end.

    The lines follow the order of the nodes. None comes before the node's first mention, which fixes its defaults.
    """
    last = _last_declaration(syntax)
    places = {}
    previous = None
    for name, mentions in syntax.mentions.items():
        places[name] = previous if previous and previous.first > mentions[0].first else last
        for mention in mentions:
            statement = mention.statement
            if statement.lists_first and statement.body is syntax.root and statement.is_declaration:
                previous = statement
    return places


def _with_defaults(syntax: Syntax, kind: str, defaults: Attributes, text: str) -> Proposals:
    """Propose a statement in braces that repeat some defaults, for when no place in the text has them."""
    if defaults:
        yield [layout.add_statement(syntax, None, f"{{ {kind}{list_text(defaults)}; {text} }}")]


def new_node(syntax: Syntax, name: str, attributes: Values, near: str | None) -> Proposals:
    """Propose places for a new node's statement at which the defaults are those of the node `near`."""
    text = quote(name) + list_text(attributes)
    if near is None:
        yield [layout.add_statement(syntax, _last_declaration(syntax), text)]
        return
    first = syntax.mentions[near][0].statement
    # A place inside a subgraph comes first, so that the node joins its neighbour's cluster.
    places: list[Statement | None] = [
        mention.statement for mention in syntax.mentions[near] if mention.statement.body.owner
    ]
    places += reversed(declarations_of(syntax, near))
    places += [_last_declaration(syntax), *first.outwards()]
    for place in dict.fromkeys(places):
        if place is None or place.node_defaults == first.node_defaults:
            yield [layout.add_statement(syntax, place, text)]
    *_, outermost = first.outwards()
    if first.node_defaults:
        yield [layout.add_statement(syntax, outermost, f"{{ node{list_text(first.node_defaults)}; {text} }}")]


def _is_alone(stage: Stage, name: str) -> bool:
    return stage.ends == [(name, "")] and not stage.body and not stage.is_group


def new_edge(syntax: Syntax, tail: str, head: str, attributes: Attributes, near: str | None) -> Proposals:
    """Propose to lengthen a chain, and then to add a statement after the edges nearby."""
    arrow = layout.arrow_text(syntax)
    tail_text = layout.spelling(syntax, tail)
    head_text = layout.spelling(syntax, head)
    nearby = [mention.statement for name in (tail, head) for mention in _in_chains(syntax, name)]
    if not attributes:
        plain = [statement for statement in nearby if statement.lists_first is None]
        for statement in [statement for statement in plain if _is_alone(statement.stages[-1], tail)][-1:]:
            yield [layout.append(syntax, statement.last, layout.arrow_text(syntax, statement) + head_text)]
        for statement in [statement for statement in plain if _is_alone(statement.stages[0], head)][:1]:
            yield [layout.prepend(syntax, statement.first, tail_text + layout.arrow_text(syntax, statement))]
    if near is not None:
        nearby = [mention.statement for mention in _in_chains(syntax, near)] or nearby
    nearby = nearby or [statement for statement in syntax.root.statements if statement.is_chain]
    places: list[Statement | None] = []
    if nearby:
        places += max(nearby, key=lambda statement: statement.first).outwards()
    firsts = [syntax.mentions[name][0] for name in (tail, head) if name in syntax.mentions]
    if firsts:
        places += max(firsts, key=lambda mention: mention.first).statement.outwards()
    for place in dict.fromkeys([*places, None]):
        yield [layout.add_statement(syntax, place, tail_text + arrow + head_text + list_text(attributes))]


def moved_edge(syntax: Syntax, tail: str, head: str, attributes: Attributes, defaults: Attributes) -> Proposals:
    """Propose places for an edge that must keep its defaults."""
    yield from new_edge(syntax, tail, head, attributes, None)
    text = layout.spelling(syntax, tail) + layout.arrow_text(syntax) + layout.spelling(syntax, head)
    text += list_text(attributes)
    suitable = [statement for statement in syntax.root.statements if statement.edge_defaults == defaults]
    if suitable:
        yield [layout.add_statement(syntax, suitable[-1], text)]
    yield from _with_defaults(syntax, "edge", defaults, text)


def with_declaration(syntax: Syntax, splices: list[Splice], new: str, near: str) -> Proposals:
    """Propose splices that name a new node, with a statement for it if it needs one to be like the node `near`."""
    is_in_subgraph = any(statement.body.owner for statement in declarations_of(syntax, near))
    if not is_in_subgraph:
        yield splices
    for declaration in new_node(syntax, new, {}, near):
        yield splices + declaration
    if is_in_subgraph:
        yield splices


def beside(syntax: Syntax, name: str, new: str) -> list[Splice]:
    """Return the splices that turn `a` into `{a new}` wherever an arrow touches it."""
    splices = []
    for mention in _in_chains(syntax, name):
        stage = mention.stage
        if stage.is_group or len(stage.mentions) > 1:
            last = stage.mentions[-1].port_last
            splices.append(layout.append(syntax, last, member_separator(syntax, stage) + quote(new)))
        else:
            splices.append(layout.prepend(syntax, stage.first, "{"))
            splices.append(layout.append(syntax, stage.last, f" {quote(new)}}}"))
    return splices


def in_series(syntax: Syntax, name: str, new: str, *, after: bool) -> list[Splice]:
    """Return the splices that turn `a` into `a -> new` or `new -> a`, or none if the text does not lend itself."""
    mentions = _in_chains(syntax, name)
    far_end = -1 if after else 0
    facing = [mention for mention in mentions if mention.stage is not mention.statement.stages[far_end]] or mentions
    if not facing:
        return []
    # Where the node only begins or ends a chain, the new node can simply take its place.
    facing.sort(key=lambda mention: mention.stage is mention.statement.stages[-1 - far_end])
    main, *others = facing
    splices = [layout.replace(syntax, other.first, other.last, quote(new)) for other in others]
    arrow = layout.arrow_text(syntax, main.statement)
    if not _is_alone(main.stage, name):
        both = [layout.spelling(syntax, name), quote(new)]
        return [] if others else _own_branch(syntax, main, both if after else both[::-1])
    if after:
        return [*splices, layout.append(syntax, main.last, arrow + quote(new))]
    return [*splices, layout.prepend(syntax, main.first, quote(new) + arrow)]


def _own_branch(syntax: Syntax, mention: Mention, branch: list[str]) -> list[Splice]:
    """Take a node out of its group in `x -> {a b} -> y`, and write its branch as a chain of its own."""
    statement = mention.statement
    place = statement.stages.index(mention.stage)

    def text_of(stage: Stage) -> str:
        names = " ".join(layout.spelling(syntax, name) for name, _ in stage.ends)
        return names if len(stage.ends) == 1 else f"{{{names}}}"

    before = [text_of(stage) for stage in statement.stages[max(place - 1, 0) : place]]
    behind = [text_of(stage) for stage in statement.stages[place + 1 : place + 2]]
    pairs = [pair for pair in statement.pairs if mention.name in (pair.tail[0], pair.head[0])]
    text = layout.arrow_text(syntax, statement).join(before + branch + behind)
    rest = rewrite_chains(syntax, dict.fromkeys(pairs), removed=mention.name)
    return [*rest, layout.add_statement(syntax, statement, text)]
