"""Read what one node or edge says about phases: its k or needed in each, and those in which it counts."""

from typing import Any

from ...base.errors import InputError, quoted
from .. import vocabulary
from ..blocks import needed_from
from ..description import Attributes
from ..phases.values import ELSE, by_phase, chosen_phases, split_entries
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.phase_entries import in_each_phase
from ..quantities.values import Clock

_EXAMPLES = {"duty_cycle": ("1", "0.5"), "rate": ("1e-3", "1e-6"), "mttf": ("1000h", "5y"), "fit": ("900", "90")}


def values_by_phase(name: str, value: Any, clock: Clock) -> tuple[Any, ...]:
    """Return an attribute's value in each phase, once its parameters are filled in."""
    return tuple(in_each_phase(name, _entries(name, value), lambda item: read_value(name, item, clock), clock))


def needed_by_phase(data: Attributes, clock: Clock) -> tuple[int, ...]:
    """Return how many of a block's units each phase needs, from data whose `needed` is given by phase."""
    copies = values.whole(data.get("copies", 1), "copies")
    entries = _entries("needed", data["needed"])
    return tuple(in_each_phase("needed", entries, lambda item: needed_from(item, copies), clock))


def _example(name: str) -> str:
    """Return an attribute with a valid value by phase."""
    first, other = _EXAMPLES.get(name, ("4", "2"))
    return f'{name}="launch: {first}, else: {other}"'


def _entries(name: str, value: Any) -> dict[str, Any]:
    entries = by_phase(value)
    if entries is None:
        raise InputError(f"cannot read {name}={quoted(value)}", f"By phase, write {_example(name)}.")
    return entries


def phases_listed(given: Attributes, name: str, clock: Clock) -> frozenset[str] | None:
    """Return the phases that needed_in or only_in lists, or None if the element lacks that attribute."""
    if name not in given:
        return None
    return chosen_phases(given[name], [phase for phase, _, _ in clock.phases], name)


def names_a_phase(name: str, value: Any, clock: Clock) -> bool:
    """Tell whether some data of a block, or a k, have an entry for one of the phases, with a colon or with =."""
    if name in vocabulary.NAMES or not (name in vocabulary.BLOCK or name in vocabulary.NUMERIC):
        return False
    known = {ELSE, *(phase for phase, _, _ in clock.phases)}
    return any(phase in known for phase, _ in split_entries(value, ":=") or ())


def check_by_phase_is_allowed(given: Attributes, clock: Clock) -> None:
    """Refuse a value by phase on an attribute that takes none, or one that is written with = for the colons."""
    for name, value in given.items():
        if vocabulary.is_by_phase(name, value) or not names_a_phase(name, value, clock):
            continue
        if name in vocabulary.BY_PHASE:
            raise InputError(f"in {name}={quoted(value)}, a colon must follow each phase", f"Write {_example(name)}.")
        hint = f"Only these may be given by phase: {', '.join(sorted(vocabulary.BY_PHASE))}."
        if name == "vote":
            hint = 'Write copies=3, needed="launch: 2, else: 1".'
        elif name in vocabulary.FAILURE_DATA:
            hint = "Give a rate by phase, or one law with a duty_cycle by phase."
        raise InputError(f"{name} cannot be given by phase", hint)
