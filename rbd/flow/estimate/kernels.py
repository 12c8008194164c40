"""The maximum flow of sampled states, by Dinic's algorithm under numba.

Each vertex v is split into an entry, the node 2v, and an exit, the node 2v + 1. The arc between them has the number 2v
and holds the vertex's capacity. Arcs come in pairs, so `arc ^ 1` is the reverse of `arc`.

A sample's failed units are then repaired one by one. Capacities only grow as that happens, so the flow found so far
stays valid and need only be augmented. This is why the shares of the loss cost little more than the flow itself.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...base.jit import compiled, inlined
from ..network import END, PERFECT, START, UNLIMITED, FlowNetwork, Levels

_SOURCE = 2 * START + 1
_SINK = 2 * END
_UNREACHED = -1


class Lists(NamedTuple):
    """Lists of integers, laid end to end. The i-th is `items[first[i]:first[i + 1]]`."""

    first: Levels
    items: Levels

    @classmethod
    def of(cls, lists: Iterable[Sequence[int] | Levels]) -> "Lists":
        """Pack the lists."""
        arrays = [np.zeros(0, np.int64), *(np.asarray(items, np.int64) for items in lists)]
        return cls(np.cumsum([len(array) for array in arrays], dtype=np.int64), np.concatenate(arrays))


class Graph(NamedTuple):
    """A network as arrays that compiled code can read."""

    head: Levels  # of each arc
    leaving: Lists  # the arcs that leave each node
    successors: Lists  # of each vertex
    elements: Lists  # the element and the supports of each vertex
    places: Lists  # the vertices on which each element stands
    levels: Lists  # of each element
    need: Levels  # how many live inputs each vertex needs
    has_votes: bool

    @classmethod
    def of(cls, network: FlowNetwork) -> "Graph":
        """Pack the network."""
        vertices = range(len(network))
        successors = [sorted(heads) for heads in network.successors]
        arcs = [(2 * vertex, 2 * vertex + 1) for vertex in vertices]
        arcs += [(2 * tail + 1, 2 * head) for tail in vertices for head in successors[tail]]
        leaving: list[list[int]] = [[] for _ in range(2 * len(network))]
        for pair, (tail, head) in enumerate(arcs):
            leaving[tail].append(2 * pair)
            leaving[head].append(2 * pair + 1)

        elements = [list(network.supports.get(vertex, ())) for vertex in vertices]
        places: list[list[int]] = [[] for _ in network.levels]
        for vertex in vertices:
            if network.element[vertex] != PERFECT:
                elements[vertex].append(network.element[vertex])
            for element in elements[vertex]:
                places[element].append(vertex)

        return cls(
            head=np.array([node for tail, head in arcs for node in (head, tail)], np.int64),
            leaving=Lists.of(leaving),
            successors=Lists.of(successors),
            elements=Lists.of(elements),
            places=Lists.of(places),
            levels=Lists.of(network.levels),
            need=np.array([network.need.get(vertex, 1) for vertex in vertices], np.int64),
            has_votes=bool(network.need),
        )


def flows_under_repair(graph: Graph, states: Levels, repairs: Lists, limit: int) -> tuple[Levels, Levels]:
    """Return the maximum flow of each sample, and the flow after each repair. No flow is taken past `limit`.

    `states` has a row for each sample, with the index of each element's level; it is used up. `repairs` lists for each
    sample the elements that go up by one level, in order.
    """
    size = len(graph.need)
    flows = np.empty(len(states), np.int64)
    repaired = np.full(len(repairs.items), limit, np.int64)
    room = np.empty(len(graph.head), np.int64)  # what each arc can still take
    depth = np.empty(2 * size, np.int64)
    queue = np.empty(2 * size, np.int64)
    cursor = np.empty(2 * size, np.int64)
    missing = np.zeros(size, np.int64)  # how many more live inputs each vertex needs

    _run_samples(graph, states, repairs, limit, (flows, repaired), (room, missing, depth, queue, cursor))
    return flows, repaired


@compiled
def _run_samples(
    graph: Graph, states: Levels, repairs: Lists, limit: int, results: tuple[Levels, ...], scratch: tuple[Levels, ...]
) -> None:
    """Fill in the results of `flows_under_repair`."""
    flows, repaired = results
    room, missing, depth, queue, cursor = scratch
    for sample in range(len(states)):
        state = states[sample]
        room[:] = 0
        room[2 * len(missing) :: 2] = UNLIMITED  # the arcs between vertices
        _open_all(graph, state, room, missing, queue)
        flow = _augment(graph, room, limit, depth, queue, cursor)
        flows[sample] = flow

        for step in range(repairs.first[sample], repairs.first[sample + 1]):
            if flow == limit:
                break
            element = repairs.items[step]
            state[element] += 1
            may_grow = graph.has_votes  # a vote that comes alive may lie far from the repair
            if graph.has_votes:
                _open_all(graph, state, room, missing, queue)
            for place in range(graph.places.first[element], graph.places.first[element + 1]):
                vertex = graph.places.items[place]
                _open(graph, state, room, missing, vertex)
                # The last search marked the source's side of a least cut. Only more room across that cut can help.
                if depth[2 * vertex] != _UNREACHED and depth[2 * vertex + 1] == _UNREACHED:
                    may_grow = True
            if may_grow:
                flow += _augment(graph, room, limit - flow, depth, queue, cursor)
            repaired[step] = flow


@inlined
def _capacity(graph: Graph, state: Levels, vertex: int) -> int:
    """Return the least level among the vertex's element and its supports."""
    capacity = UNLIMITED
    for place in range(graph.elements.first[vertex], graph.elements.first[vertex + 1]):
        element = graph.elements.items[place]
        capacity = min(capacity, graph.levels.items[graph.levels.first[element] + state[element]])
    return capacity


