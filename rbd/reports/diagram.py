"""Make the report's diagram: SVG whose shapes the page's scripts can find, and pictures that open its closed boxes.

A closed box is one box that stands for many blocks, in a diagram too large to show whole. A block's key, such as "b3",
is the name by which the page's scripts know it.
"""

import base64
import re
from collections.abc import Mapping
from itertools import islice

from ..drawing.annotations import Annotations
from ..drawing.looks import Look
from ..drawing.rails.picture import RailsPicture, with_opened
from ..model.model import Model
from .sections import Opened, Picture

_MOST_PICTURES = 30  # with the main one; about what a reviewer will still open
_LEAST_SCALE = 0.75  # pixels for each point of the picture; any smaller, its text could not be read


def diagram_section(model: Model, annotations: Annotations, keys: Mapping[str, str]) -> Picture:
    """Return the model's diagram. Each block's shape can take the focus, and lists its blocks' `keys`."""
    drawing = Look(model).picture(annotations)
    svg = drawing.rendered("svg").decode()
    keys_by_id = {element: [keys[name] for name in names] for element, names in drawing.blocks_by_id.items()}

    def focusable(match: re.Match[str]) -> str:
        if match[1] not in keys_by_id:
            return match[0]
        return f'{match[0]} tabindex="0" data-blocks="{" ".join(keys_by_id[match[1]])}"'

    opened = []
    if isinstance(drawing, RailsPicture):
        # The first picture is the main one, which is already drawn.
        inner_pictures = islice(with_opened(drawing, None, _MOST_PICTURES), 1, None)
        opened = [_opened(part) for part in inner_pictures]
    # A browser would show Graphviz's titles, which are only internal names, as tooltips.
    svg = re.sub(r"<!--.*?-->|<title>.*?</title>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    # The id of a node starts with n, that of an edge with e, and that of a closed box with c.
    svg = re.sub(r'<g id="([nec]\d+)"', focusable, svg)
    return Picture(svg=svg, least_width=round(_width(svg) * _LEAST_SCALE), routes=drawing.routes_by_id, opened=opened)


def _opened(part: RailsPicture) -> Opened:
    svg = part.rendered("svg")
    return Opened(part.heading, base64.b64encode(svg).decode(), round(_width(svg.decode())))


def _width(svg: str) -> float:
    """Return the width of Graphviz's SVG, in points."""
    return float(re.findall(r'width="([\d.]+)pt"', svg)[0])
