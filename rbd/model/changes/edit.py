"""A working copy of a model's description, to which a change is made as the model's author would make it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ...base.errors import InputError, RBDError, blaming, listed, quoted
from .. import vocabulary
from ..blocks import Block, alike, common_cause, make_block
from ..description import Attributes, Description
from ..merging import as_attributes, by_canonical_name, updated
from ..model import Model
from ..older_formats import most_that_fit, stated_format
from ..other_units import check_block_units
from ..quantities.parameters import Parameters, with_definitions
from ..quantities.values import probability
from ..reading.build import build_model
from ..recipe import BlockData, Change
from ..vocabulary import canonical
from .addresses import address_of
from .restating import companions, law_of, meant_key, with_law_parameters

_FIXED_PROBABILITY = {"reliability", "unreliability"}
_GROUP = ("ccf", "beta", "beta_d")


class _Request:
    """All that one source of data says about one block."""

    def __init__(self) -> None:
        self.attributes: dict[str, Any] = {}  # given together, as a mapping or a row of a table; keys are as written
        self.single: dict[str, Any] = {}  # given as BLOCK.KEY
        self.is_fixed = False  # a bare number was given, which is a reliability at all times
        self.table_line: str | None = None

    def add(self, key: str | None, value: Any) -> None:
        if key is not None:
            _add_once(self.single, key, value)
            return
        self.is_fixed |= value is not None and not isinstance(value, Mapping)
        for written, inner in as_attributes(value).items():
            _add_once(self.attributes, written, inner)


def _add_once(attributes: dict[str, Any], key: str, value: Any) -> None:
    """If the last of two values won, the answer would depend on their order."""
    for other, earlier in attributes.items():
        if canonical(other) == canonical(key) and str(earlier) != str(value):
            raise InputError(
                f"its {canonical(key)} is set twice, to {quoted(earlier)} and {quoted(value)}", "Keep one."
            )
    if canonical(key) not in map(canonical, attributes):
        attributes[key] = value


class Edit:
    """A change to a model's own description. Make one, then ask for the model with `rebuilt` or `patched`."""

    def __init__(self, model: Model, change: Change) -> None:
        self.model = model
        self.change = change
        self.parameters = model.parameters
        self.attributes: dict[str, Attributes] = {}  # of each block or node that has changed, in full
        self.origins: dict[str, dict[str, str]] = {}  # where each new value is from
        self.meant: dict[str, set[str]] = {}  # attributes that must count, even in a file of an older format
        self.warnings: list[str] = []
        with blaming(model.file):
            if change.parameters:
                self.parameters = Parameters({**model.parameters.definitions, **change.parameters}, model.clock)
            for source in change.data:
                self._set_data(source)
            if change.default is not None:
                self._set_default(change.default)
            self._settle_common_causes()

    def _current(self, name: str) -> Attributes:
        return self.attributes[name] if name in self.attributes else self.model.written_attributes(name)

    def _write(self, name: str, new: Attributes, origin: str = "set") -> None:
        self.attributes[name] = updated(self._current(name), new)
        self.origins.setdefault(name, {}).update(dict.fromkeys(map(canonical, new), origin))

    def _set_data(self, source: BlockData) -> None:
        # Data for all the copies of a subdiagram come first, so that data for one copy win over them.
        general: dict[str, _Request] = {}
        particular: dict[str, _Request] = {}
        for given, value in source.entries.items():
            address = address_of(self.model, given)
            for name in address.names:
                request = (general if address.in_every_copy else particular).setdefault(name, _Request())
                request.table_line = source.origins.get(given)
                with blaming(block=name):
                    request.add(address.key, value)
        for name, request in (*general.items(), *particular.items()):
            with blaming(block=name):
                self._carry_out(name, request)

    def _carry_out(self, name: str, request: _Request) -> None:
        old = by_canonical_name(self._current(name))
        new = dict(request.attributes)
        # What BLOCK.KEY means depends on the block's law, which may be new as well.
        whole = {key: value for key, value in request.single.items() if key in ("life", "ccf")}
        context = by_canonical_name(updated(old, new | whole))
        law_parameters: dict[str, Any] = {}
        for key, value in request.single.items():
            key = meant_key(key, context)
            _add_once(law_parameters if key in law_of(context)[1] else new, key, value)
        given = {canonical(key): value for key, value in new.items()} | law_parameters
        check_block_units(self.model.home_clock(name), given, self.parameters)
        if law_parameters:
            new = updated(new, {"life": with_law_parameters(context, law_parameters)})
        if request.is_fixed and "at" not in map(canonical, new):
            new["at"] = None
        new |= companions(old, {canonical(key): value for key, value in new.items()}, self.parameters)
        if request.single or request.table_line:
            self.meant.setdefault(name, set()).update(map(canonical, new))
        if name not in self.model.blocks and (request.attributes or new.keys() - {"k"}):
            new["junction"] = None
        self._write(name, new | self._replaced_by_probability(name, new), request.table_line or "set")

    def _replaced_by_probability(self, name: str, new: Attributes) -> dict[str, None]:
        """A fixed probability has no spares, no shared load and no tests, so it stands for all that the block had."""
        block = self.model.blocks.get(name)
        keys = by_canonical_name(new).keys()
        if not (block and block.unit and keys and keys <= _FIXED_PROBABILITY):
            return {}
        if block.as_one:
            group = "standby group" if block.standby else "group"
            self.warnings.append(f"the probability set for {quoted(name)} stands for its whole {group}")
            return dict.fromkeys((*vocabulary.STANDBY, "load_exponent", "copies", "needed"))
        if block.spare or block.tests:
            lost = "tests" if block.tests else "standby"
            self.warnings.append(f"the probability set for {quoted(name)} replaces its {lost} too")
            return dict.fromkeys((*vocabulary.STANDBY, *vocabulary.TESTS))
        return {}

    def _set_default(self, default: Any) -> None:
        data = as_attributes(default)
        self._block_from(data, "the default")
        for name, block in self.model.blocks.items():
            if block.unit or block.is_common_cause:
                continue
            given = by_canonical_name(self._current(name)).keys() & self.origins.get(name, {}).keys()
            if given.isdisjoint((*vocabulary.FAILURE_DATA, "diagram")):
                with blaming(block=name):
                    check_block_units(self.model.home_clock(name), by_canonical_name(data), self.parameters)
                self._write(name, {key: value for key, value in data.items() if canonical(key) not in given})

    def _block_from(self, attributes: Attributes, what: str) -> Block:
        def read(kept: Attributes) -> Block:
            return make_block(self.parameters.resolved(kept), self.model.clock)

        try:
            return most_that_fit(_block_data(attributes), read, stated_format(self.model.description))[0]
        except InputError as error:
            error.message = f"{what}: {error.message}"
            raise

    def _settle_common_causes(self) -> None:
        """The members of a group must be alike, so one that has been given other data leaves its group."""
        model = self.model
        for group in self._changed_groups():
            members = model.members[group]
            after = {name: self._block_from(self._current(name), f"the data for {quoted(name)}") for name in members}
            changed = self._unlike_members({name: block for name, block in after.items() if block.ccf == group})
            if not changed:
                continue
            if any(_stated_beta(after[name]) != _stated_beta(model.blocks[name]) for name in changed):
                # Whoever sets a beta wants the common cause, and would get a better figure by losing it.
                raise InputError(
                    f"the members of the common-cause group {quoted(group)} would differ, which is not modelled",
                    f"Give the same data and beta to {listed(members)}.",
                )
            for name in changed:
                self._write(name, dict.fromkeys(_GROUP))
            self.warnings.append(
                f"with data of their own, {listed(changed)} left the common-cause group {quoted(group)}"
            )

    def _unlike_members(self, members: Mapping[str, Block]) -> list[str]:
        """Return the members that differ from those which kept their data; or all, if none did and they differ."""
        kept = [block for name, block in members.items() if alike(block, self.model.blocks[name])]
        if kept:
            return [name for name, block in members.items() if not alike(block, kept[0])]
        return [] if all(alike(*pair) for pair in pairwise(members.values())) else list(members)

    def _changed_groups(self) -> Iterable[str]:
        blocks = (self.model.blocks.get(name) for name in self.attributes)
        return dict.fromkeys(block.ccf for block in blocks if block and block.ccf is not None)

    def rebuilt(self, *, keep_all: bool = False) -> Model:
        """Return the model that the edited description gives.

        In a file of an older format, an attribute that no longer fits is set aside with a warning. With `keep_all`,
        and wherever the change itself names the attribute, that is an error instead.
        """
        model = self.model
        new = build_model(self._description())
        keep_all = keep_all or bool(self.change.parameters)
        for element, errors in new.set_aside.items():
            name = new.link_blocks.get(element) if isinstance(element, int) else element
            for key, error in errors.items():
                counted = key not in model.set_aside.get(element, ())
                if key in self.meant.get(name or "", ()) or (keep_all and counted):
                    error.file = model.file
                    error.block = name
                    raise error
        return replace(new, recipe=model.recipe._replace(changes=(*model.recipe.changes, self.change)))

    def _description(self) -> Description:
        model = self.model
        old = model.description
        nodes = dict(old.nodes)
        edges = list(old.edges)
        for name, attributes in self.attributes.items():
            holder = model.holders.get(name, name)
            if isinstance(holder, int):
                edges[holder] = (*edges[holder][:2], attributes)
            else:
                nodes[holder] = attributes
        if model.link_blocks and any(isinstance(model.holders.get(name, name), str) for name in self.attributes):
            # Where links fail, a bare node is a junction only while no node has data. It must stay one.
            for name in nodes.keys() - {model.source, model.sink} - model.node_blocks.keys() - self.attributes.keys():
                nodes[name] = updated(nodes[name], {"junction": True})
        same_logic = all(name in model.blocks and "k" not in keys for name, keys in self.origins.items())
        sources = self.change.data
        new = replace(
            old,
            nodes=nodes,
            edges=edges,
            fault_tree=old.fault_tree if same_logic else None,
            origins={
                **old.origins,
                **{name: {**old.origins.get(name, {}), **keys} for name, keys in self.origins.items()},
            },
            other_files=[*old.other_files, *(source.file for source in sources if source.file)],
            notes=[*old.notes, *(note for source in sources for note in source.notes)],
            warnings=[*model.warnings, *(text for source in sources for text in source.warnings), *self.warnings],
        )
        return with_definitions(new, self.parameters.definitions) if self.change.parameters else new

    def patched(self) -> Model | None:
        """Return what `rebuilt(keep_all=True)` would, making only the changed blocks anew; None if that may differ.

        This is the fast path of scans and searches. The result is fit only for evaluation: its description is the
        old one.
        """
        model = self.model
        if self.change.parameters or self.warnings or not all(map(self._keeps_its_place, self.attributes)):
            return None
        blocks = dict(model.blocks)
        for name, attributes in self.attributes.items():
            try:
                block = make_block(self.parameters.resolved(_block_data(attributes)), model.clock)
            except RBDError as error:
                error.file = model.file
                error.block = name
                raise
            old_spare = model.blocks[name].spare
            if block.spare and old_spare:  # reading has found the physical block that backs_up names
                block = block._replace(spare=block.spare._replace(main=old_spare.main))
            blocks[name] = block
        for group in self._changed_groups():
            members = {name: blocks[name] for name in model.members[group]}
            blocks[model.common_causes[group]] = common_cause(group, members)
        return replace(model, blocks=blocks)

    def _keeps_its_place(self, name: str) -> bool:
        """Tell whether the change leaves the block in the diagram, and in any group, where it was."""
        model = self.model
        if name not in model.blocks or model.set_aside.get(model.holders.get(name)):
            return False
        only_numbers = self.origins[name].keys() <= vocabulary.BLOCK & vocabulary.NUMERIC
        return only_numbers and (model.blocks[name].unit is not None or not model.link_blocks)


def _stated_beta(member: Block) -> Fraction:
    return probability(member.attributes["beta"], "beta")


def _block_data(attributes: Attributes) -> dict[str, Any]:
    named = by_canonical_name(attributes)
    return {key: value for key, value in named.items() if key in vocabulary.BLOCK or key == "block_time_unit"}
