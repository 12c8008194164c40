"""Series-parallel reduction: local rules applied from a work list, in near-linear time.

The rules are these, and each keeps the system's function.

- Series: a vertex that feeds only one other, which nothing else feeds, merges with it.
- Parallel: twins, which are vertices with the same inputs and outputs, merge.
- Vote: the inputs of a vote merge if they have the same feeders and feed nothing else.
- Tidying: dead ends, bypassed vertices, needless arcs and junctions (vertices that cannot fail) are removed.

A merged vertex holds a module, which is an independent group of blocks, in place of a block. Each change puts the
neighbours back on the work list, so A -> (B or C) -> D shrinks to one vertex. A vertex that holds a repeated block, one
that stands at other vertices too, is never merged with another. An arc runs from its tail to its head.

The names follow `Network`: `own` has each vertex's block or module, or PERFECT if it has none; `shared` has its
repeated blocks; and `need` has the k of each vote. START and END are vertices 0 and 1.

After Valdes, Tarjan and Lawler, The recognition of series parallel digraphs (1982).
"""

from collections import deque

from ...model.network import END, PERFECT, START, Network
from ..modules import Modules

_SMALL_DEGREE = 8  # a vertex with more arcs is a hub, too dear to examine at every visit


def reduce_network(network: Network, modules: Modules) -> list[int]:
    """Reduce the network in place, adding to `modules`, and return the inner vertices that are left."""
    reducer = _Reducer(network, modules)
    reducer.run()
    return [vertex for vertex in range(2, len(network)) if not reducer.gone[vertex]]


