"""Judge the columns that have no role by their values: one that could change the answer stops the reading.

A column is known by its index. Its kind is what its heading and values suggest, and its role is the job that it is
given, as in --column ROLE=HEADING. A role is open while no column has it and the user has not ruled it out. A unit is a
physical item, but `heading.unit` is a unit of measure, for which U stands in a pattern. A covariate is a condition such
as a site or a voltage.
"""

import re

from ..formats.tables.cells import Faulty
from ..formats.tables.dates import is_date
from ..formats.tables.profiles import Profile
from .amounts import is_amount
from .chooser import Chooser, Layout
from .statuses import are_statuses, speaks_of_survival, spelling
from .unit_ids import chance_of_ages, rows_by_value

_PLANNED = re.compile(
    r"\b(?:planned|scheduled|preventa?t?ive|pm|routine|overhaul|upgrade|retired|sold|end of (?:test|study)|no fault)\b"
    r"|^(?:maintenance|inspection|test|po|mo)$"
)
_REMARKS = "notes?|comments?|remarks?|description|details?"
_SMALL_CODE = 3  # statuses are numbered from -1 or 0 up to 2 or 3
_SMALL_COUNT = 10  # a column of counts has a row with no more units than this; one of stresses seldom has
# Times that rise within every group are taken as a sign of ages if chance would do that no more often than this.
_UNLIKELY = 0.1


def check_leftovers(chooser: Chooser, layout: Layout) -> None:
    """Refuse an unused column that may hold statuses, counts or the units' ids, and warn of other unused ones."""
    is_log = layout in (Layout.HISTORIES, Layout.OUTAGES)
    for column, heading in enumerate(chooser.headings):
        if column in chooser.roles.values():
            continue
        if not chooser.values[column]:
            if any(isinstance(cell, Faulty) for cell in chooser.table.cells(column)):
                chooser.warnings.append(f"the column {chooser.name(column)} is not used: its cells have no values")
            continue
        if is_log:
            _check_planned(chooser, column)
            _check_units_of_log(chooser, column)
        if layout is Layout.EXPOSURE:
            _check_population(chooser, column)
        elif layout is not Layout.OUTAGES:
            _check_ids(chooser, column)
            _check_status(chooser, column, layout)
            _check_count(chooser, column)
        has_modes = chooser.kinds[column] == "mode" and len(chooser.values[column]) > 1
        if has_modes and layout is Layout.LIVES:
            chooser.warnings.append(
                f"the failures of every mode under {chooser.name(column)} are fitted together; "
                f"for one alone, give {chooser.option('status', column)} --failed VALUE"
            )
        elif has_modes and is_log and chooser.is_open("status"):
            chooser.warnings.append(
                f"the column {chooser.name(column)} is not used, so every row counts as a failure; "
                f"if only some modes are failures, give {chooser.option('status', column)} --failed VALUE"
            )
        elif chooser.kinds[column] != "label" and (not chooser.given or _may_matter(chooser, column)):
            chooser.warnings.append(f"the column {chooser.name(column)} is not used")
        elif chooser.table.profile(column).has_repeats and not chooser.given and not heading.says(_REMARKS):
            chooser.warnings.append(f"the column {chooser.name(column)} is not used, though its values repeat")


def _may_matter(chooser: Chooser, column: int) -> bool:
    """Tell whether an unused column still deserves a warning when the user has chosen some columns.

    Choosing a column explains why others of a known kind go unused. It does not explain an unknown column, or one that
    marks the units that did not fail.
    """
    marks_suspensions = chooser.kinds[column] in ("status", "suspensions") and chooser.is_open("status", "suspensions")
    return chooser.kinds[column] is None or marks_suspensions


def _refuse_as_status(chooser: Chooser, column: int) -> None:
    raise chooser.doubt(
        f"the column {chooser.name(column)} looks like a status",
        f"{chooser.option('status', column)} --failed VALUE",
        chooser.option("status"),
    )


