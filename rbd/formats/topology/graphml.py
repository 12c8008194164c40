"""GraphML, with yEd's labels, places and arrows."""

from contextlib import suppress
from typing import Any

from ...base.errors import quoted
from ...model.description import Description, Subgraph, check_inherited, check_size
from ..json.writer import DECIMAL, value_text
from ..xml import Element, xml_text
from .tidy import tidied, without_self_loops


def read_graphml(root: Element) -> Description:
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise root.fault(f"it holds {len(graphs)} graphs", "Keep one in each file.")
    return _Reader(root, graphs[0]).finished()


class _Reader:
    def __init__(self, root: Element, graph: Element) -> None:
        self.keys = {key.required("id"): key for key in root.all("key")}
        self.defaults = {tag: self.defaults_for(tag) for tag in ("graph", "node", "edge")}
        counts = {tag: sum(1 for _ in graph.anywhere(tag)) for tag in ("node", "edge")}
        check_size(counts["node"], counts["edge"])
        check_inherited(sum(count * len(self.defaults[tag]) for tag, count in counts.items()))
        attributes = self.data(graph)
        self.description = Description(
            str(attributes.pop("name", "") or attributes.get("label", "")), attributes=attributes
        )
        self.node_lines: dict[str, int] = {}
        self.edges: list[tuple[Element, bool]] = []  # each with whether it is one-way
        self.add_graph(graph, Subgraph("", subgraphs=self.description.subgraphs))

    def defaults_for(self, tag: str) -> dict[str, Element]:
        named = ((code, key) for code, key in self.keys.items() if key.attributes.get("for", "all") in (tag, "all"))
        return {code: default for code, key in named for default in key.all("default")}

    def data(self, element: Element) -> dict[str, Any]:
        given = dict(self.defaults[element.tag])
        for data in element.all("data"):
            if data.required("key") not in self.keys:
                raise data.fault(f"the key {quoted(data.required('key'))} is not declared", "Add its <key>.")
            given[data.required("key")] = data
        found: dict[str, Any] = {}
        for code, data in given.items():
            if data.children:
                found = _drawn(data) | found
            elif data.text.strip():
                found[self.keys[code].attributes.get("attr.name", code)] = data.text.strip()
        return found

    def add_graph(self, graph: Element, holder: Subgraph) -> None:
        for hyperedge in graph.all("hyperedge"):
            raise hyperedge.fault("hyperedges are not modelled", "Join its ends through a node.")
        for node in graph.all("node"):
            name, attributes = node.required("id"), self.data(node)
            if name in self.node_lines:
                raise node.fault(f"the node {quoted(name)} is given twice", "Give each its own id.")
            self.node_lines[name] = node.line
            for inner in node.all("graph"):  # a group
                holder.subgraphs.append(frame := Subgraph(f"cluster_{name}", {"label": attributes.get("label", name)}))
                self.add_graph(inner, frame)
            if not node.all("graph"):
                self.description.nodes[name] = attributes
                holder.nodes.append(name)
        usual = str(graph.attributes.get("edgedefault") == "directed")
        self.edges += [
            (edge, edge.attributes.get("directed", usual).lower() in ("true", "1")) for edge in graph.all("edge")
        ]

    def finished(self) -> Description:
        description, directions = self.description, []
        for edge, one_way in self.edges:
            ends, attributes = (edge.required("source"), edge.required("target")), self.data(edge)
            if strangers := [end for end in ends if end not in description.nodes]:
                fault = "is a group of nodes" if strangers[0] in self.node_lines else "is not declared"
                raise edge.fault(f"a link ends at {quoted(strangers[0])}, which {fault}", "Let it end at a node.")
            drawn = next((_direction(arrows) for arrows in edge.anywhere("Arrows")), "forward")
            directions.append(drawn if one_way else "both")
            description.edges.append((*ends, attributes))
        description.directed = any(direction != "both" for direction in directions)
        if not description.directed and any(one_way for _, one_way in self.edges):
            description.notes.append("the links are drawn without one-way arrows, so they work both ways")
        for position, direction in enumerate(directions if description.directed else ()):
            if direction != "forward":
                tail, head, own = description.edges[position]
                description.edges[position] = tail, head, {"dir": direction, **own}
        return tidied(without_self_loops(description, [edge.line for edge, _ in self.edges], self.node_lines))


def _drawn(data: Element) -> dict[str, Any]:
    texts = (label.text.strip() for tag in ("NodeLabel", "EdgeLabel") for label in data.anywhere(tag))
    found: dict[str, Any] = {"label": label} if (label := next(filter(None, texts), "")) else {}
    for box in data.anywhere("Geometry"):
        with suppress(ValueError):
            left, top, width, height = (float(box.attributes.get(key, 0)) for key in ("x", "y", "width", "height"))
            found |= {"x": left + width / 2, "y": -top - height / 2}
    return found


def _direction(arrows: Element) -> str:
    at_source, at_target = (arrows.attributes.get(end, "none") != "none" for end in ("source", "target"))
    return "both" if at_source == at_target else "forward" if at_target else "back"


def write_graphml(description: Description) -> str:
    from xml.etree.ElementTree import Element as Tag
    from xml.etree.ElementTree import SubElement

    root, graph = Tag("graphml", xmlns="http://graphml.graphdrawing.org/xmlns"), Tag("graph")
    graph.set("edgedefault", "directed" if description.directed else "undirected")
    holders = [("graph", graph, {"name": description.name or None, **description.attributes})]
    holders += [("node", SubElement(graph, "node", id=name), dict(own)) for name, own in description.nodes.items()]
    holders += [("edge", SubElement(graph, "edge", source=a, target=b), dict(own)) for a, b, own in description.edges]
    keys: dict[tuple[str, str], Any] = {}
    for place, element, attributes in holders:
        for position, (key, value) in enumerate(item for item in attributes.items() if item[1] not in (None, "")):
            if (place, key) not in keys:
                declared = {"id": f"d{len(keys)}", "for": place, "attr.name": key, "attr.type": "double"}
                keys[place, key] = SubElement(root, "key", declared)
            element.insert(position, data := Tag("data", key=keys[place, key].get("id")))
            data.text = value_text(value)
            if not DECIMAL.fullmatch(data.text) or key in ("label", "name", "format", "source", "sink"):
                keys[place, key].set("attr.type", "string")
    root.append(graph)
    return xml_text(root)
