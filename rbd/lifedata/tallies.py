"""Tables with counts of failures, suspensions, survivors and units at risk side by side."""

import math
from collections.abc import Iterator

import numpy as np

from ..base.errors import InputError, quoted
from .fields import Fields
from .sample import Record


def _evenly_spaced(fields: Fields) -> bool:
    times = sorted(fields.span(row)[0] for row in fields.rows())
    steps = np.diff([0, *times] if times[0] else times)
    return bool(len(steps)) and bool(steps[0]) and bool(np.allclose(steps, steps[0], atol=0))


def counts_since_last_row(fields: Fields) -> bool:
    """With one time in a row and no status: did its units fail at that time, or since the time before?"""
    roles = fields.roles.keys()
    if "status" in roles or "start" in roles or not roles & {"count", "failures", "survivors", "at_risk"}:
        return False
    if "end" in roles or "survivors" in roles:
        return True
    if (
        "count" in fields.given
        or "entry" in roles
        or any(start != end < math.inf for start, end in map(fields.span, fields.rows()))
    ):
        return False
    if roles & {"suspensions", "at_risk"}:
        return _evenly_spaced(fields)
    column = "failures" if "failures" in roles else "count"
    flags = {*fields.table.cells(fields.roles[column])} <= {"0", "1"}
    if column == "count":
        return not flags and _evenly_spaced(fields)
    if flags and "failures" not in fields.given and not _evenly_spaced(fields):
        name = fields.heading(column).text
        raise InputError(
            f"{quoted(name)} may be a status, or count the failures since the time before",
            f"Choose with --column {quoted(f'status={name}')}, or with --column {quoted(f'failures={name}')}.",
            line=fields.table.line,
        )
    return True


def read_tallies(fields: Fields) -> Iterator[Record]:
    grouped = counts_since_last_row(fields)
    counter = next((role for role in ("failures", "count") if role in fields.roles), None)
    stated = next((role for role in ("survivors", "at_risk") if role in fields.roles), None)
    if not counter and stated != "survivors":
        raise InputError("it has no column of failure counts", "Name it with --column failures=HEADING.")
    _note_reading(fields, grouped, counter)
    stock = _Stock(fields.heading(stated).text if stated else "", "suspensions" in fields.roles)
    earlier = latest = 0.0
    for (start, end), row in sorted(((fields.span(row), row) for row in fields.rows()), key=lambda pair: pair[0][::-1]):
        fields.line = row.line
        if start == end > latest:
            earlier, latest = latest, end
        if grouped and start == end:
            start = earlier
        time, gone = end if end < math.inf else start, fields.count(row, "suspensions", blank=0)
        if counter:
            failures = fields.count(row, counter, blank=0 if gone or (stated and not time) else None)
        else:
            failures = stock.failures_to_leave(fields.count(row, "survivors") + gone, time)
        if stated and fields.text(row, stated):
            left = fields.count(row, stated) - (failures + gone) * (stated == "at_risk")
            yield from stock.check(left, failures + gone, time, late=stated == "survivors")
        else:
            stock.remove(failures + gone, time)
        yield fields.record(row, start, end, failures)
        yield fields.record(row, time, math.inf, gone)
    yield Record(stock.time, math.inf, stock.left or 0)
    fields.warnings += stock.warnings()


def _note_reading(fields: Fields, grouped: bool, counter: str | None) -> None:
    note = f"each row counts the failures {'since the time before' if grouped else 'at its time'}"
    if "time" in fields.roles and counter and "survivors" not in fields.roles:
        option = f"count={fields.heading(counter).text}" if grouped else f"end={fields.heading('time').text}"
        note += f"; for those {'at its time' if grouped else 'since the time before'}, give --column {quoted(option)}"
    if grouped or "time" in fields.roles:
        fields.notes.append(note)


class _Stock:
    """Follows the number of units on test, and holds it against a column that states it."""

    def __init__(self, heading: str, suspensions_are_stated: bool) -> None:
        self.heading, self.suspensions_are_stated = heading, suspensions_are_stated
        self.left: int | None = None
        self.time, self.vanished = 0.0, 0

    def failures_to_leave(self, units: int, time: float) -> int:
        if self.left is None and time:
            raise InputError("a table of survivors must begin at time 0", "Add a row with the number put on test.")
        if self.left is not None and time <= self.time:
            raise InputError("a table of survivors has one row for each time", "Merge the rows.")
        return 0 if self.left is None else max(self.left - units, 0)

    def remove(self, units: int, time: float) -> None:
        self.left, self.time = None if self.left is None else self.left - units, time
        if (self.left or 0) < 0:
            raise InputError(f"more units leave than there are under {quoted(self.heading)}", "Mend the counts.")

    def check(self, left: int, leaving: int, time: float, late: bool) -> Iterator[Record]:
        """Units that vanish were suspended: at this row's time if `late`, else at that of the row before."""
        missing = 0 if self.left is None else self.left - leaving - left
        if missing < 0 or left < 0 or (missing and self.suspensions_are_stated):
            raise InputError(
                f"the number under {quoted(self.heading)} does not agree with the failures and suspensions so far",
                "Mend the counts. For units that join later, give a row for each with its entry age.",
            )
        yield Record(time if late else self.time, math.inf, missing)
        self.left, self.time, self.vanished = left, time, self.vanished + missing

    def warnings(self) -> list[str]:
        text = (
            f"{quoted(self.heading)} falls by {self.vanished:,} more than the failures; those units count as suspended"
        )
        return [text] if self.vanished else []
