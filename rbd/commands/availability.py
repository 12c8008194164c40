"""`rbd availability`: the fraction of the time for which a repaired system works.

The long-run availability A and the failure frequency f give the mean times: MUT = A/f, MDT = (1 - A)/f and MTBF = 1/f.
If there is a mission time, the system is also followed from new, which gives the availability at that time and its
mean up to that time. MUT and MDT are the mean up time and the mean down time.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..base.errors import LimitError, listed
from ..evaluation.dependence import is_service_level
from ..evaluation.evaluator import Outcome
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem, has_unknown_cycle, is_markovian
from ..markup.document import Part, Table
from ..markup.numbers import downtime_text, nines_text, per, probability_text, quantity_text, reliability_text
from ..markup.result import ReadOnly, Result, detail, facts, ratio, remarks
from ..measures.availability import AVAILABILITY
from ..measures.requirement import Verdict
from ..model.notes import Emphasis, Note, NoteKind, about
from ..model.spares import Shelf
from ..studies.out_of_step import out_of_step_notes
from ..system import System, evaluator_of
from .verdicts import with_verdict

_HOURS_PER_YEAR = 8760
_HOURS_PER_MONTH = 730


@dataclass(frozen=True)
class Availability(Result):
    """The figures that `availability` returns. A value is None if it is undefined, or was not asked for.

    Attributes:
        availability: The long-run fraction of the time for which the system works.
        unavailability: The long-run fraction of the time for which the system is down.
        downtime_per_year: The mean downtime in hours per year. It is None if the model's unit is not one of time.
        failure_frequency: The number of system failures per unit of time. It leaves out failures that are caused by a
            block with a fixed probability and no mttr, and is None if there are no others.
        mut: The mean up time. It is an upper bound if the frequency leaves failures out.
        mdt: The mean down time. It is None if the frequency leaves failures out.
        mtbf: The mean time between failures, MUT + MDT. It is an upper bound if the frequency leaves failures out.
        time: The time to which the point and mean figures refer.
        time_unit: The unit of all times and of the frequency.
        point_availability: The probability that the system works at `time`, having started new.
        point_unavailability: The probability that the system is down at `time`.
        mean_availability: The average availability from 0 to `time`.
        mean_unavailability: The average unavailability from 0 to `time`.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        downtime_per_month: The mean downtime in hours, in a month of 730 hours. It is None like `downtime_per_year`.
        met: Whether the requirement is met. It is None, like the next two, if there is none for this figure.
        required: The least long-run availability that the requirement allows.
        margin: The allowed chance of failure over the actual one. Below 1, the requirement is missed.
        fill_rates: For each block with a stock, the share of the demands for a spare that the shelf meets at once, by
            the approximation of Palm's theorem. It is None if no block has a stock.

    Examples:
        >>> pump = rbd.series({"pump": {"mttf": 990, "mttr": 10}})
        >>> round(rbd.availability(pump).downtime_per_year, 1)
        87.6
    """

    availability: float
    unavailability: float
    downtime_per_year: float | None
    failure_frequency: float | None
    mut: float | None
    mdt: float | None
    mtbf: float | None
    time_unit: str
    time: float | None
    point_availability: float | None
    point_unavailability: float | None
    mean_availability: float | None
    mean_unavailability: float | None
    notes: tuple[str, ...]
    downtime_per_month: float | None = None
    met: bool | None = None
    required: float | None = None
    margin: float | None = None
    _verdict: Verdict | None = None
    _is_in_percent: bool = False
    _is_time_asked: bool = False
    fill_rates: Mapping[str, float] | None = None
    _shelves: Mapping[str, Shelf] = field(default_factory=dict, repr=False)  # by the name that is shown

    def _repr_parts_(self) -> list[Part]:
        percent = self._verdict.is_in_percent if self._verdict else self._is_in_percent
        downtimes = (("Downtime per year", self.downtime_per_year), ("Downtime per month", self.downtime_per_month))
        table = facts(
            ("Availability", reliability_text(self.availability, self.unavailability, percent=percent)),
            *(self._verdict.rows() if self._verdict else ()),
            ("Unavailability", probability_text(self.unavailability, percent=percent)),
            ("Nines", nines_text(self.unavailability)),
            *((label, downtime_text(hours)) for label, hours in downtimes if hours is not None),
            *self._cycle_rows(),
            *self._rows_from_new(percent=percent),
        )
        return [table, *self._shelf_tables(), *remarks(self.notes)]

    def _shelf_tables(self) -> list[Part]:
        """Return the table of the blocks that have a stock of spares, if there are any."""
        rows = [
            (
                name,
                reliability_text(shelf.fill_rate, 1 - shelf.fill_rate, 4),
                quantity_text(shelf.mean_wait, self.time_unit),
            )
            for name, shelf in self._shelves.items()
        ]
        return [Table(("Spares for", "Fill rate", "Mean wait"), rows, numeric=(1, 2))] if rows else []

    def _cycle_rows(self) -> list[tuple[str, str]]:
        """Return the rows for the failure frequency and the mean times, as far as they are known."""
        # A block with a fixed probability and no mttr fails at an unknown pace, so the other figures are only bounds.
        leaves_failures_out = bool(self.failure_frequency) and self.mdt is None
        rows = []
        for label, value, unit, bound in (
            ("Failure frequency", self.failure_frequency, per(self.time_unit), "at least"),
            ("Mean up time (MUT)", self.mut, self.time_unit, "at most"),
            ("Mean down time (MDT)", self.mdt, self.time_unit, "at most"),
            ("MTBF", self.mtbf, self.time_unit, "at most"),
        ):
            if value is not None:
                text = quantity_text(value, unit)
                rows.append((label, f"{bound} {text}" if leaves_failures_out else text))
        return rows

    def _rows_from_new(self, *, percent: bool) -> list[tuple[str, str]]:
        """Return the rows for the availability at a time and up to it. They are details unless a time was asked for."""
        rows = []
        for words, up, down in (
            ("Availability at", self.point_availability, self.point_unavailability),
            ("Mean availability up to", self.mean_availability, self.mean_unavailability),
        ):
            if up is not None and down is not None:
                label = f"{words} {quantity_text(self.time, self.time_unit)}"
                text = reliability_text(up, down, percent=percent)
                rows.append((label, text) if self._is_time_asked else detail(label, text))
        return rows


def availability(
    system: System, time: float | str | None = None, *, require: float | str | None = None
) -> Availability:
    """Find the fraction of the time for which a repaired system works.

    Args:
        system: The system to analyse.
        time: A time at which, and up to which, the availability from new is also wanted. This needs constant rates.
        require: The least long-run availability that is acceptable, such as "99.99%". By default it is the model's own.

    Returns:
        The long-run figures, and those at and up to `time`.

    Examples:
        >>> pump = rbd.series({"pump": {"mttf": 990, "mttr": 10}})
        >>> rbd.availability(pump).availability
        0.99
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    AVAILABILITY.refuse_phases(model)
    repairs = RepairedSystem(evaluator)
    block_rows = evaluator.block_rows
    up, down, frequency, *_ = repairs.figures
    notes = list(dict.fromkeys([*reading_notes(model, evaluator.structure), *repairs.notes()]))
    notes += out_of_step_notes(AVAILABILITY, model, None)  # the long run is given at any time
    without_frequency = block_rows.having(has_unknown_cycle)
    if without_frequency:
        if frequency:
            effect = "the frequency counts only the other blocks, and the mean down time is unknown"
        else:
            effect = "the mean times are unknown too"
        text = (
            f"the fixed probability of {listed(without_frequency)} counts as an availability; "
            f"without an mttr, how often it fails is unknown, so {effect}"
        )
        # Someone who gave only availabilities expects no more than an availability.
        is_expected = not frequency and all(is_service_level(model.blocks[name]) for name in without_frequency)
        emphasis = Emphasis.ROUTINE if is_expected else Emphasis.PLAIN
        notes.append(Note(NoteKind.METHOD, text, without_frequency, emphasis=emphasis))
    is_frequency_known = bool(frequency) or not without_frequency
    when = None
    # The model's own mission time is used only if every block can be followed from new, as under constant rates.
    if time is not None or all(map(is_markovian, block_rows.distinct)):
        when = model.time_or_default(time)
    point: tuple[float | None, float | None] = None, None
    mean = point
    if when is not None:
        try:
            transient = RepairedSystem(evaluator, when)
            works, fails = transient.pair(np.array([when]))
            mean = transient.figures[:2]
            point = float(works[0]), float(fails[0])
        except LimitError:
            # If the time is only the model's own, the user did not ask for it, and still gets the long-run figures.
            if time is not None:
                raise
    shelves = {name: block.shelf for name, block in model.written_blocks.items() if block.shelf}
    result = Availability(
        availability=up,
        unavailability=down,
        downtime_per_year=down * _HOURS_PER_YEAR if model.clock.is_time else None,
        failure_frequency=frequency if is_frequency_known else None,
        mut=ratio(up, frequency) if is_frequency_known else None,
        mdt=None if without_frequency else ratio(down, frequency),
        mtbf=ratio(1, frequency) if is_frequency_known else None,
        time_unit=model.clock.unit,
        time=when,
        point_availability=point[0],
        point_unavailability=point[1],
        mean_availability=mean[0],
        mean_unavailability=mean[1],
        notes=about(AVAILABILITY.name, notes),
        downtime_per_month=down * _HOURS_PER_MONTH if model.clock.is_time else None,
        _is_in_percent=AVAILABILITY.is_in_percent(model),
        _is_time_asked=time is not None,
        fill_rates=ReadOnly({name: shelf.fill_rate for name, shelf in shelves.items()}) if shelves else None,
        _shelves=dict(zip(model.shown(shelves), shelves.values())),
    )
    return with_verdict(result, AVAILABILITY, Outcome(up, down, None), model, require)
