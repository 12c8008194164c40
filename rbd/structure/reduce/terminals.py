"""Split a two-way network whose terminals must all be connected to each other.

A biconnected piece is a largest part of the network that no single vertex's failure can cut in two. Such pieces meet
only at single vertices, so they are independent, and those that lie between terminals are in series. For example, two
loops that touch at one vertex, with a terminal on each, are two pieces.

A vertex that joins two pieces on the way between terminals must work, and is a terminal of both.
"""

from ...model.network import END, PERFECT, START, Network, tie_terminals


def terminal_pieces(network: Network) -> tuple[list[int], list[Network]]:
    """Return the blocks that must work, and the pieces in series with them, each with its own `terminals`.

    The network's terminals must have been tied to START and END by `tie_terminals`.
    """
    import networkx as nx

    (vote,) = network.predecessors[END]
    terminals = network.successors[START] | network.predecessors[vote]
    # The graph leaves out START, END and the vote, which only tie the terminals together.
    graph = nx.Graph(
        (a, b) for a, heads in enumerate(network.successors) for b in heads if a > END and vote not in (a, b)
    )
    pieces = [*nx.biconnected_components(graph)]
    holders: dict[int, set[int]] = {}  # the pieces that each vertex is in
    for number, piece in enumerate(pieces):
        for vertex in piece:
            holders.setdefault(vertex, set()).add(number)

    def needed(piece: set[int]) -> set[int]:
        """Return the vertices that a piece must connect: its terminals, and its joints with other pieces."""
        return {vertex for vertex in piece if vertex in terminals or len(holders[vertex]) > 1}

    waiting = list(range(len(pieces)))
    for number in waiting:  # drop the pieces that lead to no terminal, from the outside in
        if len(needed(pieces[number])) < 2:
            for vertex in pieces[number]:
                holders[vertex].remove(number)
                if len(holders[vertex]) == 1:
                    waiting += holders[vertex]
            pieces[number] = set()
    if network.shared:  # repeated blocks tie the pieces together
        return [], [_piece(network, set().union(*pieces), terminals, keeps_blocks=True)]
    musts = [network.own[vertex] for vertex in sorted(set().union(*map(needed, pieces)))]
    # A piece of two vertices is one link that cannot fail, and both its ends are in `musts` already.
    return musts, [_piece(network, piece, needed(piece), keeps_blocks=False) for piece in pieces if len(piece) > 2]


def _piece(network: Network, vertices: set[int], terminals: set[int], *, keeps_blocks: bool) -> Network:
    """Return the two-way network of some vertices. Without `keeps_blocks`, its terminals cannot fail."""
    kept = sorted(vertices)
    piece = network.part(kept)
    for head in [*piece.successors[START]]:
        piece.disconnect(START, head)
    for tail, heads in enumerate(piece.successors):
        for head in heads:
            piece.connect(head, tail)
    piece.terminals = frozenset(number for number, vertex in enumerate(kept, 2) if vertex in terminals)
    if not keeps_blocks:
        for terminal in piece.terminals:
            piece.own[terminal] = PERFECT
    return piece


def as_vote(piece: Network) -> Network:
    """Return an ordinary network, from START to END, that works when the piece's terminals are all connected."""
    network = piece.copy()
    tie_terminals(network, *sorted(piece.terminals))
    return network
