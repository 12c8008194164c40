"""Split a network that local rules cannot reduce into independent pieces.

If every path crosses some vertex, then what comes before it and what comes after it are in series. If the network falls
apart when START and END are taken away, then the parts are in parallel, or are the inputs of a final vote. So two
bridges, end to end or side by side, become two small cores (pieces that no rule can reduce) in place of one large one.

Pieces that hold the same repeated block are not independent, and stay together. The resulting pieces are modules: the
rest of the system depends only on whether each works, and not on which of its blocks do.

A junction is a vertex that cannot fail. An arc runs from its tail to its head. START and END are vertices 0 and 1, so
the inner vertices start at 2. `Network.shared` has the repeated blocks of each vertex, and `Network.need` the k of each
vote.
"""

from collections.abc import Iterable, Iterator, Sequence

from ...model.network import END, PERFECT, START, Network


def always_works(network: Network) -> bool:
    """Say whether END is live even when every block has failed."""
    return END in network.live(network.is_perfect)


def insert_junctions(network: Network) -> None:
    """Put a junction between two stages where each vertex of one feeds all of the next, and nothing else does.

    Every path through the two stages then crosses that junction, which may let the network be split there.
    """
    if network.topological_order() is not None:
        _join_stages(network, range(2, len(network)))
        return
    # A junction's arcs are one-way, and a core that mixes one-way and two-way links is slow to solve. So the junctions
    # are tried on a copy, and only those that every path crosses are kept.
    trial = network.copy()
    joined = _join_stages(trial, range(2, len(network)))
    _join_stages(network, [joined[end] for _, _, end in _stretches(trial) if end in joined])


def _join_stages(network: Network, vertices: Iterable[int]) -> dict[int, int]:
    """Insert a junction after the stage of each of these vertices, where the stage allows one.

    The result maps each new junction to the vertex for which it was inserted.
    """
    successors = network.successors
    predecessors = network.predecessors
    joined = {}
    for vertex in vertices:
        heads = successors[vertex]
        if len(heads) < 2:
            continue
        tails = predecessors[next(iter(heads))]
        if len(tails) < 2 or START in tails or END in heads:
            continue
        if all(successors[tail] == heads for tail in tails) and all(
            predecessors[head] == tails and head not in network.need for head in heads
        ):
            junction = network.add_vertex()
            joined[junction] = vertex
            successors[junction] = heads
            predecessors[junction] = tails
            for tail in tails:
                successors[tail] = {junction}
            for head in heads:
                predecessors[head] = {junction}
    return joined


def series_pieces(network: Network) -> list[Network]:
    """Return the independent pieces that are in series, or just the network if it does not split.

    The pieces are the stretches between the vertices that every path crosses, and those vertices themselves.
    """
    stretches = list(_stretches(network))
    if len(stretches) == 1:
        return [network]
    pieces = []
    for start, inner, end in stretches:
        if end in network.need:
            # The stretch keeps the vote, but not the vote's own blocks, which become the next piece.
            piece = network.part([*inner, end], start)
            vote = len(piece) - 1
            piece.connect(vote, END)
            piece.own[vote] = PERFECT
            piece.shared.pop(vote, None)
            pieces.append(piece)
        elif inner:
            pieces.append(network.part(inner, start, end))
        if not network.is_perfect(end):
            pieces.append(_lone_vertex(network, end))
    if not network.shared:
        return pieces
    groups = _sharing([[block for blocks in piece.shared.values() for block in blocks] for piece in pieces])
    return [_chained([pieces[i] for i in group]) for group in groups] if len(groups) > 1 else [network]


def _lone_vertex(network: Network, vertex: int) -> Network:
    """Return a network that has only this vertex's blocks between START and END."""
    inner = END + 1
    shared = {inner: network.shared[vertex]} if vertex in network.shared else {}
    return Network([{inner}, set(), {END}], [set(), {inner}, {START}], [PERFECT, PERFECT, network.own[vertex]], shared)


def _shortest_path(network: Network) -> list[int]:
    """Return the vertices of a shortest path from START to END, found breadth first."""
    came_from = {START: START}
    frontier = [START]
    for vertex in frontier:
        for head in network.successors[vertex]:
            if head not in came_from:
                came_from[head] = vertex
                frontier.append(head)
    path = [END]
    while path[-1] != START:
        path.append(came_from[path[-1]])
    path.reverse()
    return path


def _stretches(network: Network) -> Iterator[tuple[int, list[int], int]]:
    """Yield each stretch between two vertices that every path crosses, as its start, inner vertices and end.

    Such vertices all lie on any one path. Walking along it, a vertex is crossed by every path if nothing seen before
    the vertex leads past it. This takes linear time.
    """
    position = {vertex: i for i, vertex in enumerate(_shortest_path(network))}
    seen: set[int] = set()
    inner: list[int] = []
    start = START
    furthest = 0
    for vertex, index in position.items():
        if index and index == furthest:
            yield start, sorted(inner), vertex
            start = vertex
            inner = []
        elif index:
            inner.append(vertex)
        stack = [vertex]
        while stack:
            for head in network.successors[stack.pop()]:
                if head in position:
                    furthest = max(furthest, position[head])
                elif head not in seen:
                    seen.add(head)
                    inner.append(head)
                    stack.append(head)


