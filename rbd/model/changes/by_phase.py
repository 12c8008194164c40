"""Change a value that is given by phase: one entry of it, as BLOCK.rate.PHASE does, or all of them at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...base.errors import InputError, quoted
from .. import vocabulary
from ..description import Attributes
from ..notes import advised
from ..phases.values import ELSE, by_phase, phase_text
from ..voting import with_vote_spelt_out

_UNSTATED = {"duty_cycle": 1, "k": 1}  # what these are where they are not written


def with_entries(attributes: Attributes, key: str, new: Mapping[str, Any], phases: Sequence[str]) -> str:
    """Return an attribute's value with new entries for some phases. The other phases keep the values they had."""
    old = with_vote_spelt_out(attributes).get(key, _UNSTATED.get(key))
    if old is None and not new.keys() >= {*phases}:
        stated = [name for name in vocabulary.BY_PHASE if name in attributes and name in vocabulary.FAILURE_DATA]
        hint = f'Set all of them, as in {key}="{next(iter(new))}: VALUE, else: VALUE".'
        if stated and key in vocabulary.FAILURE_DATA:
            hint += f" Or set this phase's {stated[0]}."
        raise InputError(f"it has no {key} for the other phases", hint)
    entries = (by_phase(old) or {ELSE: old}) | dict(new)
    otherwise = entries.pop(ELSE, None)
    if not entries.keys() >= {*phases}:
        entries[ELSE] = otherwise
    return phase_text(entries)


def refuse_phases_as_attributes(name: str, data: Attributes, phases: Sequence[str]) -> None:
    """Refuse a value by phase that is given as a block's whole data, and so does not say what it is a value of."""
    for key in data:
        if key in (*phases, ELSE) and not vocabulary.is_ours(key, "node"):
            raise InputError(
                f"its data have {quoted(key)}, which stands for a phase and is no attribute",
                f"Name the attribute too, as in {name}.rate.",
            )


def flattening_warnings(name: str, old: Attributes, new: Attributes, phase: str) -> list[str]:
    """Return a warning for each value by phase that one plain value replaces. `phase` serves as an example."""
    warnings: list[str] = []
    for key in vocabulary.BY_PHASE:
        if not vocabulary.is_by_phase(key, old.get(key)):
            continue
        if key in vocabulary.FAILURE_DATA:
            rivals = vocabulary.FAILURE_DATA
        else:
            rivals = (key, "vote") if key == "needed" else (key,)
        for rival in rivals:
            if new.get(rival) is not None and not vocabulary.is_by_phase(rival, new[rival]):
                text = f"the {rival} set for {quoted(name)} holds in every phase, in place of its {key} by phase"
                warnings.append(advised(text, f"; for one phase, write --set {name}.{key}.{phase}=VALUE"))
    return warnings
