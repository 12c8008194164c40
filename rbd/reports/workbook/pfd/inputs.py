"""Write the sheet PFD inputs, which has a row of data for each block.

A cell is *live* if a formula reads it, and only those cells are yellow. Typing in any other would change nothing, and
the reader might not notice. So each row has a state, which tells when that has happened, and the results test it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ....markup.numbers import per
from ....model.model import Model
from ....model.safety_data import safety_data
from ....symbolic.arithmetic import Quantity
from ....symbolic.pfd_formulas import ElementSymbols, Simplified
from ....symbolic.voted_groups import unit_data
from .. import style
from ..style import Column
from .function import SafetyFunction

SHEET = "PFD inputs"
AS_WRITTEN = "as written"
CHANGED = "changed"
UNUSABLE = "NOT USABLE"
NO_DATA = "no data"
_FIRST_ROW = 2
# A state compares cells with the numbers that were written, and spreadsheets keep only 15 digits of those.
_DIGITS = 14
_RATE_WIDTH = 12  # characters
_WIDTH = 9


class Inputs(NamedTuple):
    """Where other sheets find what they need on this one."""

    addresses: dict[Quantity, str]  # of each input of a formula
    states: list[str]  # for each subsystem, the range of its rows' states
    fractions: list[str]  # for each subsystem, the range of its rows' safe failure fractions
    all_states: str


def write_inputs(book: Any, function: SafetyFunction, title: str) -> Inputs:
    """Add the sheet PFD inputs."""
    model = function.model
    data = {name: _data(model, name) for subsystem, _ in function.parts for name in subsystem.blocks}
    level_count = max((sum(key.startswith("interval") for key in own) for own in data.values()), default=0)
    has_duty_cycles = any(model.blocks[name].duty != 1 for name in data)
    columns = dict(_columns(model.clock.unit, level_count, has_duty_cycles=has_duty_cycles))
    sheet = style.new_table(book, SHEET, list(columns.values()))
    letters = {key: cell.column_letter for key, cell in zip(columns, sheet[1])}

    def span(key: str, first: int, last: int) -> str:
        return f"'{SHEET}'!{letters[key]}{first}:{letters[key]}{last}"

    inputs = Inputs({}, [], [], span("state", _FIRST_ROW, _FIRST_ROW + len(data) - 1))
    rows = {name: row for row, name in enumerate(data, _FIRST_ROW)}
    for subsystem, formula in function.parts:
        elements = formula.elements if isinstance(formula, Simplified) else ()
        element_of = {name: element for element in elements for name in element.blocks}
        for name in subsystem.blocks:
            cells = {key: sheet[f"{letter}{rows[name]}"] for key, letter in letters.items()}
            element = element_of.get(name)
            style.put_text(cells["block"], name)
            copies, needed = model.blocks[name].units
            style.put_text(cells["vote"], f"{needed}oo{copies}" if copies > 1 else "single")
            leading_row = rows[element.blocks[0]] if element else rows[name]
            _write_data(cells, data[name], element, leading_row)
            _write_fraction(cells, data[name], is_tested=model.blocks[name].tests is not None)
        for element in elements:
            for key, quantity in element.inputs.items():
                inputs.addresses[quantity] = f"'{SHEET}'!{letters[key]}{rows[element.blocks[0]]}"
        first = rows[subsystem.blocks[0]]
        last = rows[subsystem.blocks[-1]]
        inputs.states.append(span("state", first, last))
        inputs.fractions.append(span("sff", first, last))
    style.finish_table(sheet, list(columns.values()), title)
    sheet.column_dimensions[letters["lambda_s"]].hidden = False  # even if it is empty, the reader may fill it in
    sheet.row_dimensions[1].height = style.HEIGHT_OF_TWO_LINES
    return inputs


def _columns(unit: str, level_count: int, *, has_duty_cycles: bool) -> Iterator[tuple[str, Column]]:
    """Yield each column under its key. Those of the data have the keys of `ElementSymbols.inputs`."""
    yield "block", Column("Block")
    yield "vote", Column("Copies")
    for key, name in (("lambda_du", "λ_DU"), ("lambda_dd", "λ_DD"), ("lambda_s", "λ_S")):
        heading = f"{name} × duty cycle" if has_duty_cycles else name
        yield key, Column(f"{heading} ({per(unit)})", _RATE_WIDTH)
    yield "probability", Column("Fixed PFD, q", _RATE_WIDTH)
    yield "mttr", Column(f"MTTR ({unit})", _WIDTH)
    yield "beta", Column("β", _WIDTH)
    yield "beta_d", Column("β_D", _WIDTH)
    for number in range(1, level_count + 1):
        yield f"interval {number}", Column(f"Interval T_{number} ({unit})", _RATE_WIDTH)
        if number < level_count:
            yield f"coverage {number}", Column(f"Coverage PTC_{number}", _RATE_WIDTH)
    yield "sff", Column("SFF", _WIDTH)
    yield "state", Column("State", _RATE_WIDTH)


def _data(model: Model, name: str) -> dict[str, float]:
    """Return those of a block's data that have a column, whether or not a formula uses them."""
    block = model.blocks[name]
    found = {}
    if data := unit_data(model, name):
        found = {"lambda_dd": data.lambda_dd, "mttr": data.mttr}
        if data.levels:
            found["lambda_du"] = data.lambda_du
        if "beta" in block.attributes:
            found |= {"beta": data.beta, "beta_d": data.beta_d}
        for number, level in enumerate(data.levels, 1):
            found[f"interval {number}"] = level.interval
            if number < len(data.levels):
                found[f"coverage {number}"] = level.coverage
    rates = safety_data(block, model.clock)
    if data is None and rates.lambda_du is not None and rates.lambda_dd is not None:
        found = {"lambda_du": float(rates.lambda_du), "lambda_dd": float(rates.lambda_dd)}
    if rates.lambda_s is not None:
        found["lambda_s"] = float(rates.lambda_s)
    return found


