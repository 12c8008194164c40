"""Apply what a user chooses beside the file: the nodes that must be connected, and data for all links or all nodes.

The terminals are either a source and a sink, or a set of nodes that must all be connected. The options --source,
--sink, --terminals, --links and --nodes arrive as the description's `choices`. They are written into the description
here, as its author would have written them.
"""

import json
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from .. import node_names, vocabulary
from ..description import Attributes, Choices, Description, Edge, setting
from ..notes import only_advice
from ..quantities.values import node_link_name, probability
from ..vocabulary import canonical

# An element that has one of these takes no data from --links or --nodes.
_SAYS_HOW_IT_FAILS = (*vocabulary.FAILURE_DATA, "same_as", "diagram")


class NoTerminals(InputError):
    """The diagram does not say which nodes must be connected."""


class NodeFinder:
    """Finds the nodes that words mean: by id, or else by label. Letter case counts only where it must."""

    def __init__(self, description: Description, *, from_user: bool = False) -> None:
        """In a file, a word that is an id means that node. With `from_user`, it is also checked against the labels."""
        self.description = description
        self.from_user = from_user
        self.warnings: list[str] = []

    @cached_property
    def _by_label(self) -> dict[str, list[str]]:
        return node_names.nodes_by_label(self.description)

    def find(self, given: Any, role: str) -> str:
        """Return the id of the node that a word means. `role` says in an error what the node was wanted as."""
        if isinstance(given, node_names.NodeId):
            return str(given)
        wanted = node_link_name(given, role)
        found = self._match(wanted, role)
        prefix, rest = node_names.without_prefix(wanted)
        if found is None and prefix:
            found = self._match(rest, role, prefix)
        if found is None:
            shown = node_names.shown_nodes(self.description)
            found = next((node for node, text in shown.items() if text == wanted), None)
        if found is None:
            hint = f"{suggestion(wanted, [*self.description.nodes, *self._by_label])}Name a node."
            raise InputError(f"the {role} {quoted(wanted)} is not in the diagram", hint)
        return found

    def _match(self, word: str, role: str, prefix: str = "") -> str | None:
        """Return the node with this id or label, or None. The `prefix` id: or label: allows only one of the two.

        The exact spelling is tried first. Then spaces at the ends are ignored, and then letter case too.
        """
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
        """Refuse, or warn of, a word that is the id of `node` and also the label of `others`."""
        if others and self.description.names_by_label:
            raise node_names.id_or_label(node, node_names.shown_nodes(self.description).get(node, node), others)
        if others:
            self.warnings.append(node_names.taken_as_id(node, others))


def _without_case(text: str) -> str:
    return text.strip().casefold()


def _spelt_as(word: str, known: Collection[str], fold: Callable[[str], str] | None) -> list[str]:
    """Return the known texts that equal the word, once `fold` has been applied to both."""
    if fold is None:
        return [word] if word in known else []
    return [text for text in known if fold(text) == fold(word)]


def node_named(description: Description, given: Any, role: str) -> str:
    """Return the node that a word of the file itself means."""
    return NodeFinder(description).find(given, role)


def read_terminals(description: Description, given: Any, finder: NodeFinder | None = None) -> tuple[str, ...]:
    """Return the nodes that must all be connected, from a list, from names between commas, or from "all"."""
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
    if description.directed:
        _refuse_one_way_links(description)
    return tuple(names)


def _refuse_one_way_links(description: Description) -> None:
    for position, (tail, head, attributes) in enumerate(description.edges):
        direction = setting({**description.edge_defaults.get(position, {}), **attributes}, "dir")
        if str(direction or "forward").strip().lower() not in ("both", "none"):
            shown = node_names.shown_nodes(description)
            link = f"{quoted(shown.get(tail, tail))} to {quoted(shown.get(head, head))}"
            raise InputError(
                f"a set of terminals is not modelled with one-way links, such as {link}",
                "Make every link two-way; or give a source and a sink, or use 'rbd pairs' without terminals.",
            )


