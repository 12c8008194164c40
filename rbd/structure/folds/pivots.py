"""Find the formula that a person would write for a small core, by pivotal decomposition.

A core is a part of the system that series, parallel and vote rules cannot reduce, such as a bridge. Choose one of its
parts, the pivot, with reliability P. Then R = P R(it works) + (1 - P) R(it fails), and both sides are reduced again by
series and parallel rules. For example, pivoting on the middle block of a bridge leaves two series-parallel systems.
After Moskowitz, The analysis of redundancy networks (1958).

The search works on minimal paths, as bit masks, and so serves every kind of core. It tries every pivot and keeps the
shortest formula for as long as its allowance of work lasts. After that it tries only the most promising pivot, which is
the part on the most and shortest paths.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..gates import PARALLEL, SERIES, DecisionGate, Gate, Ring, complement

V = TypeVar("V")
Paths: TypeAlias = frozenset[int]

# The kinds of form.
PART = "part"
ALL = "all"
ANY = "any"
PIVOT = "pivot"

# Past any of these sizes of a core, no form is short enough to read.
_MOST_PARTS = 18
_MOST_NODES = 400  # of its decision diagram
_MOST_PATHS = 120
_ALLOWANCE = 150_000  # paths looked at in one formula: some tenths of a second
_WORTH_A_NAME = 6  # symbols that naming a repeated subexpression must save
_DEEPEST = 3  # a subexpression with brackets this deep is hard to read, so it is named too
_SYMBOLS_PER_NAME = 12  # names must stay few, so naming for depth stops at one name for this many symbols


class Form(NamedTuple):
    """A formula for a core: one part, forms in series (ALL) or in parallel (ANY), or a pivot."""

    size: int  # symbols written
    kind: str
    inner: tuple[Any, ...]  # PART: the part's number. ALL, ANY: the forms. PIVOT: (pivot, if it works, if it fails)

    @property
    def depth(self) -> int:
        """How deeply the form's brackets nest. A product needs none of its own."""
        if self.kind == PART:
            return 0
        deepest = max(form.depth for form in self.inner)
        return deepest if self.kind == ALL else deepest + 1


def _joined(kind: str, forms: Iterable[Form]) -> Form:
    """Return the forms in series (ALL) or in parallel (ANY), with any of the same kind opened up."""
    inner = [part for form in forms for part in (form.inner if form.kind == kind else [form])]
    return inner[0] if len(inner) == 1 else Form(sum(form.size for form in inner), kind, tuple(sorted(inner)))


class Pivots:
    """The search for short forms. The cores of one formula share its allowance of work, and what it has found.

    In its methods, `parts` maps each bit of the paths to the form that the bit stands for.
    """

    def __init__(self, share: float = 1) -> None:
        """Start a search that may spend this share of the usual allowance."""
        self.allowance = share * _ALLOWANCE
        self._forms: dict[tuple[Gate, tuple[int, ...]], Form | None] = {}
        self._known: dict[tuple[Paths, frozenset[tuple[int, Form]]], Form] = {}

    def form_of(self, gate: DecisionGate, sizes: tuple[int, ...]) -> Form | None:
        """Return a short form for the gate, or None if the gate is too large or the allowance is far overdrawn.

        `sizes` has the number of symbols in each part, as it is written.
        """
        if (gate, sizes) not in self._forms:
            paths = _paths_of(gate) if len(sizes) <= _MOST_PARTS and self.allowance > -_ALLOWANCE / 10 else None
            parts = {1 << i: Form(size, PART, (i,)) for i, size in enumerate(sizes)}
            self._forms[gate, sizes] = self._shortest(paths, parts) if paths else None
        return self._forms[gate, sizes]

    def _shortest(self, paths: Paths, parts: dict[int, Form]) -> Form:
        """Return the shortest form that the search finds for these minimal paths."""
        self.allowance -= 10 + 3 * len(paths)
        paths, parts = _reduced(paths, parts)
        if len(parts) == 1:
            return next(iter(parts.values()))
        key = paths, frozenset(parts.items())
        if key not in self._known:
            self._known[key] = self._split(paths, parts) or self._pivoted(paths, parts)
        return self._known[key]

    def _split(self, paths: Paths, parts: dict[int, Form]) -> Form | None:
        """Return a form without a pivot at its top, or None if neither of two simple splits applies."""
        common = reduce(and_, paths)  # parts on every path are in series with the rest
        if common:
            rest = self._shortest(frozenset(path ^ common for path in paths), parts)
            return _joined(ALL, [rest, *(form for bit, form in parts.items() if bit & common)])
        # Gather the parts that overlapping paths tie to one path. Paths with none of them are in parallel with it.
        tied = min(paths)
        while True:
            grown = reduce(or_, (path for path in paths if path & tied))
            if grown == tied:
                break
            tied = grown
        apart = frozenset(path for path in paths if not path & tied)
        if apart:
            return _joined(ANY, [self._shortest(paths - apart, parts), self._shortest(apart, parts)])
        return None

    def _pivoted(self, paths: Paths, parts: dict[int, Form]) -> Form:
        """Return the shortest form that starts with a pivot. Parts on many short paths are tried first."""
        best = None
        for bit in sorted(parts, key=lambda bit: -sum(1 / path.bit_count() for path in paths if path & bit)):
            without = frozenset(path for path in paths if not path & bit)
            shorter = [path ^ bit for path in paths if path & bit]
            # Given that the pivot works, its paths are shorter, and any path that contains one is not minimal.
            given = frozenset([*shorter, *(path for path in without if all(path & s != s for s in shorter))])
            inner = parts[bit], self._shortest(given, parts), self._shortest(without, parts)
            # The pivot is written twice, as P and as 1 - P, so its size counts twice.
            form = Form(parts[bit].size + sum(form.size for form in inner), PIVOT, inner)
            if best is None or form.size < best.size or (form.size == best.size and form.depth < best.depth):
                best = form
            if self.allowance < 0:
                break
        assert best
        return best


