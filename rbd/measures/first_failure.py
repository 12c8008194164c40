"""Reliability with repair: the chance that the system never goes down in a mission, while its units are repaired."""

from typing import Any

from ..evaluation.dependence import dependence_notes, proof_test_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.model_notes import ignored_capacity_notes
from ..model.model import Model
from ..model.notes import Note
from .availability import AVAILABILITY
from .contract import Measure, View


class ReliabilityWithRepair(Measure):
    """The probability of no system failure up to the mission time, found from Markov chains."""

    name = title = "reliability with repair"
    option = "repair"
    help = "failed units are repaired while the system runs"
    failure_title = "unreliability with repair"
    symbol = "R"
    success_key = "reliability"
    failure_key = "unreliability"
    follows_from_block_states = False  # it depends on whole histories

    def outcome(self, evaluator: Evaluator, time: Any) -> Outcome:
        from ..evaluation.first_failure import FirstFailure

        self.refuse_phases(evaluator.model)
        return FirstFailure(evaluator, evaluator.block_rows.mission_time(time)).outcome(time)

    def view(self, evaluator: Evaluator, time: Any) -> View:
        """Return the blocks' availabilities, for pictures.

        They are those of the long run, or those at the mission's end if some blocks are never repaired.
        """
        self.refuse_phases(evaluator.model)
        block_rows = evaluator.block_rows
        never_repaired = block_rows.having(lambda block: block.law and block.law.varies and not block.is_maintained)
        return AVAILABILITY.view(evaluator, block_rows.mission_time(time) if never_repaired else None)

    def assumptions(self, model: Model) -> list[Note]:
        return ignored_capacity_notes(model) + dependence_notes(model, repair=True) + proof_test_notes(model)


REPAIR = ReliabilityWithRepair()
