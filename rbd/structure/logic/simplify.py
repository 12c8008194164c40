"""Rewrite a formula so that it repeats less, and so has more independent modules.

Three rules are applied in turn, until the formula's size stops changing.

- Absorption: x and (x or a) becomes x.
- The distributive law: (x and a) or (x and b) becomes x and (a or b).
- Merging: if a and b always go together, as in (a or b or c) and (a or b or d), then (a or b) becomes one input.

The formula says when the system works. An AND gate has the kind "all", and an OR gate the kind "any". Nodes are
numbers: the constants ALWAYS and NEVER are negative, the variables count from 0, and the gates follow them. In each
rule, `new` maps a node of the old formula to its node in the result.
"""

from ...model.logic import ALWAYS, NEVER, Logic

_MOST_ROUNDS = 8  # nearly all the gain comes in the first two or three
_DUAL = {"all": "any", "any": "all"}


def simplified(logic: Logic) -> Logic:
    """Return an equivalent formula, over the same variables, that repeats less."""
    previous_size = None
    for _ in range(_MOST_ROUNDS):
        for rule in (_absorbed, _factored, _merged):
            if logic.root >= logic.variables:
                logic = rule(logic).flattened()
        size = sum(map(len, logic.inputs))
        if size == previous_size:
            break
        previous_size = size
    return logic


def _absorbed(logic: Logic) -> Logic:
    """Return the formula after absorption.

    In "x and f", f may take x as working, and in "x or f" as failed. That holds down through the gates of f that are
    used nowhere else.
    """
    uses = logic.uses()
    result = Logic(logic.variables)
    new = list(range(len(logic)))
    known: dict[int, int] = {}  # the nodes that the gates above let us take as ALWAYS or NEVER
    for top in logic.gates(uses):
        # A gate that is used only once is rewritten under its user, where more is known.
        if uses[top] == 1 and top != logic.root:
            continue
        # A gate is on the stack twice: first with None, and then with its inputs and the nodes that it added to
        # `known`, which are its facts.
        waiting: list[tuple[int, list[int] | None, list[int]]] = [(top, None, [])]
        while waiting:
            gate, inputs, facts = waiting.pop()
            if inputs is not None:
                new[gate] = result.at_least(logic.need[gate], [node if node < 0 else new[node] for node in inputs])
                for fact in facts:
                    del known[fact]
                continue
            inputs = [known.get(node, node) for node in logic.inputs[gate]]
            kind = logic.kind(gate)
            if kind != "vote":
                facts = [node for node in inputs if node >= 0 and uses[node] > 1]
                known |= dict.fromkeys(facts, ALWAYS if kind == "all" else NEVER)
            waiting.append((gate, inputs, facts))
            waiting += [(node, None, []) for node in inputs if node >= logic.variables and uses[node] == 1]
    result.root = new[logic.root]
    return result


def _factored(logic: Logic) -> Logic:
    """Return the formula with common factors taken out: (x and a) or (x and b) becomes x and (a or b).

    The same holds with AND and OR exchanged, and under a vote.
    """
    uses = logic.uses()
    result = Logic(logic.variables)
    new = list(range(len(logic)))
    for gate in logic.gates(uses):
        kind = logic.kind(gate)
        inputs = [new[node] for node in logic.inputs[gate]]
        if kind == "vote":
            new[gate] = _factored_vote(result, logic.need[gate], inputs)
        else:
            private = [new[node] for node in logic.inputs[gate] if uses[node] == 1 and new[node] >= logic.variables]
            new[gate] = _factored_gate(result, kind, inputs, private)
    result.root = new[logic.root]
    return result


def _factored_gate(logic: Logic, kind: str, inputs: list[int], private: list[int]) -> int:
    """Add an AND or OR gate to `logic`, with common factors taken out, and return its number.

    Only the `private` inputs, which are gates that nothing else uses, may be taken apart. The factor that most of them
    share goes first.
    """
    dual = _DUAL[kind]
    terms = {node: logic.inputs[node] for node in private if logic.kind(node) == dual}
    holders: dict[int, list[int]] = {}  # the terms that have each factor
    if len(terms) > 1:
        for term, factors in terms.items():
            for factor in factors:
                holders.setdefault(factor, []).append(term)
    shared = [holding for holding in holders.values() if len(holding) > 1]
    gone: set[int] = set()
    factored = []
    for holding in sorted(shared, key=len, reverse=True):
        sharing = [term for term in holding if term not in gone]
        if len(sharing) > 1:
            common = set.intersection(*(set(terms[term]) for term in sharing))
            rests = [logic.joined(dual, [node for node in terms[term] if node not in common]) for term in sharing]
            factored.append(logic.joined(dual, [*sorted(common), logic.joined(kind, rests)]))
            gone.update(sharing)
    return logic.joined(kind, [node for node in inputs if node not in gone] + factored)


def _factored_vote(logic: Logic, k: int, inputs: list[int]) -> int:
    """Add a vote to `logic`, with the factors that all its inputs share taken out, and return its number."""
    kinds = {logic.kind(node) if node >= 0 else "constant" for node in inputs}
    if kinds in ({"all"}, {"any"}):
        (kind,) = kinds
        common = set.intersection(*(set(logic.inputs[node]) for node in inputs))
        if common:
            rests = [logic.joined(kind, [n for n in logic.inputs[node] if n not in common]) for node in inputs]
            return logic.joined(kind, [*sorted(common), logic.at_least(k, rests)])
    return logic.at_least(k, inputs)


def _merged(logic: Logic) -> Logic:
    """Return the formula after merging.

    Nodes that feed exactly the same gates are joined under one new gate, if those gates are all ANDs or all ORs.
    """
    gates = logic.gates()
    result = Logic(logic.variables)
    new = list(range(len(logic)))
    users: dict[int, list[int]] = {}
    for gate in gates:
        for node in logic.inputs[gate]:
            users.setdefault(node, []).append(gate)
    together: dict[tuple[int, ...], list[int]] = {}
    for node, using in users.items():
        if len(using) > 1:
            together.setdefault(tuple(using), []).append(node)
    groups = {
        node: group
        for using, group in together.items()
        if len(group) > 1 and {*map(logic.kind, using)} in ({"all"}, {"any"})
        for node in group
    }
    joined: dict[int, int] = {}
    for gate in gates:
        kind = logic.kind(gate)
        inputs = []
        for node in logic.inputs[gate]:
            if node in groups and node not in joined:
                joined |= dict.fromkeys(groups[node], result.joined(kind, [new[member] for member in groups[node]]))
            inputs.append(joined.get(node, new[node]))
        new[gate] = result.at_least(logic.need[gate], inputs)
    result.root = new[logic.root]
    return result
