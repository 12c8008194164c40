"""Share a system's costs among its blocks, in the long run and from new.

Purchase, repairs and planned work belong to a block as they arise. Downtime is shared by Shapley's rule.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..base.errors import InputError, LimitError, listed
from ..base.numerics import TINY
from ..evaluation.capacity.system import CapacitySystem
from ..evaluation.costs.counts import Counts
from ..evaluation.costs.running import RunningCosts
from ..evaluation.dependence import dependence_notes, proof_test_notes
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem
from ..laws.quantiles import mean_life
from ..measures.availability import AVAILABILITY
from ..measures.contract import View
from ..model.blocks import Block
from ..model.costs import costs_of
from ..model.model import Model
from ..model.notes import Emphasis, Note, NoteKind, caution, routine
from .shares import risk_shares

# A start from new changes the downtime by about that of one cycle, which past so many cycles is 1% or less.
_MANY_CYCLES = 100
_SELDOM_DOWN = 0.02  # if a unit is down for more of the time, spreading its downtime evenly calls for a caution


class Spending(NamedTuple):
    """The cost of each kind, by block. Downtime that is no block's doing stands under None."""

    repairs: Mapping[Any, float]
    planned_work: Mapping[Any, float]
    downtime: Mapping[Any, float]

    def of(self, name: str | None) -> tuple[float, float, float]:
        """Return one block's costs of the three kinds."""
        return self.repairs.get(name, 0.0), self.planned_work.get(name, 0.0), self.downtime.get(name, 0.0)


def purchases_of(model: Model) -> dict[str, float]:
    """Return the cost of each block's units, with the spares on its shelf."""
    purchases = {}
    for name, resources in costs_of(model).resources.items():
        block = model.blocks[name]
        stock = block.spares.stock if block.spares else 0
        purchases[name] = float(resources.get("cost", 0) * (block.units[0] + stock))
    return purchases


def refuse_phases(model: Model) -> None:
    """Refuse a mission in phases, which has no long run and no repairs to pay for."""
    model.refuse_phases("the cost over time", "'rbd compare' gives the purchase of each design beside its reliability.")


def _cycle_length(block: Block) -> float:
    """Return the time over which a unit's availability shows that it started new."""
    lengths = [0.0]
    if block.maintenance:
        lengths.append(float(block.maintenance.period))
    if block.tests:
        lengths += [float(schedule.interval) for schedule in block.tests.schedules]
    if block.unit and block.unit.varies:
        # Units may queue for their repairs, one after another.
        lengths.append(block.units[0] * (block.mttr or 0.0))
        if block.unit.rate is None and not block.maintenance:
            lengths.append(mean_life(block.unit))
    return max(lengths)


