"""Take each subdiagram that shares no block with the rest as one block, before the rest is reduced.

Otherwise one ring inside a repeated subdiagram would make a whole plant a single core with loops.

The description marks the nodes of each subdiagram with a frame. Frames are only hints: each is checked to have one way
in, one way out, and blocks of its own. The innermost are contracted first, so that an outer frame sees them as blocks.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from ...model.description import SUBDIAGRAM, Description, Subgraph
from ...model.network import END, PERFECT, START, Network
from .splitting import always_works


def contracted(network: Network, description: Description, module_of: Callable[[Network], int]) -> Network:
    """A copy. The same subdiagram, drawn several times, becomes one repeated block."""
    network, levels = network.copy(), dict[int, list[set[int]]]()
    _gather(description.subgraphs, {node: v for v, node in enumerate(description.nodes, END + 1)}, levels)
    if not levels or not (network.shared or network.topological_order() is None):
        return network
    first_link = END + 1 + len(description.nodes)
    for height in sorted(levels):
        places = Counter(block for blocks in network.shared.values() for block in blocks)
        taken: set[int] = set()
        alike: dict[object, list[tuple[list[int], int, int]]] = {}
        for nodes in levels[height]:
            links = {head for v in nodes for head in network.successors[v] if head >= first_link}
            inner = {v for v in nodes if network.successors[v] or network.predecessors[v]}
            inner |= {v for v in links if network.successors[v] | network.predecessors[v] <= nodes}
            entries = [v for v in inner if not network.predecessors[v] <= inner]
            exits = [v for v in inner if not network.successors[v] <= inner]
            if len(entries) == len(exits) == 1 and entries[0] not in network.need and taken.isdisjoint(inner):
                taken |= inner
                frame = sorted(inner), entries[0], exits[0]
                alike.setdefault(_shape(_piece(network, *frame)), []).append(frame)
        for frames in alike.values():
            own = Counter(block for vertices, *_ in frames for v in vertices for block in network.shared.get(v, ()))
            piece, is_apart = _piece(network, *frames[0]), all(places[block] == count for block, count in own.items())
            if is_apart and piece.useful() and not always_works(piece):
                module = module_of(piece)
                for frame in frames:
                    _replace(network, *frame, module, is_repeated=len(frames) > 1)
    return network


def _gather(
    subgraphs: Iterable[Subgraph], vertex_of: Mapping[str, int], levels: dict[int, list[set[int]]]
) -> tuple[set[int], int]:
    """It files each frame's vertices by its height, and returns all the vertices, and the greatest height."""
    everything, highest = set[int](), 0
    for subgraph in subgraphs:
        vertices, height = _gather(subgraph.subgraphs, vertex_of, levels)
        vertices.update(vertex_of[node] for node in subgraph.nodes)
        if subgraph.attributes.get("class") == SUBDIAGRAM:
            levels.setdefault(height := height + 1, []).append(vertices)
        everything.update(vertices)
        highest = max(highest, height)
    return everything, highest


def _piece(network: Network, vertices: list[int], entry: int, exit: int) -> Network:
    piece = network.part(vertices)
    piece.connect(START, END + 1 + vertices.index(entry))
    piece.connect(END + 1 + vertices.index(exit), END)
    return piece


def _shape(piece: Network) -> object:
    return tuple(
        (frozenset(piece.successors[v]), piece.own[v], piece.shared.get(v), piece.need.get(v))
        for v in range(len(piece))
    )


def _replace(network: Network, vertices: list[int], entry: int, exit: int, module: int, *, is_repeated: bool) -> None:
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
