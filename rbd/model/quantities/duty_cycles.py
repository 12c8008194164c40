"""Read a block's duty cycle and its rates by phase, which put its law on the clock of the mission.

Failure data describe a unit *while it runs*. With duty_cycle=d it runs for the share d of the clock, and neither ages
nor fails for the rest. A `Clock` is the model's unit of time, and also holds the phases of its mission.
"""

from fractions import Fraction
from typing import Any

from ...base.errors import InputError
from ...laws.law import Law
from ...laws.part_time import rates_by_phase, with_duty_cycles
from .. import vocabulary
from ..description import Attributes
from . import values
from .phase_entries import entries_of, in_each_phase
from .values import Clock

CONSTANT_RATES = ("rate", "mttf", "fit")


def constant_rate(kind: str, value: Any, clock: Clock) -> Fraction:
    """Return the failure rate that one value of rate, mttf or fit states."""
    if kind == "mttf":
        return 1 / clock.time(value, kind, or_zero=False)
    return clock.rate_from_fit(value, kind) if kind == "fit" else clock.rate(value, kind)


def _ends(clock: Clock) -> list[Fraction]:
    return [Fraction(str(end)) for _, _, end in clock.phases]


def law_by_phase(kind: str, entries: dict[str, Any], clock: Clock) -> Law:
    """Return the law of a rate, an mttf or a fit that is given by phase."""
    rates = in_each_phase(kind, entries, lambda value: constant_rate(kind, value, clock), clock)
    return rates_by_phase(rates, _ends(clock))


def duties_from(given: Attributes, clock: Clock) -> list[Fraction]:
    """Return a block's duty cycle in each phase, or a single one if it is the same at all times."""

    def read(value: Any) -> Fraction:
        return values.probability(value, "duty_cycle")

    entries = entries_of("duty_cycle", given["duty_cycle"])
    if entries is None:
        return [read(given["duty_cycle"])]
    duties = in_each_phase("duty_cycle", entries, read, clock)
    return duties[:1] if len(set(duties)) == 1 else duties


def on_the_clock(running: Law, duties: list[Fraction], given: Attributes, clock: Clock) -> Law:
    """Return the law on the clock of a unit that has these duty cycles, and fails by the law `running`."""
    for key in vocabulary.SERVICE_LEVELS:
        if key in given:
            raise InputError(
                f"duty_cycle is not modelled on an {key}, which is already a share of the clock",
                "Give the rate or the mttf while it runs, or remove duty_cycle.",
            )
    if not running.varies:
        raise InputError(
            "duty_cycle is not modelled on a fixed probability, which has no age",
            "Give a rate or a life, or add at=TIME for the running time at which the probability holds.",
        )
    return with_duty_cycles(running, duties, _ends(clock))
