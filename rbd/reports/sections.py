"""Define what each section of the report holds. The template lays these records out, and works nothing out itself.

A block's key, such as "b3", ties its mentions in the page to its shape in the diagram. A field named `keys` holds
several keys, with spaces between them.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Refusal(NamedTuple):
    """What stands in place of a section that cannot be made: the reason, and what the user can do."""

    refusal: str


class Mention(NamedTuple):
    """A block's name, with the key that ties it to its shape in the diagram."""

    key: str
    name: str


class Verdict(NamedTuple):
    """The headline figures at the top of the report, and perhaps a `second` set that ignores repair and tests."""

    figures: list[tuple[str, str]]  # each is a label and a value
    ignoring: str = ""  # what the second figures leave out
    second: Sequence[tuple[str, str]] = ()


class WeakSpot(NamedTuple):
    """The block of the highest criticality, with its share of the risk, and the single points of failure."""

    block: Mention | None
    share: str
    risk: str  # what the share is a share of, such as "downtime"
    singles: list[Mention]
    more: int  # single points of failure that are not named


class Picture(NamedTuple):
    """The diagram, as SVG to be set inside the page."""

    svg: str
    least_width: int  # in pixels; narrower, its text could not be read
    # Each SVG element's id maps to lists of the network's vertices. The element is shown as live if each of its lists
    # has a vertex on a working route from the source to the sink.
    routes: Mapping[str, list[list[int]]]
    opened: Sequence["Opened"] = ()


class Opened(NamedTuple):
    """A picture of what a closed box holds. Such a box stands for many blocks in the diagram."""

    title: str
    image: str  # an SVG file in base 64
    width: int  # in points


class SubsystemRow(NamedTuple):
    """One use of a subdiagram. Its `figures` are its chances of working and of being down, and its criticality."""

    keys: str
    path: str
    figures: list[str]


class WhatIf(NamedTuple):
    """The table in which the reader fails blocks or changes their values."""

    heading: str  # the heading of the column of values
    rows: list[tuple[Mention, str]]  # each block, and what its value stands for
    data: dict[str, Any]  # for the script


class BlockRow(NamedTuple):
    """One block in the table of blocks. `group` says how it depends on others, and `value` is its own figure."""

    block: Mention
    data: str
    group: str
    value: str


class Blocks(NamedTuple):
    """The table of blocks. `more` counts those that are not listed."""

    rows: list[BlockRow]
    heading: str  # the heading of the column of values
    more: int


class Formulas(NamedTuple):
    """The system's reliability as a formula."""

    equations: list[str]  # MathML; none if they would be too long to read
    alike: str | None  # the polynomial that holds if every block has the same reliability p
    notes: list[str]  # the notes on that polynomial


class CutRow(NamedTuple):
    """One minimal cut set. Its `order` is its size; a very large set has only its first `names`."""

    keys: str
    names: Sequence[str]
    order: int
    chance: str


class Cuts(NamedTuple):
    """The table of minimal cut sets. `chances` says whether their probabilities are known."""

    rows: list[CutRow]
    summary: str
    chances: bool


class Importances(NamedTuple):
    """The table of importance, with a row for each block and a column for each of the `measures`, and its plot."""

    measures: list[str]
    rows: list[tuple[Mention, list[str]]]
    notes: list[str]
    image: str  # an SVG file in base 64
    risk: str  # what a block's criticality is a share of, such as "downtime"


class Analysis(NamedTuple):
    """A section made of a command's own tables, with a plot as an SVG file in base 64."""

    headline: Sequence[tuple[str, str]] = ()  # for the verdict
    tables: str = ""  # HTML
    notes: Sequence[str] = ()
    image: str | None = None


class Contents(NamedTuple):
    """All that the template is given. A section that does not apply to the model is None or empty."""

    title: str
    version: str
    overview: str
    verdict: Verdict | Refusal
    weak_spot: WeakSpot | Refusal | None
    diagram: Picture | Refusal
    what_if: WhatIf | Refusal | None
    subsystems: list[SubsystemRow] | Refusal
    uncertainty: Analysis | Refusal | None
    blocks: Blocks
    formula: Formulas | Refusal
    cuts: Cuts | Refusal | None
    importance: Importances | Refusal | None
    safety: Analysis | Refusal | None
    repaired_life: Analysis | Refusal | None
    life: Analysis | Refusal | None
    availability: Analysis | Refusal | None
    common_p: Analysis | Refusal | None
    assumptions: list[str]
    warnings: Sequence[str]
