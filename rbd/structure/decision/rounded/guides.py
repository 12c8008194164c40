"""Guess which variables and operations matter most to a formula's probability.

The guesses decide only how close the bounds come. The bounds are certain whatever is guessed here.
"""

import numpy as np

from ....base.numerics import Array
from ....model.logic import Logic
from ..apply.store import OR

Row = tuple[int, int, int, int]  # an operation, as `apply/build.py` lists them

# A gate's weight is shared among its inputs in proportion to this power of their probabilities of failure. The likely
# inputs decide a gate that any failure fails, and the unlikely inputs decide one that needs several failures.
_LEANING = 0.3
_SMALLEST = 1e-300  # keeps a negative power of a probability finite
# Roundings cost most when many parts have failed, so importances are taken with the hazards raised until the formula
# has about this probability of failure.
_STRESSED_FAILURE = 0.01
_LEAST_IMPORTANCE = 1e-6  # the guess ignores shared parts, so it is not trusted below this
_FLATTENING = 0.8  # for the same reason, importances are taken to this power, which brings them closer together
_RAISE = 1.5  # the hazards grow by this factor at a time
_MOST_RAISES = 100  # this reaches hazards of 1e-17


def rough_failures(logic: Logic, fails: Array) -> list[float]:
    """Return each node's probability of failure, as if the inputs of every gate were independent."""
    rough: list[float] = fails.tolist() + [0.0] * (len(logic) - logic.variables)
    for gate in logic.gates():
        working = [1.0] + [0.0] * (logic.need[gate] - 1)  # the probability of each number that is too few
        for node in logic.inputs[gate]:
            failed = rough[node]
            working = [same * failed + fewer * (1 - failed) for same, fewer in zip(working, [0.0, *working])]
        rough[gate] = sum(working)
    return rough


def decisive_first(logic: Logic, fails: Array) -> list[int]:
    """Return an order in which the variable that does most to decide the formula always goes next.

    This is `Orders.by_weight`, but with shares that lean on the probabilities. Once the decisive variables are known,
    most of what remains is too unlikely to matter, and can be rounded.
    """
    rough = rough_failures(logic, fails)
    shares: dict[int, dict[int, float]] = {}
    users: list[list[int]] = [[] for _ in range(len(logic))]
    for gate in reversed(logic.gates()):
        power = _LEANING if logic.kind(gate) == "all" else -_LEANING
        shares[gate] = {node: max(rough[node], _SMALLEST) ** power for node in logic.inputs[gate]}
        for node in shares[gate]:
            users[node].append(gate)
    order = []
    left = list(range(logic.variables))
    while left:
        weights = [0.0] * len(logic)
        weights[logic.root] = 1.0
        for gate, inputs in shares.items():
            unit = weights[gate] / sum(inputs.values())
            for node, share in inputs.items():
                weights[node] += unit * share
        heaviest = max(left, key=weights.__getitem__)
        left.remove(heaviest)
        order.append(heaviest)
        placed = [heaviest]  # it grows by each gate that is left without inputs
        for node in placed:
            for gate in users[node]:
                del shares[gate][node]
                if not shares[gate]:
                    del shares[gate]
                    placed.append(gate)
    return order


def stressed(logic: Logic, fails: Array) -> Array:
    """Return the variables' probabilities of failure, with all hazards raised alike until the formula often fails."""
    for _ in range(_MOST_RAISES):
        if rough_failures(logic, fails)[logic.root] >= _STRESSED_FAILURE:
            break
        with np.errstate(divide="ignore"):
            fails = -np.expm1(_RAISE * np.log1p(-fails))
    return fails


def importances(rows: list[Row], fails: Array, top: int) -> list[float]:
    """Return the Birnbaum importance to the top of each value that the rows make, as if all operands were independent.

    `fails` has an entry for each depth, and the first rows make those variables.
    """
    failed = [1.0, 0.0, *fails.tolist()]
    gate_rows = list(enumerate(rows[len(fails) :], len(failed)))
    for _, (operation, first, second, _) in gate_rows:
        both = failed[first] * failed[second]
        failed.append(both if operation == OR else failed[first] + failed[second] - both)
    importance = [0.0] * len(failed)
    importance[top] = 1.0
    for value, (operation, first, second, _) in reversed(gate_rows):
        for operand, other in (first, second), (second, first):
            lets_through = failed[other] if operation == OR else 1 - failed[other]
            importance[operand] += importance[value] * lets_through
    return [min(max(guess, _LEAST_IMPORTANCE), 1.0) ** _FLATTENING for guess in importance]
