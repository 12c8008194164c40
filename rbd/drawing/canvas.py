"""A picture whose every place rbd has chosen. Graphviz only sets the text, and writes SVG, PNG or PDF.

Places are complex numbers in points, with the imaginary part running down the page.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from .layout import POINTS_PER_INCH, point_text, render, statement
from .shapes import FONT, FRAME, INK

_ANCHOR = {"shape": "point", "width": "0.01", "style": "invis"}


def _place(point: complex) -> str:
    return point_text(point.conjugate())


class Canvas:
    def __init__(self) -> None:
        self._statements: list[str] = []
        self._corners: list[complex] = []

    def shape(self, centre: complex, size: complex, style: Mapping[str, Any]) -> None:
        """Later shapes lie over earlier ones."""
        inches = size / POINTS_PER_INCH
        place = {
            "pos": _place(centre),
            "width": f"{inches.real:.3f}",
            "height": f"{inches.imag:.3f}",
            "fixedsize": "true",
        }
        self._statements.append(
            statement(f"s{len(self._statements)}", {"fontname": FONT, "label": "", **style, **place})
        )
        self._corners += [centre - size / 2, centre + size / 2]

    def text(self, centre: complex, size: complex, label: str) -> None:
        self.shape(centre, size, {"shape": "plaintext", "label": label})

    def curve(self, points: Sequence[complex], **style: str) -> None:
        """A start, and then two control points and an end for each Bézier piece."""
        self._statements.append(statement("a -- b", {"color": INK, **style, "pos": " ".join(map(_place, points))}))
        self._corners += points

    def arrow(self, points: Sequence[complex], tip: complex, back: complex | None = None, **style: str) -> None:
        """A curve with a head from its end to `tip`, and perhaps one from its start to `back`."""
        heads = [f"e,{_place(tip)}"] if back is None else [f"s,{_place(back)}", f"e,{_place(tip)}"]
        place = {"pos": " ".join([*heads, *map(_place, points)]), "dir": "forward" if back is None else "both"}
        self._statements.append(statement("a -- b", {"color": INK, "arrowsize": "0.6", **style, **place}))

    def frame(self, corner: complex, size: complex) -> None:
        self.line(corner, corner + size.real, corner + size, corner + size.imag * 1j, corner, color=FRAME)

    def line(self, *points: complex, **style: str) -> None:
        self.curve([points[0], *(point for a, b in pairwise(points) for point in (a, b, b))], **style)

    def rendered(self, form: str, most: complex | None = None) -> bytes:
        """It shrinks to the `most` size."""
        across, down = ([getattr(corner, part) for corner in self._corners] for part in ("real", "imag"))
        ends = zip("ab", (complex(min(across), min(down)), complex(max(across), max(down))))
        anchors = [statement(name, _ANCHOR | {"pos": _place(point)}) for name, point in ends]
        anchors += [f'size="{point_text(most / POINTS_PER_INCH)}"'] if most else []
        dot = "\n".join(["graph {", "pad=0.2; splines=true; outputorder=edgesfirst", *anchors, *self._statements, "}"])
        return render(dot, "nop2", form)
