"""Read the failure data that the rows of a table give to blocks, with their repair, maintenance and counts of units.

A block has one row, or a row for each of its failure modes.
"""

from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.changes.addresses import SUBDIAGRAM_COUNTS, address_of, subdiagram_address
from ...model.merging import by_canonical_name
from ...model.quantities.block_laws import parse_life
from ...model.quantities.by_kind import read_value
from ...model.quantities.parameters import words_in
from ...model.voting import ready_for_counts, with_vote_spelt_out
from .attributes import check_value, on_line
from .block_gathered import Gathered
from .block_names import RowNames, without_apostrophe
from .cells import Row
from .doubts import Doubt, column_option
from .judging import starts_another_table
from .meanings import MODE, SHARE
from .modes import ModeRow, joined
from .profiles import is_missing


class FailureDataReader:
    """A reader of the rows of each name, which adds their data to what has been gathered."""

    def __init__(self, names: RowNames, gathered: Gathered, used: list[int], unused: list[int]) -> None:
        self.model = names.model
        self.table = names.table
        self.names = names
        self.gathered = gathered
        self.used = used
        self.unused = unused
        self.attributes = self.table.positions(vocabulary.BLOCK)

    def rows_by_name(self) -> dict[str, list[Row]]:
        """Return the rows that give data to each name, and record those that match no block."""
        groups: dict[str, list[Row]] = {}
        mode = self.table.position(MODE)
        name = None
        second_header = None
        previous_line = self.table.line or 0
        for row in self.table.rows:
            follows_gap = row.line > previous_line + 1
            previous_line = row.line
            label = "--".join(filter(None, map(row.cell, self.names.columns)))
            # A part's name is often written only beside the first of its modes.
            if label or mode is None or not row.cell(mode):
                name = self.names.name_of(row)
            if all(is_missing(row.cell(at)) for at in self.used if at != mode):
                continue  # such as the title of a group of rows
            if name is None:
                self.gathered.strays.append(label or f"line {row.line}")
                if starts_another_table(self.table, row, self.model.parameters.definitions, follows_gap=follows_gap):
                    second_header = row.line
            elif second_header is not None:
                raise InputError(
                    f"this row looks like the headings of a second table, which has {quoted(name)} on line {row.line}",
                    "Give each table a sheet or a file of its own, or remove this row if the columns are the same.",
                    line=second_header,
                )
            else:
                groups.setdefault(name, []).append(row)
        return groups

    def check_repeats(self, name: str, rows: list[Row]) -> None:
        """Warn that a block has several rows, or refuse them if an unused column may show them to be failure modes."""
        table = self.table
        if len(rows) == 1 or table.positions((MODE, SHARE)) or MODE in table.chosen:
            return
        differing = [at for at in self.unused if len({row.cell(at) for row in rows}) == len(rows)]
        # The likeliest column comes first: one with words for failure modes, then other text, and numbers last.
        differing.sort(
            key=lambda at: (not table.table.profile(at).is_failure_modes, bool(table.table.profile(at).numbers))
        )
        if differing:
            message = (
                f"{quoted(name)} has several rows, which {table.name(differing[0])} may tell apart as failure modes"
            )
            readings = [f"{table.option(MODE, differing[0])} to add their rates", column_option(MODE)]
            raise Doubt(message, readings, rows[1].line).refusal()
        self.gathered.warnings.append(
            f"{quoted(name)} has {len(rows)} rows, and counts once. For several units, use one row and a column Qty"
        )

    def add(self, name: str, rows: list[Row]) -> None:
        """Record the data that some rows give to a name. Rows that reach one block must agree."""
        modes = [ModeRow(row, self._data_of(row)) for row in rows]
        if self.table.positions((MODE, SHARE)):
            modes = [ModeRow(rows[0], joined(self.table, modes, self.gathered.warnings))]
        is_subdiagram = subdiagram_address(self.model, name) is not None
        # A row may give a subdiagram only its counts. With any other data, it is taken to match no block.
        if is_subdiagram and not all(data.keys() <= {*SUBDIAGRAM_COUNTS} for _, data in modes):
            self.gathered.strays.append(name)
            return
        blocks = [name] if is_subdiagram else address_of(self.model, name).names
        for row, data in modes:
            new = data | self._copies(blocks[0], rows, data)
            for block in blocks:
                first_line, first = self.gathered.blocks.setdefault(block, (row.line, new))
                if first != new:
                    raise InputError(f"line {first_line} gives it other data", "Keep one row.", line=row.line)
            if new:
                self.gathered.data[name] = new
                self.gathered.lines.setdefault(name, row.line)

    def _data_of(self, row: Row) -> dict[str, str]:
        """Return a row's attributes.

        Each value is checked here, where an error can name its line. How they fit together is checked with the model.
        """
        data = {key: without_apostrophe(value) for key, value in self.table.data(row, self.attributes).items()}
        with on_line(row.line):
            for key, value in data.items():
                # A parameter may be about to change as well.
                uses_parameters = any(word in self.model.parameters.definitions for word in words_in(value))
                if key in vocabulary.LAWS:
                    parse_life(value, key)
                elif not uses_parameters:
                    check_value(key, value, self.model.clock)
        return data

    def _copies(self, block: str, rows: list[Row], data: dict[str, str]) -> dict[str, str]:
        """Return the attributes that a column such as Qty adds to a block's data.

        If the row or the model already states `copies`, the column must agree with it, and adds nothing.
        """
        table = self.table
        position = table.count_column
        counts = {table.units(row, position) or 0 for row in rows} - {0}
        if position is None or not counts:
            return {}
        if len(counts) > 1:
            raise InputError(f"its rows differ under {table.name(position)}", "Give them all one number.")
        count = counts.pop()
        stated = {**ready_for_counts(self._stated_counts(block), data), **with_vote_spelt_out(data)}
        if "copies" in stated:
            copies = self.model.parameters.resolved({"copies": stated["copies"]})["copies"]
            if read_value("copies", copies, self.model.clock) == count:
                return {}
            message = f"{table.name(position)} says {count}, but it has copies={stated['copies']}"
            readings = [table.option("copies", position), column_option(table.columns[position].key)]
            raise Doubt(message, readings).refusal()
        if "needed" in stated or ("standby" in stated and count > 1 and "backs_up" not in stated):
            return {"copies": str(count)}
        return table.as_copies(count) if count > 1 else {}

    def _stated_counts(self, block: str) -> dict[str, Any]:
        """Return what the model says of a block, or of a subdiagram's copies."""
        if subdiagram_address(self.model, block) is None:
            return by_canonical_name(with_vote_spelt_out(self.model.written_attributes(block)))
        # The names of the blocks in each copy of a subdiagram begin with NAME[number].
        copies = {name.partition("]")[0] for name in self.model.blocks if name.startswith(f"{block}[")}
        return {"copies": len(copies)} if copies else {}
