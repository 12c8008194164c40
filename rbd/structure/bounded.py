"""Certain bounds on the unreliability of a structure that has a core too large to solve exactly.

The system is coherent: no failure mends it. So a module is at its best when all its parts are at their best, and at its
worst when they are at their worst. One pass up the tree therefore carries a best and a worst case. The two are equal
until a core, which is a module that no simple rule can reduce, proves too large for the memory budget and is bounded by
`decision/sweep/bounds.py`.
"""

from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array
from .core_gates import LogicCore, SweptCore
from .decision.sweep.bounds import swept_bounds
from .gates import Gate
from .tree import Structure

_ROUNDING = 1e-12  # bounds are widened by this share of their values, so that they stay certain


class Bounded(NamedTuple):
    """A structure's worst-case R and Q, with certain bounds on Q. The bounds are equal if Q is exact."""

    works: float
    fails: float
    least: float  # the lower bound on Q
    most: float  # the upper bound on Q


def bounded(structure: Structure, works: Array, fails: Array) -> Bounded:
    """Return bounds for one case. `works` and `fails` have a row for each block, and one column."""

    # A value in the fold is a 2 x 2 array. Its rows are R and Q, and its columns the best and the worst case.
    def combine(gate: Gate, parts: list[Array]) -> Array:
        inputs = np.array(parts)
        at_best = _of_gate(gate, *inputs[..., 0].T)
        parts_are_exact = (inputs == inputs[..., :1]).all()
        if parts_are_exact:
            return at_best
        at_worst = _of_gate(gate, *inputs[..., 1].T)
        return np.array([at_best[:, 0], at_worst[:, 1]]).T

    leaves = np.array([works, fails]).transpose(1, 0, 2).repeat(2, axis=2)
    (_, worst_works), (least, most) = structure.fold(list(leaves), combine).tolist()
    bounds = widened(least, most) if least < most else (most, most)
    return Bounded(worst_works, most, *bounds)


def widened(least: float, most: float) -> tuple[float, float]:
    """Return bounds on a probability, moved apart enough to cover their rounding errors."""
    return least * (1 - _ROUNDING), min(most * (1 + _ROUNDING), 1.0)


def _of_gate(gate: Gate, works: Array, fails: Array) -> Array:
    """Return a gate's R and Q as rows, at best and at worst as columns. They differ only if it is past the budget."""
    try:
        return np.array(gate.evaluate(works[:, None], fails[:, None])).repeat(2, axis=1)
    except LimitError:
        if not isinstance(gate, SweptCore | LogicCore):
            raise
    failed, worked, lost = swept_bounds(gate.network, works, fails)
    # The sweep left the probability `lost` undecided. At best all of it works, and at worst all of it fails.
    return np.array([[worked + lost, worked], [failed, failed + lost]])
