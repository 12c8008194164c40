"""Count a system's minimal paths or cuts, or list them lazily, smallest or likeliest first.

A module's parts share no block, so its family of minimal sets follows from theirs. The cuts of a series module are the
union of its parts' cuts. The cuts of a parallel module are their product: one cut from each part, joined. For paths it
is the other way round. The sets of a vote, or of a core (a module that no simple rule can reduce), are unions of
products.

So every question is the same fold, or pass up the tree of modules, with another meaning for union and product (see
`set_algebra.py`). To count, they are + and *, which counts billions of sets without making any. To list, they build an
expression, called a recipe, from which the sets of each size are read one at a time.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from math import comb
from typing import Any, NamedTuple, TypeVar

from ...base import limits
from ...base.errors import LimitError, blaming
from ...base.runtime import collector_paused
from ..decision.reduced import ReducedDiagram
from ..gates import PARALLEL, SERIES, DecisionGate, Gate, Vote
from ..paths.minimal_paths import members
from ..tree import Structure
from .likeliest import Costs, by_cost
from .set_algebra import Choice, SetAlgebra

V = TypeVar("V")


class _Count(SetAlgebra[int]):
    """The algebra in which a family is the number of its sets."""

    nothing = 0
    empty_set = 1

    def leaf(self, choice: Choice) -> int:
        return comb(choice.copies, choice.size)

    def union(self, a: int, b: int) -> int:
        return a + b

    def product(self, a: int, b: int) -> int:
        return a * b


class _CountBySize(SetAlgebra[dict[int, int]]):
    """The algebra in which a family is its number of sets of each size, up to `max_order`."""

    def __init__(self, max_order: int) -> None:
        self.max_order = max_order
        self.nothing = {}
        self.empty_set = {0: 1}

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
    """A family of sets, as a node of an expression, with the sizes that its sets have."""

    least: int  # the number of members in the smallest set
    sizes: int  # bit i is set if some set has least + i members
    kind: str  # "nothing", "empty set", "choice", "union" or "product"
    first: Any = None  # a choice's Choice, or an operand
    second: Any = None  # the other operand

    def has(self, size: int) -> bool:
        """Say whether some set has this many members."""
        return size >= self.least and bool(self.sizes >> (size - self.least) & 1)


class _Recipes(SetAlgebra[_Recipe]):
    """The algebra that builds recipes, from which sets can be listed by size."""

    nothing = _Recipe(0, 0, "nothing")
    empty_set = _Recipe(0, 1, "empty set")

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
        # Each size of one family adds to each size of the other. If `a` has only one size, the pattern of `b` stands.
        if a.sizes > 1:
            for extra in members(a.sizes):
                sizes |= b.sizes << extra
        return _Recipe(a.least + b.least, sizes, "product", a, b)


class MinimalFamily:
    """A structure's minimal cuts, or its minimal paths. Iterating yields them as lists of names, smallest first.

    `choices` has each block's own sets, in the structure's order. Sets of more than `max_order` members are left out.
    `file` is named in errors.
    """

    def __init__(
        self, structure: Structure, choices: Sequence[Choice], *, cuts: bool, max_order: int | None, file: str | None
    ) -> None:
        self.file = file
        self.structure = structure
        self.choices = choices
        self.cuts = cuts
        self.max_order = max_order
        self._families: dict[Gate, ReducedDiagram] = {}

    @cached_property
    def count(self) -> int:
        """The number of sets, found without listing them."""
        if self.max_order is None:
            return self._fold(_Count())
        return sum(self._fold(_CountBySize(self.max_order)).values())

    def __iter__(self) -> Iterator[list[str]]:
        whole = self._fold(_Recipes())
        for extra in members(whole.sizes):
            if self.max_order is not None and whole.least + extra > self.max_order:
                return
            yield from _of_size(whole, whole.least + extra)

    def likeliest(self, chances: Mapping[str, float]) -> Iterator[list[str]]:
        """Yield the sets, likeliest first.

        `chances` has the probability that one copy of each block has failed.
        """
        for names in by_cost(self._fold(Costs(chances)), self.max_order, self.file):
            yield list(names)

    def _fold(self, algebra: SetAlgebra[V]) -> V:
        """Return the whole family, as the algebra stands for it."""
        # A system without blocks always works: it has no cut, and its one path is empty.
        if not self.choices:
            return algebra.nothing if self.cuts else algebra.empty_set

        def combine(gate: Gate, parts: list[V]) -> V:
            if gate is SERIES or gate is PARALLEL:
                # One part is enough to cut a series module, or to make a path through a parallel one.
                one_part_suffices = (gate is SERIES) == self.cuts
                return _by_halves(algebra.union if one_part_suffices else algebra.product, parts)
            if isinstance(gate, Vote):
                return _any_k(algebra, parts, gate.n - gate.k + 1 if self.cuts else gate.k)
            assert isinstance(gate, DecisionGate)
            if gate not in self._families:
                # A set of the core has at most one member for each part, so a limit that high would remove nothing.
                bound = self.max_order if (self.max_order or 0) < len(parts) else None
                self._families[gate] = gate.family(cuts=self.cuts, max_order=bound)
            family = self._families[gate]
            values = [algebra.nothing, algebra.empty_set]
            for _, variable, nodes in family.levels:
                having = [algebra.product(parts[variable], values[node]) for node in family.high[nodes].tolist()]
                values += map(algebra.union, having, [values[node] for node in family.low[nodes].tolist()])
            return values[family.root]

        with collector_paused(), blaming(self.file):
            return self.structure.fold([*map(algebra.leaf, self.choices)], combine)


def _by_halves(join: Callable[[V, V], V], values: list[V]) -> V:
    """Join the values in pairs, again and again, which keeps the resulting expression shallow."""
    while len(values) > 1:
        joined = [*map(join, values[::2], values[1::2])]
        if len(values) % 2:
            joined.append(values[-1])
        values = joined
    return values[0]


def _any_k(algebra: SetAlgebra[V], parts: list[V], k: int) -> V:
    """Return the family made by choosing any k of the parts, and one set from each of those."""
    if k * (len(parts) - k + 1) > limits.VOTE_STEPS:
        raise LimitError(
            f"finding a vote's minimal sets would take more than {limits.VOTE_STEPS:,} steps",
            "Give identical units as copies=N.",
        )
    # chosen[i] is the family for any i of the parts seen so far. Only counts that can still reach k are updated.
    chosen = [algebra.empty_set] + [algebra.nothing] * k
    for seen, part in enumerate(reversed(parts), 1):
        for count in range(min(seen, k), max(0, k - len(parts) + seen - 1), -1):
            chosen[count] = algebra.union(algebra.product(part, chosen[count - 1]), chosen[count])
    return chosen[k]


def _of_size(whole: _Recipe, size: int) -> Iterator[list[str]]:
    """Yield a recipe's sets of one size.

    The search is depth first, and takes only alternatives that are known to have a set of the size wanted. A fork is a
    pair: the (recipe, size) items still to expand, and the names chosen so far. Both are linked lists of pairs (item,
    rest), so that forks can share their tails.
    """
    forks: list[Iterator[tuple[Any, Any]]] = [iter([(((whole, size), None), None)])]
    while forks:
        fork = next(forks[-1], None)
        if fork is None:
            forks.pop()
            continue
        to_do, chosen = fork
        while to_do:
            (recipe, size), to_do = to_do
            if recipe.kind == "product" and recipe.first.sizes == 1:  # the size divides in only one way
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
    """Return a fork for each way in which a recipe can give a set of this size."""
    first = recipe.first
    second = recipe.second
    if recipe.kind == "choice":
        return ((to_do, (names, chosen)) for names in first.sets())
    if recipe.kind == "union":
        return ((((part, size), to_do), chosen) for part in (first, second) if part.has(size))
    shares = (first.least + extra for extra in members(first.sizes))
    return ((((first, n), ((second, size - n), to_do)), chosen) for n in shares if second.has(size - n))
