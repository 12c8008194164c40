"""Join the structures of a mission's phases into one formula, over as few variables as it can.

Equal modules of different phases become one node. A module whose parts are used nowhere else, in any phase, goes to the
forest of `lives.py`, and is a single variable from then on. So do parts that are in series wherever they stand, or in
parallel wherever they stand. What is left is the part of the system that really differs from phase to phase.

A variable of the formula is a `Test`. It is read at the end of whichever phase requires it.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ...base.errors import LimitError
from ...base.runtime import memory_allowed, more_memory
from ...model.logic import ALWAYS, NEVER, Logic, logic_of
from ..core_gates import LogicCore, PathCore, SweptCore
from ..gates import PARALLEL, SERIES, DecisionGate, Gate, Vote
from ..logic.simplify import simplified
from ..modules import Modules
from ..paths.minimal_paths import members
from ..tree import Structure
from .lives import Copies, Forest

# Each round of gathering passes over the whole formula, and finds one more layer of modules. Stopping early leaves a
# larger formula with the same meaning.
_ROUNDS = 20
_BYTES_PER_NODE = 4_000  # a node of a core's diagram becomes two gates, and Python holds several copies of the formula


class Test(NamedTuple):
    """The event that at least `needed` of the `units` of a block or a module of the forest work."""

    life: int  # the number in the forest
    units: int = 1
    needed: int = 1


class Formula(NamedTuple):
    """What each phase requires, as nodes of one `Logic` that must all work."""

    logic: Logic
    tests: list[Test]  # by variable
    required: list[list[int]]  # by phase
    swept: list[int]  # lives in the order in which sweeps decided them, which suits a network

    def gates(self) -> list[int]:
        """Return the gates that some phase depends on, each after its inputs."""
        return [node for node in under(self.logic, *self.required) if node >= self.logic.variables]

    def users(self) -> dict[int, tuple[int, ...]]:
        """Return the gates that each variable feeds. Phase j counts as the gate -1 - j, which needs all its inputs."""
        users: dict[int, list[int]] = {}
        inputs = [(-1 - phase, nodes) for phase, nodes in enumerate(self.required)]
        for user, nodes in [*inputs, *((gate, self.logic.inputs[gate]) for gate in self.gates())]:
            for node in nodes:
                if node < self.logic.variables:
                    users.setdefault(node, []).append(user)
        return {variable: tuple(found) for variable, found in users.items()}


def under(logic: Logic, *tops: Iterable[int]) -> list[int]:
    """Return these nodes and all that they depend on, in order. Constants are left out."""
    seen = {node for nodes in tops for node in nodes if node >= 0}
    waiting = list(seen)
    for node in waiting:  # the list grows as it is walked
        fresh = set(logic.inputs[node]) - seen
        seen |= fresh
        waiting += fresh
    return sorted(seen)


def conjuncts(logic: Logic, nodes: Iterable[int]) -> list[int]:
    """Return the nodes with each gate that needs all its inputs replaced by them, at any depth."""
    waiting = list(nodes)
    seen = {ALWAYS}
    found = []
    for node in waiting:  # the list grows as it is walked
        if node in seen:
            continue
        seen.add(node)
        if logic.kind(node) == "all":
            waiting += logic.inputs[node]
        else:
            found.append(node)
    return found


def joined_formula(
    structures: Sequence[Structure], copies: Mapping[str, int], needed: Sequence[Mapping[str, int]], forest: Forest
) -> Formula:
    """Return the formula of a mission, and put its unchanging modules in the forest.

    `structures` and `needed` have an entry for each phase. `copies` and `needed` name the blocks with several units.
    """
    nodes = _Nodes(forest)
    roots = []
    for structure, needed_now in zip(structures, needed):
        blocks = [nodes.block(name, copies.get(name, 1), needed_now.get(name, 1)) for name in structure.blocks]
        roots.append([structure.fold(blocks, nodes.module)] if blocks else [])
    formula = nodes.formula(roots)
    for _ in range(_ROUNDS):
        gathered = _gathered(formula, forest)
        if gathered is None:
            break
        formula = gathered
    return formula


class _Nodes:
    """The distinct blocks and modules of all the phases, each after its parts."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.rows = {name: row for row, name in enumerate(forest.blocks)}
        self.numbers: dict[Hashable, int] = {}
        self.made: list[Test | tuple[Gate, list[int]]] = []

    def _number(self, key: Hashable, node: Test | tuple[Gate, list[int]]) -> int:
        number = self.numbers.setdefault(key, len(self.made))
        if number == len(self.made):
            self.made.append(node)
        return number

    def block(self, name: str, copies: int, needed: int) -> int:
        test = Test(self.rows[name], copies, needed)
        return self._number(test, test)

    def module(self, gate: Gate, parts: list[int]) -> int:
        if isinstance(gate, Vote):
            return self._number((gate.k, frozenset(parts)), (gate, parts))
        return self._number((gate, frozenset(parts) if gate in (SERIES, PARALLEL) else tuple(parts)), (gate, parts))

    def _tests(self, roots: list[list[int]]) -> dict[int, Test]:
        """Put the unchanging modules in the forest, and return the test for each node that is left as a variable."""
        uses = Counter({root for nodes in roots for root in nodes})
        uses.update(part for node in self.made if not isinstance(node, Test) for part in node[1])
        tests_of_block = Counter(node.life for node in self.made if isinstance(node, Test))
        copies_gate = cache(Copies)  # equal gates are evaluated together
        tests: dict[int, Test] = {}
        for number, node in enumerate(self.made):
            if isinstance(node, Test):
                if node.units > 1 and tests_of_block[node.life] == 1:
                    tests[number] = Test(self.forest.add(copies_gate(node.units, node.needed), [node.life]))
                else:
                    tests[number] = node
                continue
            gate, parts = node
            if all(uses[part] == 1 and part in tests and tests[part].units == 1 for part in parts):
                tests[number] = Test(self.forest.add(gate, [tests.pop(part).life for part in parts]))
        return tests

    def formula(self, roots: list[list[int]]) -> Formula:
        """Return the formula in which each phase requires its root, if it has one."""
        tests = self._tests(roots)
        logic = Logic(len(tests))
        new = {number: variable for variable, number in enumerate(tests)}
        swept: list[int] = []
        for number, node in enumerate(self.made):
            # A module that is not among the tests has either gone into a larger one, with its parts, or changes.
            if isinstance(node, Test) or number in new or node[1][0] not in new:
                continue
            gate, parts = node
            inputs = [new[part] for part in parts]
            new[number] = _written_out(logic, gate, inputs)
            if isinstance(gate, SweptCore) and not _is_formula(gate):
                for variable in gate.reduced.variables:
                    swept += under(logic, [inputs[variable]])
        variables = list(tests.values())
        required = [conjuncts(logic, [new[root] for root in nodes]) for nodes in roots]
        return Formula(logic, variables, required, [variables[node].life for node in swept if node < len(variables)])


