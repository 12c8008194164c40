"""Edit the text of a JSON model, in any of the forms that rbd reads.

A nested `structure` has no edges in its text, nor the junctions and votes that reading it makes. `set_structure`
changes the nest. Any other change to those nodes, or to an edge, first rewrites the structure as a list of edges.
"""

import re
from collections.abc import Iterable
from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.description import Description, Element
from ...model.quantities.values import flag, node_link_name
from ...model.vocabulary import canonical
from ..json.reader import read_document
from ..json.text import parse_json
from ..json.writer import attribute_text, plain_value
from .contract import Changes, Values, refusal
from .json_nest import Nest, Structure, k_text, leaves_of
from .json_spans import Splice, Value, appended, comments_in, dumped, indentation, rearranged, scan, spliced

_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,3})?")
_FLAGS = ("junction", "shared", "stagger", "directed", "multigraph")


class JsonEditor:
    """An editor of a JSON text. `TextEditor` says what its methods do."""

    def __init__(self, text: str) -> None:
        self._take(text)

    def _take(self, text: str) -> None:
        self.description: Description = read_document(parse_json(text))
        self.text = text
        self._root = scan(text)
        nodes = self._root.get("nodes")
        self._stated = {_name_in(nodes, entry): entry for entry in nodes.members} if nodes else {}

    def _edit(self, splices: Iterable[Splice]) -> None:
        self._take(spliced(self.text, splices))

    def structure(self) -> Structure | None:
        """Return the text's nested structure, if it has one."""
        root = self._root.get("structure")
        try:
            return Structure(root, self.description, self._stated) if root else None
        except RecursionError:
            raise refusal("the structure is nested too deeply to be changed in the diagram") from None

    def set_structure(self, nest: Nest) -> None:
        """Change the nested structure. Blocks that are no longer in it lose their entries under "nodes" too."""
        structure = self.structure()
        if structure is None:
            raise refusal("the model has no nested structure")
        gone = structure.leaves.keys() - set(leaves_of(nest))
        self._edit([*structure.splices_to(nest), *self._forgotten(gone)])

    def _spell_out_structure(self) -> None:
        """Write a nested structure as edges, in their present order, with entries for the nodes that it made."""
        value = self._root.get("structure")
        if value is None:
            return
        before = self.description
        indent = indentation(value) or ""
        edges = f",\n{indent}  ".join(dumped([tail, head]) for tail, head, _ in before.edges)
        body = f"\n{indent}  ".join(["", *comments_in(value), edges])
        self._edit([value.rekeyed("edges"), value.replaced(f"[{body}\n{indent}]")])
        made = {name: data for name, data in before.nodes.items() if data and name not in self._stated}
        self._add_entries({name: dumped(plain_value(data)) for name, data in made.items()})
        ends = {key: str(end) for key, end in before.attributes.items() if key not in self.description.attributes}
        if ends:
            self.set_attributes(None, ends)

    def _is_made_by_structure(self, name: str) -> bool:
        structure = self.structure()
        if structure is None or name in self._stated:
            return False
        return name not in structure.leaves or str(structure.leaves[name].data) != name

    def set_attributes(self, element: Element, changes: Changes) -> None:
        """Set or remove the attributes of one element."""
        self.set_many([(element, changes)])

    def set_many(self, changes: Iterable[tuple[Element, Changes]]) -> None:
        """Set or remove the attributes of many elements."""
        wanted: dict[Element, dict[str, str | None]] = {}
        for element, attributes in changes:
            wanted.setdefault(element, {}).update(attributes)
        structure = self.structure()
        if structure:
            made = self.description.nodes.keys() - self._stated.keys() - structure.leaves.keys()
            made |= {leaf for leaf, value in structure.leaves.items() if str(value.data) != leaf}
            in_nest = [element for element in wanted if isinstance(element, int) or element in made]
            if all(at in structure.votes and wanted[at].keys() == {"k"} and wanted[at]["k"] for at in in_nest):
                self._edit(structure.votes[str(at)].replaced(k_text(str(wanted.pop(at)["k"]))) for at in in_nest)
            else:
                self._spell_out_structure()
        if None in wanted:
            self._edit(self._graph_splices(wanted.pop(None)))
        self._add_entries({name: "{}" for name in wanted if isinstance(name, str) and name not in self._stated})
        edges = self._edge_entries() if any(isinstance(element, int) for element in wanted) else []
        splices = []
        for element, attributes in wanted.items():
            if isinstance(element, int):
                splices += [splice for entry in edges[element] for splice in _edge_splices(entry, attributes)]
            else:
                splices += self._node_splices(self._stated[str(element)], attributes)
        self._edit(splices)

    def _graph_splices(self, changes: Changes) -> list[Splice]:
        """Change each setting where it stands. A new one goes before the diagram, or under a networkx "graph"."""
        inner = self._root.get("graph")
        holders = [holder for holder in (self._root, inner, inner and inner.get("graph")) if holder]
        shares: dict[Value, dict[str, str | None]] = {}
        for key, text in changes.items():
            usual = inner if inner and key not in ("format", "multigraph") else self._root
            holder = next((holder for holder in holders if _members_named(holder, key)), usual)
            shares.setdefault(holder, {})[key] = text
        return [splice for holder, share in shares.items() for splice in _object_splices(holder, share)]

    def _node_splices(self, entry: Value, changes: Changes) -> list[Splice]:
        given = {key: text for key, text in changes.items() if text is not None}
        if not entry.key_end:  # the nodes are a list
            _refuse_keys(changes, "id")
            if entry.is_object:
                return _object_splices(entry, changes)
            return [entry.replaced(_object_text([f'"id": {entry.raw}', *_entries(given)]))] if given else []
        is_one_number = [*map(canonical, given)] == ["reliability"]
        if entry.is_object:
            others = (other for other in self._stated.values() if not other.is_object and other.raw != "null")
            if entry.raw != "{}" or not is_one_number or not any(others):
                return _object_splices(entry, changes)
        if is_one_number:
            return [entry.replaced(_value_text("reliability", *given.values()))]
        keeps_number = entry.raw.lower() != "null" and "reliability" not in map(canonical, changes)
        if keeps_number and not given:
            return []
        return [
            entry.replaced(_object_text([*([f'"reliability": {entry.raw}'] if keeps_number else []), *_entries(given)]))
        ]

    def _add_entries(self, objects: dict[str, str], near: str | None = None) -> None:
        """Add entries under "nodes". Each name comes with the text of an object."""
        if not objects:
            return
        if self._root.get("nodes") is None:
            self._edit(_object_splices(self._root, {"nodes": None}))
            self._edit(rearranged(self._root, added=[(_last_setting(self._root), '"nodes": {}')]))
        nodes = self._root.get("nodes") or self._root
        entries = []
        for name, text in objects.items():
            if nodes.is_object:
                entries.append(f"{dumped(name)}: {text}")
            else:
                entries.append(_object_text([f'"id": {self._spelling(name)}', *filter(None, [text[1:-1]])]))
        if near in self._stated:
            self._edit(rearranged(nodes, added=[(self._stated[near], entry) for entry in entries]))
        else:
            self._edit(appended(nodes, entries))

    def _spelling(self, name: str) -> str:
        """Return a node's name as the text has it, which may be a number or, from networkx, a list."""
        places = (value for value in self._mentions() if _name_of(value) == name)
        return next((value.raw for value in places), dumped(name))

    def _mentions(self) -> list[Value]:
        """Return the values that name nodes, in the list of nodes, the edges and the subgraphs."""
        listed = [entry.get("id") or entry for entry in self._stated.values() if not entry.key_end]
        edges = self._root.get("edges", "links")
        ends = [end for entry in (edges.members if edges else ()) for end in _ends_of(entry)]
        return [*listed, *ends, *(member for names in self._subgraph_lists() for member in names.members)]

    def _subgraph_lists(self) -> list[Value]:
        holders = [self._root]
        for holder in holders:
            inner = holder.get("subgraphs")
            holders += inner.members if inner else ()
        return [names for holder in holders[1:] if (names := holder.get("nodes"))]

    def _forgotten(self, names: set[str]) -> list[Splice]:
        """Return the splices that take nodes out of "nodes" and out of the subgraphs."""
        nodes = self._root.get("nodes")
        splices = rearranged(nodes, [self._stated[name] for name in names & self._stated.keys()]) if nodes else []
        for members in self._subgraph_lists():
            splices += rearranged(members, [member for member in members.members if _name_of(member) in names])
        return splices

    def add_node(self, name: str, attributes: Values, near: str | None = None) -> None:
        """Add a node without edges, in the same subgraphs as `near`."""
        self._add_entries({name: _object_text(_entries(attributes))}, near)
        self._edit(
            splice
            for names in self._subgraph_lists()
            for member in names.members
            if _name_of(member) == near
            for splice in rearranged(names, added=[(member, dumped(name))])
        )

    def remove_node(self, name: str) -> None:
        """Remove a node and its edges."""
        positions = [position for position, edge in enumerate(self.description.edges) if name in edge[:2]]
        if positions:
            self._remove_edges(positions, name)
        else:
            self._edit(self._forgotten({name}))

    def remove_edge(self, position: int) -> None:
        """Remove an edge, and keep its ends."""
        self._remove_edges([position], None)

    def _remove_edges(self, positions: list[int], node: str | None) -> None:
        self._spell_out_structure()
        self._keep_ends(positions, node)
        entries = self._edge_entries()
        removed = [entry for position in positions for entry in entries[position]]
        self._edit([*rearranged(self._edge_list(), removed), *self._forgotten(set() if node is None else {node})])

    def _keep_ends(self, positions: list[int], doomed: str | None = None) -> None:
        """Give an entry to each node that only these edges name, unless it is the `doomed` one."""
        edges = self.description.edges
        staying = {end for position, edge in enumerate(edges) if position not in positions for end in edge[:2]}
        ends = (end for position in positions for end in edges[position][:2] if end not in staying and end != doomed)
        self._add_entries({end: "{}" for end in ends if end not in self._stated})

    def rename_node(self, old: str, new: str) -> None:
        """Change a node's id wherever it stands."""
        if self._is_made_by_structure(old):
            self._spell_out_structure()
        structure = self.structure()
        places = [*self._mentions(), *(structure.leaves.values() if structure else ())]
        splices = [value.replaced(dumped(new)) for value in places if _name_of(value) == old]
        if old in self._stated and self._stated[old].key_end:
            splices.append(self._stated[old].rekeyed(new))
        self._edit(splices)

    def _edge_list(self) -> Value:
        return self._root.get("edges", "links") or self._root

    def _merges_edges(self) -> bool:
        multigraph = self._root.get("multigraph")
        return multigraph is not None and not flag(multigraph.data, "multigraph")

    def _pair(self, ends: Iterable[str]) -> object:
        return tuple(ends) if self.description.directed else frozenset(ends)

    def _edge_entries(self) -> list[list[Value]]:
        """Return the entries of each edge. It has several if it is listed again in a file that is no multigraph."""
        merges = self._merges_edges()
        entries: dict[object, list[Value]] = {}
        for entry in self._edge_list().members:
            entries.setdefault(self._pair(map(_name_of, _ends_of(entry))) if merges else entry, []).append(entry)
        return list(entries.values())

    def _make_room(self, tail: str, head: str) -> None:
        """Make sure that an edge with these ends can be written, and will not be merged with another."""
        self._spell_out_structure()
        pairs = [self._pair(edge[:2]) for edge in self.description.edges]
        if self._merges_edges() and self._pair((tail, head)) in pairs:
            if len(pairs) < len(self._edge_list().members):
                raise refusal("multigraph is false, so a second link between these nodes would replace the first")
            self.set_attributes(None, {"multigraph": "true"})

    def add_edge(self, tail: str, head: str, attributes: Values | None = None, near: str | None = None) -> None:
        """Add an edge, in the style of the edge that it follows."""
        self._make_room(tail, head)
        edges = self._edge_list()
        names = {tail, head} if near is None else {near}
        touching = [entry for entry in edges.members if names.intersection(map(_name_of, _ends_of(entry)))]
        anchor = next(reversed(touching or edges.members), None)
        ends = [self._spelling(tail), self._spelling(head)]
        data = _entries(attributes or {})
        if anchor and anchor.is_object:
            keys = (dumped(end.key) for end in _ends_of(anchor))
            entry = _object_text([*(f"{key}: {end}" for key, end in zip(keys, ends)), *data])
        else:
            entry = f"[{', '.join([*ends, _object_text(data)] if data else ends)}]"
        self._edit(rearranged(edges, added=[(anchor, entry)]))

    def move_edge(self, position: int, tail: str, head: str) -> None:
        """Give an edge other ends."""
        self._make_room(tail, head)
        self._keep_ends([position])
        self._edit(
            end.replaced(self._spelling(name))
            for entry in self._edge_entries()[position]
            for end, name in zip(_ends_of(entry), (tail, head))
            if _name_of(end) != name
        )

    def insert_after(self, name: str, new: str) -> bool:
        """Do nothing, since a list of edges has no shorter way to write this."""
        return False

    insert_before = insert_after
    add_beside = insert_after


