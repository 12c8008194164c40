"""Work out whether a workbook's number is a share, a date, a duration, or an amount with a unit.

A workbook stores 0.5 whether it shows 50%, 12:00 or "0.5 y". Only the cell's format, such as `0%`, `h:mm` or `0.0 "y"`,
tells them apart. Dates and durations are stored as days, and dates count from the workbook's epoch.
"""

import math
import operator
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ...model.quantities.values import Clock, is_time_unit
from .cells import Faulty, Percent, Typed

EPOCH_1900 = datetime(1899, 12, 30)  # right from March 1900 on, since Excel takes 1900 for a leap year
EPOCH_1904 = datetime(1904, 1, 1)

# The formats that XLSX and XLS files name by number alone, where they are more than a plain number.
BUILT_IN = {
    **dict.fromkeys((9, 10, 67, 68), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 34, 35, 55, 56), "h:mm AM/PM"),
    **dict.fromkeys((20, 21, 32, 33), "h:mm"),
    **dict.fromkeys((45, 47), "mm:ss"),
    46: "[h]:mm:ss",
}

_LONGEST_FORMAT = 1_000  # Excel itself allows 255 characters
_EARLIEST_LIKELY_DATE = 10_000  # days from the epoch: 27 years is no duration that anyone writes as h:mm
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|am/pm|a/p|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "weeks": "w", "months": "mo", "years": "y"}
_MULTIPLE = re.compile(r"(k|thousands?|M|millions?|mio)(?: |$|(?=h))", re.IGNORECASE)
_DECORATION = re.compile(r"[$€£¥₹₽*]|\b(?:eur|usd|gbp|chf|[nsd]ok|sek|kr|zł|pcs?|ea|off|units?|x)\b\.?|^×$", re.I)


class Scaled(Typed):
    """A number that is shown in thousands or millions, with nothing in the cell to say so."""


class Measured(str):
    """A number with the unit that its format shows, such as "5 y"."""


class _Section(NamedTuple):
    """One of the parts of a format that semicolons divide."""

    condition: tuple[str, float] | None
    codes: str  # in lower case, without literal text
    unit: str  # the literal text that says something about the number
    thousands: int  # how many times the number is divided by 1,000 for show


def number_cell(value: float, number_format: str, epoch: datetime) -> str:
    """Return the cell for a stored number. Every digit is kept, however few the format shows."""
    if not math.isfinite(value):
        return Faulty("#NUM!")
    if number_format in ("", "General"):
        return Typed(_digits(value))
    section = _section_for(value, number_format)
    if re.search("[ydhms]", section.codes):
        return _date_or_duration(value, section.codes, epoch)
    return _amount(value, section)


def date_cell(moment: datetime) -> str:
    """Return a date in ISO 8601, without its time of day if that is midnight."""
    return moment.isoformat().removesuffix("T00:00:00")


def duration_in_days(duration: str) -> float:
    """Read a duration as ISO 8601 writes it, such as PT36H30M."""
    found = _DURATION.fullmatch(duration)
    if not found:
        raise ValueError(f"{duration[:30]} is not a duration")
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    length = days + (3600 * hours + 60 * minutes + seconds) / 86_400
    return -length if found[1] else length


def _digits(value: float) -> str:
    return repr(value).removesuffix(".0")


def _section_for(value: float, number_format: str) -> _Section:
    """Return the first section of a format that has no condition, or whose condition the value meets."""
    sections = _sections(number_format[:_LONGEST_FORMAT])
    for section in sections:
        if section.condition is None:
            return section
        comparison, bound = section.condition
        if _COMPARISONS[comparison](value, bound):
            return section
    return sections[0]


