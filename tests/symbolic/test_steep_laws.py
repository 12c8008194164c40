"""Generated code for laws whose powers of the time alone would overflow."""

from math import expm1

import pytest

import rbd
from tests.models import block


@pytest.mark.parametrize(("shape", "scale"), [(64, 87600), (35, 1e9), (110, 900)])
@pytest.mark.parametrize("group", [{}, {"ccf": "g", "beta": 0.1}])
def test_a_steep_weibull_law(shape, scale, group):
    functions = {}
    exec(
        rbd.formula(block(life=f"weibull(shape={shape}, scale={scale})", **group), of_time=True, code="python").code,
        functions,
    )
    for share in (0.5, 0.9, 1.0, 2.0):
        assert functions["unreliability"](share * scale) == pytest.approx(-expm1(-(share**shape)), rel=1e-10, abs=0)
