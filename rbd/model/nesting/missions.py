"""Carry the phases of a mission through the models that it is made of.

Only the *whole*, the outermost model, decides the phases. A *part*, which is a subdiagram or a system that is joined to
others, may use their names. If a part states phases itself, they must be the same.

A *use* is a node that stands for a subdiagram.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from ...base.errors import InputError, quoted
from ..description import Attributes, Description
from ..merging import by_canonical_name
from ..model import Model
from ..older_formats import stated_format
from ..phases.values import by_phase, chosen_phases, phase_text
from ..quantities.parameters import renamed, words_in
from ..quantities.values import literal
from ..reading.build import build_model
from ..reading.references import has_variable_lengths, refers_to_phases
from ..reading.timetable import named_lengths
from ..vocabulary import FORMAT, canonical, newer_than

_SAME_LENGTH = 1e-12  # lengths in two units of time may differ by the rounding of their conversion


def names_of(model: Model) -> list[str]:
    """Return the names of a model's phases, in order."""
    return [phase.name for phase in model.phases]


def are_nominal(flat: Description, stating: Sequence[Model]) -> bool:
    """Tell whether the models `stating` the phases are all older than phases, and nothing in the whole uses them."""
    if any("phases" not in newer_than(stated_format(model.description)) for model in stating):
        return False
    if any(has_variable_lengths(model.description, model.parameters) for model in stating):
        return False
    names = names_of(stating[0])
    return not any(refers_to_phases(each, names) for each in (flat, *(model.description for model in stating)))


def built_as_a_part(description: Description, outer: Model) -> Model:
    """Return the model of a subdiagram's file, which may use the phases of the model that names it."""
    stated = by_canonical_name(description.attributes).get("phases")
    if stated is not None:
        # A file of an older format may mean something else by the word, as in phases="three, 400 V".
        fault = "it is not a list of names with lengths of time"
        if named_lengths(stated) or "phases" not in newer_than(stated_format(description)):
            model = build_model(replace(description, is_part=True))
            if model.phases:
                return model
            fault = model.set_aside[None]["phases"].message
        description = replace(description, warnings=[*description.warnings, f"'phases' is ignored, since {fault}"])
    # The time of a part never counts.
    kept = {key: value for key, value in description.attributes.items() if canonical(key) not in ("phases", "time")}
    # The part is built alone only to be checked and copied, so any lengths will do.
    borrowed = ", ".join(f"{name}=1" for name in names_of(outer))
    return build_model(replace(description, attributes=kept | {"phases": borrowed}, is_part=True, borrows_phases=True))


def written_lengths(model: Model, names: Mapping[str, str]) -> dict[str, str]:
    """Return the length of each phase as it is written, but with these new `names` for parameters."""
    entries = named_lengths(by_canonical_name(model.description.attributes)["phases"])
    return {phase: renamed(str(length), names) for phase, length in entries}


def words_in_lengths(lengths: Mapping[str, str]) -> list[str]:
    """Return the words in the lengths of some phases that could be the names of parameters."""
    return [word for length in lengths.values() for word in words_in(length)]


def stated_with_units(model: Model) -> str:
    """Return a model's phases as text that means the same under any time unit, and needs no parameters."""
    # The differences are taken in decimal, so that the lengths add up to the very same ends.
    lengths = {phase.name: Fraction(repr(phase.end)) - Fraction(repr(phase.start)) for phase in model.phases}
    return ", ".join(f"{name}={model.clock.with_unit(literal(length), 1)}" for name, length in lengths.items())


def check_names(part: Model, whole: Model) -> None:
    """Refuse a subdiagram whose phases are not those of the whole, by name and in order."""
    if not whole.phases:
        raise InputError(
            f"{_title(part)} has phases, but the model that uses it has none",
            f'Give the outer graph phases="{stated_with_units(part)}".',
        )
    if names_of(part) != names_of(whole):
        raise _disagreement(
            part, f"are {', '.join(names_of(part))}, and those of the whole {', '.join(names_of(whole))}"
        )


def check_lengths(part: Model, lengths: Mapping[str, str], whole: Model) -> None:
    """Refuse a subdiagram that gives a phase another length than the assembled whole does.

    The `lengths` count in the part's time unit, and have their parameters named as in the whole.
    """
    for name, start, end in whole.clock.phases:
        text = whole.parameters.filled(lengths[name], part.clock, with_units=True)
        own = part.clock.time(text, "phases")
        if part.clock != whole.clock:
            own *= whole.clock.length_of(part.clock.unit)
        if not math.isclose(end, start + own, rel_tol=_SAME_LENGTH):
            error = _disagreement(
                part,
                f"give {quoted(name)} {float(own):.12g} {whole.clock.unit}, "
                f"and those of the whole give it {float(end - start):.12g}",
            )
            error.file = whole.file
            raise error


def _title(part: Model) -> str:
    # A message cuts long text short, so a whole path could lose the very name that the user wrote.
    return f"the subdiagram {quoted(PurePath(part.file).name)}" if part.file else "a subdiagram"


def _disagreement(part: Model, difference: str) -> InputError:
    return InputError(
        f"the phases of {_title(part)} {difference}",
        "Make them the same, or remove phases from the subdiagram, which then has those of the whole.",
    )


def adopted_phases(parts: Sequence[Model], copied: Sequence[Model], time_unit: str) -> Attributes:
    """Return the graph's attributes for systems with phases that are joined in Python. Their phases must be the same.

    The `copied` systems are no subdiagrams, so their parameters keep their names in the whole.
    """
    first, *others = parts
    for other in others:
        is_same = names_of(other) == names_of(first) and all(
            math.isclose(ours.end, theirs.end * first.clock.length_of(other.clock.unit), rel_tol=_SAME_LENGTH)
            for ours, theirs in zip(first.phases, other.phases)
        )
        if not is_same:
            raise InputError(
                f"the parts have different phases: {stated_with_units(first)} in one, "
                f"and {stated_with_units(other)} in another",
                "Give them all the same phases.",
            )
    # A parameter in a length stays one of the whole, so that to change it still changes the length.
    variable = [part for part in parts if part in copied and has_variable_lengths(part.description, part.parameters)]
    phases = stated_with_units(first)
    if variable:
        if any(part.clock.unit != time_unit for part in variable):
            raise InputError(
                f"the lengths of a part's phases use parameters, but do not count in {time_unit} as the whole does",
                "Give the parts one time_unit.",
            )
        phases = by_canonical_name(variable[0].description.attributes)["phases"]
    # In an older format, whatever did not fit the phases would be ignored, and not refused.
    return {"format": FORMAT, "phases": phases}


def with_entries_renamed(value: Any, names: Mapping[str, str]) -> str:
    """Return a value by phase with new names for its parameters. A phase that is named like one keeps its name."""
    entries = by_phase(value) or {}
    return phase_text({phase: renamed(str(item), names) for phase, item in entries.items()})


def bypass_of(presence: Attributes, phases: Sequence[str]) -> Attributes | None:
    """Return the attributes of the edge that leads past a use when it is not needed, or None if it always is."""
    if presence.get("needed_in") is None:
        return None
    needed = chosen_phases(presence["needed_in"], phases, "needed_in")
    others = [name for name in phases if name not in needed]
    return {"only_in": ", ".join(others)} if others else None
