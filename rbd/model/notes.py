"""Notes: what an answer tells its reader beside the number.

A note is a string, so users can print it and JSON can hold it. It also knows its kind, its blocks and the figure that
it is about. Code that selects or groups notes looks at those, and never at the wording. A *figure* is a computed
quantity, such as the availability, and not a picture.
"""

from collections.abc import Iterable
from enum import Enum, auto
from typing import Any, Self


class NoteKind(Enum):
    """Why a note is given."""

    # These say how the model was read, and so hold for every figure.
    READING = auto()
    COMMON_CAUSE = auto()  # a block was added for a common-cause group
    SHARED_BLOCKS = auto()  # several subdiagrams have the same block
    MEAN_VALUES = auto()  # uncertain parameters stand at their means
    OFF_ROUTE = auto()  # blocks lie on no route between the terminals
    FAILING_TERMINAL = auto()  # a terminal has data of its own
    DOUBTFUL_DATA = auto()  # blocks' data look wrong; this is checked anew whenever the model is built

    # These are about one figure.
    ASSUMPTION = auto()  # what the figure takes for granted
    OMISSION = auto()  # data of the model that the figure leaves out
    METHOD = auto()  # how the figure was found, and how far it can be trusted


_ABOUT_A_FIGURE = (NoteKind.ASSUMPTION, NoteKind.OMISSION, NoteKind.METHOD)


class Emphasis(Enum):
    """How much a note asks of its reader."""

    ROUTINE = auto()  # it confirms what the model's author expects, so a short answer can do without it
    PLAIN = auto()
    CAUTION = auto()  # the figure leaves out the model's own data, or may not answer the question that was meant


_USUAL_EMPHASIS = {
    NoteKind.COMMON_CAUSE: Emphasis.ROUTINE,
    NoteKind.SHARED_BLOCKS: Emphasis.ROUTINE,
    NoteKind.OMISSION: Emphasis.CAUTION,
}


class Note(str):
    """One sentence for the user, written without its capital letter and its full stop."""

    kind: NoteKind
    blocks: tuple[str, ...]
    figure: str | None  # the name of a measure, such as "availability"; None if it is about the model itself
    emphasis: Emphasis  # by default it follows from the kind
    advice: str = ""  # the end of the text, if that tells the model's author which option or command to use

    def __new__(
        cls,
        kind: NoteKind,
        text: str,
        blocks: Iterable[str] = (),
        figure: str | None = None,
        emphasis: Emphasis | None = None,
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        note.blocks = tuple(blocks)
        note.figure = figure
        note.emphasis = emphasis or _USUAL_EMPHASIS.get(kind, Emphasis.PLAIN)
        return note

    @property
    def is_routine(self) -> bool:
        """Whether a short answer leaves the note out."""
        return self.emphasis is Emphasis.ROUTINE

    @property
    def is_caution(self) -> bool:
        """Whether the note belongs right beside the answer."""
        return self.emphasis is Emphasis.CAUTION

    def reworded(self, text: str) -> "Note":
        """Return the same note with another text."""
        note = Note(self.kind, text, self.blocks, self.figure, self.emphasis)
        note.advice = self.advice
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickling and copying would otherwise call __new__ with the text alone.
        return Note, (self.kind, str(self), self.blocks, self.figure, self.emphasis), {"advice": self.advice}


def advised(text: str, advice: str) -> Note:
    """Return a note on the reading that ends in advice for the model's author. `advice` begins with its punctuation."""
    note = Note(NoteKind.READING, text + advice)
    note.advice = advice
    return note


def only_advice(text: str) -> Note:
    """Return a note that is all for the model's author, so that a report leaves it out."""
    return advised("", text)


def without_advice(text: str) -> str:
    """Return a note or a warning for the reader of a report, who has no command line."""
    return text.removesuffix(text.advice) if isinstance(text, Note) else text


def prefixed(prefix: str, text: str) -> str:
    """Return a note or a warning with some words before it. A note stays a note."""
    return text.reworded(prefix + text) if isinstance(text, Note) else prefix + text


def routine(text: str, blocks: Iterable[str] = (), kind: NoteKind = NoteKind.ASSUMPTION) -> Note:
    """Return a note that a short answer leaves out."""
    return Note(kind, text, blocks, emphasis=Emphasis.ROUTINE)


def caution(text: str, blocks: Iterable[str] = (), kind: NoteKind = NoteKind.ASSUMPTION) -> Note:
    """Return a note that goes right beside the answer."""
    return Note(kind, text, blocks, emphasis=Emphasis.CAUTION)


def on_reading(texts: Iterable[str]) -> tuple[Note, ...]:
    """Return a file reader's remarks as notes on how the model was read."""
    return tuple(text if isinstance(text, Note) else Note(NoteKind.READING, text) for text in texts)


def about(figure: str, texts: Iterable[str]) -> tuple[Note, ...]:
    """Return the notes of an answer, each marked with the figure that it is about.

    Plain text becomes a note on the method. A note on the model, or on another figure, stays as it is.
    """
    notes = []
    for text in texts:
        note = text if isinstance(text, Note) else Note(NoteKind.METHOD, text)
        if note.kind in _ABOUT_A_FIGURE and note.figure is None:
            advice = note.advice
            note = Note(note.kind, note, note.blocks, figure, note.emphasis)
            note.advice = advice
        notes.append(note)
    return tuple(notes)
