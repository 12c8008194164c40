"""A small model as a fault tree, with the gate symbols of IEC 61025 in their usual, American shapes."""

import re
from dataclasses import dataclass, field
from itertools import accumulate

from ..base import limits
from ..base.errors import InputError, LimitError
from ..model.description import setting
from ..model.model import Model
from ..structure.as_fault_tree import fault_tree_of
from .annotations import Annotations
from .canvas import Canvas
from .labels import MUTED, line, rough_size, stack, user_lines
from .shapes import INK, Shapes, outline

# In points: an event's box, the room for one in a row, a gate's symbol, and the drop from one row to the next.
_BOX_WIDTH, _COLUMN, _SYMBOL, _GAP = 112, 124, 30, 14
_CHARACTERS = 19  # on a line of a box
_LINE_HEIGHT = 13.5


@dataclass
class _Place:
    node: int
    depth: int
    transfer: int = 0  # the number that ties a gate drawn once to where it is used again
    inputs: list["_Place"] = field(default_factory=list)
    across: float = 0.0


class FaultTreePicture:
    def __init__(self, model: Model, notes: Annotations) -> None:
        self.model, self.notes, self.canvas = model, notes, Canvas()
        self.tree = model.with_causes(fault_tree_of(model), model.common_causes)
        logic, self.uses = self.tree.logic, self.tree.logic.uses()
        if logic.root < 0:
            raise InputError("no block can fail the system, so it has no fault tree")
        if sum(self.uses) > limits.DRAWN_EVENTS:
            raise LimitError(
                f"a drawn tree is limited to {limits.DRAWN_EVENTS} events and gates; this has {sum(self.uses):,}",
                "Draw a part of it with --top GATE, or use 'rbd cuts --likeliest N'.",
            )
        self.places: list[_Place] = []
        self.transfers: dict[int, int] = {}
        self.columns = 0
        self._place(logic.root, 0)
        self.labels = {place.node: stack(self._lines(place.node)) for place in self.places}
        self.heights = [0.0] * (1 + max(place.depth for place in self.places))
        for place in self.places:
            rows = len(re.findall("<br/>|</tr>", self.labels[place.node]))
            self.heights[place.depth] = max(self.heights[place.depth], 12 + _LINE_HEIGHT * max(rows, 1))
        self.tops = list(accumulate((height + _SYMBOL + 3 * _GAP for height in self.heights), initial=0.0))
        for place in self.places:
            self._draw(place)
        self._caption()

    def rendered(self, form: str) -> bytes:
        return self.canvas.rendered(form)

    def _place(self, node: int, depth: int) -> _Place:
        logic = self.tree.logic
        self.places.append(place := _Place(node, depth))
        if node >= logic.variables:
            again = node in self.transfers
            if self.uses[node] > 1:
                place.transfer = self.transfers.setdefault(node, len(self.transfers) + 1)
            place.inputs = [] if again else [self._place(inner, depth + 1) for inner in logic.inputs[node]]
        if place.inputs:
            place.across = (place.inputs[0].across + place.inputs[-1].across) / 2
        else:
            place.across, self.columns = self.columns * _COLUMN, self.columns + 1
        return place

    def _lines(self, node: int) -> list[str]:
        def text(words: str, size: int = 9, colour: str = MUTED, bold: bool = False) -> str:
            return line(words, size, colour, bold, width=_CHARACTERS - 3 * bold)

        logic, notes = self.tree.logic, self.notes
        if node >= logic.variables:
            count = len(logic.inputs[node])
            failing = {"all": "any of these fails", "any": "all of these fail"}.get(logic.kind(node))
            plain = (
                "The system fails" if node == logic.root else failing or f"{count - logic.need[node] + 1} of these fail"
            )
            name, label = self.tree.titles.get(node, ("", ""))
            return (
                [text(name, 10, "black", True), *([text(label)] if label else [])]
                if name
                else [text(plain, 10, "black")]
            )
        name = self.tree.events[node]
        block, label = self.model.blocks[name], setting(self.model.description.nodes.get(name, {}), "label")
        details = [*user_lines(label, name), "common cause" * block.is_common_cause, block.group_text()]
        details += [notes.failure_values.get(name, ""), notes.scores.get(name, ""), "repeated" * (self.uses[node] > 1)]
        details += ["single point of failure"] * (name in notes.single_points)
        return [text(name, 10, "black", True), *(text(words, colour="black") for words in details if words)]

    def _draw(self, place: _Place) -> None:
        canvas, logic, node = self.canvas, self.tree.logic, place.node
        top, height = complex(place.across, self.tops[place.depth]), self.heights[place.depth]
        style = {"shape": "box", "style": "filled", "color": INK, "fillcolor": "#f3f6f9", "label": self.labels[node]}
        if node < logic.variables:
            name = self.tree.events[node]
            style |= {"fillcolor": self.notes.fills.get(name, "white")} | outline(name, self.notes)
        canvas.shape(top + height / 2 * 1j, complex(_BOX_WIDTH, height), style)
        apex = top + (height + _GAP / 2) * 1j
        canvas.line(top + height * 1j, apex)
        if node < logic.variables:
            canvas.shape(apex + _SYMBOL * 0.4j, _SYMBOL * (0.8 + 0.8j), {"shape": "circle", "color": INK})
        elif not place.inputs:
            self._transfer(apex, place.transfer)
        else:
            foot, bus = self._gate(apex, node), self.tops[place.depth + 1] - _GAP
            canvas.line(foot, complex(place.across, bus))
            canvas.line(complex(place.inputs[0].across, bus), complex(place.inputs[-1].across, bus))
            for inner in place.inputs:
                canvas.line(complex(inner.across, bus), complex(inner.across, bus + _GAP))
            if place.transfer:
                canvas.line(apex - 2j, apex - 2j + 1.3 * _SYMBOL)
                self._transfer(apex - 2j + 1.3 * _SYMBOL, place.transfer)

    def _transfer(self, apex: complex, number: int) -> None:
        self.canvas.line(*(apex + _SYMBOL * corner for corner in (0, 0.5 + 0.85j, -0.5 + 0.85j, 0)))
        self.canvas.text(apex + _SYMBOL * 0.57j, 14 + 10j, stack([line(str(number), 9, "black")]))

    def _gate(self, apex: complex, node: int) -> complex:
        """Draw its symbol, and return where its inputs meet it."""
        logic, kind = self.tree.logic, self.tree.logic.kind(node)
        if kind == "any":  # all must fail: a dome on a flat foot
            half = [0, 0.28, 0.5 + 0.22j, 0.5 + 0.5j, 0.5 + 0.5j, 0.5 + 1j, 0.5 + 1j, 0.5 + 1j, 1j, 1j]
        else:  # a pointed shield on an arched foot
            half = [0, 0.35 + 0.15j, 0.5 + 0.45j, 0.5 + 1j, 0.35 + 0.85j, 0.2 + 0.8j, 0.8j]
        for side in (half, [-complex(point).conjugate() for point in half]):
            self.canvas.curve([apex + _SYMBOL * point for point in side], penwidth="1.4")
        if kind == "vote":
            count = len(logic.inputs[node])
            self.canvas.text(
                apex + _SYMBOL * 0.52j, 24 + 10j, stack([line(f"{count - logic.need[node] + 1}/{count}", 8, "black")])
            )
        return apex + _SYMBOL * half[-1]

    def _caption(self) -> None:
        caption = Shapes(self.model, self.notes).caption(
            [self.model.description.name] * bool(self.model.description.name)
        )
        size = rough_size(caption)
        self.canvas.text(complex((self.columns - 1) * _COLUMN / 2, self.tops[-1] - _GAP + size.imag / 2), size, caption)
