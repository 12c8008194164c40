"""Units and percent signs, in values and across composed systems."""

from math import exp

import pytest
from pytest import approx

import rbd
from tests.models import block

YEARS = {"time_unit": "years", "nodes": {"valve": {"mttf": 10}}, "structure": "valve"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 0.5%", 0.995),
        ("100% - 0.5%", 0.995),
        ("99,5 %", 0.995),
        ("50% * 50%", 0.25),
        ("1/2%", 0.005),
        ("(1 + 2)%", 0.03),
        ("1%/2%", 0.5),
        ("90%^2", 0.81),
    ],
)
def test_percent_binds_to_its_own_number(text, value):
    assert block(r=text).reliability() == approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("1y + 6mo", 13140),
        ("2 + 30min", 2.5),
        ("1/2 h", 0.5),
        ("1/2 d + 1", 13),
        ("2*3 d", 144),
        ("10^3 h", 1000),
        ("(1 + 2) d", 72),
        ("1d/4", 6),
        ("min(1d, 30h)", 24),
        ("1,5 d", 36),
        ("1/(0.5/d)", 48),
        ("1y - 10%*1y", 7884),
    ],
)
def test_a_unit_binds_to_its_own_time(text, hours):
    assert rbd.solve(block(rate=1), text).time == approx(hours, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("1e-4 + 0.2/y", 1e-4 + 0.2 / 8760),
        ("1/1000h", 1e-3),
        ("5%/1000 h", 5e-5),
        ("2 per day", 1 / 12),
        ("1/(2 d)", 1 / 48),
        ("0,5/min", 30),
        ("0.07/1000/d", 0.07 / 24000),
        ("2×10⁻⁵ /h", 2e-5),
        ("1,5%/d", 0.015 / 24),
    ],
)
def test_a_unit_binds_to_its_own_rate(text, rate):
    assert rbd.curves(block(rate=text), [0]).hazard[0] == approx(rate, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "data",
    [
        {"mttf": "2/y"},
        {"rate": "5 h"},
        {"mttf": "1y + 2/h"},
        {"mttf": "2h * 3h"},
        {"mttf": "exp(2h)"},
        {"mttf": "5 km"},
        {"r": "0.5 h"},
    ],
)
def test_units_that_do_not_fit_are_refused(data):
    with pytest.raises(rbd.InputError, match=r"do not fit|cannot convert|cannot read"):
        block(**data)


@pytest.mark.parametrize(
    "data",
    [
        {"mttf": 10000},
        {"rate": "1e-4 + 1/y"},
        {"life": "weibull(shape=2, scale=9)"},
        {"hazard": "t"},
        {"r": 0.9, "mttr": 5},
    ],
)
def test_bare_times_beside_a_model_in_years_are_refused(data):
    for pump in (
        {"pump": data},
        rbd.series({"pump": data}),
        rbd.from_dict({"nodes": {"pump": data}, "structure": "pump"}),
    ):
        with pytest.raises(rbd.InputError, match=r"years.*hours|hours.*years"):
            rbd.series(pump, rbd.from_dict(YEARS)).reliability(1)


def test_times_with_their_units_convert():
    pump = rbd.from_dict({"nodes": {"pump": {"mttf": "8760 h"}}, "structure": "pump"})
    assert rbd.series(pump, rbd.from_dict(YEARS), {"pipe": 0.5}).reliability(1) == approx(0.5 * exp(-1.1))
