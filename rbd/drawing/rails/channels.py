"""Redraw the votes of a tree of items as their channels, in the way of IEC 61508-6.

A block with copies becomes a frame that holds a box for each unit, side by side, and the vote's circle. A common cause
becomes a box in series after the smallest item that holds all its members. That picture is true only if the cause stops
that item, so any other cause stays in the caption.

Only the picture changes. The new items stand on the vertices of the blocks that they come from.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from ...base.errors import listed
from ...model.blocks import Block
from ...model.model import Model
from ...model.network import END, PERFECT
from ..causes import CauseRow, cause_rows
from .items import BOX, CAUSE, CHAIN, CHANNELS, FRAMED, GROUP, UNIT, Item

MOST_CHANNELS = 8  # more boxes than this, one above another, would not fit the height of a page


def has_channels(block: Block) -> bool:
    """Tell whether the block is drawn unit by unit.

    The units of a standby or load-sharing group depend on each other, so they have no figures of their own to show.
    """
    return 1 < block.copies <= MOST_CHANNELS


def as_channels(model: Model, whole: Item, block_at: Callable[[int], str]) -> Item:
    """Return a copy of the tree in which the open votes show their channels and their common causes."""
    drawings: dict[str, list[int]] = {}
    network = model.drawn_network
    for vertex in range(len(network)):
        if not network.is_perfect(vertex):
            drawings.setdefault(block_at(vertex), []).append(vertex)
    causes_after: dict[Item, list[CauseRow]] = {}
    for row in cause_rows(model):
        vertices = {vertex for member in row.members for vertex in drawings.get(member, ())}
        holder = _smallest_holder(whole, vertices)
        if holder and all(not _works(holder, _stopped(model, units, drawings)) for units in row.strikes):
            # A series is not a vote, so there the cause follows the last of the parts that it strikes.
            if holder.kind == CHAIN:
                holder = next(part for part in reversed(holder.parts) if not vertices.isdisjoint(part.vertices))
            causes_after.setdefault(holder, []).append(row)

    def redrawn(item: Item) -> list[Item]:
        """Return the items, in series, that take the place of one."""
        causes = [Item(CAUSE, item.vertices, cause=row) for row in causes_after.get(item, ())]
        if item.closed:
            return [item, *causes]
        if item.kind == BOX:
            block = model.blocks.get(block_at(item.vertices[0]))  # a limit on capacity has a box, but no block
            return [_channels(item, block) if block and has_channels(block) else item, *causes]
        if item.kind == CHAIN:
            return [replace(item, parts=[new for part in item.parts for new in redrawn(part)]), *causes]
        parts = [_in_series(redrawn(part)) for part in item.parts]
        is_vote = item.kind == GROUP and (item.k > 1 or item.keeps_circle or bool(causes))
        return [replace(item, parts=parts, is_vote_of_channels=is_vote), *causes]

    return _in_series(redrawn(whole))


def remarks_on_channels(model: Model, whole: Item, block_at: Callable[[int], str]) -> list[str]:
    """Return what a reader must know about the figures in a tree from `as_channels`, and about what stays a stack."""
    items = list(whole.walk())
    remarks = []
    causes = [item for item in items if item.kind == CAUSE]
    if causes:
        remarks.append('an "own" figure leaves out the common causes; the data in a box include them')
    frames = [item for item in items if item.kind == FRAMED]
    if causes and frames:
        remarks.append("a subsystem's figure includes the common causes of its blocks, wherever those are drawn")
    names = dict.fromkeys(block_at(item.vertices[0]) for item in items if item.kind == BOX)
    stacks = [name for name in names if name in model.blocks and model.blocks[name].units[0] > 1]
    too_many = [name for name in stacks if not model.blocks[name].dependent_group]
    dependent = [name for name in stacks if model.blocks[name].dependent_group]
    if too_many:
        remarks.append(f"drawn as a stack, for more than {MOST_CHANNELS} channels: {listed(model.shown(too_many))}")
    if dependent:
        remarks.append(f"drawn as a stack, for standby or a shared load: {listed(model.shown(dependent))}")
    return remarks


def _in_series(items: list[Item]) -> Item:
    return items[0] if len(items) == 1 else Item(CHAIN, items[0].vertices, items)


def _channels(box: Item, block: Block) -> Item:
    """Return the frame that takes the place of the box of a block with copies."""
    units = [Item(UNIT, box.vertices, unit=number) for number in range(block.copies)]
    vote = Item(GROUP, box.vertices, units, k=block.needed, is_vote_of_channels=True)
    return Item(CHANNELS, box.vertices, [vote])


def _smallest_holder(whole: Item, vertices: set[int]) -> Item | None:
    """Return the smallest item that holds all the vertices, or None unless each of them has an open box.

    The figure in a closed box already includes the common causes of its blocks.
    """
    if not vertices or not vertices.issubset(whole.vertices):
        return None
    holder = whole
    while not holder.closed:
        inner = next((part for part in holder.parts if vertices.issubset(part.vertices)), None)
        if inner is None:
            break
        holder = inner
    open_boxes = {item.vertices[0] for item in holder.walk() if item.kind == BOX}
    return holder if vertices <= open_boxes else None


def _stopped(model: Model, struck: Mapping[str, int], drawings: dict[str, list[int]]) -> set[int]:
    """Return the vertices of the blocks that stop when they lose these numbers of units."""
    vertices: set[int] = set()
    for name, lost in struck.items():
        copies, needed = model.blocks[name].units
        if copies - lost < needed:
            vertices.update(drawings.get(name, ()))
    return vertices


def _works(item: Item, stopped: Collection[int]) -> bool:
    """Tell whether the item works when the blocks at these vertices have failed, and no others have."""
    if not item.parts:
        return not any(vertex in stopped for vertex in item.vertices)
    parts_work = [_works(part, stopped) for part in item.parts]
    if item.network:
        own = item.network.own
        return END in item.network.live(lambda vertex: own[vertex] == PERFECT or parts_work[own[vertex]])
    return sum(parts_work) >= item.k if item.kind == GROUP else all(parts_work)
