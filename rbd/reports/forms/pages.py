"""Write a report as a PDF file. The template `report.typ` gets the contents as data, and the pictures as files.

A drawing is never shrunk until it cannot be read. One that is too large for the text gets a sheet of its own, which is
turned, or is larger than A4, if that is what it needs.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...base.errors import visible
from ...markup.typeset import line_data, typeset
from ..contents import Contents, Drawing, Equation, Part, Plot, Section, Table, Text, WhatIf

# Sizes are in points. The sheets are A4 and A3, upright and then turned.
_SHEETS = ((595.28, 841.89), (841.89, 595.28), (841.89, 1190.55), (1190.55, 841.89))
_MARGINS = (114, 195)  # the width and the height that a sheet loses to its margins, and to a heading above the drawing
_LEAST_SCALE = 0.62  # a drawing's smallest text has 10 points, and can still be read at 6
_GREATEST_SCALE = 0.8  # so that its text is no larger than the report's own
_HALF_PAGE = 285  # two drawings of this height fit on A4 with their headings, even at the start of a chapter


def pdf_pages(contents: Contents) -> bytes:
    """Return the report as a PDF file."""
    files: dict[str, bytes] = {}
    data = _plain(contents._replace(summary=(), sections=()))
    data["summary"] = _parts_data(contents.summary, files)
    data["sections"] = _parts_data(contents.sections, files)
    return typeset(Path(__file__).with_name("report.typ"), data, files)


def placement(drawing: Drawing) -> tuple[tuple[float, float], float]:
    """Return the first sheet on which the drawing can be read, and its scale there."""
    for width, height in _SHEETS:
        scale = min((width - _MARGINS[0]) / drawing.width, (height - _MARGINS[1]) / drawing.height)
        if scale >= _LEAST_SCALE:
            if drawing.is_still and (width, height) == _SHEETS[0]:  # the phases of a mission share pages
                scale = min(scale, max(_HALF_PAGE / drawing.height, _LEAST_SCALE))
            return (width, height), min(scale, _GREATEST_SCALE)
    least_width, least_height = _SHEETS[0]
    width = max(least_width, _LEAST_SCALE * drawing.width + _MARGINS[0])
    height = max(least_height, _LEAST_SCALE * drawing.height + _MARGINS[1])
    return (width, height), _LEAST_SCALE


def fits_a4(drawing: Drawing) -> bool:
    """Tell whether the drawing can be read on a sheet of A4, upright or turned."""
    return placement(drawing)[0] in _SHEETS[:2]


def _plain(value: Any) -> Any:
    """Return a value as JSON data. A record becomes a dict of its fields, with the name of its class as its `type`."""
    if isinstance(value, str):
        return visible(value)
    if hasattr(value, "_asdict"):
        return {"type": type(value).__name__} | {name: _plain(field) for name, field in value._asdict().items()}
    return [_plain(item) for item in value] if isinstance(value, Sequence) else value


def _parts_data(parts: Sequence[Part], files: dict[str, bytes]) -> list[dict[str, Any]]:
    """Return the parts as data, and add their pictures to `files`. What needs a screen is left out."""

    def filed(svg: str) -> str:
        name = f"picture_{len(files)}.svg"
        files[name] = svg.encode()
        return f"/{name}"

    data: list[dict[str, Any]] = []
    for part in parts:
        match part:
            case WhatIf() | Text(is_for_screen=True):
                continue
            case Section():
                if inner := _parts_data(part.parts, files):
                    data.append(_plain(part._replace(parts=())) | {"parts": inner})
            case Plot():
                data.append({"type": "Plot", "file": filed(part.svg), "caption": visible(part.caption)})
            case Drawing():
                sheet, scale = placement(part)
                own_sheet = None if sheet == _SHEETS[0] else sheet
                data.append(
                    {
                        "type": "Drawing",
                        "file": filed(part.svg),
                        "width": scale * part.width,
                        "sheet": own_sheet,
                        "title": visible(part.title),
                    }
                )
            case Equation():
                data.append({"type": "Equation", "line": line_data(part.math)})
            case Table():
                data.append(_plain(part._replace(rows=[row._replace(blocks=()) for row in part.rows])))
            case _:
                data.append(_plain(part))
    return data
