"""Solve a mission in phases for many *cases* at once, each of which has its own data for some blocks.

`chances[b, j, c]` is the chance that one unit of block b fails in phase j, in case c. Its last j stands for survival.
"""

from collections.abc import Callable

import numpy as np

from ..base.numerics import Array, Pair
from ..evaluation.evaluator import Evaluator


def fixed_chances(works: Array, fails: Array, phases: int) -> Array:
    """Return the chances of units with fixed probabilities, which fail at the start or never.

    The cases are the last axis of `works` and of `fails`.
    """
    chances = np.zeros((*works.shape[:-1], phases + 1, works.shape[-1]))
    chances[..., 0, :] = fails
    chances[..., -1, :] = works
    return chances


def mission_pair(evaluator: Evaluator, t: Array, chances_of: Callable[[Array], Array]) -> Pair:
    """Return the mission's reliability and unreliability in each case, up to that case's time in the row `t`.

    `chances_of` is given the indices of some cases, and returns their chances.
    """
    mission = evaluator.mission
    works, fails = np.empty((2, len(t)))
    for chunk in mission.chunks(len(t)):
        cases = np.arange(len(t))[chunk]
        works[chunk], fails[chunk] = mission.pair_given(chances_of(cases), mission.phase_at(t[chunk]))
    return works, fails
