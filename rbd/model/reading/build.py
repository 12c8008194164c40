"""Build a checked model from a description.

`Parts` first says what each node and edge is. They are then wired into the numbered `Network` that the solvers use:
each node becomes a vertex, and each failing link becomes a vertex between its two ends. Last, the routes are checked:
the source must reach the sink, and blocks that lie on no route are reported.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import TYPE_CHECKING

from ...base.errors import InputError, blaming, listed, quoted
from ...base.runtime import collector_paused
from ..cause_factors import BETA
from ..common_causes.wiring import with_subset_causes
from ..description import Description, check_size, setting
from ..logic import FaultTree
from ..model import Model
from ..network import Network, tie_terminals
from ..notes import Note, NoteKind, on_reading
from ..recipe import Recipe
from . import routes
from .parts import Parts

if TYPE_CHECKING:
    from ..phases.phase import Phase


def build_model(description: Description) -> Model:
    """Return the checked model of a description. Its subdiagrams, if it has any, are not yet in place."""
    with blaming(description.file), collector_paused():
        check_size(len(description.nodes), len(description.edges))
        parts = Parts(description)
        wiring = _Wiring(parts)
        drawn = wiring.network()
        unconnected = wiring.check_routes(drawn)
        phases: tuple[Phase, ...] = ()
        if parts.reader.clock.phases:
            from .mission import Layout, MissionWiring

            # A model with subdiagrams is known to be a mission only once it is assembled.
            if parts.duty_fault and not (description.is_part or parts.subdiagrams):
                raise parts.duty_fault
            vertex: dict[str | int, int] = dict([*wiring.vertex.items(), *wiring.link_vertex.items()])
            mission = MissionWiring(parts, Layout(drawn, vertex, list(wiring.arcs()), unconnected))
            network = mission.network
            unit_vertices = mission.unit_vertices
            unconnected = mission.unconnected
            phases = mission.phases
        else:
            network, unit_vertices = with_subset_causes(
                drawn, parts.blocks, parts.cause_groups, has_terminals=len(parts.terminals) > 2
            )
    return Model(
        description=parts.description,
        source=parts.source,
        sink=parts.sink,
        clock=parts.reader.clock,
        time=parts.time,
        blocks=parts.blocks,
        node_blocks=parts.node_blocks,
        link_blocks=parts.link_blocks,
        cause_groups=parts.cause_groups,
        votes=parts.votes,
        directions=parts.directions,
        network=network,
        drawn_network=drawn,
        unit_vertices=unit_vertices,
        has_one_way_loop=wiring.has_one_way_loop,
        unconnected=unconnected,
        terminals=parts.terminals,
        crews=parts.crews,
        stated_capacities=parts.capacities,
        demand=parts.demand,
        stated_costs=parts.costs,
        downtime_cost=parts.downtime_cost,
        requirement=parts.requirement,
        parameters=parts.reader.parameters,
        subdiagrams=parts.subdiagrams,
        set_aside=parts.set_aside,
        recipe=Recipe(replace(description, default_settings=[])),
        notes=on_reading(parts.notes),
        warnings=tuple(parts.reader.warnings),
        phases=phases,
        nominal_phases=parts.nominal_phases,
        duty_fault=parts.duty_fault,
        formula=_formula(parts),
    )


def _formula(parts: Parts) -> FaultTree | None:
    """Return the formula that the diagram was drawn from, if it has one, and if the parts still mean just that."""
    description = parts.description
    drawn = description.drawn_formula
    if drawn is None or not description.directed:
        return None
    if parts.terminals or parts.link_blocks or parts.directions or parts.cause_groups or parts.reader.clock.phases:
        return None
    is_as_drawn = (
        drawn.ends == (parts.source, parts.sink)
        and drawn.node_blocks == parts.node_blocks
        and drawn.votes == parts.votes
        and drawn.edges == tuple(description.edges)
    )
    return drawn.tree if is_as_drawn else None


def untied_network(model: Model) -> Network:
    """Return the model's network with every arc as drawn, and not yet tied to START and END.

    Its blocks are numbered as the model's are, so the caller can tie it to any pair of terminals.
    """
    model.refuse_phases("the reliability of pairs of nodes", "Solve one pair with --source and --sink.")
    if model.unit_vertices:
        # The units of such a block lie after its vertex, so a route that ended there would pass them by.
        split = [name for name, block in model.blocks.items() if block.is_split]
        raise InputError(
            f"pairs of nodes are not modelled with mgl or alpha over the copies of {listed(split)}",
            "Draw each unit as a block of its own, or solve one pair with --source and --sink.",
            file=model.file,
        )
    parts = Parts(model.description)
    return with_subset_causes(_Wiring(parts).network(), parts.blocks, parts.cause_groups)[0]


class _Wiring:
    """Makes the network of a diagram's parts, and checks its routes."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        # Vertices 0 and 1 are START and END.
        self.vertex = {name: i for i, name in enumerate(parts.description.nodes, 2)}
        self.link_vertex: dict[int, int] = {}  # of each failing link, by its position
        self.has_one_way_loop = False

    def arcs(self) -> Iterator[tuple[str, str, bool]]:
        """Yield each edge's tail and head, swapped if it has dir=back, and whether it is two-way."""
        for position, (tail, head, _) in enumerate(self.parts.description.edges):
            direction = self.parts.directions.get(position) if self.parts.description.directed else "both"
            yield (head, tail, False) if direction == "back" else (tail, head, direction == "both")

    def network(self) -> Network:
        """Return the network with its arcs, blocks and votes, but not yet tied to START and END."""
        parts = self.parts
        network = Network.of_size(len(self.vertex) + 2)
        if parts.description.directed and not parts.directions and not parts.link_blocks:
            self.add_plain_arcs(network)
            link_places = []
        else:
            link_places = self.add_links(network)
        node_places = ((self.vertex[node], name) for node, name in parts.node_blocks.items())
        self.place_blocks(network, chain(node_places, link_places))
        self.place_votes(network)
        self.check_voted_blocks(network)
        return network

    def add_plain_arcs(self, network: Network) -> None:
        """Add edges that all run forward and never fail. This is a faster `add_links` for the commonest diagrams."""
        vertex = self.vertex
        successors = network.successors
        predecessors = network.predecessors
        for tail_name, head_name, _ in self.parts.description.edges:
            tail = vertex[tail_name]
            head = vertex[head_name]
            successors[tail].add(head)
            predecessors[head].add(tail)

    def add_links(self, network: Network) -> list[tuple[int, str]]:
        """Add edges of any sort. Return the new vertex of each failing link, with the name of its block."""
        link_places = []
        for position, (tail_name, head_name, two_way) in enumerate(self.arcs()):
            stops = [self.vertex[tail_name], self.vertex[head_name]]
            if position in self.parts.link_blocks:
                middle = network.add_vertex()
                self.link_vertex[position] = middle
                stops.insert(1, middle)
                link_places.append((middle, self.parts.link_blocks[position]))
            for tail, head in pairwise(stops):
                network.connect(tail, head)
                if two_way:
                    network.connect(head, tail)
        return link_places

    def place_votes(self, network: Network) -> None:
        """Give each vote its k, and refuse one that has too few inputs."""
        for name, k in self.parts.votes.items():
            vertex = self.vertex[name]
            inputs = 0 if name == self.parts.source else len(network.predecessors[vertex])
            if k > inputs:
                hint = "Lower k, or add edges into it."
                if inputs == 1:
                    hint += f" If the node stands for N identical units, write copies=N, needed={k} in place of k."
                error = InputError(f"the vote needs k={k} of its inputs, but has only {inputs}", hint)
                if name in self.parts.votes_by_phase:
                    phase, _, _ = self.parts.reader.clock.phases[self.parts.votes_by_phase[name].index(k)]
                    error.message = f"in the phase {quoted(phase)}, {error.message}"
                raise self.parts.reader.locate(error, name, "k")
            if k > 1:
                network.need[vertex] = k

    def check_voted_blocks(self, network: Network) -> None:
        """Warn of vote="2oo3" on a node with three inputs, if it has a k or no failure data. It may mean only k=2."""
        nodes = self.parts.description.nodes
        for name, block in self.parts.blocks.items():
            if block.copies == 1 or name not in nodes or not setting(nodes[name], "vote"):
                continue
            looks_like_a_voter = block.unit is None or name in self.parts.votes
            counts = "vote" not in self.parts.set_aside.get(name, ())
            if counts and looks_like_a_voter and len(network.predecessors[self.vertex[name]]) == block.copies:
                text = (
                    f"vote makes {quoted(name)} a block of {block.copies} identical units; "
                    f"for a vote on its {block.copies} inputs, write only k={block.needed}"
                )
                self.parts.warn(Note(NoteKind.DOUBTFUL_DATA, text, [name]))

    def place_blocks(self, network: Network, places: Iterable[tuple[int, str]]) -> None:
        """Put each block, and the cause of its beta if it has one, on its vertex. A place is a vertex and a name.

        A block that may be on several vertices goes in `network.shared`, and any other in `network.own`.
        """
        number = {name: i for i, name in enumerate(self.parts.blocks)}
        repeated = set(self.parts.repeats.values())
        beta_groups = (group for group in self.parts.cause_groups.values() if group.kind == BETA)
        cause_of = {member: group.causes[0].name for group in beta_groups for member in group.members}
        for vertex, name in places:
            if name in repeated:
                network.shared[vertex] = (number[name],)
            else:
                network.own[vertex] = number[name]
            if name in cause_of:
                network.shared[vertex] = (*network.shared.get(vertex, ()), number[cause_of[name]])

    def check_routes(self, network: Network) -> frozenset[str]:
        """Tie the network to its terminals, and return the blocks that lie on no route between them."""
        parts = self.parts
        acyclic = network.topological_order() is not None
        if not acyclic:
            if parts.description.directed or parts.votes:
                self.check_loops()
            for vertex in range(len(network)):
                network.disconnect(vertex, vertex)  # an edge from a node to itself changes nothing
        # In a set of terminals, the first serves as the source, and must reach all the others.
        targets = parts.terminals[1:] or [parts.sink]
        tie_terminals(network, self.vertex[parts.source], *[self.vertex[name] for name in targets])
        # Without loops, if every vertex but START and END has an input and an output, then all lie on a route.
        all_useful = acyclic and all(network.predecessors[2:]) and all(network.successors[2:])
        useful = set(range(len(network))) if all_useful else network.useful()
        for group in routes.look_alikes(parts.description.nodes):
            self.check_alike(group, useful)
        if not useful:
            raise self.no_route(network)
        if len(useful) == len(network):
            return frozenset()
        used = {block for vertex in useful for block in network.blocks_at(vertex)}
        on_route = {name for i, name in enumerate(parts.blocks) if i in used}
        # Units and the causes of mgl and alpha are not yet in the network. They go with the blocks that are.
        added: dict[str, tuple[str, ...]] = {
            name: (block.unit_of,) for name, block in parts.blocks.items() if block.unit_of is not None
        }
        for cause_group in parts.cause_groups.values():
            if cause_group.kind != BETA:
                added |= {cause.name: cause.members for cause in cause_group.causes}
        unconnected = [name for name in parts.blocks if name not in on_route and name not in added]
        if unconnected:
            self.report_unconnected(unconnected)
        return frozenset(unconnected).union(name for name, drawn in added.items() if on_route.isdisjoint(drawn))

    def check_loops(self) -> None:
        """Warn of one-way loops, and refuse a vote that is inside a loop."""
        parts = self.parts
        try:
            for warning in routes.check_loops(list(self.arcs()), parts.votes, parts.source, parts.sink):
                if not parts.description.is_assembled:  # its subdiagrams have given their own warnings
                    parts.warn(warning)
                self.has_one_way_loop = True
        except InputError as error:
            if parts.description.is_assembled:
                error.hint = "A subdiagram with a vote or copies is not modelled on a loop or on two-way links."
            raise parts.reader.locate(error, error.block, "k") from None

    def report_unconnected(self, blocks: list[str]) -> None:
        route = "between the terminals" if self.parts.terminals else self.route_text()
        text = f"left out, being on no route {route}: {listed(self.parts.shown(blocks))}"
        if self.parts.description.is_topology:  # in a network of sites, dead ends are usual
            self.parts.notes.append(Note(NoteKind.OFF_ROUTE, text, blocks))
        else:
            self.parts.warn(text)

    def route_text(self) -> str:
        source, sink = self.parts.shown([self.parts.source, self.parts.sink])
        return f"from {quoted(source)} to {quoted(sink)}"

    def check_alike(self, group: list[str], useful: set[int]) -> None:
        """Warn of nodes whose names look alike, and refuse them if there is a further sign of a typing slip."""
        parts = self.parts
        blocks = [parts.blocks[parts.node_blocks[name]] for name in group if name in parts.node_blocks]
        one_is_off_route = any(self.vertex[name] not in useful for name in group)
        only_some_have_data = len({block.unit is None for block in blocks}) > 1
        if one_is_off_route or only_some_have_data:
            error = InputError(routes.alike_text(group), "Spell the name one way, or make the names clearly different.")
            raise parts.reader.locate(error, group[-1])
        parts.warn(routes.alike_text(group))

    def no_route(self, network: Network) -> InputError:
        """Return the error for a system that fails even when every block works. It says where the way stops."""
        live = set(network.live())
        reached = [name for name, vertex in self.vertex.items() if vertex in live]
        apart = [name for name in self.parts.terminals if self.vertex[name] not in live]
        if apart:
            source, *others = self.parts.shown([self.parts.source, *apart])
            return InputError(
                f"even with every link working, {quoted(source)} is not connected to {listed(others)}",
                "Add the missing links, or choose --terminals from one connected part.",
            )
        ends = [name for name in reached if not network.successors[self.vertex[name]] & live]
        stops = self.parts.shown(ends or reached)
        return InputError(
            f"there is no route {self.route_text()}",
            f"The way stops at {listed(stops)}. Add the missing edge, or check the arrows' direction.",
        )
