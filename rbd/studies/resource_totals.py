"""Add up what a design uses besides money, such as its mass, for a report or a comparison."""

from collections.abc import Sequence
from typing import NamedTuple

from ..base.errors import RBDError, listed
from ..markup.numbers import number_text
from ..model.costs import RESOURCES
from ..model.model import Model

_DIGITS = 9  # a total is held against a budget, so it must not be rounded to fit one


class ResourceTotal(NamedTuple):
    """How much of one resource a design takes. Spares on the shelf count, but draw no power."""

    amount: float | None  # None if some amount in the model cannot be read
    left_out: Sequence[str]  # the blocks that give no amount

    @property
    def text(self) -> str:
        """The total as a table shows it. One that leaves out some blocks is only a lower bound."""
        if self.amount is None:
            return "not known"
        number = number_text(self.amount, _DIGITS)
        return f"at least {number}" if self.left_out else number

    @property
    def meaning(self) -> str:
        """What the total covers."""
        if self.amount is None:
            return "Some amount in the model cannot be read"
        return f"None is given for {listed(self.left_out)}" if self.left_out else "Of the whole design"


def resource_totals(model: Model) -> dict[str, ResourceTotal]:
    """Return the total of each resource, other than the price, that any block states.

    A model that states nothing but `weight` has none, since that is then more likely to be meant for Graphviz.
    """
    stated = model.stated_costs
    keys = {key for amounts in stated.values() for key in amounts}
    if keys <= {"weight"}:
        return {}
    names = [name for name in RESOURCES if name != "cost" and name in keys]
    if not names:
        return {}
    from .design.space import used_by  # the count that a budget is held against

    try:
        used = used_by(model)
    except RBDError:
        used = {}
    totals = {}
    for name in names:
        left_out = [block for block in model.written_blocks if name not in stated.get(block, {})]
        totals[name] = ResourceTotal(float(used[name]) if name in used else None, model.shown(left_out))
    return totals


def resource_columns(designs: Sequence[dict[str, ResourceTotal]]) -> dict[str, list[str]]:
    """Return the cells of a column for each resource that any of the designs states, by heading."""
    return {
        name.capitalize(): [totals[name].text if name in totals else "no data" for totals in designs]
        for name in RESOURCES
        if any(name in totals for totals in designs)
    }
