"""Lay out a tree of items on right-angled lines, with wires that are long enough to click and that know their edges.

As in `rails/geometry.py`, pieces are sized from the inside out, and then drawn from the outside in. A level is a value
of y, and a bus is one of the two vertical lines between which parallel branches lie.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..rails.geometry import Piece, bus_level
from .graphs import core_piece
from .nest import BOX, CORE, DEAD_END, DEAD_START, GAP, PARALLEL, SERIES, WIRE, Item
from .svg import Sheet

_WIRE = 32  # between neighbours in a series
_TRUNK = 22  # between a bus and its neighbour, where stubs make the way longer
_GAP = 90  # where the route is broken
_STUB = 22  # from a bus, a frame or a turn to what it holds
_BETWEEN_BRANCHES = 16
_BETWEEN_ROWS = 22  # above and below the wire that leads back to the start of the next row
_BARE_BRANCH = 16  # the height of a branch that is only a wire
_SCREEN = 1000 + 560j  # about the room for the diagram on a small laptop
_LEAST_SCALE = 0.75  # text can still be read at this scale, so a diagram that fits at it is not folded
_LEAST_GAIN = 1.1  # a folded diagram is harder to follow, so it must show so much larger
_WIDER = 1.25  # from one width that is tried to the next


class _Step(NamedTuple):
    """A piece in a series, and the wire that leads to it."""

    piece: Piece
    length: float
    edges: tuple[int, ...]
    is_gap: bool
    is_vote: bool = False  # a vote stays on the row of the group that it counts


def fitted(laid_out: Callable[[float], Piece]) -> Piece:
    """Return the layout that shows largest on a screen. `laid_out` takes the greatest width of a series."""

    def scale(piece: Piece) -> float:
        return min(_LEAST_SCALE, _SCREEN.real / piece.width, _SCREEN.imag / piece.height)

    plain = laid_out(math.inf)
    best = plain
    # The widths come from a fixed list, so that a small change to a diagram seldom folds it anew.
    room = _SCREEN.real / _LEAST_SCALE
    while room < plain.width and _SCREEN.real / room > scale(best):
        best = max(best, laid_out(room), key=scale)
        room *= _WIDER
    return best if scale(best) > _LEAST_GAIN * scale(plain) else plain


def one_above_another(pieces: Sequence[Piece]) -> Piece:
    """Return pieces that no wire joins, aligned on the left. The whole is entered and left as the first is."""
    tops = list(accumulate((piece.height + 2 * _BETWEEN_ROWS for piece in pieces), initial=0.0))

    def draw(origin: complex) -> None:
        for piece, top in zip(pieces, tops):
            piece.draw(origin + top * 1j)

    width = max(piece.width for piece in pieces)
    return Piece(width, tops[-1] - 2 * _BETWEEN_ROWS, pieces[0].entry, pieces[0].exit, draw)


def side_by_side(pieces: Sequence[Piece], room: float) -> list[Piece]:
    """Return rows of pieces that no wire joins, each of at most the width `room` if its pieces allow."""

    def row(steps: Sequence[_Step]) -> Piece:
        lefts = list(accumulate((step.piece.width + _WIRE for step in steps), initial=0.0))

        def draw(origin: complex) -> None:
            for step, left in zip(steps, lefts):
                step.piece.draw(origin + left)

        return Piece(lefts[-1] - _WIRE, max(step.piece.height for step in steps), 0, 0, draw)

    return [row(steps) for steps in _folded([_Step(piece, _WIRE, (), is_gap=True) for piece in pieces], room)]


def _folded(steps: Sequence[_Step], room: float) -> list[list[_Step]]:
    """Split the steps into rows, filling each as far as the width `room` allows."""
    rows: list[list[_Step]] = []
    used = 0.0
    for step in steps:
        used += step.length + step.piece.width
        if not rows or (used > room and not step.is_vote):
            rows.append([])
            used = step.piece.width
        rows[-1].append(step)
    return rows


def _edges_at(item: Item, side: int) -> tuple[int, ...]:
    """Return the edges by which an item is entered, for the `side` 0, or left, for -1."""
    if item.kind == SERIES:
        return _edges_at(item.parts[side], side)
    if item.kind == PARALLEL:
        return tuple(edge for part in item.parts for edge in _edges_at(part, side))
    return item.edges


class Rails:
    """Lays out the items of one file, given the piece of each box. Only if it `is_mapped` do wires stand for edges."""

    def __init__(
        self, sheet: Sheet, boxes: Mapping[str | int, Piece], votes: Collection[str], *, is_mapped: bool
    ) -> None:
        self._votes = votes
        self._sheet = sheet
        self._boxes = boxes
        self._is_mapped = is_mapped
        self._cores: dict[Item, Piece] = {}

    def piece(self, item: Item, room: float = math.inf) -> Piece:
        """Return the piece for an item, with each series folded to the width `room`."""
        if item.kind == BOX:
            return self._boxes[item.element]
        if item.kind == SERIES:
            return self._series(item.parts, room)
        if item.kind == PARALLEL:
            return self._parallel(item.parts, room)
        if item.kind == CORE:
            return self._core(item)
        return self._spur(item, room)

    def _core(self, item: Item, *, is_first: bool = False, is_last: bool = False) -> Piece:
        if item not in self._cores:
            self._cores[item] = core_piece(
                self._sheet, item, self.piece, is_mapped=self._is_mapped, is_first=is_first, is_last=is_last
            )
        return self._cores[item]

    def whole(self, item: Item, room: float) -> Piece:
        """Return the piece for an item that no wire leads into or out of."""
        first = item.steps[0]
        last = item.steps[-1]
        for end in (first, last):
            if end.kind == CORE:  # it is laid out now, while its place at an end is known
                self._core(end, is_first=end is first, is_last=end is last)
        return self._series(item.steps, room, is_whole=True)

    def _wire(self, points: Sequence[complex], edges: tuple[int, ...] = (), own: Sequence[complex] = ()) -> None:
        self._sheet.wire(points, edges if self._is_mapped else (), own)

    def _series(self, items: Sequence[Item], room: float, *, is_whole: bool = False) -> Piece:
        """Return the piece for a series that neither starts nor ends with a wire."""
        steps = []
        for before, item in zip([None, *items], items):
            if item.kind in (WIRE, GAP):
                continue
            # The wire that feeds a bus stands for all the edges that branch from it.
            edges = {*_edges_at(before, -1), *_edges_at(item, 0)} if before else set()
            length = {WIRE: _WIRE, GAP: _GAP}.get(before.kind, _TRUNK) if before else 0
            is_gap = before is not None and before.kind == GAP
            steps.append(
                _Step(self.piece(item, room), length, tuple(sorted(edges)), is_gap, item.element in self._votes)
            )
        rows = _folded(steps, room)
        if len(rows) == 1:
            return self._row(steps)
        # A terminal alone on the last row would look lost.
        if len(rows[-1]) == 1 and len(rows[-2]) > 2 and not rows[-2][-1].is_vote:
            rows[-1].insert(0, rows[-2].pop())
        return self._rows(rows, is_whole=is_whole)

    def _row(self, steps: Sequence[_Step]) -> Piece:
        """Return the pieces side by side, each one entered at the level at which the one before is left."""
        if len(steps) == 1:
            return steps[0].piece
        corners = []
        across = -steps[0].length
        level = 0.0
        for piece, length, *_ in steps:
            corners.append(complex(across + length, level - piece.entry))
            across += length + piece.width
            level += piece.exit - piece.entry
        top = min(corner.imag for corner in corners)
        bottom = max(corner.imag + step.piece.height for corner, step in zip(corners, steps))

        def draw(origin: complex) -> None:
            for number, (corner, step) in enumerate(zip(corners, steps)):
                place = origin + corner - top * 1j
                way_in = place + step.piece.entry * 1j
                if number:
                    self._lead_to(step, [way_in - step.length, way_in])
                step.piece.draw(place)

        return Piece(across, bottom - top, -top, level - top, draw)

    def _lead_to(self, step: _Step, way: Sequence[complex]) -> None:
        """Draw the wire that leads to a step, or two open ends if the route is broken there."""
        if step.is_gap:
            self._open_end(way[0], 1)
            self._open_end(way[-1], -1)
        else:
            self._wire(way, step.edges)

    def _open_end(self, point: complex, direction: int) -> None:
        end = point + direction * _STUB * 0.6
        self._wire([point, end])
        self._sheet.open_end(end)

    def _rows(self, folded: Sequence[Sequence[_Step]], *, is_whole: bool) -> Piece:
        """Return a series in several rows. The wire runs back between them, from the end of each to the next."""
        rows = [self._row(steps) for steps in folded]
        tops = list(accumulate((row.height + 2 * _BETWEEN_ROWS for row in rows), initial=0.0))
        width = max(row.width for row in rows) + 2 * _STUB

        def draw(origin: complex) -> None:
            way_out = origin
            for number, (row, top) in enumerate(zip(rows, tops)):
                way_in = origin + complex(_STUB, top + row.entry)
                if number:
                    back = origin.imag + top - _BETWEEN_ROWS
                    turns = [way_out + _STUB, complex(way_out.real + _STUB, back), complex(origin.real, back)]
                    self._lead_to(folded[number][0], [way_out, *turns, way_in - _STUB, way_in])
                elif not is_whole:
                    self._wire([way_in - _STUB, way_in])
                row.draw(origin + complex(_STUB, top))
                way_out = origin + complex(_STUB + row.width, top + row.exit)
            if not is_whole:
                self._wire([way_out, complex(origin.real + width, way_out.imag)])

        return Piece(width, tops[-1] - 2 * _BETWEEN_ROWS, rows[0].entry, tops[-2] + rows[-1].exit, draw)

    def _branch(self, item: Item, room: float) -> Piece | None:
        """Return the piece for a branch without the wires at its ends, or None if it is only a wire."""
        steps = item.steps
        first = 1 if steps[0].kind == WIRE else 0
        last = -1 if steps[-1].kind == WIRE else None
        return self._series(steps[first:last], room - 2 * _STUB) if steps[first:last] else None

    def _parallel(self, items: Sequence[Item], room: float) -> Piece:
        """Return the items one above another, between two buses."""
        bare = Piece(0, _BARE_BRANCH, _BARE_BRANCH / 2, _BARE_BRANCH / 2, lambda _: None)
        pieces = [self._branch(item, room) or bare for item in items]
        tops = list(accumulate((piece.height + _BETWEEN_BRANCHES for piece in pieces), initial=0.0))
        width = max(piece.width for piece in pieces) + 2 * _STUB
        entry = bus_level([top + piece.entry for top, piece in zip(tops, pieces)])
        leaving = bus_level([top + piece.exit for top, piece in zip(tops, pieces)])

        def draw(origin: complex) -> None:
            start = origin + entry * 1j
            end = origin + complex(width, leaving)
            for item, piece, top in zip(items, pieces, tops):
                corner = origin + complex((width - piece.width) / 2, top)
                left = origin + (top + piece.entry) * 1j
                right = origin + complex(width, top + piece.exit)
                if piece is bare:
                    self._wire([start, left, right, end], item.edges, [left, right])
                    continue
                stub_in = [left, corner + piece.entry * 1j]
                stub_out = [corner + complex(piece.width, piece.exit), right]
                self._wire([start, *stub_in], _edges_at(item, 0), stub_in)
                piece.draw(corner)
                self._wire([*stub_out, end], _edges_at(item, -1), stub_out)

        return Piece(width, tops[-1] - _BETWEEN_BRANCHES, entry, leaving, draw)

    def _spur(self, item: Item, room: float) -> Piece:
        """Return a wire from which a branch hangs that leads nowhere, or comes from nowhere."""
        (branch,) = item.parts
        piece = self._branch(branch, room) or Piece(0, 0, 0, 0, lambda _: None)
        width = piece.width + 2 * _STUB
        drop = 2 * _BETWEEN_BRANCHES

        def draw(origin: complex) -> None:
            corner = origin + complex(_STUB, drop)
            way_in = corner + piece.entry * 1j
            way_out = corner + complex(piece.width, piece.exit)
            self._wire([origin, origin + width])
            piece.draw(corner)
            if item.kind == DEAD_START:
                self._open_end(way_in, -1)
                self._wire([way_out, way_out + _STUB, origin + width], _edges_at(branch, -1))
            if item.kind == DEAD_END:
                self._wire([origin, way_in - _STUB, way_in], _edges_at(branch, 0))
                self._open_end(way_out, 1)

        return Piece(width, drop + piece.height, 0, 0, draw)
