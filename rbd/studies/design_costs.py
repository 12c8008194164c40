"""Find as much of a design's costs as can be found, for a comparison or a report that is about another figure.

The *running costs* are those of repairs, planned work and downtime.
"""

from typing import NamedTuple

from ..base.errors import InputError, RBDError, listed
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import reading_notes
from ..markup.numbers import number_text
from ..measures.capacity import CapacityMeasure
from ..measures.contract import Measure
from ..model.costs import costs_of
from ..model.model import Model
from ..model.notes import Note, caution
from .cost_shares import CostStudy, purchases_of, refuse_phases

_KINDS = ("cost", "repair_cost", "pm_cost")


class DesignCosts(NamedTuple):
    """One design's costs. A figure is None if the model gives no price for it, or if it cannot be found."""

    purchase: float | None
    cost_rate: float | None  # in the model's own time unit
    stated: frozenset[str]  # the attributes by which the model gives its prices
    notes: list[str]


def stated_prices(model: Model) -> frozenset[str]:
    """Return the names of the attributes by which a model gives any price."""
    names = {name for name in _KINDS if any(name in amounts for amounts in model.stated_costs.values())}
    if model.downtime_cost is not None:
        names.add("downtime_cost")
    return frozenset(names)


def has_running_costs(model: Model) -> bool:
    """Tell whether a model gives a price for repairs, planned work or downtime."""
    return bool(stated_prices(model) - {"cost"})


def check_own_demand(model: Model, measure: Measure) -> None:
    """Refuse to set the cost of downtime, which is for the model's own demand, beside the figures for another."""
    if isinstance(measure, CapacityMeasure) and measure.demand is not None and model.downtime_cost:
        raise InputError("downtime is priced against the model's own demand, and the other figures are for another")


def unpriced_notes(model: Model) -> list[Note]:
    """Return a note if the purchase leaves out some blocks, since they have no price."""
    unpriced = [name for name in model.written_blocks if "cost" not in model.stated_costs.get(name, {})]
    if not unpriced or "cost" not in stated_prices(model):
        return []
    return [caution(f"the purchase leaves out {listed(model.shown(unpriced))}, for which no cost is given")]


def design_costs(evaluator: Evaluator, measure: Measure) -> DesignCosts:
    """Return the purchase and the long-run cost rate. Where one of them cannot be found, a note says why."""
    model = evaluator.model
    stated = stated_prices(model)
    try:
        costs_of(model)
    except RBDError as error:
        return DesignCosts(None, None, stated, [caution(f"the costs are not known: {error.message}")])
    purchase = float(sum(purchases_of(model).values())) if "cost" in stated else None
    notes: list[str] = [*unpriced_notes(model)]
    if not has_running_costs(model):
        return DesignCosts(purchase, None, stated, notes)
    try:
        refuse_phases(model)
        check_own_demand(model, measure)
        study = CostStudy(evaluator, None)
        on_reading = reading_notes(model, evaluator.structure)
        notes += [note for note in study.notes() if note not in on_reading]
    except RBDError as error:
        return DesignCosts(purchase, None, stated, [*notes, caution(f"the cost rate is not known: {error.message}")])
    cost_rate = float(sum(sum(by_block.values()) for by_block in study.long_run))
    return DesignCosts(purchase, cost_rate, stated, notes)


def money_text(amount: float, digits: int) -> str:
    """Return a sum of money: in whole units once it has this many digits, and otherwise rounded to that many."""
    if 10 ** (digits - 1) <= amount < 1e15:
        return f"{amount:,.0f}"
    return number_text(amount, digits)
