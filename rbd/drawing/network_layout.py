"""Places for a network's nodes, and routes for its links that keep every label clear."""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array
from ..model.description import Attributes, Description, setting
from .layout import graphviz, point_of, point_text

_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)  # where on its link a label may sit, best first
_BOWS = (0, 0.7, -0.7, 1.4, -1.4, 2.2, -2.2)  # how far a link may bend aside to pass a node
_BOW_WIDTH, _CLEARANCE, _ARROW = 56, 3 + 3j, 7  # in points
_WIDER, _MOST_WIDENINGS = 1.12, 12
_SAMPLES = np.linspace(0, 1, 41)


class Link(NamedTuple):
    tail: str
    head: str
    label: complex  # its size; 0 if there is none
    arrow: bool


def given_places(description: Description) -> dict[str, complex] | None:
    """From pos, x and y, or longitude and latitude, if most nodes have them. Others go among their neighbours."""
    places = {name: place for name, own in description.nodes.items() if (place := _coordinates(own)) is not None}
    if len(set(places.values())) < max(2, 0.6 * len(description.nodes)):
        return None
    if any(setting(own, key) is not None for own in description.nodes.values() for key in ("latitude", "lat")):
        squeeze = math.cos(math.radians(min(80, abs(sum(places.values()).imag) / len(places))))
        places = {name: complex(place.real * squeeze, place.imag) for name, place in places.items()}
    middle, known = sum(places.values()) / len(places), dict(places)
    for name in (name for name in description.nodes if name not in known):
        around = [known[end] for edge in description.edges if name in edge[:2] for end in edge[:2] if end in known]
        places[name] = sum(around) / len(around) if around else middle
    return places


def _coordinates(attributes: Attributes) -> complex | None:
    pairs = [
        [setting(attributes, key) for key in keys] for keys in (("x", "y"), ("longitude", "latitude"), ("lon", "lat"))
    ]
    pos = setting(attributes, "pos")
    for pair in (pos if isinstance(pos, list | tuple) else str(pos).rstrip("!").split(","), *pairs):
        with suppress(TypeError, ValueError, OverflowError):
            across, up = map(float, pair)
            if abs(across) + abs(up) < 1e12:
                return complex(across, up)
    return None


