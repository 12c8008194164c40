"""Make the phases of a mission from a diagram's parts, and check that each phase can succeed.

The network of the whole diagram has every place, and each vote at its largest. That of a phase is a copy with the same
vertices, in which an absent place has lost its arcs and a bypassed one its blocks.

A *place* is a node, known by its name, or an edge, known by its position. A *split* block has its units as vertices of
their own, which end in a vote.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ...base.errors import InputError, listed, quoted
from .. import vocabulary
from ..common_causes.wiring import with_subset_causes
from ..network import END, PERFECT, Network
from ..notes import Note, NoteKind, caution
from ..phases.phase import Phase
from .by_phase import needed_by_phase
from .parts import Parts


class Layout(NamedTuple):
    """Where the places of a diagram are in its network."""

    drawn: Network  # tied to its terminals, with split blocks whole
    vertex: Mapping[str | int, int]  # of each node and failing link
    arcs: list[tuple[str, str, bool]]  # each edge's tail and head, and whether it is two-way
    unconnected: frozenset[str]  # the blocks that lie on no route even when everything is present


class MissionWiring:
    """The networks of a mission. Making an instance does all the work."""

    def __init__(self, parts: Parts, layout: Layout) -> None:
        self.parts = parts
        self.layout = layout
        if not (parts.description.is_part or parts.subdiagrams):  # the phases of the whole may yet prove nominal
            self._refuse_dependence()
        self._check_bypasses()
        self.needed = self._varying_needs()
        # A split block gets a vote of its own if any phase can spare one of its units.
        at_least = {name: parts.blocks[name]._replace(needed=min(needs)) for name, needs in self.needed.items()}
        self.network, self.unit_vertices = with_subset_causes(
            layout.drawn, parts.blocks | at_least, parts.cause_groups, has_terminals=len(parts.terminals) > 2
        )
        self._set_unit_votes(self.network, {name: max(needs) for name, needs in self.needed.items()})
        self.on_route = layout.drawn.useful()
        self.phases = tuple(map(self._phase, range(len(parts.reader.clock.phases))))
        self.unconnected = frozenset.intersection(*(phase.unused for phase in self.phases))
        if not parts.description.is_part:  # the whole model is checked once it is assembled
            self._check_unused()
            self._note_bypassed_alternatives()
        if not parts.description.is_assembled:  # its own models have given the note
            self._note_bypassed_votes()

    def _refuse_dependence(self) -> None:
        for name, block in self.parts.blocks.items():
            if block.spare:
                error = InputError(
                    "an unlike spare (backs_up) is not modelled for a mission in phases",
                    "Draw it in parallel with a duty_cycle by phase, or use copies with standby=cold.",
                )
                raise self.parts.at_block(error, name, "backs_up")
            if block.load:
                error = InputError(
                    "a shared load (load_exponent) is not modelled for a mission in phases",
                    "Remove load_exponent; a rate by phase can stand for the heavier load.",
                )
                raise self.parts.at_block(error, name, "load_exponent")

    def _varying_needs(self) -> dict[str, tuple[int, ...]]:
        """Return the `needed` in each phase, for the blocks in which it varies."""
        found = {}
        for name, block in self.parts.blocks.items():
            is_written = block.unit_of is None and not block.is_common_cause
            if is_written and vocabulary.is_by_phase("needed", block.attributes.get("needed")):
                needs = needed_by_phase(block.attributes, self.parts.reader.clock)
                if len(set(needs)) > 1:
                    found[name] = needs
        return found

    def _block_at(self, place: str | int) -> str | None:
        return self.parts.link_blocks.get(place) if isinstance(place, int) else self.parts.node_blocks.get(place)

    def _check_bypasses(self) -> None:
        """Refuse needed_in where there is no block to bypass, since its author must have meant something else."""
        if self.parts.description.is_assembled:  # a subdiagram's node hands its needed_in to all that is inside
            return
        for place in self.parts.needed_in:
            if self._block_at(place) is not None:
                continue
            hint = "Write only_in if it is absent in the other phases, or give needed_in to a block."
            if place in self.parts.votes:
                hint = 'Give k by phase, as in k="launch: 2, else: 1", or give needed_in to the blocks.'
            error = InputError("needed_in bypasses a block, but nothing here can fail", hint)
            raise self.parts.reader.locate(error, place, "needed_in")

    def _set_unit_votes(self, network: Network, needed: Mapping[str, int]) -> None:
        """Give the vote of each split block its `needed`, at every place of the block."""
        names = list(self.parts.blocks)
        for vertex, added in self.unit_vertices.items():
            name = names[self.layout.drawn.blocks_at(vertex)[0]]
            if name in needed:
                _set_need(network, added[-1], needed[name])

    def _phase(self, index: int) -> Phase:
        parts = self.parts
        name, start, end = parts.reader.clock.phases[index]
        absent = frozenset(place for place, phases in parts.only_in.items() if name not in phases)
        not_needed = (place for place, phases in parts.needed_in.items() if name not in phases)
        bypassed = frozenset(place for place in not_needed if place not in absent and self._block_at(place) is not None)
        votes = parts.votes | {vote: ks[index] for vote, ks in parts.votes_by_phase.items()}
        needed = {block: needs[index] for block, needs in self.needed.items()}

        drawn = self._adapted(self.layout.drawn, {}, votes, bypassed, absent)
        network = drawn
        if self.network is not self.layout.drawn:
            network = self._adapted(self.network, self.unit_vertices, votes, bypassed, absent)
            self._set_unit_votes(network, needed)
        if not parts.description.is_part:
            self._check_route(name, drawn, votes, absent)
        return Phase(name, start, end, network, needed, votes, bypassed, absent, drawn, self._unused(network))

    def _adapted(
        self,
        whole: Network,
        unit_vertices: Mapping[int, tuple[int, ...]],
        votes: Mapping[str, int],
        bypassed: frozenset[str | int],
        absent: frozenset[str | int],
    ) -> Network:
        """Return a copy of a network of the whole diagram, with the votes, bypasses and absences of one phase."""
        network = whole.copy()
        vertex_of = self.layout.vertex
        for vote, k in votes.items():
            _set_need(network, vertex_of[vote], k)
        for place in bypassed:
            for vertex in (vertex_of[place], *unit_vertices.get(vertex_of[place], ())):
                network.own[vertex] = PERFECT
                network.shared.pop(vertex, None)
        for place in absent & vertex_of.keys():
            for vertex in (vertex_of[place], *unit_vertices.get(vertex_of[place], ())):
                _isolate(network, vertex)
        for tail, head in self._lost_arcs(absent):
            # The arcs out of a split block leave from the vote on its units.
            way_out = unit_vertices[tail][-1] if tail in unit_vertices else tail
            network.disconnect(way_out, head)
        return network

    def _lost_arcs(self, absent: frozenset[str | int]) -> set[tuple[int, int]]:
        """Return the arcs of the absent edges that never fail, except any that a parallel edge still provides."""
        vertex_of = self.layout.vertex
        lost: set[tuple[int, int]] = set()
        kept: set[tuple[int, int]] = set()
        for position, (tail, head, two_way) in enumerate(self.layout.arcs):
            if position in vertex_of:  # a failing link has a vertex, and arcs of its own
                continue
            arcs = lost if position in absent else kept
            arcs.add((vertex_of[tail], vertex_of[head]))
            if two_way:
                arcs.add((vertex_of[head], vertex_of[tail]))
        return lost - kept

    def _unused(self, network: Network) -> frozenset[str]:
        blocks = self.parts.blocks
        numbers = {block for vertex in network.useful() for block in network.blocks_at(vertex)}
        used = {name for number, name in enumerate(blocks) if number in numbers}
        used |= {blocks[name].unit_of or name for name in used}
        return frozenset(blocks.keys() - used)

    def _check_route(
        self, phase: str, network: Network, votes: Mapping[str, int], absent: frozenset[str | int]
    ) -> None:
        """Refuse a phase that has a vote with too few inputs, or that fails even when every block works."""
        parts = self.parts
        live = set(network.live())
        for vote, k in votes.items():
            vertex = self.layout.vertex[vote]
            inputs = len(network.predecessors[vertex] & live)
            # A vote that has no inputs at all is on a branch that is absent as a whole.
            if 0 < inputs < k and vertex in self.on_route:
                error = InputError(
                    f"in the phase {quoted(phase)}, the vote needs k={k} of its inputs, but has only {inputs}",
                    f'Give k by phase, as in k="{phase}: {inputs}, else: {k}", or give the vote an only_in too.',
                )
                raise parts.reader.locate(error, vote, "k")
        if END in live:
            return
        source, sink = parts.shown([parts.source, parts.sink])
        route = "that connects the terminals" if parts.terminals else f"from {quoted(source)} to {quoted(sink)}"
        in_the_way = [place for place in parts.only_in if place in absent and self._is_reached(place, live)]
        error = InputError(
            f"the phase {quoted(phase)} has no route {route}",
            f"The way stops at what is absent in it: {', '.join(map(self._place_text, in_the_way[:5]))}. "
            "Add the phase to only_in, or write needed_in for a block that is bypassed in the other phases.",
        )
        error.line = parts.reader.line(in_the_way[0], "only_in") if in_the_way else parts.reader.line(None, "phases")
        raise error

    def _is_reached(self, place: str | int, live: set[int]) -> bool:
        """Tell whether something that is live would feed an absent place."""
        vertex_of = self.layout.vertex
        if place in vertex_of:
            return not live.isdisjoint(self.layout.drawn.predecessors[vertex_of[place]])
        tail, head, two_way = self.layout.arcs[int(place)]
        return vertex_of[tail] in live or (two_way and vertex_of[head] in live)

    def _place_text(self, place: str | int) -> str:
        if isinstance(place, str):
            return quoted(self.parts.shown([place])[0])
        tail, head = self.parts.shown(self.parts.description.edges[place][:2])
        return f"the edge from {quoted(tail)} to {quoted(head)}"

    def _check_unused(self) -> None:
        """Refuse a block that is drawn on a route, but that no phase uses."""
        parts = self.parts
        drawn = {*parts.node_blocks.values(), *parts.link_blocks.values()}
        unused = [name for name in parts.blocks if name in drawn and name in self.unconnected - self.layout.unconnected]
        if not unused:
            return
        if parts.description.directed and not parts.description.is_assembled:
            error = InputError(
                "no phase uses it: in each it is bypassed, absent, or cut off by something that is absent",
                "Check needed_in and only_in, on it and along its route.",
            )
            raise parts.at_block(error, unused[0])
        # In a two-way network dead ends are usual, and a subdiagram may be made for more phases than it is used in.
        text = f"left out, since no phase uses them: {listed(parts.shown(unused))}"
        parts.warn(Note(NoteKind.OFF_ROUTE, text, unused))

    def _note_bypassed_votes(self) -> None:
        """Point out that needed_in on a vote bypasses only the voter's own failures, and not its k."""
        votes = [
            vote
            for vote in self.parts.votes
            if any(vote in phase.bypassed and phase.votes[vote] > 1 for phase in self.phases)
        ]
        if votes:
            text = (
                f"where {listed(self.parts.shown(votes))} is bypassed it cannot fail, but its k still applies; "
                "give k by phase if fewer inputs are needed then"
            )
            self.parts.notes.append(caution(text, votes, NoteKind.READING))

    def _note_bypassed_alternatives(self) -> None:
        """Point out a bypassed block that stands beside others, since its author may have meant it to be absent."""
        found: dict[str, str] = {}  # the first such phase, by block
        for phase in self.phases:
            for place in self.parts.needed_in:
                if place in phase.bypassed and _stands_in_for_others(phase.drawn_network, self.layout.vertex[place]):
                    found.setdefault(str(self._block_at(place)), phase.name)
        for phase_name in dict.fromkeys(found.values()):
            blocks = [block for block, first in found.items() if first == phase_name]
            text = (
                f"a bypassed block counts as working, so in the phase {quoted(phase_name)} "
                f"{listed(self.parts.shown(blocks))} can stand in for the blocks in parallel; "
                "only_in makes a block absent instead"
            )
            self.parts.notes.append(caution(text, blocks, NoteKind.READING))


def _stands_in_for_others(network: Network, vertex: int) -> bool:
    """Tell whether a vertex has an input and an output in common with one that can fail."""
    beside = {other for tail in network.predecessors[vertex] for other in network.successors[tail]}
    for other in beside:
        if network.is_perfect(other):
            continue
        inputs = network.predecessors[other] & network.predecessors[vertex]
        outputs = network.successors[other] & network.successors[vertex]
        # Two neighbours in a two-way chain have one vertex in common, as both an input and an output.
        if outputs and len(inputs | outputs) > 1:
            return True
    return False


def _set_need(network: Network, vertex: int, k: int) -> None:
    if k > 1:
        network.need[vertex] = k
    else:
        network.need.pop(vertex, None)


def _isolate(network: Network, vertex: int) -> None:
    """Take away a vertex's arcs, and any vote that it holds."""
    for head in list(network.successors[vertex]):
        network.disconnect(vertex, head)
    for tail in list(network.predecessors[vertex]):
        network.disconnect(tail, vertex)
    network.need.pop(vertex, None)
