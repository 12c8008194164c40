"""Reliability: the chance that the system works throughout a mission in which nothing is repaired."""

from typing import Any

from ..evaluation.dependence import has_dependence, ignored_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..model.model import Model
from ..model.notes import Note
from .contract import Measure, View


class Reliability(Measure):
    """The default measure. It ignores any data on repairs and tests, and says so in a note."""

    name = title = "reliability"
    option = None
    help = ""
    failure_title = failure_key = "unreliability"
    symbol = "R"
    success_key = "reliability"
    counts_repair = False

    def outcome(self, evaluator: Evaluator, time: Any) -> Outcome:
        return evaluator.outcome(time)

    def view(self, evaluator: Evaluator, time: Any) -> View:
        when = evaluator.block_rows.mission_time(time)
        return View(self, evaluator, when if evaluator.block_rows.varies else None)

    def assumptions(self, model: Model) -> list[Note]:
        return ignored_notes(model, "--availability")

    def independent_moment(self, evaluator: Evaluator, time: Any) -> float | None:
        if evaluator.model.phases or has_dependence(evaluator.model, repair=False):
            return None
        return evaluator.block_rows.mission_time(time) or 0.0


RELIABILITY = Reliability()
