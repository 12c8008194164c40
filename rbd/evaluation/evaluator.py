"""Join a model's laws to its structure, for the reliability R, unreliability Q, density and hazard at any times.

Nothing is repaired here. The laws give each block's probability of working, and the structure combines those into the
system's. The system's density is the sum, over the blocks, of each one's Birnbaum importance times its own density. The
hazard is that density over R.

A *pair* is (works, fails): the probabilities of working and of having failed. `t` is an array of times.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array, Pair, minus_log, quiet
from ..base.runtime import collector_paused, keep_freed_memory
from ..markup.numbers import (
    as_percent,
    certain_nines_text,
    certain_reliability_text,
    certain_text,
    nines_text,
    number_text,
    reliability_text,
)
from ..model.model import Model
from ..structure.compile import structure_of
from ..structure.core_gates import AUTO, LogicCore, SweptCore
from ..structure.decision.bdd import column_chunks
from ..structure.tree import Structure
from .block_rows import BlockRows
from .dependence import dependent_groups_of

if TYPE_CHECKING:
    from ..dynamics.dependent_groups import DependentGroup
    from .mission import Mission
    from .snapshots import Snapshot

_UNDERFLOWING = 1e-250  # below this reliability, the density may underflow, and floats cannot give the hazard

# These set how many values (cells) are held at once.
_CACHED_CELLS = 50_000  # small arrays stay in the processor's cache
_CELLS_PER_BATCH = 5_000  # each batch of modules has the fixed cost of its numpy calls to spread
_FEWEST_TIMES = 32  # rows of fewer times are slow to gather
_MOST_CELLS = 8_000_000  # this bounds the memory


class Curves(NamedTuple):
    """The arrays that `curves` returns. Each has one value for each time.

    Attributes:
        reliability: The probability R that the system has not failed.
        unreliability: The probability 1 - R, to its own precision.
        pdf: The probability density of the time to failure.
        hazard: The failure rate, which is the density divided by R.
        cumulative_hazard: The integral of the failure rate, which is -log(R).

    Examples:
        >>> rbd.curves(rbd.series({"a": {"rate": 0.5}}), [2]).cumulative_hazard
        array([1.])
    """

    reliability: Array
    unreliability: Array
    pdf: Array
    hazard: Array
    cumulative_hazard: Array


class Outcome(NamedTuple):
    """The probabilities that the system works and that it has failed, at one time."""

    works: float
    fails: float
    time: float | None  # None if no block depends on it
    underflows: bool = False  # the system can fail, but the probability is too small for a float, so `fails` is 0
    bounds: tuple[float, float] | None = None  # the least and the most that `fails` can be; None if it is exact
    is_simulated: bool = False  # the bounds are a 95% interval, and so not certain

    def at_worst(self) -> "Outcome":
        """Return the pessimistic end of a bounded outcome, which is the one that is safe to rely on."""
        if self.bounds is None:
            return self
        return self._replace(works=1 - self.bounds[1], fails=self.bounds[1])

    def texts(self, *, percent: bool = False) -> tuple[str, str, str]:
        """Return R, Q and the number of nines (-log10 Q) as texts, with only the digits that are certain."""
        if percent:
            works, fails, nines = self.texts()
            return as_percent(works), as_percent(fails), nines
        if self.bounds:
            return certain_reliability_text(*self.bounds), certain_text(*self.bounds), certain_nines_text(*self.bounds)
        if self.underflows:
            return "1 - (less than 1e-300)", "less than 1e-300", "more than 300"
        return reliability_text(self.works, self.fails), number_text(self.fails), nines_text(self.fails)


class Lifetime(Protocol):
    """A system's time to its first failure, with or without repair."""

    model: Model

    @property
    def block_rows(self) -> BlockRows:
        """The blocks of the structure, with their laws."""

    @property
    def kinks(self) -> list[float]:
        """The times at which the reliability is not smooth, and at which an integral should be split."""

    def pair(self, t: Array) -> Pair:
        """Return the reliability and the unreliability, each in the shape of `t`."""

    def curves(self, t: Array) -> Curves:
        """Return the reliability, the density, the hazard and the other curves at the times."""

    def outcome(self, time: Any) -> Outcome:
        """Return the outcome at a time as the user gave it, or at the model's own if that is None."""


