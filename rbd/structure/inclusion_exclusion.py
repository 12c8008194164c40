"""Minimal path sets, and inclusion-exclusion over them. A set of variables is a bit mask, so P*P = P is `|`."""

from collections import deque
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations
from math import prod
from operator import or_
from typing import TypeAlias

from ..model.network import END, START, Network
from .diagram import FAILS, FIRST_STATE, WORKS, Diagram, level_of

Terms: TypeAlias = dict[int, int]  # a product of variables -> its coefficient


class TooMuchWork(Exception):
    """The caller chooses another method, or words the refusal."""


def members(mask: int) -> Iterator[int]:
    return (position for position, digit in enumerate(bin(mask)[:1:-1]) if digit == "1")


def minimal_paths(network: Network, most: int, allowance: int) -> list[int]:
    """Spread each vertex's minimal sets forward until nothing changes; loops only add sets that are not minimal."""

    def minimal(candidates: Iterable[int]) -> list[int]:
        nonlocal allowance
        kept: list[int] = []
        for candidate in sorted(set(candidates), key=lambda mask: (mask.bit_count(), mask)):
            allowance -= (len(kept) + 10) * (1 + candidate.bit_length() // 4000)
            if allowance < 0 or len(kept) > 2 * most:
                raise TooMuchWork
            if all(mask & candidate != mask for mask in kept):
                kept.append(candidate)
        return kept

    def any_k_of(inputs: list[list[int]], k: int) -> list[int]:
        by_count: dict[int, list[int]] = {0: [0]}
        for seen, sets in enumerate(inputs, 1):
            if len(sets) * max(map(len, by_count.values())) > allowance:
                raise TooMuchWork
            by_count = {
                count: minimal([*by_count.get(count, ()), *(a | b for a in by_count.get(count - 1, ()) for b in sets)])
                for count in range(max(0, k - len(inputs) + seen), min(seen, k) + 1)
            }
        return by_count[k]

    paths: list[list[int]] = [[] for _ in range(len(network))]
    paths[START] = [0]
    queue = deque(vertex for vertex in network.topological_order() or network.live() if vertex != START)
    queued = set(queue)
    while queue:
        queued.remove(vertex := queue.popleft())
        inputs = [paths[tail] for tail in network.predecessors[vertex]]
        fed = any_k_of(inputs, network.need[vertex]) if vertex in network.need else (m for ms in inputs for m in ms)
        own = sum(1 << variable for variable in network.blocks_at(vertex))
        if (found := minimal(mask | own for mask in fed)) != paths[vertex]:
            paths[vertex] = found
            queue += network.successors[vertex] - queued
            queued |= network.successors[vertex]
    if len(paths[END]) > most:
        raise TooMuchWork
    return paths[END]


def union_terms(paths: list[int], allowance: int) -> Terms:
    """Add one path at a time: R(A or B) = R(A) + R(B) - R(A)R(B), merging like terms at once."""
    terms: Terms = {}
    for path in sorted(paths):  # neighbours in this order overlap, so terms cancel early
        allowance -= len(terms) * (1 + path.bit_length() // 500)
        if allowance < 0:
            raise TooMuchWork
        for term, count in [(0, -1), *terms.items()]:
            if merged := terms.get(term | path, 0) - count:
                terms[term | path] = merged
            else:
                del terms[term | path]
    return terms


def terms_by_order(paths: list[int]) -> Iterator[list[tuple[tuple[int, ...], int]]]:
    """The textbook's terms before any are merged: for each order, every choice of paths and its product."""
    for order in range(1, len(paths) + 1):
        choices = combinations(range(len(paths)), order)
        yield [(choice, reduce(or_, (paths[i] for i in choice))) for choice in choices]


def exact_value(terms: Terms, works: Iterable[float], fails: Iterable[float]) -> tuple[float, float]:
    """R and Q in whole numbers over one power of two, where nothing can cancel."""
    chances = [Fraction(r) if r < q else 1 - Fraction(q) for r, q in zip(works, fails)]
    # Horner's rule: terms that differ only in their lowest variable become one.
    for chance in chances:
        folded: Terms = {}
        for term, value in terms.items():
            folded[term >> 1] = folded.get(term >> 1, 0) + value * (
                chance.numerator if term & 1 else chance.denominator
            )
        terms = folded
    denominator = prod(chance.denominator for chance in chances)
    return terms[0] / denominator, (denominator - terms[0]) / denominator


def nested_form(terms: Terms, variables: int) -> Diagram:
    """Rewrite the polynomial as p*f(1) + q*f(0), variable by variable: a form in which every term is positive."""
    states, levels = [frozenset(terms.items())], []
    for variable in range(variables):
        names = {frozenset(): FAILS, frozenset({(0, 1)}): WORKS}
        lows, highs = [], []
        for state in states:
            low = {term >> 1: count for term, count in state if not term & 1}
            high = low | {term >> 1: low.get(term >> 1, 0) + count for term, count in state if term & 1}
            lows.append(names.setdefault(frozenset(low.items()), len(names)))
            highs.append(names.setdefault(frozenset(item for item in high.items() if item[1]), len(names)))
        levels.append(level_of(variable, lows, highs))
        states = list(names)[FIRST_STATE:]
    return Diagram(levels)
