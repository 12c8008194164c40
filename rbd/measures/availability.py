"""Availability: the chance that a repaired system works, in the long run or at a given time after it was new."""

import math
from typing import Any

from ..evaluation.dependence import dependence_notes, has_dependence, proof_test_notes
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import ignored_capacity_notes
from ..markup.numbers import number_text, reliability_text
from ..model.model import Model
from ..model.notes import Note
from .contract import Measure, View


class Availability(Measure):
    """The availability in the long run, or at a time if one is asked for."""

    name = title = "availability"
    option = "availability"
    help = "for the availability: in the long run, or at --time after the system was new"
    failure_title = failure_key = "unavailability"
    symbol = "A"
    success_key = "availability"

    def view(self, evaluator: Evaluator, time: Any) -> View:
        from ..evaluation.repairs import RepairedSystem

        self.refuse_phases(evaluator.model)
        # The model's own time is that of a mission. Only a time that is asked for here replaces the long run.
        if time is None:
            return View(self, evaluator, None, RepairedSystem(evaluator))
        when = evaluator.model.time_or_default(time)
        return View(self, evaluator, when, RepairedSystem(evaluator, when, never_repaired=True))

    def assumptions(self, model: Model) -> list[Note]:
        from ..evaluation.renewal.scope import planned_work_notes

        notes = ignored_capacity_notes(model) + dependence_notes(model, repair=True)
        return notes + proof_test_notes(model) + planned_work_notes(model)

    def independent_moment(self, evaluator: Evaluator, time: Any) -> float | None:
        self.refuse_phases(evaluator.model)
        # The fast path holds only for the long run of independent blocks, each at MTTF/(MTTF + MTTR), for which
        # infinity stands. Tests, planned work and the wait for a spare all change that.
        is_special = evaluator.block_rows.having(lambda block: block.tests or block.maintenance or block.spares)
        if time is not None or is_special or has_dependence(evaluator.model, repair=True):
            return None
        return math.inf

    def title_at(self, time: float | None, unit: str) -> str:
        return "steady-state availability" if time is None else super().title_at(time, unit)

    def caption(self, view: View) -> str:
        outcome = view.outcome()
        when = self.when_text(outcome.time, view.evaluator.model.clock.unit)
        availability = reliability_text(outcome.works, outcome.fails)
        return f"Availability {availability}, unavailability {number_text(outcome.fails)}{when}"


AVAILABILITY = Availability()
