"""Decide which column plays which role: from whole headings, checked against the values.

Where two readings are plausible, the table is refused with the options that choose each.
"""

import re
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from ..base.errors import InputError, listed, quoted, suggestion
from ..formats.tables.dates import is_date
from .header import FORMS, OPEN_ENDS, Columns, is_amount, split_range
from .headings import ROLES, read_heading
from .statuses import are_statuses, is_status_word, speaks_of_survival, spelling

_PLAIN_KINDS = {"inspection": "end", "interval": "start"}
_CALENDAR_YEARS = (1900, 2100)
_ENOUGH_TO_TELL = 4  # rows; with fewer, numbers can run 1, 2, 3 by chance


class Reading(NamedTuple):
    roles: dict[str, int]
    given: Collection[str]  # the roles that the user chose
    warnings: list[str]


def choose_columns(table: Columns, given: Mapping[str, str | None], failed: Collection[str], dated: bool) -> Reading:
    """`given` maps roles to headings, or to nothing for a role that no column has. `dated` asks for dates."""
    chooser = _Chooser(table, given)
    chooser.choose(failed, dated)
    return Reading(
        {role: chooser.roles[role] for role in ROLES if role in chooser.roles}, given.keys(), chooser.warnings
    )


class _Chooser:
    def __init__(self, table: Columns, given: Mapping[str, str | None]) -> None:
        self.table, self.headings, self.given = table, table.headings, given
        self.roles = {role: self.column_named(name) for role, name in given.items() if name}
        if len(set(self.roles.values())) < len(self.roles):
            raise InputError("one column is given two roles", "Give each --column its own heading.")
        self.values = [{cell for cell in table.cells(column) if cell} for column in range(len(self.headings))]
        self.kinds = [*map(self.kind_of, range(len(self.headings)))]
        self.warnings: list[str] = []

    def column_named(self, name: str) -> int:
        texts = [heading.text for heading in self.headings]
        for fold in (
            str.strip,
            str.casefold,
            lambda text: read_heading(text).phrase.replace("U", str(read_heading(text).unit)),
        ):
            if len(found := [i for i, text in enumerate(texts) if fold(text) == fold(name)]) == 1:
                return found[0]
            if found:
                raise InputError(f"several columns are headed {quoted(name)}", "Rename one.", line=self.table.line)
        raise InputError(f"no column is headed {quoted(name)}", f"{suggestion(name, texts)}It has {listed(texts, 30)}.")

    def mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        """One spoilt cell must not hide a column; it is refused later, with its line."""
        some = [cell for cell in self.table.cells(column) if cell not in OPEN_ENDS][:1000]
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
        return "--column " + shlex.quote(f"{role}={'' if column is None else self.headings[column].text}")

    def doubt(self, message: str, *readings: str) -> InputError:
        return InputError(message, f"Choose with {', or with '.join(readings)}.", line=self.table.line)

    def name(self, column: int) -> str:
        return quoted(self.headings[column].text)

    def take(self, role: str, candidates: Sequence[int]) -> None:
        if role in self.given or role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            names = listed([self.headings[column].text for column in candidates])
            raise self.doubt(
                f"{names} could each be the {role} column", *(self.option(role, i) for i in candidates[:8])
            )
        self.roles[role] = candidates[0]

    def choose(self, failed: Collection[str], dated: bool) -> None:
        self.choose_status(failed)
        for role in ("failures", "suspensions", "survivors", "at_risk", "count", "entry"):
            # Beside a status, each row is so many units; further counts are totals or history.
            if role in ("count", "entry") or "status" not in self.roles:
                self.take(role, self.free(role))
        if not self.choose_dates(dated):
            self.choose_times()
        self.check_count()
        self.check_what_is_left()

    def choose_status(self, failed: Collection[str]) -> None:
        if "failures" in self.roles:
            return
        candidates = self.free("status")
        if failed:
            wanted = {*map(spelling, failed)}
            holding = [
                [i for i in self.free(*kinds) if wanted <= {*map(spelling, self.values[i])}]
                for kinds in (["status"], ["mode"], [None, "failures"])
            ]
            candidates = next(filter(None, holding), candidates)
        elif not candidates:
            candidates = [i for i in self.free("mode") if speaks_of_survival(self.values[i])]
        self.take("status", candidates)
        if failed and "status" not in self.roles:
            raise InputError(f"no column holds {listed(failed)}", "Name the status with --column status=HEADING.")
        if "status" in self.roles and not self.free("count") and not self.free("suspensions"):
            self.take("count", self.free("failures") if self.free("start", "end") else [])

    def choose_dates(self, wanted: bool) -> bool:
        if self.roles.keys() & {"time", "start", "end"}:
            return False
        chosen = bool(self.roles.keys() & {"installed", "removed"})
        installed, removed, times = self.free("installed"), self.free("removed"), self.free("time", "end")
        if not chosen and (not (installed and removed) or (times and not wanted and "status" in self.roles)):
            dates = self.free("installed", "removed", "date")
            if len(dates) > 1 and not times and not self.free("start"):
                message = f"cannot tell what the dates under {listed([self.headings[i].text for i in dates])} are"
                raise self.doubt(
                    message,
                    f"{self.option('installed', dates[0])} {self.option('removed', dates[1])}",
                    "others like them",
                )
            return False
        if times and not (chosen or wanted):
            message = f"the lives could be under {self.name(times[0])}, or between the dates"
            raise self.doubt(message, self.option("time", times[0]), self.option("installed", installed[0]))
        self.take("installed", installed or self.free("date"))
        self.take("removed", self.free("removed") or self.free("date"))
        if not {"installed", "removed"} <= self.roles.keys():
            raise InputError("dates need two columns", "Give --column installed=HEADING and --column removed=HEADING.")
        return True

    def choose_times(self) -> None:
        roles = self.roles
        if "entry" in roles and self.kinds[roles["entry"]] == "entry" and self.mostly(roles["entry"], is_date):
            del roles["entry"]  # such as the date on which the record was entered
        if "time" not in roles:
            self.take("start", self.free("start"))
            self.take("end", self.free("end"))
        ranges = "start" in roles and self.mostly(roles["start"], lambda cell: bool(split_range(cell)))
        if not ranges and not {"start", "end"} <= roles.keys() and "end" not in self.given:
            self.take("time", self.time_candidates())
        counted = bool(roles.keys() & {"count", "failures", "survivors", "at_risk"})
        if "time" in roles and roles.keys() & {"start", "end"} and not {"start", "end"} <= roles.keys():
            self.settle_second_time(counted)
        if "end" in roles and "start" not in roles and "end" not in self.given and ("status" in roles or not counted):
            roles["time"] = roles.pop("end")
        if {"start", "end", "status"} <= roles.keys() and not counted and not self.given.keys() & {"start", "end"}:
            self.check_intervals()
        if not (ranges or roles.keys() & {"time", "end"}):
            self.choose_lists()

    def time_candidates(self) -> list[int]:
        numeric = [i for i in self.free(None, "time") if self.mostly(i, is_amount)]
        likely = [
            i
            for i in numeric
            if self.kinds[i] == "time" or (self.headings[i].hints_at_time and not self.headings[i].hints_at_entry)
        ]
        if likely or "end" in self.roles:
            for column in likely if len(likely) == 1 and "time" not in self.given else ():
                years = all(
                    cell.isdigit() and _CALENDAR_YEARS[0] <= int(cell[:9]) <= _CALENDAR_YEARS[1]
                    for cell in self.values[column]
                )
                if years and self.headings[column].unit == "years":
                    raise self.doubt(
                        f"{self.name(column)} looks like calendar years, not ages",
                        self.option("time", column),
                        "another column",
                    )
            return likely
        others = [i for i in numeric if not self.headings[i].is_unrelated]
        if others and "failures" in self.roles and "time" not in self.given:
            message = f"the times could be under {self.name(others[0])}, or under {self.name(self.roles['failures'])}"
            raise self.doubt(message, self.option("time", others[0]), self.option("time"))
        return self.free("time") or others

    def settle_second_time(self, counted: bool) -> None:
        """A time beside a lone start or end."""
        roles, lone = self.roles, "start" if "start" in self.roles else "end"
        time, other = roles["time"], roles[lone]
        if lone not in self.given and not (counted and "status" not in roles):
            pair = (other, time) if lone == "start" else (time, other)
            readings = [f"{self.option('start', pair[0])} {self.option('end', pair[1])}", self.option("time", time)]
            readings.append(f"{self.option('entry', pair[0])} {self.option('time', pair[1])}")
            raise self.doubt(f"cannot tell what {self.name(other)} is beside {self.name(time)}", *readings)
        roles["end" if lone == "start" else "start"] = roles.pop("time")

    def check_intervals(self) -> None:
        """With a status for each unit, start and end may be when it was watched, not when it failed."""
        start, end = self.roles["start"], self.roles["end"]
        closed = all(
            is_amount(row.cell(start)) and is_amount(row.cell(end)) and row.cell(start) != row.cell(end)
            for row in self.table.body
        )
        if closed and re.search("start|begin|from", self.headings[start].phrase):
            raise self.doubt(
                f"units may have failed between {self.name(start)} and {self.name(end)}, "
                "or been watched from the one and failed at the other",
                f"{self.option('start', start)} {self.option('end', end)}",
                f"{self.option('entry', start)} {self.option('time', end)}",
            )

    def choose_lists(self) -> None:
        """Without a column of times, failures and suspensions are lists of times."""
        extra = [role for role in self.roles if role not in ("failures", "suspensions")]
        if "failures" in self.roles and extra:
            message = f"no column holds the times, and {self.name(self.roles[extra[0]])} cannot go with lists of times"
            raise self.doubt(message, "--column time=HEADING", self.option(extra[0]))
        if "failures" not in self.roles:
            hint = f"Name the column with --column time=HEADING. {FORMS}"
            raise InputError("cannot tell which column holds the times", hint, line=self.table.line)

    def check_count(self) -> None:
        roles = self.roles
        if (
            "time" in roles
            and "count" not in roles
            and "time" not in self.given
            and (lists := self.free("suspensions"))
        ):
            raise self.doubt(
                f"cannot tell what {self.name(lists[0])} is beside a status",
                self.option("time", roles["time"]),
                self.option("status"),
            )
        if "time" in roles and "suspensions" in roles and not roles.keys() & {"failures", "survivors", "count"}:
            time, others = roles["time"], roles["suspensions"]
            if re.search("fail|ttf", self.headings[time].phrase) and self.headings[others].hints_at_time:
                roles["failures"] = roles.pop("time")
                return
            as_lists = f"{self.option('failures', time)} {self.option('time')}"
            raise self.doubt(
                f"{self.name(others)} is no status, and has no counts of failures beside it",
                f"{self.option('status', others)} --failed VALUE",
                as_lists,
            )
        if "count" not in roles or "count" in self.given:
            return
        column = roles["count"]
        if "failures" in roles:
            del roles["count"]  # a total beside the failures; it is named as unused
        elif self.headings[column].phrase in ("n", "number", "units") and self.looks_like_numbering(column):
            raise self.doubt(
                f"{self.name(column)} may count units, or number them",
                self.option("count", column),
                self.option("count"),
            )

    def looks_like_numbering(self, column: int) -> bool:
        cells, rows = self.values[column], len(self.table.body)
        if len(cells) < rows or not all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in cells):
            return False
        in_a_run = max(map(int, cells)) - min(map(int, cells)) == rows - 1
        return (in_a_run and rows > 1) or (
            rows >= _ENOUGH_TO_TELL
            and "end" not in self.roles
            and "start" not in self.roles
            and self.headings[column].phrase == "number"
        )

    def check_what_is_left(self) -> None:
        """A column that is left out must not be one that would change the fit."""
        roles = self.roles.keys() | self.given.keys()
        for column, heading in enumerate(self.headings):
            values = self.values[column]
            if column in self.roles.values() or not values:
                continue
            if not roles & {"status", "failures", "survivors", "removed"}:
                gaps = not all(self.table.cells(column)) or "0" in values or "none" in {*map(spelling, values)}
                if (
                    (
                        are_statuses(values)
                        and (len(values) > 1 or not all(self.table.cells(column)))
                        and self.kinds[column] != "label"
                    )
                    or speaks_of_survival(values)
                    or (gaps and self.kinds[column] in ("mode", "removed"))
                ):
                    raise self.doubt(
                        f"the column {self.name(column)} looks like a status",
                        f"{self.option('status', column)} --failed VALUE",
                        self.option("status"),
                    )
            if self.kinds[column] is None and self.mostly(column, is_amount):
                for role, hinted in (
                    ("entry", heading.hints_at_entry),
                    ("count", heading.hints_at_count and "failures" not in roles),
                ):
                    if hinted and role not in roles:
                        raise self.doubt(
                            f"{self.name(column)} may be the {role} column",
                            self.option(role, column),
                            self.option(role),
                        )
            if self.kinds[column] != "label" and not self.given:
                self.warnings.append(f"the column {self.name(column)} is not used")
