"""Steps of the compiled sweep that are done in place, or recalled, against steps that number their states afresh."""

import math

import pytest

import rbd
from benchmarks import families
from rbd.structure.decision.sweep import kernels, recall


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setattr("rbd.structure.decision.sweep.race.kernels_loaded", lambda: True)


def unreliability(document):
    return rbd.solve(rbd.from_dict(document), method="decision-diagram").unreliability


@pytest.mark.parametrize("family", [families.grid, families.whole_grid, families.mixed_grid])
def test_steps_in_place_change_nothing(family, monkeypatch):
    document = family(5)
    for number, edge in enumerate(document["edges"]):  # unequal links, so that a swapped child shows
        edge["reliability"] = 0.5 + number % 17 / 40
    in_place = unreliability(document)
    monkeypatch.setattr(kernels, "_FEWEST_SLOTS", math.inf)
    assert in_place == pytest.approx(unreliability(document), rel=1e-13, abs=0)


def test_recalled_children_are_those_that_a_run_gives(monkeypatch):
    take = recall.Recall.take
    taken = []

    def noting_take(self, step):
        taken.append(take(self, step))
        return taken[-1]

    monkeypatch.setattr(recall.Recall, "take", noting_take)
    with_recall = unreliability(families.whole_grid(7))
    assert any(children is not None for children in taken)
    taken.clear()
    monkeypatch.setattr(recall, "_SHARE_OF_MEMORY", 0)
    assert unreliability(families.whole_grid(7)) == with_recall
    assert all(children is None for children in taken)
