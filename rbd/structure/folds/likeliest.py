"""Find the likeliest minimal sets, without listing the others.

The members of a set are units, which are the single copies of blocks. A set's cost is minus the logarithm of its
probability, so costs add and the likeliest set is the cheapest. One fold writes the family of sets as an expression of
unions and products, and notes the cost of the cheapest set under each node: a union takes the lesser of its two costs,
and a product their sum.

A best-first search with those exact estimates then meets the sets in order, as in Lawler, A procedure for computing the
K best solutions to discrete optimization problems (1972).
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from itertools import chain
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import LimitError
from .set_algebra import Choice, SetAlgebra

_IMPOSSIBLE = 1e6  # the cost of a chance of 0: above any other, yet finite so that costs can be subtracted


class _Costed(NamedTuple):
    """A family of sets, as a node of an expression, with the cost of its likeliest set."""

    cost: float  # minus the logarithm of the likeliest set's probability
    least: float  # the number of members in the smallest set
    kind: str  # "nothing", "empty set", "choice", "union" or "product"
    first: Any = None  # a choice's Choice, or an operand; a union has its cheaper operand first
    second: Any = None  # the other operand


class Costs(SetAlgebra[_Costed]):
    """The algebra that prepares the search.

    `chances` has the probability that one unit of each block has failed.
    """

    nothing = _Costed(math.inf, math.inf, "nothing")
    empty_set = _Costed(0.0, 0, "empty set")

    def __init__(self, chances: Mapping[str, float]) -> None:
        self.chances = chances

    def leaf(self, choice: Choice) -> _Costed:
        chance = self.chances[choice.name]
        return _Costed(choice.size * (-math.log(chance) if chance else _IMPOSSIBLE), choice.size, "choice", choice)

    def union(self, a: _Costed, b: _Costed) -> _Costed:
        if b[:2] < a[:2]:  # by cost, and then by size
            a, b = b, a
        return a if b is self.nothing else _Costed(a.cost, min(a.least, b.least), "union", a, b)

    def product(self, a: _Costed, b: _Costed) -> _Costed:
        if self.nothing is a or self.nothing is b:
            return self.nothing
        return a if b is self.empty_set else _Costed(a.cost + b.cost, a.least + b.least, "product", a, b)


def by_cost(whole: _Costed, max_order: int | None, file: str | None) -> Iterator[tuple[str, ...]]:
    """Yield the sets of a family as names of units, likeliest first, with at most `max_order` members each.

    The search follows the cheaper side of every union to a set, and queues each side that it passes over at the cost of
    its own best set. An entry of the queue is (cost, tie-breaker, least size, nodes to expand, choices made). The last
    two are linked lists of pairs (item, rest), so that entries can share their tails.
    """
    queue: list[tuple[float, int, float, Any, Any]] = [(whole.cost, 0, whole.least, (whole, None), None)]
    turns = itertools.count(-1, -1)  # among equals the latest goes first, which finishes a set soonest
    while queue and whole.kind != "nothing":
        cost, _, least, to_do, chosen = heappop(queue)
        while to_do and (max_order is None or least <= max_order):
            step, to_do = to_do
            turn = next(turns)
            # The turns count down from -1, so they also measure the work done.
            if turn < -limits.SET_STEPS // 10:
                raise LimitError("the search for the likeliest sets takes too long", "Ask for fewer.", file=file)
            if step.kind == "product":
                to_do = step.first, (step.second, to_do)
            elif step.kind == "union":
                extra = step.second.cost - step.cost
                other = least + step.second.least - step.least
                heappush(queue, (cost + extra, turn, other, (step.second, to_do), chosen))
                least = least + step.first.least - step.least
                to_do = (step.first, to_do)
            elif step.kind == "choice":
                chosen = step.first, chosen
        if max_order is None or least <= max_order:
            choices = []
            while chosen:
                choice, chosen = chosen
                choices.append(choice)
            yield from _units(choices)


def _units(choices: list[Choice]) -> Iterator[tuple[str, ...]]:
    """Yield every way to pick the units of these choices. It is lazy, since one group alone can have too many to hold.

    The picks advance like the wheels of an odometer.
    """
    picks = [choice.sets() for choice in choices]
    current = [*map(next, picks)]
    while True:
        yield tuple(chain.from_iterable(current))
        for place in reversed(range(len(choices))):
            following = next(picks[place], None)
            if following:
                current[place] = following
                break
            picks[place] = choices[place].sets()
            current[place] = next(picks[place])
        else:
            return
