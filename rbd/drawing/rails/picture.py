"""Draw a tree of items on a canvas, and draw further pictures that open its closed boxes.

Every box is styled first, and Graphviz measures all their labels in one call. The boxes then become pieces, which
`geometry.py` joins in series and in parallel.

An item (see `items.py`) is a block's box, a series, a parallel group, a frame round a subsystem, or a core: a part,
such as a bridge, that reduces no further. A closed item is drawn as one box, whatever it holds. A piece is the
rectangle that an item takes up in the picture. Points and sizes are complex numbers, x + yj.
"""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ...base.runtime import report_progress
from ...markup.numbers import plural
from ...model.description import setting
from ...model.model import Model
from ...model.network import END
from ..annotations import Annotations, highlighted_vertices
from ..canvas import Canvas
from ..capacity_limits import limit_vertices
from ..channel_shapes import ChannelShapes
from ..idle import Idle, greyed, greyed_label
from ..labels import line, stack, user_lines
from ..layout import measured
from ..shapes import (
    ACCENT,
    BOX_MARGIN,
    INK,
    NODE,
    Shapes,
    Style,
    frame_label,
    outline,
    plain_colours,
    terminal_style,
    text_style,
    with_cause,
)
from .channels import as_channels, remarks_on_channels
from .collapse import collapsed
from .cores import core_piece
from .folding import fitted
from .geometry import Piece, boxed, framed, in_parallel, in_series
from .items import CHAIN, CHANNELS, CORE, FRAMED, GROUP, UNIT, Item

# The room on a page, in points. A page is turned sideways unless its name says otherwise.
PAGES = {"a4": 770 + 520j, "a4-upright": 520 + 770j, "letter": 720 + 540j, "none": None}
_MARGIN = 60  # points of width that each level of nesting takes from a series inside it
_LEAST_ROOM = 300  # points; however deep a series lies, it keeps room for a few boxes in a row
_MOST_PAGES = 60  # each page is a run of Graphviz, so this bounds the time that a PDF file takes
_MOST_TIED_NAMES = 3  # each takes a line of a closed box
_FIRST_NODE = END + 1  # the network numbers START and END before the nodes
_FRAMES = (FRAMED, CHANNELS)


