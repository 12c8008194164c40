"""Give a new block the phases of the block or group beside it, so that the other phases keep their structure.

The new block is absent wherever no route leads through the group, and bypassed wherever the group cannot fail.
"""

from collections.abc import Mapping
from typing import Any

from ...model import vocabulary
from ...model.description import Attributes
from ...model.merging import by_canonical_name
from .groups import Side, sides_of
from .sketch import Link, Sketch

# A subdiagram's file does not list the mission's phases, so this stands for those that it does not name.
_ANY_OTHER = ""


def restrictions_of(data: Attributes) -> dict[str, Any]:
    """Return the `only_in` and `needed_in` of one node or link."""
    return {key: data[key] for key in vocabulary.PRESENCE if data.get(key)}


def restrictions_beside(sketch: Sketch, members: list[str]) -> dict[str, Any]:
    """Return the `only_in` and `needed_in` for a new block in series or in parallel with a group."""
    if len(members) == 1:
        return restrictions_of(sketch.nodes[members[0]])
    parts: list[Attributes] = [sketch.nodes[node] for node in members]
    parts += [link.data for link in sketch.links if link.tail in members or link.head in members]
    named = [name for data in parts for value in restrictions_of(data).values() for name in _names(value)]
    if not named:
        return {}
    declared = by_canonical_name(sketch.description.attributes).get("phases")
    phases = list(dict.fromkeys([*(_names(declared) if declared else [_ANY_OTHER]), *named]))
    sides = sides_of(sketch, members)
    present = [phase for phase in phases if _passes(sketch, members, sides, phase, blocks_work=True)]
    needed = [phase for phase in phases if not _passes(sketch, members, sides, phase, blocks_work=False)]
    return {
        key: ", ".join(chosen)
        for key, chosen in (("only_in", present), ("needed_in", needed))
        if chosen and chosen != phases and _ANY_OTHER not in chosen
    }


def _names(value: Any) -> list[str]:
    """Return the names in a list of phases, without any lengths."""
    items = value if isinstance(value, list | tuple | Mapping) else str(value).split(",")
    return [str(item).replace(":", "=").partition("=")[0].strip() for item in items if str(item).strip()]


def _passes(sketch: Sketch, members: list[str], sides: tuple[Side, Side], phase: str, *, blocks_work: bool) -> bool:
    """Tell whether a route leads through a group in a phase, if all its blocks work or if all have failed."""

    def works(data: Attributes, *, is_block: bool) -> bool:
        if data.get("only_in") and phase not in _names(data["only_in"]):
            return False
        is_bypassed = bool(data.get("needed_in")) and phase not in _names(data["needed_in"])
        return blocks_work or is_bypassed or not is_block

    def is_open(link: Link, side: Side | None = None) -> bool:
        # The links at a group's only entrance or exit are not a part of the group.
        return (side is not None and len(side.inner) == 1) or works(link.data, is_block=link.is_block)

    way_in, way_out = sides
    live: set[str] = set()
    for _ in members:
        for node in members:
            inputs = sketch.inputs(node)
            fed = [link for link in inputs if link.other_end(node) in live and is_open(link)]
            fed += [link for link in inputs if link in way_in.links and is_open(link, way_in)]
            k = str(sketch.nodes[node].get("k", 1))
            # A k that varies is taken at whichever extreme leaves the new block less restricted.
            least = int(k) if k.isdecimal() else 1 if blocks_work else len(inputs)
            if len(fed) >= least and works(sketch.nodes[node], is_block=sketch.is_block(node)):
                live.add(node)
    return any(is_open(link, way_out) and not live.isdisjoint((link.tail, link.head)) for link in way_out.links)