def _listing(text: str) -> Any:
    """Return the list that a text holds, or None if it cannot be read.

    The text is either a JSON list, or names between commas with quotes round any name that holds a comma.
    """
    import csv

    with suppress(ValueError, RecursionError):
        if text.startswith("["):
            return json.loads(text)
    try:
        return [name for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]
    except csv.Error:
        return None


def with_chosen_terminals(description: Description) -> Description:
    """Return the description with the user's source, sink or terminals in place of the file's."""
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
    # A fault tree that the diagram was drawn from describes only the file's own terminals, so it is dropped.
    return replace(description, attributes=kept | chosen, fault_tree=None, warnings=warnings)


def with_chosen_data(description: Description, ends: Collection[str], *, links_may_fail: bool) -> Description:
    """Return the description with the data of --links and --nodes on elements that have none, except the `ends`.

    If `links_may_fail` and nothing at all has data, the links are presumed to be the blocks, rather than the nodes.
    """
    choices = description.choices
    if choices.links is None and choices.nodes is None and not links_may_fail:
        return description
    edges = description.edges
    if choices.links is not None:
        data = _as_data(choices.links, "--links")
        edges = [(tail, head, own if _has(own, *_SAYS_HOW_IT_FAILS) else {**own, **data}) for tail, head, own in edges]
    nodes = description.nodes
    if choices.nodes is not None:
        data = _as_data(choices.nodes, "--nodes")
        bare = _nodes_without_data(description, ends)
        nodes = {name: {**own, **data} if name in bare else own for name, own in nodes.items()}
    presumed_links = set(description.presumed_links)
    everything = (*nodes.values(), *(own for *_, own in edges))
    if links_may_fail and not any(_has(own, *_SAYS_HOW_IT_FAILS) for own in everything):
        edges, newly_named = _with_link_names(edges, directed=description.directed)
        presumed_links.update(newly_named)
    return replace(
        description,
        nodes=nodes,
        edges=edges,
        presumed_links=frozenset(presumed_links),
        choices=Choices(),
        fault_tree=description.fault_tree if choices.links is None else None,
    )


def _with_link_names(edges: list[Edge], *, directed: bool) -> tuple[list[Edge], list[int]]:
    """Return the edges, each with a name that makes it a block; and the positions of those that had no name."""
    sign = "->" if directed else "--"
    parallel_links: Counter[tuple[str, str]] = Counter()
    named = list(edges)
    newly_named = []
    for position, (tail, head, own) in enumerate(edges):
        parallel_links[tail, head] += 1
        if _has(own, "name"):
            continue
        name = f"{tail}{sign}{head}"
        if parallel_links[tail, head] > 1:
            name += f"#{parallel_links[tail, head]}"
        named[position] = (tail, head, {**own, "name": name})
        newly_named.append(position)
    return named, newly_named


def idle_choices(description: Description, ends: Collection[str]) -> list[str]:
    """Return a warning for --links, and one for --nodes, if it has nothing to give its data to."""
    links = description.choices.links
    nodes = description.choices.nodes
    warnings: list[str] = []
    if links is not None and all(_has(own, *_SAYS_HOW_IT_FAILS) for *_, own in description.edges):
        warnings.append(only_advice("--links has no effect, since every link has failure data already"))
    if nodes is not None and not _nodes_without_data(description, ends):
        warnings.append(
            only_advice("--nodes has no effect, since every node has data, or is a junction, the source or the sink")
        )
    return warnings


def _nodes_without_data(description: Description, ends: Collection[str]) -> set[str]:
    """Return the nodes that --nodes is for: those without data that are no junction, no vote and none of `ends`."""
    nodes = description.nodes
    bare = (name for name, own in nodes.items() if not _has(own, *_SAYS_HOW_IT_FAILS, "junction", "k"))
    return {name for name in bare if name not in ends and setting(nodes[name], "shape") != "point"}


def _has(attributes: Attributes, *names: str) -> bool:
    """Tell whether any of the named attributes has a value."""
    return any(canonical(key) in names and value not in (None, "") for key, value in attributes.items())


def _as_data(given: Any, option: str) -> Attributes:
    """Return the value of --links or --nodes as attributes. A bare number is a reliability."""
    if isinstance(given, Mapping):
        return given
    probability(given, option)
    return {"reliability": given}
