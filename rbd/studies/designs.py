"""Give names to the designs that are set side by side, and make sure that they are looked at for the same real time.

A *design* is one of the models in a comparison or a plot. Each has its own unit of time, and may state its own mission
time. A *bare* time is written without its unit.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..base.errors import InputError, blaming, quoted, warn
from ..formats import files
from ..markup.numbers import quantity_text
from ..model.description import unused_name
from ..model.model import Model
from ..model.quantities.values import Clock

_SAME_TIME = 1e-12  # converting a time to another unit changes it by less than this share


def distinct_names(models: Sequence[Model]) -> list[str]:
    """Return a name for each model: the shortest part of its file's path that tells it from the others."""
    candidates = [_possible_names(model) for model in models]
    # One file that is given twice counts once, since no part of its path could tell the two apart.
    uses = Counter(name for names in set(candidates) for name in set(names))
    chosen: dict[str, None] = {}
    for names in candidates:
        name = next((name for name in names if uses[name] == 1), names[-1])
        chosen[unused_name(name, chosen)] = None
    return list(chosen)


def _possible_names(model: Model) -> tuple[str, ...]:
    """Return the names that a model could go by, from the shortest to the longest."""
    if model.file is None or model.file == files.STANDARD_INPUT:
        return (model.description.name or "system",)
    path = Path(model.file)
    tails = (Path(*path.parts[-count:]).as_posix() for count in range(1, len(path.parts) + 1))
    return (path.stem, *tails)


def converted(time: float, clock: Clock, wanted: Clock) -> float:
    """Return a time that is counted by one clock as another clock counts it."""
    return time * float(wanted.length_of(clock.unit))


def check_units(models: Mapping[str, Model], time: Any) -> None:
    """Refuse units of time that do not convert into each other, and a bare time that means different things."""
    if not models:
        return
    first_name, first = next(iter(models.items()))
    for name, model in models.items():
        if model.clock == first.clock:
            continue
        problem = f"{quoted(first_name)} counts time in {first.clock.unit}, and {quoted(name)} in {model.clock.unit}"
        if not _are_convertible(first.clock, model.clock):
            raise InputError(problem, "Give them one time_unit.")
        if time is None:
            continue
        with blaming(model.file):
            own = converted(float(model.clock.time(time, "the time")), model.clock, first.clock)
        if not math.isclose(own, first.clock.time(time, "the time"), rel_tol=_SAME_TIME):
            raise InputError(f"{problem}, so the time {time} is ambiguous", "Give it a unit, as in --time 1000h.")


def axis_clock(models: Mapping[str, Model], time: Any = None) -> Clock:
    """Return the clock of a time axis that the designs share: that of the first whose blocks depend on time."""
    timed = {name: model for name, model in models.items() if may_depend_on_time(model)}
    check_units(timed, time)
    return next(iter((timed or models).values())).clock


def units_per(axis: Clock, model: Model) -> float:
    """Return how many of a design's units of time make one of the axis. It is 1 if they do not convert."""
    return converted(1, axis, model.clock) if _are_convertible(axis, model.clock) else 1.0


def mission_times(models: Mapping[str, Model], axis: Clock) -> dict[str, float]:
    """Return the mission times that the designs state, as the axis counts them."""
    return {
        name: converted(model.time, model.clock, axis)
        for name, model in models.items()
        if model.time and _are_convertible(axis, model.clock)
    }


def may_depend_on_time(model: Model) -> bool:
    """Tell whether any block has a lifetime law, or the model has phases."""
    return bool(model.phases) or any(block.law and block.law.varies for block in model.blocks.values())


def shared_time(times: Mapping[str, tuple[float | None, Clock]]) -> tuple[float | None, Clock]:
    """Return the time that all the designs have, as the first counts it, or refuse times that differ.

    Each design has its time and its clock. A time of None stands for the long run.
    """
    first_name, (first_time, first_clock) = next(iter(times.items()))
    for name, (time, clock) in times.items():
        if not _is_same_time(time, clock, first_time, first_clock):
            raise InputError(
                f"the mission times differ: {quoted(first_name)} has {_time_text(first_time, first_clock)}, "
                f"and {quoted(name)} has {_time_text(time, clock)}",
                "Give one time for all with --time, such as --time 1y.",
            )
    return first_time, first_clock


def warn_of_other_missions(fixed: Mapping[str, Model], time: float | None, clock: Clock) -> None:
    """Warn of designs with fixed probabilities that state another mission than the one that is compared.

    Such probabilities cannot be moved to another time. If `time` is None, the first stated mission takes its place.
    """
    for name, model in fixed.items():
        if model.time is None:
            continue
        if time is None:
            time = model.time
            clock = model.clock
        elif not _is_same_time(model.time, model.clock, time, clock):
            warn(
                f"{quoted(name)} has fixed probabilities for a mission of {_time_text(model.time, model.clock)}, "
                f"but is set beside figures for {_time_text(time, clock)}; give its blocks at= to have them converted"
            )


def _is_same_time(time: float | None, clock: Clock, other: float | None, other_clock: Clock) -> bool:
    if time is None or other is None:
        return time is other
    if not _are_convertible(clock, other_clock):
        return False
    return math.isclose(converted(time, clock, other_clock), other, rel_tol=_SAME_TIME)


def _are_convertible(clock: Clock, other: Clock) -> bool:
    return (clock.is_time and other.is_time) or clock.unit.lower() == other.unit.lower()


def _time_text(time: float | None, clock: Clock) -> str:
    return "none" if time is None else quantity_text(time, clock.unit)
