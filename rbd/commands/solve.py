"""The reliability of a system, and how its description was understood."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.evaluator import Evaluator
from ..analysis.understanding import REPAIR_IGNORED, irrelevant_blocks, overview, understanding
from ..markup.document import Part
from ..markup.numbers import nines_text, number_text, plural, reliability_text
from ..markup.result import ReadOnly, Result, facts, remarks
from ..model.model import Model, Modelled, model_of
from ..structure.cores import AUTO, PATHS
from ..structure.tree import Structure

SERIES_PARALLEL = "series-parallel"
_METHOD_WORDS = {"paths": "inclusion-exclusion over minimal paths", "decision-diagram": "decision diagram"}


@dataclass(frozen=True)
class Solution(Result):
    reliability: float
    unreliability: float
    method: str  # the heaviest that was used: series-parallel, paths or decision-diagram
    cores: Mapping[str, int]  # how many cores each method solved
    time: float | None
    time_unit: str
    source: str
    sink: str
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    _overview: str
    _reduced: bool
    _underflow: bool

    def _texts(self) -> tuple[str, str, str]:
        """R, Q and the nines."""
        if self._underflow:
            return "1 - (less than 1e-300)", "less than 1e-300", "more than 300"
        works, fails = self.reliability, self.unreliability
        return reliability_text(works, fails), number_text(fails), nines_text(fails)

    def _parts(self) -> list[Part]:
        steps = ["series-parallel reduction"] * self._reduced
        steps += [_METHOD_WORDS[m] + f" ({plural(n, 'core')})" * (n > 1) for m, n in self.cores.items()]
        table = facts(
            *zip(("Reliability", "Unreliability", "Nines"), self._texts()),
            None if self.time is None else ("Mission time", f"{number_text(self.time)} {self.time_unit}"),
            ("Method", f"exact: {', then '.join(steps) or 'no block can fail it'}"),
            ("Read as", self._overview),
        )
        return [table, *remarks(self.notes)]


def solve(system: Modelled | Model, time: float | str | None = None, *, method: str = AUTO) -> Solution:
    """The exact reliability and unreliability, at `time` if any block has a lifetime law."""
    model = model_of(system)
    evaluator = Evaluator(model, method)
    leaves, structure = evaluator.leaves, evaluator.structure
    when = leaves.mission_time(time)
    works, fails = (float(x[0]) for x in evaluator.pair(np.array([when or 0.0])))
    cores = core_methods(structure)
    notes = understanding(model, structure)
    if leaves.having(lambda block: block.mttr is not None):
        notes.append(REPAIR_IGNORED)
    if time is not None and not leaves.varies:
        notes.append("the time makes no difference, since every block has a fixed probability")
    return Solution(
        works,
        fails,
        [SERIES_PARALLEL, *cores][-1] if method != PATHS else PATHS,
        ReadOnly(cores),
        when if leaves.varies else None,
        model.clock.unit,
        model.source,
        model.sink,
        irrelevant_blocks(model, structure),
        tuple(notes),
        overview(model),
        sum(structure.cores.values()) < len(structure.modules) or (bool(structure.blocks) and not cores),
        fails == 0 and _can_fail(evaluator, when),
    )


def _can_fail(evaluator: Evaluator, time: float | None) -> bool:
    certain = (evaluator.leaves.unit_pairs(np.array([time or 0.0]))[1] == 0).astype(float)
    return bool(evaluator.structure.evaluate(*evaluator.leaves.grouped(certain, 1 - certain))[1][0])


def core_methods(structure: Structure) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for core, count in structure.cores.items():
        counts[core.method] += count
    return dict(sorted(counts.items(), reverse=True))
