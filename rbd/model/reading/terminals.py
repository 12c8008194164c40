"""Which nodes must be connected, and the data that a user gives to all links or all nodes at once."""

import csv
import json
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from .. import node_names, vocabulary
from ..description import Attributes, Choices, Description, setting
from ..quantities.values import node_link_name, probability
from ..vocabulary import canonical

_SETTLED = (*vocabulary.FAILURE_DATA, "same_as", "diagram")


class NoTerminals(InputError):
    """The diagram does not say which nodes must be connected."""


class NodeFinder:
    """Finds the nodes that words mean: by id, or else by label. Letter case counts only where it must."""

    def __init__(self, description: Description, *, from_user: bool = False) -> None:
        """A file's own words are ids wherever they can be. One that is `from_user` may as well be a label."""
        self.description = description
        self.from_user = from_user
        self.warnings: list[str] = []

    @cached_property
    def _by_label(self) -> dict[str, list[str]]:
        return node_names.nodes_by_label(self.description)

    def find(self, given: Any, role: str) -> str:
        if isinstance(given, node_names.NodeId):
            return str(given)
        wanted = node_link_name(given, role)
        found = self._match(wanted, role)
        prefix, rest = node_names.without_prefix(wanted)
        if found is None and prefix:
            found = self._match(rest, role, prefix)
        shown = node_names.shown_nodes(self.description) if found is None else {}
        if found is None:
            found = next((node for node, text in shown.items() if text == wanted), None)
        if found is None:
            hint = f"{suggestion(wanted, [*self.description.nodes, *self._by_label])}Name a node."
            raise InputError(f"the {role} {quoted(wanted)} is not in the diagram", hint)
        return found

    def _match(self, word: str, role: str, prefix: str = "") -> str | None:
        nodes = {} if prefix == node_names.LABEL_PREFIX else self.description.nodes
        if word in nodes and not self.from_user:
            return word
        labels = {} if prefix == node_names.ID_PREFIX else self._by_label
        for fold in (None, str.strip, _without_case):
            by_id = _spelt_as(word, nodes, fold)
            by_label = list(dict.fromkeys(node for label in _spelt_as(word, labels, fold) for node in labels[label]))
            matches = by_id or by_label
            if len(matches) > 1:
                raise InputError(
                    f"the {role} {quoted(word)} could be any of the nodes {listed(matches)}", "Give one of those ids."
                )
            if by_id and self.from_user:
                self._check_labels(by_id[0], [node for node in by_label if node not in by_id])
            if matches:
                return matches[0]
        return None

    def _check_labels(self, node: str, others: list[str]) -> None:
        if others and self.description.names_by_label:
            raise node_names.id_or_label(node, node_names.shown_nodes(self.description).get(node, node), others)
        if others:
            self.warnings.append(node_names.taken_as_id(node, others))


def _without_case(text: str) -> str:
    return text.strip().casefold()


def _spelt_as(word: str, known: Collection[str], fold: Callable[[str], str] | None) -> list[str]:
    if fold is None:
        return [word] if word in known else []
    return [text for text in known if fold(text) == fold(word)]


def node_named(description: Description, given: Any, role: str) -> str:
    """Return the node that a word of the file itself means."""
    return NodeFinder(description).find(given, role)


def read_terminals(description: Description, given: Any, finder: NodeFinder | None = None) -> tuple[str, ...]:
    finder = finder or NodeFinder(description)
    if isinstance(given, str) and given.strip().lower() == "all":
        names = list(description.nodes)
    else:
        listing = _listing(given) if isinstance(given, str) else given
        if not isinstance(listing, list | tuple | set | frozenset):
            raise InputError(f"terminals must be names or all, not {quoted(given)}")
        names = list(dict.fromkeys(finder.find(name, "terminal") for name in listing))
    if len(names) < 2:
        raise InputError("terminals needs at least two nodes", 'Write terminals="a,b,c", or terminals=all.')
    for position, (tail, head, attributes) in enumerate(description.edges if description.directed else ()):
        direction = setting({**description.edge_defaults.get(position, {}), **attributes}, "dir")
        if str(direction or "forward").strip().lower() not in ("both", "none"):
            shown = node_names.shown_nodes(description)
            link = f"{quoted(shown.get(tail, tail))} to {quoted(shown.get(head, head))}"
            raise InputError(
                f"a set of terminals is not modelled with one-way links, such as {link}",
                "Make every link two-way; or give a source and a sink, or use 'rbd pairs'.",
            )
    return tuple(names)


