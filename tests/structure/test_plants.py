"""Trains on shared support systems."""

import pytest
import sympy

import rbd
from benchmarks import families, trees
from rbd.system import evaluator_of

# Recorded unreliabilities, which agree with at least one of RePyability 0.15, Graphillion 2.1 and SCRAM 0.16.
PLANTS = {
    (8, 8): 0.15558983454987638,
    (10, 12): 0.10887381283229987,
    (15, 16): 0.17120015197374375,
    (20, 20): 0.25636850642227865,
    (60, 12): 0.37162313798103586,
}


@pytest.mark.parametrize("size", PLANTS)
def test_plant(size):
    assert rbd.from_dict(families.plant(*size)).unreliability() == pytest.approx(PLANTS[size], rel=1e-11, abs=0)


def test_every_fold_serves_a_plant(engine):
    plant = rbd.from_dict(families.plant(8, 8))
    # The count is a recorded value, found by another solver.
    assert plant.minimal_cuts().count == len(set(plant.minimal_cuts())) == 1725
    name, row = next(iter(rbd.importance(plant).blocks.items()))
    failed, perfect = plant.unreliability(blocks={name: [0, 1]})
    assert row.birnbaum == pytest.approx(failed - perfect, rel=1e-10, abs=0)
    assert row.criticality <= row.fussell_vesely <= 1
    alike = plant.with_data(dict.fromkeys(plant.blocks, "15/16"))
    assert float(plant.polynomial()(sympy.Rational(15, 16))) == pytest.approx(alike.reliability(), rel=1e-11, abs=0)


def test_names_and_order_do_not_change_the_decision_diagram(tmp_path):
    sizes = set()
    for seed in range(3):
        trees.write_tree(families.plant(10, 12), tmp_path / "tree.xml", seed)
        tree = rbd.load(tmp_path / "tree.xml")
        assert tree.unreliability() == pytest.approx(PLANTS[10, 12], rel=1e-11, abs=0)
        sizes.add(sum(core.reduced.size for core in evaluator_of(tree).structure.cores))
    assert len(sizes) == 1


def test_a_formula_keeps_to_the_memory_budget():
    with rbd.memory_budget("1MB"), pytest.raises(rbd.LimitError, match="memory budget"):
        rbd.from_dict(families.plant(20, 20)).unreliability()


def test_likeliest_cuts_name_the_copies():
    pumps = rbd.series({"pump": {"q": 0.1, "copies": 3, "needed": 2}, "valve": {"q": 0.02}, "pipe": {"q": 0.001}})
    found = rbd.cuts(pumps, likeliest=4)
    assert found.sets == (("valve",), ("pump[1]", "pump[2]"), ("pump[1]", "pump[3]"), ("pump[2]", "pump[3]"))
    assert (found.probabilities, found.count) == (pytest.approx([0.02, 0.01, 0.01, 0.01]), 5)
