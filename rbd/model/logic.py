"""A system as a formula: gates that work if at least k of their inputs do. Upside down, it is a fault tree.

Variables are numbered first, then gates, each after its inputs. A gate may be the input of many.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from .network import END, PERFECT, START, Network

ALWAYS, NEVER = -1, -2


class Logic:
    def __init__(self, variables: int) -> None:
        self.variables, self.root = variables, ALWAYS
        self.inputs: list[tuple[int, ...]] = [()] * variables
        self.need: list[int] = [0] * variables
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}

    def __len__(self) -> int:
        return len(self.need)

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """The gate's number; or something simpler that does the same. Equal gates get one number."""
        if min(inputs, default=0) < 0:
            k, inputs = k - inputs.count(ALWAYS), [node for node in inputs if node >= 0]
        if not 0 < k <= len(inputs):
            return NEVER if k > 0 else ALWAYS
        if k in (1, len(inputs)):
            inputs = list(dict.fromkeys(inputs))
            k = min(k, len(inputs))
        if len(inputs) == 1:
            return inputs[0]
        number = self._numbers.setdefault((k, tuple(sorted(inputs))), len(self.need))
        if number == len(self.need):
            self.inputs.append(tuple(inputs))
            self.need.append(k)
        return number

    def all_of(self, inputs: Sequence[int]) -> int:
        return self.at_least(len(inputs), inputs)

    def joined(self, kind: str, inputs: Sequence[int]) -> int:
        return self.at_least(len(inputs) if kind == "all" else 1, inputs)

    def kind(self, node: int) -> str:
        k = self.need[node]
        return "variable" if not k else "any" if k == 1 else "all" if k == len(self.inputs[node]) else "vote"

    def uses(self) -> list[int]:
        """For each node, how often it is an input of a gate under the root; the root counts once."""
        uses = [0] * len(self)
        if self.root >= 0:
            uses[self.root] = 1
        for gate in range(self.root, self.variables - 1, -1):
            if uses[gate]:
                for node in self.inputs[gate]:
                    uses[node] += 1
        return uses

    def gates(self, uses: Sequence[int] | None = None) -> list[int]:
        """Those under the root, each after its inputs."""
        uses = uses or self.uses()
        return [gate for gate in range(self.variables, self.root + 1) if uses[gate]]

    def flattened(self) -> "Logic":
        """A gate that is used only inside another of its kind becomes part of that one."""
        uses, flat, new = self.uses(), Logic(self.variables), list(range(len(self)))
        kinds, gates = [*map(self.kind, range(len(self)))], self.gates(uses)
        inner = {n for gate in gates for n in self.inputs[gate] if uses[n] == 1 and kinds[n] == kinds[gate] != "vote"}
        for gate in (gate for gate in gates if gate not in inner):
            inputs, waiting = [], list(self.inputs[gate][::-1])
            while waiting:
                if (node := waiting.pop()) in inner:
                    waiting += self.inputs[node][::-1]
                else:
                    inputs.append(new[node])
            new[gate] = flat.at_least(len(inputs) if kinds[gate] == "all" else self.need[gate], inputs)
        flat.root = self.root if self.root < 0 else new[self.root]
        return flat


def logic_of(network: Network, variables: int) -> Logic:
    """Of a network without loops: a vertex is live if its blocks work and enough of its inputs are live.

    What all of a vertex's inputs depend on is taken out of them, up to the last vertex that every path to it crosses
    (its dominator). That gives back the nest of series and parallel groups which the author had in mind.
    """
    logic, order = Logic(variables), network.topological_order()
    assert order is not None
    dominator, depth, step = {START: START}, {START: 0}, {START: ALWAYS}  # a step leads on from the dominator
    chains: dict[tuple[int, int], int] = {}

    def common(a: int, b: int) -> int:
        while a != b and START not in (a, b):
            a, b = (dominator[a], b) if depth[a] >= depth[b] else (a, dominator[b])
        return a if a == b else START

    def chain(vertex: int, origin: int) -> int:
        """Live, given that `origin` is."""
        way = []
        while vertex != origin and (vertex, origin) not in chains:
            way.append(vertex)
            vertex = dominator[vertex]
        live = chains.get((vertex, origin), ALWAYS)
        for vertex in reversed(way):
            live = chains[vertex, origin] = logic.all_of([live, step[vertex]])
        return live

    for vertex in order:
        if tails := sorted(tail for tail in network.predecessors[vertex] if tail in step):
            origin = dominator[vertex] = reduce(common, tails)
            depth[vertex] = depth[origin] + 1
            fed = logic.at_least(network.need.get(vertex, 1), [chain(tail, origin) for tail in tails])
            step[vertex] = logic.all_of([fed, *network.blocks_at(vertex)])
    logic.root = chain(END, START) if END in step else NEVER
    return logic.flattened()


def network_of(logic: Logic) -> Network:
    """A network that works when the formula does. Its blocks are the variables."""
    network, uses = Network.of_size(2), logic.uses()
    vertices: dict[int, int] = {}

    def fed_by(tails: Sequence[int], k: int = 1) -> int:
        vertex = network.add_vertex()
        for tail in tails:  # an input that a vote counts twice needs a second way in
            network.connect(fed_by([tail]) if tail in network.predecessors[vertex] else tail, vertex)
        if k > 1:
            network.need[vertex] = k
        return vertex

    def holding(vertex: int, blocks: Sequence[int]) -> int:
        network.own[vertex] = next((block for block in blocks if uses[block] == 1), PERFECT)
        if others := tuple(block for block in blocks if block != network.own[vertex]):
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
    """A formula with its names. A gate that needs all its inputs to work is, for failures, an OR."""

    logic: Logic
    events: list[str]  # the block that each variable stands for
    titles: Mapping[int, tuple[str, str]]  # the name and the label of some gates

    def substituted(self, events: list[str], formula: Callable[[Logic, str], int]) -> "FaultTree":
        """The tree over other events. `formula` builds what each old one becomes."""
        logic, uses = Logic(len(events)), self.logic.uses()
        new = [formula(logic, name) if count else ALWAYS for name, count in zip(self.events, uses)]
        new += [ALWAYS] * (len(self.logic) - len(new))
        for gate in self.logic.gates(uses):
            new[gate] = logic.at_least(self.logic.need[gate], [new[node] for node in self.logic.inputs[gate]])
        logic.root = self.logic.root if self.logic.root < 0 else new[self.logic.root]
        titles = {new[gate]: title for gate, title in self.titles.items() if new[gate] >= len(events)}
        return FaultTree(logic, events, titles)
