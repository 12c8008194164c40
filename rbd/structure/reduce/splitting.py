"""Split a network that local rules cannot reduce into independent pieces.

If every path crosses some vertex, then what comes before it and what comes after it are in series. If the network falls
apart when START and END are taken away, then the parts are in parallel, or are the inputs of a final vote. So two
bridges, end to end or side by side, become two small cores in place of one large one.

Pieces that hold the same repeated block are not independent, and stay together. The resulting pieces are modules in the
sense of Birnbaum and Esary, Modules of coherent binary systems (1965).
"""

from collections.abc import Iterable, Iterator, Sequence

from ...model.network import END, PERFECT, START, Network


def always_works(network: Network) -> bool:
    return END in network.live(network.is_perfect)


def insert_junctions(network: Network) -> None:
    """Where each of one stage feeds all of the next, and nothing else does, lead them through a junction."""
    if network.topological_order() is not None:
        _join_stages(network, range(2, len(network)))
        return
    # A one-way junction inside a two-way core would send it to the slow sweep, so keep only those that split.
    trial = network.copy()
    joined = _join_stages(trial, range(2, len(network)))
    _join_stages(network, [joined[end] for _, _, end in _stretches(trial) if end in joined])


def _join_stages(network: Network, vertices: Iterable[int]) -> dict[int, int]:
    """Returns each new junction with the vertex whose stage it follows."""
    successors, predecessors, joined = network.successors, network.predecessors, {}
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
            joined[junction], successors[junction], predecessors[junction] = vertex, heads, tails
            for tail in tails:
                successors[tail] = {junction}
            for head in heads:
                predecessors[head] = {junction}
    return joined


def series_pieces(network: Network) -> list[Network]:
    """The stretches between the vertices that every path crosses, and those vertices themselves."""
    stretches = list(_stretches(network))
    if len(stretches) == 1:
        return [network]
    pieces = []
    for start, inner, end in stretches:
        if end in network.need:
            piece = network.part([*inner, end], start)
            vote = len(piece) - 1
            piece.connect(vote, END)
            piece.own[vote] = PERFECT
            piece.shared.pop(vote, None)
            pieces.append(piece)
        elif inner:
            pieces.append(network.part(inner, start, end))
        if not network.is_perfect(end):
            shared = {2: network.shared[end]} if end in network.shared else {}
            pieces.append(
                Network([{2}, set(), {END}], [set(), {2}, {START}], [PERFECT, PERFECT, network.own[end]], shared)
            )
    if not network.shared:
        return pieces
    groups = _sharing([[block for blocks in piece.shared.values() for block in blocks] for piece in pieces])
    return [_chained([pieces[i] for i in group]) for group in groups] if len(groups) > 1 else [network]


def _stretches(network: Network) -> Iterator[tuple[int, list[int], int]]:
    """Walk one path; a vertex on it is crossed by all if nothing seen before it leads past it. Linear time."""
    came_from, frontier = {START: START}, [START]
    for vertex in frontier:
        for head in network.successors[vertex]:
            if head not in came_from:
                came_from[head] = vertex
                frontier.append(head)
    path = [END]
    while path[-1] != START:
        path.append(came_from[path[-1]])
    position = {vertex: i for i, vertex in enumerate(reversed(path))}
    seen: set[int] = set()
    inner: list[int] = []
    start, furthest = START, 0
    for vertex, index in position.items():
        if index and index == furthest:
            yield start, sorted(inner), vertex
            start, inner = vertex, []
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
    """Pieces that meet only at the terminals, or at a final vote, and how many of them must work."""
    end, k = END, 1
    if len(network.predecessors[END]) == 1:
        (last,) = network.predecessors[END]
        if last in network.need and network.is_perfect(last) and START not in network.predecessors[last]:
            end, k = last, network.need[last]
    seen, components = {START, END, end}, []
    for vertex in range(2, len(network)):
        if vertex not in seen:
            seen.add(vertex)
            components.append(component := [vertex])
            for member in component:
                for neighbours in (network.successors[member], network.predecessors[member]):
                    fresh = neighbours - seen
                    component += fresh
                    seen.update(fresh)
    groups = _sharing([[block for v in component for block in network.shared.get(v, ())] for component in components])
    if len(groups) == 1 or (k > 1 and len(groups) < len(network.predecessors[end])):
        return 1, [network]
    pieces = [network.part(sorted(v for i in group for v in components[i]), START, end) for group in groups]
    return (1, [network]) if any(map(always_works, pieces)) else (k, pieces)


def _sharing(blocks_by_piece: Sequence[Iterable[int]]) -> list[list[int]]:
    """Group the pieces that are tied together by repeated blocks."""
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
    chain, start = Network.of_size(2), START
    # Every path crosses the joints, so a way back from one changes nothing; it keeps a two-way core two-way.
    two_way = not any(piece.need for piece in pieces) and any(piece.topological_order() is None for piece in pieces)
    for piece in pieces:
        end = END if piece is pieces[-1] else chain.add_vertex()
        number = [start, end, *(chain.add_vertex(own) for own in piece.own[2:])]
        for tail, heads in enumerate(piece.successors):
            for head in heads:
                chain.connect(number[tail], number[head])
                if two_way and min(tail, head) <= END < min(number[tail], number[head]):
                    chain.connect(number[head], number[tail])
        chain.shared |= {number[vertex]: blocks for vertex, blocks in piece.shared.items()}
        chain.need |= {number[vertex]: k for vertex, k in piece.need.items()}
        start = end
    return chain


def without_dead_ends(network: Network) -> list[int]:
    """The inner vertices, less any part that hangs on one vertex: a path that went in could not come out.

    A depth-first search from END, as if reached from START, keeps the branches that reach back above their parent.
    """

    def around(vertex: int) -> Iterator[int]:
        return iter(network.successors[vertex] | network.predecessors[vertex])

    depth, highest = {START: 0, END: 1}, {END: 1}
    kept: list[int] = []
    stack = [(END, around(END), 0)]
    while stack:
        vertex, neighbours, first = stack[-1]
        neighbour = next(neighbours, None)
        if neighbour in depth:
            highest[vertex] = min(highest[vertex], depth[neighbour])
        elif neighbour is not None:
            depth[neighbour] = highest[neighbour] = depth[vertex] + 1
            stack.append((neighbour, around(neighbour), len(kept)))
            kept.append(neighbour)
        elif stack.pop() and stack:
            parent = stack[-1][0]
            highest[parent] = min(highest[parent], highest[vertex])
            if highest[vertex] >= depth[parent]:
                del kept[first:]
    return sorted(kept)
