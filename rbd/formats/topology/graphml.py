"""Read and write GraphML, with yEd's labels, coordinates, arrows and groups.

GraphML declares each attribute once, as a <key> with an id, a name and perhaps a default. A node or an edge then gives
its value in a <data> that refers to that id. A node that holds a graph of its own is a group.
"""

import re
from contextlib import suppress
from typing import Any

from ...base.errors import quoted
from ...base.runtime import collector_paused
from ...model import vocabulary
from ...model.description import Attributes, Description, Subgraph, check_inherited, check_size
from ...model.vocabulary import canonical
from ...model.voting import ready_for_counts
from ..json.writer import DECIMAL, attribute_text
from ..xml import Element, parse_xml, xml_text
from . import doubts, drawn
from .tidy import tidied, without_self_loops

_KEY = re.compile(r"<(?:\w++:)?key\s([^<>]*+)>(\s*+(?:<desc>[^<]*+</desc>\s*+)?<(?:\w++:)?default)?")
_KEY_SETTING = re.compile(r"""(for|attr\.name)\s*+=\s*+["']([^"']*+)""")
_MOST_WARNINGS = 20


class _Default(str):
    """A value that an element has from the default of a key."""


def read_graphml(text: str, file: str | None) -> Description:
    """Return the network of a GraphML file, which must hold one graph."""
    if drawn.may_pass_a_limit(text):
        _check_size_first(text)
    with collector_paused():
        root = parse_xml(text, file)
        graphs = root.all("graph")
        if len(graphs) != 1:
            raise root.fault(f"it holds {len(graphs)} graphs", "Keep one in each file.")
        return _Reader(root, graphs[0]).finished()


def _check_size_first(text: str) -> None:
    """Refuse a huge file by counting its tags, which is far quicker than parsing it."""
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", "", text)
    counts = {tag: len(re.findall(rf"<(?:\w++:)?{tag}\s", text)) for tag in ("node", "edge")}
    inherited = 0
    for settings, default in _KEY.findall(text):
        key = dict(_KEY_SETTING.findall(settings))
        tags = [tag for tag in counts if key.get("for", "all") in (tag, "all")]
        if default:
            inherited += sum(counts[tag] for tag in tags)
    check_size(counts["node"], counts["edge"])
    check_inherited(inherited)