class _Reducer:
    """One reduction in progress. A rule that returns a bool says whether it changed the network."""

    def __init__(self, network: Network, modules: Modules) -> None:
        self.network = network
        self.modules = modules
        self.successors = network.successors
        self.predecessors = network.predecessors
        self.own = network.own
        self.shared = network.shared
        self.need = network.need
        self.queue = deque(range(2, len(network)))
        # START, END and removed vertices stay marked as queued, so they are never visited.
        self.queued = [True] * len(network)
        self.gone = [False] * len(network)
        # This has a vertex for each hash of inputs and outputs. An entry can be out of date, so a match is checked.
        self.twins: dict[int, int] = {}
        # Votes and hubs are dear to examine, so they wait until the cheap rules have run dry.
        self.deferred: dict[int, None] = {}

    def run(self) -> None:
        """Apply the rules until none applies."""
        queue = self.queue
        queued = self.queued
        gone = self.gone
        visit = self.visit
        while queue:
            while queue:
                vertex = queue.popleft()
                if not gone[vertex]:
                    queued[vertex] = False
                    visit(vertex)
            deferred = self.deferred
            self.deferred = {}
            for vertex in deferred:
                if not gone[vertex] and not (vertex in self.need and self.fold_vote(vertex)):
                    self.merge_twin(vertex)

    def revisit(self, *groups: "set[int] | tuple[int, ...]") -> None:
        """Put these vertices on the work list, unless they are on it already."""
        queued = self.queued
        for group in groups:
            for vertex in group:
                if not queued[vertex]:
                    queued[vertex] = True
                    self.queue.append(vertex)

    def remove(self, vertex: int) -> None:
        """Take a vertex and its arcs out of the network, and revisit its neighbours."""
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
        self.gone[vertex] = self.queued[vertex] = True
        for tail in inputs:
            self.successors[tail].discard(vertex)
        for head in outputs:
            self.predecessors[head].discard(vertex)
        self.revisit(inputs, outputs)

    def visit(self, vertex: int) -> None:
        """Apply the first rule that fits this vertex, trying the cheapest first."""
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
        ins = len(inputs)
        outs = len(outputs)
        is_vote = vertex in self.need
        # A vertex that can never be live, or that feeds nothing, does not matter.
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
        """Drop the other inputs of a vertex that START feeds, and the other outputs of one that feeds END.

        A vote that START feeds keeps its other inputs. It loses the arc from START, and needs one input fewer.
        """
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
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
        """Merge two vertices, given that `tail` feeds only `head` and that nothing else does.

        The vertex with more other arcs is kept, so that fewer arcs have to be moved.
        """
        if tail == START or head == END or tail in self.shared or head in self.shared or head in self.need:
            return False
        successors = self.successors
        predecessors = self.predecessors
        inputs = predecessors[tail]
        outputs = successors[head]
        inputs.discard(head)
        outputs.discard(tail)
        if len(outputs) <= len(inputs):
            kept = tail
            dropped = head
            moved = outputs
            facing = predecessors  # the sets in which the moved neighbours name the dropped vertex
            successors[tail] = outputs
        else:
            kept = head
            dropped = tail
            moved = inputs
            facing = successors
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
        """Merge a vertex with its neighbour on a chain that may be walked either way.

        The chain is near - vertex - other - far. The merged vertex keeps only the directions that ran through both.
        """
        successors = self.successors
        predecessors = self.predecessors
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
            (far,) = beyond
            (near,) = around - {other}
            arcs = []
            if other in successors[vertex]:
                if near in predecessors[vertex]:
                    arcs.append((near, vertex))
                if far in successors[other]:
                    arcs.append((vertex, far))
            if other in predecessors[vertex]:
                if far in predecessors[other]:
                    arcs.append((far, vertex))
                if near in successors[vertex]:
                    arcs.append((vertex, near))
            self.own[vertex] = self.modules.series(self.own[vertex], self.own[other])
            self.remove(other)
            self.network.disconnect(near, vertex)
            self.network.disconnect(vertex, near)
            for tail, head in arcs:
                self.network.connect(tail, head)
            self.revisit((near,))
            return

    def dissolve_junction(self, vertex: int) -> bool:
        """Join a junction's inputs straight to its outputs, if that adds no arcs and changes no vote's count."""
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
        # With several inputs and several outputs, joining could add arcs. A junction on a two-way chain is an
        # exception.
        if len(inputs) > 1 and len(outputs) > 1 and not (len(inputs) == 2 and inputs == outputs):
            return False
        if self.need:
            # A vote counts the junction once, so it must get exactly one new input in exchange.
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
        """Let a junction with many arcs absorb its only output, or its only input, if that is a junction with fewer.

        Along a chain of junctions, moving the larger set of arcs each time would take quadratic time.
        """
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
        (other,) = outputs if len(outputs) == 1 else inputs
        tails = self.predecessors[other]
        heads = self.successors[other]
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
        """Merge a vertex in parallel with one that has the same inputs and outputs, unless a vote counts them."""
        inputs = self.predecessors[vertex]
        outputs = self.successors[vertex]
        need = self.need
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
        """Say whether every input of the vertex feeds all its outputs directly, so that it never matters.

        A vote counts the vertex as an input of its own, so a direct arc to a vote does not bypass the vertex.
        """
        for tail in self.predecessors[vertex]:
            direct = self.successors[tail]
            for head in self.successors[vertex]:
                if head != tail and (head not in direct or head in self.need):
                    return False
        return True

    def fold_vote(self, vote: int) -> bool:
        """Merge a vote's inputs into one vote module, if they all have the same feeders and feed nothing else."""
        inputs = sorted(self.predecessors[vote])
        if len(inputs) < self.need[vote] or START in inputs:
            return False
        feeders = self.predecessors[inputs[0]]
        need = self.need.get(inputs[0])
        for vertex in inputs:
            alike = self.predecessors[vertex] == feeders and self.need.get(vertex) == need
            if not alike or len(self.successors[vertex]) > 1 or vertex in self.shared:
                return False
        self.own[inputs[0]] = self.modules.vote(self.need.pop(vote), [self.own[vertex] for vertex in inputs])
        for vertex in inputs[1:]:
            self.remove(vertex)
        self.revisit((inputs[0],))
        return True
