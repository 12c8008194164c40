"""Tell what the rows of a table stand for, and give each column its role.

The layouts are tried in turn: outages, inspections, histories of repaired units, total times by group, and last plain
lives. Each `_choose_` function gives the columns their roles and returns True if the table has its layout.

A column is known by its index. Its kind is what its heading and values suggest, and its role is the job that it is
given, as in --column ROLE=HEADING. In the patterns for headings, U stands for a unit of measure such as hours.
Elsewhere a unit is a physical item. A group's exposure is the total time for which its units ran. The steps of one test
are rows that follow the same units from one age to the next.
"""

from collections.abc import Collection, Mapping
from itertools import pairwise

from ..base.errors import InputError
from ..formats.tables.dates import is_date
from ..formats.tables.doubts import Doubt
from ..formats.tables.table import Table
from .amounts import is_amount, split_range
from .chooser import Layout, Reading
from .columns import CALENDAR_YEARS, LifeChooser
from .history_columns import FAILURE_COUNTS, check_counts, choose_histories, exposure_readings
from .leftovers import check_leftovers
from .outage_columns import choose_outages
from .statuses import FAILED_BETWEEN, FOUND_FAILED, meaning_of
from .unit_ids import could_name_units

_ROLES_OF = {
    Layout.OUTAGES: "id status outage outage_time restored restored_time downtime",
    Layout.INSPECTIONS: "inspection inspected failures survivors status count",
    Layout.EXPOSURE: "id exposure failures count",
    Layout.HISTORIES: "id age time_between date installed entry status failures count",
    Layout.LIVES: "time status count start end entry failures suspensions survivors at_risk installed removed",
}
_INSPECTED = r"inspected|examined|checked|tested|sampled|sample size|inspections"
_FOUND_FAILED = r"(?<!not )(?<!non )(?:failed|fail|failures|cracked|cracks|defective|defects|leaking|corroded|bad)"
_FOUND_SOUND = r"(?:not |non |un)(?:failed|cracked|defective|leaking|corroded)|good|sound|intact|passed"
_EXPOSURE = (
    r"exposure|at risk|observed|observation|population|fleet"
    r"|(?:unit|device|component|machine|drive|engine|vehicle|reactor|pump|item|equipment|system) U"
)
_TOTAL = r"total|cumulative|cum|accumulated|aggregated?"
_OF_MANY_UNITS = r"exposure|(?:unit|device|component|drive|fleet) U"
# A heading with these words names an age, and so not the total time of a group.
_AGE_WORDS = r"^time(?: in)?(?: U)?$|^t|age|life|ttf|elapsed|interval|inspect\w*|(?:to|at|until|before) fail\w*"


def choose_columns(table: Table, given: Mapping[str, int | None], failed: Collection[str], *, dated: bool) -> Reading:
    """Return how to read a table, or refuse one that can be read in several ways.

    `given` maps roles to columns, or to None for a role that no column has. `failed` holds the values of --failed, and
    `dated` says that --until is given.
    """
    chooser = LifeChooser(table, given, failed)
    layout = _layout(chooser, dated=dated)
    if layout is Layout.LIVES and "id" in chooser.roles:
        del chooser.roles["id"]  # no id repeats, so the ids change nothing
    for role, column in chooser.roles.items():
        if role not in _ROLES_OF[layout].split():
            raise InputError(
                f"{chooser.name(column)} cannot be the {role} column in a table of {layout}",
                f"Leave it out with {chooser.option(role)}. Such a table has {_ROLES_OF[layout].replace(' ', ', ')}.",
                line=table.line,
            )
    if failed and "status" not in chooser.roles and layout is not Layout.LIVES:
        raise InputError("--failed needs a column of statuses", "Name it with --column status=HEADING.")
    check_leftovers(chooser, layout)
    return chooser.reading(layout)


def _layout(chooser: LifeChooser, *, dated: bool) -> Layout:
    if choose_outages(chooser):
        return Layout.OUTAGES
    if _choose_inspections(chooser):
        return Layout.INSPECTIONS
    if "exposure" not in chooser.roles and choose_histories(chooser):
        check_counts(chooser)
        return Layout.HISTORIES
    if _choose_exposure(chooser):
        return Layout.EXPOSURE
    chooser.choose_lives(dated=dated)
    _check_inspection_times(chooser)
    _check_total_times(chooser)
    return Layout.LIVES


