"""List the blocks' data, evaluated and with units.

A *unit* is one of a block's identical copies, except in "time unit".
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...laws.named import Fixed
from ...markup.numbers import per, plural, reliability_text
from ...model import vocabulary
from ...model.blocks import Block
from ...model.quantities.block_laws import safe_rate_from
from ...model.quantities.by_kind import read_value
from ...model.safety_data import safety_data
from ...symbolic.block_data import BlockData
from ..contents import Cell, Described, Notice, Part, Row, Table, Text
from ..provenance import Provenance
from ..subject import Subject, Topic
from ..wording import DIGITS, NOTHING, time_text
from .input_texts import (
    INPUT_DIGITS,
    MOST_ROWS,
    MOST_UNGROUPED,
    attribute_text,
    compact_names,
    in_one_notation,
    input_time_text,
    small_input_text,
)
from .production_texts import amount_text

_MOST_COLUMNS = 5  # of data in one table, beside the name; more would not fit a page
_BY_PHASE = "by phase"  # a mission's own tables have these values, which would make a column far too wide


def _is_by_phase(block: Block, *keys: str) -> bool:
    return any(vocabulary.is_by_phase(key, block.attributes.get(key)) for key in keys)


def _ages(block: Block) -> bool:
    return block.unit is not None and not isinstance(block.unit, Fixed)


class _Column(NamedTuple):
    """One kind of data. `text` gives a block's entry, which is empty if it has none. `default` then stands in."""

    heading: str
    text: Callable[[Block], str]
    is_numeric: bool = True
    default: Callable[[Block], str] = lambda _: ""

    def cell(self, block: Block) -> str:
        return self.text(block) or self.default(block) or NOTHING


class _Entry(NamedTuple):
    """The blocks that share a row, with what they have in common."""

    names: list[str]
    block: Block
    description: str
    source: str


