"""Read the data of a model's blocks from a table with a row for each block, or for each of its failure modes.

One column holds the names, and the other headings are attributes, such as "MTTF (h)". This module finds the header,
judges the columns, has the rows read, and reports how the table was read.

A finding is a doubt about how to read a column. A strong finding refuses the table, and any other becomes a warning.
"""

import re
from pathlib import PurePath
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, blaming, listed, quoted, suggestion
from ...model import vocabulary
from ...model.attributes import ATTRIBUTES
from ...model.changes.addresses import subdiagram_address
from ...model.foreign_names import check_foreign, nearest_name
from ...model.model import Model
from ...model.notes import prefixed
from ...model.recipe import BlockData
from .. import files
from .attributes import DATA_ROLES, AttributeTable, on_line
from .block_extras import ExtrasReader
from .block_failures import FailureDataReader
from .block_gathered import Gathered
from .block_names import RowNames, name_in
from .capacities import CAPACITY
from .cells import NUMBER, Row
from .choices import ColumnChoices
from .doubts import column_option
from .judging import Finding, judge_bare_rates, judge_letters, judge_totals, judge_unused
from .link_ends import plain_ends, usual_ends
from .meanings import read_heading
from .modes import judge_shares
from .profiles import is_missing
from .sheet import Sheet, read_sheet
from .table import Table, find_header
from .upkeep import pass_over_unfit_maintenance

