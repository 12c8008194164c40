"""Take apart a statement that speaks of several nodes or edges, so that some of them can change.

Changing the middle edge of `a -> b -> c -> d` gives `a -> b; b -> c [r=0.9]; c -> d`. The edges keep their order.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ..dot.writer import quote
from . import dot_layout as layout
from .dot_layout import Copier, Splice
from .dot_syntax import Mention, Pair, Stage, Statement, Syntax
from .dot_values import Edits, edit_lists

End: TypeAlias = tuple[str, str]  # a node and its port


class Fate(NamedTuple):
    """What a pair is to become."""

    tail: End
    head: End
    edits: Edits


@dataclass
class _Link:
    """Edges from each of some nodes to each of some others, which come from one of a statement's arrows."""

    arrow: int
    tails: list[End]
    heads: list[End]
    edits: Edits


def rewrite_chains(syntax: Syntax, fates: Mapping[Pair, Fate | None], *, removed: str | None = None) -> list[Splice]:
    """Return the splices that change some pairs, or remove those whose fate is None, and perhaps the node `removed`."""
    statements = dict.fromkeys(pair.statement for pair in fates)
    if removed is not None:
        statements |= {mention.statement: None for mention in syntax.mentions[removed] if mention.statement.is_chain}
    splices = []
    for statement in statements:
        splices += _Chain(syntax, statement, statements, removed).rewritten(fates)
    return splices


def _links(statement: Statement, fates: Mapping[Pair, Fate | None]) -> list[_Link]:
    """Return the statement's remaining edges, in order, gathered into as few links as that order allows."""
    rows: list[_Link] = []
    for pair in statement.pairs:
        fate = fates.get(pair, Fate(pair.tail, pair.head, {}))
        if fate is None:
            continue
        is_alike = rows and (rows[-1].arrow, rows[-1].tails, rows[-1].edits) == (pair.arrow, [fate.tail], fate.edits)
        if is_alike and fate.head not in rows[-1].heads:
            rows[-1].heads.append(fate.head)
        else:
            rows.append(_Link(pair.arrow, [fate.tail], [fate.head], fate.edits))
    links: list[_Link] = []
    for row in rows:
        is_alike = links and (links[-1].arrow, links[-1].heads, links[-1].edits) == (row.arrow, row.heads, row.edits)
        if is_alike and row.tails[0] not in links[-1].tails:
            links[-1].tails += row.tails
        else:
            links.append(row)
    return links