class _Columns:
    """The columns that a table of blocks can have, by topic. Those that no block fills are dropped later."""

    # These attributes are shown, or are implied, by a column that is not simply their value.
    _WORDED = frozenset(
        (*vocabulary.FAILURE_DATA, "at", "dc", "mttr", "repair_rate", "repair", "copies", "needed", "ccf", "stagger")
    )
    _OWN_COLUMNS = frozenset(
        (
            "duty_cycle",
            *("test_interval", "first_test", "test_coverage", "full_test_interval"),
            *(*vocabulary.SAFE_RATES, "device_type", "systematic_capability"),
            *("standby", "backs_up", "switch", "dormant_rate", "crews", "load_exponent"),
            *(*vocabulary.CAUSE_MODELS, "beta_d"),  # these are in the table of common causes
            *vocabulary.MAINTENANCE,  # these are in the tables of planned work and of spares
        )
    )

    def __init__(self, subject: Subject) -> None:
        self.model = subject.model
        self._names = {id(block): name for name, block in self.model.blocks.items()}
        self.clock = subject.model.clock
        self.is_in_percent = subject.model.is_in_percent
        rate_unit = f"({per(self.clock.unit)})"
        self._subject = subject
        units = [_Column("Units needed", self._units, default=lambda _: "1 of 1")]
        if subject.is_about_production:
            units = [
                _Column("Units", self._producing_units, default=lambda _: "1"),
                _Column("Capacity of each", self._capacity, default=lambda _: "no limit"),
            ]
        self.failure = [
            *units,
            _Column(f"Failure rate {rate_unit}", self._rate),
            _Column("MTTF", self.mttf),
            _Column(f"λDU {rate_unit}", lambda block: self._tested_rate(block, is_hidden=True)),
            _Column(f"λDD {rate_unit}", lambda block: self._tested_rate(block, is_hidden=False)),
            _Column("Chance of working", self._fixed_works),
            _Column("Chance of failure", self._fixed_fails),
            _Column("Law of failure", self.law, is_numeric=False),
            _Column("Duty cycle", self._duty_cycle, default=lambda block: "100%" if _ages(block) else ""),
            _Column("MTTR", self._mttr),
        ]
        self.tests = [
            self._attribute("Test interval", "test_interval"),
            self._attribute("First test", "first_test"),
            self._attribute("Test coverage", "test_coverage")._replace(
                default=lambda block: "100%" if block.tests else ""
            ),
            self._attribute("Full test interval", "full_test_interval"),
            _Column("Staggered", lambda block: "yes" if block.tests and len(block.tests.units) > 1 else ""),
        ]
        self.safety = [
            self._safe_rate(f"λSD {rate_unit}", "lambda_sd"),
            self._safe_rate(f"λSU {rate_unit}", "lambda_su"),
            _Column(f"λS {rate_unit}", self._whole_safe_rate),
            _Column("Device type", lambda block: safety_data(block, self.clock).device_type or ""),
            _Column("Systematic capability", self._capability),
        ]
        self.standby = [
            self._attribute("Standby", "standby")._replace(is_numeric=False),
            self._attribute("Spare for", "backs_up")._replace(is_numeric=False),
            self._attribute("Chance of switching over", "switch"),
            self._attribute("Failure rate while waiting", "dormant_rate"),
        ]
        self.dependence = [
            self._attribute("Repair crews", "crews"),
            self._attribute("Load exponent", "load_exponent"),
            _Column("Common cause", lambda block: block.ccf or "", is_numeric=False),
            _Column("Other data", self._others, is_numeric=False),
        ]

    def _attribute(self, heading: str, name: str) -> _Column:
        return _Column(heading, lambda block: attribute_text(name, block, self.clock))

    def _safe_rate(self, heading: str, name: str) -> _Column:
        def text(block: Block) -> str:
            if name not in block.attributes:
                return ""
            return small_input_text(float(read_value(name, block.attributes[name], self.clock)))

        return _Column(heading, text)

    def _whole_safe_rate(self, block: Block) -> str:
        rate = safe_rate_from(block.attributes, self.clock)
        return "" if rate is None else small_input_text(float(rate))

    def _capability(self, block: Block) -> str:
        level = safety_data(block, self.clock).systematic_capability
        return "" if level is None else f"SC {level}"

    def _units(self, block: Block) -> str:
        copies, needed = block.units
        if _is_by_phase(block, "needed"):
            return f"{_BY_PHASE}, of {copies:,}"
        return f"{needed:,} of {copies:,}" if copies > 1 else ""

    def _producing_units(self, block: Block) -> str:
        """Return the number of units. One needed unit is no condition on production, since each adds its capacity."""
        copies, needed = block.units
        if copies == 1:
            return ""
        if block.standby:
            return f"{needed:,} + {copies - needed:,} standby"
        is_sum = needed == 1 and "capacity" in block.attributes
        return f"{copies:,}" if is_sum else f"{copies:,} ({needed:,} needed)"

    def _capacity(self, block: Block) -> str:
        if self._subject.view is None:  # the capacities may be what could not be used
            return attribute_text("capacity", block, self.clock)
        capacity = self._subject.production.capacities.of_block.get(self._names[id(block)])
        return "" if capacity is None else amount_text(self._subject, capacity)

    def _duty_cycle(self, block: Block) -> str:
        return _BY_PHASE if _is_by_phase(block, "duty_cycle") else attribute_text("duty_cycle", block, self.clock)

    def _rate(self, block: Block) -> str:
        if _is_by_phase(block, "rate", "mttf", "fit"):
            return _BY_PHASE
        law = block.running_unit
        if law is None or law.rate is None or block.tests:
            return ""
        return small_input_text(law.rate)

    def mttf(self, block: Block) -> str:
        law = block.running_unit
        if law is None or block.tests:
            return ""
        mean = 1 / law.rate if law.rate else law.mean()
        if not mean or not math.isfinite(mean) or isinstance(law, Fixed):
            return ""
        return input_time_text(mean, self.clock) if "mttf" in block.attributes else time_text(mean, self.clock, DIGITS)

    def _tested_rate(self, block: Block, *, is_hidden: bool) -> str:
        """Return the rate of one unit's hidden or detected failures, with the share that its common cause has."""
        if block.tests is None:
            return ""
        data = safety_data(block.running_all_the_time(), self.clock)
        return small_input_text(float((data.lambda_du if is_hidden else data.lambda_dd) or 0))

    def _fixed_works(self, block: Block) -> str:
        if not isinstance(block.unit, Fixed) or self._fixed_fails(block):
            return ""
        return reliability_text(block.unit.works, block.unit.fails, INPUT_DIGITS, percent=self.is_in_percent)

    def _fixed_fails(self, block: Block) -> str:
        """Return a fixed probability that its author gave as the chance of failure."""
        if isinstance(block.unit, Fixed) and block.attributes.keys() & {"unreliability", "unavailability"}:
            return small_input_text(block.unit.fails)
        return ""

    def law(self, block: Block) -> str:
        law = block.running_unit
        if law is None:
            return "no data"
        has_other_column = isinstance(law, Fixed) or law.rate is not None
        if has_other_column or _is_by_phase(block, "rate", "mttf", "fit"):
            return ""
        return ", ".join(self._data(block).running_failure())

    def _data(self, block: Block) -> BlockData:
        return BlockData(self.model, self._names[id(block)])

    def _mttr(self, block: Block) -> str:
        """Return the time of the repair itself. The table of spares has the wait that is added to it."""
        return "" if block.hands_on_mttr is None else input_time_text(block.hands_on_mttr, self.clock)

    def _others(self, block: Block) -> str:
        """Return the attributes that have no column, so that no input goes unseen."""
        names = [name for name in block.attributes if name not in self._WORDED and name not in self._OWN_COLUMNS]
        if self._subject.is_about_production:
            names = [name for name in names if name != "capacity"]
        phrases = [f"{name.replace('_', ' ')}: {attribute_text(name, block, self.clock)}" for name in names]
        if block.repair:
            phrases.append(f"time to repair: {', '.join(self._data(block).named_law('repair'))}")
        return "; ".join(phrases)


