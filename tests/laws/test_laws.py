"""One fixture puts every law through the same identities, against survival curves written in mpmath."""

import math
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import scipy.stats
import sympy
from mpmath import exp, mpf

import rbd
from tests.models import block

INFINITE = math.inf


def normal(z):
    return mp.erfc(z / mp.sqrt(2)) / 2


class OnlySurvival:
    def sf(self, t):
        return math.exp(-((t / 50) ** 1.5))


def uniform_pair(t):
    return 1 - t**2 / 800 if t < 20 else max(40 - t, 0) ** 2 / mpf(800)


# data, R(t), where it is not smooth, and the first moment that diverges
LAWS = {
    "rate": ({"rate": "0.07/1000"}, lambda t: exp(-7 * t / 100000), [], 5),
    "mttf": ({"mttf": "30d"}, lambda t: exp(-t / 720), [], 5),
    "fit": ({"fit": 250}, lambda t: exp(-t / 4000000), [], 5),
    "reliability at": ({"r": 0.95, "at": "1y"}, lambda t: mpf("0.95") ** (t / 8760), [], 5),
    "exponential": ({"life": "exponential(rate=2/y)"}, lambda t: exp(-t / 4380), [], 5),
    "weibull": ({"life": "weibull(shape=2.5, scale=100)"}, lambda t: exp(-((t / 100) ** 2.5)), [], 5),
    "infant": ({"life": "weibull(shape=0.25, coefficient=0.1)"}, lambda t: exp(-(t**0.25) / 10), [], 5),
    "sharp": ({"life": "weibull(shape=200, scale=1e4)"}, lambda t: exp(-(min(t / 10000, 2) ** 200)), [], 5),
    "normal": ({"life": "normal(mean=123.5, sd=10)"}, lambda t: normal((t - 123.5) / 10), [], 5),
    "narrow": ({"life": "normal(mean=1e6, sd=50)"}, lambda t: normal((t - 10**6) / 50), [], 5),
    "lognormal": ({"life": "lognormal(mu=5, sigma=1.5)"}, lambda t: normal((mp.log(t) - 5) / 1.5), [], 5),
    "gamma": ({"life": "gamma(shape=2.5, scale=40)"}, lambda t: mp.gammainc(2.5, t / 40, regularized=True), [], 5),
    "uniform": ({"life": "uniform(low=5, high=20)"}, lambda t: min(1, max(0, (20 - t) / mpf(15))), [5, 20], 5),
    "heavy pdf": ({"pdf": "200/(t+10)^3"}, lambda t: 100 / (t + 10) ** 2, [], 2),
    "just finite": ({"survival": "(1+t)^-2.05"}, lambda t: (1 + t) ** mpf("-2.05"), [], 3),
    "rayleigh pdf": ({"pdf": "t*exp(-t^2/2)"}, lambda t: exp(-(t**2) / 2), [], 5),
    "infinite pdf": ({"pdf": "exp(-sqrt(t))/(2*sqrt(t))"}, lambda t: exp(-mp.sqrt(t)), [], 5),
    "peaked pdf": ({"pdf": "exp(-(t-777)**2/0.5)/sqrt(pi/2)"}, lambda t: normal((t - 777) * 2), [], 5),
    "triangle pdf": ({"pdf": "piecewise(t/5000, 0 <= t <= 100, 0)"}, lambda t: max(0, 1 - t**2 / 10000), [100], 5),
    "tent pdf": ({"pdf": "max(0, 20 - abs(t - 20))/400"}, uniform_pair, [20, 40], 5),
    "cdf": ({"cdf": "1 - exp(-(t/30)^3)"}, lambda t: exp(-((t / 30) ** 3)), [], 5),
    "ratio cdf": ({"cdf": "t^4/(16 + t^4)"}, lambda t: 16 / (16 + t**4), [], 4),
    "bounded cdf": ({"cdf": "piecewise(0.5*t^2 + 0.5*t, t <= 1, 1)"}, lambda t: max(0, 1 - (t * t + t) / 2), [1], 5),
    "survival": ({"survival": "2*exp(-t/8) - exp(-t/4)"}, lambda t: 2 * exp(-t / 8) - exp(-t / 4), [], 5),
    "hazard": ({"hazard": "0.02*t^1.7"}, lambda t: exp(-(t ** mpf("2.7")) / 135), [], 5),
    "falling hazard": ({"hazard": "0.05/sqrt(t)"}, lambda t: exp(-mp.sqrt(t) / 10), [], 5),
    "stepped hazard": (
        {"hazard": "piecewise(0.015, t <= 200, 0.025)"},
        lambda t: exp(-3 * t / 200 - max(t - 200, 0) / mpf(100)),
        [200],
        5,
    ),
    "seasonal hazard": ({"hazard": "1 + sin(t)/2"}, lambda t: exp(-t - (1 - mp.cos(t)) / 2), [], 5),
    "hazard with a pole": ({"hazard": "piecewise(2/(50-t), t < 50, 0)"}, lambda t: max(0, 1 - t / 50) ** 2, [50], 5),
    "scipy": ({"life": scipy.stats.fisk(5, scale=30)}, lambda t: 1 / (1 + (t / 30) ** 5), [], 5),
    "only sf": ({"life": OnlySurvival()}, lambda t: exp(-((t / 50) ** 1.5)), [], 5),
    "cold standby": (
        {"rate": 0.01, "copies": 4, "needed": 2, "standby": "cold", "switch": 0.75},
        lambda t: exp(-t / 50) * (1 + 3 * t / 200 + (3 * t / 200) ** 2 / 2),
        [],
        5,
    ),
    "warm standby": (
        {"rate": 0.01, "copies": 2, "standby": "warm", "dormant_rate": 0.002, "switch": 0.5},
        lambda t: exp(-t / 100) * (1 + 2.5 * (1 - exp(-t / 500))),
        [],
        5,
    ),
    "convolved": (
        {"life": "weibull(shape=2, scale=1)", "copies": 2, "standby": "cold"},
        lambda t: exp(-(t**2)) + t * mp.sqrt(mp.pi / 2) * exp(-(t**2) / 2) * mp.erf(t / mp.sqrt(2)),
        [],
        5,
    ),
    "convolved kinks": ({"life": "uniform(low=0, high=20)", "copies": 2, "standby": "cold"}, uniform_pair, [20, 40], 5),
    "three convolved": (
        {"life": "gamma(shape=0.5, rate=1)", "copies": 3, "standby": "cold", "switch": 0.5},
        lambda t: sum(w * mp.gammainc(a, t, regularized=True) for w, a in ((0.5, 0.5), (0.25, 1), (0.25, 1.5))),
        [],
        5,
    ),
}


