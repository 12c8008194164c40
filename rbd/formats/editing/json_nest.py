"""Change a JSON model's nested `structure` into another, and keep the text of all that stays the same.

A *leaf* is one drawing of a block, and is known by its node in the description. So the second drawing of the block a
is the leaf a_again_1, although the text says "a".
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ...model.description import Description
from ..json.writer import attribute_text
from .json_spans import Splice, Value, comments_in, dumped, rearranged


class Group(NamedTuple):
    """Parts in "series", in "parallel", or in a vote, whose key is "of"."""

    key: str
    parts: tuple["Nest", ...]
    k: str = ""


Nest: TypeAlias = str | Group


def group_of(key: str, parts: Sequence[Nest], k: str = "") -> Nest:
    """Return a group in its simplest form, in which no series lies directly in a series, and likewise for parallel."""
    if key == "of" and k != "1":
        return Group(key, tuple(parts), k)
    key = "parallel" if key == "of" else key
    flat = [
        inner for part in parts for inner in (part.parts if isinstance(part, Group) and part.key == key else [part])
    ]
    return flat[0] if len(flat) == 1 else Group(key, tuple(flat))


def leaves_of(nest: Nest) -> list[str]:
    """Return the leaves of a nest, in order."""
    return [nest] if isinstance(nest, str) else [leaf for part in nest.parts for leaf in leaves_of(part)]


def k_text(k: str) -> str:
    """Return a vote's k as JSON."""
    return str(int(k)) if k.isdecimal() else dumped(k)


def _list_in(value: Value) -> Value | None:
    return value.get("series", "parallel", "of")


def _innermost_first(value: Value) -> Iterator[Value]:
    parts = _list_in(value)
    for member in parts.members if parts else ():
        yield from _innermost_first(member)
    yield value


class Structure:
    """The `structure` of a text, with the nodes that its leaves and votes have become."""

    def __init__(self, root: Value, description: Description, stated: Mapping[str, object]) -> None:
        self.root = root
        self.leaves: dict[str, Value] = {}
        self.votes: dict[str, Value] = {}  # the k of each
        self.nests: dict[Value, Nest] = {}
        values = list(_innermost_first(root))
        names = {str(value.data) for value in values if not value.is_object}
        # The reader makes these nodes in the order in which their parts of the text end.
        made = {name: data for name, data in description.nodes.items() if name not in stated and name not in names}
        votes = (name for name, data in made.items() if "k" in data)
        repeats = (name for name, data in made.items() if "same_as" in data)
        for value in values:
            parts = _list_in(value)
            if parts is None:
                name = str(value.data)
                leaf = next(repeats) if name in self.leaves else name
                self.leaves[leaf] = value
                self.nests[value] = leaf
                continue
            k = value.get("k")
            needed = attribute_text("k", k.data) if k else ""
            if k and needed != "1":
                self.votes[next(votes)] = k
            inner = [self.nests[member] for member in parts.members]
            self.nests[value] = group_of(parts.key.strip().lower(), inner, needed)
        self._written = {nest: value.raw for value, nest in self.nests.items()}

    def splices_to(self, new: Nest) -> list[Splice]:
        """Return the splices that turn the structure into another."""
        return self._patch(self.root, new)

    def _text_of(self, nest: Nest) -> str:
        if nest in self._written:
            return self._written[nest]
        if isinstance(nest, str):
            return dumped(nest)
        k = f'"k": {k_text(nest.k)}, ' if nest.k else ""
        return f'{{{k}"{nest.key}": [{", ".join(map(self._text_of, nest.parts))}]}}'

    def _patch(self, value: Value, new: Nest) -> list[Splice]:
        if self.nests[value] == new:
            return []
        parts = _list_in(value)
        if parts is None:
            return [value.replaced(self._text_of(new))]
        k = value.get("k")
        key = parts.key.strip().lower()
        if isinstance(new, Group) and key == "parallel" and new.k and len(new.parts) == len(parts.members):
            heading = (parts.entry_start, parts.key_end, f'"k": {k_text(new.k)}, "of"')
            return [heading, *self._patch_members(parts, new)]
        if isinstance(new, str) or not (key == new.key or (k and new.key == "parallel")):
            is_kept_whole = value.raw in self._text_of(new)
            if is_kept_whole or not comments_in(value):
                return [value.replaced(self._text_of(new))]
            new = Group(key, (new,))  # the group stays round its one part, so that its comments stay too
        splices = []
        if k and attribute_text("k", k.data) != (new.k or "1"):
            splices.append(k.replaced(k_text(new.k or "1")))
        return splices + self._patch_members(parts, new)

    def _patch_members(self, parts: Value, new: Group) -> list[Splice]:
        """Match each new part with the one member that has its old leaves. Add the other parts, and remove the rest."""
        member_of = {leaf: member for member in parts.members for leaf in leaves_of(self.nests[member])}
        sources = [{member_of[leaf] for leaf in leaves_of(part) if leaf in member_of} for part in new.parts]
        absorbed = {member for members in sources if len(members) > 1 for member in members}
        matched: dict[Value, list[Nest]] = {}
        added: list[tuple[Value | None, str]] = []
        previous = None
        for part, members in zip(new.parts, sources):
            member = next(iter(members - absorbed), None)
            # Several parts can stay in one member only if they are neighbours, and no vote counts them.
            if member is None or (member in matched and (new.k or (added and added[-1][0] is member))):
                added.append((previous, self._text_of(part)))
            else:
                matched.setdefault(member, []).append(part)
                previous = member
        splices = rearranged(parts, [member for member in parts.members if member not in matched], added)
        for member, inner in matched.items():
            splices += self._patch(member, inner[0] if len(inner) == 1 else group_of(new.key, inner))
        return splices
