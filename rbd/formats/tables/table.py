"""The one reader of tables, for failure data, block data and links.

A caller reads a table in four steps.

1. `find_header(rows, score)` gives the position of the header. Titles may stand above it.
2. `Table(rows, position)` takes the header, a row of units if one follows, and the body. `headings.split_heading`
   parts a heading into its words and its unit.
3. `ColumnChoices(...).apply(table, roles)`, in choices.py, gives the columns that the user chose with --column.
4. `table.profile(column)` tells what the values of a column look like. Where a column that is not used could change
   the answer, a `Doubt`, in doubts.py, words the refusal or the warning, with the --column line for each reading.

`is_missing`, in profiles.py, knows the ways to write that a cell has no value.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from .cells import Row
from .headings import is_bracketed, is_unit, plain_words, split_heading
from .profiles import Profile, is_missing

TITLE_ROWS = 50  # a report's letterhead is shorter than this
_UNITS_LABELS = ("unit", "units", "unit:", "units:")


def find_header(rows: Sequence[Row], score: Callable[[int, Row], Any]) -> int | None:
    """Return the position of the header among the first rows, or None if there is none.

    `score` is given a row's position and the row. It returns None, or 0, for a row that cannot be the header. The
    highest score wins, and the first among equals; a score may be a tuple.
    """
    best = None
    best_score = None
    for position, row in enumerate(rows[:TITLE_ROWS]):
        found = score(position, row)
        if found and (best_score is None or found > best_score):
            best = position
            best_score = found
    return best


def is_units_row(row: Row, name_columns: Collection[int] = ()) -> bool:
    """Tell whether a row holds only units of measurement. In a column of names, a bare s or h is a name."""
    for column, cell in enumerate(row.cells):
        if is_missing(cell) or (column == 0 and cell.lower() in _UNITS_LABELS):
            continue
        if not is_unit(cell) or (column in name_columns and not is_bracketed(cell)):
            return False
    if any(is_unit(cell) for cell in row.cells):
        return True
    return len(row.cells) > 1 and all(cell in ("", "-") for cell in row.cells)


class Table:
    """A header and the rows below it.

    Attributes:
        headings: The cells of the header, as they are written.
        units: For each column, its cell in the row of units, without brackets; or "".
        rows: The body, without the header and the row of units.
        line: The header's line, or None if the table has no header.
        titles: How many rows stand above the header.
    """

    def __init__(self, rows: Sequence[Row], header: int, *, name_columns: Collection[int] = ()) -> None:
        self.headings = [str(cell) for cell in rows[header].cells]
        self.units = [""] * len(self.headings)
        self.line: int | None = rows[header].line
        self.titles = header
        self._profiles: dict[int, Profile] = {}
        first = header + 1
        below = rows[first] if first < len(rows) else None
        if below and len(below.cells) <= len(self.headings) and is_units_row(below, name_columns):
            cells = map(below.cell, range(len(self.headings)))
            self.units = [cell.strip("()[] ") if is_unit(cell) else "" for cell in cells]
            first += 1
        self.rows = list(rows[first:])

    @classmethod
    def without_header(cls, rows: Sequence[Row], headings: Sequence[str]) -> "Table":
        """Return a table whose every row is data, under headings that the caller supplies."""
        table = cls([Row(0, list(headings))], 0)
        table.rows = list(rows)
        table.line = None
        return table

    def full_heading(self, column: int) -> str:
        """Return a heading together with its cell in the row of units, as in "MTTR (h)"."""
        heading = self.headings[column]
        unit = self.units[column]
        if not unit or split_heading(heading).unit == unit.lower():
            return heading
        return f"{heading} ({unit})".strip()

    def cells(self, column: int) -> list[str]:
        """Return a column's cells, one for each row of the body."""
        return [row.cell(column) for row in self.rows]

    def profile(self, column: int) -> Profile:
        """Return what a column's values look like."""
        if column not in self._profiles:
            self._profiles[column] = Profile(self.cells(column))
        return self._profiles[column]

    def widen(self) -> None:
        """Add columns without headings for any cells past the end of the header.

        This is safe in a workbook, where no stray separator can have pushed a cell into the wrong column.
        """
        missing = max((len(row.cells) for row in self.rows), default=0) - len(self.headings)
        self.headings += [""] * missing
        self.units += [""] * missing

    def column_name(self, column: int) -> str:
        """Return what --column calls a column: its heading, or else its place, as in "column 3"."""
        return self.headings[column] or f"column {column + 1}"

    def refuse_long_rows(self) -> None:
        """Refuse a row that is wider than the header, since its cells may stand under the wrong headings."""
        width = len(self.headings)
        for row in self.rows:
            if len(row.cells) > width:
                hint = "Quote a decimal comma, or use semicolons."
                raise InputError("this row has more cells than the header", hint, line=row.line)

    def find_column(self, name: str) -> int | None:
        """Return the column that a user means by a heading, or None. Its letter case and its unit may be left out."""
        full_headings = [self.full_heading(column) for column in range(len(self.headings))]
        # The stricter comparisons come first, so that an exact heading wins over one that is only like it.
        attempts: list[tuple[list[str], Callable[[str], str]]] = [
            (self.headings, str.strip),
            (full_headings, str.strip),
            (self.headings, plain_words),
            (full_headings, plain_words),
            ([*map(self.column_name, range(len(self.headings)))], plain_words),
        ]
        for headings, fold in attempts:
            found = [column for column, heading in enumerate(headings) if heading and fold(heading) == fold(name)]
            if found:
                return self._only(found, name)
        words = [split_heading(heading).words for heading in self.headings]
        found = [column for column, own in enumerate(words) if own and own == plain_words(name)]
        return self._only(found, name) if found else None

    def column_named(self, name: str) -> int:
        """Return the column that a user means by a heading, or refuse the heading."""
        column = self.find_column(name)
        if column is None:
            hint = f"{suggestion(name, self.headings)}It has {listed(self.headings, 30)}."
            raise InputError(f"no column is headed {quoted(name)}", hint)
        return column

    def _only(self, columns: list[int], name: str) -> int:
        if len(columns) > 1:
            raise InputError(f"several columns are headed {quoted(name)}", "Rename one.", line=self.line)
        return columns[0]
