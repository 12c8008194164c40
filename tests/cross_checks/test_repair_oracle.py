"""The chain, the simulation and a brute-force chain in mpmath agree, under every kind of dependence."""

import math

import pytest

import rbd
from tests.repair_oracle import KINDS, Plant, random_plant

SEEDS, TIME = range(4 * len(KINDS)), 3


def closely(value):
    return pytest.approx(value, rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_repair(seed):
    plant = random_plant(seed)
    system, fails = rbd.from_dict(plant.document), plant.down_at(TIME, stays_down=True)
    assert rbd.solve(system, TIME, repair=True).unreliability == closely(fails)
    assert rbd.mttf(system, repair=True) == closely(plant.mean_time())
    found = rbd.availability(system, TIME)
    assert (found.unavailability, found.failure_frequency) == closely(plant.steady())
    assert found.point_unavailability == closely(plant.down_at(TIME, stays_down=False))
    estimate = rbd.simulate(system, TIME, repair=True, samples=40_000, seed=seed)
    assert abs(estimate.unreliability - fails) < 4.5 * math.sqrt(fails * (1 - fails) / 40_000)
    low, high = estimate.availability_interval
    assert abs(estimate.mean_availability - found.mean_availability) < 1.2 * (high - low)


@pytest.mark.parametrize("seed", SEEDS[: 2 * len(KINDS)])
def test_without_repair(seed):
    plant = Plant(random_plant(seed).document, repair=False)
    system, fails = rbd.from_dict(plant.document), plant.down_at(TIME, stays_down=True)
    assert system.unreliability(TIME) == closely(fails)
    assert rbd.mttf(system) == closely(plant.mean_time())
    slope = (plant.down_at(TIME + 1e-4, True) - plant.down_at(TIME - 1e-4, True)) / 2e-4
    assert rbd.curves(system, TIME).pdf == pytest.approx(slope, rel=1e-6, abs=0)
    assert abs(rbd.simulate(system, TIME, samples=40_000).unreliability - fails) < 4.5 * math.sqrt(fails / 40_000)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", SEEDS[: len(KINDS)])
def test_stiff_chains_by_either_method(seed, large, monkeypatch):
    if large:
        monkeypatch.setattr("rbd.dynamics.transient.SQUARED_STATES", 0)
        monkeypatch.setattr("rbd.dynamics.transient._MOST_SQUARED", 0)
        monkeypatch.setattr("rbd.dynamics.steady._ELIMINATED_STATES", 0)
    plant = random_plant(seed + 90, stiffness=1e8)
    system = rbd.from_dict(plant.document)
    assert rbd.solve(system, TIME, repair=True).unreliability == closely(plant.down_at(TIME, stays_down=True))
    assert rbd.mttf(system, repair=True) == closely(plant.mean_time())
    found = rbd.availability(system)
    assert (found.unavailability, found.failure_frequency) == closely(plant.steady())


@pytest.mark.parametrize("seed", SEEDS[: len(KINDS)])
def test_closed_forms(seed):
    plant = random_plant(seed + 45)
    system = rbd.from_dict(plant.document)
    assert float(rbd.life(system, repair=True, symbolic=True).mttf_expression) == closely(plant.mean_time())
