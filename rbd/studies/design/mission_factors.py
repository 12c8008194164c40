"""Split a mission's reliability into a factor for each block that is chosen, and one for all the rest.

In general it matters in which phase a block fails, which one probability cannot say. But a block that is in series in
every phase that needs it either meets all those needs or ends the mission, whatever the others do. If all the chosen
blocks are like that, the mission is a series system of them and of the rest, and the fast search holds.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.numerics import Array, Pair
from ...evaluation.evaluator import Evaluator
from ...model.model import Model


def are_factors(model: Model, blocks: Sequence[str]) -> bool:
    """Tell whether, in every phase, each of these blocks is either in series with the rest or of no account."""
    for phase in model.phases:
        structure = Evaluator(model.in_phase(phase.name)).structure
        rows = {structure.row_of[name] for name in blocks if name in structure.row_of}
        if not rows.issubset(structure.in_series()):
            return False
    return True


def factor_pairs(model: Model, blocks: Sequence[str], time: Any) -> Pair:
    """Return the two probabilities of each block's factor, and lastly those of the rest.

    A factor is the figure of the mission in which nothing else ever fails.
    """
    mission = Evaluator(model).mission
    t = np.array([mission.end_at(time)])
    own = mission.chances(t)
    chances = np.zeros((*own.shape[:2], len(blocks) + 1))
    chances[:, -1] = 1
    for row, name in enumerate(mission.structure.blocks):
        factor = blocks.index(name) if name in blocks else len(blocks)
        chances[row, :, factor] = own[row, :, 0]
    return mission.pair_given(chances, mission.phase_at(t))


def in_series(works: Array, fails: Array) -> Pair:
    """Return the two probabilities of factors in series, given a row for each. Neither is found by subtraction."""
    works_so_far = np.cumprod(works, axis=0)
    return works_so_far[-1], fails[0] + (works_so_far[:-1] * fails[1:]).sum(axis=0)
