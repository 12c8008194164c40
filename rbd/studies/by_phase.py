"""What the studies must mind in a mission: values by phase, which are not single numbers, and the mission's end."""

from collections.abc import Collection, Sequence
from typing import Any

from ..base.errors import InputError
from ..evaluation.evaluator import Evaluator
from ..model import vocabulary
from ..model.description import Attributes
from ..model.model import Model
from ..model.notes import Note, NoteKind, caution, routine
from ..model.quantities.phase_entries import entries_of


def flattened_by(key: str, attributes: Attributes) -> str | None:
    """Return the attribute by phase that a plain value of `key` would replace, or None if there is none."""
    replaced: Sequence[str] = (key,)
    if key in vocabulary.FAILURE_DATA:
        replaced = vocabulary.FAILURE_DATA
    elif key == "vote":
        replaced = ("needed",)
    return next((name for name in replaced if vocabulary.is_by_phase(name, attributes.get(name))), None)


def needed_values(attributes: Attributes) -> list[str]:
    """Return the text of a block's `needed`, or of each of its entries if it is by phase."""
    needed = attributes.get("needed", 1)
    entries = entries_of("needed", needed)
    return [str(value).strip().lower() for value in (entries.values() if entries else [needed])]


def needs_all_error(attributes: Attributes, block: str) -> InputError:
    """Return the error for varying the copies of a block that needs all of them, in some phases or always."""
    if set(needed_values(attributes)) == {"all"}:
        return InputError("with needed=all, more copies only make it worse", "Give needed=K.", block=block)
    message = "more copies only make it worse in a phase that needs all of them"
    return InputError(message, "Give that phase a number in needed.", block=block)


def mission_time_notes(evaluator: Evaluator, time: Any, changing: Collection[str] = ()) -> list[Note]:
    """Return any note on how much of a mission a study covers. `changing` has the attributes that it varies."""
    if not evaluator.model.phases:
        return []
    if "phases" not in changing:
        return evaluator.mission.notes(time)
    if time is None:
        return [routine("the length of a phase varies, so each figure is for its own mission's end")]
    text = "the length of a phase varies but the time is held, so the figures need not be for the whole mission"
    return [caution(text, kind=NoteKind.OMISSION)]


def votes_by_phase(model: Model) -> set[str]:
    """Return the nodes whose vote differs from one phase to another."""
    return {node for node in model.votes if len({phase.votes.get(node) for phase in model.phases}) > 1}
