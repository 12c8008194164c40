"""Count a system's minimal paths or cuts, or list them lazily, smallest first.

Both are one fold over the structure: a module's sets are unions and products of its parts' sets.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from math import comb
from typing import Any, Generic, NamedTuple, TypeVar

from ...base import limits
from ...base.errors import LimitError, blaming
from ...base.runtime import collector_paused
from ..decision.zdd import EMPTY_SET, NONE, Family
from ..gates import PARALLEL, SERIES, DecisionGate, Gate, Vote
from ..paths.minimal_paths import members
from ..tree import Structure

V = TypeVar("V")


class Choice(NamedTuple):
    """A block's own sets: any `size` of its `copies` units."""

    name: str
    copies: int
    size: int

    def sets(self) -> Iterator[tuple[str, ...]]:
        units = [self.name] if self.copies == 1 else [f"{self.name}[{i + 1}]" for i in range(self.copies)]
        return combinations(units, self.size)


class _Algebra(ABC, Generic[V]):
    nothing: V
    empty_set: V

    @abstractmethod
    def leaf(self, choice: Choice) -> V: ...

    @abstractmethod
    def union(self, a: V, b: V) -> V: ...

    @abstractmethod
    def product(self, a: V, b: V) -> V: ...


class _Count(_Algebra[int]):
    nothing, empty_set = 0, 1

    def leaf(self, choice: Choice) -> int:
        return comb(choice.copies, choice.size)

    def union(self, a: int, b: int) -> int:
        return a + b

    def product(self, a: int, b: int) -> int:
        return a * b


class _CountBySize(_Algebra[dict[int, int]]):
    def __init__(self, max_order: int) -> None:
        self.max_order, self.nothing, self.empty_set = max_order, {}, {0: 1}

    def leaf(self, choice: Choice) -> dict[int, int]:
        return {choice.size: comb(choice.copies, choice.size)} if choice.size <= self.max_order else {}

    def union(self, a: dict[int, int], b: dict[int, int]) -> dict[int, int]:
        return a | {size: count + a.get(size, 0) for size, count in b.items()}

    def product(self, a: dict[int, int], b: dict[int, int]) -> dict[int, int]:
        result: dict[int, int] = {}
        for size, count in a.items():
            for other_size, other_count in b.items():
                if size + other_size <= self.max_order:
                    result[size + other_size] = result.get(size + other_size, 0) + count * other_count
        return result


class _Recipe(NamedTuple):
    least: int
    sizes: int  # bit i is set if some set has least + i members
    kind: str
    first: Any = None
    second: Any = None

    def has(self, size: int) -> bool:
        return size >= self.least and bool(self.sizes >> (size - self.least) & 1)


class _Recipes(_Algebra[_Recipe]):
    nothing, empty_set = _Recipe(0, 0, "nothing"), _Recipe(0, 1, "empty set")

    def leaf(self, choice: Choice) -> _Recipe:
        return _Recipe(choice.size, 1, "choice", choice)

    def union(self, a: _Recipe, b: _Recipe) -> _Recipe:
        if not (a.sizes and b.sizes):
            return a if a.sizes else b
        least = min(a.least, b.least)
        return _Recipe(least, a.sizes << (a.least - least) | b.sizes << (b.least - least), "union", a, b)

    def product(self, a: _Recipe, b: _Recipe) -> _Recipe:
        if not (a.sizes and b.sizes):
            return self.nothing
        if a is self.empty_set or b is self.empty_set:
            return b if a is self.empty_set else a
        sizes = b.sizes
        if a.sizes > 1:
            for extra in members(a.sizes):
                sizes |= b.sizes << extra
        return _Recipe(a.least + b.least, sizes, "product", a, b)


