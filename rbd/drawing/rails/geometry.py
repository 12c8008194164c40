"""Work out the sizes and places of series, parallel groups and frames.

The layout takes two passes. From the inside out, each function here joins some pieces into a larger piece, whose size
is then known. From the outside in, each piece's `draw` is told where the piece lies, and draws its wires and its inner
pieces. Places are as on a canvas: complex numbers in points, with y running down the page.

A size is width + height·j. A level is a value of y, and a bus is one of the two vertical lines between which parallel
branches lie. Each piece knows the vertices of the model's network that it shows, so that its wires can be marked as
live when they lie on a working route.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol

from ..canvas import Canvas
from ..labels import least_width, line, stack
from ..shapes import NODE, Style

# Lengths are in points.
_GAP = 16  # between neighbours in a series
_STUB = 11  # the short wire from a bus, a frame or a turn to what it holds
_BETWEEN_BRANCHES = 10
_BETWEEN_ROWS = 13  # above and below the wire that leads back to the start of the next row
_PADDING = 9  # above and below the content of a frame
_VOTE = 32  # the least diameter of a vote's circle
_BETWEEN_COLUMNS = 18  # from the bus that one column of branches feeds, to the bus that feeds the next


class Piece(NamedTuple):
    """A rectangle of the picture, which a wire enters on its left edge and leaves on its right."""

    width: float
    height: float
    entry: float  # how far below the top the wire enters
    exit: float  # and how far below the top it leaves
    draw: Callable[[complex], None]  # draws the piece, given its top left corner
    vertices: Sequence[int] = ()  # the piece's wires are live if any of these vertices is


class Pen(Protocol):
    """What pieces draw with. A wire is live if each list in `live` has a vertex on a working route."""

    canvas: Canvas

    def wire(self, points: Sequence[complex], *live: Sequence[int]) -> None:
        """Draw straight lines through the points."""

    def route_style(self, *live: Sequence[int]) -> Style:
        """Record a new wire, and return its Graphviz attributes."""


def boxed(size: complex, draw: Callable[[complex], None], vertices: Sequence[int]) -> Piece:
    """Return a piece for one shape, entered and left half way down. `draw` is given the shape's centre."""
    return Piece(size.real, size.imag, size.imag / 2, size.imag / 2, lambda corner: draw(corner + size / 2), vertices)


def _vertices(pieces: Sequence[Piece]) -> list[int]:
    return [vertex for piece in pieces for vertex in piece.vertices]


def _row(pen: Pen, pieces: Sequence[Piece]) -> Piece:
    """Return the pieces side by side, each one entered at the level at which the one before is left."""
    corners = []
    across = 0.0
    level = 0.0
    for piece in pieces:
        corners.append(complex(across, level - piece.entry))
        across = across + piece.width + _GAP
        level = level - piece.entry + piece.exit
    top = min(corner.imag for corner in corners)

    def draw(origin: complex) -> None:
        for corner, piece, following in zip(corners, pieces, [*pieces[1:], None]):
            at = origin + corner - top * 1j
            piece.draw(at)
            if following:
                end = at + complex(piece.width, piece.exit)
                pen.wire([end, end + _GAP], piece.vertices, following.vertices)

    bottom = max(corner.imag + piece.height for corner, piece in zip(corners, pieces))
    return Piece(across - _GAP, bottom - top, -top, level - top, draw, _vertices(pieces))


def _folded(pieces: Sequence[Piece], room: float) -> list[list[Piece]]:
    """Split the pieces into rows, filling each row as far as the width `room` allows."""
    rows = [[pieces[0]]]
    used = pieces[0].width
    for piece in pieces[1:]:
        used = used + _GAP + piece.width
        if used > room:
            rows.append([])
            used = piece.width
        rows[-1].append(piece)
    return rows


def in_series(pen: Pen, pieces: Sequence[Piece], room: float, *, is_whole: bool = False) -> Piece:
    """Return the pieces in series, folded into as few rows as fit the width `room`.

    With `is_whole` the series is the whole diagram, so no wire leads into it or out of it.
    """
    if sum(piece.width + _GAP for piece in pieces) - _GAP <= room or len(pieces) == 1:
        return _row(pen, pieces)
    room -= 2 * _STUB
    count = len(_folded(pieces, room))
    # Narrow the rows as far as that adds no row, which makes them about equally long.
    while room > _GAP and len(_folded(pieces, room - _GAP)) == count and count < len(pieces):
        room -= _GAP
    rows = [_row(pen, row) for row in _folded(pieces, room)]
    tops = list(accumulate((row.height + 2 * _BETWEEN_ROWS for row in rows), initial=0.0))
    width = max(row.width for row in rows) + 2 * _STUB
    vertices = _vertices(pieces)

    def draw(origin: complex) -> None:
        if not is_whole:
            pen.wire([origin + rows[0].entry * 1j, origin + complex(_STUB, rows[0].entry)], vertices)
        for row, top, below, following in zip(rows, tops, tops[1:], [*rows[1:], None]):
            row.draw(origin + complex(_STUB, top))
            turn = row.width + 2 * _STUB if following else width
            way = [complex(_STUB + row.width, top + row.exit), complex(turn, top + row.exit)]
            if following:
                # The wire turns down, runs back to the left edge between the two rows, and enters the next row.
                back = below - _BETWEEN_ROWS
                entry = below + following.entry
                way += [complex(turn, back), back * 1j, entry * 1j, complex(_STUB, entry)]
            if following or not is_whole:
                pen.wire([origin + point for point in way], row.vertices)

    return Piece(width, tops[-1] - 2 * _BETWEEN_ROWS, rows[0].entry, tops[-2] + rows[-1].exit, draw, vertices)


