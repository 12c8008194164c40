"""Lumping, and solving small chains together, change the work but never the answer."""

import itertools
import random

import numpy as np
import pytest

import rbd
from rbd.evaluation import lumping
from rbd.structure.decision.from_terms import nested_form
from rbd.structure.decision.symmetry import interchangeable
from rbd.structure.paths.inclusion_exclusion import union_terms

TIME = 30
# Each of these sets some units apart from the others, or ties them together.
TWISTS = [
    "",
    "crews=1",
    "crews=2; a0 [crews=1]",
    "a0 [rate=0.0500001]",
    "b0 [mttr=2.000001]",
    "a0, b0 [ccf=g, beta=0.2]",
    "a0, a1, a2 [ccf=g, beta=0.2]",
    "a0, a1 [ccf=g, beta=0.2]; a2, b0 [ccf=h, beta=0.2]",
    "b0 -> local",
    "a0 -> link",
    "b1 [spare_for=b0]",
    "b0 [copies=2, needed=1]",
]


def solved(text):
    """Return the unreliability with repair, and the number of states in its chains."""
    result = rbd.solve(rbd.loads(f"digraph {{ format=2; {text} }}"), TIME, repair=True)
    return result.unreliability, result._states


def two_votes(racks, local, pooled, twist=""):
    first = " ".join(f"a{i}" for i in range(racks[0]))
    every = first + " " + " ".join(f"b{i}" for i in range(racks[1]))
    return f"""
        {every.replace(" ", ", ")} [rate=0.05, mttr=2]; link [rate=0.01, mttr=5]
        IN -> {{{every}}} -> pooled -> link -> OUT; {{{first}}} -> local -> OUT
        local [k={local}]; pooled [k={pooled}]; {twist}"""


@pytest.mark.parametrize("twist", TWISTS)
def test_the_lumped_chain_agrees_with_the_whole_one(twist, monkeypatch):
    text = two_votes((3, 2), local=3, pooled=4, twist=twist)
    lumped, fewer = solved(text)
    monkeypatch.setattr(lumping, "lumped", lambda process, _: (process, {}))
    whole, states = solved(text)
    assert lumped == pytest.approx(whole, rel=1e-11, abs=0)
    assert fewer <= states


def test_units_that_feed_two_votes_are_counted():
    _, states = solved(two_votes((8, 8), local=7, pooled=13))
    counts = itertools.product(range(9), range(9), (True, False))
    assert states == sum(a <= 1 or (a + b <= 3 and link_works) for a, b, link_works in counts)


@pytest.mark.parametrize("seed", range(25))
def test_interchangeable_variables_agree_with_a_truth_table(seed):
    rng = random.Random(seed)
    size = 5
    every_triple = [sum(1 << i for i in triple) for triple in itertools.combinations(range(size), 3)]
    paths = rng.sample(every_triple, rng.randint(7, 10))
    works = [any(case & path == path for path in paths) for case in range(1 << size)]
    sets = interchangeable(nested_form(union_terms(paths, 10**6), size), [range(size)])
    for x, y in itertools.combinations(range(size), 2):
        both = (1 << x) | (1 << y)
        swaps = all(works[case] == works[case ^ both] for case in range(1 << size) if (case & both).bit_count() == 1)
        assert swaps == any(x in members and y in members for members in sets)


def test_equal_importance_does_not_make_variables_interchangeable():
    ring_of_five = [0b00011, 0b00110, 0b01100, 0b11000, 0b10001]
    assert len(interchangeable(nested_form(union_terms(ring_of_five, 10**6), 5), [range(5)])) == 5


def test_parts_solved_together_agree_with_each_alone():
    kinds = [
        "{0} [rate={1}, mttr=2, copies=3, needed=1]",
        "{0} [rate={1}, mttr=2, copies=3, needed=2]",
        "{0} [rate={1}, mttr=2, copies=3, needed=1, crews=1]",
        "{0} [rate={1}, mttr=0.001, copies=3, needed=1]",
        "{0} [rate={1}, mttr=2, copies=3, needed=1, standby=cold]",
        "{0} [rate={1}, mttr=2, copies=3, needed=1, standby=cold, switch=0.9]",
        "{0} [rate={1}, mttr=2, copies=3, needed=1, standby=warm, dormant_rate=0.002]",
    ]
    parts = {f"p{i}": kind.format(f"p{i}", 0.01 + i / 1000) for i, kind in enumerate(kinds * 2)}
    alone = [solved(f"IN -> {name} -> OUT; {part}")[0] for name, part in parts.items()]
    together, _ = solved(f"IN -> {' -> '.join(parts)} -> OUT; {'; '.join(parts.values())}")
    assert together == pytest.approx(-np.expm1(np.log1p(-np.array(alone)).sum()), rel=1e-12, abs=0)
