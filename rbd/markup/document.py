"""The parts of a document. A plain string is always text, never markup."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Math(NamedTuple):
    """One formula in each notation. `pieces` are stretches of LaTeX between which a line may break."""

    text: str
    pieces: tuple[str, ...]

    @property
    def latex(self) -> str:
        return " ".join(self.pieces)


Span: TypeAlias = str | Math
Line: TypeAlias = Span | list[Span]


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    line: Line


class Bullets(NamedTuple):
    lines: Sequence[Line]


class Equation(NamedTuple):
    math: Math


class Table(NamedTuple):
    """Without a header, it is a list of labels and their values."""

    header: Sequence[str] | None
    rows: Sequence[Sequence[Line]]
    numeric: Sequence[int] = ()  # columns to align right


Part: TypeAlias = Heading | Paragraph | Bullets | Equation | Table


def spans(line: Line) -> list[Span]:
    return line if isinstance(line, list) else [line]
