"""Tell whether a table is a log of outages, and which columns hold their starts, ends and lengths.

A column is known by its index. Its kind is what its heading and values suggest, and its role is the job that it is
given, as in --column ROLE=HEADING. In the patterns for headings, U stands for a unit of measure such as hours. A moment
is a date or a numbered time, a clock is a column of times of day, and a span is the time from a row's start to its end.
"""

import re
from datetime import timedelta
from itertools import pairwise

from ..base.errors import InputError
from ..formats.tables.dates import date_reader, is_date
from ..model.quantities.values import Clock
from .amounts import TIME_OF_DAY, is_amount, is_duration
from .chooser import Chooser
from .statuses import speaks_of_survival, spelling
from .unit_ids import repeating_ids, rows_by_value

_OUTAGE = r"outage|down|downtime|incident|interruption|stoppage|breakdown|trip|tripped|fault"
_BEGAN = rf"{_OUTAGE}|fail\w*|off|out|start\w*|beg[aiu]n\w*|from|occurred|detected|reported|opened|created"
_MENDED = r"restor\w+|resolved|resolution|recover\w+|repaired|repair|fixed|cleared|up|back|restart\w*|resumed"
_ENDED = rf"{_MENDED}|end\w*|finish\w*|stop|stopped|to|until|closed|complet\w+"
_OF_A_LIFE = r"install\w*|commission\w*|fitted|removed|removal|replace\w+|manufactur\w+|built|purchase\w*|sold|test"
_DOWNTIME = (
    r"downtime|down (?:time|U)|U down|(?:outage|repair|restoration) (?:duration|length|time|U)"
    r"|ttr|to repair|to restore"
)
_LENGTH = r"duration|length|lasted"
# Equipment is seldom down for more than a fifth of the time, so outages cover little of a log. A failed part is soon
# replaced, so lives cover most of it.
_MOST_TIME_DOWN = 0.2
_LEAST_TIME_FILLED = 0.8
# If even the longest span is no more than this share of the whole log, the spans are too brief to be taken for lives.
_BRIEF = 0.05


def choose_outages(chooser: Chooser) -> bool:
    """Give the columns their roles and return True, if the table is a log of outages."""
    roles = chooser.roles
    is_chosen = bool(roles.keys() & {"outage", "restored", "downtime"})
    other_roles = {"time", "start", "end", "installed", "removed", "age", "time_between", "date", "exposure"}
    if not is_chosen and (roles.keys() & other_roles or "outage" in chooser.given):
        return False
    dates = [i for i in chooser.unused() if chooser.mostly(i, is_date)]
    clocks = [i for i in chooser.unused() if chooser.mostly(i, _is_time_of_day)]
    moments = dates or [i for i in chooser.unused() if _is_numbered_moment(chooser, i, is_chosen=is_chosen)]
    ends = [i for i in moments if chooser.headings[i].says(_ENDED) and not chooser.headings[i].says(_OF_A_LIFE)]
    starts = [i for i in moments if i not in ends and not chooser.headings[i].says(_OF_A_LIFE)]
    starts = [i for i in starts if chooser.headings[i].says(_BEGAN)] or starts
    readings = None if moments else _meter_readings(chooser)
    if readings:
        moments = list(readings)
        starts = moments[:1]
        ends = moments[1:]
        is_chosen = True
    lengths = [i for i in chooser.saying(f"{_DOWNTIME}|{_LENGTH}", _is_length) if i not in moments]
    end_clocks = [i for i in clocks if i not in lengths and chooser.headings[i].says(_ENDED)]
    if not is_chosen and not (starts and (ends or lengths or end_clocks)):
        return False
    if not is_chosen and not _is_log(chooser, starts[0], ends, lengths, is_timed=bool(end_clocks)):
        return False

    chooser.take("outage", starts)
    chooser.take("restored", ends or end_clocks)
    chooser.take("downtime", lengths)
    if "outage" not in roles or not roles.keys() & {"restored", "downtime"}:
        raise InputError(
            "cannot tell which columns hold the outages",
            "Give --column outage=HEADING for the starts, and restored= for the ends or downtime= for the lengths.",
            line=chooser.table.line,
        )
    # A time of day belongs to the start, unless its heading names the end, or it is the column just after the end's.
    start_clocks = [i for i in clocks if i not in lengths + end_clocks]
    if "restored" in roles and roles["restored"] not in clocks:
        start_clocks = [i for i in start_clocks if i != roles["restored"] + 1 or chooser.headings[i].says(_BEGAN)]
    chooser.take("outage_time", [i for i in start_clocks if i not in roles.values()])
    if "restored" in roles and roles["restored"] not in clocks:
        chooser.take("restored_time", [i for i in clocks if i not in lengths and i not in roles.values()])
    chooser.take("id", repeating_ids(chooser))
    if chooser.failed:
        wanted = {*map(spelling, chooser.failed)}
        chooser.take("status", [i for i in chooser.unused() if wanted <= {*map(spelling, chooser.values[i])}])
    return True


def _is_time_of_day(cell: str) -> bool:
    return bool(TIME_OF_DAY.fullmatch(cell))


def _is_length(cell: str) -> bool:
    return is_amount(cell) or is_duration(cell) or bool(re.fullmatch(r"\d+(?::\d\d){1,2}", cell))


def _is_numbered_moment(chooser: Chooser, column: int, *, is_chosen: bool) -> bool:
    """Tell whether a column's heading says that its numbers are when an outage began or ended."""
    heading = chooser.headings[column]
    is_edge = heading.says(r"start\w*|beg[aiu]n|end\w*|finish\w*|at")
    is_of_outage = is_chosen or heading.says(f"{_OUTAGE}|{_MENDED}|failed at")
    return chooser.mostly(column, is_amount) and is_edge and is_of_outage