def _name_of(value: Value) -> str:
    return node_link_name(value.data, "a node")


def _name_in(nodes: Value, entry: Value) -> str:
    return entry.key if nodes.is_object else _name_of(entry.get("id") or entry)


def _ends_of(edge: Value) -> list[Value]:
    for keys in (("from", "to"), ("source", "target")):
        ends = [end for end in map(edge.get, keys) if end]
        if len(ends) == 2:
            return ends
    return edge.members[:2]


def _value_text(key: str, text: str) -> str:
    """Return an attribute's value as JSON. A number keeps the spelling that its user gave it."""
    name = canonical(key)
    is_number = (name in vocabulary.NUMERIC or name in ("format", "require")) and _NUMBER.fullmatch(text)
    return text if is_number or (name in _FLAGS and text in ("true", "false")) else dumped(text)


def _entries(attributes: Values) -> list[str]:
    return [f"{dumped(key)}: {_value_text(key, text)}" for key, text in attributes.items()]


def _object_text(entries: Iterable[str]) -> str:
    return "{" + ", ".join(entries) + "}"


def _members_named(holder: Value, key: str) -> list[Value]:
    return [member for member in holder.members if canonical(member.key) == canonical(key)]


def _last_setting(holder: Value, removed: Iterable[Value] = ()) -> Value | None:
    """Return the last member that stays, before the first that holds a part of the diagram."""
    last = None
    for member in holder.members:
        if member.key.strip().lower() in vocabulary.JSON_PARTS and (member.is_list or member.is_object):
            break
        if member not in removed:
            last = member
    return last


