"""Find the models that a model is made of, and refuse what cannot be put together, before any of it is copied.

A `Template` is one such model, ready to be copied into the *whole*, the assembled model, as often as it is used. A
`Place` says where one copy goes.

Sizes are added up first, since a few small files that each use the next many times can describe a huge diagram.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, name_culprit, quoted, visible
from ..blocks import copies_from
from ..description import Attributes, Description, Subgraph, unused_name
from ..model import Model
from ..older_formats import in_format
from ..quantities.parameters import words_in
from ..quantities.values import flag, whole
from ..subdiagrams import counts_in_each_phase
from ..vocabulary import FORMAT

# Returns the model for a node's `diagram`, given the model that the node is in. One file always gives the same object.
Opener = Callable[[Any, Model], Model]
_CHARACTERS_PER_NODE = 200  # so many characters of names and parameters take about the memory of one node


class Template(NamedTuple):
    """A model that is to be copied into the whole, with the templates of its own subdiagrams."""

    model: Model
    description: Description  # restated in the newest format, so that it can be mixed with others
    title: str  # its file's name, made unique among the templates
    inner: Mapping[str, "Template"]  # by node
    own_size: int  # in nodes, edges and parameters
    size: int  # with its subdiagrams in place; a lower bound, if parameters set their copies
    shared_groups: frozenset[str]  # the common-cause groups that have a shared member
    has_capacities: bool  # something in it has a capacity, at any depth


def _shared_groups(model: Model) -> frozenset[str]:
    def is_shared(name: str) -> bool:
        return flag(model.written_data(name).get("shared", False), "shared")

    return frozenset(group for group, members in model.members.items() if any(map(is_shared, members)))


def too_large() -> LimitError:
    """Return the error for a model that would be too large with its subdiagrams in place."""
    return LimitError(
        f"with its subdiagrams it has more than {limits.ASSEMBLED_SIZE:,} nodes, edges and parameters",
        "Give identical units as copies of a block, or put a subsystem's own figure in its place.",
    )


def _size_of(model: Model) -> int:
    """Return roughly the memory that one copy of a model takes without its subdiagrams, counted in nodes."""
    description = model.description
    definitions = model.parameters.definitions
    everything = [*description.nodes.values(), *(own for *_, own in description.edges)]
    texts = [*description.nodes, *definitions, *definitions.values(), *map(_attribute_text, everything)]
    return (
        len(everything)
        + len(definitions)
        + _size_of_frames(description.subgraphs)
        + sum(map(len, texts)) // _CHARACTERS_PER_NODE
    )


def _size_of_frames(subgraphs: list[Subgraph]) -> int:
    """Return the size of some subgraphs: one for each, and one more for every ten members or letters of its name."""
    return sum(1 + (len(frame.name) + len(frame.nodes)) // 10 + _size_of_frames(frame.subgraphs) for frame in subgraphs)


def _attribute_text(attributes: Attributes) -> str:
    return "".join(key + value if isinstance(value, str) else key for key, value in attributes.items())


class Templates:
    """Opens the subdiagrams of a model, to any depth, and makes one template of each."""

    def __init__(self, opener: Opener) -> None:
        self.opener = opener
        self.found: dict[Model, Template] = {}
        self.titles: dict[str, None] = {}
        # This error has been given its file and line, which the outer models must not overwrite.
        self._located_error: RBDError | None = None

    def of(self, model: Model, outer_models: tuple[Model, ...] = ()) -> Template:
        """Return a model's template. `outer_models` are those that it lies inside, outermost first."""
        if model not in self.found:
            self.found[model] = self._new_template(model, outer_models)
        return self.found[model]

    def _new_template(self, model: Model, outer_models: tuple[Model, ...]) -> Template:
        if model.subdiagrams and model.terminals:
            raise InputError(
                "a set of terminals is not modelled with subdiagrams", "Give a source and a sink.", file=model.file
            )
        inner = {}
        own_size = _size_of(model)
        size = own_size
        for node, block in model.node_blocks.items():
            use = model.subdiagrams.get(block)
            if use is None:
                continue
            chain = [*outer_models, model]
            try:
                inner[block] = self._opened(use.diagram, chain)
                copies = use.counts.get("copies", 1)
                # If a parameter sets the copies, its value is not yet settled, so only one copy is counted.
                least_copies = 1 if words_in(copies) else whole(copies, "copies")
                size += inner[block].size * least_copies
                if size > limits.ASSEMBLED_SIZE:
                    raise too_large()
            except RBDError as error:
                if error is not self._located_error:
                    self._located_error = _located(error, node, model, chain)
                raise
            if not inner[block].has_capacities:
                _check_needed(model, block)
        has_capacities = (
            model.has_capacities
            or any("capacity" in use.counts for use in model.subdiagrams.values())
            or any(template.has_capacities for template in inner.values())
        )
        title = self._new_title(model)
        description = in_format(model.description, FORMAT, model.set_aside)
        return Template(model, description, title, inner, own_size, size, _shared_groups(model), has_capacities)

    def _new_title(self, model: Model) -> str:
        stem = re.sub(r"[^\w.]", "_", PurePath(model.file or model.description.name or "system").name)
        title = unused_name(stem, self.titles)
        self.titles[title] = None
        # `unused_name` makes "skid#2" of a second "skid". A title spells that as "skid:2".
        return title.replace("#", ":")

    def _opened(self, diagram: Any, chain: list[Model]) -> Template:
        """Return the template of a diagram that the last model of `chain` uses.

        The inner model is added to `chain` once it is read, so that an error can show the whole chain of files.
        """
        if len(chain) > limits.SUBDIAGRAM_DEPTH:
            raise LimitError(f"subdiagrams are nested more than {limits.SUBDIAGRAM_DEPTH} deep", "Flatten some.")
        inner = self.opener(diagram, chain[-1])
        chain.append(inner)
        if inner in chain[:-1]:
            raise InputError(f"{quoted(inner.file)} would be a part of itself", "Remove one of these uses.")
        if inner.crews:
            raise InputError(
                "crews for a whole graph are not modelled in a subdiagram",
                "Give crews to its blocks, or to the graph of the whole.",
            )
        if inner.phases:
            from .missions import check_names

            check_names(inner, chain[0])
        return self.of(inner, tuple(chain[:-1]))


