"""A law that is added by the manual's recipe works wherever a named law is read."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
import scipy.stats

import rbd
from rbd.laws import registry
from rbd.laws.law import Law
from rbd.model.quantities.uncertain import read_uncertain
from rbd.model.quantities.values import Clock
from tests.models import block


@dataclass
class LogLogistic(Law):
    shape: float
    scale: float

    def cumulative_hazard(self, t):
        return np.logaddexp(0, self.shape * np.log(np.maximum(t, 1e-300) / self.scale))

    def hazard(self, t):
        return -np.expm1(-self.cumulative_hazard(t)) * self.shape / np.maximum(t, 1e-300)

    def describe(self):
        return f"loglogistic(shape={self.shape:g}, scale={self.scale:g})"


@pytest.fixture(autouse=True)
def added():
    registry.named_law("loglogistic")(LogLogistic)
    yield
    del registry.SIGNATURES["loglogistic"]


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def test_as_a_life_in_any_time_unit():
    expected = close(scipy.stats.fisk(3, scale=48).sf(30))
    assert rbd.solve(block(life="loglogistic(shape=3, scale=2d)"), time=30).reliability == expected
    in_days = block(life="loglogistic(shape=3, scale=2)", block_time_unit="days")
    assert rbd.solve(in_days, time=30).reliability == expected


def test_as_a_repair_law():
    found = rbd.availability(block(mttf=1000, repair="loglogistic(shape=3, scale=5)"))
    assert found.mdt == close(scipy.stats.fisk(3, scale=5).mean())


def test_its_quantiles_and_mean_as_an_uncertain_parameter():
    law = read_uncertain("loglogistic(shape=3, scale=50 FIT)", Clock())
    scores = np.linspace(-4, 4, 9)
    reference = scipy.stats.fisk(3, scale=5e-8)
    assert law.at_scores(scores) == close(reference.ppf(scipy.stats.norm.cdf(scores)))
    assert (float(law.mean.amount), law.mean.power) == (close(reference.mean()), -1)


def test_in_an_uncertainty_study():
    system = rbd.loads('digraph { parameters="x=loglogistic(shape=6, scale=0.001)"; IN -> a -> OUT; a [q=x] }')
    mean = 0.001 * (math.pi / 6) / math.sin(math.pi / 6)
    assert rbd.solve(system).unreliability == close(mean)
    assert rbd.uncertainty(system, samples=4000, seed=1).mean == close(mean, 0.03)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_an_infinite_mean_is_refused(shape):
    with pytest.raises(rbd.InputError, match="mean of its law"):
        read_uncertain(f"loglogistic(shape={shape}, scale=2)", Clock())


def test_a_parameter_of_unknown_unit_cannot_be_registered():
    with pytest.raises(TypeError, match="unit of other's alpha"):
        registry.named_law("other")(lambda alpha: LogLogistic(alpha, 1))
