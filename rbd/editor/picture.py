"""Make the editor's picture of a draft, with maps from the elements of its SVG to the draft's nodes and edges."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..base.errors import LimitError, blaming
from ..base.runtime import collector_paused
from ..drawing.sheet.diagram import Diagram
from ..drawing.sheet.nest import BOX, CORE, PARALLEL, SERIES, Item
from ..drawing.sheet.svg import Shape, Sheet, Wire
from .draft import Draft
from .picture_names import Names

_Json = dict[str, Any]


def picture(draft: Draft, opened: Sequence[str] = ()) -> _Json:
    """Return the SVG of a draft, with its shapes, groups and links. `opened` has the paths of the open subdiagrams.

    Nothing is solved, and the routes are not checked, so a diagram that is only half linked is drawn too.
    """
    sheet = Sheet()
    with blaming(draft.path), collector_paused():
        names = Names(draft, opened)
        try:
            diagram = Diagram(sheet, names.parts, names.inner_parts)
            whole = diagram.piece()
            whole.draw(sheet.origin)
            groups = _Groups(diagram, sheet.shapes).found
        except RecursionError:
            raise LimitError("its groups nest too deeply to be drawn", "Move a part into a subdiagram.") from None
    size = complex(whole.width, whole.height) + 2 * sheet.origin
    return {
        "svg": sheet.svg(size),
        "width": round(size.real),
        "height": round(size.imag),
        "shapes": [_shape(shape, names) for shape in sheet.shapes],
        "groups": groups,
        "links": [_link(wire, diagram) for wire in sheet.wires],
    }


def _shape(shape: Shape, names: Names) -> _Json:
    place = shape.owner
    own = None if place.diagram.outer else place.element
    return {
        "id": shape.id,
        "node": own if isinstance(own, str) else None,
        "edge": own if isinstance(own, int) else None,
        "kind": shape.face.kind,
        "label": shape.face.label,
        **names.of(place),
        "x": round(shape.corner.real, 1),
        "y": round(shape.corner.imag, 1),
        "width": round(shape.size.real, 1),
        "height": round(shape.size.imag, 1),
    }


def _link(wire: Wire, diagram: Diagram) -> _Json:
    tails = {diagram.links[position].tail for position in wire.edges}
    heads = {diagram.links[position].head for position in wire.edges}
    return {
        "id": wire.id,
        "edges": sorted(wire.edges),
        "tail": tails.pop() if len(tails) == 1 else None,
        "head": heads.pop() if len(heads) == 1 else None,
        "x": round(wire.middle.real, 1),
        "y": round(wire.middle.imag, 1),
    }


class _Groups:
    """Lists the series, parallel groups, votes and cores of the open file, each after the one that holds it."""

    def __init__(self, diagram: Diagram, shapes: Sequence[Shape]) -> None:
        self._parts = diagram.parts
        self._ids = {shape.owner.element: shape.id for shape in shapes if shape.owner.diagram is diagram}
        self.found: list[_Json] = []
        for root in diagram.roots:
            self._visit(root, None)

    def _members(self, item: Item) -> list[str | int]:
        return [element for element in item.elements() if element not in self._parts.ends]

    def _add(self, kind: str, items: Sequence[Item], parent: int | None, k: int | None = None) -> int | None:
        """List the group of some items, and return its index. One box is no group, and leaves the `parent` as it is."""
        members = [element for item in items for element in self._members(item)]
        if len(members) < 2:
            return parent
        self.found.append(
            {
                "kind": kind,
                "nodes": [element for element in members if isinstance(element, str)],
                "edges": [element for element in members if isinstance(element, int)],
                "shapes": [self._ids[element] for element in members],
                "k": k,
                "parent": parent,
            }
        )
        return len(self.found) - 1

    def _visit(self, item: Item, parent: int | None) -> None:
        if item.kind != SERIES:
            if item.kind in (PARALLEL, CORE):
                parent = self._add(item.kind, [item], parent, 1 if item.kind == PARALLEL else None)
            for part in item.parts:
                self._visit(part, parent)
            return
        stages = list(self._stages(item))
        if len(stages) > 1:
            parent = self._add(SERIES, [item], parent)
        for first, *vote in stages:
            if vote:
                index = self._add("vote", [first, *vote], parent, self._parts.votes[str(vote[0].element)])
                for branch in first.parts:
                    self._visit(branch, index)
            else:
                self._visit(first, parent)

    def _stages(self, series: Item) -> Iterator[list[Item]]:
        """Yield each part of a series that has members. A vote's node comes together with the group that it counts."""
        waiting = series.parts[::-1]
        while waiting:
            part = waiting.pop()
            is_before_a_vote = bool(waiting) and waiting[-1].kind == BOX and waiting[-1].element in self._parts.votes
            if part.kind == PARALLEL and is_before_a_vote:
                yield [part, waiting.pop()]
            elif self._members(part):
                yield [part]
