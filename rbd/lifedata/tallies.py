"""Read tables that have counts of failures, suspensions, survivors and units at risk side by side.

The rows are taken in order of time, while the number of units still on test is followed. A column of survivors or of
units at risk must agree with that number. Whatever units are left after the last row are suspended there.

A suspension is a unit that still worked when it was last seen. A role is the job of a column, such as "failures" or
"at_risk". The rows are called grouped if each counts the failures since the time before, and not those at its own time.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..base.errors import InputError, quoted
from .fields import Fields
from .sample import Record


def _evenly_spaced(fields: Fields) -> bool:
    """Tell whether the rows' times are equal steps from 0, as those of a schedule of inspections are."""
    times = sorted(fields.span(row)[0] for row in fields.rows())
    steps = np.diff([0, *times] if times[0] else times)
    return bool(len(steps)) and bool(steps[0]) and bool(np.allclose(steps, steps[0], atol=0))


def counts_since_last_row(fields: Fields) -> bool:
    """Tell whether a row with one time counts the failures since the time before, and not those at its own time."""
    roles = fields.roles.keys()
    if "status" in roles or "start" in roles or not roles & {"count", "failures", "survivors", "at_risk"}:
        return False
    if "end" in roles or "survivors" in roles:
        return True
    if "count" in fields.given or "entry" in roles:
        return False
    if any(start != end < math.inf for start, end in map(fields.span, fields.rows())):  # a row has its own interval
        return False
    if roles & {"suspensions", "at_risk"}:
        return _evenly_spaced(fields)
    column = "failures" if "failures" in roles else "count"
    could_be_flags = {*fields.table.cells(fields.roles[column])} <= {"0", "1"}
    if column == "count":
        return not could_be_flags and _evenly_spaced(fields)
    if could_be_flags and "failures" not in fields.given and not _evenly_spaced(fields):
        name = fields.heading(column).text
        raise InputError(
            f"{quoted(name)} may be a status, or count the failures since the time before",
            f"Choose with --column {quoted(f'status={name}')}, or with --column {quoted(f'failures={name}')}.",
            line=fields.table.line,
        )
    return True


def read_tallies(fields: Fields) -> Iterator[Record]:
    """Yield the failures and the suspensions of each row, and then the units that outlived the last row."""
    grouped = counts_since_last_row(fields)
    failures_role = next((role for role in ("failures", "count") if role in fields.roles), None)
    on_test_role = next((role for role in ("survivors", "at_risk") if role in fields.roles), None)
    if not failures_role and on_test_role != "survivors":
        raise InputError("it has no column of failure counts", "Name it with --column failures=HEADING.")
    _note_reading(fields, failures_role, grouped=grouped)
    heading = fields.heading(on_test_role).text if on_test_role else ""
    on_test = _UnitsOnTest(heading, suspensions_are_stated="suspensions" in fields.roles)

    rows = [(*fields.span(row), row) for row in fields.rows()]
    rows.sort(key=lambda timed: (timed[1], timed[0]))  # by their ends, and then by their starts
    # These are the last two different times among the rows that give a single time, and not an interval.
    earlier = latest = 0.0
    for start, end, row in rows:
        fields.line = row.line
        if start == end > latest:
            earlier = latest
            latest = end
        if grouped and start == end:
            start = earlier
        time = end if end < math.inf else start
        suspensions = fields.count(row, "suspensions", blank=0)
        if failures_role:
            may_be_blank = suspensions or (on_test_role and not time)
            failures = fields.count(row, failures_role, blank=0 if may_be_blank else None)
        else:
            failures = on_test.failures_to_leave(fields.count(row, "survivors") + suspensions, time)
        leaving = failures + suspensions
        if on_test_role and fields.text(row, on_test_role):
            left = fields.count(row, on_test_role)
            if on_test_role == "at_risk":  # these are counted before the row's units leave, and survivors after
                left -= leaving
            yield from on_test.check(left, leaving, time, late=on_test_role == "survivors")
        else:
            on_test.remove(leaving, time)
        yield fields.record(row, start, end, failures)
        yield fields.record(row, time, math.inf, suspensions)
    yield Record(on_test.time, math.inf, on_test.left or 0)
    fields.warnings += on_test.warnings()


def _note_reading(fields: Fields, failures_role: str | None, *, grouped: bool) -> None:
    """Note when the counted units are taken to have failed, and how to choose the other reading."""
    note = f"each row counts the failures {'since the time before' if grouped else 'at its time'}"
    if "time" in fields.roles and failures_role and "survivors" not in fields.roles:
        option = f"count={fields.heading(failures_role).text}" if grouped else f"end={fields.heading('time').text}"
        note += f"; for those {'at its time' if grouped else 'since the time before'}, give --column {quoted(option)}"
    if grouped or "time" in fields.roles:
        fields.notes.append(note)


class _UnitsOnTest:
    """The number of units still on test, which is checked against the column that states it."""

    def __init__(self, heading: str, *, suspensions_are_stated: bool) -> None:
        self.heading = heading
        self.suspensions_are_stated = suspensions_are_stated
        self.left: int | None = None  # None until a row states it
        self.time = 0.0  # of the latest row
        self.vanished = 0  # the units that left without being counted as failed or suspended

    def failures_to_leave(self, units: int, time: float) -> int:
        """Return how many units must have failed by this time, for so many to be left."""
        if self.left is None and time:
            raise InputError("a table of survivors must begin at time 0", "Add a row with the number put on test.")
        if self.left is not None and time <= self.time:
            raise InputError("a table of survivors has one row for each time", "Merge the rows.")
        return 0 if self.left is None else max(self.left - units, 0)

    def remove(self, units: int, time: float) -> None:
        """Take units off the test, for a row that does not state how many are left."""
        self.time = time
        if self.left is None:
            return
        self.left -= units
        if self.left < 0:
            raise InputError(f"more units leave than there are under {quoted(self.heading)}", "Mend the counts.")

    def check(self, left: int, leaving: int, time: float, *, late: bool) -> Iterator[Record]:
        """Accept the number that a row says is left, and yield the units that this leaves unaccounted for.

        Those count as suspended: at this row's time if `late`, and otherwise at the time of the row before.
        """
        missing = 0 if self.left is None else self.left - leaving - left
        if missing < 0 or left < 0 or (missing and self.suspensions_are_stated):
            raise InputError(
                f"the number under {quoted(self.heading)} does not agree with the failures and suspensions so far",
                "Mend the counts. For units that join later, give a row for each with its entry age.",
            )
        yield Record(time if late else self.time, math.inf, missing)
        self.left = left
        self.time = time
        self.vanished += missing

    def warnings(self) -> list[str]:
        text = (
            f"{quoted(self.heading)} falls by {self.vanished:,} more than the failures; those units count as suspended"
        )
        return [text] if self.vanished else []
