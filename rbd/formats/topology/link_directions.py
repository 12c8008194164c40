"""Which way each link of a table works."""

import re
from collections.abc import Sequence

from ...base.errors import InputError, quoted
from ..tables.attributes import AttributeTable
from ..tables.doubts import Doubt, column_option
from ..tables.judging import is_unrelated
from ..tables.profiles import BACK, BOTH, FORWARD, direction_of, is_missing, truth_of

_ONE_WAY = re.compile(r"(?:is )?(?:one ?way|directed|unidirectional)")
_TWO_WAY = re.compile(r"(?:is )?(?:two ?way|both ?ways|undirected|bi ?directional|bidir|duplex|mutual)")
_DIRECTION = re.compile(r"(?:(?:edge|link|flow) )?(?:dir|direction|directionality|type)")
_STATUS = re.compile(r"\b(?:status|state|in service|active|enabled|closed)\b")
_OUT_OF_SERVICE = re.compile(r"(?i)open|off|down|out|out of service|inactive|disabled|planned|retired|decommission\w+")


def find_direction_column(table: AttributeTable, unused: Sequence[int], warnings: list[str]) -> int | None:
    """Return the column of directions, if there is one. Warn of others that may say which links work, or how."""
    if "dir" in table.chosen or table.position("dir") is not None:
        return table.position("dir")
    found = None
    for position in unused:
        words = table.columns[position].words
        profile = table.table.profile(position)
        says_way = bool(_ONE_WAY.fullmatch(words) or _TWO_WAY.fullmatch(words))
        readings = [table.option("dir", position), column_option("dir")]
        if found is None and (profile.is_directions or (says_way and _is_readable(table, position))):
            found = position
            if not says_way and not _DIRECTION.fullmatch(words):
                warnings.append(Doubt(f"{table.name(position)} is read as the links' directions", readings).warning())
        elif _STATUS.search(words):
            if any(truth_of(cell) is False or _OUT_OF_SERVICE.fullmatch(cell) for cell in profile.counts):
                message = f"{table.name(position)} is not used, so links that are out of service count too"
                warnings.append(f"{message}. Remove their rows, or the column")
        elif found is None and profile.size:
            is_other_property = words.startswith(("is ", "has ")) or is_unrelated(table, position)
            is_flags = profile.is_truths and profile.numbers != [0] and not is_other_property
            if says_way or is_flags or words == "direction" or any(map(direction_of, profile.counts)):
                message = f"{table.name(position)} is not used, but may say which links work only one way"
                warnings.append(Doubt(message, readings).warning())
    return found


def _is_readable(table: AttributeTable, position: int) -> bool:
    words = table.columns[position].words
    return table.table.profile(position).all(lambda cell: _way(cell, words))


def _way(cell: str, heading: str) -> str | None:
    """Return the direction that a cell means, or None. Yes means one way, except under a word such as bidirectional."""
    if cell == "--" or (cell.lower() == "none" and heading == "dir"):
        return BOTH
    if cell == "-1" and _ONE_WAY.fullmatch(heading):  # as in OpenStreetMap
        return BACK
    truth = truth_of(cell)
    if truth is None:
        return direction_of(cell)
    return BOTH if truth == bool(_TWO_WAY.fullmatch(heading)) else FORWARD


def directions(table: AttributeTable, position: int, notes: list[str]) -> dict[str, str]:
    """Return the direction that each cell of a column means.

    An empty cell mostly means the opposite of what the other cells say. Under a heading such as "one way" it always
    means both ways. Under any other, it is refused if the other cells give both one-way and two-way links.
    """
    words = table.columns[position].words
    ways: dict[str, str] = {}
    blanks: dict[str, int] = {}
    for row in table.rows:
        cell = table.cell(row, position)
        if cell in ways or cell in blanks:
            continue
        way = _way(cell, words)
        # Under "dir", a yes or a no could mean either, so it is read only if the user chose the column.
        if way and not (words == "dir" and truth_of(cell) is not None and not table.is_chosen(position)):
            ways[cell] = way
        elif is_missing(cell):
            blanks[cell] = row.line
        else:
            raise InputError(f"dir cannot be {quoted(cell)}", "Use forward, back or both.", line=row.line)
    if not blanks:
        return ways
    # This holds True if some link is stated to work both ways, and False if some link works one way.
    stated = {way == BOTH for way in ways.values()}
    if _ONE_WAY.fullmatch(words) or (words != "dir" and stated == {True} and not _TWO_WAY.fullmatch(words)):
        blank = BOTH
    elif len(stated) > 1:
        message = f"{table.name(position)} is empty, and other rows have both kinds of link"
        raise InputError(message, "Write forward or both.", line=min(blanks.values()))
    else:
        blank = FORWARD if True in stated else BOTH
    notes.append(f"a link with an empty {words or 'dir'} works {'both ways' if blank == BOTH else 'one way'}")
    return ways | dict.fromkeys(blanks, blank)
