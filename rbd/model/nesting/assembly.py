"""Put a model and its subdiagrams together as one flat description, and build the model of that.

Each use of a subdiagram becomes a cluster. Its nodes, blocks, common causes and parameters get the use's path in front
of their names, but a shared block keeps its own, and `causes.py` joins the groups that span several uses. The edges
into the use's node go to the subdiagram's source, and those out of it leave from the subdiagram's sink.

For example, train [diagram="train.dot", copies=3, needed=2] becomes a junction `train`, which feeds three copies with
blocks such as train[1].pump. They end in the vote train.needed, which has k=2.

A *use* is a node that stands for a subdiagram, and *the whole* is the flat result. A `Template` is a model that is
ready to be copied, and a `Place` holds the prefixes for the names in one copy.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, blaming, listed, quoted
from ...base.runtime import collector_paused
from .. import vocabulary
from ..capacities import faults_as_a_part, faults_of, has_limits, repeated_limit
from ..description import Attributes, Description, Edge, Element, LineFinder, Subgraph, setting, unused_name
from ..model import Model, without_copy_numbers
from ..notes import Note, NoteKind, prefixed
from ..other_units import with_units_checked
from ..quantities import lists, values
from ..quantities.flows import with_number_changed
from ..quantities.parameters import needed_for, renamed, with_definitions
from ..quantities.unit_conversion import TIMED
from ..reading.build import build_model
from ..recipe import Nesting, Recipe
from ..vocabulary import canonical
from .causes import Origin, origins_in
from .frames import frame_for, framed
from .register import Register
from .scopes import Scopes
from .templates import Opener, OuterCause, Place, Template, Templates, too_large, with_chain

# The assembly looks these up by name, so they get their canonical spelling, as the data of blocks do.
_RESPELT = ("shared", "block_time_unit", "k", "same_as", "junction", "dir", "name", "capacity", *vocabulary.PRESENCE)
# Building the whole gives these notes again, with the blocks' full names.
_GIVEN_AGAIN = (NoteKind.COMMON_CAUSE, NoteKind.SHARED_BLOCKS, NoteKind.MEAN_VALUES)
_IDLE_DEMAND = "the demand is not used, since only the whole has one"
_JUNCTION: Attributes = {"junction": True}
# These are dropped inside a subdiagram, since all its uses would be drawn on top of each other.
_POSITIONS = ("pos", *vocabulary.COORDINATES)


class _Ends(NamedTuple):
    """The flat nodes at which edges enter and leave a subdiagram. For an ordinary node, both are that node."""

    entry: str
    exit: str


def assembled(nesting: Nesting, opener: Opener) -> Model:
    """Return the model with its subdiagrams in place. It remembers how, so that their counts can be changed."""

    def remembered(diagram: Any, outer: Model) -> Model:
        if (diagram, outer) not in nesting.opened:
            nesting.opened[diagram, outer] = opener(diagram, outer)
        return nesting.opened[diagram, outer]

    with collector_paused():
        assembly = _Assembly(nesting)
        model = build_model(_flattened(nesting.top, Templates(remembered), assembly))
    scopes = assembly.scopes
    assembly.check_phases(model)
    nesting = nesting._replace(
        subdiagrams=assembly.subdiagrams,
        time_units=assembly.time_units,
        counting_parameters=frozenset(scopes.counting - scopes.fixed),
    )
    model = replace(model, recipe=Recipe(model.description, nesting))
    return with_units_checked(model, scopes.replaced)


def _group_origins(model: Model) -> dict[str, Origin]:
    """Return where each of a model's common-cause groups was written.

    A system that is given in Python has its own subdiagrams in place already. It is assembled once more here, so that
    its groups span just what they would if its file had been named.
    """
    origins = origins_in(model)
    nesting = model.recipe.nesting
    if nesting is None:
        return origins
    assembly = _Assembly(nesting)
    _flattened(nesting.top, Templates(lambda diagram, outer: nesting.opened[diagram, outer]), assembly)
    return origins | assembly.register.causes.origins


def _flattened(top: Model, templates: Templates, assembly: "_Assembly") -> Description:
    """Run the assembly, and return the flat description with the notes and warnings of all its models."""
    whole = templates.of(top)
    frame = Subgraph("")
    try:
        with blaming(top.file):
            source, sink = assembly.add(whole, Place("", "", "", shared=False, top_node=None), frame)
            assembly.finish()
    except RBDError as error:
        if len(assembly.way) > 1:
            error = with_chain(error, assembly.way)
        raise error from None
    inner = [model for model in templates.found if model is not top]
    settings = {
        k: v for k, v in whole.description.attributes.items() if canonical(k) not in ("source", "sink", "directed")
    }
    causes = assembly.register.causes
    notes = [*_notes(top, inner), *causes.notes]
    shared = assembly.register.shared
    if shared:
        notes.append(
            Note(NoteKind.SHARED_BLOCKS, f"shared blocks, each one for all its uses: {listed(shared)}", shared)
        )
    warnings = [*top.warnings, *(_within(model, text) for model in inner for text in _lasting_warnings(model))]
    capacity_faults = [*faults_of(top), *(fault for model in inner for fault in faults_as_a_part(model, top.demand))]
    warnings += [_within(model, _IDLE_DEMAND) for model in inner if model.demand not in (None, top.demand)]
    flat = Description(
        name=top.description.name,
        attributes=settings | {"source": source, "sink": sink},
        nodes=assembly.nodes,
        edges=assembly.edges,
        subgraphs=frame.subgraphs,
        is_assembled=True,
        capacity_faults=(*capacity_faults, *map(repeated_limit, assembly.repeated_limits)),
        fixed_parameters=frozenset(assembly.scopes.fixed | assembly.scopes.counting),
        parameter_units=assembly.scopes.units,
        origins=assembly.register.origins,
        notes=notes,
        warnings=[*warnings, *assembly.scopes.warnings, *causes.warnings],
        file=top.file,
        other_files=[
            *dict.fromkeys(file for model in (top, *inner) for file in model.inputs if file and file != top.file)
        ],
        line_of=partial(_top_line, top.description.line_of, assembly.top_nodes),
    )
    flat = replace(flat, duty_fault=next((model.duty_fault for model in (top, *inner) if model.duty_fault), None))
    if top.phases:
        from .missions import are_nominal

        stating = [top, *(part for part, _ in assembly.stated_phases.values())]
        flat = replace(flat, has_nominal_phases=are_nominal(flat, stating))
    return with_definitions(flat, assembly.scopes.definitions)


def _notes(top: Model, inner: list[Model]) -> list[str]:
    """Return the notes of all the models, but for those that the whole gives again under the right names."""
    notes: list[str] = [note for note in top.notes if note.kind not in _GIVEN_AGAIN]
    for model in inner:
        notes += [_within(model, note) for note in model.notes if note.kind not in _GIVEN_AGAIN]
    return notes


def _lasting_warnings(model: Model) -> list[str]:
    """Return a subdiagram's warnings, but for its doubts about the members of common-cause groups.

    A group may have more members in the whole, whose own build gives the doubts that remain.
    """
    members = {name for names in model.members.values() for name in names}

    def is_about_a_group(text: str) -> bool:
        return isinstance(text, Note) and text.kind is NoteKind.DOUBTFUL_DATA and not members.isdisjoint(text.blocks)

    return [text for text in model.warnings if not is_about_a_group(text)]


def _within(model: Model, text: str) -> str:
    return prefixed(f"in {quoted(model.file or model.description.name or 'a subdiagram')}, ", text)


def _renamed_value(name: str, value: Any, names: Mapping[str, str]) -> Any:
    """Return an attribute's value with its parameters named as in the whole."""
    if vocabulary.is_by_phase(name, value):
        from .missions import with_entries_renamed

        return with_entries_renamed(value, names)
    if not isinstance(value, str) or name in vocabulary.PRESENCE:
        return value
    if name in vocabulary.FLOWS:
        return with_number_changed(value, partial(renamed, names=names))
    return renamed(value, names)


