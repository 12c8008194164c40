"""Draw a model as a general graph, by writing DOT for Graphviz with pydot.

A diagram that flows from left to right is laid out by Graphviz's `dot`. A network, which has mostly two-way links or
has coordinates of its own, is placed by `network_layout.py`, and Graphviz then only draws it.

A node belongs to the user's description, and a vertex is its number in the solver's network. A rank is one of the
columns in which `dot` sets the nodes. Points and sizes are complex numbers, x + yj.
"""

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
from .idle import greyed_edge
from .shapes import Style

_MANY_EDGES = 250  # past this, Graphviz's full search takes many seconds
_MOST_FULL_LABELS = 30  # a network with more blocks than this would print too small to read


class DotPicture:
    """A model's nodes, edges and clusters as annotated DOT text, which is in the attribute `dot`.

    With `real_names` the text keeps the model's names and data, so that it loads again as the model. Without, the
    nodes are numbered, and users' names reach Graphviz only inside escaped labels. With `to_fit`, a large network has
    brief labels, so that it fits a page.

    `blocks_by_id` and `routes_by_id` describe the SVG's elements to the report's script. The first gives an element's
    block and that block's common cause. The second gives lists of vertices: an element is live if each of its lists
    has a vertex on a working route from the source to the sink.
    """

    def __init__(
        self, model: Model, annotations: Annotations, *, real_names: bool = False, to_fit: bool = False
    ) -> None:
        self.model = model
        self.annotations = annotations
        self.real_names = real_names
        self.description = description = model.written() if real_names else model.description
        # The model's network numbers the nodes from 2, after START and END.
        self.vertices = {node: vertex for vertex, node in enumerate(description.nodes, 2)}
        self.names = {node: quote(node) if real_names else f"n{vertex}" for node, vertex in self.vertices.items()}
        self.blocks_by_id: dict[str, list[str]] = {}
        self.subgraph_numbers = count()
        self.routes_by_id: dict[str, list[list[int]]] = {}
        self.subsystems = Subsystems(model)
        self.given_places = None if description.subgraphs else network_layout.given_places(description)
        self.is_network = bool(self.given_places) or (is_network(model) and not description.subgraphs)
        brief = to_fit and self.is_network and len(annotations.figures) > _MOST_FULL_LABELS
        self.shapes = shapes.Shapes(model, annotations, brief=brief)
        self.node_styles = {node: self._node_style(node, attributes) for node, attributes in description.nodes.items()}
        self.dot: str = self._graph().to_string()

    def _graph(self) -> pydot.Dot:
        """Return the whole graph, with every node, edge and subgraph styled."""
        description = self.description
        name = quote(description.name) if self.real_names and description.name else '""'
        graph = pydot.Dot(name, graph_type="digraph" if description.directed else "graph")
        _styled(graph, self._graph_style())
        edges = list(self._edges())
        if self.is_network:
            self._place_network(edges)
        for node, style in self.node_styles.items():
            graph.add_node(_styled(pydot.Node(self.names[node]), style))
        for tail, head, style in edges:
            graph.add_edge(_styled(pydot.Edge(self.names[tail], self.names[head]), style))
        for subgraph in description.subgraphs:
            self._add_subgraph(graph, subgraph)
        return graph

    def rendered(self, form: str) -> bytes:
        """Return the picture as a file in the format `form`: "svg", "png" or "pdf"."""
        # A network is already laid out, and the engine "nop2" keeps its places and routes.
        return layout.render(self.dot, "nop2" if self.is_network else "dot", form)

    def _kept_attributes(self, attributes: Attributes, place: str, title: list[str]) -> dict[str, Any]:
        """Return the user's attributes that go into the picture: plain colours and, with real names, the model's data.

        `place` is "graph", "node" or "edge". With real names the user's label, `title`, is saved too, so that the
        reader can put it back in place of the annotated one.
        """
        kept: dict[str, Any] = shapes.plain_colours(attributes)
        if self.real_names:
            for key, value in attributes.items():
                if vocabulary.is_ours(key, place) or vocabulary.is_documentation(key, place):
                    kept[vocabulary.canonical(key)] = value
            kept[vocabulary.SAVED_LABEL] = labels.saved(title)
        return kept

    def _identified(self, identifier: str, block: str | None) -> Style:
        """Return the attribute that gives an SVG element its id, and record which block the element shows."""
        if block is not None:
            self.blocks_by_id[identifier] = shapes.with_cause(self.model, block)
        return {"id": identifier}

    def _graph_style(self) -> Style:
        """Return the attributes of the whole graph: its caption, and the settings of its layout."""
        description = self.description
        network = self.model.drawn_network
        title = labels.user_lines(setting(description.attributes, "label"), description.name)
        style = self._kept_attributes(description.attributes, "graph", title)
        name = self.model.title_block.title or description.name
        caption = self.shapes.caption(title or ([name] if name else []))
        style |= {"label": caption, "fontname": shapes.FONT, "pad": "0.2"}
        if self.is_network:
            return style | {"layout": "nop2", "splines": "true", "outputorder": "edgesfirst"}
        # The more edges meet at a node, the more room they need between the ranks.
        fan = max(map(len, (*network.successors, *network.predecessors)))
        style |= {"rankdir": "LR", "nodesep": "0.3", "ranksep": f"{min(0.4 + 0.1 * fan, 1.6):.1f}", "newrank": "true"}
        if len(description.edges) > _MANY_EDGES:  # cut Graphviz's search for the best layout short
            style |= {"nslimit": "2", "nslimit1": "2", "mclimit": "0.2", "splines": "line"}
        return style

    def _node_style(self, node: str, attributes: Attributes) -> Style:
        """Return a node's attributes, and record its SVG element."""
        title = labels.user_lines(setting(attributes, "label"), node)
        vertex = self.vertices[node]
        style = shapes.NODE | self._kept_attributes(attributes, "node", title)
        style |= self.shapes.node(node, title, len(self.model.drawn_network.predecessors[vertex]))
        self.routes_by_id[f"n{vertex}"] = [[vertex]]
        return self.shapes.at_place(node, style) | self._identified(f"n{vertex}", self.model.node_blocks.get(node))

    def _place_network(self, edges: list[tuple[str, str, Style]]) -> None:
        """Lay out a network, and add the places and routes to the styles of its nodes and edges."""
        texts = [shapes.text_style(style.get("label", "")) for *_, style in edges]
        boxes = layout.measured([*self.node_styles.values(), *texts])
        sizes = dict(zip(self.node_styles, boxes))
        directed = self.description.directed
        links = []
        for (tail, head, style), size in zip(edges, boxes[len(sizes) :]):
            label_size = size if "label" in style else 0j
            has_arrow = directed and style.get("dir") != "both"
            links.append(network_layout.Link(tail, head, label_size, has_arrow))
        ends = [(link.tail, link.head) for link in links]
        places = self.given_places or network_layout.spread_out(sizes, ends, self.model.source, self.model.sink)
        places, routes = network_layout.arranged(places, sizes, links)
        for node, style in self.node_styles.items():
            style["pos"] = layout.point_text(places[node])
        for (*_, style), route in zip(edges, routes):
            style |= route
            if style.get("dir") == "both":
                style["dir"] = "none"

    def _edge_style(self, position: int, attributes: Attributes) -> Style:
        """Return the attributes of the edge at `position` in the description, apart from its direction."""
        block = self.model.link_blocks.get(position)
        title = labels.user_lines(setting(attributes, "label"), "")
        style = shapes.EDGE | self._kept_attributes(attributes, "edge", title) | self._identified(f"e{position}", block)
        style.pop("dir", None)
        if block is None:
            if position in self.model.stated_capacities:
                style |= self.shapes.limit_link(position, title)
            elif title:
                style["label"] = labels.stack(labels.line(text, 9) for text in title)
            return style
        repeat = setting(attributes, "same_as") not in (None, "")
        style |= self.shapes.link(block, title, repeat=repeat)
        if self.real_names and not repeat:
            # A link that is drawn the other way round would be named after its ends differently.
            style["name"] = block
        return style

    def _edges(self) -> Iterator[tuple[str, str, Style]]:
        """Yield the tail, head and attributes of each edge to draw.

        Repeats of an edge without a label are left out.
        """
        model = self.model
        edges = self.description.edges
        one_way = [edge for position, edge in enumerate(edges) if model.directions.get(position) != "both"]
        # One-way edges, in and out, already fix the rank of these nodes from left to right.
        ranked = {tail for tail, _, _ in one_way} & {head for _, head, _ in one_way}
        outputs = Counter(edge[0] for edge in edges)
        inputs = Counter(edge[1] for edge in edges)
        highlighted = highlighted_vertices(model, self.annotations)
        plain_drawn: Counter[tuple[str, str, bool]] = Counter()
        for position, (tail, head, attributes) in enumerate(edges):
            style = self._edge_style(position, attributes)
            direction = model.directions.get(position)
            if direction == "back":
                tail, head = head, tail
            idle = self.annotations.idle.get(position)
            if "label" not in style and idle is None:
                plain_drawn[tail, head, direction == "both"] += 1
                if plain_drawn[tail, head, direction == "both"] > 1:
                    continue
            if direction == "both":  # a two-way link need not push one of its ends to a later rank
                # Graphviz leaves little room for a label within a rank, and a capacity makes the labels tall.
                is_free = {tail, head} <= ranked and position not in model.stated_capacities
                style |= {"dir": "both", "constraint": "false" if is_free else "true"}
            elif self.description.directed:
                style |= self._arrow_style(tail, head)
            # A link that can fail has a vertex of its own, besides those of its two ends.
            ends = [self.vertices[tail], self.vertices[head]]
            link = self.subsystems.link_vertex.get(position)
            self.routes_by_id[style["id"]] = [[vertex] for vertex in (*ends, link) if vertex]
            if outputs[tail] == inputs[head] == 1:
                style["weight"] = "20"  # keeps a chain straight
            if position not in model.link_blocks and highlighted.issuperset(ends):
                style |= {"color": shapes.ACCENT, "penwidth": "2.2"}
            if idle is not None:
                style = greyed_edge(style, idle)
            yield tail, head, style

    def _arrow_style(self, tail: str, head: str) -> Style:
        """Return the attributes that lead an arrow out of one box's right side and into the next one's left."""
        tail_shape, head_shape = (self.node_styles[node]["shape"] for node in (tail, head))
        style = {"arrowhead": "none"} if head_shape == "point" else {}
        if not (self.model.has_one_way_loop or self.is_network):
            if tail_shape.startswith("box"):
                style["tailport"] = "e"
            if head_shape.startswith("box"):
                style["headport"] = "w"
        return style

    def _add_subgraph(self, parent: pydot.Graph, subgraph: Subgraph) -> None:
        """Add a subgraph and those inside it. A cluster gets a frame, with its title and its own figure."""
        identifier = f"{'cluster' if subgraph.is_cluster else 'group'}_{next(self.subgraph_numbers)}"
        drawn = pydot.Subgraph(quote(subgraph.name) if self.real_names and subgraph.name else identifier)
        if subgraph.is_cluster:
            title = labels.user_lines(setting(subgraph.attributes, "label"), subgraph.name)
            label = shapes.frame_label(title, self.annotations.own_value(self.subsystems.vertices_in(subgraph)))
            style = shapes.CLUSTER | self._kept_attributes(subgraph.attributes, "graph", title)
            _styled(drawn, style | {"label": label, "cluster": "true", "id": identifier, "margin": "12"})
        elif setting(subgraph.attributes, "rank") == "same":
            drawn.set("rank", "same")
        for node in subgraph.nodes:
            drawn.add_node(pydot.Node(self.names[node]))
        for inner in subgraph.subgraphs:
            self._add_subgraph(drawn, inner)
        parent.add_subgraph(drawn)


def _styled(element: Any, style: Attributes) -> Any:
    """Set the attributes on a pydot graph, node or edge, and return that element."""
    for key, value in style.items():
        element.set(key, quote(value))
    return element


def is_network(model: Model) -> bool:
    """Tell whether most of the model's links work both ways, so that it has no flow from left to right."""
    two_way = sum(direction == "both" for direction in model.directions.values())
    return not model.description.directed or 2 * two_way > len(model.description.edges)
