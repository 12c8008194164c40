"""Settle which blocks share a common cause, once a model's subdiagrams are in place.

Each copy of a subdiagram starts with groups of its own. Two things join them into one:

- A group that has only one unit in its file can mean nothing there, so it spans all the uses of that file.
- A node that stands for a subdiagram may have a ccf. Each block inside it then shares a cause with the same block in
  the other copies, and in the other nodes that have this ccf. A block is in one group at most, so if it has a group
  already, it is that group which comes to span the copies.

A *use* is one copy of a subdiagram, a *drawing* is the attributes of a node or an edge that stands for a block, and
*the whole* is the assembled model.
"""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import PurePath
from typing import Any, NamedTuple

from ...base.errors import InputError, RBDError, listed, quoted
from .. import vocabulary
from ..description import Attributes, Description, unused_name
from ..model import Model, without_copy_numbers
from ..notes import Emphasis, Note, NoteKind, advised
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.parameters import Definitions, Parameters, needed_for, with_definitions, words_in
from ..quantities.values import Clock
from ..reading.build import build_model
from ..subdiagrams import CAUSE_FACTORS
from .templates import OuterCause, Place, Template

_DATA = vocabulary.BLOCK | {"block_time_unit", "capacity"}  # with a capacity, copies are valid without needed


class Origin(NamedTuple):
    """Where a common-cause group was written. All the uses of one file give a group the same origin."""

    source: Hashable  # the file, or the description of a model that has no file
    file: str | None
    name: str
    is_lone: bool  # it has one unit in that file


@dataclass(eq=False)
class _Group:
    """The members that one use gives to a group."""

    name: str  # in the whole, if it is joined to no other
    prefix: str  # the prefix of the blocks of its use
    scope: str  # the prefix of the parameters of its use
    origin: Origin
    is_from_node: bool = False  # its members have it from a subdiagram's node
    drawings: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # by block
    joined: list["_Group"] = field(default_factory=list)  # the groups that are one with it; they share this list

    def __post_init__(self) -> None:
        self.joined.append(self)


def origins_in(model: Model) -> dict[str, Origin]:
    """Return the origin of each group of a model, taking them all to be written in the model's own file."""
    origins = {}
    for group, members in model.members.items():
        units = sum(model.blocks[name].units[0] for name in members)
        origins[group] = Origin(source_of(model), model.file, group, is_lone=units == 1)
    return origins


def source_of(model: Model) -> Hashable:
    """Return what the uses of one file have in common, even if the file was loaded twice or its data were changed."""
    if model.file and os.path.isfile(model.file):
        return os.path.realpath(model.file)
    return id(model.recipe.description)


