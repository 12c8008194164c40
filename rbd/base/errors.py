"""The errors and warnings that rbd raises, and how they quote a user's text."""

import reprlib
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

_LONGEST_QUOTE = 80  # characters, so that a message stays readable whatever the file holds
_MOST_QUOTED_BITS = 999  # about 300 digits; Python refuses to print very long integers
# Only so many names are searched for a suggestion, so that a huge model's error comes quickly.
_MOST_CANDIDATES = 20_000


class RBDError(Exception):
    """The base class of rbd's own errors.

    Attributes:
        message: What is wrong.
        hint: How to mend it.
        file: The file in which the fault lies, or None.
        line: The line in that file, or None.
        column: The column in that line, or None.
        block: The block that is at fault, or None.

    Examples:
        >>> try:
        ...     rbd.loads("digraph { IN -> pump -> OUT; pump [r=2] }")
        ... except rbd.RBDError as error:
        ...     print(error.line, error.block)
        1 pump
    """

    # The node, the edge's position or None for the graph, and the canonical name of its attribute, if one is to blame.
    _culprit: tuple[str | int | None, str | None] | None = None

    def __init__(
        self,
        message: str,
        hint: str | None = None,
        *,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        block: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.file = file
        self.line = line
        self.column = column
        self.block = block

    def __str__(self) -> str:
        place = [
            self.file,
            self.line and f"line {self.line}",
            self.column and f"column {self.column}",
            self.block is not None and f"block {quoted(self.block)}",
        ]
        where = ", ".join(part for part in place if part)
        text = visible(f"{where}: {self.message}" if where else self.message)
        return f"{text}\n  {visible(self.hint)}" if self.hint else text


class InputError(RBDError, ValueError):
    """The model, the data or an argument is at fault.

    Examples:
        >>> try:
        ...     rbd.series("pump").reliability()
        ... except rbd.InputError as error:
        ...     print(error.message)
        there is no reliability or failure data for 'pump'
    """


class LimitError(RBDError):
    """The input is valid, but answering would pass a stated limit.

    Examples:
        >>> try:
        ...     rbd.paths(rbd.k_of_n(15, *range(30)))
        ... except rbd.LimitError as error:
        ...     print(error.hint)
        Use --count, --limit N for the smallest N, or --max-order N.
    """


class RBDWarning(UserWarning):
    """The result stands, but the model may not say what its author meant.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     system = rbd.loads("digraph { IN -> pump -> OUT; pump [vendor=Acme] }")
        >>> print(caught[0].message)
        line 1: the attribute 'vendor' means nothing to rbd and is ignored
    """


def warn(message: str) -> None:
    """Issue an `RBDWarning`, with any control characters in the message spelled out."""
    warnings.warn(visible(message), RBDWarning, stacklevel=3)


@contextmanager
def blaming(file: str | None = None, block: str | None = None) -> Iterator[None]:
    """Add a file and a block to errors that do not name their own."""
    try:
        yield
    except RBDError as error:
        error.file = error.file or file
        error.block = block if error.block is None else error.block
        raise


def name_culprit(error: RBDError, element: str | int | None, attribute: str | None) -> None:
    """Record the element and the attribute that caused an error. The first attribute that is recorded stands."""
    known = culprit_of(error)
    if known is None or (known[1] is None and attribute is not None):
        error._culprit = (element, attribute)  # noqa: SLF001


def culprit_of(error: RBDError) -> tuple[str | int | None, str | None] | None:
    """Return the element and the attribute that `name_culprit` recorded, or None if nothing was."""
    return error._culprit  # noqa: SLF001


def visible(text: str) -> str:
    """Spell out control characters, so that a name cannot move the cursor or reverse a line."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else c.encode("unicode_escape").decode() for c in text
    )


def quoted(value: object) -> str:
    """Return a value as a message should show it: cut short if it is long, and in quotes if it is text."""
    if isinstance(value, int) and value.bit_length() > _MOST_QUOTED_BITS:
        return "a huge number"
    if not isinstance(value, str):
        return reprlib.repr(value)
    ellipsis = "..." if len(value) > _LONGEST_QUOTE else ""
    return f"'{visible(value[:_LONGEST_QUOTE])}{ellipsis}'"


def listed(names: Collection[str], most: int = 8) -> str:
    """Return the first `most` names in quotes, followed by the number of those left out."""
    shown = ", ".join(map(quoted, islice(names, most)))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return "Did you mean ...? " if one of the known names is close to `name`, or else an empty string."""
    from difflib import get_close_matches

    folded = {candidate.casefold()[:_LONGEST_QUOTE]: candidate for candidate in islice(known, _MOST_CANDIDATES)}
    close = get_close_matches(name.casefold()[:_LONGEST_QUOTE], folded, n=1, cutoff=0.7)
    return f"Did you mean {quoted(folded[close[0]])}? " if close else ""
