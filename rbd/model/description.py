"""A diagram as its author wrote it, not yet checked. Every reader makes a `Description`, and every writer takes one.

It follows DOT, whatever the file's format: there are nodes, edges and subgraphs, each with attributes under the
author's own spelling. `reading/build.py` works out what they mean.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ..base import limits
from ..base.errors import InputError, LimitError, RBDError
from .logic import FaultTree

Attributes: TypeAlias = Mapping[str, Any]
Edge: TypeAlias = tuple[str, str, Attributes]  # its tail, its head and its attributes
# A node's name, an edge's position, or None for the graph itself.
Element: TypeAlias = str | int | None
# Returns the line of an element in its file, or the line of one of the element's attributes.
LineFinder: TypeAlias = Callable[[Element, str | None], int | None]

NO_ATTRIBUTES: Attributes = {}
SUBDIAGRAM = "subdiagram"  # the `class` of the cluster that a subdiagram becomes when it is put in place


class Nestable:
    """The base class of `System` and `Model`, either of which can be the `diagram` of a node."""


class Html(str):
    """A value that DOT writes between < and >."""


@dataclass
class Subgraph:
    """A DOT subgraph. It groups nodes in the picture, and has no effect on whether the system works."""

    name: str
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: list[str] = field(default_factory=list)  # its own, not those of subgraphs inside it
    subgraphs: list["Subgraph"] = field(default_factory=list)

    @property
    def is_cluster(self) -> bool:
        """Whether Graphviz draws a frame round it."""
        return self.name.lower().startswith("cluster") or str(self.attributes.get("cluster")).lower() == "true"


class DefaultSetting(NamedTuple):
    """An attribute that rbd reads, in a `node [...]` or `edge [...]` statement."""

    place: str  # "node" or "edge"
    key: str
    line: Callable[[], int]  # a function, since finding the line takes a second pass over the text


class Defaults(dict[str, Any]):
    """The defaults that are in force at some point of a DOT file.

    For each attribute that rbd reads, `default_settings` has the statement that set it.
    """

    default_settings: Mapping[str, DefaultSetting] = {}


class Choices(NamedTuple):
    """The options --source, --sink, --terminals, --links and --nodes, as the user gave them."""

    source: Any = None
    sink: Any = None
    terminals: Any = None
    links: Any = None  # the data for links that have none
    nodes: Any = None  # the data for nodes that have none


class DrawnFormula(NamedTuple):
    """The formula of a nested structure, with the diagram that was drawn from it.

    A description can be changed after it is drawn, so the formula holds only for a model that still has this diagram.
    """

    tree: FaultTree
    ends: tuple[str, str]  # the source and the sink
    edges: tuple[Edge, ...]
    node_blocks: Mapping[str, str]  # the block that each node stands for; other nodes never fail
    votes: Mapping[str, int | str]  # the k of each node that is a vote


@dataclass
class Description:
    """A diagram's nodes, edges and attributes, with what its reader knows of where they came from."""

    name: str = ""
    directed: bool = True
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)  # every end of an edge is among them
    edges: list[Edge] = field(default_factory=list)
    subgraphs: list[Subgraph] = field(default_factory=list)
    # These hold the defaults that were in force when each node or edge was made, with the oldest setting first.
    node_defaults: dict[str, Attributes] = field(default_factory=dict)
    edge_defaults: dict[int, Attributes] = field(default_factory=dict)
    default_settings: list[DefaultSetting] = field(default_factory=list)  # kept to warn of those that reach nothing
    fault_tree: FaultTree | None = None  # if the diagram was drawn from one
    drawn_formula: DrawnFormula | None = None  # if it was drawn from a structure that repeats many of its blocks
    is_topology: bool = False  # it is from a file of sites and links, in which unknown attributes get no warning
    has_short_ids: bool = False  # its ids are mere handles, as A is in Mermaid's A[Pump]
    presumed_links: frozenset[int] = frozenset()  # the edges that are blocks only because nothing has data
    choices: Choices = field(default_factory=Choices)
    is_assembled: bool = False  # it was put together from subdiagrams, which have already given their warnings
    is_part: bool = False  # it is a subdiagram, so the whole may have a route in a phase in which it has none
    borrows_phases: bool = False  # its `phases` only name those of the model that it is a subdiagram of
    has_nominal_phases: bool | None = None  # see `Model.nominal_phases`; None leaves it to the reader to decide
    duty_fault: RBDError | None = None  # why one of the files that it was assembled from had a duty cycle set aside
    # In version 1 of the model format, `diagram` attributes are ignored if they cause an error. This is that error.
    diagram_fault: RBDError | None = None
    # These say why the capacities of the models that it was put together from have no clear meaning in it.
    capacity_faults: tuple[InputError, ...] = ()
    # Parameters whose values were built into the diagram while it was read, so that they can no longer be changed.
    fixed_parameters: frozenset[str] = frozenset()
    chosen_parameters: frozenset[str] = frozenset()  # those whose values the user replaced before it was built
    # The unit that a fault tree states for a parameter. Its value is a bare number, and is converted where it is used.
    parameter_units: Mapping[str, str] = field(default_factory=dict)
    # Where each value came from, by block and then by attribute. The key "" stands for all other attributes.
    origins: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    file: str | None = None
    other_files: list[str] = field(default_factory=list)  # further files that it was read from
    line_of: LineFinder | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def names_by_label(self) -> bool:
        """Whether users know the nodes by their labels rather than by their ids."""
        return self.is_topology or self.has_short_ids


def check_size(nodes: int, edges: int) -> None:
    """Refuse a diagram that has more nodes or edges than the limits allow."""
    if nodes > limits.NODES:
        raise too_large(limits.NODES, "nodes and failing links")
    if edges > limits.EDGES:
        raise too_large(limits.EDGES, "edges")


def check_inherited(attributes: int) -> None:
    """Refuse defaults that would give out more attributes, over all nodes and edges, than the limit allows."""
    if attributes > limits.INHERITED_ATTRIBUTES:
        raise LimitError(
            f"the defaults give out more than {limits.INHERITED_ATTRIBUTES:,} attributes", "Set fewer defaults."
        )


def too_large(most: int, what: str) -> LimitError:
    """Return the error for a diagram that has more than `most` of something."""
    hint = "Join large stages through a junction, and give identical units as copies=N."
    return LimitError(f"the diagram has more than {most:,} {what}", hint)


def setting(attributes: Attributes, name: str) -> Any:
    """Return the value of an attribute whose key is `name` in any letter case, or None."""
    return next((value for key, value in attributes.items() if key.lower() == name), None)


def unused_name(wanted: str, *taken: Mapping[str, Any]) -> str:
    """Return the first of wanted, wanted#2, wanted#3 and so on that is a key of none of the mappings."""
    name = wanted
    count = 1
    while any(name in names for names in taken):
        count += 1
        name = f"{wanted}#{count}"
    return name


def line_from(lines: Mapping[Any, int], element: Any, _key: str | None) -> int | None:
    """Return an element's line from a table. With `lines` bound, this serves as a description's `line_of`."""
    return lines.get(element)


def _label(attributes: Attributes) -> Any:
    label = setting(attributes, "label")
    return setting(attributes, "name") if label in (None, "") else label


def labels_of(description: Description) -> dict[str, str]:
    """Return the label of each node that has one, or else its `name`, on one line."""
    labels = ((node, _label(attributes)) for node, attributes in description.nodes.items() if attributes)
    return {name: " ".join(str(label).split()) for name, label in labels if label not in (None, "")}
