"""Read the columns of costs, resources, duty cycles, planned work and spares.

Lists of parts have long had columns such as Cost, Weight and Stock for their readers alone, and must still open. So
unless the user chose it, such a column counts only if all of it fits, and is otherwise passed over.
"""

from collections.abc import Callable

from ...base.errors import InputError, RBDError, listed, quoted
from ...model import vocabulary
from ...model.blocks import make_block
from ...model.description import Attributes
from ...model.merging import by_canonical_name, updated
from ...model.quantities.by_kind import read_value
from ...model.quantities.parameters import Parameters
from .attributes import AttributeTable, on_line
from .cells import NUMBER, Row, number_reader
from .profiles import is_missing

_SPARES = ("stock", "lead_time")


def pass_over_unfit_maintenance(
    table: AttributeTable,
    data_of: Callable[[Row], Attributes | None],
    parameters: Parameters,
    *,
    is_network: bool = False,
) -> list[str]:
    """Take their meaning from the columns of duty cycles, planned work or spares if they do not fit, and warn of it.

    `data_of` gives what a row's block has before the table is read, or None if the row is not about a block.
    """
    warnings = []
    # Whoever writes a mission in phases means a duty cycle, so a fault in one is then an error.
    duty_cycles = () if parameters.clock.phases else ("duty_cycle",)
    for keys in (duty_cycles, _SPARES, vocabulary.PLANNED_WORK):
        positions = table.positions(keys)
        if not positions or any(map(table.is_chosen, positions)):
            continue
        fault = _first_fault(table, positions, data_of, parameters)
        if fault is None:
            continue
        # Lists of parts often have a Stock or a Lead time alone, and networks of supply have both.
        is_usual = keys == _SPARES and (len(positions) == 1 or is_network)
        if not is_usual:
            headings = listed([table.columns[at].heading for at in positions])
            warnings.append(f"nothing is read from {headings}: {fault}")
        for at in positions:
            table.columns[at] = table.columns[at]._replace(key=f"own_{table.columns[at].key}")
    return warnings


def _first_fault(
    table: AttributeTable, positions: list[int], data_of: Callable[[Row], Attributes | None], parameters: Parameters
) -> str | None:
    """Return why some columns do not fit beside the blocks' other data, or None if they do."""
    if len({table.columns[at].key for at in positions}) < len(positions):
        return "they say the same thing"
    others = table.positions(vocabulary.BLOCK.difference(vocabulary.MAINTENANCE, ("stagger",)))
    for row in table.rows:
        if all(is_missing(row.cell(at)) for at in positions):
            continue
        try:
            old = data_of(row)
            if old is None:
                continue
            given = by_canonical_name(updated(old, table.data(row, [*others, *positions])))
            # How many of its copies are needed may come from columns that are read later.
            if "copies" in given and "vote" not in given:
                given.setdefault("needed", 1)
            make_block(parameters.resolved(given), parameters.clock)
        except RBDError as error:
            return f"on line {row.line}, {error.message}"
    return None


def read_costs(
    table: AttributeTable, block_of: Callable[[Row], str | None], parameters: Parameters, warnings: list[str]
) -> dict[int, dict[str, str]]:
    """Return, for each column of costs or resources that fits, its text for each block that `block_of` names."""
    found = {}
    for key in vocabulary.COSTS:
        positions = table.positions((key,))
        if not positions:
            continue
        try:
            if len(positions) > 1:
                raise InputError("another column says the same thing")
            _check_currency(table, positions[0])
            amounts = _read_column(table, positions[0], block_of, parameters)
        except RBDError as error:
            if table.is_chosen(positions[0]):
                raise
            # A resource counts only under a budget, which refuses one that no block has.
            if key in vocabulary.MONEY:
                where = f"on line {error.line}, " if error.line else ""
                warnings.append(f"{table.name(positions[0])} is not read as the {key}: {where}{error.message}")
            continue
        if amounts:
            found[positions[0]] = amounts
    return found


def _check_currency(table: AttributeTable, position: int) -> None:
    """Refuse a column of money if the headings of such columns state unlike units, since their sums are added up."""
    money = table.positions(vocabulary.MONEY)
    units = sorted({table.columns[at].unit for at in money} - {""})
    if position in money and len(units) > 1:
        raise InputError(f"the costs are in unlike units, {listed(units)}", "Give them all in one.")


def _read_column(
    table: AttributeTable, position: int, block_of: Callable[[Row], str | None], parameters: Parameters
) -> dict[str, str]:
    key = table.columns[position].key
    number = number_reader((row.cell(position) for row in table.rows), table.separator)
    amounts: dict[str, str] = {}
    for row in table.rows:
        block = None if is_missing(row.cell(position)) else block_of(row)
        if block is None:
            continue
        with on_line(row.line):
            cell = table.cell(row, position)
            text = repr(number(cell)).removesuffix(".0") if NUMBER.fullmatch(cell) else str(cell)
            read_value(key, parameters.resolved({key: text})[key], parameters.clock)
            if amounts.setdefault(block, text) != text:
                raise InputError(f"an earlier row gives {quoted(block)} another {key}", "Give it one.")
    return amounts
