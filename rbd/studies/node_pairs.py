"""The same network between each two of its nodes."""

from dataclasses import dataclass, replace
from itertools import combinations, permutations

from ..base import limits
from ..base.errors import InputError, LimitError, blaming
from ..base.runtime import collector_paused, report_progress
from ..evaluation.evaluator import Evaluator
from ..measures.figures import figure
from ..model.model import Model
from ..model.network import END, PERFECT, START, tie_terminals
from ..model.reading.build import untied_network
from ..structure.compile import structure_of_part


@dataclass(frozen=True)
class NodePair:
    source: str
    sink: str
    reliability: float
    unreliability: float


def node_pairs(model: Model, basis: str, time: float | str | None) -> tuple[list[NodePair], float | None]:
    """In the order of the nodes; and the time, if any block depends on it."""
    nodes, network = model.terminals or tuple(model.description.nodes), untied_network(model)
    if model.votes or model.description.is_assembled:
        fault = f"pairs of nodes are not modelled with {'subdiagrams' if model.description.is_assembled else 'votes'}"
        raise InputError(fault, "Use 'rbd solve', with --source and --sink.", file=model.file)
    if len(nodes) ** 2 > 2 * limits.PAIRS:
        raise LimitError(
            f"it has more than {limits.PAIRS:,} pairs", "Choose some nodes with --terminals.", file=model.file
        )
    two_way = all(tail in network.successors[head] for tail, heads in enumerate(network.successors) for head in heads)
    ends, found, when = list((combinations if two_way else permutations)(nodes, 2)), list[NodePair](), None
    whole = replace(model, unconnected=frozenset())
    vertex = {name: number for number, name in enumerate(model.description.nodes, END + 1)}
    for source, sink in ends:
        report_progress(f"pair {len(found) + 1:,} of {len(ends):,}")
        tied = network.copy()
        for end in model.description.filled_nodes.intersection((source, sink)):
            tied.own[vertex[end]] = PERFECT
        tie_terminals(tied, vertex[source], vertex[sink])
        works, fails = 0.0, 1.0
        if useful := tied.useful():
            with blaming(model.file), collector_paused():
                structure = structure_of_part(tied.part(sorted(useful - {START, END})), list(model.blocks))
                works, fails, at, *_ = figure(Evaluator(whole, structure=structure), basis, time)
            when = when if at is None else at
        found.append(NodePair(source, sink, works, fails))
    return found, when
