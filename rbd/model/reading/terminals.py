"""Which nodes must be connected, and the data that a user gives to all links or all nodes at once."""

import csv
import json
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...base.errors import InputError, listed, quoted, suggestion
from .. import vocabulary
from ..description import Attributes, Choices, Description, labels_of, setting
from ..quantities.values import node_link_name, probability
from ..vocabulary import canonical

_SETTLED = (*vocabulary.FAILURE_DATA, "same_as", "diagram")


class NoTerminals(InputError):
    """The diagram does not say which nodes must be connected."""


def node_named(description: Description, given: Any, role: str) -> str:
    """By its name, or else by its label; letter case counts only where it must."""
    wanted = node_link_name(given, role)
    if wanted in description.nodes:
        return wanted
    labels = labels_of(description)
    for fold in (str.strip, lambda text: text.strip().casefold()):
        matches = [name for name in description.nodes if fold(name) == fold(wanted)]
        matches = matches or [name for name, label in labels.items() if fold(label) == fold(wanted)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"the {role} {quoted(wanted)} could be any of the nodes {listed(matches)}", "Give one of those."
            )
    hint = f"{suggestion(wanted, [*description.nodes, *labels.values()])}Name a node."
    raise InputError(f"the {role} {quoted(wanted)} is not in the diagram", hint)


def read_terminals(description: Description, given: Any) -> tuple[str, ...]:
    if isinstance(given, str) and given.strip().lower() == "all":
        names = list(description.nodes)
    else:
        listing = _listing(given) if isinstance(given, str) else given
        if not isinstance(listing, list | tuple | set | frozenset):
            raise InputError(f"terminals must be names or all, not {quoted(given)}")
        names = list(dict.fromkeys(node_named(description, name, "terminal") for name in listing))
    if len(names) < 2:
        raise InputError("terminals needs at least two nodes", 'Write terminals="a,b,c", or terminals=all.')
    for position, (tail, head, attributes) in enumerate(description.edges if description.directed else ()):
        direction = setting({**description.edge_defaults.get(position, {}), **attributes}, "dir")
        if str(direction or "forward").strip().lower() not in ("both", "none"):
            raise InputError(
                f"a set of terminals is not modelled with one-way links, such as {quoted(tail)} to {quoted(head)}",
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
    chosen: dict[str, Any] = {
        role: node_named(description, given, role)
        for role, given in (("source", source), ("sink", sink))
        if given is not None
    }
    if terminals is not None:
        names = read_terminals(description, terminals)
        chosen["terminals"] = "all" if len(names) == len(description.nodes) else list(names)
    if not chosen:
        return description
    replaced = ("source", "sink", "terminals") if terminals is not None else (*chosen, "terminals")
    kept = {key: value for key, value in description.attributes.items() if canonical(key) not in replaced}
    return replace(description, attributes=kept | chosen, fault_tree=None)


def with_chosen_data(description: Description, ends: Collection[str], links_may_fail: bool) -> Description:
    """If `links_may_fail` and nothing at all has data, the links are the blocks, rather than the nodes."""
    *_, links, nodes = description.choices
    if links is None and nodes is None and not links_may_fail:
        return description
    edges = description.edges
    own_nodes = description.nodes
    if links is not None:
        data = _checked(links, "--links")
        edges = [(tail, head, own if _has(own, *_SETTLED) else {**own, **data}) for tail, head, own in edges]
    if nodes is not None:
        data = _checked(nodes, "--nodes")
        bare = {name for name, own in own_nodes.items() if not _has(own, *_SETTLED, "junction", "k")}
        filled = {name for name in bare if name not in ends and setting(own_nodes[name], "shape") != "point"}
        own_nodes = {name: {**own, **data} if name in filled else own for name, own in own_nodes.items()}
    everything = (*own_nodes.values(), *(own for *_, own in edges))
    if links_may_fail and not any(_has(own, *_SETTLED) for own in everything):
        twins, sign = Counter[tuple[str, str]](), "->" if description.directed else "--"
        for position, (tail, head, own) in enumerate(edges := list(edges)):
            twins[tail, head] += 1
            name = f"{tail}{sign}{head}" + f"#{twins[tail, head]}" * (twins[tail, head] > 1)
            edges[position] = tail, head, own if _has(own, "name") else {**own, "name": name}
    tree = description.fault_tree if links is None else None
    return replace(description, nodes=own_nodes, edges=edges, choices=Choices(), fault_tree=tree)


def _has(attributes: Attributes, *names: str) -> bool:
    return any(canonical(key) in names and value not in (None, "") for key, value in attributes.items())


def _checked(given: Any, option: str) -> Attributes:
    if isinstance(given, Mapping):
        return given
    probability(given, option)
    return {"reliability": given}
