"""Tell whether a table holds the histories of repaired units, and whether its times are ages or times between."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from ..base.errors import InputError
from ..formats.tables.dates import is_date
from .amounts import is_amount, is_duration
from .chooser import Chooser
from .columns import LifeChooser
from .statuses import FAILED, SUSPENDED, Statuses, are_statuses, meaning_of

_NUMBERED = r"(?: (?:id|no|nr|num|number|name|tag|code))?"
_UNIT_ID = re.compile(rf"(?:id|serial|sn|s n|tag|vin|unit|system|sys|asset|equipment|subject){_NUMBERED}")
# These may name one unit, or a kind of unit whose lives are listed together.
_UNIT_OR_KIND = re.compile(
    r"(?:machine|engine|pump|vehicle|truck|bus|car|aircraft|(?:air)?plane|locomotive|turbine|compressor|generator|device|item"
    r"|server|host|node|motor|component|valve|transformer|feeder|circuit|service|sample|specimen)"
    rf"(?P<numbered>{_NUMBERED})"
)
_BETWEEN = r"between|tbf|tbfs|inter ?arrival|inter ?failure|gaps?|since (?:the )?(?:last|previous)"
_CUMULATIVE = r"cumulative|cum|cumul|since new|tsn"
_AGE = rf"{_CUMULATIVE}|age|odometer|accumulated|meter|total"
_BY_CHANCE = 0.1  # an order of rows that other readings give more often than this is no evidence
_END_BY_CHANCE = 0.25  # a code that itself speaks of an end needs less


def repeating_ids(chooser: Chooser) -> list[int]:
    """Return the unused columns whose heading could name a unit, and in which a name repeats."""
    return [
        i
        for i in chooser.unused()
        if could_name_units(chooser, i)
        and chooser.table.profile(i).has_repeats
        and not chooser.table.profile(i).all(lambda cell: is_duration(f"1 {cell}") and len(cell) > 1)  # "Unit": hours
    ]


def could_name_units(chooser: Chooser, column: int) -> bool:
    return names_one_unit(chooser, column) or bool(_UNIT_OR_KIND.fullmatch(chooser.headings[column].phrase))


def names_one_unit(chooser: Chooser, column: int) -> bool:
    phrase = chooser.headings[column].phrase
    kind = _UNIT_OR_KIND.fullmatch(phrase)
    return bool(_UNIT_ID.fullmatch(phrase) or (kind and kind["numbered"]))


def rows_by_value(chooser: Chooser, column: int | None) -> list[list[int]]:
    groups: dict[str, list[int]] = defaultdict(list)
    for place, row in enumerate(chooser.table.rows):
        groups["" if column is None else row.cell(column)].append(place)
    return list(groups.values())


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
    """A log has one date for each failure, and perhaps the date on which the unit was installed."""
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
    """Without ids, only a heading can say that the times are the ages of one unit."""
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
    """Return for each row whether it is no failure. Codes that mark each unit's last row are read by that."""
    roles = chooser.roles
    if not chooser.failed and "failures" not in roles:
        unknown = [i for i in chooser.free(None, "label", "mode", "count") if not chooser.headings[i].is_covariate]
        for column in [roles["status"]] if "status" in roles else unknown if chooser.is_open("status") else []:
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
    """Return the one of two codes that every unit has exactly once, at its greatest age."""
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
    roles = chooser.roles
    unknown = [i for i in chooser.free(None) if chooser.mostly(i, is_amount) and not chooser.headings[i].is_unrelated]
    columns = _time_columns(chooser) or [i for i in unknown if not are_statuses(chooser.values[i])]
    if not columns:
        return False
    unit = roles["id"]
    ages = [i for i in columns if chooser.headings[i].says(_AGE) and not chooser.headings[i].says(_BETWEEN)]
    if len(columns) > 1 and len(ages) != 1:
        raise chooser.doubt(
            f"ids repeat under {chooser.name(unit)}, and several columns could hold the times",
            *(chooser.option("time_between" if chooser.headings[i].says(_BETWEEN) else "age", i) for i in columns[:8]),
            chooser.option("id"),
        )
    time = (ages or columns)[0]
    roles.pop("time", None)
    roles["age"] = time
    _choose_events(chooser)
    times = chooser.numbers(time)
    units = rows_by_value(chooser, unit)
    ends = _ends(chooser, units, times, time)
    is_one_unit = names_one_unit(chooser, unit) or "id" in chooser.given
    if chooser.headings[time].says(_BETWEEN):
        roles["time_between"] = roles.pop("age")
        return True

    readings = [chooser.option("age", time), chooser.option("time_between", time)]
    if "failures" in roles and not chooser.values[roles["failures"]] <= {"0", "1"}:
        readings[1] = chooser.option("exposure", time)
    elif times:
        ends_once = all(sum(ends[row] for row in rows) <= 1 for rows in units)
        chance = chance_of_ages(units, times, ends)
        if chance is None:
            are_ages = False
        elif chooser.free("start"):
            are_ages = _follow_on(chooser, units, times)
        else:
            by_heading = is_one_unit and bool(chooser.free("entry") or (ends_once and ages))
            by_values = chance <= _BY_CHANCE and ends_once and (is_one_unit or any(ends))
            are_ages = by_heading or by_values
        if are_ages:
            return True
        if chance is None and ends_once and is_one_unit and not ages and all(ends[rows[-1]] for rows in units):
            roles["time_between"] = roles.pop("age")  # each record closes with a time too short to be an age
            return True
        if not is_one_unit and (chance is None or not ends_once):
            return False  # kinds of unit, each with its own lives
    raise chooser.doubt(
        f"ids repeat under {chooser.name(unit)}, and {chooser.name(time)} can be read in several ways",
        f"{readings[0]} for a repaired unit's age at each row",
        f"{readings[1]} for the time since its row before",
        f"{chooser.option('id')} if each row is a unit of its own",
    )


def _follow_on(chooser: Chooser, units: Sequence[Sequence[int]], times: Sequence[float]) -> bool:
    """Tell whether each row of a unit starts where the one before it stopped, and a status says how it did."""
    starts = chooser.numbers(chooser.free("start")[0])
    if not starts or "status" not in chooser.roles:
        return False
    return all(sorted(starts[row] for row in rows)[1:] == sorted(times[row] for row in rows)[:-1] for rows in units)


def chance_of_ages(units: Sequence[Sequence[int]], times: Sequence[float], ends: Sequence[bool]) -> float | None:
    """Return the chance that unrelated times would look so much like ages, or None if they cannot be ages.

    A unit's ages rise down its rows, and the end of its record is the greatest of them.
    """
    is_sorted_file = len(units) > 1 and list(times) == sorted(times)
    by_order = 1.0
    by_ends = 1.0
    for rows in units:
        own = [times[row] for row in rows]
        closing = [times[row] for row in rows if ends[row]]
        if closing and max(closing) < max(own):
            return None
        if closing:
            by_ends /= len(rows)
        by_order *= math.exp(-math.lgamma(len(set(own)) + 1)) if own == sorted(own) else math.nan
    return by_ends if is_sorted_file or math.isnan(by_order) else min(by_order, by_ends)
