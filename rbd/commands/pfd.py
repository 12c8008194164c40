"""`rbd pfd`: a safety function's average probability of failure on demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..base.errors import listed
from ..evaluation.model_notes import reading_notes
from ..laws.named import Fixed
from ..markup.document import Part, Table
from ..markup.numbers import number_text, per, quantity_text
from ..markup.result import Result, facts, remarks
from ..measures.pfd import NO_CERTIFICATION, PFD, sil_band, sil_text
from ..model.notes import about
from ..system import System, evaluator_of

_MOST_SHOWN = 20


@dataclass(frozen=True)
class Contribution:
    """A part in series, with its own average, and its share of the sum of them all."""

    blocks: tuple[str, ...]
    pfd_avg: float
    share: float


@dataclass(frozen=True)
class Pfd(Result):
    """What `pfd` returns.

    Attributes:
        pfd_avg, pfd_max: The mean and the peak of the chance that the system is down.
        rrf: The risk reduction factor, 1/pfd_avg.
        sil: The band of IEC 61508 for low demand, from 0 (none) to 4, by the probability alone.
        failure_frequency: System failures for each unit of time.
        pfh: The same for each hour, without those whose last failure is detected; None if the unit is not of time.
        contributions: For each part in series, largest first: its `blocks`, its own `pfd_avg`, and its `share`.
        time, time_unit: The time asked about, or None for the long run; and the unit of all times.
        horizon: What the mean is taken over; None if nothing changes with time.
        notes: How the model was understood, and what the answer leaves out.

    Example:
        >>> valve = rbd.series({"valve": {"lambda_du": 1e-6, "test_interval": "1y"}})
        >>> round(rbd.pfd(valve).rrf)
        229
    """

    pfd_avg: float
    pfd_max: float
    rrf: float
    sil: int
    failure_frequency: float
    pfh: float | None
    contributions: tuple[Contribution, ...]
    time: float | None
    time_unit: str
    horizon: float | None
    notes: tuple[str, ...]

    def _repr_parts_(self) -> list[Part]:
        span = "the long run" if self.time is None else f"{quantity_text(self.time, self.time_unit)} from new"
        table = facts(
            ("PFDavg", number_text(self.pfd_avg)),
            ("Peak", number_text(self.pfd_max)),
            ("Risk reduction factor", number_text(self.rrf)),
            ("SIL band, low demand", sil_text(self.sil)),
            ("Failure frequency", quantity_text(self.failure_frequency, per(self.time_unit))),
            None if self.pfh is None else ("PFH", f"{number_text(self.pfh)} per hour"),
            ("Averaged over", span),
        )
        rows = [
            (_names(part.blocks), number_text(part.pfd_avg, 4), f"{part.share:.1%}")
            for part in self.contributions[:_MOST_SHOWN]
        ]
        shares: list[Part] = [Table(("Part in series", "PFDavg", "Share"), rows, numeric=(1, 2))] * (len(rows) > 1)
        more = [f"{len(self.contributions) - len(rows):,} more parts are listed by --json"] * (
            len(self.contributions) > len(rows)
        )
        return [table, *shares, *remarks([*more, *self.notes])]


def _names(blocks: Sequence[str]) -> str:
    return ", ".join(blocks[:5]) + f" and {len(blocks) - 5:,} more" * (len(blocks) > 5)


def pfd(system: System, time: float | str | None = None) -> Pfd:
    """The system's chance of being down, averaged over time as a whole.

    Args:
        system: The system to ask about.
        time: Average over this time from new, such as "10y". By default it is the model's own, or else the long run.

    Returns:
        The mean, the peak, the SIL band, the frequencies, and each part's share.

    Example:
        >>> valves = rbd.series({"valve": {"lambda_du": 1e-6, "test_interval": "1y", "copies": 2, "needed": 1}})
        >>> rbd.pfd(valves).sil
        4
    """
    evaluator = evaluator_of(system)
    model, structure = evaluator.model, evaluator.structure
    repairs = PFD.view(evaluator, time).repairs
    assert repairs
    found, total = repairs.figures, math.fsum(repairs.figures.part_fails)
    parts = [
        Contribution(tuple(structure.under([top]).blocks), fails, fails / (total or 1))
        for top, fails in zip(structure.in_series(), found.part_fails.tolist())
    ]
    notes = [NO_CERTIFICATION, *reading_notes(model, structure), *repairs.notes()]
    if time is None and model.time is not None:
        notes.append("the mean is over the model's own time; 'rbd availability' gives that of the long run")
    if seen := evaluator.block_rows.having(lambda block: block.mttr is not None and not block.tests):
        notes.append(f"without tests, every failure counts as detected, and so not towards the PFH: {listed(seen)}")
    if fixed := evaluator.block_rows.having(lambda block: isinstance(block.law, Fixed) and block.mttr is None):
        notes.append(f"a fixed probability adds to the PFD, but not to the frequencies: {listed(fixed)}")
    return Pfd(
        pfd_avg=found.fails,
        pfd_max=found.peak,
        rrf=1 / found.fails if found.fails else math.inf,
        sil=sil_band(found.fails),
        failure_frequency=found.frequency,
        pfh=found.hidden_frequency * float(model.clock.length_of("hours")) if model.clock.is_time else None,
        contributions=tuple(sorted(parts, key=lambda part: -part.pfd_avg)),
        time=repairs.until,
        time_unit=model.clock.unit,
        horizon=float(repairs.span) or None,
        notes=about(PFD.name, notes),
    )
