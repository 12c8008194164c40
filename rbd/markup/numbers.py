"""Format numbers for people to read.

A reliability near 1 is printed from its unreliability, so that its digits survive. Where only bounds on a value are
known, the `certain_` functions print no digit that the bounds leave in doubt.
"""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

_NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_AMPLE = Context(prec=40)  # more digits than any probability is shown with
_LEAST_PLAIN_PERCENTAGE = Decimal("1e-6")  # below this, the zeros are too many to count


def number_text(value: float | None, digits: int = 6) -> str:
    """Return a number to `digits` significant figures, or a large one in full, as in 12,345,678."""
    if value is None or math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "infinite"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"  # adding 0.0 turns -0.0 into 0.0


def quantity_text(value: float | None, unit: str) -> str:
    """Return a number followed by its unit, or "infinite" or "undefined" without the unit."""
    text = number_text(value)
    return f"{text} {unit_after(text, unit)}" if value is not None and math.isfinite(value) else text


def unit_after(number: str, unit: str) -> str:
    """Return a unit as it is written after a number: "hours" becomes "hour" after "1"."""
    is_symbol = len(unit) <= 2  # the s of "ms" marks no plural
    return unit.removesuffix("s") if number == "1" and not is_symbol else unit


def per(unit: str) -> str:
    """Return the unit of a rate: "hours" gives "per hour"."""
    return f"per {unit.removesuffix('s')}"


def count_text(count: int) -> str:
    """Return a count with commas between its thousands, or rounded if it has more than 30 digits."""
    if count < 10**30:
        return f"{count:,}"
    exponent = math.floor(math.log10(count))
    return f"about {count / 10**exponent:.4f}e{exponent}"


def as_percent(text: str) -> str:
    """Return the text of a probability, or of a range of them, as a percentage with the same digits.

    Any text from this module will do: "0.9995" gives "99.95%", and "1 - 2e-15" gives "100% - 2e-13%".
    """

    def shifted(match: re.Match[str]) -> str:
        percentage = Decimal(match[0]).scaleb(2, _AMPLE)
        is_tiny = 0 < percentage < _LEAST_PLAIN_PERCENTAGE
        return f"{percentage:e}%" if is_tiny else f"{percentage:f}%"

    return _NUMBER.sub(shifted, text)


def probability_text(value: float, digits: int = 6, *, percent: bool = False) -> str:
    """Return a probability that is not near 1, such as a chance of failure, as a number or as a percentage."""
    text = number_text(value, digits)
    return as_percent(text) if percent else text


def exact_text(value: Fraction, *, percent: bool = False) -> str:
    """Return a probability that a user gave, with all its digits, as a number or as a percentage."""
    decimal = _AMPLE.divide(value.numerator, value.denominator)
    is_recurring = Fraction(decimal) != value
    text = reliability_text(float(value), float(1 - value)) if is_recurring else f"{decimal:g}"
    return as_percent(text) if percent else text


def reliability_text(works: float, fails: float, digits: int = 6, *, percent: bool = False) -> str:
    """Return a reliability with up to `digits` figures after its leading nines, so that it is never rounded to 1.

    It reads 0.999987654, or "1 - 2e-15" where the nines would be too many to count.
    """
    if percent:
        return as_percent(reliability_text(works, fails, digits))
    if fails > 0.1 or fails == 0:
        return number_text(works, digits)
    if fails < 1e-12:
        return f"1 - {number_text(fails, digits)}"
    return str(Context(prec=30).subtract(1, Decimal(f"{fails:.{digits}g}")))


def nines_text(fails: float) -> str:
    """Return the number of nines, -log10(fails). It is rounded down, since 2.999 nines are not three."""
    return f"{math.floor(-100 * math.log10(fails) + 1e-9) / 100:.2f}" if fails > 0 else "infinite"


def natural_key(name: str) -> list[str]:
    """Return a sort key that ignores case and compares digits as numbers, so that pump2 precedes pump10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())] + [name]


def plural(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 block" or "3 blocks"."""
    return f"{count_text(count)} {noun}{'' if count == 1 else 's'}"


def downtime_text(hours: float) -> str:
    """Return a duration in hours, minutes or seconds: the largest of these that gives 1 or more, or else seconds."""
    if hours >= 1:
        text = number_text(hours, 4)
        unit = "hours"
    elif 60 * hours >= 1:
        text = number_text(60 * hours, 4)
        unit = "minutes"
    else:
        text = number_text(3600 * hours, 4)
        unit = "seconds"
    return f"{text} {unit_after(text, unit)}"


def bounds_text(low: float, high: float, *, percent: bool = False) -> str:
    """Return "low to high", rounded outwards, with enough digits (from 4 to 15) to tell the two apart."""
    digits = 4
    if high:
        relative_gap = max(1 - low / high, 1e-13)
        digits_needed = 2 - math.floor(math.log10(relative_gap))
        digits = min(max(digits, digits_needed), 15)
    lower = Context(digits, ROUND_FLOOR).create_decimal(low)
    upper = Context(digits, ROUND_CEILING).create_decimal(high)
    text = f"{float(lower):.{digits}g} to {float(upper):.{digits}g}"
    return as_percent(text) if percent else text


def _shared_digits(low: float, high: float) -> str | None:
    """Return the longest rounding, of up to six digits, that holds for every value between the bounds."""
    for digits in range(6, 0, -1):
        rounded = f"{low:#.{digits}g}"
        if rounded == f"{high:#.{digits}g}":
            return rounded.replace(".e", "e").removesuffix(".")
    return None


def _rounded_outwards(low: float, high: float) -> tuple[Decimal, Decimal]:
    """Return the bounds rounded outwards to two digits, which is enough for bounds that share none."""
    lower = Context(2, ROUND_FLOOR).create_decimal(str(low))
    upper = Context(2, ROUND_CEILING).create_decimal(str(high))
    return lower, upper


def certain_text(low: float, high: float) -> str:
    """Return the digits that the bounds make certain, or their range if there is none."""
    return _shared_digits(low, high) or " to ".join(f"{float(end):g}" for end in _rounded_outwards(low, high))


def certain_reliability_text(least: float, most: float) -> str:
    """Return what is certain of a reliability, given bounds on the unreliability."""
    if least > 0.1:
        return certain_text(1 - most, 1 - least)
    shared = _shared_digits(least, most)
    if most < 1e-12:
        return f"1 - {shared}" if shared else f"1 - ({certain_text(least, most)})"
    ends = [Decimal(shared)] if shared else reversed(_rounded_outwards(least, most))
    return " to ".join(str(Context(prec=30).subtract(1, end)) for end in ends)


def certain_nines_text(least: float, most: float) -> str:
    """Return the nines that are certain, given bounds on the unreliability."""
    fewest = nines_text(most)
    return fewest if fewest == nines_text(least) else f"at least {fewest}"


def share_text(share: float) -> str:
    """Return a share as a percentage. One that is not quite 0 is never shown as 0."""
    if math.isnan(share):
        return "undefined"
    return "< 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"
