"""Laws and constant expressions where plain floats overflow, underflow or cancel, against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import mpf

import rbd
from rbd.laws.evaluation import on_arrays
from rbd.laws.expression import measured
from tests.models import block


def close(expected, rel=1e-11):
    return pytest.approx(float(expected), rel=rel, abs=0)


def warm_reliability(rate, dormant, spares, t):
    """Sum the negative binomial chances of using up at most all the spares."""
    ratio = mpf(rate) / dormant
    spent = -mp.expm1(-mpf(dormant) * t)
    return mp.exp(-mpf(rate) * t) * mp.fsum(mp.rf(ratio, j) / mp.factorial(j) * spent**j for j in range(spares + 1))


@pytest.mark.filterwarnings("ignore:.*dormant")
@pytest.mark.parametrize("spares", [1, 3, 200])
@pytest.mark.parametrize("t", [0.5, 8, 30, 740, 1000, 1e6])
@pytest.mark.parametrize("rate", [1e-12, 1e-4])
def test_warm_spares_that_are_long_dead(rate, t, spares):
    found = rbd.solve(block(rate=rate, copies=spares + 1, standby="warm", dormant_rate=1), time=t)
    with mp.workdps(150):
        works = warm_reliability(rate, 1, spares, t)
        assert (found.reliability, found.unreliability) == (close(works, 1e-9), close(1 - works, 1e-9))


@pytest.mark.filterwarnings("ignore:.*dormant")
@pytest.mark.parametrize("dormant", [1e-250, 1, 1e200])
def test_the_mean_life_of_a_warm_pair(dormant):
    found = rbd.life(block(rate=1e-4, copies=2, standby="warm", dormant_rate=dormant))
    assert found.mttf == close(1 / (1e-4 + dormant) + 1e4, 1e-8)


@pytest.mark.parametrize(
    ("life", "t", "fails"),
    [
        ("weibull(shape=0.001, scale=1e-200)", 1e290, lambda: -mp.expm1(-(mpf(10) ** 0.49))),
        ("weibull(shape=0.001, scale=1e200)", 1e-290, lambda: -mp.expm1(-(mpf(10) ** -0.49))),
        ("gamma(shape=0.001, rate=1e-200)", 1e-290, lambda: mp.gammainc(0.001, 0, mpf("1e-490"), regularized=True)),
    ],
)
def test_a_small_shape_outlasts_the_range_of_time_over_scale(life, t, fails):
    assert rbd.solve(block(life=life), time=t).unreliability == close(fails())


def test_a_weibull_mean_whose_gamma_function_overflows():
    found = rbd.availability(block(life="weibull(shape=0.005, scale=1e-200)", mttr=1))
    assert found.mut == close(mp.factorial(200) / mpf(10) ** 200)


def read_errors(chance, bits):
    return -mp.expm1(bits * mp.log1p(-mpf(chance)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1-(1-1e-14)^(4e12*8)", lambda: read_errors("1e-14", 32e12)),
        ("1-(1-1e-14)^900", lambda: read_errors("1e-14", 900)),
        ("1-(1-1e-90)^1e20", lambda: read_errors("1e-90", 1e20)),
        ("1-0.9999^500*0.9999^500", lambda: read_errors("1e-4", 1000)),
        ("1-exp(-1e-70)", lambda: 1e-70),
        ("1-exp(-exp(-300))", lambda: mp.exp(-300)),
        ("0.25+(1-exp(-1e-200))*1e199", lambda: 0.35),
        ("1-0.5^100000", lambda: 1),
    ],
)
def test_a_constant_keeps_its_digits(text, value):
    assert rbd.solve(block(q=text)).unreliability == close(value(), 1e-14)


def test_a_reliability_near_one_keeps_its_unreliability():
    assert rbd.solve(block(r="exp(-1e-70)")).unreliability == close(1e-70)
    named = rbd.loads('digraph { parameters="good=exp(-1e-70)"; IN -> a -> OUT; a [r=good] }')
    assert rbd.solve(named).unreliability == close(1e-70)


@pytest.mark.parametrize("data", [{"rate": "9^9^9"}, {"q": "(-1)^5000"}, {"hazard": "t^5000"}, {"q": "1.5^1e299"}])
def test_powers_that_are_still_too_large(data):
    with pytest.raises(rbd.LimitError, match="too large"):
        block(**data)


def test_a_base_near_one_in_a_survival_curve():
    found = rbd.solve(block(survival="(1-1e-14)^(8*t)"), time=4e12)
    assert found.unreliability == close(read_errors("1e-14", 32e12))


@pytest.mark.parametrize(("text", "bits"), [("1-(1-x)^(4e12*8)", 32e12), ("1-(1-x)^8", 8), ("1-exp(-x)", 1)])
def test_sampled_parameters_keep_their_digits(text, bits):
    found = on_arrays(measured(text, None, {"x": 0})[0], [np.array([1e-14, 3e-17])])
    assert found.tolist() == [close(read_errors(chance, bits)) for chance in (1e-14, 3e-17)]
