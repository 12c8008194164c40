"""A log of outages: the time for which a unit was up between them, and the time that each took to mend."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..base.errors import InputError, quoted
from ..formats.tables.cells import NUMBER, Row
from ..formats.tables.dates import is_date
from ..markup.numbers import plural
from ..model.quantities.values import Clock
from .amounts import OPEN_ENDS, TIME_OF_DAY
from .fields import Fields
from .histories import Fleet, check_fleet, failures_in, rows_by_unit, times_between
from .trend import History

_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_STILL_DOWN = ("ongoing", "open", "unresolved")
# A stated length may differ by this share from the time between the start and the end, since people round it. In a log
# with dates, it may also differ by up to an hour.
_ROUNDING = 0.1


class _Outage(NamedTuple):
    start: float
    end: float | None  # None while it lasts
    is_failure: bool  # false for a planned stop
    line: int

    @property
    def last_moment(self) -> float:
        return math.inf if self.end is None else self.end


def read_outages(fields: Fields) -> Fleet:
    """Return each unit's history, in which its age is its time up, and the lengths of the repairs."""
    histories = []
    downtimes: list[float] = []
    merged = 0
    mixed: list[int] = []  # the lines of outages that begin during one of the other kind
    with fields.blaming_rows():
        until = None if fields.until is None else _moment(fields, fields.until, "outage")
        for rows in rows_by_unit(fields):
            outages = _without_overlaps(fields, [_outage(fields, row) for row in rows])
            merged += len(rows) - len(outages)
            mixed += [outage.line for time_up, outage in zip(_times_up(outages), outages[1:]) if time_up < 0]
            histories.append(_history(outages, until))
            downtimes += [out.end - out.start for out in outages if out.is_failure and out.end is not None]
    if merged:
        fields.warnings.append(
            f"outages that overlap or touch count as one, which takes away {plural(merged, 'row')}; "
            "if they are of different units, name those with --column id=HEADING"
        )
    if mixed:
        fields.warnings.append(
            f"a failure and an outage that is no failure overlap in {plural(len(mixed), 'place')}, first at line "
            f"{min(mixed)}; each such failure counts, with its own length as its repair, and neither is time up"
        )
    fields.notes.append("the time between outages is the time up, from the end of one to the start of the next")
    records = [record for history in histories for record in times_between(history)]
    fleet = Fleet(histories, records, from_new=False, downtimes=downtimes)
    check_fleet(fields, fleet)
    return fleet


def _moment(fields: Fields, text: str, role: str) -> float:
    """Return a date in days, or a time in the unit of the result."""
    return fields.day(text) if fields.is_dated else fields.time(text, role)


def _with_time_of_day(fields: Fields, row: Row, role: str) -> str:
    """Return a date, joined with its time of day where that stands in a column of its own."""
    text = fields.text(row, role)
    clock = fields.text(row, f"{role}_time")
    return f"{text} {clock}" if is_date(text) and clock else text


def _outage(fields: Fields, row: Row) -> _Outage:
    """Read one row. If it gives both an end and a length, they must agree."""
    fields.line = row.line
    start = _moment(fields, _with_time_of_day(fields, row, "outage"), "outage")
    restored = _with_time_of_day(fields, row, "restored")
    downtime = fields.text(row, "downtime")
    # OPEN_ENDS holds the empty cell too, so a value that is missing and one that says "still down" are read alike.
    length = None if downtime in OPEN_ENDS or downtime.casefold() in _STILL_DOWN else _length(fields, downtime)
    if restored in OPEN_ENDS or restored.casefold() in _STILL_DOWN:
        end = None if length is None else start + length
    elif fields.is_dated and TIME_OF_DAY.fullmatch(restored):
        # The outage ends when the clock next shows this time. Any date will do, as only the fraction of a day is used.
        end = start + (fields.day(f"2000-01-01 {restored}") - start) % 1
    else:
        end = _moment(fields, restored, "restored")
    if end is not None and end < start:
        raise InputError("the outage ends before it starts", "Mend this row.")
    if end is not None and length is not None:
        hour = 1 / 24 if fields.is_dated else 0.0
        if abs(end - start - length) > max(_ROUNDING * length, hour):
            raise InputError(
                f"the length {quoted(downtime)} does not agree with the outage's start and end",
                "Mend the row, or choose with --column downtime=, or with --column restored=.",
            )
    return _Outage(start, end, bool(failures_in(fields, row)), row.line)


