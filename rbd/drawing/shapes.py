"""Give each thing in a diagram its look and its label, as Graphviz attributes.

All the styles of picture share these.

A common cause is an event that fails a group of blocks at once. The model holds it as a block of its own, but a block
diagram shows it in the caption, and not as a box, unless its votes are drawn as channels.
"""

import re
from collections.abc import Collection, Sequence
from typing import TypeAlias

from ..markup.numbers import plural
from ..markup.result import sentence
from ..model.description import Attributes, setting
from ..model.model import Model
from ..symbolic.block_data import BlockData, capacity_phrase
from .annotations import Annotations
from .causes import CauseRow, cause_rows
from .idle import greyed, legend_rows
from .labels import MUTED, line, phrase_lines, stack, swatches
from .layout import POINTS_PER_INCH

Style: TypeAlias = dict[str, str]

# Typst knows no "sans-serif", so the usual fonts of Linux are named too.
FONT = "Helvetica,Arial,Liberation Sans,DejaVu Sans,sans-serif"
INK = "#30363d"  # lines and outlines
ALARM = "#b3261e"  # single points of failure
ACCENT = "#0b62a4"  # what the user asked to highlight
SHARED = "#6a3d9a"  # common causes
NARROW = "#00695c"  # the bottleneck
FRAME = "#9aa4af"  # frames round subsystems
NODE = {"fontname": FONT, "style": "filled", "fillcolor": "#f3f6f9", "color": INK, "width": "0.3", "height": "0.3"}
EDGE = {"fontname": FONT, "color": INK, "arrowsize": "0.6"}
CLUSTER = {"style": "rounded", "color": FRAME, "bgcolor": "#fafbfc", "labeljust": "l", "labelloc": "t"}
BOX_MARGIN = "0.1,0.06"  # inches, across and down
_BOTTLENECK_OUTLINE = {"color": NARROW, "penwidth": "3"}
_STACK_MARGIN = "0.15,0.11"  # a stack's edges lie inside its box
_CAPTION_WIDTH = 90  # characters; a longer line would make a small picture wider than an upright page
_MOST_CAUSES = 8  # each row of common causes takes a line of the caption, which must not outgrow the diagram
_SPACER = '<font point-size="5"> </font>'  # a low, empty row
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}(?:[0-9a-fA-F]{2})?|[a-zA-Z]{3,24}[0-9]{0,3}")


