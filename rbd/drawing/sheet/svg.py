"""Collect the shapes and wires of a sheet, and write them as SVG.

Colours are presentation attributes, which a style sheet can override and a strict content security policy allows.
A point is a complex number x + yj, with y running down, and a size is width + height·j.
"""

import html
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..labels import MUTED
from ..shapes import ALARM, FONT, FRAME, INK, SHARED
from .faces import CAUSE, CLOSED, JUNCTION, NAME, OPENED, TERMINAL, VOTE, WARNING, Face

STACK = 6  # how far the boxes behind one with copies stand out, up and to the right
_MARGIN = 16
_PADDING = 20 + 14j
_LEAST_BLOCK = 76 + 46j
_DOT = 10 + 10j
_LEAST_CIRCLE = 38
_ARROW = 8
_HIT_WIDTH = 16  # of the unseen band along a wire that takes clicks
_TEXT_COLOURS = {NAME: "#11161c", CAUSE: SHARED, WARNING: ALARM}


class Shape(NamedTuple):
    """A box that has been drawn. Its `owner` is whatever the caller needs to know it again."""

    id: str
    owner: Any
    face: Face
    corner: complex
    size: complex


class Wire(NamedTuple):
    """A wire that stands for edges, with a point half way along it."""

    id: str
    edges: tuple[int, ...]
    middle: complex


def _is_round(face: Face) -> bool:
    return not face.lines or (face.kind == VOTE and not face.marks)


def size_of(face: Face) -> complex:
    """Return the size of the shape for a face. Sizes are even numbers, which keeps the lines sharp."""
    text = face.text_size
    if not face.lines:
        return _DOT
    if _is_round(face):
        size = max(_LEAST_CIRCLE, text.real + 10) * (1 + 1j)
    elif "on-link" in face.marks:
        size = text + _PADDING / 2
    elif face.kind in (TERMINAL, JUNCTION):
        size = text + _PADDING
    else:
        size = complex(max(_LEAST_BLOCK.real, (text + _PADDING).real), max(_LEAST_BLOCK.imag, (text + _PADDING).imag))
    return complex(2 * math.ceil(size.real / 2), 2 * math.ceil(size.imag / 2))


def _pair(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"


def _path(points: Sequence[complex], command: str) -> str:
    return f"M{_pair(points[0])}{command}{' '.join(map(_pair, points[1:]))}"


def _rectangle(role: str, corner: complex, size: complex, radius: float, paint: str) -> str:
    place = f'x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{size.real:.1f}" height="{size.imag:.1f}"'
    return f'<rect class="{role}" {place} rx="{radius:g}" {paint}/>'


def _circle(role: str, centre: complex, radius: float, paint: str) -> str:
    return f'<circle class="{role}" cx="{centre.real:.1f}" cy="{centre.imag:.1f}" r="{radius:g}" {paint}/>'


def _arrowhead(base: complex, tip: complex) -> str:
    back = _ARROW * (base - tip) / (abs(base - tip) or 1)
    corners = [tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)]
    return f'<path class="arrow" d="{_path(corners, "L")}Z" fill="{INK}"/>'


def _outline(face: Face, corner: complex, size: complex) -> str:
    """Return the markup of a shape without its text."""
    centre = corner + size / 2
    if not face.lines:
        return _circle("hit", centre, size.real, 'fill="transparent"') + _circle("body", centre, 5, f'fill="{INK}"')
    fill = {TERMINAL: INK, VOTE: "white", JUNCTION: "white", OPENED: "#fafbfc"}.get(face.kind, "#f3f6f9")
    stroke = FRAME if face.kind in (JUNCTION, OPENED) else INK
    paint = f'fill="{fill}" stroke="{stroke}" stroke-width="{2.4 if face.kind == CLOSED else 1.2}"'
    if "repeat" in face.marks:
        paint += ' stroke-dasharray="5 3"'
    if _is_round(face):
        return _circle("body", centre, size.real / 2, paint)
    is_pill = face.kind == TERMINAL or (face.kind == JUNCTION and "limit" not in face.marks)
    radius = 16 if is_pill else 5
    offsets = (STACK, STACK / 2) if "stacked" in face.marks else ()
    behind = (_rectangle("stack", corner + offset * (1 - 1j), size, radius, paint) for offset in offsets)
    return "".join(behind) + _rectangle("body", corner, size, radius, paint)


