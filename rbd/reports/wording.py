"""Write a report's numbers and lists. A report gives fewer digits than a command, since its data rarely have more."""

import math
from collections.abc import Sequence

from ..markup.numbers import number_text, per
from ..model.quantities.values import Clock

DIGITS = 3
NOTHING = "\N{EN DASH}"  # for a cell that has no value
LONG_RUN_ONLY = "these figures are for the long run; the time that was given makes no difference to them"
_TIME_DIGITS = 4  # so that a time such as 1234 hours is exact
_LEAST_PLAIN = 0.01  # a smaller number gets an exponent, so that nobody has to count zeros


def small_text(value: float | None, digits: int = DIGITS) -> str:
    """Return a number that may be very small, such as a probability or a rate, as 0.25 or 2.50e-04."""
    if value is not None and 0 < value < _LEAST_PLAIN:
        return f"{value:.{digits - 1}e}"
    return large_text(value, digits)


def column_texts(values: Sequence[float]) -> list[str]:
    """Return the small numbers of one column. If any of them needs an exponent, all that are below 0.1 get one."""
    if any(0 < value < _LEAST_PLAIN for value in values):
        return [f"{value:.{DIGITS - 1}e}" if 0 < value < 0.1 else large_text(value) for value in values]
    return [large_text(value) for value in values]


def large_text(value: float | None, digits: int = DIGITS) -> str:
    """Return a number that may be very large, rounded, as 12.5 or 1,250,000."""
    if value is not None and 1000 <= value < 1e12:
        return f"{float(f'{value:.{digits}g}'):,.0f}"
    return number_text(value, digits)


def time_text(time: float | None, clock: Clock, digits: int = _TIME_DIGITS) -> str:
    """Return a time in the model's unit, or in years if it is a year or more, or in months if it is whole months."""
    if time is None or not math.isfinite(time):
        return number_text(time)
    unit = clock.unit
    if clock.is_time and time >= clock.length_of("years"):
        time /= float(clock.length_of("years"))
        unit = "years"
    elif clock.is_time and time and (time / float(clock.length_of("months"))).is_integer():
        time /= float(clock.length_of("months"))
        unit = "months"
    amount = large_text(time, digits)
    return f"{amount} {unit.removesuffix('s') if amount == '1' else unit}"


def rate_text(rate: float | None, clock: Clock) -> str:
    """Return a rate with the model's unit, such as "2.50e-04 per hour"."""
    return f"{small_text(rate)} {per(clock.unit)}"


def names_text(names: Sequence[str], most: int) -> str:
    """Return the first `most` names with commas between them, and the number of any others."""
    text = ", ".join(names[:most])
    return f"{text} and {len(names) - most:,} more" if len(names) > most else text
