"""Say where compared designs are not asked the same thing, since only some have phases or their missions differ."""

import math
from collections.abc import Mapping
from typing import Any

from ..base.errors import listed, quoted
from ..markup.numbers import quantity_text
from ..model.model import Model
from ..model.notes import Note, NoteKind, caution
from .designs import units_per

_SAME_TIME = 1e-12  # converting a time to another unit changes it by less than this share
_MOST_NAMES = 4


def differ_in_length(models: Mapping[str, Model], time: Any) -> bool:
    """Tell whether whole missions in phases are compared, which do not all last equally long."""
    if time is not None or not all(model.phases for model in models.values()):
        return False
    clock = next(iter(models.values())).clock
    first, *others = (model.phases[-1].end / units_per(clock, model) for model in models.values())
    return not all(math.isclose(first, other, rel_tol=_SAME_TIME) for other in others)


def unlike_mission_notes(models: Mapping[str, Model], time: Any) -> list[Note]:
    """Return a caution if the missions differ in length, or if only some of the designs have phases."""
    plain = [name for name, model in models.items() if not model.phases]
    if differ_in_length(models, time):
        lengths = (
            f"{quoted(name)} lasts {quantity_text(model.phases[-1].end, model.clock.unit)}"
            for name, model in models.items()
        )
        text = f"each figure is for a whole mission, and these differ in length: {', '.join(lengths)}"
    elif 0 < len(plain) < len(models):
        text = (
            f"there are no phases in {listed(plain, _MOST_NAMES)}, where the same is needed throughout, so the "
            "designs are not held to the same mission"
        )
    else:
        return []
    return [caution(text, kind=NoteKind.METHOD)]


def mission_caveats(models: Mapping[str, Model], time: Any) -> list[str]:
    """Return the lines of a picture's title that say how the missions are unlike, or that they are cut short."""
    missions = [model for model in models.values() if model.phases]
    lines = []
    if differ_in_length(models, time):
        lines.append("Whole missions, which differ in length")
    if 0 < len(missions) < len(models):
        lines.append("Only some of the designs have phases")
    if any((model.time_or_default(time) or 0) < model.phases[-1].end for model in missions):
        lines.append("Not the whole mission")
    return lines
