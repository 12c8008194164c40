"""A duty cycle must give, in every command, the figures of the same block with its life stretched by hand."""

import json
from pathlib import Path

import pytest

# Each pair has a block's data with a duty cycle of a quarter, and the same with the arithmetic done.
CONSTANT = ("rate=0.004, duty_cycle=0.25", "rate=0.001")
AGEING = ('life="weibull(shape=2, scale=250)", duty_cycle="25%"', 'life="weibull(shape=2, scale=1000)"')
FORMULA = ('hazard="1.6e-5*t", duty_cycle=0.25', 'hazard="1e-6*t"')
REPLACED = (f"{AGEING[0]}, replace_at=100", f"{AGEING[1]}, replace_at=400")
SAFETY = (
    "lambda_du=4e-6, lambda_dd=8e-6, lambda_s=4e-6, duty_cycle=0.25",
    "lambda_du=1e-6, lambda_dd=2e-6, lambda_s=1e-6",
)


def figures(found):
    """Return the numbers of a result, in their order."""
    if isinstance(found, dict | list):
        items = found.values() if isinstance(found, dict) else found
        return [number for item in items for number in figures(item)]
    return [found] if isinstance(found, float) else []


@pytest.mark.parametrize(
    ("pair", "more", "command"),
    [
        (CONSTANT, "copies=2, standby=warm, dormant_rate=0.0001, mttr=5", "solve --repair"),
        (CONSTANT, "copies=3, needed=2, ccf=g, beta=0.1, mttr=5", "availability"),
        (AGEING, "copies=2, needed=1", "life"),
        (FORMULA, "copies=2, needed=1, ccf=g, beta=0.1", "solve"),
        (REPLACED, "mttr=5, pm_cost=1, repair_cost=20", "cost"),
        (SAFETY, "test_interval=8760, mttr=8, device_type=A", "pfd"),
    ],
)
def test_a_duty_cycle_equals_a_stretched_life(quick_command, pair, more, command):
    results = []
    for data in pair:
        Path("model.dot").write_text(f"digraph {{ format=3; time=1000; IN -> a -> OUT; a [{data}, {more}] }}")
        results.append(figures(json.loads(quick_command(*command.split(), "model.dot", "--json"))))
    assert results[1]
    assert results[0] == pytest.approx(results[1], rel=1e-9, abs=0)
