"""The checks that stop an exact capacity calculation before it runs out of memory or time."""

from ..base import limits
from ..base.errors import LimitError
from ..base.runtime import memory_allowed, more_memory
from .network import TooManyLevels

NUMBER_BYTES = 8
_ROUND_THEM = "Round the capacities to fewer digits, so that more of their sums coincide."


class Budget:
    """The memory that is left for one tree, which must hold its tables and at least one column of probabilities."""

    def __init__(self) -> None:
        self.allowed = memory_allowed()
        self.left = self.allowed

    def check(self, numbers: int) -> None:
        """Refuse if so many numbers do not fit in what is left."""
        if numbers * NUMBER_BYTES > self.left:
            raise TooManyLevels(
                f"the exact distribution of capacity needs more than the memory budget of {self.allowed / 1e6:,.0f} MB",
                f"{more_memory()}, or round the capacities to fewer digits.",
            )

    def spend(self, numbers: int) -> None:
        """Set aside room for so many numbers, or refuse."""
        self.check(numbers)
        self.left -= numbers * NUMBER_BYTES


def check_levels(count: int) -> None:
    """Refuse a part with too many distinct levels."""
    if count > limits.CAPACITY_LEVELS:
        raise TooManyLevels(f"the capacity has more than {limits.CAPACITY_LEVELS:,} distinct levels", _ROUND_THEM)


def check_pairs(count: int) -> None:
    """Refuse a sum of two parts that would take too long."""
    if count > limits.CAPACITY_PAIRS:
        raise TooManyLevels(
            f"adding the capacities of two parts takes more than {limits.CAPACITY_PAIRS:,} pairs of levels", _ROUND_THEM
        )


def check_cases(count: int) -> None:
    """Refuse a part that must be solved for too many states of its supports."""
    if count > limits.SUPPORT_CASES:
        raise LimitError(
            f"repeated blocks and common causes split the capacity into more than {limits.SUPPORT_CASES:,} cases",
            "Draw a repeated block once, in series with all that it serves, where the diagram allows that.",
        )
