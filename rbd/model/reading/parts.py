"""Find the parts of a diagram: its physical blocks, votes, repeated blocks, common causes and spares.

A node or an edge is a drawing, and a block is a physical thing that can fail. The two are not one to one. A junction
or a plain edge stands for no block, `same_as` draws one block several times, and a common cause is a block that is
drawn nowhere. This module lists the blocks, and says which block each node and edge stands for.

A node without data is normally a block whose data are still to come. But where links fail and no node has failure
data, the diagram is taken for a network of sites, and its bare nodes never fail.

A *bare* node has no data, and a *perfect* one never fails. An attribute is *set aside* when it is ignored with a
warning, as one that is newer than the file's format may be.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TypeVar

from ...base.errors import InputError, RBDError, listed, quoted, suggestion
from .. import vocabulary
from ..blocks import UNKNOWN, Block, make_block
from ..cause_factors import BETA
from ..common_causes.groups import CauseGroup, group_notes, group_warnings, make_group
from ..description import Description, Element, check_size, setting, unused_name
from ..maintenance import not_modelled
from ..node_names import shown_links, shown_nodes
from ..notes import Note, NoteKind, advised, caution
from ..quantities.flows import Flow
from ..subdiagrams import SubdiagramUse
from .amounts import StatedAmounts
from .defaults import with_defaults_applied
from .elements import PLAIN, ElementReader, ElementRole
from .plausibility import data_warnings
from .settings import GraphSettings
from .terminals import idle_choices, with_chosen_data, with_chosen_terminals

_Key = TypeVar("_Key", str, int)


class Parts:
    """The checked parts of one description. Making an instance does all the reading.

    A node is known by its name, and an edge by its position in the description's list of edges.
    """

    def __init__(self, description: Description) -> None:
        self.reader = ElementReader(with_chosen_terminals(description))
        self.description = self.reader.description
        self.blocks: dict[str, Block] = {}
        self.node_blocks: dict[str, str] = {}  # the block that each node stands for
        self.link_blocks: dict[int, str] = {}  # the block that each edge stands for
        self.repeats: dict[str | int, str] = {}  # what each same_as names; in the end, the block that it leads to
        self.link_names: dict[str, int] = {}  # the edge that has each `name`
        self.cause_groups: dict[str, CauseGroup] = {}
        self.subdiagrams: dict[str, SubdiagramUse] = {}  # by node; until it is assembled, each is a block without data
        self.capacities: dict[str | int, Flow] = {}
        self.votes: dict[str, int] = {}  # the k of each vote; the largest, if it is given by phase
        self.votes_by_phase: dict[str, tuple[int, ...]] = {}
        self.needed_in: dict[str | int, frozenset[str]] = {}  # the phases that each node or edge lists, if it does
        self.only_in: dict[str | int, frozenset[str]] = {}
        self.directions: dict[int, str] = {}  # "back" or "both", for the edges that do not simply run forward

        settings = GraphSettings(self.reader)
        self.source = settings.source
        self.sink = settings.sink
        self.terminals = settings.terminals
        self.time = settings.time
        self.nominal_phases = settings.nominal_phases
        self.crews = settings.crews
        self.demand = settings.demand
        self.downtime_cost = settings.downtime_cost
        self.requirement = settings.requirement
        self.notes = [*self.description.notes, *settings.notes]
        self.set_aside: dict[Element, Mapping[str, RBDError]] = {None: settings.set_aside}
        if self.source == self.sink:
            raise InputError(
                f"{listed(self.shown([self.source]))} is both the source and the sink", "Name two different nodes."
            )
        self.ends = frozenset((self.source, self.sink, *self.terminals))

        self._fill_in_data(settings.inferred_ends)
        self._read_blocks()
        self.duty_fault = self.description.duty_fault or self._duty_fault()
        self._note_duty_cycles()
        self._resolve_repeats()
        self._check_planned_work()
        self._read_costs()
        self._add_common_causes()
        self._resolve_spares()

    def warn(self, text: str) -> None:
        self.reader.warn(text)

    def shown(self, names: Iterable[str]) -> list[str]:
        """Return the names of nodes or links as text output shows them."""
        shown = shown_nodes(self.description)
        shown |= shown_links(self.description, shown, self.link_blocks)
        return [shown.get(name, name) for name in names]

    def _duty_fault(self) -> RBDError | None:
        """Return the error for the first duty cycle that was set aside, if there is one."""
        for element, faults in self.set_aside.items():
            fault = faults.get("duty_cycle")
            if fault and element is not None:
                own = (
                    self.description.edges[element][2] if isinstance(element, int) else self.description.nodes[element]
                )
                # Outside a mission, a word such as "continuous" is plainly the author's own note.
                if not (self.reader.clock.phases or any(map(str.isdigit, str(setting(own, "duty_cycle"))))):
                    continue
                error = InputError(fault.message, fault.hint, file=self.description.file)
                return self.reader.locate(error, element, "duty_cycle")
        return None

    def _note_duty_cycles(self) -> None:
        """Point out the duty cycles in a file that is older than they are, since its rates may allow for them."""
        description = self.description
        is_from_a_file = bool(description.file or description.line_of)
        if "duty_cycle" not in self.reader.newer or not is_from_a_file:
            return
        # A duty cycle with an origin of its own came from --set or from a table.
        names = [
            name
            for name, block in self.blocks.items()
            if block.duty not in (1, None) and "duty_cycle" not in description.origins.get(name, ())
        ]
        if names:
            text = (
                f"duty_cycle slows the ageing of {listed(self.shown(names))}, which releases before 0.3 ignored; "
                "add format=3 if that is meant, or rename it if the failure data already allow for it"
            )
            self.notes.append(caution(text, names, NoteKind.READING))

    def _fill_in_data(self, inferred_ends: list[str]) -> None:
        """Write the file's defaults into the description, and then the data of --links and --nodes."""
        # A source and a sink get no such data. The members of a set of terminals do, like any other node.
        exempt = () if self.terminals else (self.source, self.sink)
        description = with_defaults_applied(self.reader, exempt, inferred_ends)
        for warning in idle_choices(description, exempt):
            self.warn(warning)
        # In a network of sites with no data at all, the links are taken to be the blocks. But a network file that
        # states a newer format was written for rbd, so its nodes mean what they do in DOT.
        is_network = (description.is_topology and self.reader.format == 1) or bool(self.terminals)
        self.description = with_chosen_data(description, exempt, links_may_fail=is_network)
        self.reader.description = self.description

    def _read_blocks(self) -> None:
        """Decide what each node and edge is, and list the blocks that they stand for."""
        role_of = self.reader.role_of
        nodes = {name: role_of(own, "node", name) if own else PLAIN for name, own in self.description.nodes.items()}
        links = self._link_roles()
        failing_links = {
            position: role
            for position, role in links.items()
            if role.block or role.name is not None or role.same_as is not None
        }
        # A subdiagram counts as failure data here. A block's `unit` is its lifetime law, or None if it has none.
        bare_nodes_fail = not failing_links or any(
            role.use or (role.block and role.block.unit) for role in nodes.values()
        )
        self._drop_idle_node_data(nodes, bare_nodes_fail=bare_nodes_fail)
        self.set_aside |= {name: role.set_aside for name, role in nodes.items() if role.set_aside}
        self.set_aside |= {position: role.set_aside for position, role in links.items() if role.set_aside}
        self.capacities |= {name: role.capacity for name, role in nodes.items() if role.capacity}
        self.capacities |= {position: role.capacity for position, role in links.items() if role.capacity}
        check_size(len(nodes) + len(failing_links), 0)  # a failing link is a vertex too

        bare_junctions = self._add_nodes(nodes, failing_links, bare_nodes_fail=bare_nodes_fail)
        if self.votes and self.terminals:
            raise InputError(
                "a set of terminals is not modelled with votes", "Give a source and a sink.", block=min(self.votes)
            )
        self._note_what_fails(nodes, len(failing_links), bare_junctions)
        self._read_directions(links)
        if self.reader.clock.phases:
            self._read_phases([*nodes.items(), *links.items()])
        self._reserve_link_names(failing_links)
        self._add_links(failing_links)
        for warning in data_warnings(self.blocks, self.reader.clock):
            self.warn(warning)

    def _link_roles(self) -> dict[int, ElementRole]:
        """Return the role of each edge that has any attribute."""
        reader = self.reader
        edges = self.description.edges
        links = {position: reader.role_of(own, "edge", position) for position, (_, _, own) in enumerate(edges) if own}
        for position in _without_failure_data(links):
            _, _, own = edges[position]
            links[position] = reader.without_idle_data(links[position], own, "edge", position, bare_is_perfect=True)
        return links

    def _drop_idle_node_data(self, nodes: dict[str, ElementRole], *, bare_nodes_fail: bool) -> None:
        """Correct the roles of nodes that would never fail but for attributes that are newer than the file's format."""
        for name in _without_failure_data(nodes):
            bare_is_perfect = name in self.ends or not bare_nodes_fail
            own = self.description.nodes[name]
            nodes[name] = self.reader.without_idle_data(nodes[name], own, "node", name, bare_is_perfect=bare_is_perfect)

    def _add_nodes(
        self, nodes: Mapping[str, ElementRole], failing_links: Mapping[int, ElementRole], *, bare_nodes_fail: bool
    ) -> int:
        """Record what each node is. Return the number of nodes that are junctions only because they have no data."""
        # A node that some same_as names is meant as a block, even if it has no data.
        repeated = {role.same_as for role in (*nodes.values(), *failing_links.values()) if role.same_as is not None}
        repeated -= {role.name for role in failing_links.values()}
        # In an older file, a node with only a capacity has always been a block whose data are still to come.
        has_limits = "capacity" not in self.reader.newer
        limits = []
        bare_junctions = 0
        for name, role in nodes.items():
            if role.use:
                self.subdiagrams[name] = role.use
            if role.k is not None:
                self.votes[name] = role.k
            if role.block:
                self.blocks[name] = role.block
                self.node_blocks[name] = name
            elif role.same_as is not None:
                self.repeats[name] = role.same_as
            elif not role.perfect and name not in self.ends:
                if has_limits and bare_nodes_fail and role.capacity and name not in repeated:
                    limits.append(name)
                elif bare_nodes_fail or name in repeated:
                    self.blocks[name] = UNKNOWN
                    self.node_blocks[name] = name
                else:
                    bare_junctions += 1
        if limits:
            self.notes.append(f"nodes with a capacity and no failure data never fail: {listed(self.shown(limits))}")
        return bare_junctions

    def _note_what_fails(self, nodes: Mapping[str, ElementRole], failing_links: int, bare_junctions: int) -> None:
        """Add a note wherever a reader of the diagram might mistake which of its nodes and links can fail."""
        invisible = [name for name, role in nodes.items() if role.unseen and name not in self.ends]
        if invisible:
            self.notes.append(f"invisible nodes without data are junctions that never fail: {listed(invisible)}")
        failing_terminals = [name for name in self.terminals if name in self.node_blocks or name in self.repeats]
        if failing_terminals:
            text = f"a terminal with data must work itself: {listed(self.shown(failing_terminals))}"
            self.notes.append(Note(NoteKind.FAILING_TERMINAL, text, failing_terminals))
        perfect_links = len(self.description.edges) - failing_links
        if self.description.is_topology and failing_links and perfect_links:
            self.notes.append(
                advised(
                    f"links without data never fail, and it has {perfect_links:,}",
                    "; --links P gives them a reliability",
                )
            )
        if bare_junctions:
            self.notes.append("links fail and no node has data, so the nodes are junctions that never fail")

    def _read_phases(self, roles: Iterable[tuple[str | int, ElementRole]]) -> None:
        """Record what the nodes and edges say about the phases."""
        for element, role in roles:
            if role.k_by_phase:
                self.votes_by_phase[str(element)] = role.k_by_phase
            if role.needed_in is not None:
                self.needed_in[element] = role.needed_in
            if role.only_in is not None:
                self.only_in[element] = role.only_in

    def _read_directions(self, links: Mapping[int, ElementRole]) -> None:
        if self.description.directed:
            self.directions = {at: role.direction for at, role in links.items() if role.direction != "forward"}
            return
        written = (setting(self.description.edges[position][2], "dir") for position in links)
        if any(str(direction).lower() in ("forward", "back") for direction in written):
            self.warn("dir is ignored: in an undirected graph every link works both ways")

    def _reserve_link_names(self, failing_links: Mapping[int, ElementRole]) -> None:
        """Record the names that the author gave to links, and refuse any that is already in use."""
        for position, role in failing_links.items():
            if role.name is None or role.name == role.same_as:
                continue
            if role.name in self.link_names or role.name in self.node_blocks or role.name in self.repeats:
                error = InputError(
                    f"the name {quoted(role.name)} is already in use",
                    f"Give each link its own name, or write same_as={quoted(role.name)} if it is one block.",
                )
                raise self.reader.locate(error, position, "name")
            self.link_names[role.name] = position

    def _add_links(self, failing_links: Mapping[int, ElementRole]) -> None:
        """Record the failing links. Those without a name are called after their ends: a->b, a->b#2, and so on."""
        sign = "->" if self.description.directed else "--"
        parallel_links: Counter[str] = Counter()
        for position, role in failing_links.items():
            if role.same_as is not None:
                self.repeats[position] = role.same_as
                continue
            name = role.name
            if name is None:
                tail, head, _ = self.description.edges[position]
                wanted = f"{tail}{sign}{head}"
                parallel_links[wanted] += 1
                if parallel_links[wanted] > 1:
                    wanted += f"#{parallel_links[wanted]}"
                name = unused_name(wanted, self.blocks, self.link_names, self.description.nodes)
            self.blocks[name] = role.block or UNKNOWN
            self.link_blocks[position] = name

    def _resolve_repeats(self) -> None:
        """Follow each chain of same_as to the block that holds the data, and let every element on it stand for that."""
        resolved: dict[str | int, str] = {}
        for element, named in self.repeats.items():
            if named in self.blocks and named not in self.repeats and named not in self.link_names:
                resolved[element] = named  # nearly every repeat names its block directly
                continue
            chain: dict[str | int, None] = {}  # an ordered set
            end = element
            while end in self.repeats and end not in resolved and end not in chain:
                chain[end] = None
                target = self.repeats[end]
                end = self.link_names.get(target, target)
            if end in chain:
                raise self._same_as_error("same_as leads round in a circle", element, end)
            block = resolved.get(end) or (self.link_blocks.get(end) if isinstance(end, int) else end)
            is_node = block in self.description.nodes
            if self.subdiagrams and not is_node:
                # The block may be inside a subdiagram. The assembled model is checked later.
                self.blocks.setdefault(str(block), UNKNOWN)
            if block not in self.blocks:
                fault = "never fails" if is_node else "is not in the diagram"
                raise self._same_as_error(f"same_as names {quoted(end)}, which {fault}", element, end)
            resolved |= dict.fromkeys(chain, block)
        self.repeats = resolved
        for element, name in resolved.items():
            if isinstance(element, int):
                self.link_blocks[element] = name
            else:
                self.node_blocks[element] = name

    def _same_as_error(self, message: str, element: str | int, end_of_chain: str | int) -> RBDError:
        hint = f"{suggestion(str(end_of_chain), self.blocks)}Name the block that holds the data."
        return self.reader.locate(InputError(message, hint), element, "same_as")

    def _owners(self) -> dict[str | int, str]:
        """Return the block of each node or edge that holds a block's own data."""
        owners: dict[str | int, str] = {}
        owners.update(self.node_blocks.items())
        owners.update(self.link_blocks.items())
        return {at: name for at, name in owners.items() if at not in self.repeats and at not in self.subdiagrams}

    def _read_costs(self) -> None:
        amounts = StatedAmounts(self.reader, self._owners() if self.reader.priced else {})
        self.costs = amounts.by_block
        for element, errors in amounts.set_aside.items():
            self.set_aside[element] = {**self.set_aside.get(element, {}), **errors}

    def _check_planned_work(self) -> None:
        """Refuse planned work on a block that has an unlike spare, or that may have to wait for the diagram's crews."""
        planned = {name: block.maintenance for name, block in self.blocks.items() if block.maintenance}
        if not planned:
            return
        spares = (block.spare for block in self.blocks.values() if block.spare)
        backed_up = {self.node_blocks.get(spare.main, spare.main) for spare in spares}
        served = {
            name: block.units[0]
            for name, block in self.blocks.items()
            if block.crews is None and (block.mttr is not None or block.maintenance)
        }
        crews_are_short = self.crews is not None and self.crews < sum(served.values())
        for element, name in self._owners().items():
            if name in planned and name in backed_up:
                self._refuse_planned_work(element, name, not_modelled(planned[name].attribute, "a spare (backs_up)"))
            elif name in planned and name in served and crews_are_short:
                error = not_modelled(planned[name].attribute, "the diagram's crews, which could delay it,")
                self._refuse_planned_work(element, name, error)

    def _refuse_planned_work(self, element: str | int, name: str, error: InputError) -> None:
        """Raise the error; or, in a file that is older than planned work, set the block's planned work aside."""
        given = self.blocks[name].attributes
        keys = [key for key in (*vocabulary.PLANNED_WORK, "stagger") if key in given]
        if keys[0] not in self.reader.newer:
            raise self.reader.locate(error, element, keys[0])
        self.blocks[name] = make_block({key: given[key] for key in given if key not in keys}, self.reader.clock)
        self.set_aside[element] = {**self.set_aside.get(element, {}), **dict.fromkeys(keys, error)}
        self.reader.warn_once(element, keys[0], f"{quoted(keys[0])} is ignored, since {error.message}")

    def _add_common_causes(self) -> None:
        """Add the causes of each common-cause group as blocks, and divide the members' failures with them."""
        groups: dict[str, dict[str, Block]] = {}
        for name, block in self.blocks.items():
            if block.ccf is not None:
                groups.setdefault(block.ccf, {})[name] = block

        def free_name(wanted: str) -> str:
            is_taken = wanted in self.blocks or wanted in self.description.nodes
            return unused_name(f"{wanted}_ccf", self.blocks, self.description.nodes, groups) if is_taken else wanted

        for name, members in groups.items():
            group, blocks = make_group(name, members, free_name)
            self.cause_groups[name] = group
            self.blocks |= blocks
            self.notes += group_notes(group, self.blocks)
            for warning in group_warnings(group, self.blocks):
                self.warn(warning)

    def _resolve_spares(self) -> None:
        """Make each spare's backs_up name a physical block, and refuse spares that back each other up in a circle."""
        spares = {name: block.spare for name, block in self.blocks.items() if block.spare}
        for name, spare in spares.items():
            if self.subdiagrams and spare.main not in self.description.nodes:
                continue  # the block may be inside a subdiagram
            main = spare.main if spare.main in self.blocks else self.node_blocks.get(spare.main)
            if main is None:
                hint = f"{suggestion(spare.main, self.blocks)}Name the block that it stands in for."
                raise self.at_block(InputError(f"backs_up names {quoted(spare.main)}, which is no block", hint), name)
            group = self.cause_groups.get(self.blocks[main].ccf or "")
            if group and group.kind != BETA:
                message = f"a spare for {quoted(main)}, which has {group.kind}, is not modelled"
                raise self.at_block(InputError(message, "Use beta for its common cause."), name)
            spares[name] = spare._replace(main=main)
            self.blocks[name] = self.blocks[name]._replace(spare=spares[name])
        for name in spares:
            seen = set()
            current = name
            while current in spares and current not in seen:
                seen.add(current)
                current = spares[current].main
            if current in seen:
                error = InputError("backs_up leads round in a circle", "One of the blocks must run first.")
                raise self.at_block(error, name)

    def at_block(self, error: RBDError, block: str, key: str | None = None) -> RBDError:
        """Return the error, pointed at the node or the edge of a block."""
        links = (position for position, name in self.link_blocks.items() if name == block)
        return self.reader.locate(error, block if block in self.node_blocks else next(links), key)


def _without_failure_data(roles: Mapping[_Key, ElementRole]) -> list[_Key]:
    """Return the elements that have some data of a block, such as an mttr, but none that say how it fails."""
    return [element for element, role in roles.items() if role.block and not role.block.unit]
