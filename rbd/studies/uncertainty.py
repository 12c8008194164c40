"""Propagate the uncertainty of parameters: sample them, and solve the system exactly for each sample.

A sample, which the output calls a draw, starts as independent standard normal numbers, called scores. Each parameter is
the quantile of its distribution at its score. `sampled_blocks.py` solves whole arrays of samples where it can, and
otherwise the model is built again for each. The "drivers" are the parameters whose scores correlate with the result.

One sample of a parameter serves all the blocks that use it. See Apostolakis and Kaplan, Pitfalls in risk calculations
(1981), for what goes wrong otherwise.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError, RBDError, listed
from ..base.numerics import Array
from ..base.runtime import keep_freed_memory, report_progress
from ..evaluation.evaluator import Evaluator, Outcome
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import as_percent, probability_text
from ..markup.result import Result, facts, remarks
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure
from ..model import vocabulary
from ..model.changes.apply import with_sampled_parameters
from ..model.notes import NoteKind, about, caution
from ..model.quantities import values
from .by_phase import mission_time_notes
from .caveats import caveats
from .held_demand import with_demand_held
from .production import outcome_without_noise, too_small_notes
from .sampled_blocks import NoClosedForm, SampledBlocks, SampledParameters
from .variable import evaluator_like, parameters_by_attribute
from .varied_flows import flow_text, label_of_parameter, rounded

if TYPE_CHECKING:
    from .sampled_missions import SampledMission

QUICK_DRAWS = 100_000  # the default number of samples, where they are solved over arrays
SLOW_DRAWS = 1_000  # the default number where the model is built again for each

# A cell is one value of a block, a module or a parameter in one sample.
_CELLS = 500_000  # the cells in one batch of samples, so that the batch stays in the processor's cache
_FEWEST_AT_ONCE = 200  # the fewest samples in a batch, so that a large model still gains from arrays
_MOST_CELLS = 200_000_000  # the default number of samples is cut to fit this, which takes a few seconds
_MOST_FLOW_BLOCKS = 50_000  # likewise for the blocks of all the samples of a capacity, at about 0.1 ms for each
_FEWEST_FLOW_DRAWS = 200  # this leaves ten samples beyond each end of the 90% interval
_SLOW_BATCH = 10  # samples between two reports of progress, where each needs its own model

_KEPT_SCORES = 10_000_000  # scores kept for the drivers, which need fewer samples than the tails do
_MOST_DROPPED = 0.05  # the share of samples that may be out of range before the study is refused
_LEAST_SIGNAL = 9  # a driver's n*r^2 must pass this: its correlation is then three standard errors from 0

_BINS = 12  # bins in the histogram
_BAR = 40  # characters in the longest bar of the printed histogram
_SHOWN = 10  # drivers in the printed table


@dataclass(frozen=True)
class Driver:
    """An uncertain parameter that has a detectable effect on the result.

    Attributes:
        parameter: The parameter's name.
        share: The fraction of the result's variance that it explains, on the scale of normal scores.
        correlation: Its correlation with the result on that scale. Above 0, a larger value makes failure likelier.
    """

    parameter: str
    share: float
    correlation: float


@dataclass(frozen=True)
class Bin:
    """One bin of a histogram: its two edges, and the number of samples between them."""

    low: float
    high: float
    count: int


@dataclass(frozen=True)
class Uncertainty(Result):
    """The distribution of the chance of failure, or of the share of lost production, as `uncertainty` returns it.

    Attributes:
        mean: The mean of the figure over the samples.
        median: The median of the figure over the samples.
        interval: The 5th and the 95th percentile of the figure.
        point: The figure with every parameter at its mean.
        drivers: The parameters that affect the figure, the strongest first. Each has its `parameter` name, its `share`
            of the variance, and its `correlation` with the figure.
        histogram: The bins of a histogram of the figure. Each has its edges `low` and `high`, and its `count`.
        samples: The number of samples, not counting any that put a value out of its range.
        seed: The seed of the random numbers.
        basis: The measure: "reliability", "reliability with repair", "availability", "pfd" or "capacity".
        time: The mission time, or None if no block depends on time.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.

    Examples:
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
    _is_in_percent: bool = field(default=False, repr=False)
    _caveats: tuple[str, ...] = field(default=(), repr=False)

    def _repr_parts_(self) -> list[Part]:
        percent = self._is_in_percent

        def edge_text(edge: float) -> str:
            return as_percent(f"{edge:.2e}") if percent else f"{edge:.2e}"

        summary = facts(
            ("At the parameters' means", probability_text(self.point, 3, percent=percent)),
            ("Mean", probability_text(self.mean, 3, percent=percent)),
            ("Median", probability_text(self.median, 3, percent=percent)),
            ("5% to 95%", " to ".join(probability_text(end, 3, percent=percent) for end in self.interval)),
        )
        most = max(one.count for one in self.histogram)
        bars = [
            (
                edge_text(one.low),
                edge_text(one.high),
                f"{one.count / self.samples:.1%}",
                "#" * round(_BAR * one.count / most),
            )
            for one in self.histogram
        ]
        title = f"{figure_title(self)}, over {self.samples:,} draws (seed {self.seed}):"
        histogram = Table(("From", "To", "Draws", ""), bars, numeric=range(3))
        return [Paragraph(title), summary, histogram, *driver_table(self), *remarks(self.notes)]


