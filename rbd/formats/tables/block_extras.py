"""Read the documentation, the capacities and the costs that the rows of a table of block data carry.

A row may give any of these without failure data. Costs are read after the failure data, which can turn a node into a
block.
"""

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.changes.addresses import perfect_link, subdiagram_address
from .block_gathered import Gathered
from .block_names import RowNames, without_apostrophe
from .capacities import CAPACITY, capacity_columns, read_capacities
from .cells import Faulty, Row
from .doubts import Doubt
from .profiles import is_missing
from .upkeep import read_costs


class ExtrasReader:
    """A reader of the columns beside the failure data, which adds their values to what has been gathered."""

    def __init__(self, names: RowNames, gathered: Gathered) -> None:
        self.model = names.model
        self.table = names.table
        self.names = names
        self.gathered = gathered
        self.capacities: list[int] = []  # the column of capacities, once it has been read
        self.costs: list[int] = []  # likewise, the columns of costs and resources
        self.presence = self.table.positions(vocabulary.PRESENCE)
        firsts = map(self.table.position, vocabulary.BLOCK_DOCUMENTATION)
        self.documentation = [at for at in firsts if at is not None and at not in self.names.columns]

    def read(self) -> None:
        """Read the documentation, the capacities and the costs of every row."""
        self._add_documentation()
        self._add_capacities()
        self._add_costs()
        self._add_presence()

    def _add_presence(self) -> None:
        """Record each needed_in and only_in, even from a row that has nothing else."""
        for row in self.table.rows:
            for position in self.presence:
                cell = self.table.cell(row, position)
                name = None if is_missing(cell) else self._carrier_of(row)
                if name is None:
                    continue
                key = self.table.columns[position].key
                data = self.gathered.data.get(name, {})
                if data.get(key, cell) != cell:
                    raise InputError(f"{quoted(name)} is given another {key} already", "Give it one.", line=row.line)
                self.gathered.data[name] = {**data, key: str(cell)}

    def _add_costs(self) -> None:
        """Record each block's costs and resources, even from a row that has nothing else."""
        columns = read_costs(self.table, self._priced_name, self.model.parameters, self.gathered.warnings)
        self.costs = list(columns)
        for position, amounts in columns.items():
            for name, text in amounts.items():
                self.gathered.data[name] = {**self.gathered.data.get(name, {}), self.table.columns[position].key: text}

    def _priced_name(self, row: Row) -> str | None:
        """Return what a row names, if that is a block of the author's, or becomes one by this table."""
        name = self._documented_name(row)
        if name is None:
            return None
        block = self.model.blocks_or_nodes(name)[0]
        return name if block in self.model.written_blocks or block in self.gathered.blocks else None

    def _add_capacities(self) -> None:
        """Record each capacity, even from a row that has nothing else. That may be a junction's or a perfect link's."""
        capacities = read_capacities(self.table, self._carrier_of, self.model.parameters, self.gathered.warnings)
        for name, text in capacities.items():
            self.gathered.data[name] = {**self.gathered.data.get(name, {}), CAPACITY: text}
        if capacities:
            self.capacities = capacity_columns(self.table)
        column = self.table.count_column
        if column is not None and any(self.gathered.data[name].get("needed") == "all" for name in capacities):
            message = f"the units under {self.table.name(column)} are all needed, so they carry nothing once one fails"
            if not self.table.is_chosen(column) and self.table.position("needed") is None:
                readings = [f"{self.table.option('parallel', column)} if each carries its own part"]
                self.gathered.warnings.append(Doubt(message, readings).warning())

    def _carrier_of(self, row: Row) -> str | None:
        """Return what a row names, if that can have a capacity. A name that means nothing is recorded as a stray."""
        name = self.names.name_of(row)
        if name is not None:
            is_subdiagram = subdiagram_address(self.model, name) is not None
            if not is_subdiagram and self.model.blocks_or_nodes(name)[0] in self.model.causes:
                return None
            self.gathered.lines.setdefault(name, row.line)
            return name
        label = ("->" if self.model.description.directed else "--").join(
            filter(None, map(row.cell, self.names.columns))
        )
        if perfect_link(self.model, label) is not None:
            return label
        if label and label.replace("->", "--") not in self.gathered.strays:
            self.gathered.strays.append(label)
        return None

    def _add_documentation(self) -> None:
        """Record each block's description and source of data, even from a row that has nothing else."""
        texts: dict[tuple[str, str], dict[str, None]] = {}  # by name and attribute, an ordered set
        for row in self.table.rows:
            cells = {self.table.columns[at].key: row.cell(at) for at in self.documentation}
            for key, cell in cells.items():
                name = None if is_missing(cell) or isinstance(cell, Faulty) else self._documented_name(row)
                if name is not None:
                    texts.setdefault((name, key), {})[without_apostrophe(str(cell))] = None
        for (name, key), own in texts.items():
            # The rows of a block's failure modes may each have a text of their own.
            self.gathered.data[name] = {**self.gathered.data.get(name, {}), key: "; ".join(own)}

    def _documented_name(self, row: Row) -> str | None:
        """Return what a row names, if that can take documentation from a table: a block, but no common cause."""
        name = self.names.name_of(row)
        if name is None or subdiagram_address(self.model, name) is not None:
            return None
        is_common_cause = self.model.blocks_or_nodes(name)[0] in self.model.causes
        return None if is_common_cause else name
