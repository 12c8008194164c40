"""`rbd allocate`: what it takes to meet a target."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base.errors import InputError, blaming, quoted
from ..evaluation.model_notes import reading_notes
from ..markup.document import Paragraph, Part
from ..markup.result import Result, facts, remarks
from ..measures.contract import Measure, capitalised
from ..measures.registry import chosen_measure
from ..model.notes import about
from ..model.quantities import values
from ..studies.targets.goal import Goal
from ..studies.targets.identical import identical_value
from ..studies.targets.search import value_that_meets
from ..studies.variable import Variable
from ..system import System, evaluator_of


@dataclass(frozen=True)
class Allocation(Result):
    """What `allocate` returns.

    Attributes:
        value: None if no value meets the target, or if every value does.
        parameter, target: What was asked.
        reachable: Whether some value meets the target.
        reliability, unreliability: At `value`; out of reach, the best that is possible.
        basis: What those two stand for: "reliability", "reliability with repair", "availability" or "pfd".
        limited_by: The block that keeps the target out of reach.
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        notes: How the model was understood, and what the answer leaves out.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.allocate(cooling, 0.99, vary="a.reliability").limited_by
        'valve'
    """

    value: float | int | None
    parameter: str
    target: float
    reachable: bool
    reliability: float
    unreliability: float
    limited_by: str | None
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _value_text: str
    _measure: Measure
    basis: str = "reliability"

    def _repr_parts_(self) -> list[Part]:
        measure = self._measure
        achieved = measure.value_text(self.reliability, self.unreliability) + measure.when_text(
            self.time, self.time_unit
        )
        if self.reachable:
            table = facts((self.parameter, self._value_text), (capitalised(measure.title), achieved))
            return [table, *remarks(self.notes)]
        limit = ("Limited by", quoted(self.limited_by)) if self.limited_by is not None else None
        verdict = Paragraph(f"The target {self.target:.15g} is out of reach by changing {self.parameter} alone.")
        return [verdict, facts(("Best possible", achieved), limit), *remarks(self.notes)]


def allocate(
    system: System,
    target: float | str,
    time: float | str | None = None,
    *,
    identical: bool = False,
    vary: str | None = None,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    **other_measure: bool,
) -> Allocation:
    """Find what it takes to meet a target. Give either `identical` or `vary`.

    Args:
        system: The system to ask about.
        target: The system reliability to reach.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        identical: Find one reliability for all blocks.
        vary: The one value to find: a named parameter, or "BLOCK.ATTRIBUTE", such as "pump.mttf" or "pump.copies".
        repair: The target is the reliability with repair.
        availability: The target is the availability: in the long run, or at `time` if that is given.
        pfd: The target is the highest PFDavg.
        other_measure: The keyword of any further measure.

    Returns:
        The value, or what keeps the target out of reach.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.allocate(cooling, 0.985, vary="valve.copies").value
        2
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    wanted = values.probability(target, "the target")
    measure = chosen_measure(repair=repair, availability=availability, pfd=pfd, **other_measure)
    if identical == (vary is not None):
        raise InputError("say what to allocate", "Give either --identical or --vary BLOCK.PARAMETER.")
    if wanted in (0, 1):
        raise InputError("the target must be above 0 and below 1")
    goal = Goal(measure, time, wanted if measure.success_key else 1 - wanted)
    with blaming(model.file):
        found = identical_value(evaluator, goal) if vary is None else value_that_meets(Variable(evaluator, vary), goal)
    assumptions: Sequence[str] = measure.notes(model)
    if vary is None and measure.counts_repair:
        assumptions = ["every block is taken as down independently"]
    return Allocation(
        value=found.value,
        parameter=vary or ("Block availability" if measure.counts_repair else "Block reliability"),
        target=float(wanted),
        reachable=found.reachable,
        reliability=found.works,
        unreliability=found.fails,
        limited_by=found.limited_by,
        time=found.time,
        time_unit=model.clock.unit,
        notes=about(measure.name, (*reading_notes(model, evaluator.structure), *found.notes, *assumptions)),
        _value_text=found.text,
        _measure=measure,
        basis=measure.name,
    )
