"""`rbd allocate`: find the value that a block or a parameter needs for the system to meet a target.

The searches themselves are in `studies/targets/`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, blaming, quoted
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text, per, probability_text
from ..markup.result import Result, facts, remarks
from ..measures.contract import Measure, capitalised
from ..measures.integrity import probability_alone_notes
from ..measures.pfd import PFD, ROUNDING, sil_text
from ..measures.required_value import read_required
from ..model.notes import about
from ..model.quantities import values
from ..studies.by_phase import mission_time_notes
from ..studies.out_of_step import out_of_step_notes
from ..studies.production import notes_on_reading, studied_measure
from ..studies.targets.apportion import RATE_DIGITS, apportioned
from ..studies.targets.goal import Goal
from ..studies.targets.identical import identical_value
from ..studies.targets.search import value_that_meets
from ..studies.variable import Variable
from ..system import System, evaluator_of


@dataclass(frozen=True)
class Allocation(Result):
    """The value that meets a target, as `allocate` returns it.

    Attributes:
        value: The value that was found. It is None if no value meets the target, or if every value does.
        parameter: The name of what was varied.
        target: The target that was asked for.
        reachable: Whether some value meets the target.
        reliability: The system's probability of success at `value`, or the best possible if the target is out of reach.
        unreliability: The complement of `reliability`.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        limited_by: The block that keeps the target out of reach, or None.
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        blocks: With `apportion`, a mapping for each block whose data change: `block`, the `old_rate` and the new `rate`
            of one running unit, which are None unless the rate is constant, and the new `law` in words.

    Examples:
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
    _is_in_percent: bool = False
    blocks: tuple[Mapping[str, Any], ...] = ()
    _is_apportioned: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data.

        Returns:
            What --json prints: the attributes, and the measure's own keys as in a row of `scan`, such as `pfd_avg`.

        Examples:
            >>> pump = rbd.series({"pump": {"mttf": 900, "mttr": 100}})
            >>> round(rbd.allocate(pump, 0.99, vary="pump.mttr", availability=True).to_dict()["availability"], 6)
            0.99
        """
        data = super().to_dict()
        if self._measure.success_key:
            data[self._measure.success_key] = data["reliability"]
        data[self._measure.failure_key] = data["unreliability"]
        return data

    def _repr_parts_(self) -> list[Part]:
        measure = self._measure
        when = measure.when_text(self.time, self.time_unit)
        achieved = measure.value_text(self.reliability, self.unreliability, percent=self._is_in_percent) + when
        if self.reachable:
            table = facts((self.parameter, self._value_text), (capitalised(measure.title), achieved))
            return [table, *self._rate_tables(), *remarks(self.notes)]
        limit = ("Limited by", quoted(self.limited_by)) if self.limited_by is not None else None
        target = probability_text(self.target, 15, percent=self._is_in_percent)
        changed = "the failure rates" if self._is_apportioned else self.parameter
        verdict = Paragraph(f"The target {target} is out of reach by changing {changed} alone.")
        return [verdict, facts(("Best possible", achieved), limit), *remarks(self.notes)]

    def _rate_tables(self) -> list[Part]:
        """Return a table of the blocks with new constant rates, and one of those with other new laws, if any."""
        rates = [
            [row["block"], number_text(row["old_rate"]), number_text(row["rate"], RATE_DIGITS)]
            for row in self.blocks
            if row["rate"] is not None
        ]
        laws = [[row["block"], row["law"]] for row in self.blocks if row["rate"] is None]
        tables = [
            Table(["Block", "Old rate", f"New rate ({per(self.time_unit)})"], rates, numeric=range(1, 3)),
            Table(["Block", "New law"], laws),
        ]
        return [table for table in tables if table.rows]


def _read_target(target: float | str, measure: Measure) -> tuple[Fraction, int | None]:
    """Return the probability that a target states, and its level if it is written as a SIL."""
    if not str(target).strip().upper().startswith("SIL"):
        return values.probability(target, "the target"), None
    if measure is not PFD:
        raise InputError(
            f"a SIL is a band of the {PFD.title}, and says nothing of the {measure.title}",
            f"Use --pfd, or give the least {measure.title}, such as 99.9%.",
        )
    try:
        required = read_required(target)
    except InputError as error:
        raise InputError(f"the target {quoted(target)} is no safety integrity level", error.hint) from None
    return required.value, required.sil


def allocate(
    system: System,
    target: float | str,
    time: float | str | None = None,
    *,
    identical: bool = False,
    vary: str | None = None,
    apportion: bool = False,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    capacity: bool = False,
    demand: Any = None,
    **other_measure: bool,
) -> Allocation:
    """Find the value that makes the system meet a target. Give one of `identical`, `vary` and `apportion`.

    Args:
        system: The system to analyse.
        target: The reliability, availability or production availability to reach, or the highest PFDavg that is
            allowed. With `pfd`, a level such as "SIL3" stands for the upper limit of its band.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        identical: Find the one reliability that all the blocks must have.
        vary: The one value to find: a named parameter, or "BLOCK.ATTRIBUTE", such as "pump.mttf" or "pump.copies".
        apportion: Find the one factor on all failure rates. Fixed probabilities stay as they are.
        repair: Use the reliability with repair, in place of the reliability.
        availability: Use the availability: in the long run, or at `time` if that is given.
        pfd: Use the PFDavg, the average probability of failure on demand.
        capacity: Use the production availability: in the long run, or at `time` if that is given.
        demand: With `capacity`, what the system should deliver: a value, a list of loads, or the path of a table.
        other_measure: The keyword that chooses any other measure, set to True.

    Returns:
        The value, or the block that keeps the target out of reach.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.allocate(cooling, 0.985, vary="valve.copies").value
        2
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    measure = studied_measure(
        demand, capacity=capacity, repair=repair, availability=availability, pfd=pfd, **other_measure
    )
    wanted, sil = _read_target(target, measure)
    if [bool(identical), vary is not None, bool(apportion)].count(True) != 1:
        raise InputError("say what to allocate", "Give either --identical or --vary BLOCK.PARAMETER, or --apportion.")
    if wanted in (0, 1):
        raise InputError("the target must be above 0 and below 1")
    # A measure without a figure of success, such as the PFDavg, has a target for its probability of failure.
    least_success = wanted if measure.success_key else 1 - wanted
    if sil:
        # A band does not include its upper limit, so the search aims just inside it.
        least_success += 2 * Fraction(ROUNDING) * wanted
    goal = Goal(measure, time, least_success)
    blocks: tuple[Mapping[str, Any], ...] = ()
    changing: set[str] = set()
    with blaming(model.file):
        if vary is not None:
            parameter = vary
            variable = Variable(evaluator, vary)
            changing = variable.attributes
            found = value_that_meets(variable, goal)
        elif apportion:
            parameter = "Rate factor"
            found, blocks = apportioned(evaluator, goal)
        else:
            parameter = "Block availability" if measure.counts_repair else "Block reliability"
            found = identical_value(evaluator, goal)
    assumptions: Sequence[str] = [*mission_time_notes(evaluator, time, changing), *measure.notes(model)]
    if identical and measure.counts_repair:
        assumptions = ["every block is taken as down independently"]
    if apportion:  # it leaves the dates as they are, while a search gives this note for the value that it finds
        assumptions = [*assumptions, *out_of_step_notes(measure, model, time)]
    if measure is PFD:
        assumptions = [*assumptions, *probability_alone_notes(model, found.fails)]
    if sil:
        band = f"the target is a PFDavg below {float(wanted):g}, the limit of the band of {sil_text(sil)}"
        assumptions = [f"{band}; 'rbd pfd' shows the SIL that is achieved", *assumptions]
    return Allocation(
        value=found.value,
        parameter=parameter,
        target=float(wanted),
        reachable=found.reachable,
        reliability=found.works,
        unreliability=found.fails,
        limited_by=found.limited_by,
        time=found.time,
        time_unit=model.clock.unit,
        notes=about(measure.name, (*notes_on_reading(measure, evaluator), *found.notes, *assumptions)),
        _value_text=found.text,
        _measure=measure,
        basis=measure.name,
        _is_in_percent=measure.is_in_percent(model) or "%" in str(target),
        blocks=blocks,
        _is_apportioned=apportion,
    )
