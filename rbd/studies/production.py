"""What the studies need beyond the measure's contract when the figure is the production availability.

That figure differs from the others in three ways. It needs a demand, which `held_demand.py` keeps fixed.
It may be a simulated estimate. And the up/down structure says nothing about it, since a block that can never
stop the system may still cut its output.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, LimitError, listed
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.model_notes import reading_notes
from ..measures.capacity import CAPACITY, CapacityMeasure
from ..measures.contract import Measure
from ..measures.registry import chosen_measure
from ..model.notes import Note, NoteKind, caution
from .held_demand import demand_text

if TYPE_CHECKING:
    from ..evaluation.capacity.system import CapacitySystem


def studied_measure(demand: Any, **options: bool) -> Measure:
    """Return the measure that a study's options choose, with the demand if one is given."""
    measure = chosen_measure(**options)
    if demand is None:
        return measure
    if not isinstance(measure, CapacityMeasure):
        raise InputError(f"a demand makes no difference to the {measure.title}", "Add --capacity, or leave it out.")
    # A study may read the loads more than once, which an iterator would not allow.
    return CAPACITY.with_demand(list(demand) if isinstance(demand, Iterator) else demand)


def notes_on_reading(measure: Measure, evaluator: Evaluator) -> list[str]:
    """Return the notes on how the model was read. Blocks that the up/down structure leaves out may still carry flow."""
    if isinstance(measure, CapacityMeasure):
        return list(evaluator.model.notes)
    if evaluator.model.phases:
        return reading_notes(evaluator.model, evaluator.mission.structure)
    return reading_notes(evaluator.model, evaluator.structure)


def outcome_without_noise(measure: Measure, evaluator: Evaluator, time: Any) -> Outcome:
    """Return the figure for a study that would mistake the noise of a simulation for an effect, or refuse."""
    outcome = measure.outcome(evaluator, time)
    if outcome.is_simulated:
        raise LimitError(
            f"the {measure.title} can only be simulated for a network this large, which is too noisy for this study",
            "Use 'rbd scan', which gives each value's interval.",
        )
    return outcome


def too_small_notes(measure: Measure, evaluator: Evaluator, time: Any) -> list[Note]:
    """Return a caution if the measure has a demand that the system cannot meet even with everything working."""
    if not isinstance(measure, CapacityMeasure):
        return []
    return shortage_notes(measure.system(evaluator, time))


def shortage_notes(system: "CapacitySystem") -> list[Note]:
    """Return a caution if the system's full capacity is below its peak demand."""
    if system.full_capacity >= system.peak_demand:
        return []
    text = (
        f"even with everything working the system carries only {system.amount_text(system.full_capacity)}, against "
        f"a demand of {demand_text(system)}"
    )
    if system.bottleneck:
        text += f"; the bottleneck is {listed(system.model.shown(system.bottleneck))}"
    blocks = system.model.blocks
    if any(blocks[name].standby for name in system.bottleneck if name in blocks):
        text += ", where units on standby carry nothing"
    return [caution(text, kind=NoteKind.METHOD)]


def what_limits(system: "CapacitySystem", allowed_loss: float) -> str | None:
    """Return what keeps the share that is lost above `allowed_loss`.

    That is the bottleneck if the target is missed even with everything working. Otherwise it is the block whose
    perfection would gain most.
    """
    if system.bottleneck and system.unavoidable_loss > allowed_loss:
        return system.bottleneck[0]
    try:
        return _most_improving(system, system.blocks)
    except LimitError:
        return None


def _most_improving(system: "CapacitySystem", blocks: Iterable[str]) -> str | None:
    """Return the block that leaves the least loss when it is perfect. Of blocks that tie, it has the largest share."""
    shares = system.losses
    by_share = sorted(blocks, key=lambda name: -shares.get(name, 0))
    return min(by_share, key=lambda name: float(f"{system.loss_given(name)[0]:.10g}"), default=None)
