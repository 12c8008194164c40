"""`rbd solve`: the exact reliability and unreliability."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..base.errors import RBDError
from ..evaluation.dependence import dependence_notes, ignored_notes
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.first_failure import FirstFailure, if_cheap
from ..evaluation.model_notes import irrelevant_blocks, overview, reading_notes
from ..markup.document import Part
from ..markup.numbers import bounds_text, number_text, plural
from ..markup.result import ReadOnly, Result, facts, remarks
from ..measures.first_failure import REPAIR
from ..measures.reliability import RELIABILITY
from ..model.notes import Note, NoteKind, about
from ..structure.bounded import widened
from ..structure.core_gates import AUTO, PATHS
from ..structure.tree import Structure
from ..system import System, evaluator_of

SERIES_PARALLEL, MARKOV_CHAIN = "series-parallel", "markov-chain"
_METHOD_WORDS = {"paths": "inclusion-exclusion over minimal paths", "decision-diagram": "decision diagram"}


@dataclass(frozen=True)
class Solution(Result):
    """What `solve` returns.

    Attributes:
        reliability, unreliability: Each to its own precision. If only bounds are known, the pessimistic end.
        method: The heaviest that was used: "series-parallel", "paths", "decision-diagram" or "markov-chain".
        cores: How many cores each method solved.
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        source, sink, terminals: Two of the nodes that must be connected, and all of them.
        irrelevant: The blocks that were left out, since they cannot change the result.
        notes: How the model was understood, and what the answer leaves out.
        unreliability_bounds: Two values that are certain to hold it; None if it is exact and none were asked for.
        top_event: For a fault tree, the top event's probability at the mission time as Open-PSA defines it, with
            repairs and tests. It is None for other models, and where a note says why it is not known.

    Example:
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
    _reduced: bool
    _outcome: Outcome
    unreliability_bounds: tuple[float, float] | None = None
    terminals: tuple[str, ...] = ()
    _states: int | None = None  # of the chains, under repair
    _with_repair: Outcome | None = None  # to show beside a figure that ignores it
    top_event: float | None = None
    _top_event_text: str | None = None

    def _repr_parts_(self) -> list[Part]:
        steps = ["series-parallel reduction"] * self._reduced
        steps += [_METHOD_WORDS[m] + f" ({plural(n, 'core')})" * (n > 1) for m, n in self.cores.items()]
        steps += [f"Markov chains of {plural(self._states, 'state')}"] if self._states else []
        labels, texts = ("Reliability", "Unreliability", "Nines"), self._outcome.texts()
        rows = [*zip((f"Reliability{' with repair' * (self._states is not None)}", *labels[1:]), texts)]
        if bounds := self._outcome.bounds:
            rows.insert(2, ("Certain bounds", bounds_text(*bounds)))
        table = facts(
            ("Top event", self._top_event_text) if self._top_event_text else None,
            *rows,
            None if self.time is None else ("Mission time", f"{number_text(self.time)} {self.time_unit}"),
            self._with_repair
            and ("With repair", "reliability {}, unreliability {}".format(*self._with_repair.texts())),
            ("Method", f"{'bounded' if bounds else 'exact'}: {', then '.join(steps) or 'no block can fail it'}"),
            ("Read as", self._overview),
        )
        return [table, *remarks(self.notes)]


def solve(
    system: System, time: float | str | None = None, *, method: str = AUTO, repair: bool = False, bounds: bool = False
) -> Solution:
    """The exact reliability and unreliability.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        method: "auto", "paths" (inclusion-exclusion on the whole diagram) or "decision-diagram".
        repair: Failed units are repaired while the system runs; R is then the chance of no system failure.
        bounds: Past the memory budget, give certain bounds in place of a refusal.

    Returns:
        Both figures, and how they were found.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.solve(pumps, "30d").reliability, 4)
        0.7366
    """
    evaluator = evaluator_of(system, method)
    model, block_rows, structure = evaluator.model, evaluator.block_rows, evaluator.structure
    repaired = FirstFailure(evaluator, block_rows.mission_time(time)) if repair else None
    outcome = repaired.outcome(time) if repaired else (evaluator.bounded_outcome if bounds else evaluator.outcome)(time)
    outcome = outcome.at_worst()
    cores = core_methods(structure)
    notes = reading_notes(model, structure) + (
        dependence_notes(model, repair=True) if repair else ignored_notes(model, "--repair")
    )
    if outcome.bounds:
        notes.append(
            "the exact answer is past the memory budget, so the rarest states are left out; only the digits shown "
            "are certain"
        )
    beside = None if repair else if_cheap(evaluator)
    if time is not None and not block_rows.varies:
        notes.append("the time makes no difference, since every block has a fixed probability")
    top, top_text = _top_event(evaluator, outcome, notes) if model.description.fault_tree else (None, None)
    return Solution(
        reliability=outcome.works,
        unreliability=outcome.fails,
        method=MARKOV_CHAIN
        if repaired and repaired.states
        else PATHS
        if method == PATHS
        else [SERIES_PARALLEL, *cores][-1],
        cores=ReadOnly(cores),
        time=outcome.time,
        time_unit=model.clock.unit,
        source=model.source,
        sink=model.sink,
        irrelevant=irrelevant_blocks(model, structure),
        notes=about((REPAIR if repair else RELIABILITY).name, notes),
        _overview=overview(model),
        _reduced=sum(structure.cores.values()) < len(structure.modules) or (bool(structure.blocks) and not cores),
        _outcome=outcome,
        unreliability_bounds=outcome.bounds or (widened(outcome.fails, outcome.fails) if bounds else None),
        terminals=model.terminals or (model.source, model.sink),
        _states=repaired.states if repaired else None,
        _with_repair=beside.outcome(time) if beside else None,
        top_event=top,
        _top_event_text=top_text,
    )


def _top_event(evaluator: Evaluator, outcome: Outcome, notes: list[str]) -> tuple[float | None, str]:
    """Return the top event's probability and its text. If it cannot be found, a note is added that says why."""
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
    counts: Counter[str] = Counter()
    for core, count in structure.cores.items():
        counts[core.method] += count
    return dict(sorted(counts.items(), reverse=True))
