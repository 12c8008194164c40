"""How a decision diagram is stored: one level for each variable, and one pair of arrays for each level.

Nodes are numbered afresh on every level. The first two are the terminals FAILS and WORKS, and the undecided nodes start
at FIRST_UNDECIDED. An arc always leads to the very next level. Below the last level there are only the terminals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array

FAILS = 0
WORKS = 1
FIRST_UNDECIDED = 2


class Level(NamedTuple):
    """The nodes that ask about one variable.

    Node i leads to node `low[i]` of the next level if the variable has failed, and to `high[i]` if it works. The nodes
    FAILS and WORKS are on every level, and lead to themselves.
    """

    variable: int
    low: Array
    high: Array


class Packed(NamedTuple):
    """All of a diagram's levels end to end, for the compiled loop."""

    children: Array  # two rows, low and high, with a column for each node
    starts: Array  # the first column of each level, and then the number of columns
    variables: Array  # the variable of each level


def level_of(variable: int, low: Sequence[int], high: Sequence[int]) -> Level:
    """Return a level from the children of its undecided nodes, with the terminals put in front."""
    return Level(variable, np.array([FAILS, WORKS, *low], np.int32), np.array([FAILS, WORKS, *high], np.int32))