class Causes:
    """The common-cause groups that have been met so far. Call `enrol` for each drawing, and `finish` at the end."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.origins: dict[str, Origin] = {}  # by each group's final name; `finish` fills it
        self._groups: dict[tuple[str, bool], _Group] = {}  # by name, and by whether it is from a node
        self._across: dict[tuple[str, str], list[_Group]] = {}  # by a node's group and a block's name inside the node
        # For each node's cause, the blocks that had a group already, with their attributes.
        self._already_grouped: list[tuple[OuterCause, str, Attributes]] = []
        self._passed_over: dict[str, dict[str, None]] = {}  # by node, the shared blocks that its cause leaves out
        self._without_beta_d: dict[str, None] = {}

    def enrol(self, template: Template, place: Place, name: str, own: dict[str, Any], origin: Origin | None) -> None:
        """Record a drawing of the block `name`. `origin` is that of the block's own group, if it has one."""
        group = None
        if origin:
            written = values.name_of(own["ccf"], "ccf")
            # A shared block has one common cause, which is therefore shared by every use of its group.
            prefix = "" if written in template.shared_groups else place.identity
            new = _Group(prefix + written, prefix, place.scope, origin)
            group = self._groups.setdefault((new.name, False), new)
        for outer in reversed(place.causes):
            if not name.startswith(outer.copy):
                self._passed_over.setdefault(outer.node, {})[name] = None
                continue
            inside = without_copy_numbers(name.removeprefix(outer.copy))
            if group is None:
                group = self._group_from_node(outer, name, inside, own)
            else:
                self._already_grouped.append((outer, name, own))
            self._across.setdefault((outer.prefix + outer.group, inside), []).append(group)
        if group:
            group.drawings.setdefault(name, []).append(own)

    def _group_from_node(self, outer: OuterCause, name: str, inside: str, own: dict[str, Any]) -> _Group:
        """Give a block the factors of a subdiagram's node, and return its group."""
        if "standby" in own:
            raise InputError(
                f"it has standby, so the common cause (ccf) on {quoted(outer.node)} is not modelled for it",
                "Write ccf and beta on the other blocks of the subdiagram, and not on its node.",
                block=name,
            )
        own |= outer.factors
        if "beta_d" in own and "test_interval" not in own:
            del own["beta_d"]
            self._without_beta_d[name] = None
        written = f"{outer.group}.{inside}"
        origin = Origin(source_of(outer.model), outer.model.file, written, is_lone=False)
        new = _Group(outer.prefix + written, outer.prefix, "", origin, is_from_node=True)
        return self._groups.setdefault((new.name, True), new)

    def finish(self, blocks: Iterable[str], definitions: Mapping[str, str], clock: Clock) -> None:
        """Join the groups that are one, and write each group's name to its members. `blocks` are all of the whole."""
        by_origin: dict[Origin, list[_Group]] = {}
        for group in self._groups.values():
            if group.is_from_node and len(group.drawings) == 1:
                group.origin = group.origin._replace(is_lone=True)
            by_origin.setdefault(group.origin, []).append(group)
        for origin, groups in by_origin.items():
            if origin.is_lone and len(groups) > 1:
                self._span(groups, definitions, clock)
        for groups in self._across.values():
            _join(groups)
        if self._already_grouped:
            self._compare_factors(Parameters(definitions, clock))
        self._name_groups(blocks)
        self._note_what_is_apart(by_origin)

    def _span(self, groups: list[_Group], definitions: Mapping[str, str], clock: Clock) -> None:
        """Join the uses of a group that has one unit in its file, or warn if they cannot be one group."""
        fault = _fault_of(groups, definitions, clock)
        if fault is None:
            _join(groups)
            return
        # Copies have the same parameters, so they may be one group even if all the uses cannot.
        by_scope: dict[str, list[_Group]] = {}
        for group in groups:
            by_scope.setdefault(group.scope, []).append(group)
        for copies in by_scope.values():
            if 1 < len(copies) < len(groups) and _fault_of(copies, definitions, clock) is None:
                _join(copies)
        self.warnings.append(
            f"{_title(groups[0].origin)} cannot span all its uses, so the figures leave out a cause that fails "
            f"{listed(_members(groups))} together: {fault.message}"
        )

    def _compare_factors(self, parameters: Parameters) -> None:
        """Say which blocks keep their own group under a node's cause, and warn where their factors are not its own."""
        same: dict[str, dict[str, None]] = {}
        other: dict[str, dict[str, None]] = {}
        lone = {name for group in self._groups.values() if group.origin.is_lone for name in group.drawings}
        for outer, name, own in self._already_grouped:
            wanted = {key: value for key, value in outer.factors.items() if key != "beta_d" or "test_interval" in own}
            is_same = _factors(own, parameters) == _factors(wanted, parameters)
            if not is_same and "beta" not in own and name not in lone:
                # Such factors are for a group of one size, and would say something else of a larger one.
                raise InputError(
                    f"its own group's mgl or alpha cannot be joined with the common cause on {quoted(outer.node)}",
                    "Give the block and the node the same factors, for all the units of all the copies.",
                    block=name,
                )
            (same if is_same else other).setdefault(outer.node, {})[name] = None
        for node, names in same.items():
            text = f"the common cause on {quoted(node)} is the one that {listed(names)} have already, and counts once"
            self.notes.append(Note(NoteKind.COMMON_CAUSE, text, names))
        for node, names in other.items():
            self.warnings.append(
                f"the common-cause factors on {quoted(node)} do not count for {listed(names)}: a block is in one group "
                "at most, so their own groups span the copies, with their own factors"
            )

    def _name_groups(self, blocks: Iterable[str]) -> None:
        """Give each group of the whole its name, and say what the joined ones span."""
        leaders = [group for group in self._groups.values() if group is group.joined[0]]
        unchanged = [group for group in leaders if len(group.joined) == 1 and not group.is_from_node]
        names = {group: group.name for group in unchanged}
        taken = dict.fromkeys(names.values())
        if len(unchanged) < len(leaders):
            # A cause named legs.valve would hide the name by which a user means that valve in every copy.
            taken |= dict.fromkeys(map(without_copy_numbers, blocks))
        for group in leaders:
            if group not in names:
                wanted = _common_prefix([part.prefix for part in group.joined]) + group.origin.name
                names[group] = unused_name(f"{wanted}_ccf" if wanted in taken else wanted, taken)
                taken[names[group]] = None
            for part in group.joined:
                for drawings in part.drawings.values():
                    for own in drawings:
                        own["ccf"] = names[group]
            self.origins[names[group]] = group.origin
            members = _members(group.joined)
            if len(group.joined) > 1 or (group.is_from_node and len(members) > 1):
                text = f"the common-cause group {quoted(names[group])} spans {listed(members)}"
                self.notes.append(Note(NoteKind.COMMON_CAUSE, text, members, emphasis=Emphasis.PLAIN))

    def _note_what_is_apart(self, by_origin: Mapping[Origin, list[_Group]]) -> None:
        """Add a note wherever the model's author might expect a cause to reach further than it does."""
        files: dict[str, dict[Hashable, Origin]] = {}  # by a lone group's name, the files that have it
        for origin, groups in by_origin.items():
            separate = {group.joined[0] for group in groups}
            if origin.is_lone:
                files.setdefault(origin.name, {})[origin.source] = origin
            elif len(separate) > 1:
                text = f"each use has its own cause for {_title(origin)}, since that group has several units there"
                advice = "; for one cause across the uses, write the same ccf and beta on the nodes that use it"
                note = Note(NoteKind.COMMON_CAUSE, text + advice, _members(groups), emphasis=Emphasis.PLAIN)
                note.advice = advice
                self.notes.append(note)
        for name, origins in files.items():
            if len({by_origin[origin][0].joined[0] for origin in origins.values()}) > 1:
                text = f"the common-cause groups named {quoted(name)} are separate, since they are in different files"
                self.warnings.append(advised(text, "; to join them, draw their members in one file"))
        for node, names in self._passed_over.items():
            text = f"the common cause on {quoted(node)} leaves out {listed(names)}, of which all its copies share one"
            self.notes.append(Note(NoteKind.COMMON_CAUSE, text, names, emphasis=Emphasis.PLAIN))
        if self._without_beta_d:
            text = f"beta_d does not count for {listed(self._without_beta_d)}, whose diagram gives no test_interval"
            self.notes.append(Note(NoteKind.COMMON_CAUSE, text, self._without_beta_d, emphasis=Emphasis.PLAIN))