class RailsPicture:
    """The picture of an item, drawn on a canvas. It is also the `Pen` of `geometry.py`, with which its pieces draw.

    Without a `heading` it shows the whole system, with its terminals and caption. With one, it shows the inside of a
    box that another picture has closed. `blocks_by_id` and `routes_by_id` describe the SVG's elements to the report's
    script, as those of a `DotPicture` do. With `channels`, each vote is drawn unit by unit.
    """

    def __init__(
        self,
        model: Model,
        annotations: Annotations,
        item: Item,
        page: str,
        heading: str = "",
        *,
        channels: bool = False,
    ) -> None:
        self.model = model
        self.annotations = annotations
        self.page = page
        self.heading = heading
        self.item = item
        self.has_channels = channels
        self.box_title = ""  # of the closed box that this picture opens
        self.canvas = Canvas()
        self.highlighted = highlighted_vertices(model, annotations)
        self.blocks_by_id: dict[str, list[str]] = {}
        self.routes_by_id: dict[str, list[list[int]]] = {}
        self._highlighted_wires: list[tuple[Sequence[complex], Style]] = []
        self._nodes = list(model.description.nodes)
        self._links = sorted(model.link_blocks)
        self._limits = limit_vertices(model)
        self.closed = [part for part in item.walk() if part.closed]
        if channels:
            item = as_channels(model, item, self.block_at)
            remarks = remarks_on_channels(model, item, self.block_at)
            annotations = replace(annotations, remarks=[*annotations.remarks, *remarks])
        boxed_causes = {part.cause.name for part in item.walk() if part.cause}
        self.shapes = Shapes(model, annotations, boxed_causes=boxed_causes)
        self.channel_shapes = ChannelShapes(self.shapes)
        self.styles = {part: self._style(part) for part in item.walk() if part.is_box or part.kind in _FRAMES}
        end_styles = self._terminal_styles()
        caption = self._caption()
        *sizes, caption_size = measured([*self.styles.values(), *end_styles, text_style(caption)])
        self.sizes = _aligned(dict(zip(self.styles, sizes)), item)
        end_sizes = sizes[len(self.styles) :]
        terminals = [self._box(style, size, item.vertices) for style, size in zip(end_styles, end_sizes)]

        self._cores: dict[Item, Piece] = {}
        whole = fitted(partial(self._whole_piece, item, terminals), PAGES[page])
        whole.draw(0j)
        for points, style in self._highlighted_wires:  # last, so that no other line covers them
            self.canvas.line(*points, **style)
        self.canvas.text(complex(whole.width / 2, whole.height + 8 + caption_size.imag / 2), caption_size, caption)
        self.is_tall = whole.height + caption_size.imag > whole.width

    def _terminal_styles(self) -> list[Style]:
        """Return the looks of the source and the sink, which only the picture of the whole system has."""
        if self.heading:
            return []
        return [NODE | terminal_style(self._title(node) or [node]) for node in (self.model.source, self.model.sink)]

    def _caption(self) -> str:
        if self.heading:
            return stack([line(self.heading, 13, INK, bold=True, width=100)])
        description = self.model.description
        name = self.model.title_block.title or description.name
        title = user_lines(setting(description.attributes, "label"), "") or [name]
        return self.shapes.caption([text for text in title if text])

    def _whole_piece(self, item: Item, terminals: list[Piece], room: float, tallest: float) -> Piece:
        """Return the piece for the item between its terminals, folded as `_piece` folds it."""
        parts = item.parts if item.kind == CHAIN and not item.closed else [item]
        pieces = [self._piece(part, room - 2 * _MARGIN, tallest) for part in parts]
        if pieces and terminals:  # a terminal stays on the row of its neighbour
            pieces[0] = in_series(self, [terminals[0], pieces[0]], math.inf)
            pieces[-1] = in_series(self, [pieces[-1], terminals[1]], math.inf)
        return in_series(self, pieces or terminals, room, is_whole=bool(terminals))

    def rendered(self, form: str) -> bytes:
        """Return the picture as a file in the format `form`. A PDF is shrunk to its page, upright if it is tall."""
        paper = PAGES[self.page] if form == "pdf" else None
        if paper and self.is_tall and paper.real > paper.imag:
            paper = complex(paper.imag, paper.real)
        return self.canvas.rendered(form, paper)

    def route_style(self, *live: Sequence[int]) -> Style:
        """Record a new wire, and return its attributes.

        Each list in `live` stands for a piece that the wire touches, and holds the network's vertices in that piece.
        The wire is highlighted if every one of those pieces has a highlighted vertex.
        """
        identifier = f"e{len(self.routes_by_id)}"
        self.routes_by_id[identifier] = [list(vertices) for vertices in live]
        style = {"id": identifier}
        if all(self.highlighted.intersection(vertices) for vertices in live):
            style |= {"color": ACCENT, "penwidth": "2.2"}
        return style

    def wire(self, points: Sequence[complex], *live: Sequence[int]) -> None:
        """Draw straight lines through the points, or keep them for the end if they are highlighted."""
        style = self.route_style(*live)
        if "color" in style:
            self._highlighted_wires.append((points, style))
        else:
            self.canvas.line(*points, **style)

    def _title(self, node: str) -> list[str]:
        return user_lines(setting(self.model.description.nodes[node], "label"), node)

    def block_at(self, vertex: int) -> str:
        """Return the name of the block at a vertex, or that of the node if it is only a limit on capacity.

        The network numbers START and END first, then the nodes, and then the links that are blocks.
        """
        if vertex in self._limits:
            return self._limits[vertex]
        if vertex - _FIRST_NODE < len(self._nodes):
            return self.model.node_blocks[self._nodes[vertex - _FIRST_NODE]]
        return self.model.link_blocks[self._links[vertex - _FIRST_NODE - len(self._nodes)]]

    def _place_at(self, vertex: int) -> str | int:
        """Return the node at a vertex, or the position of the edge."""
        number = vertex - _FIRST_NODE
        return self._nodes[number] if number < len(self._nodes) else self._links[number - len(self._nodes)]

    def title_of(self, item: Item) -> list[str]:
        """Return the title of a frame or a closed box: its cluster's label, or else its first and last blocks."""
        if item.subgraph:
            name = item.subgraph.name
            title = user_lines(setting(item.subgraph.attributes, "label"), name)
            return [name] if item.closed and not title else title
        names = list(dict.fromkeys(map(self.block_at, item.vertices)))
        return [f"{names[0]} … {names[-1]}"]

    def _style(self, item: Item) -> Style:
        """Return the look of a closed item, of a frame's label or of a block's box, and record a box's SVG element."""
        if item.closed:
            return self._closed_style(item)
        if item.kind == FRAMED:
            return text_style(frame_label(self.title_of(item), self.annotations.own_value(item.vertices)))
        if item.cause:
            return NODE | self.channel_shapes.cause(item.cause) | self._identified(item, item.cause.causes)
        vertex = item.vertices[0]
        name = self.block_at(vertex)
        if vertex in self._limits:
            self.routes_by_id[f"n{vertex}"] = [[vertex]]
            colours = plain_colours(self.model.description.nodes[name])
            return NODE | self.shapes.limit(name, self._title(name)) | colours | {"id": f"n{vertex}"}
        place = self._place_at(vertex)
        if isinstance(place, str):
            attributes = self.model.description.nodes[place]
            # A node that draws a block again has a name other than the block's.
            repeat = place != name
        else:
            attributes = self.model.description.edges[place][2]
            repeat = setting(attributes, "same_as") not in (None, "")
        title = user_lines(setting(attributes, "label"), name)
        idle = self.annotations.idle.get(place)
        if item.kind == CHANNELS:
            heading = self.channel_shapes.heading(name, title, repeat=repeat)
            return text_style(greyed_label(heading, idle) if idle else heading)
        if item.kind == UNIT:
            style = NODE | plain_colours(attributes) | self.channel_shapes.unit(name, item.unit)
            if idle:
                style = greyed(style, idle)
            return style | self._identified(item, with_cause(self.model, name))
        style = NODE | plain_colours(attributes) | self.shapes.block(name, title, repeat=repeat)
        style = self.shapes.at_place(place, style)
        self.blocks_by_id[f"n{vertex}"] = with_cause(self.model, name)
        self.routes_by_id[f"n{vertex}"] = [[vertex]]
        return style | {"id": f"n{vertex}", "style": style["style"].replace(",rounded", "")}

    def _identified(self, item: Item, blocks: list[str]) -> Style:
        """Record the SVG element of a box that has no vertex to itself, and return the attribute that names it."""
        identifier = f"c{len(self.routes_by_id)}"
        self.blocks_by_id[identifier] = blocks
        self.routes_by_id[identifier] = [item.vertices]
        return {"id": identifier}

    def _closed_style(self, item: Item) -> Style:
        """Return the look of a box that stands for many blocks. It takes the colour of the most important of them."""
        annotations = self.annotations
        names = list(dict.fromkeys(self.block_at(vertex) for vertex in item.vertices if vertex not in self._limits))
        limits = [self._limits[vertex] for vertex in item.vertices if vertex in self._limits]
        kind = {CHAIN: ", a series", CORE: ", a core", GROUP: f", {item.k} of {len(item.parts)}"}.get(item.kind, "")
        rows = [line(text, 12, "black", bold=True, width=26) for text in self.title_of(item)]
        summary = plural(len(names), "block")
        if item.parts:
            summary += kind
        rows.append(line(summary, colour="black"))
        if item.is_repeat:
            rows.append(line("same blocks"))
        value = annotations.own_value(item.vertices)
        if value:
            rows.append(line(value, 11, "black"))
        style = NODE | {
            "shape": "box",
            "style": "filled,bold,dashed" if item.is_repeat else "filled,bold",
            "margin": BOX_MARGIN,
        }
        if annotations.ranks and names:
            first_place = min(annotations.ranks[name] for name in names)
            weakest = [name for name in names if annotations.ranks[name] == first_place]
            rows.append(line("most important:", colour="black"))
            rows += [line(name, colour="black", width=30) for name in _few(weakest)]
            style["fillcolor"] = annotations.fills.get(weakest[0], style["fillcolor"])
        highlighted = [name for name in names if name in annotations.highlighted]
        single_points = [name for name in names if name in annotations.single_points]
        causes = [self.shapes.leading_causes[name] for name in names if name in self.shapes.leading_causes]
        if causes:
            rows.append(line(f"common cause {causes[0]}: {annotations.scores[causes[0]]}", colour="black", width=30))
            style["fillcolor"] = annotations.fills[causes[0]]
        if not annotations.weak_spots.isdisjoint([*names, *causes]):
            rows.append(line("holds a weak spot", colour="black", bold=True))
        if single_points:
            rows.append(line("holds a single point of failure", colour="black"))
        narrowest = [name for name in names if name in annotations.bottleneck]
        if narrowest or not annotations.bottleneck_limits.isdisjoint(limits):
            rows.append(line("in the bottleneck", colour="black", bold=True))
        marked = highlighted or single_points or narrowest
        style |= self._identified(item, names)
        idle = [annotations.idle.get(self._place_at(vertex)) for vertex in item.vertices]
        if any(idle) and not all(idle):
            rows.append(line(f"{sum(map(bool, idle))} of its boxes are greyed"))
        style |= {"label": stack(rows)} | (outline(marked[0], annotations) if marked else {})
        if not all(idle):
            return style
        return greyed(style, idle[0] if idle[0] and len(set(idle)) == 1 else Idle.NOT_NEEDED)

    def _box(self, style: Style, size: complex, vertices: Sequence[int]) -> Piece:
        return boxed(size, lambda centre: self.canvas.shape(centre, size, style), vertices)

    def _piece(self, item: Item, room: float, tallest: float) -> Piece:
        """Return the piece for an item. Each series is folded to the width `room`, and each group to `tallest`."""
        if item.kind == UNIT and self.channel_shapes.is_passed_over(self.block_at(item.vertices[0]), item.unit):
            return self._box(self.styles[item], self.sizes[item], [])  # without a vertex, its wires stay plain
        if item.is_box:
            return self._box(self.styles[item], self.sizes[item], item.vertices)
        if item.network:
            # Nothing in a core is folded, so Graphviz lays it out once however many foldings are tried.
            if item not in self._cores:
                pieces = [self._piece(part, math.inf, math.inf) for part in item.parts]
                self._cores[item] = core_piece(self, item.network, pieces)
            return self._cores[item]
        margin = 0 if item.kind == CHAIN else _MARGIN
        pieces = [self._piece(part, max(room - margin, _LEAST_ROOM), tallest) for part in item.parts]
        if item.kind in _FRAMES:
            return framed(self, pieces[0], self.styles[item]["label"], self.sizes[item])
        if item.kind == CHAIN:
            return in_series(self, pieces, room)
        return in_parallel(self, pieces, _vote_text(item), tallest)


