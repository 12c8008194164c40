"""The layered diagram that a sweep leaves, and the passes over it that find probabilities.

Each layer decides one element, and leads from each of its states to one state of the next layer for each level of the
element. The states after the last layer are the levels of the flow.
"""

from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array
from ...base.runtime import kernels_loaded, memory_allowed, report_progress
from ..network import Chances, Levels
from . import passes
from .distinct import distinct_rows

# Columns are worked on in batches that stay in the processor's cache, but not so few that the lookups dominate.
_CACHED_BYTES = 16_000_000
_LANES = 8
_ALWAYS_FITS = 500_000  # bytes; this is half of the least budget, and asking for the budget takes time
# Work is counted in transitions times columns. numpy does the first amount while compiled code would load.
_WORTH_LOADING = 20_000_000
_WORTH_A_CALL = 10_000_000  # numpy does this much in the time that it takes to load the kernels alone
_GRADIENT_PASSES = 2  # one forwards, and one backwards
_MANY_TRANSITIONS = 100_000  # with fewer, a batch is over before a report could be read


class Layer(NamedTuple):
    """The transitions that one element decides."""

    element: int
    children: Array  # the next state, with a row for each level and a column for each state


class Core:
    """The maximum flow through a core, as a function of the levels of its elements.

    Attributes:
        levels: The flows that can occur, in ascending order.
        layers: The transitions, without the elements that cannot matter.
    """

    def __init__(self, layers: list[Layer], outcomes: Levels) -> None:
        self.levels, kinds = np.unique(outcomes, return_inverse=True)
        self.layers = _reduced(layers, kinds.astype(np.int32))
        self._sizes = [*(layer.children.shape[1] for layer in self.layers), len(self.levels)]
        self._transitions = sum(layer.children.size for layer in self.layers)
        self._work_done = 0  # over all calls, so that a long run of them gets the kernels too

    def distribution(self, chances: Sequence[Chances]) -> Chances:
        """Return the probability of each level of the flow, given that of each level of each element."""
        columns = _columns(chances)
        engine = self._engine(columns)
        distribution = np.empty((len(self.levels), columns))
        for batch in self._batches(columns, kept_states=0):
            reach = np.ones((1, batch.stop - batch.start))
            for (element, children), size in zip(self.layers, self._sizes[1:]):
                reach = engine.spread(reach, children, _in_batch(chances[element], batch), size)
            distribution[:, batch] = reach
        return distribution

    def gradient(self, chances: Sequence[Chances], loss: Array) -> tuple[Array, list[Array]]:
        """Return the expected loss, and how much more it is with each element at each level than at its highest.

        `loss` has a row for each level of the flow, and may have a column for each case.
        """
        loss = np.reshape(loss, (len(self.levels), -1))
        columns = _columns([*chances, loss])
        engine = self._engine(_GRADIENT_PASSES * columns)
        expected = np.empty(columns)
        given = [np.zeros((len(chance), columns)) for chance in chances]
        for batch in self._batches(columns, kept_states=sum(self._sizes)):
            layer_chances = [_in_batch(chances[layer.element], batch) for layer in self.layers]
            reaches = [np.ones((1, batch.stop - batch.start))]
            for layer, chance, size in zip(self.layers[:-1], layer_chances, self._sizes[1:]):
                reaches.append(engine.spread(reaches[-1], layer.children, chance, size))
            values = _in_batch(loss, batch)
            for (element, children), chance in zip(reversed(self.layers), reversed(layer_chances)):
                values, given[element][:, batch] = engine.gather(values, children, chance, reaches.pop())
            expected[batch] = values[0]
        return expected, given

    def _engine(self, column_passes: int) -> ModuleType:
        """Return the module whose passes will be quicker, for so many passes of one column."""
        work = column_passes * self._transitions
        self._work_done += work
        is_worth_a_call = kernels_loaded() and work > _WORTH_A_CALL
        if not is_worth_a_call and self._work_done < _WORTH_LOADING:
            return passes
        from . import kernels

        return kernels

    def _batches(self, columns: int, *, kept_states: int) -> Iterator[slice]:
        """Yield runs of columns that fit in memory together, if each keeps a number for so many states."""
        widest = max((layer.children.size for layer in self.layers), default=1)
        column_bytes = 8 * (kept_states + 3 * widest)
        most = max(_LANES, _CACHED_BYTES // column_bytes)
        if min(most, columns) * column_bytes > _ALWAYS_FITS:
            most = max(1, min(most, memory_allowed() // 2 // column_bytes))
        for first in range(0, columns, most):
            if first and self._transitions > _MANY_TRANSITIONS:
                report_progress(f"capacity: case {first:,} of {columns:,}")
            yield slice(first, min(first + most, columns))


def _reduced(layers: list[Layer], kinds: Array) -> list[Layer]:
    """Merge the states that have the same future, from the last layer up, and drop the layers that decide nothing.

    `kinds` gives the merged state of each state after the last layer.
    """
    reduced = []
    for element, children in reversed(layers):
        merged = kinds[children]
        if (merged == merged[0]).all():
            kinds = merged[0]
            continue
        kept, kinds = distinct_rows(merged.T.astype(np.uint64, order="C"))
        reduced.append(Layer(element, merged.take(kept, axis=1)))
    return reduced[::-1]


def _columns(chances: Sequence[Chances]) -> int:
    """Return the number of cases."""
    return max((chance.shape[1] for chance in chances), default=1)


def _in_batch(array: Array, batch: slice) -> Array:
    """Return a copy of some columns of an array. A single column stands for all."""
    chosen = np.empty((len(array), batch.stop - batch.start))
    chosen[:] = array if array.shape[1] == 1 else array[:, batch]
    return chosen
