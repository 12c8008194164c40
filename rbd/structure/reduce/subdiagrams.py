"""Take each subdiagram that shares no block with the rest as one block, before the rest is reduced.

Otherwise one loop inside a repeated subdiagram would make a whole plant a single core, which is a piece that no rule
can reduce and that must be solved whole.

The description marks the nodes of each subdiagram with a frame, which is a subgraph of the class SUBDIAGRAM. Frames are
only hints: each is checked to have one way in, one way out, and blocks of its own. The innermost are contracted to
single vertices first, so that an outer frame sees them as blocks.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...model.description import SUBDIAGRAM, Description, Subgraph
from ...model.network import END, PERFECT, START, Network
from .splitting import always_works


class _Frame(NamedTuple):
    """The vertices of one subdiagram, with its one way in and its one way out."""

    vertices: list[int]
    entry: int
    exit: int


def contracted(network: Network, description: Description, module_of: Callable[[Network], int]) -> Network:
    """Return a copy of the network in which each independent subdiagram is one vertex.

    `module_of` gives the module for a subdiagram's network. The same subdiagram, drawn several times, becomes one
    repeated block.
    """
    network = network.copy()
    levels: dict[int, list[set[int]]] = {}
    _gather(description.subgraphs, {node: v for v, node in enumerate(description.nodes, END + 1)}, levels)
    # Without repeated blocks or loops, the ordinary reduction is left to find the modules.
    if not levels or not (network.shared or network.topological_order() is None):
        return network
    # The vertices are numbered in this order: START, END, the nodes of the description, and then its failing links.
    first_link = END + 1 + len(description.nodes)
    for height in sorted(levels):
        places = Counter(block for blocks in network.shared.values() for block in blocks)
        for frames in _frames_by_shape(network, levels[height], first_link):
            held = Counter(block for frame in frames for v in frame.vertices for block in network.shared.get(v, ()))
            # The frames are independent of the rest if they hold every occurrence of each of their repeated blocks.
            is_independent = all(places[block] == count for block, count in held.items())
            piece = _piece(network, *frames[0])
            if is_independent and piece.useful() and not always_works(piece):
                module = module_of(piece)
                for frame in frames:
                    _replace(network, *frame, module, is_repeated=len(frames) > 1)
    return network


def _frames_by_shape(network: Network, candidates: list[set[int]], first_link: int) -> Iterable[list[_Frame]]:
    """Return the candidates that have one way in and one way out, in groups that are the same subdiagram.

    A candidate is the vertices of a subdiagram's nodes. The failing links between them, which are the vertices from
    `first_link` on, are added here.
    """
    taken: set[int] = set()
    alike: dict[object, list[_Frame]] = {}
    for nodes in candidates:
        links = {head for v in nodes for head in network.successors[v] if head >= first_link}
        # A vertex without arcs, such as one that an inner contraction emptied, is left out.
        inner = {v for v in nodes if network.successors[v] or network.predecessors[v]}
        inner |= {v for v in links if network.successors[v] | network.predecessors[v] <= nodes}
        entries = [v for v in inner if not network.predecessors[v] <= inner]
        exits = [v for v in inner if not network.successors[v] <= inner]
        if len(entries) == len(exits) == 1 and entries[0] not in network.need and taken.isdisjoint(inner):
            taken |= inner
            frame = _Frame(sorted(inner), entries[0], exits[0])
            alike.setdefault(_shape(_piece(network, *frame)), []).append(frame)
    return alike.values()


def _gather(
    subgraphs: Iterable[Subgraph], vertex_of: Mapping[str, int], levels: dict[int, list[set[int]]]
) -> tuple[set[int], int]:
    """File each subdiagram's vertices in `levels`, by its height: 1 if it holds no other subdiagram, and so on up.

    Return all the vertices of these subgraphs, and the greatest height among them.
    """
    everything: set[int] = set()
    highest = 0
    for subgraph in subgraphs:
        vertices, height = _gather(subgraph.subgraphs, vertex_of, levels)
        vertices.update(vertex_of[node] for node in subgraph.nodes)
        if subgraph.attributes.get("class") == SUBDIAGRAM:
            height += 1
            levels.setdefault(height, []).append(vertices)
        everything.update(vertices)
        highest = max(highest, height)
    return everything, highest


def _piece(network: Network, vertices: list[int], entry: int, exit: int) -> Network:
    """Return a frame as a network of its own, from START to END."""
    piece = network.part(vertices)
    piece.connect(START, END + 1 + vertices.index(entry))
    piece.connect(END + 1 + vertices.index(exit), END)
    return piece


def _shape(piece: Network) -> object:
    """Return a key that is equal for pieces with the same arcs, votes and blocks."""
    return tuple(
        (frozenset(piece.successors[v]), piece.own[v], piece.shared.get(v), piece.need.get(v))
        for v in range(len(piece))
    )


def _replace(network: Network, vertices: list[int], entry: int, exit: int, module: int, *, is_repeated: bool) -> None:
    """Empty a frame, and put the module at its entry, which then feeds whatever the exit fed."""
    onward = network.successors[exit].difference(vertices)
    for vertex in vertices:
        for head in [*network.successors[vertex]]:
            network.disconnect(vertex, head)
        network.own[vertex] = PERFECT
        network.shared.pop(vertex, None)
        network.need.pop(vertex, None)
    for head in onward:
        network.connect(entry, head)
    if is_repeated:
        network.shared[entry] = (module,)
    else:
        network.own[entry] = module
