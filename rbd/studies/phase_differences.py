"""Say how two models differ in their phases, and in what each phase needs. `differences.py` compares the rest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from ..base.errors import listed, quoted
from ..markup.numbers import quantity_text
from ..model.model import Model
from .matching import link_ends

if TYPE_CHECKING:
    from ..model.phases.phase import Phase

_MOST_NAMES = 4  # in one line; the others are counted
_MOST_LINES = 8  # of each kind
_ROUNDING = 1e-9  # lengths that are closer than this share differ only by the conversion of their units

# For each node, block or link that has a setting, its value in each phase by the phase's name.
_Settings = dict[str, dict[str, int]]


def phase_lines(first: Model, other: Model, scale: float) -> list[str]:
    """Return the changes to the phases. `scale` is the number of the first model's time units in one of the other's."""
    lines = _cut_short(list(_timetable_lines(first, other, scale)))
    places_by_change = defaultdict(list)
    for place, change in _setting_changes(first, other):
        places_by_change[change].append(place)
    changes = places_by_change.items()
    return lines + _cut_short([f"{listed(other.shown(places), _MOST_NAMES)}: {change}" for change, places in changes])


def has_needed_by_phase(model: Model, block: str) -> bool:
    """Tell whether the number of a block's units that are needed differs from one phase to another."""
    return len({phase.needed.get(block) for phase in model.phases}) > 1


def has_vote_by_phase(model: Model, node: str) -> bool:
    """Tell whether the number of inputs that a node needs differs from one phase to another."""
    return len({phase.votes.get(node, 1) for phase in model.phases}) > 1


def _cut_short(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"makes {len(lines) - _MOST_LINES} more changes by phase"]


def _timetable_lines(first: Model, other: Model, scale: float) -> Iterator[str]:
    """Yield the changes to the names, the order and the lengths of the phases."""
    old = {phase.name: phase.end - phase.start for phase in first.phases}
    new = {phase.name: phase.end - phase.start for phase in other.phases}
    if list(old) != list(new):
        yield f"phases: {', '.join(old) or 'none'} -> {', '.join(new) or 'none'}"
    for name, length in new.items():
        if name in old and not math.isclose(old[name], length * scale, rel_tol=_ROUNDING):
            before = quantity_text(old[name], first.clock.unit)
            yield f"phase {quoted(name)}: {before} -> {quantity_text(length, other.clock.unit)}"


def _setting_changes(first: Model, other: Model) -> Iterator[tuple[str, str]]:
    """Yield each block, node or link whose setting by phase has changed, with the change."""
    kinds: list[tuple[str, Callable[[Model], _Settings], Callable[[Mapping[str, int]], str]]] = [
        ("units needed", _units_needed, _numbers_text),
        ("inputs needed", _inputs_needed, _numbers_text),
        ("needed in", lambda model: _places_outside(model, lambda phase: phase.bypassed), _phases_text),
        ("present in", lambda model: _places_outside(model, lambda phase: phase.absent), _phases_text),
    ]
    for title, settings_of, text_of in kinds:
        old = settings_of(first)
        for place, values in settings_of(other).items():
            before = old.get(place)
            # A value that is the same in every phase, before and after, is among the other differences.
            if not (_varies(values) or _varies(before or {})):
                continue
            if before is None:
                yield place, f"{title} {text_of(values)}"
            elif text_of(before) != text_of(values):
                yield place, f"{title} {text_of(before)} -> {text_of(values)}"


def _varies(values: Mapping[str, int]) -> bool:
    return len(set(values.values())) > 1


def _units_needed(model: Model) -> _Settings:
    return {
        name: {phase.name: phase.needed.get(name, block.units[1]) for phase in model.phases} or {"": block.units[1]}
        for name, block in model.written_blocks.items()
    }


def _inputs_needed(model: Model) -> _Settings:
    return {
        node: {phase.name: phase.votes.get(node, 1) for phase in model.phases} or {"": model.votes.get(node, 1)}
        for node in model.description.nodes
    }


def _places_outside(model: Model, left_out: Callable[["Phase"], frozenset[str | int]]) -> _Settings:
    """Return, for each node and link, 0 for the phases that leave it out and 1 for the others."""
    places: dict[str | int, str] = {node: node for node in model.description.nodes}
    seen: dict[str, int] = defaultdict(int)
    for position in range(len(model.description.edges)):
        ends = " ".join(link_ends(model, position))
        seen[ends] += 1
        places[position] = ends if seen[ends] == 1 else f"{ends} (link {seen[ends]})"
    return {
        text: {phase.name: int(place not in left_out(phase)) for phase in model.phases} or {"": 1}
        for place, text in places.items()
    }


def _numbers_text(values: Mapping[str, int]) -> str:
    if not _varies(values):
        return str(next(iter(values.values())))
    return "(" + ", ".join(f"{name}: {value}" for name, value in values.items()) + ")"


def _phases_text(values: Mapping[str, int]) -> str:
    if all(values.values()):
        return "every phase"
    return "(" + ", ".join(name for name, value in values.items() if value) + ")"
