"""Join a model's laws to its structure: R, Q, density and hazard at any times."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError, blaming, listed
from ..base.numerics import Array, Pair, minus_log, quiet
from ..base.runtime import collector_paused, keep_freed_memory
from ..laws.groups import group_pair, group_slope
from ..laws.law import Law
from ..markup.numbers import nines_text, number_text, reliability_text
from ..model.blocks import Block
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.core_gates import AUTO
from ..structure.decision.bdd import column_chunks
from ..structure.tree import Structure

_UNDERFLOWING = 1e-250
# How many values to hold at once. Small arrays stay in the processor's cache; but each batch of modules has the fixed
# cost of its numpy calls to spread, and rows of only a few times are slow to gather.
_CACHED_CELLS, _CELLS_PER_BATCH, _FEWEST_TIMES, _MOST_CELLS = 50_000, 5_000, 32, 8_000_000


class Leaves:
    """The blocks of a model, in a given order, as rows of probabilities. Blocks that are alike are worked out once."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self.model, self.names = model, names
        self.blocks = [model.blocks[name] for name in names]
        distinct = {id(block): block for block in self.blocks}
        self.distinct = list(distinct.values())
        number = {key: i for i, key in enumerate(distinct)}
        self.rows = np.array([number[id(block)] for block in self.blocks], np.intp)

    def having(self, test: Callable[[Block], object]) -> list[str]:
        return [n for n, block in zip(self.names, self.blocks) if test(block)] if any(map(test, self.distinct)) else []

    def refuse(self, test: Callable[[Block], object], message: str, hint: str) -> None:
        """Raise if any block passes the test; `message` has {} for their names."""
        if names := self.having(test):
            lines = self.model.description.line_of
            line = lines(names[0], None) if lines else None
            raise InputError(message.replace("{}", listed(names)), hint, file=self.model.file, line=line)

    @cached_property
    def laws(self) -> list[Law]:
        for common_causes in (False, True):  # name the members, where the data is given, if they are here
            self.refuse(
                lambda block, wanted=common_causes: block.law is None and block.is_common_cause == wanted,  # type: ignore[misc]
                "there is no reliability or failure data for {}",
                "Add reliability=, rate= or life=; or junction=true if it never fails; or use --default P. "
                "'rbd formula' needs no data.",
            )
        return [block.law for block in self.distinct if block.law]

    @property
    def varies(self) -> bool:
        return any(law.varies for law in self.laws)

    def mission_time(self, time: Any) -> float | None:
        """The time asked for, or the model's; None only if no block depends on it."""
        found = self.model.time_or_default(time)
        if found is None and self.varies:
            self.refuse(
                lambda block: block.law and block.law.varies,
                "a mission time is needed, because the reliability of {} depends on time",
                "Give one with --time, such as --time 1000 or --time 1y, or set time= in the model.",
            )
        return found

    @cached_property
    def _stacks(self) -> list[tuple[list[int], Callable[[Array], Pair]]]:
        by_class: dict[type[Law], list[int]] = {}
        for row, law in enumerate(self.laws):
            by_class.setdefault(type(law), []).append(row)
        return [(rows, kind.stacked([self.laws[row] for row in rows])) for kind, rows in by_class.items()]

    def unit_pairs(self, t: Array) -> Pair:
        """A row for each distinct block."""
        with blaming(self.model.file):
            if len(self._stacks) == 1:
                return self._stacks[0][1](t)
            works, fails = np.empty((2, len(self.laws), len(t)))
            for rows, pairs in self._stacks:
                works[rows], fails[rows] = pairs(t)
            return works, fails

    @cached_property
    def _groups(self) -> dict[tuple[int, int], list[int]]:
        groups: dict[tuple[int, int], list[int]] = {}
        for row, block in enumerate(self.distinct):
            if block.copies > 1:
                groups.setdefault((block.copies, block.needed), []).append(row)
        return groups

    def grouped(self, works: Array, fails: Array) -> Pair:
        """From the distinct units' rows to the blocks' rows, with their copies."""
        if self._groups:
            works, fails = works.copy(), fails.copy()
            for group, rows in self._groups.items():
                works[rows], fails[rows] = group_pair(works[rows], fails[rows], *group)
        return (works, fails) if len(self.rows) == len(works) else (works[self.rows], fails[self.rows])

    def grouped_flow(self, works: Array, fails: Array, flow: Array) -> Array:
        """The same for a flow of probability from working to failed: a density or a failure frequency."""
        flow = flow.copy()
        for group, rows in self._groups.items():
            flow[rows] *= group_slope(works[rows], fails[rows], *group)
        return flow[self.rows]

    def pairs(self, t: Array) -> Pair:
        return self.grouped(*self.unit_pairs(t))

    def pairs_at(self, time: float | None) -> Pair:
        return self.pairs(np.array([time or 0.0]))


class Curves(NamedTuple):
    """What `curves` returns.

    Attributes:
        reliability, unreliability, pdf, hazard, cumulative_hazard: Arrays over the times.

    Example:
        >>> rbd.curves(rbd.series({"a": {"rate": 0.5}}), [2]).cumulative_hazard
        array([1.])
    """

    reliability: Array
    unreliability: Array
    pdf: Array
    hazard: Array
    cumulative_hazard: Array


