"""Read the times and counts in a row, by their roles."""

import math
import re
from collections.abc import Iterator

from ..base.errors import InputError, quoted
from ..formats.tables.cells import Row, number_reader
from ..model.quantities.values import Clock
from .columns import Reading
from .header import OPEN_ENDS, Columns, split_range
from .headings import Heading
from .sample import Record

_LONGEST_TIME, _MOST_UNITS = 1e100, 1e12


class Fields:
    def __init__(self, table: Columns, reading: Reading, separator: str) -> None:
        self.table, self.roles, self.given = table, reading.roles, reading.given
        self.notes: list[str] = []
        self.warnings = list(reading.warnings)
        self.line: int | None = None  # of the row being read
        numeric = [column for role, column in self.roles.items() if role not in ("status", "installed", "removed")]
        self.number = number_reader((cell.strip("<>+ ") for i in numeric for cell in table.cells(i)), separator)
        self.lists = not self.roles.keys() & {"time", "start", "end", "installed"}
        self.unit, self.scales = self._units()

    def heading(self, role: str) -> Heading:
        return self.table.headings[self.roles[role]]

    def _units(self) -> tuple[str | None, dict[str, float]]:
        """The unit of the result, and what to multiply each column of times by."""
        if "installed" in self.roles:
            unit = self.heading("entry").unit if "entry" in self.roles else None
            return "days", {"entry": float(Clock("days").length_of(unit or "days"))}
        timed = ("failures", "suspensions") if self.lists else ("time", "end", "start", "entry")
        headings = {role: self.heading(role) for role in timed if role in self.roles}
        for heading in headings.values():
            if re.search(r"\d", heading.remark) or (heading.kind is None and re.search(r"\d{3}", heading.phrase)):
                self.warnings.append(
                    f"the heading {quoted(heading.text)} may hold a multiple; the times are as written"
                )
        stated = next((h for h in headings.values() if h.unit or h.multiple > 1), next(iter(headings.values())))
        unit = stated.unit or (stated.remark if re.fullmatch(r"[^\W\d_]{1,20}", stated.remark) else None)
        scales = {}
        for role, heading in headings.items():
            own = heading if heading.unit or heading.multiple > 1 else stated
            scales[role] = own.multiple * float(Clock(unit).length_of(own.unit) if unit and own.unit else 1)
            if scales[role] != 1:
                self.notes.append(f"the values under {quoted(heading.text)} are multiplied by {scales[role]:g}")
        return unit, scales

    def rows(self) -> Iterator[Row]:
        for row in self.table.body:
            self.line = row.line
            if len(row.cells) > len(self.table.headings):
                raise InputError("this row has more cells than the header", "Quote a decimal comma, or use semicolons.")
            yield row

    def text(self, row: Row, role: str) -> str:
        return row.cell(self.roles[role]) if role in self.roles else ""

    def time(self, text: str, role: str) -> float:
        if not 0 <= (value := self.number(text) * self.scales[role]) <= _LONGEST_TIME:
            raise InputError(
                f"the time {quoted(text)} is negative or beyond 1e100", "Times count from when a unit was new."
            )
        return value if self.scales[role] == 1 else float(f"{value:.15g}")

    def count(self, row: Row, role: str, blank: int | None = None) -> int:
        text = self.text(row, role)
        if blank is not None and not text:
            return blank
        if not (value := self.number(text)).is_integer() or not 0 <= value <= _MOST_UNITS:
            raise InputError(f"the count {quoted(text)} is not a whole number from 0 to 1e12", "Mend the cell.")
        return int(value)

    def span(self, row: Row) -> tuple[float, float]:
        """The times between which a row's units failed, as far as its times alone say."""
        if not {"start", "end"} <= self.roles.keys():
            role = next(role for role in ("time", "end", "start") if role in self.roles)
            text = self.text(row, role)
            if text.endswith("+") or text[:1] in (">", "≥"):
                return self.time(text.strip("+>≥= "), role), math.inf
            if text[:1] in ("<", "≤"):
                return 0.0, self.time(text.lstrip("<≤= "), role)
            start, end = (self.time(part, role) for part in split_range(text) or (text, text))
        else:
            first, last = self.text(row, "start"), self.text(row, "end")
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
        if entry is None:
            entry = self.time(self.text(row, "entry"), "entry") if "entry" in self.roles else 0.0
        if units and entry > (start if end == math.inf else end):
            raise InputError("the unit entered observation after its last time", "Both are ages, counted from new.")
        return Record(max(start, entry) if units else start, end, units, entry)
