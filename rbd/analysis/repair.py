"""Availability, with every block repaired independently and as good as new."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..base.errors import blaming, listed
from ..base.numerics import Array, Pair, log_integrals, quiet, tidy
from ..laws.law import Law
from ..markup.document import Part
from ..markup.numbers import nines_text, number_text, per, quantity_text, reliability_text
from ..model.model import Model, Modelled, model_of
from .distribution import Distribution
from .evaluator import Evaluator, Leaves
from .result import Result, facts, ratio, remarks
from .solution import understanding


@dataclass(frozen=True)
class Availability(Result):
    availability: float
    unavailability: float
    downtime_per_year: float | None  # in hours; None if the model's unit is not one of time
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

    def _parts(self) -> list[Part]:
        duration = partial(quantity_text, unit=self.time_unit)
        table = facts(
            ("Availability", reliability_text(self.availability, self.unavailability)),
            ("Unavailability", number_text(self.unavailability)),
            ("Nines", nines_text(self.unavailability)),
            None if self.downtime_per_year is None else ("Downtime per year", _downtime_text(self.downtime_per_year)),
            ("Failure frequency", quantity_text(self.failure_frequency, per(self.time_unit))),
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


class Repairs:
    """The units' states under repair. A fixed probability is read as an availability."""

    def __init__(self, leaves: Leaves) -> None:
        self.leaves, self.laws = leaves, leaves.laws
        leaves.refuse(
            lambda block: block.standby,
            "standby with repair is not modelled, and {} has standby spares",
            "For spares that run all the time, use copies with needed and no standby.",
        )
        leaves.refuse(
            lambda block: block.ccf and block.law and block.law.varies and block.law.rate is None,
            "a common cause (ccf) with repair is modelled only for constant rates, which {} lacks",
            "Give a rate or an mttf.",
        )
        leaves.refuse(
            lambda block: block.law and block.law.varies and block.mttr is None and not block.is_common_cause,
            "availability needs a repair time for {}",
            "Add mttr= or repair_rate=.",
        )

    @property
    def is_markovian(self) -> bool:
        return all(law.rate is not None or not law.varies for law in self.laws)

    @cached_property
    def steady_units(self) -> tuple[Array, Array, Array]:
        """Each distinct unit's availability, unavailability and failure frequency, as columns."""
        with blaming(self.leaves.model.file):
            states = [_steady_state(law, block.mttr) for law, block in zip(self.laws, self.leaves.distinct)]
        up, down, frequency = np.array(states).reshape(-1, 3).T[..., None]
        return up, down, frequency

    def steady_pairs(self) -> Pair:
        return self.leaves.grouped(*self.steady_units[:2])

    def pairs(self, t: Array) -> Pair:
        """At each time, starting new."""
        self.leaves.refuse(
            lambda block: block.law and block.law.varies and block.law.rate is None,
            "availability over time is modelled only for constant rates, which {} lacks",
            "Leave out --time for the steady state.",
        )
        up, down, _ = self.steady_units
        speeds = [
            (law.rate or 0) + 1 / b.mttr if law.varies and b.mttr else np.inf
            for law, b in zip(self.laws, self.leaves.distinct)
        ]
        with quiet():
            settled = np.where(np.isinf(speeds)[:, None], np.inf, np.array(speeds)[:, None] * t)
        return self.leaves.grouped(up + down * np.exp(-settled), down * -np.expm1(-settled))


def _steady_state(law: Law, mttr: float | None) -> tuple[float, float, float]:
    if not law.varies:
        up, down = (float(x[0]) for x in law.pair(np.zeros(1)))
        return up, down, down / mttr if mttr else 0.0
    mean = law.mean() or Distribution(law.pair, law.kinks).mean()
    if mean is None or mean == math.inf:
        return 1.0, 0.0, 0.0
    cycle = max(mean + (mttr or 0), 1e-300)
    return mean / cycle, (mttr or 0) / cycle, 1 / cycle


def availability(system: Modelled | Model, time: float | str | None = None) -> Availability:
    """The long-run availability; with constant rates and a `time`, also that at and up to it, starting new."""
    model = model_of(system)
    evaluator = Evaluator(model)
    repairs, leaves = Repairs(evaluator.leaves), evaluator.leaves
    with blaming(model.file):
        found = evaluator.structure.sensitivity(*repairs.steady_pairs())
    up, down = float(found.works[0]), float(found.fails[0])
    frequency = float((found.slope * leaves.grouped_flow(*repairs.steady_units)).sum())
    notes = [*understanding(model, evaluator.structure), "each block is repaired independently, to as good as new"]
    if static := leaves.having(lambda block: block.law and not block.law.varies and not block.mttr):
        notes.append(
            f"the fixed probability of {listed(static)} counts as an availability, and adds no failure frequency"
        )
    when = model.time_or_default(time) if time is not None or repairs.is_markovian else None
    point: tuple[float | None, float | None] = None, None
    mean = point
    if when is not None:
        point_pair = evaluator.over(np.array([when]), repairs.pairs)
        point = mean = float(point_pair[0][0]), float(point_pair[1][0])
        if when > 1e-280:
            mean = _mean_over(evaluator, repairs, when)
    return Availability(
        up,
        down,
        down * 8760 if model.clock.is_time else None,
        frequency,
        ratio(up, frequency),
        ratio(down, frequency),
        ratio(1, frequency),
        model.clock.unit,
        when,
        *point,
        *mean,
        tuple(notes),
    )


def _mean_over(evaluator: Evaluator, repairs: Repairs, time: float) -> tuple[float, float]:
    edges = time * np.array([1e-18, 1e-9, 1e-6, 1e-3, 1])
    logs = log_integrals(
        lambda t, _: np.log(evaluator.over(t, repairs.pairs)), edges[:-1], edges[1:], np.zeros(4, np.intp), (2, 1)
    )
    up, down = tidy(*np.exp(logs) / time)
    return float(up[0]), float(down[0])
