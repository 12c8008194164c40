"""The columns of a table while their roles are being chosen, and the reading that comes of it.

A column is known by its index. Its kind is what its heading and its values suggest, and its role is the job that it has
been given. A role is open while no column has it and the user has not ruled it out. The rules that give the roles are
in `layouts.py` and the modules that it calls, and `headings.py` lists the roles and the kinds.
"""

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

# In a table of lives, the time of an inspection ends an interval, and a column of ranges is read under the role
# "start", since each of its cells gives both the start and the end.
_KINDS_IN_LIVES = {"inspection": "end", "interval": "start"}
_JUDGED_CELLS = 1000  # so many cells show what a column holds, however long it is
_MOST_READINGS = 8  # a longer list of options would not be read
_THOUSANDS_SEPARATOR = re.compile(r"(?<=\d)[, '\u00a0\u202f](?=\d{3}(?!\d))")


class Layout(StrEnum):
    """What a row of the table stands for."""

    LIVES = auto()
    INSPECTIONS = auto()
    HISTORIES = auto()
    EXPOSURE = auto()
    OUTAGES = auto()


class Reading(NamedTuple):
    """How a table is to be read: its layout, and the column that has each role."""

    layout: Layout
    headings: list[Heading]
    roles: dict[str, int]
    given: Collection[str]  # the roles that the user chose
    failed: Collection[str]  # the statuses that mean a failure, if they are not the usual words
    warnings: list[str]


class Chooser:
    """A table's columns, with the roles that they have been given so far.

    `given` holds the user's choices: a column for a role, or None for a role that no column has. `failed` holds the
    values of --failed. The lists `headings`, `values` and `kinds` have an element for each column; `values` holds its
    distinct cells.
    """

    def __init__(self, table: Table, given: Mapping[str, int | None], failed: Collection[str]) -> None:
        columns = range(len(table.headings))
        self.table = table
        self.given = given
        self.failed = failed
        self.headings = [read_heading(table.full_heading(column)) for column in columns]
        for column in columns[1:]:
            # A blank heading is taken to label the rows. That is likely only in the first column.
            if not self.headings[column].text:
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
        """Tell whether at least half of a column's first values pass a test.

        One spoilt cell must not hide a column; it is refused later, with its line.
        """
        cells = [cell for cell in self.table.cells(column) if cell not in OPEN_ENDS and not isinstance(cell, Faulty)]
        judged = cells[:_JUDGED_CELLS]
        return bool(judged) and 2 * sum(map(test, judged)) >= len(judged)

    def kind_of(self, column: int) -> str | None:
        """Return the kind of a column's heading, as its values and the other headings correct it."""
        heading = self.headings[column]
        values = self.values[column]
        if self.mostly(column, is_date):
            return _kind_of_dates(heading)
        if heading.kind == "interval" and not self.mostly(column, lambda cell: bool(split_range(cell))):
            # Its cells hold no ranges. It is the time column only if the table has counts and no other times.
            needs_times = self.has_heading("failures", "survivors") and not self.has_heading("time", "end")
            return "time" if needs_times and self.mostly(column, is_amount) else None
        # "failed" and "censored" may head statuses or counts. "failures" and "suspensions" are the kinds for counts.
        if heading.kind in ("failed", "censored"):
            if not self._holds_counts(column):
                return "status"
            return "failures" if heading.kind == "failed" else "suspensions"
        if heading.kind in ("suspensions", "failures") and self.mostly(column, _is_status_in_words):
            return "status"
        needs_numbers = heading.kind in ("start", "end", "entry", "inspection", "count")
        if needs_numbers and values and not any(map(is_amount, values)):
            return None  # such as "From" over names of suppliers
        return _KINDS_IN_LIVES.get(heading.kind or "", heading.kind)

    def _holds_counts(self, column: int) -> bool:
        """Tell whether a column under a heading such as Failed or Censored holds numbers, and not statuses."""
        side_by_side = self.has_heading("failed") and self.has_heading("censored")
        if self.mostly(column, is_amount) and (side_by_side or not are_statuses(self.values[column])):
            return True
        beside_counts = self.has_heading("failures", "suspensions", "survivors", "at_risk", "interval")
        return beside_counts and not self.mostly(column, is_status_word)

    def has_heading(self, *kinds: str) -> bool:
        return any(heading.kind in kinds for heading in self.headings)

    def free(self, *kinds: str | None) -> list[int]:
        """Return the columns of these kinds that have no role yet. The kind None is that of an unknown heading."""
        return [i for i, kind in enumerate(self.kinds) if kind in kinds and i not in self.roles.values()]

    def option(self, role: str, column: int | None = None) -> str:
        """Return the --column option that gives a role to this column, or to no column if `column` is None."""
        return column_option(role, None if column is None else self.label(column))

    def doubt(self, message: str, *readings: str) -> InputError:
        """Return the error for a table that can be read in several ways. Each reading is the options that choose it."""
        return Doubt(message, readings, self.table.line).refusal()

    def is_open(self, *roles: str) -> bool:
        """Tell whether all these roles are open: no column has any of them, and the user has ruled none out."""
        return not any(role in self.roles or role in self.given for role in roles)

    def unused(self) -> list[int]:
        """Return the columns that have values, and no role yet."""
        return [i for i, values in enumerate(self.values) if values and i not in self.roles.values()]

    def saying(self, pattern: str, test: Callable[[str], bool]) -> list[int]:
        """Return the unused columns whose heading has such words, and whose values mostly pass a test."""
        return [i for i in self.unused() if self.headings[i].says(pattern) and self.mostly(i, test)]

    def numbers(self, column: int) -> list[float]:
        """Return a column's numbers row by row, read roughly. The list is empty if any cell has no number."""
        found = [rough_number(_THOUSANDS_SEPARATOR.sub("", cell.rstrip("+ "))) for cell in self.table.cells(column)]
        return [] if None in found else [number for number in found if number is not None]

    def name(self, column: int) -> str:
        """Return a column's label in quotes, for a message."""
        return quoted(self.label(column))

    def label(self, column: int) -> str:
        return self.headings[column].text or self.table.column_name(column)

    def take(self, role: str, candidates: Sequence[int]) -> None:
        """Give a role to the one candidate, unless the role is settled already. Several candidates are an error."""
        if role in self.given or role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            names = listed([self.headings[column].text for column in candidates])
            raise self.doubt(
                f"{names} could each be the {role} column", *(self.option(role, i) for i in candidates[:_MOST_READINGS])
            )
        self.roles[role] = candidates[0]


def _kind_of_dates(heading: Heading) -> str:
    """Return the kind of a column that holds dates."""
    # A bare heading such as Time or Day does not say that its dates end a life. U stands for a unit of measure.
    if heading.kind in ("end", "failed", "censored", "removed", "time") and heading.phrase not in ("time", "U"):
        return "removed"
    if heading.kind in ("start", "installed"):
        return "installed"
    return "entry" if heading.kind == "entry" else "date"


def _is_status_in_words(cell: str) -> bool:
    return not is_amount(cell) and are_statuses([cell])