def arranged(
    places: Mapping[str, complex], sizes: Mapping[str, complex], links: Sequence[Link]
) -> tuple[dict[str, complex], list[dict[str, str]]]:
    """Places in points, and each link's route. The whole is widened until no label lies on a node or another label."""
    lengths = sorted(filter(None, (abs(places[link.tail] - places[link.head]) for link in links))) or [1.0]
    wanted = max(size.real for size in sizes.values()) + max(link.label.real for link in links) + 40
    points = np.unique(list(places.values()))
    nearest = np.median(np.sort(abs(points[:, None] - points))[:, 1]) if len(points) > 1 else 1.0
    # Links need room for their labels, and nodes for themselves; but a few far outliers must not make it vast.
    scale = min(max(wanted / lengths[len(lengths) // 2], 0.7 * wanted / nearest), 40 * wanted / lengths[-1])
    for _ in range(_MOST_WIDENINGS if len(links) < 500 else 2):
        scaled = {name: place * scale for name, place in places.items()}
        _push_apart(scaled, sizes, max(link.label.real for link in links) * 0.6 + 24 + 30j)
        routes, clashes = _routed(scaled, sizes, links)
        if not clashes:
            break
        places, scale = scaled, _WIDER
    return scaled, routes


def _overlaps(centres: Array, size: complex, others: Array, other_sizes: Array) -> Array:
    """For each of the centres, with how many of the other boxes a box there overlaps."""
    gaps, room = centres[:, None] - others, (size + other_sizes) / 2 + _CLEARANCE
    return ((abs(gaps.real) < room.real) & (abs(gaps.imag) < room.imag)).sum(axis=1)


def _on_curve(points: Sequence[complex], t: Array) -> Array:
    return sum((math.comb(3, i) * t**i * (1 - t) ** (3 - i) * point for i, point in enumerate(points)), 0 * t)


def _routed(
    places: Mapping[str, complex], sizes: Mapping[str, complex], links: Sequence[Link]
) -> tuple[list[dict[str, str]], int]:
    names = np.array(list(places), object)
    centres, boxes = np.array(list(places.values())), np.array([sizes[name] for name in places])
    twins, drawn, curves = Counter(frozenset(link[:2]) for link in links), Counter[frozenset[str]](), []
    for tail, head, *_ in links:
        drawn[ends := frozenset((tail, head))] += 1
        start, end, others = places[tail], places[head], (names != tail) & (names != head)
        along, twin = end - start or 1, drawn[ends] - (twins[ends] + 1) / 2
        asides = (1j * _BOW_WIDTH * (twin + bow) * along / abs(along) * (1 if tail < head else -1) for bow in _BOWS)
        options = [(start, start + along / 4 + aside, end - along / 4 + aside, end) for aside in asides]
        if tail == head:
            options = [(start, start - 50 + 70j, start + 50 + 70j, end)]
        curves.append(
            min(options, key=lambda c: _overlaps(_on_curve(c, _SAMPLES), 0, centres[others], boxes[others]).any())
        )
    lines = np.array([_on_curve(curve, _SAMPLES) for curve in curves])
    routes = [_route(curve, sizes[link.head] if link.arrow else 0) for curve, link in zip(curves, links)]
    clashes = 0
    for number in sorted(
        (i for i, link in enumerate(links) if link.label), key=lambda i: abs(curves[i][3] - curves[i][0])
    ):
        spots, size = _on_curve(curves[number], np.array(_ALONG)), links[number].label
        covered = _overlaps(spots, size, centres, boxes)
        crossed = _overlaps(spots, size, np.delete(lines, number, axis=0).ravel(), np.zeros(1)) > 0
        best = int(np.argmin(2 * covered + crossed))
        routes[number]["lp"], clashes = point_text(spots[best]), clashes + covered[best]
        centres, boxes = np.append(centres, spots[best]), np.append(boxes, size)
    return routes, clashes


def _route(curve: Sequence[complex], head_size: complex) -> dict[str, str]:
    """Lines run under the nodes; one with an arrow must stop at its node's edge."""
    if not head_size:
        return {"pos": " ".join(map(point_text, curve))}
    *before, end = curve
    way = (before[-1] - end) / abs(before[-1] - end or 1)
    tip = end + way / max(2 * abs(way.real) / head_size.real, 2 * abs(way.imag) / head_size.imag, 1e-3)
    return {"pos": "e," + " ".join(map(point_text, (tip, *before[:2], (before[1] + tip) / 2, tip + _ARROW * way)))}


def spread_out(
    sizes: Mapping[str, complex], edges: Iterable[tuple[str, str]], source: str, sink: str
) -> dict[str, complex]:
    """A stress layout, turned so that it runs from left to right."""
    number = {name: str(i) for i, name in enumerate(sizes)}
    with graphviz() as pygraphviz:
        graph = pygraphviz.AGraph(strict=True)
        graph.add_nodes_from(number.values(), label="", width="0.01", height="0.01")
        graph.add_edges_from((number[a], number[b]) for a, b in edges if a != b)
        graph.graph_attr.update(model="circuit" if len(sizes) < 8 else "shortpath", start="1", epsilon="0.00001")
        graph.layout("neato")
        places = {name: point_of(graph.get_node(number[name]).attr["pos"]) for name in sizes}
        graph.close()
    turn = cmath.rect(1, -cmath.phase(places[sink] - places[source]))
    return {name: place * turn for name, place in places.items()}


def _push_apart(places: dict[str, complex], sizes: Mapping[str, complex], margin: complex) -> None:
    for _ in range(60 if len(places) < 300 else 5):
        moved = False
        for a, b in combinations(places, 2):
            gap, room = places[b] - places[a] or 1j, (sizes[a] + sizes[b]) / 2 + margin
            crowding = max(abs(gap.real) / room.real, abs(gap.imag) / room.imag)
            if crowding < 0.99:
                step, moved = gap * (1 / crowding - 1) / 2, True
                places[a] -= step
                places[b] += step
        if not moved:
            return
