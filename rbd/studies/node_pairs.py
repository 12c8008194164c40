"""Solve one network between every two of its nodes.

Each pair gets the figure that --source and --sink would give. Usually it is enough to attach the terminals to a copy of
the network and compile that. The whole model is built again only if its blocks' data or their dependence can differ
from pair to pair.
"""

from dataclasses import dataclass, replace
from itertools import combinations, permutations

from ..base import limits
from ..base.errors import InputError, LimitError, blaming
from ..base.runtime import collector_paused, report_progress
from ..evaluation.dependence import has_dependence
from ..evaluation.evaluator import Evaluator, Outcome
from ..measures.contract import Measure
from ..model import vocabulary
from ..model.changes.apply import with_terminals
from ..model.model import Model
from ..model.network import END, START, tie_terminals
from ..model.reading.build import untied_network
from ..structure.compile import structure_of_part


@dataclass(frozen=True)
class NodePair:
    """The figures for the connection from one node to another.

    Attributes:
        source: The name of the node at which the connection starts.
        sink: The name of the node at which it ends.
        reliability: The probability of success, under the measure that was asked for.
        unreliability: The complement of `reliability`.
    """

    source: str
    sink: str
    reliability: float
    unreliability: float


def node_pairs(model: Model, measure: Measure, time: float | str | None) -> tuple[list[NodePair], float | None]:
    """Return the pairs in the order of the nodes, and the mission time if any block depends on it."""
    nodes = model.terminals or tuple(model.description.nodes)
    if model.votes or model.description.is_assembled:
        fault = f"pairs of nodes are not modelled with {'subdiagrams' if model.description.is_assembled else 'votes'}"
        raise InputError(fault, "Use 'rbd solve', with --source and --sink.", file=model.file)
    if len(nodes) ** 2 > 2 * limits.PAIRS:
        raise LimitError(
            f"it has more than {limits.PAIRS:,} pairs", "Choose some nodes with --terminals.", file=model.file
        )
    network = untied_network(model)
    two_way = all(tail in network.successors[head] for tail, heads in enumerate(network.successors) for head in heads)
    ends = list(combinations(nodes, 2) if two_way else permutations(nodes, 2))
    # The network numbers its two terminals, START and END, first. The nodes follow in their order.
    vertex = {name: number for number, name in enumerate(model.description.nodes, END + 1)}
    # A block that the model's own terminals do not use may serve a pair.
    whole = replace(model, unconnected=frozenset())
    must_rebuild = ends_take_no_data(model) or has_dependence(model, repair=measure.counts_repair)
    found: list[NodePair] = []
    when = None
    for source, sink in ends:
        report_progress(f"pair {len(found) + 1:,} of {len(ends):,}")
        tied = network.copy()
        tie_terminals(tied, vertex[source], vertex[sink])
        outcome = Outcome(0.0, 1.0, None)  # the connection fails for certain unless some route joins the nodes
        useful = tied.useful()
        if useful:
            with blaming(model.file), collector_paused():
                if must_rebuild:
                    evaluator = Evaluator(with_terminals(model, source, sink))
                else:
                    structure = structure_of_part(tied.part(sorted(useful - {START, END})), list(model.blocks))
                    evaluator = Evaluator(whole, structure=structure)
                outcome = measure.outcome(evaluator, time)
        if outcome.time is not None:
            when = outcome.time
        found.append(NodePair(source, sink, outcome.works, outcome.fails))
    return found, when


def ends_take_no_data(model: Model) -> bool:
    """Tell whether nodes have data from --nodes or from a default, which a source and a sink do not get."""
    read = model.recipe.description
    defaults = {key for attributes in read.node_defaults.values() for key in attributes}
    return read.choices.nodes is not None or not vocabulary.BLOCK.isdisjoint(map(vocabulary.canonical, defaults))
