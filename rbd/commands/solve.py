"""`rbd solve`: the exact reliability and unreliability, with an account of how they were found.

A "core" is a part of the diagram that does not reduce to series and parallel groups, such as a bridge.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..base.errors import RBDError
from ..evaluation.dependence import dependence_notes, ignored_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.model_notes import ignored_capacity_notes, irrelevant_blocks, overview, reading_notes
from ..markup.document import Part, Table
from ..markup.numbers import (
    as_percent,
    bounds_text,
    number_text,
    plural,
    probability_text,
    quantity_text,
    reliability_text,
)
from ..markup.result import ReadOnly, Result, detail, facts, remarks
from ..measures.contract import Measure
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.notes import Note, NoteKind, about, caution
from ..structure.core_gates import AUTO, PATHS
from ..structure.tree import Structure
from ..system import System, evaluator_of

if TYPE_CHECKING:
    from ..evaluation.first_failure import FirstFailure
    from ..evaluation.mission import PhaseFigures
    from ..measures.requirement import Verdict

SERIES_PARALLEL = "series-parallel"
DECISION_DIAGRAM = "decision-diagram"
MARKOV_CHAIN = "markov-chain"
_METHOD_WORDS = {"paths": "inclusion-exclusion over minimal paths", "decision-diagram": "decision diagram"}


@dataclass(frozen=True)
class Solution(Result):
    """The reliability and unreliability that `solve` returns.

    Attributes:
        reliability: The probability that the system works. If only bounds are known, it is the lower bound.
        unreliability: The probability that the system has failed, to full relative precision however small it is. If
            only bounds are known, it is the upper bound.
        method: The heaviest method that was used: "series-parallel", "paths", "decision-diagram" or "markov-chain".
        cores: The number of cores that each method solved. A core is a part that does not reduce to series and parallel
            groups.
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        source: The name of the source node. With a set of terminals, it is one of them.
        sink: The name of the sink node. With a set of terminals, it is another of them.
        terminals: The names of all the nodes that must be connected.
        irrelevant: The blocks that were left out, since they cannot change the result.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        unreliability_bounds: A lower and an upper bound that are certain to hold the unreliability. It is None if the
            answer is exact and no bounds were asked for.
        top_event: For a fault tree, the top event's probability at the mission time as Open-PSA defines it, with
            repairs and tests. It is None for other models, and where a note says why it is not known.
        met: Whether the requirement is met. It is None, like the next two, if there is none for this figure.
        required: The least reliability that the requirement allows.
        margin: The allowed chance of failure over the actual one. Below 1, the requirement is missed.
        phases: For a mission in phases, a row for each phase up to `time`. It has the `name`, the `end`, the
            `unreliability`, which is the chance that the mission fails in that phase, and the `reliability` up to its
            end. It is empty for other models.

    Examples:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> solution = rbd.solve(pumps)
        >>> solution.reliability, solution.method
        (0.99, 'series-parallel')
    """

    reliability: float
    unreliability: float
    method: str
    cores: Mapping[str, int]
    time: float | None
    time_unit: str
    source: str
    sink: str
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    _overview: str
    _reduced: bool  # whether series-parallel reduction took part
    _outcome: Outcome
    unreliability_bounds: tuple[float, float] | None = None
    terminals: tuple[str, ...] = ()
    _states: int | None = None  # the number of states in the Markov chains; None without repair
    _with_repair: Outcome | None = None  # the outcome with repair, to show beside one that ignores repair
    top_event: float | None = None
    _top_event_text: str | None = None
    met: bool | None = None
    required: float | None = None
    margin: float | None = None
    _verdict: "Verdict | None" = None
    _is_in_percent: bool = False
    phases: "tuple[PhaseFigures, ...]" = ()
    _mission_end: float | None = None  # the end of the last phase, if `time` falls short of it

    @property
    def _shows_percent(self) -> bool:
        return self._verdict.is_in_percent if self._verdict else self._is_in_percent

    def _repr_parts_(self) -> list[Part]:
        percent = self._shows_percent
        works, fails, nines = self._outcome.texts(percent=percent)
        bounds = self._outcome.bounds
        steps = self._steps_text()
        top_event = self._top_event_text
        if top_event and percent:
            top_event = as_percent(top_event)
        with_repair = None
        if self._with_repair:
            with_repair = (
                "With repair",
                "reliability {}, unreliability {}".format(*self._with_repair.texts(percent=percent)),
            )
        table = facts(
            ("Top event", top_event) if top_event else None,
            ("Reliability" if self._states is None else "Reliability with repair", works),
            *(self._verdict.rows() if self._verdict else ()),
            ("Unreliability", fails),
            ("Certain bounds", bounds_text(*bounds, percent=percent)) if bounds else None,
            ("Nines", nines) if self.unreliability <= 0.1 else detail("Nines", nines),
            self._time_fact(),
            with_repair,
            ("Method", f"bounded: {steps}") if bounds else detail("Method", f"exact: {steps}"),
            ("Read as", self._overview),
        )
        tables = [table, phase_table(self)] if self.phases else [table]
        return [*tables, *remarks(self.notes)]

    def _time_fact(self) -> tuple[str, str] | None:
        if self.time is None:
            return None
        time = quantity_text(self.time, self.time_unit)
        if self._mission_end is None:
            return "Mission time", time
        return "Up to", f"{time}, of a mission of {quantity_text(self._mission_end, self.time_unit)}"

    def _steps_text(self) -> str:
        """Return the methods that were used, in words."""
        steps = ["series-parallel reduction"] if self._reduced else []
        for method, count in self.cores.items():
            words = _METHOD_WORDS[method]
            steps.append(f"{words} ({plural(count, 'core')})" if count > 1 else words)
        if self._states:
            steps.append(f"Markov chains of {plural(self._states, 'state')}")
        return ", then ".join(steps) or "no block can fail it"


def phase_table(solution: Solution) -> Table:
    """Return the table of a mission's phases."""
    percent = solution._shows_percent  # noqa: SLF001
    outcome = solution._outcome  # noqa: SLF001
    rows = []
    failed = 0.0
    for phase in solution.phases:
        failed += phase.unreliability
        share = phase.unreliability / solution.unreliability if solution.unreliability else None
        share_text = number_text(None) if share is None else f"{number_text(100 * share, 3)}%"
        works = reliability_text(phase.reliability, failed, percent=percent)
        fails = probability_text(phase.unreliability, percent=percent)
        if outcome.underflows:  # what holds for the whole mission holds for each phase
            works, fails, _ = outcome.texts(percent=percent)
        rows.append((phase.name, number_text(phase.end), fails, share_text, works))
    headings = ("Phase", f"Up to ({solution.time_unit})", "Fails in it", "Share", "Reliability so far")
    return Table(headings, rows, numeric=range(1, len(headings)))


