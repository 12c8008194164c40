"""How a decision diagram is stored: one level for each variable, and one pair of arrays for each level.

Nodes are numbered afresh on every level. The first two are the terminals FAILS and WORKS, and the undecided nodes start
at FIRST_STATE. An arc always leads to the very next level. Below the last level there are only the terminals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array

FAILS, WORKS, FIRST_STATE = 0, 1, 2


class Level(NamedTuple):
    """Where each node leads, in the next level, if the variable has failed (low) or works (high).

    Nodes FAILS and WORKS are on every level, and lead to themselves.
    """

    variable: int
    low: Array
    high: Array


class Packed(NamedTuple):
    """All the levels end to end."""

    children: Array  # low, then high
    starts: Array
    variables: Array


def level_of(variable: int, low: Sequence[int], high: Sequence[int]) -> Level:
    return Level(variable, np.array([FAILS, WORKS, *low], np.int32), np.array([FAILS, WORKS, *high], np.int32))