@inlined
def _open(graph: Graph, state: Levels, room: Levels, missing: Levels, vertex: int) -> None:
    """Give the vertex the room that its capacity leaves beside its present flow, unless it lacks live inputs."""
    if missing[vertex] <= 0:
        room[2 * vertex] = _capacity(graph, state, vertex) - room[2 * vertex + 1]


@inlined
def _open_all(graph: Graph, state: Levels, room: Levels, missing: Levels, queue: Levels) -> None:
    """Count the live inputs of the vertices if there are votes, and then give every vertex its room."""
    if graph.has_votes:
        for vertex in range(len(missing)):
            missing[vertex] = graph.need[vertex]
        missing[START] = 0
        queue[0] = START
        queued = 1
        done = 0
        while done < queued:
            tail = queue[done]
            done += 1
            for place in range(graph.successors.first[tail], graph.successors.first[tail + 1]):
                head = graph.successors.items[place]
                missing[head] -= 1
                if missing[head] == 0 and _capacity(graph, state, head) > 0:
                    queue[queued] = head
                    queued += 1
    for vertex in range(len(missing)):
        _open(graph, state, room, missing, vertex)


@inlined
def _augment(graph: Graph, room: Levels, wanted: int, depth: Levels, queue: Levels, cursor: Levels) -> int:
    """Send as much more flow as there is room for, up to `wanted`, and return the amount."""
    sent = 0
    while sent < wanted and _search(graph, room, depth, queue):
        sent += _fill_shortest_paths(graph, room, wanted - sent, depth, queue, cursor)
    return sent


@inlined
def _search(graph: Graph, room: Levels, depth: Levels, queue: Levels) -> bool:
    """Find each node's distance from the source along arcs with room, and tell whether the sink is reached."""
    depth[:] = _UNREACHED
    depth[_SOURCE] = 0
    queue[0] = _SOURCE
    queued = 1
    done = 0
    while done < queued:
        node = queue[done]
        done += 1
        if node == _SINK:
            return True
        for place in range(graph.leaving.first[node], graph.leaving.first[node + 1]):
            arc = graph.leaving.items[place]
            head = graph.head[arc]
            if room[arc] > 0 and depth[head] == _UNREACHED:
                depth[head] = depth[node] + 1
                queue[queued] = head
                queued += 1
    return False


@inlined
def _fill_shortest_paths(graph: Graph, room: Levels, wanted: int, depth: Levels, path: Levels, cursor: Levels) -> int:
    """Send flow along shortest paths until none has room or `wanted` is reached, and return the amount."""
    for node in range(len(cursor)):
        cursor[node] = graph.leaving.first[node]  # the next arc to try there
    sent = 0
    length = 0
    node = _SOURCE
    while sent < wanted:
        if node == _SINK:
            amount = wanted - sent
            for place in range(length):
                amount = min(amount, room[path[place]])
            for place in range(length):
                room[path[place]] -= amount
                room[path[place] ^ 1] += amount
            sent += amount
            length = 0
            node = _SOURCE
        elif cursor[node] < graph.leaving.first[node + 1]:
            arc = graph.leaving.items[cursor[node]]
            if room[arc] > 0 and depth[graph.head[arc]] == depth[node] + 1:
                path[length] = arc
                length += 1
                node = graph.head[arc]
            else:
                cursor[node] += 1
        elif length == 0:
            break
        else:  # a dead end: step back, and leave the arc that led here
            length -= 1
            node = graph.head[path[length] ^ 1]
            cursor[node] += 1
    return sent