def _check_needed(model: Model, node: str) -> None:
    """Refuse copies of a subdiagram that do not say how many are needed, and point at their line."""
    try:
        for counts in counts_in_each_phase(model.subdiagrams[node].counts, model.clock):
            copies_from(model.parameters.resolved(counts))
    except RBDError as error:
        point_at_node(error, model, node, "copies")
        raise


def with_chain(error: RBDError, chain: list[Model]) -> RBDError:
    """Return the error, with the chain of files that leads to it added to its hint."""
    files = [outer.file or "the model" for outer in chain]
    if error.file and error.file not in files:
        files.append(error.file)
    error.hint = f"{error.hint or ''} The chain of files: {visible(' -> '.join(files))}".strip()
    return error


def _located(error: RBDError, node: str, model: Model, chain: list[Model]) -> RBDError:
    """Point an error at the node that uses a subdiagram, unless it already names a file, and add the chain of files."""
    if error.file is None:
        point_at_node(error, model, node, "diagram")
    return with_chain(error, chain)


def point_at_node(error: RBDError, model: Model, node: str, key: str) -> None:
    """Give an error the file, the name and the line of one attribute of a model's node."""
    line_of = model.description.line_of
    error.file = model.file
    error.block = node
    name_culprit(error, node, key)
    error.line = line_of(node, key) if line_of else None


class OuterCause(NamedTuple):
    """The common cause that is written on a subdiagram's node, as one copy of that subdiagram sees it."""

    model: Model  # the model that has the node
    prefix: str  # the prefix of that model's blocks
    node: str  # the node's path
    copy: str  # the prefix of the blocks of this copy
    group: str  # the node's ccf
    factors: Attributes  # beta and the like, with their parameters named as in the whole


class Place(NamedTuple):
    """Where one copy of a model is being put. Each prefix is empty for the top model, and otherwise ends with a dot."""

    path: str  # the prefix of its nodes, such as "train[2]."
    identity: str  # the prefix of its blocks; it differs from the path if this use is shared, or same_as another
    scope: str  # the prefix of its parameters, which all the copies of one use have in common
    shared: bool  # it lies inside a subdiagram that has shared=true
    top_node: str | None  # the node of the top model that it is a part of
    causes: tuple[OuterCause, ...] = ()  # those on the nodes that it lies inside, outermost first
