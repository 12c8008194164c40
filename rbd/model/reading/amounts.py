"""Read the costs and resources of the blocks.

They change no probability and have no say in what a node or an edge is, so they are read once the blocks are known.
An amount that is newer than the file's format is *set aside* if it cannot be read, as cost="TBD" cannot.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ...base.errors import InputError, RBDError, quoted
from .. import vocabulary
from ..quantities.by_kind import read_value
from ..vocabulary import canonical
from .elements import ElementReader, is_blank

_WITH_UNIT = r"[\d.]+ *[^\W\d]+|[$€£¥] *[\d.]+|[\d.]+ *[$€£¥]"  # such as 3 kg or $5


class StatedAmounts:
    """The costs and resources of one description. Making an instance does all the reading."""

    def __init__(self, reader: ElementReader, owners: Mapping[str | int, str]) -> None:
        """Read them. `owners` has the block of each node or edge that holds a block's own data."""
        self.reader = reader
        self.by_block: dict[str, dict[str, Fraction]] = {}
        self.set_aside: dict[str | int, dict[str, RBDError]] = {}
        self._known: dict[tuple[str, str], Fraction] = {}  # large models repeat a few values
        description = reader.description
        for element in reader.priced:
            own = description.edges[element][2] if isinstance(element, int) else description.nodes[element]
            for key, value in own.items():
                if canonical(key) not in vocabulary.COSTS or is_blank(value):
                    continue
                if element in owners:
                    self._add(element, owners[element], key, value)
                elif not description.is_assembled:  # its subdiagrams have given their own warnings
                    self._warn(element, key, "it counts only where a block has its own data")

    def _add(self, element: str | int, block: str, key: str, value: Any) -> None:
        name = canonical(key)
        amounts = self.by_block.setdefault(block, {})
        try:
            if name in amounts:
                raise InputError(f"{name} is given twice", "Keep one.")
            amounts[name] = self._amount(name, value)
        except RBDError as error:
            if re.fullmatch(_WITH_UNIT, str(value)):
                error.hint = f"Write {name} as a plain number, in the same unit for every block."
            if name not in self.reader.newer:
                raise self.reader.locate(error, element, key) from None
            amounts.pop(name, None)
            self.set_aside.setdefault(element, {})[name] = error
            self._warn(element, key, error.message)

    def _amount(self, name: str, value: Any) -> Fraction:
        case = (name, repr(value))
        if case not in self._known:
            resolved = self.reader.parameters.resolved({name: value})[name]
            self._known[case] = read_value(name, resolved, self.reader.clock)
        return self._known[case]

    def _warn(self, element: str | int, key: str, reason: str) -> None:
        # Graphviz has a weight of its own, and networks hold all these words with meanings of their own.
        if canonical(key) != "weight" and not self.reader.description.is_topology:
            self.reader.warn_once(element, key, f"{quoted(key)} is ignored, since {reason}")
