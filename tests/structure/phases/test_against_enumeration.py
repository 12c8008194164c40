"""Hold the mission solver against an enumeration of the phase in which each unit fails.

The oracle reads the generated document, and shares no code with the solver or with the reader of models.
"""

import math
import random
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest

import rbd
from rbd.structure import cores
from rbd.structure.phases import groups, mission
from rbd.structure.phases.mission import mission_structure_of

KINDS = ("dag", "two_way", "terminals", "pool")


class Floats:
    """The ring of plain numbers."""

    def total(self, terms):
        return sum(count * value for count, value in terms)

    def product(self, factors):
        return math.prod(factors)

    def reused(self, value):
        return value

    named = reused


def by_phase(rng, phases, most):
    return {phase: rng.randint(1, most) for phase in phases}


def some_of(rng, phases):
    return ", ".join(rng.sample(phases, rng.randint(1, len(phases) - 1)))


def pooled(rng, phases):
    """Return four like units under a vote, which may have a block in series each, a cause, or an unlike fifth."""
    extra = rng.choice(("trains", "cause", "fifth", "bypass") if len(phases) == 2 else ("cause", "fifth", "bypass"))
    nodes = {"vote": {"k": by_phase(rng, phases, 4)}}
    edges = [{"from": "vote", "to": "OUT"}]
    for i in range(4):
        nodes[f"u{i}"] = {"rate": 1} | ({"ccf": "g", "beta": 0.1} if extra == "cause" else {})
        route = ["IN", f"u{i}", "vote"]
        if extra == "trains":
            nodes[f"v{i}"] = {"rate": 1}
            route.insert(2, f"v{i}")
        edges += [{"from": tail, "to": head} for tail, head in pairwise(route)]
    if extra in ("fifth", "bypass"):
        nodes["x"] = {"rate": 1, "copies": 2, "needed": by_phase(rng, phases, 2)}
        edges += [{"from": "IN", "to": "x"}, {"from": "x", "to": "vote" if extra == "fifth" else "OUT"}]
    return {"nodes": nodes, "edges": edges}


def meshed(rng, phases, kind):
    """Return a random diagram of at most seven units, causes included."""
    names = [f"n{i}" for i in range(rng.randint(3, 5))]
    order = ["IN", *names, "OUT"]
    pairs = {(rng.choice(order[:i]), order[i]) for i in range(1, len(order) - 1)}
    pairs |= {(order[i], rng.choice(order[i + 1 :])) for i in range(1, len(order) - 1)}
    pairs |= {tuple(sorted(rng.sample(names, 2))) for _ in range(2)}
    edges = [{"from": tail, "to": head} for tail, head in sorted(pairs)]
    nodes = {name: {"rate": 1} for name in names}
    extra = rng.choice(("copies", "varying", "cause", "repeat"))
    first, second = rng.sample(names, 2)
    if extra == "repeat":
        nodes[second] = {"same_as": first}
    elif extra == "cause":
        nodes[first] = nodes[second] = {"rate": 1, "ccf": "g", "beta": 0.1}
    else:
        nodes[first] |= {"copies": 3, "needed": by_phase(rng, phases, 3) if extra == "varying" else 2}
    for name in names:
        inputs = sum(head == name for _, head in pairs)
        if kind == "dag" and inputs > 1 and rng.random() < 0.5:
            nodes[name] = nodes[name] | {"k": by_phase(rng, phases, inputs)}
        if rng.random() < 0.3:
            nodes[name] = nodes[name] | {rng.choice(("needed_in", "needed_in", "only_in")): some_of(rng, phases)}
    for edge in edges:
        if rng.random() < 0.15:
            edge["only_in"] = some_of(rng, phases)
        if kind == "two_way" and edge["from"] != "IN" and edge["to"] != "OUT" and rng.random() < 0.7:
            edge["dir"] = "both"
    document = {"nodes": nodes, "edges": edges}
    return document | {"directed": False, "terminals": f"IN, OUT, {names[1]}"} if kind == "terminals" else document


def phase_works(document, phase, working):
    """Say, for each history, whether the phase works. `working` has each block's number of units that work."""

    def value(given):
        return given[phase] if isinstance(given, dict) else given

    def is_in(attributes, key):
        return phase in attributes.get(key, phase).split(", ")

    arcs = []
    for edge in document["edges"]:
        if is_in(edge, "only_in"):
            arcs.append((edge["from"], edge["to"]))
            if "dir" in edge or "directed" in document:
                arcs.append((edge["to"], edge["from"]))
    nodes = document["nodes"] | {"OUT": {}}
    live = dict.fromkeys(nodes, False) | {"IN": True}
    for _ in nodes:
        for name, own in nodes.items():
            works = is_in(own, "only_in")
            block = own.get("same_as", name)
            if block in working and is_in(own, "needed_in"):
                works = works & (working[block] >= value(nodes[block].get("needed", 1)))
                if "ccf" in nodes[block]:
                    works = works & (working["cause"] > 0)
            live[name] = works & (sum(live[tail] * 1 for tail, head in arcs if head == name) >= value(own.get("k", 1)))
    return np.logical_and.reduce(np.broadcast_arrays(*map(live.get, document.get("terminals", "OUT").split(", "))))


