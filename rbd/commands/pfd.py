"""`rbd pfd`: a safety function's average probability of failure on demand (PFDavg).

The system's unavailability is found at each time, and then averaged. Averaging each block first would be wrong, since
blocks that are tested together are likely to be down together.

SIL is the safety integrity level, and PFH is the frequency of dangerous failures per hour. SFF is the safe failure
fraction, and HFT is the hardware fault tolerance.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import LimitError, listed
from ..evaluation.architecture.route_1h import safe_failure_fraction
from ..evaluation.architecture.stages import names_text, stages_of
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.model_notes import reading_notes
from ..evaluation.repairs import RepairedSystem
from ..laws.named import Fixed
from ..markup.document import Part, Table
from ..markup.numbers import number_text, per, probability_text, quantity_text
from ..markup.result import ReadOnly, Result, facts, remarks
from ..measures.integrity import (
    allowed_text,
    capability_text,
    integrity_notes,
    integrity_of,
    is_capability_complete,
    sff_text,
)
from ..measures.pfd import PFD, PFH_LIMITS, pfh_of, sil_band, sil_text
from ..measures.requirement import Verdict
from ..model.notes import NoteKind, about, caution
from ..model.safety_data import safety_data
from ..studies.out_of_step import out_of_step_notes
from ..studies.safety.subsystems import SafetySubsystem, safety_subsystems
from ..studies.safety.trips import spurious_trips
from ..system import System, evaluator_of
from .verdicts import with_verdict

_MOST_SHOWN = 20  # rows in the printed table; the JSON has them all
_MOST_TRIP_CAUSES = 5  # rows in the table of what causes most of the spurious trips
MOST_SUBSYSTEMS = 50  # each is solved anew, and a safety function has only a handful


@dataclass(frozen=True)
class Contribution:
    """One of the parts in series that make up a safety function.

    Attributes:
        blocks: The names of the part's blocks.
        pfd_avg: The part's own PFDavg.
        share: That PFDavg as a fraction of the sum over all the parts.
    """

    blocks: tuple[str, ...]
    pfd_avg: float
    share: float


@dataclass(frozen=True)
class Pfd(Result):
    """The figures of a safety function that `pfd` returns.

    Attributes:
        pfd_avg: The average over time of the probability that the system is down.
        pfd_max: The highest value of that probability.
        rrf: The risk reduction factor, `1 / pfd_avg`.
        sil: The band of IEC 61508 for low demand, from 0 (none) to 4, judged by the probability alone.
        failure_frequency: The number of system failures per unit of time.
        pfh: The number of system failures per hour, leaving out those whose last block failure is detected. It is None
            if the model's unit is not one of time.
        contributions: The parts in series, largest first. Each has its `blocks`, its own `pfd_avg`, and its `share`.
        time: The time from new over which the average is taken, or None for the long run.
        time_unit: The unit of all times and of the failure frequency.
        horizon: The length of time that was averaged over. It is `time` if that is given, and otherwise the cycle of
            tests that stands for the long run. It is None if nothing changes with time.
        notes: Remarks on how the model was understood, and on what the answer leaves out.
        met: Whether the requirement is met. It is None, like the next two, if there is none for this figure.
        required: The greatest PFDavg that the requirement allows. For a SIL, the PFDavg must be below it.
        margin: The allowed chance of failure over the actual one. Below 1, the requirement is missed. A SIL may also
            be missed by its architecture or its systematic capability, whatever the margin.
        sff: The safe failure fraction of each block, which is None for a block without the rates. It is None if no
            block has them.
        sil_architecture: The SIL that Route 1H of IEC 61508-2 allows, or 0 if it allows none. It is None if some
            subsystem lacks data, or does not reduce to channels.
        sil_systematic: The least systematic capability that a block states, or None.
        sil_achieved: The least of `sil`, `sil_architecture` and any `sil_systematic`. It is None if the architecture
            cannot be judged.
        sil_at_most: The least of the limits that are known, even if `sil_achieved` is None.
        limited_by: Those of "probability", "architecture" and "systematic capability" that allow only `sil_achieved`.
        sil_high_demand: The band of IEC 61508 for high demand, judged by the PFH alone. It is None if some block has
            only a fixed probability, if a repaired block without tests does not state that all its failures are
            detected, or if the model has repairs but no tests.
        subsystems: The subsystems in series, from the source to the sink. Each has its `name`, `blocks`, `vote`,
            `pfd_avg`, `pfh`, `sff`, `hft` and `sil_architecture`. There are none if they would be more than 50.
        spurious_trip_rate: The number of trips with no demand per unit of time, in the long run. It is None without
            rates of safe failure, or if a note says why it cannot be found.
        mean_time_to_spurious_trip: The reciprocal of that rate.
        trip_contributions: What sets off those trips, largest first. Each is a mapping with the `name` of a block or a
            common-cause group, its `rate`, its `share`, and `is_common_cause`.

    Examples:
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
    met: bool | None = None
    required: float | None = None
    margin: float | None = None
    sff: Mapping[str, float | None] | None = None
    sil_architecture: int | None = None
    sil_systematic: int | None = None
    sil_achieved: int | None = None
    sil_at_most: int | None = None
    limited_by: tuple[str, ...] = ()
    sil_high_demand: int | None = None
    subsystems: tuple[SafetySubsystem, ...] = ()
    spurious_trip_rate: float | None = None
    mean_time_to_spurious_trip: float | None = None
    trip_contributions: tuple[Mapping[str, Any], ...] = ()
    _verdict: Verdict | None = None
    _achieved_text: str | None = None
    _is_capability_complete: bool = True  # every block states its systematic capability

    def achieved_text(self) -> str | None:
        """Return the achieved SIL in words, with what limits it.

        Returns:
            Text such as "SIL 2, limited by the architecture", or None if the model has no data for it.

        Examples:
            >>> valve = {"lambda_du": 1e-7, "lambda_s": 1e-7, "device_type": "A", "test_interval": "1y"}
            >>> rbd.pfd(rbd.series({"valve": valve})).achieved_text()
            'SIL 1, limited by the architecture'
        """
        return self._achieved_text

    def _repr_parts_(self) -> list[Part]:
        percent = self._verdict is not None and self._verdict.is_in_percent
        parts: list[Part] = [self._facts(percent=percent)]
        if self._achieved_text and self.subsystems:
            table = self._subsystem_table(percent=percent)
        else:
            table = self._contribution_table(percent=percent)
        if len(table.rows) > 1 or self._achieved_text:
            parts.append(table._replace(rows=table.rows[:_MOST_SHOWN]))
        if len(self.trip_contributions) > 1:
            parts.append(self._trip_table())
        omitted = len(table.rows) - _MOST_SHOWN
        more = [f"{omitted:,} more parts are listed by --json"] if omitted > 0 else []
        return [*parts, *remarks([*more, *self.notes])]

    def _facts(self, *, percent: bool) -> Table:
        span = "the long run" if self.time is None else f"{quantity_text(self.time, self.time_unit)} from new"
        rows = [("PFDavg", probability_text(self.pfd_avg, percent=percent))]
        if self._achieved_text:
            rows.insert(0, ("Achieved SIL", self._achieved_text))
        if self._verdict:
            rows += self._verdict.rows()
        rows.append(("SIL band, low demand", sil_text(self.sil)))
        if self._achieved_text:
            rows.append(("Architecture, Route 1H", allowed_text(self.sil_architecture)))
        if self.sil_systematic is not None:
            capability = capability_text(self.sil_systematic, is_complete=self._is_capability_complete)
            rows.append(("Systematic capability", capability))
        rows += [
            ("Risk reduction factor", number_text(self.rrf)),
            ("Peak", probability_text(self.pfd_max, percent=percent)),
            ("Failure frequency", quantity_text(self.failure_frequency, per(self.time_unit))),
        ]
        if self.pfh is not None:
            rows.append(("PFH", f"{number_text(self.pfh)} per hour"))
        if self.sil_high_demand is not None:
            rows.append(("SIL band, high demand", f"{sil_text(self.sil_high_demand)}, by the PFH alone"))
        rows.append(("Averaged over", span))
        if self.spurious_trip_rate is not None:
            rows.append(("Spurious trip rate", quantity_text(self.spurious_trip_rate, per(self.time_unit))))
        if self.spurious_trip_rate and self.mean_time_to_spurious_trip:
            rows.append(("Mean time to a trip", quantity_text(self.mean_time_to_spurious_trip, self.time_unit)))
        return facts(*rows)

    def _trip_table(self) -> Table:
        rows = [
            (
                f"{part['name']} (common cause)" if part["is_common_cause"] else part["name"],
                number_text(part["rate"], 4),
                f"{part['share']:.1%}",
            )
            for part in self.trip_contributions[:_MOST_TRIP_CAUSES]
        ]
        others = self.trip_contributions[_MOST_TRIP_CAUSES:]
        if others:
            rate = math.fsum(part["rate"] for part in others)
            share = math.fsum(part["share"] for part in others)
            rows.append((f"{len(others):,} more", number_text(rate, 4), f"{share:.1%}"))
        return Table(("Spurious trips from", "Rate", "Share"), rows, numeric=(1, 2))

    def _contribution_table(self, *, percent: bool) -> Table:
        rows = [
            (names_text(part.blocks), probability_text(part.pfd_avg, 4, percent=percent), f"{part.share:.1%}")
            for part in self.contributions
        ]
        return Table(("Part in series", "PFDavg", "Share"), rows, numeric=(1, 2))

    def _subsystem_table(self, *, percent: bool) -> Table:
        rows = [
            (
                part.name,
                part.vote or "-",
                probability_text(part.pfd_avg, 4, percent=percent),
                f"{part.share:.1%}",
                "-" if part.pfh is None else number_text(part.pfh, 4),
                "-" if part.sff is None else sff_text(part.sff),
                "-" if part.hft is None else str(part.hft),
                allowed_text(part.sil_architecture),
            )
            for part in self.subsystems
        ]
        headings = ("Subsystem", "Vote", "PFDavg", "Share", "PFH", "SFF", "HFT", "Route 1H")
        return Table(headings, rows, numeric=(2, 3, 4, 5, 6))


