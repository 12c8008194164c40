"""Uncertain parameters, against scipy's laws and against solving each draw on its own."""

import math

import numpy as np
import pytest
from scipy import stats

import rbd
from rbd.measures.availability import AVAILABILITY
from rbd.measures.reliability import RELIABILITY
from rbd.studies.uncertainty import UncertaintyStudy, draws_of
from rbd.system import evaluator_of
from tests.conftest import DIAGRAMS
from tests.model.quantities.test_parameters import one
from tests.models import dot

SIGMA = math.log(3) / stats.norm.ppf(0.95)
LAM = stats.lognorm(SIGMA, scale=1e-4 * math.exp(-(SIGMA**2) / 2))
LAW = "lognormal(mean=1e-4, error_factor=3)"


def pair_fails(rate):
    """Return the chance that both of two blocks with this rate fail within 100 hours."""
    return np.expm1(-100 * rate) ** 2


PAIR_MEAN = LAM.expect(pair_fails, lb=0, ub=0.02)  # the law has no mass to speak of past 200 times its mean


def test_one_draw_serves_all_the_blocks(tmp_path):
    system = dot(f'time=100; parameters="lam={LAW}"; IN -> {{a b}} -> OUT; a, b [rate=lam]')
    found = rbd.uncertainty(system, samples=200_000, seed=1)
    assert found.point == pytest.approx(pair_fails(1e-4))
    wanted = [PAIR_MEAN, *pair_fails(LAM.ppf([0.5, 0.05, 0.95]))]
    assert [found.mean, found.median, *found.interval] == pytest.approx(wanted, rel=0.02, abs=0)
    assert sum(one.count for one in found.histogram) == found.samples == 200_000
    assert found == rbd.uncertainty(system, samples=200_000, seed=1) != rbd.uncertainty(system, samples=200_000)
    assert rbd.plot(found, tmp_path / "doubt.png").axes[1].get_yticklabels()[0].get_text() == "lam"


@pytest.mark.parametrize(
    ("law", "theirs"),
    [
        (LAW, LAM),
        ("lognormal(median=1e-4, error_factor=3)", stats.lognorm(SIGMA, scale=1e-4)),
        ("lognormal(mu=-7, sigma=0.5)", stats.lognorm(0.5, scale=math.exp(-7))),
        ("normal(mean=0.1, sd=0.01)", stats.norm(0.1, 0.01)),
        ("gamma(shape=3, rate=1000)", stats.gamma(3, scale=1e-3)),
        ("weibull(shape=2, scale=0.01)", stats.weibull_min(2, scale=0.01)),
        ("exponential(mean=0.01)", stats.expon(scale=0.01)),
        ("uniform(low=0.1, high=0.3)", stats.uniform(0.1, 0.2)),
        ("beta(a=2, b=30)", stats.beta(2, 30)),
        ("histogram(edges=0 0.2 0.6, weights=3 1)", stats.rv_histogram(([3, 1], [0, 0.2, 0.6]), density=False)),
    ],
)
def test_each_law(law, theirs):
    found = rbd.uncertainty(one(f"x={law}", "q=x"), samples=20_000)
    assert found.point == pytest.approx(theirs.mean())
    assert stats.kstest(draws_of(found)[0], theirs.cdf).pvalue > 1e-3


@pytest.mark.parametrize("availability", [False, True])
@pytest.mark.parametrize(
    "data",
    [
        'rate="2*lam", mttr=wait',
        'mttf="1/lam + 1y", repair_rate="1/wait", copies=3, needed=2',
        'fit="1e9*lam", mttr=5, ccf=g, beta=share',
        'r="1 - share", ccf=g, beta=0.1',
        "q=share, at=wait, mttr=1",
        "unavailability=share, mttr=wait",
        'life="weibull(shape=1 + share, scale=100*wait)", mttr=wait',
        'rate="max(derived, 1/y)", mttr=1, block_time_unit=days',
    ],
)
def test_arrays_give_what_a_model_for_each_draw_does(data, availability):
    laws = "lam=lognormal(mean=1e-4/h, error_factor=3), wait=uniform(low=5h, high=1d), share=beta(a=2, b=30)"
    system = dot(f'parameters="{laws}, derived=3*lam"; IN -> {{a b}} -> c -> OUT; a, b [{data}]; c [q=1e-9]')
    study = UncertaintyStudy(evaluator_of(system), *((AVAILABILITY, None) if availability else (RELIABILITY, 100)))
    assert study.blocks
    quick, study.blocks = study.run(12, 0), None
    assert draws_of(quick)[0] == pytest.approx(draws_of(study.run(12, 0))[0], rel=1e-10, abs=0)


