"""How sure a figure is: draw the uncertain parameters, and solve the system exactly for each draw.

One draw of a parameter serves all the blocks that use it. See Apostolakis and Kaplan, Pitfalls in risk calculations
(1981), for what goes wrong otherwise.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError, RBDError, listed
from ..base.numerics import Array
from ..base.runtime import keep_freed_memory, report_progress
from ..evaluation.evaluator import Evaluator, Outcome
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import number_text
from ..markup.result import Result, facts, remarks
from ..measures.contract import Measure
from ..model.changes.apply import with_sampled_parameters
from ..model.notes import about
from ..model.quantities import values
from .sampled_blocks import NoClosedForm, SampledBlocks, SampledParameters
from .variable import evaluator_like, parameters_by_attribute

QUICK_DRAWS, SLOW_DRAWS = 100_000, 1_000  # unless asked for: over arrays, and with a model for each
_CELLS, _FEWEST_AT_ONCE = 500_000, 200  # values in one batch of draws, which then stays in the cache
_MOST_CELLS = 200_000_000  # that the usual number of draws may take: a few seconds
_KEPT_SCORES = 10_000_000  # for the drivers, which need fewer draws than the tails do
_MOST_DROPPED = 0.05
_BINS, _BAR, _SHOWN = 12, 40, 10


@dataclass(frozen=True)
class Driver:
    parameter: str
    share: float  # of the variance, on the scale of normal scores
    correlation: float  # above 0 if more of it makes failure likelier


@dataclass(frozen=True)
class Bin:
    low: float
    high: float
    count: int


@dataclass(frozen=True)
class Uncertainty(Result):
    """What `uncertainty` returns. Its figures are of the unreliability, the unavailability or the PFDavg.

    Attributes:
        mean, median: Over the draws.
        interval: From the 5th to the 95th percentile.
        point: The figure with every parameter at its mean.
        drivers: Those that matter most come first, each with its `parameter`, `share` and `correlation`.
        histogram: Bins with `low`, `high` and `count`.
        samples, seed: How many draws count, and their seed.
        basis: "reliability", "reliability with repair", "availability" or "pfd".
        time, time_unit: The mission time, or None if no block depends on it; and its unit.
        notes: How the model was understood, and what the answer leaves out.

    Example:
        >>> model = 'digraph { parameters="x=uniform(low=0, high=0.2)"; IN -> a -> OUT; a [q=x] }'
        >>> [round(end, 2) for end in rbd.uncertainty(rbd.loads(model)).interval]
        [0.01, 0.19]
    """

    mean: float
    median: float
    interval: tuple[float, float]
    point: float
    drivers: tuple[Driver, ...]
    histogram: tuple[Bin, ...]
    samples: int
    seed: int
    basis: str
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    _measure: Measure = field(repr=False)
    _draws: Array = field(repr=False, compare=False)
    _inputs: Sequence[str | None] = field(repr=False)

    def _repr_parts_(self) -> list[Part]:
        summary = facts(
            ("At the parameters' means", number_text(self.point, 3)),
            ("Mean", number_text(self.mean, 3)),
            ("Median", number_text(self.median, 3)),
            ("5% to 95%", " to ".join(number_text(end, 3) for end in self.interval)),
        )
        most = max(one.count for one in self.histogram)
        bars = [
            (
                f"{one.low:.2e}",
                f"{one.high:.2e}",
                f"{one.count / self.samples:.1%}",
                "#" * round(_BAR * one.count / most),
            )
            for one in self.histogram
        ]
        title = f"{figure_title(self)}, over {self.samples:,} draws (seed {self.seed}):"
        histogram = Table(("From", "To", "Draws", ""), bars, numeric=range(3))
        return [Paragraph(title), summary, histogram, *driver_table(self), *remarks(self.notes)]


def figure_title(found: Uncertainty) -> str:
    return found._measure.failure_heading(found.time, found.time_unit)  # noqa: SLF001


def driver_table(found: Uncertainty) -> list[Part]:
    rows = [
        (one.parameter, f"{one.share:.1%}", "worse" if one.correlation > 0 else "better")
        for one in found.drivers[:_SHOWN]
    ]
    return [Table(("Driver", "Share of the doubt", "More of it is"), rows, numeric=[1])] if rows else []


def draws_of(found: Uncertainty) -> tuple[Array, Sequence[str | None]]:
    """Each draw's figure, and the files that they came from."""
    return found._draws, found._inputs  # noqa: SLF001


