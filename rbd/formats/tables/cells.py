"""Rows of cells, and the numbers in them, in any locale.

Every cell is a string. Subclasses of `str` mark the cells of which a workbook knows more than their text.
"""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...model.quantities.values import number

_DIGITS = r"[-−+]?[.,]?\d(?:[\d.,'’ \u00a0\u202f\u2009]*\d)?\.?(?:[eE][-−+]?\d+)?"
NUMBER = re.compile(_DIGITS)
# In these, the mark may be a decimal mark or a thousands separator.
_AMBIGUOUS_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}")
_AMBIGUOUS_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Typed(str):
    """A cell that a workbook stores as a number. Its text has Python's spelling, whatever the locale."""


class Percent(Typed):
    """A number that a workbook shows as a percentage. Its text is the fraction, such as 0.95 for 95%."""


class Faulty(str):
    """A workbook's cell that has no value to trust: an error such as #N/A, or a formula that was never calculated.

    Its text says what is wrong. A reader refuses it where the cell matters, and passes over it elsewhere.
    """


UNCALCULATED = Faulty("formula has never been calculated")
_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)|Err:\d{3}")


def text_cell(text: str) -> str:
    """Trim a cell's text. Text such as #N/A becomes `Faulty`, since it is an error that was pasted or saved as CSV."""
    text = text.strip()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Faulty(text) if _ERROR.fullmatch(text) else text


class Row(NamedTuple):
    """One row of a table, and its line in the file. Empty cells at its end are left out."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return the cell in a column, or "" past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


def number_reader(cells: Iterable[str], separator: str) -> Callable[[str], float]:
    """Return a function that reads a cell as a number, in the locale that these cells show.

    1,234 may be a little over one, or over a thousand. A cell such as 0,5 elsewhere shows that the comma is a decimal
    mark, and a cell such as 0.5 or 1,234,567 shows that it is not. `separator` is what stands between the file's cells.
    """
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell) and not isinstance(cell, Typed)]

    def shows_decimals(mark: str, groups: re.Pattern[str]) -> bool:
        """Tell whether some number has this mark where it can only be the decimal mark."""
        return any(re.search(rf"^[^{mark}]*[{mark}][^.,]*$", cell) and not groups.fullmatch(cell) for cell in numbers)

    def shows_groups(mark: str) -> bool:
        """Tell whether some number has this mark between several groups of digits, as 1,234,567 has the comma."""
        return any(re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}}){{2,}}", cell) for cell in numbers)

    points_group = shows_groups(".")
    decimal_comma = shows_decimals(",", _AMBIGUOUS_COMMA) or points_group
    decimal_point = shows_decimals(".", _AMBIGUOUS_POINT) or shows_groups(",")

    def read(cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            raise InputError(f"{quoted(cell)} is not a number", "Mend the cell, or remove the row.")
        # These cells read the same in every locale.
        if isinstance(cell, Typed) or (cell.isascii() and cell.isdigit() and len(cell) < 20):
            return float(cell)
        if decimal_comma and not decimal_point:
            if re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+", cell):
                cell = cell.replace(".", "")
            elif _AMBIGUOUS_COMMA.fullmatch(cell):
                cell = cell.replace(",", ".")
        elif _AMBIGUOUS_COMMA.fullmatch(cell) and decimal_point and not decimal_comma:
            cell = cell.replace(",", "")
        elif _AMBIGUOUS_POINT.fullmatch(cell) and points_group:
            raise InputError(
                f"{quoted(cell)} is ambiguous: in other cells, the point is both a decimal mark and a separator",
                "Write the numbers without thousands separators.",
            )
        elif _AMBIGUOUS_POINT.fullmatch(cell) and not decimal_point and separator == ";":
            raise InputError(
                f"{quoted(cell)} is ambiguous: in a file with semicolons, the point may be a thousands separator",
                f"Write {cell.replace('.', '')} or {cell}0.",
            )
        return float(number(cell, "a cell"))

    return read