def vote_circle(pen: Pen, vote: str, vertices: Sequence[int]) -> Piece:
    """Return the circle that shows a vote, such as "2/3" or "2oo3"."""
    text = line(vote, 11, "black", bold=True)
    size = max(_VOTE, least_width(text) + 10) * (1 + 1j)
    style = NODE | {"shape": "circle", "fillcolor": "white", "label": stack([text])}
    return boxed(size, lambda centre: pen.canvas.shape(centre, size, style), vertices)


def in_parallel(pen: Pen, pieces: Sequence[Piece], vote: str, tallest: float) -> Piece:
    """Return the pieces in parallel. Unless `vote` is empty, a circle with that text follows them.

    They stand one above another, in as many columns as keep the group near the height `tallest`.

    Each column has a bus on either side. The left buses hang from a wire along the top, and the right buses stand on a
    wire along the bottom. So every branch runs from the way in to the way out, and no two wires cross.
    """
    columns = _columns(pieces, tallest)
    margin = _STUB if len(columns) > 1 else 0  # for the wires along the top and the bottom
    height = max(map(_stacked_height, columns)) + 2 * margin
    branches: list[_Branch] = []
    left_bus = 0.0
    for column in columns:
        right_bus = left_bus + max(piece.width for piece in column) + 2 * _STUB
        top = float(margin)
        for piece in column:
            branches.append(_Branch(piece, complex((left_bus + right_bus - piece.width) / 2, top), left_bus, right_bus))
            top += piece.height + _BETWEEN_BRANCHES
        left_bus = right_bus + _BETWEEN_COLUMNS
    width = branches[-1].right_bus
    entry = bus_level([branch.way_in.imag for branch in branches[: len(columns[0])]])
    leaving = bus_level([branch.way_out.imag for branch in branches[: len(columns[0])]])

    def draw(origin: complex) -> None:
        for branch in branches:
            branch.piece.draw(origin + branch.corner)
            along_top = [0j, complex(branch.left_bus, 0)] if branch.left_bus else []
            is_in_last_column = branch.right_bus == width
            along_bottom = [] if is_in_last_column else [complex(branch.right_bus, height), complex(width, height)]
            way_in = [entry * 1j, *along_top, complex(branch.left_bus, branch.way_in.imag), branch.way_in]
            way_out = [branch.way_out, complex(branch.right_bus, branch.way_out.imag), *along_bottom]
            for way in (way_in, [*way_out, complex(width, leaving)]):
                pen.wire([origin + point for point in way], branch.piece.vertices)

    group = Piece(width, height, entry, leaving, draw, _vertices(pieces))
    return _row(pen, [group, vote_circle(pen, vote, group.vertices)]) if vote else group


class _Branch(NamedTuple):
    """A piece in a parallel group, with its top left corner and the x of the bus on either side."""

    piece: Piece
    corner: complex
    left_bus: float
    right_bus: float

    @property
    def way_in(self) -> complex:
        return self.corner + self.piece.entry * 1j

    @property
    def way_out(self) -> complex:
        return self.corner + complex(self.piece.width, self.piece.exit)


def _stacked_height(pieces: Sequence[Piece]) -> float:
    return sum(piece.height + _BETWEEN_BRANCHES for piece in pieces) - _BETWEEN_BRANCHES


def _columns(pieces: Sequence[Piece], tallest: float) -> list[list[Piece]]:
    """Split the pieces, in their order, into columns of about equal height."""
    total = _stacked_height(pieces)
    # A column of one branch would look like a step in a series, so there are at least two branches to a column.
    count = max(1, min(math.ceil(total / tallest), len(pieces) // 2))
    columns: list[list[Piece]] = [[] for _ in range(count)]
    top = 0.0
    for piece in pieces:
        columns[int(count * (top + piece.height / 2) / total)].append(piece)
        top += piece.height + _BETWEEN_BRANCHES
    return [column for column in columns if column]


def bus_level(levels: list[float]) -> float:
    """Return the level at which a wire meets a bus with branches at these levels.

    That is half way down, or at a branch that is nearly so, which saves a small step in the line.
    """
    half = (levels[0] + levels[-1]) / 2
    return min(
        (level for level in levels if abs(level - half) < _GAP), key=lambda level: abs(level - half), default=half
    )


def framed(pen: Pen, piece: Piece, label: str, label_size: complex) -> Piece:
    """Return the piece inside a frame that has a label at its top left."""
    above = _PADDING + label_size.imag
    size = complex(max(piece.width + 2 * _STUB, label_size.real + _STUB), above + piece.height + _PADDING)
    left = (size.real - piece.width) / 2
    entry = above + piece.entry
    leaving = above + piece.exit

    def draw(origin: complex) -> None:
        pen.canvas.frame(origin, size)
        pen.canvas.text(origin + label_size / 2 + _PADDING * (0.6 + 0.4j), label_size, label)
        piece.draw(origin + complex(left, above))
        pen.wire([origin + entry * 1j, origin + complex(left, entry)], piece.vertices)
        pen.wire([origin + complex(left + piece.width, leaving), origin + complex(size.real, leaving)], piece.vertices)

    return Piece(size.real, size.imag, entry, leaving, draw, piece.vertices)
