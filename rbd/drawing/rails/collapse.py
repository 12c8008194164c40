"""Close subsystems and groups until a diagram fits a page."""

from dataclasses import replace

from ...base import limits
from .items import BOX, CHAIN, FRAMED, GROUP, Item, joined

MOST_BOXES = 130  # that are still readable on a page or two
_BOXES_ON_A_PAGE = 40
_MOST_RUNS = {CHAIN: 24, GROUP: 10}  # a longer series or wider group that does not fit is shown in so many lots


def collapsed(item: Item, depth: int | None = None) -> Item:
    """A copy to draw. Frames deeper than `depth` are closed; without one, as much as does not fit."""
    if depth is not None:
        shown = _to_depth(item, depth)
        if _boxes(shown) <= limits.DRAWN_NODES:
            return shown
    elif len(item.vertices) <= MOST_BOXES:
        return item
    level, boxes = [root := _closed(item)], 1
    originals = {root: item}
    while level:  # whole levels are opened, so that parts which are alike look alike
        waiting = [
            (shown, _lots(originals[shown], MOST_BOXES // len(level))) for shown in level if originals[shown].parts
        ]
        waiting = [(shown, parts) for shown, parts in waiting if depth is None or shown.depth <= depth]
        level = []
        for kinds in (
            [entry for entry in waiting if entry[0].kind != FRAMED],
            [entry for entry in waiting if entry[0].kind == FRAMED],
        ):
            # To open a frame is to show what its content holds.
            inner = sum(len(part.parts) or 1 if shown.kind == FRAMED else 1 for shown, parts in kinds for part in parts)
            if boxes + inner - len(kinds) > (MOST_BOXES if boxes > 1 else limits.DRAWN_NODES):
                continue
            for shown, parts in kinds:
                shown.closed, shown.parts, boxes = False, [*map(_closed, parts)], boxes + len(parts) - 1
                originals |= zip(shown.parts, parts)
                level += shown.parts
    return root


def by_whole_levels(item: Item) -> Item:
    """For a model that its author has split into parts: open as many levels of them as fit one page."""
    shown = _to_depth(item, 0)
    if _boxes(shown) > MOST_BOXES:
        return collapsed(item)
    for depth in range(1, limits.SUBDIAGRAM_DEPTH):
        if _boxes(deeper := _to_depth(item, depth)) > _BOXES_ON_A_PAGE:
            break
        shown = deeper
    return shown


def _closed(item: Item) -> Item:
    return replace(item, closed=item.kind != BOX)


def _boxes(item: Item) -> int:
    return sum(part.closed or part.kind == BOX for part in item.walk())


def _to_depth(item: Item, depth: int) -> Item:
    if item.closed or item.depth > depth:
        return _closed(item)
    return replace(item, parts=[_to_depth(part, depth) for part in item.parts])


def _lots(item: Item, room: int) -> list[Item]:
    """Its parts, or if they are too many, runs of them."""
    most = _MOST_RUNS.get(item.kind)
    if not most or len(item.parts) <= max(most, room * (item.kind == CHAIN)) or item.k > 1:
        return item.parts
    size = -(-len(item.parts) // most)
    runs = (item.parts[first : first + size] for first in range(0, len(item.parts), size))
    return [joined(item.kind, run) if len(run) > 1 else run[0] for run in runs]
