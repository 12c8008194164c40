"""Certain bounds on the unreliability of a structure that has a core too large to solve exactly.

The system is coherent: no failure mends it. So a module is at its best when all its parts are at their best, and at its
worst when they are at their worst. One pass up the tree therefore carries a best and a worst case. The two are equal
until a core passes its budget and is bounded by `decision/sweep/bounds.py`.
"""

from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array
from .core_gates import LogicCore, SweptCore
from .decision.sweep.bounds import swept_bounds
from .gates import Gate
from .tree import Structure

_ROUNDING = 1e-12  # bounds are widened by this, so that they stay certain


class Bounded(NamedTuple):
    works: float  # at worst
    fails: float
    least: float  # bounds on `fails`
    most: float


def bounded(structure: Structure, works: Array, fails: Array) -> Bounded:
    """For one case. A value in the fold is R and Q, each at best and at worst."""

    def combine(gate: Gate, parts: list[Array]) -> Array:
        inputs = np.array(parts)
        alike = bool((inputs == inputs[..., :1]).all())
        found = [_of_gate(gate, *inputs[..., case].T) for case in range(1 if alike else 2)]
        return found[0] if alike else np.array([found[case][:, case] for case in range(2)]).T

    leaves = np.array([works, fails]).transpose(1, 0, 2).repeat(2, axis=2)
    (_, worst), (least, most) = structure.fold(list(leaves), combine).tolist()
    return Bounded(worst, most, *(widened(least, most) if least < most else (most, most)))


def widened(least: float, most: float) -> tuple[float, float]:
    return least * (1 - _ROUNDING), min(most * (1 + _ROUNDING), 1.0)


def _of_gate(gate: Gate, works: Array, fails: Array) -> Array:
    try:
        return np.array(gate.evaluate(works[:, None], fails[:, None])).repeat(2, axis=1)
    except LimitError:
        if not isinstance(gate, SweptCore | LogicCore):
            raise
    failed, worked, lost = swept_bounds(gate.network, works, fails)
    return np.array([[worked + lost, worked], [failed, failed + lost]])