def side_by_side(network: Network) -> tuple[int, list[Network]]:
    """Return how many pieces must work, and the pieces that meet only at START, at END or at a final vote.

    If the network does not split so, it is the only piece.
    """
    end = END
    k = 1
    # If END is fed only by a vote that has no block of its own, the pieces end at that vote, and k of them must work.
    if len(network.predecessors[END]) == 1:
        (last,) = network.predecessors[END]
        if last in network.need and network.is_perfect(last) and START not in network.predecessors[last]:
            end = last
            k = network.need[last]
    components = _components(network, {START, END, end})
    groups = _sharing([[block for v in component for block in network.shared.get(v, ())] for component in components])
    # A vote counts its inputs, so each of them must be in a piece of its own.
    if len(groups) == 1 or (k > 1 and len(groups) < len(network.predecessors[end])):
        return 1, [network]
    pieces = [network.part(sorted(v for i in group for v in components[i]), START, end) for group in groups]
    return (1, [network]) if any(map(always_works, pieces)) else (k, pieces)


def _components(network: Network, excluded: set[int]) -> list[list[int]]:
    """Return the connected parts of the network without these vertices, ignoring the direction of arcs."""
    seen = set(excluded)
    components = []
    for vertex in range(2, len(network)):
        if vertex not in seen:
            seen.add(vertex)
            component = [vertex]
            for member in component:
                for neighbours in (network.successors[member], network.predecessors[member]):
                    fresh = neighbours - seen
                    component += fresh
                    seen.update(fresh)
            components.append(component)
    return components


def _sharing(blocks_by_piece: Sequence[Iterable[int]]) -> list[list[int]]:
    """Return the indices of the pieces, in groups that are tied together by repeated blocks."""
    holders: dict[int, list[int]] = {}
    for piece, blocks in enumerate(blocks_by_piece):
        for block in blocks:
            holders.setdefault(block, []).append(piece)
    seen: set[int] = set()
    groups = []
    for first in range(len(blocks_by_piece)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for piece in group:
                tied = {other for block in blocks_by_piece[piece] for other in holders.pop(block, ())} - seen
                group += tied
                seen |= tied
            groups.append(sorted(group))
    return groups


def _chained(pieces: list[Network]) -> Network:
    """Return one network of the pieces in series, with a junction at each joint."""
    chain = Network.of_size(2)
    start = START
    # Every path crosses the joints, so reversing an arc at one adds no path. The reverse arcs are added so that a core
    # whose links are all two-way stays so, which makes it quicker to solve.
    two_way = not any(piece.need for piece in pieces) and any(piece.topological_order() is None for piece in pieces)
    for piece in pieces:
        end = END if piece is pieces[-1] else chain.add_vertex()
        number = [start, end, *(chain.add_vertex(own) for own in piece.own[2:])]
        for tail, heads in enumerate(piece.successors):
            for head in heads:
                chain.connect(number[tail], number[head])
                # The test finds an arc at the piece's START or END that now lies between inner vertices of the chain.
                if two_way and min(tail, head) <= END < min(number[tail], number[head]):
                    chain.connect(number[head], number[tail])
        chain.shared |= {number[vertex]: blocks for vertex, blocks in piece.shared.items()}
        chain.need |= {number[vertex]: k for vertex, k in piece.need.items()}
        start = end
    return chain


def without_dead_ends(network: Network) -> list[int]:
    """Return the inner vertices, less any part that hangs on one vertex: a path that went in could not come out.

    A depth-first search from END, as if reached from START, keeps the branches that reach back above their parent.
    `highest` is the least depth that a vertex's branch reaches.
    """

    def around(vertex: int) -> Iterator[int]:
        return iter(network.successors[vertex] | network.predecessors[vertex])

    depth = {START: 0, END: 1}
    highest = {END: 1}
    kept: list[int] = []
    stack = [(END, around(END), 0)]  # a vertex, its unseen neighbours, and where its branch starts in `kept`
    while stack:
        vertex, neighbours, first = stack[-1]
        neighbour = next(neighbours, None)
        if neighbour in depth:
            highest[vertex] = min(highest[vertex], depth[neighbour])
        elif neighbour is not None:
            depth[neighbour] = highest[neighbour] = depth[vertex] + 1
            stack.append((neighbour, around(neighbour), len(kept)))
            kept.append(neighbour)
        else:
            stack.pop()
            if not stack:
                break
            parent = stack[-1][0]
            highest[parent] = min(highest[parent], highest[vertex])
            if highest[vertex] >= depth[parent]:
                del kept[first:]
    return sorted(kept)
