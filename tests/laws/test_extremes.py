"""Steep starts, huge shapes, many spares, and scipy's other kinds of law."""

import math
from math import sqrt

import mpmath as mp
import pytest
from pytest import approx
from scipy import stats

import rbd
from tests.models import block


@pytest.mark.parametrize("power", [0.05, 0.01, 0.001])
@pytest.mark.parametrize("kind", ["hazard", "pdf", "survival"])
def test_a_steep_start(kind, power):
    texts = {
        "hazard": f"0.001*t^({power} - 1)",
        "survival": f"piecewise(exp(-0.001*t^{power}/{power}), t < 200, 0)",
        "pdf": f"piecewise({power}*t^({power} - 1)/200^{power}, t < 200, 0)",
    }
    system = block(**{kind: texts[kind]})
    for t in (0, 1e-200, 1e-5, 100):
        wanted = (t / 200) ** power if kind == "pdf" else -math.expm1(-0.001 * t**power / power)
        assert system.unreliability(t) == approx(wanted, rel=1e-9, abs=0)


@pytest.mark.parametrize("hazard", ["1/t", "t^(-1.5)", "1/(t*log(t/(2 + t))^2)"])
def test_a_start_that_cannot_be_integrated_is_refused(hazard):
    with pytest.raises(rbd.InputError, match="near t = 0"):
        block(hazard=hazard)


def gamma_tail(shape, x):
    """The smaller tail and the density, by quadrature in long arithmetic."""
    with mp.workdps(40):
        shape, x = mp.mpf(shape), mp.mpf(x)
        density = mp.exp((shape - 1) * mp.log(x) - x - mp.loggamma(shape))
        step = min(mp.sqrt(shape), x / abs(x - shape + 0.5)) * (1 if x > shape else -1)
        points = [max(k * step, -x) for k in (0, 1, 3, 10, 30, 150)]
        return float(density * abs(mp.quad(lambda u: mp.exp((shape - 1) * mp.log1p(u / x) - u), points))), float(
            density
        )


@pytest.mark.parametrize("shape", [150, 200, 501, 1e5, 1e7])
def test_a_large_gamma_shape(shape):
    systems = [block(life=f"gamma(shape={shape}, rate=1)")] + [
        block(rate=1, copies=shape, standby="cold") for _ in range(shape < 1000)
    ]
    for z in (-11, -5, -0.5, 0.3, 5, 25):
        t = shape + z * sqrt(shape)
        tail, density = gamma_tail(shape, t)
        for found in (rbd.curves(system, [t]) for system in systems):
            assert (found.reliability if z > 0 else found.unreliability)[0] == approx(tail, rel=1e-12, abs=0)
            assert found.pdf[0] == approx(density, rel=1e-12, abs=0)


def test_many_warm_spares_hold_their_stated_precision():
    system = block(rate=1, copies=1000, standby="warm", dormant_rate=0.001)
    for t in (500, 690, 900):
        with mp.workdps(300):
            x, total, term = -mp.expm1(-mp.mpf(t) / 1000) * 1000, 0, mp.exp(-t)
            for j in range(1000):
                total, term = total + term, term * x * (1 + mp.mpf(j) / 1000) / (j + 1)
            wanted = float(total), float(1 - total)
        assert (system.reliability(t), system.unreliability(t)) == approx(wanted, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "law", [stats.binom(20, 0.3), *([stats.Binomial(n=20, p=0.3)] if hasattr(stats, "Binomial") else [])]
)
def test_a_discrete_law_has_no_hazard(law):
    found = rbd.life(rbd.series({"part": law}), 4.5)
    assert (found.hazard, found.pdf, "is discrete" in str(found)) == (None, None, True)
    assert (found.reliability, found.mttf) == approx((stats.binom.sf(4, 20, 0.3), 6), rel=1e-8, abs=0)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs scipy 1.15")
def test_the_newer_distributions_of_scipy():
    found = rbd.life(rbd.series({"part": stats.Normal(mu=100, sigma=10)}), 110)
    assert (found.mttf, found.sd, found.hazard) == approx((100, 10, stats.norm.pdf(1) / stats.norm.sf(1) / 10))