class Case:
    def __init__(self, name):
        data, self.survival, self.kinks, self.diverges = LAWS[name]
        self.name, self.system = name, block(**data)
        self.times = [self.quantile(share) for share in (1e-6, 0.01, 0.4, 0.9, 0.99999)]

    def quantile(self, share):
        low, high = mpf(-100), mpf(100)
        for _ in range(70):
            middle = (low + high) / 2
            low, high = (middle, high) if 1 - self.survival(exp(middle)) < share else (low, middle)
        return float(exp(high))


@pytest.fixture(scope="module", autouse=True)
def arbitrary_precision():
    with mp.workdps(30):
        yield


@pytest.fixture(scope="module", params=LAWS)
def case(request, arbitrary_precision):
    return Case(request.param)


def close(value, tolerance=1e-8):
    return pytest.approx(float(value), rel=tolerance, abs=0)


def test_curves(case):
    found = rbd.curves(case.system, case.times)
    for index, t in enumerate(map(mpf, case.times)):
        works, density = case.survival(t), -mp.diff(case.survival, t, h=t * 1e-12)
        assert found.reliability[index] == close(works)
        assert found.unreliability[index] == close(1 - works)
        assert found.cumulative_hazard[index] == close(-mp.log(works))
        assert found.pdf[index] == close(density, 1e-6 if case.name == "only sf" else 1e-8)
        assert found.hazard[index] == close(density / works, 1e-6 if case.name == "only sf" else 1e-8)


def test_moments_and_quantiles(case):
    found = rbd.life(case.system, b=1, design_life=0.1)
    assert (found.b_life, found.design_life) == (close(case.times[1]), close(case.times[3]))
    assert found.median == close(case.quantile(0.5))
    # Over log time, where every one of these tails falls off quickly enough for quadrature.
    marks = sorted(map(mp.log, [*case.times, *case.kinks, case.quantile(1 - mpf(10) ** -20)]))
    marks = [marks[0] - 80, marks[0] - 10, marks[0] - 1, marks[0] - 0.01, *marks, marks[-1] + 0.1, marks[-1] + 3]
    marks += [100, 300, 900] if case.diverges < 5 or case.name == "scipy" else []
    survival = cache(lambda u: case.survival(exp(u)))  # the four integrals share their points
    raw = [
        mp.quad(lambda u, k=k: k * exp(k * u) * survival(u), marks) if k < case.diverges else mp.inf
        for k in (1, 2, 3, 4)
    ]
    mean, variance = raw[0], raw[1] - raw[0] ** 2
    assert found.mttf == close(mean)
    assert rbd.mttf(case.system) == close(mean)
    assert (found.variance, found.sd, found.cv) == tuple(map(close, (variance, variance**0.5, variance**0.5 / mean)))
    if case.diverges <= 2:
        assert (found.skewness, found.kurtosis) == (None, None)
        return
    skewness = (raw[2] - 3 * mean * raw[1] + 2 * mean**3) / variance**1.5
    kurtosis = (
        mp.inf if case.diverges < 5 else (raw[3] - 4 * mean * raw[2] + 6 * mean**2 * raw[1] - 3 * mean**4) / variance**2
    )
    assert found.skewness == pytest.approx(float(skewness), rel=1e-7, abs=1e-7)
    assert found.kurtosis == close(kurtosis, 1e-7)


