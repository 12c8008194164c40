"""Find the column that names the units of a table, group the rows by it, and judge whether their times are ages."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from .amounts import is_duration
from .chooser import Chooser

_NUMBERED = r"(?: (?:id|no|nr|num|number|name|tag|code))?"
_UNIT_ID = re.compile(rf"(?:id|serial|sn|s n|tag|vin|unit|system|sys|asset|equipment|subject){_NUMBERED}")
# These may name one unit, or a kind of unit whose lives are listed together.
_UNIT_OR_KIND = re.compile(
    r"(?:machine|engine|pump|vehicle|truck|bus|car|aircraft|(?:air)?plane|locomotive|turbine|compressor|generator|device|item"
    r"|server|host|node|motor|component|valve|transformer|feeder|circuit|service|sample|specimen)"
    rf"(?P<numbered>{_NUMBERED})"
)


def repeating_ids(chooser: Chooser) -> list[int]:
    """Return the unused columns whose heading could name a unit, and in which a name repeats."""
    # A column headed Unit may hold units of time, such as "hours". Those are no ids.
    return [
        i
        for i in chooser.unused()
        if could_name_units(chooser, i)
        and chooser.table.profile(i).has_repeats
        and not chooser.table.profile(i).all(lambda cell: is_duration(f"1 {cell}") and len(cell) > 1)
    ]


def could_name_units(chooser: Chooser, column: int) -> bool:
    """Tell whether a heading names a unit, or a kind of unit such as Pump."""
    return names_one_unit(chooser, column) or bool(_UNIT_OR_KIND.fullmatch(chooser.headings[column].phrase))


def names_one_unit(chooser: Chooser, column: int) -> bool:
    """Tell whether a heading surely names single units, as Serial or Pump no. does."""
    phrase = chooser.headings[column].phrase
    kind = _UNIT_OR_KIND.fullmatch(phrase)
    return bool(_UNIT_ID.fullmatch(phrase) or (kind and kind["numbered"]))


def rows_by_value(chooser: Chooser, column: int | None) -> list[list[int]]:
    """Return the indices of the rows that share each value of a column. Without a column, all rows are one group."""
    groups: dict[str, list[int]] = defaultdict(list)
    for place, row in enumerate(chooser.table.rows):
        groups["" if column is None else row.cell(column)].append(place)
    return list(groups.values())


def chance_of_ages(units: Sequence[Sequence[int]], times: Sequence[float], ends: Sequence[bool]) -> float | None:
    """Return the chance that unrelated times would look so much like ages, or None if they cannot be ages.

    A unit's ages rise down its rows, and the end of its record is the greatest of them. `units` holds the indices of
    each unit's rows, and `ends` says for each row whether it ends a record.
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
        # Of the n! orders of n different times, one rises. NaN records that some unit's times do not.
        by_order *= math.exp(-math.lgamma(len(set(own)) + 1)) if own == sorted(own) else math.nan
    # In a file that is sorted by time, every unit's times rise, so their order is no evidence.
    return by_ends if is_sorted_file or math.isnan(by_order) else min(by_order, by_ends)
