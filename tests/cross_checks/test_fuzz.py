"""Mangled input gives a result or an RBDError, and nothing else. RBD_FUZZ_ROUNDS makes the run longer."""

import contextlib
import functools
import json
import os
import random
import re

import pytest

import rbd
from tests.conftest import DIAGRAMS
from tests.models import block

ROUNDS = int(os.environ.get("RBD_FUZZ_ROUNDS", "100"))
PIECES = [*'{}[]<>=;,:"\\+-%#\n\0 “’−']
PIECES += [
    r"->",
    r"--",
    r"/*",
    r"subgraph",
    r"node",
    r"edge",
    r"strict",
    r"IN",
    r"OUT",
    r"k",
    r"same_as",
    r"copies",
    r"needed",
    r"all",
    r"standby",
    r"cold",
    r"warm",
    r"ccf",
    r"beta",
    r"at",
    r"dir",
    r"both",
    r"back",
    r"name",
    r"junction",
    r"true",
    r"null",
    r"life",
    r"rate",
    r"mttr",
    r"switch",
    r"time",
    r"time_unit",
    r"format",
    r"1e999",
    r"1e-320",
    r"-1",
    r"0",
    r"2",
    r"NaN",
    r"9^9^9",
    r"1,000",
    r"0,5",
    r"5y",
    r"泵",
    r"\ud800",
    r"[]",
    r"{}",
    r"source",
    r"sink",
    r"label",
    r"nodes",
    r"edges",
    r"structure",
    r"of",
    r"²",
    r"٣",
    r"terminals",
    r"parameters",
    r"diagram",
    r"shared",
    r"lognormal",
]
VALUES = [
    None,
    True,
    0,
    -1,
    2,
    0.5,
    1e308,
    10**400,
    "",
    "IN",
    "a",
    "1/0",
    "all",
    [],
    [[]],
    ["a"],
    {},
    {"k": 2},
    {"html": 1},
]
KEYS = [
    "k",
    "of",
    "r",
    "same_as",
    "copies",
    "needed",
    "standby",
    "ccf",
    "beta",
    "name",
    "dir",
    "id",
    "from",
    "nodes",
    "graph",
    "time",
    "source",
    "label",
    "life",
    "subgraphs",
    "terminals",
    "parameters",
    "diagram",
    "shared",
]
TABLES = [
    (DIAGRAMS / "bearing_failures.csv").read_text(),
    "start;end;failures\n0;10,5;12\n10,5;20;30\n20;;4\n",
    "Test\n\ntime,survivors\n0,50\n10,40\n20,12\n",
    "interval,count\n0-5,3\n5-10,9\n10+,2\n",
]


def mangled(text, rng):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 2])] = [rng.choice(rng.choice([PIECES, tokens, [""]]))]
    return "".join(tokens)


def exercise(read, source):
    """Whether it was read. A model that is read must also answer, or refuse, the usual questions."""
    try:
        system = read(source)
    except rbd.RBDError as error:
        assert str(error)
        return False
    for question in (rbd.check, rbd.cuts, rbd.availability, lambda s: rbd.importance(s, 10), rbd.System.to_dict):
        with contextlib.suppress(rbd.RBDError):
            assert str(question(system))
    with contextlib.suppress(rbd.RBDError):
        assert 0 <= system.reliability(10) <= 1, source
    return True


def examples():
    return [rbd.load(path).to_dict() for path in sorted(DIAGRAMS.glob("*.dot"))]


