"""The histories of repaired units, from their ages at each failure, the times between failures, or dates.

A unit is one physical item, and its record is the span of time for which it was watched. A `Record`, by contrast, is
one life: here, one time between failures. A suspension is a life that had not ended when it was last seen.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..base.errors import InputError, quoted
from ..formats.tables.cells import Row
from ..markup.numbers import plural
from ..model.quantities.values import Clock
from .fields import Fields
from .sample import Record
from .statuses import FAILED, SUSPENDED
from .trend import History


class Fleet(NamedTuple):
    """What a table of repaired units holds."""

    histories: list[History]
    records: list[Record]  # the times between failures
    from_new: bool  # the ages count from when the units were new
    downtimes: Sequence[float] = ()  # the lengths of the repairs whose end is known


class _Event(NamedTuple):
    age: float
    failures: int  # 0 where the unit was only seen to work


def rows_by_unit(fields: Fields) -> list[list[Row]]:
    """Return the rows of each unit, in the file's order. Without a column of ids, all rows are of one unit."""
    units: dict[str, list[Row]] = defaultdict(list)
    for row in fields.rows():
        name = fields.text(row, "id")
        if "id" in fields.roles and not name:
            raise InputError(
                f"this row names no unit under {quoted(fields.heading('id').text)}", "Write the id in every row."
            )
        units[name].append(row)
    return list(units.values())


def failures_in(fields: Fields, row: Row) -> int:
    """Return how many failures a row records."""
    counter = next((role for role in ("failures", "count") if role in fields.roles), None)
    count = fields.count(row, counter) if counter else 1
    status = fields.status(row, count) or FAILED
    if status not in (FAILED, SUSPENDED):
        raise InputError("a repaired unit's failures need their own times", "Mend the status of this row.")
    return count if status == FAILED else 0


def read_histories(fields: Fields) -> Fleet:
    """Return the history of each repaired unit in the table, and the times between their failures."""
    with fields.blaming_rows():
        units = rows_by_unit(fields)
        if "time_between" in fields.roles:
            fleet = _from_times_between(fields, units)
        else:
            read = _from_dates if "date" in fields.roles else _from_ages
            histories = [read(fields, rows) for rows in units]
            records = [record for history in histories for record in times_between(history)]
            fleet = Fleet(histories, records, from_new="date" not in fields.roles or "installed" in fields.roles)
    check_fleet(fields, fleet)
    return fleet


def check_fleet(fields: Fields, fleet: Fleet) -> None:
    """Refuse records that give no rate, and warn of those that overstate it."""
    if not any(history.failures and history.end > history.start for history in fleet.histories):
        hint = "At least one unit must have failed." if fleet.from_new else "One unit must have failed at least twice."
        raise InputError("it holds no time between failures", hint)
    if not fleet.from_new:
        fields.notes.append("a unit's record opens at its first row, so a failure there is not counted in the rate")
    cut_short = sum(history.ends_by_failure for history in fleet.histories)
    if cut_short:
        text = (
            f"the record stops at the last failure for {plural(cut_short, 'unit')}; any time worked since then is left "
            "out, which overstates the rate; --until says how long the records ran"
        )
        # For one unit the loss is less than one time between failures, but in a fleet it adds up.
        (fields.warnings if cut_short > 1 else fields.notes).append(text)


def times_between(history: History) -> list[Record]:
    """Return a unit's times between failures as lives. The time after its last failure is a suspension."""
    records = []
    previous = history.start
    for age, count in history.failures:
        gap = _tidy(age - previous)
        records.append(Record(gap, gap, 1))
        # Further failures at the same age follow the first after no time at all.
        if count > 1:
            records.append(Record(0.0, 0.0, count - 1))
        previous = age
    if history.end > previous:
        records.append(Record(_tidy(history.end - previous), math.inf, 1))
    return records


def _tidy(difference: float) -> float:
    """Drop the rounding error of a subtraction, so that equal times between failures are equal."""
    return float(f"{difference:.12g}")


