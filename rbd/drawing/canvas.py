"""A picture whose every place rbd has chosen. Graphviz only sets the text, and writes SVG, PNG or PDF.

Places are complex numbers in points, with the imaginary part running down the page.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ..formats.dot.writer import quote
from .layout import point_text, render
from .shapes import FONT, INK

_POINTS_PER_INCH = 72
_ANCHOR = {"shape": "point", "width": "0.01", "style": "invis"}


def _place(point: complex) -> str:
    return point_text(point.conjugate())


def _statement(head: str, style: Mapping[str, Any]) -> str:
    return f"{head} [{', '.join(f'{key}={quote(value)}' for key, value in style.items())}]"


class Canvas:
    def __init__(self) -> None:
        self._statements: list[str] = []
        self._corners: list[complex] = []

    def shape(self, centre: complex, size: complex, style: Mapping[str, Any]) -> None:
        """Later shapes lie over earlier ones."""
        inches = size / _POINTS_PER_INCH
        place = {
            "pos": _place(centre),
            "width": f"{inches.real:.3f}",
            "height": f"{inches.imag:.3f}",
            "fixedsize": "true",
        }
        self._statements.append(
            _statement(f"s{len(self._statements)}", {"fontname": FONT, "label": "", **style, **place})
        )
        self._corners += [centre - size / 2, centre + size / 2]

    def text(self, centre: complex, size: complex, label: str) -> None:
        self.shape(centre, size, {"shape": "plaintext", "label": label})

    def curve(self, points: Sequence[complex], **style: str) -> None:
        """A start, and then two control points and an end for each Bézier piece."""
        self._statements.append(_statement("a -- b", {"color": INK, **style, "pos": " ".join(map(_place, points))}))
        self._corners += points

    def line(self, *points: complex, **style: str) -> None:
        self.curve([points[0], *(point for a, b in pairwise(points) for point in (a, b, b))], **style)

    def rendered(self, form: str) -> bytes:
        across, down = ([getattr(corner, part) for corner in self._corners] for part in ("real", "imag"))
        ends = zip("ab", (complex(min(across), min(down)), complex(max(across), max(down))))
        anchors = [_statement(name, _ANCHOR | {"pos": _place(point)}) for name, point in ends]
        dot = "\n".join(["graph {", "pad=0.2; splines=true; outputorder=edgesfirst", *anchors, *self._statements, "}"])
        return render(dot, "nop2", form)