def _paths_of(gate: DecisionGate) -> Paths | None:
    """Return the gate's minimal paths, or None if the gate is too large for a readable form."""
    if gate.reduced.size > _MOST_NODES:
        return None
    family = gate.family(cuts=False, max_order=None)
    # This list has each node's paths. It starts with the terminals: one has no path, and the other only the empty path.
    sets = [[], [0]]
    for _, variable, nodes in family.levels:
        for low, high in zip(family.low[nodes].tolist(), family.high[nodes].tolist()):
            sets.append([path | 1 << variable for path in sets[high]] + sets[low])
            if len(sets[-1]) > _MOST_PATHS:
                return None
    return frozenset(sets[family.root])


def _reduced(paths: Paths, parts: dict[int, Form]) -> tuple[Paths, dict[int, Form]]:
    """Return the paths and parts after merging all parts that are in series or in parallel.

    Parts on just the same paths are in series. Parts that can stand for each other on every path are in parallel.
    """
    while True:
        alike: dict[tuple[str, Paths], list[int]] = {}
        used = reduce(or_, paths)
        parts = {bit: form for bit, form in parts.items() if bit & used}
        for bit in parts:
            own = frozenset(path for path in paths if path & bit)
            alike.setdefault((ALL, own), []).append(bit)
            alike.setdefault((ANY, frozenset(path ^ bit for path in own)), []).append(bit)
        groups = [(kind, bits) for (kind, _), bits in alike.items() if len(bits) > 1]
        if not groups:
            return paths, parts
        for kind, (first, *others) in groups:
            parts[first] = _joined(kind, [parts[bit] for bit in (first, *others)])
            # The first bit now stands for the group. In series the other bits leave their paths, and in parallel their
            # paths are dropped.
            gone = sum(others)
            paths = frozenset(path & ~gone for path in paths if kind == ALL or not path & gone)


def written_out(form: Form, ring: Ring[V], parts: Sequence[V]) -> V:
    """Return a form's reliability in the ring, with names for subexpressions that are repeated or deeply nested."""
    whole = form
    uses: Counter[Form] = Counter()
    done: dict[Form, V] = {}
    named: list[Form] = []
    depths: dict[Form, int] = {}  # of the brackets, down to the nearest names

    def count(form: Form) -> None:
        uses[form] += 1
        if uses[form] == 1 and form.kind != PART:
            for inner in form.inner:
                count(inner)
            if form.kind == PIVOT:  # the pivot is written twice, as P and as 1 - P
                count(form.inner[0])

    def value(form: Form) -> V:
        if form.kind == PART:
            return parts[form.inner[0]]
        if form not in done:
            inner = [*map(value, form.inner)]
            if form.kind == PIVOT:
                pivot, if_works, if_fails = inner
                branches = ring.product([pivot, if_works]), ring.product([complement(ring, pivot), if_fails])
                result = ring.total([(1, branch) for branch in branches])
            else:
                result = (SERIES if form.kind == ALL else PARALLEL).closed_form(ring, inner)
            # With a name, the form is written once, and each use takes one symbol.
            saved = (uses[form] - 1) * (form.size - 1) - 1
            depth = max(depths.get(inner, 0) for inner in form.inner)
            if form.kind != ALL:
                depth += 1
            is_deep = depth >= _DEEPEST and form is not whole and len(named) < whole.size // _SYMBOLS_PER_NAME
            if saved >= _WORTH_A_NAME or is_deep:
                result = ring.named(result)
                depth = 0
                named.append(form)
            done[form] = result
            depths[form] = depth
        return done[form]

    count(form)
    return value(form)