def solve(
    system: System,
    time: float | str | None = None,
    *,
    method: str = AUTO,
    repair: bool = False,
    bounds: bool = False,
    require: float | str | None = None,
) -> Solution:
    """Find the system's exact reliability and unreliability.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own. With phases, it may fall
            within the mission.
        method: How to solve the structure: "auto", "paths" (inclusion-exclusion on the whole diagram) or
            "decision-diagram".
        repair: Whether failed units are repaired while the system runs. The reliability is then the probability that
            the system never fails during the mission.
        bounds: If the exact answer would exceed the memory budget, give guaranteed bounds in place of an error.
        require: The least reliability that is acceptable, such as 0.99 or "99%". By default it is the model's own.

    Returns:
        Both probabilities, and how they were found.

    Examples:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.solve(pumps, "30d").reliability, 4)
        0.7366
    """
    evaluator = evaluator_of(system, method)
    model = evaluator.model
    if model.phases:
        if repair:
            REPAIR.refuse_phases(model)
        outcome = evaluator.bounded_outcome(time) if bounds else evaluator.outcome(time)
        return _judged(_mission_solution(evaluator, outcome, time), RELIABILITY, outcome, model, require)
    block_rows = evaluator.block_rows
    structure = evaluator.structure
    repaired = _first_failure(evaluator, time) if repair else None
    if repaired:
        outcome = repaired.outcome(time)
    elif bounds:
        outcome = evaluator.bounded_outcome(time)
    else:
        outcome = evaluator.outcome(time)
    outcome = outcome.at_worst()
    cores = core_methods(structure)
    notes = reading_notes(model, structure)
    if repair:
        notes += ignored_capacity_notes(model)
    notes += dependence_notes(model, repair=True) if repair else ignored_notes(model, "--repair")
    if outcome.bounds:
        notes.append(
            "the exact answer is past the memory budget, so the rarest states are left out; only the digits shown "
            "are certain"
        )
    with_repair = None if repair else _first_failure_if_cheap(evaluator)
    if time is not None and not block_rows.varies:
        notes.append(
            caution("the time makes no difference, since every block has a fixed probability", kind=NoteKind.METHOD)
        )
    top, top_text = _top_event(evaluator, outcome, notes) if model.description.fault_tree else (None, None)
    measure = REPAIR if repair else RELIABILITY
    if require is not None and model.description.fault_tree and top != outcome.fails:
        text = f"the verdict is on the {measure.title} over the whole mission, and not on the top event"
        notes.append(caution(text, kind=NoteKind.METHOD))
    solution = Solution(
        reliability=outcome.works,
        unreliability=outcome.fails,
        method=_heaviest_method(method, cores, repaired),
        cores=ReadOnly(cores),
        time=outcome.time,
        time_unit=model.clock.unit,
        source=model.source,
        sink=model.sink,
        irrelevant=irrelevant_blocks(model, structure),
        notes=about(measure.name, notes),
        _overview=overview(model),
        # Reduction took part if some module is not a core, or if there are blocks but no cores.
        _reduced=sum(structure.cores.values()) < len(structure.modules) or (bool(structure.blocks) and not cores),
        _outcome=outcome,
        unreliability_bounds=outcome.bounds or (_rounding_bounds(outcome.fails) if bounds else None),
        terminals=model.terminals or (model.source, model.sink),
        _states=repaired.states if repaired else None,
        _with_repair=with_repair.outcome(time) if with_repair else None,
        top_event=top,
        _top_event_text=top_text,
        _is_in_percent=measure.is_in_percent(model),
        phases=_nominal_rows(evaluator) if time is None and not (repair or outcome.bounds) else (),
    )
    return _judged(solution, measure, outcome, model, require)


