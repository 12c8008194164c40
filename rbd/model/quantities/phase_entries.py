"""Work on the entries of a value that may be given by phase, such as rate="launch: 1e-3, else: 1e-6".

The reader of such values is imported only when one is met, so that a model without phases does not wait for it.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from ...base.errors import RBDError, quoted
from .. import vocabulary
from .values import Clock

V = TypeVar("V")


def entries_of(key: str, value: Any) -> dict[str, Any] | None:
    """Return the value of the attribute `key` for each phase that it names, or None if it is a plain value."""
    if not vocabulary.is_by_phase(key, value):
        return None
    from ..phases.values import by_phase

    return by_phase(value)


def read_entries(entries: dict[str, Any], read: Callable[[Any], V]) -> dict[str, V]:
    """Return what `read` makes of each entry. An error says which entry is at fault."""
    found = {}
    for phase, value in entries.items():
        try:
            found[phase] = read(value)
        except RBDError as error:
            error.message = f"in the entry {quoted(phase)}, {error.message}"
            raise
    return found


def in_each_phase(key: str, entries: dict[str, Any], read: Callable[[Any], V], clock: Clock) -> list[V]:
    """Return what `read` makes of the value of the attribute `key`, for each of the clock's phases in turn."""
    from ..phases.values import for_phases

    return for_phases(read_entries(entries, read), [name for name, _, _ in clock.phases], key)


def entries_text(entries: dict[str, Any]) -> str:
    """Return the entries as a file would write them."""
    from ..phases.values import phase_text

    return phase_text(entries)


def rewritten(key: str, value: Any, rewrite: Callable[[Any], Any]) -> Any:
    """Return a plain value rewritten, or the text of a value by phase with each of its entries rewritten."""
    entries = entries_of(key, value)
    return rewrite(value) if entries is None else entries_text(read_entries(entries, rewrite))
