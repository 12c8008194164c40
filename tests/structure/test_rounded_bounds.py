"""Bounds from rounded decision diagrams, against a truth table."""

import random

import numpy as np
import pytest

import rbd
from rbd.model.logic import Logic
from rbd.structure import bounded
from rbd.structure.core_gates import LogicCore
from rbd.structure.decision.rounded import bounds, kernels

VARIABLES = 12
SLACK = 1e-13  # for the rounding of floats, here and in the truth table


def random_case(seed):
    """Return a formula with shared gates and votes, and its variables' probabilities of failure."""
    rng = random.Random(seed)
    logic = Logic(VARIABLES)
    layer = list(range(VARIABLES))
    for width in (12, 6, 3):
        covering = [layer[start::width] for start in range(width)]
        groups = [list({*own, *rng.sample(layer, 3)}) for own in covering]
        layer = [logic.at_least(rng.randint(1, len(group)), group) for group in groups]
    logic.root = logic.at_least(2, layer)
    choices = rng.choice([(0.01, 0.1, 0.3), (1e-9, 1e-4), (0.0, 0.2, 0.5, 1.0), (0.9, 0.999)])
    return logic, np.array([rng.choice(choices) for _ in range(VARIABLES)])


def truth(logic, fails):
    """Return R and Q by trying every state."""
    up = [np.arange(2**VARIABLES) >> variable & 1 for variable in range(VARIABLES)]
    chances = np.where(np.array(up).T, 1 - fails, fails).prod(axis=1)
    for gate in range(VARIABLES, len(logic)):
        up.append((sum(up[node] for node in logic.inputs[gate]) >= logic.need[gate]).astype(int))
    return chances[up[logic.root] == 1].sum(), chances[up[logic.root] == 0].sum()


def assert_holds(cases, logic, fails):
    (best_r, worst_r), (best_q, worst_q) = cases
    r, q = truth(logic, fails)
    assert worst_r * (1 - SLACK) <= r <= best_r * (1 + SLACK)
    assert best_q * (1 - SLACK) <= q <= worst_q * (1 + SLACK)


@pytest.mark.parametrize("room", [100, 300])
def test_bounds_in_a_tiny_room_hold_the_answer(room, monkeypatch):
    monkeypatch.setattr(bounds, "memory_allowed", lambda: room * kernels.BYTES_PER_NODE)
    apart = 0
    for seed in range(6):
        logic, fails = random_case(seed)
        cases = bounds.RoundedBounds(logic, 1 - fails, fails).narrowed()
        assert_holds(cases, logic, fails)
        apart += 0 < bounds.gap_of(cases) < 1
    assert apart >= 2


@pytest.mark.parametrize("seed", range(4))
def test_bounds_with_room_enough_close_in(seed):
    logic, fails = random_case(seed)
    with rbd.memory_budget("1MB"):
        cases = bounds.RoundedBounds(logic, 1 - fails, fails).narrowed()
    assert_holds(cases, logic, fails)
    assert bounds.are_within(cases, bounds.AIMED_GAP)


@pytest.mark.parametrize("needed", [100_000_000, 10**12])
def test_a_formula_past_the_trial_is_exact_only_if_the_budget_allows(needed, monkeypatch):
    logic, fails = random_case(1)
    exact = LogicCore.evaluate

    def evaluate(core, *arrays):
        if bounded.memory_allowed() < needed:
            raise rbd.LimitError("past the budget", "Raise it.")
        return exact(core, *arrays)

    monkeypatch.setattr(LogicCore, "evaluate", evaluate)
    monkeypatch.setattr(bounds, "AIMED_GAP", 0.05)
    monkeypatch.setattr(bounded, "_swept", lambda *_: np.eye(2))  # a sweep that has decided nothing
    with rbd.memory_budget("200MB"):
        cases = bounded._of_gate(LogicCore(logic), 1 - fails, fails)
    assert_holds(cases, logic, fails)
    assert (bounds.gap_of(cases) == 0) == (needed < 200_000_000)
