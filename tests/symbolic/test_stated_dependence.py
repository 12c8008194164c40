"""A derivation claims independence only where it holds."""

import pytest

import rbd


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"backs_up": "a", "standby": "cold"}, "A spare ('b') depends on its main"),
        ({"copies": 2, "standby": "cold"}, "a standby group ('b') wait"),
        ({"copies": 2, "needed": 1, "load_exponent": 1}, "share a load ('b')"),
        ({"copies": 2, "needed": 1, "ccf": "both", "beta": 0.1}, "common cause ('b') can fail together"),
        ({}, "Blocks fail independently"),
    ],
)
def test_the_opening_says_what_depends_on_what(data, words):
    text = " ".join(str(rbd.explain(rbd.parallel({"a": {"rate": 1}, "b": {"rate": 1, **data}}), 1)).split())
    assert words in text
    assert ("fail independently" in text) == (not data)
