"""Availability under independent repair."""

from math import exp, inf

import numpy as np
import pytest
import scipy.linalg
from pytest import approx

import rbd
from tests.models import block, dot


def test_availability_of_one_unit():
    found = rbd.availability(block(mttf=1000, mttr=10), 5)
    assert (found.availability, found.mut, found.mdt, found.mtbf) == approx((1000 / 1010, 1000, 10, 1010))
    assert (found.downtime_per_year, found.point_availability) == approx((8760 / 101, (100 + exp(-0.505)) / 101))
    assert found.mean_unavailability == approx((1 - (1 - exp(-0.505)) / 0.505) / 101, rel=1e-10, abs=0)


def test_availability_against_a_markov_chain():
    # Two of three; the state is the number of units down.
    rates = np.diag([3e-4, 2e-4, 1e-4], 1) + np.diag([0.03, 0.06, 0.09], -1)
    rates -= np.diag(rates.sum(axis=1))
    early, steady = (scipy.linalg.expm(rates * t)[0] for t in (20, 5000))
    for system in (
        block(rate=1e-4, repair_rate=0.03, copies=3, needed=2),
        dot("node [rate=1e-4, repair_rate=0.03]; IN -> {a b c} -> OUT; OUT [k=2]"),
    ):
        found = rbd.availability(system, 20)
        assert (found.unavailability, found.point_unavailability) == approx(
            (sum(steady[2:]), sum(early[2:])), rel=1e-9, abs=0
        )
        assert found.failure_frequency == approx(steady[1] * 2e-4, rel=1e-9, abs=0)


def test_unavailability_keeps_its_own_precision():
    found = rbd.availability(block(mttf=1e8 - 1, mttr=1, copies=3, needed=1))
    assert (found.unavailability, found.mdt) == approx((1e-24, 1 / 3), rel=1e-12, abs=0)
    assert "1 - 1e-24" in str(found)


def test_instant_replacement_and_other_laws():
    found = rbd.availability(dot("IN -> a -> b -> OUT; a [mttf=100, mttr=0]; b [mttf=400, mttr=0]"))
    assert (found.availability, found.mtbf) == approx((1, 80))
    assert rbd.availability(block(pdf="piecewise(t/5000, t <= 100, 0)", mttr="100/3")).availability == approx(2 / 3)


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        ({"rate": 1}, None, "repair time or a test interval for 'part'"),
        ({"life": "weibull(shape=2, scale=9)", "mttr": 1}, 5, "only for constant rates"),
        ({"life": "gamma(shape=2, rate=1)", "mttr": 1, "copies": 2, "standby": "cold"}, None, "simulate --repair"),
    ],
)
def test_availability_refuses_what_it_does_not_model(data, time, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.availability(block(**data), time)


def test_without_repair_times_the_mean_times_are_unknown():
    found = rbd.availability(block(r=0.999))
    assert (found.mut, found.mdt, found.mtbf, "infinite" in str(found)) == (None, None, None, False)
    assert rbd.availability(block(r=1)).mtbf == inf
