"""A system as a Boolean formula, made of gates that each work if at least k of their inputs do.

A series is a gate that needs all its inputs, and a parallel group is a gate that needs one. Read for failure instead of
success, the same formula is a fault tree, in which they are an OR and an AND.

The nodes of a formula are numbers. The variables come first, and then the gates, each after its inputs. A gate may be
an input of many others. For a in series with b and c in parallel:

    logic = Logic(3)
    logic.root = logic.all_of([0, logic.at_least(1, [1, 2])])

`logic_of` and `network_of` convert between a formula and a network.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from .network import END, PERFECT, START, Network

# These two nodes are the constants: one always works, and the other never does.
ALWAYS = -1
NEVER = -2


def in_lowest_terms(k: int, inputs: Sequence[int]) -> tuple[int, tuple[int, ...]]:
    """Return the k and the inputs of an equal gate that has no constants and no needless repeats.

    Where no gate is needed, the result has one input: the constant or the node that the gate equals.
    """
    if inputs and min(inputs) < 0:  # the negative nodes are the constants ALWAYS and NEVER
        k -= inputs.count(ALWAYS)
        inputs = [node for node in inputs if node >= 0]
    count = len(inputs)
    if not 0 < k <= count:
        return 1, (NEVER if k > 0 else ALWAYS,)
    # Repeating an input changes nothing in an "any" or an "all" gate.
    if len(set(inputs)) < count and k in (1, count):
        inputs = list(dict.fromkeys(inputs))
        k = min(k, len(inputs))
    return k, tuple(inputs)


class Logic:
    """A formula that is built gate by gate. The system works if the node `root` does."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.root = ALWAYS
        self.inputs: list[tuple[int, ...]] = [()] * variables  # by node
        self.need: list[int] = [0] * variables  # the k of each node, which is 0 for a variable
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}  # each gate, by its k and its sorted inputs

    def __len__(self) -> int:
        return len(self.need)

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """Return a node that works if at least k of the inputs do.

        That is a constant or one of the inputs where no gate is needed. Equal gates get the same number.
        """
        k, inputs = in_lowest_terms(k, inputs)
        if len(inputs) == 1:
            return inputs[0]
        number = self._numbers.setdefault((k, tuple(sorted(inputs))), len(self.need))
        if number == len(self.need):  # the gate is new
            self.inputs.append(inputs)
            self.need.append(k)
        return number

    def all_of(self, inputs: Sequence[int]) -> int:
        """Return a node that works if all the inputs do."""
        return self.at_least(len(inputs), inputs)

    def joined(self, kind: str, inputs: Sequence[int]) -> int:
        """Return a node that needs all the inputs if `kind` is "all", and otherwise any one of them."""
        return self.at_least(len(inputs) if kind == "all" else 1, inputs)

    def kind(self, node: int) -> str:
        """Return "variable", "any", "all" or "vote"."""
        k = self.need[node]
        if not k:
            return "variable"
        if k == 1:
            return "any"
        return "all" if k == len(self.inputs[node]) else "vote"

    def uses(self) -> list[int]:
        """Return, for each node, how often it is an input of a gate that the root depends on. The root counts once."""
        uses = [0] * len(self)
        if self.root >= 0:
            uses[self.root] = 1
        for gate in range(self.root, self.variables - 1, -1):
            if uses[gate]:
                for node in self.inputs[gate]:
                    uses[node] += 1
        return uses

    def gates(self, uses: Sequence[int] | None = None) -> list[int]:
        """Return the gates that the root depends on, itself included, each after its inputs."""
        uses = uses or self.uses()
        return [gate for gate in range(self.variables, self.root + 1) if uses[gate]]

    def flattened(self) -> "Logic":
        """Return the formula with all(a, all(b, c)) made into all(a, b, c), and likewise for "any".

        An inner gate is merged into the outer one only if nothing else uses it.
        """
        uses = self.uses()
        gates = self.gates(uses)
        kinds = {gate: self.kind(gate) for gate in gates}
        merged = {
            node
            for gate in gates
            for node in self.inputs[gate]
            if uses[node] == 1 and kinds.get(node) == kinds[gate] != "vote"
        }
        if not merged and self.variables + len(gates) == len(self):
            return self
        flat = Logic(self.variables)
        new_number = list(range(len(self)))
        for gate in gates:
            if gate in merged:
                continue
            inputs = []
            waiting = list(reversed(self.inputs[gate]))  # a stack, which gives the inputs back in their order
            while waiting:
                node = waiting.pop()
                if node in merged:
                    waiting += reversed(self.inputs[node])
                else:
                    inputs.append(new_number[node])
            new_number[gate] = flat.at_least(len(inputs) if kinds[gate] == "all" else self.need[gate], inputs)
        flat.root = self.root if self.root < 0 else new_number[self.root]
        return flat


