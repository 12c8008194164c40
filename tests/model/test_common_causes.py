"""Beta-factor groups."""

from math import exp

import pytest
import sympy
from pytest import approx

import rbd
from tests.models import SHARED, block, dot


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
