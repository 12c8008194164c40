"""A model with other data: what --set, --default, --param and --data do."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ...base.errors import InputError, RBDError, blaming, listed, quoted, suggestion
from ...laws.foreign import is_foreign_law
from .. import vocabulary
from ..blocks import Block, alike, make_block
from ..description import Attributes, Description, Element, Nestable, setting
from ..model import Model
from ..older_formats import most_that_fit
from ..quantities.block_laws import WEIBULL_LETTERS, has_bare_times, law_text, parse_life
from ..quantities.parameters import Parameters, read_definitions, unknown_parameter, with_definitions
from ..quantities.unit_conversion import TIMED
from ..quantities.values import Clock
from ..reading.build import build_model
from ..vocabulary import canonical


def as_attributes(data: Any) -> dict[str, Any]:
    """A bare number is a reliability, and a bare distribution a life."""
    if isinstance(data, Nestable):
        return {"diagram": data}
    if isinstance(data, Mapping):
        return {str(key): value for key, value in data.items()}
    return {} if data is None else {"life" if is_foreign_law(data) else "reliability": data}


def updated(attributes: Attributes, new: Attributes) -> dict[str, Any]:
    """New data replaces old data of any kind; a value of None removes an attribute."""
    replaced = set(map(canonical, new))
    if isinstance(new.get("diagram"), Nestable):
        replaced |= vocabulary.BLOCK - {"copies", "needed"} | {"block_time_unit"}
    for rivals, members in (
        ((*vocabulary.FAILURE_DATA, "at"), vocabulary.FAILURE_DATA),
        (vocabulary.REPAIR, vocabulary.REPAIR),
    ):
        if replaced.intersection(members):
            replaced.update(rivals)
    if replaced.intersection(vocabulary.FAILURE_DATA) and (
        halves := set(map(canonical, new)) & set(vocabulary.SPLIT_RATES)
    ):
        replaced = (replaced - set(vocabulary.SPLIT_RATES)) | halves | {"dc"}
    kept = {key: value for key, value in attributes.items() if canonical(key) not in replaced}
    return kept | {key: value for key, value in new.items() if value is not None}


def with_own_parameters(description: Description, chosen: Mapping[str, str]) -> tuple[Description, dict[str, str]]:
    """For a description that is still to be checked. It also returns the values that it has no parameter for."""
    given = (value for key, value in description.attributes.items() if canonical(key) == "parameters")
    try:
        own = read_definitions(next(given, None) or {}) if chosen else {}
        clock = Clock.named(setting(description.attributes, "time_unit") or "hours")
    except RBDError:  # building the model reports it, with its line
        return description, dict(chosen)
    if known := {name: text for name, text in chosen.items() if name in own}:
        Parameters({**own, **known}, clock)  # here, format 1 must not pass over a fault
        description = with_definitions(description, {**own, **known})
    return description, {name: text for name, text in chosen.items() if name not in own}


def check_variable(model: Model, name: str) -> None:
    with blaming(model.file):
        if name not in model.parameters.definitions:
            raise unknown_parameter(name, model.parameters.definitions)
        if name in model.description.fixed_parameters:
            raise InputError(
                f"the parameter {quoted(name)} cannot be varied: its value went into the model as that was read",
                "Give each value with --param, or in the file.",
            )


def with_parameters(model: Model, chosen: Mapping[str, str]) -> Model:
    for name in chosen:
        check_variable(model, name)
    description = with_definitions(model.description, {**model.parameters.definitions, **chosen})
    with blaming(model.file):
        Parameters(description.attributes["parameters"], model.clock)  # here, format 1 must not pass over a fault
    return _rebuilt(model, description, lambda element, _, key: key not in model.set_aside.get(element, ()))


def _rebuilt(model: Model, description: Description, is_meant: Callable[[Element, Any, str], bool]) -> Model:
    """An attribute that is meant, by its element, block and key, is never set aside as format 1 allows."""
    new = build_model(description)
    for element, errors in new.set_aside.items():
        name = new.link_blocks.get(element) if isinstance(element, int) else element
        for key, error in errors.items():
            if is_meant(element, name, key):
                error.file, error.block = model.file, name
                raise error
    return new


def with_data(
    model: Model, data: Mapping[Any, Any], default: Any = None, origins: Mapping[str, str] | None = None
) -> Model:
    """`origins` says, by block, where in a table the data are from."""
    changes: dict[str, dict[str, Any]] = {}
    deliberate: dict[str, set[str]] = {}
    if default is not None:
        with blaming(model.file):
            _block(model, {}, as_attributes(default), "the default")
        unknown = (name for name, block in model.blocks.items() if not (block.unit or block.is_common_cause))
        changes = dict.fromkeys(unknown, as_attributes(default))
    for given, value in data.items():
        names, key = targets_of(model, given)
        for name in names:
            if key is None:
                changes[name] = as_attributes(value)
            else:
                earlier = changes.get(name, {})
                changes[name] = updated(earlier, one_attribute(model, name, key, value, earlier))
            if key is not None or origins:
                deliberate[name] = set(map(canonical, changes[name]))
            changes[name] |= {} if name in model.blocks else {"junction": None}
    _check_units(model, changes)
    noted = dict(model.description.origins)
    for name, new in changes.items():
        noted[name] = {**noted.get(name, {}), **dict.fromkeys(map(canonical, new), (origins or {}).get(name, "set"))}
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
    same_logic = changes.keys() <= model.blocks.keys() and not any("k" in new for new in changes.values())
    tree = model.description.fault_tree if same_logic else None
    description = replace(
        model.description,
        fault_tree=tree,
        nodes=nodes,
        edges=edges,
        warnings=[*model.warnings, *warnings],
        origins=noted,
    )
    return _rebuilt(model, description, lambda _, name, key: key in deliberate.get(name, ()))


def targets_of(model: Model, given: Any) -> tuple[list[str], str | None]:
    """The blocks or nodes that a name means, and the attribute if it is BLOCK.ATTRIBUTE."""
    name, (stem, _, key) = str(given), str(given).rpartition(".")
    if found := model.blocks_or_nodes(given):
        attribute = None
    elif stem and (found := model.blocks_or_nodes(stem)):
        attribute = canonical(key)
    else:
        for whole in (name, stem):
            if inner := [block for block in model.blocks if whole and block.startswith((f"{whole}.", f"{whole}["))]:
                hint = f"{suggestion(name, inner)}Name a block in it, such as {quoted(inner[0])}."
                fault = "is a subdiagram" if whole == name else f"has no block {quoted(key)}"
                raise InputError(f"{quoted(whole)} {fault}", hint, file=model.file)
        found, attribute = [model.block_named(stem if canonical(key) in vocabulary.BLOCK and stem else given)], None
    if found[0] in model.common_causes.values():
        raise InputError(f"{quoted(found[0])} is a common cause", "Set its members instead.", file=model.file)
    return found, attribute


def one_attribute(model: Model, name: str, key: str, value: Any, earlier: Attributes) -> dict[str, Any]:
    """The key may also be a parameter of the block's law."""
    own = updated(model.formulas(name), earlier)
    law, parameters = parse_life(own["life"]) if isinstance(own.get("life"), str) else ("", {})
    if law == "weibull" and (key != "beta" or "ccf" not in own):
        key = WEIBULL_LETTERS.get(key, key)
    if key in parameters:
        return {"life": law_text(law, parameters | {key: value})}
    if key not in vocabulary.BLOCK and key != "k":
        near = suggestion(key, [*parameters, *sorted(vocabulary.BLOCK), "mtbf"])
        hint = f"{near}It has {', '.join([*own, *parameters]) or 'no data'}."
        raise InputError(f"there is no attribute {quoted(key)}", hint, file=model.file, block=name)
    return {key: value} | ({"at": own["at"]} if "at" in own and key in own and key in vocabulary.FAILURE_DATA else {})


def _check_units(model: Model, changes: Mapping[str, Attributes]) -> None:
    for name, new in changes.items():
        old = model.formulas(name)
        fresh = {
            canonical(k): v for k, v in new.items() if canonical(k) in TIMED and v not in (None, old.get(canonical(k)))
        }
        if model.parameters.own_clock(old) != model.clock and has_bare_times(model.parameters.resolved(fresh)):
            raise InputError(
                f"its own diagram counts in {old['block_time_unit']}, and the whole in {model.clock.unit}",
                'Give each time and rate its unit, as in "10000 h" or "0.2/y".',
                file=model.file,
                block=name,
            )


def _is_repeat(attributes: Attributes) -> bool:
    return any(canonical(key) == "same_as" and value not in (None, "") for key, value in attributes.items())


def _block(model: Model, attributes: Attributes, new: Attributes, what: str) -> Block:
    given = {
        canonical(key): value for key, value in updated(attributes, new).items() if canonical(key) in vocabulary.BLOCK
    }
    try:
        return most_that_fit(given, lambda kept: make_block(model.parameters.resolved(kept), model.clock), 1)[0]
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
