"""Find the one factor on all failure rates that meets a target.

Every block keeps its share of the failures, so the weakest blocks must gain most. A law without a constant rate has its
hazard multiplied at every age, which turns its reliability R into R to the power of the factor. A fixed probability has
no rate, and stays as it is. Rates by phase are each multiplied, and duty cycles stay as they are.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...base.errors import InputError, listed
from ...base.numerics import Array, quiet
from ...evaluation.evaluator import Evaluator
from ...laws.basic_events import EventProbability, MayStartFailed
from ...laws.foreign import failed_start
from ...laws.law import Law
from ...laws.named import Delayed, Weibull
from ...laws.part_time import RatesByPhase
from ...markup.numbers import number_text, per
from ...markup.result import ReadOnly
from ...model import vocabulary
from ...model.blocks import Block, same_law
from ...model.changes.apply import changed, with_data
from ...model.model import Model
from ...model.notes import caution, routine
from ...model.quantities.block_laws import law_text
from ...model.quantities.duty_cycles import CONSTANT_RATES, constant_rate
from ...model.quantities.phase_entries import entries_of, entries_text
from ...model.quantities.values import Clock
from ...model.recipe import BlockData, Change
from ..held_demand import with_demand_held
from ..production import outcome_without_noise
from ..variable import Variable, evaluator_like
from .amounts import amount_that_meets
from .goal import Found, Goal
from .scales import Scale

Row = Mapping[str, Any]

RATE_DIGITS = 7  # as many as the factor has


@dataclass(frozen=True, repr=False)
class _ScaledHazard(EventProbability):
    """A law whose hazard is a multiple of another's, in the form that a block's `life` accepts."""

    law: Law
    factor: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "kinks", self.law.kinks)

    def logsf(self, t: Array) -> Array:
        with quiet():
            return np.asarray(-self.factor * self.law.cumulative_hazard(t))

    def sf(self, t: Array) -> Array:
        return np.exp(self.logsf(t))

    def cdf(self, t: Array) -> Array:
        return -np.expm1(self.logsf(t))

    def pdf(self, t: Array) -> Array:
        works = self.sf(t)
        with quiet():
            return np.where(works > 0, self.factor * self.law.hazard(t) * works, 0)

    def __repr__(self) -> str:
        return f"{self.factor:.7g} times the hazard of {self.law.describe()}"


class RateFactor(Variable):
    """The factor on the failure rates of all the blocks that have one."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._begin(evaluator, "the factor on the failure rates")
        self.attributes = {"life"}
        self.power = 0
        written = self.model.written_blocks
        self.blocks = [name for name, block in written.items() if block.running_unit and block.running_unit.varies]
        if not self.blocks:
            raise InputError(
                "no block has a failure rate to apportion",
                "Add at=TIME to each reliability, or mttr to each availability; or use --identical.",
            )
        self._refuse_laws_in_other_units()
        fixed = [name for name, block in written.items() if block.unit and name not in self.blocks]
        if fixed:
            text = f"a fixed probability has no rate, so the factor leaves {listed(fixed)} unchanged"
            self.notes.append(caution(text, fixed))
        self.notes.append(routine("repair times, test intervals and the shares of common causes stay as they are"))

    def _refuse_laws_in_other_units(self) -> None:
        """Refuse a law that cannot be written anew with units, in a block that has a time unit of its own."""
        model = self.model
        for name in self.blocks:
            law = model.blocks[name].running_unit
            assert law
            has_rates = law.rate is not None or isinstance(law, RatesByPhase)
            has_units = has_rates or isinstance(law.law if isinstance(law, Delayed) else law, Weibull)
            if not has_units and model.home_clock(name) != model.clock:
                raise InputError(
                    "in a block with a time unit of its own, only a constant rate or a Weibull law can be apportioned",
                    f"Write its diagram in {model.clock.unit}.",
                    block=name,
                )

    @property
    def may_change_rows_only(self) -> bool:
        return False  # nearly every row changes

    def at(self, value: Any) -> Evaluator:
        change = Change([BlockData(self.data_at(float(value)))])
        return evaluator_like(self.evaluator, changed(self.model, change, for_evaluation=True))

    def data_at(self, factor: float) -> dict[str, Any]:
        """Return the new data of every block, as --set would be given them."""
        entries = {}
        for name in self.blocks:
            for key, value in self._block_data(self.model.blocks[name], factor).items():
                entries[f"{name}.{key}"] = value
        return entries

    def _block_data(self, block: Block, factor: float) -> dict[str, Any]:
        """Return the attributes that change when a block's rates are multiplied."""
        clock = self.model.clock
        keys = [key for key in (*vocabulary.SPLIT_RATES, "dormant_rate") if key in block.attributes]
        rates = {key: float(clock.rate(block.attributes[key], key)) for key in keys}
        data: dict[str, Any] = {}
        law = block.running_unit  # the block keeps its duty cycle, which must not count twice
        assert law
        if isinstance(law, RatesByPhase):
            by_phase = _rates_by_phase(block, clock)
            data["rate"] = entries_text({name: self.text_of(rate * factor, -1) for name, rate in by_phase.items()})
        elif law.rate is None:
            data["life"] = self._scaled_life(self._shared_law(block), factor)
        elif rates.keys().isdisjoint(vocabulary.SPLIT_RATES):
            rates["rate"] = law.rate
        return data | {key: self.text_of(rate * factor, -1) for key, rate in rates.items()}

    def _shared_law(self, block: Block) -> Law:
        """Return a unit's law, as one and the same object for the like members of a common-cause group."""
        running = block.running_all_the_time()
        names = self.model.members[block.ccf] if block.ccf else []
        members = [self.model.blocks[name].running_all_the_time() for name in names]
        law = next((member.unit for member in members if same_law(member, running)), running.unit)
        assert law
        return law

    def _scaled_life(self, law: Law, factor: float) -> Any:
        """Return the `life` whose hazard is a multiple of a law's. It keeps the law's form where that can be done."""
        if start := failed_start(law):
            return MayStartFailed(start.at_start, start.rate * factor)
        weibull = law.law if isinstance(law, Delayed) else law
        if not isinstance(weibull, Weibull):
            return _ScaledHazard(law, factor)
        with quiet():
            scale = float(weibull.scale * np.float64(factor) ** (-1 / weibull.shape))
        parameters = {"shape": repr(weibull.shape), "scale": self.text_of(scale, 1)}
        if isinstance(law, Delayed):
            parameters["location"] = self.text_of(law.location, 1)
        return law_text("weibull", parameters)