def _check_planned(chooser: Chooser, column: int) -> None:
    """Refuse a column that shows some rows to be planned stops, which are no failures."""
    if chooser.is_open("status") and any(_PLANNED.search(spelling(cell[:200])) for cell in chooser.values[column]):
        raise chooser.doubt(
            f"the column {chooser.name(column)} shows that some rows may be no failures",
            f"{chooser.option('status', column)} --failed VALUE",
            f"{chooser.option('status')} to count them all",
        )
    is_flag = chooser.headings[column].says("(?:un)?planned|(?:un)?scheduled|forced")
    if is_flag and chooser.is_open("status") and chooser.table.profile(column).is_truths:
        _refuse_as_status(chooser, column)


def _check_units_of_log(chooser: Chooser, column: int) -> None:
    """Refuse a column that may name several units, since their failures would overstate the rate of one."""
    profile = chooser.table.profile(column)
    heading = chooser.headings[column]
    if not chooser.is_open("id") or not profile.has_repeats or len(profile.counts) < 2:
        return
    if chooser.kinds[column] in ("mode", "status") or heading.says(
        f"{_REMARKS}|type|category|severity|priority|impact"
    ):
        return
    is_name = chooser.kinds[column] == "label" or not profile.mostly(lambda cell: is_amount(cell) or is_date(cell))
    if is_name and not profile.is_failure_modes:
        raise chooser.doubt(
            f"the column {chooser.name(column)} may name separate units",
            chooser.option("id", column),
            f"{chooser.option('id')} if all rows are of one",
        )


def _check_status(chooser: Chooser, column: int, layout: Layout) -> None:
    """Refuse a column that may tell failures from suspensions, by its words or by having just a few codes."""
    if not chooser.is_open("status", "failures", "survivors"):
        return
    values = chooser.values[column]
    heading = chooser.headings[column]
    kind = chooser.kinds[column]
    profile = chooser.table.profile(column)
    has_gaps = not all(chooser.table.cells(column))
    if "removed" in chooser.roles:
        # Empty end dates mark the units that still run, but a unit may also be removed before it fails.
        _check_planned(chooser, column)
    elif speaks_of_survival(values):
        _refuse_as_status(chooser, column)
    elif kind in ("mode", "removed"):
        _check_planned(chooser, column)
        if has_gaps or "0" in values or "none" in {*map(spelling, values)}:
            _refuse_as_status(chooser, column)
    elif kind != "label" and are_statuses(values) and (len(values) > 1 or has_gaps) and not heading.is_covariate:
        _refuse_as_status(chooser, column)
    if _holds_codes(chooser, column, has_gaps=has_gaps):
        if profile.is_small_counts and chooser.is_open("count") and layout is Layout.LIVES:
            raise chooser.doubt(
                f"the column {chooser.name(column)} looks like a status, or a count",
                f"{chooser.option('status', column)} --failed VALUE",
                chooser.option("count", column),
                f"{chooser.option('status')} {chooser.option('count')}",
            )
        _refuse_as_status(chooser, column)


def _holds_codes(chooser: Chooser, column: int, *, has_gaps: bool) -> bool:
    """Tell whether a column holds a few unknown codes, as statuses would be. `has_gaps` says that a cell is empty."""
    values = chooser.values[column]
    heading = chooser.headings[column]
    kind = chooser.kinds[column]
    profile = chooser.table.profile(column)
    if heading.is_covariate or kind not in (None, "label", "mode") or profile.mostly(is_date):
        return False
    if profile.is_failure_modes and not has_gaps and all(map(_is_mode, values)):
        return False
    if kind == "mode" and not profile.numbers and all(len(cell) > 2 for cell in values):
        return False
    if not all(number.is_integer() and abs(number) <= _SMALL_CODE for number in profile.numbers):
        return False
    if heading.says(_REMARKS) or heading.unit or (kind == "label" and heading.says("id|name|serial|tag|unit|item")):
        # The heading speaks of something else, so only the usual statuses count as evidence.
        return profile.has_few_codes and are_statuses(values) and not profile.is_row_numbers
    return profile.has_few_codes or (len(values) <= 2 and has_gaps) or (len(values) == 2 and are_statuses(values))


def _is_mode(cell: str) -> bool:
    return Profile([cell]).is_failure_modes