def enumerated(document, phases, chances):
    """Return each history's first failing phase and chance, and the phase in which each block's first unit fails."""
    units = [name for name in chances for _ in range(document["nodes"].get(name, {}).get("copies", 1))]
    fails_in = np.indices([len(phases) + 1] * len(units)).reshape(len(units), -1)
    weights = np.prod([chances[name][row] for name, row in zip(units, fails_in)], axis=0)
    outcome = np.full(len(weights), len(phases))
    for number in reversed(range(len(phases))):
        working = {name: (fails_in[[unit == name for unit in units]] > number).sum(axis=0) for name in chances}
        outcome = np.where(phase_works(document, phases[number], working), outcome, number)
    return outcome, weights, {name: fails_in[units.index(name)] for name in chances}


def random_chances(rng, document, phases):
    """Return a life for each block. Some phases are very short, and like units mostly stay alike."""
    lengths = [rng.choice((1, 1, 1e-12)) for _ in phases]

    def life():
        chances = [length * rng.uniform(0.02, 0.3) for length in lengths]
        return np.array([*chances, 1 - sum(chances)])

    alike = {"u": life(), "v": life()}
    chances = {name: alike.get(name[0], life()) for name, own in document["nodes"].items() if "rate" in own}
    if "u0" in chances and rng.random() < 0.4:
        chances |= dict.fromkeys(rng.choice((["u0"], ["u0", "u1"])), life())
    if any("ccf" in own for own in document["nodes"].values()):
        chances["cause"] = life()
    return chances


def generated(rng, kind):
    """Return a mission in which every phase has a route: its document, phases, blocks' chances and model."""
    while True:
        phases = ["a", "b", "c"][: rng.choice((2, 3, 3))]
        document = pooled(rng, phases) if kind == "pool" else meshed(rng, phases, kind)
        document["format"] = 3
        document["phases"] = ", ".join(f"{phase}=1" for phase in phases)
        chances = random_chances(rng, document, phases)
        if all(phase_works(document, phase, dict.fromkeys(chances, 9)) for phase in phases):
            with suppress(rbd.InputError):  # the reader refuses a block that no phase uses
                return document, phases, chances, rbd.from_dict(document)._model


def check_mission(rng, kind):
    document, phases, chances, model = generated(rng, kind)
    outcome, weights, fails_in = enumerated(document, phases, chances)
    structure = mission_structure_of(model)
    names = [name if name in chances else "cause" for name in structure.blocks]
    given = np.array([chances[name] for name in names]).reshape(len(names), len(phases) + 1, 1).repeat(2, axis=2)
    expected = np.bincount(outcome, weights, len(phases) + 1)
    assert structure.outcomes(given)[:, 1] == pytest.approx(expected, rel=1e-11, abs=0), document
    for failure, figure in ((False, expected[-1]), (True, expected[:-1].sum())):
        written = structure.closed_form(Floats(), lambda b, i, j: given[b, i : j + 1, 0].sum(), failure=failure)
        assert written == pytest.approx(figure, rel=1e-11, abs=0), document
    upto = rng.randint(1, len(phases))
    for name, gradient in zip(names, structure.gradient(given, upto)):
        failure = np.bincount(fails_in[name], weights * (outcome < upto)) / chances[name]
        assert gradient[:, 1] == pytest.approx(failure - failure[-1], rel=1e-9, abs=1e-12), document


@pytest.mark.parametrize("kind", KINDS)
def test_outcomes_formulas_and_gradient_match_enumeration(kind):
    rng = random.Random(kind)
    for _ in range(15):
        check_mission(rng, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_methods_for_large_missions_match_enumeration(kind, monkeypatch):
    """Missions small enough to enumerate are made to use sweeps for their cores, and to count even two like units."""
    monkeypatch.setattr(cores, "_AUTO_VERTICES", 0)
    monkeypatch.setattr(groups, "_FEWEST_COUNTED", 2)
    monkeypatch.setattr(mission, "_by_shape", {})
    rng = random.Random(f"large {kind}")
    for _ in range(10):
        check_mission(rng, kind)
