"""Write the times of a mission's phases for pictures and reports. Minutes may stand beside years there."""

import math

from ..markup.numbers import number_text, unit_after
from ..model.phases.phase import Phase
from ..model.quantities.values import Clock

_UNITS = ("years", "months", "days", "hours", "minutes", "seconds")
_CERTAIN_DIGITS = 13  # of a time that is a sum of floats
_LARGEST_AMOUNT = 100  # 200 days or 130 months would hardly be how the author wrote a time
_LARGEST_AMOUNTS = {"minutes": 1000}  # but 136 minutes reads better than 2.26666667 hours
_MOST_DIGITS = 9  # of a time that is round in no unit, such as five years and three minutes


def duration_text(time: float, clock: Clock) -> str:
    """Return a time in the largest unit that gives it as a short number of 1 or more, or else in the model's unit."""
    if time == 0:
        return "0"
    for unit in _UNITS if clock.is_time else ():
        amount = time / float(clock.length_of(unit))
        is_round = math.isclose(amount, round(amount, 1), rel_tol=1e-12)
        is_natural = unit in ("years", clock.unit) or amount < _LARGEST_AMOUNTS.get(unit, _LARGEST_AMOUNT)
        if amount >= 1 and is_round and is_natural:
            return _with_unit(number_text(amount, _MOST_DIGITS), unit)
    return _with_unit(number_text(time, _MOST_DIGITS), clock.unit)


def length_text(start: float, end: float, clock: Clock) -> str:
    """Return how long it is from one time to another."""
    # The difference of two late times has lost digits, so it is rounded to those that are certain.
    digits = _CERTAIN_DIGITS - math.ceil(math.log10(end)) if end else 0
    length = end - start
    for unit in _UNITS if clock.is_time else ():
        size = float(clock.length_of(unit))
        nearest = round(length / size, 1) * size
        if abs(nearest - length) < 10.0**-digits:
            return duration_text(nearest, clock)
    return duration_text(length, clock)


def span_text(phase: Phase, clock: Clock) -> str:
    """Return a phase's length and span, as in "3 minutes: from 15 minutes to 18 minutes"."""
    length = length_text(phase.start, phase.end, clock)
    return f"{length}: from {duration_text(phase.start, clock)} to {duration_text(phase.end, clock)}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {unit_after(number, unit)}"
