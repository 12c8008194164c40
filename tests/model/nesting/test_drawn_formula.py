"""A structure that repeats many blocks is solved from its formula, but only while its diagram still means that."""

import random

import pytest

import rbd
from rbd.formats.json.reader import read_document
from rbd.model.reading.build import build_model


def _plant(seed):
    """Return a document in which votes over trains share six support systems of four blocks each."""
    rng = random.Random(seed)
    supports = [{"series": [f"s{i}a", f"s{i}b", {"parallel": [f"s{i}c", f"s{i}d"]}]} for i in range(6)]
    trains = [{"series": [f"t{i}", supports[i % 6], rng.choice(supports)]} for i in range(12)]
    votes = [
        {"k": 2, "of": trains[:4]},
        {"parallel": trains[4:8]},
        {"k": 3, "of": [*trains[8:], trains[8]]},  # one train has two votes
    ]
    names = [f"s{i}{part}" for i in range(6) for part in "abcd"] + [f"t{i}" for i in range(12)]
    return {"nodes": {name: round(rng.uniform(0.8, 0.99), 3) for name in names}, "structure": {"series": votes}}


def _as_edges(document):
    """Return the same system, given by its nodes and edges, so that it has no formula."""
    description = read_document(document)
    return rbd.from_dict({"nodes": description.nodes, "edges": [[tail, head] for tail, head, _ in description.edges]})


@pytest.mark.parametrize("seed", range(3))
def test_the_formula_gives_the_answer_of_the_diagram(seed):
    document = _plant(seed)
    assert build_model(read_document(document)).formula
    system = rbd.from_dict(document)
    assert system.unreliability() == pytest.approx(_as_edges(document).unreliability(), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "nodes",
    [
        {"t0": {"junction": True}},
        {"t0": {"same_as": "t5"}},
        {"IN": 0.9},
        {
            "t0": {"reliability": 0.9, "ccf": "trains", "beta": 0.2},
            "t1": {"reliability": 0.9, "ccf": "trains", "beta": 0.2},
        },
    ],
)
def test_data_that_change_the_logic_set_the_formula_aside(nodes):
    document = _plant(0)
    document["nodes"] |= nodes
    assert build_model(read_document(document)).formula is None
    system = rbd.from_dict(document)
    assert system.unreliability() == pytest.approx(_as_edges(document).unreliability(), rel=1e-12, abs=0)


@pytest.mark.parametrize("change", ["vote", "edge", "sink"])
def test_a_changed_diagram_sets_the_formula_aside(change):
    description = read_document(_plant(0))
    if change == "vote":
        description.nodes["vote_1"] = {"k": 3}
    elif change == "edge":
        description.edges.append(("IN", "t4", {}))
    else:
        description.attributes["sink"] = "vote_1"
    assert build_model(description).formula is None