def _check_count(chooser: Chooser, column: int) -> None:
    """Refuse a column of numbers that may count each row's units, or give their age at entry."""
    heading = chooser.headings[column]
    profile = chooser.table.profile(column)
    if chooser.kinds[column] is not None or not chooser.mostly(column, is_amount):
        return
    is_small = profile.is_small_counts and min(profile.numbers) <= _SMALL_COUNT
    is_measure = heading.is_unrelated or heading.is_covariate or heading.hints_at_time or heading.remark
    is_numbering = (
        not profile.has_repeats and is_small and max(profile.numbers) - min(profile.numbers) + 1 == profile.size
    )
    looks_like_count = is_small and not is_measure and not is_numbering
    if heading.hints_at_entry and chooser.is_open("entry"):
        role = "entry"
    elif (heading.hints_at_count or looks_like_count) and chooser.is_open("count", "failures", "survivors"):
        role = "count"
    elif looks_like_count and "time" in chooser.roles and "failures" in chooser.roles:
        _check_beside_failures(chooser, column)
        return
    else:
        return
    raise chooser.doubt(
        f"{chooser.name(column)} may be the {role} column", chooser.option(role, column), chooser.option(role)
    )


def _check_beside_failures(chooser: Chooser, column: int) -> None:
    """Refuse an unknown column of counts beside the failures, since it may count the units that did not fail."""
    if chooser.is_open("suspensions", "survivors", "at_risk", "inspected"):
        raise chooser.doubt(
            f"{chooser.name(column)} may count the units that did not fail",
            *(chooser.option(role, column) for role in ("suspensions", "survivors", "inspected")),
            chooser.option("suspensions"),
        )


def _check_population(chooser: Chooser, column: int) -> None:
    """Refuse a number of units beside a time that may be that of each unit, or of them all."""
    heading = chooser.headings[column]
    exposure = chooser.headings[chooser.roles["exposure"]]
    if not chooser.is_open("count") or exposure.says(
        r"total|cumulative|accumulated|aggregated?|exposure|(?:unit|device|drive|component|fleet) U"
    ):
        return
    is_named = (
        chooser.kinds[column] == "count" or heading.hints_at_count or heading.says("population|units|fleet|installed")
    )
    is_unknown = chooser.kinds[column] is None and not (heading.is_unrelated or heading.is_covariate or heading.unit)
    if chooser.table.profile(column).is_small_counts and (is_named or is_unknown):
        raise chooser.doubt(
            f"{chooser.name(chooser.roles['exposure'])} may be the time of each unit under {chooser.name(column)}, "
            "or of them all",
            f"{chooser.option('count', column)} for each",
            f"{chooser.option('count')} for all",
        )


def _check_ids(chooser: Chooser, column: int) -> None:
    """Refuse a column of names, under any heading, whose times rise from row to row as those of repaired units do."""
    roles = chooser.roles
    heading = chooser.headings[column]
    if "time" not in roles or not chooser.is_open("id", "failures", "survivors") or heading.is_covariate:
        return
    profile = chooser.table.profile(column)
    if chooser.kinds[column] not in (None, "label") or not profile.has_repeats or heading.says(_REMARKS):
        return
    times = chooser.numbers(roles["time"])
    if not times or len(profile.counts) < 2 or profile.size < len(times) or are_statuses(profile.counts):
        return
    units = rows_by_value(chooser, column)
    ends = [False] * len(times)
    if "status" in roles:
        statuses = chooser.table.cells(roles["status"])
        # The statuses at the units' greatest times are taken as the codes that end a record.
        codes = {statuses[max(rows, key=lambda row: (times[row], row))] for rows in units}
        ends = [status in codes for status in statuses]
        if len(set(statuses)) > 1 and sum(ends) != len(units):
            return  # a repaired unit's record ends once
    elif profile.numbers and chooser.kinds[column] is None and not all(n.is_integer() for n in profile.numbers):
        return
    has_ends = any(ends) and not all(ends)
    chance = chance_of_ages(units, times, ends if has_ends else [False] * len(times))
    if chance is not None and chance <= _UNLIKELY:
        raise chooser.doubt(
            f"the times rise for each value under {chooser.name(column)}, which may name repaired units",
            f"{chooser.option('id', column)} {chooser.option('age', roles['time'])}",
            chooser.option("id"),
        )
