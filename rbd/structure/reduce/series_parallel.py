"""Series-parallel reduction: local rules applied from a work list, in near-linear time.

The rules are these, and each keeps the system's function.

- Series: a vertex that feeds only one other, which nothing else feeds, merges with it.
- Parallel: twins, which are vertices with the same inputs and outputs, merge.
- Vote: the inputs of a vote merge if they have the same feeders and feed nothing else.
- Tidying: dead ends, bypassed vertices, needless arcs and junctions (vertices that cannot fail) are removed.

A merged vertex holds a module in place of a block. Each change puts the neighbours back on the work list, so A -> (B or
C) -> D shrinks to one vertex. A vertex that holds a repeated block is never merged with another. An arc runs from its
tail to its head.

After Valdes, Tarjan and Lawler, The recognition of series parallel digraphs (1982).
"""

from collections import deque

from ...model.network import END, PERFECT, START, Network
from ..modules import Modules

_SMALL_DEGREE = 8  # a vertex with more arcs is a hub, too dear to examine at every visit


def reduce_network(network: Network, modules: Modules) -> list[int]:
    """Reduce in place, and return the inner vertices that are left."""
    reducer = _Reducer(network, modules)
    reducer.run()
    return [vertex for vertex in range(2, len(network)) if not reducer.gone[vertex]]


