"""Define what a report holds. Each form lays these records out, and works nothing out itself.

Every string is plain text, and never markup. Blocks are named as in the model, and the HTML form ties those names to
their shapes in the diagram.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from ..markup.document import Math


class Text(NamedTuple):
    """A paragraph. An aside, such as the key to a table, is set smaller."""

    text: str
    is_aside: bool = False
    is_for_screen: bool = False  # it is about something that only the HTML form has


class Notice(NamedTuple):
    """A paragraph that the reader must not miss."""

    text: str


class Bullets(NamedTuple):
    """A list with a bullet before each line."""

    lines: Sequence[str]


class Fact(NamedTuple):
    """A value with its label, and perhaps a few words on what it means."""

    label: str
    value: str
    meaning: str = ""


class Facts(NamedTuple):
    """A list of labelled values."""

    rows: Sequence[Fact]


class Described(NamedTuple):
    """A cell that has a smaller line of detail under its text."""

    text: str
    detail: str


class Bar(NamedTuple):
    """A cell that shows a share, from 0 to 1, as a bar."""

    share: float


Cell: TypeAlias = str | Described | Bar


class Row(NamedTuple):
    """A row of a table, with the blocks that it is about."""

    cells: Sequence[Cell]
    blocks: Sequence[str] = ()
    is_total: bool = False


class Table(NamedTuple):
    """A table. The first cell of a row names it."""

    header: Sequence[str]
    rows: Sequence[Row]
    numeric: Sequence[int] = ()  # the indices of the columns that are aligned right, and never wrap


class Plot(NamedTuple):
    """A chart with its caption."""

    svg: str
    caption: str


class Drawing(NamedTuple):
    """The diagram, or the inside of one of its boxes. Its size is in points."""

    svg: str
    width: float
    height: float
    title: str = ""  # only the inside of a box has one
    blocks_by_id: Mapping[str, Sequence[str]] = {}  # the blocks that each SVG element stands for
    is_still: bool = False  # it is one of several, such as a mission's phases, and the page's script leaves it alone


class Equation(NamedTuple):
    """A formula on lines of its own, in the notation of each form."""

    math: Math
    mathml: str = ""  # without it, the HTML form shows the plain text


class WhatIf(NamedTuple):
    """The table in which a reader on a screen fails blocks or changes their values."""

    heading: str  # the heading of the column of values
    rows: Sequence[Row]  # each has one block, with its name and what its value stands for
    data: Mapping[str, Any]  # for the script


Part: TypeAlias = "Text | Notice | Bullets | Facts | Table | Plot | Drawing | Equation | WhatIf | Section"


class Section(NamedTuple):
    """Some parts under a heading. They may be sections too."""

    id: str
    title: str
    parts: Sequence[Part]


class Judgement(NamedTuple):
    """The verdict on a requirement. Nothing else in a report is coloured as good or bad."""

    tone: Literal["met", "missed", "undecided"]
    title: str
    detail: str


class Contents(NamedTuple):
    """A whole report. All but the `sections` make up its first page."""

    kind: str  # such as "Availability report"
    title: str
    title_block: Sequence[Fact]
    edition: str  # the kind, the revision and the date, for the running header
    question: str
    answer: Sequence[Fact]  # the figure that was asked for comes first; empty if there is no answer
    judgement: Judgement | None
    summary: Sequence[Part]
    sections: Sequence[Section]