def _entries(subject: Subject) -> list[_Entry]:
    """Return the model's blocks, but for its common causes, whose data are those of their members."""
    model = subject.model
    is_grouped = len(model.written_blocks) > MOST_UNGROUPED
    provenance = Provenance(model)
    entries: dict[object, _Entry] = {}
    for name, block in model.written_blocks.items():
        description = subject.described(name).detail
        source = provenance.text(name)
        key = (repr(block.attributes), description, source) if is_grouped else name
        entries.setdefault(key, _Entry([], block, description, source)).names.append(name)
    return list(entries.values())


def _block_parts(subject: Subject) -> list[Part]:
    """Return the blocks' data in one table, or in a table for each topic if one would be too wide."""
    everything = _entries(subject)
    entries = everything[:MOST_ROWS]
    if not entries:
        return []
    columns = _Columns(subject)
    topics: list[list[_Column]] = []
    for topic in (columns.failure, columns.tests, columns.safety, columns.standby, columns.dependence):
        used = [column for column in topic if any(column.text(entry.block) for entry in entries)]
        if topics and len(topics[-1]) + len(used) <= _MOST_COLUMNS:
            topics[-1] += used
        elif used:
            topics.append(used)
    sources = list(dict.fromkeys(entry.source for entry in entries if entry.source))
    parts: list[Part] = [_first_table(subject, entries, topics[0], sources)]
    parts += [_further_table(subject, entries, topic) for topic in topics[1:]]
    if len(entries) < len(everything):
        unlisted = sum(len(entry.names) for entry in everything[MOST_ROWS:])
        parts.append(Notice(f"The data of {plural(unlisted, 'more block')} are in the model, and are not listed here."))
    parts += [Text(f"Source [{number}]: {source}", is_aside=True) for number, source in enumerate(sources, 1)]
    if key := _key(subject, entries):
        parts.append(Text(key, is_aside=True))
    return parts


