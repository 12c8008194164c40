"""Blocks' data from a table with a row for each."""

import re
from pathlib import PurePath
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, blaming, listed, quoted, suggestion
from ...model import vocabulary
from ...model.changes.addresses import SUBDIAGRAM_COUNTS, address_of, subdiagram_address
from ...model.foreign_names import check_foreign
from ...model.model import Model
from ...model.quantities.block_laws import parse_life
from ...model.quantities.by_kind import read_value
from ...model.quantities.parameters import words_in
from ...model.recipe import BlockData
from .. import files
from .attributes import AttributeTable
from .cells import Row
from .sheet import read_sheet

_NAME_COLUMNS = ("block", "tag", "name", "id")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_NOTHING = ("", "-", "–", "—", "n/a")
_EXPECTED = "A table of block data has a column of names, and headings such as MTTF (h), MTTR (h) or reliability."


def read_block_data(model: Model, path: files.FilePath, encoding: str | None, sheet_name: str | None) -> BlockData:
    """Return the new data that a table gives to the blocks of a model."""
    file = files.display_name(path)
    with blaming(file):
        sheet = read_sheet(files.read_bytes(path), encoding, sheet_name)
        if len(sheet.rows) > limits.NODES:
            raise LimitError(f"it has more than {limits.NODES:,} rows", "Keep only those of the model's blocks.")
        table = AttributeTable(sheet, lambda keys: len(keys) > 1 and not vocabulary.BLOCK.isdisjoint(keys), _EXPECTED)
        reader = _Reader(model, table)
        for row in table.rows:
            try:
                reader.add(row)
            except RBDError as error:
                error.file, error.line = file, row.line
                raise
        if not reader.data:
            hint = f"Its rows are named {listed(reader.strays, 4)}, and the blocks {listed(model.blocks, 4)}."
            raise InputError("no row gives data to a block", hint if reader.strays else _EXPECTED)
    short = PurePath(file).name
    return BlockData(
        reader.data,
        origins={name: f"{short}, line {line}" for name, line in reader.lines.items()},
        file=file,
        notes=[f"in {quoted(short)}, {text}" for text in (*sheet.notes, *reader.notes())],
        warnings=[f"in {quoted(short)}, {text}" for text in (*sheet.warnings, *reader.warnings())],
    )


class _Reader:
    def __init__(self, model: Model, table: AttributeTable) -> None:
        self.model, self.table = model, table
        self.used = [i for i, column in enumerate(table.columns) if column.key in vocabulary.BLOCK]
        self.names = self._name_column()
        self.data: dict[str, dict[str, Any]] = {}
        self.blocks: dict[str, tuple[int, dict[str, Any]]] = {}  # the line and the data of each block that has a row
        self.lines: dict[str, int] = {}
        self.strays: list[str] = []

    def _name_column(self) -> int:
        """Of those that could be it, the one that names the most blocks."""
        keys = [column.key for column in self.table.columns]
        could_be = [keys.index(key) for key in _NAME_COLUMNS if key in keys] + [0] * (0 not in self.used)
        if not could_be:
            raise InputError("no column has the blocks' names", "Put them first, or under name, block, tag or id.")
        return max(could_be, key=lambda i: sum(bool(self._name_in(row.cell(i))) for row in self.table.rows))

    def _name_in(self, cell: str) -> str | None:
        """Return the name of the block, the node or the subdiagram that a cell holds, if it holds one."""
        names = (cell, _unguarded(cell))
        return next((n for n in names if self.model.blocks_or_nodes(n) or subdiagram_address(self.model, n)), None)

    def add(self, row: Row) -> None:
        filled = [i for i in self.used if row.cell(i).lower() not in _NOTHING]
        if not filled:  # such as the title of a group of rows
            return
        name = self._name_in(row.cell(self.names))
        keys = {self.table.columns[i].key for i in filled}
        is_subdiagram = name is not None and subdiagram_address(self.model, name) is not None
        if name is None or (is_subdiagram and not keys <= {*SUBDIAGRAM_COUNTS}):
            self.strays.append(row.cell(self.names) or f"line {row.line}")
            return
        new = {self.table.columns[i].key: _unguarded(self.table.value(row, i)) for i in filled}
        for block in [name] if is_subdiagram else address_of(self.model, name).names:
            with blaming(block=block):
                first_line, first = self.blocks.setdefault(block, (row.line, new))
                if first != new:
                    raise InputError(f"line {first_line} gives it other data", "Keep one row.")
                self._check_values(new)
        self.data[name] = new
        self.lines.setdefault(name, row.line)

    def _check_values(self, new: dict[str, Any]) -> None:
        """Check each value here, where an error can name its line. How they fit together is checked with the model."""
        for key, value in new.items():
            # A parameter may be about to change as well.
            uses_parameters = any(word in self.model.parameters.definitions for word in words_in(value))
            if key in vocabulary.LAWS:
                parse_life(value, key)
            elif not uses_parameters and (key, value.strip().lower()) != ("needed", "all"):
                read_value(key, value, self.model.clock)

    def _unused(self) -> list[int]:
        return [i for i, c in enumerate(self.table.columns) if i not in (*self.used, self.names) and c.heading]

    def notes(self) -> list[str]:
        columns, blocks = self.table.columns, self.model.blocks
        read = ", ".join(f"{quoted(columns[i].heading)} as {columns[i].key}" for i in self.used)
        unused = listed([columns[i].heading for i in self._unused()])
        notes = [f"{quoted(columns[self.names].heading)} is read as the block, {read}"]
        notes[0] += f"; not used: {unused}" * bool(unused)
        rest = [name for name, block in blocks.items() if name not in self.blocks and not block.is_common_cause]
        return notes + [f"no row has data for {listed(rest)}"] * bool(rest)

    def warnings(self) -> list[str]:
        found = []
        if self.strays:
            near = suggestion(self.strays[0], self.model.blocks.keys() - self.blocks.keys()).strip()
            found.append(f"some rows match no block: {listed(self.strays)}. {near}".removesuffix(". "))
        for i in self.used:
            commas = [row for row in self.table.rows if "," in row.cell(i)]
            if commas and all(_THOUSANDS.fullmatch(row.cell(i)) for row in commas):
                cell, value = commas[0].cell(i), self.table.value(commas[0], i)
                found += [f"{quoted(cell)} is read as {value}, since other columns have decimal commas"] * (
                    not value.startswith(cell.replace(",", ""))
                )
        for column in (self.table.columns[i] for i in self._unused()):
            try:
                check_foreign(column.key, "node", vocabulary.FORMAT)
            except InputError as error:
                found += [f"the column {quoted(column.heading)} is not used. {error.hint}"] if error.hint else []
        return found


def _unguarded(cell: str) -> str:
    """Our own tables put an apostrophe before what a spreadsheet would take for a formula."""
    return cell.removeprefix("'")
