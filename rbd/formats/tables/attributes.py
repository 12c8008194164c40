"""A table whose headings are attributes, such as "MTBF (h)": for links, and for the data of blocks.

A role is what a column is read as: an attribute such as mttf, or something that only a table has, such as a quantity. A
column is given by its index, which is called `position` or `at`. "Unit" means a unit of measurement, except in `units`,
`count_column` and `as_copies`, which count pieces of equipment.
"""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cached_property

from ...base.errors import InputError, RBDError, listed, quoted
from ...model import vocabulary
from ...model.quantities import lists
from ...model.quantities.by_kind import read_value
from ...model.quantities.values import Clock, whole
from .cells import NUMBER, Faulty, Percent, Row, number_reader
from .choices import ColumnChoices
from .doubts import column_option
from .meanings import MODE, PARALLEL, QUANTITY, SHARE, TABLE_ROLES, Column, read_heading, unit_suffix
from .profiles import is_missing
from .sheet import WORKBOOK
from .table import Table

DATA_ROLES = (*sorted(vocabulary.BLOCK), *TABLE_ROLES)
_OWN_UNIT = re.compile(r"%|\d\s*(?:/|per )?\s*[^\W\d]+\s*$")
_SHARE_WORDS = ("share", "ratio", "fraction", "distribution", "percent", "percentage", "%", "mode", "alpha", "α", "fmd")
# For each of these attributes, this holds its short heading and the shape of its values.
_GRADES = {
    "device_type": ("type", re.compile(r"(?i)(?:type )?[ab]")),
    "systematic_capability": ("sc", re.compile(r"(?i)(?:sc[ -]?)?[1-4](?:\.0)?")),
}
_PIECES = re.compile(r"(?i)\s*(?:x|×|pcs?\.?|ea\.?|off|units?)$")


