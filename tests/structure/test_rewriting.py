"""A formula keeps its truth table when it is simplified, drawn as a network or made into a decision diagram."""

import math
import random
from itertools import combinations

import numpy as np
import pytest

from rbd.model.logic import ALWAYS, NEVER, Logic, logic_of, network_of
from rbd.structure.decision.apply.build import build_diagram
from rbd.structure.logic.canonical import canonical_form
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
    for _ in range(350):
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


@pytest.mark.parametrize("cases", [1, 2])  # one case is evaluated in plain Python, and more by numpy
def test_a_decision_diagram_gives_the_probability_of_the_truth_table(cases: int) -> None:
    rng = random.Random(3)
    for _ in range(60):
        logic = random_formula(rng)
        if logic.root < logic.variables:
            continue
        logic, _ = canonical_form(logic)  # which leaves out the unused variables
        chances = [rng.random() for _ in range(logic.variables)]
        expected = sum(
            math.prod(p if state >> i & 1 else 1 - p for i, p in enumerate(chances)) for state in truth_table(logic)
        )
        works = np.repeat(np.array(chances)[:, None], cases, axis=1)
        diagram = build_diagram(logic, lambda _: False)
        assert diagram.evaluate(works, 1 - works)[0] == pytest.approx([expected] * cases, rel=1e-12, abs=0)
