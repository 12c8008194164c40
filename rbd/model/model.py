"""The checked, immutable model that every analysis starts from."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..base.errors import InputError, RBDError, listed, quoted, suggestion
from ..laws.basic_events import EventProbability
from . import node_names, vocabulary
from .attributes import ATTRIBUTES
from .blocks import Block
from .description import SUBDIAGRAM, Attributes, Description, Element, Nestable, setting
from .logic import FaultTree, Logic
from .network import Network
from .notes import Note
from .older_formats import in_format, stated_format
from .quantities.block_laws import is_newer_law
from .quantities.parameters import Parameters, with_definitions
from .quantities.values import Clock
from .recipe import Recipe
from .subdiagrams import SubdiagramUse
from .vocabulary import canonical


@dataclass(frozen=True, eq=False, repr=False)
class Model(Nestable):
    description: Description  # with its defaults applied
    source: str
    sink: str
    clock: Clock
    time: float | None
    blocks: Mapping[str, Block]  # their positions are the network's block numbers
    node_blocks: Mapping[str, str]  # the block that a node stands for; other nodes never fail
    link_blocks: Mapping[int, str]  # the same, by an edge's position
    common_causes: Mapping[str, str]  # a ccf group's shared block
    votes: Mapping[str, int]
    directions: Mapping[int, str]  # "both" or "back", by an edge's position, in a directed graph
    network: Network
    has_one_way_loop: bool
    unconnected: frozenset[str]  # blocks on no route
    terminals: tuple[str, ...]  # if all of these must be connected; the first two are then the source and the sink
    crews: int | None  # for all the blocks without crews of their own
    parameters: Parameters
    subdiagrams: Mapping[str, SubdiagramUse]  # by node; none are left once it is assembled
    set_aside: Mapping[Element, Mapping[str, RBDError]]  # newer attributes that do not fit, and why
    recipe: Recipe
    notes: tuple[Note, ...]  # how the description was understood
    warnings: tuple[str, ...]

    @property
    def file(self) -> str | None:
        return self.description.file

    @property
    def inputs(self) -> list[str | None]:
        """The files that no output may replace."""
        return [self.file, *self.description.other_files]

    def written(self, least_format: int = 1) -> Description:
        """Return the description to write to a file. It states a newer format only if an older one could misread it."""
        for name, block in self.blocks.items():
            if isinstance(law := block.attributes.get("life"), EventProbability):
                hint = "Keep the model in Open-PSA, or give this block other data with --set."
                raise InputError(f"only Open-PSA can state its probability, {law!r}", hint, file=self.file, block=name)
        description = self.description
        if self.parameters.definitions:
            description = with_definitions(description, self.parameters.definitions)
        # An assembled description is in the newest format, whatever its author's files state.
        stated = ATTRIBUTES["diagram"].format if description.is_assembled else stated_format(description)
        needed = max(self._format_needed(), least_format, stated)
        return in_format(description, needed, self.set_aside) if needed > 1 else description

    def _format_needed(self) -> int:
        """Return the first format that has every attribute which counts in this model."""
        description = self.description
        holders: list[tuple[str, Element, Attributes]] = [("graph", None, description.attributes)]
        holders += [("node", name, own) for name, own in description.nodes.items() if own]
        holders += [("edge", position, own) for position, (*_, own) in enumerate(description.edges) if own]
        needed = 1
        for place, element, attributes in holders:
            for key, value in attributes.items():
                name = canonical(key)
                if (
                    vocabulary.is_ours(key, place)
                    and value not in (None, "")
                    and name not in self.set_aside.get(element, ())
                ):
                    needed = max(needed, 2 if name == "life" and is_newer_law(value) else ATTRIBUTES[name].format)
        return needed

    @cached_property
    def holders(self) -> Mapping[str, str | int]:
        """The node, or the position of the edge, that has each block's data."""
        edges = self.description.edges
        links = {name: i for i, name in self.link_blocks.items() if not setting(edges[i][2], "same_as")}
        return {name: name for name, block in self.node_blocks.items() if name == block} | links

    @cached_property
    def members(self) -> Mapping[str, list[str]]:
        """The blocks of each common-cause group."""
        groups: dict[str, list[str]] = {group: [] for group in self.common_causes}
        for name, block in self.blocks.items() if groups else ():
            if block.ccf is not None:
                groups[block.ccf].append(name)
        return groups

    @cached_property
    def blocks_in_other_units(self) -> list[str]:
        """The blocks whose bare times and rates are not in the model's time unit."""
        units = ((name, setting(self.written_attributes(name), "block_time_unit")) for name in self.holders)
        return [name for name, unit in units if unit and self.parameters.own_clock(self.formulas(name)) != self.clock]

    def home_clock(self, name: str) -> Clock:
        """Return the clock of the diagram that a block or a node comes from."""
        nesting = self.recipe.nesting
        if "block_time_unit" not in self.formulas(name) and nesting and name in nesting.time_units:
            return Clock(nesting.time_units[name])
        return self.parameters.own_clock(self.formulas(name))

    def written_attributes(self, name: str) -> Attributes:
        """Return all the attributes of a block, or of a node that is no block, as they stand in the description."""
        holder = self.holders.get(name, name)
        return self.description.nodes[holder] if isinstance(holder, str) else self.description.edges[holder][2]

    def formulas(self, name: str) -> Attributes:
        """A block's attributes as they were written, with their parameters, under their canonical names."""
        if (holder := self.holders.get(name)) is None:
            return {}
        own = self.written_attributes(name)
        wanted = {*self.blocks[name].attributes, "block_time_unit", "shared"} - {*self.set_aside.get(holder, ())}
        return {
            canonical(key): value for key, value in own.items() if canonical(key) in wanted and value not in (None, "")
        }

    def with_causes(self, tree: FaultTree, groups: Collection[str]) -> FaultTree:
        if not groups:
            return tree
        events = tree.events + [self.common_causes[group] for group in groups]
        number = {name: i for i, name in enumerate(events)}

        def with_cause(logic: Logic, name: str) -> int:
            group = self.blocks[name].ccf
            return (
                logic.all_of([number[name], number[self.common_causes[group]]])
                if group in groups and group is not None
                else number[name]
            )

        return tree.substituted(events, with_cause)

    @cached_property
    def shown_names(self) -> Mapping[str, str]:
        """For the nodes and links of a file that numbers its sites: their labels, where those tell them apart."""
        nodes = node_names.shown_nodes(self.description)
        return nodes | node_names.shown_links(self.description, nodes, self.link_blocks)

    def shown(self, names: Iterable[str]) -> list[str]:
        """Return the names of blocks or nodes as text output shows them."""
        return [self.shown_names.get(name, name) for name in names]

    @cached_property
    def _by_label(self) -> Mapping[str, list[str]]:
        """The nodes and links that have each label or name, or that are shown as that text."""
        found = node_names.nodes_by_label(self.description)
        for name, shown in self.shown_names.items():
            if shown not in found:
                found[shown] = [name]
        return found

    def others_labelled(self, name: str) -> list[str]:
        """Return what has this id as its label, leaving out every drawing of the same block."""
        block = self.node_blocks.get(name, name)
        return [other for other in self._by_label.get(name, ()) if self.node_blocks.get(other, other) != block]

    def _is_id(self, word: str) -> bool:
        return word in self.blocks or word in self.description.nodes

    def _id_of(self, word: str) -> str:
        """Return the id that a user's word means, or the word itself if it means nothing."""
        if not self.description.names_by_label:
            return word
        if self._is_id(word):
            if others := self.others_labelled(word):
                error = node_names.id_or_label(word, self.shown_names.get(word, word), others)
                error.file = self.file
                raise error
            return word
        prefix, rest = ("", word) if word in self._by_label else node_names.without_prefix(word)
        if prefix == node_names.ID_PREFIX:
            return rest if self._is_id(rest) else word
        matches = self._by_label.get(rest, [])
        if len({self.node_blocks.get(match, match) for match in matches}) > 1:
            hint = f"Give one of {listed(self.shown(matches))}."
            raise InputError(f"{quoted(rest)} is the label of several nodes", hint, file=self.file)
        return matches[0] if matches else word

    def time_or_default(self, time: Any) -> float | None:
        return self.time if time is None else float(self.clock.time(time, "the time"))

    def block_named(self, given: Any) -> str:
        if (found := self._block_behind(given)) is None:
            hint = f"{suggestion(str(given), self.shown(self.blocks))}'rbd check' lists the blocks."
            raise InputError(f"there is no block named {quoted(str(given))}", hint, file=self.file)
        return found

    def _block_behind(self, given: Any, *, by_id: bool = False) -> str | None:
        """The physical block behind a name that a user gave: text, a number, networkx's tuple, or a link's two ends."""
        name = str(given) if by_id else self._id_of(str(given))
        found = name if name in self.blocks else self.node_blocks.get(name)
        if found is None and isinstance(given, tuple) and len(given) == 2:
            pair = [self._id_of(str(end)) for end in given]
            ends = [pair] if self.description.directed else [pair, pair[::-1]]
            links = [block for i, block in self.link_blocks.items() if list(self.description.edges[i][:2]) in ends]
            found = links[0] if len(links) == 1 else None
        return found

    def blocks_or_nodes(self, given: Any, *, by_id: bool = False) -> list[str]:
        """What data under this name is for: a block, a node that is none yet, or a subdiagram's block in each copy.

        A name that rbd itself took from the model is looked up `by_id`, and never as a label.
        """
        name = str(given) if by_id else self._id_of(str(given))
        if name in self.description.nodes and name not in self.node_blocks and name not in self.blocks:
            return [name]
        if (found := self._block_behind(given, by_id=by_id)) is not None:
            return [found]
        return self._in_copies.get(name, [])

    def node_meant(self, given: Any, *, by_id: bool = False) -> str | None:
        """Return the node that a user's word means, if it means one."""
        name = str(given) if by_id else self._id_of(str(given))
        return name if name in self.description.nodes else None

    def means_every_copy(self, name: str) -> bool:
        """Tell whether this is the name of a subdiagram's block without the numbers of the subdiagram's copies."""
        return name not in self.blocks and name not in self.description.nodes and name in self._in_copies

    def is_subdiagram_junction(self, name: str) -> bool:
        """Tell whether this node only joins the copies of a subdiagram, or votes on the inputs of one."""
        if name in self.node_blocks:
            return False
        return name in self._subdiagram_paths or name.removesuffix(".needed") in self._subdiagram_paths

    @cached_property
    def _subdiagram_paths(self) -> set[str]:
        frames = list(self.description.subgraphs)
        for frame in frames:
            frames += frame.subgraphs
        return {frame.name.removeprefix("cluster_") for frame in frames if frame.attributes.get("class") == SUBDIAGRAM}

    @cached_property
    def _in_copies(self) -> Mapping[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in (name for name in self.blocks if "]." in name):
            found.setdefault(without_copy_numbers(name), []).append(name)
        return found


def without_copy_numbers(path: str) -> str:
    """Return train.pump for train[2].pump."""
    return re.sub(r"\[\d+\](?=\.)", "", path)
