"""The parts of a description: its terminals, blocks, votes, repeats and common causes."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from ...base.errors import InputError, RBDError, listed, quoted, suggestion
from ...laws.named import Fixed
from .. import vocabulary
from ..blocks import UNKNOWN, Block, common_cause, split_warning
from ..description import (
    Attributes,
    DefaultSetting,
    Description,
    Element,
    Subgraph,
    check_inherited,
    check_size,
    setting,
    unused_name,
)
from ..node_names import shown_links, shown_nodes
from ..notes import Note, NoteKind
from ..older_formats import stated_format
from ..quantities import values
from ..quantities.parameters import Parameters, read_definitions
from ..subdiagrams import SubdiagramUse
from ..vocabulary import canonical
from . import routes
from .elements import PLAIN, ElementReader, ElementRole, has_role
from .plausibility import data_warnings
from .terminals import NoTerminals, idle_choices, read_terminals, with_chosen_data, with_chosen_terminals

_MOST_WARNINGS = 20


class Parts:
    """Reading a description settles its terminals, its blocks, and what each node and edge stands for."""

    def __init__(self, description: Description) -> None:
        self.description = description = with_chosen_terminals(description)
        self.reader = ElementReader(description)
        self.notes = list(description.notes)
        self.blocks: dict[str, Block] = {}
        self.node_blocks: dict[str, str] = {}
        self.link_blocks: dict[int, str] = {}
        self.repeats: dict[str | int, str] = {}  # same_as, by node name or edge position
        self.link_names: dict[str, int] = {}
        self.common_causes: dict[str, str] = {}
        self.subdiagrams: dict[str, SubdiagramUse] = {}  # each stands as a block without data
        self.votes: dict[str, int] = {}
        self.directions: dict[int, str] = {}
        self.set_aside: dict[Element, Mapping[str, RBDError]] = {}
        self.read_graph()
        self.apply_defaults()
        ends = () if self.terminals else (self.source, self.sink)
        # A network file that states a newer format was written for rbd, so its nodes mean what they do in DOT.
        is_network = (description.is_topology and self.reader.format == 1) or bool(self.terminals)
        for warning in idle_choices(self.description, ends):
            self.warn(warning)
        self.description = self.reader.description = with_chosen_data(self.description, ends, links_may_fail=is_network)
        self.read_blocks()
        self.resolve_repeats()
        self.add_common_causes()
        self.check_spares()

    def warn(self, text: str) -> None:
        self.reader.warnings[text] = None

    def shown(self, names: Iterable[str]) -> list[str]:
        """Return the names of nodes or links as text output shows them."""
        shown = shown_nodes(self.description)
        shown |= shown_links(self.description, shown, self.link_blocks)
        return [shown.get(name, name) for name in names]

    def read_graph(self) -> None:
        description, reader = self.description, self.reader
        try:
            with reader.pointing_at(None, "format"):
                reader.format = stated_format(description)
            given = reader.ours(description.attributes, "graph", None)
            with reader.pointing_at(None, "directed"):
                if values.flag(given.get("directed", description.directed), "directed") != description.directed:
                    raise InputError("directed is for JSON only", "In DOT, write 'graph' or 'digraph'.")
            with reader.pointing_at(None, "time_unit"):
                reader.clock = values.Clock.named(given.get("time_unit", "hours"))
            unfit = self.read_parameters(given.pop("parameters", {}))
            with reader.pointing_at(None, "time"):
                time = reader.parameters.resolved({"time": given.get("time")})["time"]
                self.time = None if time is None else float(reader.clock.time(time, "time"))
            (self.crews, self.terminals), set_aside = reader.fitting(given, self.newer_settings, None)
            self.set_aside[None] = set_aside | unfit
            self.check_subgraphs(description.subgraphs)
            if not description.edges:
                raise InputError("the diagram has no edges", "Connect its blocks, as in IN -> pump -> OUT.")
            chosen = dict(zip(("source", "sink"), self.terminals)) or given
            found = []
            for role in ("source", "sink"):
                with reader.pointing_at(None, role):
                    found.append(routes.find_terminal(description, role, chosen.get(role)))
        except RBDError as error:
            if isinstance(error, NoTerminals):  # so those that were set aside were meant
                error = self.set_aside[None].get("terminals", error)
            raise reader.locate(error, None) from None
        (self.source, _), (self.sink, _) = found
        if self.source == self.sink:
            raise InputError(
                f"{listed(self.shown([self.source]))} is both the source and the sink", "Name two different nodes."
            )
        self.notes += [note for _, note in found if note]
        self.ends = frozenset((self.source, self.sink, *self.terminals))
        self.inferred = [name for name, note in found if note]

    def read_parameters(self, given: Any) -> dict[str, RBDError]:
        """It returns them as set aside, if they are."""
        reader = self.reader
        try:
            reader.parameters = Parameters(read_definitions(given), reader.clock)
        except RBDError as error:
            error.line = reader.line(None, next(k for k in self.description.attributes if canonical(k) == "parameters"))
            if "parameters" not in reader.newer:
                raise
            reader.warn_once(None, "parameters", f"'parameters' is ignored, since {error.message}")
            reader.parameters = Parameters({}, reader.clock, error)
            return {"parameters": error}
        if reader.parameters.laws:
            text = f"a point value takes each uncertain parameter at its mean: {listed(reader.parameters.laws, 4)}"
            self.notes.append(Note(NoteKind.MEAN_VALUES, text))
        return {}

    def newer_settings(self, given: Attributes) -> tuple[int | None, tuple[str, ...]]:
        """The crews and the terminals."""
        crews = None
        terminals: tuple[str, ...] = ()
        if "crews" in given:
            with self.reader.pointing_at(None, "crews"):
                crews = values.whole(self.reader.parameters.resolved(given)["crews"], "crews")
        if "terminals" in given:
            with self.reader.pointing_at(None, "terminals"):
                if given.keys() & {"source", "sink"}:
                    raise InputError("it has terminals as well as a source or a sink", "Keep one or the other.")
                terminals = read_terminals(self.description, given["terminals"])
        return crews, terminals

    def check_subgraphs(self, subgraphs: list[Subgraph]) -> None:
        for subgraph in subgraphs:
            for key in (key for key in subgraph.attributes if canonical(key) in vocabulary.newer_than(1)):
                if canonical(key) not in self.reader.newer:
                    raise InputError(
                        f"{quoted(key)} has no meaning on a subgraph", "Give it to the blocks or the graph."
                    )
                self.warn(f"{quoted(key)} has no meaning on a subgraph, and is ignored")
            self.check_subgraphs(subgraph.subgraphs)

    def apply_defaults(self) -> None:
        description, inherit = self.description, self.reader.inherited
        inherited = [*description.node_defaults.values(), *description.edge_defaults.values()]
        if not inherited:
            self.report_idle_defaults(set())
            return
        check_inherited(sum(map(len, inherited)))
        nodes, edges = dict(description.nodes), list(description.edges)
        reaching: dict[object, Attributes] = {}
        taken: set[DefaultSetting | None] = set()

        def resolve(element: Element, own: Attributes, defaults: Attributes) -> Attributes:
            terminal = element in (self.source, self.sink) and not self.terminals
            # Values matter only where they give the element a role; labels and data differ on every node.
            key = (id(defaults), terminal, *own, *(str(value) for key, value in own.items() if has_role(key)))
            key += (own.get("label") == "",)
            if key not in reaching:
                reaching[key] = inherit(own, defaults, element, terminal=terminal)
                taken.update(map(getattr(defaults, "default_settings", {}).get, reaching[key]))
            return {**reaching[key], **own} if own else reaching[key]

        for name, defaults in description.node_defaults.items():
            nodes[name] = resolve(name, nodes[name], defaults)
        for position, defaults in description.edge_defaults.items():
            tail, head, own = edges[position]
            edges[position] = tail, head, resolve(position, own, defaults)
        for name in self.inferred:
            offered = description.node_defaults.get(name, ())
            if _has_data(offered) and not _has_data(nodes[name]):
                self.warn(f"{quoted(name)} is taken as a terminal, so the default data skips it and it never fails")
        self.description = replace(description, nodes=nodes, edges=edges, node_defaults={}, edge_defaults={})
        self.report_idle_defaults(taken)

    def report_idle_defaults(self, taken: Collection[DefaultSetting | None]) -> None:
        for unused in islice(
            (unused for unused in self.description.default_settings if unused not in taken), _MOST_WARNINGS
        ):
            self.warn(
                f"line {unused.line()}: the default {quoted(unused.key)} reaches no {unused.place}: it is only for "
                "those that are first named after it, and that have no such data of their own"
            )
        self.description = self.reader.description = replace(self.description, default_settings=[])

    def read_blocks(self) -> None:
        meaning, description = self.reader.meaning, self.description
        nodes = {name: meaning(own, "node", name) if own else PLAIN for name, own in description.nodes.items()}
        links = {i: meaning(edge[2], "edge", i) for i, edge in enumerate(description.edges) if edge[2]}
        settled = self.reader.without_idle_data
        for position in _without_failure_data(links):
            own = description.edges[position][2]
            links[position] = settled(links[position], own, "edge", position, bare_is_perfect=True)
        failing = {i: m for i, m in links.items() if m.block or m.name is not None or m.same_as is not None}
        bare_nodes_fail = not failing or any(m.use or (m.block and m.block.unit) for m in nodes.values())
        for name in _without_failure_data(nodes):
            bare_is_perfect = name in self.ends or not bare_nodes_fail
            nodes[name] = settled(nodes[name], description.nodes[name], "node", name, bare_is_perfect=bare_is_perfect)
        self.set_aside |= {name: found.set_aside for name, found in nodes.items() if found.set_aside}
        self.set_aside |= {position: found.set_aside for position, found in links.items() if found.set_aside}
        check_size(len(nodes) + len(failing), 0)  # a failing link is a vertex too
        repeated = {m.same_as for m in (*nodes.values(), *failing.values()) if m.same_as is not None}
        repeated -= {m.name for m in failing.values()}
        bare = 0
        for name, found in nodes.items():
            if found.use:
                self.subdiagrams[name] = found.use
            if found.k is not None:
                self.votes[name] = found.k
            if found.block:
                self.blocks[name], self.node_blocks[name] = found.block, name
            elif found.same_as is not None:
                self.repeats[name] = found.same_as
            elif not found.perfect and name not in self.ends:
                if bare_nodes_fail or name in repeated:
                    self.blocks[name], self.node_blocks[name] = UNKNOWN, name
                else:
                    bare += 1
        if unseen := [name for name, found in nodes.items() if found.unseen and name not in self.ends]:
            self.notes.append(f"invisible nodes without data are junctions that never fail: {listed(unseen)}")
        if self.votes and self.terminals:
            raise InputError(
                "a set of terminals is not modelled with votes", "Give a source and a sink.", block=min(self.votes)
            )
        if failing_ends := [name for name in self.terminals if name in self.node_blocks or name in self.repeats]:
            text = f"a terminal with data must work itself: {listed(self.shown(failing_ends))}"
            self.notes.append(Note(NoteKind.FAILING_TERMINAL, text, failing_ends))
        if description.is_topology and failing and (sure := len(description.edges) - len(failing)):
            self.notes.append(f"links without data never fail, and it has {sure:,}; --links P gives them a reliability")
        if bare:
            self.notes.append("links fail and no node has data, so the nodes are junctions that never fail")
        self.directions = {i: m.direction for i, m in links.items() if m.direction != "forward"}
        if not description.directed:
            if any(str(setting(description.edges[i][2], "dir")).lower() in ("forward", "back") for i in links):
                self.warn("dir is ignored: in an undirected graph every link works both ways")
            self.directions = {}
        self.name_links(failing)
        for warning in data_warnings(self.blocks, self.reader.clock):
            self.warn(warning)

    def name_links(self, failing: dict[int, ElementRole]) -> None:
        for position, found in failing.items():
            if found.name is not None and found.name != found.same_as:
                if found.name in self.link_names or found.name in self.node_blocks or found.name in self.repeats:
                    error = InputError(
                        f"the name {quoted(found.name)} is already in use",
                        f"Give each link its own name, or write same_as={quoted(found.name)} if it is one block.",
                    )
                    raise self.reader.locate(error, position, "name")
                self.link_names[found.name] = position
        twins: Counter[str] = Counter()
        for position, found in failing.items():
            if found.same_as is not None:
                self.repeats[position] = found.same_as
                continue
            name = found.name
            if name is None:
                tail, head, _ = self.description.edges[position]
                ends = f"{tail}{'->' if self.description.directed else '--'}{head}"
                twins[ends] += 1
                ends += f"#{twins[ends]}" if twins[ends] > 1 else ""
                name = unused_name(ends, self.blocks, self.link_names, self.description.nodes)
            self.blocks[name], self.link_blocks[position] = found.block or UNKNOWN, name

    def resolve_repeats(self) -> None:
        resolved: dict[str | int, str] = {}
        for element in self.repeats:
            chain, at = {}, element
            while at in self.repeats and at not in resolved and at not in chain:
                chain[at] = target = self.repeats[at]
                at = self.link_names.get(target, target)
            found = resolved.get(at) or (self.link_blocks.get(at) if isinstance(at, int) else at)
            if self.subdiagrams and at not in chain and found not in self.description.nodes:
                self.blocks.setdefault(str(found), UNKNOWN)  # it may be inside one; the whole is checked later
            if at in chain or found not in self.blocks:
                fault = "is not in the diagram" if found not in self.description.nodes else "never fails"
                error = InputError(
                    "same_as leads round in a circle" if at in chain else f"same_as names {quoted(at)}, which {fault}",
                    f"{suggestion(str(at), self.blocks)}Name the block that holds the data.",
                )
                raise self.reader.locate(error, element, "same_as")
            resolved |= dict.fromkeys(chain, found)
        self.repeats = resolved
        for element, name in resolved.items():
            if isinstance(element, int):
                self.link_blocks[element] = name
            else:
                self.node_blocks[element] = name

    def add_common_causes(self) -> None:
        groups: dict[str, dict[str, Block]] = {}
        for name, block in self.blocks.items():
            if block.ccf is not None:
                groups.setdefault(block.ccf, {})[name] = block
        for group, members in groups.items():
            taken = group in self.blocks or group in self.description.nodes
            name = unused_name(f"{group}_ccf", self.blocks, self.description.nodes, groups) if taken else group
            self.blocks[name], self.common_causes[group] = common_cause(group, members), name
            text = f"block {quoted(name)} is the common cause of {listed(members)}"
            self.notes.append(Note(NoteKind.COMMON_CAUSE, text, members))
            first = next(iter(members.values()))
            if isinstance(first.unit, Fixed) and (warning := split_warning(group, first.unit.fails, first.beta)):
                self.warn(Note(NoteKind.DOUBTFUL_DATA, warning, members))
            if sum(block.copies for block in members.values()) == 1:
                text = f"the common-cause group {quoted(group)} has only one member, {listed(members)}"
                self.warn(Note(NoteKind.DOUBTFUL_DATA, text, members))

    def check_spares(self) -> None:
        """Each spare comes to name a physical block, and no chain of them is a circle."""
        spares = {name: block.spare for name, block in self.blocks.items() if block.spare}
        for name, spare in spares.items():
            main = spare.main if spare.main in self.blocks else self.node_blocks.get(spare.main)
            if self.subdiagrams and spare.main not in self.description.nodes:
                continue  # as for same_as
            if main is None:
                hint = f"{suggestion(spare.main, self.blocks)}Name the block that it stands in for."
                raise self.locate(InputError(f"backs_up names {quoted(spare.main)}, which is no block", hint), name)
            spares[name] = spare._replace(main=main)
            self.blocks[name] = self.blocks[name]._replace(spare=spares[name])
        for name in spares:
            at, seen = name, set()
            while at in spares and at not in seen:
                seen.add(at)
                at = spares[at].main
            if at in seen:
                raise self.locate(
                    InputError("backs_up leads round in a circle", "One of the blocks must run first."), name
                )

    def locate(self, error: RBDError, block: str) -> RBDError:
        links = (position for position, name in self.link_blocks.items() if name == block)
        return self.reader.locate(error, block if block in self.node_blocks else next(links))


def _without_failure_data(meanings: Mapping[Any, ElementRole]) -> list[Any]:
    return [element for element, found in meanings.items() if found.block and not found.block.unit]


def _has_data(keys: Iterable[str]) -> bool:
    return any(canonical(key) in vocabulary.FAILURE_DATA for key in keys)
