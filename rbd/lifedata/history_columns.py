"""Tell whether a table holds the histories of repaired units, and whether its times are ages or times between failures.

The sign of a history is an id that repeats. The times 100, 250, 400 of one pump could then be its ages, or the gaps
between its failures. Headings decide where they can. Otherwise ages show themselves by rising within every unit more
regularly than chance allows. Here `units` is a list that holds, for each unit, the indices of its rows.

A column is known by its index. Its kind is what its heading and values suggest, and its role is the job that it is
given, as in --column ROLE=HEADING. `chooser.doubt` makes the error that lists the possible readings. A unit's record is
the span for which it was watched, and its end is a row that is no failure.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, permutations

from ..base.errors import InputError
from ..formats.tables.dates import is_date
from .amounts import is_amount, is_duration
from .chooser import Chooser
from .columns import LifeChooser
from .statuses import FAILED, SUSPENDED, Statuses, are_statuses, meaning_of
from .unit_ids import chance_of_ages, names_one_unit, repeating_ids, rows_by_value

_BETWEEN = r"between|tbf|tbfs|inter ?arrival|inter ?failure|gaps?|since (?:the )?(?:last|previous)"
_CUMULATIVE = r"cumulative|cum|cumul|since new|tsn"
_AGE = rf"{_CUMULATIVE}|age|odometer|accumulated|meter|total"
FAILURE_COUNTS = r"failures|faults|breakdowns|outages|trips|incidents|removals|replacements|repairs|events|fails"
_MOST_READINGS = 8  # a longer list of options would not be read
# An order of rows is no evidence of ages if unrelated times would fall into it with more than this chance.
_BY_CHANCE = 0.1
# A status code such as "end" is evidence in itself, so its rows may be in a likelier order.
_END_BY_CHANCE = 0.25


def choose_histories(chooser: LifeChooser) -> bool:
    """Give the columns their roles and return True, if the table holds histories."""
    roles = chooser.roles
    is_chosen = bool(roles.keys() & {"age", "time_between", "date"})
    if not is_chosen and (roles.keys() & {"start", "end", "removed"} or chooser.free("survivors", "at_risk")):
        return False
    before = dict(roles)
    ids = repeating_ids(chooser)
    chooser.take("id", [i for i in ids if names_one_unit(chooser, i)] or ids)
    repeats = "id" in roles and chooser.table.profile(roles["id"]).has_repeats
    if is_chosen or _choose_dates(chooser) or (_choose_ages(chooser) if repeats else _choose_one_unit(chooser)):
        if "id" not in roles:
            chooser.take("id", [i for i in chooser.unused() if names_one_unit(chooser, i) and "date" not in roles])
        if "date" in roles:
            chooser.take("installed", chooser.free("installed"))
        elif "age" in roles:
            chooser.take("entry", [i for i in chooser.free("entry", "start") if chooser.mostly(i, is_amount)])
        _choose_events(chooser)
        return True
    roles.clear()
    roles.update(before)
    return False


def _time_columns(chooser: Chooser) -> list[int]:
    """Return the column that has the role of time, or else the unused ones that could hold ages or gaps."""
    if "time" in chooser.roles:
        return [chooser.roles["time"]]
    return [
        i
        for i in chooser.unused()
        if (chooser.mostly(i, is_amount) or chooser.mostly(i, is_duration))
        and chooser.kinds[i] not in ("start", "entry")
        and (
            chooser.kinds[i] in ("time", "end")
            or chooser.headings[i].hints_at_time
            or chooser.headings[i].says(_BETWEEN)
        )
    ]


def _choose_dates(chooser: Chooser) -> bool:
    """Recognise a log that has one date for each failure, and perhaps the date on which the unit was installed."""
    if _time_columns(chooser) or not chooser.is_open("date"):
        return False
    dates = [i for i in chooser.unused() if chooser.mostly(i, is_date)]
    installed = [chooser.roles["installed"]] if "installed" in chooser.roles else chooser.free("installed")
    events = [i for i in dates if i not in installed]
    if len(events) != 1 or len(installed) > 1:
        return False
    if installed:
        if "id" not in chooser.roles:
            return False
        # Parts that were fitted one after another in one place have separate lives.
        cells = chooser.table.cells(installed[0])
        units = rows_by_value(chooser, chooser.roles["id"])
        if any(len({cells[row] for row in rows} - {""}) > 1 for rows in units):
            return False
        if not names_one_unit(chooser, chooser.roles["id"]) and "id" not in chooser.given:
            raise chooser.doubt(
                f"{chooser.name(chooser.roles['id'])} may name repaired units, or kinds of unit",
                chooser.option("id", chooser.roles["id"]),
                chooser.option("id"),
            )
    elif any(
        chooser.mostly(i, is_amount) for i in chooser.free(None, "failures") if not chooser.headings[i].is_unrelated
    ):
        return False  # those numbers may be the lives, or the lengths of outages
    elif "id" not in chooser.roles and not chooser.headings[events[0]].says(
        r"fail\w*|breakdown|fault|incident|repair\w*"
    ):
        raise chooser.doubt(
            f"the dates under {chooser.name(events[0])} may be the failures of one repaired unit",
            chooser.option("date", events[0]),
            "--column time=HEADING",
        )
    chooser.roles["date"] = events[0]
    return True


def _choose_one_unit(chooser: Chooser) -> bool:
    """Ask whether rising times under a heading such as Cumulative are the ages of one unit. Otherwise return False."""
    times = [i for i in _time_columns(chooser) if chooser.headings[i].says(_CUMULATIVE)]
    if len(times) != 1 or not chooser.is_open("time", "age") or chooser.free("failures", "count"):
        return False
    ages = chooser.numbers(times[0])
    if len(ages) < 2 or ages != sorted(ages):
        return False
    raise chooser.doubt(
        f"{chooser.name(times[0])} may be the age of one repaired unit at each failure, or the lives of separate units",
        chooser.option("age", times[0]),
        chooser.option("time", times[0]),
    )


def _choose_events(chooser: LifeChooser) -> None:
    """Find the column that tells a failure from the end of a unit's record."""
    roles = chooser.roles
    if "status" not in roles and "failures" not in roles:
        chooser.choose_status()
    if "status" not in roles:
        chooser.take("failures", chooser.free("failures"))
    if "failures" not in roles:
        chooser.take("count", [i for i in chooser.free("count") if not chooser.headings[i].says("n|number")])