def _is_formula(core: SweptCore) -> bool:
    """Say whether a core is better read as gates, which show its common causes and votes, than as its diagram."""
    network = core.network
    return bool(network.shared or network.need) and not network.terminals and network.topological_order() is not None


def _written_out(logic: Logic, gate: Gate, inputs: list[int]) -> int:
    """Return a node of `logic` that works when the gate does."""
    if isinstance(gate, Vote):
        return logic.at_least(gate.k, inputs)
    if not isinstance(gate, DecisionGate):
        return logic.at_least(len(inputs) if gate is SERIES else 1, inputs)
    if isinstance(gate, PathCore):
        # A part on every path, such as a common cause, is taken out in front.
        paths = [set(members(path)) for path in gate.paths]
        common = set.intersection(*paths)
        routes = [logic.all_of([inputs[part] for part in sorted(path - common)]) for path in paths]
        return logic.all_of([*(inputs[part] for part in sorted(common)), logic.at_least(1, routes)])
    if isinstance(gate, LogicCore):
        return _copied(gate.logic, logic, inputs)
    if isinstance(gate, SweptCore) and _is_formula(gate):
        return _copied(simplified(logic_of(gate.network, len(inputs))), logic, inputs)
    diagram = gate.reduced
    if diagram.size * _BYTES_PER_NODE > memory_allowed():
        raise LimitError(
            f"a network of {len(inputs):,} parts that changes by phase is past the memory budget",
            f"{more_memory()}, or use 'rbd simulate'.",
        )
    nodes = [NEVER, ALWAYS]
    for _, variable, level in diagram.levels:
        for low, high in zip(diagram.low[level].tolist(), diagram.high[level].tolist()):
            # No failure mends a system, so what works without the variable works with it too.
            nodes.append(logic.at_least(1, [logic.all_of([inputs[variable], nodes[high]]), nodes[low]]))
    return nodes[diagram.root]


def _copied(source: Logic, logic: Logic, inputs: list[int]) -> int:
    """Copy a formula into `logic` with these nodes for its variables, and return its root there."""
    new = {ALWAYS: ALWAYS} | dict(enumerate(inputs))
    for gate in source.gates():
        new[gate] = logic.at_least(source.need[gate], [new[node] for node in source.inputs[gate]])
    return new[source.root]


def _gathered(formula: Formula, forest: Forest) -> Formula | None:
    """Return the formula with one variable for each set of variables that is a module, or None if no set is."""
    logic = formula.logic
    twins: dict[tuple[int, ...], list[int]] = {}
    for variable, users in formula.users().items():
        if formula.tests[variable].units == 1 and len(set(users)) == len(users):
            twins.setdefault(users, []).append(variable)
    vote_gate: Callable[[int, int], Gate] = Modules(0).vote_gate
    tests = list(formula.tests)
    new = {variable: variable for variable in range(logic.variables)}
    merged: dict[int, int] = {}  # the new life of each that has gone into a module
    for users, variables in twins.items():
        kinds = {"all" if user < 0 else logic.kind(user) for user in users}
        if len(variables) == 1 or len(kinds) > 1:
            continue
        if kinds != {"vote"}:
            gate: Gate = SERIES if kinds == {"all"} else PARALLEL
        elif len(users) == 1 and len(logic.inputs[users[0]]) == len(variables):
            gate = vote_gate(logic.need[users[0]], len(variables))
        else:
            continue
        # The first variable now stands for the module, and so does each of the others: any gate over equal inputs
        # comes to the same as one of them.
        lives = [tests[variable].life for variable in variables]
        tests[variables[0]] = Test(forest.add(gate, lives))
        new |= dict.fromkeys(variables, variables[0])
        merged |= dict.fromkeys(lives, tests[variables[0]].life)
    if not merged:
        return None
    smaller = Logic(logic.variables)
    for node in formula.gates():
        inputs = [new[old] for old in logic.inputs[node]]
        new[node] = inputs[0] if len(set(inputs)) == 1 else smaller.at_least(logic.need[node], inputs)
    required = [conjuncts(smaller, [new[node] for node in nodes]) for nodes in formula.required]
    return Formula(smaller, tests, required, [merged.get(life, life) for life in formula.swept])
