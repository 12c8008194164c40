"""Choose the name and the data of a new block, after the block that it is added beside, which is its *pattern*."""

import re
import string
from collections.abc import Iterable
from typing import Any

from ...base.errors import InputError, quoted
from ...model import vocabulary
from ...model.description import Attributes
from .sketch import Sketch, numbered_name

# The first block of a sheet gets this, so that there is an answer at once.
_FIRST_DATA = {"reliability": "0.9"}
_HOW_IT_FAILS = frozenset(
    (*vocabulary.FAILURE_DATA, *vocabulary.REPAIR, *vocabulary.TESTS, "at", "duty_cycle", "block_time_unit")
) - {"stagger", "beta_d"}
# A block in parallel is one more of the same. Without these it would escape the common cause, or carry any amount.
_OF_A_TWIN = frozenset(
    (*vocabulary.CAUSE_MODELS, *vocabulary.SAFE_RATES, *vocabulary.COSTS, "ccf", "beta_d", "capacity", "device_type")
)


def pattern_among(sketch: Sketch, nodes: Iterable[str]) -> str | None:
    """Return the first block among the nodes, or else the diagram's last block, or None if no node is a block."""
    return next((node for node in (*nodes, *reversed(sketch.nodes)) if sketch.is_block(node)), None)


def data_like(sketch: Sketch, pattern: Attributes, *, is_twin: bool) -> dict[str, Any]:
    """Return the data for a block that fails as the one with the attributes `pattern` does."""
    named = {str(link.data.get("name")): link.data for link in sketch.links} | sketch.nodes
    for _ in named:  # this bounds the search, since same_as may lead round in a circle
        if str(pattern.get("same_as")) not in named.keys() - {"None"}:
            break
        pattern = named[str(pattern["same_as"])]
    copied = _HOW_IT_FAILS | _OF_A_TWIN if is_twin else _HOW_IT_FAILS
    if pattern.keys().isdisjoint(vocabulary.FAILURE_DATA):
        copied |= {"diagram", "parameters"}
    return {key: value for key, value in pattern.items() if key in copied}


def new_block_data(sketch: Sketch, pattern: str | None, *, is_twin: bool) -> dict[str, Any]:
    """Return the data for a new node. Without a pattern they come from a link, from the defaults, or are 0.9."""
    if pattern is not None:
        return data_like(sketch, sketch.nodes[pattern], is_twin=is_twin)
    others = [link.data for link in sketch.links if link.is_block]
    for defaults in sketch.description.node_defaults.values():
        others.append({vocabulary.canonical(key): value for key, value in defaults.items()})
    for data in others:
        if not data.keys().isdisjoint(vocabulary.FAILURE_DATA):
            return data_like(sketch, data, is_twin=False)
    return dict(_FIRST_DATA)


def new_block_name(sketch: Sketch, pattern: str | None) -> str:
    """Return the next letter if the pattern is named by one, P3 after P2, or else pump_2 after pump."""
    taken = sketch.names()
    folded = {name.casefold() for name in taken}
    # The second drawing of a block often has a made-up id, so the new name follows the block's own.
    pattern = str(sketch.nodes[pattern].get("same_as", pattern)) if pattern else "a"
    if pattern in set(string.ascii_letters):
        letters = string.ascii_lowercase if pattern.islower() else string.ascii_uppercase
        free = (letter for letter in letters if letter.casefold() not in folded)
        return next(free, None) or numbered_name(pattern, taken, 2)
    numbered = re.fullmatch(r"(.*?)([0-9]{1,9})", pattern)
    if not numbered:
        return numbered_name(pattern, taken, 2)
    stem, digits = numbered.groups()
    number = int(digits)
    while f"{stem}{number:0{len(digits)}}".casefold() in folded:
        number += 1
    return f"{stem}{number:0{len(digits)}}"


def checked_name(sketch: Sketch, given: str) -> str:
    """Return a name that the user chose, without blanks round it. Refuse one that is empty or in use."""
    name = given.strip()
    if not name or not name.isprintable():
        raise InputError("a block needs a name of one line", "Type one, such as pump.")
    if name in sketch.names():
        hint = "Choose another. To draw the same block twice, give the second drawing same_as."
        raise InputError(f"the name {quoted(name)} is in use", hint)
    return name


def add_block(sketch: Sketch, pattern: str | None, name: str | None, *, is_twin: bool = False) -> str:
    """Add a block without links, and return its name."""
    data = new_block_data(sketch, pattern, is_twin=is_twin)
    name = new_block_name(sketch, pattern) if name is None else checked_name(sketch, name)
    if sketch.has_sites:
        # Sites are perfect only while no node has data, so from now on they must say that they are.
        for node, site in sketch.nodes.items():
            if node not in (sketch.source, sketch.sink) and site.keys().isdisjoint(("k", "same_as", "junction")):
                site["junction"] = "true"
        sketch.has_sites = False
    return sketch.add_node(name, data, pattern)