class _Reducer:
    def __init__(self, network: Network, modules: Modules) -> None:
        self.network, self.modules = network, modules
        self.successors, self.predecessors = network.successors, network.predecessors
        self.own, self.shared, self.need = network.own, network.shared, network.need
        self.queue = deque(range(2, len(network)))
        # The terminals and removed vertices stay marked as queued, so they are never visited.
        self.queued = [True] * len(network)
        self.gone = [False] * len(network)
        self.twins: dict[int, int] = {}  # by a hash of the inputs and outputs; a match is checked
        # Votes and hubs are dear to examine, so they wait until the cheap rules have run dry.
        self.deferred: dict[int, None] = {}

    def run(self) -> None:
        queue, queued, gone, visit = self.queue, self.queued, self.gone, self.visit
        while queue:
            while queue:
                vertex = queue.popleft()
                if not gone[vertex]:
                    queued[vertex] = False
                    visit(vertex)
            deferred, self.deferred = self.deferred, {}
            for vertex in deferred:
                if not gone[vertex] and not (vertex in self.need and self.fold_vote(vertex)):
                    self.merge_twin(vertex)

    def revisit(self, *groups: "set[int] | tuple[int, ...]") -> None:
        queued = self.queued
        for group in groups:
            for vertex in group:
                if not queued[vertex]:
                    queued[vertex] = True
                    self.queue.append(vertex)

    def remove(self, vertex: int) -> None:
        inputs, outputs = self.predecessors[vertex], self.successors[vertex]
        self.gone[vertex] = self.queued[vertex] = True
        for tail in inputs:
            self.successors[tail].discard(vertex)
        for head in outputs:
            self.predecessors[head].discard(vertex)
        self.revisit(inputs, outputs)

    def visit(self, vertex: int) -> None:
        inputs, outputs = self.predecessors[vertex], self.successors[vertex]
        ins, outs, is_vote = len(inputs), len(outputs), vertex in self.need
        if not ins or not outs or (is_vote and ins < self.need[vertex]):
            return self.remove(vertex)
        if (ins > 1 and START in inputs) or (outs > 1 and END in outputs):
            return self.drop_needless_arcs(vertex)
        if vertex not in self.shared:
            if outs == 1:
                (head,) = outputs
                if len(self.predecessors[head]) == 1 and self.merge_series(vertex, head):
                    return None
            if ins == 1:
                (tail,) = inputs
                if len(self.successors[tail]) == 1 and self.merge_series(tail, vertex):
                    return None
            if self.own[vertex] == PERFECT and not is_vote and self.dissolve_junction(vertex):
                return None
        if is_vote or ins + outs > _SMALL_DEGREE:
            self.deferred[vertex] = None
        elif not self.merge_twin(vertex) and ins * outs <= 4:
            if self.is_bypassed(vertex):
                self.remove(vertex)
            elif not inputs.isdisjoint(outputs):
                self.merge_two_way_series(vertex)
        return None

    def drop_needless_arcs(self, vertex: int) -> None:
        """What START feeds needs no other input, and what feeds END needs no other output."""
        inputs, outputs = self.predecessors[vertex], self.successors[vertex]
        tails = inputs - {START} if START in inputs else set()
        if tails and vertex in self.need:
            self.need[vertex] -= 1
            if self.need[vertex] == 1:
                del self.need[vertex]
                self.revisit(tails)
            tails = {START}
        heads = outputs - {END} if END in outputs else set()
        for tail in tails:
            self.network.disconnect(tail, vertex)
        for head in heads:
            self.network.disconnect(vertex, head)
        self.revisit(tails, heads, (vertex,))

    def merge_series(self, tail: int, head: int) -> bool:
        """`tail` feeds only `head`, and nothing else does. The one with fewer other arcs is moved."""
        if tail == START or head == END or tail in self.shared or head in self.shared or head in self.need:
            return False
        successors, predecessors = self.successors, self.predecessors
        inputs, outputs = predecessors[tail], successors[head]
        inputs.discard(head)
        outputs.discard(tail)
        if len(outputs) <= len(inputs):
            kept, dropped, moved, facing = tail, head, outputs, predecessors
            successors[tail] = outputs
        else:
            kept, dropped, moved, facing = head, tail, inputs, successors
            predecessors[head] = inputs
            if tail in self.need:
                self.need[head] = self.need[tail]
        for neighbour in moved:
            arcs = facing[neighbour]
            arcs.remove(dropped)
            arcs.add(kept)
        self.own[kept] = self.modules.series(self.own[tail], self.own[head])
        self.gone[dropped] = self.queued[dropped] = True
        self.revisit((kept,), moved)
        return True

    def merge_two_way_series(self, vertex: int) -> None:
        """Two neighbours on a chain that may be walked either way."""
        successors, predecessors = self.successors, self.predecessors
        around = successors[vertex] | predecessors[vertex]
        if len(around) != 2 or vertex in self.shared:
            return
        for other in around:
            if other in (START, END) or other in self.shared or other in self.need:
                continue
            if len(successors[other]) > 2 or len(predecessors[other]) > 2:
                continue
            beyond = (successors[other] | predecessors[other]) - {vertex}
            if len(beyond) != 1 or beyond <= around:
                continue
            (far,), (near,) = beyond, around - {other}
            arcs = []
            if other in successors[vertex]:
                arcs += [(near, vertex)] * (near in predecessors[vertex]) + [(vertex, far)] * (far in successors[other])
            if other in predecessors[vertex]:
                arcs += [(far, vertex)] * (far in predecessors[other]) + [(vertex, near)] * (near in successors[vertex])
            self.own[vertex] = self.modules.series(self.own[vertex], self.own[other])
            self.remove(other)
            self.network.disconnect(near, vertex)
            self.network.disconnect(vertex, near)
            for tail, head in arcs:
                self.network.connect(tail, head)
            self.revisit((near,))
            return

    def dissolve_junction(self, vertex: int) -> bool:
        """Join its inputs to its outputs, where that makes no more arcs and no vote counts differently."""
        inputs, outputs = self.predecessors[vertex], self.successors[vertex]
        if len(inputs) > 1 and len(outputs) > 1 and not (len(inputs) == 2 and inputs == outputs):
            return False
        if self.need:
            votes = (head for head in outputs if head in self.need)
            if any(len(inputs) > 1 or not inputs.isdisjoint(self.predecessors[vote]) for vote in votes):
                return False
        if len(inputs) + len(outputs) > _SMALL_DEGREE and self.absorb_junction(vertex):
            return True
        self.remove(vertex)
        for tail in inputs:
            for head in outputs:
                if tail != head:
                    self.network.connect(tail, head)
            if len(self.successors[tail]) <= _SMALL_DEGREE:
                self.revisit(self.successors[tail])  # some may now be bypassed
        return True

    def absorb_junction(self, vertex: int) -> bool:
        """Along a chain of junctions, moving the larger set of arcs each time would be quadratic; move the smaller."""
        inputs, outputs = self.predecessors[vertex], self.successors[vertex]
        (other,) = outputs if len(outputs) == 1 else inputs
        tails, heads = self.predecessors[other], self.successors[other]
        if other in (START, END) or not self.network.is_perfect(other) or other in self.need:
            return False
        if len(tails) + len(heads) >= len(inputs) + len(outputs) or not self.need.keys().isdisjoint(heads):
            return False
        self.remove(other)
        for tail in tails - {vertex}:
            self.network.connect(tail, vertex)
        for head in heads - {vertex}:
            self.network.connect(vertex, head)
        return True

    def merge_twin(self, vertex: int) -> bool:
        """Vertices with the same inputs and outputs are in parallel, unless a vote counts them."""
        inputs, outputs, need = self.predecessors[vertex], self.successors[vertex], self.need
        if vertex in self.shared or (need and not need.keys().isdisjoint(outputs)):
            return False
        key = hash((frozenset(inputs), frozenset(outputs)))
        twin = self.twins.setdefault(key, vertex)
        if twin == vertex:
            return False
        if (
            self.gone[twin]
            or self.predecessors[twin] != inputs
            or self.successors[twin] != outputs
            or need.get(twin) != need.get(vertex)
        ):
            self.twins[key] = vertex
            return False
        self.own[twin] = self.modules.parallel(self.own[twin], self.own[vertex])
        self.remove(vertex)
        self.revisit((twin,))
        return True

    def is_bypassed(self, vertex: int) -> bool:
        for tail in self.predecessors[vertex]:
            direct = self.successors[tail]
            for head in self.successors[vertex]:
                if head != tail and (head not in direct or head in self.need):
                    return False
        return True

    def fold_vote(self, vote: int) -> bool:
        """Inputs that hang between one set of feeders and the vote, and nowhere else, become one module."""
        inputs = sorted(self.predecessors[vote])
        if len(inputs) < self.need[vote] or START in inputs:
            return False
        feeders, need = self.predecessors[inputs[0]], self.need.get(inputs[0])
        for vertex in inputs:
            alike = self.predecessors[vertex] == feeders and self.need.get(vertex) == need
            if not alike or len(self.successors[vertex]) > 1 or vertex in self.shared:
                return False
        self.own[inputs[0]] = self.modules.vote(self.need.pop(vote), [self.own[vertex] for vertex in inputs])
        for vertex in inputs[1:]:
            self.remove(vertex)
        self.revisit((inputs[0],))
        return True