def _write_data(
    cells: dict[str, Any], data: dict[str, float], element: ElementSymbols | None, leading_row: int
) -> None:
    """Write a row's data and its state. Like blocks in the channels of a vote all follow the leading row."""
    live = {key: quantity.value for key, quantity in element.inputs.items()} if element else {}
    # These are the conditions without which the row's formula or constant does not hold. A vote is built into both.
    required = [f'{cells["vote"].coordinate}="{cells["vote"].value}"']
    unchanged = []
    for key, cell in cells.items():
        if key in ("block", "vote", "sff", "state"):
            continue
        value = live.get(key, data.get(key))
        written = None if value is None else float(f"{value:.{_DIGITS}g}")
        address = cell.coordinate
        is_as_written = f"ISBLANK({address})" if written is None else f"{address}={written!r}"
        if key == "lambda_s" and "lambda_dd" in data:
            style.put_input(cell, written)
            unchanged.append(is_as_written)
        elif key not in live:
            style.put_datum(cell, written)
            required.append(is_as_written)
        elif cell.row == leading_row:
            style.put_input(cell, written)
            unchanged.append(is_as_written)
            required += _bounds(key, cells)
        else:
            leader = f"{cell.column_letter}{leading_row}"
            style.put_datum(cell, written)
            cell.value = f"={leader}"
            unchanged.append(is_as_written)
            required.append(f"{address}={leader}")
    usable = f'IF({_all_of(unchanged)},"{AS_WRITTEN}","{CHANGED}")'
    style.put_number(cells["state"], f'=IF({_all_of(required)},{usable},"{UNUSABLE}")')


def _all_of(conditions: list[str]) -> str:
    return f"AND({','.join(conditions)})" if conditions else "TRUE"


def _bounds(key: str, cells: dict[str, Any]) -> list[str]:
    """Return the conditions under which a live cell makes sense."""
    address = cells[key].coordinate
    kind, _, level = key.partition(" ")
    conditions = [f"ISNUMBER({address})", f"{address}>0" if kind == "interval" else f"{address}>=0"]
    if kind in ("probability", "beta", "beta_d", "coverage"):
        conditions.append(f"{address}<=1")
    if level and level != "1":  # a later level of test is rarer, and finds more
        conditions.append(f"{address}>={cells[f'{kind} {int(level) - 1}'].coordinate}")
    return conditions


def _write_fraction(cells: dict[str, Any], data: dict[str, float], *, is_tested: bool) -> None:
    """Write the formula of a row's safe failure fraction."""
    if "lambda_dd" not in data:
        style.put_percentage(cells["sff"], NO_DATA)
        return
    safe, detected, hidden = (cells[key].coordinate for key in ("lambda_s", "lambda_dd", "lambda_du"))
    # A repaired block without tests states no diagnostics, so it gets no credit for them here.
    harmless = f"({safe}+{detected})" if is_tested or "lambda_du" in data else safe
    fraction = f"{harmless}/({safe}+{detected}+{hidden})"
    style.put_percentage(cells["sff"], f'=IF(ISNUMBER({safe}),{fraction},"{NO_DATA}")')
