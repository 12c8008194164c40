"""Warn that a figure is for only a part of a mission in phases."""

from ..base.errors import quoted
from ..markup.numbers import quantity_text
from ..model.model import Model
from ..model.notes import Note, NoteKind, caution


def cut_short_notes(model: Model, time: float) -> list[Note]:
    """Return a caution if the model has phases, and the time falls short of their end."""
    if not model.phases or time >= model.phases[-1].end:
        return []
    phase = next(phase for phase in model.phases if time <= phase.end)
    where = "at the end of" if time == phase.end else "within"
    unit = model.clock.unit
    text = (
        f"this is not the whole mission: it stops at {quantity_text(time, unit)}, {where} {quoted(phase.name)}, "
        f"and the mission lasts {quantity_text(model.phases[-1].end, unit)}"
    )
    return [caution(text, kind=NoteKind.OMISSION)]
