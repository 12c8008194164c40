"""A target for a measure, and what a search for it finds."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ...base.numerics import TINY, Array
from ...measures.contract import Measure

_LAST_BIT = 4e-16  # this relative rounding error is forgiven, so that two blocks of 0.9 in parallel do meet 0.99


class Goal(NamedTuple):
    """A target: the measure, its time, and the value that it must reach."""

    measure: Measure
    time: Any  # as the user gave it
    works: Fraction  # the least chance of success that meets it

    def is_met(self, works: Any, fails: Any) -> Array | Any:
        """Tell whether probabilities meet the target. The smaller of the two is compared, being the more precise."""
        if self.works > 0.5:
            return fails <= float(1 - self.works) * (1 + _LAST_BIT)
        return works >= float(self.works) * (1 - _LAST_BIT)

    def excess(self, works: float, fails: float) -> float:
        """Return the logarithm of the odds of failure over the target's odds. Above 0, the target is missed."""
        odds = math.log(max(fails, TINY)) - math.log(max(works, TINY))
        return odds - math.log((1 - self.works) / self.works)


class Found(NamedTuple):
    """The answer of a search, with the system's two probabilities at that answer."""

    value: float | None  # None if no value meets the target, or if every value does
    text: str  # the value for a reader, such as "7500.892 or more"
    works: float
    fails: float
    time: float | None
    notes: list[str]
    limited_by: str | None = None  # the block that keeps the target out of reach
    reachable: bool = True
