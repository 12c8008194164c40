"""Lives and availability of systems, against closed forms."""

from math import comb, exp, expm1, factorial, inf, log

import numpy as np
import pytest
import sympy
from pytest import approx

import rbd
from tests.models import BRIDGE, block, dot

PAIR = "IN -> {a b} -> OUT; a [rate=0.002]; b [rate=0.003]"


def test_a_redundant_group_is_not_exponential():
    found = rbd.life(block(rate="0.10/1000", copies=4, needed=1), 6000)
    mttf = (1 + 1 / 2 + 1 / 3 + 1 / 4) / 1e-4
    assert (found.mttf, found.reliability) == approx((mttf, 1 - (1 - exp(-0.6)) ** 4), rel=1e-10, abs=0)
    found = rbd.life(dot("IN -> A -> B -> OUT; A [r=0.75, at=100, copies=3, needed=1]; B [r=0.97, at=100]"), 300)
    # By mpmath's derivative and quadrature of R(t) = (1 - (1 - 0.75^(t/100))^3) * 0.97^(t/100).
    wanted = {"reliability": 0.7363209741325378, "hazard": 0.0018129672459941102, "mttf": 559.7021694256564}
    wanted |= {"variance": 141111.22678249358, "skewness": 1.399446584560299, "kurtosis": 6.212267148337928}
    assert {key: getattr(found, key) for key in wanted} == approx(wanted, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("body", "mttf"),
    [
        ('IN -> {a b} -> OUT; a [mttf="1e-3"]; b [mttf="1e9"]', 1e9),
        ('IN -> a -> b -> OUT; a [mttf="1e-3"]; b [mttf="1e9"]', 1 / (1e3 + 1e-9)),
        ('IN -> a -> OUT; a [mttf="1e-40"]', 1e-40),
        ('IN -> a -> OUT; a [mttf="1e40"]', 1e40),
        # One in a million lives a million million times longer, and makes nearly all of the mean.
        ('IN -> a -> OUT; IN -> luck -> b -> OUT; a [mttf=1]; luck [r="1e-6"]; b [mttf="1e12"]', 1e6 + 1 - 1e-6),
        ("IN -> a -> OUT; a [rate=2.7e-5, copies=5, needed=3]", (1 / 3 + 1 / 4 + 1 / 5) / 2.7e-5),
        ("IN -> a -> OUT; a [rate=1, copies=500, needed=200]", sum(1 / j for j in range(200, 501))),
        (
            'IN -> a -> b -> OUT; a [life="weibull(shape=0.5, scale=1e5)"]; b [life="weibull(shape=4, scale=1e4)"]',
            7393.893727278973,  # mpmath's quadrature of the product of the two survival functions
        ),
    ],
)
def test_mttf(body, mttf):
    assert rbd.life(dot(body)).mttf == approx(mttf, rel=1e-9, abs=0)
    assert rbd.mttf(dot(body)) == approx(mttf, rel=1e-9, abs=0)


def test_early_unreliability_keeps_its_digits():
    assert dot(PAIR).unreliability(1e-6) == approx(expm1(-2e-9) * expm1(-3e-9), rel=1e-12, abs=0)


def test_times_may_be_an_array_of_any_shape():
    t = np.linspace(0, 3000, 60_000).reshape(3, -1)
    assert np.allclose(dot(PAIR).reliability(t), np.exp(-0.002 * t) + np.exp(-0.003 * t) - np.exp(-0.005 * t), 1e-13, 0)
    assert dot(PAIR).reliability([]).shape == (0,)
    with pytest.raises(rbd.InputError, match="mission time"):
        dot(PAIR).reliability()
    with pytest.raises(rbd.InputError, match="0 or more"):
        dot(PAIR).reliability([1, -1])


@pytest.mark.parametrize("t", [0.001, 1, 30, 5000])
def test_hazard_of_a_bridge_from_birth_to_the_far_tail(t):
    x = sympy.Symbol("x")
    works = sum(c * sympy.exp(-power * x) for power, c in ((2, 2), (3, 2), (4, -5), (5, 2)))
    hazard = float((-works.diff(x) / works).subs(x, sympy.Rational(t)).evalf(30))
    assert rbd.life(rbd.loads(BRIDGE).with_data(default={"rate": 1}), t).hazard == approx(hazard, rel=1e-11, abs=0)


@pytest.mark.parametrize(("shape", "density"), [(0.3, inf), (0.5, 1.0), (0.7, 0.0)])
def test_density_at_birth_when_a_unit_has_an_infinite_one(shape, density):
    assert rbd.life(block(life=f"weibull(shape={shape}, scale=1)", copies=2, needed=1), 0).pdf == approx(density)


