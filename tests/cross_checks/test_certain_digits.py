"""An answer that is only bounded shows no digit that could be wrong."""

import pytest

import rbd
from benchmarks import families
from rbd.evaluation.evaluator import Outcome


@pytest.mark.parametrize(
    ("bounds", "texts"),
    [
        ((1.04e-4, 1.23e-3), ("0.9987 to 0.99990", "0.0001 to 0.0013", "at least 2.91")),
        ((1.9998e-8, 2.0004e-8), ("0.99999998000", "2.000e-08", "7.69")),
        ((2.11e-15, 2.14e-15), ("1 - 2.1e-15", "2.1e-15", "at least 14.66")),
        ((0.9951, 0.9952), ("0.005", "0.995", "0.00")),
        ((0.0, 1.0), ("0.0 to 1.0", "0 to 1", "at least 0.00")),
    ],
)
def test_texts_of_a_bounded_outcome(bounds, texts):
    assert Outcome(1 - bounds[0], bounds[0], None, bounds=bounds).texts() == texts


def test_a_bounded_network_gives_its_pessimistic_end():
    exact = rbd.from_dict(families.grid(11)).reliability()
    with rbd.memory_budget("1MB"):
        found = rbd.solve(rbd.from_dict(families.grid(11)), bounds=True)
    assert found.unreliability == found.unreliability_bounds[1]
    assert found.reliability < exact


def test_a_bounded_chain_gives_its_pessimistic_ends():
    system = rbd.from_dict(families.repaired(families.mesh(4)))
    exact = rbd.life(system, repair=True)
    with rbd.memory_budget("25MB"):
        found = rbd.life(system, repair=True)
    assert found.mttf == found.mttf_bounds[0] < exact.mttf
    assert found.reliability <= exact.reliability
    assert "about" in str(found)
    assert "about" not in str(exact)
