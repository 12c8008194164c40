"""The JSON Schema and the reader accept the same documents."""

import copy
import itertools
import json
import random
import re

import jsonschema
import pytest

import rbd
from rbd.model import vocabulary

from . import make_schema

VALIDATOR = jsonschema.Draft202012Validator(json.loads(make_schema.FILE.read_text()))
# What the schema's description leaves to rbd: text, counts against counts, references, and routes.
BEYOND_A_SCHEMA = re.compile(
    "is not a number or a (known|percentage)|life must be a law with its parameters, not '|the (pdf|cdf|survival) '|time_unit must be a word .* not '|"
    "alpha factors must add up|the model has no phases|which is no phase|"
    "repair must be a law with its parameters, not '|stagger must be true or false, not '|backs_up names|is more than its|but has only|not in the diagram|same_as names|circle|no route|cannot tell which node|both the source and|"
    "does not belong in a subgraph|only for constant rates|already in use|differ only in|cannot read '':"
)
VALUES = [None, "", True, False, 0, 1, 2, 0.5, -1, 2.5, "high", [], [1], {}, {"a": 1}]
GOOD = {
    "standby": ["cold", "Warm"],
    "dir": ["both", "BACK"],
    "life": ["weibull(beta=2, eta=9)"],
    "needed": ["all"],
    "junction": ["yes"],
}
KEYS = sorted(
    {*vocabulary.BLOCK, *vocabulary.ALIASES, *make_schema.OF_GRAPH, "k", "junction", "same_as", "dir", "name", "vendor"}
)
DOCUMENTS = [
    {
        "name": "x",
        "time": 5,
        "nodes": {"a": {"r": 0.9}, "b": 0.5},
        "edges": [["IN", "a"], ["a", "b", {"r": 0.5}], {"from": "b", "to": "OUT"}],
    },
    {"nodes": ["a", {"id": "b", "q": 0.1}], "structure": {"series": ["a", {"k": 1, "of": ["b", {"parallel": [3]}]}]}},
    {
        "directed": False,
        "multigraph": False,
        "graph": {"source": [0, 0]},
        "links": [{"source": [0, 0], "target": "OUT", "p": 0.9}],
        "subgraphs": [{"name": "s", "attributes": {"label": "x"}, "nodes": ["OUT"], "subgraphs": []}],
    },
]


def assert_agree(document):
    """Returns whether both accept it."""
    valid = VALIDATOR.is_valid(document)
    try:
        rbd.from_dict(document)
    except rbd.InputError as error:
        assert not valid or BEYOND_A_SCHEMA.search(error.message), (document, error.message)
        return False
    assert valid, document
    return True


def placed(attributes):
    yield {"nodes": {"a": attributes, "b": 0.5}, "structure": {"series": ["a", "b"]}}
    yield {"nodes": {"b": 0.5}, "edges": [["IN", "b", attributes], ["b", "OUT"]]}


def test_the_file_is_what_its_maker_writes():
    jsonschema.Draft202012Validator.check_schema(make_schema.schema())
    assert make_schema.FILE.read_text() == make_schema.text()


@pytest.mark.parametrize("key", KEYS)
def test_each_attribute_with_each_value_in_each_place(key):
    for value in VALUES + GOOD.get(key, []):
        for document in (*placed({key.title(): value}), {"structure": "a", key: value}):
            assert_agree(document)


@pytest.mark.parametrize("phases", ["a=1", {"a": 1}, ["a=1"], [["a", 1]], [{"name": "a", "length": "1h"}]])
def test_a_mission_in_phases(phases):
    document = next(placed({"rate": {"a": 1}, "copies": 2, "needed": {"else": "all"}, "needed_in": ["a"]}))
    assert assert_agree(document | {"format": 3, "phases": phases})
    assert not assert_agree(document | {"format": 3, "phases": {"a": 0}})


def test_attributes_together():
    rng = random.Random(1)
    sound = [
        ("r", 0.9),
        ("q", 1),
        ("rate", 0.1),
        ("MTBF", 5),
        ("at", 3),
        ("copies", 3),
        ("copies", 1),
        ("needed", 1),
        ("standby", "cold"),
    ]
    sound += [
        ("standby", "warm"),
        ("switch", 0.9),
        ("dormant_rate", 0.1),
        ("ccf", "g"),
        ("beta", 0.1),
        ("mttr", 1),
        ("repair_rate", 1),
    ]
    sound += [("junction", True), ("same_as", "b"), ("k", 1), ("mttf", "")]
    mixes = [*itertools.combinations(sound, 2), *(rng.sample(sound, rng.randint(3, 5)) for _ in range(300))]
    assert 50 < sum(assert_agree(next(placed(dict(mix)))) for mix in mixes) < len(mixes) - 50


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("document", DOCUMENTS)
def test_each_part_replaced_removed_or_in_capitals(document):
    assert assert_agree(document)
    for position in range(len(list(places(document)))):
        for change in (*VALUES, "remove", "capitals"):
            holder, key = list(places(changed := copy.deepcopy(document)))[position]
            if change == "capitals" and isinstance(key, str):
                holder[key.upper()] = holder.pop(key)
            elif change == "remove":
                del holder[key]
            else:
                holder[key] = change
            assert_agree(changed)


@pytest.mark.parametrize(
    "key", sorted(make_schema.NEWER.keys() - {"diagram", "parameters", "block_time_unit"})
)  # these name other things
def test_each_newer_attribute_in_its_own_format(key):
    tested = {
        "rate": 1,
        "copies": 2,
        "needed": 1,
        "test_interval": 0.5,
        "full_test_interval": 9,
        "ccf": "g",
        "beta": 0.1,
    }
    beside = {name: {} for name in vocabulary.SERVICE_LEVELS} | {
        name: {"test_interval": 1} for name in vocabulary.SPLIT_RATES
    }
    beside |= {"load_exponent": {"copies": 2, "needed": 1}, "backs_up": {"standby": "cold"}, "vote": {}}
    beside |= {name: {"rate": 1, "copies": 2, "needed": 1, "ccf": "g"} for name in ("mgl", "alpha")}
    beside |= {name: {"rate": 1} for name in vocabulary.RENEWALS} | {"pm_duration": {"rate": 1, "replace_at": 1}}
    beside |= {"stock": {"rate": 1, "mttr": 1, "lead_time": 1}, "lead_time": {"rate": 1, "mttr": 1, "stock": 1}}
    values = [value for value in VALUES if value not in (None, "")] + ["uniform(low=1, high=2)"] * (key == "repair")
    values += {"device_type": ["A"], "systematic_capability": ["SC3", 5], "alpha": [[0.9, 0.1]]}.get(key, [])
    if key == "vote":
        values += ["2oo3", "1 out of 2"]
    stated = {"format": make_schema.ATTRIBUTES[key].format}
    if key in vocabulary.PRESENCE:
        stated["phases"] = "b=1"
    documents = (next(placed(beside.get(key, tested) | {key: value})) | stated for value in [*values, "b"])
    assert {*map(assert_agree, documents)} == {True, False}
