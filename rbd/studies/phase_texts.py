"""Write the times of a mission's phases for pictures and reports. Minutes may stand beside years there."""

import math
from collections.abc import Sequence

from ..markup.numbers import number_text, unit_after
from ..model.phases.phase import Phase
from ..model.quantities.values import Clock

_UNITS = ("years", "months", "days", "hours", "minutes", "seconds")
_CERTAIN_DIGITS = 13  # of a time that is a sum of floats
_LARGEST_AMOUNT = 100  # 200 days or 130 months would hardly be how the author wrote a time
_LARGEST_AMOUNTS = {"minutes": 1000}  # but 136 minutes reads better than 2.26666667 hours
_MOST_DIGITS = 9  # of a time that is round in some unit
_TYPED_DIGITS = 4  # a length with no more digits than these is likely to be as its author wrote it
_ROUNDED_DIGITS = 3
# A rounded time is given in the first of these units of which it has this many. 32 hours reads better than 1.35 days.
_LEAST_AMOUNTS = {"years": 1, "days": 4, "hours": 1, "minutes": 1, "seconds": 0}


def duration_text(time: float, clock: Clock) -> str:
    """Return a time in the largest unit that gives it as a short number of 1 or more, or else round it."""
    if time == 0:
        return "0"
    is_years = clock.is_time and time >= clock.length_of("years")
    for unit in _UNITS if clock.is_time else ():
        amount = time / float(clock.length_of(unit))
        is_round = math.isclose(amount, round(amount, 1), rel_tol=1e-12)
        is_own_unit = unit == clock.unit and not is_years
        is_natural = unit == "years" or is_own_unit or amount < _LARGEST_AMOUNTS.get(unit, _LARGEST_AMOUNT)
        if amount >= 1 and is_round and is_natural:
            return _with_unit(number_text(amount, _MOST_DIGITS), unit)
    typed = float(f"{time:.{_TYPED_DIGITS}g}")
    if math.isclose(time, typed, rel_tol=1e-12) and not is_years:
        return _with_unit(number_text(typed, _MOST_DIGITS), clock.unit)
    return _rounded_text(time, clock)


def _rounded_text(time: float, clock: Clock) -> str:
    """Return a time with few digits, in the unit that suits its size."""
    if time == 0:
        return "0"
    unit = clock.unit
    amount = time
    if clock.is_time:
        unit = next(name for name, least in _LEAST_AMOUNTS.items() if time >= least * float(clock.length_of(name)))
        months = time / float(clock.length_of("months"))
        if unit == "days" and math.isclose(months, round(months), rel_tol=1e-12):
            unit = "months"
        amount = time / float(clock.length_of(unit))
    whole_digits = len(str(int(amount)))
    return _with_unit(number_text(amount, max(_ROUNDED_DIGITS, whole_digits)), unit)


def moment_texts(times: Sequence[float], clock: Clock) -> list[str]:
    """Return rising times with few digits. One that would read like the one before is given as "3 minutes later"."""
    rounded = [_rounded_text(time, clock) for time in times]
    texts = rounded[:1]
    for index in range(1, len(times)):
        if rounded[index] == rounded[index - 1]:
            texts.append(f"{length_text(times[index - 1], times[index], clock)} later")
        else:
            texts.append(rounded[index])
    return texts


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
    start, end = moment_texts([phase.start, phase.end], clock)
    return f"{length}: from {start} to {end}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {unit_after(number, unit)}"