class Shapes:
    """The looks of one model's nodes, links and caption.

    In every method a `title` is the user's own label, line by line, and may be empty. `repeat` says that a block is
    drawn again here, and is defined elsewhere in the diagram. With `brief`, a label has no data and no score, so that
    a large network prints larger. The caption leaves out the `boxed_causes`, which have boxes of their own.
    """

    def __init__(
        self, model: Model, annotations: Annotations, *, brief: bool = False, boxed_causes: Collection[str] = ()
    ) -> None:
        self.model = model
        self.boxed_causes = boxed_causes
        self.brief = brief
        self.annotations = annotations
        all_are_terminals = len(model.terminals) == len(model.description.nodes)  # then only the caption says so
        self.ends = set() if all_are_terminals else {model.source, model.sink, *model.terminals}
        self.repeated = {name for node, name in model.node_blocks.items() if node != name}
        self.leading_causes = self._leading_causes_by_member()

    def _leading_causes_by_member(self) -> dict[str, str]:
        """Return the common causes that rank first and have no box, by the blocks whose boxes must show them."""
        annotations = self.annotations
        if annotations.is_logic_diagram:  # there every cause has a box
            return {}
        leading = annotations.weak_spots
        if not annotations.scores_add_up:
            leading = frozenset(name for name, place in annotations.ranks.items() if place == 0)
        shown = (leading & annotations.fills.keys()).difference(self.boxed_causes)
        return {member: row.name for row in cause_rows(self.model) if row.name in shown for member in row.members}

    def _fill(self, name: str) -> str | None:
        """Return the colour of a block's importance, or that of its common cause if that ranks first."""
        return self.annotations.fills.get(self.leading_causes.get(name, name))

    def caption(self, title: list[str]) -> str:
        """Return the label that goes under the picture: the title, the system's figures, remarks and the legend."""
        annotations = self.annotations
        rows = [_SPACER, *(line(text, 13, INK, bold=True, width=_CAPTION_WIDTH) for text in title)]
        rows += [line(text, 12, INK, width=_CAPTION_WIDTH) for text in (annotations.lead, annotations.caption) if text]
        if annotations.bottleneck_text:
            rows.append(line(annotations.bottleneck_text, 11, NARROW, width=_CAPTION_WIDTH))
        if self.model.terminals:
            rows.append(line(f"All the {'terminals' if self.ends else 'nodes'} must be connected to each other."))
        if annotations.is_logic_diagram:
            text = "Minimal paths. A dashed block is one drawn again, not a second one."
            rows.append(line(text, width=_CAPTION_WIDTH))
        causes = [row for row in cause_rows(self.model) if row.name not in self.boxed_causes]
        rows += map(self._common_cause, causes[:_MOST_CAUSES])
        unlisted = sum(len(row.causes) for row in causes[_MOST_CAUSES:])
        if unlisted > 0:
            rows.append(line(f"The model has {plural(unlisted, 'more common cause')}."))
        rows += [line(sentence(text), width=_CAPTION_WIDTH) for text in annotations.remarks]
        if self.brief:
            text = f"The numbers are each block's {annotations.symbol}."
            rows.append(line(text, 12, width=_CAPTION_WIDTH))
        if annotations.highlight_title:
            rows.append(line(f"In blue: {annotations.highlight_title}", colour=ACCENT, width=_CAPTION_WIDTH))
        rows += legend_rows(set(annotations.idle.values()))
        if annotations.legend:
            rows += [_SPACER, swatches(annotations.legend_title, annotations.legend)]
        return stack(rows)

    def at_place(self, place: str | int, style: Style) -> Style:
        """Return a box's look as it is at one node, or at the edge with one position, in the phase that is shown."""
        annotations = self.annotations
        if place in annotations.idle:
            style = greyed(style, annotations.idle[place])
        if isinstance(place, str) and place in annotations.least_sizes and not self.brief:
            inches = annotations.least_sizes[place] / POINTS_PER_INCH
            style = style | {"width": f"{inches.real:.3f}", "height": f"{inches.imag:.3f}"}
        return style

    def _common_cause(self, row: CauseRow) -> str:
        """Return the caption's line for a row of common causes."""
        annotations = self.annotations
        name = row.name
        highlighted = name in self.annotations.highlighted
        facts = [row.effect, row_value(row, annotations), annotations.scores.get(name)]
        if name in annotations.weak_spots:
            facts.append("weak spot")
        if name in annotations.single_points:
            facts.append("single point of failure")
        elif not annotations.single_points.isdisjoint(row.causes):
            facts.append("some are single points of failure")
        if annotations.is_phase and annotations.irrelevant.issuperset(row.causes):
            facts.append("cannot affect this phase")
        text = f"Common cause {name}: {'; '.join(filter(None, facts))}"
        return line(text, 10, ACCENT if highlighted else SHARED, bold=highlighted, width=_CAPTION_WIDTH)

    def has_box_for_cause(self, name: str) -> bool:
        """Tell whether the block has a common cause that is drawn as a box."""
        group = self.model.cause_groups.get(self.model.blocks[name].ccf or "")
        return group is not None and any(group.order_name(order) in self.boxed_causes for order in group.by_order)

    def node(self, node: str, title: list[str], inputs: int) -> Style:
        """Return the look of a node: a block, a vote, a terminal, a named site in a network, or a plain junction.

        `inputs` is the number of inputs that lead into the node.
        """
        model = self.model
        title = title or self._label_lines(node)
        k = model.votes.get(node)
        terminal = node in self.ends
        if node in model.node_blocks:
            name = model.node_blocks[node]
            more = [line(f"needs {k} of its {inputs} inputs")] if k else []
            if terminal and model.terminals:
                more.append(line("terminal", colour="black", bold=True))
            return self.block(name, title, repeat=name != node, more_lines=more)
        if node in model.stated_capacities:
            return self.limit(node, title, [line(f"needs {k} of its {inputs} inputs")] if k else [])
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

    def limit(self, node: str, title: list[str], more_lines: Sequence[str] = ()) -> Style:
        """Return the look of a node that has a capacity and never fails."""
        lines = [line(text, 11, "black", bold=True) for text in title or self.model.shown([node])]
        label = stack([*lines, *self._limit_lines(node), line("never fails"), *more_lines])
        style = {"shape": "box", "label": label, "margin": BOX_MARGIN, "fillcolor": "white", "color": FRAME}
        # A DOT file must not read the box back as a block. Votes and terminals are known for what they are.
        if node not in self.model.votes and node not in self.ends:
            style["junction"] = "true"
        return style | (_BOTTLENECK_OUTLINE if node in self.annotations.bottleneck_limits else {})

    def limit_link(self, position: int, title: list[str]) -> Style:
        """Return the look of a link that has a capacity and never fails."""
        style = {"label": stack([*(line(text, 9) for text in title), *self._limit_lines(position)], "white")}
        return style | (_BOTTLENECK_OUTLINE if position in self.annotations.bottleneck_limits else {})

    def _limit_lines(self, place: str | int) -> list[str]:
        lines = [line(capacity_phrase(self.model, place), colour="black")]
        if place in self.annotations.bottleneck_limits:
            lines.append(line("bottleneck", colour=NARROW, bold=True))
        return lines

    def _label_lines(self, node: str) -> list[str]:
        """Return the title of a node that has no label, but is known by its `name`."""
        shown = self.model.shown_names
        return [shown[node]] if node in shown and node in self.model.description.nodes else []

    def block(self, name: str, title: list[str], *, repeat: bool, more_lines: Sequence[str] = ()) -> Style:
        """Return the look of a block's box.

        The box looks like a stack if the block has several physical units. It is dashed if the block is drawn at more
        than one node.
        """
        block = self.model.blocks[name]
        stacked = block.units[0] > 1
        style = {
            "label": stack([*self._lines(name, title, 12, repeat=repeat), *more_lines]),
            "shape": "box3d" if stacked else "box",
            "style": ("filled" if stacked else "filled,rounded") + (",dashed" if name in self.repeated else ""),
            "margin": _STACK_MARGIN if stacked else BOX_MARGIN,
        }
        if fill := self._fill(name):
            style["fillcolor"] = fill
        return style | outline(name, self.annotations)

    def link(self, name: str, title: list[str], *, repeat: bool) -> Style:
        """Return the look of a link that is a block, and so can fail."""
        lines = self._lines(name, title, 12 if self.brief else 10, repeat=repeat)
        if not title and not repeat and re.search("--|->", name):
            del lines[0]  # a name made from its ends says nothing that the picture does not
        style = {"label": stack(lines, self._fill(name) or "white"), "penwidth": "1.8"}
        if repeat:
            style["style"] = "dashed"
        return style | outline(name, self.annotations)

    def _lines(self, name: str, title: list[str], size: int, *, repeat: bool) -> list[str]:
        """Return the lines of a block's label: its name in a font of `size` points, then its data and its marks."""
        block = self.model.blocks[name]
        annotations = self.annotations
        data = BlockData(self.model, name)
        value = annotations.values.get(name)
        small = size - 2
        coloured = name in annotations.fills
        ink = "black" if coloured else MUTED
        lines = [line(text, size, "black", bold=True) for text in title or self.model.shown([name])]
        if repeat and not annotations.is_logic_diagram:
            lines.append(
                line(f"same block as {self.model.shown_names.get(name, name)}" if title else "same block", small, ink)
            )
        # The data are left out if they are only a fixed probability, since the value below would repeat them.
        has_more_data = len(block.attributes.keys() - {"capacity"}) > 1 or (block.law and block.law.varies)
        if not value or (has_more_data and not self.brief):
            lines += phrase_lines(data.failure_and_repair(), small, ink)
            lines += phrase_lines(data.safe_failures(), small, ink)
            lines += phrase_lines(data.proof_tests(), small, ink)
            lines += phrase_lines(data.upkeep(), small, ink)
        lines += phrase_lines(data.capacity(), small, "black")
        lines += phrase_lines(data.redundancy(for_production=annotations.is_production), small, ink)
        if value:
            figure = annotations.figures[name] if self.brief else value
            lines.append(line(figure if block.ccf is None else f"own {figure}", size - 1, "black"))
            if block.spare:  # its figure would otherwise be read as that of a unit which runs all the time
                lines.append(line("(running or waiting)", small, ink))
        # A share is written once for each block, so that those in the picture add up to 100%.
        is_counted_elsewhere = repeat and annotations.scores_add_up
        is_weak_spot = name in annotations.weak_spots
        if name in annotations.scores and not is_counted_elsewhere and (is_weak_spot or not self.brief):
            lines.append(line(annotations.scores[name], small, ink))
        if is_weak_spot:
            lines.append(line("weak spot", small, "black", bold=True))
        if name in annotations.bottleneck:
            lines.append(line("bottleneck", small, "black" if coloured else NARROW, bold=True))
        lines += phrase_lines(data.common_cause(), small, "black" if coloured else SHARED)
        if cause := self.leading_causes.get(name):
            lines.append(line(f"the cause: {annotations.scores[cause]}", small, "black"))
            if cause in annotations.weak_spots:
                lines.append(line("the cause is a weak spot", small, "black", bold=True))
        if name in annotations.single_points:
            lines.append(line("single point of failure", small, "black" if coloured else ALARM, bold=True))
        if name in annotations.irrelevant:
            lines.append(line("cannot affect the result", small, ink))
        return lines


