"""Edit a model's DOT text. Every change is read back, and is refused unless it means exactly what was asked."""

from collections.abc import Iterable

from ...base.errors import InputError, quoted
from ...model.description import Attributes, Description, Element
from ...model.vocabulary import SAVED_LABEL
from . import dot_layout as layout
from . import dot_places as places
from .contract import Changes, Values, refusal
from .dot_check import Expected, ExpectedEdge
from .dot_layout import Splice
from .dot_statements import Fate, rewrite_chains, rewrite_declaration
from .dot_syntax import Pair, Statement, Syntax
from .dot_values import Edits, edit_graph, edits_for, list_text, shared_out, with_edits

_LOOKS = {"color", "style", "penwidth", "arrowhead", "arrowsize"}


class DotEditor:
    """An editor of DOT text. `contract.TextEditor` describes its methods."""

    def __init__(self, text: str) -> None:
        self._syntax = Syntax(text)

    @property
    def text(self) -> str:
        return self._syntax.text

    @property
    def description(self) -> Description:
        return self._syntax.description

    def _try(self, expected: Expected, proposals: Iterable[list[Splice]]) -> bool:
        """Take the first proposal that gives the expected description, and tell whether there was one."""
        for splices in proposals:
            try:
                syntax = Syntax(layout.spliced(self.text, splices))
            except InputError:
                continue
            if expected.is_met_by(syntax.description):
                self._syntax = syntax
                return True
        return False

    def _make(self, expected: Expected, proposals: Iterable[list[Splice]]) -> None:
        if not self._try(expected, proposals):
            raise _side_effects()

    def _require(self, element: Element) -> None:
        if isinstance(element, str) and element not in self.description.nodes:
            raise InputError(f"there is no node {quoted(element)}")
        if isinstance(element, int) and not 0 <= element < len(self.description.edges):
            raise InputError(f"there is no link number {element}")

    def _require_unused(self, name: str) -> None:
        if name in self.description.nodes:
            raise InputError(f"there is already a node {quoted(name)}", "Choose another name.")

    def set_attributes(self, element: Element, changes: Changes) -> None:
        self.set_many([(element, changes)])

    def set_many(self, changes: Iterable[tuple[Element, Changes]]) -> None:
        merged: dict[Element, Edits] = {}
        for element, given in changes:
            self._require(element)
            merged.setdefault(element, {}).update(given)
        expected = Expected(self.description)
        expected.keeps_edge_order = True
        of_nodes = {}
        fates: dict[Pair, Fate | None] = {}
        splices = []
        for element, given in merged.items():
            if element is None:
                edits = edits_for(expected.attributes, {}, given)
                expected.attributes = with_edits(expected.attributes, edits)
                splices = edit_graph(self._syntax, self._as_drawn(edits, self._syntax.root.statements))
            elif isinstance(element, str):
                of_nodes[element] = edits_for(expected.nodes[element], expected.defaults[element], given)
                expected.nodes[element] = with_edits(expected.nodes[element], of_nodes[element])
            else:
                edge = expected.edges[element]
                edits = edits_for(edge.own, edge.defaults or {}, given)
                expected.edges[element] = edge._replace(own=with_edits(edge.own, edits))
                fates |= self._edit_edge(element, edits)
        splices = rewrite_chains(self._syntax, fates) + self._edit_nodes(of_nodes) + splices
        if splices or not expected.is_met_by(self.description):
            self._make(expected, [splices])

    def _as_drawn(self, edits: Edits, statements: list[Statement]) -> Edits:
        """Redirect the edit of a label to where a drawn diagram keeps its author's own."""
        if "label" not in edits or all(old.key != SAVED_LABEL for given in statements for old in given.assignments):
            return edits
        others = {key: value for key, value in edits.items() if key != "label"}
        return others | {SAVED_LABEL: edits["label"] or ""}

    def _edit_edge(self, position: int, edits: Edits) -> dict[Pair, Fate]:
        pairs = self._syntax.pairs[position]
        statements = [pair.statement for pair in pairs]
        shares = shared_out(self._as_drawn(edits, statements), statements, statements[-1])
        return {pair: Fate(pair.tail, pair.head, shares[pair.statement]) for pair in pairs if pair.statement in shares}

    def _edit_nodes(self, edits: dict[str, Edits]) -> list[Splice]:
        syntax = self._syntax
        new_lines = {}
        by_statement: dict[Statement, dict[str, Edits]] = {}
        for name, own_edits in edits.items():
            statements = places.declarations_of(syntax, name)
            alone = [statement for statement in statements if len(statement.stages[0].mentions) == 1]
            homes = [statement for statement in alone if statement.lists_first is not None] or [
                statement
                for statement in alone
                if statement.body is syntax.root or layout.has_own_line(syntax, statement)
            ]
            shares = shared_out(self._as_drawn(own_edits, statements), statements, homes[-1] if homes else None)
            for statement, share in shares.items():
                if statement is None:
                    new_lines[name] = layout.spelling(syntax, name) + list_text(share)
                else:
                    by_statement.setdefault(statement, {})[name] = share
        splices = []
        for statement, of_names in by_statement.items():
            splices += rewrite_declaration(syntax, statement, of_names)
        if new_lines:
            after = places.places_to_declare(syntax)
            splices += [layout.add_statement(syntax, after[name], line) for name, line in new_lines.items()]
        return splices

    def add_node(self, name: str, attributes: Values, near: str | None = None) -> None:
        self._require_unused(name)
        self._require(near)
        expected = Expected(self.description)
        expected.add_node(name, dict(attributes), near)
        self._make(expected, places.new_node(self._syntax, name, attributes, near))

    def remove_node(self, name: str) -> None:
        self._require(name)
        syntax = self._syntax
        expected = Expected(self.description)
        expected.remove_node(name)
        own = {mention.statement for mention in syntax.mentions[name]}
        pairs = [pair for pairs in syntax.pairs for pair in pairs if name in (pair.tail[0], pair.head[0])]
        splices = rewrite_chains(syntax, {pair: None for pair in pairs if pair.statement in own}, removed=name)
        for statement in places.declarations_of(syntax, name):
            splices += rewrite_declaration(syntax, statement, {name: None})
        self._make(expected, [splices])

    def rename_node(self, old: str, new: str) -> None:
        self._require(old)
        if new == old:
            return
        self._require_unused(new)
        syntax = self._syntax
        expected = Expected(self.description)
        expected.rename_node(old, new)
        splices = []
        for mention in syntax.mentions[old]:
            token = layout.quote_like(new, syntax.items[mention.first])
            # A name that loses its quotes must not run into its neighbours.
            if token[0].isalnum() and not syntax.items[mention.first][0].isalnum():
                token = f'"{token}"'
            splices.append(layout.replace(syntax, mention.first, mention.last, token))
        self._make(expected, [splices])

    def _expecting_ends(self, tail: str, head: str) -> Expected:
        expected = Expected(self.description)
        for name in (tail, head):
            if name not in expected.nodes:
                expected.add_node(name, {}, None)
        return expected

    def _refuse_second_edge(self, tail: str, head: str, moved: int | None = None) -> None:
        syntax = self._syntax
        if syntax.strict and syntax.merged_edges.get(syntax.edge_identity(tail, head, ""), moved) != moved:
            message = f"{quoted(tail)} and {quoted(head)} are already linked, and a strict graph allows only one link"
            raise InputError(message, "Remove the word 'strict' from the text.")

    def add_edge(self, tail: str, head: str, attributes: Values | None = None, near: str | None = None) -> None:
        self._refuse_second_edge(tail, head)
        own = dict(attributes or {})
        expected = self._expecting_ends(tail, head)
        expected.edges.append(ExpectedEdge(tail, head, own, None))
        self._make(expected, places.new_edge(self._syntax, tail, head, own, near))

    def remove_edge(self, position: int) -> None:
        self._require(position)
        expected = Expected(self.description)
        del expected.edges[position]
        self._make(expected, [rewrite_chains(self._syntax, dict.fromkeys(self._syntax.pairs[position]))])

    def move_edge(self, position: int, tail: str, head: str) -> None:
        self._require(position)
        self._refuse_second_edge(tail, head, position)
        before = self._syntax
        expected = self._expecting_ends(tail, head)
        edge = expected.edges[position]
        if edge[:2] == (tail, head):
            return
        expected.edges[position] = edge._replace(tail=tail, head=head)
        fates = {pair: Fate((tail, pair.tail[1]), (head, pair.head[1]), {}) for pair in before.pairs[position]}
        if self._try(expected, [rewrite_chains(before, fates)]):
            return
        # Where the edge stands, its new ends would join a subgraph or get other defaults.
        self.remove_edge(position)
        if not self._try(expected, places.moved_edge(self._syntax, tail, head, edge.own, edge.defaults or {})):
            self._syntax = before
            raise _side_effects()

    def _expecting_neighbour(self, name: str, new: str) -> Expected | None:
        """Expect a new node like `name`, unless that node's edges are more than plain arrows."""
        self._require(name)
        self._require_unused(new)
        expected = Expected(self.description)
        if any(edge.defaults for edge in expected.edges if name in edge[:2]):
            return None
        expected.add_node(new, {}, name)
        return expected

    def insert_after(self, name: str, new: str) -> bool:
        return self._insert(name, new, after=True)

    def insert_before(self, name: str, new: str) -> bool:
        return self._insert(name, new, after=False)

    def _insert(self, name: str, new: str, *, after: bool) -> bool:
        expected = self._expecting_neighbour(name, new)
        # In an undirected graph, only a single chain says which edges come before the node and which after it.
        chains = sum(mention.statement.is_chain for mention in self._syntax.mentions[name])
        if expected is None or (chains != 1 and not self.description.directed):
            return False
        if after:
            edges = [edge._replace(tail=new) if edge.tail == name else edge for edge in expected.edges]
            expected.edges = [*edges, ExpectedEdge(name, new, {}, {})]
        else:
            edges = [edge._replace(head=new) if edge.head == name else edge for edge in expected.edges]
            expected.edges = [*edges, ExpectedEdge(new, name, {}, {})]
        splices = places.in_series(self._syntax, name, new, after=after)
        if not splices:
            return False
        # The new edge takes the attributes of its chain, which does no harm if they only say how it looks.
        looks = [edge.own for edge in expected.edges[:-1] if new in edge[:2] and _is_only_looks(edge.own)]
        for own in [{}, *looks[:1]]:
            expected.edges[-1] = expected.edges[-1]._replace(own=own)
            if self._try(expected, places.with_declaration(self._syntax, splices, new, name)):
                return True
        return False

    def add_beside(self, name: str, new: str) -> bool:
        expected = self._expecting_neighbour(name, new)
        if expected is None:
            return False
        leaving = [edge._replace(tail=new) for edge in expected.edges if edge.tail == name]
        entering = [edge._replace(head=new) for edge in expected.edges if edge.head == name]
        expected.edges += leaving + entering
        splices = places.beside(self._syntax, name, new)
        return bool(splices) and self._try(expected, places.with_declaration(self._syntax, splices, new, name))


def _is_only_looks(attributes: Attributes) -> bool:
    """Tell whether an edge has attributes, and all of them only say how its line is drawn."""
    is_invisible = "invis" in str(attributes.get("style"))
    return bool(attributes) and attributes.keys() <= _LOOKS and not is_invisible


def _side_effects() -> InputError:
    return refusal("as the text is written, this change would alter other parts of the model too")
