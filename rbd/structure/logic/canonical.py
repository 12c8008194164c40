"""Number a formula by its shape alone, so that nothing later depends on a file's order or names.

The method is colour refinement. A node is a variable or a gate, and its colour is a hash. At first the colour says only
how many inputs the node needs and how many gates use it. Each round mixes in the colours of its inputs and of its
users. Nodes that still share a colour are nearly always interchangeable, so a walk that takes inputs in order of colour
numbers the same formula in the same way, however it was written.
"""

from ...model.logic import Logic

_MOST_ROUNDS = 4  # each goes up and down the whole formula; more hardly ever tell further nodes apart


def canonical_form(logic: Logic) -> tuple[Logic, list[int]]:
    """Return the formula with its inputs sorted and its variables renumbered, and each variable's old number."""
    colours, used_variables = _colours(logic)
    inputs = logic.inputs
    colour = colours.__getitem__
    result = Logic(used_variables)
    variables: list[int] = []
    new: dict[int, int] = {}
    waiting = [(logic.root, False)]  # each node, and whether its inputs have been numbered
    while waiting:
        node, ready = waiting.pop()
        if ready:
            new[node] = result.at_least(logic.need[node], sorted(new[inner] for inner in inputs[node]))
        elif node not in new and node < logic.variables:
            new[node] = len(variables)
            variables.append(node)
        elif node not in new:
            waiting.append((node, True))
            waiting += [(inner, False) for inner in sorted(inputs[node], key=colour)]
    result.root = new[logic.root]
    return result, variables


def _colours(logic: Logic) -> tuple[list[int], int]:
    """Return each node's colour after refinement, and the number of variables that the formula uses."""
    gates = logic.gates()
    inputs = logic.inputs
    users: list[list[int]] = [[] for _ in range(len(logic))]
    for gate in gates:
        for node in inputs[gate]:
            users[node].append(gate)
    colours = [hash((k, len(using))) for k, using in zip(logic.need, users)]
    colour = colours.__getitem__
    distinct_before = 0
    for _ in range(_MOST_ROUNDS):
        for gate in gates:
            colours[gate] = hash((colours[gate], *sorted(map(colour, inputs[gate]))))
        for node in (*reversed(gates), *range(logic.variables)):
            colours[node] = hash((colours[node], *sorted(map(colour, users[node]))))
        distinct = len(set(colours))
        if distinct == distinct_before:
            break
        distinct_before = distinct
    return colours, sum(1 for variable in range(logic.variables) if users[variable])