def _listing(text: str) -> Any:
    """Names between commas, with quotes round any that holds one; or a JSON list, as DOT holds it."""
    with suppress(ValueError, RecursionError):
        if text.startswith("["):
            return json.loads(text)
    try:
        return [name for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]
    except csv.Error:
        return None


def with_chosen_terminals(description: Description) -> Description:
    """The user's choice replaces the file's."""
    source, sink, terminals, *_ = description.choices
    if terminals is not None and (source is not None or sink is not None):
        raise InputError("give either --terminals, or --source and --sink", "Remove one.")
    finder = NodeFinder(description, from_user=True)
    chosen: dict[str, Any] = {
        role: finder.find(given, role) for role, given in (("source", source), ("sink", sink)) if given is not None
    }
    if terminals is not None:
        names = read_terminals(description, terminals, finder)
        chosen["terminals"] = "all" if len(names) == len(description.nodes) else list(names)
    if not chosen:
        return description
    replaced = ("source", "sink", "terminals") if terminals is not None else (*chosen, "terminals")
    kept = {key: value for key, value in description.attributes.items() if canonical(key) not in replaced}
    warnings = [*description.warnings, *finder.warnings]
    return replace(description, attributes=kept | chosen, fault_tree=None, warnings=warnings)


def with_chosen_data(description: Description, ends: Collection[str], *, links_may_fail: bool) -> Description:
    """If `links_may_fail` and nothing at all has data, the links are the blocks, rather than the nodes."""
    *_, links, nodes = description.choices
    if links is None and nodes is None and not links_may_fail:
        return description
    edges = description.edges
    own_nodes = description.nodes
    presumed = set(description.presumed_links)
    if links is not None:
        data = _checked(links, "--links")
        edges = [(tail, head, own if _has(own, *_SETTLED) else {**own, **data}) for tail, head, own in edges]
    if nodes is not None:
        data = _checked(nodes, "--nodes")
        filled = _nodes_without_data(description, ends)
        own_nodes = {name: {**own, **data} if name in filled else own for name, own in own_nodes.items()}
    everything = (*own_nodes.values(), *(own for *_, own in edges))
    if links_may_fail and not any(_has(own, *_SETTLED) for own in everything):
        twins, sign = Counter[tuple[str, str]](), "->" if description.directed else "--"
        for position, (tail, head, own) in enumerate(edges := list(edges)):
            twins[tail, head] += 1
            name = f"{tail}{sign}{head}" + f"#{twins[tail, head]}" * (twins[tail, head] > 1)
            if not _has(own, "name"):
                edges[position] = tail, head, {**own, "name": name}
                presumed.add(position)
    tree = description.fault_tree if links is None else None
    return replace(
        description,
        nodes=own_nodes,
        edges=edges,
        presumed_links=frozenset(presumed),
        choices=Choices(),
        fault_tree=tree,
    )


def idle_choices(description: Description, ends: Collection[str]) -> list[str]:
    """Return a warning for --links, and one for --nodes, if it has nothing to give its data to."""
    *_, links, nodes = description.choices
    warnings = []
    if links is not None and all(_has(own, *_SETTLED) for *_, own in description.edges):
        warnings.append("--links has no effect, since every link has failure data already")
    if nodes is not None and not _nodes_without_data(description, ends):
        warnings.append("--nodes has no effect, since every node has data, or is a junction, the source or the sink")
    return warnings


def _nodes_without_data(description: Description, ends: Collection[str]) -> set[str]:
    nodes = description.nodes
    bare = (name for name, own in nodes.items() if not _has(own, *_SETTLED, "junction", "k"))
    return {name for name in bare if name not in ends and setting(nodes[name], "shape") != "point"}


def _has(attributes: Attributes, *names: str) -> bool:
    return any(canonical(key) in names and value not in (None, "") for key, value in attributes.items())


def _checked(given: Any, option: str) -> Attributes:
    if isinstance(given, Mapping):
        return given
    probability(given, option)
    return {"reliability": given}
