"""A binary decision diagram, kept as arrays level by level, and evaluated without cancellation.

Each node asks whether one variable works, and leads to its `high` child if so and to its `low` child if not. Every
route ends at the terminal WORKS or FAILS. For A in parallel with B, the root asks about A: high is WORKS, and low is a
node that asks about B. Routes that leave the same question open share a node, which keeps the diagram small.

If the variable works with probability p and fails with q, then a node has R = p R(high) + q R(low), a sum of positive
terms. One pass up gives R or Q. One pass down gives the probability of reaching each node, called its mass. A
variable's Birnbaum importance is the sum over its nodes of mass * (R(high) - R(low)).

Nodes are numbered afresh on each level: FAILS is 0, WORKS is 1, and the others start at FIRST_UNDECIDED (see
`levels.py`). The gradient is the Birnbaum importances of all the variables. An array of objects holds mpmath
numbers, which numba cannot take.

See Bryant, Graph-based algorithms for Boolean function manipulation (1986), and Dutuit and Rauzy, Efficient algorithms
to assess component and gate importance in fault tree analysis (2001).
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import LimitError
from ...base.numerics import Array, Pair, complementary
from ...base.runtime import kernels_loaded, memory_allowed, more_memory, report_progress
from .levels import FAILS, FIRST_UNDECIDED, WORKS, Level, Packed

# These limit how many values are held in one array.
_CELLS_AT_ONCE = 4_000_000  # 32 MB
_CACHED_CELLS = 200_000  # what the processor's cache takes
# These are amounts of work, in nodes times cases.
_WORTH_COMPILING = 5_000_000  # what numpy does in the time that it takes to load compiled code
_WORTH_A_CALL = 100_000  # what numpy does in the time that it takes to call a kernel once it is loaded
# With so few nodes and so many cases, a call of numpy for each node beats one for each level.
_FEW_NODES = 150
_MANY_CASES = 100
_GRADIENT_BYTES = 24  # budgeted for each node, since the gradient keeps every level's masses beside the diagram
GRADIENT_PASSES = 8  # in numpy, a gradient takes about as long as this many evaluations
TRUSTED_CANCELLATION = 1e5  # a difference this much smaller than its terms still has eleven digits


def column_chunks(columns: int, rows: int, cells: int = _CELLS_AT_ONCE) -> Iterator[slice]:
    """Return slices of the columns, each narrow enough that an array of so many rows has at most about `cells`."""
    step = max(1, cells // max(rows, 1))
    return (slice(first, first + step) for first in range(0, max(columns, 1), step))


class DecisionDiagram:
    """A decision diagram with a level for every variable, listed from the top. `root` is a node of the first.

    Probabilities come as arrays with a row for each variable and a column for each case.
    """

    def __init__(self, levels: list[Level], root: int = FIRST_UNDECIDED) -> None:
        self.levels = levels
        self.root = root
        self.size = sum(len(level.low) for level in levels)
        self.width = max(len(level.low) for level in levels)

    @classmethod
    def merged(cls, levels: list[Level]) -> "DecisionDiagram":
        """Return the diagram in which nodes of the same function are one. It empties `levels`, to spare memory.

        From the bottom up, two nodes are the same if their children are. Each pair of children is packed in one integer
        key.
        """
        new_name = np.array([FAILS, WORKS])
        merged = []
        while levels:
            variable, low, high = levels.pop()
            size = len(new_name)
            key = new_name[high] * size + new_name[low]
            # The key size + 1 is the pair (WORKS, WORKS). For the sort it is made 1, so that WORKS keeps its number.
            key[key == size + 1] = WORKS
            distinct, new_name = np.unique(key, return_inverse=True)
            distinct[WORKS] = size + 1
            merged.append(Level(variable, (distinct % size).astype(np.int32), (distinct // size).astype(np.int32)))
        return cls(merged[::-1], int(new_name[FIRST_UNDECIDED]))

    @classmethod
    def threshold(cls, k: int, n: int) -> "DecisionDiagram":
        """Return the diagram of "at least k of n". A node stands for the number of variables that work so far."""
        if 8 * k * (n - k + 1) > memory_allowed():  # each node has two children of 4 bytes
            raise LimitError(
                f"a vote of {k:,} out of {n:,} different blocks is past the memory budget",
                f"{more_memory()}, give identical units as copies=N, or use 'rbd simulate'.",
            )
        levels = []
        for decided in range(n):
            # `working` has the counts that are below k and can still reach it. The least such count on the next level
            # is `least`.
            working = np.arange(max(0, k - n + decided), min(decided, k - 1) + 1, dtype=np.int32)
            least = max(0, k - n + decided + 1)
            low, high = (np.concatenate([_TERMINALS, working + (FIRST_UNDECIDED - least + up)]) for up in (0, 1))
            if working[0] < least:
                low[FIRST_UNDECIDED] = FAILS
            if working[-1] == k - 1:
                high[-1] = WORKS
            levels.append(Level(decided, low, high))
        return cls(levels)

    def uses(self) -> list[Array]:
        """Return, for each level, how many arcs lead to each node.

        A node whose two children are the same decides nothing, so it passes its own count on to that child.
        """
        uses: list[Array] = [np.ones(len(self.levels[0].low))]
        for (_, low, high), following in zip(self.levels, self.levels[1:]):
            size = len(following.low)
            decides = low != high
            uses.append(np.bincount(low, np.where(decides, 1, uses[-1]), size) + np.bincount(high, decides, size))
        return uses

    def _upwards(self, works: Array, fails: Array, outcome: int) -> Iterator[Array]:
        """Yield each node's probability of ending in `outcome`: first for the terminals, then for each level up."""
        terminals = np.zeros((2, works.shape[1]), works.dtype)
        terminals[outcome] = 1
        value = terminals
        yield value
        for variable, low, high in reversed(self.levels):
            value = value[high] * works[variable] + value[low] * fails[variable]
            value[:FIRST_UNDECIDED] = terminals
            yield value

    @cached_property
    def _packed(self) -> Packed:
        """The levels in the form that the compiled loop takes."""
        starts = np.cumsum([0, *(len(level.low) for level in self.levels)])
        children = np.empty((2, self.size), np.int32)
        for depth, (variable, low, high) in enumerate(self.levels):
            place = children[:, starts[depth] : starts[depth + 1]]
            place[0] = low
            place[1] = high
            self.levels[depth] = Level(variable, *place)  # so that the diagram is not held twice
        return Packed(children, starts, np.array([level.variable for level in self.levels]))

    def _chance(self, works: Array, fails: Array, outcome: int) -> Array:
        """Return the root's probability of `outcome` for each case, by numba if that pays and else by numpy."""
        if works.dtype != object and worth_compiling(self.size * works.shape[1]):
            from .bdd_kernels import chance

            return chance(self._packed, self.root, works, fails, outcome)
        chunks = column_chunks(works.shape[1], self.width, _CACHED_CELLS)
        return np.concatenate([_last(self._upwards(works[:, c], fails[:, c], outcome))[self.root] for c in chunks])

    def _node_by_node(self, works: Array, fails: Array, outcome: int) -> Array:
        """Do as `_chance` does, for a small diagram and many cases. It skips the many products with 0 and 1."""
        below: list[Any] = [None, None]  # an array for each node; the terminals need none
        for variable, low, high in reversed(self.levels):
            above: list[Any] = [None, None]
            for down, up in zip(low[FIRST_UNDECIDED:].tolist(), high[FIRST_UNDECIDED:].tolist()):
                if down == up > WORKS:
                    above.append(below[up])
                    continue
                branches = ((up, works[variable]), (down, fails[variable]))
                # A branch to the other terminal, 1 - outcome, adds nothing, and one to `outcome` needs no product.
                terms = [p if child == outcome else p * below[child] for child, p in branches if child != 1 - outcome]
                if len(terms) == 2:
                    above.append(terms[0] + terms[1])
                else:
                    above.append(terms[0] if terms else 0 * works[variable])
            below = above
        return below[self.root]

    def evaluate(self, works: Array, fails: Array) -> Pair:
        """Return R and Q, with an entry for each case."""
        if self.size < _FEW_NODES and works.shape[1] > _MANY_CASES:
            return self._node_by_node(works, fails, WORKS), self._node_by_node(works, fails, FAILS)
        return both_outcomes(self._chance, works, fails)

    def gradient(self, works: Array, fails: Array) -> Array:
        """Return the Birnbaum importances alone, as without `each_exact`, by numba if that pays."""
        if not worth_compiling(GRADIENT_PASSES * self.size * works.shape[1]):
            return self.birnbaum_of_parts(works, fails, each_exact=False)[0]
        from .bdd_kernels import gradient

        return gradient(self._packed, self.root, works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        """Return each variable's Birnbaum importance, and Q given that it works.

        The importance is a sum of differences, which can cancel. With `each_exact`, it is found again without
        subtraction wherever too few digits are left.
        """
        if _GRADIENT_BYTES * self.size > memory_allowed():
            raise _too_large(self.size)
        birnbaum = np.zeros_like(works)
        if_working = np.zeros_like(works)
        for c in column_chunks(works.shape[1], self.size):
            r = works[:, c]
            q = fails[:, c]
            reach = list(self._downwards(r, q))
            magnitude = np.zeros_like(r)  # of the terms that are subtracted
            below = zip(self._upwards(r, q, WORKS), self._upwards(r, q, FAILS))
            for (variable, low, high), mass, (working, failing) in zip(self.levels[::-1], reach[::-1], below):
                # R(high) - R(low) equals Q(low) - Q(high). Use whichever has the smaller terms.
                by_failure = failing[low] < working[high]
                decides = (low != high)[:, None]
                larger = np.where(by_failure, failing[low], working[high]) * decides
                smaller = np.where(by_failure, failing[high], working[low]) * decides
                birnbaum[variable, c] = (mass * (larger - smaller)).sum(axis=0)
                magnitude[variable] = (mass * larger).sum(axis=0)
                if_working[variable, c] = (mass * failing[high]).sum(axis=0)
            if each_exact and (magnitude > TRUSTED_CANCELLATION * birnbaum[:, c]).any():
                birnbaum[:, c] = self._birnbaum_by_pairs(r, q, reach)
        return np.maximum(birnbaum, 0), if_working

    def _downwards(self, works: Array, fails: Array) -> Iterator[Array]:
        """Yield each node's mass, the probability of passing through it, for each level from the top."""
        columns = works.shape[1]
        mass = np.zeros((len(self.levels[0].low), columns), works.dtype)
        mass[self.root] = 1
        for (variable, low, high), following in zip(self.levels, self.levels[1:]):
            yield mass
            onward = np.zeros((len(following.low), columns), works.dtype)
            for child, chance in ((low, fails), (high, works)):
                add_rows(onward, child, mass * chance[variable])
            mass = onward
        yield mass

    @cached_property
    def _pairs(self) -> list[tuple[Array, Array, Array]]:
        """The diagram of the events "high works and low does not", whose probabilities are R(high) - R(low).

        Its nodes are pairs (better, worse) of nodes on one level, packed in one integer. All pairs of equal nodes are
        pair 0, which has probability 0. For each level there are three arrays of pairs on the next level: the pair
        (high, low) of each node, and the low and the high child of each of this level's pairs.
        """
        better = worse = np.zeros(0, np.int64)
        table = []
        size = 0
        for depth, (_, low, high) in enumerate(self.levels):
            report_progress(f"exact gradient: level {depth + 1} of {len(self.levels)}")
            a = np.concatenate([high, low[better], high[better]]).astype(np.int64)
            b = np.concatenate([low, low[worse], high[worse]])
            distinct, index = np.unique(np.where(a == b, 0, a << 32 | b), return_inverse=True)
            nodes, lows, highs = np.split(index.astype(np.int32), [len(low), len(low) + len(better)])
            table.append((nodes, lows, highs))
            better = distinct >> 32
            worse = distinct & 0xFFFFFFFF
            size += len(index)
            if 4 * size + 200 * len(distinct) + _GRADIENT_BYTES * self.size > memory_allowed():
                raise _too_large(size)
        return table

    def _birnbaum_by_pairs(self, works: Array, fails: Array, reach: list[Array]) -> Array:
        """Return the Birnbaum importances as sums of positive terms. `reach` has the masses of each level."""
        birnbaum = np.zeros_like(works)
        for c in column_chunks(works.shape[1], max(len(lows) for _, lows, _ in self._pairs)):
            gap = np.zeros((2, works[:, c].shape[1]), works.dtype)
            gap[1] = 1  # below the last level, the pairs are "alike" and (WORKS, FAILS)
            for level, mass, (nodes, lows, highs) in zip(self.levels[::-1], reach[::-1], self._pairs[::-1]):
                birnbaum[level.variable, c] = (mass[:, c] * gap[nodes]).sum(axis=0)
                gap = gap[highs] * works[level.variable, c] + gap[lows] * fails[level.variable, c]
        return birnbaum


_TERMINALS = np.array([FAILS, WORKS], np.int32)


def worth_compiling(cells: int) -> bool:
    """Say whether numba would be quicker than numpy for this much work, in nodes times cases."""
    return cells > (_WORTH_A_CALL if kernels_loaded() else _WORTH_COMPILING)


def both_outcomes(chance: Callable[[Array, Array, int], Array], works: Array, fails: Array) -> Pair:
    """Return R and Q from a function that finds either. R gets its own pass only where 1 - Q would lose digits."""
    failing = chance(works, fails, FAILS)
    working = 1 - failing
    unlikely = failing > 0.99
    if unlikely.any():
        working[unlikely] = chance(works[:, unlikely], fails[:, unlikely], WORKS)
    return complementary(working, failing)


def add_rows(total: Array, rows: Array, amounts: Array) -> None:
    """Do total[rows] += amounts, where a row may come many times.

    The cells are flattened first, because numpy is quick at this only in one dimension.
    """
    cells = rows.astype(np.intp)[:, None] * total.shape[1] + np.arange(total.shape[1])
    np.add.at(total.reshape(-1), cells.ravel(), amounts.ravel())


def _last(values: Iterable[Array]) -> Array:
    return deque(values, maxlen=1)[0]


def _too_large(nodes: int) -> LimitError:
    return LimitError(
        f"the gradient of this decision diagram ({nodes:,} nodes) is past the memory budget", f"{more_memory()}."
    )