# The surest heading comes first, since "Reference" may also be a part's number.
_SOURCE_HEADINGS = (
    "source of data",
    "source of the data",
    "data origin",
    "source",
    "sources",
    "reference",
    "references",
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_EXPECTED = "A table of block data has a column of names, and headings such as MTTF (h), MTTR (h) or reliability."


def read_block_data(
    model: Model, path: files.FilePath, encoding: str | None, sheet_name: str | None, column: Any = None
) -> BlockData:
    """Return the new data that a table gives to the blocks of a model."""
    file = files.display_name(path)
    with blaming(file):
        sheet = read_sheet(files.read_bytes(path), encoding, sheet_name)
        if len(sheet.rows) > limits.NODES:
            raise LimitError(f"it has more than {limits.NODES:,} rows", "Keep only those of the model's blocks.")
        reader = _Reader(model, _table(model, sheet, ColumnChoices.of(column)))
        reader.read()
    short = PurePath(file).name
    return BlockData(
        reader.gathered.data,
        origins={name: f"{short}, line {line}" for name, line in reader.gathered.lines.items()},
        file=file,
        notes=[prefixed(f"in {quoted(short)}, ", text) for text in (*sheet.notes, *reader.notes())],
        warnings=[prefixed(f"in {quoted(short)}, ", text) for text in (*sheet.warnings, *reader.all_warnings())],
    )


def pasted_block_data(model: Model, sheet: Sheet, column: Any = None) -> BlockData:
    """Return the new data that rows from no file give to the blocks of a model."""
    reader = _Reader(model, _table(model, sheet, ColumnChoices.of(column)))
    reader.read()
    if len(reader.names.columns) == 1:
        reader.gathered.strays.clear()  # `table_names` gives these, for a caller that can do more than warn
    return BlockData(
        reader.gathered.data,
        origins={name: f"line {line}" for name, line in reader.gathered.lines.items()},
        notes=reader.notes(),
        warnings=[*sheet.warnings, *reader.all_warnings()],
    )


class TableNames(NamedTuple):
    """The names in a table, by what the model and the table have for them."""

    known: list[str]
    with_data: list[str]  # the model lacks these, and their rows have data
    without_data: list[str]  # the model lacks these too, but they may be mere titles


def table_names(model: Model, sheet: Sheet, column: Any = None) -> TableNames:
    """Return the names in a table's rows. Links that are named by their ends count only if the model has them."""
    reader = _Reader(model, _table(model, sheet, ColumnChoices.of(column)))
    reader.failures.rows_by_name()  # this records the strays
    names = TableNames([], [], [])
    for row in reader.table.rows:
        name = str(row.cell(reader.names.columns[0]))
        if reader.names.name_of(row) is not None:
            names.known.append(name)
        elif name and len(reader.names.columns) == 1:
            has_data = name in reader.gathered.strays or not reader.used
            (names.with_data if has_data else names.without_data).append(name)
    return names


def _table(model: Model, sheet: Sheet, choices: ColumnChoices) -> AttributeTable:
    """Return the table under the row that looks most like its header."""

    def score(position: int, row: Row) -> tuple[int, bool, bool] | None:
        chosen = choices.count_in(row.cells)
        is_known = any(read_heading(cell).key in (*DATA_ROLES, *vocabulary.PRESENCE) for cell in row.cells)
        is_words = not any(NUMBER.fullmatch(cell) for cell in row.cells)
        below = sheet.rows[position + 1 : position + 3]
        is_above_blocks = is_words and any(name_in(model, cell) for other in below for cell in other.cells)
        if len(row.cells) < 2 or not (chosen or is_known or is_above_blocks):
            return None
        # A block's own row may hold a word that looks like a heading, and must not outscore the real header.
        is_row_of_block = not chosen and bool(name_in(model, row.cells[0])) and position > 0
        return chosen, is_known and not is_row_of_block, is_words

    header = find_header(sheet.rows, score)
    if header is None:
        raise InputError("cannot find the row of headings", _EXPECTED)
    below = sheet.rows[header + 1].cells if header + 1 < len(sheet.rows) else []
    names = [position for position, cell in enumerate(below) if position == 0 and name_in(model, cell)]
    table = Table(sheet.rows, header, name_columns=names)
    attributes = AttributeTable(table, sheet.separator, choices, ("block", "from", "to"))
    choices.refuse_unreached()  # a table of links has been read before this one
    return attributes


class _Reader:
    """A reader of one table, which leaves the new attributes of each name in `gathered`."""

    def __init__(self, model: Model, table: AttributeTable) -> None:
        self.model = model
        self.table = table
        self.gathered = Gathered()
        self._heed(judge_letters(table))
        self._settle_maintenance()
        table.refuse_repeated_columns()
        self.used = table.positions(DATA_ROLES)
        self.names = RowNames(self.model, self.table)
        self.unused = [at for at in range(len(table.columns)) if at not in (*self.used, *self.names.columns)]
        self.failures = FailureDataReader(self.names, self.gathered, self.used, self.unused)
        # These columns are among the unused as well, since their words may still hint at failure modes or redundancy.
        self._take_source_column()
        self.extras = ExtrasReader(self.names, self.gathered)

    def _settle_maintenance(self) -> None:
        """Pass over the columns of duty cycles, planned work or spares, if they do not fit the rows' blocks."""
        if self.table.positions((*vocabulary.MAINTENANCE, "duty_cycle")):
            self.names = RowNames(self.model, self.table)
            self.gathered.warnings += pass_over_unfit_maintenance(self.table, self._data_before, self.model.parameters)

    def _data_before(self, row: Row) -> dict[str, Any] | None:
        """Return the data that the model has for a row's block, or None if the row names nothing in the model."""
        name = self.names.name_of(row)
        if name is None:
            return None
        if subdiagram_address(self.model, name) is not None:
            raise InputError(f"{quoted(name)} is a subdiagram")
        block = self.model.blocks_or_nodes(name)[0]
        has_failure_data = any(not is_missing(row.cell(at)) for at in self.table.positions(vocabulary.FAILURE_DATA))
        if block not in self.model.blocks and not has_failure_data:
            raise InputError(f"{quoted(name)} never fails")
        return dict(self.model.written_data(block))

    def _take_source_column(self) -> None:
        """Read a column such as Source as the source of the data, unless it may hold one end of each link."""
        table = self.table
        if "data_source" in table.chosen or table.position("data_source") is not None:
            return
        headings = table.table.headings
        ends = {at for pair in (plain_ends(headings), *usual_ends(headings)) for at in pair or ()}
        for words in _SOURCE_HEADINGS:
            for at in self.unused:
                column = table.columns[at]
                if column.words == words and at not in ends and not table.is_chosen(at):
                    table.columns[at] = column._replace(key="data_source", is_phrase=True)
                    return

    def _heed(self, findings: list[Finding]) -> None:
        """Stop at a strong finding, and keep the others as warnings."""
        for doubt, is_strong in findings:
            if is_strong:
                raise doubt.refusal()
            self.gathered.warnings.append(doubt.warning())

    def read(self) -> None:
        """Read every row, or refuse the table."""
        groups = self.failures.rows_by_name()
        self._heed(judge_shares(self.table, self.unused, list(groups.values())))
        for name, rows in groups.items():
            self.failures.check_repeats(name, rows)
        self._heed(judge_totals(self.table) + judge_unused(self.table, self._unused_but_for_misspellings()))
        if self.model.clock.is_time:
            self._heed(judge_bare_rates(self.table, float(self.model.clock.length_of("hours"))))
        for name, rows in groups.items():
            with on_line(rows[0].line), blaming(block=name):
                self.failures.add(name, rows)
        self.extras.read()
        has_data = self.gathered.blocks or self.extras.capacities or self.extras.costs or self.extras.presence
        if not (has_data or (self.gathered.data and not self.unused_beside_documentation)):
            names = listed(dict.fromkeys(self.gathered.strays), 4)
            hint = f"Its rows are named {names}, and the blocks {listed(self.model.blocks, 4)}."
            if not self.gathered.strays:
                hint = f"{_EXPECTED} Give another heading its role with {column_option('ROLE', 'HEADING')}."
            raise InputError("no row gives data to a block", hint)

    @property
    def unused_beside_documentation(self) -> list[int]:
        """The columns from which nothing at all is read."""
        read = (*self.extras.documentation, *self.extras.capacities, *self.extras.costs, *self.extras.presence)
        return [at for at in self.unused if at not in read]

    def _unused_but_for_misspellings(self) -> list[int]:
        """Warn of each heading that is a letter away from an attribute, and return the other unused columns."""
        others = []
        for position in self.unused:
            column = self.table.columns[position]
            nearest = _misspelt_attribute(column.key) if position not in self.table.set_aside else None
            if nearest and vocabulary.canonical(nearest) not in self.table.chosen:
                self.gathered.warnings.append(
                    f"the column {quoted(column.heading)} is not used. Did you mean {quoted(nearest)}?"
                )
            else:
                others.append(position)
        return others

    def notes(self) -> list[str]:
        """Return how the columns were read, and which blocks got no row."""
        table = self.table
        names = " and ".join(map(table.name, self.names.columns))
        read = [
            f"{names} is read as the block" if len(self.names.columns) == 1 else f"{names} are read as a link's ends"
        ]
        read += [
            f"{table.name(at)} as {table.columns[at].key}"
            for at in (*self.used, *self.extras.documentation, *self.extras.costs, *self.extras.presence)
        ]
        read += [f"{table.name(at)} as {CAPACITY}" for at in self.extras.capacities]
        notes = [", ".join(read)]
        unused = [table.columns[at].heading for at in self.unused_beside_documentation if table.columns[at].heading]
        if unused:
            notes[0] += f"; not used: {listed(unused)}"
        if table.count_column is not None and any(data.get("needed") == "all" for data in self.gathered.data.values()):
            notes.append(f"the units under {table.name(table.count_column)} are all needed, unless stated otherwise")
        blocks = self.model.blocks
        # The units into which a common cause splits a block take their data from that block's row.
        written = (name for name, block in blocks.items() if not block.is_common_cause and block.unit_of is None)
        beside_data = {CAPACITY, *vocabulary.COSTS, *vocabulary.PRESENCE}
        rest = [
            name
            for name in written
            if name not in self.gathered.blocks and beside_data.isdisjoint(self.gathered.data.get(name, ()))
        ]
        if rest:
            notes.append(f"no row has data for {listed(rest)}")
        return notes

    def all_warnings(self) -> list[str]:
        """Return the warnings on the rows, on the numbers and on the columns."""
        found = []
        if self.gathered.strays:
            near = suggestion(self.gathered.strays[0], self.model.blocks.keys() - self.gathered.blocks.keys()).strip()
            found.append(
                f"some rows match no block: {listed(dict.fromkeys(self.gathered.strays))}. {near}".removesuffix(". ")
            )
        for position in self.failures.attributes:
            commas = [row for row in self.table.rows if "," in row.cell(position)]
            if commas and all(_THOUSANDS.fullmatch(row.cell(position)) for row in commas):
                cell = commas[0].cell(position)
                value = self.table.value(commas[0], position)
                if not value.startswith(cell.replace(",", "")):
                    found.append(f"{quoted(cell)} is read as {value}, since other columns have decimal commas")
        return found + self.gathered.warnings


def _misspelt_attribute(key: str) -> str | None:
    """Return the attribute that a heading seems to be a misspelling of."""
    try:
        check_foreign(key, "node", vocabulary.FORMAT)
    except InputError:
        return None if key in ATTRIBUTES else nearest_name(key, "node")
    return None
