"""The parts of a nested structure: blocks, whole models, and the series, parallel and k-of-n groups that hold them.

`compose.py` draws such a structure as a diagram. Groups may be nested deeper than Python's recursion allows, so the
walks here keep their own stacks.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ...base.errors import InputError
from ..description import check_size
from ..logic import FaultTree, Logic
from ..model import Model
from ..quantities.values import whole
from ..vocabulary import is_by_phase

UNNAMED = re.compile(r"unnamed#\d+")  # the names that blocks get if they were given as bare numbers


class Composite(NamedTuple):
    """A group that works if at least k of its parts do."""

    k: int | str | None  # None for a series, and text if it is given by phase
    parts: Sequence["Part"]
    title: str = ""  # if it has a title, a frame is drawn round it


class SharedInputs(NamedTuple):
    """Subsystems that are drawn once, apart, and that must all work here."""

    numbers: Sequence[int]  # positions in the `subsystems` of `draw_structure`


class Named(NamedTuple):
    """A block with its name. Its data are anything that `as_attributes` takes, or None if they are given elsewhere."""

    name: str
    data: Any = None


class Unnamed(NamedTuple):
    """A block that is given by its reliability alone. It is a new block wherever it is drawn."""

    reliability: Any


Part: TypeAlias = Composite | Named | Unnamed | Model | SharedInputs


def vote_of(given: Any) -> int | str:
    """Return the k of a vote. One that is given by phase becomes text, and is checked once the phases are known."""
    if is_by_phase("k", given):
        from ..phases.values import by_phase, phase_text

        entries = by_phase(given)
        if entries is not None:
            return phase_text(entries)
    return whole(given, "a vote's k")


def composite(k: int | str | None, parts: Sequence[Part]) -> Composite:
    """Return a group after checking that it has enough parts. A k of None makes it a series."""
    if not parts:
        raise InputError("a series, parallel or k-of-n group is empty", "Give it at least one part.")
    if isinstance(k, int) and k > len(parts):
        raise InputError(f"a vote needs k={k} of its parts, but has only {len(parts)}", "Lower k, or add parts.")
    return Composite(k, parts)


def leaves_of(root: Part) -> list[Named | Model]:
    """Return the named blocks and the models in a structure, last first. Refuse a structure that is too large."""
    leaves: list[Named | Model] = []
    stack = [root]
    size = 1
    while stack:
        part = stack.pop()
        if isinstance(part, Named):
            leaves.append(part)
        elif isinstance(part, Composite):
            size += len(part.parts)
            check_size(size, 0)
            stack += part.parts
        elif isinstance(part, Model):
            size += len(part.description.nodes) - 1  # it has already been counted as one
            check_size(size, 0)
            leaves.append(part)
    return leaves


def given_names(part: Named | Model) -> list[str]:
    """Return the names of the part's blocks that the user chose."""
    if isinstance(part, Named):
        return [part.name]
    return [name for name in part.blocks if not UNNAMED.fullmatch(name)]


def formula_of(root: Part, names: list[str]) -> FaultTree | None:
    """Return the formula of a structure over these blocks, or None unless it has only named blocks and plain groups."""
    logic = Logic(len(names))
    number = {name: i for i, name in enumerate(names)}
    whole: list[int] = []
    # For each open group, the stack has its k, the parts that are left, and the nodes of those that are done.
    stack: list[tuple[int, Iterator[Part], list[int]]] = [(1, iter([root]), whole)]
    while stack:
        k, parts, inputs = stack[-1]
        for part in parts:
            if isinstance(part, Named):
                inputs.append(number[part.name])
            elif isinstance(part, Composite) and not isinstance(part.k, str):
                stack.append((len(part.parts) if part.k is None else part.k, iter(part.parts), []))
                break
            else:
                return None
        else:
            stack.pop()
            if stack:
                _, _, outer_inputs = stack[-1]
                outer_inputs.append(logic.at_least(k, inputs))
    (logic.root,) = whole
    return FaultTree(logic, names, {})
