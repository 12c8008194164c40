"""Rewriting a formula keeps its truth table, and leaves it tidy."""

import random
from itertools import combinations

from rbd.model.logic import ALWAYS, NEVER, Logic, logic_of, network_of
from rbd.structure.logic.simplify import simplified


def random_formula(rng: random.Random) -> Logic:
    logic = Logic(rng.randint(3, 9))
    for _ in range(rng.randint(2, 25)):
        inputs = [
            rng.randrange(logic.variables) if rng.random() < 0.55 else rng.randrange(len(logic) // 2, len(logic))
            for _ in range(rng.randint(2, 4))
        ]
        logic.root = logic.at_least(rng.choice((1, 1, 2, len(inputs), len(inputs))), inputs)
    return logic


def truth_table(logic: Logic) -> set[int]:
    """Return the states in which the formula works. Bit i of a state is set if variable i works."""
    states = range(1 << logic.variables)
    tables = {ALWAYS: set(states), NEVER: set()}
    for variable in range(logic.variables):
        tables[variable] = {state for state in states if state >> variable & 1}
    for gate in range(logic.variables, len(logic)):
        choices = combinations([tables[node] for node in logic.inputs[gate]], logic.need[gate])
        tables[gate] = set().union(*(set.intersection(*choice) for choice in choices))
    return tables[logic.root]


def test_a_simplified_formula_is_equivalent_and_flat() -> None:
    rng = random.Random(1)
    for _ in range(500):
        logic = random_formula(rng)
        simple = simplified(logic)
        assert truth_table(simple) == truth_table(logic)
        if logic.root >= logic.variables:
            assert simple.flattened().inputs == simple.inputs


def test_a_formula_is_found_again_from_its_network() -> None:
    rng = random.Random(2)
    for _ in range(200):
        logic = random_formula(rng)
        if logic.root >= logic.variables:
            assert truth_table(logic_of(network_of(logic), logic.variables)) == truth_table(logic)


def test_common_factors_come_out_through_several_layers() -> None:
    # (x and y and a) or (x and y and b) or (x and c) is x and (c or (y and (a or b))), which repeats nothing.
    x, y, a, b, c = range(5)
    logic = Logic(5)
    logic.root = logic.at_least(1, [logic.all_of([x, y, a]), logic.all_of([x, y, b]), logic.all_of([x, c])])
    assert max(simplified(logic).uses()) == 1
