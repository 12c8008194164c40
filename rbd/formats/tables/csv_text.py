"""Rows from CSV as spreadsheets save it."""

import csv
import io
import re

from ...base.errors import InputError
from .cells import NUMBER, Row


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
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n") if line.strip()]
    lines = [line for line in lines if re.search(r"\d", line)] if re.search(r"\d", "".join(lines[-5:])) else lines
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
