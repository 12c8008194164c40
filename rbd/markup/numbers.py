"""Numbers for people to read."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def number_text(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "infinite"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def quantity_text(value: float | None, unit: str) -> str:
    """Only a finite value has its unit."""
    return number_text(value) + (f" {unit}" if value is not None and math.isfinite(value) else "")


def per(unit: str) -> str:
    return f"per {unit.removesuffix('s')}"


def count_text(count: int) -> str:
    if count < 10**30:
        return f"{count:,}"
    exponent = math.floor(math.log10(count))
    return f"about {count / 10**exponent:.4f}e{exponent}"


def reliability_text(works: float, fails: float, digits: int = 6) -> str:
    """With `digits` figures after the leading nines, so that it is never rounded to 1."""
    if fails > 0.1 or fails == 0:
        return number_text(works, digits)
    if fails < 1e-12:
        return f"1 - {number_text(fails, digits)}"
    return str(Context(prec=30).subtract(1, Decimal(f"{fails:.{digits}g}")))


def nines_text(fails: float) -> str:
    """Rounded down: 2.999 nines are not three."""
    return f"{math.floor(-100 * math.log10(fails) + 1e-9) / 100:.2f}" if fails > 0 else "infinite"


def natural_key(name: str) -> list[str]:
    """Sorts pump2 before pump10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())] + [name]


def plural(count: int, noun: str) -> str:
    return f"{count_text(count)} {noun}{'' if count == 1 else 's'}"


def downtime_text(hours: float) -> str:
    amount, unit = next(
        ((x, u) for x, u in ((hours, "hours"), (60 * hours, "minutes")) if x >= 1), (3600 * hours, "seconds")
    )
    return f"{number_text(amount, 4)} {unit}"


def bounds_text(low: float, high: float) -> str:
    """Rounded outwards, with enough digits to tell the two apart."""
    digits = min(max(4, 2 - math.floor(math.log10(max(1 - low / high, 1e-13)))), 15) if high else 4
    ends = (Context(digits, way).create_decimal(end) for end, way in ((low, ROUND_FLOOR), (high, ROUND_CEILING)))
    return " to ".join(f"{float(end):.{digits}g}" for end in ends)


def _shared_digits(low: float, high: float) -> str | None:
    """Return the longest rounding, of up to six digits, that holds for every value between the bounds."""
    for digits in range(6, 0, -1):
        rounded = f"{low:#.{digits}g}"
        if rounded == f"{high:#.{digits}g}":
            return rounded.replace(".e", "e").removesuffix(".")
    return None


def _rounded_outwards(low: float, high: float) -> tuple[Decimal, Decimal]:
    """Bounds that share no digit need only two each."""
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