def _nominal_rows(evaluator: Evaluator) -> "tuple[PhaseFigures, ...]":
    """Return the rows for an older file's phases. Nothing refers to them, so they only divide up the time."""
    if not evaluator.model.nominal_phases:
        return ()
    from ..evaluation.mission import PhaseFigures

    rows = []
    worked = 1.0
    failed = 0.0
    for name, end in evaluator.model.nominal_phases:
        outcome = evaluator.outcome(end)
        # The difference of the smaller pair keeps more digits.
        fails_in_it = outcome.fails - failed if outcome.fails < worked else worked - outcome.works
        rows.append(PhaseFigures(name, end, max(fails_in_it, 0.0), outcome.works))
        worked = outcome.works
        failed = outcome.fails
    return tuple(rows)


def _mission_solution(evaluator: Evaluator, outcome: Outcome, time: float | str | None) -> Solution:
    """Return the solution of a model with phases."""
    model = evaluator.model
    mission = evaluator.mission
    if_partial = mission.notes(time)
    notes = [*if_partial, *reading_notes(model, mission.structure), *RELIABILITY.assumptions(model)]
    return Solution(
        reliability=outcome.works,
        unreliability=outcome.fails,
        method=DECISION_DIAGRAM,
        cores=ReadOnly({DECISION_DIAGRAM: 1}),
        time=outcome.time,
        time_unit=model.clock.unit,
        source=model.source,
        sink=model.sink,
        irrelevant=irrelevant_blocks(model, mission.structure),
        notes=about(RELIABILITY.name, notes),
        _overview=overview(model),
        _reduced=False,
        _outcome=outcome,
        terminals=model.terminals or (model.source, model.sink),
        _is_in_percent=RELIABILITY.is_in_percent(model),
        phases=mission.rows(time),
        _mission_end=model.time if if_partial else None,
    )


def _judged(
    solution: Solution, measure: Measure, outcome: Outcome, model: Model, require: float | str | None
) -> Solution:
    """Return the solution with the verdict on its requirement, if it has one."""
    if require is None and model.requirement is None:
        return solution
    from .verdicts import with_verdict  # only now, since a plain solve must start quickly

    return with_verdict(solution, measure, outcome, model, require)


def _first_failure(evaluator: Evaluator, time: Any) -> "FirstFailure":
    """Return the system's time to its first failure with repair, for a mission of the time asked for."""
    from ..evaluation.first_failure import FirstFailure

    return FirstFailure(evaluator, evaluator.block_rows.mission_time(time))


def _first_failure_if_cheap(evaluator: Evaluator) -> "FirstFailure | None":
    """Return the same if it is quick to find. A model without repair data does not wait for the Markov solvers."""
    if not evaluator.block_rows.having(lambda block: block.mttr is not None):
        return None
    from ..evaluation.first_failure import if_cheap

    return if_cheap(evaluator)


def _rounding_bounds(fails: float) -> tuple[float, float]:
    """Return the bounds of an exact unreliability, which allow for rounding alone."""
    from ..structure.bounded import widened

    return widened(fails, fails)


def _heaviest_method(asked: str, cores: Mapping[str, int], repaired: "FirstFailure | None") -> str:
    if repaired and repaired.states:
        return MARKOV_CHAIN
    if asked == PATHS:
        return PATHS
    return list(cores)[-1] if cores else SERIES_PARALLEL


def _top_event(evaluator: Evaluator, outcome: Outcome, notes: list[str]) -> tuple[float | None, str]:
    """Return the probability of a fault tree's top event, and its text.

    If the probability cannot be found, it is None, and a note that says why is added to `notes`.
    """
    from ..evaluation.top_event import is_unreliability, top_event

    if is_unreliability(evaluator):
        return outcome.fails, outcome.texts()[1]
    try:
        fails = top_event(evaluator, outcome.time).fails
    except RBDError as error:  # the reliability is still of use
        notes.append(Note(NoteKind.OMISSION, f"the top event's probability is not known: {error.message}"))
        return None, "not known"
    is_maintained = evaluator.block_rows.having(lambda block: block.is_maintained)
    how = "with repairs and tests" if is_maintained else "with beta as a share of the probability"
    return fails, f"{number_text(fails)} at the mission time, {how}"


def core_methods(structure: Structure) -> dict[str, int]:
    """Return the number of cores that each method solves, with the heavier method, the decision diagram, last."""
    counts: Counter[str] = Counter()
    for core, count in structure.cores.items():
        counts[core.method] += count
    # In reverse alphabetical order, "decision-diagram" comes after "paths".
    return dict(sorted(counts.items(), reverse=True))
