"""Read one attribute's value, as the kind of thing that its row in the table of attributes says it is."""

from typing import Any

from ...base.errors import InputError
from ..attributes import ATTRIBUTES, Kind
from . import values
from .values import Clock


def read_value(name: str, value: Any, clock: Clock) -> Any:
    """Return a number as an exact fraction in the clock's unit, a count as an int, a flag as a bool, or else text.

    The clock is the model's unit of time. A value of `fit` is not converted to it.
    """
    row = ATTRIBUTES[name]
    match row.kind:
        case Kind.FLAG:
            return values.flag(value, name)
        case Kind.CHOICE:
            return values.choice(value, name, row.choices)
        case Kind.COUNT:
            number: Any = values.whole(value, name)
        case Kind.PROBABILITY:
            number = values.probability(value, name)
        case Kind.TIME:
            number = clock.time(value, name)
        case Kind.RATE:
            number = clock.rate(value, name)
        case Kind.FIT:
            number = Clock().rate_from_fit(value, name) * 10**9  # this stays in FIT, whatever the clock
        case Kind.AMOUNT:
            number = values.number(value, name)
        case _:
            return values.name_of(value, name)
    if row.most is not None and not 0 <= number <= row.most:
        raise InputError(f"{name} must be from 0 to {row.most}")
    values.positive(number, name, or_zero=not row.above_zero)
    return number
