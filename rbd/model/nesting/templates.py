"""Find the models that a model is made of, and refuse what cannot be put together, before any work is done on it."""

import re
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, quoted, visible
from ..description import Attributes, Description, unused_name
from ..model import Model
from ..older_formats import in_format
from ..quantities.parameters import words_in
from ..quantities.values import flag, whole
from ..vocabulary import FORMAT

Opener = Callable[[Any, Model], Model]  # from a node's `diagram` and the model that it is in; once for each file
_CHARACTERS = 200  # of names and parameters, that take about the memory of one node


class Template(NamedTuple):
    model: Model
    description: Description  # in the newest format, in which nothing is set aside
    title: str  # its file's name, unlike any other's
    inner: Mapping[str, "Template"]  # by node
    own_size: int  # in nodes, edges and parameters
    size: int  # once assembled; at least, if parameters set the copies
    shared_groups: frozenset[str]  # the common-cause groups that have a shared member


def _shared_groups(model: Model) -> frozenset[str]:
    def is_shared(name: str) -> bool:
        return flag(model.formulas(name).get("shared", False), "shared")

    return frozenset(group for group, members in model.members.items() if any(map(is_shared, members)))


def too_large() -> LimitError:
    return LimitError(
        f"with its subdiagrams it has more than {limits.ASSEMBLED_SIZE:,} nodes, edges and parameters",
        "Give identical units as copies of a block, or put a subsystem's own figure in its place.",
    )


def _size_of(model: Model) -> int:
    description, definitions = model.description, model.parameters.definitions
    everything = [*description.nodes.values(), *(own for *_, own in description.edges)]
    texts = [*description.nodes, *definitions, *definitions.values(), *map(_attribute_text, everything)]
    return len(everything) + len(definitions) + _frames(description.subgraphs) + sum(map(len, texts)) // _CHARACTERS


def _frames(subgraphs: list[Any]) -> int:
    return sum(1 + (len(s.name) + len(s.nodes)) // 10 + _frames(s.subgraphs) for s in subgraphs)


def _attribute_text(attributes: Attributes) -> str:
    return "".join(key + value if isinstance(value, str) else key for key, value in attributes.items())


class Templates:
    def __init__(self, opener: Opener) -> None:
        self.opener = opener
        self.found: dict[Model, Template] = {}
        self.titles: dict[str, None] = {}
        self._placed_error: RBDError | None = None  # on its way out, through the models round the one at fault

    def of(self, model: Model, chain: tuple[Model, ...] = ()) -> Template:
        if model not in self.found:
            if model.subdiagrams and model.terminals:
                raise InputError(
                    "a set of terminals is not modelled with subdiagrams", "Give a source and a sink.", file=model.file
                )
            inner, own_size = {}, (size := _size_of(model))
            for node, block in model.node_blocks.items():
                if use := model.subdiagrams.get(block):
                    way = [*chain, model]
                    try:
                        inner[block] = self._opened(use.diagram, way)
                        copies = use.counts.get("copies", 1)
                        size += inner[block].size * (1 if words_in(copies) else whole(copies, "copies"))
                        if size > limits.ASSEMBLED_SIZE:
                            raise too_large()
                    except RBDError as error:
                        if error is not self._placed_error:
                            self._placed_error = _placed(error, node, model, way)
                        raise
            stem = re.sub(r"[^\w.]", "_", PurePath(model.file or model.description.name or "system").name)
            self.titles[title := unused_name(stem, self.titles)] = None
            description = in_format(model.description, FORMAT, model.set_aside)
            self.found[model] = Template(
                model, description, title.replace("#", ":"), inner, own_size, size, _shared_groups(model)
            )
        return self.found[model]

    def _opened(self, diagram: Any, way: list[Model]) -> Template:
        """It adds the inner model to the `way`, once that is read."""
        if len(way) > limits.SUBDIAGRAM_DEPTH:
            raise LimitError(f"subdiagrams are nested more than {limits.SUBDIAGRAM_DEPTH} deep", "Flatten some.")
        inner = self.opener(diagram, way[-1])
        way.append(inner)
        if inner in way[:-1]:
            raise InputError(f"{quoted(inner.file)} would be a part of itself", "Remove one of these uses.")
        if inner.crews:
            raise InputError(
                "crews for a whole graph are not modelled in a subdiagram",
                "Give crews to its blocks, or to the graph of the whole.",
            )
        return self.of(inner, tuple(way[:-1]))


def with_chain(error: RBDError, way: list[Model]) -> RBDError:
    files = [outer.file or "the model" for outer in way]
    files += [error.file] if error.file and error.file not in files else []
    error.hint = f"{error.hint or ''} The chain of files: {visible(' -> '.join(files))}".strip()
    return error


def _placed(error: RBDError, node: str, model: Model, way: list[Model]) -> RBDError:
    """Give an error the place of the node that uses a subdiagram, unless it has one inside that subdiagram."""
    if error.file is None:
        lines = model.description.line_of
        error.file, error.block, error.line = model.file, node, lines(node, "diagram") if lines else None
    return with_chain(error, way)


class Place(NamedTuple):
    """Where a model is being put. Each of the first three is empty, or ends with a dot."""

    path: str  # of its nodes
    identity: str  # of its blocks; another's path, if it is that one drawn again
    scope: str  # of its parameters; copies have the same
    shared: bool
    top_node: str | None  # that it is a part of
