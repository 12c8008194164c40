"""Checks on the diagram as a whole: its terminals, its loops, and names that look alike."""

import json
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...base.errors import InputError, listed, quoted
from ..description import Description, setting
from ..node_names import shown_nodes
from ..quantities.values import node_link_name
from .terminals import NoTerminals, node_named


def find_terminal(description: Description, role: str, given: Any) -> tuple[str, str | None]:
    """The source or the sink, and a note if it had to be inferred."""
    nodes, usual = description.nodes, "IN" if role == "source" else "OUT"
    wanted = usual if given is None else node_link_name(given, role)
    if given is not None and wanted in nodes:
        return wanted, None
    if wanted[:1] == "[":  # release 1 wrote a tuple's name into DOT as a JSON list
        with suppress(ValueError, RecursionError):
            wanted = node_link_name(json.loads(wanted), role)
    size, folded = len(wanted), wanted.lower()
    matches = [name for name in nodes if len(name) == size and name.lower() == folded]
    if len(matches) == 1:
        return matches[0], None
    if matches:
        raise InputError(
            f"{listed(matches)} differ only in letter case, so the {role} is ambiguous",
            f"Spell the terminal one way, or say which it is with {role}=NAME.",
        )
    if given is not None:
        return node_named(description, wanted, role), None
    ends = _loose_ends(description, role) if description.directed else []
    lacking = "inputs" if role == "source" else "outputs"
    shown = shown_nodes(description)
    if len(ends) == 1:
        return ends[0], f"{quoted(shown.get(ends[0], ends[0]))} is the {role}, as the only node without {lacking}"
    for node, label in shown.items():
        if label == usual:
            return node, None
    reason = f", and {listed([shown.get(end, end) for end in ends])} all lack {lacking}" if ends else ""
    options = "Give --source and --sink; or --terminals A,B,C or --terminals all, for nodes that must all be connected."
    raise NoTerminals(
        f"cannot tell which node is the {role}: none is called {usual}{reason}",
        options
        if description.is_topology
        else f"Add a node {usual} with its edges, or name one with {role}=NAME or --{role}.",
    )


def _loose_ends(description: Description, role: str) -> list[str]:
    tails, heads = set(), set()
    for position, (tail, head, attributes) in enumerate(description.edges):
        direction = setting(attributes, "dir") or setting(description.edge_defaults.get(position, {}), "dir")
        if str(direction).lower() == "back":
            tail, head = head, tail
        tails.add(tail)
        heads.add(head)
    loose = tails - heads if role == "source" else heads - tails
    return [name for name in description.nodes if name in loose]


def check_loops(arcs: list[tuple[str, str, bool]], votes: Mapping[str, int], source: str, sink: str) -> Iterator[str]:
    """Refuse a vote inside a loop, and yield a warning for each one-way loop. Arcs say if they are two-way."""
    if _only_two_way_loops(arcs, votes):
        return
    import networkx as nx

    graph, one_way = nx.DiGraph(), []
    for tail, head, two_way in arcs:
        graph.add_edge(tail, head)
        if two_way:
            graph.add_edge(head, tail)
        else:
            one_way.append((tail, head))

    def loops(graph: Any, arcs: Iterable[tuple[str, str]]) -> Iterator[list[str]]:
        """One loop, through one of the arcs, for each strongly connected part."""
        part = {node: i for i, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
        for tail, head in {part[tail]: (tail, head) for tail, head in arcs if part[tail] == part[head]}.values():
            yield [tail, *nx.shortest_path(graph, head, tail)]

    for _, loop in zip(range(5), loops(graph, one_way[::-1])):
        yield f"the diagram has a loop, {_route(loop)}; it is solved as drawn"
    # Nothing that returns to the source or leaves the sink can matter.
    graph.remove_edges_from([*graph.in_edges([source]), *graph.out_edges([sink])])
    for loop in loops(graph, graph.out_edges([vote for vote, k in votes.items() if k > 1])):
        raise InputError(
            f"the vote is inside a loop, {_route(loop)}, where it could count its own output",
            "Use one-way links (a digraph) into and out of a vote, and remove the way back.",
            block=loop[0],
        )


def _only_two_way_loops(arcs: list[tuple[str, str, bool]], votes: Mapping[str, int]) -> bool:
    """The usual case, told without the time that importing networkx takes."""
    regions: dict[str, set[str]] = {}
    for tail, head, two_way in arcs:
        if two_way:
            small, large = sorted((regions.setdefault(tail, {tail}), regions.setdefault(head, {head})), key=len)
            if small is not large:
                large |= small
                regions |= dict.fromkeys(small, large)
    sorter: TopologicalSorter[object] = TopologicalSorter()
    for tail, head, two_way in arcs:
        if not two_way:
            sorter.add(*(id(regions[node]) if node in regions else node for node in (head, tail)))
    try:
        sorter.prepare()
    except CycleError:
        return False
    return regions.keys().isdisjoint(votes)


def _route(names: list[str]) -> str:
    shown = [*map(quoted, names)] if len(names) < 12 else [*map(quoted, names[:8]), "...", quoted(names[-1])]
    return " -> ".join(shown)


def look_alikes(names: Collection[str]) -> list[list[str]]:
    """Groups of names that differ only in letter case, spacing at the ends, or Unicode form."""
    fold: Callable[[str], str] = _fold
    joined = "".join(names)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        fold = str.lower
    if len(set(map(fold, names))) == len(names):
        return []
    counts = Counter(map(fold, names))
    groups: dict[str, list[str]] = {}
    for name in names:
        if counts[fold(name)] > 1:
            groups.setdefault(fold(name), []).append(name)
    return list(groups.values())


def _fold(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name)
    return "".join(c for c in plain if unicodedata.category(c) != "Cf").strip().casefold()


def alike_text(group: list[str]) -> str:
    cause = "letter case" if len({name.lower() for name in group}) == 1 else "letter case, spaces or Unicode form"
    return f"{listed(group)} differ only in {cause}, and are different nodes"
