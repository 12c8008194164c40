"""Find the block or the node that a user's word means.

A node's *id* is its name in the description, as opposed to its label. A word may be either, or the name that a block
has in every copy of a subdiagram. A model imports this file only when it is asked about a word.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..base.errors import InputError, listed, quoted, suggestion
from . import node_names
from .description import SUBDIAGRAM, Description


@dataclass(frozen=True, eq=False)
class NameLookup:
    """The names of one model. Each field is the model's own, of the same name."""

    description: Description
    blocks: Collection[str]
    written_blocks: Collection[str]
    node_blocks: Mapping[str, str]
    link_blocks: Mapping[int, str]
    shown_names: Mapping[str, str]

    def _shown(self, names: Iterable[str]) -> list[str]:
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
        """Return the nodes and links whose label is this id, except those that stand for the same block as it does."""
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
                error.file = self.description.file
                raise error
            return word
        # A user may write id:WORD or label:WORD, but a label that itself begins in that way is taken whole.
        prefix, rest = ("", word) if word in self._by_label else node_names.without_prefix(word)
        if prefix == node_names.ID_PREFIX:
            return rest if self._is_id(rest) else word
        matches = self._by_label.get(rest, [])
        if len({self.node_blocks.get(match, match) for match in matches}) > 1:
            hint = f"Give one of {listed(self._shown(matches))}."
            raise InputError(f"{quoted(rest)} is the label of several nodes", hint, file=self.description.file)
        return matches[0] if matches else word

    def block_named(self, given: Any) -> str:
        """Return the name of the physical block that a user means, or raise an error that suggests one."""
        found = self._block_behind(given)
        if found is None:
            hint = f"{suggestion(str(given), self._shown(self.blocks))}'rbd check' lists the blocks."
            raise InputError(f"there is no block named {quoted(str(given))}", hint, file=self.description.file)
        return found

    def _block_behind(self, given: Any, *, by_id: bool = False) -> str | None:
        """Return the physical block behind a user's name, or None.

        The name may be text, a number, a tuple that names a networkx node, or the two ends of a link.
        """
        name = str(given) if by_id else self._id_of(str(given))
        found = name if name in self.blocks else self.node_blocks.get(name)
        if found is None and isinstance(given, tuple) and len(given) == 2:
            pair = [self._id_of(str(end)) for end in given]
            ends = [pair] if self.description.directed else [pair, pair[::-1]]
            links = [block for i, block in self.link_blocks.items() if list(self.description.edges[i][:2]) in ends]
            found = links[0] if len(links) == 1 else None
        return found

    def blocks_or_nodes(self, given: Any, *, by_id: bool = False) -> list[str]:
        """Return the names of whatever should get the data that are given under this name.

        That is one block, or one node that is not yet a block, or a subdiagram's block in each copy of the subdiagram.
        A name that rbd itself took from the model is looked up `by_id`, and never as a label.
        """
        name = str(given) if by_id else self._id_of(str(given))
        if name in self.description.nodes and name not in self.node_blocks and name not in self.blocks:
            return [name]
        found = self._block_behind(given, by_id=by_id)
        if found is not None:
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
        """The paths of all the subdiagrams, at any depth, taken from the clusters that they became."""
        frames = list(self.description.subgraphs)
        for frame in frames:  # the list grows as it is walked
            frames += frame.subgraphs
        return {frame.name.removeprefix("cluster_") for frame in frames if frame.attributes.get("class") == SUBDIAGRAM}

    @cached_property
    def _in_copies(self) -> Mapping[str, list[str]]:
        """The blocks in copies of subdiagrams, by their common name: train.pump for train[1].pump and so on."""
        found: dict[str, list[str]] = {}
        for name in (name for name in self.written_blocks if "]." in name):
            found.setdefault(node_names.without_copy_numbers(name), []).append(name)
        return found
