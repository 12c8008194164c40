"""What it takes to meet a target."""

from math import exp, log
from statistics import NormalDist

import pytest
from pytest import approx

import rbd
from tests.models import PUMPS, SHARED, SHARED_RELIABILITY, block, dot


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
        (SHARED, SHARED_RELIABILITY, {"vary": "a.lambda", "time": 1000}, 1e-4),
        (
            'IN -> a -> OUT; a [life="normal(mean=99, sd=10)"]',
            0.99,
            {"vary": "a.mean", "time": 100},
            NormalDist(100, 10).inv_cdf(0.99),
        ),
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
    ("life", "time", "target", "key", "value"),
    [
        ("uniform(low=0, high=50000)", 20000, 0.9, "low", 50000 / 3),
        ("uniform(low=0, high=0.5)", 0.2, 0.9, "low", 0.5 / 3),
        ("uniform(low=500, high=1000)", 520, 0.5, "high", 540),
        ("uniform(low=500, high=1000)", 500.001, 0.5, "high", 500.002),
        ("uniform(low=1, high=1000)", 999.99, 0.5, "low", 999.98),
        ("weibull(beta=2, eta=10, location=0)", 15, exp(-1), "location", 5),
        ("weibull(beta=2, eta=10)", 15, exp(-1), "eta", 15),
        ("weibull(beta=2, eta=10)", 1, exp(-1e-3), "beta", 3),
    ],
)
def test_answers_near_the_edge_of_a_range(life, time, target, key, value):
    assert rbd.allocate(block(life=life), target, time, vary=f"part.{key}").value == approx(value, rel=1e-10, abs=0)


def test_an_answer_far_from_the_present_value():
    assert rbd.allocate(block(q=0.5), "1 - 1e-50", vary="part.q").value == approx(1e-50, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("data", "vary", "target", "options"),
    [
        (
            'lambda_du="5e-6", test_interval="1y", copies={}, needed=2, stagger=true, ccf=g, beta=0.1',
            "copies",
            5e-4,
            {"pfd": True},
        ),
        ('rate="1e-3", copies={}, needed=2, load_exponent=1', "copies", 0.3, {"time": 1000}),
        ("r=0.9, copies={}, needed=2", "copies", "1 - 1e-30", {}),
    ],
)
def test_the_fewest_copies_are_those_that_the_edited_file_needs(data, vary, target, options):
    def meets(copies):
        system = dot(f"IN -> a -> OUT; a [{data.format(copies)}]")
        if "pfd" in options:
            return rbd.pfd(system).pfd_avg <= target
        return system.unreliability(options.get("time")) <= (1e-30 if isinstance(target, str) else 1 - target)

    found = rbd.allocate(dot(f"IN -> a -> OUT; a [{data.format(2)}]"), target, vary=f"a.{vary}", **options)
    assert found.value == next(filter(meets, range(2, 50)))


@pytest.mark.parametrize(
    ("body", "vary"),
    [
        ("IN -> a -> OUT; a [r=0.9, copies=4, needed=4]", "a.needed"),
        ("node [r=0.9]; IN -> {a b c d} -> v -> OUT; v [k=1]", "v.k"),
    ],
)
def test_the_most_that_may_be_needed(body, vary):
    # Of four units of 0.9, two work with a chance of 0.9963, and three with 0.9477.
    assert "2 or less" in str(rbd.allocate(dot(body), 0.99, vary=vary))


def test_no_side_is_claimed_where_tests_move_against_each_other():
    system = dot('time="10y"; IN -> {a b} -> OUT; a, b [lambda_du="5e-6", test_interval="1y"]')
    with pytest.warns(rbd.RBDWarning, match="need not move one way"):
        found = rbd.allocate(system, 5e-4, vary="a.test_interval", pfd=True)
    assert " or " not in str(found).splitlines()[0]
    assert rbd.pfd(system.with_data({"a.test_interval": found.value})).pfd_avg <= 5e-4 * (1 + 1e-12)


def test_no_side_is_claimed_where_values_on_it_miss_the_target():
    # One block gains from x, and the other loses: R = x(1 - x) meets 0.2 only between 0.276 and 0.724.
    with pytest.warns(rbd.RBDWarning, match="need not move one way"):
        found = rbd.allocate(dot('parameters="x=0.1"; IN -> a -> b -> OUT; a [r=x]; b [q=x]'), 0.2, vary="x")
    assert found.value == approx((1 - 0.2**0.5) / 2, rel=1e-9, abs=0)


def test_only_one_value_is_varied(quick_command):
    with pytest.raises(rbd.InputError, match="--vary is given twice"):
        quick_command("allocate", "m.dot", "--target", 0.9, "--vary", "a.rate", "--vary", "a.copies")


def test_the_nearest_first_test_is_found():
    system = dot('IN -> {a b} -> OUT; a, b [rate="1e-5", test_interval=8760, first_test=8760]')
    assert 4380 < rbd.allocate(system, 2e-3, vary="a.first_test", pfd=True).value < 13140
