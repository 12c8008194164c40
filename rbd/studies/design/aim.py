"""What a search aims at, and what it finds."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ...base.errors import InputError, listed, quoted, suggestion
from ...markup.numbers import number_text
from ...measures.contract import Measure
from ...model.costs import RESOURCES
from ...model.quantities import values
from .decisions import Design

COST = "cost"
# This relative rounding error is forgiven, so that two blocks of 0.9 in parallel do meet a target of 0.99.
_ROUNDING = 1e-12


class Aim(NamedTuple):
    """The best measure within budgets; or a target at the least cost; or, with neither, the least cost rate."""

    measure: Measure
    time: Any  # as the user gave it
    budgets: Mapping[str, Fraction]
    target: Fraction | None  # the least chance of success that is allowed

    @property
    def is_cost_rate(self) -> bool:
        """Whether the cost rate is minimised."""
        return not self.budgets and self.target is None

    @property
    def allowed_failure(self) -> float:
        """The greatest chance of failure that meets the target."""
        return float(1 - (self.target or 0)) * (1 + _ROUNDING)

    def admits(self, used: Mapping[str, Fraction]) -> bool:
        """Tell whether some amounts are within the budgets."""
        return all(used.get(name, 0) <= budget for name, budget in self.budgets.items())


class Chosen(NamedTuple):
    """The best design that a search found. If a target is out of reach, it is the one that comes nearest."""

    design: Design
    is_proven: bool
    bound: float | None = None  # no design fails less than this; or with a target, none costs less
    notes: tuple[str, ...] = ()


class Point(NamedTuple):
    """A design that no cheaper one equals."""

    design: Design
    used: Mapping[str, Fraction]
    works: float
    fails: float
    tuned: Mapping[str, Any] = {}  # its ages and intervals


def read_budgets(given: Any) -> dict[str, Fraction]:
    """Return the budgets of a mapping, of one text NAME=AMOUNT, or of a list of such texts."""
    example = "Write NAME=AMOUNT, as in cost=5000."
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = []
        for text in given if isinstance(given, list | tuple) else [given]:
            name, sign, amount = str(text).partition("=")
            if not sign:
                raise InputError(f"the budget {quoted(text)} does not say what it limits", example)
            pairs.append((name, amount))
    budgets: dict[str, Fraction] = {}
    for written, amount in pairs:
        name = str(written).strip().lower()
        if name not in RESOURCES:
            hint = f"{suggestion(name, RESOURCES)}A budget is for one of {listed(RESOURCES)}."
            raise InputError(f"there is no resource {quoted(written)}", hint)
        if name in budgets:
            raise InputError(f"the budget for {name} is given twice", "Keep one.")
        what = f"the budget for {name}"
        if "%" in str(amount):
            raise InputError(f"{what} is an amount, and not a percentage", example)
        budgets[name] = values.positive(values.number(amount, what), what, or_zero=True)
    return budgets


def resource_text(amount: Fraction | float) -> str:
    """Return an amount of a resource, with enough digits to show by how little a budget may be missed."""
    return number_text(float(amount), 12)


def over_budget(budgets: Mapping[str, Fraction], least: Mapping[str, Fraction]) -> InputError:
    """Return the error for budgets that no design meets. `least` has the least use of each resource, taken alone."""
    lacks = [
        f"the least {name} is {resource_text(least[name])}, so the budget of {resource_text(budget)} lacks "
        f"{resource_text(least[name] - budget)}"
        for name, budget in budgets.items()
        if least.get(name, 0) > budget
    ]
    if lacks:
        return InputError(f"no design is within the budget: {'; '.join(lacks)}", "Raise the budget.")
    each = ", ".join(
        f"{name} {resource_text(least.get(name, 0))} of {resource_text(budgets[name])}" for name in budgets
    )
    return InputError(
        f"no design is within all the budgets at once, although each alone can be met (at the least, {each})",
        "Raise one of them.",
    )
