"""Monte Carlo estimates."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import rbd
from tests.conftest import DIAGRAMS
from tests.models import BRIDGE, block


@pytest.mark.parametrize("p", [0.6, 0.95])
def test_simulated_intervals_cover_at_about_their_rate(p):
    system = rbd.loads(BRIDGE).with_data(default=p)
    exact = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    intervals = [rbd.simulate(system, samples=4000, seed=seed).interval for seed in range(600)]
    assert 0.93 <= sum(low <= exact <= high for low, high in intervals) / 600 <= 0.98


def test_a_simulation_without_failures_is_honest():
    found = rbd.simulate(block(q=1e-12), samples=1000)
    assert found.interval == (approx(0.025 ** (1 / 1000)), 1)
    assert "no failure was seen" in str(found)
    assert "estimate" in found.method


def test_a_seed_gives_one_result_however_the_work_is_split():
    system = rbd.load(DIAGRAMS / "pump_station.dot")
    alone = rbd.simulate(system, samples=300_001, seed=7)
    assert alone.interval[0] < system.reliability() < alone.interval[1]
    assert alone != rbd.simulate(system, samples=300_001, seed=8)
    with ThreadPoolExecutor(3) as threads:
        assert rbd.simulate(system, samples=300_001, seed=7, executor=threads) == alone


def test_simulation_on_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed")
    system = rbd.load(DIAGRAMS / "backbone.dot")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        spread = rbd.simulate(system, samples=400_000, seed=3, executor=client.get_executor())
    assert spread == rbd.simulate(system, samples=400_000, seed=3)
