"""Draw nested items on a canvas, with the same labels as any other picture."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...base.runtime import report_progress
from ...markup.numbers import plural
from ...model.description import setting
from ...model.model import Model
from ..annotations import Annotations, highlighted_vertices
from ..canvas import Canvas
from ..labels import line, stack, user_lines
from ..layout import measured
from ..shapes import (
    ACCENT,
    FONT,
    INK,
    NODE,
    Shapes,
    Style,
    frame_label,
    outline,
    plain_colours,
    terminal_style,
    with_cause,
)
from .collapse import collapsed
from .cores import core_piece
from .geometry import Piece, boxed, framed, in_parallel, in_series
from .items import BOX, CHAIN, CORE, FRAMED, GROUP, Item

# The room on a page turned sideways, in points. A picture may be this much wider, and its text still prints at 7 pt.
PAGES = {"a4": 770 + 520j, "letter": 720 + 540j, "none": None}
_SHRINKING = 1.4
_LEAST_ROOM, _MARGIN = 300, 60  # for a nested chain; and what each level of nesting takes from it
_MOST_PAGES = 60


class RailsPicture:
    """Of the whole `item`, or as a later page, of a part with the `heading`."""

    def __init__(self, model: Model, notes: Annotations, item: Item, page: str, heading: str = "") -> None:
        self.model, self.notes, self.page, self.heading = model, notes, page, heading
        self.canvas, self.shapes, self.lit = Canvas(), Shapes(model, notes), highlighted_vertices(model, notes)
        self.blocks_by_id: dict[str, list[str]] = {}  # as in a DotPicture
        self.routes_by_id: dict[str, list[list[int]]] = {}
        self._accents: list[tuple[Sequence[complex], Style]] = []
        self._nodes, self._links = list(model.description.nodes), sorted(model.link_blocks)
        self.closed = [part for part in item.walk() if part.closed]
        styles = {part: self._style(part) for part in item.walk() if part.closed or part.kind in (BOX, FRAMED)}
        ends = (
            []
            if heading
            else [NODE | terminal_style(self._title(node) or [node]) for node in (model.source, model.sink)]
        )
        title = user_lines(setting(model.description.attributes, "label"), "") or [model.description.name]
        caption = stack([line(heading, 13, INK, True, 100)]) if heading else self.shapes.caption([*filter(None, title)])
        *sizes, caption_size = measured([*styles.values(), *ends, _as_text(caption)])
        self.styles, self.sizes = styles, _aligned(dict(zip(styles, sizes)), item)
        room = _SHRINKING * paper.real if (paper := PAGES[page]) else math.inf
        terminals = [self._box(style, size, item.vertices) for style, size in zip(ends, sizes[len(styles) :])]
        parts = item.parts if item.kind == CHAIN and not item.closed else [item]
        pieces = [self._piece(part, room - 2 * _MARGIN) for part in parts]
        if pieces and terminals:  # a terminal stays on the row of its neighbour
            pieces[0] = in_series(self, [terminals[0], pieces[0]], math.inf)
            pieces[-1] = in_series(self, [pieces[-1], terminals[1]], math.inf)
        (whole := in_series(self, pieces or terminals, room, is_whole=bool(terminals))).draw(0j)
        for points, style in self._accents:  # last, so that no other line covers them
            self.canvas.line(*points, **style)
        self.canvas.text(complex(whole.width / 2, whole.height + 8 + caption_size.imag / 2), caption_size, caption)
        self.is_tall = whole.height + caption_size.imag > whole.width

    def rendered(self, form: str) -> bytes:
        paper = PAGES[self.page] if form == "pdf" else None
        return self.canvas.rendered(form, paper and (complex(paper.imag, paper.real) if self.is_tall else paper))

    def route_style(self, *live: Sequence[int]) -> Style:
        self.routes_by_id[identifier := f"e{len(self.routes_by_id)}"] = [list(vertices) for vertices in live]
        is_lit = all(self.lit.intersection(vertices) for vertices in live)
        return {"id": identifier} | ({"color": ACCENT, "penwidth": "2.2"} if is_lit else {})

    def wire(self, points: Sequence[complex], *live: Sequence[int]) -> None:
        if "color" in (style := self.route_style(*live)):
            self._accents.append((points, style))
        else:
            self.canvas.line(*points, **style)

    def _title(self, node: str) -> list[str]:
        return user_lines(setting(self.model.description.nodes[node], "label"), node)

    def block_at(self, vertex: int) -> str:
        if vertex - 2 < len(self._nodes):
            return self.model.node_blocks[self._nodes[vertex - 2]]
        return self.model.link_blocks[self._links[vertex - 2 - len(self._nodes)]]

    def title_of(self, item: Item) -> list[str]:
        if item.subgraph:
            name = item.subgraph.name
            return user_lines(setting(item.subgraph.attributes, "label"), name) or [name] * item.closed
        return [f"{self.block_at(item.vertices[0])} … {self.block_at(item.vertices[-1])}"]

    def _style(self, item: Item) -> Style:
        if item.closed:
            return self._closed_style(item)
        if item.kind == FRAMED:
            return _as_text(frame_label(self.title_of(item), self.notes.own_value(item.vertices)))
        name, place = self.block_at(vertex := item.vertices[0]), vertex - 2
        if place < len(self._nodes):
            attributes, repeat = self.model.description.nodes[self._nodes[place]], self._nodes[place] != name
        else:
            attributes = self.model.description.edges[self._links[place - len(self._nodes)]][2]
            repeat = setting(attributes, "same_as") not in (None, "")
        title = user_lines(setting(attributes, "label"), name)
        style = NODE | plain_colours(attributes) | self.shapes.block(name, title, repeat)
        self.blocks_by_id[f"n{vertex}"], self.routes_by_id[f"n{vertex}"] = with_cause(self.model, name), [[vertex]]
        return style | {"id": f"n{vertex}", "style": style["style"].replace(",rounded", ""), "margin": "0.14,0.07"}

    def _closed_style(self, item: Item) -> Style:
        notes, names = self.notes, list(dict.fromkeys(map(self.block_at, item.vertices)))
        kind = {CHAIN: ", a series", CORE: ", a core", GROUP: f", {item.k} of {len(item.parts)}"}.get(item.kind, "")
        rows = [line(text, 12, "black", bold=True, width=26) for text in self.title_of(item)]
        rows.append(line(plural(len(names), "block") + kind * bool(item.parts), colour="black"))
        rows += [line(value, 11, "black")] if (value := notes.own_value(item.vertices)) else []
        style = NODE | {
            "shape": "box",
            "style": "filled,bold",
            "margin": "0.14,0.07",
            "id": f"c{len(self.routes_by_id)}",
        }
        if notes.ranks:
            weakest = min(names, key=notes.ranks.__getitem__)
            rows.append(line(f"most important: {weakest}", colour="black", width=30))
            style["fillcolor"] = notes.fills.get(weakest, style["fillcolor"])
        marked = [name for name in names if name in notes.highlighted] or [
            name for name in names if name in notes.single_points
        ]
        rows += [line("holds a single point of failure", colour="black")] * bool(
            notes.single_points.intersection(names)
        )
        self.blocks_by_id[style["id"]], self.routes_by_id[style["id"]] = names, [item.vertices]
        return style | {"label": stack(rows)} | (outline(marked[0], notes) if marked else {})

    def _box(self, style: Style, size: complex, vertices: Sequence[int]) -> Piece:
        return boxed(size, lambda centre: self.canvas.shape(centre, size, style), vertices)

    def _piece(self, item: Item, room: float) -> Piece:
        if item.closed or item.kind == BOX:
            return self._box(self.styles[item], self.sizes[item], item.vertices)
        inner = math.inf if item.kind == CORE else max(room - _MARGIN * (item.kind != CHAIN), _LEAST_ROOM)
        pieces = [self._piece(part, inner) for part in item.parts]
        if item.kind == FRAMED:
            return framed(self, pieces[0], self.styles[item]["label"], self.sizes[item])
        if item.network:
            return core_piece(self, item.network, pieces)
        return in_series(self, pieces, room) if item.kind == CHAIN else in_parallel(self, pieces, item.k)


def _as_text(label: str) -> Style:
    return {"shape": "plain", "fontname": FONT, "label": label}


def _aligned(sizes: dict[Item, complex], whole: Item) -> dict[Item, complex]:
    """Boxes of about the same size get the same, so that they line up."""
    boxes = [item for item in whole.walk() if item.closed or item.kind == BOX]
    for side, slack in ((1, 1.25), (1j, 1.35)):
        shared = 0.0
        for item in sorted(boxes, key=lambda item: -(sizes[item] / side).real):
            own = (sizes[item] / side).real
            shared = shared if own <= shared <= slack * own else own
            sizes[item] += (shared - own) * side
    return sizes


def with_opened(first: RailsPicture, depth: int | None, most: int) -> Iterator[RailsPicture]:
    """The picture, and then one for each box that is closed in it, or in those."""
    pictures = [first]
    for picture in pictures:
        yield picture
        closed = [item for item in picture.closed if item.parts and item.kind != CORE]
        for item in closed[: most - len(pictures)]:
            inner = item.parts[0] if item.kind == FRAMED else replace(item, closed=False)
            heading = ", ".join(filter(None, (*picture.title_of(item), first.notes.own_value(item.vertices))))
            shown = collapsed(inner, depth and depth + item.depth)
            pictures.append(RailsPicture(first.model, first.notes, shown, first.page, heading))


def in_pages(first: RailsPicture, depth: int | None) -> bytes:
    """A PDF file in which each closed subsystem has a page of its own, as far as there are pages."""
    from pypdf import PdfWriter

    book = PdfWriter()
    for picture in with_opened(first, depth, _MOST_PAGES):
        report_progress(f"drawing page {len(book.pages) + 1}")
        book.append(io.BytesIO(picture.rendered("pdf")), " ".join(picture.heading.split()) or None)
    book.write(stream := io.BytesIO())
    return stream.getvalue()
