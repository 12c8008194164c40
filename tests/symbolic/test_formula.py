"""How formulas are written."""

import pytest
import sympy

import rbd
from tests.conftest import DIAGRAMS
from tests.models import AWKWARD_NAMES, SHARED, block, dot


def test_any_names_make_valid_distinct_symbols():
    names = ["S", "E", "lambda", "pump 1", "pump_1", "pump-1", "pump_1_2", "", "ﬁ", "fi", "x²", *AWKWARD_NAMES]
    found = rbd.formula(rbd.series(*names)).to_dict()
    assert (found["symbols"]["pump_1"], found["symbols"]["lambda"]) == ("P_pump_1", "P_lambda")
    assert {symbol.name for symbol in sympy.sympify(found["expression"]).args} == set(found["symbols"].values())
    assert len(set(found["symbols"].values())) == len(names)


def test_formulas_read_as_in_a_textbook():
    cooling = rbd.load(DIAGRAMS / "cooling.json")
    assert str(rbd.formula(cooling)) == "R = (1 - (1 - P_pump_a)*(1 - P_pump_b))*P_valve"
    assert rbd.formula(cooling, identical=True).latex() == r"R = 2\,p^{2} - p^{3}"
    assert str(rbd.formula(block(copies=3, needed=1))) == "R = 1 - (1 - P_part)**3"


def test_one_p_says_that_it_drops_beta():
    assert "beta is left out" in rbd.formula(dot(SHARED), identical=True).notes[0]
    with pytest.warns(rbd.RBDWarning, match="beta is left out"):
        dot(SHARED).polynomial()