def _choose_inspections(chooser: LifeChooser) -> bool:
    """Recognise a table of units that were each inspected once, at a known age, and found failed or sound."""
    roles = chooser.roles
    is_chosen = bool(roles.keys() & {"inspection", "inspected"})
    seen = [i for i in chooser.saying(_INSPECTED, str.isdigit) if not chooser.headings[i].hints_at_time]
    seen = [i for i in seen if not chooser.headings[i].says("last|at|on|failed|failures")]
    failed = [i for i in chooser.saying(_FOUND_FAILED, str.isdigit) if not chooser.headings[i].hints_at_time]
    times = [i for i in chooser.unused() if chooser.headings[i].hints_at_time and chooser.mostly(i, is_amount)]
    sound = chooser.saying(_FOUND_SOUND, str.isdigit)
    if not is_chosen and sound and len(failed) == len(times) == 1 and not seen and not chooser.given:
        counts = f"{chooser.option('failures', failed[0])} {chooser.option('survivors', sound[0])}"
        raise chooser.doubt(
            f"{chooser.name(sound[0])} may count other units in each row, or the survivors of one test",
            f"{chooser.option('inspection', times[0])} {counts}",
            f"{chooser.option('time', times[0])} {counts}",
        )
    if not is_chosen:
        is_ruled_out = not chooser.is_open("inspected", "at_risk", "exposure", "status", "start")
        if is_ruled_out or not seen or chooser.free("start") or not (times or "time" in roles):
            return False
        if not (failed or "failures" in roles):
            return False
    if "time" in roles and "inspection" not in roles:
        roles["inspection"] = roles.pop("time")
    chooser.take("inspection", times)
    chooser.take("inspected", seen)
    if "inspected" not in roles:
        chooser.take("survivors", chooser.free("survivors", "suspensions"))
    if roles.keys() & {"inspected", "survivors"}:
        chooser.take("failures", [i for i in failed if i not in roles.values()])
    else:
        chooser.choose_status()
        chooser.take("count", chooser.free("count"))
    is_counted = "failures" in roles and bool(roles.keys() & {"inspected", "survivors"})
    if "inspection" not in roles or not (is_counted or ("status" in roles and "failures" not in roles)):
        raise InputError(
            "cannot tell which columns hold the inspections",
            "Give --column inspection=HEADING for the ages, with status=, or with inspected= and failures=.",
            line=chooser.table.line,
        )
    if not is_chosen:
        _check_not_followed(chooser)
    return True


def _check_not_followed(chooser: LifeChooser) -> None:
    """Ask whether the same units were seen again, if each inspection sees just the survivors of the one before."""
    roles = chooser.roles
    rows = sorted(zip(*(chooser.numbers(roles[role]) for role in ("inspection", "inspected", "failures"))))
    if len(rows) > 1 and all(after[1] == before[1] - before[2] for before, after in pairwise(rows)):
        raise chooser.doubt(
            f"{chooser.name(roles['inspected'])} may count other units in each row, or the survivors of the row before",
            chooser.option("inspected", roles["inspected"]),
            f"{chooser.option('at_risk', roles['inspected'])} {chooser.option('end', roles['inspection'])}",
        )


def _check_inspection_times(chooser: LifeChooser) -> None:
    """Ask whether units that were found failed at an inspection failed just then, or at some time before."""
    roles = chooser.roles
    if not {"time", "status"} <= roles.keys() or "time" in chooser.given:
        return
    meanings = {meaning_of(cell) for cell in chooser.values[roles["status"]]}
    if chooser.headings[roles["time"]].says(r"inspect\w*") and not meanings & {FOUND_FAILED, FAILED_BETWEEN}:
        raise chooser.doubt(
            f"units may have failed at some time before their {chooser.name(roles['time'])}, or just then",
            chooser.option("inspection", roles["time"]),
            chooser.option("time", roles["time"]),
        )


def _check_total_times(chooser: LifeChooser) -> None:
    """Ask whether a lone column such as Unit hours holds the total times of groups, and not single lives."""
    roles = chooser.roles
    if (
        roles.keys() == {"time"}
        and "time" not in chooser.given
        and chooser.headings[roles["time"]].says(_OF_MANY_UNITS)
    ):
        raise chooser.doubt(
            f"{chooser.name(roles['time'])} may be the total time of each row's units, but no column counts failures",
            f"{chooser.option('exposure', roles['time'])} --column failures=HEADING",
            f"{chooser.option('time', roles['time'])} if each row is the life of one unit",
        )


def _warn_of_groups(chooser: LifeChooser, time: int, failures: int) -> None:
    """Warn that rows which are read as the steps of one test may be groups, unless a heading rules that out."""
    if chooser.headings[time].says(_AGE_WORDS) or chooser.headings[failures].says("interval|since"):
        return
    readings = [
        f"{chooser.option('time', time)} for one test",
        f"{chooser.option('exposure', time)} for groups",
        *exposure_readings(chooser, but=time),
    ]
    message = f"the rows are read as the steps of one test, but {chooser.name(time)} may be each group's total time"
    chooser.warnings.append(Doubt(message, readings).warning())


