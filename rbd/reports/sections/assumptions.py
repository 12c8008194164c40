"""List what the report's figures take for granted."""

from collections.abc import Collection, Iterable

from ...evaluation.model_notes import reading_notes
from ...markup.numbers import plural
from ...markup.result import sentence
from ...model.notes import Note, NoteKind, without_advice
from ..contents import Bullets, Part, Section
from ..subject import Subject


def assumption_parts(subject: Subject, notes: Iterable[str], already_said: Collection[str]) -> list[Part]:
    """Return the general assumptions and the answer's own `notes`, and then how the model was read."""
    model = subject.model
    general = [
        "each block either works or has failed",
        "blocks fail independently, but for any common causes, spares and shared loads that are named",
        "the figures are exact up to rounding and integration error, except where this report says otherwise",
    ]
    if model.network.shared and not model.causes:
        general.append("a block that is drawn more than once is one physical block")
    if model.crews and not any(block.is_maintained for block in model.blocks.values()):
        general.append(f"the model has {plural(model.crews, 'crew')}, but no block has a repair time")
    reading = reading_notes(model, subject.structure)
    own = [note for note in dict.fromkeys(notes) if note not in reading and note not in already_said]
    parts: list[Part] = [_bullets(general + own)]
    if unsaid := [note for note in reading if note not in already_said and not _is_in_the_inputs(note)]:
        parts.append(Section("reading", "How the model was read", [_bullets(unsaid)]))
    if warnings := [warning for warning in subject.warnings if warning not in already_said]:
        parts.append(Section("warnings", "Warnings", [_bullets(warnings)]))
    return parts


def _is_in_the_inputs(note: str) -> bool:
    """Tell whether a note only repeats what the tables of common causes and of parameters say."""
    if not isinstance(note, Note):
        return False
    return note.kind is NoteKind.MEAN_VALUES or (note.kind is NoteKind.COMMON_CAUSE and note.is_routine)


def _bullets(notes: Iterable[str]) -> Bullets:
    return Bullets([sentence(without_advice(note)) for note in notes if without_advice(note)])
