"""Track a value's unit, so that it is converted only once, whether by rbd or by the file's own arithmetic.

rbd converts a rate in years-1 (per year) to a rate per hour. If the file also divides it by 8760, the rate would be
8760 times too small. So a `Unit` remembers both rbd's conversion and the numbers that the file has multiplied in, to
compare them.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

# For each of Open-PSA's units: the hours in its unit of time, and the power of time.
UNITS = {
    "hours": (Fraction(1), 1),
    "hours-1": (Fraction(1), -1),
    "years": (Fraction(8760), 1),
    "years-1": (Fraction(8760), -1),
    "fit": (Fraction(10**9), -1),
}
_FACTOR_TOLERANCE = 0.003  # people give a year 8760, 8766 or 8784 hours
_KEPT_FACTORS = 8  # more than a conversion is ever spread over


class Unit(NamedTuple):
    """What is known of a value's unit. The default is that of a bare number."""

    power: int = 0  # the power of time: 1 for a time, and -1 for a rate
    conversion: Fraction = Fraction(1)  # the factor by which rbd has multiplied the written value
    factors: tuple[Fraction, ...] = ()  # the unconverted numbers that the file has multiplied into it

    def inverse(self) -> "Unit":
        return Unit(-self.power, 1 / self.conversion, tuple(1 / factor for factor in self.factors))

    def times(self, other: "Unit") -> "Unit":
        factors = tuple(factor for factor in self.factors + other.factors if factor != 1)[-_KEPT_FACTORS:]
        return Unit(self.power + other.power, self.conversion * other.conversion, factors)

    @property
    def is_converted_by_hand(self) -> bool:
        """Say whether the file makes the same conversion as rbd, as in rate/8760 or rate/365/24."""
        if self.conversion == 1:
            return False
        # A conversion may go by way of days, so a factor of 24 is also tried together with its neighbour.
        by_days = [a * b for a, b in pairwise(self.factors) if {a, b} & {24, Fraction(1, 24)}]
        return any(abs(factor / self.conversion - 1) < _FACTOR_TOLERANCE for factor in (*self.factors, *by_days))


def common_unit(units: Iterable[Unit]) -> Unit:
    """Return the unit of a sum, or of a choice among values."""
    stated = [unit for unit in units if unit.power]
    if not stated:
        return Unit()
    alike = all(unit.conversion == stated[0].conversion for unit in stated)
    return Unit(stated[0].power, stated[0].conversion if alike else Fraction(1))
