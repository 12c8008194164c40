"""Read what one node or edge says about phases: its k or needed in each, and those in which it counts."""

from typing import Any

from ...base.errors import InputError, quoted
from ..blocks import needed_from
from ..description import Attributes
from ..phases.values import by_phase, chosen_phases
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.phase_entries import in_each_phase
from ..quantities.values import Clock


def values_by_phase(name: str, value: Any, clock: Clock) -> tuple[Any, ...]:
    """Return an attribute's value in each phase, once its parameters are filled in."""
    return tuple(in_each_phase(name, _entries(name, value), lambda item: read_value(name, item, clock), clock))


def needed_by_phase(data: Attributes, clock: Clock) -> tuple[int, ...]:
    """Return how many of a block's units each phase needs, from data whose `needed` is given by phase."""
    copies = values.whole(data.get("copies", 1), "copies")
    entries = _entries("needed", data["needed"])
    return tuple(in_each_phase("needed", entries, lambda item: needed_from(item, copies), clock))


def _entries(name: str, value: Any) -> dict[str, Any]:
    entries = by_phase(value)
    if entries is None:
        raise InputError(f"cannot read {name}={quoted(value)}", f'By phase, write {name}="launch: 4, else: 2".')
    return entries


def phases_listed(given: Attributes, name: str, clock: Clock) -> frozenset[str] | None:
    """Return the phases that needed_in or only_in lists, or None if the element lacks that attribute."""
    if name not in given:
        return None
    return chosen_phases(given[name], [phase for phase, _, _ in clock.phases], name)
