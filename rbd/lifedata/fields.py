"""Read the times and counts in a row, by their roles.

A role is the job of a column, such as "time" or "status". The word unit has two senses here: `unit` is a unit of time,
while an argument named `units` is a number of physical items.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from ..base.errors import InputError, RBDError, quoted
from ..formats.tables.cells import Faulty, Row, number_reader
from ..formats.tables.dates import date_reader, is_date
from ..formats.tables.table import Table
from ..model.quantities.values import Clock
from .amounts import OPEN_ENDS, is_duration, split_range
from .chooser import Reading
from .headings import Heading
from .sample import Record
from .statuses import Statuses

_LONGEST_TIME = 1e100  # its square is still a finite float
_MOST_UNITS = 1e12  # counts are added up as floats, which hold whole numbers exactly only up to about 9e15

# These are three sets of roles: those whose cells may be times, those whose cells may be dates, and those whose cells
# are never read as numbers.
_TIMED = ("time", "end", "start", "age", "time_between", "exposure", "inspection", "outage", "restored", "downtime")
_DATED = ("installed", "removed", "date", "outage", "restored", "entry")
_NOT_NUMBERS = ("status", "installed", "removed", "id", "date")
_DURATION_PART = re.compile(r"(\d[\d.,]*)\s*([a-zA-Z]+)")
_TOTAL = re.compile(r"(?i)(?:grand )?totals?:?|sum|all|overall|pooled|combined")
_FIRST_DAY = datetime(2000, 1, 1)  # days count from near the dates, so that their seconds keep their digits


class Fields:
    """A reader of a table's cells by the roles of their columns. It collects the notes and warnings of the reading.

    Attributes:
        until: The text of --until, if it is given.
        is_dated: Whether the table tells time by dates, which are then counted in days.
        lists: Whether the table has no column of times, so that its failures and suspensions are lists of times.
        unit: The unit of time of the result, if the table names one.
        scales: For each role that holds times, the factor that brings its numbers to that unit.
    """

    def __init__(self, table: Table, reading: Reading, separator: str, until: str | float | date | None) -> None:
        self.table = table
        self.headings = reading.headings
        self.roles = reading.roles
        self.given = reading.given
        self.until = None if until is None else str(until).strip()
        self.notes: list[str] = []
        self.warnings = list(reading.warnings)
        self.line: int | None = None  # of the row being read
        numeric = [column for role, column in self.roles.items() if role not in _NOT_NUMBERS]
        self.number = number_reader((cell.strip("<>+ ") for i in numeric for cell in table.cells(i)), separator)
        dated = [column for role, column in self.roles.items() if role in _DATED]
        self.date = date_reader(cell for column in dated for cell in table.cells(column))
        self.is_dated = bool(self.roles.keys() & {"installed", "date"}) or (
            "outage" in self.roles and table.profile(self.roles["outage"]).mostly(is_date)
        )
        self.lists = not self.is_dated and not self.roles.keys() & _TIMED
        self.unit, self.scales = self._units()
        self.statuses = None
        if "status" in self.roles:
            self.statuses = Statuses(self.heading("status"), set(table.cells(self.roles["status"])), reading.failed)
            if self.statuses.is_doubtful:
                self.warnings.append(
                    f"under {quoted(self.heading('status').text)}, 1 is read as censored and 0 as failed; "
                    "some tools mean the reverse, for which give --failed 1"
                )

    @contextmanager
    def blaming_rows(self) -> Iterator[None]:
        """Add the line of the row being read to an error."""
        try:
            yield
        except RBDError as error:
            error.line = error.line or self.line
            raise

    def heading(self, role: str) -> Heading:
        return self.headings[self.roles[role]]

    def _units(self) -> tuple[str | None, dict[str, float]]:
        """Return the unit of the result, and what to multiply each column of times by."""
        if self.is_dated:
            lengths = {role: self.heading(role) for role in ("entry", "downtime") if role in self.roles}
            days = Clock("days")
            return "days", {role: h.multiple * float(days.length_of(h.unit or "days")) for role, h in lengths.items()}
        timed = ("failures", "suspensions") if self.lists else (*_TIMED, "entry")
        headings = {role: self.heading(role) for role in timed if role in self.roles}
        for heading in headings.values():
            if re.search(r"\d", heading.remark) or (heading.kind is None and re.search(r"\d{3}", heading.phrase)):
                self.warnings.append(
                    f"the heading {quoted(heading.text)} may hold a multiple; the times are as written"
                )
        # The first heading that states a unit or a multiple speaks for the columns that state neither.
        stated = next((h for h in headings.values() if h.unit or h.multiple > 1), next(iter(headings.values())))
        # One unknown word in brackets is taken as the name of the unit.
        unit = stated.unit or (stated.remark if re.fullmatch(r"[^\W\d_]{1,20}", stated.remark) else None)
        if unit is None and any(self.table.profile(self.roles[role]).all(is_duration) for role in headings):
            unit = "hours"
        scales = {}
        for role, heading in headings.items():
            own = heading if heading.unit or heading.multiple > 1 else stated
            scales[role] = own.multiple * float(Clock(unit).length_of(own.unit) if unit and own.unit else 1)
            if scales[role] != 1:
                self.notes.append(f"the values under {quoted(heading.text)} are multiplied by {scales[role]:g}")
        return unit, scales

    def rows(self) -> Iterator[Row]:
        """Yield the rows, and keep `line` at the one being read."""
        for row in self.table.rows:
            self.line = row.line
            if len(row.cells) > len(self.table.headings):
                raise InputError("this row has more cells than the header", "Quote a decimal comma, or use semicolons.")
            yield row

    def text(self, row: Row, role: str) -> str:
        """Return a row's cell for a role, or "" if no column has that role."""
        cell = row.cell(self.roles[role]) if role in self.roles else ""
        if isinstance(cell, Faulty):
            message = f"the cell under {quoted(self.heading(role).text)} has no value: {cell}"
            raise InputError(message, "Mend it, let the spreadsheet calculate, and save it again.", line=row.line)
        return cell

    def status(self, row: Row, units: int) -> str | None:
        """Return what a row's status means, and count its units under it. Return None if no column is a status."""
        return self.statuses.read(self.text(row, "status"), units) if self.statuses else None

    def is_total(self, row: Row) -> bool:
        """Tell whether a row is labelled as the total of the others."""
        return any(_TOTAL.fullmatch(cell) for cell in (row.cell(0), self.text(row, "id")))

    def day(self, text: str) -> float:
        """Return a date as a number of days."""
        return (self.date(text) - _FIRST_DAY) / timedelta(days=1)

    def _amount(self, text: str, role: str) -> float:
        """Return a number, or a duration such as 1h 30min, in the unit of the result."""
        if not (self.unit and Clock(self.unit).is_time and is_duration(text)):
            return self.number(text) * self.scales[role]
        # Only in the length of an outage is m sure to be minutes, and not months or metres.
        names = {"m": "min"} if role == "downtime" else {}
        clock = Clock(self.unit)
        parts = _DURATION_PART.findall(text)
        return sum(self.number(n) * float(clock.length_of(names.get(unit, unit))) for n, unit in parts)

    def time(self, text: str, role: str) -> float:
        """Return a time in the unit of the result, without the rounding error of its conversion."""
        value = self._amount(text, role)
        if not 0 <= value <= _LONGEST_TIME:
            raise InputError(
                f"the time {quoted(text)} is negative or beyond 1e100", "Times count from when a unit was new."
            )
        if 0 < value < 1 / _LONGEST_TIME and role not in ("time", "start", "end"):
            raise InputError(f"the time {quoted(text)} is below 1e-100", "Mend the cell.")
        return value if self.scales[role] == 1 else float(f"{value:.15g}")

    def count(self, row: Row, role: str, blank: int | None = None) -> int:
        """Return a whole number of units. An empty cell counts as `blank`, if that is given."""
        text = self.text(row, role)
        if blank is not None and not text:
            return blank
        value = self.number(text)
        if not value.is_integer() or not 0 <= value <= _MOST_UNITS:
            raise InputError(f"the count {quoted(text)} is not a whole number from 0 to 1e12", "Mend the cell.")
        return int(value)

    def span(self, row: Row) -> tuple[float, float]:
        """Return the times between which a row's units failed, as far as its times alone say.

        The two are equal for a known time of failure. The second is infinite for units that still worked.
        """
        if not {"start", "end"} <= self.roles.keys():
            role = next(role for role in ("time", "end", "start") if role in self.roles)
            text = self.text(row, role)
            if text.endswith("+") or text[:1] in (">", "≥"):
                return self.time(text.strip("+>≥= "), role), math.inf
            if text[:1] in ("<", "≤"):
                return 0.0, self.time(text.lstrip("<≤= "), role)
            start, end = (self.time(part, role) for part in split_range(text) or (text, text))
        else:
            first = self.text(row, "start")
            last = self.text(row, "end")
            if first in OPEN_ENDS and last in OPEN_ENDS:
                raise InputError("this row has no time", "Mend it, or remove it.")
            if first.lower().startswith(("inf", "∞")):
                raise InputError("an interval cannot start at infinity", "Mend this row.")
            start = 0.0 if first in OPEN_ENDS or first.lower() == "-inf" else self.time(first, "start")
            if last.endswith("+") or last.startswith(">"):
                return self.time(last.strip("+> "), "end"), math.inf
            end = math.inf if last in OPEN_ENDS else self.time(last, "end")
        if end < start:
            raise InputError("the interval ends before it starts", "Mend this row.")
        return start, end

    def record(self, row: Row, start: float, end: float, units: int, entry: float | None = None) -> Record:
        """Return the record of a row's units. Their age at entry is read from the row, unless it is given."""
        if entry is None:
            entry = self.time(self.text(row, "entry"), "entry") if "entry" in self.roles else 0.0
        if units and entry > (start if end == math.inf else end):
            raise InputError("the unit entered observation after its last time", "Both are ages, counted from new.")
        return Record(max(start, entry) if units else start, end, units, entry)
