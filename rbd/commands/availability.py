"""`rbd availability`: the share of the time that a repaired system works."""

from dataclasses import dataclass

import numpy as np

from ..analysis.evaluator import Evaluator
from ..analysis.repairs import Repairs
from ..analysis.understanding import understanding
from ..base.errors import blaming, listed
from ..base.numerics import log_integrals, tidy
from ..laws.named import Fixed
from ..markup.document import Part
from ..markup.numbers import nines_text, number_text, per, quantity_text, reliability_text
from ..markup.result import Result, facts, ratio, remarks
from ..model.blocks import Block
from ..system import System, evaluator_of


@dataclass(frozen=True)
class Availability(Result):
    """What `availability` returns. A value is None if it is undefined, or was not asked for.

    Attributes:
        availability, unavailability: In the long run.
        downtime_per_year: In hours; None if the model's unit is not one of time.
        failure_frequency: System failures for each unit of time.
        mut, mdt, mtbf: The mean up time, the mean down time, and their sum.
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
    failure_frequency: float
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
        def duration(value: float | None) -> str:
            return "unknown" if self.mtbf is None and value is None else quantity_text(value, self.time_unit)

        frequency = "unknown" if self.mtbf is None else quantity_text(self.failure_frequency, per(self.time_unit))
        table = facts(
            ("Availability", reliability_text(self.availability, self.unavailability)),
            ("Unavailability", number_text(self.unavailability)),
            ("Nines", nines_text(self.unavailability)),
            None if self.downtime_per_year is None else ("Downtime per year", _downtime_text(self.downtime_per_year)),
            ("Failure frequency", frequency),
            ("Mean up time (MUT)", duration(self.mut)),
            ("Mean down time (MDT)", duration(self.mdt)),
            ("MTBF", duration(self.mtbf)),
        )
        over_time = [
            (f"{label} {duration(self.time)}", reliability_text(up, down))
            for label, up, down in (
                ("Availability at", self.point_availability, self.point_unavailability),
                ("Mean availability up to", self.mean_availability, self.mean_unavailability),
            )
            if up is not None and down is not None
        ]
        return [table._replace(rows=[*table.rows, *over_time]), *remarks(self.notes)]


def _downtime_text(hours: float) -> str:
    amount, unit = next(
        ((x, u) for x, u in ((hours, "hours"), (60 * hours, "minutes")) if x >= 1), (3600 * hours, "seconds")
    )
    return f"{number_text(amount, 4)} {unit}"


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
    repairs, leaves = Repairs(evaluator.leaves), evaluator.leaves
    with blaming(model.file):
        found = evaluator.structure.sensitivity(*repairs.steady_pairs())
    up, down = float(found.works[0]), float(found.fails[0])
    frequency = float((found.slope * leaves.grouped_flow(*repairs.steady_units)).sum())
    notes = [*understanding(model, evaluator.structure), "each block is repaired independently, to as good as new"]
    static = leaves.having(_has_unknown_cycle)
    if static:
        effect = "the frequency counts only the other blocks" if frequency else "the mean times are unknown too"
        notes.append(
            f"the fixed probability of {listed(static)} counts as an availability; "
            f"without an mttr, how often it fails is unknown, so {effect}"
        )
    known = bool(frequency) or not static
    when = model.time_or_default(time) if time is not None or repairs.is_markovian else None
    point: tuple[float | None, float | None] = None, None
    mean = point
    if when is not None:
        point_pair = evaluator.over(np.array([when]), repairs.pairs)
        point = mean = float(point_pair[0][0]), float(point_pair[1][0])
        if when > 1e-280:
            mean = _mean_over(evaluator, repairs, when)
    return Availability(
        availability=up,
        unavailability=down,
        downtime_per_year=down * 8760 if model.clock.is_time else None,
        failure_frequency=frequency,
        mut=ratio(up, frequency) if known else None,
        mdt=ratio(down, frequency) if known else None,
        mtbf=ratio(1, frequency) if known else None,
        time_unit=model.clock.unit,
        time=when,
        point_availability=point[0],
        point_unavailability=point[1],
        mean_availability=mean[0],
        mean_unavailability=mean[1],
        notes=tuple(notes),
    )


def _has_unknown_cycle(block: Block) -> bool:
    return isinstance(block.law, Fixed) and block.law.fails > 0 and not block.mttr


def _mean_over(evaluator: Evaluator, repairs: Repairs, time: float) -> tuple[float, float]:
    edges = time * np.array([1e-18, 1e-9, 1e-6, 1e-3, 1])
    logs = log_integrals(
        lambda t, _: np.log(evaluator.over(t, repairs.pairs)), edges[:-1], edges[1:], np.zeros(4, np.intp), (2, 1)
    )
    up, down = tidy(*np.exp(logs) / time)
    return float(up[0]), float(down[0])
