"""Wire a description's parts into a network, check its routes, and make it a model."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise

from ...base.errors import InputError, blaming, listed, quoted
from ...base.runtime import collector_paused
from ..description import Description, check_size
from ..model import Model
from ..network import Network, tie_terminals
from ..notes import Note, NoteKind, on_reading
from ..recipe import Recipe
from . import routes
from .parts import Parts


def build_model(description: Description) -> Model:
    with blaming(description.file), collector_paused():
        check_size(len(description.nodes), len(description.edges))
        parts = Parts(description)
        wiring = _Wiring(parts)
        network = wiring.network()
        unconnected = wiring.check_routes(network)
    return Model(
        description=parts.description,
        source=parts.source,
        sink=parts.sink,
        clock=parts.reader.clock,
        time=parts.time,
        blocks=parts.blocks,
        node_blocks=parts.node_blocks,
        link_blocks=parts.link_blocks,
        common_causes=parts.common_causes,
        votes=parts.votes,
        directions=parts.directions,
        network=network,
        has_one_way_loop=wiring.has_one_way_loop,
        unconnected=unconnected,
        terminals=parts.terminals,
        crews=parts.crews,
        parameters=parts.reader.parameters,
        subdiagrams=parts.subdiagrams,
        set_aside=parts.set_aside,
        recipe=Recipe(replace(description, default_settings=[])),
        notes=on_reading(parts.notes),
        warnings=tuple(parts.reader.warnings),
    )


def untied_network(model: Model) -> Network:
    """With every arc, and no terminals. Its blocks are numbered as the model's are."""
    return _Wiring(Parts(model.description)).network()


class _Wiring:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.vertex = {name: i for i, name in enumerate(parts.description.nodes, 2)}
        self.has_one_way_loop = False

    def arcs(self) -> Iterator[tuple[str, str, bool]]:
        for position, (tail, head, _) in enumerate(self.parts.description.edges):
            direction = self.parts.directions.get(position) if self.parts.description.directed else "both"
            yield (head, tail, False) if direction == "back" else (tail, head, direction == "both")

    def network(self) -> Network:
        vertex = self.vertex
        network = Network.of_size(len(vertex) + 2)
        successors, predecessors = network.successors, network.predecessors
        links: list[tuple[int, str]] = []
        if self.parts.description.directed and not self.parts.directions and not self.parts.link_blocks:
            for tail_name, head_name, _ in self.parts.description.edges:
                tail, head = vertex[tail_name], vertex[head_name]
                successors[tail].add(head)
                predecessors[head].add(tail)
        else:
            for position, (tail_name, head_name, two_way) in enumerate(self.arcs()):
                stops = [vertex[tail_name], vertex[head_name]]
                if position in self.parts.link_blocks:
                    stops.insert(1, network.add_vertex())
                    links.append((stops[1], self.parts.link_blocks[position]))
                for tail, head in pairwise(stops):
                    network.connect(tail, head)
                    if two_way:
                        network.connect(head, tail)
        self.place_blocks(
            network, chain(((vertex[node], name) for node, name in self.parts.node_blocks.items()), links)
        )
        for name, k in self.parts.votes.items():
            inputs = 0 if name == self.parts.source else len(predecessors[vertex[name]])
            if k > inputs:
                error = InputError(
                    f"the vote needs k={k} of its inputs, but has only {inputs}", "Lower k, or add edges into it."
                )
                raise self.parts.reader.locate(error, name, "k")
            if k > 1:
                network.need[vertex[name]] = k
        return network

    def place_blocks(self, network: Network, places: Iterable[tuple[int, str]]) -> None:
        number = {name: i for i, name in enumerate(self.parts.blocks)}
        repeated = set(self.parts.repeats.values())
        for vertex, name in places:
            if name in repeated:
                network.shared[vertex] = (number[name],)
            else:
                network.own[vertex] = number[name]
            if self.parts.common_causes and (group := self.parts.blocks[name].ccf) is not None:
                network.shared[vertex] = (*network.shared.get(vertex, ()), number[self.parts.common_causes[group]])

    def check_routes(self, network: Network) -> frozenset[str]:
        """Tie the network to its terminals, and return the blocks that lie on no route between them."""
        source, sink = self.vertex[self.parts.source], self.vertex[self.parts.sink]
        acyclic = network.topological_order() is not None
        if not acyclic and (self.parts.description.directed or self.parts.votes):
            try:
                for warning in routes.check_loops([*self.arcs()], self.parts.votes, self.parts.source, self.parts.sink):
                    if not self.parts.description.is_assembled:
                        self.parts.warn(warning)
                    self.has_one_way_loop = True
            except InputError as error:
                if self.parts.description.is_assembled:
                    error.hint = "A subdiagram with a vote or copies is not modelled on a loop or on two-way links."
                raise self.parts.reader.locate(error, error.block, "k") from None
        if not acyclic:
            for vertex in range(len(network)):
                network.disconnect(vertex, vertex)
        tie_terminals(network, source, *([self.vertex[name] for name in self.parts.terminals[1:]] or [sink]))
        alike = routes.look_alikes(self.parts.description.nodes)
        whole = acyclic and all(network.predecessors[2:]) and all(network.successors[2:])
        useful = set(range(len(network))) if whole else network.useful()
        for group in alike:
            self.check_alike(group, useful)
        if not useful:
            raise self.no_route(network)
        if len(useful) == len(network):
            return frozenset()
        used = {block for vertex in useful for block in network.blocks_at(vertex)}
        unconnected = [name for i, name in enumerate(self.parts.blocks) if i not in used]
        if unconnected:
            route = "between the terminals" if self.parts.terminals else self.route_text()
            text = f"left out, being on no route {route}: {listed(self.parts.shown(unconnected))}"
            if self.parts.description.is_topology:  # in a network of sites, spurs are no slip
                self.parts.notes.append(Note(NoteKind.OFF_ROUTE, text, unconnected))
            else:
                self.parts.warn(text)
        return frozenset(unconnected)

    def route_text(self) -> str:
        source, sink = self.parts.shown([self.parts.source, self.parts.sink])
        return f"from {quoted(source)} to {quoted(sink)}"

    def check_alike(self, group: list[str], useful: set[int]) -> None:
        """Names that look alike are a slip unless each is on a route and all have data, or none."""
        blocks = [self.parts.blocks[self.parts.node_blocks[name]] for name in group if name in self.parts.node_blocks]
        if any(self.vertex[name] not in useful for name in group) or len({b.unit is None for b in blocks}) > 1:
            error = InputError(routes.alike_text(group), "Spell the name one way, or make the names clearly different.")
            raise self.parts.reader.locate(error, group[-1])
        self.parts.warn(routes.alike_text(group))

    def no_route(self, network: Network) -> InputError:
        live = set(network.live())
        reached = [name for name, vertex in self.vertex.items() if vertex in live]
        if apart := [name for name in self.parts.terminals if self.vertex[name] not in live]:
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