def _ends(chooser: LifeChooser, units: Sequence[Sequence[int]], times: Sequence[float], time: int) -> list[bool]:
    """Return for each row whether it is no failure, and so may end a unit's record.

    If a column has a code that marks just the last row of each unit, that column becomes the status, and its other
    code means a failure. `time` is the column from which `times` came.
    """
    roles = chooser.roles
    if not chooser.failed and "failures" not in roles:
        unknown = [i for i in chooser.free(None, "label", "mode", "count") if not chooser.headings[i].is_covariate]
        if "status" in roles:
            candidates = [roles["status"]]
        elif chooser.is_open("status"):
            candidates = unknown
        else:
            candidates = []
        for column in candidates:
            code = _end_code(chooser, column, units, times)
            if code is not None:
                roles["status"] = column
                chooser.failed = sorted({*chooser.table.cells(column)} - {code})
                break
    if "status" in roles:
        cells = chooser.table.cells(roles["status"])
        statuses = Statuses(chooser.headings[roles["status"]], set(cells), chooser.failed)
        ends = []
        for cell, row in zip(cells, chooser.table.rows):
            try:
                ends.append(statuses.read(cell, 1) == SUSPENDED)
            except InputError as error:
                error.line = row.line
                raise
        return ends
    if "failures" in roles:
        return [cell == "0" for cell in chooser.table.cells(roles["failures"])]
    return [cell.endswith("+") for cell in chooser.table.cells(time)]


def _end_code(chooser: Chooser, column: int, units: Sequence[Sequence[int]], times: Sequence[float]) -> str | None:
    """Return the code that ends each unit's record, or None if the column has no such code.

    The column must hold just two codes, and every unit must have this one exactly once, at its greatest age.
    """
    cells = chooser.table.cells(column)
    codes = set(cells)
    if len(codes) != 2 or not times or math.prod(1 / len(rows) for rows in units) > _END_BY_CHANCE:
        return None
    found = [
        code
        for code in codes
        if all(
            [times[row] for row in rows if cells[row] == code] == [max(times[row] for row in rows)] for rows in units
        )
    ]
    # Units that are checked until they fail end with a failure, so the code must itself speak of an end.
    if len(found) != 1 or meaning_of(found[0]) == FAILED or any(meaning_of(c) == SUSPENDED for c in codes - {*found}):
        return None
    is_end = found[0] in ("0", "-1") or meaning_of(found[0]) or re.match(r"(?i)e$|end|cens|last|final", found[0])
    return found[0] if is_end and chooser.headings[column].kind != "censored" else None


