"""Rows of cells, and the numbers in them, in any locale."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...model.quantities.values import number

_DIGITS = r"[-−+]?[.,]?\d(?:[\d.,'’ \u00a0\u202f\u2009]*\d)?\.?(?:[eE][-−+]?\d+)?"
NUMBER = re.compile(_DIGITS)
_COMMA_GROUPS, _POINT_GROUPS = (re.compile(rf"[1-9]\d{{0,2}}{re.escape(mark)}\d{{3}}") for mark in ",.")


class Typed(str):
    """A workbook's number. Unlike text, it cannot be in some locale's spelling."""


class Percent(Typed):
    """A share that a workbook shows as a percentage."""


class Faulty(str):
    """A workbook's cell that has no value to trust: an error such as #N/A, or a formula that was never calculated.

    Its text says what is wrong. A reader refuses it where the cell matters, and passes over it elsewhere.
    """


UNCALCULATED = Faulty("formula has never been calculated")
_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)|Err:\d{3}")


def text_cell(text: str) -> str:
    """Trim a cell's text. An error stays one after it was pasted as a value, or saved as CSV."""
    text = text.strip()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Faulty(text) if _ERROR.fullmatch(text) else text


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def number_reader(cells: Iterable[str], separator: str) -> Callable[[str], float]:
    """Read 1,234 and 1.234 by what the file's other numbers show, or refuse them."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell) and not isinstance(cell, Typed)]

    def shows_decimals(mark: str, groups: re.Pattern[str]) -> bool:
        return any(re.search(rf"^[^{mark}]*[{mark}][^.,]*$", cell) and not groups.fullmatch(cell) for cell in numbers)

    def shows_groups(mark: str) -> bool:
        """A mark that stands twice in one number cannot be the decimal mark, so the other one is."""
        return any(re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}}){{2,}}", cell) for cell in numbers)

    points_group = shows_groups(".")
    commas = shows_decimals(",", _COMMA_GROUPS) or points_group
    points = shows_decimals(".", _POINT_GROUPS) or shows_groups(",")

    def read(cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            raise InputError(f"{quoted(cell)} is not a number", "Mend the cell, or remove the row.")
        if isinstance(cell, Typed) or (cell.isascii() and cell.isdigit() and len(cell) < 20):
            return float(cell)
        if commas and not points:
            if re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+", cell):
                cell = cell.replace(".", "")
            elif _COMMA_GROUPS.fullmatch(cell):
                cell = cell.replace(",", ".")
        elif _COMMA_GROUPS.fullmatch(cell) and points and not commas:
            cell = cell.replace(",", "")
        elif _POINT_GROUPS.fullmatch(cell) and points_group:
            raise InputError(
                f"{quoted(cell)} is ambiguous: in other cells, the point is both a decimal mark and a separator",
                "Write the numbers without thousands separators.",
            )
        elif _POINT_GROUPS.fullmatch(cell) and not points and separator == ";":
            raise InputError(
                f"{quoted(cell)} is ambiguous: in a file with semicolons, the point may be a thousands separator",
                f"Write {cell.replace('.', '')} or {cell}0.",
            )
        return float(number(cell, "a cell"))

    return read
