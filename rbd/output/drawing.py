"""The annotated diagram, built with pydot."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..analysis.minimal_sets import MinimalSets
from ..base import limits
from ..base.errors import LimitError, blaming, listed
from ..formats import files
from ..formats.dot_writer import quote
from ..markup.numbers import plural
from ..model import vocabulary
from ..model.build import build_model
from ..model.compose import Composite, Named, draw_structure
from ..model.description import Attributes, Description, Subgraph, setting
from ..model.model import Model
from ..model.network import END
from . import labels, layout
from .annotations import Annotations, annotate, block_of, highlight_blocks
from .labels import ACCENT, ALARM, MUTED, SHARED, line

FORMATS = ("svg", "png", "pdf", "dot", "gv")
_FONT = "Helvetica,Arial,sans-serif"
_INK = "#30363d"
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}(?:[0-9a-fA-F]{2})?|[a-zA-Z]{3,24}[0-9]{0,3}")


def draw(
    model: Model,
    path: files.FilePath,
    time: float | str | None,
    availability: bool,
    importance: str | None,
    spof: bool,
    highlight: Iterable[str],
    highlight_path: int | None,
    highlight_cut: int | None,
    logic: bool,
) -> None:
    form = files.ending(path, FORMATS)
    files.refuse_overwrite(path, model.file)
    with blaming(model.file):
        shown = _logic_model(model) if logic else model
        check_drawable(shown)
        notes = annotate(model, time, availability, importance, spof)
        highlight_blocks(
            notes,
            model,
            [highlight] if isinstance(highlight, str) else highlight,
            highlight_path,
            highlight_cut,
        )
        drawing = Drawing(
            shown, _for_units(notes, model, shown) if logic else notes, form in ("dot", "gv"), logic
        )
        content = drawing.dot if form in ("dot", "gv") else drawing.rendered(form)
    files.write_file(path, content, model.file)


def plain_svg(model: Model) -> str:
    check_drawable(model)
    return Drawing(model, annotate(model, None, False, None, False)).rendered("svg").decode()


def check_drawable(model: Model) -> None:
    nodes, edges = len(model.description.nodes), len(model.description.edges)
    if nodes > limits.DRAWN_NODES or edges > limits.DRAWN_EDGES:
        raise LimitError(
            f"a drawing is limited to {limits.DRAWN_NODES:,} nodes and {limits.DRAWN_EDGES:,} edges, "
            f"and this diagram has {nodes:,} and {edges:,}",
            "Draw a subsystem, or give identical units as copies=N. 'rbd importance' finds the weak spots without one.",
        )


def _logic_model(model: Model) -> Model:
    """The minimal paths as chains in parallel: a model of its own, with the same reliability."""
    paths = MinimalSets(model, cuts=False, max_order=None)
    if paths.count > limits.LOGIC_PATHS:
        raise LimitError(
            f"a logic diagram is limited to {limits.LOGIC_PATHS} paths, and there are {plural(paths.count, 'minimal path')}",
            "List the shortest with 'rbd paths --limit N'.",
        )
    number = {name: i for i, name in enumerate(model.blocks)}
    depth = {
        block: i
        for i, v in reversed([*enumerate(model.network.live())])
        for block in model.network.blocks_at(v)
    }

    def unit(name: str) -> Named:
        block = model.blocks[block_of(model, name)]
        if block.ccf is not None or block.is_common_cause:
            return Named(name, _own_share(block.law, block.mttr))
        dropped = () if block.standby else ("copies", "needed")
        return Named(name, {key: value for key, value in block.attributes.items() if key not in dropped})

    chains = [sorted(path, key=lambda name: (depth[number[block_of(model, name)]], name)) for path in paths]
    if chains == [[]]:
        return model
    kept = {
        key: value
        for key, value in (("time_unit", model.clock.unit), ("time", model.time))
        if value is not None
    }
    description = Description(model.description.name, attributes=kept, file=model.file)
    draw_structure(Composite(1, [Composite(None, [*map(unit, chain)]) for chain in chains]), description)
    return build_model(description)


def _own_share(law: Any, mttr: float | None) -> dict[str, Any]:
    """The data of one side of a beta-factor split, where an attribute can say it."""
    if law is None or (law.varies and law.rate is None):
        return {}
    return ({"rate": law.rate} if law.varies else {"unreliability": law.fails}) | (
        {} if mttr is None else {"mttr": mttr}
    )


def _for_units(notes: Annotations, model: Model, logic: Model) -> Annotations:
    highlighted = frozenset(name for name in logic.blocks if block_of(model, name) in notes.highlighted)
    fills = {
        name: notes.fills[block] for name in logic.blocks if (block := block_of(model, name)) in notes.fills
    }
    return replace(notes, highlighted=highlighted, fills=fills)


class Drawing:
    """With `real_names` the DOT text loads again as the model; without, no name reaches Graphviz but as a label."""

    def __init__(
        self, model: Model, notes: Annotations, real_names: bool = False, logic: bool = False
    ) -> None:
        import pydot

        self.model, self.notes, self.description, self.logic = model, notes, model.description, logic
        self.real_names, self.pydot = real_names, pydot
        self.ids = {name: f"n{i}" for i, name in enumerate(self.description.nodes)}
        self.names = {name: quote(name) for name in self.ids} if real_names else self.ids
        self.elements: dict[str, list[str]] = {}  # each block's SVG ids
        self.lit = self._lit_nodes()
        self.places: dict[str, complex] = {}
        directed = self.description.directed
        self.engine = "dot" if directed or self.description.subgraphs else "nop2"
        self.graph = pydot.Dot(
            quote(self.description.name) if real_names and self.description.name else '""',
            graph_type="digraph" if directed else "graph",
        )
        self._set(self.graph, self._graph_attributes())
        self._add_nodes()
        self._add_edges()
        for subgraph in self.description.subgraphs:
            self._add_subgraph(self.graph, subgraph)
        self.dot: str = self.graph.to_string()

    def rendered(self, form: str) -> bytes:
        return layout.render(self.dot, self.engine, form)

    def _set(self, element: Any, attributes: Attributes) -> Any:
        for key, value in attributes.items():
            element.set(key, quote(value))
        return element

    def _carried(self, attributes: Attributes, place: str, label: list[str]) -> dict[str, Any]:
        """What of the user's attributes goes on: plain colours, and for a DOT file, the model's own."""
        colours = ((key, setting(attributes, key)) for key in ("color", "fillcolor", "bgcolor"))
        kept: dict[str, Any] = {key: value for key, value in colours if _COLOUR.fullmatch(str(value or ""))}
        if self.real_names:
            kept |= {
                vocabulary.canonical(k): v for k, v in attributes.items() if vocabulary.is_ours(k, place)
            }
            kept[vocabulary.SAVED_LABEL] = labels.saved(label)
        return kept

    def _graph_attributes(self) -> dict[str, Any]:
        model, notes = self.model, self.notes
        title = labels.user_lines(setting(self.description.attributes, "label"), self.description.name)
        rows = [
            line(text, 13, _INK, bold=True, width=90)
            for text in title or filter(None, [self.description.name])
        ]
        rows.append(line(notes.caption, 12, _INK, width=90))
        if self.logic:
            rows.append(line("Minimal paths. A dashed block is one drawn again, not a second one.", width=90))
        for group, name in list(model.common_causes.items())[:8]:
            members = listed([member for member, block in model.blocks.items() if block.ccf == group], 5)
            values = ", ".join(filter(None, (notes.values.get(name), notes.scores.get(name))))
            marks = ", a single point of failure" * (name in notes.single_points)
            text = f"Common cause {name}{marks}: fails {members} at once{'; ' * bool(values)}{values}"
            rows.append(
                line(
                    text, 10, ACCENT if name in notes.highlighted else SHARED, name in notes.highlighted, 110
                )
            )
        if notes.highlight_title:
            rows.append(line(f"In blue: {notes.highlight_title}", colour=ACCENT))
        if notes.legend:
            rows.append(labels.swatches(notes.legend_title, notes.legend))
        attributes = self._carried(self.description.attributes, "graph", title)
        attributes |= {
            "label": labels.stack(['<font point-size="6"> </font>', *rows]),
            "fontname": _FONT,
            "pad": "0.2",
        }
        if self.engine == "nop2":
            return attributes | {
                "layout": "nop2",
                "splines": "true",
                "outputorder": "edgesfirst",
            }
        fan = max(map(len, (*model.network.successors, *model.network.predecessors)))
        attributes |= {
            "rankdir": "LR",
            "nodesep": "0.3",
            "ranksep": f"{min(0.4 + 0.1 * fan, 1.6):.1f}",
            "newrank": "true",
        }
        if len(self.description.edges) > 250:  # good enough soon, rather than perfect in minutes
            attributes |= {"nslimit": "2", "nslimit1": "2", "mclimit": "0.2", "splines": "line"}
        return attributes

    def _lit_nodes(self) -> set[str]:
        """If the highlighted blocks make a path, the nodes along it."""
        chosen = {number for number, name in enumerate(self.model.blocks) if name in self.notes.highlighted}
        network = self.model.network
        live = network.live(lambda vertex: chosen.issuperset(network.blocks_at(vertex))) if chosen else []
        if END not in live or "cut" in self.notes.highlight_title:
            return set()
        inner = sorted(set(live) - {0, END})
        useful = {inner[vertex - 2] for vertex in network.part(inner).useful() if vertex > END}
        return {name for vertex, name in enumerate(self.description.nodes, 2) if vertex in useful}

    def _block_lines(self, name: str, title: list[str], repeat: bool, size: int) -> list[str]:
        block, notes = self.model.blocks[name], self.notes
        ink = "black" if name in notes.fills else MUTED
        lines = [line(text, size, "black", bold=True) for text in title or [name]]
        value, data = notes.values.get(name), block.data_text()
        plain = (
            block.law
            and not block.law.varies
            and block.copies == 1
            and block.mttr is None
            and block.ccf is None
        )
        details = [f"same block as {name}" if title else "same block"] * (repeat and not self.logic)
        details += [] if plain and value else [data, block.group_text()]
        lines += [line(text, size - 2, ink) for text in details if text]
        if value:
            lines.append(line(value if block.ccf is None else f"own {value}", size - 1, "black"))
        lines += [line(text, size - 2, ink) for text in (notes.scores.get(name),) if text]
        if block.ccf is not None:
            lines.append(line(f"common cause {block.ccf}, β = {float(block.beta):g}", size - 2, SHARED))
        if name in notes.single_points:
            lines.append(
                line(
                    "single point of failure", size - 2, "black" if name in notes.fills else ALARM, bold=True
                )
            )
        if name in notes.irrelevant:
            lines.append(line("cannot affect the result", size - 2))
        return lines

    def _outline(self, name: str) -> str | None:
        return (
            ACCENT if name in self.notes.highlighted else ALARM if name in self.notes.single_points else None
        )

    def _register(self, name: str, identifier: str) -> None:
        group = self.model.blocks[name].ccf
        for block in (name, *([] if group is None else [self.model.common_causes[group]])):
            self.elements.setdefault(block, []).append(identifier)

    def _node_style(self, node: str, title: list[str], repeated: set[str]) -> dict[str, Any]:
        model = self.model
        name, k = model.node_blocks.get(node), model.votes.get(node)
        inputs = len(model.network.predecessors[int(self.ids[node][1:]) + 2])
        if name is not None:
            self._register(name, self.ids[node])
            block, lines = model.blocks[name], self._block_lines(name, title, node != name, 12)
            lines += [line(f"needs {k} of its {inputs} inputs", 10)] if k else []
            stacked = block.copies > 1 or block.standby
            style = ["filled", *["rounded"] * (not stacked), *["dashed"] * (name in repeated)]
            marks = {"fillcolor": self.notes.fills.get(name), "color": self._outline(name)}
            shape = {"shape": "box3d" if stacked else "box", "style": ",".join(style), "margin": "0.14,0.07"}
            emphasis = {"penwidth": "2.6"} if marks["color"] else {}
            return (
                shape | {"label": labels.stack(lines)} | emphasis | {key: v for key, v in marks.items() if v}
            )
        terminal = node in (model.source, model.sink)
        if k is not None:
            lines = [line(f"{k}/{inputs}", 11, "black", bold=True)]
            lines += [line(text, 8) for text in title or [node] * terminal]
            return {"shape": "circle", "label": labels.stack(lines), "margin": "0.01", "fillcolor": "white"}
        if terminal:
            label = labels.stack(line(text, 10, "white", bold=True) for text in title or [node])
            return {
                "shape": "box",
                "style": "rounded,filled",
                "fillcolor": _INK,
                "label": label,
                "margin": "0.07,0.04",
            }
        if title or model.link_blocks:
            label = labels.stack(line(text, 9, "black") for text in title or [node])
            return {
                "shape": "ellipse",
                "label": label,
                "margin": "0.02",
                "fillcolor": "white",
                "junction": "true",
            }
        return {"shape": "point", "width": "0.09", "height": "0.09", "fillcolor": _INK}

    def _add_nodes(self) -> None:
        repeated = {name for node, name in self.model.node_blocks.items() if node != name}
        base = {
            "fontname": _FONT,
            "style": "filled",
            "fillcolor": "#f3f6f9",
            "color": _INK,
            "width": "0.3",
            "height": "0.3",
        }
        styles = {}
        for node, attributes in self.description.nodes.items():
            title = labels.user_lines(setting(attributes, "label"), node)
            carried = self._carried(attributes, "node", title)
            styles[node] = base | carried | self._node_style(node, title, repeated) | {"id": self.ids[node]}
        if self.engine == "nop2":
            sizes = {node: _size_of(style.get("label", "")) for node, style in styles.items()}
            edges = [(tail, head) for tail, head, _ in self.description.edges]
            length = max(size.real for size in sizes.values()) + (110 if self.model.link_blocks else 50)
            for node, place in layout.spread_out(
                sizes, edges, self.model.source, self.model.sink, length
            ).items():
                self.places[node], styles[node]["pos"] = place, layout.point_text(place)
        for node, style in styles.items():
            self.graph.add_node(self._set(self.pydot.Node(self.names[node]), style))

    def _add_edges(self) -> None:
        model, edges = self.model, self.description.edges
        one_way = [edge for position, edge in enumerate(edges) if model.directions.get(position) != "both"]
        ranked = {tail for tail, _, _ in one_way} & {head for _, head, _ in one_way}
        acyclic = self.description.directed and not any("has a loop" in warning for warning in model.warnings)
        outputs, inputs = Counter(edge[0] for edge in edges), Counter(edge[1] for edge in edges)
        drawn: Counter[frozenset[str]] = Counter()
        between, seen = Counter(frozenset(edge[:2]) for edge in edges), set()
        for position, (tail, head, attributes) in enumerate(edges):
            name, direction = model.link_blocks.get(position), model.directions.get(position)
            title = labels.user_lines(setting(attributes, "label"), "")
            style = {"fontname": _FONT, "color": _INK, "arrowsize": "0.6", "id": f"e{position}"}
            style |= self._carried(attributes, "edge", title)
            style.pop("dir", None)
            if direction == "back":
                tail, head = head, tail
            if name is None and not title and (tail, head, direction == "both") in seen:
                continue
            if direction == "both":
                style |= {"dir": "both"} | ({"constraint": "false"} if {tail, head} <= ranked else {})
            elif acyclic:
                style |= {f"{end}port": side for end, node, side in (("tail", tail, "e"), ("head", head, "w")) if self._has_sides(node)}  # fmt: skip
            if self.description.directed and direction != "both" and self._is_point(head):
                style["arrowhead"] = "none"
            if name is not None:
                style |= self._link_style(
                    name, f"e{position}", title, setting(attributes, "same_as") is not None
                )
            elif title:
                style["label"] = labels.stack(line(text, 9) for text in title)
            else:
                seen.add((tail, head, direction == "both"))
            if self.places and tail != head:
                ends = frozenset((tail, head))
                drawn[ends] += 1
                style |= layout.route(self.places, tail, head, drawn[ends] - (between[ends] + 1) / 2)
            if outputs[tail] == inputs[head] == 1:
                style["weight"] = "20"  # keeps a chain straight
            if name is None and {tail, head} <= self.lit:
                style |= {"color": ACCENT, "penwidth": "2.2"}
            self.graph.add_edge(self._set(self.pydot.Edge(self.names[tail], self.names[head]), style))

    def _is_point(self, node: str) -> bool:
        return self.graph.get_node(self.names[node])[0].get("shape") == "point"

    def _has_sides(self, node: str) -> bool:
        return self.graph.get_node(self.names[node])[0].get("shape") in ("box", "box3d")

    def _link_style(self, name: str, identifier: str, title: list[str], repeat: bool) -> dict[str, Any]:
        self._register(name, identifier)
        lines = self._block_lines(name, title, repeat, 10)
        if not title and not repeat and re.search("--|->", name) and len(lines) > 1:
            del lines[0]  # a name made from its ends says nothing that the picture does not
        outline = self._outline(name)
        style = {
            "label": labels.stack(lines, self.notes.fills.get(name, "white")),
            "penwidth": "3" if outline else "1.8",
        }
        style |= {"color": outline} if outline else {}
        return style | ({"style": "dashed"} if repeat else {"name": name} if self.real_names else {})

    def _add_subgraph(self, parent: Any, subgraph: Subgraph) -> None:
        title = labels.user_lines(setting(subgraph.attributes, "label"), subgraph.name)
        self.ids[f"\0{len(self.ids)}"] = identifier = (
            f"{'cluster' if subgraph.is_cluster else 'group'}_{len(self.ids)}"
        )
        drawn = self.pydot.Subgraph(quote(subgraph.name) if self.real_names and subgraph.name else identifier)
        if subgraph.is_cluster:
            label = labels.stack(line(text, 11) for text in title) if title else ""
            style = {
                "style": "rounded",
                "color": "#9aa4af",
                "bgcolor": "#fafbfc",
                "labeljust": "l",
                "labelloc": "t",
            }
            style |= self._carried({k: v for k, v in subgraph.attributes.items() if k != "K"}, "graph", title)
            self._set(drawn, style | {"label": label, "cluster": "true", "id": identifier, "margin": "12"})
        elif setting(subgraph.attributes, "rank") == "same":
            drawn.set("rank", "same")
        for node in subgraph.nodes:
            drawn.add_node(self.pydot.Node(self.names[node]))
        for inner in subgraph.subgraphs:
            self._add_subgraph(drawn, inner)
        parent.add_subgraph(drawn)


def _size_of(label: str) -> complex:
    """Roughly, in points."""
    rows = [re.sub("<[^>]*>", "", row) for row in re.split("<br/>|</tr>", label)]
    return complex(20 + 6.5 * max(map(len, rows)), 14 * len(rows))
