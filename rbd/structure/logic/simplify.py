"""Rewrite a formula so that it repeats less, and so has more independent modules.

Three rules are applied in turn, until the formula's size stops changing.

- Absorption: x and (x or a) becomes x.
- The distributive law: (x and a) or (x and b) becomes x and (a or b).
- Merging: if a and b always go together, as in (a or b or c) and (a or b or d), then (a or b) becomes one input.

See Niemelä, On simplification of large fault trees (1994), and Rakhimov's SCRAM, which showed what they are worth.
"""

from ...model.logic import ALWAYS, NEVER, Logic

_MOST_ROUNDS = 8  # nearly all the gain comes in the first two or three
_DUAL = {"all": "any", "any": "all"}


def simplified(logic: Logic) -> Logic:
    size = None
    for _ in range(_MOST_ROUNDS):
        for rule in (_absorbed, _factored, _merged):
            if logic.root >= logic.variables:
                logic = rule(logic).flattened()
        if size == (size := sum(map(len, logic.inputs))):
            break
    return logic


def _absorbed(logic: Logic) -> Logic:
    """In "x and f", f may take x as working; in "x or f", as failed. That holds as deep as f is used nowhere else."""
    uses, result = logic.uses(), Logic(logic.variables)
    new = list(range(len(logic)))
    known: dict[int, int] = {}
    for top in logic.gates(uses):
        if uses[top] == 1 and top != logic.root:
            continue
        # Each entry: a gate, and once it has been opened, its inputs and the facts that it added.
        waiting: list[tuple[int, list[int] | None, list[int]]] = [(top, None, [])]
        while waiting:
            gate, inputs, facts = waiting.pop()
            if inputs is not None:
                new[gate] = result.at_least(logic.need[gate], [node if node < 0 else new[node] for node in inputs])
                for fact in facts:
                    del known[fact]
                continue
            inputs = [known.get(node, node) for node in logic.inputs[gate]]
            if (kind := logic.kind(gate)) != "vote":
                facts = [node for node in inputs if node >= 0 and uses[node] > 1]
                known |= dict.fromkeys(facts, ALWAYS if kind == "all" else NEVER)
            waiting.append((gate, inputs, facts))
            waiting += [(node, None, []) for node in inputs if node >= logic.variables and uses[node] == 1]
    result.root = new[logic.root]
    return result


def _factored(logic: Logic) -> Logic:
    """(x and a) or (x and b) is x and (a or b); likewise with the two swapped, and under a vote."""
    uses, result, new = logic.uses(), Logic(logic.variables), list(range(len(logic)))
    for gate in logic.gates(uses):
        kind, inputs = logic.kind(gate), [new[node] for node in logic.inputs[gate]]
        private = [new[node] for node in logic.inputs[gate] if uses[node] == 1 and new[node] >= logic.variables]
        if kind == "vote":
            new[gate] = _factored_vote(result, logic.need[gate], inputs)
            continue
        terms = {node: result.inputs[node] for node in private if result.kind(node) == _DUAL[kind]}
        holders: dict[int, list[int]] = {}
        for term, factors in terms.items() if len(terms) > 1 else ():
            for factor in factors:
                holders.setdefault(factor, []).append(term)
        gone: set[int] = set()
        for sharing in sorted((sharing for sharing in holders.values() if len(sharing) > 1), key=len, reverse=True):
            if len(sharing := [term for term in sharing if term not in gone]) > 1:
                common = set.intersection(*(set(terms[term]) for term in sharing))
                rests = [result.joined(_DUAL[kind], [n for n in terms[term] if n not in common]) for term in sharing]
                inputs.append(result.joined(_DUAL[kind], [*sorted(common), result.joined(kind, rests)]))
                gone.update(sharing)
        original = len(logic.inputs[gate])
        new[gate] = result.joined(kind, [node for node in inputs[:original] if node not in gone] + inputs[original:])
    result.root = new[logic.root]
    return result


def _factored_vote(logic: Logic, k: int, inputs: list[int]) -> int:
    kinds = {logic.kind(node) if node >= 0 else "constant" for node in inputs}
    if kinds in ({"all"}, {"any"}) and (common := set.intersection(*(set(logic.inputs[node]) for node in inputs))):
        (kind,) = kinds
        rests = [logic.joined(kind, [n for n in logic.inputs[node] if n not in common]) for node in inputs]
        return logic.joined(kind, [*sorted(common), logic.at_least(k, rests)])
    return logic.at_least(k, inputs)


def _merged(logic: Logic) -> Logic:
    """Inputs of just the same gates, all of one kind, are joined first by a gate of their own."""
    gates, result, new = logic.gates(), Logic(logic.variables), list(range(len(logic)))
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
        kind, inputs = logic.kind(gate), []
        for node in logic.inputs[gate]:
            if node in groups and node not in joined:
                joined |= dict.fromkeys(groups[node], result.joined(kind, [new[member] for member in groups[node]]))
            inputs.append(joined.get(node, new[node]))
        new[gate] = result.at_least(logic.need[gate], inputs)
    result.root = new[logic.root]
    return result