@pytest.mark.parametrize(("shape", "helps"), [(0.5, True), (1, False), (2, False)])
def test_burn_in_helps_only_a_falling_hazard(shape, helps):
    assert rbd.life(block(life=f"weibull(shape={shape}, scale=1000)"), 100, age=50).burn_in_helps is helps


def test_past_the_end_of_life_the_hazard_is_undefined():
    found = rbd.life(block(life="uniform(low=0, high=20)"), 30, age=25)
    assert (found.reliability, found.hazard, found.conditional_reliability) == (0, None, None)


def test_fixed_blocks_mixed_in():
    in_series = rbd.life(dot("IN -> a -> b -> OUT; a [r=0.8]; b [mttf=100]"))
    assert (in_series.mttf, in_series.b_life, in_series.median) == approx((80, 0, 100 * log(1.6)))
    assert "0.2 of systems have a life of 0" in str(in_series)
    in_parallel = rbd.life(dot("IN -> {a b} -> OUT; a [r=0.8]; b [mttf=100]"))
    assert (in_parallel.mttf, in_parallel.median, in_parallel.b_life) == approx((inf, inf, 100 * log(2)))
    assert "never fail" in str(in_parallel)
    assert "never fail, so the MTTF is infinite" in str(in_parallel)


def test_fleet_and_spares():
    found = rbd.life(block(rate=4e-6), 200, fleet=5000)
    q = 1 - exp(-8e-4)
    binomial = np.cumsum([comb(5000, j) * q**j * (1 - q) ** (5000 - j) for j in range(30)])
    poisson = np.cumsum([exp(-4) * 4**j / factorial(j) for j in range(30)])
    assert found.expected_failures == approx(5000 * q)
    assert found.failures_interval == (np.argmax(binomial >= 0.025), np.argmax(binomial >= 0.975))
    assert found.spares == np.argmax(poisson >= 0.95) == 8
    redundant = rbd.life(block(rate=4e-6, copies=2, needed=1), 100, fleet=5000)
    assert (redundant.spares, redundant.block_spares) == (None, {"part": 8})
    assert rbd.life(block(life="weibull(shape=2, scale=9)"), 1, fleet=9).block_spares is None


def test_closed_forms():
    t, a, b = sympy.symbols("t lambda_a lambda_b")
    wanted = sympy.exp(-t / 500) + sympy.exp(-3 * t / 1000) - sympy.exp(-t / 200)
    assert dot(PAIR).formula(of_time=True, expand=True) == wanted == dot(PAIR).formula(of_time=True).expand()
    assert rbd.life(dot(PAIR), symbolic=True).mttf_expression == sympy.Rational(1900, 3)
    for found in (rbd.life(dot(PAIR), rate_symbols=True), rbd.life(dot("IN -> {a b} -> OUT"), symbolic=True)):
        assert sympy.sympify(found.to_dict()["mttf_expression"]) == found.mttf_expression == 1 / a + 1 / b - 1 / (a + b)


@pytest.mark.parametrize(
    "body",
    [
        "node [mttf=300]; IN -> {a b} -> e -> {c d} -> OUT; a -> c; b -> d",
        "IN -> A -> B -> OUT; A [r=0.75, at=100, copies=3, needed=1]; B [r=0.97, at=100]",
        "IN -> a -> b -> OUT; a [rate=0.1, copies=3, standby=cold, switch=0.9]; b [r=0.9]",
        "IN -> a -> OUT; a [rate=0.1, copies=4, needed=2, standby=warm, dormant_rate=0.03]",
        'IN -> {a b} -> OUT; a, b [life="weibull(shape=1, scale=7)", ccf=g, beta=0.1]',
        "IN -> {a b} -> OUT; a [r=0.5]; b [fit=10]",
    ],
)
def test_exact_mttf_is_the_integral(body):
    found = rbd.life(dot(body), symbolic=True)
    assert float(found.mttf_expression) == approx(found.mttf, rel=1e-10, abs=0)


def test_symbolic_work_declines():
    with pytest.raises(rbd.LimitError, match="terms"):
        rbd.life(rbd.parallel(*map(str, range(40))), symbolic=True)
    with pytest.raises(rbd.InputError, match="constant"):
        rbd.life(block(life="weibull(shape=2, scale=1)"), symbolic=True)


def test_a_fleet_of_some_age():
    found = rbd.life(block(life="weibull(shape=3, scale=10000)"), 1000, age=10000, fleet=1000)
    assert found.expected_failures == approx(1000 * (1 - exp(1 - 1.1**3)))
    assert found.failures_interval[0] < 282 < found.failures_interval[1]
