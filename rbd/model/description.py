"""A diagram as its author wrote it. Every reader makes one of these, and every writer takes one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ..base import limits
from ..base.errors import LimitError, RBDError
from .logic import FaultTree

Attributes: TypeAlias = Mapping[str, Any]
Edge: TypeAlias = tuple[str, str, Attributes]
# A node's name, an edge's position, or None for the graph itself.
Element: TypeAlias = str | int | None

NO_ATTRIBUTES: Attributes = {}
SUBDIAGRAM = "subdiagram"  # the `class` of the cluster that one has become


class Nestable:
    """A system or a model, which can be the `diagram` of a node."""


class Html(str):
    """A value that DOT writes between < and >."""


@dataclass
class Subgraph:
    name: str
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: list[str] = field(default_factory=list)  # its own, not those of subgraphs inside it
    subgraphs: list["Subgraph"] = field(default_factory=list)

    @property
    def is_cluster(self) -> bool:
        return self.name.lower().startswith("cluster") or str(self.attributes.get("cluster")).lower() == "true"


class DefaultSetting(NamedTuple):
    """One of our attributes in a `node [...]` or `edge [...]` statement."""

    place: str
    key: str
    line: Callable[[], int]  # finding it takes a second look at the text


class Defaults(dict[str, Any]):
    """The defaults in force, each of ours with the statement that set it."""

    default_settings: Mapping[str, DefaultSetting] = {}


class Choices(NamedTuple):
    """What the user has asked for beside the file."""

    source: Any = None
    sink: Any = None
    terminals: Any = None
    links: Any = None  # the data of those that have none
    nodes: Any = None


@dataclass
class Description:
    name: str = ""
    directed: bool = True
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)  # every end of an edge is among them
    edges: list[Edge] = field(default_factory=list)
    subgraphs: list[Subgraph] = field(default_factory=list)
    # What `node [...]` and `edge [...]` had set when each was made, oldest setting first.
    node_defaults: dict[str, Attributes] = field(default_factory=dict)
    edge_defaults: dict[int, Attributes] = field(default_factory=dict)
    default_settings: list[DefaultSetting] = field(default_factory=list)
    fault_tree: FaultTree | None = None  # if the diagram was drawn from one
    is_topology: bool = False  # from a file of sites and links, whose other attributes have been dealt with
    has_short_ids: bool = False  # from a drawing whose ids are mere handles, as Mermaid's A[Pump] is
    presumed_links: frozenset[int] = frozenset()  # the edges that are blocks only because nothing has data
    choices: Choices = field(default_factory=Choices)
    is_assembled: bool = False  # from subdiagrams, each of which has been checked and has given its warnings
    diagram_fault: RBDError | None = None  # why, in format 1, the files that its nodes name are not subdiagrams
    fixed_parameters: frozenset[str] = frozenset()  # whose values were used up while it was read
    parameter_units: Mapping[str, str] = field(default_factory=dict)  # of bare ones that are converted where used
    origins: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by block and attribute; "" is all others
    notes: list[str] = field(default_factory=list)
    file: str | None = None
    other_files: list[str] = field(default_factory=list)  # that it was read from too
    line_of: Callable[[Element, str | None], int | None] | None = None  # of an element or one of its attributes
    warnings: list[str] = field(default_factory=list)

    @property
    def names_by_label(self) -> bool:
        """Whether users know the nodes by their labels rather than by their ids."""
        return self.is_topology or self.has_short_ids


def check_size(nodes: int, edges: int) -> None:
    if nodes > limits.NODES:
        raise too_large(limits.NODES, "nodes and failing links")
    if edges > limits.EDGES:
        raise too_large(limits.EDGES, "edges")


def check_inherited(attributes: int) -> None:
    if attributes > limits.INHERITED_ATTRIBUTES:
        raise LimitError(
            f"the defaults give out more than {limits.INHERITED_ATTRIBUTES:,} attributes", "Set fewer defaults."
        )


def too_large(most: int, what: str) -> LimitError:
    hint = "Join large stages through a junction, and give identical units as copies=N."
    return LimitError(f"the diagram has more than {most:,} {what}", hint)


def setting(attributes: Attributes, name: str) -> Any:
    """An attribute in any letter case, or None."""
    return next((value for key, value in attributes.items() if key.lower() == name), None)


def unused_name(wanted: str, *taken: Mapping[str, Any]) -> str:
    name, count = wanted, 1
    while any(name in names for names in taken):
        count += 1
        name = f"{wanted}#{count}"
    return name


def line_from(lines: Mapping[Any, int], element: Any, _key: str | None) -> int | None:
    return lines.get(element)


def _label(attributes: Attributes) -> Any:
    label = setting(attributes, "label")
    return setting(attributes, "name") if label in (None, "") else label


def labels_of(description: Description) -> dict[str, str]:
    """Return the label of each node that has one, or else its `name`, on one line."""
    labels = ((node, _label(attributes)) for node, attributes in description.nodes.items() if attributes)
    return {name: " ".join(str(label).split()) for name, label in labels if label not in (None, "")}
