"""Assemble the annotated diagram with pydot."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any

import pydot

from ..formats.dot.writer import quote
from ..model import vocabulary
from ..model.description import Attributes, Subgraph, setting
from ..model.model import Model
from ..studies.subsystems import Subsystems
from . import labels, layout, network_layout, shapes
from .annotations import Annotations, highlighted_vertices
from .shapes import Style

_MANY_EDGES = 250  # past this, Graphviz's full search takes many seconds


class DotPicture:
    """With `real_names` the DOT text loads again as the model; without, names reach Graphviz only inside labels."""

    def __init__(self, model: Model, notes: Annotations, *, real_names: bool = False) -> None:
        self.model, self.notes, self.real_names = model, notes, real_names
        self.description = description = model.written() if real_names else model.description
        self.shapes = shapes.Shapes(model, notes)
        self.vertices = {node: vertex for vertex, node in enumerate(description.nodes, 2)}
        self.names = {node: quote(node) if real_names else f"n{vertex}" for node, vertex in self.vertices.items()}
        self.blocks_by_id: dict[str, list[str]] = {}  # for each SVG element, its block and its common cause
        self.subgraph_numbers = count()
        self.routes_by_id: dict[str, list[list[int]]] = {}  # it is live if a vertex of each list is on a live route
        self.subsystems = Subsystems(model)
        self.given_places = None if description.subgraphs else network_layout.given_places(description)
        self.is_network = bool(self.given_places) or (is_network(model) and not description.subgraphs)
        name = quote(description.name) if real_names and description.name else '""'
        self.graph = pydot.Dot(name, graph_type="digraph" if description.directed else "graph")
        _styled(self.graph, self._graph_style())
        self.node_styles = {node: self._node_style(node, attributes) for node, attributes in description.nodes.items()}
        edges = list(self._edges())
        if self.is_network:
            self._place_network(edges)
        for node, style in self.node_styles.items():
            self.graph.add_node(_styled(pydot.Node(self.names[node]), style))
        for tail, head, style in edges:
            self.graph.add_edge(_styled(pydot.Edge(self.names[tail], self.names[head]), style))
        for subgraph in description.subgraphs:
            self._add_subgraph(self.graph, subgraph)
        self.dot: str = self.graph.to_string()

    def rendered(self, form: str) -> bytes:
        return layout.render(self.dot, "nop2" if self.is_network else "dot", form)

    def _carried(self, attributes: Attributes, place: str, title: list[str]) -> dict[str, Any]:
        """What of the user's attributes goes on: plain colours, and for a DOT file, the model's own."""
        kept: dict[str, Any] = shapes.plain_colours(attributes)
        if self.real_names:
            kept |= {vocabulary.canonical(k): v for k, v in attributes.items() if vocabulary.is_ours(k, place)}
            kept[vocabulary.SAVED_LABEL] = labels.saved(title)
        return kept

    def _identified(self, identifier: str, block: str | None) -> Style:
        if block is not None:
            self.blocks_by_id[identifier] = shapes.with_cause(self.model, block)
        return {"id": identifier}

    def _graph_style(self) -> Style:
        description, network = self.description, self.model.network
        title = labels.user_lines(setting(description.attributes, "label"), description.name)
        style = self._carried(description.attributes, "graph", title)
        caption = self.shapes.caption(title or ([description.name] if description.name else []))
        style |= {"label": caption, "fontname": shapes.FONT, "pad": "0.2"}
        if self.is_network:
            return style | {"layout": "nop2", "splines": "true", "outputorder": "edgesfirst"}
        fan = max(map(len, (*network.successors, *network.predecessors)))
        style |= {"rankdir": "LR", "nodesep": "0.3", "ranksep": f"{min(0.4 + 0.1 * fan, 1.6):.1f}", "newrank": "true"}
        if len(description.edges) > _MANY_EDGES:  # good enough soon, rather than perfect in minutes
            style |= {"nslimit": "2", "nslimit1": "2", "mclimit": "0.2", "splines": "line"}
        return style

    def _node_style(self, node: str, attributes: Attributes) -> Style:
        title, vertex = labels.user_lines(setting(attributes, "label"), node), self.vertices[node]
        style = shapes.NODE | self._carried(attributes, "node", title)
        style |= self.shapes.node(node, title, len(self.model.network.predecessors[vertex]))
        self.routes_by_id[f"n{vertex}"] = [[vertex]]
        return style | self._identified(f"n{vertex}", self.model.node_blocks.get(node))

    def _place_network(self, edges: list[tuple[str, str, Style]]) -> None:
        texts = [{"shape": "plain", "fontname": shapes.FONT, "label": style.get("label", "")} for *_, style in edges]
        boxes = layout.measured([*self.node_styles.values(), *texts])
        sizes, directed = dict(zip(self.node_styles, boxes)), self.description.directed
        links = [
            network_layout.Link(tail, head, size * ("label" in style), directed and style.get("dir") != "both")
            for (tail, head, style), size in zip(edges, boxes[len(sizes) :])
        ]
        ends = [link[:2] for link in links]
        places = self.given_places or network_layout.spread_out(sizes, ends, self.model.source, self.model.sink)
        places, routes = network_layout.arranged(places, sizes, links)
        for node, style in self.node_styles.items():
            style["pos"] = layout.point_text(places[node])
        for (*_, style), route in zip(edges, routes):
            style |= route | ({"dir": "none"} if style.get("dir") == "both" else {})

    def _edge_style(self, position: int, attributes: Attributes) -> Style:
        block, title = self.model.link_blocks.get(position), labels.user_lines(setting(attributes, "label"), "")
        style = shapes.EDGE | self._carried(attributes, "edge", title) | self._identified(f"e{position}", block)
        style.pop("dir", None)
        if block is None:
            return style | ({"label": labels.stack(labels.line(text, 9) for text in title)} if title else {})
        repeat = setting(attributes, "same_as") not in (None, "")
        # A link that is drawn the other way round would be named after its ends differently.
        return (
            style
            | self.shapes.link(block, title, repeat=repeat)
            | ({"name": block} if self.real_names and not repeat else {})
        )

    def _edges(self) -> Iterator[tuple[str, str, Style]]:
        model, edges = self.model, self.description.edges
        one_way = [edge for position, edge in enumerate(edges) if model.directions.get(position) != "both"]
        ranked = {tail for tail, _, _ in one_way} & {head for _, head, _ in one_way}
        outputs, inputs = Counter(edge[0] for edge in edges), Counter(edge[1] for edge in edges)
        lit = highlighted_vertices(model, self.notes)
        plain_drawn: Counter[tuple[str, str, bool]] = Counter()
        for position, (tail, head, attributes) in enumerate(edges):
            style, direction = self._edge_style(position, attributes), model.directions.get(position)
            if direction == "back":
                tail, head = head, tail
            if "label" not in style:
                plain_drawn[tail, head, direction == "both"] += 1
                if plain_drawn[tail, head, direction == "both"] > 1:
                    continue
            if direction == "both":  # it need not push one end to a later rank
                style |= {"dir": "both", "constraint": "false" if {tail, head} <= ranked else "true"}
            elif self.description.directed:
                style |= self._arrow_style(tail, head)
            ends, link = [self.vertices[tail], self.vertices[head]], self.subsystems.link_vertex.get(position)
            self.routes_by_id[style["id"]] = [[vertex] for vertex in (*ends, link) if vertex]
            if outputs[tail] == inputs[head] == 1:
                style["weight"] = "20"  # keeps a chain straight
            if position not in model.link_blocks and lit.issuperset(ends):
                style |= {"color": shapes.ACCENT, "penwidth": "2.2"}
            yield tail, head, style

    def _arrow_style(self, tail: str, head: str) -> Style:
        """Out of a box's right side and into the next one's left, as engineers draw them."""
        tail_shape, head_shape = (self.node_styles[node]["shape"] for node in (tail, head))
        style = {"arrowhead": "none"} if head_shape == "point" else {}
        if not (self.model.has_one_way_loop or self.is_network):
            style |= {"tailport": "e"} if tail_shape.startswith("box") else {}
            style |= {"headport": "w"} if head_shape.startswith("box") else {}
        return style

    def _add_subgraph(self, parent: Any, subgraph: Subgraph) -> None:
        identifier = f"{'cluster' if subgraph.is_cluster else 'group'}_{next(self.subgraph_numbers)}"
        drawn = pydot.Subgraph(quote(subgraph.name) if self.real_names and subgraph.name else identifier)
        if subgraph.is_cluster:
            title = labels.user_lines(setting(subgraph.attributes, "label"), subgraph.name)
            label = shapes.frame_label(title, self.notes.own_value(self.subsystems.vertices_in(subgraph)))
            style = shapes.CLUSTER | self._carried(subgraph.attributes, "graph", title)
            _styled(drawn, style | {"label": label, "cluster": "true", "id": identifier, "margin": "12"})
        elif setting(subgraph.attributes, "rank") == "same":
            drawn.set("rank", "same")
        for node in subgraph.nodes:
            drawn.add_node(pydot.Node(self.names[node]))
        for inner in subgraph.subgraphs:
            self._add_subgraph(drawn, inner)
        parent.add_subgraph(drawn)


def _styled(element: Any, style: Attributes) -> Any:
    for key, value in style.items():
        element.set(key, quote(value))
    return element


def is_network(model: Model) -> bool:
    """Whether most of its links work both ways, so that it has no flow from left to right."""
    two_way = sum(direction == "both" for direction in model.directions.values())
    return not model.description.directed or 2 * two_way > len(model.description.edges)
