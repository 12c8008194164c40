"""Look at the diagram as a whole: find its source and its sink, its loops, and names that look alike."""

import json
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

from ...base.errors import InputError, listed, quoted
from ..description import Description, setting
from ..node_names import shown_nodes
from ..quantities.values import node_link_name
from .terminals import NoTerminals, node_named

# These keep the messages about loops short enough to read.
_MOST_LOOPS_SHOWN = 5
_LONGEST_LOOP_SHOWN_WHOLE = 11  # in names
_NAMES_BEFORE_ELLIPSIS = 8


def find_terminal(description: Description, role: str, given: Any) -> tuple[str, str | None]:
    """Return the node whose `role` is "source" or "sink", and a note if it was inferred from the edges.

    It is the node that is `given`, or else the one called IN or OUT, in any letter case. Failing that, it is the only
    node without inputs (or outputs), or the one that is labelled IN or OUT.
    """
    nodes = description.nodes
    usual = "IN" if role == "source" else "OUT"
    wanted = usual if given is None else node_link_name(given, role)
    if given is not None and wanted in nodes:
        return wanted, None
    if wanted.startswith("["):  # release 1 wrote a tuple's name into DOT as a JSON list
        with suppress(ValueError, RecursionError):
            wanted = node_link_name(json.loads(wanted), role)
    size = len(wanted)  # comparing lengths first saves folding every name of a large diagram
    folded = wanted.lower()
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
    return _inferred_terminal(description, role, usual)


def _inferred_terminal(description: Description, role: str, usual: str) -> tuple[str, str | None]:
    """Return what `find_terminal` does, for a diagram in which no node has the `usual` name."""
    ends = _loose_ends(description, role) if description.directed else []
    lacking = "inputs" if role == "source" else "outputs"
    shown = shown_nodes(description)
    if len(ends) == 1:
        return ends[0], f"{quoted(shown.get(ends[0], ends[0]))} is the {role}, as the only node without {lacking}"
    for node, label in shown.items():
        if label == usual:
            return node, None
    reason = f", and {listed([shown.get(end, end) for end in ends])} all lack {lacking}" if ends else ""
    if description.is_topology:
        hint = (
            "Give --source and --sink; or --terminals A,B,C or --terminals all, for nodes that must all be connected."
        )
    else:
        hint = f"Add a node {usual} with its edges, or name one with {role}=NAME or --{role}."
    raise NoTerminals(f"cannot tell which node is the {role}: none is called {usual}{reason}", hint)


def _loose_ends(description: Description, role: str) -> list[str]:
    """Return the nodes that have outputs but no inputs, for a source; or inputs but no outputs, for a sink."""
    tails = set()
    heads = set()
    for position, (tail, head, attributes) in enumerate(description.edges):
        direction = setting(attributes, "dir") or setting(description.edge_defaults.get(position, {}), "dir")
        if str(direction).lower() == "back":
            tail, head = head, tail
        tails.add(tail)
        heads.add(head)
    loose = tails - heads if role == "source" else heads - tails
    return [name for name in description.nodes if name in loose]


def check_loops(arcs: list[tuple[str, str, bool]], votes: Mapping[str, int], source: str, sink: str) -> Iterator[str]:
    """Yield warnings of one-way loops, and refuse a vote that could feed itself.

    Each arc is its tail, its head, and whether it is two-way. `votes` maps each k-out-of-n node to its k. A vote is
    refused if its k is 2 or more, and it lies on a loop that passes neither the source nor the sink.
    """
    if _only_two_way_loops(arcs, votes):
        return
    import networkx as nx

    graph = nx.DiGraph()
    one_way = []
    for tail, head, two_way in arcs:
        graph.add_edge(tail, head)
        if two_way:
            graph.add_edge(head, tail)
        else:
            one_way.append((tail, head))

    def loops_through(arcs: Iterable[tuple[str, str]]) -> Iterator[list[str]]:
        """Yield a loop through one of the arcs, for each strongly connected component that holds any of them."""
        component = {node: i for i, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
        last_arcs = {component[tail]: (tail, head) for tail, head in arcs if component[tail] == component[head]}
        for tail, head in last_arcs.values():
            yield [tail, *nx.shortest_path(graph, head, tail)]

    # The list is read backwards, since the last arc seen wins and a loop is to be shown from its first arc in the file.
    for loop in islice(loops_through(reversed(one_way)), _MOST_LOOPS_SHOWN):
        yield f"the diagram has a loop, {_route(loop)}; it is solved as drawn"
    # Nothing that returns to the source or leaves the sink can matter.
    graph.remove_edges_from([*graph.in_edges([source]), *graph.out_edges([sink])])
    for loop in loops_through(graph.out_edges([vote for vote, k in votes.items() if k > 1])):
        raise InputError(
            f"the vote is inside a loop, {_route(loop)}, where it could count its own output",
            "Use one-way links (a digraph) into and out of a vote, and remove the way back.",
            block=loop[0],
        )


def _only_two_way_loops(arcs: list[tuple[str, str, bool]], votes: Mapping[str, int]) -> bool:
    """Tell whether every loop is made of two-way links alone, and no vote has such a link.

    This is the usual case, and it is told here without the time that importing networkx takes. The nodes that two-way
    links join are merged into regions. If the one-way arcs between the regions have a topological order, no loop uses
    any of them.
    """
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
            # A set cannot be a key, so a region is known by its id. A node in no region stands for itself.
            tail_region = id(regions[tail]) if tail in regions else tail
            head_region = id(regions[head]) if head in regions else head
            sorter.add(head_region, tail_region)
    try:
        sorter.prepare()
    except CycleError:
        return False
    return regions.keys().isdisjoint(votes)


def _route(names: list[str]) -> str:
    """Return the nodes of a loop with arrows between them. A long loop is cut short."""
    if len(names) <= _LONGEST_LOOP_SHOWN_WHOLE:
        return " -> ".join(map(quoted, names))
    return " -> ".join([*map(quoted, names[:_NAMES_BEFORE_ELLIPSIS]), "...", quoted(names[-1])])


def look_alikes(names: Collection[str]) -> list[list[str]]:
    """Return the groups of names that differ only in letter case, spaces at their ends, or Unicode form."""
    fold: Callable[[str], str] = _fold
    joined = "".join(names)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        fold = str.lower  # for such names it gives the same result, and is quicker
    if len(set(map(fold, names))) == len(names):
        return []
    counts = Counter(map(fold, names))
    groups: dict[str, list[str]] = {}
    for name in names:
        if counts[fold(name)] > 1:
            groups.setdefault(fold(name), []).append(name)
    return list(groups.values())


def _fold(name: str) -> str:
    """Return the form that a name shares with all that look like it. Characters of category Cf are invisible."""
    plain = unicodedata.normalize("NFKC", name)
    return "".join(c for c in plain if unicodedata.category(c) != "Cf").strip().casefold()


def alike_text(group: list[str]) -> str:
    """Return the message about a group of names that look alike."""
    cause = "letter case" if len({name.lower() for name in group}) == 1 else "letter case, spaces or Unicode form"
    return f"{listed(group)} differ only in {cause}, and are different nodes"
