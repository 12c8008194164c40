"""The reliability of a system, and how its description was understood."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import InputError, listed, quoted
from ..base.numerics import Array, Pair
from ..base.runtime import collector_paused
from ..laws.groups import group_pair
from ..markup.document import Part, Table
from ..markup.numbers import nines_text, number_text, plural, reliability_text
from ..model.model import Model, Modelled, model_of
from ..structure.compile import structure_of
from ..structure.cores import AUTO, PATHS
from ..structure.tree import Structure
from .evaluator import Evaluator, Leaves
from .result import ReadOnly, Result, facts, remarks

SERIES_PARALLEL = "series-parallel"
REPAIR_IGNORED = "repair is ignored here; 'rbd availability' takes it into account"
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


def irrelevant_blocks(model: Model, structure: Structure) -> tuple[str, ...]:
    if len(structure.blocks) == len(model.blocks):
        return ()
    used = set(structure.blocks)
    return tuple(name for name in model.blocks if name not in used)


def understanding(model: Model, structure: Structure) -> list[str]:
    bypassed = [name for name in irrelevant_blocks(model, structure) if name not in model.unconnected]
    return [*model.notes, *([f"left out, since they cannot change the result: {listed(bypassed)}"] if bypassed else [])]


def overview(model: Model) -> str:
    links = len(set(model.link_blocks.values()))
    repeats = len(model.node_blocks) + len(model.link_blocks) - len(model.blocks) + len(model.common_causes)
    counts = (("failing link", links), ("vote", len(model.votes)), ("repeat", repeats))
    details = ", ".join(plural(count, noun) for noun, count in counts if count)
    kind = "" if model.description.directed else ", all links two-way"
    blocks = plural(len(model.blocks), "block") + (f" ({details})" if details else "")
    return f"{blocks} from {quoted(model.source)} to {quoted(model.sink)}{kind}"


def system_pair(model: Model, time: Any, given: Mapping[str, Any] | None) -> Pair:
    """R and Q over an array of times, of block reliabilities, or both, broadcast together."""
    with collector_paused():
        evaluator = Evaluator(model)
        if not given:
            return evaluator.pair(_times(evaluator.leaves, time))
    names = evaluator.structure.blocks
    arrays = {model.block_named(name): _reliabilities(name, values) for name, values in given.items()}
    others = Leaves(model, [name for name in names if name not in arrays])
    try:
        t, *columns = np.broadcast_arrays(_times(others, time), *arrays.values())
    except ValueError as error:
        raise InputError(f"the times and the blocks' arrays do not fit together: {error}") from None
    flat = dict(zip(arrays, (column.ravel() for column in columns)))
    free = np.array([name not in flat for name in names], bool)

    def pairs(cases: Array) -> Pair:
        works, fails = np.empty((2, len(names), len(cases)))
        works[free], fails[free] = others.pairs(t.ravel()[cases])
        for row in np.flatnonzero(~free):
            block, unit = model.blocks[names[row]], flat[names[row]][cases]
            works[row], fails[row] = group_pair(unit, 1 - unit, block.copies, block.needed)
        return works, fails

    return evaluator.over(np.arange(t.size).reshape(t.shape), pairs)


def _times(leaves: Leaves, time: Any) -> Array:
    if time is None or isinstance(time, str):
        return np.array(leaves.mission_time(time) or 0.0)
    return time_array(time)


def time_array(times: Any) -> Array:
    return _array(times, 1e300, "times must be finite numbers of 0 or more")


def _reliabilities(name: str, values: Any) -> Array:
    return _array(values, 1, f"the reliabilities of {quoted(name)} must be numbers from 0 to 1")


def _array(values: Any, most: float, rule: str) -> Array:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(rule) from None
    if not np.all((array >= 0) & (array <= most)):
        raise InputError(rule)
    return array


@dataclass(frozen=True)
class Check(Result):
    source: str
    sink: str
    blocks: Mapping[str, str]  # each block's data, in words
    without_data: tuple[str, ...]
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _overview: str

    def _parts(self) -> list[Part]:
        shown = list(self.blocks.items())[:50]
        more = [f"{len(self.blocks) - 50:,} more blocks are listed by --json"] if len(self.blocks) > 50 else []
        missing = [f"numbers need data for {listed(self.without_data)}; formulas do not"] if self.without_data else []
        blocks: list[Part] = [Table(("Block", "Data"), shown)] if shown else []
        return [facts(("Valid model:", self._overview)), *blocks, *remarks([*more, *self.notes, *missing])]


def check(system: Modelled | Model) -> Check:
    """How a model was understood. Reading it has already refused what is wrong."""
    model = model_of(system)
    structure = structure_of(model)
    data = {name: block.full_text() for name, block in model.blocks.items()}
    return Check(
        model.source,
        model.sink,
        ReadOnly(data),
        tuple(name for name in structure.blocks if model.blocks[name].law is None),
        irrelevant_blocks(model, structure),
        tuple(understanding(model, structure)),
        model.warnings,
        overview(model),
    )