class _Reader:
    """A reader of one graph. Making it reads the nodes, and `finished` reads the links."""

    def __init__(self, root: Element, graph: Element) -> None:
        self.keys = {key.required("id"): key for key in root.all("key")}
        self.missing = drawn.MissingValues()
        self.warnings: list[str] = []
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

    def name_of(self, code: str) -> str:
        return self.keys[code].attributes.get("attr.name", code)

    def defaults_for(self, tag: str) -> dict[str, Any]:
        """Return the defaults by name. networkx declares a name twice if its values are of two types."""
        found: dict[str, Any] = {}
        for code, key in self.keys.items():
            if key.attributes.get("for", "all") not in (tag, "all"):
                continue
            for default in key.all("default"):
                if default.children:
                    found = _label_and_place(default) | found
                else:
                    self.put(found, self.name_of(code), _Default(default.text.strip()), default)
        return {name: value for name, value in found.items() if value != "" and not doubts.is_missing(name, value)}

    def put(self, found: dict[str, Any], name: str, value: str, element: Element) -> None:
        """Set an attribute, and warn if it replaces other data of a block."""
        earlier = found.get(name)
        if earlier and value and earlier != value and canonical(name) in vocabulary.BLOCK:
            self.warnings.append(
                f"line {element.line}: {quoted(name)} is given twice; {quoted(value)} replaces {quoted(earlier)}"
            )
        found[name] = value or earlier or ""

    def own_data(self, element: Element) -> dict[str, Any]:
        """Return what the element itself states. An empty value is kept, since it clears a default."""
        found: dict[str, Any] = {}
        from_drawing: dict[str, Any] = {}
        for data in element.all("data"):
            code = data.required("key")
            if code not in self.keys:
                raise data.fault(f"the key {quoted(code)} is not declared", "Add its <key>.")
            if data.children:
                from_drawing = _label_and_place(data) | from_drawing
            else:
                self.put(found, self.name_of(code), data.text.strip(), data)
        found |= {name: value for name, value in from_drawing.items() if not found.get(name)}
        return self.missing.removed(found, "node" if element.tag == "port" else element.tag)

    def data(self, element: Element) -> dict[str, Any]:
        """Return an element's attributes, with the defaults of those that it does not state."""
        given = self.defaults[element.tag] | self.own_data(element)
        return {name: value for name, value in given.items() if value != ""}

    def warn_of_ignored_data(self, element: Element, holder: str) -> None:
        given = {name: value for name, value in self.own_data(element).items() if value != ""}
        self.warnings += drawn.ignored_data(given, holder, element.line)

    def add_graph(self, graph: Element, holder: Subgraph) -> None:
        """Add a graph's nodes and groups, and keep its edges until all the nodes are known."""
        for hyperedge in graph.all("hyperedge"):
            raise hyperedge.fault("hyperedges are not modelled", "Join its ends through a node.")
        for node in graph.all("node"):
            name = node.required("id")
            attributes = self.data(node)
            if name in self.node_lines:
                raise node.fault(f"the node {quoted(name)} is given twice", "Give each its own id.")
            self.node_lines[name] = node.line
            ports = node.all("port")
            for port in ports:
                # Ports can nest, so the list grows as the loop runs.
                ports += port.all("port")
                self.warn_of_ignored_data(port, f"a port of {quoted(attributes.get('label', name))}")
            for inner in node.all("graph"):
                label = attributes.get("label", name)
                self.warn_of_ignored_data(node, f"the group {quoted(label)}")
                self.warn_of_ignored_data(inner, f"the group {quoted(label)}")
                frame = Subgraph(f"cluster_{name}", {"label": label})
                holder.subgraphs.append(frame)
                self.add_graph(inner, frame)
            if not node.all("graph"):
                self.description.nodes[name] = attributes
                holder.nodes.append(name)
        usual = str(graph.attributes.get("edgedefault") == "directed")
        self.edges += [
            (edge, edge.attributes.get("directed", usual).lower() in ("true", "1")) for edge in graph.all("edge")
        ]

    def finished(self) -> Description:
        """Add the links, tell data from metadata, settle the defaults, and return the network."""
        description = self.description
        directions = []
        ignored_arrows = 0
        for edge, one_way in self.edges:
            ends = edge.required("source"), edge.required("target")
            strangers = [end for end in ends if end not in description.nodes]
            if strangers:
                fault = "is a group of nodes" if strangers[0] in self.node_lines else "is not declared"
                raise edge.fault(f"a link ends at {quoted(strangers[0])}, which {fault}", "Let it end at a node.")
            arrows = next(map(_direction, edge.anywhere("Arrows")), None)
            directions.append((arrows or "forward") if one_way else "both")
            if not one_way and arrows in ("forward", "back"):
                ignored_arrows += 1
            description.edges.append((*ends, self.data(edge)))
        drawn.set_directions(description, directions, said_one_way=any(one_way for _, one_way in self.edges))
        if ignored_arrows:
            description.warnings.append(drawn.ignored_arrows(ignored_arrows))
        description.warnings += [*dict.fromkeys(self.warnings)][:_MOST_WARNINGS] + self.missing.warnings()
        description = tidied(without_self_loops(description, [edge.line for edge, _ in self.edges], self.node_lines))
        # Only now is it known which of an element's own values are data: a link's rate may be its speed.
        if any(self.defaults.values()):
            description.attributes = _with_defaults_settled(description.attributes)
            description.nodes = {name: _with_defaults_settled(own) for name, own in description.nodes.items()}
            description.edges = [(tail, head, _with_defaults_settled(own)) for tail, head, own in description.edges]
        description.warnings += doubts.unused_that_matter(description)
        return description