def _top_line(
    line_of: LineFinder | None, top_nodes: Mapping[Any, str], element: Element, key: str | None
) -> int | None:
    """Return the line, in the top model's file, of the node that a flat node is or is a part of."""
    node = top_nodes.get(element)
    if line_of is None or node is None:
        return None
    return line_of(node, key if node == element else None)


class _Assembly:
    """The flat diagram while it grows.

    In its methods, `own` is an element's attributes, `frame` is the cluster that is being filled, and `names` has the
    name in the whole of each parameter of the model that is being copied.
    """

    def __init__(self, nesting: Nesting) -> None:
        top: Model = nesting.top
        self.clock = top.clock
        self.scopes = Scopes(top.clock, nesting.parameters)
        self.register = Register(_group_origins)
        self.time_units: dict[str, str] = {}  # for the nodes and links whose time unit is not that of the whole
        self.chosen_counts = nesting.counts
        self.subdiagrams: dict[str, str] = {}  # the key in `chosen_counts` for each name of a subdiagram
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[Edge] = []
        self.top_nodes: dict[str, str] = {}  # the top model's node that each flat node is, or is a part of
        self.size = 0
        self.limited: set[str] = set()  # the identities of the copies so far that have a limit, in them or after them
        self.repeated_limits: dict[str, None] = {}  # an ordered set of those that are drawn again
        self.way = [top]  # the models that are being added, outermost first
        # These are the subdiagrams that state phases themselves, by their scope, each with the lengths that it states.
        self.stated_phases: dict[str, tuple[Model, dict[str, str]]] = {}

    def _record_phases(self, part: Model, place: Place, names: Mapping[str, str]) -> None:
        """Record the phases that a subdiagram states, so that they can be compared with those of the whole."""
        from .missions import words_in_lengths, written_lengths

        lengths = written_lengths(part, names)
        self.stated_phases[place.scope] = (part, lengths)
        # A change to one of these parameters assembles the model anew, and so compares the lengths again.
        words = words_in_lengths(lengths) + words_in_lengths(written_lengths(self.way[0], {}))
        self.scopes.counting.update(needed_for(words, self.scopes.definitions))

    def check_phases(self, whole: Model) -> None:
        """Refuse a subdiagram that states other lengths for the phases than the whole has."""
        for part, lengths in self.stated_phases.values():
            from .missions import check_lengths

            check_lengths(part, lengths, whole)

    def finish(self) -> None:
        """Settle what can be known only once every model has been added."""
        self.scopes.check_all_used()
        self.register.finish(self.scopes.definitions, self.clock)
        # Where links fail and no node has data, a block with no attributes would be taken for a junction. Writing
        # copies=1 prevents that, and changes nothing else. The registered blocks that are not nodes are links.
        # A block with only a capacity would likewise be taken for a limit.
        links_fail = bool(self.register.data.keys() - self.nodes.keys())
        for name, own in self.register.data.items():
            if (links_fail or "capacity" in own) and name in self.nodes and vocabulary.BLOCK.isdisjoint(own):
                own["copies"] = 1

    def add(self, template: Template, place: Place, frame: Subgraph) -> _Ends:
        """Copy a model, with its subdiagrams, into the flat diagram. Return the ends of the copy."""
        model = template.model
        description = template.description
        self.size += template.own_size
        if self.size > limits.ASSEMBLED_SIZE and place.path:
            raise too_large()
        names = self.scopes.define(template, place)
        if place.path and model.phases and not description.borrows_phases:
            self._record_phases(model, place, names)
        ends: dict[str, _Ends] = {}  # by the model's own node
        frames: dict[str, Subgraph] = {}  # the cluster of each node that is a subdiagram
        for node, own in description.nodes.items():
            block = model.node_blocks.get(node)
            if block is not None and block in template.inner:
                ends[node], frames[node] = self._add_use(template, place, node, block, names)
                continue
            flat = self._add_element(template, place, node, block, self._copied_attributes(own, model, place, names))
            self._note_time_unit(flat, model)
            ends[node] = _Ends(flat, flat)
            self.top_nodes[flat] = place.top_node or node
        for position, (tail, head, own) in enumerate(description.edges):
            if own or not description.directed:
                self._add_link(
                    template, place, position, ends[tail], ends[head], self._copied_attributes(own, model, place, names)
                )
            else:
                self.edges.append((ends[tail].exit, ends[head].entry, own))
        loose = {node: found.entry for node, found in ends.items() if node not in frames}
        frame.subgraphs += framed(description.subgraphs, place.path, dict(loose), loose, frames)
        frame.nodes += loose.values()
        frame.subgraphs += frames.values()
        if len(model.terminals) <= 2:
            return _Ends(ends[model.source].entry, ends[model.sink].exit)
        # A set of terminals is connected if the first reaches all the others.
        vote = self._add_node(f"{place.path}connected", {"k": len(model.terminals) - 1}, frame)
        self.edges += [(ends[name].exit, vote, {}) for name in model.terminals[1:]]
        return _Ends(ends[model.source].entry, vote)

    def _note_time_unit(self, name: str, model: Model) -> None:
        if model.clock != self.clock:
            self.time_units[name] = model.clock.unit

    def _copied_attributes(
        self, own: Attributes, model: Model, place: Place, names: Mapping[str, str]
    ) -> dict[str, Any]:
        """Return an element's attributes for the whole: with parameters renamed, and with its own time unit."""
        moved = {}
        for key, value in own.items():
            name = canonical(key)
            text = lists.as_text(value) if name in vocabulary.LISTS else value
            if name in vocabulary.NUMERIC and names and isinstance(text, str | Mapping):
                moved[name] = _renamed_value(name, text, names)
            elif value not in (None, "") and not (place.path and name in _POSITIONS):
                moved[name if name in (*_RESPELT, *vocabulary.COSTS) or name in vocabulary.BLOCK else key] = value
        if model.clock != self.clock and not TIMED.isdisjoint(moved):
            moved.setdefault("block_time_unit", model.clock.unit)
        return moved

    def _add_node(self, wanted: str, attributes: Attributes, frame: Subgraph | None = None) -> str:
        """Add a node that holds no block's data, and return its name, which is `wanted` if that is free."""
        node = unused_name(wanted, self.nodes, self.register.data)
        self.nodes[node] = attributes
        if frame:
            frame.nodes.append(node)
        return node

    def _add_element(self, template: Template, place: Place, node: str, block: str | None, own: dict[str, Any]) -> str:
        """Add a junction, a vote or a drawing of a block as a flat node, and return its name."""
        if block is None:
            return self._add_node(place.path + node, own if "k" in own else {**own, **_JUNCTION})
        name, own = self.register.claim(template, place, block, own)
        if name is None:
            return self._add_node(place.path + node, own)
        if name in self.nodes:
            raise InputError("two different things have this name", "Rename one of them.", block=name)
        self.nodes[name] = own
        return name

    def _add_link(
        self, template: Template, place: Place, position: int, tail: _Ends, head: _Ends, own: dict[str, Any]
    ) -> None:
        """Add the edge at `position` in the template, between the ends that its two nodes now have."""
        model = template.model
        block = model.link_blocks.get(position)
        if block in template.inner:
            fault = f"a link that is the same as the subdiagram {quoted(block)} is not modelled"
            raise InputError(fault, "Draw it as a node.", file=model.file)
        direction = model.directions.get(position, "forward") if model.description.directed else "both"
        own = {key: value for key, value in own.items() if key not in ("dir", "name")}
        # An end whose entry and exit differ is a subdiagram.
        if direction == "both" and (tail.entry != tail.exit or head.entry != head.exit):
            # Whichever side it is reached from, a subdiagram must work from its own source to its own sink.
            if block is None:
                back: Attributes = {key: own[key] for key in ("capacity", "only_in") if key in own}
                self.edges += [(tail.exit, head.entry, own), (head.exit, tail.entry, back)]
            else:
                link = self._add_element(template, place, f"{block}_again", block, own)
                self._note_time_unit(link, model)
                for end in (tail, head):
                    self.edges += [(end.exit, link, {}), (link, end.entry, {})]
            return
        if block is not None:
            name, own = self.register.claim(template, place, block, own)
            if name:
                own["name"] = name
                self._note_time_unit(name, model)
        if direction == "both":
            own["dir"] = "both"
        self.edges.append((head.exit, tail.entry, own) if direction == "back" else (tail.exit, head.entry, own))

    def _add_use(
        self, template: Template, place: Place, node: str, block: str, names: Mapping[str, str]
    ) -> tuple[_Ends, Subgraph]:
        """Add the subdiagram that a node stands for, and return its ends and its cluster.

        `block` is the node that has the `diagram` attribute. `node` is that node, or another that is same_as it.
        """
        inner = template.inner[block]
        own = template.description.nodes[node]
        keeps_name = values.flag(setting(template.description.nodes[block], "shared") or False, "shared")
        path = place.path + node
        identity = block if keeps_name else place.identity + block
        if len(path) > limits.PATH_LENGTH:
            raise LimitError(f"the path {quoted(path)} is longer than {limits.PATH_LENGTH} characters", "Shorten it.")
        scope = self.scopes.scope(place.scope, block)
        self.scopes.override(template, place, block, scope, names)
        counts = self._counts(template.model.subdiagrams[block].counts, identity, names)
        if node == block:
            self.subdiagrams[path] = identity
            self.subdiagrams[without_copy_numbers(path)] = without_copy_numbers(identity)
            self.subdiagrams[identity] = identity
        # A vote on the inputs, needed_in and only_in belong to each drawing of the subdiagram.
        here = counts if node == block else self._copied_attributes(own, template.model, place, names)
        k = here.get("k")
        presence = {key: here[key] for key in vocabulary.PRESENCE if here.get(key) is not None}
        with blaming(block=path):
            copies, needed = self.scopes.copies(counts, has_capacities=inner.has_capacities)
        if copies * inner.size > limits.ASSEMBLED_SIZE:
            raise too_large()

        frame = frame_for(path, setting(own, "label"))
        frame.attributes |= {key: value for key, value in own.items() if vocabulary.is_documentation(key, "node")}
        entry = None
        if k is not None or copies > 1 or presence:
            only_in = {"only_in": presence["only_in"]} if "only_in" in presence else {}
            entry = self._add_node(path, {**({"k": k} if k else _JUNCTION), **only_in}, frame)
        shared = place.shared or keeps_name
        top_node = place.top_node or node
        factors = self._copied_attributes(template.model.subdiagrams[block].cause, template.model, place, names)
        group = factors.pop("ccf", None)

        def place_of(suffix: str) -> Place:
            copy = f"{identity}{suffix}."
            causes = place.causes
            if group is not None:
                prefix = "" if keeps_name else place.identity
                causes += (OuterCause(template.model, prefix, path, copy, values.name_of(group, "ccf"), factors),)
            return Place(f"{path}{suffix}.", copy, scope, shared, top_node, causes)

        if copies == 1:
            ends = self._add_copy(inner, place_of(""), frame, entry, counts.get("capacity"))
            return self._with_bypass(_Ends(entry or ends.entry, ends.exit), path, presence, frame), frame
        exits = []
        for number in range(1, copies + 1):
            copy_frame = frame_for(f"{path}[{number}]", None)
            frame.subgraphs.append(copy_frame)
            ends = self._add_copy(inner, place_of(f"[{number}]"), copy_frame, entry, counts.get("capacity"))
            exits.append(ends.exit)
        vote = self._add_node(f"{path}.needed", _JUNCTION if needed == 1 else {"k": needed}, frame)
        self.edges += [(tail, vote, {}) for tail in exits]
        return self._with_bypass(_Ends(entry or ends.entry, vote), path, presence, frame), frame

    def _with_bypass(self, ends: _Ends, path: str, presence: Attributes, frame: Subgraph) -> _Ends:
        """Add an edge that leads past a use in the phases that do not need it, and return the use's new ends."""
        if not presence:
            return ends
        from .missions import bypass_of, names_of

        with blaming(block=path):
            bypass = bypass_of(presence, names_of(self.way[0]))
        if bypass is None:
            return ends
        after = self._add_node(f"{path}.after", _JUNCTION, frame)
        self.edges += [(ends.exit, after, {}), (ends.entry, after, bypass)]
        return _Ends(ends.entry, after)

    def _counts(self, written: Attributes, identity: str, names: Mapping[str, str]) -> dict[str, Any]:
        """Return a use's copies, needed, k, capacity, needed_in and only_in.

        The user's choices win over the file's, and a choice for one copy of an outer subdiagram wins over one for all.
        """
        counts = {key: _renamed_value(key, value, names) for key, value in written.items()}
        counts.update(self.chosen_counts.get(without_copy_numbers(identity), {}))
        counts.update(self.chosen_counts.get(identity, {}))
        return counts

    def _add_copy(self, inner: Template, place: Place, frame: Subgraph, entry: str | None, capacity: Any) -> _Ends:
        """Add one copy of a subdiagram, fed from the node `entry` if there is one, and return its ends.

        If its use has a capacity, the copy ends in a junction that has it, such as train[1].limit.
        """
        self.way.append(inner.model)
        ends = self.add(inner, place, frame)
        self.way.pop()  # an error skips this line, so that `way` then shows where the error arose
        if entry:
            self.edges.append((entry, ends.entry, {}))
        if capacity is not None or has_limits(inner.model):
            if place.identity in self.limited:
                self.repeated_limits[place.identity.removesuffix(".")] = None
            self.limited.add(place.identity)
        if capacity is None:
            return ends
        limit = self._add_node(f"{place.path}limit", {**_JUNCTION, "capacity": capacity}, frame)
        self.top_nodes[limit] = place.top_node or limit
        self.edges.append((ends.exit, limit, {}))
        return _Ends(ends.entry, limit)
