"""A workbook's sheet as its reader finds it, whatever the kind of file, and the limits on its size."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...base import limits
from ...base.errors import LimitError


class Merge(NamedTuple):
    """A range of merged cells. Lines count from 1 and columns from 0, and both ends belong to it."""

    top: int
    bottom: int
    left: int
    right: int


class Budget:
    """A running count of the rows and cells that reading a workbook takes, which is held to the limits."""

    def __init__(self) -> None:
        self._rows = 0
        self._cells = 0

    def spend(self, rows: int, cells: int) -> None:
        """Count more rows and cells, and refuse the workbook once it passes a limit."""
        self._rows += rows
        self._cells += cells
        if self._rows > limits.SHEET_ROWS:
            raise too_many_rows()
        if self._cells > limits.SHEET_CELLS:
            raise LimitError(
                f"it has more than {limits.SHEET_CELLS:,} cells, with the empty ones inside its rows",
                "Delete what lies far from the table, or save the one sheet as CSV.",
            )


def too_many_rows() -> LimitError:
    """Return the error for a table that passes the limit on rows."""
    return LimitError(f"it has more than {limits.SHEET_ROWS:,} rows", "Split it, or give like rows once with a count.")


@dataclass
class Grid:
    """The cells of one sheet, with its merged ranges and its hidden rows."""

    name: str
    budget: Budget
    rows: dict[int, list[str]] = field(default_factory=dict)  # by line; only those that hold anything
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: list[int] = field(default_factory=list)

    def put(self, line: int, column: int, cell: str, repeats: int = 1) -> None:
        """Set a cell, or a run of like cells along a row."""
        if not cell:
            return
        cells = self.rows.get(line)
        if cells is None:
            self.budget.spend(1, 0)
            cells = self.rows[line] = []
        missing = column + repeats - len(cells)
        if missing > 0:
            self.budget.spend(0, missing)
            cells += [""] * missing
        cells[column : column + repeats] = [cell] * repeats


class Book(NamedTuple):
    """The sheets that were read, and the names of those that were not."""

    grids: list[Grid]
    others: list[str]


def is_wanted(name: str, wanted: str | None, *, hidden: bool) -> bool:
    """Tell whether to read a sheet: the one that the user named, or without a name, each that is not hidden."""
    if wanted is None:
        return not hidden
    return name.strip().casefold() == str(wanted).strip().casefold()
