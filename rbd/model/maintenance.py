"""Read a block's planned work and its shelf of spares, and refuse the combinations that are not modelled.

*Planned work* renews a unit either at an age (replace_at) or at fixed dates (pm_interval). Under a duty cycle,
replace_at is running time, while pm_interval is time on the clock. A `Maintenance` holds both as time on the clock.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError
from ..base.numerics import HUGE
from ..laws.law import Law
from . import vocabulary
from .description import Attributes
from .quantities import values
from .quantities.by_kind import read_value
from .quantities.values import Clock

# These make units depend on each other or on a second calendar. Each has the words by which an error calls it.
_NOT_WITH_PLANNED_WORK = {
    "test_interval": "proof tests (test_interval)",
    "backs_up": "backs_up",
    "standby": "standby",
    "load_exponent": "a shared load (load_exponent)",
}


class Maintenance(NamedTuple):
    """The planned work on a block. It has either an age or an interval."""

    age: Fraction | None  # a unit is renewed this long after its last renewal, whether planned or a repair
    interval: Fraction | None  # a unit is renewed at fixed dates, this far apart
    duration: Fraction = Fraction(0)  # how long the work keeps a unit down
    turns: int = 1  # the number of copies if they are staggered, and otherwise 1

    @property
    def is_staggered(self) -> bool:
        """Whether the copies take turns."""
        return self.turns > 1

    @property
    def attribute(self) -> str:
        """The name of the attribute that asks for the work."""
        return "pm_interval" if self.age is None else "replace_at"

    @property
    def period(self) -> Fraction:
        """The age or the interval, whichever it has."""
        return self.age or self.interval or Fraction(0)

    def on_the_clock(self, duty: Fraction) -> "Maintenance | None":
        """Return the work on a unit that runs for this share of the clock, or None if it is never due.

        An age is running time, so the unit takes longer to reach it. Dates are on the clock already.
        """
        if self.age is None:
            return self
        return self._replace(age=self.age / duty) if self.age < duty * Fraction(HUGE) else None

    def dates(self, copy: int = 0) -> tuple[Fraction, Fraction]:
        """Return the first date of work on a unit that has not failed, and the time between its dates.

        Copies count from 0. Staggered ones are spread evenly, and the last has its turn at the end of the interval.
        """
        return self.period * (copy % self.turns + 1) / self.turns, self.period


class Spares(NamedTuple):
    """The spares on a block's shelf, which are reordered one for one."""

    stock: int
    lead_time: Fraction


def read_maintenance(given: Attributes, unit: Law | None, copies: int, clock: Clock) -> Maintenance | None:
    """Return the planned work that a block's attributes ask for, or None if there is none or it is never due."""
    stated = [key for key in vocabulary.RENEWALS if key in given]
    if not stated:
        if "pm_duration" in given:
            raise InputError("pm_duration needs replace_at or pm_interval beside it", "Say when the work is done.")
        return None
    if len(stated) > 1:
        raise InputError(
            "it has both replace_at and pm_interval",
            "Keep replace_at to renew by age, or pm_interval to renew by date.",
        )
    key = stated[0]
    period = read_value(key, given[key], clock)
    duration = read_value("pm_duration", given.get("pm_duration", 0), clock)
    turns = _turns(given, copies) if key == "pm_interval" else 1
    if period == math.inf:
        return None
    _check_modelled(key, given, unit, copies)
    if key == "replace_at":
        return Maintenance(age=period, interval=None, duration=duration)
    if duration >= period:
        raise InputError("pm_duration is not shorter than pm_interval, so it would never run", "Check their units.")
    return Maintenance(age=None, interval=period, duration=duration, turns=turns)


def _turns(given: Attributes, copies: int) -> int:
    if not values.flag(given.get("stagger", False), "stagger"):
        return 1
    if copies == 1:
        raise InputError("stagger spreads the planned work on copies, but it has none", "Remove stagger.")
    if copies > limits.STAGGERED_COPIES:
        raise LimitError(f"at most {limits.STAGGERED_COPIES} copies may be staggered", "Remove stagger.")
    for kind in ("mgl", "alpha"):
        if kind in given:
            raise InputError(f"a staggered pm_interval together with {kind} is not modelled", "Use beta.")
    return copies


def _check_modelled(key: str, given: Attributes, unit: Law | None, copies: int) -> None:
    """Refuse planned work beside anything with which it is not modelled. `key` is replace_at or pm_interval."""
    for other, words in _NOT_WITH_PLANNED_WORK.items():
        if other in given:
            raise not_modelled(key, words)
    if "crews" in given and values.whole(given["crews"], "crews") < copies:
        raise not_modelled(key, "crews that could delay it")
    if unit is None:
        return
    if key == "replace_at" and not unit.varies:
        raise InputError(
            "replace_at is not modelled on a fixed probability, which has no age",
            "Give the block a life or a rate, or write pm_interval for a planned outage.",
        )
    if "ccf" in given and unit.varies and unit.rate is None:
        raise not_modelled(key, "a common cause (ccf) on a failure rate that is not constant")


def not_modelled(key: str, other: str) -> InputError:
    """Return the error for planned work, under its attribute `key`, together with something else."""
    return InputError(f"{key} together with {other} is not modelled", "Remove one of them.")


def read_spares(given: Attributes, unit: Law | None, clock: Clock) -> Spares | None:
    """Return the spares that a block's attributes put on the shelf, or None if they say nothing of any."""
    if "stock" not in given:
        return None
    spares = Spares(read_value("stock", given["stock"], clock), read_value("lead_time", given["lead_time"], clock))
    if unit is not None and not unit.varies:
        raise InputError(
            "stock is not modelled on a fixed probability, which does not say how often a spare is needed",
            "Give the block a life or a rate.",
        )
    return spares
