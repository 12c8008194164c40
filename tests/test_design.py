"""Importance, allocation, standby, common causes and simulation."""

from concurrent.futures import ThreadPoolExecutor
from math import exp, inf, log

import mpmath as mp
import numpy as np
import pytest
import scipy.linalg
import sympy
from pytest import approx

import rbd
from benchmarks import families

from .conftest import DIAGRAMS
from .models import BRIDGE, block, dot

PUMPS = "IN -> {a b} -> v -> OUT; a, b [r=0.9]; v [r=0.95]"
SHARED = "IN -> {a b} -> OUT; a, b [rate=1e-4, ccf=pumps, beta=0.1]"


def test_importance_of_pumps_and_a_valve():
    found = rbd.importance(dot(PUMPS))
    assert (list(found.blocks), found.single_points_of_failure) == (["v", "a", "b"], ("v",))
    wanted = {"birnbaum": 0.095, "improvement": 0.0095, "criticality": 0.15966386554621848, "structural": 0.25}
    wanted |= {"fussell_vesely": 0.16806722689075632, "raw": 2.436974789915966, "rrw": 1.19}
    assert found.to_dict()["blocks"]["a"] == approx(wanted)


def test_importance_at_the_edges():
    assert rbd.importance(block(r=0.9)).blocks["part"].rrw == inf
    assert rbd.importance(block(r=0.9)).to_dict()["blocks"]["part"]["rrw"] == "inf"
    newborn = rbd.importance(block(rate=1), 0).blocks["part"]
    assert (newborn.birnbaum, newborn.criticality, newborn.raw, newborn.rrw) == (1, None, None, None)


def test_a_group_with_spares_is_no_single_point_of_failure():
    system = dot(
        "node [rate=0.1]; IN -> a -> b -> c -> OUT; a [copies=2, needed=1]; b [copies=2, needed=all]; c [copies=2, standby=cold]"
    )
    assert rbd.importance(system, 1).single_points_of_failure == ("b",)
    assert rbd.cuts(system).sets == (("b[1]",), ("b[2]",), ("c",), ("a[1]", "a[2]"))


def test_importance_for_availability():
    repaired = dot("IN -> {a b} -> v -> OUT; a, b [mttf=90, mttr=10]; v [mttf=95, mttr=5]")
    assert rbd.importance(repaired, availability=True).to_dict()["blocks"]["a"] == approx(
        rbd.importance(dot(PUMPS)).to_dict()["blocks"]["a"]
    )


def test_fussell_vesely_out_of_reach_leaves_the_rest(monkeypatch):
    monkeypatch.setattr("rbd.analysis.ranking._FUSSELL_VESELY_STEPS", 1000)
    found = rbd.importance(rbd.series(rbd.from_dict(families.mesh(6)), {"valve": 0.5}))
    assert "out of reach" in str(found)
    assert (found.blocks["b1_1"].fussell_vesely, found.blocks["b1_1"].birnbaum > 0) == (None, True)
    assert found.blocks["valve"].fussell_vesely > 0.99


@pytest.mark.parametrize(
    ("body", "target", "options", "value"),
    [
        ("IN -> {a b c d} -> OUT", 0.99, {"identical": True}, 1 - 0.01**0.25),
        ("IN -> a -> OUT; a [copies=50, needed=all]", 1e-20, {"identical": True}, 10**-0.4),
        ("IN -> {a b} -> OUT; a, b [ccf=g, beta=0.1]", 0.99 * (1 - 0.09**2), {"identical": True}, 0.9),
        (PUMPS, 0.98, {"vary": "v.reliability"}, 0.98 / 0.99),
        ("IN -> a -> OUT", "1 - 1e-18", {"vary": "a.q"}, 1e-18),
        ("IN -> a -> OUT", 0.9, {"vary": "a.mttf", "time": "1y"}, -8760 / log(0.9)),
        ("IN -> a -> OUT; a [r=0.5, at=10]", 0.81, {"vary": "a.r", "time": 20}, 0.9),
        (SHARED, 0.9827157021285569, {"vary": "a.lambda", "time": 1000}, 1e-4),
        ('IN -> a -> OUT; a [life="normal(mean=99, sd=10)"]', 0.99, {"vary": "a.mean", "time": 100}, 123.2634787404084),
        ('IN -> a -> OUT; a [life="lognormal(mu=1, sigma=1)"]', 0.5, {"vary": "a.mu", "time": 0.01}, log(0.01)),
        ('IN -> a -> OUT; a [life="weibull(shape=1, scale=10)"]', exp(-1e-3), {"vary": "a.shape", "time": 1}, 3),
        ("IN -> a -> OUT; a [r=0.9]", 0.999, {"vary": "a.copies"}, 3),
        ("IN -> a -> OUT; a [r=0.9, copies=2, needed=2]", 0.99, {"vary": "a.copies"}, 4),
        ("IN -> a -> OUT; a [rate=1, copies=2, standby=cold]", 0.99, {"vary": "a.copies", "time": 1}, 5),
    ],
)
def test_allocation(body, target, options, value):
    assert rbd.allocate(dot(body), target, **options).value == approx(value, rel=1e-10, abs=0)


