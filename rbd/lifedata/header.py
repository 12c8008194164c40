"""Find the header among a table's first rows: titles may stand above it, and a row of units below."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ..base.errors import InputError
from ..formats.tables.cells import NUMBER, Row
from ..formats.tables.dates import is_date
from ..model.quantities.values import is_time_unit
from .headings import Heading, read_heading
from .statuses import is_status_word

FORMS = "Head the columns 'time' (with 'status' if some units still run), or 'start', 'end' and 'failures'."

OPEN_ENDS = ("", "*", "-", "inf", "Inf", "INF", "infinity", "Infinity", "∞", "NA", "NaN", "nan", ".")

_TITLE_ROWS = 50
_RANGE = re.compile(r"(.*?\d)\s*(?:[-–—]|to|\.\.)\s*(\d.*)")
_UNITS_CELL = re.compile(r"[(\[].*[)\]]|-?")
_NO_VALUE = re.compile(
    r"(?i)-?(?:nan|inf|infinity)|n[/.]?a\.?|null|none|unknown|missing|tb[cd]|[?*–—-]+|#[a-z/0]+[!?]?"
)


class Columns(NamedTuple):
    headings: list[Heading]
    body: list[Row]
    line: int | None  # of the header, if there is one
    titles: int  # rows above it

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]


def split_range(cell: str) -> tuple[str, str] | None:
    found = None if len(cell) > 100 or NUMBER.fullmatch(cell) or is_date(cell) else _RANGE.fullmatch(cell)
    return (found[1], found[2]) if found and NUMBER.fullmatch(found[1]) else None


def is_amount(cell: str) -> bool:
    """A number, a bound such as 1500+ or <100, or a range."""
    return bool(NUMBER.fullmatch(cell.rstrip("+ ").lstrip("<>≤≥= ")) or split_range(cell)) and not is_date(cell)


def _is_value(cell: str) -> bool:
    return is_amount(cell) or is_date(cell)


def _is_spoilt(cell: str) -> bool:
    """Meant as a value, so it must not pass for a heading and be skipped in silence."""
    heading = read_heading(cell)
    return (
        bool(_NO_VALUE.fullmatch(cell))
        or (heading.kind is None and bool(re.search(r"\b\d", heading.phrase)))
        or (cell[:1].isdigit() and heading.phrase in ("", "U") and not re.match(r"1[ ,]?000|10\^", cell))
    )


def find_header(rows: list[Row], named: Collection[str]) -> Columns:
    """`named` holds headings that the user has given."""
    first_data = next((i for i, row in enumerate(rows) if any(map(_is_value, row.cells))), None)
    if first_data is None:
        raise InputError("it holds no failure times", FORMS)
    wanted = {name.strip().casefold() for name in named}
    best, best_score = None, (0, 0)
    for index, row in enumerate(rows[: min(_TITLE_ROWS, len(rows) - 1)]):
        if any(map(_is_value, row.cells)) or any(_same_shape(above, rows[index + 1]) for above in rows[:index]):
            continue
        known = sum(bool(cell) and read_heading(cell).kind is not None for cell in row.cells)
        score = (sum(cell.casefold() in wanted for cell in row.cells), known)
        sound = not any(
            _is_spoilt(cell) or _is_units(row) or (is_status_word(cell) and known < 2) for cell in row.cells
        )
        # Between equals the later wins, being nearer the data; a row with nothing known wins only over its like.
        if score > best_score or (sound and score == best_score and (any(score) or index < first_data)):
            best, best_score = index, score
    if best is None:
        return _without_header(rows, first_data)
    header, body = rows[best], rows[best + 1 :]
    texts = header.cells
    if _is_units(body[0]) and len(body[0].cells) <= len(texts):
        units = [
            cell if cell[:1] in "([" else f"({cell})" * (cell != "-")
            for cell in map(body.pop(0).cell, range(len(texts)))
        ]
        texts = [f"{text} {unit}".strip() for text, unit in zip(texts, units)]
    return Columns([*map(read_heading, texts)], body, header.line, best)


def _is_units(row: Row) -> bool:
    return (len(row.cells) > 1 or row.cells != ["-"]) and all(
        (_UNITS_CELL.fullmatch(cell) and not _is_spoilt(cell.strip("()[]-"))) or (is_time_unit(cell) and len(cell) < 4)
        for cell in row.cells
    )


def _same_shape(above: Row, data: Row) -> bool:
    shape = [*map(_is_value, above.cells)]
    return any(shape) and shape == [*map(_is_value, data.cells)]


def _without_header(rows: list[Row], first_data: int) -> Columns:
    cells = rows[first_data].cells
    if len(cells) > 2 or (len(cells) == 2 and not is_status_word(cells[1])):
        raise InputError("cannot tell what its columns hold", FORMS, line=rows[0].line)
    return Columns([*map(read_heading, ("time", "status")[: len(cells)])], rows, None, 0)