def _text(face: Face, corner: complex, size: complex) -> str:
    """Return the markup of a shape's lines, which are in its middle, or at the top of a frame."""
    top = corner.imag + (_PADDING.imag if face.kind == OPENED else size.imag - face.text_size.imag) / 2
    markup = []
    for line in face.lines:
        colour = "white" if face.kind == TERMINAL else _TEXT_COLOURS.get(line.role, MUTED)
        weight = ' font-weight="bold"' if line.role in (NAME, WARNING) else ""
        place = f'x="{corner.real + size.real / 2:.1f}" y="{top + line.size:.1f}"'
        look = f'font-size="{line.size}" fill="{colour}"{weight}'
        markup.append(f'<text class="{line.role}" {place} {look}>{html.escape(line.text, quote=False)}</text>')
        top += line.height
    return "".join(markup)


class Sheet:
    """A picture in the making. Frames lie under the wires, and the other shapes over them."""

    origin = _MARGIN * (1 + 1j)

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self.wires: list[Wire] = []
        self._frames: list[str] = []
        self._lines: list[str] = []
        self._boxes: list[str] = []

    def shape(self, owner: Any, face: Face, corner: complex, size: complex) -> None:
        """Draw a face in a shape that has this top left corner."""
        shape = Shape(f"shape-{len(self.shapes)}", owner, face, corner, size)
        self.shapes.append(shape)
        classes = " ".join(["shape", face.kind, *face.marks])
        content = _outline(face, corner, size) + _text(face, corner, size)
        layer = self._frames if face.kind == OPENED else self._boxes
        layer.append(f'<g id="{shape.id}" class="{classes}">{content}</g>')

    def wire(self, points: Sequence[complex], edges: tuple[int, ...] = (), own: Sequence[complex] = ()) -> None:
        """Draw straight lines through the points. If other wires share some of the way, `own` is the rest of it."""
        own = own or points
        half = len(own) // 2
        self._link(_path(points, "L"), _path(own, "L"), edges, (own[half - 1] + own[half]) / 2, "")

    def curve(
        self, points: Sequence[complex], edges: tuple[int, ...], tip: complex | None, back: complex | None = None
    ) -> None:
        """Draw Bézier pieces, perhaps with an arrowhead from their end to `tip` and one from their start to `back`."""
        ends = ((points[-1], tip), (points[0], back))
        heads = "".join(_arrowhead(base, point) for base, point in ends if point is not None)
        first = 3 * (len(points) // 6)
        start, one, other, end = points[first : first + 4]
        path = _path(points, "C")
        self._link(path, path, edges, (start + 3 * one + 3 * other + end) / 8, heads)

    def open_end(self, point: complex) -> None:
        """Mark the place at which a wire stops short."""
        self._boxes.append(_circle("open-end", point, 3.5, f'fill="white" stroke="{ALARM}" stroke-width="1.4"'))

    def _link(self, path: str, own: str, edges: tuple[int, ...], middle: complex, heads: str) -> None:
        markup = f'<path class="wire" d="{path}" fill="none" stroke="{INK}" stroke-width="1.4"/>{heads}'
        if edges:
            wire = Wire(f"link-{len(self.wires)}", edges, middle)
            self.wires.append(wire)
            hit = f'<path class="hit" d="{own}" fill="none" stroke="transparent" stroke-width="{_HIT_WIDTH}"/>'
            markup = f'<g id="{wire.id}" class="link">{markup}{hit}</g>'
        self._lines.append(markup)

    def svg(self, size: complex) -> str:
        """Return the whole picture, which has this size with its margins."""
        box = f'width="{size.real:.0f}" height="{size.imag:.0f}" viewBox="0 0 {size.real:.0f} {size.imag:.0f}"'
        start = f'<svg xmlns="http://www.w3.org/2000/svg" {box} font-family="{FONT}" text-anchor="middle">'
        return "\n".join([start, *self._frames, *self._lines, *self._boxes, "</svg>"])
