"""`rbd solve`: the exact reliability and unreliability."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..analysis.evaluator import Outcome
from ..analysis.understanding import REPAIR_IGNORED, irrelevant_blocks, overview, understanding
from ..markup.document import Part
from ..markup.numbers import number_text, plural
from ..markup.result import ReadOnly, Result, facts, remarks
from ..structure.core_gates import AUTO, PATHS
from ..structure.tree import Structure
from ..system import System, evaluator_of

SERIES_PARALLEL = "series-parallel"
_METHOD_WORDS = {"paths": "inclusion-exclusion over minimal paths", "decision-diagram": "decision diagram"}


@dataclass(frozen=True)
class Solution(Result):
    """What `solve` returns.

    Attributes:
        reliability, unreliability: Each to its own precision.
        method: The heaviest that was used: "series-parallel", "paths" or "decision-diagram".
        cores: How many cores each method solved.
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        source, sink: The terminals.
        irrelevant: The blocks that were left out, since they cannot change the result.
        notes: How the model was understood, and what the answer leaves out.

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

    def _repr_parts_(self) -> list[Part]:
        steps = ["series-parallel reduction"] * self._reduced
        steps += [_METHOD_WORDS[m] + f" ({plural(n, 'core')})" * (n > 1) for m, n in self.cores.items()]
        table = facts(
            *zip(("Reliability", "Unreliability", "Nines"), self._outcome.texts()),
            None if self.time is None else ("Mission time", f"{number_text(self.time)} {self.time_unit}"),
            ("Method", f"exact: {', then '.join(steps) or 'no block can fail it'}"),
            ("Read as", self._overview),
        )
        return [table, *remarks(self.notes)]


def solve(system: System, time: float | str | None = None, *, method: str = AUTO) -> Solution:
    """The exact reliability and unreliability.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        method: "auto", "paths" (inclusion-exclusion on the whole diagram) or "decision-diagram".

    Returns:
        Both figures, and how they were found.

    Example:
        >>> pumps = rbd.parallel({"a": {"mttf": 1000}, "b": {"mttf": 1000}})
        >>> round(rbd.solve(pumps, "30d").reliability, 4)
        0.7366
    """
    evaluator = evaluator_of(system, method)
    model, leaves, structure = evaluator.model, evaluator.leaves, evaluator.structure
    outcome, cores = evaluator.outcome(time), core_methods(structure)
    notes = understanding(model, structure)
    if leaves.having(lambda block: block.mttr is not None):
        notes.append(REPAIR_IGNORED)
    if time is not None and not leaves.varies:
        notes.append("the time makes no difference, since every block has a fixed probability")
    return Solution(
        reliability=outcome.works,
        unreliability=outcome.fails,
        method=[SERIES_PARALLEL, *cores][-1] if method != PATHS else PATHS,
        cores=ReadOnly(cores),
        time=outcome.time,
        time_unit=model.clock.unit,
        source=model.source,
        sink=model.sink,
        irrelevant=irrelevant_blocks(model, structure),
        notes=tuple(notes),
        _overview=overview(model),
        _reduced=sum(structure.cores.values()) < len(structure.modules) or (bool(structure.blocks) and not cores),
        _outcome=outcome,
    )


def core_methods(structure: Structure) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for core, count in structure.cores.items():
        counts[core.method] += count
    return dict(sorted(counts.items(), reverse=True))
