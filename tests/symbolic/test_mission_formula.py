"""The formula of a mission in phases, against enumeration of the phase in which each unit fails."""

import math
from fractions import Fraction
from itertools import product

import pytest
import sympy
from pytest import approx

import rbd

PHASES = ("up", "stay", "down")
# No block has data.
MISSION = """digraph { phases="up=1, stay=1, down=1"
    IN -> e -> {a b} -> g -> OUT
    e [copies=3, needed="up: 3, stay: 1, down: 2"]; b [only_in="stay, down"]; g [needed_in=stay, copies=1] }"""
UNITS = ("e", "e", "e", "a", "b", "g")


def succeeds(lives):
    """Say whether the mission succeeds, given the number of phases that each unit outlives."""
    *engines, a, b, g = lives
    return all(
        sum(life > phase for life in engines) >= needed and (a > phase or b > phase > 0) and (g > phase or phase != 1)
        for phase, needed in enumerate((3, 1, 2))
    )


def unreliabilities(scale):
    """Return the chance that a unit of each block has failed by the end of each phase."""
    return {block: [scale * (i + 1) * step for step in (1, 3, 4)] for i, block in enumerate("eabg")}


def enumerated(fails):
    chances = {block: [b - a for a, b in zip([0, *row], [*row, 1])] for block, row in fails.items()}
    return sum(math.prod(chances[block][life] for block, life in zip(UNITS, lives)) for lives in SUCCESSES)


SUCCESSES = [lives for lives in product(range(4), repeat=len(UNITS)) if succeeds(lives)]


def by_symbol(formula, fails):
    return {
        symbol: fails[block][PHASES.index(phase)]
        for block, symbols in formula.phase_symbols.items()
        for phase, symbol in symbols.items()
    }


@pytest.mark.parametrize("expand", [False, True])
def test_the_formula_is_exact(expand):
    system = rbd.loads(MISSION)
    fails = unreliabilities(Fraction(1, 23))
    formula = rbd.formula(system, expand=expand)
    values = {symbol: 1 - sympy.Rational(q) for symbol, q in by_symbol(formula, fails).items()}
    for name, value in formula.definitions:
        values[name] = value.xreplace(values)
    assert formula.expression.xreplace(values) == enumerated(fails)
    assert system.formula(expand=expand).xreplace(values) == enumerated(fails)


@pytest.mark.parametrize("scale", [Fraction(1, 23), Fraction(1, 10**20)])
def test_the_code_keeps_a_small_unreliability(scale):
    formula = rbd.formula(rbd.loads(MISSION), code="python")
    functions = {}
    exec(formula.code, functions)
    fails = unreliabilities(scale)
    given = [float(q) for q in by_symbol(formula, fails).values()]
    assert functions["unreliability"](*given) == approx(float(1 - enumerated(fails)), rel=1e-13, abs=0)
    assert functions["reliability"](*(1 - q for q in given)) == approx(float(enumerated(fails)), rel=1e-13, abs=0)


def test_the_code_takes_only_the_symbols_of_the_formula():
    # All three units are needed at the end, so it does not matter when one of them fails.
    text = 'digraph { phases="a=1, b=1, c=1"; IN -> e -> OUT; e [copies=3, needed="a: 1, b: 2, c: 3"] }'
    formula = rbd.formula(rbd.loads(text), code="python")
    functions = {}
    exec(formula.code, functions)
    assert formula.to_dict()["phase_symbols"] == {"e": {"c": "P_e_c"}}
    assert functions["reliability"](0.5) == 1 - functions["unreliability"](0.5) == 0.125


def test_symbols_stay_distinct_and_are_explained():
    system = rbd.loads('digraph { phases="b_c=1, c=1"; IN -> a -> a_b -> OUT; a [needed_in=b_c, copies=1] }')
    formula = rbd.formula(system)
    assert formula.to_dict()["phase_symbols"].keys() == {"a", "a_b"}
    assert formula.expression == formula.phase_symbols["a"]["b_c"] * formula.phase_symbols["a_b"]["c"]
    assert len(formula.expression.free_symbols) == 2
    assert "Up to the end of" in str(formula)
    assert r"P_{\text{a\_b, c}}" in formula.latex()


def test_a_formula_in_rates_says_that_they_include_the_duty_cycle():
    system = rbd.loads("digraph { IN -> a -> b -> OUT; a [rate=0.1, mttr=2, duty_cycle=0.5]; b [rate=0.1, mttr=2] }")
    assert [list(note.blocks) for note in rbd.formula(system, availability=True).notes if note.is_caution] == [["a"]]


@pytest.mark.parametrize("option", ["of_time", "identical", "availability"])
def test_other_forms_are_refused_by_name(option):
    with pytest.raises(rbd.InputError, match="mission in phases") as refusal:
        rbd.formula(rbd.loads(MISSION), **{option: True})
    assert f"--{option.replace('_', '-')}" in refusal.value.hint