class AttributeTable:
    """A table, with what each column means once the user's choices have been applied.

    Attributes:
        columns: The meaning of each column.
        chosen: For each role that the user named with --column, its column, or None if the user said that none has it.
        set_aside: The columns whose heading has a meaning, but which are not read.
    """

    def __init__(self, table: Table, separator: str, choices: ColumnChoices, own_roles: Collection[str]) -> None:
        """`own_roles` are the roles that the caller reads besides DATA_ROLES, such as "from" and "to"."""
        if separator == WORKBOOK:
            table.widen()
        table.refuse_long_rows()
        self.table = table
        self.rows = table.rows
        self.line = table.line
        self.separator = separator
        self.columns = [read_heading(heading, unit) for heading, unit in zip(table.headings, table.units)]
        roles = (*own_roles, *DATA_ROLES, "capacity", *vocabulary.COSTS, *vocabulary.BLOCK_DOCUMENTATION)
        roles += tuple(vocabulary.PRESENCE)
        self.chosen = choices.apply(table, roles, vocabulary.canonical)
        self.set_aside: set[int] = set()
        # The user's choice wins over the headings. Any one of the LONE_DATA says by itself how a block fails, so a
        # column of them gives way to a chosen one if some row has a value in both.
        has_failure_data = any(role in vocabulary.LONE_DATA and at is not None for role, at in self.chosen.items())
        for position, column in enumerate(self.columns):
            is_rival = has_failure_data and column.key in vocabulary.LONE_DATA and self._overlaps_chosen(position)
            if (column.key in self.chosen or is_rival) and not self.is_chosen(position):
                self.set_aside.add(position)
        for role, at in self.chosen.items():
            if at is not None:
                self.columns[at] = self.columns[at]._replace(key=role, is_phrase=False)
        # A template may leave its column of modes empty, and name them in another.
        self.set_aside.update(at for at in self.positions((MODE,)) if not any(table.cells(at)))
        self._settle_safety_headings()
        self._take_short_headings()

    def _settle_safety_headings(self) -> None:
        """Let their values decide what the columns mean that are headed Type, SC, Device type or alpha.

        Lists of parts and of failure modes use these words for other things.
        """
        short: dict[str, int] = {}  # the columns with a short heading whose values all fit, by attribute
        for at, column in enumerate(self.columns):
            if self.is_chosen(at) or column.key not in ("alpha", "type", "sc", *_GRADES):
                continue
            cells = [cell for cell in self.table.cells(at) if not is_missing(cell)]
            if column.key == "alpha" and not any(map(lists.has_several, cells)):
                self.columns[at] = column._replace(key="alpha_")
            for key, (short_heading, shape) in _GRADES.items():
                fitting = [cell for cell in cells if shape.fullmatch(cell)]
                if column.key == key and 2 * len(fitting) < len(cells):
                    self.columns[at] = column._replace(key=f"{key}_")
                elif column.key == short_heading and cells and fitting == cells:
                    short[key] = at
        has_safety_data = self.positions((*vocabulary.SPLIT_RATES, *vocabulary.SAFE_RATES, *vocabulary.TESTS, *_GRADES))
        if has_safety_data or len(short) == len(_GRADES):
            for key, at in short.items():
                if key not in self.chosen and self.position(key) is None:
                    self.columns[at] = self.columns[at]._replace(key=key, is_phrase=True)

    def _take_short_headings(self) -> None:
        """Give roles to the headings that are too short to trust, such as "Mode" and "Ratio", if their values fit."""
        for role, words in ((MODE, ("mode", "modes")), (SHARE, _SHARE_WORDS)):
            if role in self.chosen or self.position(role) is not None:
                continue
            for at, column in enumerate(self.columns):
                if column.words.removesuffix(" %") not in words or self.is_chosen(at) or column.key == "alpha":
                    continue
                profile = self.table.profile(at)
                is_share = self.position(MODE) not in (None, at) and profile.mostly(lambda cell: cell[0].isdigit())
                fits_role = profile.is_failure_modes if role == MODE else is_share
                if fits_role:
                    self.columns[at] = column._replace(key=role, is_phrase=True)
                    break

    def _overlaps_chosen(self, position: int) -> bool:
        """Tell whether a column shares a row with some column that the user chose as failure data."""
        chosen = [at for role, at in self.chosen.items() if role in vocabulary.LONE_DATA and at is not None]
        return any(self.overlap(position, other) for other in chosen)

    def overlap(self, first: int, second: int) -> bool:
        """Tell whether some row has a value in both of two columns."""
        return any(not is_missing(row.cell(first)) and not is_missing(row.cell(second)) for row in self.rows)

    def is_chosen(self, position: int) -> bool:
        """Tell whether the user gave a column its role."""
        return position in self.chosen.values()

    def positions(self, keys: Collection[str]) -> list[int]:
        """Return the columns that are read as any of some attributes or roles."""
        return [at for at, column in enumerate(self.columns) if column.key in keys and at not in self.set_aside]

    def position(self, *keys: str) -> int | None:
        """Return the first column that is read as one of some attributes or roles."""
        return next(iter(self.positions(keys)), None)

    def name(self, position: int) -> str:
        """Return a column's heading, for a message."""
        heading = self.columns[position].heading
        return quoted(heading) if heading else f"column {position + 1}, which has no heading,"

    def option(self, role: str, position: int) -> str:
        """Return the option that gives a role to a column."""
        return column_option(role, self.table.column_name(position))

    def refuse_repeated_columns(self) -> None:
        """Refuse two columns with one meaning."""
        for key in DATA_ROLES:
            same = self.positions((key,))
            if len(same) > 1:
                headings = listed([self.columns[at].heading for at in same])
                hint = f"Keep one, or choose with {self.option(key, same[0])}."
                raise InputError(f"the columns {headings} say the same thing", hint, line=self.line)

    @cached_property
    def _number(self) -> Callable[[str], float]:
        positions = self.positions((*vocabulary.BLOCK, SHARE))
        cells = (row.cell(position) for position in positions for row in self.rows)
        bare = (cell.removesuffix("%").strip() if "%" in cell else cell for cell in cells)
        return number_reader(bare, self.separator)

    def cell(self, row: Row, position: int) -> str:
        """Return a cell that matters, and so must not be a spreadsheet's error."""
        cell = row.cell(position)
        if isinstance(cell, Faulty):
            message = f"the cell under {self.name(position)} holds the error {quoted(cell)}"
            raise InputError(message, "Mend the cell, or empty it.", line=row.line)
        return cell

    def data(self, row: Row, positions: Collection[int]) -> dict[str, str]:
        """Return the attributes that a row has in some columns."""
        found = {self.columns[position].key: self.value(row, position) for position in positions}
        return {key: text for key, text in found.items() if text}

    def value(self, row: Row, position: int) -> str:
        """Return a cell as an attribute's text, with the heading's unit unless it has its own; "" if it is missing."""
        column = self.columns[position]
        cell = self.cell(row, position)
        if column.key in vocabulary.NAMES:
            # A word such as NA may be a name, but a sign such as "-" is not.
            return "" if is_missing(cell) and not cell.isalpha() else str(cell)
        if is_missing(cell):
            return ""
        if column.key == "device_type":
            return re.sub(r"(?i)^type ", "", cell)
        with on_line(row.line):
            if vocabulary.is_by_phase(column.key, cell):
                return self._by_phase_with_unit(cell, column)
            if column.key in vocabulary.LISTS and lists.has_several(cell):
                return ", ".join(self._with_unit(str(item), column) for item in lists.items(cell, column.key))
            return self._with_unit(cell, column)

    def _by_phase_with_unit(self, cell: str, column: Column) -> str:
        """Return a value by phase, with the heading's unit on each entry that has none of its own."""
        from ...model.phases.values import by_phase, phase_text

        entries = by_phase(cell)
        if entries is None:
            return self._with_unit(cell, column)
        suffix = unit_suffix(column)
        texts = {phase: str(item) for phase, item in entries.items()}
        for phase, text in texts.items():
            if suffix and not _OWN_UNIT.search(text):
                texts[phase] = text + suffix if NUMBER.fullmatch(text) else f"({text}){suffix}"
        return phase_text(texts)

    def _with_unit(self, cell: str, column: Column) -> str:
        """Return one value in a plain spelling, with the heading's unit unless it has its own."""
        suffix = unit_suffix(column)
        if not NUMBER.fullmatch(cell):
            return str(cell) if not suffix or _OWN_UNIT.search(cell) else f"({cell}){suffix}"
        text = repr(self._number(cell)).removesuffix(".0")
        if isinstance(cell, Percent):
            # The workbook has stored 95% as 0.95 already.
            return text + suffix.removeprefix("%")
        if suffix == "%" and column.key in ("reliability", "availability") and 0 < float(text) <= 1:
            raise InputError(
                f"{text} under {quoted(column.heading)} is a share or a percentage",
                "Add % to the cell, or remove it from the heading.",
            )
        return text + suffix

    def bare_number(self, row: Row, position: int) -> float | None:
        """Return a cell's number, in the unit of its heading, or None if the cell holds anything else."""
        cell = row.cell(position)
        return self._number(cell) if NUMBER.fullmatch(cell) else None

    def units(self, row: Row, position: int | None) -> int | None:
        """Return a row's number of units, from a column with the role quantity or parallel; None if it has none."""
        if position is None or is_missing(self.cell(row, position)):
            return None
        cell = _PIECES.sub("", row.cell(position))
        try:
            return whole(self._number(cell) if NUMBER.fullmatch(cell) else cell, self.name(position))
        except InputError as error:
            role = self.columns[position].key
            error.hint = f"Mend the row, or pass the column over with {column_option(role)}."
            error.line = row.line
            raise

    def share(self, row: Row, position: int) -> float | None:
        """Return the share of a failure mode, from 0 to 1, or None if the row has none."""
        cell = self.cell(row, position)
        if is_missing(cell):
            return None
        with on_line(row.line):
            if "%" in cell:
                return self._number(cell.removesuffix("%").strip()) / 100
            is_percentage = not isinstance(cell, Percent) and self._shares_are_percentages
            return self._number(cell) / 100 if is_percentage else self._number(cell)

    @cached_property
    def _shares_are_percentages(self) -> bool:
        """Whether the bare numbers in the column of shares are percentages, as any number above 1 shows."""
        cells = (cell for position in self.positions((SHARE,)) for cell in self.table.profile(position).counts)
        return any(self._number(cell) > 1 for cell in cells if NUMBER.fullmatch(cell))

    @cached_property
    def count_column(self) -> int | None:
        """The column that says how many units a row stands for."""
        both = self.positions((QUANTITY, PARALLEL))
        return next((position for position in both if self.is_chosen(position)), self.position(QUANTITY, PARALLEL))

    def as_copies(self, count: int) -> dict[str, str]:
        """Return the attributes of so many units, where nothing else says how many are needed."""
        is_parallel = self.count_column == self.position(PARALLEL)
        return {"copies": str(count), "needed": "1" if is_parallel else "all"}


def check_value(key: str, value: str, clock: Clock) -> None:
    """Refuse a cell's text, which has no parameters, if it is no value of an attribute. It may be given by phase."""
    items = [value]
    if vocabulary.is_by_phase(key, value):
        from ...model.phases.values import by_phase, for_phases

        entries = by_phase(value)
        if entries is not None:
            items = for_phases(entries, [name for name, _, _ in clock.phases], key)
    for item in items:
        if (key, str(item).strip().lower()) != ("needed", "all"):
            read_value(key, item, clock)


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Add a line to errors that do not name their own."""
    try:
        yield
    except RBDError as error:
        error.line = error.line or line
        raise
