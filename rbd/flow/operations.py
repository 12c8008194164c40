"""The arithmetic on distributions of flow: the least of two, their sum, the tally of a vote, and a core.

A distribution is an array with the axes level, case and column. A *case* is a state of the supports that the part
shares with the rest of the system. Each operation also runs backward: from the expected loss given each level of its
result, it finds the expected loss given each level of each input. Neither direction subtracts.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..base import limits
from .budget import Budget, check_levels, check_pairs
from .network import Chances, Levels, Rounding

Rows = NDArray[np.intp]

# Adding slices is about this many times as quick as adding scattered rows, so a lattice pays if it is no emptier.
_SLICE_ADVANTAGE = 8
_NUMBERS_TO_SORT_A_PAIR = 8  # the sums, their order, their rows, and numpy's working copies


class Operation(ABC):
    """A way to get the distribution of a part from those of its independent inputs."""

    levels: Levels
    scratch = 0  # the rows of the largest working array, if that is far larger than the result
    pairs = 0  # of levels that it goes through for each column, if they are far more than its arrays hold

    @abstractmethod
    def forward(self, inputs: Sequence[Chances]) -> Chances:
        """Return the distribution of the result."""

    @abstractmethod
    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        """Return the expected loss given each level of each input, from that given each level of the result."""


class RowSums:
    """Adds up the rows of an array that have the same target."""

    def __init__(self, targets: Rows, size: int) -> None:
        self.targets = targets
        self.size = size
        self._order = np.argsort(targets, kind="stable")
        ordered = targets[self._order]
        self._starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
        self._filled = ordered[self._starts]

    def __call__(self, rows: Chances) -> Chances:
        sums = np.zeros((self.size, *rows.shape[1:]))
        sums[self._filled] = np.add.reduceat(rows[self._order], self._starts)
        return sums


def _tails(chances: Chances) -> Chances:
    """Return the sum from each row onward, with a last row of zeros."""
    tails = np.zeros((len(chances) + 1, *chances.shape[1:]))
    np.cumsum(chances[::-1], axis=0, out=tails[-2::-1])
    return tails


def _heads(chances: Chances) -> Chances:
    """Return the sum before each row, with the whole sum as a last row."""
    return _tails(chances[::-1])[::-1]


class Relabel(Operation):
    """Gives each row of one input a new level, and merges the rows that get the same."""

    def __init__(self, new_levels: Levels) -> None:
        self.levels, targets = np.unique(new_levels, return_inverse=True)
        self._sums = RowSums(targets, len(self.levels))

    def forward(self, inputs: Sequence[Chances]) -> Chances:
        return self._sums(inputs[0])

    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        return [loss[self._sums.targets]]


class Least(Operation):
    """Two parts in series."""

    def __init__(self, first: Levels, second: Levels) -> None:
        either = np.union1d(first, second)
        self.levels = either[either <= min(first[-1], second[-1])]
        # An input sets the flow when the other is above it. A tie goes to the first.
        self._others_above = [second.searchsorted(first, "left"), first.searchsorted(second, "right")]
        # A level above the other's highest never sets the flow. It has no chance there, so any row serves for it.
        self._rows = [np.minimum(self.levels.searchsorted(levels), len(self.levels) - 1) for levels in (first, second)]
        self._kept = [int(levels.searchsorted(self.levels[-1], "right")) for levels in (first, second)]

    def forward(self, inputs: Sequence[Chances]) -> Chances:
        result = np.zeros((len(self.levels), *inputs[0].shape[1:]))
        for own, other in ((0, 1), (1, 0)):
            kept = self._kept[own]
            other_is_above = _tails(inputs[other])[self._others_above[own][:kept]]
            result[self._rows[own][:kept]] += inputs[own][:kept] * other_is_above
        return result

    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        given = []
        for own, other in ((0, 1), (1, 0)):
            above = self._others_above[own]
            set_by_own = loss[self._rows[own]] * _tails(inputs[other])[above]
            set_by_other = _heads(loss[self._rows[other]] * inputs[other])[above]
            given.append(set_by_own + set_by_other)
        return given


class Pairs(Operation):
    """Two parts, with a table that gives the row of the result for each pair of their rows."""

    def __init__(self, levels: Levels, table: Rows) -> None:
        check_levels(len(levels))
        self.levels = levels
        self.scratch = table.size
        self._table = table
        self._sums = RowSums(table.ravel(), len(levels))

    def forward(self, inputs: Sequence[Chances]) -> Chances:
        first, second = inputs
        return self._sums((first[:, None] * second).reshape(self._table.size, *first.shape[1:]))

    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        first, second = inputs
        of_pairs = loss[self._table]
        return [np.einsum("ijkc,jkc->ikc", of_pairs, second), np.einsum("ijkc,ikc->jkc", of_pairs, first)]


class LatticeSum(Operation):
    """Two parts in parallel, whose levels below the ceiling are all multiples of one spacing.

    The first is spread over the multiples, and a shifted copy of it is added for each level of the second. The sums
    that reach the ceiling are gathered apart.
    """

    def __init__(self, first: Levels, second: Levels, ceiling: int, spacing: int) -> None:
        self._points = first[first < ceiling] // spacing
        self._shifts = (second[second < ceiling] // spacing).tolist()
        self._span = int(self._points[-1]) + 1
        self.scratch = self._span + self._shifts[-1]
        self.pairs = len(self._points) * len(self._shifts)
        occupied = np.zeros(self._span, bool)
        occupied[self._points] = True
        reached = np.zeros(self.scratch, bool)
        for shift in self._shifts:
            reached[shift : shift + self._span] |= occupied
        self._sums = np.flatnonzero(reached[: (ceiling - 1) // spacing + 1])
        self.levels = self._sums * spacing
        self._is_capped = first[-1] + second[-1] >= ceiling
        if self._is_capped:
            self.levels = np.append(self.levels, ceiling)
        check_levels(len(self.levels))
        self._first = first
        self._second = second
        self._ceiling = ceiling

    def _spread(self, first: Chances) -> Chances:
        """Return the first input with a row for every multiple of the spacing."""
        if len(self._points) == self._span:
            return first[: self._span]
        spread = np.zeros((self._span, *first.shape[1:]))
        spread[self._points] = first[: len(self._points)]
        return spread

    def _fills_up(self, chances: Chances, levels: Levels, others: Levels) -> Chances:
        """Return the chance that one input brings each level of the other up to the ceiling."""
        rows = levels.searchsorted(self._ceiling - others)
        lowest = rows[-1]
        return _tails(chances[lowest:])[rows - lowest]

    def forward(self, inputs: Sequence[Chances]) -> Chances:
        first, second = inputs
        spread = self._spread(first)
        lattice = np.zeros((self.scratch, *first.shape[1:]))
        for row, shift in enumerate(self._shifts):
            lattice[shift : shift + self._span] += spread * second[row]
        result = np.empty((len(self.levels), *first.shape[1:]))
        result[: len(self._sums)] = lattice.take(self._sums, axis=0)
        if self._is_capped:
            result[-1] = (second * self._fills_up(first, self._first, self._second)).sum(axis=0)
        return result

    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        first, second = inputs
        spread = self._spread(first)
        lattice = np.zeros((self.scratch, *first.shape[1:]))
        lattice[self._sums] = loss[: len(self._sums)]
        given_point = np.zeros(spread.shape)
        given_first = np.zeros(first.shape)
        given_second = np.zeros(second.shape)
        for row, shift in enumerate(self._shifts):
            window = lattice[shift : shift + self._span]
            given_point += window * second[row]
            given_second[row] = np.einsum("ikc,ikc->kc", window, spread)
        given_first[: len(self._points)] = given_point[self._points]
        if self._is_capped:
            given_first += loss[-1] * self._fills_up(second, self._second, self._first)
            given_second += loss[-1] * self._fills_up(first, self._first, self._second)
        return [given_first, given_second]


def capped_sum(first: Levels, second: Levels, ceiling: int, budget: Budget) -> Operation:
    """Return the cheaper way to add two parts up to a ceiling. The first should be the one with more levels."""
    check_pairs(len(first) * len(second))
    low_first = first[first < ceiling]
    low_second = second[second < ceiling]
    if len(low_first) and len(low_second):
        spacing = _spacing(low_first, low_second)
        points = int(low_first[-1] + low_second[-1]) // spacing
        span = int(low_first[-1]) // spacing
        if span * len(second) + points <= _SLICE_ADVANTAGE * len(first) * len(second):
            budget.check(points)
            return LatticeSum(first, second, ceiling, spacing)
    return Pairs(*_sums_of_pairs(first, second, ceiling, budget))


def _spacing(first: Levels, second: Levels) -> int:
    """Return the greatest common divisor of all the levels, or 1 if they are all zero."""
    # The lowest few levels nearly always settle it, and a divisor of 1 needs no check against the rest.
    spacing = int(np.gcd.reduce(np.concatenate([first[:16], second])))
    if spacing != 1:
        spacing = int(np.gcd.reduce(first, initial=spacing))
    return max(spacing, 1)


def _sums_of_pairs(first: Levels, second: Levels, ceiling: int, budget: Budget) -> tuple[Levels, Rows]:
    """Return the distinct sums up to the ceiling, and a table of the one that each pair of levels gives."""
    pairs = len(first) * len(second)
    budget.check(_NUMBERS_TO_SORT_A_PAIR * pairs)
    budget.spend(2 * pairs)  # the table and its order are kept
    sums = np.minimum(first[:, None] + second, ceiling).ravel()
    sample = 2 * limits.CAPACITY_LEVELS
    if pairs > 2 * sample:  # a sample often passes the limit already, and is much quicker to sort
        check_levels(int(np.count_nonzero(np.diff(np.sort(sums[:sample])))))
    levels, rows = np.unique(sums, return_inverse=True)
    return levels, rows.reshape(len(first), len(second))


class Tally(Pairs):
    """Two sets of a vote's branches. A row is a sum of flows with a count of the branches that carry something.

    The count stops at `need`. A level can have several rows, so the result is no distribution of flow until the vote
    is decided.
    """

    def __init__(
        self,
        levels: Sequence[Levels],
        counts: Sequence[Levels],
        need: int,
        ceiling: int,
        budget: Budget,
        rounding: Rounding | None,
    ) -> None:
        sums, rows = _sums_of_pairs(levels[0], levels[1], ceiling, budget)
        if rounding:
            sums, merged = np.unique(rounding(sums), return_inverse=True)
            rows = merged[rows]
        carrying = np.minimum(counts[0][:, None] + counts[1], need)
        states, table = np.unique(rows * (need + 1) + carrying, return_inverse=True)
        self.counts = states % (need + 1)
        super().__init__(sums[states // (need + 1)], table.reshape(rows.shape))


class SolvedCore(Protocol):
    """What `cores/` returns for a mesh."""

    @property
    def levels(self) -> Levels: ...

    def distribution(self, chances: list[Chances], /) -> Chances: ...

    def gradient(self, chances: list[Chances], loss: Chances, /) -> tuple[Chances, list[Chances]]: ...


class Mesh(Operation):
    """The members of a core. Each case of each column is a column to the core."""

    def __init__(self, core: SolvedCore) -> None:
        self.levels = core.levels
        self._core = core

    def forward(self, inputs: Sequence[Chances]) -> Chances:
        result = self._core.distribution([chances.reshape(len(chances), -1) for chances in inputs])
        return result.reshape(len(result), *inputs[0].shape[1:])

    def backward(self, inputs: Sequence[Chances], loss: Chances) -> list[Chances]:
        flat = [chances.reshape(len(chances), -1) for chances in inputs]
        _, given = self._core.gradient(flat, loss.reshape(len(loss), -1))
        return [losses.reshape(chances.shape) for losses, chances in zip(given, inputs, strict=True)]