class _Chain:
    """Writes one edge statement anew. `changing` holds all the statements that are written anew along with it."""

    def __init__(
        self, syntax: Syntax, statement: Statement, changing: Collection[Statement], removed: str | None
    ) -> None:
        self.syntax = syntax
        self.statement = statement
        self.changing = changing
        self.removed = removed
        self.copier = Copier(syntax)

    def rewritten(self, fates: Mapping[Pair, Fate | None]) -> list[Splice]:
        syntax = self.syntax
        statement = self.statement
        own_fates = [fates.get(pair, Fate(pair.tail, pair.head, {})) for pair in statement.pairs]
        edits = [
            fate.edits for pair, fate in zip(statement.pairs, own_fates) if fate and fate[:2] == (pair.tail, pair.head)
        ]
        only_values_change = self.removed is None and len(edits) == len(own_fates)
        if only_values_change and all(other == edits[0] for other in edits):
            return edit_lists(syntax, statement, edits[0])
        links = _links(statement, fates)
        # A change of values stays on its line, so that it shows as a difference of one line.
        separator = "; " if only_values_change else layout.separator(syntax, statement)
        declarations = [layout.spelling(syntax, name) for name in self._names_to_declare(links)]
        subgraphs = [stage for stage in statement.stages if stage.body]
        for stage in subgraphs:
            self.copier.copied.update((stage.first - 1, stage.last))  # the comments beside it stay there
        chains = [self._chain_text(chain) for chain in _chained(links)]
        if subgraphs:
            return self._around(subgraphs, declarations, chains, separator)
        if not declarations and not chains:
            return [layout.remove_statement(syntax, statement)]
        text = separator.join(declarations + chains)
        return [layout.replace(syntax, statement.first, statement.last, text, self.copier.copied)]

    def _around(self, subgraphs: list[Stage], before: list[str], after: list[str], separator: str) -> list[Splice]:
        """Leave the subgraphs where they are, as statements of their own, and replace everything round them."""
        syntax = self.syntax
        copied = self.copier.copied
        splices = []
        first = self.statement.first
        text = "".join(declaration + separator for declaration in before)
        for stage in subgraphs:
            if first < stage.first:
                splices.append(layout.replace(syntax, first, stage.first - 1, text, copied))
            else:
                splices.append(layout.prepend(syntax, first, text))
            first = stage.last + 1
            text = ""
        text = "".join(separator + chain for chain in after)
        if first <= self.statement.last:
            return [*splices, layout.replace(syntax, first, self.statement.last, text, copied)]
        return [*splices, layout.append(syntax, self.statement.last, text)]

    def _names_to_declare(self, links: list[_Link]) -> list[str]:
        """Return the nodes that would otherwise vanish, get other defaults, or leave their subgraph."""
        statement = self.statement
        staying = {name for link in links for name, _ in link.tails + link.heads}
        names = []
        for stage in statement.stages:
            for mention in stage.mentions:
                if mention.name == self.removed:
                    continue
                if self._is_overtaken(mention) or (mention.name not in staying and self._is_needed(mention)):
                    names.append(mention.name)
        return list(dict.fromkeys(names))

    def _is_overtaken(self, mention: Mention) -> bool:
        """Tell whether this first mention would end up behind one inside a subgraph of the same statement."""
        first, *others = self.syntax.mentions[mention.name]
        inside = (other for other in others if other.statement is not self.statement)
        return mention is first and any(other.first < self.statement.last for other in inside)

    def _is_needed(self, mention: Mention) -> bool:
        mentions = self.syntax.mentions[mention.name]
        others = [other.statement for other in mentions if other.statement is not self.statement]
        lasting = [other for other in others if other not in self.changing]
        body = self.statement.body
        if body.owner and not any(other.body is body for other in lasting):
            return True
        if mention is not mentions[0]:
            return False
        if not lasting:
            return True
        # Any of the mentions up to the first lasting one may become the first.
        heirs = others[: others.index(lasting[0]) + 1]
        defaults = list(self.statement.node_defaults.items())
        return any(list(heir.node_defaults.items()) != defaults for heir in heirs)

    def _chain_text(self, chain: list[_Link]) -> str:
        statement = self.statement
        text = self._ends_text(chain[0].tails, statement.stages[chain[0].arrow])
        for link in chain:
            stage = statement.stages[link.arrow + 1]
            arrow = stage.first - 1
            text += self.copier.gap(arrow - 1) + self.syntax.items[arrow] + self.copier.gap(arrow)
            text += self._ends_text(link.heads, stage)
        splices = edit_lists(self.syntax, statement, chain[0].edits) if chain[0].edits else []
        return text + self.copier.edited(statement.stages[-1].last, statement.last, splices)

    def _ends_text(self, ends: list[End], stage: Stage) -> str:
        if ends == stage.ends and not stage.body:
            return self.copier.tokens(stage.first, stage.last)
        names = []
        for name, port in ends:
            ports = [quote(part) for part in port.split(":", 1)] if port else []
            names.append(":".join([layout.spelling(self.syntax, name), *ports]))
        is_list = len(stage.mentions) > 1 and not stage.is_group
        if len(ends) == 1 or is_list or any(port for _, port in ends):
            return ", ".join(names)
        padding = " " if stage.is_group and self.syntax.gap(stage.first) == " " else ""
        return "{" + padding + member_separator(self.syntax, stage).join(names) + padding + "}"


def member_separator(syntax: Syntax, stage: Stage) -> str:
    """Return what a stage puts between its names."""
    mark = syntax.items[stage.mentions[0].port_last + 1] if len(stage.mentions) > 1 else ""
    return f"{mark} " if mark in (",", ";") else " "


def _chained(links: list[_Link]) -> list[list[_Link]]:
    """Gather links into chains, in which each begins where the one before it ends."""
    chains: list[list[_Link]] = []
    for link in links:
        if chains and (chains[-1][-1].heads, chains[-1][-1].edits) == (link.tails, link.edits):
            chains[-1].append(link)
        else:
            chains.append([link])
    return chains


def rewrite_declaration(syntax: Syntax, statement: Statement, edits: Mapping[str, Edits | None]) -> list[Splice]:
    """Return the splices that edit some nodes of `a, b [...]`, or remove those whose edits are None."""
    stage = statement.stages[0]
    staying = [mention for mention in stage.mentions if edits.get(mention.name, {}) is not None]
    if not staying:
        return [layout.remove_statement(syntax, statement)]
    if all(syntax.mentions[mention.name][0] is not mention for mention in staying):
        # The order of the nodes is settled elsewhere, so those that do not change can stay together.
        staying.sort(key=lambda mention: mention.name in edits)
    runs = [(share or {}, list(run)) for share, run in groupby(staying, lambda mention: edits.get(mention.name))]
    if len(runs) == 1 and len(staying) == len(stage.mentions):
        return edit_lists(syntax, statement, runs[0][0])
    copier = Copier(syntax)
    parts = []
    for share, mentions in runs:
        names = ", ".join(copier.tokens(mention.first, mention.port_last) for mention in mentions)
        splices = edit_lists(syntax, statement, share) if share else []
        parts.append(names + copier.edited(stage.last, statement.last, splices))
    return [layout.replace(syntax, statement.first, statement.last, "; ".join(parts), copier.copied)]