def _length(fields: Fields, text: str) -> float:
    """Read a length such as 90, 1.5 h, 1h 30min or 1:30."""
    clock = Clock.named(fields.unit or "hours")
    heading = fields.heading("downtime")
    if found := _HOURS_AND_MINUTES.fullmatch(text):
        # "1:30" is hours and minutes, unless the heading names another unit or seconds, as in "(mm:ss)".
        if found[3] is None and (heading.unit not in (None, "hours") or "ss" in heading.remark):
            raise InputError(f"{quoted(text)} may be hours and minutes, or minutes and seconds", "Write it as 0:01:30.")
        return (int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600) * float(clock.length_of("hours"))
    if fields.is_dated and not heading.unit and NUMBER.fullmatch(text):
        hint = "Put it in the heading, as in 'Duration (min)', or in each cell, as in '90 min'."
        if "restored" in fields.roles:
            hint += " To use only the starts and ends, give --column downtime=."
        raise InputError(f"the length {quoted(text)} under {quoted(heading.text)} has no unit", hint)
    return fields.time(text, "downtime")


def _without_overlaps(fields: Fields, outages: Sequence[_Outage]) -> list[_Outage]:
    """Join failures that overlap or touch, and planned stops likewise. A planned stop is no part of a repair."""
    merged: list[_Outage] = []
    latest: dict[bool, int] = {}  # by `is_failure`: the index in `merged` of the last outage of that kind
    # Among outages that start together, one without an end goes last, and a failure goes before a planned stop.
    ordered = sorted(outages, key=lambda outage: (outage.start, outage.end is None, not outage.is_failure))
    for outage in ordered[:-1]:
        if outage.end is None:
            fields.line = outage.line
            raise InputError("this outage has no end, though another follows it", "Give its end, or remove the row.")
    for outage in ordered:
        place = latest.get(outage.is_failure)
        end = None if place is None else merged[place].end
        if place is None or end is None or _time_from(end, outage.start) > 0:
            latest[outage.is_failure] = len(merged)
            merged.append(outage)
        else:
            merged[place] = merged[place]._replace(end=None if outage.end is None else max(end, outage.end))
    return merged


def _time_from(earlier: float, later: float) -> float:
    """Return the time between two moments, which is 0 if they differ only by rounding."""
    return later - earlier if round(later - earlier, 9) else 0.0


def _times_up(outages: Sequence[_Outage]) -> list[float]:
    """Return the time up before each outage but the first. It is negative if the unit was down already."""
    ends = accumulate((outage.last_moment for outage in outages), max)
    return [_time_from(end, outage.start) for end, outage in zip(ends, outages[1:])]


def _history(outages: Sequence[_Outage], until: float | None) -> History:
    """Return a unit's history, with its time up since the end of its first outage as its age."""
    age = 0.0
    failures = []
    for time_up, outage in zip(_times_up(outages), outages[1:]):
        age += max(0.0, time_up)
        if outage.is_failure:
            failures.append((age, 1))
    last = outages[-1]
    if until is None:
        # A planned stop that begins during the last repair adds no time up.
        is_last_age = bool(failures) and failures[-1][0] == age
        return History(0.0, age, failures, ends_by_failure=last.is_failure or is_last_age)
    if until < last.start:
        raise InputError("this outage starts after --until", "Give the date up to which the log runs.", line=last.line)
    age += max(0.0, until - max(outage.last_moment for outage in outages))
    return History(0.0, age, failures, ends_by_failure=False)
