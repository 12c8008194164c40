"""Read the rows of a CSV file as spreadsheets save it, with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from itertools import chain

from ...base import limits
from ...base.errors import InputError, quoted
from .cells import NUMBER, Row, text_cell
from .grid import too_many_rows

_QUOTED = re.compile(r'(?<!\w)"[^"]*"')  # a quote straight after a digit is the sign for inches
# If a text holds none of these, `_unmarked` would do no more than trim its cells.
_MARKS = ("'", '="', "#", "Err:", "\u200b", "\ufeff")
_NUMBERED_NAME = re.compile(r"# \d+ +[^\W\d]")


def read_rows(text: str) -> tuple[list[Row], str, list[str]]:
    """Return the rows that hold anything, the separator between their cells, and any warnings."""
    if text.count("\n") - text.count("\n\n") > limits.SHEET_ROWS:
        raise too_many_rows()
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    rows = _records(text, separator)
    if declared and rows and rows[0].line == 1:
        del rows[0]
    if "# " not in text:
        return rows, separator, []
    rows, warnings = _without_comments(rows, text)
    return rows, separator, warnings


def _records(text: str, separator: str) -> list[Row]:
    """Return the rows that hold anything, with their cells trimmed."""
    clean = _unmarked if any(mark in text for mark in _MARKS) else str.strip  # most big files need only the quick one
    rows = []
    cells: list[str] = []
    line = 0
    start = 0
    try:
        # The empty line at the end comes out as a record of its own, unless a quote is still open.
        reader = csv.reader(chain(io.StringIO(text), [""]), delimiter=separator, skipinitialspace=separator != "\t")
        for cells in reader:
            start = line + 1
            line = reader.line_num
            # A slice takes no more memory than its cells need.
            trimmed = [*map(clean, cells)][:]
            while trimmed and not trimmed[-1]:
                trimmed.pop()
            if trimmed:
                rows.append(Row(line, trimmed))
    except (csv.Error, ValueError) as error:
        raise InputError(f"this is not valid CSV: {error}", "Check the quotes.", line=line + 1) from None
    if cells and "\n" in cells[-1].strip():
        raise InputError("a quote opens here and never closes", "Close it, or remove it.", line=start)
    return rows


def _unmarked(cell: str) -> str:
    """Return a cell without the marks by which spreadsheets keep a number as text, as in '12 or ="12"."""
    cell = cell.strip().strip("\u200b\ufeff")
    first = cell[:1]
    if first == "'":
        return cell[1:]
    if first == "=" and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return text_cell(cell) if first in "#E" else cell


def _without_comments(rows: list[Row], text: str) -> tuple[list[Row], list[str]]:
    """Return the rows without the comments, and warnings on the lines that could be either comments or data.

    A comment starts with "# ", but so may a heading such as "# of units", or a name such as "# 2 pump".
    """
    lines = text.split("\n")
    plain = [row for row in rows if not row.cells[0].startswith("# ")]
    shapes = {_shape(row) for row in plain[len(plain) // 2 :][:100]}  # well below any title and header
    kept: list[Row] = []
    warnings: dict[bool, str] = {}  # the first line that was taken for a name, and the first taken for a comment
    for row in rows:
        first = row.cells[0]
        if not first.startswith("# "):
            kept.append(row)
            continue
        if len(row.cells) == 1:
            continue
        # A row has the number of its last line, and a quoted cell may span several.
        first_line = row.line - sum(cell.count("\n") for cell in row.cells)
        is_quoted = lines[min(first_line, len(lines)) - 1].lstrip().startswith(('"', "'", '="'))
        if not kept:
            if first.lower().startswith("# of ") and plain and len(row.cells) == len(plain[0].cells):
                kept.append(row)  # a heading such as "# of units"
        elif is_quoted:
            kept.append(row)
        elif _shape(row) in shapes:
            is_name = bool(_NUMBERED_NAME.match(first))
            if is_name:
                kept.append(row)
                advice = "was read as a name; if the line is a comment, remove it"
            else:
                advice = "was taken to start a comment; if it is a name, put it in double quotes"
            warnings.setdefault(is_name, f"line {row.line}: {quoted(first)} {advice}")
    return kept, list(warnings.values())


def _shape(row: Row) -> tuple[bool, ...]:
    """Say which of the cells after the first start as numbers do."""
    return tuple(bool(NUMBER.match(cell)) for cell in row.cells[1:])


def _separator(text: str) -> str:
    """Guess the separator: a tab, semicolon or bar if most lines of data have one, and otherwise a comma.

    A single column of numbers with decimal commas gets a semicolon, so that its numbers stay whole.
    """
    lines = [_QUOTED.sub("", line) for line in text[:200_000].split("\n") if line.strip()]
    # If the text ends in rows with digits, the lines without any are likely to be titles or headings.
    lines = [line for line in lines if re.search(r"\d", line)] if re.search(r"\d", "".join(lines[-5:])) else lines
    for mark in "\t;|":
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    # Under a header of one cell, a comma can only be part of a number.
    plain = [line.strip() for line in text[:200_000].split("\n") if line.strip(" ,")]
    first = next((i for i, line in enumerate(plain) if NUMBER.fullmatch(line.rstrip("+"))), 0)
    one_heading = first > 0 and "," not in re.sub(r'"[^"]*"', "", plain[first - 1])
    # Without a header, a comma that stands on only some of the lines is likely to be a decimal mark too.
    uneven = 0 < sum("," in line for line in plain[first:]) < len(plain) - first and not first
    all_numbers = all(NUMBER.fullmatch(line.rstrip("+")) and line.count(",") < 2 for line in plain[first:])
    return ";" if all_numbers and (one_heading or uneven) else ","
