"""A model with other data: what --set and --default do."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..base.errors import InputError, blaming, listed, quoted
from ..laws.foreign import is_foreign_law
from . import vocabulary
from .blocks import Block, alike, make_block
from .build import build_model
from .description import Attributes
from .model import Model
from .newer import most_that_fit
from .vocabulary import canonical


def as_attributes(data: Any) -> dict[str, Any]:
    """A bare number is a reliability, and a bare distribution a life."""
    if isinstance(data, Mapping):
        return {str(key): value for key, value in data.items()}
    return {} if data is None else {"life" if is_foreign_law(data) else "reliability": data}


def updated(attributes: Attributes, new: Attributes) -> dict[str, Any]:
    """New data replaces old data of any kind; a value of None removes an attribute."""
    replaced = set(map(canonical, new))
    for rivals, members in ((vocabulary.DATA, vocabulary.KINDS), (vocabulary.REPAIR, vocabulary.REPAIR)):
        if replaced.intersection(members):
            replaced.update(rivals)
    if replaced.intersection(vocabulary.KINDS) and (halves := set(map(canonical, new)) & set(vocabulary.SPLIT_RATES)):
        replaced = (replaced - set(vocabulary.SPLIT_RATES)) | halves | {"dc"}
    kept = {key: value for key, value in attributes.items() if canonical(key) not in replaced}
    return kept | {key: value for key, value in new.items() if value is not None}


def with_data(model: Model, data: Mapping[Any, Any], default: Any = None) -> Model:
    changes = {}
    if default is not None:
        with blaming(model.file):
            _block(model, {}, as_attributes(default), "the default")
        unknown = (name for name, block in model.blocks.items() if not (block.unit or block.is_common_cause))
        changes = dict.fromkeys(unknown, as_attributes(default))
    for given, value in data.items():
        name = str(given)
        if name in model.blocks or name in model.node_blocks or name not in model.description.nodes:
            name = model.block_named(given)
        if name in model.common_causes.values():
            raise InputError(f"{quoted(name)} is a common cause", "Set its members instead.", file=model.file)
        changes[name] = as_attributes(value) | ({} if name in model.blocks else {"junction": None})
    warnings = _settle_groups(model, changes)
    nodes, edges = dict(model.description.nodes), list(model.description.edges)
    for position, name in model.link_blocks.items():
        tail, head, attributes = edges[position]
        if name in changes and not _is_repeat(attributes):
            edges[position] = tail, head, updated(attributes, changes[name])
    links = set(model.link_blocks.values()) - {name for node, name in model.node_blocks.items() if node == name}
    changed_nodes = changes.keys() - links
    for name, attributes in nodes.items():
        if name in changed_nodes:
            nodes[name] = updated(attributes, changes[name])
        elif changed_nodes and links and name not in (model.source, model.sink) and name not in model.node_blocks:
            # It may be a junction only because no node has data, and one is about to.
            nodes[name] = updated(attributes, {"junction": True})
    tree = (
        model.description.fault_tree if changes.keys() <= model.blocks.keys() else None
    )  # unless a junction now fails
    description = replace(
        model.description, fault_tree=tree, nodes=nodes, edges=edges, warnings=[*model.warnings, *warnings]
    )
    return build_model(description)


def _is_repeat(attributes: Attributes) -> bool:
    return any(canonical(key) == "same_as" and value not in (None, "") for key, value in attributes.items())


def _block(model: Model, attributes: Attributes, new: Attributes, what: str) -> Block:
    given = {
        canonical(key): value for key, value in updated(attributes, new).items() if canonical(key) in vocabulary.BLOCK
    }
    try:
        return most_that_fit(given, lambda kept: make_block(kept, model.clock))[0]
    except InputError as error:
        error.message = f"{what}: {error.message}"
        raise


def _settle_groups(model: Model, changes: dict[str, dict[str, Any]]) -> list[str]:
    """Let a block leave a group that its new data no longer fits, and say so."""
    warnings = []
    for name, new in changes.items():
        block = model.blocks.get(name)
        keys = set(map(canonical, new))
        if not (block and block.unit and keys and keys <= {"reliability", "unreliability"}):
            continue
        if block.as_one:
            changes[name] = new | dict.fromkeys((*vocabulary.STANDBY, "load_exponent", "copies", "needed"))
            group = "standby group" if block.standby else "group"
            warnings.append(f"the probability set for {quoted(name)} stands for its whole {group}")
        elif block.spare or block.tests:
            changes[name] = new | dict.fromkeys((*vocabulary.STANDBY, *vocabulary.TESTS))
            warnings.append(
                f"the probability set for {quoted(name)} replaces its {'tests' if block.tests else 'standby'} too"
            )
    for group in model.common_causes:
        members = {name: block for name, block in model.blocks.items() if block.ccf == group}
        changed = [name for name in members if name in changes]
        with blaming(model.file):
            after = [
                _block(model, block.attributes, changes[name], f"the data for {quoted(name)}")
                if name in changes
                else block
                for name, block in members.items()
            ]
        if not all(alike(*pair) for pair in pairwise(block for block in after if block.ccf == group)):
            changes |= {name: changes[name] | {"ccf": None, "beta": None, "beta_d": None} for name in changed}
            warnings.append(f"with data of their own, {listed(changed)} left the common-cause group {quoted(group)}")
    return warnings
