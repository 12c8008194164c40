"""Curves and bars."""

import numpy as np

import rbd
from tests.conftest import DIAGRAMS
from tests.models import BRIDGE, block
from tests.pictures import texts


def test_plots_hold_the_right_curves():
    figure = rbd.plot({"one": block(rate=0.01), "two": block(rate=0.01, copies=2, needed=1)})
    reliability, unreliability, _, hazard = figure.axes
    t, works = reliability.get_lines()[1].get_data()
    assert np.allclose(works, 1 - (1 - np.exp(-t / 100)) ** 2, rtol=1e-9, atol=0)
    assert 0 < works[-1] < 0.01
    assert np.allclose(hazard.get_lines()[0].get_ydata(), 0.01, rtol=1e-9, atol=0)
    assert [text.get_text() for text in reliability.get_legend().get_texts()] == ["one", "two"]
    assert (hazard.get_xlabel(), hazard.get_ylabel()) == ("Time (hours)", "Hazard h(t), per hour")
    assert unreliability.get_yscale() == "log"
    p, works = rbd.plot(rbd.loads(BRIDGE)).axes[0].get_lines()[0].get_data()
    assert np.allclose(works, 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, rtol=1e-9, atol=0)
    t, up = rbd.plot(block(mttf=9, mttr=1), kind="availability").axes[0].get_lines()[0].get_data()
    assert np.allclose(up, 0.9 + 0.1 * np.exp(-t * 10 / 9), rtol=1e-9, atol=0)


def test_failure_data_are_plotted_against_their_fits(tmp_path):
    rbd.plot(rbd.data(DIAGRAMS / "bearing_failures.csv"), tmp_path / "fits.svg")
    assert {"weibull", "the data", "Time (hours)"} <= set(texts((tmp_path / "fits.svg").read_text(encoding="utf-8")))