def figure_title(found: Uncertainty) -> str:
    """Return the heading of the sampled figure, such as "Unreliability at 1000 hours"."""
    return found._measure.failure_heading(found.time, found.time_unit)  # noqa: SLF001


def is_in_percent(found: Uncertainty) -> bool:
    """Tell whether the sampled figure is shown as a percentage."""
    return found._is_in_percent  # noqa: SLF001


def caveats_of(found: Uncertainty) -> tuple[str, ...]:
    """Return the lines that the title of the plot must have."""
    return found._caveats  # noqa: SLF001


def driver_table(found: Uncertainty) -> list[Part]:
    """Return a list that holds the table of the strongest drivers, or an empty list if there are none."""
    rows = [
        (one.parameter, f"{one.share:.1%}", "worse" if one.correlation > 0 else "better")
        for one in found.drivers[:_SHOWN]
    ]
    return [Table(("Driver", "Share of the variance", "More of it is"), rows, numeric=[1])] if rows else []


def draws_of(found: Uncertainty) -> tuple[Array, Sequence[str | None]]:
    """Return the figure of every sample, and the files that the model was read from."""
    return found._draws, found._inputs  # noqa: SLF001


def uncertain_in(evaluator: Evaluator) -> SampledParameters:
    """Return the uncertain parameters that the model's attributes use."""
    parameters = evaluator.model.parameters
    uses = parameters_by_attribute(evaluator.model) if parameters.laws else {}
    return SampledParameters(parameters, set().union(*uses.values()))


