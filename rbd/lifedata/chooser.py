"""The columns of a table while their roles are being chosen, and the reading that comes of it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from ..base.errors import InputError, listed, quoted
from ..formats.tables.cells import Faulty
from ..formats.tables.dates import is_date
from ..formats.tables.doubts import Doubt, column_option
from ..formats.tables.profiles import rough_number
from ..formats.tables.table import Table
from .amounts import OPEN_ENDS, is_amount, split_range
from .headings import ROLES, Heading, read_heading
from .statuses import are_statuses, is_status_word

_PLAIN_KINDS = {"inspection": "end", "interval": "start"}
_UNGROUPED = re.compile(r"(?<=\d)[, '\u00a0\u202f](?=\d{3}(?!\d))")


class Layout(StrEnum):
    """What a row of the table stands for."""

    LIVES = auto()
    INSPECTIONS = auto()
    HISTORIES = auto()
    EXPOSURE = auto()
    OUTAGES = auto()


class Reading(NamedTuple):
    layout: Layout
    headings: list[Heading]
    roles: dict[str, int]
    given: Collection[str]  # the roles that the user chose
    failed: Collection[str]  # the statuses that mean a failure, if they are not the usual words
    warnings: list[str]


class Chooser:
    """`given` holds the user's choices: a column for a role, or None for a role that no column has."""

    def __init__(self, table: Table, given: Mapping[str, int | None], failed: Collection[str]) -> None:
        columns = range(len(table.headings))
        self.table = table
        self.given = given
        self.failed = failed
        self.headings = [read_heading(table.full_heading(column)) for column in columns]
        for column in columns[1:]:
            if not self.headings[column].text:  # only a first column without a heading is likely to label the rows
                self.headings[column] = self.headings[column]._replace(kind=None)
        self.roles = {role: column for role, column in given.items() if column is not None}
        self.values = [
            {cell for cell in table.cells(column) if cell and not isinstance(cell, Faulty)} for column in columns
        ]
        self.kinds = [*map(self.kind_of, columns)]
        self.warnings: list[str] = []

    def reading(self, layout: Layout) -> Reading:
        roles = {role: self.roles[role] for role in ROLES if role in self.roles}
        return Reading(layout, self.headings, roles, self.given.keys(), self.failed, self.warnings)

    def mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        """One spoilt cell must not hide a column; it is refused later, with its line."""
        some = [cell for cell in self.table.cells(column) if cell not in OPEN_ENDS and not isinstance(cell, Faulty)][
            :1000
        ]
        return bool(some) and 2 * sum(map(test, some)) >= len(some)

    def kind_of(self, column: int) -> str | None:
        heading = self.headings[column]
        if self.mostly(column, is_date):
            ended = heading.kind in ("end", "failed", "censored", "removed", "time") and heading.phrase not in (
                "time",
                "U",
            )
            return (
                "removed"
                if ended
                else "installed"
                if heading.kind in ("start", "installed")
                else "entry"
                if heading.kind == "entry"
                else "date"
            )
        if heading.kind == "interval" and not self.mostly(column, lambda cell: bool(split_range(cell))):
            return (
                "time"
                if self.mostly(column, is_amount)
                and self.has_heading("failures", "survivors")
                and not self.has_heading("time", "end")
                else None
            )
        if heading.kind in ("failed", "censored"):
            counted = self.mostly(column, is_amount) and not are_statuses(self.values[column])
            partners = ("failures", "suspensions", "survivors", "at_risk", "interval")
            side_by_side = (
                self.has_heading("failed") and self.has_heading("censored") and self.mostly(column, is_amount)
            )
            if counted or side_by_side or (self.has_heading(*partners) and not self.mostly(column, is_status_word)):
                return "failures" if heading.kind == "failed" else "suspensions"
            return "status"
        if heading.kind in ("suspensions", "failures") and self.mostly(
            column, lambda cell: not is_amount(cell) and are_statuses([cell])
        ):
            return "status"
        if (
            heading.kind in ("start", "end", "entry", "inspection", "count")
            and self.values[column]
            and not any(map(is_amount, self.values[column]))
        ):
            return None  # such as "From" over names of suppliers
        return _PLAIN_KINDS.get(heading.kind or "", heading.kind)

    def has_heading(self, *kinds: str) -> bool:
        return any(heading.kind in kinds for heading in self.headings)

    def free(self, *kinds: str | None) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in kinds and i not in self.roles.values()]

    def option(self, role: str, column: int | None = None) -> str:
        return column_option(role, None if column is None else self.label(column))

    def doubt(self, message: str, *readings: str) -> InputError:
        return Doubt(message, readings, self.table.line).refusal()

    def is_open(self, *roles: str) -> bool:
        """Tell whether no column has one of these roles yet, and the user has not ruled one out."""
        return not any(role in self.roles or role in self.given for role in roles)

    def unused(self) -> list[int]:
        return [i for i, values in enumerate(self.values) if values and i not in self.roles.values()]

    def saying(self, pattern: str, test: Callable[[str], bool]) -> list[int]:
        """Return the unused columns whose heading has such words, and whose values mostly pass a test."""
        return [i for i in self.unused() if self.headings[i].says(pattern) and self.mostly(i, test)]

    def numbers(self, column: int) -> list[float]:
        """Return a column's numbers row by row, to judge it by; or nothing, unless every cell has one."""
        found = [rough_number(_UNGROUPED.sub("", cell.rstrip("+ "))) for cell in self.table.cells(column)]
        return [] if None in found else [number for number in found if number is not None]

    def name(self, column: int) -> str:
        return quoted(self.label(column))

    def label(self, column: int) -> str:
        return self.headings[column].text or self.table.column_name(column)

    def take(self, role: str, candidates: Sequence[int]) -> None:
        if role in self.given or role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            names = listed([self.headings[column].text for column in candidates])
            raise self.doubt(
                f"{names} could each be the {role} column", *(self.option(role, i) for i in candidates[:8])
            )
        self.roles[role] = candidates[0]
