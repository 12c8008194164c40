"""Read the graph's `phases`, which names the phases of a mission in order and gives their lengths."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ...base.errors import InputError, quoted
from ..phases.values import ELSE, check_phase_count, is_name, refuse_missing_comma, split_entries
from ..quantities.parameters import Parameters

_HINT = 'Write phases="launch=1h, cruise=6mo".'
_ROUNDING = 1e-12  # a stated time may differ from the sum of the lengths by this share, as a rounded third does


def read_timetable(given: Any, parameters: Parameters, time: float | None) -> tuple[tuple[str, float, float], ...]:
    """Return the name, the start and the end of each phase. `time` is the mission time that the graph states."""
    lengths = named_lengths(given)
    check_phase_count(len(lengths))
    spans: dict[str, tuple[float, float]] = {}
    end = Fraction(0)
    for name, length in lengths:
        if not is_name(name):
            raise InputError(f"{quoted(name)} cannot be the name of a phase", "Use letters, digits, spaces, - and _.")
        if name.lower() == ELSE:
            raise InputError(
                f"a phase cannot be called {quoted(name)}, which stands for all the other phases in a value by phase",
                "Give it another name.",
            )
        if name in spans:
            raise InputError(
                f"the phase {quoted(name)} is named twice", f"Give each its own name, such as {name}1 and {name}2."
            )
        start = end
        end += _length(name, length, parameters)
        if float(end) == float(start):
            raise InputError(
                f"the phase {quoted(name)} is too short to be told from the time at which it starts",
                "Lengthen it, or join it to a neighbour.",
            )
        spans[name] = (float(start), float(end))
    if not spans:
        raise InputError(f"phases must be names with lengths of time, not {quoted(given)}", _HINT)
    if time is not None and not math.isclose(time, end, rel_tol=_ROUNDING):
        raise InputError(
            f"the phases add up to {float(end):.13g} {parameters.clock.unit}, but time is {time:.13g}",
            "Remove time, since the phases give the mission's length. --time asks about a moment within it.",
        )
    return tuple((name, *span) for name, span in spans.items())


def named_lengths(given: Any) -> list[tuple[str, Any]]:
    """Return each name with its length, unchecked, from text, a JSON object or a JSON list; or nothing."""
    if isinstance(given, str) and given.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            given = json.loads(given)
    if not isinstance(given, list | tuple):
        return split_entries(given, "=") or []
    items = [_list_item(item) for item in given]
    return [pair for pairs in items for pair in pairs] if all(items) else []


def _list_item(item: Any) -> list[tuple[str, Any]]:
    """Read "a=1h", ["a", "1h"], {"a": "1h"} or {"name": "a", "length": "1h"}."""
    if isinstance(item, list | tuple):
        return [(str(item[0]).strip(), item[1])] if len(item) == 2 else []
    if isinstance(item, Mapping) and len(item) != 1:
        return [(str(item["name"]).strip(), item["length"])] if item.keys() == {"name", "length"} else []
    return split_entries(item, "=") or []


def _length(name: str, written: Any, parameters: Parameters) -> Fraction:
    what = f"the length of the phase {quoted(name)}"
    if written is None or not str(written).strip():
        raise InputError(f"{what} is missing", _HINT)
    refuse_missing_comma(name, written, "=")
    filled = parameters.resolved({"time": written})["time"]
    return parameters.clock.time(filled, what, or_zero=False)
