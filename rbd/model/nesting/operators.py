"""Join parts as the operators `&` and `|` do, and find a system that is used twice but only partly shared."""

import numbers
from collections.abc import Iterable
from decimal import Decimal

from ...base.errors import InputError, listed, quoted
from ..model import Model
from ..quantities import values
from .structures import Composite, Named, Part, Unnamed, given_names

# `&` and `|` copy the parts of a group in order to add one more. A group of this many parts is nested whole instead, so
# that the time to build a very long chain grows only with its length.
_LONGEST_COPIED_GROUP = 1000


def joined(k: int | None, operands: Iterable[Part]) -> Composite:
    """Return the operands in series if k is None, or in parallel if it is 1."""
    parts: list[Part] = []
    for part in operands:
        if isinstance(part, Composite) and part.k == k and len(part.parts) < _LONGEST_COPIED_GROUP:
            parts += part.parts
        else:
            parts.append(part)
    return Composite(k, parts)


def unnamed_block(operand: object) -> Unnamed:
    """Return the block that an operand stands for, if it is not a system."""
    # An integer is refused because `series` and `parallel` take it as a name, so 1 could mean either.
    if isinstance(operand, numbers.Integral) or not isinstance(operand, numbers.Real | Decimal):
        raise InputError(
            f"& and | join systems and floats, not {quoted(operand)}",
            'Write a reliability as 0.9 or 1.0, and a block with a name as rbd.series({"pump": 0.9}).',
        )
    values.probability(operand, "a block's reliability")
    return Unnamed(operand)


def reuse_warnings(root: Part) -> list[str]:
    """Return a warning if the systems that a structure uses twice have both named and unnamed blocks.

    Each use of a system holds the very same objects as its leaves, so a leaf that is met twice shows a second use.
    """
    seen: set[int] = set()
    repeated: dict[int, Part] = {}
    stack = [root]
    while stack:
        part = stack.pop()
        if isinstance(part, Composite):
            stack += reversed(part.parts)
        elif id(part) in seen:
            repeated[id(part)] = part
        else:
            seen.add(id(part))
    shared = [name for part in repeated.values() if isinstance(part, Named | Model) for name in given_names(part)]
    if not shared or not any(map(_has_unnamed_blocks, repeated.values())):
        return []
    return [
        f"a system is used twice: its uses share the named blocks ({listed(list(dict.fromkeys(shared)))}), but each "
        "gets new blocks for those without a name; give a block a name to have it shared"
    ]


def _has_unnamed_blocks(part: Part) -> bool:
    if isinstance(part, Model):
        return len(given_names(part)) < len(part.blocks)
    return isinstance(part, Unnamed)
