"""Gather what a user says about one block, so that the order in which they say it does not matter."""

from collections.abc import Mapping
from typing import Any

from ...base.errors import InputError, quoted
from .. import vocabulary
from ..merging import as_attributes
from ..quantities.by_kind import read_prose
from ..vocabulary import canonical


class Request:
    """All that one source of data says about one block."""

    def __init__(self) -> None:
        self.attributes: dict[str, Any] = {}  # given together, as a mapping or a row of a table; keys are as written
        self.single: dict[str, Any] = {}  # given as BLOCK.KEY
        self.entries: dict[str, dict[str, Any]] = {}  # given as BLOCK.KEY.PHASE; by key, and then by phase
        self.documentation: dict[str, str | None] = {}  # under canonical names; it is no data of the block
        self.capacity: dict[str, Any] = {}  # holds the new capacity, if any; it makes no block of a junction
        self.costs: dict[str, Any] = {}  # new costs and resources, which make no block of a junction either
        self.is_fixed = False  # a bare number was given, which is a reliability at all times
        # If the data are from a table, this says where in it they stand.
        self.table_line: str | None = None

    def add(self, key: str | None, value: Any) -> None:
        """Record the value of BLOCK.KEY, or, if `key` is None, the data that were given for the block as a whole."""
        if key is not None:
            self._record(self.single, key, value)
            return
        self.is_fixed |= value is not None and not isinstance(value, Mapping)
        for written, inner in as_attributes(value).items():
            self._record(self.attributes, written, inner)

    def add_entry(self, key: str, phase: str, value: Any) -> None:
        """Record the value of BLOCK.KEY.PHASE."""
        if self.entries.setdefault(key, {}).setdefault(phase, value) != value:
            raise InputError(f"its {key} in {quoted(phase)} is set twice", "Keep one.")

    def _record(self, data: dict[str, Any], key: str, value: Any) -> None:
        name = canonical(key)
        if name in vocabulary.BLOCK_DOCUMENTATION:
            add_once(self.documentation, name, None if value is None else read_prose(value, name))
        elif name == "capacity":
            add_once(self.capacity, name, value)
        elif name in vocabulary.COSTS:
            add_once(self.costs, name, value)
        else:
            add_once(data, key, value)

    def leaves_data_alone(self) -> bool:
        """Tell whether it gives only documentation, a capacity or costs."""
        return bool(self.documentation or self.capacity or self.costs) and not (
            self.attributes or self.single or self.entries
        )

    def has_whole_failure_data(self) -> bool:
        """Tell whether the request gives failure data other than a `life` law, lambda_du or lambda_dd."""
        return any(map(_is_whole_failure_data, (*self.attributes, *self.single)))

    def drop_failure_data(self) -> None:
        self.attributes = {key: value for key, value in self.attributes.items() if not _is_whole_failure_data(key)}
        self.single = {key: value for key, value in self.single.items() if not _is_whole_failure_data(key)}
        self.is_fixed = False


def _is_whole_failure_data(key: str) -> bool:
    # A later BLOCK.rate may be a parameter of an earlier law, so a law is never dropped.
    return canonical(key) in vocabulary.FAILURE_DATA and canonical(key) not in (*vocabulary.SPLIT_RATES, "life")


def add_once(attributes: dict[str, Any], key: str, value: Any) -> None:
    """Add an attribute, and refuse a second, different value, since the answer would then depend on their order."""
    for other, earlier in attributes.items():
        if canonical(other) == canonical(key) and str(earlier) != str(value):
            raise InputError(
                f"its {canonical(key)} is set twice, to {quoted(earlier)} and {quoted(value)}", "Keep one."
            )
    if canonical(key) not in map(canonical, attributes):
        attributes[key] = value
