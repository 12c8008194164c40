"""The compiled structure: a tree of independent modules over a model's blocks.

A pass up the tree gives R and Q of every module from those of its parts. Modules of the same gate and height are
evaluated together as one array, so a thousand like modules cost few calls of numpy.

A pass back down gives every block's Birnbaum importance by the chain rule: a part's importance to the system is its
importance to its module, times the module's importance to the system.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..base.numerics import Array, Pair, tidy
from .core_gates import Core
from .decision.bdd import column_chunks
from .gates import SERIES, Gate
from .modules import Module

V = TypeVar("V")
_TIDY_EVERY = 4  # batches; tidying each would double the time of a plain evaluation
_FLAGS_AT_ONCE = 1_000_000


class Batch(NamedTuple):
    """Modules with one gate and none above another, so that one array operation serves them all."""

    gate: Gate
    modules: Array
    parts: Array  # a column for each module

    def inputs(self, values: Array) -> Array:
        return values.take(self.parts, axis=0).reshape(len(self.parts), -1)

    def per_part(self, values: Array) -> Array:
        return values.reshape(*self.parts.shape, -1)


class Sensitivity(NamedTuple):
    works: Array
    fails: Array
    all_pairs: Pair  # of every block and module, from the forward pass
    if_failed: Array  # for every block and module, Q of the module above it, given that it has failed
    birnbaum: Array  # for each block, the derivative of R by its reliability
    spared: Array  # for each block, Q given that it works


class Structure:
    """Blocks are numbered first, then modules, each after its parts; the last is the whole system.

    Probabilities come as arrays with a row for each block and a column for each case. They may hold
    floats or mpmath numbers. A system without blocks always works.
    """

    def __init__(self, blocks: list[str], modules: list[Module]) -> None:
        self.blocks, self.modules = blocks, modules
        self.size = len(blocks) + len(modules)

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.blocks)}

    @cached_property
    def cores(self) -> Counter[Core]:
        """Each distinct core, and how often it occurs."""
        gates = Counter(module.gate for module in self.modules)
        return Counter({gate: count for gate, count in gates.items() if isinstance(gate, Core)})

    @cached_property
    def batches(self) -> list[Batch]:
        heights = [0] * len(self.blocks)
        groups: dict[tuple[int, int, Gate], tuple[list[int], list[int]]] = {}
        for number, (gate, parts) in enumerate(self.modules, len(self.blocks)):
            heights.append(height := 1 + max(map(heights.__getitem__, parts)))
            numbers, members = groups.setdefault((height, len(parts), gate), ([], []))
            numbers.append(number)
            members += parts
        return [
            Batch(gate, np.array(numbers), np.array(members).reshape(-1, arity).T)
            for (_, arity, gate), (numbers, members) in sorted(groups.items(), key=lambda group: group[0][0])
        ]

    def module_pairs(self, works: Array, fails: Array) -> Pair:
        """R and Q of every block and module."""
        all_works, all_fails = np.empty((2, self.size, works.shape[1]), works.dtype)
        all_works[: len(works)], all_fails[: len(works)] = works, fails
        for after, batch in zip(reversed(range(len(self.batches))), self.batches):
            pair = batch.gate.evaluate(batch.inputs(all_works), batch.inputs(all_fails))
            # Often enough that rounding cannot build up along a deep tree, and always at its root.
            r, q = pair if after % _TIDY_EVERY else tidy(*pair)
            all_works[batch.modules] = r.reshape(len(batch.modules), -1)
            all_fails[batch.modules] = q.reshape(len(batch.modules), -1)
        return all_works, all_fails

    def evaluate(self, works: Array, fails: Array) -> Pair:
        if not self.blocks:
            return np.ones(works.shape[1], works.dtype), np.zeros(works.shape[1], works.dtype)
        all_works, all_fails = self.module_pairs(works, fails)
        return all_works[-1].copy(), all_fails[-1].copy()

    def downwards(self, all_works: Array, all_fails: Array) -> Iterator[tuple[Batch, Array, Array]]:
        """Each batch before those of its parts, with the pairs of its parts."""
        return ((batch, batch.inputs(all_works), batch.inputs(all_fails)) for batch in reversed(self.batches))

    def sensitivity(self, works: Array, fails: Array, *, each_exact: bool = True) -> Sensitivity:
        """One forward and one backward pass. Without `each_exact`, a slope far below Q may be only rounding."""
        if not self.blocks:
            return Sensitivity(
                *self.evaluate(works, fails), all_pairs=(works, fails), if_failed=works, birnbaum=works, spared=works
            )
        all_works, all_fails = self.module_pairs(works, fails)
        birnbaum, spared, if_failed = np.ones_like(all_works), np.zeros_like(all_works), np.ones_like(all_works)
        for batch, r, q in self.downwards(all_works, all_fails):
            local_slope, local_spared = map(batch.per_part, batch.gate.birnbaum_of_parts(r, q, each_exact=each_exact))
            if_failed[batch.parts] = local_slope + local_spared
            birnbaum[batch.parts] = birnbaum[batch.modules] * local_slope
            spared[batch.parts] = spared[batch.modules] + birnbaum[batch.modules] * local_spared
        return Sensitivity(
            works=all_works[-1],
            fails=all_fails[-1],
            all_pairs=(all_works, all_fails),
            if_failed=if_failed,
            birnbaum=birnbaum[: len(works)],
            spared=spared[: len(works)],
        )

    def fold(self, leaves: Sequence[V], combine: Callable[[Gate, list[V]], V]) -> V:
        """Combine values from the blocks up, dropping each once it is used."""
        values = dict(enumerate(leaves))
        for number, (gate, parts) in enumerate(self.modules, len(self.blocks)):
            values[number] = combine(gate, [values.pop(part) for part in parts])
        return values[self.size - 1]

    def in_series(self) -> Sequence[int]:
        """The blocks and modules that must all work."""
        if self.modules and self.modules[-1].gate is SERIES:
            return self.modules[-1].parts
        return range(self.size)[-1:]

    def under(self, tops: Sequence[int]) -> "Structure":
        """Some independent blocks and modules, in series."""
        first, numbers = len(self.blocks), list(tops)
        for number in numbers:
            numbers += self.modules[number - first].parts if number >= first else ()
        new = {old: i for i, old in enumerate(sorted(numbers))}
        inner = (self.modules[old - first] for old in new if old >= first)
        modules = [Module(gate, [new[part] for part in parts]) for gate, parts in inner]
        modules += [Module(SERIES, [new[top] for top in tops])] * (len(tops) > 1)
        return Structure([self.blocks[old] for old in new if old < first], modules)

    def works(self, down: Array) -> Array:
        """For each row of flags, whether the system works with those blocks down."""
        cases = (down[rows].T.astype(float) for rows in column_chunks(len(down), self.size, _FLAGS_AT_ONCE))
        return np.concatenate([self.evaluate(1 - fails, fails)[1] < 0.5 for fails in cases])
