"""Lay out what rails cannot: a core, which flows from left to right, and a network, which does not.

Graphviz is given only empty boxes of the right sizes. Most changes to a diagram leave those as they were, so its
layouts are cached. Points and sizes are complex numbers, x + yj.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from ...base import limits
from ...base.errors import LimitError
from .. import network_layout
from ..layout import POINTS_PER_INCH, point_of, render_here
from ..rails.geometry import Piece
from .nest import GAP, SERIES, WIRE, Arc, Item, Link
from .svg import Sheet

_MANY_EDGES = 100  # past this, Graphviz's full search takes longer than a user will wait for a change to show
_CACHED_LAYOUTS = 64
_LEAST_LINK = 30 + 0j  # the room that a link without a box is given, so that it can be clicked
# A stop is a node for Graphviz. It is one of a core's points, by its number, or an arc that has a piece.
_Stop: TypeAlias = int | Arc
_START = -1
_END = -2


class _Join(NamedTuple):
    """A wire of a core."""

    tail: _Stop
    head: _Stop
    edges: tuple[int, ...] = ()
    is_two_way: bool = False


class _Route(NamedTuple):
    """Bézier points, and the tips of the arrowheads at their end and their start."""

    points: list[complex]
    tip: complex | None
    back: complex | None


def _route(text: str, origin: complex) -> _Route:
    """Read a route from Graphviz, whose y runs up the page, and whose own origin lies at `origin` on the sheet."""
    points = []
    tips = {}
    for word in text.split():
        point = origin + point_of(word.lstrip("se,")).conjugate()
        if word[0] in "se":
            tips[word[0]] = point
        else:
            points.append(point)
    return _Route(points, tips.get("e"), tips.get("s"))


def _check_size(nodes: int, edges: int) -> None:
    if nodes > limits.DRAWN_NODES or edges > limits.DRAWN_EDGES:
        raise LimitError(
            f"a network or a core is drawn with up to {limits.DRAWN_NODES:,} nodes and {limits.DRAWN_EDGES:,} edges",
            "Move a part of it into a subdiagram, or edit its text.",
        )


def core_piece(
    sheet: Sheet, core: Item, piece_of: Callable[[Item], Piece], *, is_mapped: bool, is_first: bool, is_last: bool
) -> Piece:
    """Return the piece for a core. Unless it `is_mapped`, its wires stand for no edges.

    No wire leads into a core that `is_first` in the diagram, and none out of one that `is_last`.
    """
    pieces, joins = _stops_and_joins(core, piece_of)
    stops = list(dict.fromkeys([_START, _END, *(stop for join in joins for stop in (join.tail, join.head))]))
    _check_size(len(pieces), len(joins))
    layout = _laid_out(_dot(stops, pieces, joins))
    width, height = map(float, layout["bb"].split(",")[2:])
    places = {stops[int(node["name"])]: node["pos"] for node in layout["objects"] if "pos" in node}
    centres = {stop: point_of(place).conjugate() + height * 1j for stop, place in places.items()}

    def draw(origin: complex) -> None:
        for stop, centre in centres.items():
            if isinstance(stop, Arc):
                piece = pieces[stop]
                corner = origin + centre - complex(piece.width / 2, piece.entry)
                piece.draw(corner)
                if piece.exit != piece.entry:  # Graphviz's edges leave at the level of the way in
                    sheet.wire([corner + complex(piece.width, level) for level in (piece.exit, piece.entry)])
        if not is_first:
            sheet.wire([origin + centres[_START].imag * 1j, origin + centres[_START]])
        if not is_last:
            sheet.wire([origin + centres[_END], origin + complex(width, centres[_END].imag)])
        for edge in layout["edges"]:
            join = joins[int(edge["id"])]
            is_stub = (is_first and join.tail == _START) or (is_last and join.head == _END)
            if is_stub and not join.edges:
                continue
            if "pos" in edge:
                route = _route(edge["pos"], origin + height * 1j)
            else:  # Graphviz could not route it
                route = _Route(
                    [origin + centres[stop] for stop in (join.tail, join.tail, join.head, join.head)], None, None
                )
            sheet.curve(route.points, join.edges if is_mapped else (), route.tip, route.back)

    return Piece(width, height, centres[_START].imag, centres[_END].imag, draw)


def _stops_and_joins(core: Item, piece_of: Callable[[Item], Piece]) -> tuple[dict[Arc, Piece], list[_Join]]:
    """Return a piece for each arc that is more than a wire, and the wires between those pieces and the points."""
    pieces = {}
    start, end = core.ends
    joins = [_Join(_START, start), _Join(end, _END)]
    for arc in core.arcs:
        if arc.item.kind == WIRE:
            joins.append(_Join(arc.tail, arc.head, arc.item.edges, arc.is_two_way))
        elif arc.item.kind != GAP:
            steps = list(arc.item.steps)
            before = steps.pop(0).edges if steps[0].kind == WIRE else ()
            after = steps.pop().edges if steps[-1].kind == WIRE else ()
            pieces[arc] = piece_of(Item(SERIES, steps))
            joins += [_Join(arc.tail, arc, before, arc.is_two_way), _Join(arc, arc.head, after, arc.is_two_way)]
    return pieces, _without_needless_points(joins)


def _without_needless_points(joins: list[_Join]) -> list[_Join]:
    """Let wires run straight to a piece, where a point is no more than that piece's way in or way out."""
    entering = defaultdict(list)
    leaving = defaultdict(list)
    for join in joins:
        leaving[join.tail].append(join)
        entering[join.head].append(join)
    merged: dict[_Stop, _Stop] = {}
    dropped = set()
    # Pieces take their points first. The core's own ends then take those that are left.
    for join in sorted(joins, key=lambda join: join.tail == _START or join.head == _END):
        if join.edges:
            continue
        is_way_in = isinstance(join.tail, int) and join.tail != _START and len(leaving[join.tail]) == 1
        is_way_out = isinstance(join.head, int) and join.head != _END and len(entering[join.head]) == 1
        if is_way_in and join.tail not in merged:
            merged[join.tail] = merged.get(join.head, join.head)
            dropped.add(join)
        elif is_way_out and join.head not in merged:
            merged[join.head] = merged.get(join.tail, join.tail)
            dropped.add(join)
    kept = (join for join in joins if join not in dropped)
    return [
        join._replace(tail=merged.get(join.tail, join.tail), head=merged.get(join.head, join.head)) for join in kept
    ]


