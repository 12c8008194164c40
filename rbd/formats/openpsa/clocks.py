"""The unit of time of a tree that rbd wrote from a model which does not count in hours."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...base.errors import RBDError
from ...model import vocabulary
from ...model.quantities.unit_conversion import TIMED, converted
from ...model.quantities.values import Clock
from ..xml import Element
from .definitions import own_attributes
from .expressions import placed

OF_NUMBERS = "time_unit"  # the file's numbers are in this unit, and so is the model
OF_MODEL = "model_time_unit"  # the file's numbers are in hours, and the model counts in this unit

# A converted number that is the same to 15 digits as to this many is taken to have been round in the model's unit.
_ROUND_DIGITS = 12


class Clocks(NamedTuple):
    """The unit of time that a file's numbers are in, and the unit that its model is to count in."""

    numbers: Clock
    model: Clock

    @property
    def hours(self) -> Fraction:
        """The length in hours of the unit of the file's numbers. It is 1 for a unit that is no time, such as cycles."""
        return Clock().length_of(self.numbers.unit) if self.numbers.is_time else Fraction(1)

    def for_model(self, data: dict[str, Any], *, has_parameters: bool) -> dict[str, Any]:
        """Return a block's data in the model's unit of time, or marked with their own unit if there are parameters."""
        if self.numbers == self.model or TIMED.isdisjoint(data):
            return data
        if has_parameters:
            return data | {"block_time_unit": self.numbers.unit}
        data = converted(data, self.numbers, self.model)
        for key in data.keys() & {*vocabulary.TIMES, *vocabulary.RATES}:
            # Twenty minutes have no exact decimal in hours, but a test must fall at exactly its old time.
            amount = float(self.model.quantity(data[key], key).amount)
            if float(f"{amount:.15g}") == float(f"{amount:.{_ROUND_DIGITS}g}"):
                data[key] = f"{amount:.15g}"
        return data


def clocks_of(roots: Sequence[Element]) -> Clocks:
    """Return the units of time that rbd recorded in the files; without any, both are hours."""
    clocks = Clocks(Clock(), Clock())
    for root in roots:
        stated = own_attributes(root)
        try:
            if stated.get(OF_NUMBERS):
                clocks = Clocks(Clock.named(stated[OF_NUMBERS]), Clock.named(stated[OF_NUMBERS]))
            elif stated.get(OF_MODEL):
                clocks = Clocks(Clock(), Clock.named(stated[OF_MODEL]))
        except RBDError as error:
            raise placed(error, root) from None
    return clocks
