"""Dates in the usual spellings. Whether the day or the month comes first is never guessed."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache

from ...base.errors import InputError, quoted

_MONTH_NAMES = "january february march april may june july august september october november december"
# A month is known by its first three or four letters, or by its whole name, which has at most nine.
_MONTHS = {name[:size]: i for i, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_DATE = re.compile(
    r"""(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)? [-/.,\s]{1,3} (\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)? [-/.,\s]{1,3} (\d{1,4})
    (?: [t,\s]{1,2} (\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? \s?([ap]m)? )?""",
    re.VERBOSE | re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d.*|(?:19|20)\d{6}")
_CENTURY_TURNS = 69  # as in POSIX: 68 is 2068, and 69 is 1969


def is_date(cell: str) -> bool:
    """Tell whether a cell is written as a date, with or without a time of day. It need not be a valid one."""
    found = _DATE.fullmatch(cell)
    if not found:
        return bool(_ISO.fullmatch(cell)) and not cell.isdigit()
    return len(found[3]) != 3 and all(part.isdigit() or part.lower() in _MONTHS for part in found.groups()[:2])


def date_reader(cells: Iterable[str]) -> Callable[[str], datetime]:
    """Return a function that reads a cell as a date, in the order of day and month that these cells show.

    A date such as 01/02/2024 is refused, unless another, such as 13/02/2024, settles the order.
    """
    pairs = [pair for cell in set(cells) if (pair := _day_and_month(cell))]
    day_first = any(first > 12 for first, _ in pairs)
    month_first = any(second > 12 for _, second in pairs)

    @cache
    def read(cell: str) -> datetime:
        pair = _day_and_month(cell)
        # The two flags are equal if the cells show both orders, or neither. With neither, a number above 12 still
        # settles this one date.
        if pair and pair[0] != pair[1] and day_first == month_first and (day_first or max(pair) <= 12):
            fault = "its dates mix day first with month first" if day_first else "the day or the month may come first"
            raise InputError(f"{quoted(cell)} is ambiguous: {fault}", "Write dates as 2024-02-01, or as 1 Feb 2024.")
        try:
            return _parsed(cell, day_first=not month_first and not (pair and pair[1] > 12))
        except (ValueError, KeyError, OverflowError):
            raise InputError(f"{quoted(cell)} is not a date", "Write it as 2024-02-01, or as 1 Feb 2024.") from None

    return read


def _day_and_month(cell: str) -> tuple[int, int] | None:
    """Return the first two numbers of a date that is all numbers and ends with its year, or else None."""
    found = _DATE.fullmatch(cell)
    numeric = found and found[1].isdigit() and found[2].isdigit() and len(found[1]) < 3
    return (int(found[1]), int(found[2])) if found and numeric else None


def _parsed(cell: str, *, day_first: bool) -> datetime:
    """Return a cell's date. A time zone is converted to UTC. `day_first` settles a date such as 01/02/2024."""
    if _ISO.fullmatch(cell):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    found = _DATE.fullmatch(cell.lower())
    if not found:
        raise ValueError
    first, second, third, hours, minutes, seconds, am_or_pm = found.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and not day_first):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError
    century = 0
    if len(year) == 2:
        century = 2000 if int(year) < _CENTURY_TURNS else 1900
    hour = int(hours or 0)
    if am_or_pm:
        hour %= 12
    if am_or_pm == "pm":
        hour += 12
    date = datetime(
        century + int(year), int(month) if month.isdigit() else _MONTHS[month], int(day), hour, int(minutes or 0)
    )
    return date + timedelta(seconds=float(seconds or 0))