class CostStudy:
    """The costs of a system by block.

    Attributes:
        purchases: The cost of each block's units and spares.
        long_run: The costs in unit time.
        from_new: The costs up to the time `until`, or None if there is no such time.
    """

    def __init__(self, evaluator: Evaluator, until: float | None) -> None:
        running = RunningCosts(evaluator)
        self._running = running
        self._model = running.evaluator.model
        self._price = float(running.costs.downtime_cost or 0)
        self._notes_from_new: list[Note] = []
        self.purchases: Mapping[Any, float] = purchases_of(evaluator.model)
        counts = running.long_run
        self.long_run = Spending(running.repairs(counts), running.planned_work(counts), self._long_run_downtime())
        self.from_new = None if until is None else self._from_new(until)

    def _long_run_downtime(self) -> Mapping[Any, float]:
        rate = self._running.downtime_rate
        if not rate:
            return {}
        delivery = self._running.delivery
        if isinstance(delivery, RepairedSystem):
            return self._shared(delivery, 1.0)
        shares = [*delivery.losses.items(), (None, delivery.unavoidable_share)]
        return {name: rate * share for name, share in shares}

    def _shared(self, repairs: RepairedSystem, span: float) -> Mapping[Any, float]:
        """Return each block's share of the cost of the downtime in a span of time."""
        down = repairs.figures.fails
        if down < TINY:
            return {}
        evaluator = self._running.evaluator
        shares = risk_shares(View(AVAILABILITY, evaluator, None, repairs))
        by_block: dict[str, float] = defaultdict(float)
        for name, share in zip(evaluator.structure.blocks, shares.tolist()):
            by_block[self._model.blocks[name].unit_of or name] += self._price * span * down * share
        return dict(by_block)

    def _from_new(self, until: float) -> Spending:
        running = self._running
        counts = Counts(self._model, until)
        spending = Spending(running.repairs(counts), running.planned_work(counts), self._downtime_from_new(until))
        text = "the total starts with every unit new, and includes any planned work that is due at its very end"
        self._notes_from_new.append(routine(text, kind=NoteKind.METHOD))
        if counts.approximated:
            text = (
                f"in the total, the renewals of {listed(self._model.shown(counts.approximated))} are counted from new "
                "by an approximation, which spreads each unit's downtime evenly over its life"
            )
            emphasis = Emphasis.CAUTION if max(counts.approximated.values()) > _SELDOM_DOWN else Emphasis.PLAIN
            self._notes_from_new.append(Note(NoteKind.METHOD, text, counts.approximated, emphasis=emphasis))
        return spending

    def _downtime_from_new(self, until: float) -> Mapping[Any, float]:
        """Return the cost of the downtime from new where that is modelled, and otherwise that of the long run."""
        if not self.long_run.downtime or not until:
            return {}
        reason = "capacities are not averaged from new"
        if isinstance(self._running.delivery, RepairedSystem):
            try:
                return self._shared(RepairedSystem(self._running.evaluator, until), until)
            except (InputError, LimitError):
                # The long run has been solved, so the fault lies only in following the system from new.
                reason = "this system has no exact availability from new"
        text = f"{reason}, so the total has downtime at its long-run rate from the start"
        blocks = self._model.written_blocks
        distinct = {id(block): block for block in blocks.values()}
        is_slow = {key: until < _MANY_CYCLES * _cycle_length(block) for key, block in distinct.items()}
        if slow := [name for name, block in blocks.items() if is_slow[id(block)]]:
            text += f"; that can be well off, since the time spans few cycles of {listed(self._model.shown(slow))}"
            self._notes_from_new.append(caution(text, slow, NoteKind.METHOD))
        else:
            self._notes_from_new.append(Note(NoteKind.METHOD, text))
        return {name: rate * until for name, rate in self.long_run.downtime.items()}

    def notes(self) -> list[str]:
        """Return what the costs take for granted, and how they were found."""
        running = self._running
        model = self._model
        notes: list[str] = [*reading_notes(model, running.evaluator.structure)]
        if self._price:
            notes += running.delivery.notes()
            text = "the cost of downtime is shared among the blocks by Shapley's rule"
            if isinstance(running.delivery, CapacitySystem):
                text += ", and is the downtime_cost times the share of the demand that is not delivered"
            notes.append(routine(text, kind=NoteKind.METHOD))
        else:
            notes += [*dependence_notes(model, repair=True), *proof_test_notes(model)]
            notes.append(Note(NoteKind.ASSUMPTION, "downtime costs nothing, since the graph has no downtime_cost"))
        if at_once := running.repaired_at_once:
            text = f"without an mttr, a repair of {listed(model.shown(at_once))} takes no time"
            if self._price:
                text += ", and so adds nothing to the cost of downtime"
            emphasis = Emphasis.CAUTION if self._price else Emphasis.ROUTINE
            notes.append(Note(NoteKind.ASSUMPTION, text, at_once, emphasis=emphasis))
        if struck := [name for name in self.long_run.repairs if model.blocks[name].ccf]:
            notes.append(routine("each unit that a common cause strikes needs a repair of its own", struck))
        if tested := [name for name in self.long_run.planned_work if model.blocks[name].tests]:
            text = f"the pm_cost of {listed(model.shown(tested))} is paid for each proof test of each unit"
            notes.append(Note(NoteKind.ASSUMPTION, text, tested))
        if stocked := [name for name, block in model.written_blocks.items() if block.spares and block.spares.stock]:
            text = "the purchase includes the spares on the shelf; a spare that is used is paid for by its repair_cost"
            notes.append(routine(f"{text} or pm_cost", stocked))
        return list(dict.fromkeys([*notes, *self._notes_from_new]))
