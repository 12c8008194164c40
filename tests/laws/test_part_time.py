"""Duty cycles and rates by phase, against ages and hazards that are added up by hand."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from rbd.base.errors import InputError
from rbd.laws.quantiles import times_at_hazards
from rbd.model.blocks import make_block, same_law
from rbd.model.common_causes.groups import make_group
from rbd.model.quantities.parameters import Parameters, renamed, words_in
from rbd.model.quantities.values import Clock

CLOCK = Clock("hours", (("climb", 0.0, 10.0), ("cruise", 10.0, 110.0), ("land", 110.0, 130.0)))
TIMES = np.array([0, 4, 10, 60, 110, 120, 130.0])
DUTIES = "climb: 1, cruise: 0, else: 25%"
AGES = np.array([0, 4, 10, 10, 10, 12.5, 15])  # at TIMES, under DUTIES
LIVES = [
    {"rate": "0.01"},
    {"reliability": "0.9", "at": "20"},
    {"life": "weibull(shape=0.7, scale=30)"},
    {"life": "weibull(shape=2, coefficient=0.001)"},
    {"life": "weibull(shape=2, scale=30, location=11)"},
    {"life": "normal(mean=20, sd=10)"},
    {"life": "lognormal(mu=3, sigma=0.5)"},
    {"life": "gamma(shape=3, rate=0.1)"},
    {"life": "uniform(low=2, high=14)"},
    {"hazard": "0.001*t"},
    {"rate": "0.02", "copies": "3", "needed": "2", "standby": "cold", "switch": "0.9"},
]


def law_of(**attributes):
    return make_block(attributes, CLOCK).law


@pytest.mark.parametrize("life", LIVES, ids=str)
@pytest.mark.parametrize(("duty", "ages"), [(DUTIES, AGES), ("0.3", 0.3 * TIMES), ("0", 0 * TIMES)])
def test_a_unit_fails_by_its_running_law_at_its_age(life, duty, ages):
    expected = law_of(**life).pair(ages)
    np.testing.assert_allclose(law_of(**life, duty_cycle=duty).pair(TIMES), expected, rtol=1e-12)


def test_hazard_kinks_quantiles_and_formula_follow_the_age():
    law = law_of(life="weibull(shape=2, scale=30, location=11)", duty_cycle=DUTIES)
    assert law.kinks == (10, 110, 114)
    np.testing.assert_allclose(law.hazard(np.array([5, 60, 130.0])), [0, 0, 0.25 * 2 * 4 / 900], rtol=1e-13)
    np.testing.assert_allclose(times_at_hazards(law, np.array([1 / 900])), [118], rtol=1e-9)
    np.testing.assert_array_equal(law.time_at(np.array([0, 10, 11.0])), [0, 10, 114])
    t = sympy.Symbol("t")
    assert law.symbolic(t).subs(t, 130).doit() == sympy.exp(-sympy.Rational(16, 900))


def test_rates_by_phase_are_the_same_law_however_they_are_spelt():
    by_rate = make_block({"rate": "climb: 0.02, cruise: 0, land: 0.005"}, CLOCK)
    by_duty = make_block({"mttf": "50", "duty_cycle": DUTIES}, CLOCK)
    assert same_law(by_rate, by_duty)
    assert not same_law(by_rate, make_block({"mttf": "51", "duty_cycle": DUTIES}, CLOCK))
    assert by_rate.law.rates_in([10, 110, 130]) == (0.02, 0, 0.005)
    assert law_of(fit="climb: 1000, else: 1 FPMH").rate == 1e-6


@pytest.mark.parametrize("duty", ["1", "climb: 1, else: 0.5"])
def test_a_short_span_late_in_life_keeps_its_digits(duty):
    law = law_of(life="weibull(shape=2.5, scale=300)", duty_cycle=duty)
    start = 120.0
    end = start + 2.0**-30
    with mpmath.workdps(50):
        ages = [mpmath.mpf(t) if duty == "1" else 10 + (mpmath.mpf(t) - 10) / 2 for t in (start, end)]
        before, after = (mpmath.exp(-((age / 300) ** 2.5)) for age in ages)
        expected = float(before - after)
    assert law.fails_between(np.array([start]), np.array([end]))[0] == pytest.approx(expected, rel=1e-12, abs=0)


def test_unlike_members_share_the_geometric_mean_in_each_phase():
    rates = {"a": "climb: 0.04, cruise: 0, else: 0.01", "b": "0.01"}
    members = {name: make_block({"rate": rate, "ccf": "g", "beta": "0.1"}, CLOCK) for name, rate in rates.items()}
    _, blocks = make_group("g", members, lambda name: name)
    expected = {"g": (0.002, 0, 0.001), "a": (0.038, 0, 0.009), "b": (0.008, 0.01, 0.009)}
    for name, in_phases in expected.items():
        assert blocks[name].law.rates_in([10, 110, 130]) == pytest.approx(in_phases, rel=1e-13, abs=0)


def test_entries_take_parameters_and_units_but_their_names_are_no_parameters():
    parameters = Parameters({"lam": "0.24", "climb": "7"}, CLOCK)
    given = parameters.resolved({"rate": {"climb": "2*lam", "else": 0}, "block_time_unit": "days"})
    assert make_block(given, CLOCK).law.pair(np.array([130.0]))[0][0] == pytest.approx(math.exp(-0.2), rel=1e-14, abs=0)
    assert words_in("slow climb: 2*lam, else: 0") == ["lam"]
    assert renamed("climb: climb, else: 0", {"climb": "x.climb"}) == "climb: x.climb, else: 0"


def test_replace_at_is_running_time_and_pm_interval_is_not():
    data = {"life": "weibull(shape=2, scale=30)", "duty_cycle": "0.25"}
    assert make_block(data | {"replace_at": "10"}, CLOCK).maintenance.period == Fraction(40)
    assert make_block(data | {"pm_interval": "10"}, CLOCK).maintenance.period == Fraction(10)
    assert make_block(data | {"replace_at": "10", "duty_cycle": "0"}, CLOCK).maintenance is None


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"reliability": "0.9", "duty_cycle": "0.5"}, "fixed probability"),
        ({"availability": "0.9", "mttr": "1", "duty_cycle": "0.5"}, "availability"),
        ({"rate": "1", "duty_cycle": "25"}, "between 0 and 1"),
        ({"rate": "climb: -1, else: 1"}, "'climb'"),
        ({"rate": "1", "duty_cycle": DUTIES, "replace_at": "5"}, "replace_at together with"),
        ({"rate": "1", "duty_cycle": DUTIES, "copies": "2", "standby": "warm", "dormant_rate": "1"}, "warm standby"),
        ({"rate": "1", "copies": "3", "standby": "cold", "needed": "climb: 2, else: 1"}, "needed that varies"),
    ],
)
def test_what_has_no_meaning_or_no_method_is_refused(attributes, words):
    with pytest.raises(InputError, match=words):
        make_block(attributes, CLOCK)