def _with_defaults_settled(attributes: Attributes) -> dict[str, Any]:
    """Return the attributes without the defaults that the element's own values replace."""
    own = {canonical(key): value for key, value in attributes.items() if not isinstance(value, _Default)}
    defaults = {key: value for key, value in attributes.items() if isinstance(value, _Default)}
    remaining = ready_for_counts(defaults, own)
    if remaining != defaults:  # a vote is on one side, and a count on the other
        stated = {key: value for key, value in attributes.items() if key not in defaults}
        attributes = {key: defaults.get(key, _Default(value)) for key, value in remaining.items()} | stated
    replaced = set(own)
    if not own.keys().isdisjoint(vocabulary.SPLIT_RATES):  # the other of lambda_du and lambda_dd may be a default
        replaced |= {*vocabulary.FAILURE_DATA, "dc"} - {*vocabulary.SPLIT_RATES}
    elif not own.keys().isdisjoint(vocabulary.FAILURE_DATA):
        replaced.update(vocabulary.FAILURE_DATA)
    # `at` is the time at which a reliability holds, so it means nothing beside other failure data.
    if any(name in vocabulary.FAILURE_DATA and name not in ("reliability", "unreliability") for name in own):
        replaced.add("at")
    if not own.keys().isdisjoint(vocabulary.REPAIR):
        replaced.update(vocabulary.REPAIR)
    if not own.keys().isdisjoint(vocabulary.FAILURE_DATA):  # an element that can fail is no junction
        replaced.add("junction")
    # An element that is another block, a subdiagram or a junction takes no block data from the defaults.
    if "same_as" in own or "diagram" in own or str(own.get("junction")).lower() in ("true", "yes", "1"):
        replaced |= vocabulary.BLOCK | {"capacity"}
    if "name" in own:
        replaced.add("label")
    return {
        key: str(value) if isinstance(value, _Default) else value
        for key, value in attributes.items()
        if not (isinstance(value, _Default) and canonical(key) in replaced)
    }


def _label_and_place(data: Element) -> dict[str, Any]:
    """Return the label and the centre from yEd's drawing of an element. Its y runs down, and rbd's runs up."""
    texts = (label.text.strip() for tag in ("NodeLabel", "EdgeLabel") for label in data.anywhere(tag))
    label = next(filter(None, texts), "")
    found: dict[str, Any] = {"label": label} if label else {}
    for box in data.anywhere("Geometry"):
        with suppress(ValueError):
            left, top, width, height = (float(box.attributes.get(key, 0)) for key in ("x", "y", "width", "height"))
            found |= {"x": left + width / 2, "y": -top - height / 2}
    return found


def _direction(arrows: Element) -> str:
    at_source, at_target = (arrows.attributes.get(end, "none") != "none" for end in ("source", "target"))
    return drawn.direction_of(at_source=at_source, at_target=at_target)


def _letters_to_spell_out(description: Description) -> set[tuple[str, str]]:
    """Return the one-letter keys that would be doubted when the file is read again, as pairs like ("edge", "r")."""
    places = {"node": description.nodes.values(), "edge": [own for *_, own in description.edges]}
    columns = {place: doubts.columns_of(holders) for place, holders in places.items()}
    return {
        (place, key) for place, keys in columns.items() for key in keys if doubts.letter_read_as_data(key, place, keys)
    }


def write_graphml(description: Description) -> str:
    """Return a model as GraphML. A key is declared as text if any of its values is not a number."""
    from xml.etree.ElementTree import Element as Tag
    from xml.etree.ElementTree import SubElement

    root = Tag("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = Tag("graph")
    graph.set("edgedefault", "directed" if description.directed else "undirected")
    holders = [("graph", graph, {"name": description.name or None, **description.attributes})]
    holders += [("node", SubElement(graph, "node", id=name), dict(own)) for name, own in description.nodes.items()]
    holders += [("edge", SubElement(graph, "edge", source=a, target=b), dict(own)) for a, b, own in description.edges]
    keys: dict[tuple[str, str], Tag] = {}  # the declaration of each attribute, by its place and its name
    spelt_out = _letters_to_spell_out(description)
    for place, element, attributes in holders:
        given = [(key, value) for key, value in attributes.items() if value not in (None, "")]
        for position, (key, value) in enumerate(given):
            key = canonical(key) if (place, key) in spelt_out else key
            if (place, key) not in keys:
                declared = {"id": f"d{len(keys)}", "for": place, "attr.name": key, "attr.type": "double"}
                keys[place, key] = SubElement(root, "key", declared)
            data = Tag("data", key=keys[place, key].attrib["id"])
            element.insert(position, data)  # a graph's data stand before its nodes
            data.text = attribute_text(key, value)
            if not DECIMAL.fullmatch(data.text) or key in ("label", "name", "format", "source", "sink"):
                keys[place, key].set("attr.type", "string")
    root.append(graph)
    return xml_text(root)
