"""Rows and numbers from CSV as spreadsheets save it, in any locale."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..base.errors import InputError, quoted
from ..model.values import number

_DIGITS = r"[-−+]?[.,]?\d(?:[\d.,'’ \u00a0\u202f\u2009]*\d)?\.?(?:[eE][-−+]?\d+)?"
NUMBER = re.compile(_DIGITS)
_COMMA_GROUPS, _POINT_GROUPS = (re.compile(rf"[1-9]\d{{0,2}}{re.escape(mark)}\d{{3}}") for mark in ",.")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read_rows(text: str) -> tuple[list[Row], str]:
    """The rows that hold anything, and the separator between their cells."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    rows = []
    try:
        for cells in reader:
            # Spreadsheets mark text that looks like a number as '12 or ="12".
            cells = [re.sub(r"""^(?:'|="(?=.*"$))|"$""", "", cell.strip().strip("\u200b\ufeff")) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("# ") and not (declared and reader.line_num == 1):
                rows.append(Row(reader.line_num, cells))
    except (csv.Error, ValueError) as error:
        raise InputError(f"this is not valid CSV: {error}", "Check the quotes.", line=reader.line_num) from None
    return rows, separator


def _separator(text: str) -> str:
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n") if re.search(r"\d", line)]
    for mark in "\t;|":
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    # Under a header of one cell, a comma can only be part of a number.
    plain = [line.strip() for line in text[:200_000].split("\n") if line.strip(" ,")]
    first = next((i for i, line in enumerate(plain) if NUMBER.fullmatch(line.rstrip("+"))), 0)
    one_heading = first > 0 and "," not in re.sub(r'"[^"]*"', "", plain[first - 1])
    uneven = 0 < sum("," in line for line in plain[first:]) < len(plain) - first and not first
    all_numbers = all(NUMBER.fullmatch(line.rstrip("+")) and line.count(",") < 2 for line in plain[first:])
    return ";" if all_numbers and (one_heading or uneven) else ","


def number_reader(cells: Iterable[str], separator: str) -> Callable[[str], float]:
    """Read 1,234 and 1.234 by what the file's other numbers show, or refuse them."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]

    def shows_decimals(mark: str, groups: re.Pattern[str]) -> bool:
        return any(re.search(rf"^[^{mark}]*[{mark}][^.,]*$", cell) and not groups.fullmatch(cell) for cell in numbers)

    commas, points = shows_decimals(",", _COMMA_GROUPS), shows_decimals(".", _POINT_GROUPS)

    def read(cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            raise InputError(f"{quoted(cell)} is not a number", "Mend the cell, or remove the row.")
        if cell.isascii() and cell.isdigit() and len(cell) < 20:
            return float(cell)
        if commas and not points:
            if re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+", cell):
                cell = cell.replace(".", "")
            elif _COMMA_GROUPS.fullmatch(cell):
                cell = cell.replace(",", ".")
        elif _COMMA_GROUPS.fullmatch(cell) and points and not commas:
            cell = cell.replace(",", "")
        elif _POINT_GROUPS.fullmatch(cell) and not points and separator == ";":
            raise InputError(
                f"{quoted(cell)} is ambiguous: in a file with semicolons, the point may be a thousands separator",
                f"Write {cell.replace('.', '')} or {cell}0.",
            )
        return float(number(cell, "a cell"))

    return read