def test_conditional_reliability(case):
    age, more = case.times[2], case.times[3] - case.times[2]
    found = rbd.life(case.system, more, age=age)
    wanted = case.survival(mpf(age + more)) / case.survival(mpf(age))
    assert found.conditional_reliability == close(wanted)
    assert found.mean_failure_rate == close(-mp.log(wanted) / more)


def test_closed_form_is_right_or_declined(case):
    if case.name in ("scipy", "only sf", "peaked pdf") or "convolved" in case.name:
        with pytest.raises(rbd.LimitError, match="no closed form"):
            case.system.formula(of_time=True)
        return
    printed = sympy.sympify(rbd.formula(case.system, of_time=True).to_dict()["expression"])
    for t in case.times[1:4]:
        assert float(printed.subs("t", sympy.Float(t, 30)).evalf(30)) == close(case.survival(mpf(t)))


@pytest.mark.parametrize(
    ("name", "t"),
    [
        ("rate", 1e12),
        ("weibull", 1e6),
        ("normal", 1e4),
        ("lognormal", 1e40),
        ("gamma", 1e6),
        ("rayleigh pdf", 50),
        ("rayleigh pdf", 1e6),
        ("cdf", 3000),
        ("survival", 1e5),
        ("hazard", 1e4),
        ("cold standby", 1e6),
        ("warm standby", 1e6),
        ("convolved", 60),
    ],
)
def test_far_tail_where_reliability_underflows(name, t):
    data, survival, *_ = LAWS[name]
    with mp.workdps(60):
        hazard = -mp.diff(lambda x: mp.log(survival(x)), mpf(t), h=t * mpf(10) ** -20)
        more = float(0.5 / hazard)
        conditional = survival(mpf(t) + more) / survival(mpf(t))
    assert rbd.life(block(**data), t).reliability == 0
    assert rbd.life(block(**data), t).hazard == close(hazard)
    assert rbd.life(block(**data), more, age=t).conditional_reliability == close(conditional)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"pdf": "exp(-t/2)"}, "integrates to 2"),
        ({"pdf": "t/5000"}, "without bound"),
        ({"pdf": "piecewise(2 - t, t < 4, 0)"}, "negative"),
        ({"hazard": "0.01 - t/1000"}, "negative"),
        ({"hazard": "1/t"}, "infinite integral"),
        ({"hazard": "sqrt(5 - t)"}, "no value"),
        ({"survival": "exp(-t/9)*(1 + sin(t))"}, "rises"),
        ({"survival": "(1 - t/100)^2"}, "rises"),
        ({"survival": "1 - t/100"}, "range 0 to 1"),
        ({"survival": "0.5*exp(-t)"}, "integrate to 1"),
        ({"cdf": "exp(-t)"}, "falls"),
        ({"hazard": "open('executed','w')"}, "'open'"),
        ({"hazard": "__import__('os')"}, "__import__"),
        ({"hazard": "t.real"}, "cannot read"),
        ({"hazard": "2t"}, "operator"),
        ({"hazard": "t < 3"}, "condition"),
        ({"hazard": "piecewise(1, t < 3)"}, "OTHERWISE"),
        ({"life": "weibull(alpha=0.1, beta=0.5)"}, "'alpha' is ambiguous"),
        ({"life": "weibull(2, 100)"}, "Name each"),
        ({"life": "weibul(shape=2, scale=1)"}, "Did you mean 'weibull'"),
        ({"life": "weibull(shape=-2, scale=1)"}, "above 0"),
        ({"life": "uniform(low=5, high=5)"}, "below"),
        ({"life": scipy.stats.weibull_min}, "Freeze"),
        ({"rate": "0.1/fortnight"}, "cannot convert"),
        ({"rate": 0.1, "at": 5}, "'at' goes with"),
    ],
)
def test_what_is_no_law_is_refused(data, words):
    with pytest.raises(rbd.InputError, match=words) as refusal:
        block(**data)
    assert refusal.value.block == "part"


def test_mass_below_zero_is_warned_of_and_counts_as_dead_on_arrival():
    with pytest.warns(rbd.RBDWarning, match="0.159 below time zero"):
        system = block(life="normal(mean=10, sd=10)")
    assert system.unreliability(0) == close(normal(mpf(1)))
    assert rbd.mttf(system) == close(mp.quad(lambda t: normal((t - 10) / 10), [0, 10, 200]))


@pytest.mark.parametrize(
    "data",
    [
        {"survival": "1/(1+t)"},
        {"pdf": "0.5/(1+t)^1.5"},
        {"hazard": "exp(-t)"},
        {"rate": 0},
        {"life": scipy.stats.fisk(1)},
    ],
)
def test_a_mean_that_diverges_is_infinite(data):
    assert rbd.life(block(**data)).mttf == INFINITE


def test_a_tail_that_cannot_be_judged_is_left_undefined():
    with pytest.warns(rbd.RBDWarning, match="too heavy"):
        assert rbd.life(block(survival="1/((1+t)*log(e+t)^2)")).mttf is None


def test_a_step_in_the_survival_curve_is_integrated_exactly():
    assert rbd.mttf(block(survival="piecewise(exp(-t/10), t < 7, 0)")) == close(10 * (1 - np.exp(-0.7)))
