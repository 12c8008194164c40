"""Blocks' data from a table with a row for each."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, blaming, listed, quoted, suggestion
from ...model import vocabulary
from ...model.blocks import make_block
from ...model.changes import overrides
from ...model.foreign_names import check_foreign
from ...model.model import Model
from .. import files
from .attributes import AttributeTable
from .cells import Row
from .sheet import read_sheet

_NAME_COLUMNS = ("block", "tag", "name", "id")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_NOTHING = ("", "-", "–", "—", "n/a")
_EXPECTED = "A table of block data has a column of names, and headings such as MTTF (h), MTTR (h) or reliability."


def with_table(model: Model, path: files.FilePath, encoding: str | None, sheet_name: str | None) -> Model:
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
    changed = overrides.with_data(
        model, reader.data, origins={n: f"{short}, line {at}" for n, at in reader.lines.items()}
    )
    notes = [f"in {quoted(short)}, {text}" for text in (*sheet.notes, *reader.notes())]
    warnings = [f"in {quoted(short)}, {text}" for text in (*sheet.warnings, *reader.warnings())]
    old = changed.description
    description = replace(
        old, other_files=[*old.other_files, file], notes=old.notes + notes, warnings=old.warnings + warnings
    )
    return replace(
        changed, description=description, notes=(*changed.notes, *notes), warnings=(*changed.warnings, *warnings)
    )


class _Reader:
    def __init__(self, model: Model, table: AttributeTable) -> None:
        self.model, self.table = model, table
        self.used = [i for i, column in enumerate(table.columns) if column.key in vocabulary.BLOCK]
        self.names = self._name_column()
        self.data: dict[str, dict[str, Any]] = {}
        self.lines: dict[str, int] = {}
        self.strays: list[str] = []

    def _name_column(self) -> int:
        """Of those that could be it, the one that names the most blocks."""
        keys = [column.key for column in self.table.columns]
        could_be = [keys.index(key) for key in _NAME_COLUMNS if key in keys] + [0] * (0 not in self.used)
        if not could_be:
            raise InputError("no column has the blocks' names", "Put them first, or under name, block, tag or id.")
        return max(could_be, key=lambda i: sum(bool(self._blocks(row.cell(i))) for row in self.table.rows))

    def _blocks(self, cell: str) -> list[str]:
        return self.model.blocks_or_nodes(cell) or self.model.blocks_or_nodes(_unguarded(cell))

    def add(self, row: Row) -> None:
        filled = [i for i in self.used if row.cell(i).lower() not in _NOTHING]
        if not filled:  # such as the title of a group of rows
            return
        if not (names := self._blocks(row.cell(self.names))):
            self.strays.append(row.cell(self.names) or f"line {row.line}")
        for name in names:
            new = {self.table.columns[i].key: _unguarded(self.table.value(row, i)) for i in filled}
            with blaming(block=name):
                if self.data.setdefault(name, new) != new:
                    raise InputError(f"line {self.lines[name]} gives it other data", "Keep one row.")
                overrides.targets_of(self.model, name)
                old = self.model.blocks[name].attributes if name in self.model.blocks else {}
                make_block(self.model.parameters.resolved(overrides.updated(old, new)), self.model.clock)
            self.lines.setdefault(name, row.line)

    def _unused(self) -> list[int]:
        return [i for i, c in enumerate(self.table.columns) if i not in (*self.used, self.names) and c.heading]

    def notes(self) -> list[str]:
        columns, blocks = self.table.columns, self.model.blocks
        read = ", ".join(f"{quoted(columns[i].heading)} as {columns[i].key}" for i in self.used)
        unused = listed([columns[i].heading for i in self._unused()])
        notes = [f"{quoted(columns[self.names].heading)} is read as the block, {read}"]
        notes[0] += f"; not used: {unused}" * bool(unused)
        rest = [name for name, block in blocks.items() if name not in self.data and not block.is_common_cause]
        return notes + [f"no row has data for {listed(rest)}"] * bool(rest)

    def warnings(self) -> list[str]:
        found = []
        if self.strays:
            near = suggestion(self.strays[0], self.model.blocks.keys() - self.data.keys()).strip()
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
