"""Draw nested series, parallel and k-of-n parts as a graph."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from ...base.errors import InputError, quoted
from ..description import NO_ATTRIBUTES, Attributes, Description, Subgraph, check_size, setting, unused_name
from ..merging import as_attributes, updated
from ..model import Model
from ..quantities.block_laws import has_bare_times
from ..quantities.parameters import Definitions
from ..quantities.values import Clock
from ..vocabulary import BLOCK, canonical

_UNNAMED = re.compile(r"unnamed#\d+")  # the names that blocks get if they were given as bare numbers


class Composite(NamedTuple):
    k: int | None  # None for a series
    parts: Sequence["Part"]
    title: str = ""  # of a frame to draw round it


class SharedInputs(NamedTuple):
    """Subsystems that are drawn once, apart, and that must all work here."""

    numbers: Sequence[int]


class Named(NamedTuple):
    name: str
    data: Any = None


class Unnamed(NamedTuple):
    """A block that is given by its reliability alone. It is a new block wherever it is drawn."""

    reliability: Any


Part: TypeAlias = Composite | Named | Unnamed | Model | SharedInputs


def composite(k: int | None, parts: Sequence[Part]) -> Composite:
    if not parts:
        raise InputError("a series, parallel or k-of-n group is empty", "Give it at least one part.")
    if k is not None and k > len(parts):
        raise InputError(f"a vote needs k={k} of its parts, but has only {len(parts)}", "Lower k, or add parts.")
    return Composite(k, parts)


def draw_structure(root: Part, description: Description, subsystems: Sequence[Part] = ()) -> None:
    """Add the structure, between new terminals, to a description that holds at most its blocks' data.

    It may tap the `subsystems`, and each of those may tap earlier ones.
    """
    drawing = _Drawing(Composite(None, [*subsystems, root]), description)
    for subsystem in subsystems:
        drawing.outlets += drawing.single(drawing.draw(subsystem))
    drawing.join(drawing.draw(root), drawing.terminal("sink", "OUT"))


class _Drawing:
    def __init__(self, root: Part, description: Description) -> None:
        self.description = description
        self.nodes, self.edges = description.nodes, description.edges
        self.placed: set[str] = set()
        self.counts: Counter[str] = Counter()
        self.reserved: dict[str, None] = {}
        stack, size = [root], 0
        leaves: list[Named | Model] = []
        while stack:
            part = stack.pop()
            size += len(part.description.nodes) if isinstance(part, Model) else 1
            check_size(size, 0)
            if isinstance(part, Composite):
                stack += part.parts
            elif not isinstance(part, SharedInputs | Unnamed):
                self.reserved.update(dict.fromkeys(_given_names(part)))
                leaves.append(part)
        leaves += [inner for leaf in leaves if isinstance(inner := _diagram_of(leaf), Model)]
        if any(isinstance(leaf, Model) for leaf in leaves):
            description.attributes["time_unit"] = _shared_unit(leaves[::-1])
        self.source = self.terminal("source", "IN")
        self.outlets: list[str] = []  # of the subsystems
        self.frames: list[Subgraph] = []  # that are open

    def new_node(self, stem: str, attributes: Attributes) -> str:
        self.counts[stem] += 1
        name = unused_name(f"{stem}{self.counts[stem]}", self.nodes, self.reserved)
        self.nodes[name] = attributes
        return self.framed(name)

    def new_block_name(self) -> str:
        while True:
            self.counts["unnamed#"] += 1
            name = f"unnamed#{self.counts['unnamed#']}"
            if name not in self.nodes and name not in self.reserved:
                return name

    def framed(self, node: str) -> str:
        if self.frames:
            self.frames[-1].nodes.append(node)
        return node

    def open_frame(self, title: str) -> None:
        self.counts["cluster_"] += 1
        frame = Subgraph(f"cluster_{self.counts['cluster_']}", {"label": title.replace("\\", "\\\\")})
        (self.frames[-1].subgraphs if self.frames else self.description.subgraphs).append(frame)
        self.frames.append(frame)

    def tap(self, taps: SharedInputs, feed: list[str]) -> list[str]:
        inputs = [self.outlets[number] for number in taps.numbers] + (
            [] if feed == [self.source] else self.single(feed)
        )
        node = (
            self.new_node("vote_", {"k": len(inputs)})
            if len(inputs) > 1
            else self.new_node("junction_", {"junction": True})
        )
        self.join(inputs, node)
        return [node]

    def join(self, tails: list[str], head: str) -> None:
        self.edges += [(tail, head, NO_ATTRIBUTES) for tail in tails]

    def single(self, ends: list[str]) -> list[str]:
        """One node that is live when any of the ends is."""
        if len(ends) == 1:
            return ends
        junction = self.new_node("junction_", {"junction": True})
        self.join(ends, junction)
        return [junction]

    def terminal(self, role: str, usual: str) -> str:
        name = setting(self.description.attributes, role)
        if name is None:
            taken = [other for other in (*self.reserved, *self.nodes) if other.upper() == usual]
            name = (
                unused_name(usual, self.reserved) if any(t in self.reserved for t in taken) else (taken or [usual])[0]
            )
            if any(other != name for other in taken):
                self.description.attributes[role] = name
        elif str(name) in self.reserved:
            raise InputError(f"the {role} {quoted(name)} is also a block of the structure", "Rename one of them.")
        self.nodes.setdefault(str(name), NO_ATTRIBUTES)
        return str(name)

    def draw(self, root: Part) -> list[str]:
        """From the source; it returns the ends."""
        # Each entry: a group, what feeds its next part, the ends of its finished parts, and the parts left.
        ends = [self.source]
        stack: list[tuple[Composite, list[str], list[str], list[Part]]] = [(Composite(None, ()), ends, [], [root])]
        while stack:
            group, feed, gathered, waiting = stack[-1]
            if waiting:
                part = waiting.pop()
                if isinstance(part, Composite):
                    shared_feed = feed if part.k is None else self.single(feed)
                    if part.title:
                        self.open_frame(part.title)
                    stack.append((part, shared_feed.copy(), [], list(reversed(part.parts))))
                    continue
                if isinstance(part, SharedInputs):
                    ends = self.tap(part, feed)
                elif isinstance(part, Unnamed):
                    ends = self.block(Named(self.new_block_name(), part.reliability), feed)
                else:
                    ends = self.block(part, feed) if isinstance(part, Named) else self.embed(part, feed)
            else:
                stack.pop()
                ends = feed if group.k is None else gathered
                if group.k is not None and group.k > 1:
                    ends = [self.new_node("vote_", {"k": group.k})]
                    self.join(gathered, ends[0])
                if group.title:
                    self.frames.pop()
                if not stack:
                    break
            group, feed, gathered, _ = stack[-1]
            if group.k is None:
                feed[:] = ends
            else:
                # Gathering through a junction keeps deep nests of parallel groups linear in size.
                gathered += self.single(ends) if group.k > 1 or len(ends) > 8 else ends
        return ends

    def place(self, name: str, data: Attributes) -> str:
        """The node for one more drawing of a block."""
        known = self.nodes.get(name, NO_ATTRIBUTES)
        if known and data and _block_part(known) not in ({}, _block_part(data)) and _block_part(data):
            raise InputError("it is given twice, with different data", "Give its data once.", block=name)
        self.nodes[name] = updated(known, data) if data else known
        if name in self.placed:
            return self.new_node(f"{name}_again_", {"same_as": name})
        self.placed.add(name)
        return self.framed(name)

    def block(self, part: Named, feed: list[str]) -> list[str]:
        node = self.place(part.name, NO_ATTRIBUTES if part.data is None else as_attributes(part.data))
        self.join(feed, node)
        return [node]

    def adopt_parameters(self, model: Model) -> None:
        """As with blocks, one name is one parameter."""
        for name, text in model.parameters.definitions.items():
            if self.description.attributes.setdefault("parameters", Definitions()).setdefault(name, text) != text:
                raise InputError(
                    f"the parameter {quoted(name)} is given twice, with different values",
                    'Make the systems subdiagrams, as in {"north": system}; each then has its own.',
                )
        self.description.parameter_units = {**self.description.parameter_units, **model.description.parameter_units}
        self.description.fixed_parameters |= model.description.fixed_parameters

    def embed(self, model: Model, feed: list[str]) -> list[str]:
        """Copy a whole diagram in. Its failing links become nodes, so that they can be repeated like any block."""

        if model.crews:
            raise InputError(
                "crews for a whole graph are not modelled on a system that is a part of another",
                "Give crews to its blocks, or to the graph of the whole.",
            )

        self.adopt_parameters(model)
        # Each system numbers its unnamed blocks from 1, so an equal name here does not mean the same block.
        renamed = {name: self.new_block_name() for name in model.blocks if _UNNAMED.fullmatch(name)}

        def node_for(block: str | None, k: int | None = None) -> str:
            if block is None:
                return self.new_node("junction_", {"junction": True} if k is None else {"k": k})
            spare = model.blocks[block].spare  # its main may have been named by a node that is now called otherwise
            data = dict(model.formulas(block))
            if model.clock.unit != self.description.attributes["time_unit"] and model.parameters:
                data.setdefault("block_time_unit", model.clock.unit)
            if spare:
                data["backs_up"] = renamed.get(spare.main, spare.main)
            node = self.place(renamed.get(block, block), data)
            if k is not None:
                self.nodes[node] = {**self.nodes[node], "k": k}
            return node

        nodes = {name: node_for(model.node_blocks.get(name), model.votes.get(name)) for name in model.description.nodes}
        sink = None if len(model.terminals) > 2 else model.sink
        for position, (tail, head, _) in enumerate(model.description.edges):
            direction = model.directions.get(position) if model.description.directed else "both"
            if direction == "back" or (direction == "both" and (head == model.source or tail == sink)):
                tail, head = head, tail
            two_way = direction == "both" and tail != model.source and head != sink
            if head != model.source and tail != sink:
                link = [node_for(model.link_blocks[position])] if position in model.link_blocks else []
                chain = [nodes[tail], *link, nodes[head]]
                self.edges += [(a, b, {"dir": "both"} if two_way else {}) for a, b in pairwise(chain)]
        self.join(feed, nodes[model.source])
        if sink is not None:
            return [nodes[sink]]
        self.join([nodes[name] for name in model.terminals[1:]], vote := node_for(None, len(model.terminals) - 1))
        return [vote]


def _given_names(part: Named | Model) -> list[str]:
    if isinstance(part, Named):
        return [part.name]
    return [name for name in part.blocks if not _UNNAMED.fullmatch(name)]


def _shared_unit(leaves: list[Named | Model]) -> str:
    """Data given in Python count in hours. A part whose times all carry their unit fits beside any other."""
    units = [leaf.clock.unit for leaf in leaves if isinstance(leaf, Model)]
    if set(units) == {Clock().unit}:
        return units[0]
    bound: dict[str, str] = {}  # each unit, with a block whose bare numbers are in it
    for leaf in leaves:
        if isinstance(leaf, Model):
            clock, blocks = leaf.clock, {name: block.attributes for name, block in leaf.blocks.items()}
        else:
            clock, blocks = Clock(), {leaf.name: as_attributes(leaf.data)}
        if clock.unit not in bound and (bare := [name for name, data in blocks.items() if has_bare_times(data)]):
            bound[clock.unit] = bare[0]
    if len(bound) > 1:
        (unit, name), (other_unit, other), *_ = bound.items()
        raise InputError(
            f"the parts count time in {unit} ({quoted(name)}) and in {other_unit} ({quoted(other)})",
            'Use one time_unit, or give each time and rate its unit, as in "10000 h" or "0.2/y".',
        )
    # A system's own unit is the one that its author will ask questions in.
    if bound and not bound.keys() & set(units):
        ((unit, name),) = bound.items()
        raise InputError(
            f"the times of {quoted(name)} have no unit, so they could be in {unit} or in {units[0]}",
            'Give each its unit, as in "10000 h" or "0.2/y".',
        )
    return next(iter(bound), units[0])


def _block_part(attributes: Mapping[str, Any]) -> dict[str, str]:
    data = {canonical(key): str(value) for key, value in attributes.items() if canonical(key) in BLOCK}
    if isinstance(inner := attributes.get("diagram"), Model):
        return data | {"diagram": str(id(inner)), "parameters": str(attributes.get("parameters"))}
    return data


def _diagram_of(leaf: Named | Model) -> Any:
    return leaf.data.get("diagram") if isinstance(leaf, Named) and isinstance(leaf.data, Mapping) else None
