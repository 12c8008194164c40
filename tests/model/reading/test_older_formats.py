"""Format 1 may use the newer names for things of its own."""

from math import expm1

import pytest

import rbd
from tests.models import dot

OWN_USES = [
    'a [dc="48 V"]',
    "a [dc=0.5]",
    "a [availability=0.5]",
    'a [availability="good"]',
    'a [repair="by the vendor"]',
    "a [backs_up=b]",
    "a [test_interval=720]",
    "a [crewz=2]",
    "a [DC=1, dc=1]",
    'crews="day shift"',
    "dc=5",
    "subgraph cluster_x { crews=2; a }",
    "j [junction=true, crews=1]; IN -> j -> a",
]


def model(statement, version=1):
    return dot(f"format={version}; node [reliability=0.9]; IN -> a -> b -> OUT; {statement}")


@pytest.mark.parametrize("statement", OWN_USES)
def test_it_only_warns_in_format_1(statement):
    with pytest.warns(rbd.RBDWarning, match="ignored"):
        assert model(statement).reliability() == pytest.approx(0.81)


@pytest.mark.parametrize("statement", [text for text in OWN_USES if text != "a [availability=0.5]"])
def test_it_is_an_error_in_format_2(statement):
    with pytest.raises(rbd.InputError):
        model(statement, 2)


def test_in_format_2_a_blocks_availability_replaces_a_default():
    assert model("a [availability=0.5]", 2).reliability() == pytest.approx(0.45)


@pytest.mark.parametrize("ending", ["dot", "json"])
@pytest.mark.parametrize("statement", OWN_USES)
def test_a_file_that_needs_format_2_keeps_what_was_set_aside(statement, ending, tmp_path):
    model(f"{statement}; b [rate=1, mttr=1, crews=1]").save(path := tmp_path / f"model.{ending}")
    copy = rbd.load(path)
    assert (copy.to_dict()["format"], "own_" in path.read_text()) == (2, True)
    assert rbd.availability(copy).availability == pytest.approx(0.45)


def test_what_fits_is_kept_beside_what_does_not():
    system = dot('IN -> a -> OUT; a [rate="1e-6", dc="24 V", test_interval="1y"]')
    assert rbd.pfd(system).pfd_avg == pytest.approx(1 + expm1(-0.00876) / 0.00876)
