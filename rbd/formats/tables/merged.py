"""Merged cells: a value that holds for several rows, a title, or a heading above other headings.

Throughout, `lines` are the sorted numbers of the rows that hold anything, and `used` are the columns that do.
"""

import re
from bisect import bisect_left, bisect_right

from ...base.errors import listed
from ...model import vocabulary
from ...model.quantities.values import is_rate_unit, is_time_unit
from .cells import NUMBER, Row
from .grid import Grid, Merge
from .headings import is_unit

_TITLE_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Under another heading, these words take their meaning from it: "rate" under "Repair" is no failure rate.
_VAGUE = {"time", "rate", "interval", "duration", "date", "probability", "count", "number", "mean", "min", "max"}


def unmerge(grid: Grid) -> list[str]:
    """Give merged cells their values and join a header of two rows. Return the notes on what was done."""
    merges = sorted(merge for merge in grid.merges if _cell(grid, merge.top, merge.left))
    if not merges:
        return []
    lines = sorted(grid.rows)
    _clear_covered(grid, merges, lines)
    lines = sorted(grid.rows)
    used = {column for cells in grid.rows.values() for column, cell in enumerate(cells) if cell}
    header = _two_row_header(grid, merges, lines, used)
    notes = []
    if header is not None:
        headings = _join_header(grid, merges, header)
        notes.append(f"lines {header} and {header + 1} were read as one header: {listed([*filter(None, headings)])}")
        merges = [merge for merge in merges if merge.top not in (header, header + 1)]
        lines.remove(header)
    _spread(grid, merges, lines, used)
    return notes


def _cell(grid: Grid, line: int, column: int) -> str:
    cells = grid.rows.get(line, [])
    return cells[column] if column < len(cells) else ""


def _lines_of(merge: Merge, lines: list[int]) -> list[int]:
    return lines[bisect_left(lines, merge.top) : bisect_right(lines, merge.bottom)]


def _clear_covered(grid: Grid, merges: list[Merge], lines: list[int]) -> None:
    """Empty all but the first cell of each merge. Some programs keep what those held, though nobody sees it."""
    for merge in merges:
        covered = _lines_of(merge, lines)
        grid.budget.spend(len(covered), 0)  # without a limit, ranges that overlap could take very long
        for line in covered:
            cells = grid.rows[line]
            first = merge.left + 1 if line == merge.top else merge.left
            width = len(cells[first : merge.right + 1])
            grid.budget.spend(0, width)
            cells[first : first + width] = [""] * width
    for line in lines:
        if not any(grid.rows[line]):
            del grid.rows[line]


def _spread(grid: Grid, merges: list[Merge], lines: list[int], used: set[int]) -> None:
    """Copy each merge's value to the cells that it covers, but only in rows and columns that hold something.

    A tall or a wide cell is still one record or one field, so a merge makes no row and no column of its own.
    """
    columns = sorted(used)
    alone = {line for line in {merge.top for merge in merges} if sum(map(bool, grid.rows.get(line, []))) == 1}
    for merge in merges:
        value = _cell(grid, merge.top, merge.left)
        spanned = columns[bisect_left(columns, merge.left) : bisect_right(columns, merge.right)]
        if len(spanned) > 1 and merge.top in alone:  # a title, or the heading of a section
            continue
        covered = _lines_of(merge, lines)
        grid.budget.spend(len(covered) * (len(spanned) - 1), 0)
        for line in covered:
            for column in spanned:
                grid.put(line, column, value)


def _two_row_header(grid: Grid, merges: list[Merge], lines: list[int], used: set[int]) -> int | None:
    """Return the upper line of a header of two rows, or None if there is no such header."""
    for line in lines[:_TITLE_ROWS]:
        own = {merge.left: merge for merge in merges if merge.top == line}
        upper = Row(line, grid.rows[line])
        lower = Row(line + 1, grid.rows.get(line + 1, []))
        if own and lower.cells and _are_one_header(upper, lower, own, min(used)):
            return line
        if len(used) > 1 and sum(map(bool, upper.cells)) == len(used):  # a whole header, so the rest are data
            break
    return None


def _are_one_header(upper: Row, lower: Row, merges: dict[int, Merge], first_column: int) -> bool:
    """Tell whether two rows make one header.

    The sign of that is an upper cell that is merged down over both rows, or across several lower headings. `merges`
    holds those that start in the upper row, by their left columns.
    """
    if any(NUMBER.fullmatch(cell) for cell in upper.cells + lower.cells):
        return False
    filled = [column for column, cell in enumerate(upper.cells) if cell]
    if filled == [first_column]:  # a title
        return False
    is_joined = False
    for column in filled:
        merge = merges.get(column, Merge(upper.line, upper.line, column, column))
        below = [cell for cell in lower.cells[merge.left : merge.right + 1] if cell]
        if merge.bottom > lower.line:
            return False
        if merge.bottom == lower.line or len(below) > 1:
            is_joined = True
        elif below and not _is_unit(below[0]):
            return False
    return is_joined


def _join_header(grid: Grid, merges: list[Merge], line: int) -> list[str]:
    """Replace this line and the next by one row of headings, and return that."""
    upper = Row(line, grid.rows.pop(line))
    lower = Row(line + 1, grid.rows[line + 1])
    above = dict(enumerate(upper.cells))
    for merge in merges:
        if merge.top == line:
            for column in range(merge.left, min(merge.right + 1, len(lower.cells))):
                if lower.cells[column]:
                    above[column] = upper.cells[merge.left]
    width = max(len(upper.cells), len(lower.cells))
    grid.rows[lower.line] = [_heading(above.get(column, "")[:200], lower.cell(column)[:200]) for column in range(width)]
    return grid.rows[lower.line]


def _heading(upper: str, lower: str) -> str:
    """Make one heading of two. An upper one that only groups the columns gives nothing but its unit."""
    if not upper or not lower:
        return upper or lower
    if _is_unit(lower):
        return upper if lower == "-" else f"{upper} ({lower.strip('()[]')})"
    group, group_unit = _name_and_unit(upper)
    name, unit = _name_and_unit(lower)
    stands_alone = " " in name or vocabulary.canonical(name) in vocabulary.BLOCK
    if name.lower() == "value":
        name = group or name
    elif name.lower() in _VAGUE or (vocabulary.canonical(group) in vocabulary.BLOCK and not stands_alone):
        name = f"{group} {name}".strip()
    unit = unit or group_unit
    return f"{name} ({unit})" if unit else name


def _name_and_unit(heading: str) -> tuple[str, str]:
    if _is_unit(heading):
        return "", heading.strip("()[]")
    found = _BRACKETS.search(heading) or re.search(r"(?:\bin |, ?| (?=per |/))(.+)$| (\S+)$", heading)
    unit = found[found.lastindex or 0] if found else ""
    if found and _names_unit(unit):
        return (heading[: found.start()] + heading[found.end() :]).strip(), unit
    return heading, ""


def _names_unit(text: str) -> bool:
    words = re.findall(r"[^\W\d]+", text)
    return "%" in text or any(is_time_unit(word) or is_rate_unit(word) for word in words)


def _is_unit(cell: str) -> bool:
    return cell == "-" or is_unit(cell)
