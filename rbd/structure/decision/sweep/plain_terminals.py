"""The sweep for many terminals in plain Python, for a core too small to be worth loading compiled code.

A core is a network that no simple rule can reduce, and its terminals are the vertices that must all be connected. The
sweep decides one vertex or edge at a time. The frontier is the swept vertices that still have unswept edges. A state
lists the connected parts of the frontier, and the repeated blocks that have failed. Each part is a bit mask of
vertices, and is marked in bit 0 if it holds a terminal. A working vertex starts a part of its own, and a working edge
joins two parts.

The system works once every terminal has been swept and just one part is marked. It fails if a terminal fails, or if a
marked part leaves the frontier before then, since nothing can join that part any more.
"""

from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

from ....model.network import PERFECT
from ..levels import FAILS, WORKS
from .plain import PlainSweep, Transition
from .programs import DIRECT, edges_by_vertex, edges_left

_MARK = 1  # bit 0 of a part, which is free because no part holds START
Frontier: TypeAlias = tuple[tuple[int, ...], int]  # the parts, and the mask of the failed repeated blocks


class TerminalSweep(PlainSweep):
    """The sweep of a two-way network that works if all its `terminals` are connected."""

    def transitions(self) -> Iterator[tuple[int, Transition]]:
        network = self.network
        edges = edges_by_vertex(self.plan)
        left = edges_left(edges)
        unseen = set(network.terminals)
        yield PERFECT, lambda *_: ((), 0)
        for vertex in self.plan.order:
            yield from self.decisions(vertex)
            masks = self.repeat_masks(vertex)
            yield network.own[vertex], partial(_added, vertex, *masks, is_terminal=vertex in unseen)
            unseen.discard(vertex)
            for other, link in edges[vertex]:
                left.subtract((vertex, other))
                done = sum(1 << end for end in (vertex, other) if not left[end])
                variable = PERFECT if link == DIRECT else network.own[link]
                yield variable, partial(_joined, (1 << vertex, 1 << other), done, all_seen=not unseen)


def _added(
    vertex: int, repeated: int, forgotten: int, state: Frontier, works: bool, *, is_terminal: bool
) -> Frontier | int:
    """Return the state or verdict once a vertex is swept. The two masks are those of `repeat_masks`."""
    parts, failed = state
    if works and not failed & repeated:
        return tuple(sorted((*parts, 1 << vertex | is_terminal))), failed & ~forgotten
    return FAILS if is_terminal else (parts, failed & ~forgotten)


def _joined(ends: tuple[int, int], done: int, state: Frontier, works: bool, *, all_seen: bool) -> Frontier | int:
    """Return the state or verdict once an edge is swept.

    `ends` has the bits of its two vertices, and `done` those of them that now leave the frontier. `all_seen` says that
    every terminal has been swept.
    """
    parts, failed = state
    # An end that has failed is in no part, and gets 0.
    first, second = (next((part for part in parts if part & end), 0) for end in ends)
    if works and first and second:
        parts = (first | second, *(part for part in parts if part not in (first, second)))
    if all_seen and sum(part & _MARK for part in parts) == 1:
        return WORKS
    kept = sorted(part & ~done for part in parts if part & ~done)
    # A part of which only the mark is left holds a terminal, and has left the frontier.
    return FAILS if _MARK in kept else (tuple(kept), failed)
