"""`rbd capacity`: how much a system delivers, and which blocks lose the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from ..base.errors import LimitError, listed
from ..base.numerics import Array
from ..evaluation.capacity.notes import amount_text, span_text, total_unit
from ..markup.document import Paragraph, Part, Table
from ..markup.numbers import bounds_text, number_text, plural, probability_text, reliability_text
from ..markup.result import ReadOnly, Tabular, detail, facts, remarks
from ..measures.capacity import CAPACITY
from ..measures.contract import capitalised
from ..measures.requirement import Verdict
from ..model.notes import NoteKind, about, caution
from ..studies.out_of_step import out_of_step_notes
from ..system import System, evaluator_of
from .verdicts import with_verdict

_NOISE = 1e-9  # a share that is smaller than this may be a rounding error
_SHOWN_LOSSES = 10  # the most blocks in the printed table; the JSON has them all
_SHOWN_LEVELS = 8  # the most rows of levels in it; the JSON and the CSV have them all
_MARKS = (0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-6)  # with more levels, these chances of falling below divide the rows


@dataclass(frozen=True, slots=True)
class Level:
    """A capacity that the system can have, and the probability that it has exactly that."""

    capacity: float
    probability: float


@dataclass(frozen=True)
class Capacity(Tabular):
    """The figures that `capacity` returns. If all capacities are percentages, an amount of 1 stands for 100%.

    Attributes:
        production_availability: The mean amount that is delivered, over the mean amount that is demanded.
        production_unavailability: The share of the demanded amount that is not delivered.
        meets_demand: The probability that the capacity is at least the demand. For a table it is the mean over time.
        shortfall_probability: The probability that it is less.
        lole: The loss-of-load expectation: the expected time short, over a table of loads. It is None without a table.
        eens: The expected amount that is not delivered, over a table of loads. It is None without a table.
        mean_capacity: The mean of the capacity, whether or not it is used.
        full_capacity: The capacity with everything working.
        demand: The demand; for a table, the mean load.
        peak_demand: The highest load.
        unit: The label of the capacities, or else of the loads, such as "MW"; or None.
        losses: Each block's share of what is lost, largest first, by Shapley's rule.
        unavoidable_share: The share of what is lost that is there with everything working. With the losses it makes 1.
        bottleneck: The blocks and links that set the full capacity: those in any least cut.
        levels: The capacities that can occur, highest first. Each has the fields `capacity` and `probability`.
        method: "exact"; or, past a limit, "bounded" or "simulated". The figures are then at their pessimistic ends.
        bounds: The least and the most that each figure can be, by its name, or its 95% interval. It is None if exact.
        time: The time that was asked for, or None for the long run.
        time_unit: The model's unit of time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        met: Whether the requirement is met. It is None, like the next two, if there is none for this figure.
        required: The least production availability that the requirement allows.
        margin: The allowed production unavailability over the actual one. Below 1, the requirement is missed.

    Examples:
        >>> pumps = rbd.series({"pump": {"reliability": 0.9, "copies": 3, "capacity": "50%"}})
        >>> round(rbd.capacity(pumps).meets_demand, 3)
        0.972
    """

    production_availability: float
    production_unavailability: float
    meets_demand: float
    shortfall_probability: float
    lole: float | None
    eens: float | None
    mean_capacity: float
    full_capacity: float
    demand: float
    peak_demand: float
    unit: str | None
    losses: Mapping[str, float]
    unavoidable_share: float
    bottleneck: tuple[str, ...]
    levels: tuple[Level, ...]
    method: str
    bounds: Mapping[str, tuple[float, float]] | None
    time: float | None
    time_unit: str
    notes: tuple[str, ...]
    met: bool | None = None
    required: float | None = None
    margin: float | None = None
    _verdict: Verdict | None = field(default=None, repr=False)
    _is_in_percent: bool = field(default=False, repr=False)
    _is_relative: bool = field(default=False, repr=False)
    _has_tied_bottlenecks: bool = field(default=False, repr=False)
    _span: str = field(default="", repr=False)
    _shown: Mapping[str, str] = field(default_factory=dict, repr=False)

    def _csv_rows_(self) -> Iterator[Sequence[Any]]:
        yield "capacity", "probability", "at_least"
        reached = np.cumsum([level.probability for level in self.levels])
        for level, at_least in zip(self.levels, reached.tolist()):
            yield level.capacity, level.probability, min(at_least, 1.0)

    def _repr_parts_(self) -> list[Part]:
        return [self._answer(), *self._loss_table(), self._bottleneck(), *self._level_table(), *remarks(self.notes)]

    @property
    def _percent(self) -> bool:
        return self._verdict.is_in_percent if self._verdict else self._is_in_percent

    def _amount(self, amount: float) -> str:
        return amount_text(amount, self.unit, is_relative=self._is_relative)

    def _range(self, name: str, *, percent: bool = False) -> str | None:
        """Return the range of a figure, or None if it is exact."""
        if self.bounds is None or self.bounds[name][0] == self.bounds[name][1]:
            return None
        return bounds_text(*self.bounds[name], percent=percent)

    def _success(self, name: str, complement: str) -> str:
        exact = reliability_text(getattr(self, name), getattr(self, complement), percent=self._percent)
        return self._range(name, percent=self._percent) or exact

    def _failure(self, name: str) -> str:
        return self._range(name, percent=self._percent) or probability_text(getattr(self, name), percent=self._percent)

    def _mean_capacity(self) -> str:
        between = self._range("mean_capacity", percent=self._is_relative)
        if between is None:
            return self._amount(self.mean_capacity)
        return f"{between} {self.unit}" if self.unit else between

    def _answer(self) -> Table:
        title = capitalised(CAPACITY.title_at(self.time, self.time_unit))
        demand = self._amount(self.demand)
        if self.lole is not None:
            demand = f"{demand} on average, and {self._amount(self.peak_demand)} at its peak"
        return facts(
            (title, self._success("production_availability", "production_unavailability")),
            *(self._verdict.rows() if self._verdict else ()),
            ("Production unavailability", self._failure("production_unavailability")),
            ("Demand", demand),
            ("Chance of meeting it", self._success("meets_demand", "shortfall_probability")),
            ("Chance of a shortfall", self._failure("shortfall_probability")),
            *self._rows_over_table(),
            ("Mean capacity", self._mean_capacity()),
            detail("Method", self.method) if self.bounds is None else ("Method", self.method),
        )

    def _rows_over_table(self) -> list[tuple[str, str]]:
        """Return the rows for the sums over a table of loads, if there is one."""
        if self.lole is None:
            return []
        time_short = self._range("lole") or number_text(self.lole)
        amount = self._range("eens") or number_text(self.eens)
        amount_unit = total_unit(self.unit, self.time_unit, is_relative=self._is_relative)
        return [
            ("Table of loads", self._span),
            ("Time short (LOLE)", f"{time_short} {self.time_unit}"),
            ("Not delivered (EENS)", f"{amount} {amount_unit}"),
        ]

    def _loss_table(self) -> list[Part]:
        shares = [(self._shown.get(name, name), share) for name, share in self.losses.items() if abs(share) > _NOISE]
        if len(shares) > _SHOWN_LOSSES:
            others = shares[_SHOWN_LOSSES - 1 :]
            shares[_SHOWN_LOSSES - 1 :] = [(f"({plural(len(others), 'other block')})", sum(s for _, s in others))]
        if self.unavoidable_share:
            shares.insert(0, ("(demand above the full capacity)", self.unavoidable_share))
        rows = [(name, probability_text(share, 3, percent=True)) for name, share in shares]
        return [Table(("Lost through", "Share of the loss"), rows, numeric=(1,))] if rows else []

    def _bottleneck(self) -> Paragraph:
        text = f"With everything working, the capacity is {self._amount(self.full_capacity)}."
        if self.bottleneck:
            names = listed([self._shown.get(name, name) for name in self.bottleneck])
            if self._has_tied_bottlenecks:
                text += f" Several bottlenecks are equally tight, at {names}."
            else:
                text += f" The bottleneck is at {names}."
        return Paragraph(text)

    def _level_table(self) -> list[Part]:
        """Return the table of levels. If there are many, each row gathers a range of them."""
        chances = np.array([level.probability for level in self.levels])
        reached = chances.cumsum()
        missed = np.append(chances[::-1].cumsum()[::-1][1:], 0)
        rows = []
        first = 0
        for last in self._last_of_each_row(missed):
            capacity = self._amount(self.levels[last].capacity)
            if last > first:
                capacity += f" to {self._amount(self.levels[first].capacity)}"
            exactly = probability_text(float(chances[first : last + 1].sum()), percent=self._percent)
            at_least = reliability_text(min(float(reached[last]), 1), float(missed[last]), percent=self._percent)
            rows.append((capacity, exactly, at_least))
            first = last + 1
        parts: list[Part] = [Table(("Capacity", "Probability", "At least this"), rows, numeric=(0, 1, 2))]
        if len(rows) < len(self.levels):
            parts.append(Paragraph(f"(--json lists all {len(self.levels):,} levels.)"))
        return parts

    def _last_of_each_row(self, missed: Array) -> list[int]:
        """Return the lowest level of each row, given the chance of falling below each level."""
        if len(self.levels) <= _SHOWN_LEVELS:
            return list(range(len(self.levels)))
        # The top level has a row of its own, and the others end where the chance of falling below them passes a mark.
        lasts = {0, *np.searchsorted(-missed, -np.array(_MARKS)).tolist(), len(self.levels) - 1}
        return sorted(lasts)


def capacity(
    system: System,
    time: float | str | None = None,
    *,
    demand: float | str | PathLike[str] | Sequence[float | str] | None = None,
    require: float | str | None = None,
) -> Capacity:
    """Find how much of its demand a system delivers, and which blocks lose the rest.

    Args:
        system: The system to analyse. Some of its blocks or links must have a `capacity`.
        time: A time after the system was new. By default the figures are for the long run.
        demand: A load such as 400 or "80%", the path of a table of loads, or a sequence of them. By default it is the
            model's own, or else 100%, or else the capacity with everything working.
        require: The least production availability that is acceptable, as in "99%". By default it is the model's own.

    Returns:
        The production availability, the chance of each level of capacity, and each block's share of the loss.

    Examples:
        >>> pumps = rbd.series({"pump": {"reliability": 0.9, "copies": 3, "capacity": "50%"}})
        >>> round(rbd.capacity(pumps).production_availability, 4)
        0.9855
    """
    found = CAPACITY.with_demand(demand).system(evaluator_of(system), time)
    model = found.model
    figures = found.figures
    notes = [*model.notes, *found.notes(), *out_of_step_notes(CAPACITY, model, time)]
    try:
        losses = found.losses
    except LimitError as error:
        losses = {}
        notes.append(caution(f"the blocks' shares of the loss are left out: {error.message}", kind=NoteKind.METHOD))
    if any(share < -_NOISE for share in losses.values()):
        notes.append("a share is negative where a block's failure calls on a spare that carries more than it did")
    result = Capacity(
        **figures._asdict(),
        full_capacity=float(found.full_capacity),
        demand=found.mean_demand,
        peak_demand=float(found.peak_demand),
        unit=found.capacities.unit,
        losses=ReadOnly(losses),
        unavoidable_share=found.unavoidable_share,
        bottleneck=found.bottleneck,
        levels=tuple(map(Level, found.level_values[::-1].tolist(), found.chances[::-1].tolist())),
        method=found.method,
        bounds=None if found.bounds is None else ReadOnly(found.bounds),
        time=found.time,
        time_unit=model.clock.unit,
        notes=about(CAPACITY.name, notes),
        _is_in_percent=CAPACITY.is_in_percent(model),
        _is_relative=found.capacities.is_relative,
        _has_tied_bottlenecks=found.has_tied_bottlenecks,
        _span=span_text(found.demand.durations, model.clock.unit) if found.demand.durations else "",
        _shown=model.shown_names,
    )
    return with_verdict(result, CAPACITY, found.outcome(), model, require)