def _vote_text(group: Item) -> str:
    """Return the text in the circle that follows a group, or "" if it needs no circle."""
    if group.is_vote_of_channels:
        return f"{group.k}oo{len(group.parts)}"
    return f"{group.k}/{len(group.parts)}" if group.k > 1 or group.keeps_circle else ""


def _few(tied: list[str]) -> list[str]:
    """Return the names of some tied blocks, or their number if they are too many for a box."""
    return tied if len(tied) <= _MOST_TIED_NAMES else [f"{len(tied)} blocks, tied"]


def _aligned(sizes: dict[Item, complex], whole: Item) -> dict[Item, complex]:
    """Enlarge boxes so that they line up, and return the changed `sizes`.

    A box matches others that are only a little larger, and is as wide as those directly in parallel with it.
    """
    boxes = [item for item in whole.walk() if item.is_box]
    widths = _shared_lengths({item: sizes[item].real for item in boxes}, slack=1.15)
    heights = _shared_lengths({item: sizes[item].imag for item in boxes}, slack=1.35)
    for group in whole.walk():
        if group.kind == GROUP and not group.closed:
            branches = [part for part in group.parts if part in widths]
            widths |= dict.fromkeys(branches, max((widths[part] for part in branches), default=0))
    for item in boxes:
        sizes[item] = complex(widths[item], heights[item])
    return sizes


