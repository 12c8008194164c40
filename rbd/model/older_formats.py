"""Attributes that format 1 lacks. Its files may hold the same words, so there one that does not fit is set aside."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

from ..base.errors import InputError, RBDError
from . import vocabulary
from .description import Attributes, Description, Element, Subgraph, setting
from .quantities import values

Reading = TypeVar("Reading")


def most_that_fit(given: Attributes, read: Callable[[Attributes], Reading]) -> tuple[Reading, dict[str, RBDError]]:
    """Read as many of the newer attributes as fit with the rest. It also returns why each of the others does not."""
    newer = [key for key in given if key in vocabulary.NEWER]
    errors: dict[frozenset[str], RBDError] = {}
    for count in range(len(newer) + 1):
        for aside in map(frozenset, combinations(reversed(newer), count)):
            try:
                found = read({key: value for key, value in given.items() if key not in aside})
            except RBDError as error:
                errors[aside] = error
            else:
                return found, {key: errors[aside - {key}] for key in newer if key in aside}
    raise errors[frozenset()]


def is_format_2(description: Description) -> bool:
    return values.whole(setting(description.attributes, "format") or 1, "format") > 1


def in_format_2(description: Description, set_aside: Mapping[Element, Collection[str]]) -> Description:
    """What format 1 passed over and format 2 would refuse gets a name of its own, so that nothing is lost."""

    def renamed(attributes: Attributes, place: str, element: Element) -> dict[str, Any]:
        def clashes(key: str) -> bool:
            if vocabulary.is_ours(key, place):
                return vocabulary.canonical(key) in set_aside.get(element, ())
            try:
                vocabulary.check_foreign(key, place, strict=True)
            except InputError:
                return True
            return False

        return {f"own_{key}" if clashes(key) else key: value for key, value in attributes.items()}

    def subgraph(old: Subgraph) -> Subgraph:
        attributes = {
            f"own_{key}" if vocabulary.canonical(key) in vocabulary.NEWER else key: value
            for key, value in old.attributes.items()
        }
        return replace(old, attributes=attributes, subgraphs=[*map(subgraph, old.subgraphs)])

    settings = {key: value for key, value in description.attributes.items() if key.lower() != "format"}
    return replace(
        description,
        attributes={"format": 2} | renamed(settings, "graph", None),
        nodes={name: renamed(attributes, "node", name) for name, attributes in description.nodes.items()},
        edges=[(tail, head, renamed(own, "edge", i)) for i, (tail, head, own) in enumerate(description.edges)],
        subgraphs=[*map(subgraph, description.subgraphs)],
    )
