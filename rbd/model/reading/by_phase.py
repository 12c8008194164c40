"""Read what one node or edge says about phases: its k or needed in each, and those in which it counts."""

from typing import Any

from ...base.errors import InputError, RBDError, quoted
from ..description import Attributes
from ..phases.values import by_phase, chosen_phases, for_phases
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.values import Clock


def phase_names(clock: Clock) -> list[str]:
    """Return the names of the phases in order, or nothing for a model without phases."""
    return [name for name, _, _ in clock.phases]


def values_by_phase(name: str, value: Any, clock: Clock, copies: int = 1) -> tuple[Any, ...]:
    """Return an attribute's value in each phase, once its parameters are filled in. needed=all means `copies`."""
    entries = by_phase(value)
    if entries is None:
        raise InputError(f"cannot read {name}={quoted(value)}", f'By phase, write {name}="launch: 4, else: 2".')
    names = phase_names(clock)
    for_phases(entries, names, name)  # a fault in the names is reported before one in the values
    read: dict[str, Any] = {}
    for phase, written in entries.items():
        try:
            is_all = name == "needed" and str(written).strip().lower() == "all"
            read[phase] = copies if is_all else read_value(name, written, clock)
        except RBDError as error:
            error.message = f"for {quoted(phase)}, {error.message}"
            raise
    return tuple(for_phases(read, names, name))


def needed_by_phase(data: Attributes, clock: Clock) -> tuple[int, ...]:
    """Return how many of a block's units each phase needs, from data whose `needed` is given by phase."""
    copies = values.whole(data.get("copies", 1), "copies")
    return values_by_phase("needed", data["needed"], clock, copies)


def phases_listed(given: Attributes, name: str, clock: Clock) -> frozenset[str] | None:
    """Return the phases that needed_in or only_in lists, or None if the element lacks that attribute."""
    return chosen_phases(given[name], phase_names(clock), name) if name in given else None