def _dot(stops: Sequence[_Stop], pieces: Mapping[Arc, Piece], joins: Sequence[_Join]) -> str:
    """Return DOT text for a core, whose nodes are numbered by their places in `stops`."""
    lines = [
        'digraph { rankdir=LR; nodesep=0.3; ranksep=0.55; node [label="", fixedsize=true]; edge [arrowsize=0.8]',
        "{ rank=source; 0 } { rank=sink; 1 }",
        "0 [ordering=out]",  # the first branches keep the order in which they were written
    ]
    if len(joins) > _MANY_EDGES:
        lines.append("nslimit=1; nslimit1=1; mclimit=0.2; splines=line")
    for number, stop in enumerate(stops):
        if isinstance(stop, Arc):
            # It is padded so that its way in is half way down, where Graphviz aims its arrows.
            piece = pieces[stop]
            inches = complex(piece.width, 2 * max(piece.entry, piece.height - piece.entry)) / POINTS_PER_INCH
            lines.append(f"{number} [shape=box, width={inches.real:.3f}, height={inches.imag:.3f}]")
        else:
            lines.append(f"{number} [shape=point, width=0.01]")
    numbers = {stop: number for number, stop in enumerate(stops)}
    fed = {join.head for join in joins if not join.is_two_way}
    for number, join in enumerate(joins):
        if join.is_two_way:
            # Two nodes that one-way wires already hold in place may stand one above the other.
            look = f"dir=both, constraint={'false' if {join.tail, join.head} <= fed else 'true'}"
        else:
            look = f"tailport=e, headport=w, dir={'forward' if isinstance(join.head, Arc) else 'none'}"
        lines.append(f"{numbers[join.tail]} -> {numbers[join.head]} [id={number}, {look}]")
    return "\n".join([*lines, "}"])


@lru_cache(maxsize=_CACHED_LAYOUTS)
def _laid_out(dot: str) -> Any:
    return json.loads(render_here(dot, "dot", "json0"))


def network_piece(
    sheet: Sheet,
    pieces: Mapping[str | int, Piece],
    links: Sequence[Link],
    ends: tuple[str, str],
    places: Mapping[str, complex] | None,
    *,
    is_mapped: bool,
) -> Piece:
    """Return the piece for a network, given the pieces of its nodes and links, and any `places` of the author's."""
    sizes = {element: complex(piece.width, piece.height) for element, piece in pieces.items()}
    nodes = tuple((node, size) for node, size in sizes.items() if isinstance(node, str))
    _check_size(len(nodes), len(links))
    routed = tuple(
        network_layout.Link(link.tail, link.head, sizes.get(link.position, _LEAST_LINK), not link.is_two_way)
        for link in links
    )
    given = tuple((node, places[node]) for node, _ in nodes) if places else None
    found, routes = _arranged(nodes, routed, ends, given)
    centres: dict[str | int, complex] = {node: complex(place).conjugate() for node, place in found.items()}
    for link, route in zip(links, routes):
        if link.has_box:
            centres[link.position] = point_of(route["lp"]).conjugate()
    extremes = [centre + side * sizes[element] / 2 for element, centre in centres.items() for side in (-1, 1)]
    extremes += [point for route in routes for point in _route(route["pos"], 0j).points]
    least = complex(min(point.real for point in extremes), min(point.imag for point in extremes))
    size = complex(max(point.real for point in extremes), max(point.imag for point in extremes)) - least
    first, last = (centres[node] - least for node in ends)

    def draw(origin: complex) -> None:
        for element, centre in centres.items():
            pieces[element].draw(origin + centre - least - sizes[element] / 2)
        for link, route in zip(links, routes):
            points, tip, _ = _route(route["pos"], origin - least)
            sheet.curve(points, (link.position,) if is_mapped else (), tip)
        if not is_mapped:  # it is a subdiagram, so wires lead into it and out of it
            sheet.wire([origin + first.imag * 1j, origin + first])
            sheet.wire([origin + last, origin + complex(size.real, last.imag)])

    return Piece(size.real, size.imag, first.imag, last.imag, draw)


@lru_cache(maxsize=_CACHED_LAYOUTS)
def _arranged(
    nodes: tuple[tuple[str, complex], ...],
    links: tuple[network_layout.Link, ...],
    ends: tuple[str, str],
    places: tuple[tuple[str, complex], ...] | None,
) -> tuple[dict[str, complex], list[dict[str, str]]]:
    sizes = dict(nodes)
    pairs = [(link.tail, link.head) for link in links]
    spread = dict(places) if places else network_layout.spread_out(sizes, pairs, *ends)
    return network_layout.arranged(spread, sizes, links)
