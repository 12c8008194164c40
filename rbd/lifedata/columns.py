"""Decide which column plays which role in a table of lives: from whole headings, checked against the values.

Where two readings are plausible, the table is refused with the options that choose each.

A column is known by its index. Its kind is what its heading and values suggest, and its role is the job that it is
given, as in --column ROLE=HEADING. `given` holds the roles that the user chose or ruled out. A suspension is a unit
that still worked when it was last seen, and a unit's entry is its age when observation began.
"""

import re
from itertools import accumulate

from ..base.errors import InputError, listed
from ..formats.tables.dates import is_date
from .amounts import is_amount, is_duration, split_range
from .chooser import Chooser
from .source import FORMS
from .statuses import are_failed_and_suspended, speaks_of_survival, spelling

CALENDAR_YEARS = (1900, 2100)
_ENOUGH_TO_TELL = 4  # rows; with fewer, numbers can run 1, 2, 3 by chance


class LifeChooser(Chooser):
    """A chooser with the rules for a table of lives, in which each unit fails at most once."""

    def choose_lives(self, *, dated: bool) -> None:
        """Give the columns their roles. `dated` says that --until is given."""
        self.choose_status()
        for role in ("failures", "suspensions", "survivors", "at_risk", "count", "entry"):
            # With a status column, a row is `count` units that fared alike, so the other counts get no role here.
            if role in ("count", "entry") or "status" not in self.roles:
                self.take(role, self.free(role))
        if not self.choose_dates(wanted=dated):
            self.choose_times()
        self.check_count()

    def choose_status(self) -> None:
        """Find the status column: by the values of --failed, by its heading, or else by its own values."""
        failed = self.failed
        if "failures" in self.roles:
            return
        candidates = self.free("status")
        if failed:
            wanted = {*map(spelling, failed)}
            # The columns that hold every value of --failed are sought among the likeliest kinds first.
            holding = [
                [i for i in self.free(*kinds) if wanted <= {*map(spelling, self.values[i])}]
                for kinds in (["status"], ["mode"], [None, "failures"])
            ]
            candidates = next(filter(None, holding), candidates)
        elif not candidates:
            candidates = [i for i in self.free("mode") if speaks_of_survival(self.values[i])]
        if not candidates and not self.free("failures", "survivors"):
            candidates = [i for i in self.free(None, "label", "mode") if self.reads_as_status(i)]
        self.take("status", candidates)
        if failed and "status" not in self.roles:
            raise InputError(f"no column holds {listed(failed)}", "Name the status with --column status=HEADING.")
        # In a table of intervals with a status, a column headed Failures gives the number of units in each row.
        if "status" in self.roles and not self.free("count") and not self.free("suspensions"):
            self.take("count", self.free("failures") if self.free("start", "end") else [])

    def reads_as_status(self, column: int) -> bool:
        """Tell whether a column's values show it to be a status, whatever its heading."""
        heading = self.headings[column]
        is_scale = heading.says(r"temp\w*|scale|units?")  # F and C are also Fahrenheit and Celsius
        return are_failed_and_suspended(self.values[column]) and not heading.is_covariate and not is_scale

    def choose_dates(self, *, wanted: bool) -> bool:
        """Choose the two columns of dates and return True, if the lives lie between dates.

        `wanted` says that the user asked for dates, by giving --until.
        """
        if self.roles.keys() & {"time", "start", "end"}:
            return False
        chosen = bool(self.roles.keys() & {"installed", "removed"})
        installed = self.free("installed")
        removed = self.free("removed")
        times = self.free("time", "end")
        times_suffice = bool(times) and not wanted and "status" in self.roles
        if not chosen and (not (installed and removed) or times_suffice):
            dates = self.free("installed", "removed", "date")
            if len(dates) > 1 and not times and not self.free("start"):
                message = f"cannot tell what the dates under {listed([self.headings[i].text for i in dates])} are"
                raise self.doubt(
                    message,
                    f"{self.option('installed', dates[0])} {self.option('removed', dates[1])} for lives",
                    f"{self.option('outage', dates[0])} {self.option('restored', dates[1])} for outages",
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
        """Choose the columns of ages: one time, a start and an end, or lists of times."""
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
            self.settle_second_time(counted=counted)
        # A lone end is each row's time, unless the user chose it, or it closes intervals of counts that have no status.
        if "end" in roles and "start" not in roles and "end" not in self.given and ("status" in roles or not counted):
            roles["time"] = roles.pop("end")
        if {"start", "end", "status"} <= roles.keys() and not counted and not self.given.keys() & {"start", "end"}:
            self.check_intervals()
        if not (ranges or roles.keys() & {"time", "end"}):
            self.choose_lists()

    def time_candidates(self) -> list[int]:
        """Return the columns that could hold the times, by their headings if possible, and else by their numbers."""
        numeric = [i for i in self.free(None, "time") if self.mostly(i, is_amount) or self.mostly(i, is_duration)]
        likely = [
            i
            for i in numeric
            if self.kinds[i] == "time" or (self.headings[i].hints_at_time and not self.headings[i].hints_at_entry)
        ]
        if likely or "end" in self.roles:
            if len(likely) == 1 and "time" not in self.given:
                self.refuse_calendar_years(likely[0])
            return likely
        others = [i for i in numeric if not self.headings[i].is_unrelated]
        if others and "failures" in self.roles and "time" not in self.given:
            message = f"the times could be under {self.name(others[0])}, or under {self.name(self.roles['failures'])}"
            raise self.doubt(message, self.option("time", others[0]), self.option("time"))
        if len(others) == 1 and not self.free("time") and self.is_open("time"):
            self.warn_of_numbering(others[0])
        return self.free("time") or others

    def warn_of_numbering(self, column: int) -> None:
        """Warn if the only column that could hold the times has an unknown heading, and counts 1, 2, 3 and so on."""
        values = set(self.values[column])
        if len(values) > 1 and values == {str(number + 1) for number in range(len(values))}:
            self.warnings.append(
                f"{self.name(column)} is read as the times, but may number the units; "
                f"say which with {self.option('time', column)} or {self.option('id', column)}"
            )

    def refuse_calendar_years(self, column: int) -> None:
        """Refuse a column such as Year, with values such as 2019, as the column of times."""
        first, last = CALENDAR_YEARS
        are_years = all(cell.isdigit() and first <= int(cell[:9]) <= last for cell in self.values[column])
        if are_years and self.headings[column].unit == "years":
            message = f"{self.name(column)} looks like calendar years, not ages"
            raise self.doubt(message, self.option("time", column), "another column")

    def settle_second_time(self, *, counted: bool) -> None:
        """Make a time beside a lone start or end the interval's other end, or ask if it may be something else.

        `counted` says that the table has counts of units.
        """
        roles = self.roles
        lone = "start" if "start" in roles else "end"
        time = roles["time"]
        other = roles[lone]
        if lone not in self.given and not (counted and "status" not in roles):
            pair = (other, time) if lone == "start" else (time, other)
            readings = [f"{self.option('start', pair[0])} {self.option('end', pair[1])}", self.option("time", time)]
            readings.append(f"{self.option('entry', pair[0])} {self.option('time', pair[1])}")
            raise self.doubt(f"cannot tell what {self.name(other)} is beside {self.name(time)}", *readings)
        roles["end" if lone == "start" else "start"] = roles.pop("time")

    def check_intervals(self) -> None:
        """Ask whether a start and an end beside a status are when a unit was watched, or bound its failure."""
        start = self.roles["start"]
        end = self.roles["end"]
        closed = all(
            is_amount(row.cell(start)) and is_amount(row.cell(end)) and row.cell(start) != row.cell(end)
            for row in self.table.rows
        )
        if closed and re.search("start|begin|from", self.headings[start].phrase):
            raise self.doubt(
                f"units may have failed between {self.name(start)} and {self.name(end)}, "
                "or been watched from the one and failed at the other",
                f"{self.option('start', start)} {self.option('end', end)}",
                f"{self.option('entry', start)} {self.option('time', end)}",
            )

    def choose_lists(self) -> None:
        """Check that a table without a column of times can be read as lists of failure times and suspension times."""
        extra = [role for role in self.roles if role not in ("failures", "suspensions")]
        if "failures" in self.roles and extra:
            message = f"no column holds the times, and {self.name(self.roles[extra[0]])} cannot go with lists of times"
            raise self.doubt(message, "--column time=HEADING", self.option(extra[0]))
        if "failures" not in self.roles:
            hint = f"Name the column with --column time=HEADING. {FORMS}"
            raise InputError("cannot tell which column holds the times", hint, line=self.table.line)

    def check_count(self) -> None:
        """Settle or refuse a column of suspensions or of counts that does not fit the other roles."""
        roles = self.roles
        suspensions = self.free("suspensions")
        if suspensions and "time" in roles and "count" not in roles and "time" not in self.given:
            raise self.doubt(
                f"cannot tell what {self.name(suspensions[0])} is beside a status",
                self.option("time", roles["time"]),
                self.option("status"),
            )
        if "time" in roles and "suspensions" in roles and not roles.keys() & {"failures", "survivors", "count"}:
            time = roles["time"]
            others = roles["suspensions"]
            # Headings such as "Failure time" and "Suspension time" mark two separate lists of times.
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
            self.check_total(column)
            del roles["count"]  # a total beside the failures; it is named as unused
        elif self.headings[column].phrase in ("n", "number", "units") and self.looks_like_numbering(column):
            raise self.doubt(
                f"{self.name(column)} may count units, or number them",
                self.option("count", column),
                self.option("count"),
            )

    def check_total(self, column: int) -> None:
        """Refuse a number of units beside the failures, unless it repeats them, adds them up, or numbers the rows."""
        units = self.numbers(column)
        failures = self.numbers(self.roles["failures"])
        is_total = set(units) == {sum(failures)} or units == [*accumulate(failures)] or units == failures
        if units and failures and not is_total and not self.table.profile(column).is_row_numbers:
            readings = [self.option("inspected", column), self.option("at_risk", column), self.option("count")]
            if "time" in self.roles:
                readings.append(f"{self.option('exposure', self.roles['time'])} {self.option('count', column)}")
            raise self.doubt(f"cannot tell which units {self.name(column)} counts, beside the failures", *readings)

    def looks_like_numbering(self, column: int) -> bool:
        """Tell whether a column's whole numbers, which all differ, may be the units' serial numbers."""
        cells = self.values[column]
        rows = len(self.table.rows)
        if len(cells) < rows or not all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in cells):
            return False
        in_a_run = max(map(int, cells)) - min(map(int, cells)) == rows - 1
        if in_a_run and rows > 1:
            return True
        has_intervals = "start" in self.roles or "end" in self.roles
        return rows >= _ENOUGH_TO_TELL and not has_intervals and self.headings[column].phrase == "number"