def _rates_by_phase(block: Block, clock: Clock) -> dict[str, float]:
    """Return the rate that each entry states, for a block whose rate, mttf or fit is given by phase."""
    kind = next(key for key in CONSTANT_RATES if key in block.attributes)
    entries = entries_of(kind, block.attributes[kind]) or {}
    return {name: float(constant_rate(kind, value, clock)) for name, value in entries.items()}


def apportioned(evaluator: Evaluator, goal: Goal) -> tuple[Found, tuple[Row, ...]]:
    """Return the factor that just meets the goal, and a row for each block that it changes."""
    variable = RateFactor(evaluator)
    measure, demand_notes = with_demand_held(goal.measure, evaluator, goal.time, variable.attributes)
    goal = goal._replace(measure=measure)
    found = amount_that_meets(variable, goal, Scale(variable, Fraction(1)))
    found = found._replace(notes=[*variable.notes, *found.notes, *demand_notes])
    if found.value is None:
        return found, ()
    # The figures that are printed are those of the model as a user would edit it, with nothing kept from the search.
    edited = with_data(variable.model, variable.data_at(found.value))
    outcome = outcome_without_noise(measure, Evaluator(edited), goal.time)
    rows = tuple(_row(name, variable.model, edited) for name in variable.blocks)
    return found._replace(works=outcome.works, fails=outcome.fails), rows


def _row(name: str, before: Model, after: Model) -> Row:
    """Return the rate of one of a block's running units before and after the change, and its new law in words."""
    old = before.blocks[name].running_unit
    new = after.blocks[name].running_unit
    assert old and new
    words = new.describe()
    if isinstance(new, RatesByPhase):
        rates = _rates_by_phase(after.blocks[name], after.clock)
        texts = {phase: number_text(rate, RATE_DIGITS) for phase, rate in rates.items()}
        words = f"rate = ({entries_text(texts)}) {per(after.clock.unit)}"
    return ReadOnly({"block": name, "old_rate": old.rate, "rate": new.rate, "law": words})
