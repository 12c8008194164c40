"""The one table of a workbook, whether XLSX, ODS or XLS."""

import re
from typing import NamedTuple

from ...base.errors import InputError, RBDError, listed, quoted
from ...model.quantities.values import is_time_unit
from .cells import Faulty, Row, Typed
from .grid import Book, Grid
from .headings import split_heading
from .merged import unmerge
from .number_formats import Measured, Scaled, unit_suffix
from .ods import read_ods
from .package import Package
from .xlsx import read_xlsx

# Text that speaks of thousands or of millions, as a heading such as "MTTF (1000 h)" does.
_SAYS_THOUSANDS = re.compile(r"thousand|million|000|10\^|10[³⁶]|1e\+?\d|\b(?:k|mio|[km] ?(?:h|hrs?|hours))\b", re.I)


class WorkbookRows(NamedTuple):
    """The rows of the sheet that was read, with the notes and warnings of their reading."""

    rows: list[Row]
    notes: list[str]
    warnings: list[str]


def read_workbook(data: bytes, wanted: str | None, *, zipped: bool) -> WorkbookRows:
    """Read the sheet that is wanted, or the only one that holds a table."""
    book = _read_book(data, wanted, zipped=zipped)
    grid = _chosen(book, wanted)
    notes = [f"the sheet {quoted(grid.name)} was read", *unmerge(grid)]
    if wanted is None and book.others:
        notes.append(f"hidden sheets were not read: {listed(book.others)}")
    rows = [Row(line, grid.rows[line]) for line in sorted(grid.rows)]
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    _mark_scaled_twice(rows)
    _drop_repeated_units(rows)
    return WorkbookRows(rows, notes, _hidden_rows(grid))


def _read_book(data: bytes, wanted: str | None, *, zipped: bool) -> Book:
    """Read the sheets with the reader for the file's kind, and turn any failure into a clear error."""
    kind = "XLSX" if zipped else "XLS"
    try:
        if not zipped:
            from .xls import read_xls

            return read_xls(data, wanted)
        if b"opendocument" in data[:100]:
            kind = "ODS"
        package = Package(data)
        if package.has("content.xml"):
            return read_ods(package, wanted)
        if not package.has("_rels/.rels"):
            raise InputError("it is a zip archive, but not an XLSX or ODS workbook", "Unpack it, or save it as CSV.")
        return read_xlsx(package, wanted)
    except RBDError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the libraries, with any class of error
        message = f"it is not a sound {kind} workbook: {quoted(str(error) or type(error).__name__)}"
        raise InputError(message, "Save it again without a password, or as CSV.") from None


def _chosen(book: Book, wanted: str | None) -> Grid:
    """Return the one sheet that holds a table, and refuse a workbook in which several do."""
    if not book.grids:
        fault = "it has no visible sheet" if wanted is None else f"it has no sheet {quoted(wanted)}"
        raise InputError(fault, f"Its sheets are {listed(book.others)}." if book.others else "Save it again.")
    filled = [grid for grid in book.grids if len(grid.rows) > 1]
    tables = [grid for grid in filled if _has_numbers(grid)]
    # A table of links may hold names alone.
    tables = tables or [grid for grid in filled if any(len(cells) > 1 for cells in grid.rows.values())]
    if len(tables) > 1:
        names = listed([grid.name for grid in tables])
        raise InputError(f"it has tables on several sheets: {names}", "Choose one with --sheet NAME.")
    return (tables or filled or book.grids)[0]


def _has_numbers(grid: Grid) -> bool:
    return any(cell[:1].isdigit() for cells in grid.rows.values() for cell in cells)


def _mark_scaled_twice(rows: list[Row]) -> None:
    """Mark as faulty each number that is stored in full but shown in thousands, under a heading in thousands.

    The heading's multiple would be applied to a number that includes it already. The header has not been found yet, so
    any text higher up in the column counts as a heading.
    """
    in_multiples = set()
    for row in rows:
        for column, cell in enumerate(row.cells):
            if type(cell) is Scaled and column in in_multiples:
                row.cells[column] = Faulty(f"{cell} shown scaled, as is its heading")
            elif cell and type(cell) is str and _SAYS_THOUSANDS.search(cell, 0, 200):
                in_multiples.add(column)


def _drop_repeated_units(rows: list[Row]) -> None:
    """Make a plain number of each cell whose format only repeats the unit of its heading."""
    headings: dict[int, str] = {}
    started = set()  # the columns whose numbers have begun, so that later text is no heading
    for row in rows:
        for column, cell in enumerate(row.cells):
            if not cell:
                continue
            # A number, or an error, has a subclass of str as its type.
            if type(cell) is not str:
                started.add(column)
            elif column not in started:
                headings[column] = cell
            if type(cell) is Measured and column in headings:
                words, unit = split_heading(headings[column])
                digits, _, shown = cell.partition(" ")
                # A heading such as "Cycles" is its own unit. Under a bare "Hours", a cell keeps the unit that it shows.
                stated = unit if unit or is_time_unit(words) else words
                if stated and unit_suffix(stated) == f" {shown.lower()}":
                    row.cells[column] = Typed(digits)


def _hidden_rows(grid: Grid) -> list[str]:
    """Return a warning if some of the rows that were read are hidden."""
    hidden = sorted(line for line in grid.hidden_lines if line in grid.rows)
    if not hidden:
        return []
    which = "this row is" if len(hidden) == 1 else f"this row and {len(hidden) - 1:,} more are"
    return [f"line {hidden[0]}: {which} hidden or filtered out, and read all the same; delete what should not count"]
