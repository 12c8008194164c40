"""A value that no real equipment has gets a warning, unless its unit says that it is meant."""

import pytest

import rbd
from tests.models import dot


def warnings_of(data, settings=""):
    return rbd.check(dot(f"{settings} IN -> a -> OUT; a [{data}]")).warnings


@pytest.mark.parametrize(
    ("doubted", "guess", "meant"),
    [
        ("rate=90", "90 FIT", 'rate="90/h"'),
        ('lambda_du=50, test_interval="1y"', "90 FIT", 'lambda_du="50 FIT", test_interval="1y"'),
        ("mttf=1e-5", "write rate=", 'mttf="1e-5 h"'),
        ("mttf=5, mttr=8", "5y", 'mttf="5h", mttr="8h"'),
        ("fit=2e-7", "rate per hour", 'fit="2e-7 FIT"'),
        ("rate=1e-6, test_interval=1", "6mo", 'rate=1e-6, test_interval="1h"'),
        ("r=0.001", "unreliability=", "q=0.999"),
        (
            "rate=1e-4, copies=2, standby=warm, dormant_rate=1",
            "dormant",
            "rate=1e-4, copies=2, standby=warm, dormant_rate=1e-5",
        ),
    ],
)
def test_a_doubt_and_the_way_to_settle_it(doubted, guess, meant):
    (warning,) = warnings_of(doubted)
    assert "'a'" in warning
    assert guess in warning
    assert warnings_of(meant) == ()


@pytest.mark.parametrize("unit", ["years", "seconds", "cycles"])
def test_the_same_number_is_ordinary_in_another_unit(unit):
    assert warnings_of("rate=90", f"time_unit={unit};") == ()


def test_new_data_bring_the_doubt_and_take_it_away():
    doubted = dot("IN -> a -> OUT").with_data({"a.rate": 90})
    assert len(rbd.check(doubted).warnings) == 1
    assert rbd.check(doubted.with_data({"a.rate": "90 FIT"})).warnings == ()
