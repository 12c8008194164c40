"""The values that a search may choose, and the range over which it looks for each."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ...base.errors import InputError, RBDError
from ...laws.quantiles import mean_life
from ...model import vocabulary
from ...model.model import Model
from ...model.quantities.parameters import needed_for, words_in
from ...model.quantities.values import literal
from ..variable import Variable

Value = Fraction | float  # the only float is NEVER
Point = tuple[Value, ...]  # a value for each axis

NEVER = math.inf
RENEWALS = frozenset(vocabulary.RENEWALS)
CALENDARS = frozenset(("pm_interval", "test_interval"))
TUNABLE = RENEWALS | CALENDARS | {"stock"}

_DIGITS = 8  # of a time that is tried, so that one which just meets a target wastes at most 1e-7 of itself
# The first scan of a renewal, in mean lives. It is closest near 1, where a narrow law gives several local minima.
_LIVES = (0.01, 0.02, 0.04, 0.07, *(0.1 * 1.2**step for step in range(19)), 4, 6, 10)
# The first scan of any other time, in multiples of its present value.
_MULTIPLES = tuple(2 ** (step / 2) for step in range(-8, 9))
_REACH = 1000  # the search goes at most this many times beyond an end of its first scan
_TEST_SHARE = 0.01  # of the mean life: where to start if the block has no proof tests yet
_STOCKS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def rounded(amount: Value) -> Fraction:
    """Return a finite time as a short decimal."""
    return Fraction(f"{float(amount):.{_DIGITS}g}")


class Axis:
    """One value that the search chooses.

    Attributes:
        blocks: The blocks whose data it changes.
        start: The value that is tried first.
        grid: The finite values of the first scan, in order.
        lowest: The lowest value that may be tried.
        highest: The highest finite value that may be tried.
    """

    def __init__(self, variable: Variable) -> None:
        if not variable.attributes <= TUNABLE:
            raise InputError(
                f"{variable.name} is not only a replacement age, an interval or a stock",
                f"Vary one of {', '.join(sorted(TUNABLE))}, or a parameter that sets nothing else.",
            )
        self.variable = variable
        self.name = variable.name
        self.blocks = variable.blocks or _blocks_that_use(variable.model, variable.name)
        self.is_count = "stock" in variable.attributes
        self.is_calendar = not variable.attributes.isdisjoint(CALENDARS)
        self.may_be_never = variable.attributes <= RENEWALS
        present = self._present()
        if self.is_count:
            self.start = present or Fraction(0)
            self.grid = [Fraction(stock) for stock in _STOCKS]
        else:
            self.start, self.grid = self._first_times(present)
        self.lowest = self.grid[0] / _REACH
        self.highest = self.grid[-1] * _REACH

    def _present(self) -> Fraction | None:
        """Return the value that the model has, or None if it has none or says "inf"."""
        variable = self.variable
        model = variable.model
        if variable.key is None:
            return Fraction(model.parameters.values[variable.name].amount)
        with suppress(KeyError, RBDError):
            return model.clock.quantity(model.blocks[self.blocks[0]].attributes[variable.key], variable.key).amount
        return None

    def _first_times(self, present: Fraction | None) -> tuple[Fraction, list[Fraction]]:
        """Return the time to start from and the times of the first scan."""
        life = self._mean_life()
        # A parameter may be any multiple of the time that it sets, so the life says nothing of its size.
        if life and self.may_be_never and self.variable.key is not None:
            start = present or rounded(life)
            return start, sorted({start, *(rounded(life * share) for share in _LIVES)})
        start = present or rounded(_TEST_SHARE * life if life else self.variable.model.time or 1)
        return start, [rounded(start * multiple) for multiple in _MULTIPLES]

    def _mean_life(self) -> float | None:
        """Return the mean life of a unit of the first block, or None if it has no finite one."""
        block = self.variable.model.blocks.get(self.blocks[0]) if self.blocks else None
        if block is None:
            return None
        unit = block.running_unit if self.variable.key == "replace_at" else block.unit  # an age is running time
        if unit is None or not unit.varies:
            return None
        life = mean_life(unit)
        return life if 0 < life < math.inf else None

    def text(self, value: Value) -> str:
        """Return a value as --set or --param would be given it. It is exact, so that calendars stay in step."""
        if value == NEVER:
            return "inf"
        amount = Fraction(value)
        text = literal(amount)
        if not text.startswith("(") and Fraction(text) != amount:
            text = f"({amount})"
        return self.variable.model.clock.with_unit(text, self.variable.power)

    def settings(self, value: Value) -> Mapping[str, Any]:
        """Return the text of a value under each name that must be given it."""
        return dict.fromkeys(self.variable.addresses, self.text(value))

    def plain(self, value: Value) -> float | int | str:
        """Return a value as JSON can hold it."""
        if value == NEVER:
            return "inf"
        return int(value) if self.is_count else float(value)


def _blocks_that_use(model: Model, parameter: str) -> list[str]:
    """Return the blocks whose data depend on a named parameter."""
    blocks = []
    for name in model.written_blocks:
        data = model.written_data(name)
        words = {word for key in data.keys() & TUNABLE for word in words_in(data[key])}
        if parameter in needed_for(words, model.parameters.definitions):
            blocks.append(name)
    return blocks


def with_value(point: Point, index: int, value: Value) -> Point:
    """Return the point with another value on one axis."""
    return (*point[:index], value, *point[index + 1 :])
