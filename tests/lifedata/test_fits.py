"""Censored fits, their intervals, and the survival curve, against scipy and published values."""

import functools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

LAWS = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
}
MIXED = "Start,End,Frequency\n*,1000,9\n1000,2000,14\n2500,2500,2\n2000,4000,31\n4000,*,55\n500,3000,4"


def fit(found, law):
    return next(fit for fit in found.fits if fit.law == law)


def mixed_likelihood(law):
    spans = [(0, 1000, 9), (1000, 2000, 14), (2000, 4000, 31), (4000, np.inf, 55), (500, 3000, 4)]
    return 2 * law.logpdf(2500) + sum(n * np.log(law.cdf(b) - law.cdf(a) + 1e-300) for a, b, n in spans)


# The maximum of each likelihood; a Nelder-Mead search over scipy's weibull_min agrees to 7 digits.
@pytest.mark.parametrize(
    ("text", "shape", "scale"),
    [
        (
            "entry age,age,status\n0,290,F\n200,515,F\n0,640,S\n600,770,F\n700,930,F\n900,1150,S\n1000,1210,F\n1200,1480,F\n1500,1750,S\n1700,2100,S",
            1.232603108918091,
            633.9733369967373,
        ),
        (
            "start,end,failures\n0,1,2\n1,2,3\n2,3,4\n3,,70\n0,1,1\n1,2,4\n2,,80\n0,1,1\n1,,60",
            1.6962419225066152,
            10.476819464346486,
        ),
        (MIXED.rpartition("\n")[0], 1.5453700354362316, 5026.017389565225),
        (
            "hours,event,count\n400,Right,30\n1000,Left,3\n1000,Right,41\n1800,Left,9\n1800,Right,35\n2600,Left,14\n2600,Right,18",
            2.3927454297890636,
            3279.187059194174,
        ),
        ("hours,status,qty\n600,F,4\n1500,S,36", 1.1342472661774052, 10768.397842207094),
    ],
)
def test_reference_fits(text, shape, scale, data):
    assert dict(fit(data(text), "weibull").parameters) == approx({"shape": shape, "scale": scale}, rel=1e-5, abs=0)


def edge_of(height, centre):
    """For each angle, the parameters at which the height falls to zero. Every search here is bracketed."""

    @functools.cache
    def edge(angle):
        way = np.array([np.cos(angle), np.sin(angle)])[: len(centre)]
        return centre * np.exp(way * optimize.brentq(lambda r: height(centre * np.exp(way * r)), 0, 1.5, xtol=1e-7))

    return edge


def range_along(edge, quantity, parameters):
    if parameters == 1:
        return sorted(quantity(edge(angle)) for angle in (0, np.pi))
    step, found = np.pi / 6, []
    for sign in (1, -1):

        def signed(angle, sign=sign):
            return sign * quantity(edge(angle))

        near = min(step * np.arange(12), key=signed)
        found.append(
            sign * optimize.minimize_scalar(signed, bounds=(near - step, near + step), options={"xatol": 1e-3}).fun
        )
    return found


@pytest.mark.parametrize("name", LAWS)
def test_each_fit_is_the_maximum_and_each_bound_lies_where_the_likelihood_has_fallen(name, data):
    found, law = fit(data(MIXED, confidence=0.9), name), LAWS[name]
    assert found.log_likelihood == approx(mixed_likelihood(law(**found.parameters)))
    assert (found.mttf, found.b10) == approx((law(**found.parameters).mean(), law(**found.parameters).ppf(0.1)))
    floor, start = found.log_likelihood - stats.chi2.ppf(0.9, 1) / 2, np.array(list(found.parameters.values()))
    quantities = {"mttf": lambda x: law(*x).mean(), "b10": lambda x: law(*x).ppf(0.1)}
    quantities |= {key: lambda x, i=i: x[i] for i, key in enumerate(found.parameters)}
    edge = edge_of(lambda x: mixed_likelihood(law(*x)) - floor, start)
    for key, quantity in quantities.items():
        assert found.intervals[key] == approx(range_along(edge, quantity, len(start)), rel=1e-4, abs=0), key


def test_many_failures_get_the_large_sample_interval(data):
    times = np.random.default_rng(1).exponential(100, 5000)
    low, high = fit(data("hours\n" + "\n".join(map(str, times))), "exponential").intervals["mttf"]
    assert (low, high) == approx(2 * times.sum() / stats.chi2.ppf([0.975, 0.025], 10_000), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("text", "laws"),
    [
        ("hours,status\n600,F\n500,S", {"exponential"}),
        ("start,end,failures\n0,10,5\n10,,5", {"exponential"}),
        ("hours,event,count\n10,Left,8\n10,Right,2\n20,Left,2\n20,Right,8", {"exponential", "normal"}),
        ("start,end,failures\n0,10,5", set()),
        ("hours,status\n600,F\n700,S", set(LAWS)),
    ],
)
def test_a_law_is_fitted_only_where_a_maximum_exists(text, laws, data):
    assert {fit.law for fit in data(text).fits} == laws


def test_an_empty_interval_is_evidence(data):
    rows = ["start,end,failures", "0,100,40", "100,200,25", "200,300,0", "300,400,23", "400,500,5", "500,,7"]
    for text in ("\n".join(rows), "\n".join(rows[:3] + rows[4:])):
        found = fit(data(text), "exponential")
        expected = -100 * np.diff([*np.exp(-found.parameters["rate"] * np.arange(0, 600, 100)), 0])
        assert found.statistic == approx(stats.chisquare([40, 25, 0, 23, 5, 7], expected).statistic)


def test_turnbulls_own_example(data):
    # The table of Turnbull (1974): deaths, losses and late entries at four ages.
    rows = [(1, 12, 3, 2), (2, 6, 2, 4), (3, 2, 0, 2), (4, 3, 3, 5)]
    text = "start,end,count\n" + "".join(
        f"{t - 1},{t},{died}\n{t},,{lost}\n0,{t},{late}\n" for t, died, lost, late in rows
    )
    assert [row.reliability for row in data(text).table] == approx([0.538, 0.295, 0.210, 0.095], abs=1e-3)


def test_current_status_data_give_the_isotonic_regression(data):
    rng = np.random.default_rng(2)
    failed, sizes = rng.binomial(20, np.linspace(0.05, 0.8, 15)), 20
    text = "hours,event,count\n" + "".join(f"{t},Left,{n}\n{t},Right,{sizes - n}\n" for t, n in enumerate(failed, 1))
    assert [1 - row.reliability for row in data(text).table] == approx(
        optimize.isotonic_regression(failed / sizes).x, abs=1e-6
    )


def test_late_entry_counts_a_unit_only_while_it_is_watched(data):
    found = data("entry,age,status\n0,2,F\n0,5,F\n3,6,S\n4,7,F\n5,9,S", time=7)
    assert found.reliability == approx(1 / 2 * 2 / 3 * 1 / 2)


def test_inside_an_interval_the_observed_reliability_is_only_bounded(data):
    text = "start,end,failures\n0,10,50\n10,20,25\n20,,25"
    assert [data(text, time=t).reliability for t in (10, 15, 20, 25)] == [0.5, None, 0.25, None]
    assert "between 0.25 and 0.5" in str(data(text, time=15))