def _history(events: Sequence[_Event], start: float, until: float | None) -> History:
    """Return a unit's history. It ends at its last event if that is no failure, and else at `until` if there is one."""
    last = max((event.age for event in events), default=start)
    is_closed = any(event.age == last and not event.failures for event in events)
    if until is not None and until < last:
        raise InputError("this unit's record runs past --until", "Give the end of all the records, or leave it out.")
    failures = sorted((event.age, event.failures) for event in events if event.failures)
    end = last if is_closed or until is None else until
    return History(start, end, failures, ends_by_failure=not is_closed and until is None)


def _event(fields: Fields, row: Row, role: str) -> _Event:
    """Read a row's time and its failures. A time such as 1500+ has none."""
    fields.line = row.line
    text = fields.text(row, role)
    failures = 0 if text.endswith("+") else failures_in(fields, row)
    return _Event(fields.time(text.rstrip("+ "), role), failures)


def _until_age(fields: Fields) -> float | None:
    if fields.until is None:
        return None
    return float(Clock.named(fields.unit or "hours").time(fields.until, "the age given by --until"))


def _from_ages(fields: Fields, rows: Sequence[Row]) -> History:
    """Return the history of one unit, whose rows give its age."""
    events = [_event(fields, row, "age") for row in rows]
    if "entry" not in fields.roles:
        return _history(events, 0.0, _until_age(fields))
    entries = []
    for row, event in zip(rows, events):
        fields.line = row.line
        entries.append(fields.time(fields.text(row, "entry"), "entry"))
        if entries[-1] > event.age:
            raise InputError("the unit entered observation after this row's age", "Both are ages, counted from new.")
    if len(set(entries)) == 1:
        return _history(events, entries[0], _until_age(fields))

    # Each row is a stretch in which the unit was watched. The time between stretches does not age it.
    watched = []
    previous = min(entries)
    unwatched = 0.0
    for entry, event, line in sorted(zip(entries, events, (row.line for row in rows))):
        fields.line = line
        if entry < previous:
            raise InputError("this row starts before the unit's previous row ends", "Mend one of them.")
        unwatched += entry - previous
        watched.append(_Event(event.age - unwatched, event.failures))
        previous = event.age
    until = _until_age(fields)
    return _history(watched, min(entries), None if until is None else until - unwatched)


def _from_times_between(fields: Fields, units: Sequence[Sequence[Row]]) -> Fleet:
    """Return the histories of units whose rows each give the time since the row before."""
    histories = []
    records = []
    for rows in units:
        events = []
        age = 0.0
        for row in rows:
            gap, failures = _event(fields, row, "time_between")
            if failures > 1:
                raise InputError("a time between failures ends in one failure", "Give each failure its own row.")
            age += gap
            events.append(_Event(age, failures))
            records.append(Record(gap, gap if failures else math.inf, 1))
        histories.append(_history(events, 0.0, _until_age(fields)))
        if histories[-1].end > age:
            records.append(Record(histories[-1].end - age, math.inf, 1))
    fields.notes.append("a unit's times between failures are taken in the order of its rows")
    return Fleet(histories, records, from_new=True)


def _from_dates(fields: Fields, rows: Sequence[Row]) -> History:
    """Return the history of one unit, in days since its installation, or else since its first row."""
    events = []
    installed = set()
    for row in rows:
        fields.line = row.line
        if fields.text(row, "installed"):
            installed.add(fields.day(fields.text(row, "installed")))
        if len(installed) > 1:
            raise InputError("this unit has two dates of installation", "For separate lives, give --column id=.")
        # A unit that has never failed has a row with its installation alone.
        if fields.text(row, "date") or not installed or fields.until is None:
            events.append(_Event(fields.day(fields.text(row, "date")), failures_in(fields, row)))
    events.sort()
    if installed:
        origin = installed.pop()
    elif "installed" in fields.roles:
        raise InputError("this unit has no date of installation", "Give it in one of the unit's rows.")
    else:
        origin = events[0].age
        if events[0].failures and not any(event.age == origin and not event.failures for event in events):
            opening = events.pop(0)  # the failure that opens the record has no known time before it
            if opening.failures > 1:
                events.insert(0, _Event(origin, opening.failures - 1))
    if events and events[0].age < origin:
        raise InputError("this unit failed before it was installed", "Mend the dates.")
    until = None if fields.until is None else fields.day(fields.until) - origin
    return _history([_Event(event.age - origin, event.failures) for event in events], 0.0, until)