@lru_cache(maxsize=512)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[str]) -> _Section:
    """Sort a section's tokens into its condition, its codes for digits and dates, and the text that it shows."""
    condition = None
    codes = ""
    before = ""
    after = ""
    for token in tokens:
        lower = token.lower()
        literal = ""
        if found := _CONDITION.fullmatch(token):
            condition = (found[1], float(found[2]))
        elif re.fullmatch(r"\[(?:h+|m+|s+)\]|am/pm|a/p|[0#?.,%ydhms]", lower):
            codes += lower
        elif lower in ("general", "@"):
            codes += "0"
        elif token[0] in '"\\':
            literal = token[1:].removesuffix('"')
        elif token[0] not in "[_*" and lower not in ("e+", "e-"):
            literal = token
        if codes:
            after += literal
        else:
            before += literal
    unit = _DECORATION.sub("", " ".join(after.split())).strip(" ()[]-.:/" if "?" in codes else " ()[]-.:")
    before = before.strip(" ()[]:")
    if codes and not unit and (before == "%" or (len(before) > 1 and is_time_unit(before))):
        unit = before
    # Each comma after the digits of a format, as in `0,,`, divides the number that is shown by 1,000.
    scaling = re.search(r"[0#?](,+)(?:\.[0#?]*)?%?$", codes)
    return _Section(
        condition, codes, unit if re.search(r"[^\W\d]|[%‰]", unit) else "", len(scaling[1]) if scaling else 0
    )


def _date_or_duration(days: float, codes: str, epoch: datetime) -> str:
    """Return a date, a time of day, or a duration in hours, as the format's codes call for."""
    # Brackets, as in [h]:mm, mean elapsed time, which does not start again after 24 hours.
    is_elapsed = "[" in codes
    has_clock = "h" in codes or "s" in codes
    if not is_elapsed and (re.search("[yd]|mmm", codes) or not has_clock or days >= _EARLIEST_LIKELY_DATE):
        # A format such as d "days" h:mm shows a short duration as a day of January 1900.
        if has_clock and 0 <= days < 32 and not re.search("y|m+d|dm", codes) and "d" in codes:
            return _hours(days)
        return _date(days, epoch)
    if "/" in codes:  # AM or PM, so a time of day
        return (datetime.min + timedelta(seconds=round(days % 1 * 86_400))).time().isoformat()
    # Without brackets, h:mm hides whole days and mm:ss hides whole hours, so the user sees less than is stored.
    wraps_at = 1 if "h" in codes else 1 / 24
    if not is_elapsed and days >= wraps_at:
        return Faulty(f"{_hours(days)} shown as less; use [h]:mm")
    return _hours(days)


def _hours(days: float) -> str:
    # A day's fraction is rarely exact in binary, and the last digits are only that error.
    return Measured(f"{days * 24:.14g} h")


def _date(days: float, epoch: datetime) -> str:
    if epoch == EPOCH_1900 and 0 < days < 60:  # before the 29 February that 1900 never had
        days += 1
    try:
        return date_cell(epoch + timedelta(milliseconds=round(days * 86_400_000)))
    except OverflowError:
        return Faulty(f"{_digits(days)} formatted as a date")


def _amount(value: float, section: _Section) -> str:
    """Return a number with the unit that its format shows, or a faulty cell if its scale is in doubt."""
    unit = section.unit
    digits = _digits(value)
    is_share = "%" in section.codes
    multiple = _MULTIPLE.match(unit)
    # A word such as "k" or "million" must agree with the format's scaling, which `named` counts in powers of 1,000. A
    # lone "m" without scaling is taken for a unit.
    if multiple and (section.thousands or unit != "m"):
        named = 1 if multiple[1][0].lower() in "kt" else 2
        if named != section.thousands:
            return Faulty(f"{digits} formatted with {unit}")
        unit = unit[multiple.end() :]
    elif section.thousands and unit:
        return Faulty(f"{digits} shown scaled, in {unit}")
    elif section.thousands:
        return Scaled(digits)
    if unit.startswith(("%", "‰")):
        if not is_share:
            digits = _digits(float(Decimal(digits) / (100 if unit[0] == "%" else 1000)))
        is_share = True
        unit = unit[1:].strip()
    if not unit:
        return Percent(digits) if is_share else Typed(digits)
    return Measured(digits + unit_suffix(unit))


def unit_suffix(unit: str) -> str:
    """Spell a unit as it follows a number in a model."""
    rate = re.fullmatch(r"(?:1|f|failures?)? ?(?:/|per ) ?(\w+)|(\w+?)(?:\^?-1|⁻¹)", unit, re.IGNORECASE)
    word = (rate[1] or rate[2]) if rate else unit
    if is_time_unit(word):
        word = _SYMBOLS[Clock.named(word).unit]
    return f"/{word}" if rate else f" {word}"
