"""Lay out all that one file holds: the route between its terminals, and under that whatever is loose."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ...model.reading.parts import Parts
from ..network_layout import given_places
from ..rails.geometry import Piece
from .faces import CLOSED, OPENED, Face, Faces
from .graphs import network_piece
from .nest import GAP, SERIES, Item, Link, connected_sets, nested
from .rails import Rails, fitted, one_above_another, side_by_side
from .svg import Sheet, size_of

_FRAME_PADDING = 18
_LEAST_LOOSE_ROW = 600  # the width that a row of loose blocks may have, however narrow the diagram above it is


class Place(NamedTuple):
    """A node or an edge of a diagram. Each shape on the sheet has one as its owner."""

    diagram: "Diagram"
    element: str | int


class Diagram:
    """One file on a sheet. `roots` has the tree of each connected set of its nodes that is drawn on rails.

    A subdiagram that is open has the `outer` place at which it is used. `inner_of` returns the parts of the subdiagram
    at a place if that is open, and otherwise None.
    """

    def __init__(
        self, sheet: Sheet, parts: Parts, inner_of: Callable[[Place], Parts | None], outer: Place | None = None
    ) -> None:
        self.parts = parts
        self.outer = outer
        self.roots: list[Item] = []
        self._sheet = sheet
        self._inner_of = inner_of
        description = parts.description
        faces = Faces(parts, is_inner=outer is not None)
        edge_faces = [faces.of_edge(position) for position in range(len(description.edges))]
        self.links = [self._link(position, has_box=face is not None) for position, face in enumerate(edge_faces)]
        self._links_from: dict[str, list[Link]] = defaultdict(list)
        for link in self.links:
            self._links_from[link.tail].append(link)
        sets = connected_sets(description.nodes, self.links)
        self._loose = [nodes for nodes in sets if parts.ends.isdisjoint(nodes)]
        self._tied = [nodes for nodes in sets if not parts.ends.isdisjoint(nodes)]
        loose = {node for nodes in self._loose for node in nodes}
        inputs = self._inputs()
        self._boxes: dict[str | int, Piece] = {}
        for node in description.nodes:
            self._boxes[node] = self._box(node, faces.of_node(node, len(inputs[node])), is_loose=node in loose)
        for link, face in zip(self.links, edge_faces):
            if face:
                self._boxes[link.position] = self._box(link.position, face, is_loose=link.tail in loose)
        self._rails = Rails(sheet, self._boxes, parts.votes, is_mapped=outer is None)
        self._places = given_places(description)

    def _link(self, position: int, *, has_box: bool) -> Link:
        description = self.parts.description
        tail, head, _ = description.edges[position]
        direction = self.parts.directions.get(position) if description.directed else "both"
        if direction == "back":
            return Link(position, head, tail, is_two_way=False, has_box=has_box)
        return Link(position, tail, head, direction == "both", has_box)

    def _inputs(self) -> dict[str, set[str | int]]:
        """Return the inputs of each node as a vote counts them: plain edges from the same node are one."""
        inputs: dict[str, set[str | int]] = defaultdict(set)
        for link in self.links:
            can_fail = link.position in self.parts.link_blocks
            inputs[link.head].add(link.position if can_fail else link.tail)
            if link.is_two_way:
                inputs[link.tail].add(link.position if can_fail else link.head)
        return inputs

    def _box(self, element: str | int, face: Face, *, is_loose: bool) -> Piece:
        """Return the piece for a face, which is a frame if the face is that of a subdiagram that is open."""
        place = Place(self, element)
        if is_loose:
            face = face._replace(marks=(*face.marks, "loose"))
        if self.outer:
            face = face._replace(marks=(*face.marks, "inside"))
        inner = self._inner_of(place) if face.kind == CLOSED else None
        if inner:
            content = Diagram(self._sheet, inner, self._inner_of, place).piece()
            return self._frame(place, face._replace(kind=OPENED), content)
        size = size_of(face)
        middle = size.imag / 2
        return Piece(size.real, size.imag, middle, middle, partial(self._sheet.shape, place, face, size=size))

    def _frame(self, place: Place, face: Face, content: Piece) -> Piece:
        heading = size_of(face)
        width = max(heading.real, content.width + 2 * _FRAME_PADDING)
        size = complex(width, heading.imag + content.height + _FRAME_PADDING)
        inset = complex((width - content.width) / 2, heading.imag)
        entry = inset.imag + content.entry
        leaving = inset.imag + content.exit

        def draw(corner: complex) -> None:
            self._sheet.shape(place, face, corner, size)
            content.draw(corner + inset)
            self._sheet.wire([corner + entry * 1j, corner + complex(inset.real, entry)])
            self._sheet.wire([corner + complex(width - inset.real, leaving), corner + complex(width, leaving)])

        return Piece(width, size.imag, entry, leaving, draw)

    def piece(self) -> Piece:
        """Return the piece for the whole file."""
        tied = [self._laid_out(nodes) for nodes in sorted(self._tied, key=lambda nodes: self.parts.source not in nodes)]
        trees = [part for part in tied if isinstance(part, Item)]
        if len(trees) == len(tied) == 2:  # there is no route yet, so a gap shows where it is broken
            tied = [Item(SERIES, [*trees[0].steps, Item(GAP), *trees[1].steps])]
        main, *others = map(self._fitted, [*tied, *map(self._laid_out, self._loose)])
        if not others:
            return main
        whole = one_above_another([main, *side_by_side(others, max(main.width, _LEAST_LOOSE_ROW))])

        def draw(corner: complex) -> None:
            whole.draw(corner)
            if self.outer:
                self._sheet.wire([corner + complex(across, main.exit) for across in (main.width, whole.width)])

        return whole._replace(draw=draw)

    def _fitted(self, part: Item | Piece) -> Piece:
        if isinstance(part, Piece):
            return part
        return fitted(partial(self._rails.piece if self.outer else self._rails.whole, part))

    def _laid_out(self, nodes: Sequence[str]) -> Item | Piece:
        """Return the tree of some connected nodes, or their piece if they form a network."""
        links = sorted(link for node in nodes for link in self._links_from[node])
        first, last = self._ends(nodes, links)
        is_mostly_two_way = 2 * sum(link.is_two_way for link in links) > len(links)
        if len(nodes) > 1 and (self._places or is_mostly_two_way):
            elements: list[str | int] = [*nodes, *(link.position for link in links if link.has_box)]
            pieces = {element: self._boxes[element] for element in elements}
            return network_piece(self._sheet, pieces, links, (first, last), self._places, is_mapped=not self.outer)
        root = nested(nodes, links, self.parts.votes, first, last)
        self.roots.append(root)
        return root

    def _ends(self, nodes: Sequence[str], links: Sequence[Link]) -> tuple[str, str]:
        """Return the nodes to draw first and last: the terminals, or else some at which the flow starts and stops."""
        parts = self.parts
        heads = {link.head for link in links}
        starts = [node for node in nodes if node not in heads] or [nodes[0]]
        first = parts.source if parts.source in nodes else starts[0]
        stops = [node for node in nodes if not self._links_from[node]] or [nodes[-1]]
        return first, parts.sink if parts.sink in nodes else stops[0]