def _object_splices(holder: Value, changes: Changes) -> list[Splice]:
    """Return the splices that change attributes in an object. Each keeps its place and the spelling of its key."""
    splices = []
    removed: list[Value] = []
    new = {}
    for key, text in changes.items():
        members = _members_named(holder, key)
        if text is not None and members:
            member = members.pop(0)
            if attribute_text(key, member.data) != text:
                splices.append(member.replaced(_new_value(key, text, member)))
        elif text is not None:
            new[key] = text
        removed += members
    anchor = _last_setting(holder, removed)
    return splices + rearranged(holder, removed, [(anchor, entry) for entry in _entries(new)])


def _new_value(key: str, text: str, old: Value) -> str:
    """Return the JSON for a value that replaces another. A list of terminals stays a list."""
    if canonical(key) == "terminals" and old.is_list and text != "all" and '"' not in text:
        names: list[Any] = [name.strip() for name in text.split(",")]
        return dumped(names)
    return _value_text(key, text)


def _edge_splices(entry: Value, changes: Changes) -> list[Splice]:
    if entry.is_object:
        _refuse_keys(changes, *(end.key.lower() for end in _ends_of(entry)))
        return _object_splices(entry, changes)
    if len(entry.members) == 3:
        return _object_splices(entry.members[2], changes)
    given = _entries({key: text for key, text in changes.items() if text is not None})
    return appended(entry, [_object_text(given)]) if given else []


def _refuse_keys(changes: Changes, *reserved: str) -> None:
    for key in changes:
        if key.strip().lower() in reserved:
            raise InputError(f"{quoted(key)} names a node here, so it cannot be an attribute", "Choose another name.")