def _names(subject: Subject, entry: _Entry) -> str:
    return compact_names(subject, [subject.shown(name) for name in entry.names])


def _table(columns: Sequence[_Column], rows: list[Row], more_headings: Sequence[str] = ()) -> Table:
    numeric = [index for index, column in enumerate(columns, 1) if column.is_numeric]
    numeric += range(len(columns) + 1, len(columns) + 1 + len(more_headings))
    by_column = [list(cells) for cells in zip(*(row.cells for row in rows))]
    for index in numeric if rows else ():
        by_column[index] = [*in_one_notation([str(cell) for cell in by_column[index]])]
    rows = [row._replace(cells=list(cells)) for row, cells in zip(rows, zip(*by_column))]
    return Table(["Block", *(column.heading for column in columns), *more_headings], rows, numeric)


def _first_table(subject: Subject, entries: list[_Entry], columns: list[_Column], sources: list[str]) -> Table:
    """Return the table that has every block, with its description and the number of its source."""
    rows = []
    for entry in entries:
        cells: list[Cell] = [Described(_names(subject, entry), entry.description)]
        if len(entry.names) == 1:
            cells = [subject.described(entry.names[0])]
        cells += [column.cell(entry.block) for column in columns]
        if sources:
            cells.append(f"[{sources.index(entry.source) + 1}]" if entry.source else "none")
        rows.append(Row(cells, entry.names))
    return _table(columns, rows, ["Source"] if sources else [])


def _further_table(subject: Subject, entries: list[_Entry], columns: list[_Column]) -> Table:
    """Return a table of only those blocks that have data of this topic."""
    rows = []
    for entry in entries:
        if any(column.text(entry.block) for column in columns):
            cells = [column.cell(entry.block) for column in columns]
            rows.append(Row([_names(subject, entry), *cells], entry.names))
    return _table(columns, rows)


def _key(subject: Subject, entries: list[_Entry]) -> str:
    """Return the sentences that explain the columns which the tables have."""
    blocks = [entry.block for entry in entries]
    columns = _Columns(subject)
    sentences = []
    if any(block.units[0] > 1 for block in blocks):
        sentences.append("Where a block has several units, the data are those of one.")
    if any(_is_by_phase(block, "needed", "rate", "mttf", "fit", "duty_cycle") for block in blocks):
        sentences.append("What goes by phase is in the tables above.")
    if any("duty_cycle" in block.attributes for block in blocks):
        sentences.append("The duty cycle is the share of the time for which a unit runs, and so ages and can fail.")
        sentences.append("Its failure data are those while it runs.")
    if any(columns.mttf(block) for block in blocks):
        sentences.append("MTTF is the mean time to failure.")
    if any(block.mttr is not None for block in blocks):
        sentences.append("MTTR is the mean time to repair.")
    if any(block.tests for block in blocks):
        sentences.append("λDU is the rate of dangerous failures that stay hidden until a test.")
        sentences.append("λDD is the rate of those that diagnostics find at once.")
    if any(block.attributes.keys() & vocabulary.SAFE_RATES for block in blocks):
        sentences.append("λS is the rate of safe failures.")
    if any(block.attributes.keys() & {"lambda_sd", "lambda_su"} for block in blocks):
        sentences.append("Diagnostics find λSD of them, and miss λSU.")
    if any("test_coverage" in block.attributes for block in blocks):
        sentences.append("A coverage is the whole share of λDU that its test finds; a full test finds all.")
    return " ".join(sentences)


BLOCKS = Topic("blocks", "Blocks", _block_parts)
