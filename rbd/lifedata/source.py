"""Find the header of a table of failure data, which may stand under a title or be missing."""

import re
from collections.abc import Sequence

from ..base.errors import InputError
from ..formats.tables.cells import Faulty, Row
from ..formats.tables.choices import ColumnChoices
from ..formats.tables.dates import is_date
from ..formats.tables.profiles import is_missing
from ..formats.tables.table import Table, find_header, is_units_row
from .amounts import is_amount, is_duration
from .headings import read_heading
from .statuses import is_status_word

FORMS = "Head the columns 'time' (with 'status' if some units still run), or 'start', 'end' and 'failures'."

_NO_VALUE = re.compile(r"(?i)-?(?:inf|infinity)|unknown|missing|tb[cd]|[?*–—-]+|#[a-z/0]+[!?]?")


def failure_table(rows: Sequence[Row], choices: ColumnChoices) -> Table:
    """Return the table under the row that looks most like a header, or the whole of it if no row does."""
    first_data = next((i for i, row in enumerate(rows) if any(map(_is_value, row.cells))), None)
    if first_data is None:
        first_data = next((i for i, row in enumerate(rows) if i and any(map(is_duration, row.cells))), None)
    if first_data is None:
        raise InputError("it holds no failure times", FORMS)

    def score(position: int, row: Row) -> tuple[int, int, int] | None:
        """Rank a row as the header: by the headings that the user named, then by known ones. None rules it out."""
        if position == len(rows) - 1 or any(map(_is_value, row.cells)):
            return None
        # A row is no header if the data has already begun above it.
        if any(_same_shape(above, rows[position + 1]) for above in rows[:position]):
            return None
        if position and _gives_units(row, rows[position - 1]):
            return None
        named = choices.count_in(row.cells)
        known = sum(not is_missing(cell) and read_heading(cell).kind is not None for cell in row.cells)
        is_data = any(_is_spoilt(cell) or (is_status_word(cell) and known < 2) for cell in row.cells)
        is_sound = not is_data and not _is_short_units_row(row)
        if not (named or known or (is_sound and position < first_data)):
            return None
        # A sound row looks like neither data nor units of measure. Of two sound rows that tie, the later one wins,
        # since it is nearer the data.
        return named, known, position if is_sound else -1

    header = find_header(rows, score)
    table = _without_header(rows, first_data) if header is None else Table(rows, header)
    if not table.rows:
        raise InputError("it holds no failure times", FORMS)
    return table


def _gives_units(row: Row, above: Row) -> bool:
    """Tell whether a row holds the units of the headings above it, even as whole words such as hours."""
    is_headed = any(cell and read_heading(cell).kind for cell in above.cells)
    return is_units_row(row) and len(above.cells) >= max(2, len(row.cells)) and is_headed


def _is_short_units_row(row: Row) -> bool:
    """Tell whether a row holds only units such as h or (days). A bare word such as hours may be a heading."""
    return is_units_row(row) and all(len(cell) < 4 or cell[0] in "([" for cell in row.cells)


def _is_value(cell: str) -> bool:
    return is_amount(cell) or is_date(cell)


def _is_spoilt(cell: str) -> bool:
    """Tell whether a cell is a bad value, which must not pass for a heading and be skipped in silence."""
    heading = read_heading(cell)
    return (
        isinstance(cell, Faulty)
        or (bool(cell) and is_missing(cell))
        or bool(_NO_VALUE.fullmatch(cell))
        or (heading.kind is None and bool(re.search(r"\b\d", heading.phrase)))
        or (cell[:1].isdigit() and heading.phrase in ("", "U") and not re.match(r"1[ ,]?000|10\^", cell))
    )


def _same_shape(above: Row, data: Row) -> bool:
    """Tell whether two rows both have values, and have them in the same columns."""
    shape = [*map(_is_value, above.cells)]
    return any(shape) and shape == [*map(_is_value, data.cells)]


def _without_header(rows: Sequence[Row], first_data: int) -> Table:
    """Return a table that has no header. It may hold only times, or times and statuses."""
    cells = rows[first_data].cells
    if len(cells) > 2 or (len(cells) == 2 and not is_status_word(cells[1])):
        raise InputError("cannot tell what its columns hold", FORMS, line=rows[0].line)
    return Table.without_header(rows, ("time", "status")[: len(cells)])