@pytest.mark.parametrize("form", ["dot", "json", "xml"])
def test_mangled_text(form):
    rng = random.Random(1)
    texts = [path.read_text() for path in sorted(DIAGRAMS.glob(f"*.{form}"))]
    texts += [*map(json.dumps, examples())] if form == "json" else []
    outcomes = {exercise(rbd.loads, mangled(rng.choice(texts), rng)) for _ in range(5 * ROUNDS)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("form", ["graphml", "gml", "csv"])
def test_mangled_networks(form, tmp_path):
    rng, path = random.Random(5), DIAGRAMS / "ring_links.csv"
    if form != "csv":
        rbd.load(path, terminals="all").save(path := tmp_path / f"network.{form}")
    read = functools.partial(rbd.loads, terminals="all")
    assert {exercise(read, mangled(path.read_text(), rng)) for _ in range(ROUNDS)} == {True, False}


NOTATIONS = {
    "mermaid": 'flowchart LR\n%% a pair\nIN((in)) -->|x| a["A"] & b{B} --- c\nsubgraph s [S]\nc -- y --> OUT\nend\n',
    "edge list": "# sites\nIN a {'r': 0.9}\na b {}\nb a {}\nb OUT {'mttf': 5, 'status': 'up'}\n",
    "columns": "from to r\nIN a 0.9\na OUT 0.8\nIN OUT nan\n",
    "yEd": 'Creator "yFiles" graph [ directed 1 node [ id 1 label "IN" gid 3 ] node [ id 2 name "OUT" ] '
    'node [ id 3 isGroup 1 r 1 ] edge [ source 1 target 2 p 0.5 graphics [ targetArrow "standard" ] ] ]',
}


@pytest.mark.parametrize("form", NOTATIONS)
def test_mangled_notations(form):
    rng = random.Random(7)
    assert {exercise(rbd.loads, mangled(NOTATIONS[form], rng)) for _ in range(ROUNDS // 3)} == {True, False}


def test_mangled_parts(tmp_path):
    rng, outcomes = random.Random(6), set()
    texts = {path.name: path.read_text() for path in sorted((DIAGRAMS / "station").iterdir())}

    def read(folder):
        system = rbd.load(folder / "station.dot").with_data(table=folder / "equipment.csv")
        with contextlib.suppress(rbd.RBDError):
            rbd.uncertainty(system, samples=5)
        return system

    for _ in range(ROUNDS // 3):
        spoilt = rng.choice(list(texts))
        for name, text in texts.items():
            (tmp_path / name).write_text(mangled(text, rng) if name == spoilt else text, encoding="utf-8")
        outcomes.add(exercise(read, tmp_path))
    assert outcomes == {True, False}


def test_documents_of_the_wrong_shape():
    rng, documents = random.Random(2), [*examples(), json.loads((DIAGRAMS / "cooling.json").read_text())]
    outcomes = set()
    for _ in range(5 * ROUNDS):
        place = document = json.loads(json.dumps(rng.choice(documents)))
        while True:
            keys = list(place) if isinstance(place, dict) else list(range(len(place)))
            key = rng.choice(KEYS) if isinstance(place, dict) and (not keys or rng.random() < 0.3) else rng.choice(keys)
            if key not in keys or not isinstance(place[key], dict | list) or rng.random() < 0.2:
                break
            place = place[key]
        place[key] = rng.choice(VALUES)
        outcomes.add(exercise(rbd.from_dict, document))
    assert outcomes == {True, False}


def expression(rng, depth=0):
    if depth > 3 or rng.random() < 0.25:
        return rng.choice(["t", "t", "t", "0", "1", "2", "0.5", "1e-3", "100", "1e200", "pi", "e"])
    a, b, c = (expression(rng, depth + 1) for _ in range(3))
    function = rng.choice(
        ["exp", "log", "sqrt", "abs", "sin", "tan", "atan", "sinh", "cosh", "tanh", "erf", "erfc", "gamma", "-"]
    )
    return rng.choice(
        [f"({a} {rng.choice('+-*/^')} {b})"] * 3
        + [f"{function}({a})", f"min({a}, {b})", f"piecewise({a}, t < {b}, {c})"]
    )


def test_random_expressions():
    rng, outcomes = random.Random(3), set()
    for _ in range(ROUNDS // 2):
        text = expression(rng) if rng.random() < 0.8 else mangled(expression(rng), rng)
        kind, text = rng.choice(
            [("r", text), ("hazard", text), ("pdf", text), ("cdf", text), ("survival", f"exp(-{text})")]
        )
        outcomes.add(exercise(lambda data: block(**data), {kind: text}))
    assert outcomes == {True, False}


def test_mangled_tables(tmp_path):
    rng, counts = random.Random(4), set()
    for _ in range(ROUNDS):
        (tmp_path / "data.csv").write_text(mangled(rng.choice(TABLES), rng), encoding="utf-8")
        try:
            found = rbd.data(tmp_path / "data.csv")
            assert str(found)
            counts.add(json.loads(json.dumps(found.to_dict(), allow_nan=False))["count"])
        except rbd.RBDError:
            counts.add(None)
    assert {None, 20} <= counts