class Outcome(NamedTuple):
    """The system's state at one time."""

    works: float
    fails: float
    time: float | None  # None if no block depends on it
    underflows: bool = False  # it can fail, though `fails` is 0

    def texts(self) -> tuple[str, str, str]:
        """R, Q and the nines."""
        if self.underflows:
            return "1 - (less than 1e-300)", "less than 1e-300", "more than 300"
        return reliability_text(self.works, self.fails), number_text(self.fails), nines_text(self.fails)


class Evaluator:
    """A model with its structure, which is compiled when it is first needed."""

    def __init__(self, model: Model, method: str = AUTO) -> None:
        self.model, self.method = model, method

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.model, self.method)

    @cached_property
    def leaves(self) -> Leaves:
        with collector_paused():
            return Leaves(self.model, self.structure.blocks)

    def chunks(self, t: Array) -> Iterator[Array]:
        """Few enough times at once to bound the memory; a deep tree takes more, to spread its fixed costs."""
        if len(t) > 1:
            keep_freed_memory()
        cells = _CACHED_CELLS + _CELLS_PER_BATCH * len(self.structure.batches) + _FEWEST_TIMES * self.structure.size
        cells = min(cells, _MOST_CELLS)
        return (t[chunk] for chunk in column_chunks(len(t), self.structure.size, cells))

    def over(self, t: Array, pairs: Callable[[Array], Pair]) -> Pair:
        with blaming(self.model.file):
            works, fails = zip(*(self.structure.evaluate(*pairs(chunk)) for chunk in self.chunks(t.ravel())))
        return np.concatenate(works).reshape(t.shape), np.concatenate(fails).reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        return self.over(t, self.leaves.pairs)

    def outcome(self, time: Any) -> Outcome:
        """At the time asked for, or at the model's own."""
        when = self.leaves.mission_time(time)
        t = np.array([when or 0.0])
        works, fails = (float(chance[0]) for chance in self.pair(t))
        return Outcome(works, fails, when if self.leaves.varies else None, fails == 0 and self._can_fail(t))

    def _can_fail(self, t: Array) -> bool:
        certain = (self.leaves.unit_pairs(t)[1] == 0).astype(float)
        return bool(self.structure.evaluate(*self.leaves.grouped(certain, 1 - certain))[1][0])

    @property
    def kinks(self) -> list[float]:
        return sorted({kink for law in self.leaves.laws for kink in law.kinks})

    def _flow(self, works: Array, fails: Array, density: Array, each_exact: bool) -> tuple[Array, Array, Array]:
        """R, Q, and the density as the gradient times the blocks' densities."""
        found = self.structure.sensitivity(*self.leaves.grouped(works, fails), each_exact)
        with quiet():
            return (
                found.works,
                found.fails,
                (found.slope * self.leaves.grouped_flow(works, fails, density)).sum(axis=0),
            )

    def _float_flow(self, t: Array, each_exact: bool) -> tuple[Array, Array, Array]:
        density = np.array([law.density(t) for law in self.leaves.laws]).reshape(-1, len(t))
        return self._flow(*self.leaves.unit_pairs(t), density, each_exact)

    def curves(self, t: Array) -> Curves:
        with blaming(self.model.file), quiet():
            parts = [self._float_flow(chunk, each_exact=len(t) < 10) for chunk in self.chunks(t)]
            works, fails, density = map(np.concatenate, zip(*parts))
            if (stuck := np.isnan(density) & (t == 0)).any():
                density[stuck] = self._density_at_birth()
            hazard, cumulative = density / works, minus_log(works, fails)
            for chunk in self.chunks(np.flatnonzero(works < _UNDERFLOWING)):
                if len(chunk):
                    hazard[chunk], cumulative[chunk] = self._far_tail(t[chunk])
        return Curves(works, fails, density, hazard, cumulative)

    def _density_at_birth(self) -> float:
        """An infinite density times a zero slope: follow the product down towards zero."""
        later, earlier = self._float_flow(np.array([1e-60, 1e-100]), each_exact=True)[2]
        return np.inf if earlier > 1.001 * later else 0.0 if earlier < 0.999 * later else earlier

    def _far_tail(self, t: Array) -> Pair:
        """The hazard and cumulative hazard by the same passes, in numbers whose exponents have no bound."""
        import mpmath

        def each(function: Callable[[Any], Any], values: Array) -> Array:
            return np.frompyfunc(function, 1, 1)(values)

        cumulative = np.array([law.cumulative_hazard(t) for law in self.leaves.laws])
        hazard = np.where(cumulative < np.inf, np.array([law.hazard(t) for law in self.leaves.laws]), 0)
        with mpmath.workprec(80):
            works, fails = each(mpmath.exp, -cumulative), -each(mpmath.expm1, -cumulative)
            system, _, density = self._flow(works, fails, works * hazard, each_exact=False)
            rates = [float(f / r) if r > 0 else np.nan for f, r in zip(density, system)]
            return np.array(rates), -each(mpmath.log, system).astype(float)
