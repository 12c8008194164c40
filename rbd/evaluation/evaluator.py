"""Join a model's laws to its structure: R, Q, density and hazard at any times."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array, Pair, minus_log, quiet
from ..base.runtime import collector_paused, keep_freed_memory
from ..dynamics.dependent_groups import DependentGroup
from ..markup.numbers import (
    certain_nines_text,
    certain_reliability_text,
    certain_text,
    nines_text,
    number_text,
    reliability_text,
)
from ..model.model import Model
from ..structure.bounded import bounded
from ..structure.compile import structure_of
from ..structure.core_gates import AUTO, LogicCore, SweptCore
from ..structure.decision.bdd import column_chunks
from ..structure.tree import Structure
from .block_rows import BlockRows
from .dependence import dependent_groups_of
from .snapshots import Snapshot

_UNDERFLOWING = 1e-250
# How many values to hold at once. Small arrays stay in the processor's cache; but each batch of modules has the fixed
# cost of its numpy calls to spread, and rows of only a few times are slow to gather.
_CACHED_CELLS, _CELLS_PER_BATCH, _FEWEST_TIMES, _MOST_CELLS = 50_000, 5_000, 32, 8_000_000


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
    bounds: tuple[float, float] | None = None  # on `fails`, if that is not exact

    def at_worst(self) -> "Outcome":
        """Return the pessimistic end of a bounded outcome, which is the one that is safe to rely on."""
        if self.bounds is None:
            return self
        return self._replace(works=1 - self.bounds[1], fails=self.bounds[1])

    def texts(self) -> tuple[str, str, str]:
        """Return R, Q and the nines, with only the digits that are certain."""
        if self.bounds:
            return certain_reliability_text(*self.bounds), certain_text(*self.bounds), certain_nines_text(*self.bounds)
        if self.underflows:
            return "1 - (less than 1e-300)", "less than 1e-300", "more than 300"
        return reliability_text(self.works, self.fails), number_text(self.fails), nines_text(self.fails)


class Lifetime(Protocol):
    """A system's time to its first failure, with or without repair."""

    model: Model

    @property
    def block_rows(self) -> BlockRows: ...

    @property
    def kinks(self) -> list[float]: ...

    def pair(self, t: Array) -> Pair: ...

    def curves(self, t: Array) -> Curves: ...

    def outcome(self, time: Any) -> Outcome: ...


class Evaluator:
    """A model with its structure, which is compiled when it is first needed."""

    def __init__(self, model: Model, method: str = AUTO, structure: Structure | None = None) -> None:
        """A `structure` is given for a part of the system, or for a model with only its data changed."""
        self.model, self.method = model, method
        if structure:
            self.structure = structure

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.model, self.method)

    @cached_property
    def block_rows(self) -> BlockRows:
        with collector_paused():
            return BlockRows(self.model, self.structure.blocks)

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
        if not self.dependent_groups:
            return self.over(t, self.block_rows.pairs)
        with blaming(self.model.file):
            works, fails = zip(*(self.snapshot(chunk).pair() for chunk in self.chunks(t.ravel())))
        return np.concatenate(works).reshape(t.shape), np.concatenate(fails).reshape(t.shape)

    @cached_property
    def dependent_groups(self) -> list[DependentGroup]:
        """Without repair."""
        if not self.block_rows.having(lambda block: block.spare or block.load) or not self.block_rows.laws:
            return []
        return dependent_groups_of(self.model, self.structure, repair=False)

    @cached_property
    def repaired_groups(self) -> list[DependentGroup]:
        return dependent_groups_of(self.model, self.structure, repair=True)

    def snapshot(self, t: Array, with_flow: bool = False) -> Snapshot:
        block_rows, flow = self.block_rows, None
        works, fails = block_rows.unit_pairs(t)
        if with_flow:
            with quiet():
                flow = block_rows.grouped_flow(
                    works, fails, np.array([law.density(t) for law in block_rows.laws]).reshape(-1, len(t))
                )
        with blaming(self.model.file):
            dependent_groups = [dependent_group.at(t) for dependent_group in self.dependent_groups]
            return Snapshot(
                self.structure,
                block_rows.grouped(works, fails),
                lambda row: fails[block_rows.rows[[row]]],
                flow,
                dependent_groups,
            )

    def outcome(self, time: Any) -> Outcome:
        """At the time asked for, or at the model's own."""
        when = self.block_rows.mission_time(time)
        t = np.array([when or 0.0])
        works, fails = (float(chance[0]) for chance in self.pair(t))
        return Outcome(works, fails, when if self.block_rows.varies else None, fails == 0 and self._can_fail(t))

    def bounded_outcome(self, time: Any) -> Outcome:
        """Exact if the budget allows."""
        when = self.block_rows.mission_time(time)
        state = self.snapshot(np.array([when or 0.0]))
        if state.joint or not any(isinstance(core, SweptCore | LogicCore) for core in self.structure.cores):
            return self.outcome(time)
        with blaming(self.model.file):
            works, fails, least, most = bounded(self.structure, state.works, state.fails)
        bounds = (least, most) if least < most else None
        return Outcome(works, fails, when if self.block_rows.varies else None, bounds=bounds).at_worst()

    def _can_fail(self, t: Array) -> bool:
        certain = (self.block_rows.unit_pairs(t)[1] == 0).astype(float)
        return bool(self.structure.evaluate(*self.block_rows.grouped(certain, 1 - certain))[1][0])

    @property
    def kinks(self) -> list[float]:
        return sorted({kink for law in self.block_rows.laws for kink in law.kinks})

    def _flow(self, works: Array, fails: Array, density: Array, *, each_exact: bool) -> tuple[Array, Array, Array]:
        """R, Q, and the density as the gradient times the blocks' densities."""
        found = self.structure.sensitivity(*self.block_rows.grouped(works, fails), each_exact=each_exact)
        with quiet():
            return (
                found.works,
                found.fails,
                (found.birnbaum * self.block_rows.grouped_flow(works, fails, density)).sum(axis=0),
            )

    def _float_flow(self, t: Array, *, each_exact: bool) -> tuple[Array, Array, Array]:
        return self.snapshot(t, with_flow=True).flows(each_exact=each_exact)[:3]

    def curves(self, t: Array) -> Curves:
        with blaming(self.model.file), quiet():
            parts = [self._float_flow(chunk, each_exact=len(t) < 10) for chunk in self.chunks(t)]
            works, fails, density = map(np.concatenate, zip(*parts))
            if (stuck := np.isnan(density) & (t == 0)).any():
                density[stuck] = self._density_at_birth()
            hazard, cumulative = density / works, minus_log(works, fails)
            for chunk in self.chunks(np.flatnonzero(works < _UNDERFLOWING)):
                if len(chunk) and not self.dependent_groups:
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

        cumulative = np.array([law.cumulative_hazard(t) for law in self.block_rows.laws])
        hazard = np.where(cumulative < np.inf, np.array([law.hazard(t) for law in self.block_rows.laws]), 0)
        with mpmath.workprec(80):
            works, fails = each(mpmath.exp, -cumulative), -each(mpmath.expm1, -cumulative)
            system, _, density = self._flow(works, fails, works * hazard, each_exact=False)
            rates = [float(f / r) if r > 0 else np.nan for f, r in zip(density, system)]
            return np.array(rates), -each(mpmath.log, system).astype(float)
