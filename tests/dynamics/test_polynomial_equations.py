"""Both ways of solving a chain in symbols agree with determinants, and the formula agrees with the number."""

import random

import pytest
import sympy

import rbd
from rbd.dynamics import polynomial_equations
from rbd.dynamics.polynomial_equations import by_elimination, by_expansion

RING, X, Y = sympy.ring("x, y", sympy.ZZ)
SHARED_CREWS = """digraph {
    format=2; crews=2; IN -> {a b c} -> OUT
    a [rate=0.002, mttr=5]; b [rate=0.005, mttr=40]; c [rate=0.03, mttr=8]
}"""


@pytest.mark.parametrize("method", [by_expansion, by_elimination])
@pytest.mark.parametrize("seed", range(8))
def test_the_sums_are_determinants(method, seed):
    rng = random.Random(seed)
    size = 6
    rows = [
        {column: rng.randint(1, 3) * X + rng.randint(-1, 1) * Y + 1 for column in rng.sample(range(size), 3)}
        for _ in range(size + 1)
    ]
    *equations, top, bottom = rows
    if seed == 0:
        equations[1] = equations[0].copy()  # these equations are not independent

    def determinant(weights):
        return sympy.Matrix([[row.get(j, RING.zero)(7, 3) for j in range(size)] for row in [*equations, weights]]).det()

    expected = [determinant(top), determinant(bottom)]
    found = [entry(7, 3) for entry in method(equations, [top, bottom], RING)]
    assert found in (expected, [-value for value in expected])


def test_a_formula_in_six_rates_gives_the_availability():
    system = rbd.loads(SHARED_CREWS)
    rates = {
        "lambda_a": "1/500",
        "mu_a": "1/5",
        "lambda_b": "1/200",
        "mu_b": "1/40",
        "lambda_c": "3/100",
        "mu_c": "1/8",
    }
    expression = rbd.formula(system, availability=True).expression
    exact = expression.xreplace({symbol: sympy.Rational(rates[symbol.name]) for symbol in expression.free_symbols})
    assert float(1 - exact) == pytest.approx(rbd.availability(system).unavailability, rel=1e-12, abs=0)


def test_too_much_algebra_is_refused(monkeypatch):
    monkeypatch.setattr(polynomial_equations, "_MOST_EXPANSION", 100)
    monkeypatch.setattr(polynomial_equations, "_MOST_ELIMINATION", 100)
    with pytest.raises(rbd.LimitError, match="10 states is too long"):
        rbd.formula(rbd.loads(SHARED_CREWS), availability=True)
