"""Turn the rows of a table of lives or of inspections into failure records, in the way that its roles call for.

A role is the job of a column, such as "time" or "status". A `Record` gives two ages between which some units failed.
They are equal for a known time of failure. The second is infinite for a suspension, which is a unit that still worked
when it was last seen.
"""

import math
from collections.abc import Iterator
from datetime import datetime

from ..base.errors import InputError, quoted
from ..formats.tables.cells import Row
from ..formats.tables.dates import is_date
from ..markup.numbers import plural
from .amounts import OPEN_ENDS
from .fields import Fields
from .sample import Record
from .statuses import FAILED_BETWEEN, FOUND_FAILED, SUSPENDED, speaks_of_survival
from .tallies import counts_since_last_row, read_tallies

_SECONDS_PER_DAY = 86_400


class RecordReader(Fields):
    """A reader of whole rows as `Record`s."""

    def records(self) -> list[Record]:
        """Return all the table's records. At least one must be of a failure."""
        with self.blaming_rows():
            found = list(self._by_layout())
        if not any(record.units and record.end < math.inf for record in found):
            raise InputError("it holds no failures", "At least one unit must have failed.")
        return found

    def _by_layout(self) -> Iterator[Record]:
        """Choose the way to read the rows from the columns' roles, and refuse roles that cannot go together."""
        roles = self.roles.keys()
        if self.until is not None and "installed" not in roles:
            raise InputError("--until is for tables of dates", "Give --column installed=HEADING, or leave it out.")
        if "inspection" in roles:
            return self._inspected_once()
        tallied = bool(roles & {"failures", "suspensions", "survivors", "at_risk"})
        clashing = roles & {"status", "installed"}
        if roles & {"survivors", "at_risk"}:
            clashing |= roles & {"entry"}
        if tallied and clashing:
            role = min(clashing)
            raise InputError(
                f"{quoted(self.heading(role).text)} cannot be read beside counts of failures or survivors",
                f"Leave a column out, as with --column {role}=.",
            )
        if self.lists:
            return self._lists_of_times()
        if "installed" in roles:
            return self._dates()
        if tallied or counts_since_last_row(self):
            return read_tallies(self)
        return self._units_in_rows()

    def _with_status(self, row: Row, start: float, end: float, entry: float | None = None) -> Record:
        """Return the record of a row that has these times, as its status and its count qualify them."""
        units = self.count(row, "count") if "count" in self.roles else 1
        status = self.status(row, units)
        # A suspended unit worked until the last finite time in its row.
        if status == SUSPENDED:
            if end != math.inf:
                start = end
            end = math.inf
        elif status and end == math.inf:
            raise InputError("the status says failed, but the row has no time of failure", "Mend one of them.")
        elif status == FOUND_FAILED and start == end:
            start = 0.0
        elif status == FAILED_BETWEEN and start == end:
            raise InputError("the status says interval, but the row has one time", "Give --column start= and end=.")
        return self.record(row, start, end, units, entry)

    def _units_in_rows(self) -> Iterator[Record]:
        """Read a table in which each row is one unit, or a number of units that fared alike."""
        if {"start", "end"} <= self.roles.keys():
            self.notes.append("units failed between the start and the end of their row; without an end they still ran")
        elif not self.statuses:
            self.notes.append("no column is a status, so each time is a failure unless it is marked as in 1500+")
        return (self._with_status(row, *self.span(row)) for row in self.rows())

    def _inspected_once(self) -> Iterator[Record]:
        """Read a table of inspections, as two records for each row: the units found failed, and the sound ones."""
        self.notes.append("each unit was seen once: it had failed at some time before, or it still worked")
        for row in self.rows():
            age = self.time(self.text(row, "inspection"), "inspection")
            if "failures" in self.roles:
                failed = self.count(row, "failures")
                sound = (
                    self.count(row, "inspected") - failed if "inspected" in self.roles else self.count(row, "survivors")
                )
            else:
                units = self.count(row, "count") if "count" in self.roles else 1
                sound = units if self.status(row, units) == SUSPENDED else 0
                failed = units - sound
            if sound < 0:
                raise InputError("more units failed than were inspected", "Mend the counts.")
            yield Record(0.0, age, failed)
            yield Record(age, math.inf, sound)

    def _lists_of_times(self) -> Iterator[Record]:
        """Read a column of failure times, and perhaps one of suspension times, whose rows are unrelated."""
        self.notes.append("each column is a list of times")
        for row in self.rows():
            for role in self.roles:
                if text := self.text(row, role):
                    time = self.time(text.rstrip("+ "), role)
                    yield Record(time, time if role == "failures" and not text.endswith("+") else math.inf, 1)

    def _dates(self) -> Iterator[Record]:
        """Read lives as the days from installation to removal, or to --until for the units that still run."""
        read = self.date
        until = None if self.until is None else read(self.until)
        running = 0
        for row in self.rows():
            installed = read(self.text(row, "installed"))
            removed = self.text(row, "removed")
            seen = self.text(row, "entry")
            runs = removed in OPEN_ENDS or speaks_of_survival([removed])
            ended = until if runs else read(removed)
            if ended is None:
                raise InputError(
                    "this unit has no end date",
                    "Give the date up to which such units have run, as in --until 2025-12-31.",
                )
            if ended < installed or (until and ended > until):
                raise InputError(
                    "the dates are out of order", "A unit is installed, and then removed, by the --until date."
                )
            if runs:
                running += 1
            age = _days(installed, ended)
            entry = max(0.0, _days(installed, read(seen))) if is_date(seen) else None
            yield self._with_status(row, age, math.inf if runs else age, entry)
        self.notes.append(
            "a life is the days between its dates" + ("" if self.statuses else ", and each end date is a failure")
        )
        if running:
            self.notes.append(f"the {plural(running, 'row')} without an end date ran until {self.until}")


def _days(first: datetime, last: datetime) -> float:
    return (last - first).total_seconds() / _SECONDS_PER_DAY