def test_a_pfd_takes_a_model_for_each_draw():
    found = rbd.uncertainty(one(f"lam={LAW}", "rate=lam, test_interval=100"), pfd=True, samples=300)
    rates = LAM.ppf(stats.norm.cdf(np.random.default_rng(0).standard_normal(300)))
    assert found.mean == pytest.approx(np.mean(1 + np.expm1(-100 * rates) / (100 * rates)), rel=1e-6, abs=0)


def test_all_the_uses_of_a_file_share_its_draw():
    part = one(f"lam={LAW}", "rate=lam")
    system = rbd.parallel({"a": part, "b": part})
    for form in (system, rbd.from_dict(system.to_dict())):
        assert rbd.uncertainty(form, 100).mean == pytest.approx(PAIR_MEAN, rel=0.03, abs=0)


def test_drivers_share_out_the_variance():
    laws = "x=normal(mean=0.1, sd=0.003), y=normal(mean=0.1, sd=0.004), idle=beta(a=1, b=1)"
    first, second = rbd.uncertainty(one(laws, 'q="0.1 + x - y + 0*idle"')).drivers
    # The sum has a standard deviation of 0.005, of which y has 4/5 and x has 3/5.
    assert (first.parameter, first.correlation) == ("y", pytest.approx(-0.8, abs=0.01))
    assert (second.parameter, second.share) == ("x", pytest.approx(0.36, abs=0.01))


def test_draws_out_of_range():
    found = rbd.uncertainty(one("x=normal(mean=0.2, sd=0.1)", "q=x"), samples=10_000)
    assert 9700 < found.samples < 9850
    assert "left out" in str(found)
    for data in ("q=x", "rate=x, copies=2, standby=cold"):
        with pytest.raises(rbd.InputError, match="out of its range"):
            rbd.uncertainty(one("x=normal(mean=0.1, sd=0.2)", data), 1)
    with pytest.raises(rbd.InputError, match="no uncertain parameter"):
        rbd.uncertainty(one("x=0.1", "q=x"))


def test_a_fitted_rate_comes_with_its_doubt():
    found = rbd.data(DIAGRAMS / "bearing_failures.csv")
    exposure = found.failures * next(fit.mttf for fit in found.fits if fit.law == "exponential")
    interval = rbd.uncertainty(one(f"lam={found.rate_parameter}", "rate=lam"), 1e-3).interval
    assert interval == pytest.approx(
        1e-3 * stats.chi2.ppf([0.05, 0.95], 2 * found.failures) / (2 * exposure), rel=0.01, abs=0
    )


def test_open_psa_parameters_and_deviates():
    tree = rbd.loads("""<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and>
        <basic-event name="a"/><basic-event name="b"/></and></define-gate></define-fault-tree><model-data>
        <define-parameter name="pump-rate"><lognormal-deviate>
          <float value="1e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate></define-parameter>
        <define-parameter name="span"><float value="50"/></define-parameter>
        <define-basic-event name="a"><exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
        </define-basic-event><define-basic-event name="b"><exponential><parameter name="pump-rate"/>
          <mul><parameter name="span"/><int value="2"/></mul></exponential></define-basic-event></model-data></opsa-mef>""")
    assert rbd.check(tree).parameters == {"pump_rate": 1e-4, "span": 50}
    assert rbd.uncertainty(tree, 100).mean == pytest.approx(PAIR_MEAN, rel=0.03, abs=0)
    assert rbd.scan(tree, "span", [0], time=100).rows[0]["unreliability"] == 0
