"""Standby groups."""

from math import exp

import mpmath as mp
import numpy as np
import pytest
import scipy.linalg
from pytest import approx

import rbd
from tests.models import block

# The first unit lasts to 1.5 times its scale, or it fails at u and the spare lasts the rest.
WEIBULL_PAIR = float(exp(-(1.5**2)) + mp.quad(lambda u: 2 * u * mp.exp(-(u**2) - (1.5 - u) ** 2), [0, 1.5]))


@pytest.mark.parametrize(
    ("data", "time", "works"),
    [
        ({"rate": 5e-4}, 730, exp(-0.365) * (1 + 0.365)),
        ({"rate": 5e-4, "switch": 0.95}, 730, exp(-0.365) * (1 + 0.95 * 0.365)),
        ({"rate": 1e-3, "standby": "warm", "dormant_rate": 2e-4}, 1000, exp(-1) * (1 + (1 - exp(-0.2)) / 0.2)),
        ({"life": "weibull(shape=2, scale=100)"}, 150, WEIBULL_PAIR),
        ({"life": "weibull(shape=2, scale=100)", "switch": 0}, 100, exp(-1)),
        ({"hazard": "2*t/100^2"}, 150, WEIBULL_PAIR),
        ({"cdf": "1 - exp(-(t/100)^2)"}, 150, WEIBULL_PAIR),
        ({"life": "normal(mean=100, sd=5)", "copies": 4}, 410, float(mp.ncdf(-1))),
        ({"life": "uniform(low=10, high=11)", "copies": 3}, 31, 5 / 6),
        ({"pdf": "exp(-t)", "copies": 5}, 2, 7 * exp(-2)),
    ],
)
def test_standby(data, time, works):
    assert block(**{"copies": 2, "standby": "cold"} | data).reliability(time) == approx(works, rel=1e-8, abs=0)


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
        assert system.unreliability(t) == approx(scipy.linalg.expm(rates * t)[3, 4], rel=1e-9, abs=0)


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
