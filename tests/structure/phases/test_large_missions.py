"""Missions too large to enumerate: counting, sharing of the compiled structure, and the memory budget."""

from math import comb

import numpy as np
import pytest

import rbd
from benchmarks.families import phased_vote
from rbd.structure.compile import structure_of
from rbd.structure.phases.mission import mission_structure_of


def model_of(document):
    return rbd.from_dict(document)._model


def chances_of(hazards, phases):
    """Return the lives of units that each fail with a chance of their own in every phase that they enter."""
    hazards = np.array(hazards)[:, None]
    chances = (1 - hazards) ** np.arange(phases + 1)
    chances[:, :-1] *= hazards
    return chances[..., None]


def by_survivors(units, hazard, needs):
    """Return the outcomes of a vote over like units, from the distribution of the number that are left."""
    left = {units: 1.0}
    outcomes = []
    for needed in needs:
        after = [
            sum(chance * comb(n, m) * (1 - hazard) ** m * hazard ** (n - m) for n, chance in left.items() if n >= m)
            for m in range(units + 1)
        ]
        outcomes.append(sum(after[:needed]))
        left = dict(enumerate(after[needed:], needed))
    return [*outcomes, sum(left.values())]


def test_forty_like_units_are_counted_within_a_small_budget():
    document = phased_vote(40, 20)
    with rbd.memory_budget("5MB"):
        found = mission_structure_of(model_of(document)).outcomes(chances_of([0.01] * 40, 20))
    expected = by_survivors(40, 0.01, document["nodes"]["vote"]["k"].values())
    assert found[:, 0] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_unit_that_differs_in_only_one_case_is_not_counted_with_the_rest():
    document = phased_vote(12, 3)
    chances = np.concatenate([chances_of([0.1] * 12, 3), chances_of([0.0] + [0.1] * 11, 3)], axis=2)
    found = mission_structure_of(model_of(document)).outcomes(chances)
    needs = document["nodes"]["vote"]["k"].values()
    assert found[:, 0] == pytest.approx(by_survivors(12, 0.1, needs), rel=1e-12, abs=0)
    assert found[:, 1] == pytest.approx(by_survivors(11, 0.1, [k - 1 for k in needs]), rel=1e-12, abs=0)


def test_unlike_units_past_the_budget_are_refused_with_a_way_on():
    structure = mission_structure_of(model_of(phased_vote(30, 15)))
    with rbd.memory_budget("2MB"), pytest.raises(rbd.LimitError, match="rbd simulate"):
        structure.outcomes(chances_of(np.linspace(0.01, 0.02, 30), 15))


def test_models_share_a_structure_only_if_they_differ_just_in_data():
    document = phased_vote(4, 2)
    structure = mission_structure_of(model_of(document))
    document["nodes"]["u0"] = {"rate": 0.5}
    assert mission_structure_of(model_of(document)) is structure
    document["nodes"]["u0"] |= {"copies": 2, "needed": 1}
    assert mission_structure_of(model_of(document)) is not structure


def test_the_ordinary_solver_refuses_a_mission():
    with pytest.raises(rbd.InputError, match="phases"):
        structure_of(model_of(phased_vote(4, 2)))