def _meter_readings(chooser: Chooser) -> tuple[int, int] | None:
    """Return two columns such as Down and Restored, if their numbers can only be when outages began and ended.

    Such headings could also stand over lengths or counts. So the values must show it: each end lies after its start,
    and no later than the next start.
    """
    ends = chooser.saying(f"{_MENDED}|on", is_amount)
    starts = [i for i in chooser.saying(rf"{_OUTAGE}|fail\w*|off|stopped", is_amount) if i not in ends]
    if len(starts) != 1 or len(ends) != 1:
        return None
    began = chooser.numbers(starts[0])
    ended = chooser.numbers(ends[0])
    if len(began) != len(ended) or len(began) < 2:
        return None
    spans = sorted(zip(began, ended))
    ends_follow = all(start < end for start, end in spans)
    are_apart = all(end <= next_start for (_, end), (next_start, _) in pairwise(spans))
    return (starts[0], ends[0]) if ends_follow and are_apart else None


def _is_log(chooser: Chooser, start: int, ends: list[int], lengths: list[int], *, is_timed: bool) -> bool:
    """Tell whether the rows are outages, and not lives, which have a start and an end or a length too.

    The headings decide if they can, and otherwise the share of time that the rows cover does. `is_timed` says that a
    column gives the time of day at which each ended.
    """
    headings = chooser.headings
    others = [i for i in chooser.unused() if i not in (start, *ends, *lengths)]
    is_dated = chooser.mostly(start, is_date)
    if headings[start].says(_OUTAGE) and ends:
        return True
    numeric = [i for i in others if chooser.mostly(i, is_amount) and not headings[i].is_covariate]
    of_lives = ("start", "end", "failures", "survivors")
    if is_dated and any(headings[i].hints_at_time or chooser.kinds[i] in of_lives for i in numeric):
        return False  # the ages stand beside the dates
    if any(headings[i].says(_OF_A_LIFE) for i in chooser.free("installed")):
        return False
    if headings[start].says(r"fail\w*") and ends:
        return True
    if any(headings[i].says(_MENDED) for i in ends) and not headings[start].says("service"):
        return True
    if is_timed or any(headings[i].says(_DOWNTIME) for i in lengths):
        return True
    if any(speaks_of_survival(chooser.values[i]) or {"F", "S"} == chooser.values[i] for i in others):
        return False
    if headings[start].says(_OUTAGE):
        return True
    if ends:
        as_lives = f"{chooser.option('installed', start)} {chooser.option('removed', ends[0])}"
    else:
        as_lives = chooser.option("time", lengths[0])
    covered, longest = _shares_of_time(chooser, start, ends[0] if ends else lengths[0])
    if covered <= _MOST_TIME_DOWN:
        chooser.warnings.append(
            f"the spans from {chooser.name(start)} are short and far apart, so they are read as outages; "
            f"if they are lives, give {as_lives}"
        )
        return True
    if covered >= _LEAST_TIME_FILLED and longest > _BRIEF:
        return False
    raise chooser.doubt(
        f"the spans from {chooser.name(start)} may be outages, or lives", chooser.option("outage", start), as_lives
    )


def _shares_of_time(chooser: Chooser, start: int, end: int) -> tuple[float, float]:
    """Return the share of the log that a unit's spans cover, and the share that the longest one does.

    `end` is a column of ends or of lengths. If the dates cannot be read, both shares are 1, as for lives, whose reader
    then names the cell at fault.
    """
    read = date_reader([*chooser.table.cells(start), *chooser.table.cells(end)])
    spans = []
    for row in chooser.table.rows:
        try:
            first = read(row.cell(start))
            spans.append((first, _rough_length(chooser, end, row.cell(end)) or read(row.cell(end)) - first))
        except (InputError, OverflowError):
            continue
    if len(spans) < 2 or 2 * len(spans) <= len(chooser.table.rows):
        is_unitless = not chooser.mostly(end, is_date) and chooser.mostly(start, is_date)
        # Lengths without a unit of time cannot be judged. A share of 0.5 fits neither reading, so the user is asked.
        return (0.5, 0.0) if is_unitless else (1.0, 1.0)
    lengths = [length.total_seconds() for _, length in spans]
    opening = min(first for first, _ in spans)
    whole = max((first - opening).total_seconds() + length for (first, _), length in zip(spans, lengths))
    if whole <= 0:
        return 1.0, 1.0
    ids = repeating_ids(chooser)
    units = len(rows_by_value(chooser, ids[0])) if ids else 1
    longest = max(lengths) / whole
    return sum(lengths) / whole / (units if longest <= _BRIEF else 1), longest


def _rough_length(chooser: Chooser, column: int, cell: str) -> timedelta | None:
    """Return about how long a length is, to judge a table by; or None if the cell holds no length with a unit."""
    found = re.fullmatch(r"(\d{1,9}(?:[.,]\d+)?)(?:(:)[\d:]+|\s*([a-zA-Z]+).*)?", cell)
    if not found or is_date(cell):
        return None
    unit = "hours" if found[2] else found[3] or chooser.headings[column].unit
    if not unit:
        return None
    hours = float(found[1].replace(",", ".")) * float(Clock().length_of("min" if unit == "m" else unit))
    # The extra second keeps a length of zero from being false, which the caller would take for no length.
    return timedelta(hours=hours, seconds=1)
