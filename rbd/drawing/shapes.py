"""How each thing in a diagram looks, as Graphviz attributes."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from ..base.errors import listed
from ..markup.result import sentence
from ..model.description import Attributes, setting
from ..model.model import Model
from .annotations import Annotations
from .labels import MUTED, line, stack, swatches

Style: TypeAlias = dict[str, str]

FONT = "Helvetica,Arial,sans-serif"
INK, ALARM, ACCENT, SHARED, FRAME = "#30363d", "#b3261e", "#0b62a4", "#6a3d9a", "#9aa4af"
NODE = {"fontname": FONT, "style": "filled", "fillcolor": "#f3f6f9", "color": INK, "width": "0.3", "height": "0.3"}
EDGE = {"fontname": FONT, "color": INK, "arrowsize": "0.6"}
CLUSTER = {"style": "rounded", "color": FRAME, "bgcolor": "#fafbfc", "labeljust": "l", "labelloc": "t"}
_CAPTION_WIDTH, _MOST_CAUSES = 120, 8
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}(?:[0-9a-fA-F]{2})?|[a-zA-Z]{3,24}[0-9]{0,3}")


class Shapes:
    """A title is the user's own label, line by line; it may be empty."""

    def __init__(self, model: Model, notes: Annotations) -> None:
        self.model, self.notes = model, notes
        everyone = len(model.terminals) == len(model.description.nodes)  # which the caption then says
        self.ends = set() if everyone else {model.source, model.sink, *model.terminals}
        self.repeated = {name for node, name in model.node_blocks.items() if node != name}

    def caption(self, title: list[str]) -> str:
        notes = self.notes
        rows = ['<font point-size="6"> </font>', *(line(text, 13, INK, True, _CAPTION_WIDTH) for text in title)]
        rows += [line(text, 12, INK, width=_CAPTION_WIDTH) for text in (notes.lead, notes.caption) if text]
        if self.model.terminals:
            rows.append(line(f"All the {'terminals' if self.ends else 'nodes'} must be connected to each other."))
        if notes.is_logic_diagram:
            text = "Minimal paths. A dashed block is one drawn again, not a second one."
            rows.append(line(text, width=_CAPTION_WIDTH))
        rows += [self._common_cause(*pair) for pair in list(self.model.common_causes.items())[:_MOST_CAUSES]]
        rows += [line(sentence(text), width=_CAPTION_WIDTH) for text in notes.remarks]
        if notes.highlight_title:
            rows.append(line(f"In blue: {notes.highlight_title}", colour=ACCENT))
        if notes.legend:
            rows.append(swatches(notes.legend_title, notes.legend))
        return stack(rows)

    def _common_cause(self, group: str, name: str) -> str:
        notes, highlighted = self.notes, name in self.notes.highlighted
        members = listed(self.model.shown(self.model.members[group]), 5)
        facts = [f"fails {members} at once", notes.values.get(name), notes.scores.get(name)]
        facts += ["single point of failure"] if name in notes.single_points else []
        text = f"Common cause {name}: {'; '.join(filter(None, facts))}"
        return line(text, 10, ACCENT if highlighted else SHARED, highlighted, _CAPTION_WIDTH)

    def node(self, node: str, title: list[str], inputs: int) -> Style:
        model = self.model
        title = title or self._label_lines(node)
        k, terminal = model.votes.get(node), node in self.ends
        if node in model.node_blocks:
            name, more = model.node_blocks[node], [line(f"needs {k} of its {inputs} inputs")] if k else []
            more += [line("terminal", colour="black", bold=True)] * (terminal and bool(model.terminals))
            return self.block(name, title, name != node, more)
        if k:
            names = title or ([node] if terminal else [])
            label = stack([line(f"{k}/{inputs}", 11, "black", bold=True), *(line(text, 8) for text in names)])
            return {"shape": "circle", "label": label, "margin": "0.01", "fillcolor": "white"}
        if terminal:
            return terminal_style(title or [node])
        if title or model.link_blocks or model.terminals:  # a site in a network, whose name matters
            label = stack(line(text, 9, "black") for text in title or [node])
            return {"shape": "ellipse", "label": label, "margin": "0.02", "fillcolor": "white", "junction": "true"}
        return {"shape": "point", "width": "0.09", "height": "0.09", "fillcolor": INK}

    def _label_lines(self, node: str) -> list[str]:
        """Return the title of a node that has no label, but is known by its `name`."""
        shown = self.model.shown_names
        return [shown[node]] if node in shown and node in self.model.description.nodes else []

    def block(self, name: str, title: list[str], repeat: bool, more_lines: Sequence[str] = ()) -> Style:
        block = self.model.blocks[name]
        stacked = block.units[0] > 1
        style = {
            "label": stack([*self._lines(name, title, repeat, 12), *more_lines]),
            "shape": "box3d" if stacked else "box",
            "style": ("filled" if stacked else "filled,rounded") + (",dashed" if name in self.repeated else ""),
            "margin": "0.14,0.07",
        }
        if name in self.notes.fills:
            style["fillcolor"] = self.notes.fills[name]
        return style | outline(name, self.notes)

    def link(self, name: str, title: list[str], *, repeat: bool) -> Style:
        lines = self._lines(name, title, repeat, 10)
        if not title and not repeat and re.search("--|->", name):
            del lines[0]  # a name made from its ends says nothing that the picture does not
        style = {"label": stack(lines, self.notes.fills.get(name, "white")), "penwidth": "1.8"}
        return style | ({"style": "dashed"} if repeat else {}) | outline(name, self.notes)

    def _lines(self, name: str, title: list[str], repeat: bool, size: int) -> list[str]:
        block, notes = self.model.blocks[name], self.notes
        value, small, coloured = notes.values.get(name), size - 2, name in notes.fills
        ink = "black" if coloured else MUTED
        lines = [line(text, size, "black", bold=True) for text in title or self.model.shown([name])]
        if repeat and not notes.is_logic_diagram:
            lines.append(
                line(f"same block as {self.model.shown_names.get(name, name)}" if title else "same block", small, ink)
            )
        # A lone fixed probability would only say its value twice.
        if not value or len(block.attributes) > 1 or (block.law and block.law.varies):
            lines += [
                line(text, small, ink) for text in (block.data_text(), block.test_text(), block.group_text()) if text
            ]
        if value:
            lines.append(line(value if block.ccf is None else f"own {value}", size - 1, "black"))
        if name in notes.scores:
            lines.append(line(notes.scores[name], small, ink))
        if block.ccf is not None:
            lines.append(line(block.cause_text(), small, SHARED))
        if name in notes.single_points:
            lines.append(line("single point of failure", small, "black" if coloured else ALARM, bold=True))
        if name in notes.irrelevant:
            lines.append(line("cannot affect the result", small))
        return lines


def outline(name: str, notes: Annotations) -> Style:
    if name in notes.highlighted:
        return {"color": ACCENT, "penwidth": "3"}
    return {"color": ALARM, "penwidth": "3"} if name in notes.single_points else {}


def terminal_style(title: list[str]) -> Style:
    label = stack(line(text, 10, "white", bold=True) for text in title)
    return {"shape": "box", "style": "rounded,filled", "fillcolor": INK, "label": label, "margin": "0.07,0.04"}


def frame_label(title: list[str], value: str) -> str:
    rows = [line(text, 11) for text in title]
    if value:
        rows = [*rows[:-1], "".join([*rows[-1:], line(f"\xa0 {value}" if rows else value, 11, "black")])]
    return stack(rows) if rows else ""


def plain_colours(attributes: Attributes) -> Style:
    colours = ((key, setting(attributes, key)) for key in ("color", "fillcolor", "bgcolor"))
    return {key: value for key, value in colours if _COLOUR.fullmatch(str(value or ""))}


def with_cause(model: Model, block: str) -> list[str]:
    group = model.blocks[block].ccf
    return [block] if group is None else [block, model.common_causes[group]]
