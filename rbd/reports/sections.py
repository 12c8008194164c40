"""What each section of the report holds. The template lays these out, and works nothing out itself."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Refusal(NamedTuple):
    """In place of a section that cannot be made: why, and the way on."""

    refusal: str


class Mention(NamedTuple):
    """A block's name, with the key that ties it to its shape in the diagram."""

    key: str
    name: str


class Verdict(NamedTuple):
    figures: list[tuple[str, str]]  # labels and values
    ignoring: str = ""  # what the second figures leave out
    second: Sequence[tuple[str, str]] = ()


class WeakSpot(NamedTuple):
    block: Mention | None
    share: str
    risk: str  # what it is a share of
    singles: list[Mention]
    more: int  # single points of failure that are not named


class Picture(NamedTuple):
    svg: str
    least_width: int  # in pixels; narrower, its text could not be read
    routes: Mapping[str, list[list[int]]]  # an element is live if a vertex of each list is on a live route
    opened: Sequence["Opened"] = ()


class Opened(NamedTuple):
    """What a closed box of the diagram holds."""

    title: str
    image: str  # an SVG file in base 64
    width: int  # in pixels


class SubsystemRow(NamedTuple):
    keys: str
    path: str
    figures: list[str]


class WhatIf(NamedTuple):
    heading: str  # of the values
    rows: list[tuple[Mention, str]]  # each block, and what its value stands for
    data: dict[str, Any]  # for the script


class BlockRow(NamedTuple):
    block: Mention
    data: str
    group: str
    value: str


class Blocks(NamedTuple):
    rows: list[BlockRow]
    heading: str  # of the values
    more: int


class Formulas(NamedTuple):
    equations: list[str]  # MathML; none if they would be too long to read
    alike: str | None  # the polynomial in one p
    notes: list[str]  # on that


class CutRow(NamedTuple):
    keys: str
    names: Sequence[str]
    order: int
    chance: str


class Cuts(NamedTuple):
    rows: list[CutRow]
    summary: str
    chances: bool


class Importances(NamedTuple):
    measures: list[str]
    rows: list[tuple[Mention, list[str]]]
    notes: list[str]
    image: str  # an SVG file in base 64
    risk: str


class Analysis(NamedTuple):
    """A command's own tables, with a plot."""

    headline: Sequence[tuple[str, str]] = ()  # for the verdict
    tables: str = ""  # HTML
    notes: Sequence[str] = ()
    image: str | None = None


class Contents(NamedTuple):
    """A section that does not apply is None."""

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
