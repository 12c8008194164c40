"""Join the rows of one block or link, one for each failure mode: their rates add.

A table may give each mode its own rate, or give the rate of the whole part together with each mode's share of it. A
part is the piece of equipment that the block or the link stands for.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...model import vocabulary
from .attributes import AttributeTable
from .cells import Row
from .doubts import Doubt, column_option
from .judging import Finding
from .meanings import MODE, SHARE
from .profiles import rough_number

# These attributes are summed over the modes; MTTFs are summed as their reciprocals. The split rates are the undetected
# and the detected dangerous rates, of which a mode may lack one.
_ADDING = ("rate", "fit", "mttf", *vocabulary.SPLIT_RATES)
_ROUNDING = 0.02  # shares are often written as whole percentages, such as 33, 33 and 33


class ModeRow(NamedTuple):
    """A row, and the attributes that it gives."""

    row: Row
    data: dict[str, str]


def joined(table: AttributeTable, modes: Sequence[ModeRow], warnings: list[str]) -> dict[str, str]:
    """Return the attributes of a block that fails in any of some modes.

    Sums stay formulas, so that their terms keep their units and their parameters.
    """
    _check_mode_names(table, modes)
    keys = dict.fromkeys(key for mode in modes for key in mode.data)
    data = {}
    for key in keys:
        given = [mode for mode in modes if key in mode.data]
        if key in _ADDING:
            data[key] = _total(table, key, modes, warnings)
        elif len(modes) > 1 and key in vocabulary.FAILURE_DATA:
            message = f"only constant rates can be added over failure modes, and this row gives {key}"
            raise InputError(message, "Give each mode a rate, a FIT or an MTTF.", line=given[0].row.line)
        elif len({mode.data[key] for mode in given}) == 1:
            data[key] = given[0].data[key]
        elif key == "mttr" and len(given) == len(modes):
            data[key] = _mean_repair_time(table, modes)
        else:
            other = next(mode for mode in given if mode.data[key] != given[0].data[key])
            message = f"the {key} of this failure mode differs from that on line {given[0].row.line}"
            raise InputError(message, "Give them one value, or draw a block for each mode.", line=other.row.line)
    return data


def judge_shares(table: AttributeTable, unused: Sequence[int], groups: Sequence[Sequence[Row]]) -> list[Finding]:
    """Return a doubt for a column that is not used, and that adds up to 1 or to 100 over the modes of each block."""
    several = [rows for rows in groups if len(rows) > 1]
    if not several or table.position(MODE) is None or table.position(SHARE) is not None or SHARE in table.chosen:
        return []
    for position in unused:
        totals = [sum(rough_number(row.cell(position).rstrip("% ")) or 0 for row in rows) for rows in several]
        if any(all(abs(total / whole - 1) <= _ROUNDING for total in totals) for whole in (1, 100)):
            message = f"{table.name(position)} is not used, but may hold each failure mode's share of its part's rate"
            readings = [table.option(SHARE, position), f"{column_option(SHARE)} to add the rows as they are"]
            return [Finding(Doubt(message, readings, table.line), is_strong=True)]
    return []


def _check_mode_names(table: AttributeTable, modes: Sequence[ModeRow]) -> None:
    """Refuse a row whose mode is repeated, blank or a total, since its rate might be counted twice."""
    position = table.position(MODE)
    if position is None:
        return
    lines: dict[str, int] = {}
    for row, _ in modes:
        name = table.cell(row, position)
        first = lines.setdefault(name.casefold(), row.line)
        if first != row.line:
            raise InputError(f"line {first} has the failure mode {quoted(name)} too", "Keep one row.", line=row.line)
        if len(modes) > 1 and name.casefold() in ("", "total", "sum", "all", "subtotal"):
            message = "this row names no failure mode, and may be the total of the others"
            raise InputError(message, "Name its mode, or remove the row.", line=row.line)


def _shares(table: AttributeTable, modes: Sequence[ModeRow]) -> list[float] | None:
    """Return each mode's share of its part's rate, or None if the table gives none for these rows."""
    position = table.position(SHARE)
    if position is None:
        return None
    shares = [table.share(mode.row, position) for mode in modes]
    if all(share is None for share in shares):
        return None
    for mode, share in zip(modes, shares):
        if share is None or not 0 <= share <= 1:
            message = f"this failure mode has no share from 0 to 100% under {table.name(position)}"
            raise InputError(message, "Mend the cell.", line=mode.row.line)
    return [share or 0.0 for share in shares]


def _total(table: AttributeTable, key: str, modes: Sequence[ModeRow], warnings: list[str]) -> str:
    """Return the formula for the rate, or for the MTTF, of all the modes together."""
    values = [mode.data[key] for mode in modes if key in mode.data]
    shares = _shares(table, modes)
    if shares is not None and len(set(values)) == 1:
        return _part_of_whole(table, key, modes, shares, warnings)
    if shares is not None:
        _check_already_shared(table, key, modes, shares)
    if len(values) < len(modes) and key not in vocabulary.SPLIT_RATES:
        line = next(mode.row.line for mode in modes if key not in mode.data)
        raise InputError(f"this failure mode has no {key}", "Give it one, or remove the row.", line=line)
    if len(values) == 1:
        return values[0]
    if key == "mttf":
        return f"({'+'.join(f'({value})^-1' for value in values)})^-1"
    return "+".join(value if rough_number(value) is not None else f"({value})" for value in values)


def _part_of_whole(
    table: AttributeTable, key: str, modes: Sequence[ModeRow], shares: list[float], warnings: list[str]
) -> str:
    """Return the rate or the MTTF that the modes' shares cover, where the rows give that of the whole part."""
    whole = next(mode.data[key] for mode in modes if key in mode.data)
    column = table.name(table.positions((SHARE,))[0])
    line = modes[0].row.line
    total = math.fsum(shares)
    if total > 1 + _ROUNDING or total == 0:
        hint = (
            f"Make them add up to 100%. If they are not shares, turn the column off with {column_option(SHARE)}, "
            f"and the rows' rates are added. Give {column_option(MODE)} too if each row repeats the whole part's rate."
        )
        raise InputError(f"the shares under {column} add up to {total:.0%}", hint, line=line)
    is_repeated = len(modes) > 1 and all(key in mode.data for mode in modes)
    if is_repeated and len(set(shares)) == 1 and not table.is_chosen(table.positions((SHARE,))[0]):
        message = f"the {key} on line {line} is read as that of the whole part, which its modes share equally"
        readings = [table.option(SHARE, table.positions((SHARE,))[0]), f"{column_option(SHARE)} to add the rows"]
        warnings.append(Doubt(message, readings).warning())
    if total >= 1 - _ROUNDING:
        return whole
    warnings.append(
        f"the shares under {column} from line {line} add up to {total:.0%}; only that much of the rate counts"
    )
    return f"({whole})/{total:.12g}" if key == "mttf" else f"({whole})*{total:.12g}"