@pytest.mark.parametrize("vary", ["a.reliability", "a.copies"])
def test_a_target_out_of_reach_gets_the_best_and_its_limit(vary):
    found = rbd.allocate(dot(PUMPS), 0.99, vary=vary)
    assert (found.value, found.reachable, found.reliability, found.limited_by) == (None, False, approx(0.95), "v")


def test_allocation_names_what_it_cannot_vary():
    with pytest.raises(rbd.InputError, match="no parameter 'shape'"):
        rbd.allocate(dot(PUMPS), 0.9, vary="a.shape")


@pytest.mark.parametrize(
    ("data", "time", "works"),
    [
        ({"rate": 5e-4}, 730, 0.9475784284484411),
        ({"rate": 5e-4, "switch": 0.95}, 730, 0.9349093395699181),
        ({"rate": 1e-3, "standby": "warm", "dormant_rate": 2e-4}, 1000, 0.7013055874676435),
        ({"life": "weibull(shape=2, scale=100)"}, 150, 0.6341866627161477),
        ({"life": "weibull(shape=2, scale=100)", "switch": 0}, 100, exp(-1)),
        ({"hazard": "2*t/100^2"}, 150, 0.6341866627161477),
        ({"cdf": "1 - exp(-(t/100)^2)"}, 150, 0.6341866627161477),
        ({"life": "normal(mean=100, sd=5)", "copies": 4}, 410, float(mp.ncdf(-1))),
        ({"life": "uniform(low=10, high=11)", "copies": 3}, 31, 5 / 6),
        ({"pdf": "exp(-t)", "copies": 5}, 2, 7 * exp(-2)),
    ],
)
def test_standby(data, time, works):
    assert block(**{"copies": 2, "standby": "cold"} | data).reliability(time) == approx(works, rel=1e-8)


def test_standby_of_a_law_with_mass_below_zero():
    def survival(t):
        return mp.ncdf(1 - t)

    works = survival(1.5) * (2 - survival(0)) + mp.quad(lambda x: mp.npdf(x, 1) * survival(1.5 - x), [0, 1.5])
    assert block(life="normal(mean=1, sd=1)", copies=2, standby="cold").reliability(1.5) == approx(float(works))


@pytest.mark.parametrize("dormant", [0.2, 5, 4000])
def test_warm_standby_against_a_markov_chain(dormant):
    # Two running and three spares; the state is the number of spares left, and the last is failure.
    rates = np.zeros((5, 5))
    for spares in range(4):
        rates[spares, spares - 1] += 2 * 0.9 + spares * dormant
        rates[spares, 4] += 2 * 0.1
        rates[spares, spares] = -rates[spares].sum()
    system = block(rate=1, copies=5, needed=2, standby="warm", dormant_rate=dormant, switch=0.9)
    for t in (0.01, 0.3, 3):
        assert system.unreliability(t) == approx(scipy.linalg.expm(rates * t)[3, 4], rel=1e-9)


def test_a_reliable_standby_pair_keeps_the_digits_of_its_unreliability():
    assert block(rate=1, copies=2, standby="cold").unreliability(1e-12) == approx(5e-25, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"r": 0.9}, "fixed probability is not modelled"),
        ({"life": "weibull(shape=2, scale=1)", "standby": "warm", "dormant_rate": 1}, "warm standby"),
        ({"life": "weibull(shape=2, scale=1)", "needed": 2}, "needed above 1"),
        ({"survival": "piecewise(exp(-t), t < 1, 0)"}, "step"),
        ({"rate": 1, "ccf": "g", "beta": 0.1}, "common cause"),
        ({"rate": 1, "standby": "warm"}, "dormant_rate"),
        ({"rate": 1, "dormant_rate": 0.1}, "standby=warm"),
    ],
)
def test_standby_that_is_not_modelled_is_refused_by_name(data, words):
    with pytest.raises(rbd.InputError, match=words):
        block(**{"copies": 3, "standby": "cold"} | data)


def test_a_common_cause_is_a_shared_block():
    system = dot(SHARED)
    a, b, common = sympy.symbols("P_a P_b P_pumps")
    assert system.reliability(1000) == approx(0.9827157021285569, rel=1e-14)
    assert rbd.cuts(system).sets == (("pumps",), ("a", "b"))
    assert system.formula(expand=True) == (common * (a + b - a * b)).expand()
    assert rbd.importance(system, 1000).single_points_of_failure == ("pumps",)
    assert block(rate=1e-4, copies=2, needed=1, ccf="g", beta=0.1).reliability(1000) == approx(0.9827157021285569)


def test_common_causes_of_other_data():
    assert dot("IN -> {a b} -> OUT; a, b [q=0.1, ccf=g, beta=0.2]").reliability() == approx(0.98 * (1 - 0.08**2))
    wearing = dot('IN -> {a b} -> OUT; a, b [life="weibull(shape=2, scale=1)", ccf=g, beta=0.25]')
    assert wearing.reliability(2) == approx(exp(-1) * (1 - (1 - exp(-3)) ** 2))
    with pytest.raises(rbd.InputError, match="unlike data is not modelled"):
        dot("IN -> {a b} -> OUT; a, b [ccf=g, beta=0.2]; a [q=0.1]; b [q=0.2]")
    with pytest.warns(rbd.RBDWarning, match="'a' left the common-cause group"):
        assert dot(SHARED).with_data({"a": 0}).reliability(1000) == approx(exp(-0.1))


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