def pfd(system: System, time: float | str | None = None, *, require: float | str | None = None) -> Pfd:
    """Find the PFDavg: the probability that the whole system is down, averaged over time.

    Args:
        system: The system to analyse.
        time: The time from new to average over, such as "10y". By default it is the model's own mission time, or the
            long run if the model has none.
        require: The greatest PFDavg that is acceptable, or a level such as "SIL2", which is judged on the achieved SIL.
            By default it is the model's own.

    Returns:
        The average, the peak, the SIL band and the achieved SIL, the failure frequencies, and each part's figures.

    Examples:
        >>> valves = rbd.series({"valve": {"lambda_du": 1e-6, "test_interval": "1y", "copies": 2, "needed": 1}})
        >>> rbd.pfd(valves).sil
        4
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    PFD.refuse_phases(model)
    structure = evaluator.structure
    # This is the solution under tests and repair. In its figures, `fails` is the mean probability of being down.
    repairs = PFD.view(evaluator, time).repairs
    assert repairs
    found = repairs.figures
    total = math.fsum(found.part_fails)
    parts = [
        Contribution(tuple(structure.under([top]).blocks), fails, fails / (total or 1))
        for top, fails in zip(structure.in_series(), found.part_fails.tolist())
    ]
    integrity = integrity_of(model, found.fails)
    limits = integrity.limits
    subsystems, subsystem_notes = _subsystems(evaluator, time, repairs)
    notes: list[str] = [*integrity_notes(model, limits), *reading_notes(model, structure), *repairs.notes()]
    notes += out_of_step_notes(PFD, model, time)
    if time is None and model.time is not None:
        notes.append("the mean is over the model's own time; 'rbd availability' gives that of the long run")
    if limits.stages:  # only then does the text show the subsystems
        notes += subsystem_notes
    pfh = pfh_of(found, model)
    omissions, has_band = _pfh_omissions(evaluator)
    notes += about("pfh", omissions)
    fractions = {name: safe_failure_fraction(data) for name, data in limits.data.items()}
    sff = ReadOnly({name: None if fraction is None else float(fraction) for name, fraction in fractions.items()})
    result = Pfd(
        pfd_avg=found.fails,
        pfd_max=found.peak,
        rrf=1 / found.fails if found.fails else math.inf,
        sil=integrity.band,
        failure_frequency=found.frequency,
        pfh=pfh,
        contributions=tuple(sorted(parts, key=lambda part: -part.pfd_avg)),
        time=repairs.until,
        time_unit=model.clock.unit,
        horizon=float(repairs.span) or None,
        notes=about(PFD.name, notes),
        sff=sff if any(fraction is not None for fraction in sff.values()) else None,
        sil_architecture=limits.architecture,
        sil_systematic=limits.systematic,
        sil_achieved=integrity.achieved,
        sil_at_most=integrity.at_most,
        limited_by=() if integrity.achieved is None else integrity.limited_by,
        sil_high_demand=sil_band(pfh, PFH_LIMITS) if pfh is not None and has_band else None,
        subsystems=subsystems,
        _achieved_text=integrity.achieved_text(),
        _is_capability_complete=is_capability_complete(model),
    )
    result = with_verdict(result, PFD, Outcome(found.works, found.fails, repairs.until), model, require)
    return _with_spurious_trips(result, evaluator)


def _with_spurious_trips(result: Pfd, evaluator: Evaluator) -> Pfd:
    trips = spurious_trips(evaluator, result.time)
    if trips is None:
        return result
    return replace(
        result,
        spurious_trip_rate=trips.rate,
        mean_time_to_spurious_trip=trips.mean_time,
        trip_contributions=tuple(ReadOnly(part._asdict()) for part in trips.contributions),
        notes=(*result.notes, *trips.notes),
    )


def _subsystems(
    evaluator: Evaluator, time: Any, whole: RepairedSystem
) -> tuple[tuple[SafetySubsystem, ...], list[str]]:
    """Return the subsystems, with notes on their figures. Where they cannot be solved, the whole still stands."""
    try:
        if len(stages_of(evaluator.model)) > MOST_SUBSYSTEMS:
            return (), [f"the subsystems are not listed, since there are more than {MOST_SUBSYSTEMS}"]
        subsystems = safety_subsystems(evaluator, time, whole)
    except LimitError as error:
        return (), [f"the subsystems cannot be solved alone: {error.message}"]
    causes = evaluator.model.causes
    shared = dict.fromkeys(causes[name].group for subsystem in subsystems for name in subsystem.shared_causes)
    if not shared:
        return subsystems, []
    text = f"a common cause that strikes several subsystems counts in each, but once in the whole: {listed(shared)}"
    return subsystems, [text]


def _pfh_omissions(evaluator: Evaluator) -> tuple[list[str], bool]:
    """Return notes on what the PFH leaves out, and whether it holds enough to be given a band."""
    having = evaluator.block_rows.having
    notes: list[str] = []
    has_tests = bool(having(lambda block: block.tests))
    if having(lambda block: block.tests and block.tests.hidden_share < 1):
        notes.append(
            "the PFH leaves out a loss of the function whose last failure is detected, which holds only if the process "
            "is then made safe at once; the failure frequency counts those too"
        )
    model = evaluator.model
    fixed = having(lambda block: isinstance(block.law, Fixed))
    untested = having(lambda block: block.mttr is not None and not block.tests and not isinstance(block.law, Fixed))
    # A common cause has no data of its own, and a unit has those of its block.
    written = dict.fromkeys(model.blocks[name].unit_of or name for name in untested if name not in model.causes)
    assumed = [name for name in written if safety_data(model.blocks[name], model.clock).is_detection_assumed]
    if untested:
        text = f"without tests, every failure counts as detected, and so not towards the PFH: {listed(untested)}"
        # With no hidden failure anywhere, the model may be no safety function, and its band would flatter it.
        notes.append(text if has_tests else caution(text, untested, NoteKind.METHOD))
    if assumed and has_tests:
        text = (
            f"there is no high-demand band, since the PFH leaves out {listed(model.shown(assumed))}; give a "
            "test_interval, or give the rate as lambda_dd if every failure is detected"
        )
        notes.append(caution(text, assumed, NoteKind.OMISSION))
    # With an mttr, a fixed probability has a failure frequency, all of which counts as detected.
    repaired = [name for name in fixed if model.blocks[name].mttr is not None]
    if repaired:
        text = "there is no high-demand band, since a fixed probability adds nothing to the PFH"
        notes.append(caution(f"{text}: {listed(model.shown(repaired))}", repaired, NoteKind.OMISSION))
    if unrepaired := [name for name in fixed if name not in repaired]:
        notes.append(f"a fixed probability adds to the PFD, but not to the frequencies: {listed(unrepaired)}")
    return notes, not fixed and not assumed and (has_tests or not untested)