def logic_of(network: Network, variables: int) -> Logic:
    """Return the formula of a network without loops. Its variables are the network's blocks.

    A vertex is live if its blocks work and enough of its inputs are live. Written out directly, that would turn a
    followed by b and c in parallel into any(all(a, b), all(a, c)). So each vertex is described relative to its
    dominator, the last vertex that every path to it crosses. That gives all(a, any(b, c)), which is the nest of series
    and parallel groups that the author had in mind.
    """
    logic = Logic(variables)
    order = network.topological_order()
    assert order is not None
    dominator = {START: START}
    depth = {START: 0}  # in the tree of dominators
    step: dict[int, list[int]] = {START: []}  # what must work for the vertex to be live, given that its dominator is
    chains: dict[tuple[int, int], int] = {}  # the results of `live_given`, at vertices where the ways part

    def common_dominator(a: int, b: int) -> int:
        while a != b and START not in (a, b):
            if depth[a] >= depth[b]:
                a = dominator[a]
            else:
                b = dominator[b]
        return a if a == b else START

    def live_given(vertex: int, origin: int) -> int:
        """Return the formula for "the vertex is live, given that `origin` is". The origin dominates the vertex."""
        way = []
        while vertex != origin and (vertex, origin) not in chains:
            way.append(vertex)
            vertex = dominator[vertex]
        needed = [] if vertex == origin else [chains[vertex, origin]]
        for vertex in reversed(way):
            needed += step[vertex]
            if len(network.successors[vertex]) > 1:  # other ways may share the chain up to here
                chains[vertex, origin] = logic.all_of(needed)
                needed = [chains[vertex, origin]]
        return needed[0] if len(needed) == 1 else logic.all_of(needed)

    for vertex in order:
        tails = [tail for tail in network.predecessors[vertex] if tail in step]  # those that START reaches
        if not tails:
            continue
        k = network.need.get(vertex, 1)
        if len(tails) == k == 1:
            origin = tails[0]
            step[vertex] = [*network.blocks_at(vertex)]
        else:
            tails.sort()
            origin = reduce(common_dominator, tails)
            fed = logic.at_least(k, [live_given(tail, origin) for tail in tails])
            step[vertex] = [fed, *network.blocks_at(vertex)]
        dominator[vertex] = origin
        depth[vertex] = depth[origin] + 1
    logic.root = live_given(END, START) if END in step else NEVER
    return logic.flattened()


def network_of(logic: Logic) -> Network:
    """Return a network that works exactly when the formula does. Its blocks are the variables.

    Each gate becomes a vertex that is live when the gate works. The root must be a gate.
    """
    network = Network.of_size(2)
    uses = logic.uses()
    vertices: dict[int, int] = {}  # by gate

    def fed_by(tails: Sequence[int], k: int = 1) -> int:
        """Add and return a vertex that needs k of the tails to be live."""
        vertex = network.add_vertex()
        for tail in tails:  # an input that a vote counts twice needs a second way in
            network.connect(fed_by([tail]) if tail in network.predecessors[vertex] else tail, vertex)
        if k > 1:
            network.need[vertex] = k
        return vertex

    def holding(vertex: int, blocks: Sequence[int]) -> int:
        """Put the blocks on the vertex, and return the vertex.

        The first block that is used nowhere else goes in `network.own`, and all the others go in `network.shared`.
        """
        network.own[vertex] = next((block for block in blocks if uses[block] == 1), PERFECT)
        others = tuple(block for block in blocks if block != network.own[vertex])
        if others:
            network.shared[vertex] = others
        return vertex

    for gate in logic.gates(uses):
        blocks = [node for node in logic.inputs[gate] if node < logic.variables]
        inner = [node for node in logic.inputs[gate] if node >= logic.variables]
        tails = [vertices[node] for node in inner]
        if logic.kind(gate) != "all":
            vertices[gate] = fed_by(tails + [holding(fed_by([START]), [block]) for block in blocks], logic.need[gate])
        elif len(inner) == 1 and uses[inner[0]] == 1 and network.is_perfect(tails[0]):
            vertices[gate] = holding(tails[0], blocks)  # a block and the junction before it are one vertex
        else:
            vertices[gate] = holding(fed_by(tails or [START], len(tails)), blocks)
    network.connect(vertices[logic.root], END)
    return network


class FaultTree(NamedTuple):
    """A formula with the names of its events and gates. A gate that needs all its inputs is an OR of failures."""

    logic: Logic
    events: list[str]  # the block that each variable stands for
    titles: Mapping[int, tuple[str, str]]  # the name and the label of some gates

    def substituted(self, events: list[str], formula: Callable[[Logic, str], int]) -> "FaultTree":
        """Return the same tree over other events.

        `formula` is given the new logic and the name of an old event, and returns the node that replaces that event.
        """
        logic = Logic(len(events))
        uses = self.logic.uses()
        # `new` has the new node for each old one. Those that are not used keep ALWAYS, as a placeholder.
        new = [formula(logic, name) if count else ALWAYS for name, count in zip(self.events, uses)]
        new += [ALWAYS] * (len(self.logic) - len(new))
        for gate in self.logic.gates(uses):
            new[gate] = logic.at_least(self.logic.need[gate], [new[node] for node in self.logic.inputs[gate]])
        logic.root = self.logic.root if self.logic.root < 0 else new[self.logic.root]
        # A gate that has become a constant or a single event loses its title.
        titles = {new[gate]: title for gate, title in self.titles.items() if new[gate] >= len(events)}
        return FaultTree(logic, events, titles)
