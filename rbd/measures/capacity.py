"""Production availability: the mean amount that a system delivers, over the mean amount that is demanded."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from ..base.errors import InputError
from ..evaluation.dependence import dependence_notes, proof_test_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..model.model import Model
from ..model.notes import Note, about
from .contract import Measure, View

if TYPE_CHECKING:
    from ..evaluation.capacity.system import CapacitySystem


class CapacityMeasure(Measure):
    """The production availability in the long run, or at a time if one is asked for.

    `demand` is a load, the path of a table, a sequence of loads or a `Demand`; or None for the model's own. Two of
    these measures are equal whatever their demands.
    """

    name = option = "capacity"
    help = "for the production availability: the share of the demand that is delivered"
    title = "production availability"
    failure_title = "production unavailability"
    symbol = "A"
    success_key = "production_availability"
    failure_key = "production_unavailability"
    follows_from_block_states = False  # it is no function of which blocks are up and which are down

    def __init__(self, demand: Any = None) -> None:
        self.demand = demand

    def with_demand(self, demand: Any) -> "CapacityMeasure":
        """Return the measure for another demand."""
        return CapacityMeasure(demand)

    def system(self, evaluator: Evaluator, time: Any) -> "CapacitySystem":
        """Return the system's capacity against this measure's demand."""
        # These are imported here, so that the other measures do not wait for them.
        from ..evaluation.capacity.system import CapacitySystem
        from ..formats.demands import read_demand

        self.refuse_phases(evaluator.model)
        has_demand = self.demand is not None and evaluator.model.has_capacities
        return CapacitySystem(evaluator, time, read_demand(self.demand, evaluator.model) if has_demand else None)

    def view(self, evaluator: Evaluator, time: Any) -> "CapacityView":
        self.refuse_phases(evaluator.model)
        # The model's own time is that of a mission. Only a time that is asked for here replaces the long run.
        return CapacityView(self, evaluator, None if time is None else evaluator.model.time_or_default(time))

    def ranked_view(self, evaluator: Evaluator, time: Any) -> "CapacityView":
        return self.view(evaluator, time)

    def assumptions(self, model: Model) -> list[Note]:
        from ..evaluation.renewal.scope import planned_work_notes

        return dependence_notes(model, repair=True) + proof_test_notes(model) + planned_work_notes(model)


class CapacityView(View):
    """The view of a capacity. Its figures come from `system`, since the structure knows only up and down."""

    @cached_property
    def system(self) -> "CapacitySystem":
        assert isinstance(self.measure, CapacityMeasure)
        return self.measure.system(self.evaluator, self.moment)

    def snapshots(self) -> NoReturn:
        raise InputError(
            "this question is about whether the system is up or down, and has no meaning for its capacity",
            "Use --availability; or 'rbd capacity', which shares the lost production among the blocks.",
        )

    def outcome(self) -> Outcome:
        return self.system.outcome()

    def notes(self) -> list[Note]:
        return list(about(self.measure.name, dict.fromkeys(self.system.notes())))


CAPACITY = CapacityMeasure()
