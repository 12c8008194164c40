"""Find the formula that a person would write for a small core, by pivotal decomposition.

Choose one part, the pivot, with reliability P. Then R = P R(it works) + (1 - P) R(it fails), and both sides are reduced
again by series and parallel rules. For example, pivoting on the middle block of a bridge leaves two series-parallel
systems. After Moskowitz, The analysis of redundancy networks (1958).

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

PART, ALL, ANY, PIVOT = "part", "all", "any", "pivot"
_MOST_PARTS, _MOST_NODES, _MOST_PATHS = 18, 400, 120  # past these, no form is short enough to read
_ALLOWANCE = 150_000  # paths looked at in one formula: some tenths of a second
_WORTH_A_NAME = 6  # symbols that naming a repeated subexpression must save
_DEEPEST, _SYMBOLS_PER_NAME = 3, 12  # a part with brackets so deep is named too, but names must stay few


class Form(NamedTuple):
    size: int  # symbols written
    kind: str
    inner: tuple[Any, ...]  # a part's number; forms; or a pivot with the forms if it works and if it fails

    @property
    def depth(self) -> int:
        return 0 if self.kind == PART else (self.kind != ALL) + max(form.depth for form in self.inner)


def _joined(kind: str, forms: Iterable[Form]) -> Form:
    inner = [part for form in forms for part in (form.inner if form.kind == kind else [form])]
    return inner[0] if len(inner) == 1 else Form(sum(form.size for form in inner), kind, tuple(sorted(inner)))


class Pivots:
    def __init__(self, share: float = 1) -> None:
        """It may spend this share of the usual allowance."""
        self.allowance = share * _ALLOWANCE
        self._forms: dict[tuple[Gate, tuple[int, ...]], Form | None] = {}
        self._known: dict[tuple[Paths, frozenset[tuple[int, Form]]], Form] = {}

    def form_of(self, gate: DecisionGate, sizes: tuple[int, ...]) -> Form | None:
        """`sizes` are those of the parts as they are written. None if the gate is too large."""
        if (gate, sizes) not in self._forms:
            paths = _paths_of(gate) if len(sizes) <= _MOST_PARTS and self.allowance > -_ALLOWANCE / 10 else None
            parts = {1 << i: Form(size, PART, (i,)) for i, size in enumerate(sizes)}
            self._forms[gate, sizes] = self._shortest(paths, parts) if paths else None
        return self._forms[gate, sizes]

    def _shortest(self, paths: Paths, parts: dict[int, Form]) -> Form:
        self.allowance -= 10 + 3 * len(paths)
        paths, parts = _reduced(paths, parts)
        if len(parts) == 1:
            return next(iter(parts.values()))
        key = paths, frozenset(parts.items())
        if key not in self._known:
            self._known[key] = self._split(paths, parts) or self._pivoted(paths, parts)
        return self._known[key]

    def _split(self, paths: Paths, parts: dict[int, Form]) -> Form | None:
        """Into independent halves, in series or in parallel."""
        if common := reduce(and_, paths):
            rest = self._shortest(frozenset(path ^ common for path in paths), parts)
            return _joined(ALL, [rest, *(form for bit, form in parts.items() if bit & common)])
        tied = min(paths)
        while tied != (tied := reduce(or_, (path for path in paths if path & tied))):
            pass
        if apart := frozenset(path for path in paths if not path & tied):
            return _joined(ANY, [self._shortest(paths - apart, parts), self._shortest(apart, parts)])
        return None

    def _pivoted(self, paths: Paths, parts: dict[int, Form]) -> Form:
        best = None
        for bit in sorted(parts, key=lambda bit: -sum(1 / path.bit_count() for path in paths if path & bit)):
            without = frozenset(path for path in paths if not path & bit)
            shorter = [path ^ bit for path in paths if path & bit]
            given = frozenset([*shorter, *(path for path in without if all(path & s != s for s in shorter))])
            inner = parts[bit], self._shortest(given, parts), self._shortest(without, parts)
            form = Form(parts[bit].size + sum(form.size for form in inner), PIVOT, inner)
            if best is None or form.size < best.size or (form.size == best.size and form.depth < best.depth):
                best = form
            if self.allowance < 0:
                break
        assert best
        return best


def _paths_of(gate: DecisionGate) -> Paths | None:
    if gate.reduced.size > _MOST_NODES:
        return None
    family, sets = gate.family(cuts=False, max_order=None), [[], [0]]
    for _, variable, nodes in family.levels:
        for low, high in zip(family.low[nodes].tolist(), family.high[nodes].tolist()):
            sets.append([path | 1 << variable for path in sets[high]] + sets[low])
            if len(sets[-1]) > _MOST_PATHS:
                return None
    return frozenset(sets[family.root])


def _reduced(paths: Paths, parts: dict[int, Form]) -> tuple[Paths, dict[int, Form]]:
    """Parts on just the same paths are in series; parts that can stand for each other on every path, in parallel."""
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
            parts[first], gone = _joined(kind, [parts[bit] for bit in (first, *others)]), sum(others)
            paths = frozenset(path & ~gone for path in paths if kind == ALL or not path & gone)


def written_out(form: Form, ring: Ring[V], parts: Sequence[V]) -> V:
    uses, done, whole = Counter[Form](), dict[Form, V](), form
    named: list[Form] = []
    depths: dict[Form, int] = {}  # of the brackets, down to the nearest names

    def count(form: Form) -> None:
        uses[form] += 1
        if uses[form] == 1 and form.kind != PART:
            for inner in (*form.inner, *form.inner[:1] * (form.kind == PIVOT)):
                count(inner)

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
            saved = (uses[form] - 1) * (form.size - 1) - 1
            depth = (form.kind != ALL) + max(depths.get(inner, 0) for inner in form.inner)
            is_deep = depth >= _DEEPEST and form is not whole and len(named) < whole.size // _SYMBOLS_PER_NAME
            if saved >= _WORTH_A_NAME or is_deep:
                result, depth = ring.named(result), 0
                named.append(form)
            done[form], depths[form] = result, depth
        return done[form]

    count(form)
    return value(form)
