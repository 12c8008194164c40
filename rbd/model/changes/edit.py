"""A working copy of a model's description, to which a change is made as the model's author would make it.

A *source* of data is a table or the --set options, and not the diagram's source node. An attribute is *set aside* when
it is ignored with a warning, as one that is newer than the file's format may be. Writing None removes an attribute.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...base.errors import InputError, RBDError, blaming, listed, quoted
from .. import vocabulary
from ..blocks import Block, alike, make_block
from ..common_causes.groups import make_group
from ..description import Attributes, Description, Edge
from ..merging import as_attributes, by_canonical_name, updated
from ..model import Model
from ..node_names import taken_as_id
from ..notes import Note, NoteKind, advised, only_advice
from ..older_formats import most_that_fit, stated_format
from ..other_units import check_block_units
from ..quantities.parameters import Parameters, with_definitions
from ..quantities.values import probability
from ..reading.build import build_model
from ..recipe import BlockData, Change, LeftGroup
from ..vocabulary import canonical
from ..voting import COUNTS, REDUNDANCY, with_vote_spelt_out
from .addresses import address_of
from .capacities import NewCapacities
from .groups import GroupSettler
from .presence import NewPresence
from .requests import Request, add_once
from .restating import companions, law_of, meant_key, with_law_parameters

_FIXED_PROBABILITY = {"reliability", "unreliability"}
_LAW_NUMBERS = {*vocabulary.LONE_DATA, "at", "duty_cycle", "beta"}  # these change a block's law, and nothing else
_DOUBTFUL_RELIABILITY = 0.5  # few basic events are as likely as not to occur


class Edit:
    """A change to a model's own description. Make one, then ask for the model with `rebuilt` or `patched`."""

    def __init__(self, model: Model, change: Change, *, by_id: bool = False) -> None:
        self.model = model
        self.by_id = by_id  # the names are the model's own, so none of them is a label
        self.change = change
        self.parameters = model.parameters
        self.attributes: dict[str, Attributes] = {}  # all the attributes of each block or node that has changed
        # New documentation and costs are kept apart from `attributes`, since whatever is among those counts as data.
        self.beside_data: dict[str, dict[str, Any]] = {}
        self.capacities = NewCapacities(model)  # these are kept apart for the same reason
        self.presence = NewPresence(model, by_id=by_id)
        self.origins: dict[str, dict[str, str]] = {}  # where each new value is from
        self.meant: dict[str, set[str]] = {}  # by block, the attributes that must never be set aside
        self.warnings: list[str] = []
        self.bare_values: list[str] = []  # the blocks that were given a bare number, which is a reliability
        with blaming(model.file):
            if change.parameters:
                self.parameters = Parameters({**model.parameters.definitions, **change.parameters}, model.clock)
            self._set_data(change.data)
            self.capacities.check(self.parameters)
            if change.default is not None:
                self._set_default(change.default)
            for name in list(self.attributes):
                self._drop_what_a_probability_replaces(name)
            self.left_groups = self._settle_groups()
            if model.description.fault_tree and not by_id:
                self._check_bare_values()

    def _check_bare_values(self) -> None:
        """Warn of bare numbers that look like chances of failure, as the numbers in a fault tree's own file are."""
        doubtful = []
        for name in dict.fromkeys(self.bare_values):
            attributes = by_canonical_name(self._current(name))
            if "reliability" in attributes:
                resolved = self.parameters.resolved({"reliability": attributes["reliability"]})
                with blaming(block=name):
                    if probability(resolved["reliability"], "reliability") <= _DOUBTFUL_RELIABILITY:
                        doubtful.append(name)
        if doubtful:
            text = f"the value set for {listed(doubtful)} is read as the chance that the event does NOT occur"
            advice = f"; for its probability, as in the fault tree's file, write --set {doubtful[0]}.q=VALUE"
            self.warnings.append(advised(text, advice))

    def _current(self, name: str) -> Attributes:
        own = self.attributes[name] if name in self.attributes else self.model.written_attributes(name)
        return self.capacities.written_into(own, name)

    def _write(self, name: str, new: Attributes, origin: str = "set") -> None:
        self.attributes[name] = updated(self._current(name), new)
        self.origins.setdefault(name, {}).update(dict.fromkeys(map(canonical, new), origin))

    def _set_data(self, sources: Iterable[BlockData]) -> None:
        requests = [entry for source in sources for entry in self._requests_of(source)]
        latest: dict[str, Request] = {}
        for name, request in requests:
            if request.has_whole_failure_data():
                if name in latest:
                    # Carrying out the overridden data first could have side effects, such as removing the block's dc.
                    latest[name].drop_failure_data()
                latest[name] = request
        for name, request in requests:
            if request.documentation:
                self.beside_data.setdefault(name, {}).update(request.documentation)
            if request.costs:
                self.beside_data.setdefault(name, {}).update(request.costs)
                self.meant.setdefault(name, set()).update(request.costs)
            if request.capacity:
                self.capacities.set(name, request.capacity["capacity"], request.table_line or "set")
            if not request.leaves_data_alone():
                with blaming(block=name):
                    self._carry_out(name, request)

    def _requests_of(self, source: BlockData) -> list[tuple[str, Request]]:
        """Return each block that one source names, with what the source says of it.

        Data for all the copies of a subdiagram come first, so that data for one copy win over them.
        """
        general: dict[str, Request] = {}
        particular: dict[str, Request] = {}
        for given, value in self.presence.take_from(source.entries).items():
            if self.capacities.set_on_perfect_link(str(given), value):
                continue
            address = address_of(self.model, given, by_id=self.by_id)
            self._check_label(str(given).rpartition(".")[0] if address.key else str(given))
            for name in address.names:
                request = (general if address.in_every_copy else particular).setdefault(name, Request())
                request.table_line = source.origins.get(given)
                with blaming(block=name):
                    if address.key and address.phase:
                        request.add_entry(address.key, address.phase, value)
                    else:
                        request.add(address.key, value)
        return [*general.items(), *particular.items()]

    def _check_label(self, word: str) -> None:
        """Warn if a word that is taken as an id is also a label, which the user may have meant."""
        if not self.by_id and not self.model.description.names_by_label:
            others = self.model.others_labelled(word)
            if others:
                self.warnings.append(taken_as_id(word, others))

    def _carry_out(self, name: str, request: Request) -> None:
        """Write a request into a block's attributes, with whatever must change along with it."""
        old = by_canonical_name(self._current(name))
        new = dict(request.attributes)
        # What BLOCK.KEY means depends on the block's law, which may be new as well.
        whole = {key: value for key, value in request.single.items() if key in ("life", "ccf")}
        context = by_canonical_name(updated(old, new | whole))
        law_parameters: dict[str, Any] = {}
        for key, value in request.single.items():
            key = meant_key(key, context)
            law, own_parameters = law_of(context)
            # Rates by phase take the place of an exponential law, whose own rate is one number.
            replaces_law = law == "exponential" and vocabulary.is_by_phase(key, value)
            add_once(law_parameters if key in own_parameters and not replaces_law else new, key, value)
        given = {canonical(key): value for key, value in new.items()} | law_parameters
        check_block_units(self.model.home_clock(name), given, self.parameters)
        if self.model.phases:
            new = self._with_phases(name, old, new, request)
        if law_parameters:
            new = updated(new, {"life": with_law_parameters(context, law_parameters)})
        if request.is_fixed:
            self.bare_values.append(name)
        # A bare number is a reliability at all times, so the block's old `at` must go.
        if request.is_fixed and "at" not in map(canonical, new):
            new["at"] = None
        new |= companions(old, {canonical(key): value for key, value in new.items()}, self.parameters)
        if request.single or request.entries or request.table_line or _concerns_phases(new):
            self.meant.setdefault(name, set()).update(map(canonical, new))
        # A junction that is given data becomes a block. A k alone only makes it a vote.
        if name not in self.model.blocks and (request.attributes or new.keys() - {"k"}):
            new["junction"] = None
        self._write(name, new, request.table_line or "set")

    def _with_phases(self, name: str, old: Attributes, new: dict[str, Any], request: Request) -> dict[str, Any]:
        """Return a block's new attributes with its new entries by phase, and warn if one value replaces several."""
        from .by_phase import flattening_warnings, refuse_phases_as_attributes, with_entries

        phases = [phase.name for phase in self.model.phases]
        refuse_phases_as_attributes(name, request.attributes, phases)
        for key, entries in request.entries.items():
            for value in entries.values():
                check_block_units(self.model.home_clock(name), {key: value}, self.parameters)
            new = updated(new, {key: with_entries(by_canonical_name(updated(old, new)), key, entries, phases)})
        if not self.by_id:
            self.warnings += flattening_warnings(name, old, by_canonical_name(new), phases[0])
        return new

    def _drop_what_a_probability_replaces(self, name: str) -> None:
        """Remove the standby, shared load or tests of a block that has been given a fixed probability.

        A fixed probability can have none of those, so it stands for all that the block had.
        """
        block = self.model.blocks.get(name)
        present = by_canonical_name(self.attributes[name]).keys()
        new = present & self.origins[name].keys()
        # A probability with `at` states a constant rate, and so is not fixed.
        if not (block and block.unit) or new.isdisjoint(_FIXED_PROBABILITY) or "at" in present:
            return
        by_age = present & {"replace_at", "stock", "lead_time", "duty_cycle"}  # these need a life
        if "replace_at" in by_age:
            by_age |= present & {"pm_duration"}
        if by_age and new.isdisjoint(by_age):
            self._write(name, dict.fromkeys(by_age))
            self.warnings.append(f"the probability set for {quoted(name)} replaces its {listed(sorted(by_age))} too")
        if block.dependent_group:
            dropped = (*vocabulary.STANDBY, "load_exponent", *REDUNDANCY)
            effect = f"stands for its whole {'standby group' if block.standby else 'group'}"
        elif block.spare or block.tests:
            dropped = (*vocabulary.STANDBY, *vocabulary.TESTS)
            effect = f"replaces its {'tests' if block.tests else 'standby'} too"
        else:
            return
        if new.isdisjoint(dropped):  # otherwise they are meant, and reading the block will say why they do not fit
            self._write(name, dict.fromkeys(dropped))
            self.warnings.append(f"the probability set for {quoted(name)} {effect}")

    def _set_default(self, default: Any) -> None:
        """Give the data of --default to every block that still has no failure data."""
        data = as_attributes(default)
        self._block_from(data, "the default")  # only to check the data
        data = dict(with_vote_spelt_out(data))  # a block that was given one count keeps it, and takes the other
        reaches_a_block = False
        for name, block in self.model.blocks.items():
            if block.unit or block.is_common_cause:
                continue
            given = by_canonical_name(self._current(name)).keys() & self.origins.get(name, {}).keys()
            if "vote" in given:
                given.update(COUNTS)
            if given.isdisjoint((*vocabulary.FAILURE_DATA, "diagram")):
                with blaming(block=name):
                    check_block_units(self.model.home_clock(name), by_canonical_name(data), self.parameters)
                self._write(name, {key: value for key, value in data.items() if canonical(key) not in given})
                reaches_a_block = True
                if not isinstance(default, Mapping):
                    self.bare_values.append(name)
        if not reaches_a_block:
            self.warnings.append(only_advice("--default has no effect, since every block has failure data already"))
        elif self.model.description.presumed_links and self._gives_nodes_failure_data():
            self.warnings.append(
                advised(
                    "--default goes to the links, and the nodes without data never fail",
                    "; to give those nodes a reliability instead, use --nodes",
                )
            )

    def _gives_nodes_failure_data(self) -> bool:
        nodes = self.model.description.nodes
        changed_nodes = (attributes for name, attributes in self.attributes.items() if name in nodes)
        return any(not by_canonical_name(own).keys().isdisjoint(vocabulary.FAILURE_DATA) for own in changed_nodes)

    def _nodes_replace_links(self) -> bool:
        """Tell whether links are blocks only for want of any data, and this change gives data to nodes alone."""
        model = self.model
        if not model.description.presumed_links or not self._gives_nodes_failure_data():
            return False
        links = model.link_blocks.values()
        return not any(name in self.attributes or model.blocks[name].attributes for name in links)

    def _block_from(self, attributes: Attributes, what: str) -> Block:
        """Return the block that some attributes would make. An error's message starts with `what`."""

        def read(kept: Attributes) -> Block:
            return make_block(self.parameters.resolved(kept), self.model.clock)

        try:
            return most_that_fit(_block_data(attributes), read, stated_format(self.model.description))[0]
        except InputError as error:
            error.message = f"{what}: {error.message}"
            raise

    def _settle_groups(self) -> dict[str, LeftGroup]:
        """Take members that no longer fit out of their common-cause groups, and put back those that fit again."""
        settler = GroupSettler(self.model, self._current, self._block_from)
        named_groups = {name for name, keys in self.origins.items() if "ccf" in keys}
        for name, attributes in settler.settle(self.attributes.keys(), named_groups).items():
            self._write(name, attributes)
        self.warnings += dict.fromkeys(left.warning for left in settler.left.values())
        return settler.left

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
        self.presence.check_counted(new)
        keep_all = keep_all or bool(self.change.parameters)
        for element, errors in new.set_aside.items():
            name = new.link_blocks.get(element) if isinstance(element, int) else element
            for key, error in errors.items():
                counted_before = key not in model.set_aside.get(element, ())
                # No change may cost a mission its phases, or a block its values by phase.
                is_kept = keep_all or bool(model.phases)
                if key in self.meant.get(name or "", ()) or (is_kept and counted_before):
                    error.file = model.file
                    error.block = name
                    raise error
        return replace(
            new,
            recipe=model.recipe._replace(changes=(*model.recipe.changes, self.change), left_groups=self.left_groups),
        )

    def _description(self) -> Description:
        """Return the model's description with the change written into it."""
        model = self.model
        old = model.description
        nodes, edges = self._edited_elements()
        presumed_links = old.presumed_links
        notes = list(old.notes)
        if self._nodes_replace_links():
            for position in presumed_links:  # it was only their names that made these links blocks
                tail, head, own = edges[position]
                edges[position] = tail, head, updated(own, {"name": None})
            presumed_links = frozenset()
            notes.append(
                advised("only nodes have data, so the links never fail", "; --links P gives them a reliability")
            )
        elif model.link_blocks and any(isinstance(model.holders.get(name, name), str) for name in self.attributes):
            # Where links fail, a node without data is a junction only while no node has any. It must stay one.
            for name in nodes.keys() - {model.source, model.sink} - model.node_blocks.keys() - self.attributes.keys():
                nodes[name] = updated(nodes[name], {"junction": True})
        origins = dict(old.origins)
        for name, keys in self.origins.items():
            origins[name] = {**old.origins.get(name, {}), **keys}
        for name, origin in self.capacities.origins.items():
            origins[name] = {**origins.get(name, {}), "capacity": origin}
        # The fault tree that the diagram was drawn from no longer matches it once a block is added or a k changes.
        same_logic = all(name in model.blocks and "k" not in keys for name, keys in self.origins.items())
        sources = self.change.data
        new = replace(
            old,
            nodes=nodes,
            edges=edges,
            presumed_links=presumed_links,
            fault_tree=old.fault_tree if same_logic else None,
            origins=origins,
            has_nominal_phases=False if model.phases else old.has_nominal_phases,  # a mission stays one
            other_files=[*old.other_files, *(source.file for source in sources if source.file)],
            notes=[*notes, *(note for source in sources for note in source.notes)],
            warnings=self._all_warnings(),
        )
        return with_definitions(new, self.parameters.definitions) if self.change.parameters else new

    def _edited_elements(self) -> tuple[dict[str, Attributes], list[Edge]]:
        """Return copies of the description's nodes and edges, with the new attributes of those that have changed."""
        nodes = dict(self.model.description.nodes)
        edges = list(self.model.description.edges)
        documented = {name: updated(self._current(name), texts) for name, texts in self.beside_data.items()}
        for name, attributes in (self.attributes | documented).items():
            holder = self.model.holders.get(name, name)
            if isinstance(holder, int):
                tail, head, _ = edges[holder]
                edges[holder] = (tail, head, attributes)
            else:
                nodes[holder] = attributes
        self.capacities.write(nodes, edges)
        self.presence.write(nodes, edges)
        return nodes, edges

    def _all_warnings(self) -> list[str]:
        """Return the model's warnings and those of the change. Old ones that may no longer hold are left out."""
        model = self.model
        outdated = {left.warning for left in model.recipe.left_groups.values()}
        outdated |= {text for text in model.warnings if isinstance(text, Note) and text.kind is NoteKind.DOUBTFUL_DATA}
        return [
            *(text for text in model.warnings if text not in outdated),
            *(text for source in self.change.data for text in source.warnings),
            *self.warnings,
        ]

    def patched(self) -> Model | None:
        """Return what `rebuilt(keep_all=True)` would, making only the changed blocks anew; None if that may differ.

        This is the fast path of scans and searches. The result is fit only for evaluation: its description is the
        old one.
        """
        model = self.model
        regroups = self.left_groups or model.recipe.left_groups
        if self.change.parameters or self.warnings or regroups or not all(map(self._keeps_its_place, self.attributes)):
            return None
        if self.capacities.values or self.presence.values or self.beside_data:
            return None
        if not all(model.cause_groups[group].is_plain for group in self._changed_groups()):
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
        groups = dict(model.cause_groups)
        for group in self._changed_groups():
            members = {name: blocks[name] for name in model.members[group]}
            first, *others = members.values()
            if "beta" not in first.attributes or not all(alike(first, other) for other in others):
                return None
            # The group's one cause keeps its name.
            groups[group], made = make_group(group, members, model.common_causes.__getitem__)
            blocks |= made
        return replace(model, blocks=blocks, cause_groups=groups)

    def _keeps_its_place(self, name: str) -> bool:
        """Tell whether only the block's numbers change, so that it keeps its place in the diagram and in any group."""
        model = self.model
        if name not in model.blocks or model.set_aside.get(model.holders.get(name)):
            return False
        # Each phase holds the counts of the blocks, and reading the phases refuses what is not modelled in them.
        if model.phases and not self.origins[name].keys() <= _LAW_NUMBERS:
            return False
        only_numbers = self.origins[name].keys() <= vocabulary.BLOCK & vocabulary.NUMERIC
        # Where links fail, the first failure data on a node can turn the other nodes from junctions into blocks.
        only_numbers = only_numbers and self.origins[name].keys().isdisjoint(("mgl", "alpha"))
        # Whether planned work is modelled depends on the rest of the diagram: its crews, and its unlike spares.
        if model.blocks[name].maintenance is None and not self.origins[name].keys().isdisjoint(vocabulary.RENEWALS):
            return False
        if model.crews is not None and any(block.maintenance for block in model.blocks.values()):
            return False
        return only_numbers and (model.blocks[name].unit is not None or not model.link_blocks)


def _concerns_phases(new: Attributes) -> bool:
    """Tell whether new data have a duty cycle or a value by phase, which no user could mean as a mere remark."""
    return any(
        key == "duty_cycle" or vocabulary.is_by_phase(key, value) for key, value in by_canonical_name(new).items()
    )


def _block_data(attributes: Attributes) -> dict[str, Any]:
    named = by_canonical_name(attributes)
    return {
        key: value for key, value in named.items() if key in vocabulary.BLOCK or key in ("block_time_unit", "capacity")
    }