def _check_already_shared(table: AttributeTable, key: str, modes: Sequence[ModeRow], shares: list[float]) -> None:
    """Refuse rates that differ from mode to mode, unless they are in the proportions of their shares."""
    position = table.positions((key,))[0]
    numbers = [rough_number(mode.row.cell(position)) or 0.0 for mode in modes]
    rates = [1 / number if key == "mttf" and number else number for number in numbers]
    if sum(rates) > 0 and sum(shares) > 0:
        gaps = [abs(rate / sum(rates) - share / sum(shares)) for rate, share in zip(rates, shares)]
        if max(gaps) <= _ROUNDING:
            return
    column = table.name(table.positions((SHARE,))[0])
    message = f"the {key} of these failure modes is neither one value, nor in the proportions under {column}"
    hint = f"Give each row the {key} of the whole part, or add the rows as they are with {column_option(SHARE)}."
    raise InputError(message, hint, line=modes[0].row.line)


def _mean_repair_time(table: AttributeTable, modes: Sequence[ModeRow]) -> str:
    """Return the mean of the modes' repair times.

    Each time is weighted by how often its mode occurs, which keeps the long-run availability exact.
    """
    weights = _shares(table, modes) or [_relative_rate(table, mode) for mode in modes]
    total = math.fsum(weights)
    if total <= 0:
        raise InputError("these failure modes never occur", "Give them one repair time.", line=modes[0].row.line)
    return "+".join(f"({mode.data['mttr']})*{weight / total!r}" for mode, weight in zip(modes, weights))


def _relative_rate(table: AttributeTable, mode: ModeRow) -> float:
    """Return a mode's rate as a bare number, which serves only to weigh it against the other modes."""
    keys = [key for key in mode.data if key in _ADDING]
    if len(keys) == 1 and keys[0] not in vocabulary.SPLIT_RATES:
        number = table.bare_number(mode.row, table.positions(keys)[0])
        if number is not None and number > 0:
            return 1 / number if keys[0] == "mttf" else number
    message = "the failure modes have different repair times, but this one has no plain rate to weigh its own by"
    raise InputError(message, "Write the rate as a number, with its unit in the heading.", line=mode.row.line)
