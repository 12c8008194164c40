"""`rbd allocate`: what it takes to meet a target."""

from dataclasses import dataclass

from ..base.errors import InputError, blaming, quoted
from ..evaluation.dependence import has_dependence
from ..evaluation.model_notes import understanding
from ..markup.document import Paragraph, Part
from ..markup.numbers import number_text, reliability_text
from ..markup.result import Result, facts, remarks
from ..measures.figures import PFD, REPAIR, basis_of, figure_notes
from ..measures.view import RELIABILITY
from ..model.quantities import values
from ..studies.slow_targets import OfParameter, Reanalysed
from ..studies.targets import Goal, Identical, Search, Varied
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
    basis: str = RELIABILITY

    def _repr_parts_(self) -> list[Part]:
        achieved = reliability_text(self.reliability, self.unreliability)
        label, achieved = (
            ("PFDavg", number_text(self.unreliability)) if self.basis == PFD else (self.basis.capitalize(), achieved)
        )
        when = (
            ""
            if self.time is None
            else f" {'over' if self.basis == PFD else 'at'} {number_text(self.time)} {self.time_unit}"
        )
        if self.reachable:
            return [facts((self.parameter, self._value_text), (label, achieved + when)), *remarks(self.notes)]
        limit = ("Limited by", quoted(self.limited_by)) if self.limited_by is not None else None
        verdict = Paragraph(f"The target {self.target:.15g} is out of reach by changing {self.parameter} alone.")
        return [verdict, facts(("Best possible", achieved + when), limit), *remarks(self.notes)]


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
) -> Allocation:
    """Find what it takes to meet a target. Give either `identical` or `vary`.

    Args:
        system: The system to ask about.
        target: The system reliability to reach.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        identical: Find one reliability for all blocks.
        vary: The one value to find: a named parameter, or "BLOCK.PARAMETER", such as "pump.mttf" or "pump.copies".
        repair: The target is the reliability with repair.
        availability: The target is the steady-state availability.
        pfd: The target is the highest PFDavg.

    Returns:
        The value, or what keeps the target out of reach.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.allocate(cooling, 0.985, vary="valve.copies").value
        2
    """
    evaluator, wanted = evaluator_of(system), values.probability(target, "the target")
    model, basis = evaluator.model, basis_of(repair, availability, pfd)
    if identical == (vary is not None):
        raise InputError("say what to allocate", "Give either --identical or --vary BLOCK.PARAMETER.")
    if wanted in (0, 1):
        raise InputError("the target must be above 0 and below 1")
    if identical and (basis == REPAIR or (basis != RELIABILITY and has_dependence(model, repair=True))):
        raise InputError("one fixed value for all blocks is not modelled with --repair, crews or spares", "Use --vary.")
    goal = Goal(evaluator, 1 - wanted if pfd else wanted, basis, time)
    plain = basis == RELIABILITY and not has_dependence(model, repair=False)
    with blaming(model.file):
        if vary is None:
            search: Search = Identical(goal)
        elif vary in model.parameters.definitions or ("." not in vary and model.parameters.definitions):
            search = OfParameter(goal, vary)
        else:
            search = (Varied if plain else Reanalysed)(goal, vary)
        found = search.run()
    notes = (
        figure_notes(model, basis) if vary or basis == RELIABILITY else ["every block is taken as down independently"]
    )
    return Allocation(
        value=found.value,
        parameter=search.parameter if vary or basis == RELIABILITY else "Block availability",
        target=float(wanted),
        reachable=found.reachable,
        reliability=found.works,
        unreliability=found.fails,
        limited_by=found.limited_by,
        time=search.time,
        time_unit=model.clock.unit,
        notes=(*understanding(model, evaluator.structure), *search.notes, *notes),
        _value_text=found.text,
        basis=basis,
    )
