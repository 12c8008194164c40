"""Certain bounds on the unreliability of a structure that has a core too large to solve exactly.

The system is coherent: no failure mends it. So a module is at its best when all its parts are at their best, and at its
worst when they are at their worst. One pass up the tree therefore carries a best and a worst case. The two are equal
until a core, which is a module that no simple rule can reduce, proves too large for the memory budget and is bounded by
`decision/sweep/bounds.py` or, if it is a formula, by whichever does better of that and `decision/rounded/`.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array
from ..base.runtime import memory_allowed, memory_budget
from .core_gates import LogicCore, SweptCore
from .decision.rounded.bounds import AIMED_GAP, RoundedBounds, are_within, can_be_rounded, gap_of
from .decision.sweep.bounds import swept_bounds
from .gates import Gate
from .tree import Structure

_ROUNDING = 1e-12  # bounds are widened by this share of their values, so that they stay certain
_TRIAL_BYTES = 60_000_000  # a formula is first tried within this budget, which takes a second or two
_SWEEP_TRIAL_BYTES = 2_000_000  # a sweep takes much longer to fill the same memory
_OUTCLASSED = 300  # a sweep whose trial leaves this many times the gap of rounding is not worth the whole budget
# Bounds that stay further apart than this share, with the whole budget, show that the exact diagram is far past it.
_PROMISING_GAP = 0.1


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
    if isinstance(gate, LogicCore) and can_be_rounded(gate.logic):
        return _of_formula(gate, works, fails)
    try:
        return _exact(gate, works, fails)
    except LimitError:
        if not isinstance(gate, SweptCore | LogicCore):
            raise
    return _swept(gate, works, fails)


def _of_formula(core: LogicCore, works: Array, fails: Array) -> Array:
    """Do as `_of_gate` does, but spend the whole budget on an exact attempt only if bounds show that it has a hope."""
    trial_bytes = min(memory_allowed(), _TRIAL_BYTES)
    with memory_budget(trial_bytes), suppress(LimitError):
        return _exact(core, works, fails)
    exact_is_untried = memory_allowed() > trial_bytes
    for cases in _ever_closer(core, works, fails, trial_bytes):
        if exact_is_untried and are_within(cases, _PROMISING_GAP):
            exact_is_untried = False
            with suppress(LimitError):
                return _exact(core, works, fails)
    return cases


def _ever_closer(core: LogicCore, works: Array, fails: Array, trial_bytes: int) -> Iterator[Array]:
    """Yield a formula's best and worst cases, first from short trials, and then from the whole budget."""
    rounded = RoundedBounds(core.logic, works, fails)
    with memory_budget(trial_bytes):
        by_rounding = rounded.narrowed()
    yield by_rounding
    with memory_budget(min(trial_bytes, _SWEEP_TRIAL_BYTES)):
        by_sweep = _swept(core, works, fails)
    yield _closest(by_rounding, by_sweep)
    if gap_of(by_sweep) < _OUTCLASSED * gap_of(by_rounding):
        by_sweep = _closest(by_sweep, _swept(core, works, fails))
        yield _closest(by_rounding, by_sweep)
    if not are_within(by_sweep, AIMED_GAP):
        yield _closest(rounded.narrowed(), by_sweep)


def _exact(gate: Gate, works: Array, fails: Array) -> Array:
    """Return a gate's exact R and Q as both its best and its worst case, or raise LimitError."""
    return np.array(gate.evaluate(works[:, None], fails[:, None])).repeat(2, axis=1)


def _swept(core: SweptCore | LogicCore, works: Array, fails: Array) -> Array:
    """Return a core's best and worst cases from a sweep that keeps only its likeliest states."""
    failed, worked, lost = swept_bounds(core.network, works, fails)
    # The sweep left the probability `lost` undecided. At best all of it works, and at worst all of it fails.
    return np.array([[worked + lost, worked], [failed, failed + lost]])


def _closest(first: Array, second: Array) -> Array:
    """Return the closer of two best cases and the closer of two worst cases, since all four are certain."""
    lower = np.minimum(first, second)
    higher = np.maximum(first, second)
    return np.array([[lower[0, 0], higher[0, 1]], [higher[1, 0], lower[1, 1]]])
