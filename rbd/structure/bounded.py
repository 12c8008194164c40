"""Bounds on a whole structure. No failure mends a system, so bounds on its parts give bounds on it."""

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
    works: float  # an estimate, which takes what is not known to fare like the rest
    fails: float
    least: float  # bounds on `fails`
    most: float


def bounded(structure: Structure, works: Array, fails: Array) -> Bounded:
    """For one case. A value in the fold is R and Q, each as estimated, at best and at worst."""

    def combine(gate: Gate, parts: list[Array]) -> Array:
        inputs = np.array(parts)
        alike = bool((inputs == inputs[..., :1]).all())
        found = [_of_gate(gate, *inputs[..., case].T) for case in range(1 if alike else 3)]
        return found[0] if alike else np.array([found[case][:, case] for case in range(3)]).T

    leaves = np.array([works, fails]).transpose(1, 0, 2).repeat(3, axis=2)
    (estimate, *_), (guess, least, most) = structure.fold(list(leaves), combine).tolist()
    return Bounded(estimate, guess, *(widened(least, most) if least < most else (guess, guess)))


def widened(least: float, most: float) -> tuple[float, float]:
    return least * (1 - _ROUNDING), min(most * (1 + _ROUNDING), 1.0)


def _of_gate(gate: Gate, works: Array, fails: Array) -> Array:
    try:
        return np.array(gate.evaluate(works[:, None], fails[:, None])).repeat(3, axis=1)
    except LimitError:
        if not isinstance(gate, SweptCore | LogicCore):
            raise
    failed, worked, lost = swept_bounds(gate.network, works, fails)
    known = failed + worked
    return np.array(
        [
            [worked / known if known else 0.5, worked + lost, worked],
            [failed / known if known else 0.5, failed, failed + lost],
        ]
    )
