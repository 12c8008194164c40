"""Close subsystems and groups until a diagram fits a page. A closed item is drawn as one box.

An item is a node of the tree that `items.py` builds: a block's box, a series (`CHAIN`), a parallel group or vote
(`GROUP`), a core such as a bridge, or a frame, which is the outline round a subsystem. A run is some neighbouring parts
of a long series or a wide group, which are closed together.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from ...base import limits
from .items import BOX, CHAIN, FRAMED, GROUP, Item, joined

MOST_BOXES = 130  # this many are still readable on a page or two
_BOXES_ON_A_PAGE = 40  # few enough to take in at a glance, as an overview of subdiagrams should be
_LEAST_CLOSED_REPEATS = 3  # boxes; to close fewer would save little room
_MOST_RUNS = {CHAIN: 24, GROUP: 10}  # a longer series or wider group that does not fit is cut into at most so many runs


def collapsed(item: Item, depth: int | None = None) -> Item:
    """Return the item as it is to be drawn, leaving the original unchanged.

    Frames deeper than `depth` are closed. Without a depth, or if that leaves too many boxes, as much is closed as does
    not fit.
    """
    if depth is not None:
        shown = _to_depth(item, depth)
        if _boxes(shown) <= limits.DRAWN_NODES:
            return shown
    elif len(item.vertices) <= MOST_BOXES:
        return item
    return _opened_while_it_fits(item, depth)


def _opened_while_it_fits(item: Item, depth: int | None) -> Item:
    """Return a copy that starts as one closed box, and is opened from the outside in while there is room.

    The groups of a level are opened all together or not at all, and so are its frames, so that parts which are alike
    look alike.
    """
    root = _closed(item)
    originals = {root: item}
    level = [root]
    boxes = 1
    while level:
        groups: list[tuple[Item, list[Item]]] = []  # each closed copy, with the parts that it would show
        frames: list[tuple[Item, list[Item]]] = []
        for shown in level:
            if originals[shown].parts and (depth is None or shown.depth <= depth):
                batch = frames if shown.kind == FRAMED else groups
                batch.append((shown, _parts_or_runs(originals[shown], MOST_BOXES // len(level))))
        level = []
        # A frame has one part, so to open it is worth while only if that part's own parts fit too.
        boxes_in_groups = sum(len(parts) for _, parts in groups)
        boxes_in_frames = sum(len(part.parts) or 1 for _, parts in frames for part in parts)
        for batch, inner_boxes in ((groups, boxes_in_groups), (frames, boxes_in_frames)):
            most = MOST_BOXES if boxes > 1 else limits.DRAWN_NODES  # a picture of one box would say nothing
            if boxes + inner_boxes - len(batch) > most:
                continue
            for shown, parts in batch:
                shown.closed = False
                shown.parts = [_closed(part) for part in parts]
                boxes += len(parts) - 1
                originals |= zip(shown.parts, parts)
                level += shown.parts
    return root


def by_whole_levels(item: Item) -> Item:
    """Return a copy with as many levels of frames open as fit one page. This suits a model built from subdiagrams."""
    shown = _to_depth(item, 0)
    if _boxes(shown) > MOST_BOXES:
        return collapsed(item)
    for depth in range(1, limits.SUBDIAGRAM_DEPTH):
        deeper = _to_depth(item, depth)
        if _boxes(deeper) > _BOXES_ON_A_PAGE:
            break
        shown = deeper
    return shown


def with_repeats_closed(item: Item, block_at: Callable[[int], int]) -> Item | None:
    """Return a copy in which each part that only repeats earlier blocks is closed. Every block is still drawn once.

    This suits a plant whose trains share their support systems. The result is None if the item fits a page as it is,
    or if the copy would still be too large. `block_at` gives the number of the block at a vertex.
    """
    if len(item.vertices) <= _BOXES_ON_A_PAGE:
        return None
    drawn: set[int] = set()

    def is_repeat(part: Item) -> bool:
        return drawn.issuperset(map(block_at, part.vertices))

    def shown(part: Item) -> Item:
        if is_repeat(part) and len(part.vertices) >= _LEAST_CLOSED_REPEATS:
            return replace(part, closed=True, is_repeat=True)
        if part.closed:
            return part
        if part.kind == BOX:
            drawn.add(block_at(part.vertices[0]))
        if part.kind != CHAIN:
            return replace(part, parts=[shown(inner) for inner in part.parts])
        parts: list[Item] = []
        for are_repeats, neighbours in groupby(part.parts, is_repeat):
            run = joined(CHAIN, list(neighbours))
            is_one_box = are_repeats and len(run.parts) > 1 and len(run.vertices) >= _LEAST_CLOSED_REPEATS
            parts += [shown(run)] if is_one_box else map(shown, run.parts)
        return replace(part, parts=parts)

    copy = shown(item)
    return copy if _boxes(copy) <= MOST_BOXES else None


def _closed(item: Item) -> Item:
    """Return a copy that is drawn as one box."""
    return replace(item, closed=item.kind != BOX)


def _boxes(item: Item) -> int:
    """Return how many boxes the item is drawn with."""
    return sum(part.closed or part.kind == BOX for part in item.walk())


def _to_depth(item: Item, depth: int) -> Item:
    """Return a copy in which the frames deeper than `depth` are closed."""
    # Only a frame has a depth above 0.
    if item.closed or item.depth > depth:
        return _closed(item)
    return replace(item, parts=[_to_depth(part, depth) for part in item.parts])


def _parts_or_runs(item: Item, room: int) -> list[Item]:
    """Return the item's parts or, if they are too many, runs of neighbouring parts.

    A series may keep as many as `room` parts, since it folds into rows. A vote cannot be split into runs.
    """
    most = _MOST_RUNS.get(item.kind)
    if not most or item.k > 1 or item.keeps_circle:
        return item.parts
    most_parts = max(most, room) if item.kind == CHAIN else most
    if len(item.parts) <= most_parts:
        return item.parts
    size = math.ceil(len(item.parts) / most)
    runs = (item.parts[first : first + size] for first in range(0, len(item.parts), size))
    return [joined(item.kind, run) if len(run) > 1 else run[0] for run in runs]