class MinimalFamily:
    def __init__(
        self, structure: Structure, choices: Sequence[Choice], cuts: bool, max_order: int | None, file: str | None
    ) -> None:
        self.file = file
        self.structure, self.choices, self.cuts, self.max_order = structure, choices, cuts, max_order
        self._families: dict[Gate, tuple[Family, list[int]]] = {}

    @cached_property
    def count(self) -> int:
        if self.max_order is None:
            return self._fold(_Count())
        return sum(self._fold(_CountBySize(self.max_order)).values())

    def __iter__(self) -> Iterator[list[str]]:
        whole = self._fold(_Recipes())
        for extra in members(whole.sizes):
            if self.max_order is not None and whole.least + extra > self.max_order:
                return
            yield from _of_size(whole, whole.least + extra)

    def _fold(self, algebra: _Algebra[V]) -> V:
        if not self.choices:
            return algebra.nothing if self.cuts else algebra.empty_set

        def combine(gate: Gate, parts: list[V]) -> V:
            if gate is SERIES or gate is PARALLEL:
                return _by_halves(algebra.union if (gate is SERIES) == self.cuts else algebra.product, parts)
            if isinstance(gate, Vote):
                return _any_k(algebra, parts, gate.n - gate.k + 1 if self.cuts else gate.k)
            assert isinstance(gate, DecisionGate)
            if gate not in self._families:
                bound = self.max_order if (self.max_order or 0) < len(parts) else None
                self._families[gate] = (family := Family(gate.diagram, self.cuts, bound)), family.reachable()
            family, order = self._families[gate]
            values = {NONE: algebra.nothing, EMPTY_SET: algebra.empty_set}
            for number in order:
                depth, without, having = family.nodes[number]
                with_part = algebra.product(parts[family.variables[depth]], values[having])
                values[number] = algebra.union(with_part, values[without])
            return values[family.root]

        with collector_paused(), blaming(self.file):
            return self.structure.fold([*map(algebra.leaf, self.choices)], combine)


def _by_halves(join: Callable[[V, V], V], values: list[V]) -> V:
    while len(values) > 1:
        values = [*map(join, values[::2], values[1::2]), *values[len(values) // 2 * 2 :]]
    return values[0]


def _any_k(algebra: _Algebra[V], parts: list[V], k: int) -> V:
    if k * (len(parts) - k + 1) > limits.SET_STEPS:
        raise LimitError(
            f"finding a vote's minimal sets would take more than {limits.SET_STEPS:,} steps",
            "Give identical units as copies=N.",
        )
    chosen = [algebra.empty_set] + [algebra.nothing] * k
    for seen, part in enumerate(reversed(parts), 1):
        for count in range(min(seen, k), max(0, k - len(parts) + seen - 1), -1):
            chosen[count] = algebra.union(algebra.product(part, chosen[count - 1]), chosen[count])
    return chosen[k]


def _of_size(whole: _Recipe, size: int) -> Iterator[list[str]]:
    """Depth first over choices that are known to succeed. To-do and chosen lists are linked pairs, shared by forks."""
    forks: list[Iterator[tuple[Any, Any]]] = [iter([(((whole, size), None), None)])]
    while forks:
        fork = next(forks[-1], None)
        if fork is None:
            forks.pop()
            continue
        to_do, chosen = fork
        while to_do:
            (recipe, size), to_do = to_do
            if recipe.kind == "product" and recipe.first.sizes == 1:
                least = recipe.first.least
                to_do = (recipe.first, least), ((recipe.second, size - least), to_do)
            elif recipe.kind == "choice" and recipe.first.copies == 1:
                chosen = (recipe.first.name,), chosen
            elif recipe.kind != "empty set":
                forks.append(_alternatives(recipe, size, to_do, chosen))
                break
        else:
            names: list[str] = []
            while chosen:
                some, chosen = chosen
                names += reversed(some)
            yield names[::-1]


def _alternatives(recipe: _Recipe, size: int, to_do: Any, chosen: Any) -> Iterator[tuple[Any, Any]]:
    first, second = recipe.first, recipe.second
    if recipe.kind == "choice":
        return ((to_do, (names, chosen)) for names in first.sets())
    if recipe.kind == "union":
        return ((((part, size), to_do), chosen) for part in (first, second) if part.has(size))
    shares = (first.least + extra for extra in members(first.sizes))
    return ((((first, n), ((second, size - n), to_do)), chosen) for n in shares if second.has(size - n))