def _join(groups: list[_Group]) -> None:
    """Make one group of these, and of all that any of them is joined to already."""
    joined = groups[0].joined
    for group in groups:
        if group.joined is not joined:
            others = group.joined
            joined += others
            for other in others:
                other.joined = joined


def _members(groups: Iterable[_Group]) -> list[str]:
    return [name for group in groups for name in group.drawings]


def _title(origin: Origin) -> str:
    where = f" of {quoted(PurePath(origin.file).name)}" if origin.file else ""
    return f"the common-cause group {quoted(origin.name)}{where}"


def _common_prefix(prefixes: list[str]) -> str:
    """Return the prefix of the innermost subdiagram that holds all these uses, such as "legs." for its copies."""
    common = ""
    for steps in zip(*(prefix.split(".")[:-1] for prefix in prefixes)):
        if len(set(steps)) > 1:
            nodes = {without_copy_numbers(f"{step}.") for step in steps}
            return common + nodes.pop() if len(nodes) == 1 else common
        common += f"{steps[0]}."
    return common


def _factors(own: Attributes, parameters: Parameters) -> dict[str, Any]:
    """Return the values of the common-cause factors among some attributes."""
    written = parameters.resolved({key: own[key] for key in CAUSE_FACTORS if key in own})
    factors = {key: read_value(key, value, parameters.clock) for key, value in written.items()}
    factors.setdefault("beta_d", factors.get("beta"))
    return factors


def _fault_of(groups: list[_Group], definitions: Mapping[str, str], clock: Clock) -> RBDError | None:
    """Return why these groups cannot be one, or None if they can. To find out, their members are built on their own."""
    nodes: dict[str, Attributes] = {}
    for group in groups:
        for name, (own, *_) in group.drawings.items():
            data = {key: value for key, value in own.items() if key in _DATA}
            nodes[name] = data | {"ccf": groups[0].origin.name}
    words = [word for own in nodes.values() for value in own.values() for word in words_in(value)]
    source = unused_name("IN", nodes)
    sink = unused_name("OUT", nodes)
    settings = {"format": vocabulary.FORMAT, "time_unit": clock.unit, "source": source, "sink": sink}
    if clock.phases:
        settings["phases"] = {name: end - start for name, start, end in clock.phases}
    trial = Description(
        "",
        attributes=settings,
        nodes={source: {}, **nodes, sink: {}},
        edges=[(tail, head, {}) for tail, head in pairwise([source, *nodes, sink])],
        is_assembled=True,
    )
    try:
        build_model(with_definitions(trial, Definitions(needed_for(words, definitions))))
    except RBDError as fault:
        return fault
    return None
