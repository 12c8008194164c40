"""`rbd availability`: the share of the time that a repaired system works."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..base.errors import LimitError, listed
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem, is_markovian
from ..laws.named import Fixed
from ..markup.document import Part
from ..markup.numbers import downtime_text, nines_text, number_text, per, quantity_text, reliability_text
from ..markup.result import Result, facts, ratio, remarks
from ..measures.availability import AVAILABILITY
from ..model.blocks import Block
from ..model.notes import about
from ..system import System, evaluator_of


@dataclass(frozen=True)
class Availability(Result):
    """What `availability` returns. A value is None if it is undefined, or was not asked for.

    Attributes:
        availability, unavailability: In the long run.
        downtime_per_year: In hours; None if the model's unit is not one of time.
        failure_frequency: System failures for each unit of time. It leaves out those of a fixed probability without
            an mttr, and is None if there are no others.
        mut, mdt, mtbf: The mean up time, the mean down time, and their sum. Where the frequency leaves failures out,
            `mdt` is None, and the other two are upper bounds.
        time, time_unit: The time asked about, and the unit of all times.
        point_availability, point_unavailability: At that time.
        mean_availability, mean_unavailability: Up to that time.
        notes: How the model was understood, and what the answer leaves out.

    Example:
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

    def _repr_parts_(self) -> list[Part]:
        leaves_failures_out = self.failure_frequency is None or (self.failure_frequency > 0 and self.mdt is None)

        def cycle_text(value: float | None, unit: str, bound: str) -> str:
            if not leaves_failures_out:
                return quantity_text(value, unit)
            return "unknown" if value is None else f"{bound} {quantity_text(value, unit)}"

        table = facts(
            ("Availability", reliability_text(self.availability, self.unavailability)),
            ("Unavailability", number_text(self.unavailability)),
            ("Nines", nines_text(self.unavailability)),
            None if self.downtime_per_year is None else ("Downtime per year", downtime_text(self.downtime_per_year)),
            ("Failure frequency", cycle_text(self.failure_frequency, per(self.time_unit), "at least")),
            ("Mean up time (MUT)", cycle_text(self.mut, self.time_unit, "at most")),
            ("Mean down time (MDT)", cycle_text(self.mdt, self.time_unit, "at most")),
            ("MTBF", cycle_text(self.mtbf, self.time_unit, "at most")),
        )
        over_time = [
            (f"{label} {quantity_text(self.time, self.time_unit)}", reliability_text(up, down))
            for label, up, down in (
                ("Availability at", self.point_availability, self.point_unavailability),
                ("Mean availability up to", self.mean_availability, self.mean_unavailability),
            )
            if up is not None and down is not None
        ]
        return [table._replace(rows=[*table.rows, *over_time]), *remarks(self.notes)]


def availability(system: System, time: float | str | None = None) -> Availability:
    """The share of the time that a repaired system works.

    Args:
        system: The system to ask about.
        time: Also give the availability at and up to this time, starting new. It needs constant rates.

    Returns:
        The long-run figures, and those over `time`.

    Example:
        >>> pump = rbd.series({"pump": {"mttf": 990, "mttr": 10}})
        >>> rbd.availability(pump).availability
        0.99
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    repairs, block_rows = RepairedSystem(evaluator), evaluator.block_rows
    up, down, frequency, *_ = repairs.figures
    notes = [*reading_notes(model, evaluator.structure), *repairs.notes()]
    static = block_rows.having(_has_unknown_cycle)
    if static:
        if frequency:
            effect = "the frequency counts only the other blocks, and the mean down time is unknown"
        else:
            effect = "the mean times are unknown too"
        notes.append(
            f"the fixed probability of {listed(static)} counts as an availability; "
            f"without an mttr, how often it fails is unknown, so {effect}"
        )
    known = bool(frequency) or not static
    when = model.time_or_default(time) if time is not None or all(map(is_markovian, block_rows.distinct)) else None
    point: tuple[float | None, float | None] = None, None
    mean = point
    if when is not None:
        with suppress(*([LimitError] if time is None else [])):  # the model's own time is no reason to refuse
            course = RepairedSystem(evaluator, when)
            point_pair = course.pair(np.array([when]))
            point, mean = (float(point_pair[0][0]), float(point_pair[1][0])), course.figures[:2]
    return Availability(
        availability=up,
        unavailability=down,
        downtime_per_year=down * 8760 if model.clock.is_time else None,
        failure_frequency=frequency if known else None,
        mut=ratio(up, frequency) if known else None,
        mdt=None if static else ratio(down, frequency),
        mtbf=ratio(1, frequency) if known else None,
        time_unit=model.clock.unit,
        time=when,
        point_availability=point[0],
        point_unavailability=point[1],
        mean_availability=mean[0],
        mean_unavailability=mean[1],
        notes=about(AVAILABILITY.name, notes),
    )


def _has_unknown_cycle(block: Block) -> bool:
    """Say whether a block goes up and down at an unknown pace. One that is always up, or always down, does not."""
    return isinstance(block.law, Fixed) and block.law.fails > 0 and block.law.works > 0 and not block.mttr
