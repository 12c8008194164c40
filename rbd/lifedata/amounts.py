"""The ways to write a time in a cell: a number, a bound, a range, or an end that is left open."""

import re

from ..formats.tables.cells import NUMBER
from ..formats.tables.dates import is_date
from ..model.quantities.values import is_time_unit

# People and programs write these in place of the end of an interval that has no end.
OPEN_ENDS = (
    "",
    "*",
    "-",
    "–",
    "—",
    "inf",
    "Inf",
    "INF",
    "infinity",
    "Infinity",
    "∞",
    "NA",
    "N/A",
    "n/a",
    "NaN",
    "nan",
    ".",
)
TIME_OF_DAY = re.compile(r"(?i)\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?")
WITH_UNITS = re.compile(r"(?:\d[\d.,]*\s*[a-zA-Z]+[\s,]*)+")  # such as 1.5 h, or 1h 30min

_RANGE = re.compile(r"(.*?\d)\s*(?:[-–—]|to|\.\.)\s*(\d.*)")


def split_range(cell: str) -> tuple[str, str] | None:
    """Return the two ends of a range such as 100-200 or 100 to 200, or None if the cell holds no range."""
    if len(cell) > 100 or NUMBER.fullmatch(cell) or is_date(cell):
        return None
    found = _RANGE.fullmatch(cell)
    return (found[1], found[2]) if found and NUMBER.fullmatch(found[1]) else None


def is_amount(cell: str) -> bool:
    """Tell whether a cell is a number, a bound such as 1500+ or <100, or a range."""
    return bool(NUMBER.fullmatch(cell.rstrip("+ ").lstrip("<>≤≥= ")) or split_range(cell)) and not is_date(cell)


def is_duration(cell: str) -> bool:
    """Tell whether a cell is a number with a unit of time, as a workbook's durations are."""
    found = len(cell) < 60 and WITH_UNITS.fullmatch(cell)
    return bool(found) and all(word == "m" or is_time_unit(word) for word in re.findall("[a-zA-Z]+", cell))
