"""Failure records: reading them as spreadsheets save them, the life table, and the fits."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import rbd
from tests.conftest import DIAGRAMS
from tests.models import block

TEN = [807, 820, 810, 875, 900, 837, 850, 790, 866, 815]


def fits(found):
    return {fit.law: fit for fit in found.fits}


def test_complete_data(data):
    found = data("hours\n" + "\n".join(map(str, TEN)), bin_width=50, time=830)
    assert (found.count, found.mean, found.reliability, found.time_unit) == (10, 837, approx(0.5), "hours")
    rows = [
        (row.end, row.failures, row.survivors, row.reliability, row.density, row.hazard) for row in found.table[-3:]
    ]
    assert np.allclose(
        rows, [(800, 1, 9, 0.9, 0.002, 0.002), (850, 6, 3, 0.3, 0.012, 6 / 450), (900, 3, 0, 0, 0.006, 0.02)]
    )
    by_law = fits(found)
    assert by_law["exponential"].parameters["rate"] == approx(1 / 837)
    assert dict(by_law["normal"].parameters) == approx({"mean": 837, "sd": np.std(TEN)})
    assert dict(by_law["lognormal"].parameters) == approx({"mu": np.log(TEN).mean(), "sigma": np.log(TEN).std()})
    assert by_law["gamma"].parameters["shape"] == approx(stats.gamma.fit(TEN, floc=0)[0], rel=1e-5, abs=0)
    assert by_law["normal"].p_value == approx(stats.kstest(TEN, stats.norm(837, np.std(TEN)).cdf).pvalue)
    assert [fit.aic for fit in found.fits[:-1]] == sorted(fit.aic for fit in found.fits[:-1])
    for fit in found.fits:
        assert block(life=fit.life).reliability(830) == approx(fit.reliability, rel=1e-3, abs=0)


def test_suspensions():
    found = rbd.data(DIAGRAMS / "bearing_failures.csv", 900)
    rows = [line.split(",") for line in (DIAGRAMS / "bearing_failures.csv").read_text().splitlines()[2:]]
    times, failed = np.array([float(t) for t, _ in rows]), np.array([status == "F" for _, status in rows])
    assert (found.count, found.failures, found.reliability) == (20, 15, approx(14 / 20 * 12 / 13))
    assert fits(found)["exponential"].parameters["rate"] == approx(15 / times.sum())
    shape, scale = fits(found)["weibull"].parameters.values()
    # The Weibull likelihood equations.
    assert scale**shape == approx((times**shape).sum() / 15, rel=1e-6, abs=0)
    assert 1 / shape + np.log(times[failed]).mean() == approx(np.average(np.log(times), weights=times**shape))
    assert {fit.test for fit in found.fits} == {None}


@pytest.mark.parametrize(
    "text",
    [
        "start,end,failures\n0,10,50\n10,20,25\n20,30,15\n30,,10\n",
        "Interval;Number of failures\n0-10;50\n10 – 20;25\n20-30;15\n30+;10\n",
        "time,survivors\n0,100\n10,50\n20,25\n30,10\n",
        "hours,failures,surviving\n10,50,50\n20,25,25\n30,15,10\n",
        "from,to,failed,suspended\n0,10,50,0\n10,20,25,\n20,30,15,10\n",
    ],
)
def test_counts_per_interval(text, data):
    found = data(text)
    assert (found.count, found.failures) == (100, 90)
    assert [row.hazard for row in found.table] == approx([0.05, 0.05, 0.06])
    # Each interval is a trial that a unit survives with one and the same chance.
    survives = 85 / 175
    exponential = fits(found)["exponential"]
    assert exponential.parameters["rate"] == approx(-math.log(survives) / 10)
    expected = 100 * -np.diff([1, survives, survives**2, survives**3, 0])
    assert exponential.p_value == approx(stats.chisquare([50, 25, 15, 10], expected, ddof=1).pvalue)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "time,status\n10.5,F\n20,F\n1200.25,F\n30,S\n",
        "Prüfung 2024;;\r\n\r\nID;Time (h);Failed\r\n1;10,5;1\r\n;;\r\n2;20;1\r\n3;1.200,25;1\r\n4;30;0\r\n",
        'sep=,\nHours,Censored\n"10,5",no\n20,no\n"1200,25",no\n30,yes\n',
        "Bearings, lot 7\nStunden\n10,5\n20\n1200,25\n30+\n",
        "```csv\nLife,Status\n(hours),\n10.5,F\n20,F\n1200.25,F\n30,S\n```\n",
        "10.5\n20\n\n1200.25\n30+",
        "10.5\tF\n20\tfailed\n1,200.25\tF\n30\tsuspended\n",
        'TimeToFailure, State, Qty\n 10.5, f, 1\n 20, f, 1\n"1,200.25", f, 1\n 30, s, 1\n',
    ],
)
def test_as_spreadsheets_save_it(text, encoding, data):
    found = data(text, encoding)
    assert (found.count, found.failures, found.mean) == (4, 3, 410.25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours\n10\nten\n30", "line 3: 'ten' is not a number"),
        ("hours\nN/A\n10\n30", "line 2: 'N/A' is not a number"),
        ("life\n5 h\n10\n30", "line 2: '5 h' is not a number"),
        ("start,end,failures\n0,10,\n10,20,1", "line 2: '' is not a number"),
        ("hours\n10\n-5", "line 3.*negative"),
        ('hours\n900\n"1,200"', "line 3.*ambiguous"),
        ("hours;status\n900;F\n1.200;F", "line 3.*ambiguous"),
        ("hours,status\n10,F\n20,maybe", "line 3.*status"),
        ("hours,status\n10,5,F\n20,F", "line 2.*more cells"),
        ("hours,flag\n10,1\n20,0", "looks like a status"),
        ("10,1\n20,0\n", "cannot tell"),
        ("start,end,failures\n0,10,1\n25,20,1", "line 3.*ends before it starts"),
        ("hours,status\n10,S", "no failures"),
        ("", "no failure times"),
    ],
)
def test_bad_tables_are_refused_with_their_line(text, words, data):
    with pytest.raises(rbd.InputError, match=words):
        data(text)


@pytest.mark.parametrize(("text", "laws"), [("5", {"exponential"}), ("0\n3\n9", {"exponential", "normal", "uniform"})])
def test_laws_that_cannot_be_fitted_are_left_out(text, laws, data):
    assert set(fits(found := data(text))) == laws
    assert "cannot be fitted" in str(found)