def _choose_ages(chooser: LifeChooser) -> bool:
    """Choose the column of ages or of times between failures, where ids repeat. Return False if the rows are lives."""
    roles = chooser.roles
    unknown = [i for i in chooser.free(None) if chooser.mostly(i, is_amount) and not chooser.headings[i].is_unrelated]
    unknown = [i for i in unknown if not are_statuses(chooser.values[i])]
    unit = roles["id"]
    units = rows_by_value(chooser, unit)
    named = _time_columns(chooser)
    # What is the same in all of a unit's rows, as a patient's age is, cannot time its failures.
    columns = _varying(chooser, named, units) or named or unknown
    if not columns:
        return False
    ages = [i for i in columns if chooser.headings[i].says(_AGE) and not chooser.headings[i].says(_BETWEEN)]
    if len(columns) > 1 and len(ages) != 1:
        raise chooser.doubt(
            f"ids repeat under {chooser.name(unit)}, and several columns could hold the times",
            *_stretch_readings(chooser, columns[:_MOST_READINGS], units),
            *(
                chooser.option("time_between" if chooser.headings[i].says(_BETWEEN) else "age", i)
                for i in columns[:_MOST_READINGS]
            ),
            "time_between= in place of age= if each row gives the time since the unit's row before",
            *exposure_readings(chooser),
            chooser.option("id"),
        )
    time = (ages or columns)[0]
    roles.pop("time", None)
    roles["age"] = time
    _choose_events(chooser)
    times = chooser.numbers(time)
    if "time" not in chooser.given and not _varying(chooser, [time], units):
        others = _varying(chooser, [i for i in unknown if i not in roles.values()], units)
        if others:
            raise chooser.doubt(
                f"ids repeat under {chooser.name(unit)}, and {chooser.name(time)} is the same in all of a unit's rows",
                *_stretch_readings(chooser, others[:_MOST_READINGS], units),
                *(chooser.option("age", i) for i in others[:_MOST_READINGS]),
                *exposure_readings(chooser),
                chooser.option("id"),
            )
    return _settle_ages(chooser, units, times, is_headed_as_age=bool(ages))


def _settle_ages(
    chooser: LifeChooser, units: Sequence[Sequence[int]], times: Sequence[float], *, is_headed_as_age: bool
) -> bool:
    """Keep the chosen column as ages, or make it the times between failures. Return False if it holds lives."""
    roles = chooser.roles
    unit = roles["id"]
    time = roles["age"]
    ends = _ends(chooser, units, times, time)
    is_one_unit = names_one_unit(chooser, unit) or "id" in chooser.given
    if chooser.headings[time].says(_BETWEEN):
        roles["time_between"] = roles.pop("age")
        return True

    other_reading = f"{chooser.option('time_between', time)} for the time since its row before"
    if "failures" in roles and not chooser.values[roles["failures"]] <= {"0", "1"}:
        other_reading = f"{chooser.option('exposure', time)} for the total time of each row"
    elif times:
        ends_once = all(sum(ends[row] for row in rows) <= 1 for rows in units)
        chance = chance_of_ages(units, times, ends)
        if chance is None:
            are_ages = False
        elif chooser.free("start"):
            are_ages = _follow_on(chooser, units, times)
        else:
            by_heading = is_one_unit and bool(chooser.free("entry") or (ends_once and is_headed_as_age))
            by_values = chance <= _BY_CHANCE and ends_once and (is_one_unit or any(ends))
            are_ages = by_heading or by_values
        if are_ages:
            return True
        if (
            chance is None
            and ends_once
            and is_one_unit
            and not is_headed_as_age
            and all(ends[rows[-1]] for rows in units)
        ):
            roles["time_between"] = roles.pop("age")  # each record closes with a time too short to be an age
            return True
        if not is_one_unit and (chance is None or not ends_once):
            return False  # kinds of unit, each with its own lives
    raise chooser.doubt(
        f"ids repeat under {chooser.name(unit)}, and {chooser.name(time)} can be read in several ways",
        f"{chooser.option('age', time)} for a repaired unit's age at each row",
        other_reading,
        *exposure_readings(chooser, but=time),
        f"{chooser.option('id')} if each row is a unit of its own",
    )


def _varying(chooser: Chooser, columns: Sequence[int], units: Sequence[Sequence[int]]) -> list[int]:
    """Return the columns in which the rows of some unit differ."""
    table = chooser.table
    return [i for i in columns if any(len({table.rows[row].cell(i) for row in rows}) > 1 for rows in units)]