def row_value(row: CauseRow, annotations: Annotations) -> str:
    """Return the figure of a row of common causes, or "" if it is not known."""
    value = annotations.values.get(row.name, "")
    return f"together {value}" if value and len(row.causes) > 1 else value


def outline(name: str, annotations: Annotations) -> Style:
    """Return the heavy outline of a block that is highlighted, a single point of failure or in the bottleneck."""
    if name in annotations.highlighted:
        return {"color": ACCENT, "penwidth": "3"}
    if name in annotations.single_points:
        return {"color": ALARM, "penwidth": "3"}
    return dict(_BOTTLENECK_OUTLINE) if name in annotations.bottleneck else {}


def text_style(label: str) -> Style:
    """Return the look of a label that has no outline and no margin."""
    return {"shape": "plain", "fontname": FONT, "label": label}


def terminal_style(title: list[str]) -> Style:
    """Return the look of a source, a sink or another terminal."""
    label = stack(line(text, 10, "white", bold=True) for text in title)
    return {"shape": "box", "style": "rounded,filled", "fillcolor": INK, "label": label, "margin": "0.07,0.04"}


def frame_label(title: list[str], value: str) -> str:
    """Return the label of a subsystem's frame: its title, with its figure at the end of the last line."""
    rows = [line(text, 11) for text in title]
    if value and rows:
        rows[-1] += line(f"\xa0 {value}", 11, "black")
    elif value:
        rows = [line(value, 11, "black")]
    return stack(rows) if rows else ""


def plain_colours(attributes: Attributes) -> Style:
    """Return the user's colour attributes whose values are a simple name or code, and so are safe for Graphviz."""
    colours = ((key, setting(attributes, key)) for key in ("color", "fillcolor", "bgcolor"))
    return {key: value for key, value in colours if _COLOUR.fullmatch(str(value or ""))}


def with_cause(model: Model, block: str) -> list[str]:
    """Return the block's name and then the names of its units, if it is split, and of its common causes."""
    return list(dict.fromkeys([block, *model.units_of(block), *(cause.name for cause in model.causes_of(block))]))
