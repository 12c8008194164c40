"""Read a catalogue: a table with a row for each option that a block may be built from.

Its columns are the block, the option's name, any block data, and what one unit uses. The headings and the cells are
read just as in a table of block data.
"""

from pathlib import PurePath
from typing import NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, blaming, listed, quoted, suggestion, warn
from ...model import vocabulary
from ...model.model import Model
from ...model.quantities.block_laws import parse_life
from ...model.quantities.parameters import words_in
from .. import files
from .attributes import AttributeTable, check_value, on_line
from .capacities import CAPACITY, capacity_columns, read_capacities
from .cells import Row
from .choices import ColumnChoices
from .headings import plain_words
from .judging import judge_bare_rates, judge_letters, judge_unused
from .meanings import TABLE_ROLES
from .sheet import read_sheet
from .table import Table, find_header

_BLOCK_HEADINGS = ("block", "tag", "subsystem")
_OPTION_HEADINGS = ("option", "choice", "alternative")
_EXPECTED = "A catalogue has the headings block and option, and others such as reliability, MTTF (h), cost or weight."


class CatalogueRow(NamedTuple):
    """One option for one block."""

    option: str
    data: dict[str, str]  # the attributes of one unit, under their canonical names
    line: int


class Catalogue(NamedTuple):
    """The options of each block, by the block's name as the table writes it."""

    rows: dict[str, list[CatalogueRow]]
    file: str


def read_catalogue(model: Model, path: files.FilePath) -> Catalogue:
    """Return the options that a table offers for the blocks of a model."""
    file = files.display_name(path)
    with blaming(file):
        sheet = read_sheet(files.read_bytes(path), None, None)
        if len(sheet.rows) > limits.NODES:
            raise LimitError(f"it has more than {limits.NODES:,} rows", "Keep only those of the model's blocks.")
        header = find_header(sheet.rows, lambda _, row: _name_columns(row) is not None)
        names = None if header is None else _name_columns(sheet.rows[header])
        if header is None or names is None:
            raise InputError("cannot find the columns 'block' and 'option'", _EXPECTED)
        body = Table(sheet.rows, header, name_columns=names)
        table = AttributeTable(body, sheet.separator, ColumnChoices.of(None), ("block", "option"))
        warnings = [*sheet.warnings, *_unit_labels(model, table), *_judged(model, table, names)]
        rows = _rows(model, table, names, warnings)
    for text in warnings:
        warn(f"in {quoted(PurePath(file).name)}, {text}")
    return Catalogue(rows, file)


def _name_columns(header: Row) -> tuple[int, int] | None:
    """Return the columns of the blocks and of the options, if this row has the headings of both."""
    words = [plain_words(cell) for cell in header.cells]
    blocks = [words.index(heading) for heading in _BLOCK_HEADINGS if heading in words]
    options = [words.index(heading) for heading in _OPTION_HEADINGS if heading in words]
    return (blocks[0], options[0]) if blocks and options else None


def _unit_labels(model: Model, table: AttributeTable) -> list[str]:
    """Take the unit in a heading such as "Cost (EUR)" as a mere label. Warn where the model has amounts of its own."""
    warnings = []
    for position in table.positions(vocabulary.COSTS):
        column = table.columns[position]
        if not column.unit:
            continue
        table.columns[position] = column._replace(unit="")
        is_money = column.key in vocabulary.MONEY
        related = vocabulary.MONEY if is_money else (column.key,)
        is_stated = any(key in amounts for amounts in model.stated_costs.values() for key in related)
        if is_stated or (is_money and model.downtime_cost):
            warnings.append(f"{table.name(position)} is not converted, so the model's amounts must be in the same unit")
    return warnings


def _judged(model: Model, table: AttributeTable, names: tuple[int, int]) -> list[str]:
    """Refuse columns that may be misread, and return the warnings on the others."""
    findings = judge_letters(table)
    table.refuse_repeated_columns()
    for position in table.positions(TABLE_ROLES):
        hint = "Give each option one row with the data of one unit. A column headed copies fixes their number."
        raise InputError(f"a catalogue cannot have the column {table.name(position)}", hint, line=table.line)
    read = {*names, *table.positions((*vocabulary.BLOCK, *vocabulary.COSTS)), *capacity_columns(table)}
    unused = [position for position in range(len(table.columns)) if position not in read]
    findings += judge_unused(table, unused)
    if model.clock.is_time:
        findings += judge_bare_rates(table, float(model.clock.length_of("hours")))
    warnings = []
    for doubt, is_strong in findings:
        if is_strong:
            error = doubt.refusal()
            error.hint = "Head the column with its attribute's name and its unit, as in rate (1/h), or remove it."
            raise error
    numeric = [table.columns[position].heading for position in unused if table.table.profile(position).numbers]
    if numeric:
        warnings.append(f"the numbers under {listed(numeric)} are not used")
    return warnings + [doubt.message for doubt, _ in findings]


def _rows(
    model: Model, table: AttributeTable, names: tuple[int, int], warnings: list[str]
) -> dict[str, list[CatalogueRow]]:
    """Return the checked rows of each block."""
    positions = table.positions((*vocabulary.BLOCK, *vocabulary.COSTS))
    capacities = read_capacities(table, lambda row: str(row.line), model.parameters, warnings)
    found: dict[str, list[CatalogueRow]] = {}
    for row in table.rows:
        block, option = (str(table.cell(row, position)).removeprefix("'") for position in names)
        with on_line(row.line):
            if not block or not option:
                raise InputError("this row lacks its block or its option", "Name both on every row.")
            if not any(name in model.written_blocks for name in model.blocks_or_nodes(block)):
                hint = f"{suggestion(block, model.written_blocks)}It has {listed(model.written_blocks)}."
                raise InputError(f"the model has no block {quoted(block)}", hint)
            others = found.setdefault(block, [])
            if any(other.option == option for other in others):
                raise InputError(f"the option {quoted(option)} is listed twice", "Rename one.", block=block)
            data = table.data(row, positions)
            with blaming(block=block):
                _check_values(model, data)
        if str(row.line) in capacities:
            data[CAPACITY] = capacities[str(row.line)]
        others.append(CatalogueRow(option, data, row.line))
    if not any(row.data for rows in found.values() for row in rows):
        raise InputError("no row gives data to a block", _EXPECTED)
    return found


def _check_values(model: Model, data: dict[str, str]) -> None:
    """Check each value here, where an error can name its line."""
    for key, value in data.items():
        uses_parameters = any(word in model.parameters.definitions for word in words_in(value))
        if key in vocabulary.LAWS:
            parse_life(value, key)
        elif not uses_parameters:
            check_value(key, value, model.clock)