def _choose_exposure(chooser: LifeChooser) -> bool:
    """Recognise a table in which each row is a group, with its total time and its number of failures."""
    roles = chooser.roles
    counts = [
        i
        for i in chooser.unused()
        if chooser.mostly(i, is_amount)
        and not chooser.headings[i].hints_at_time
        and not chooser.headings[i].says("rate|per|cumulative|cum")
        and (
            chooser.kinds[i] == "failures"
            or chooser.headings[i].says(FAILURE_COUNTS)
            or ("exposure" in roles and chooser.headings[i].kind == "failed")
        )
    ]
    if "exposure" not in roles:
        failures = [roles["failures"]] if "failures" in roles else counts
        time = _exposure_column(chooser, failures[0]) if len(failures) == 1 else None
        if time is None:
            return False
        roles["exposure"] = time
    chooser.take("failures", counts)
    if "failures" not in roles:
        raise InputError("it has no column of failure counts", "Name it with --column failures=HEADING.")
    names = [i for i in chooser.unused() if _names_rows(chooser, i)]
    chooser.take("id", names[:1] or chooser.free("label")[:1])
    return True


def _exposure_column(chooser: LifeChooser, failures: int) -> int | None:
    """Return the column of total times, if the rows are groups and not the steps of one test."""
    if chooser.failed or not chooser.is_open("exposure", "time", "start", "end", "status", "at_risk", "survivors"):
        return None
    if chooser.free("start", "end", "survivors", "suspensions", "at_risk", "entry"):
        return None
    times = [
        i
        for i in chooser.unused()
        if (chooser.headings[i].hints_at_time or chooser.headings[i].says(_EXPOSURE))
        and chooser.mostly(i, is_amount)
        and not _is_years(chooser, i)
        and not chooser.headings[i].says("between|mean|average|avg")
    ]
    plain = [i for i in times if chooser.headings[i].says(_EXPOSURE)]
    if len(plain or times) != 1 or chooser.free("status"):
        return None
    time = (plain or times)[0]
    return time if plain or _are_total_times(chooser, time, failures) else None


def _are_total_times(chooser: LifeChooser, time: int, failures: int) -> bool:
    """Tell by the values whether times are the totals of groups, or the steps of one test. Ask if they may be either.

    Names in the rows speak for groups. Times in order, and above all in equal steps, speak for one test.
    """
    numbers = chooser.numbers(time)
    if any(split_range(cell) or cell.endswith("+") for cell in chooser.values[time]):
        return False  # a total time is neither a range nor the age of survivors
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    is_in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    sizes = {round(later - earlier, 9) for earlier, later in pairwise(sorted({0.0, *numbers}))}
    is_schedule = len(sizes) == 1 and len(set(numbers)) == len(numbers) > 2
    others = [i for i in chooser.unused() if i not in (time, failures)]
    # These are signs that the rows are groups. `names` tell the rows apart, and `groups` are those of them that are
    # headed like a site or a kind of unit. `ids` are headed like units and never repeat. `words` hold text that varies.
    names = [i for i in others if _names_rows(chooser, i)]
    groups = [i for i in names if chooser.headings[i].is_covariate or could_name_units(chooser, i)]
    ids = [i for i in others if could_name_units(chooser, i) and not chooser.table.profile(i).has_repeats]
    words = [i for i in others if _holds_names(chooser, i) and len(chooser.values[i]) > 1]
    as_steps = chooser.option("time", time)
    if chooser.values[failures] == {"0"} or "id" in chooser.roles:
        return True
    # A column of only 0 and 1 may be a status, with one unit in each row.
    if chooser.values[failures] <= {"0", "1"} and len(numbers) > 1:
        if not names or "failures" in chooser.given:
            if is_schedule or "failures" in chooser.given:
                _warn_of_groups(chooser, time, failures)
            return False
        as_steps = chooser.option("status", failures)
    elif groups or (not is_schedule and (names or (ids and not is_in_order))):
        return True
    elif not names and len(numbers) != 1 and not chooser.headings[time].says(_TOTAL):
        is_one_test = is_schedule or (is_in_order and not words and not ids)
        if is_one_test:
            _warn_of_groups(chooser, time, failures)
            return False
    message = f"{chooser.name(time)} may be the total time of each row's units, or the age by which they failed"
    naming = names or words or ids
    if naming:
        message += f"; {chooser.name(naming[0])} names the rows"
    raise chooser.doubt(message, chooser.option("exposure", time), *exposure_readings(chooser, but=time), as_steps)


def _names_rows(chooser: LifeChooser, column: int) -> bool:
    """Tell whether a column says which group each row is of, as models or calendar years do."""
    if _is_years(chooser, column):
        return True
    return _holds_names(chooser, column) and not chooser.table.profile(column).has_repeats


def _holds_names(chooser: LifeChooser, column: int) -> bool:
    """Tell whether a column has text in every row, and is no column of remarks."""
    profile = chooser.table.profile(column)
    if chooser.headings[column].says("notes?|comments?|remarks?") or profile.size < len(chooser.table.rows):
        return False
    return not profile.mostly(lambda cell: is_amount(cell) or is_date(cell))


def _is_years(chooser: LifeChooser, column: int) -> bool:
    """Tell whether a column holds calendar years, such as 2019 under Year, and not lengths of time."""
    numbers = chooser.table.profile(column).numbers
    in_range = all(number.is_integer() and CALENDAR_YEARS[0] <= number <= CALENDAR_YEARS[1] for number in numbers)
    return bool(numbers) and in_range and chooser.headings[column].unit == "years"
