"""Put a model and its subdiagrams together as one flat description.

Each use of a subdiagram becomes a cluster. Its nodes, blocks, common causes and parameters get the use's path in front
of their names, but a shared block keeps its own.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, blaming, listed, quoted
from ...base.runtime import collector_paused
from .. import vocabulary
from ..description import SUBDIAGRAM, Attributes, Description, Edge, Html, Subgraph, setting, unused_name
from ..model import Model, without_copy_numbers
from ..notes import Note, NoteKind
from ..other_units import with_units_checked
from ..quantities import values
from ..quantities.parameters import renamed, with_definitions
from ..quantities.unit_conversion import TIMED
from ..reading.build import build_model
from ..recipe import Nesting, Recipe
from ..vocabulary import canonical
from .register import Register
from .scopes import Scopes
from .templates import Opener, Place, Template, Templates, too_large, with_chain

_KEYS = ("shared", "block_time_unit", "k", "same_as", "junction", "dir", "name")
_GIVEN_AGAIN = (NoteKind.COMMON_CAUSE, NoteKind.SHARED_BLOCKS, NoteKind.MEAN_VALUES)
_JUNCTION: Attributes = {"junction": True}
_PLACES = ("pos", *vocabulary.COORDINATES)  # all the uses of a subdiagram would lie on top of each other


class _Ends(NamedTuple):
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
    nesting = nesting._replace(
        subdiagrams=assembly.subdiagrams,
        time_units=assembly.time_units,
        counting_parameters=frozenset(scopes.counting - scopes.fixed),
    )
    model = replace(model, recipe=Recipe(model.description, nesting))
    return with_units_checked(model, scopes.replaced)


def _flattened(top: Model, templates: Templates, assembly: "_Assembly") -> Description:
    whole = templates.of(top)
    frame = Subgraph("")
    try:
        with blaming(top.file):
            source, sink = assembly.add(whole, Place("", "", "", shared=False, top_node=None), frame)
            assembly.finish()
    except RBDError as error:
        raise with_chain(error, assembly.way) if len(assembly.way) > 1 else error from None
    inner = [model for model in templates.found if model is not top]
    settings = {
        k: v for k, v in whole.description.attributes.items() if canonical(k) not in ("source", "sink", "directed")
    }
    notes = _notes(top, inner)
    if shared := assembly.register.shared:
        notes.append(
            Note(NoteKind.SHARED_BLOCKS, f"shared blocks, each one for all its uses: {listed(shared)}", shared)
        )
    warnings = [*top.warnings, *(_within(model, text) for model in inner for text in model.warnings)]
    flat = Description(
        name=top.description.name,
        attributes=settings | {"source": source, "sink": sink},
        nodes=assembly.nodes,
        edges=assembly.edges,
        subgraphs=frame.subgraphs,
        is_assembled=True,
        fixed_parameters=frozenset(assembly.scopes.fixed | assembly.scopes.counting),
        parameter_units=assembly.scopes.units,
        origins=assembly.register.origins,
        notes=notes,
        warnings=[*warnings, *assembly.scopes.warnings],
        file=top.file,
        other_files=[
            *dict.fromkeys(file for model in (top, *inner) for file in model.inputs if file and file != top.file)
        ],
        line_of=partial(_top_line, top.description.line_of, assembly.top_nodes),
    )
    return with_definitions(flat, assembly.scopes.definitions)


def _notes(top: Model, inner: list[Model]) -> list[str]:
    """Return the notes of all the models, but for those that the whole gives again under the right names."""
    notes: list[str] = [note for note in top.notes if note.kind not in _GIVEN_AGAIN]
    for model in inner:
        notes += [_within(model, note) for note in model.notes if note.kind not in _GIVEN_AGAIN]
    return notes


def _within(model: Model, text: str) -> str:
    return f"in {quoted(model.file or model.description.name or 'a subdiagram')}, {text}"


def _top_line(line_of: Any, top_nodes: Mapping[str, str], element: Any, key: str | None) -> int | None:
    node = top_nodes.get(element)
    return line_of(node, key if node == element else None) if line_of and node is not None else None


class _Assembly:
    def __init__(self, nesting: Nesting) -> None:
        top: Model = nesting.top
        self.clock = top.clock
        self.scopes = Scopes(top.clock, nesting.parameters)
        self.register = Register()
        self.time_units: dict[str, str] = {}
        self.chosen_counts = nesting.counts
        self.subdiagrams: dict[str, str] = {}  # the key in `chosen_counts` for each name of a subdiagram
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[Edge] = []
        self.top_nodes: dict[str, str] = {}  # that each node is, or is a part of
        self.size, self.way = 0, [top]  # the models that are being added, outermost first

    def finish(self) -> None:
        self.scopes.check_all_used()
        self.register.finish(self.scopes.definitions, self.clock)
        # Where links fail and no node has data, a block with no attributes would be taken for a junction.
        if self.register.data.keys() - self.nodes.keys():
            for name, own in self.register.data.items():
                if name in self.nodes and vocabulary.BLOCK.isdisjoint(own):
                    own["copies"] = 1

    def add(self, template: Template, place: Place, frame: Subgraph) -> _Ends:
        model, description = template.model, template.description
        self.size += template.own_size
        if self.size > limits.ASSEMBLED_SIZE and place.path:
            raise too_large()
        names = self.scopes.define(template, place)
        ends, frames = dict[str, _Ends](), dict[str, Subgraph]()
        for node, own in description.nodes.items():
            block = model.node_blocks.get(node)
            if block is not None and block in template.inner:
                ends[node], frames[node] = self._add_use(template, place, node, block, names)
                continue
            flat = self._add_element(template, place, node, block, self._moved(own, model, place, names))
            self._note_time_unit(flat, model)
            ends[node], self.top_nodes[flat] = _Ends(flat, flat), place.top_node or node
        for position, (tail, head, own) in enumerate(description.edges):
            if own or not description.directed:
                self._add_link(template, place, position, ends[tail], ends[head], self._moved(own, model, place, names))
            else:
                self.edges.append((ends[tail].exit, ends[head].entry, own))
        loose = {node: found.entry for node, found in ends.items() if node not in frames}
        frame.subgraphs += _framed(description.subgraphs, place.path, dict(loose), loose, frames)
        frame.nodes += loose.values()
        frame.subgraphs += frames.values()
        if len(model.terminals) <= 2:
            return _Ends(ends[model.source].entry, ends[model.sink].exit)
        vote = self._junction(f"{place.path}connected", {"k": len(model.terminals) - 1}, frame)
        self.edges += [(ends[name].exit, vote, {}) for name in model.terminals[1:]]
        return _Ends(ends[model.source].entry, vote)

    def _note_time_unit(self, name: str, model: Model) -> None:
        if model.clock != self.clock:
            self.time_units[name] = model.clock.unit

    def _moved(self, own: Attributes, model: Model, place: Place, names: Mapping[str, str]) -> dict[str, Any]:
        moved = {}
        for key, value in own.items():
            name = canonical(key)
            if name in vocabulary.NUMERIC and names and isinstance(value, str):
                moved[name] = renamed(value, names)
            elif value not in (None, "") and not (place.path and name in _PLACES):
                moved[name if name in _KEYS or name in vocabulary.BLOCK else key] = value
        if model.clock != self.clock and not TIMED.isdisjoint(moved):
            moved.setdefault("block_time_unit", model.clock.unit)
        return moved

    def _junction(self, wanted: str, attributes: Attributes, frame: Subgraph | None = None) -> str:
        self.nodes[node := unused_name(wanted, self.nodes, self.register.data)] = attributes
        if frame:
            frame.nodes.append(node)
        return node

    def _add_element(self, template: Template, place: Place, node: str, block: str | None, own: dict[str, Any]) -> str:
        if block is None:
            return self._junction(place.path + node, own if "k" in own else {**own, **_JUNCTION})
        name, own = self.register.claim(template, place, block, own)
        if name is None:
            return self._junction(place.path + node, own)
        if name in self.nodes:
            raise InputError("two different things have this name", "Rename one of them.", block=name)
        self.nodes[name] = own
        return name

    def _add_link(
        self, template: Template, place: Place, position: int, tail: _Ends, head: _Ends, own: dict[str, Any]
    ) -> None:
        model, block = template.model, template.model.link_blocks.get(position)
        if block in template.inner:
            fault = f"a link that is the same as the subdiagram {quoted(block)} is not modelled"
            raise InputError(fault, "Draw it as a node.", file=model.file)
        direction = model.directions.get(position, "forward") if model.description.directed else "both"
        own = {key: value for key, value in own.items() if key not in ("dir", "name")}
        if direction == "both" and (tail.entry != tail.exit or head.entry != head.exit):
            # Whichever side it is reached from, a subdiagram must work from its own source to its own sink.
            if block is None:
                self.edges += [(tail.exit, head.entry, own), (head.exit, tail.entry, {})]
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
        """`block` is the node that has the diagram; `node` may be the same as that."""
        use, inner, own = template.model.subdiagrams[block], template.inner[block], template.description.nodes[node]
        is_plain = values.flag(setting(template.description.nodes[block], "shared") or False, "shared")
        path, identity, top_node = (
            place.path + node,
            block if is_plain else place.identity + block,
            place.top_node or node,
        )
        if len(path) > limits.PATH_LENGTH:
            raise LimitError(f"the path {quoted(path)} is longer than {limits.PATH_LENGTH} characters", "Shorten it.")
        scope = self.scopes.scope(place.scope, block)
        self.scopes.override(template, place, block, scope, names)
        counts = {key: renamed(value, names) if isinstance(value, str) else value for key, value in use.counts.items()}
        every_copy = without_copy_numbers(identity)
        counts |= {**self.chosen_counts.get(every_copy, {}), **self.chosen_counts.get(identity, {})}
        if node == block:
            self.subdiagrams |= {path: identity, without_copy_numbers(path): every_copy, identity: identity}
        with blaming(block=path):
            copies, needed = self.scopes.copies({key: counts[key] for key in ("copies", "needed") if key in counts})
        vote = counts.get("k") if node == block else self._moved(own, template.model, place, names).get("k")
        frame = _frame(path, setting(own, "label"))
        if copies * inner.size > limits.ASSEMBLED_SIZE:
            raise too_large()
        entry = (
            None if vote is None and copies == 1 else self._junction(path, {"k": vote} if vote else _JUNCTION, frame)
        )
        exits = []
        for mark in [f"[{number + 1}]" for number in range(copies)] if copies > 1 else [""]:
            own_frame = _frame(path + mark, None) if mark else frame
            frame.subgraphs += [own_frame] * bool(mark)
            there = Place(f"{path}{mark}.", f"{identity}{mark}.", scope, place.shared or is_plain, top_node)
            self.way.append(inner.model)
            ends = self.add(inner, there, own_frame)
            self.way.pop()
            self.edges += [(entry, ends.entry, {})] if entry else []
            exits.append(ends.exit)
        if copies == 1:
            return _Ends(entry or ends.entry, ends.exit), frame
        last = self._junction(f"{path}.needed", {"k": needed} if needed > 1 else _JUNCTION, frame)
        self.edges += [(node, last, {}) for node in exits]
        return _Ends(entry or ends.entry, last), frame


def _frame(path: str, label: Any) -> Subgraph:
    title = path.replace("\\", "\\\\") + (f": {label}" if label and not isinstance(label, Html) else "")
    return Subgraph(f"cluster_{path}", {"label": title, "class": SUBDIAGRAM})


def _framed(
    subgraphs: list[Subgraph], path: str, flat: Mapping[str, str], loose: dict[str, str], frames: dict[str, Subgraph]
) -> list[Subgraph]:
    """A model's own subgraphs, under their new names. What its clusters hold is taken from `loose` and `frames`."""
    copies = []
    for old in subgraphs:
        inner = _framed(old.subgraphs, path, flat, loose, frames)
        for node in old.nodes if old.is_cluster else ():
            loose.pop(node, None)
            inner += [frames.pop(node)] if node in frames else []
        name = f"cluster_{path}{old.name.removeprefix('cluster_')}" if old.is_cluster else old.name and path + old.name
        nodes = [flat[node] for node in old.nodes if node in flat]
        copies.append(Subgraph(name if path else old.name, old.attributes, nodes, inner))
    return copies