def _stretch_readings(chooser: Chooser, columns: Sequence[int], units: Sequence[Sequence[int]]) -> list[str]:
    """Return the options for two columns in which each row of a unit starts where the one before it stopped."""
    numbers = {column: chooser.numbers(column) for column in columns}
    return [
        f"{chooser.option('entry', start)} {chooser.option('age', end)} for rows that run from the one to the other"
        for start, end in permutations(filter(numbers.get, columns), 2)
        if _are_stretches(units, numbers[start], numbers[end])
    ]


def _are_stretches(units: Sequence[Sequence[int]], starts: Sequence[float], ends: Sequence[float]) -> bool:
    """Tell whether each row of a unit starts where the one before it stopped."""
    return all(sorted(starts[row] for row in rows)[1:] == sorted(ends[row] for row in rows)[:-1] for rows in units)


def exposure_readings(chooser: Chooser, but: int | None = None) -> list[str]:
    """Beside counts of failures, return an option for each column whose numbers differ as total times do."""
    columns = range(len(chooser.headings))
    counts = [i for i in columns if chooser.kinds[i] == "failures" or chooser.headings[i].says(FAILURE_COUNTS)]
    if not counts or not chooser.is_open("exposure"):
        return []
    readings = []
    for column in columns:
        profile = chooser.table.profile(column)
        if column in (but, *counts) or chooser.headings[column].is_unrelated or profile.is_row_numbers:
            continue
        # Total times seldom repeat, so the distinct values must number more than half of the cells.
        if profile.numbers and 2 * len(profile.counts) > profile.size:
            readings.append(f"{chooser.option('exposure', column)} for the total time of each row")
    return readings[:_MOST_READINGS]


def check_counts(chooser: Chooser) -> None:
    """Refuse counts of failures that may only number a unit's rows, or that stand beside an unused status."""
    roles = chooser.roles
    role = next((role for role in ("failures", "count") if role in roles), None)
    if role is None or role in chooser.given:
        return
    counts = roles[role]
    statuses = [i for i in chooser.unused() if chooser.is_open("status") and _may_end_records(chooser, i)]
    statuses.sort(key=lambda i: chooser.kinds[i] is None)  # a heading that speaks of censoring comes first
    as_statuses = [f"{chooser.option('status', i)} --failed VALUE" for i in statuses[:_MOST_READINGS]]
    if role == "count":
        as_statuses = [f"{reading} {chooser.option(role)}" for reading in as_statuses]
    as_counts = f"{chooser.option(role, counts)} to add up its numbers"
    if _numbers_rows(chooser, counts):
        raise chooser.doubt(
            f"{chooser.name(counts)} rises by one within each unit, so it may number the failures, and not count them",
            *(as_statuses or [f"{chooser.option(role)} if it numbers them"]),
            as_counts,
        )
    if statuses and role == "failures":
        message = f"{chooser.name(statuses[0])} looks like a status, beside the counts under {chooser.name(counts)}"
        raise chooser.doubt(message, *as_statuses, as_counts)


def _may_end_records(chooser: Chooser, column: int) -> bool:
    """Tell whether a column may be a status, which tells failures from the ends of records."""
    values = chooser.values[column]
    heading = chooser.headings[column]
    is_named = chooser.kinds[column] in ("status", "suspensions")
    return len(values) > 1 and are_statuses(values) and (is_named or not (heading.is_covariate or heading.is_unrelated))


def _numbers_rows(chooser: Chooser, column: int) -> bool:
    """Tell whether each unit's rows run 1, 2, 3. The row that ends a record may hold 0, or the number before it."""
    numbers = chooser.numbers(column)
    ages = chooser.numbers(chooser.roles["age"]) if "age" in chooser.roles else []
    if not numbers:
        return False
    steps = []
    for rows in rows_by_value(chooser, chooser.roles.get("id")):
        in_order = sorted(rows, key=lambda row: (ages[row] if ages else 0, numbers[row]))
        own = [numbers[row] for row in in_order if numbers[row]]
        if len(own) > 1 and own[-1] == own[-2]:
            own.pop()
        steps += [later - earlier for earlier, later in pairwise(own)]
    return set(steps) == {1}


def _follow_on(chooser: Chooser, units: Sequence[Sequence[int]], times: Sequence[float]) -> bool:
    """Tell whether each row of a unit starts where the one before it stopped, and a status says how it did."""
    starts = chooser.numbers(chooser.free("start")[0])
    if not starts or "status" not in chooser.roles:
        return False
    return _are_stretches(units, starts, times)
