"""Failure records from a table: times with an optional status, or counts per interval."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..base.errors import InputError, RBDError, listed, quoted
from ..formats.spreadsheet import NUMBER, Row, number_reader, read_rows
from ..model.values import Clock, is_time_unit

# The first role that one of a heading's words belongs to is the column's role.
_ROLES = {
    "label": "id serial sn item name date note notes comment comments",
    "start": "start from lower begin low",
    "end": "end upper until high",
    "interval": "interval range class bin period",
    "survivors": "survivors surviving survived working operating remaining",
    "suspended": "censored censor censoring suspended suspension suspensions",
    "status": "status state event outcome result",
    "time": "time times t life lifetime age ttf duration cycles km miles distance",
    "count": "count counts failures n qty quantity frequency freq number",
    "failed": "failed failure fail observed",
}
_FAILED = frozenset(("f", "failed", "failure", "fail", "dead", "broken"))
_SUSPENDED = frozenset(("s", "c", "suspended", "suspension", "censored", "running", "survived", "ok", "working"))
_YES, _NO = ("1", "1.0", "1,0", "true", "yes", "y", "x"), ("0", "0.0", "0,0", "false", "no", "n")
_RANGE = re.compile(r"(.*?\d)\s*(?:[-–—]|to|\.\.)\s*(\d.*)")
_UNITS_CELL = re.compile(r"[(\[].*[)\]]|-?")
_SPOILT_CELL = re.compile(r"(?i)-?(?:nan|inf|infinity)|n/?a|null|none|\?+|#[a-z/0]+[!?]?|[<>~≈$€]? ?\d[\d.,]* ?\S{0,6}")
_FORMS = "Head the columns 'time' (with 'status' if some units still run), or 'start', 'end' and 'failures'."


class Record(NamedTuple):
    """Units that failed between `start` and `end`: equal for a known time, and `end` infinite for a suspension."""

    start: float
    end: float
    units: int


class FailureData(NamedTuple):
    records: list[Record]
    time_unit: str | None
    notes: list[str]
    warnings: list[str]


def read_failure_data(text: str) -> FailureData:
    rows, separator = read_rows(text)
    header, columns = _find_columns(rows)
    body = [row for row in rows if header is None or row.line > header.line]
    table = _Table(header, columns, body, separator)
    records = [record for record in table.records() if record.units]
    if not any(record.end < math.inf for record in records):
        raise InputError("it holds no failures", "At least one unit must have failed.")
    headings = (
        " ".join(header.cell(columns[role]) for role in ("time", "start", "end", "interval") if role in columns)
        if header
        else ""
    )
    units = (word for word in _words(headings) if is_time_unit(word) or word in ("cycles", "km", "miles"))
    unit = next(units, None)
    return FailureData(records, unit and Clock.named(unit).unit, table.notes, table.warnings)


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def _role(heading: str) -> str | None:
    words = _words(heading)
    if words[:1] == ["to"]:
        return "end"
    for role, names in _ROLES.items():
        if set(words) & set(names.split()) or (role == "time" and any(map(is_time_unit, words)) and words != ["s"]):
            return "count" if role == "interval" and "failures" in words else role
    return None


def _is_data(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.rstrip("+ ")) or ((span := _RANGE.fullmatch(cell)) and NUMBER.fullmatch(span[1])))


def _is_value(cell: str) -> bool:
    """A number, or a cell meant as one, which must not pass for a heading and be skipped in silence."""
    return _is_data(cell) or bool(_SPOILT_CELL.fullmatch(cell))


def _find_columns(rows: list[Row]) -> tuple[Row | None, dict[str, int]]:
    """The header is the last row without numbers before the numbers begin; what is above it is a title."""
    for above, header, first in zip([Row(0, []), *rows[:50]], rows, rows[1:]):
        if not any(map(_is_value, header.cells)) and any(map(_is_value, first.cells)):
            if len(above.cells) >= len(header.cells) and all(map(_UNITS_CELL.fullmatch, header.cells)):
                header = Row(header.line, [f"{name} {header.cell(i)}".strip() for i, name in enumerate(above.cells)])
            columns: dict[str, int] = {}
            for column, heading in enumerate(header.cells):
                role = _role(heading)
                if role in columns:
                    twins = listed([header.cells[columns[role]], heading])
                    raise InputError(f"{twins} could both be the {role} column", "Rename one.", line=header.line)
                if role and role != "label":
                    columns[role] = column
            numeric = [column for column, cell in enumerate(first.cells) if _is_value(cell)]
            if not any(columns.get(role) in numeric for role in ("time", "end", "interval")):
                if len(numeric) > 1 or len(first.cells) > len(header.cells) + 1:
                    continue
                columns = {role: column for role, column in columns.items() if column != numeric[0]} | {
                    "time": numeric[0]
                }
            if not any(_is_data(row.cell(columns.get("time", numeric[0]))) for row in rows if row.line < header.line):
                return header, columns
    if not any(_is_data(cell) for row in rows for cell in row.cells):
        raise InputError("it holds no failure times", _FORMS)
    first = next(row for row in rows if any(map(_is_data, row.cells)))
    if len(first.cells) == 1:
        return None, {"time": 0}
    if len(first.cells) == 2 and first.cells[1].lower() in _FAILED | _SUSPENDED:
        return None, {"time": 0, "status": 1}
    raise InputError("cannot tell what its columns hold", _FORMS, line=first.line)


class _Table:
    def __init__(self, header: Row | None, columns: dict[str, int], rows: list[Row], separator: str) -> None:
        self.columns, self.rows = columns, rows
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.previous_end = 0.0
        self.alive: int | None = None
        self.width = len(header.cells) if header else len(columns)
        cells = (row.cell(column).rstrip("+ ") for row in rows for column in columns.values())
        self.read = number_reader(cells, separator)
        if "failed" in columns:
            flags = all(self.text(row, "failed").lower() in ("", *_YES, *_NO, *_FAILED, *_SUSPENDED) for row in rows)
            columns.setdefault("status" if flags and "time" in columns else "count", columns.pop("failed"))
        for column, heading in enumerate(header.cells if header else ()):
            if heading and column not in columns.values() and _role(heading) != "label":
                seen = {row.cell(column).lower() for row in rows} - {""}
                if len(seen) > 1 and seen <= {*_YES, *_NO, *_FAILED, *_SUSPENDED}:
                    hint = "Head it 'failed' or 'suspended', as fits its values."
                    raise InputError(f"the column {quoted(heading)} looks like a status, but of what?", hint)
                self.warnings.append(f"the column {quoted(heading)} is not used")

    def text(self, row: Row, role: str) -> str:
        return row.cell(self.columns[role]) if role in self.columns else ""

    def time(self, text: str) -> float:
        if (value := self.read(text)) < 0 or value > 1e100:
            raise InputError(
                f"the time {quoted(text)} is negative or beyond 1e100", "Times count from when a unit was new."
            )
        return value

    def count(self, row: Row, role: str, default: int) -> int:
        if role not in self.columns or (role == "suspended" and not self.text(row, role)):
            return default
        text = self.text(row, role)
        if not (value := self.read(text)).is_integer() or not 0 <= value <= 1e12:
            raise InputError(f"the count {quoted(text)} is not a whole number from 0 to 1e12", "Mend the cell.")
        return int(value)

    def records(self) -> Iterator[Record]:
        roles = self.columns.keys()
        counted = "count" in roles and not roles & {"status", "suspended"}
        reader: Callable[[Row], Iterator[Record]] = self.unit_times
        if "survivors" in roles and "count" not in roles and "time" in roles:
            reader = self.survivor_counts
        elif roles & {"end", "interval"} or counted:
            reader = self.interval_counts
            if "count" not in roles:
                raise InputError("the intervals have no column of failure counts", _FORMS)
            if not roles & {"start", "interval"}:
                self.notes.append("each row counts the failures since the time in the row above")
        for row in self.rows:
            try:
                if len(row.cells) > self.width:
                    raise InputError(
                        "this row has more cells than the header", "Quote a decimal comma, or use semicolons."
                    )
                yield from reader(row)
            except RBDError as error:
                error.line = row.line
                raise
        if self.alive:
            yield Record(self.previous_end, math.inf, self.alive)

    def unit_times(self, row: Row) -> Iterator[Record]:
        text = self.text(row, "time")
        failed = not text.endswith("+")
        for role, yes_means_failed in (("status", True), ("suspended", False)):
            word = self.text(row, role).lower()
            if word in _FAILED or word in _SUSPENDED:
                failed &= word in _FAILED
            elif word in _YES or word in _NO:
                failed &= (word in _YES) == yes_means_failed
                if not self.notes and role == "status":
                    self.notes.append("a status of 1 is read as failed, and 0 as suspended")
            elif word or (role == "status" and role in self.columns):
                raise InputError(f"cannot read the status {quoted(word)}", "Write F for failed, or S for suspended.")
        time = self.time(text.rstrip("+ "))
        yield Record(time, time if failed else math.inf, self.count(row, "count", 1))

    def interval_counts(self, row: Row) -> Iterator[Record]:
        first = self.text(row, "start") or (self.text(row, "time") if "end" in self.columns else "")
        last = self.text(row, "end" if "end" in self.columns else "time" if "time" in self.columns else "interval")
        if span := _RANGE.fullmatch(last) if not NUMBER.fullmatch(last) else None:
            first, last = span.groups()
        elif last.endswith("+") or last.startswith(">"):
            first, last = last.strip("+> "), ""
        elif self.columns.keys().isdisjoint(("end", "time")):
            raise InputError(f"cannot read the interval {quoted(last)}", "Write it as 0-100.")
        start = self.time(first) if first else self.previous_end
        end = math.inf if last.lower() in ("", "inf", "∞") else self.time(last)
        if end == math.inf and not first:
            raise InputError("this row has no time", "Mend it, or remove it.")
        failures = self.count(row, "count", 0)
        if start < self.previous_end or end < start or (end == start and failures):
            raise InputError("the intervals must rise, and not overlap", _FORMS)
        self.previous_end = end
        yield Record(start, end, failures)
        yield Record(end if end < math.inf else start, math.inf, self.count(row, "suspended", 0))
        if self.text(row, "survivors"):
            self.alive = self.count(row, "survivors", 0)

    def survivor_counts(self, row: Row) -> Iterator[Record]:
        time, alive = self.time(self.text(row, "time")), self.count(row, "survivors", 1)
        if self.alive is None and time:
            raise InputError("a table of survivors must begin at time 0", "Add a row with the number put on test.")
        if self.alive is not None:
            if time <= self.previous_end or alive > self.alive:
                raise InputError("times must rise, and survivors cannot", "Mend this row.")
            yield Record(self.previous_end, time, self.alive - alive)
        self.previous_end, self.alive = time, alive
