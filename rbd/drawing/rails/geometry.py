"""Sizes and places. A piece is entered on its left edge and left on its right; places are as on a canvas."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol

from ..canvas import Canvas
from ..labels import line, stack
from ..shapes import NODE, Style

_GAP, _STUB, _BETWEEN_BRANCHES, _BETWEEN_ROWS, _PADDING, _VOTE = 20, 13, 10, 13, 9, 32  # in points


class Piece(NamedTuple):
    width: float
    height: float
    entry: float  # from its top
    exit: float
    draw: Callable[[complex], None]  # given its top left corner
    vertices: Sequence[int] = ()  # its lines are live if any of these is


class Pen(Protocol):
    canvas: Canvas

    def wire(self, points: Sequence[complex], *live: Sequence[int]) -> None: ...

    def route_style(self, *live: Sequence[int]) -> Style: ...


def boxed(size: complex, draw: Callable[[complex], None], vertices: Sequence[int]) -> Piece:
    """`draw` takes its centre."""
    return Piece(size.real, size.imag, size.imag / 2, size.imag / 2, lambda corner: draw(corner + size / 2), vertices)


def _vertices(pieces: Sequence[Piece]) -> list[int]:
    return [vertex for piece in pieces for vertex in piece.vertices]


def _row(pen: Pen, pieces: Sequence[Piece]) -> Piece:
    corners, across, level = [], 0.0, 0.0
    for piece in pieces:
        corners.append(complex(across, level - piece.entry))
        across, level = across + piece.width + _GAP, level - piece.entry + piece.exit
    top = min(corner.imag for corner in corners)

    def draw(origin: complex) -> None:
        for corner, piece, following in zip(corners, pieces, [*pieces[1:], None]):
            piece.draw(at := origin + corner - top * 1j)
            if following:
                end = at + complex(piece.width, piece.exit)
                pen.wire([end, end + _GAP], piece.vertices, following.vertices)

    bottom = max(corner.imag + piece.height for corner, piece in zip(corners, pieces))
    return Piece(across - _GAP, bottom - top, -top, level - top, draw, _vertices(pieces))


def _folded(pieces: Sequence[Piece], room: float) -> list[list[Piece]]:
    rows, used = [[pieces[0]]], pieces[0].width
    for piece in pieces[1:]:
        if (used := used + _GAP + piece.width) > room:
            rows, used = [*rows, []], piece.width
        rows[-1].append(piece)
    return rows


def in_series(pen: Pen, pieces: Sequence[Piece], room: float, is_whole: bool = False) -> Piece:
    """In as few rows as fit the room, and those of even length. No line leads into or out of the whole."""
    if sum(piece.width + _GAP for piece in pieces) - _GAP <= room or len(pieces) == 1:
        return _row(pen, pieces)
    room -= 2 * _STUB
    count = len(_folded(pieces, room))
    while room > _GAP and len(_folded(pieces, room - _GAP)) == count and count < len(pieces):
        room -= _GAP
    rows = [_row(pen, row) for row in _folded(pieces, room)]
    tops = list(accumulate((row.height + 2 * _BETWEEN_ROWS for row in rows), initial=0.0))
    width, vertices = max(row.width for row in rows) + 2 * _STUB, _vertices(pieces)

    def draw(origin: complex) -> None:
        if not is_whole:
            pen.wire([origin + rows[0].entry * 1j, origin + complex(_STUB, rows[0].entry)], vertices)
        for row, top, below, following in zip(rows, tops, tops[1:], [*rows[1:], None]):
            row.draw(origin + complex(_STUB, top))
            turn = row.width + 2 * _STUB if following else width
            way = [complex(_STUB + row.width, top + row.exit), complex(turn, top + row.exit)]
            if following:
                back, entry = below - _BETWEEN_ROWS, below + following.entry
                way += [complex(turn, back), back * 1j, entry * 1j, complex(_STUB, entry)]
            if following or not is_whole:
                pen.wire([origin + point for point in way], row.vertices)

    return Piece(width, tops[-1] - 2 * _BETWEEN_ROWS, rows[0].entry, tops[-2] + rows[-1].exit, draw, vertices)


def in_parallel(pen: Pen, pieces: Sequence[Piece], k: int) -> Piece:
    tops = list(accumulate((piece.height + _BETWEEN_BRANCHES for piece in pieces), initial=0.0))
    entries, exits = ([top + getattr(piece, side) for top, piece in zip(tops, pieces)] for side in ("entry", "exit"))
    inner = max(piece.width for piece in pieces)
    bus, entry, leaving = inner + 2 * _STUB, _middle(entries), _middle(exits)
    width, vertices = bus + (k > 1) * (_STUB + _VOTE), _vertices(pieces)

    def draw(origin: complex) -> None:
        for piece, top, into, out in zip(pieces, tops, entries, exits):
            left = _STUB + (inner - piece.width) / 2
            piece.draw(origin + complex(left, top))
            way_out = complex(left + piece.width, out), complex(bus, out), complex(bus, leaving)
            for way in ((entry * 1j, into * 1j, complex(left, into)), way_out):
                pen.wire([origin + point for point in way], piece.vertices)
        if k > 1:
            centre, label = origin + complex(width - _VOTE / 2, leaving), f"{k}/{len(pieces)}"
            pen.wire([origin + complex(bus, leaving), centre], vertices)
            text = stack([line(label, 11 if len(label) < 4 else 7, "black", bold=True)])
            pen.canvas.shape(centre, _VOTE * (1 + 1j), NODE | {"shape": "circle", "fillcolor": "white", "label": text})

    return Piece(width, tops[-1] - _BETWEEN_BRANCHES, entry, leaving, draw, vertices)


def _middle(levels: list[float]) -> float:
    """Half way, or at a branch that is nearly so, which saves a small step in the line."""
    half = (levels[0] + levels[-1]) / 2
    return min(
        (level for level in levels if abs(level - half) < _GAP), key=lambda level: abs(level - half), default=half
    )


def framed(pen: Pen, piece: Piece, label: str, label_size: complex) -> Piece:
    above = _PADDING + label_size.imag
    size = complex(max(piece.width + 2 * _STUB, label_size.real + _STUB), above + piece.height + _PADDING)
    left, entry, leaving = (size.real - piece.width) / 2, above + piece.entry, above + piece.exit

    def draw(origin: complex) -> None:
        pen.canvas.frame(origin, size)
        pen.canvas.text(origin + label_size / 2 + _PADDING * (0.6 + 0.4j), label_size, label)
        piece.draw(origin + complex(left, above))
        pen.wire([origin + entry * 1j, origin + complex(left, entry)], piece.vertices)
        pen.wire([origin + complex(left + piece.width, leaving), origin + complex(size.real, leaving)], piece.vertices)

    return Piece(size.real, size.imag, entry, leaving, draw, piece.vertices)
