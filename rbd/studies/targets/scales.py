"""Map a variable's values onto the positive numbers, so that one search by ratios serves every kind of value."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ...base.errors import RBDError
from ...laws.quantiles import mean_life
from ...markup.numbers import number_text, per, reliability_text
from ...model import vocabulary
from ...model.changes.restating import law_of
from ...model.description import Attributes
from ...model.quantities.block_laws import parameter_value
from ...model.quantities.by_kind import read_value
from ...model.quantities.flows import PERCENT
from ...model.quantities.phase_entries import entries_of
from ..variable import Variable
from ..varied_flows import flow_text, rounded

_DIGITS = 7  # of a value that is found
_NEARLY_SURE_ODDS = 1e3  # the starting odds for a probability of 1; their inverse serves for a probability of 0
_FLOW_REACH = 1e9  # times the present flow; larger ones would not fit the engine's whole numbers
_LARGEST_LOGARITHM = 600  # exp() of more would overflow after a few steps


class Scale:
    """A mapping between a variable's values and the positive number x that a search works in.

    This base class serves amounts that are 0 or more, for which x is the amount itself.
    """

    def __init__(self, variable: Variable, present: Fraction | float | None) -> None:
        self.variable = variable
        self.start = self.position(present)

    def position(self, value: Fraction | float | None) -> float:
        """Return the x of a value. A value of 0 or None gives a place to start from."""
        return float(value or 1)

    def amount(self, x: float) -> Fraction | float:
        """Return the value at x. A time or a rate is in the model's time unit."""
        return x

    def value_at(self, x: float) -> Any:
        """Return the value as --set or --param would be given it."""
        variable = self.variable
        model = variable.model
        # A number without a unit is read in its block's own time unit, so it is safe only if that is the model's.
        is_bare = variable.key is not None and all(model.home_clock(name) == model.clock for name in variable.blocks)
        return self.amount(x) if is_bare else variable.text_of(self.amount(x), variable.power)

    def text(self, x: float) -> str:
        """Return the value at x for a reader, with its unit."""
        unit = self.variable.model.clock.unit
        words = {1: f" {unit}", -1: f" {per(unit)}"}.get(int(self.variable.power), "")
        return number_text(float(self.amount(x)), _DIGITS) + words


class Odds(Scale):
    """For a probability p, x is p/(1 - p), which resolves values near 0 and near 1 alike."""

    def position(self, value: Fraction | float | None) -> float:
        if value is None:
            return 1.0
        if value >= 1:
            return _NEARLY_SURE_ODDS
        return float(value / (1 - value)) or 1 / _NEARLY_SURE_ODDS

    def amount(self, x: float) -> Fraction:
        return Fraction(x) / (1 + Fraction(x))

    def text(self, x: float) -> str:
        probability = self.amount(x)
        return reliability_text(float(probability), float(1 - probability), _DIGITS)


class Signed(Scale):
    """For a value that may be below 0, such as a lognormal law's mu, x is exp(value)."""

    def position(self, value: Fraction | float | None) -> float:
        return math.exp(max(-_LARGEST_LOGARITHM, min(value or 0, _LARGEST_LOGARITHM)))

    def amount(self, x: float) -> float:
        return math.log(x)


class FlowScale(Scale):
    """For a capacity or a demand, x is the amount, rounded to a few digits and written with the model's label."""

    def __init__(self, variable: Variable, present: Fraction | float | None) -> None:
        super().__init__(variable, present)
        self.label = variable.flow_label

    def amount(self, x: float) -> Fraction:
        return rounded(min(x, _FLOW_REACH * self.start), self.start)

    def value_at(self, x: float) -> str:
        return flow_text(self.amount(x), self.label)

    def text(self, x: float) -> str:
        if self.label == PERCENT:
            return number_text(float(100 * self.amount(x)), _DIGITS) + PERCENT
        return f"{number_text(float(self.amount(x)), _DIGITS)} {self.label or ''}".strip()


def scale_of(variable: Variable) -> Scale:
    """Return the scale that suits the range of values that the variable may take."""
    present = present_value(variable)
    if variable.is_flow and present is not None and present >= 0:
        return FlowScale(variable, present)
    if variable.key is not None:  # it is an attribute, and not a named parameter
        if variable.key in vocabulary.PROBABILITIES and not variable.is_in_law:
            return Odds(variable, present)
        return Signed(variable, present) if variable.key == "mu" else Scale(variable, present)
    assert present is not None
    if present < 0:
        return Signed(variable, present)
    # A parameter is taken for a probability if the model accepts 1 and nothing above it.
    if present <= 1 and _can_be_set(variable, 1.0) and not _can_be_set(variable, 1 + 1e-9):
        return Odds(variable, present)
    return Scale(variable, present)


def _can_be_set(variable: Variable, amount: float) -> bool:
    with suppress(RBDError):
        return bool(variable.at(variable.text_of(amount, variable.power)))
    return False


def _written_value(variable: Variable, attributes: Attributes, key: str) -> Any:
    """Return the value of an attribute. Of values by phase, it is that of the phase which is varied."""
    entries = entries_of(key, attributes[key])
    if entries is None:
        return attributes[key]
    return entries[variable.phase if variable.phase in entries else "else"]


def present_value(variable: Variable) -> Fraction | float | None:
    """Return the variable's value in the model, or something of its size; None if the model suggests none."""
    model = variable.model
    key = variable.key
    if key is None:
        return model.parameters.values[variable.name].amount
    if variable.is_flow:
        return variable.present_capacity[0]
    block = model.blocks.get(variable.blocks[0]) if variable.blocks else None
    if block is None:
        return None
    if variable.is_in_law:
        law, texts = law_of(block.attributes)
        values = {name: parameter_value(law, name, text, model.clock) for name, text in texts.items()}
        # A search by ratios cannot leave 0, so it starts at the size of the law's other times.
        others = (values[name] / 2 for name in ("high", "scale", "sd") if name in values)
        return values[key] if values[key] or key == "mu" else next(others, None)
    with suppress(KeyError, RBDError, ValueError, OverflowError):  # the last is for an infinite time
        return Fraction(read_value(key, _written_value(variable, block.attributes, key), model.clock))
    if key == "first_test" and block.tests:
        # This is the first test time of the first unit's first failure mode.
        return block.tests.units[0][0].schedules[0][0]
    unit = block.unit if key == "pm_interval" else block.running_unit  # only dates are on the clock
    if key in vocabulary.RENEWALS and unit and unit.varies:
        life = mean_life(unit)
        return life if life < math.inf else None
    rate = unit.rate if unit else None
    if key in ("rate", *vocabulary.SPLIT_RATES):
        return rate
    implied = {"mttf": rate and 1 / rate, "mttr": block.mttr, "repair_rate": block.mttr and 1 / block.mttr}
    return implied.get(key)
