"""Read the names of phases, and values that are given by phase, such as "launch: 4, else: 2".

An *entry* is the name of a phase with its value. Entries are parted by commas, semicolons or new lines. A value is left
as it was written, so it may have units and parameters, and commas of its own.
"""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, listed, quoted, suggestion

ELSE = "else"  # this stands for every phase that has no entry of its own

_NAME = r"\w[\w.'/+-]*+(?: [\w.'/+-]++)*+"
_SEPARATOR = r"[,;\n]"


def is_name(text: str) -> bool:
    """Tell whether a phase may be called so. A name has none of the marks that part one entry from the next."""
    return re.fullmatch(_NAME, text) is not None


def by_phase(value: Any) -> dict[str, Any] | None:
    """Return the entries of "a: 1, else: 2" or of a JSON object, or None for a plain value."""
    pairs = split_entries(value, ":")
    if pairs is None:
        return None
    entries: dict[str, Any] = {}
    for written, item in pairs:
        name = ELSE if written.lower() == ELSE else written
        if name in entries:
            raise InputError(f"the phase {quoted(name)} is given two values", "Keep one.")
        if item is None or not str(item).strip():
            raise InputError(f"the phase {quoted(name)} is named without a value", f'Write "{name}: VALUE".')
        refuse_missing_comma(name, item, ":")
        entries[name] = item
    if not entries:
        raise InputError("a value by phase names no phase", 'Write it as in {"launch": 4, "else": 2}.')
    return entries


def refuse_missing_comma(name: str, value: Any, sign: str) -> None:
    """Refuse the value of the entry `name` if another entry, with this `sign`, has run into it."""
    if not isinstance(value, str) or sign not in value:
        return
    before, _, _ = value.partition(sign)
    words = before.split()
    # Inside brackets, the sign belongs to an argument.
    if len(words) > 1 and before.count("(") == before.count(")"):
        raise InputError(
            f"a comma is missing after the value for the phase {quoted(name)}, in {quoted(value)}",
            "Put a comma between each phase's value and the next phase's name.",
        )


def split_entries(value: Any, signs: str) -> list[tuple[str, Any]] | None:
    """Return each name with its value, unchecked, or None if the value does not begin with an entry.

    Any one of the `signs` may stand between a name and its value.
    """
    if isinstance(value, Mapping):
        return [(str(name).strip(), item) for name, item in value.items()]
    if not isinstance(value, str):
        return None
    if value.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            return [(name.strip(), item) for name, item in json.loads(value, object_pairs_hook=list)]
        return None
    # The pieces are any text before the first entry, and then each name and its value in turn.
    before, *pieces = re.split(rf"(?:^|{_SEPARATOR})[ \t\r]*+({_NAME})[ \t]*+[{signs}]", value.strip())
    if before or not pieces:
        return None
    return [(name, text.strip(",; \t\r\n")) for name, text in zip(pieces[::2], pieces[1::2])]


def phase_text(entries: Mapping[str, Any]) -> str:
    """Return the entries as the text that `by_phase` reads."""
    return ", ".join(f"{name}: {value}" for name, value in entries.items())


def for_phases(entries: Mapping[str, Any], names: Sequence[str], what: str = "it") -> list[Any]:
    """Return a value for each of the phases `names`. An error calls the attribute `what`."""
    if not names:
        raise without_phases(f"{what} is given by phase")
    for name in entries:
        if name != ELSE and name not in names:
            raise unknown_phase(name, names, what)
    missing = [name for name in names if name not in entries]
    if missing and ELSE not in entries:
        phases = "phase" if len(missing) == 1 else "phases"
        raise InputError(
            f"{what} has no value for the {phases} {listed(missing)}",
            f'Add "{missing[0]}: VALUE", or "else: VALUE" for all the phases that it does not name.',
        )
    return [entries[name if name in entries else ELSE] for name in names]


def names_in(value: Any) -> list[str]:
    """Return the names in "launch, landing" or in a JSON array, unchecked."""
    if isinstance(value, str) and value.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    items = value if isinstance(value, list | tuple) else re.split(_SEPARATOR, str(value))
    return [str(item).strip() for item in items if str(item).strip()]


def chosen_phases(value: Any, names: Sequence[str], what: str) -> frozenset[str]:
    """Return the phases that the attribute `what` lists, all of which must be among `names`."""
    if not names:
        raise without_phases(f"{what} is given")
    chosen = names_in(value)
    if not chosen:
        raise InputError(f"{what} names no phase", f"The phases are {listed(names)}.")
    for name in chosen:
        if name not in names:
            raise unknown_phase(name, names, what)
    return frozenset(chosen)


def unknown_phase(name: str, names: Sequence[str], what: str | None = None) -> InputError:
    """Return the error for a name that is no phase. `what` is the attribute in which it stands, if any."""
    fault = f"{what} names {quoted(name)}, which is no phase" if what else f"there is no phase {quoted(name)}"
    return InputError(fault, f"{suggestion(name, names)}The phases are {listed(names)}.")


def without_phases(fact: str) -> InputError:
    """Return the error for something that only a mission in phases can have."""
    return InputError(
        f"{fact}, but the model has no phases", 'Give them to the graph, as in phases="launch=1h, cruise=6mo".'
    )


def check_phase_count(count: int) -> None:
    """Raise LimitError if a mission has too many phases to be answered in reasonable time."""
    if count > limits.PHASES:
        raise LimitError(
            f"the mission has {count:,} phases, and the limit is {limits.PHASES:,}",
            "Join neighbouring phases that need the same blocks, and give each block its mean rate over them.",
        )