def uncertain_in(evaluator: Evaluator) -> SampledParameters:
    parameters = evaluator.model.parameters
    uses = parameters_by_attribute(evaluator.model) if parameters.laws else {}
    return SampledParameters(parameters, set().union(*uses.values()))


class UncertaintyStudy:
    def __init__(self, evaluator: Evaluator, measure: Measure, time: Any) -> None:
        self.evaluator = evaluator
        self.model = evaluator.model
        self.measure = measure
        self.time = time
        self.sampled = uncertain_in(evaluator)
        if fixed := [name for name in self.model.parameters.laws if name in self.model.description.fixed_parameters]:
            raise InputError(
                f"the uncertainty of {listed(fixed)} is not modelled: its mean went into the model as that was read",
                "Give it a plain value.",
            )
        if not self.sampled.laws:
            raise InputError(
                "the model uses no uncertain parameter",
                'Write parameters="lam=lognormal(mean=1e-4, error_factor=3)", and give blocks rate=lam.',
            )
        self.point: Outcome = measure.outcome(evaluator, time)
        self.blocks = self._over_arrays()
        self.first_error: RBDError | None = None

    def _over_arrays(self) -> SampledBlocks | None:
        """Only if floating point gives the point value back; it cannot, for one, take 1 - r for an r of 1 - 1e-20."""
        with suppress(NoClosedForm, RBDError):
            blocks = SampledBlocks(self.evaluator, self.sampled, self.measure, self.time)
            means = [np.array([float(self.model.parameters.values[name].amount)]) for name in self.sampled.names]
            if math.isclose(blocks.fails_at(means)[0], self.point.fails, rel_tol=1e-5):
                return blocks
        return None

    def _one_by_one(self, scores: Array) -> Array:
        amounts, found = self.sampled.of_laws(scores), np.full(scores.shape[1], np.nan)
        for column in range(len(found)):
            chosen = {
                name: self.model.clock.with_unit(repr(float(amounts[name][column])), law.mean.power)
                for name, law in self.sampled.laws.items()
            }
            try:
                changed = with_sampled_parameters(self.model, chosen)
            except InputError as error:
                self.first_error = self.first_error or error
            else:
                found[column] = self.measure.outcome(evaluator_like(self.evaluator, changed), self.time).fails
        return found

    def _figures(self, count: int, seed: int) -> tuple[Array, Array]:
        """Each draw's; and the scores of the first draws, a row for each. The batches' size changes neither."""
        generator, rows = np.random.default_rng(seed), len(self.sampled.draws)
        step = max(_FEWEST_AT_ONCE, _CELLS // self._cells) if self.blocks else 10
        fails, kept = np.empty(count), np.empty((min(count, max(1000, _KEPT_SCORES // rows)), rows), np.float32)
        keep_freed_memory()
        for first in range(0, count, step):
            report_progress(f"draw {first:,} of {count:,}")
            scores = generator.standard_normal((min(step, count - first), rows))
            kept[first : first + step] = scores[: len(kept[first : first + step])]
            fails[first : first + step] = (self.blocks.fails if self.blocks else self._one_by_one)(scores.T.copy())
            dropped = int(np.isnan(fails[: first + step]).sum()) if first < 100 * step else 0
            if dropped > 20 and dropped > 4 * _MOST_DROPPED * (first + step):
                return fails[: first + step], kept[: first + step]
        return fails, kept

    @property
    def _cells(self) -> int:
        return self.evaluator.structure.size + len(self.sampled.names)

    def run(self, samples: Any, seed: Any, notes: Iterable[str] = ()) -> Uncertainty:
        usual = (
            max(SLOW_DRAWS, min(QUICK_DRAWS, _MOST_CELLS // self._cells // 1000 * 1000)) if self.blocks else SLOW_DRAWS
        )
        count, start = (
            usual if samples is None else values.whole(samples, "samples", 2),
            values.whole(seed, "the seed", 0),
        )
        if count > limits.DRAWS:
            raise LimitError(f"it takes at most {limits.DRAWS:,} draws", "Ask for fewer samples.")
        everything, scores = self._figures(count, start)
        valid = ~np.isnan(everything)
        own_notes: list[str] = [*self.measure.notes(self.model)]
        fails, dropped = everything[valid], 1 - valid.mean()
        if dropped > _MOST_DROPPED:
            example = (
                f": {self.first_error.message}" if self.first_error else ", as a rate below 0 or a probability above 1"
            )
            raise InputError(
                f"{dropped:.0%} of the draws put a value out of its range{example}",
                "Use a law that stays in range: lognormal or gamma for a rate, and beta for a probability.",
            )
        if dropped:
            own_notes.append(f"{count - len(fails):,} draws put a value out of its range, and are left out")
        own_notes.append(f"the mean has a standard error of {number_text(fails.std() / math.sqrt(len(fails)), 2)}")
        low, median, high = np.quantile(fails, [0.05, 0.5, 0.95]).tolist()
        return Uncertainty(
            mean=float(fails.mean()),
            median=median,
            interval=(low, high),
            point=self.point.fails,
            drivers=self._drivers(scores[valid[: len(scores)]], everything[: len(scores)][valid[: len(scores)]]),
            histogram=_histogram(fails),
            samples=len(fails),
            seed=start,
            basis=self.measure.name,
            time=self.point.time,
            time_unit=self.model.clock.unit,
            notes=about(self.measure.name, (*notes, *own_notes)),
            _measure=self.measure,
            _draws=fails,
            _inputs=self.model.inputs,
        )

    def _drivers(self, scores: Array, fails: Array) -> tuple[Driver, ...]:
        """Correlations of normal scores, which depend on ranks alone. One that chance could explain is left out."""
        if fails.min() == fails.max():
            return ()
        ranked = np.empty(len(fails), np.float32)
        ranked[np.argsort(fails, kind="stable")] = np.sort(scores[:, 0])
        ranked, scores = ranked - ranked.mean(), scores - scores.mean(axis=0)
        correlations = (ranked @ scores / np.sqrt((ranked @ ranked) * (scores * scores).sum(axis=0))).clip(-1, 1)
        names = [names[0] if len(names) == 1 else draw for draw, names in self.sampled.draws.items()]
        found = [Driver(name, round(r * r, 4), round(r, 4)) for name, r in zip(names, correlations.tolist())]
        return tuple(sorted((one for one in found if one.share * len(fails) > 9), key=lambda one: -one.share))


def bin_edges(fails: Array, count: int) -> Array:
    """In equal ratios where the draws span a decade. The rarest thousandth at each end lies outside."""
    low, high = np.quantile(fails, [0.001, 0.999])
    return (np.geomspace if 0 < 10 * low < high else np.linspace)(low, high, count + 1 if low < high else 2)


def _histogram(fails: Array) -> tuple[Bin, ...]:
    edges = bin_edges(fails, _BINS)
    edges[0], edges[-1] = fails.min(), fails.max()
    counts = np.bincount(np.searchsorted(edges[1:-1], fails), minlength=len(edges) - 1)
    return tuple(map(Bin, edges[:-1].tolist(), edges[1:].tolist(), counts.tolist()))
