"""Run Graphviz, from pygraphviz's wheel, on DOT text that rbd has built."""

import cmath
import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from typing import IO, Any

from ..base.errors import RBDError
from ..base.runtime import foreign_call, owns_process, process_state

_LARGEST_PICTURE = 12_000  # pixels on a side
_REMARK = re.compile(rb"\s*$|Fontconfig |Warning: |libpath/|.*(?:Pango|GLib)[\w-]*-(?:WARNING|CRITICAL)")


@contextmanager
def _graphviz() -> Iterator[Any]:
    """Graphviz and its font library remark on things that no user can mend, some straight to standard error."""
    import pygraphviz

    with process_state, warnings.catch_warnings(), foreign_call(), _filtered_standard_error():
        warnings.simplefilter("ignore", RuntimeWarning)
        yield pygraphviz


@contextmanager
def _filtered_standard_error() -> Iterator[None]:
    """What other threads write meanwhile is held back, not lost."""
    with ExitStack() as stack:
        with suppress(OSError):  # it may be closed, or there may be nowhere to hold it
            saved = os.dup(2)
            stack.callback(os.close, saved)
            held = stack.enter_context(tempfile.TemporaryFile())
            stack.callback(_pass_on, held, saved)
            os.dup2(held.fileno(), 2)
        yield


def _pass_on(held: IO[bytes], saved: int) -> None:
    os.dup2(saved, 2)
    held.seek(0)
    if not owns_process.get():
        with suppress(OSError):
            os.write(2, b"".join(line for line in held if not _REMARK.match(line)))


def render(dot: str, engine: str, form: str) -> bytes:
    with _graphviz() as pygraphviz:
        graph = pygraphviz.AGraph(string=dot)
        if form == "png":
            inches = _LARGEST_PICTURE // 144
            graph.graph_attr.update(dpi="144", size=f"{inches},{inches}")
        try:
            return graph.draw(format=form, prog=engine)
        except (OSError, ValueError) as error:
            raise RBDError(f"Graphviz could not draw the diagram: {error}", "Write a .dot file instead.") from None
        finally:
            graph.close()


def spread_out(
    sizes: Mapping[str, complex], edges: Iterable[tuple[str, str]], source: str, sink: str, link_length: float
) -> dict[str, complex]:
    """Places, in points, for a two-way network: a stress layout, turned so that it runs from left to right."""
    number = {name: str(i) for i, name in enumerate(sizes)}
    with _graphviz() as pygraphviz:
        graph = pygraphviz.AGraph(strict=True)
        graph.add_nodes_from(number.values(), label="", width="0.01", height="0.01")
        graph.add_edges_from((number[a], number[b]) for a, b in edges if a != b)
        graph.graph_attr.update(model="circuit" if len(sizes) < 8 else "shortpath", start="1", epsilon="0.00001")
        graph.layout("neato")
        places = {name: _point(graph.get_node(number[name]).attr["pos"]) for name in sizes}
        graph.close()
    lengths = sorted(abs(places[a] - places[b]) for a, b in edges if a != b)
    turn = cmath.rect(link_length / (lengths[len(lengths) // 2] or 1), -cmath.phase(places[sink] - places[source]))
    places = {name: place * turn for name, place in places.items()}
    _push_apart(places, sizes)
    return places


def route(places: Mapping[str, complex], tail: str, head: str, bow: float) -> dict[str, str]:
    """A link with its label upon it, bowed to one side if it has twins; nothing if Graphviz must find a way round."""
    start, end = places[tail], places[head]
    along = end - start or 1
    others = ((place - start) / along for name, place in places.items() if name not in (tail, head))
    if not bow and any(0 < point.real < 1 and abs(point.imag * along) < 45 for point in others):
        return {}
    aside = 56j * bow * along / abs(along) * (1 if tail < head else -1)
    points = start, start + along / 4 + aside, end - along / 4 + aside, end
    return {"pos": " ".join(map(point_text, points)), "lp": point_text((start + end) / 2 + 0.75 * aside)}


def point_text(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"


def _point(text: Any) -> complex:
    return complex(*map(float, text.split(",")))


def _push_apart(places: dict[str, complex], sizes: Mapping[str, complex]) -> None:
    for _ in range(60 if len(places) < 300 else 5):
        moved = False
        for a, b in combinations(places, 2):
            gap, room = places[b] - places[a] or 1j, (sizes[a] + sizes[b]) / 2 + 30 + 30j
            crowding = max(abs(gap.real) / room.real, abs(gap.imag) / room.imag)
            if crowding < 0.99:
                step, moved = gap * (1 / crowding - 1) / 2, True
                places[a] -= step
                places[b] += step
        if not moved:
            return
