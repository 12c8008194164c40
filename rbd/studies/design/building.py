"""Make the ordinary model of a design, as its author would by editing the file.

A block with units of one option keeps its name. One that mixes options becomes a block for each, in parallel, with
names such as pump.A and pump.B.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import InputError, listed
from ...model import vocabulary
from ...model.changes.apply import changed, with_data
from ...model.description import Attributes, Edge, Subgraph, unused_name
from ...model.model import Model
from ...model.quantities.phase_entries import entries_text
from ...model.reading.build import build_model
from ...model.recipe import BlockData, Change
from ...model.vocabulary import canonical
from ..by_phase import votes_by_phase
from .decisions import COPIES, Decision, Design, Kind

_JUNCTION = {"junction": True}
_OF_THE_PLACE = ("k", "label", "name", "pos", "same_as", *vocabulary.COORDINATES)  # an option's block inherits none


def built(model: Model, decisions: Sequence[Decision], design: Design) -> Model:
    """Return the model of a design."""
    entries: dict[str, Any] = {}
    for decision, pick in zip(decisions, design):
        if not decision.blocks:
            entries[decision.name] = _unit_data(decision, decision.kinds[0], pick[0])
    # The subdiagrams come first, since their new copies have blocks that the other decisions may mean.
    new = with_data(model, entries) if entries else model
    entries = {}
    for decision, pick in zip(decisions, design):
        if not decision.blocks:
            continue
        parts = decision.parts(pick)
        for block in _blocks_now(new, decision):
            names = [block]
            if len(parts) > 1:
                new, names = _split(new, block, [str(kind.option) for kind, _ in parts])
            for name, (kind, count) in zip(names, parts):
                data = entries.setdefault(name, {})
                data.update(_unit_data(decision, kind, count))
                is_staggered = "stagger" in data or (name in new.blocks and "stagger" in new.blocks[name].attributes)
                if is_staggered and decision.key == COPIES and count == 1:
                    data["stagger"] = None  # one unit has no others to take turns with
    if entries:
        new = with_data(new, entries)
    left = new.recipe.left_groups.keys() - model.recipe.left_groups.keys()
    if left:  # the design would look better for having lost its common cause
        raise InputError(
            f"the data of an option would take {listed(sorted(left))} out of a common-cause group",
            "The members of a group need the same kind of failure data, with constant rates or fixed probabilities.",
        )
    return new


def with_settings(model: Model, settings: Mapping[str, Any]) -> Model:
    """Return the model with new values for some named parameters and some BLOCK.ATTRIBUTE."""
    parameters = {name: value for name, value in settings.items() if name in model.parameters.definitions}
    entries = {name: value for name, value in settings.items() if name not in parameters}
    return changed(model, Change([BlockData(entries)], parameters), by_id=True)


def _blocks_now(model: Model, decision: Decision) -> list[str]:
    """Return the blocks of a decision, in a model whose subdiagrams may have another number of copies."""
    blocks = model.blocks_or_nodes(decision.name)
    if not blocks:
        hint = "Name the block without the number of its copy."
        raise InputError("it is missing where its subdiagram has fewer copies", hint, block=decision.name)
    return blocks


def _unit_data(decision: Decision, kind: Kind, count: int) -> dict[str, Any]:
    data = dict(kind.data)
    if not kind.is_fixed:
        data[decision.key] = count
    if decision.key == COPIES and kind.lacks_needed and count > 1:
        data["needed"] = 1
    return data


def refuse_unsplittable(model: Model, block: str) -> None:
    """Refuse to mix options in a node that has no clear inlet and outlet, between which they could be drawn."""
    description = model.description
    nodes = {node for node, name in model.node_blocks.items() if name == block}
    is_two_way = bool(nodes) and not description.directed
    for position in model.directions:
        is_two_way = is_two_way or not nodes.isdisjoint(description.edges[position][:2])
    hint = "Leave out --mix, or draw the block between two junctions."
    if is_two_way:
        raise InputError("mixing options in a node with two-way or reversed links is not modelled", hint, block=block)
    if not nodes.isdisjoint((model.source, model.sink, *model.terminals)):
        raise InputError("mixing options in a terminal is not modelled", hint, block=block)


def _split(model: Model, block: str, options: Sequence[str]) -> tuple[Model, list[str]]:
    """Return the model with a copy of the block for each option, in parallel wherever it is drawn, and their names."""
    description = model.description
    nodes = dict(description.nodes)
    edges = list(description.edges)
    names = [unused_name(f"{block}.{option}", nodes, model.blocks) for option in options]
    own = _without(model.written_attributes(block), (*_OF_THE_PLACE, *vocabulary.PRESENCE, "dir"))
    own = own or {COPIES: 1}  # without any data, a link would be no block
    beside: dict[str, list[str]] = {}  # the new nodes that go with each old one

    def add_node(wanted: str, attributes: Attributes, old: str) -> str:
        name = unused_name(wanted, nodes)
        nodes[name] = attributes
        beside.setdefault(old, []).append(name)
        return name

    for node in (node for node, name in model.node_blocks.items() if name == block):
        is_holder = node == model.holders[block]
        vote = {"k": _vote_of(model, node)} if node in model.votes else {}
        presence = _presence(nodes[node])
        nodes[node] = _JUNCTION | vote
        outlet = add_node(f"{node}.out", _JUNCTION, node)
        edges = [(outlet if tail == node else tail, head, data) for tail, head, data in edges]
        for option, name in zip(options, names):
            if is_holder:
                unit = add_node(name, own | presence, node)
            else:
                unit = add_node(f"{node}.{option}", {"same_as": name, **presence}, node)
            edges += [(node, unit, {}), (unit, outlet, {})]
    for position in (position for position, name in model.link_blocks.items() if name == block):
        tail, head, attributes = edges[position]
        direction = {"dir": model.directions[position]} if position in model.directions else {}
        # A junction at each end keeps the options from counting as several inputs of a vote.
        inlet = add_node(f"{block}.in", _JUNCTION, tail)
        outlet = add_node(f"{block}.out", _JUNCTION, tail)
        edges[position] = (tail, inlet, direction)
        edges.append((outlet, head, direction))
        for name in names:
            data = {**own, "name": name} if position == model.holders[block] else {"same_as": name}
            edges.append((inlet, outlet, {**data, **direction, **_presence(attributes)}))
    new = replace(
        description,
        nodes=nodes,
        edges=_with_names_kept(model, edges, block),
        subgraphs=[_widened(subgraph, beside) for subgraph in description.subgraphs],
        presumed_links=frozenset(at for at in description.presumed_links if model.link_blocks.get(at) != block),
        fault_tree=None,  # the tree that the diagram was drawn from no longer matches it
        line_of=None,
    )
    return build_model(new), names


def _vote_of(model: Model, node: str) -> int | str:
    """Return a node's k, with a value for each phase if it varies."""
    if node in votes_by_phase(model):
        return entries_text({phase.name: phase.votes[node] for phase in model.phases})
    return model.votes[node]


def _presence(attributes: Attributes) -> dict[str, Any]:
    """Return the phases in which one place is needed or present. Every option that is drawn there gets them."""
    return {key: value for key, value in attributes.items() if canonical(key) in vocabulary.PRESENCE}


def _with_names_kept(model: Model, edges: list[Edge], split: str) -> list[Edge]:
    """Name each failing link that now starts at another node, since it may have been known by its ends."""
    for position, name in model.link_blocks.items():
        tail, head, attributes = edges[position]
        if name != split and model.holders[name] == position and tail != model.description.edges[position][0]:
            edges[position] = (tail, head, {**_without(attributes, ("name",)), "name": name})
    return edges


def _without(attributes: Attributes, keys: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if canonical(key) not in keys}


def _widened(subgraph: Subgraph, beside: Mapping[str, list[str]]) -> Subgraph:
    """Return a subgraph that also holds the new nodes that go with its own."""
    nodes = [name for node in subgraph.nodes for name in (node, *beside.get(node, ()))]
    return replace(subgraph, nodes=nodes, subgraphs=[_widened(inner, beside) for inner in subgraph.subgraphs])