def _shared_lengths(lengths: dict[Item, float], slack: float) -> dict[Item, float]:
    """Return the lengths, with each raised to a larger one if it then grows by no more than the factor `slack`."""
    found = {}
    shared = 0.0
    for item in sorted(lengths, key=lambda item: -lengths[item]):
        own = lengths[item]
        # The boxes come largest first. Each takes the length of those before it, or starts a smaller length.
        if not own <= shared <= slack * own:
            shared = own
        found[item] = shared
    return found


def with_opened(first: RailsPicture, depth: int | None, most: int) -> Iterator[RailsPicture]:
    """Yield the picture, and then one for each closed box in it or in those that follow, up to `most` in all.

    A closed core is not opened.
    """
    pictures = [first]
    opened_repeats: set[tuple[str, ...]] = set()
    for picture in pictures:
        yield picture
        closed = [item for item in picture.closed if item.parts and item.kind != CORE]
        for item in closed[: most - len(pictures)]:
            inner = item.parts[0] if item.kind == FRAMED else replace(item, closed=False, is_repeat=False)
            heading = ", ".join(filter(None, (*picture.title_of(item), first.annotations.own_value(item.vertices))))
            if item.is_repeat:  # one picture serves for all the boxes that repeat the same part
                content = (heading, *map(first.block_at, item.vertices))
                if content in opened_repeats:
                    continue
                opened_repeats.add(content)
            # Frames keep their depths in the whole diagram, so the limit moves down. None and 0 stay as they are.
            shown = collapsed(inner, depth + item.depth if depth else depth)
            opened = RailsPicture(
                first.model, first.annotations, shown, first.page, heading, channels=first.has_channels
            )
            opened.box_title = " ".join(picture.title_of(item))
            pictures.append(opened)


def in_pages(first: RailsPicture, depth: int | None) -> bytes:
    """Return a PDF file of the picture in which each closed box has a page of its own, up to the limit on pages."""
    from pypdf import PdfWriter

    book = PdfWriter()
    for picture in with_opened(first, depth, _MOST_PAGES):
        report_progress(f"drawing page {len(book.pages) + 1}")
        book.append(io.BytesIO(picture.rendered("pdf")), " ".join(picture.heading.split()) or None)
    stream = io.BytesIO()
    book.write(stream)
    return stream.getvalue()