class Evaluator:
    """A model with its structure, which is compiled when it is first needed.

    A model with phases has no one structure. It has a `mission`, which gives `pair`, `outcome` and `curves`.
    """

    def __init__(self, model: Model, method: str = AUTO, structure: Structure | None = None) -> None:
        """Pass a `structure` to evaluate a part of the system, or to reuse one where only the data has changed."""
        self.model = model
        self.method = method
        if structure:
            model.refuse_phases("the reliability of a part on its own", "'rbd importance' gives each part's share.")
            self.structure = structure

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.model, self.method)

    @cached_property
    def mission(self) -> "Mission":
        """The mission of a model with phases."""
        from .mission import Mission  # only now, since a model without phases must start quickly

        if self.method != AUTO:
            self.model.refuse_phases(f"--method {self.method}", "Leave it out: phases have one exact method.")
        with blaming(self.model.file):
            return Mission(self.model)

    @cached_property
    def block_rows(self) -> BlockRows:
        if self.model.phases:
            return self.mission.block_rows
        with collector_paused():
            return BlockRows(self.model, self.structure.blocks)

    def chunks(self, t: Array) -> Iterator[Array]:
        """Yield the times in runs that are short enough to bound the memory, and long enough to spread fixed costs."""
        if len(t) > 1:
            keep_freed_memory()
        cells = _CACHED_CELLS + _CELLS_PER_BATCH * len(self.structure.batches) + _FEWEST_TIMES * self.structure.size
        cells = min(cells, _MOST_CELLS)
        return (t[chunk] for chunk in column_chunks(len(t), self.structure.size, cells))

    def over(self, t: Array, pairs: Callable[[Array], Pair]) -> Pair:
        """Return the system's (works, fails) in the shape of `t`, with the blocks' probabilities taken from `pairs`."""
        with blaming(self.model.file):
            works, fails = zip(*(self.structure.evaluate(*pairs(chunk)) for chunk in self.chunks(t.ravel())))
        return np.concatenate(works).reshape(t.shape), np.concatenate(fails).reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        """Return the system's reliability and unreliability, each in the shape of `t`."""
        if self.model.phases:
            return self.mission.pair(t)
        if not self.dependent_groups:
            return self.over(t, self.block_rows.pairs)
        with blaming(self.model.file):
            works, fails = zip(*(self.snapshot(chunk).pair() for chunk in self.chunks(t.ravel())))
        return np.concatenate(works).reshape(t.shape), np.concatenate(fails).reshape(t.shape)

    @cached_property
    def dependent_groups(self) -> "list[DependentGroup]":
        """The groups of blocks that depend on each other when nothing is repaired."""
        if not self.block_rows.having(lambda block: block.spare or block.load) or not self.block_rows.laws:
            return []
        return dependent_groups_of(self.model, self.structure, repair=False)

    @cached_property
    def repaired_groups(self) -> "list[DependentGroup]":
        """The groups of blocks that depend on each other under repair. They are kept here to be built only once."""
        return dependent_groups_of(self.model, self.structure, repair=True)

    def snapshot(self, t: Array, *, with_frequency: bool = False) -> "Snapshot":
        """Return the state of every block at the times, with the density of its life if `with_frequency` is true."""
        from .snapshots import Snapshot

        block_rows = self.block_rows
        works, fails = block_rows.life_pairs(t)
        frequency = None
        if with_frequency:
            with quiet():
                densities = np.array([law.density(t) for law in block_rows.lives]).reshape(-1, len(t))
                frequency = block_rows.grouped_frequency(works, fails, densities, of_lives=True)

        def unit_fails(row: int) -> Array:
            distinct = block_rows.rows[row]
            if distinct in block_rows.renewed:
                return np.array([unit.pair(t)[1] for unit in block_rows.renewed[distinct]])
            return fails[[distinct]]

        with blaming(self.model.file):
            states = [group.at(t) for group in self.dependent_groups]
            return Snapshot(
                self.structure, block_rows.grouped(works, fails, of_lives=True), unit_fails, frequency, states
            )

    def outcome(self, time: Any) -> Outcome:
        """Return the exact outcome at the time asked for, or at the model's own."""
        when = self.block_rows.mission_time(time)
        t = np.array([when or 0.0])
        works, fails = (float(chance[0]) for chance in self.pair(t))
        underflows = fails == 0 and self._can_fail(t)
        return Outcome(works, fails, when if self.block_rows.varies else None, underflows)

    def bounded_outcome(self, time: Any) -> Outcome:
        """Return the exact outcome if the budget allows, and otherwise bounds, with the figures at their worse end."""
        self.model.refuse_phases("--bounds", "Leave it out for the exact answer, or estimate it with 'rbd simulate'.")
        when = self.block_rows.mission_time(time)
        state = self.snapshot(np.array([when or 0.0]))
        # Bounds need independent blocks, and they help only with a core (a piece that does not reduce to series,
        # parallel and votes) of one of these two kinds.
        if state.joint or not any(isinstance(core, SweptCore | LogicCore) for core in self.structure.cores):
            return self.outcome(time)
        from ..structure.bounded import bounded

        with blaming(self.model.file):
            works, fails, least, most = bounded(self.structure, state.works, state.fails)
        bounds = (least, most) if least < most else None
        return Outcome(works, fails, when if self.block_rows.varies else None, bounds=bounds).at_worst()

    def _can_fail(self, t: Array) -> bool:
        """Say whether the system fails when every block that can have failed by this time has."""
        if self.model.phases:
            return self.mission.can_fail(float(t[0]))
        # This is 1 for a unit that is certain to work, and 0 for any other.
        certain = (self.block_rows.life_pairs(t)[1] == 0).astype(float)
        return bool(self.structure.evaluate(*self.block_rows.grouped(certain, 1 - certain, of_lives=True))[1][0])

    @property
    def kinks(self) -> list[float]:
        single = {kink for law in self.block_rows.lives for kink in law.kinks}
        single.update(phase.end for phase in self.model.phases)
        renewed = [unit for units in self.block_rows.renewed.values() for unit in units]
        if not renewed:
            return sorted(single)
        from .periodic import Kinks

        single.update(kink for unit in renewed for kink in unit.kinks)
        return Kinks(single, (cycle for unit in renewed if not unit.never_fails for cycle in unit.cycles))

    def _pair_and_density_from(self, works: Array, fails: Array, density: Array) -> tuple[Array, Array, Array]:
        """Return the system's R, Q and density from those of independent units, which may be mpmath's numbers."""
        found = self.structure.sensitivity(*self.block_rows.grouped(works, fails, of_lives=True), each_exact=False)
        with quiet():
            by_block = found.birnbaum * self.block_rows.grouped_frequency(works, fails, density, of_lives=True)
            return found.works, found.fails, by_block.sum(axis=0)

    def _pair_and_density(self, t: Array, *, each_exact: bool) -> tuple[Array, Array, Array]:
        """Return the system's R, Q and density. `each_exact` is as for `Structure.sensitivity`."""
        if self.model.phases:
            return *self.mission.pair(t), self.mission.density(t)
        return self.snapshot(t, with_frequency=True).frequencies(each_exact=each_exact)[:3]

    def curves(self, t: Array) -> Curves:
        """Return the reliability, the density, the hazard and the other curves at a row of times.

        With phases, the density and the hazard are those within a phase, and leave out the steps between phases.
        """
        with blaming(self.model.file), quiet():
            chunks = [t] if self.model.phases else self.chunks(t)  # a mission divides the times for itself
            parts = [self._pair_and_density(chunk, each_exact=len(t) < 10) for chunk in chunks]
            works, fails, density = map(np.concatenate, zip(*parts))
            undefined = np.isnan(density) & (t == 0)
            if undefined.any():
                density[undefined] = self._density_at_birth()
            hazard = density / works
            cumulative = minus_log(works, fails)
            if self.model.phases:
                return Curves(works, fails, density, np.where(works < _UNDERFLOWING, np.nan, hazard), cumulative)
            for chunk in self.chunks(np.flatnonzero(works < _UNDERFLOWING)):
                if len(chunk) and not self.dependent_groups:
                    hazard[chunk], cumulative[chunk] = self._far_tail(t[chunk])
        return Curves(works, fails, density, hazard, cumulative)

    def _density_at_birth(self) -> float:
        """Return the limit of the density at time 0, where an infinite density meets a Birnbaum importance of zero.

        The trend between two tiny times tells whether the product grows without bound, vanishes or levels off.
        """
        later, earlier = self._pair_and_density(np.array([1e-60, 1e-100]), each_exact=True)[2]
        if earlier > 1.001 * later:
            return np.inf
        if earlier < 0.999 * later:
            return 0.0
        return earlier

    def _far_tail(self, t: Array) -> Pair:
        """Return the hazard and the cumulative hazard where R underflows, using numbers with unbounded exponents."""
        import mpmath

        def each(function: Callable[[Any], Any], values: Array) -> Array:
            return np.frompyfunc(function, 1, 1)(values)

        cumulative = np.array([law.cumulative_hazard(t) for law in self.block_rows.lives])
        hazard = np.where(cumulative < np.inf, np.array([law.hazard(t) for law in self.block_rows.lives]), 0)
        with mpmath.workprec(80):
            works = each(mpmath.exp, -cumulative)
            fails = -each(mpmath.expm1, -cumulative)
            system, _, density = self._pair_and_density_from(works, fails, works * hazard)
            rates = [float(f / r) if r > 0 else np.nan for f, r in zip(density, system)]
            return np.array(rates), -each(mpmath.log, system).astype(float)
