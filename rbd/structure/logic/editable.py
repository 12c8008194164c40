"""A formula whose gates can be changed in place, so that a rewrite costs only as much as it changes.

A `Logic` can only grow, so changing one gate means copying all the others. Here a gate keeps its number when its inputs
change, and each node knows the gates that use it. A gate may therefore have a lower number than its inputs.

A change leaves a correct formula, but an untidy one. A gate that turns out to equal another node becomes an *alias*: a
gate with that node as its only input. `tidy` then leads its users past it, and drops whatever nothing uses.
"""

from collections import defaultdict
from collections.abc import Sequence

from ...model.logic import Logic, in_lowest_terms

ALIAS = "alias"


class EditableLogic:
    """A copy of a formula whose root is a gate. `inputs`, `need` and `kinds` have an entry for each gate."""

    def __init__(self, logic: Logic) -> None:
        self.variables = logic.variables
        self.root = logic.root
        self.inputs: dict[int, tuple[int, ...]] = {}
        self.need: dict[int, int] = {}
        self.kinds: dict[int, str] = {}  # as `Logic.kind` gives them, or ALIAS
        self.users: defaultdict[int, set[int]] = defaultdict(set)
        self.uses: defaultdict[int, int] = defaultdict(int)  # a vote may use one node twice
        self.uses[self.root] = 1
        self._next_number = len(logic)
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}  # each tidy gate, by its k and its sorted inputs
        self._untidy: dict[int, None] = {}  # a set that keeps its order
        self._perhaps_unused: list[int] = []
        for gate in logic.gates():
            self._connect(gate, logic.need[gate], logic.inputs[gate])
            self._numbers[self._key(gate)] = gate

    def size(self) -> int:
        """Return the number of inputs of all the gates together."""
        return sum(map(len, self.inputs.values()))

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """Return a node that works if at least k of the inputs do, as `Logic.at_least` does."""
        k, inputs = in_lowest_terms(k, inputs)
        if len(inputs) == 1:
            return inputs[0]
        gate = self._numbers.setdefault((k, tuple(sorted(inputs))), self._next_number)
        if gate == self._next_number:
            self._next_number += 1
            self._connect(gate, k, inputs)
            self._perhaps_unused.append(gate)
        return gate

    def joined(self, kind: str, inputs: Sequence[int]) -> int:
        """Return a node that needs all the inputs if `kind` is "all", and otherwise any one of them."""
        return self.at_least(len(inputs) if kind == "all" else 1, inputs)

    def change(self, gate: int, k: int, inputs: Sequence[int]) -> None:
        """Make the gate need k of these inputs, in place of those that it had."""
        self._disconnect(gate)
        self._connect(gate, k, inputs)
        self._untidy[gate] = None

    def behind_aliases(self, node: int) -> int:
        """Return the node that an alias stands for. Any other node is returned as it is."""
        while self.kinds.get(node) == ALIAS:
            node = self.inputs[node][0]
        return node

    def tidy(self) -> None:
        """Remove constants, aliases, equal gates and unused gates, and flatten nests of one kind."""
        while True:
            while self._untidy:
                gates = self._untidy
                self._untidy = {}
                for gate in gates:
                    self._tidy_gate(gate)
            self._drop_unused()
            if not self._flatten():
                return

    def finished(self) -> Logic:
        """Return the formula as a `Logic`, in which each gate comes after its inputs again."""
        logic = Logic(self.variables)
        new: dict[int, int] = {}
        waiting = [self.root] if self.root in self.inputs else []
        while waiting:
            gate = waiting[-1]
            missing = [node for node in self.inputs[gate] if node >= self.variables and node not in new]
            if missing:
                waiting += reversed(missing)
                continue
            waiting.pop()
            if gate not in new:
                new[gate] = logic.at_least(self.need[gate], [new.get(node, node) for node in self.inputs[gate]])
        logic.root = new.get(self.root, self.root)
        return logic

    def _key(self, gate: int) -> tuple[int, tuple[int, ...]]:
        return self.need[gate], tuple(sorted(self.inputs[gate]))

    def _connect(self, gate: int, k: int, inputs: Sequence[int]) -> None:
        self.inputs[gate] = tuple(inputs)
        self.need[gate] = k
        if k == 1:
            self.kinds[gate] = "any" if len(inputs) > 1 else ALIAS
        else:
            self.kinds[gate] = "all" if k == len(inputs) else "vote"
        for node in inputs:
            self.uses[node] += 1
            self.users[node].add(gate)

    def _disconnect(self, gate: int) -> None:
        key = self._key(gate)
        if self._numbers.get(key) == gate:
            del self._numbers[key]
        for node in self.inputs[gate]:
            self.uses[node] -= 1
            self.users[node].discard(gate)
        self._perhaps_unused += self.inputs[gate]

    def _tidy_gate(self, gate: int) -> None:
        """Put a gate in its lowest terms. If that makes it an alias, its users become untidy in their turn."""
        inputs = [self.behind_aliases(node) if self.kinds.get(node) == ALIAS else node for node in self.inputs[gate]]
        k, lowest = in_lowest_terms(self.need[gate], inputs)
        if lowest != self.inputs[gate]:
            self._disconnect(gate)
            self._connect(gate, k, lowest)
        if len(lowest) > 1:
            equal = self._numbers.setdefault(self._key(gate), gate)
            if equal == gate:
                return
            self._disconnect(gate)
            self._connect(gate, 1, [equal])
        self._untidy.update(dict.fromkeys(self.users[gate]))

    def _drop_unused(self) -> None:
        self.uses[self.root] -= 1
        self._perhaps_unused.append(self.root)
        self.root = self.behind_aliases(self.root)
        self.uses[self.root] += 1
        while self._perhaps_unused:
            gate = self._perhaps_unused.pop()
            if not self.uses[gate] and gate in self.inputs:
                self._disconnect(gate)
                del self.inputs[gate], self.need[gate], self.kinds[gate]

    def _flatten(self) -> bool:
        """Do as `Logic.flattened` does, and say whether any gate changed."""
        kinds = self.kinds
        outer = {
            gate: user
            for gate, kind in kinds.items()
            if self.uses[gate] == 1
            for user in self.users[gate]
            if kinds[user] == kind != "vote"
        }
        for gate in dict.fromkeys(outer.values()):
            if gate in outer:
                continue
            inputs = []
            waiting = list(reversed(self.inputs[gate]))  # a stack, which gives the inputs back in their order
            while waiting:
                node = waiting.pop()
                if node in outer:
                    waiting += reversed(self.inputs[node])
                else:
                    inputs.append(node)
            self.change(gate, len(inputs) if kinds[gate] == "all" else 1, inputs)
        return bool(outer)
