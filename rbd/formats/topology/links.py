"""A table with a row for each link."""

from contextlib import suppress
from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.description import NO_ATTRIBUTES, Description, check_size
from ..tables.attributes import AttributeTable
from ..tables.cells import NUMBER
from ..tables.sheet import Sheet
from .tidy import tidied, without_self_loops

_ENDS = (("from", "to"), ("source", "target"))
_DIRECTIONS = {
    **dict.fromkeys(("forward", "one-way", "one way", "->"), "forward"),
    **dict.fromkeys(("back", "<-"), "back"),
    **dict.fromkeys(("both", "none", "two-way", "two way", "<->", "--"), "both"),
}


def _is_header(keys: list[str]) -> bool:
    return any(set(ends) <= set(keys) for ends in _ENDS)


def has_links(sheet: Sheet) -> bool:
    """Failure data may have from and to as well, but then also counts or a status."""
    with suppress(InputError):
        table = AttributeTable(sheet, _is_header, "")
        others = {column.key for column in table.columns} - {end for ends in _ENDS for end in ends}
        numeric = all(NUMBER.fullmatch(row.cell(table.position("from", "source") or 0)) for row in table.rows)
        return not numeric or table.position("source") is not None or bool(others & vocabulary.BLOCK)
    return False


def read_links(sheet: Sheet, column: Any = None) -> Description:
    table = AttributeTable(sheet, _is_header, "A table of links has the columns from and to, or source and target.")
    check_size(0, len(table.rows))
    keys = [column.key for column in table.columns]
    ends = [keys.index(end) for end in next(ends for ends in _ENDS if set(ends) <= set(keys))]
    description = Description(directed="dir" in keys, notes=list(sheet.notes), warnings=list(sheet.warnings))
    directions = _directions(table, keys.index("dir"), description.notes) if "dir" in keys else {}
    for row in table.rows:
        tail, head = (str(row.cell(end)) for end in ends)
        if not (tail and head):
            raise InputError("this link lacks one of its ends", "Mend the row, or remove it.", line=row.line)
        own = {key: text for i, key in enumerate(keys) if i not in ends and key and (text := table.value(row, i))}
        description.nodes |= {tail: NO_ATTRIBUTES, head: NO_ATTRIBUTES}
        description.edges.append(
            (tail, head, own | ({"dir": directions[own.get("dir", "").lower()]} if directions else {}))
        )
    return tidied(without_self_loops(description, [row.line for row in table.rows], {}))


def _directions(table: AttributeTable, column: int, notes: list[str]) -> dict[str, str]:
    """An empty cell means the opposite of what the others say."""
    for row in table.rows:
        if row.cell(column).lower() not in ("", *_DIRECTIONS):
            raise InputError(f"dir cannot be {quoted(row.cell(column))}", "Use forward, back or both.", line=row.line)
    stated = {_DIRECTIONS[row.cell(column).lower()] == "both" for row in table.rows if row.cell(column)}
    if blank := next((row for row in table.rows if not row.cell(column)), None):
        if len(stated) > 1:
            raise InputError(
                "dir is empty, and other rows have both kinds of link", "Write forward or both.", line=blank.line
            )
        notes.append(f"a link with an empty dir works {'one way' if True in stated else 'both ways'}")
    return _DIRECTIONS | {"": "forward" if True in stated else "both"}