class UncertaintyStudy:
    """The study of one measure's uncertainty in one model. The constructor checks the model, and `run` samples it."""

    def __init__(self, evaluator: Evaluator, measure: Measure, time: Any) -> None:
        self.evaluator = evaluator
        self.model = evaluator.model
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
        parameters = self.model.parameters
        uses = parameters_by_attribute(self.model)
        changing = {key for key, names in uses.items() if names & parameters.uncertain_names}
        self.measure, self.demand_notes = with_demand_held(measure, evaluator, time, changing)
        self._has_uncertain_end = time is None and "phases" in changing
        self.flow_parameters = set().union(*(uses.get(key, ()) for key in vocabulary.FLOWS))
        self.point: Outcome = outcome_without_noise(self.measure, evaluator, time)
        self.demand_notes += too_small_notes(self.measure, evaluator, time)
        self.time_notes = mission_time_notes(evaluator, time, changing)
        self.outcomes: list[Outcome] = []  # of the samples that were solved one by one
        self.blocks = self._over_arrays()
        self.first_error: RBDError | None = None

    def _over_arrays(self) -> "SampledBlocks | SampledMission | None":
        """Return the fast path over arrays, or None if it does not apply.

        It is used only if it gives the right figure at the parameters' means. Floating point can spoil that: it cannot,
        for example, take 1 - r for an r of 1 - 1e-20.
        """
        with suppress(NoClosedForm, RBDError):
            blocks: SampledBlocks | SampledMission
            if self.model.phases:
                from . import sampled_missions  # a model without phases should not wait for it

                blocks = sampled_missions.SampledMission(self.evaluator, self.sampled, self.point.time or 0.0)
            else:
                blocks = SampledBlocks(self.evaluator, self.sampled, self.measure, self.time)
            means = [np.array([float(self.model.parameters.values[name].amount)]) for name in self.sampled.names]
            if math.isclose(blocks.fails_at(means)[0], self.point.fails, rel_tol=1e-5):
                return blocks
        return None

    def _solved(self, scores: Array) -> Array:
        """Return the probability of failure for each column of scores, or NaN if a value is out of range."""
        return self.blocks.fails_at(self.sampled.amounts(scores)) if self.blocks else self._one_by_one(scores)

    def _one_by_one(self, scores: Array) -> Array:
        """Return the probability of failure for each column of scores, by building a model for each.

        A sample that the model refuses gives NaN.
        """
        amounts = self.sampled.of_laws(scores)
        found = np.full(scores.shape[1], np.nan)
        for column in range(len(found)):
            chosen = {name: self._sample_text(name, float(amounts[name][column])) for name in self.sampled.laws}
            try:
                changed = with_sampled_parameters(self.model, chosen)
            except InputError as error:
                self.first_error = self.first_error or error
            else:
                outcome = outcome_without_noise(self.measure, evaluator_like(self.evaluator, changed), self.time)
                found[column] = outcome.fails
                self.outcomes.append(outcome)
        return found

    def _sample_text(self, name: str, amount: float) -> str:
        """Return one sample of a parameter as --param would be given it."""
        mean = self.sampled.laws[name].mean
        if name in self.flow_parameters and math.isfinite(amount):
            return flow_text(rounded(amount, mean.amount), label_of_parameter(self.model, name))
        return self.model.clock.with_unit(repr(amount), mean.power)

    def _figures(self, count: int, seed: int) -> tuple[Array, Array]:
        """Return the probability of failure in every sample, and the normal scores of the first samples.

        The scores have a row for each of those samples, and serve to rank the drivers. The size of the batches
        changes neither array. Both are cut short if it is soon clear that too many samples are out of range.
        """
        generator = np.random.default_rng(seed)
        width = len(self.sampled.draws)
        step = max(_FEWEST_AT_ONCE, _CELLS // self._cells) if self.blocks else _SLOW_BATCH
        fails = np.empty(count)
        kept_count = min(count, max(1000, _KEPT_SCORES // width))
        kept = np.empty((kept_count, width), np.float32)
        keep_freed_memory()
        for first in range(0, count, step):
            report_progress(f"draw {first:,} of {count:,}")
            end = first + step
            scores = generator.standard_normal((min(step, count - first), width))
            kept[first:end] = scores[: len(kept[first:end])]
            fails[first:end] = self._solved(scores.T.copy())
            # Only the first hundred batches are checked, and with a wide margin, so that chance cannot stop a study.
            dropped = int(np.isnan(fails[:end]).sum()) if first < 100 * step else 0
            if dropped > 20 and dropped > 4 * _MOST_DROPPED * end:
                return fails[:end], kept[:end]
        return fails, kept

    @property
    def _cells(self) -> int:
        """The number of values that one sample needs, where they are solved over arrays."""
        assert self.blocks
        return self.blocks.cells + len(self.sampled.names)

    def _default_count(self) -> int:
        """Return the number of samples to take if the user gave none."""
        if self.measure == CAPACITY:
            affordable = _MOST_FLOW_BLOCKS // max(1, len(self.model.blocks)) // 100 * 100
            return max(_FEWEST_FLOW_DRAWS, min(SLOW_DRAWS, affordable))
        if not self.blocks:
            return SLOW_DRAWS
        affordable = _MOST_CELLS // self._cells // 1000 * 1000
        return max(SLOW_DRAWS, min(QUICK_DRAWS, affordable))

    def run(self, samples: int | str | None, seed: int | str, notes: Iterable[str] = ()) -> Uncertainty:
        """Take the samples, and return their summary. `notes` go before the study's own notes."""
        count = self._default_count() if samples is None else values.whole(samples, "samples", 2)
        seed = values.whole(seed, "the seed", 0)
        if count > limits.DRAWS:
            raise LimitError(f"it takes at most {limits.DRAWS:,} draws", "Ask for fewer samples.")
        everything, scores = self._figures(count, seed)
        valid = ~np.isnan(everything)
        own_notes: list[str] = [*self.demand_notes, *self.time_notes, *self.measure.notes(self.model)]
        bounded = sum(outcome.bounds is not None for outcome in self.outcomes)
        if self.point.bounds or bounded:
            where = [f"in {bounded:,} draws"] if bounded else []
            if self.point.bounds:
                where.append("at the parameters' means")
            text = f"the {self.measure.failure_title} is only bounded {' and '.join(where)}, and the worse end is used"
            own_notes.append(caution(text, kind=NoteKind.METHOD))
        fails = everything[valid]
        dropped = 1 - valid.mean()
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
        percent = self.measure.is_in_percent(self.model)
        standard_error = probability_text(fails.std() / math.sqrt(len(fails)), 2, percent=percent)
        own_notes.append(f"the mean has a standard error of {standard_error}")
        low, median, high = np.quantile(fails, [0.05, 0.5, 0.95]).tolist()
        valid_with_scores = valid[: len(scores)]
        return Uncertainty(
            mean=float(fails.mean()),
            median=median,
            interval=(low, high),
            point=self.point.fails,
            drivers=self._drivers(scores[valid_with_scores], everything[: len(scores)][valid_with_scores]),
            histogram=_histogram(fails),
            samples=len(fails),
            seed=seed,
            basis=self.measure.name,
            time=None if self._has_uncertain_end else self.point.time,
            time_unit=self.model.clock.unit,
            notes=about(self.measure.name, (*notes, *own_notes)),
            _measure=self.measure,
            _draws=fails,
            _inputs=self.model.inputs,
            _is_in_percent=percent,
            _caveats=caveats(self.measure, [self.model], [self.point, *self.outcomes]),
        )

    def _drivers(self, scores: Array, fails: Array) -> tuple[Driver, ...]:
        """Return the parameters whose scores correlate with the result more than chance could explain, strongest first.

        The results are first replaced by normal scores of the same ranks, so that a few extreme samples cannot
        dominate. `scores` has a row for each sample.
        """
        if fails.min() == fails.max():
            return ()
        ranked = np.empty(len(fails), np.float32)
        ranked[np.argsort(fails, kind="stable")] = np.sort(scores[:, 0])  # any column is a sample of normal scores
        ranked = ranked - ranked.mean()
        scores = scores - scores.mean(axis=0)
        correlations = (ranked @ scores / np.sqrt((ranked @ ranked) * (scores * scores).sum(axis=0))).clip(-1, 1)
        # Parameters that share one random number cannot be told apart, so they are listed under its name.
        names = [names[0] if len(names) == 1 else draw for draw, names in self.sampled.draws.items()]
        found = [Driver(name, round(r * r, 4), round(r, 4)) for name, r in zip(names, correlations.tolist())]
        significant = [one for one in found if one.share * len(fails) > _LEAST_SIGNAL]
        return tuple(sorted(significant, key=lambda one: -one.share))


def bin_edges(fails: Array, count: int) -> Array:
    """Return the edges of `count` bins, which leave out the rarest thousandth of the samples at each end.

    The edges are in equal ratios if they span more than a decade, and otherwise in equal steps.
    """
    low, high = np.quantile(fails, [0.001, 0.999])
    spacing = np.geomspace if 0 < 10 * low < high else np.linspace
    return spacing(low, high, count + 1 if low < high else 2)


def _histogram(fails: Array) -> tuple[Bin, ...]:
    """Return the bins of the histogram. The two outer bins are widened to hold every sample."""
    edges = bin_edges(fails, _BINS)
    edges[0] = fails.min()
    edges[-1] = fails.max()
    counts = np.bincount(np.searchsorted(edges[1:-1], fails), minlength=len(edges) - 1)
    return tuple(map(Bin, edges[:-1].tolist(), edges[1:].tolist(), counts.tolist()))
