"""Make a change to a model. --set, --data, --param, --default, scans, targets and uncertainty all come through here.

The *counts* of a subdiagram are its copies, needed and k. They decide the shape of the assembled diagram, so a change
to them assembles it anew.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...base.errors import RBDError, blaming
from ..description import Choices, Description, setting
from ..merging import by_canonical_name
from ..model import Model
from ..node_names import NodeId
from ..other_units import with_units_checked
from ..quantities.parameters import Parameters, fixed_parameter, read_definitions, unknown_parameter, with_definitions
from ..quantities.values import Clock
from ..reading.build import build_model
from ..recipe import BlockData, Change, Nesting
from ..vocabulary import canonical
from ..voting import with_vote_checked
from .addresses import SUBDIAGRAM_COUNTS, subdiagram_address
from .edit import Edit


def with_data(model: Model, entries: Mapping[Any, Any]) -> Model:
    """Return the model with new data, by the id of a block or by BLOCK.ATTRIBUTE."""
    return changed(model, Change([BlockData(entries)]), by_id=True)


def changed(model: Model, change: Change, *, for_evaluation: bool = False, by_id: bool = False) -> Model:
    """Return the model that its author would get by making this change in its files.

    A study that tries many values asks `for_evaluation`. It may then get a model whose blocks are new but whose
    description is not. A value that does not fit is then an error, even in a file of an older format, where an
    attribute might otherwise be ignored. A study takes its names from the model itself, so they are read `by_id`, and
    never as labels.
    """
    try:
        return _changed(model, change, for_evaluation=for_evaluation, by_id=by_id)
    except RBDError:
        if not model.nominal_phases:
            raise
    # The change may be the first thing that refers to a phase, which makes the model a mission.
    mission = build_model(replace(model.description, has_nominal_phases=False))
    return _changed(replace(mission, recipe=model.recipe), change, for_evaluation=for_evaluation, by_id=by_id)


def _changed(model: Model, change: Change, *, for_evaluation: bool, by_id: bool) -> Model:
    replaced = {name: _definition_of(model, name) for name in change.parameters}
    model, change = _with_counts(model, change)
    edit = Edit(model, change, by_id=by_id or for_evaluation)
    patched = edit.patched() if for_evaluation else None
    return with_units_checked(patched or edit.rebuilt(keep_all=for_evaluation), replaced)


def with_sampled_parameters(model: Model, samples: Mapping[str, str]) -> Model:
    """Return the model with values for its uncertain parameters. Each value is in the same unit as its law."""
    return Edit(model, Change(parameters=samples)).rebuilt()


def with_terminals(model: Model, source: str, sink: str) -> Model:
    """Return the model that --source and --sink would give. It must have no subdiagrams."""
    recipe = model.recipe
    *_, links, nodes = recipe.description.choices
    choices = Choices(NodeId(source), NodeId(sink), None, links, nodes)
    return _replayed(build_model(replace(recipe.description, choices=choices)), recipe.changes)


def _replayed(model: Model, changes: tuple[Change, ...]) -> Model:
    """Return a newly built model with earlier changes made to it again, in order."""
    for change in changes:
        model = Edit(model, change).rebuilt()
    return model


def _definition_of(model: Model, name: str) -> str:
    check_variable(model, name)
    return model.parameters.definitions[name]


def check_variable(model: Model, name: str) -> None:
    """Refuse a name that is not a parameter whose value can be changed."""
    nesting = model.recipe.nesting
    with blaming(model.file):
        if name not in model.parameters.definitions:
            raise unknown_parameter(name, model.parameters.definitions)
        if name in model.description.fixed_parameters and not (nesting and name in nesting.counting_parameters):
            raise fixed_parameter(name)


def _with_counts(model: Model, change: Change) -> tuple[Model, Change]:
    """Assemble the model anew if the change concerns the counts of a subdiagram. Also return the rest of the change."""
    nesting = model.recipe.nesting
    if nesting is None:
        return model, change
    counts: dict[str, dict[str, Any]] = {}
    rest = change._replace(data=[_without_counts(model, source, counts) for source in change.data])
    if not counts and nesting.counting_parameters.isdisjoint(change.parameters):
        return model, change
    parameters = dict(nesting.parameters)
    for earlier in (*model.recipe.changes, change):
        parameters |= earlier.parameters
    all_counts = dict(nesting.counts)
    for subdiagram, new in counts.items():
        all_counts[subdiagram] = {**nesting.counts.get(subdiagram, {}), **new}
    flat = _assembled(nesting._replace(parameters=parameters, counts=all_counts))
    # All the parameters have just gone into the assembly, so only the rest of each change is made again.
    later = tuple(earlier._replace(parameters={}) for earlier in model.recipe.changes)
    # The new copies may have subdiagrams of their own, which the rest of the change can name.
    return _with_counts(_replayed(flat, later), rest._replace(parameters={}))


def _without_counts(model: Model, source: BlockData, counts: dict[str, dict[str, Any]]) -> BlockData:
    """Move the entries for subdiagrams into `counts`, and return the others."""
    entries = {}
    stated: dict[str, dict[str, Any]] = {}
    for given, value in source.entries.items():
        subdiagram, key = subdiagram_address(model, given) or (None, None)
        new: dict[str, Any] = {}
        if key:
            new = {key: value}
        elif isinstance(value, Mapping):
            new = by_canonical_name(value)
        if subdiagram is not None and new and new.keys() <= {*SUBDIAGRAM_COUNTS}:
            stated.setdefault(subdiagram, {}).update(new)
        else:
            entries[given] = value
    for subdiagram, new in stated.items():
        with blaming(model.file, block=subdiagram):
            counts.setdefault(subdiagram, {}).update(with_vote_checked(new))
    return source._replace(entries=entries)


def _assembled(nesting: Nesting) -> Model:
    """Assemble the model again from the subdiagrams that were opened before, so that no file is read twice."""
    from ..nesting.assembly import assembled

    return assembled(nesting, lambda diagram, outer: nesting.opened[diagram, outer])


def with_own_parameters(description: Description, chosen: Mapping[str, str]) -> tuple[Description, dict[str, str]]:
    """Write chosen values into a description that is still to be built. Also return the definitions that they replace.

    A name that the description does not define is left out; it may be that of a parameter in a subdiagram.
    """
    given = (value for key, value in description.attributes.items() if canonical(key) == "parameters")
    try:
        own = read_definitions(next(given, None) or {})
        clock = Clock.named(setting(description.attributes, "time_unit") or "hours")
    except RBDError:  # building the model reports it, with its line
        return description, {}
    replaced = {name: own[name] for name in chosen if name in own}
    for name in replaced.keys() & description.fixed_parameters:
        raise fixed_parameter(name)
    if replaced:
        definitions = {**own, **{name: chosen[name] for name in replaced}}
        Parameters(definitions, clock)  # an older format would pass over a fault here, so it is raised now
        description = replace(with_definitions(description, definitions), chosen_parameters=frozenset(replaced))
    return description, replaced
