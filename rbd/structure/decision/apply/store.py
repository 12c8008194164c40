"""A store of shared nodes, with memoised operations on the decision diagrams that they make.

A diagram is known by the number of its top node. To find "f and g", split both on the first variable that either asks
about, find the result for the low children and for the high children, and join the two results under a new node. A
table finds equal nodes, so that each function has just one, and a memo keeps each pair of nodes from being worked on
twice (Bryant 1986; Brace, Rudell and Bryant, Efficient implementation of a BDD package, 1990).

Work is queued as rows of (operation, first operand, second operand, depth), so that it can be done in bulk and paused.
Each row makes one value, which is a diagram. Operands are the numbers of earlier values, and values 0 and 1 are the
terminals. A node's depth is the position of its variable in the order.

A diagram is either a Boolean function, whose terminals 0 and 1 are false and true, or a family of sets (see `zdd.py`).
In a family, 0 has no sets and 1 has only the empty set.
"""

from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress

import numpy as np

from ....base.numerics import Array

# These are the operations. AND is 0 and OR is 1, the numbers of the terminals that decide them: 0 and f is 0, and
# 1 or f is 1.
AND = 0
OR = 1
MINUS = 2  # the sets of one family that another lacks
NODE = 3  # a function's node at `depth`, whose low and high children are the operands
SET_NODE = 4  # the same for a family of sets
BOTTOM = 2**31 - 1  # the terminals' depth

_DEEPEST_PLAIN = 300  # Python recurses once for each variable


class NeedsCompiling(Exception):
    """The work is too long for plain Python, or has too many variables, and must start again under numba."""


class Store(ABC):
    """A table of nodes, with a queue of operations on them.

    `asked` counts the values that have been queued, `made` those that are done, and `steps` the work so far.
    """

    def __init__(self) -> None:
        self.made = self.asked = 2  # the terminals
        self.steps = 0

    def ask(self, operation: Array | int, first: Array | int, second: Array | int, depth: Array | int = 0) -> Array:
        """Queue operations, given as numbers or arrays, and return the numbers of the values that they will make."""
        rows = np.column_stack(np.broadcast_arrays(operation, first, second, depth)).astype(np.int32)
        self._add_rows(rows)
        self.asked += len(rows)
        return np.arange(self.asked - len(rows), self.asked)

    @abstractmethod
    def _add_rows(self, rows: Array) -> None: ...

    @abstractmethod
    def advance(self, steps: int) -> bool:
        """Work for about so many steps, and say whether every value is made."""

    @abstractmethod
    def nodes_of(self, values: Array | list[int]) -> Array:
        """Return the top node of each of these values, which must have been made."""

    @abstractmethod
    def table(self) -> Array:
        """Return a row for each node: its depth, and its low and high children."""

    @abstractmethod
    def memory(self) -> int:
        """Return the bytes in use, with those that the store would need to grow if it is full."""


class _Pause(Exception):
    """The steps of this turn are spent, so the recursion unwinds."""


class PlainStore(Store):
    """The store in plain Python, for diagrams of `depths` variables. A node is a tuple (depth, low, high)."""

    def __init__(self, depths: int) -> None:
        if depths > _DEEPEST_PLAIN:
            raise NeedsCompiling
        super().__init__()
        self._nodes = [(BOTTOM, 0, 0), (BOTTOM, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._memo: dict[tuple[int, int, int], int] = {}
        self._rows: deque[list[int]] = deque()
        self._values = [0, 1]
        self._pause_at = 0

    def _add_rows(self, rows: Array) -> None:
        self._rows += rows.tolist()

    def advance(self, steps: int) -> bool:
        values = self._values
        self._pause_at = len(self._memo) + steps
        with suppress(_Pause):  # the memo keeps what an unfinished operation has found
            while self._rows:
                operation, first, second, depth = self._rows[0]
                a = values[first]
                b = values[second]
                if operation < NODE:
                    values.append(self._apply(operation, a, b))
                else:
                    values.append(self._node(depth, a, b, of_sets=operation == SET_NODE))
                self._rows.popleft()
        self.made = len(values)
        self.steps = len(self._memo) + len(values)
        return not self._rows

    def _node(self, depth: int, low: int, high: int, *, of_sets: bool) -> int:
        """Return the number of the node with these children, making it if it is new.

        A function needs no node whose children are the same, and a family none whose high child has no sets.
        """
        if high == (0 if of_sets else low):
            return low
        node = depth, low, high
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def _apply(self, operation: int, a: int, b: int) -> int:
        """Return the node for AND, OR or MINUS of two nodes."""
        nodes = self._nodes
        if operation == MINUS:
            while nodes[b][0] < nodes[a][0]:  # no set of a has this variable, so b's sets with it do not matter
                b = nodes[b][1]
            # Nothing is left of a family less itself, and `a` is unchanged if either family has no sets.
            if a in (0, b) or not b:
                return 0 if a == b else a
        else:
            if a > b:  # the operation is symmetric, so one entry of the memo serves both ways
                a, b = b, a
            if a < 2 or a == b:
                return a if a == operation else b  # 0 decides an AND, and 1 an OR
        found = self._memo.get((operation, a, b))
        if found is not None:
            return found
        if len(self._memo) > self._pause_at:
            raise _Pause
        depth, a_low, a_high = nodes[a]
        other_depth, b_low, b_high = nodes[b]
        # A function that skips the variable is the same on both sides. A family that skips it has no set with it.
        if depth < other_depth:
            b_low = b
            b_high = 0 if operation == MINUS else b
        elif other_depth < depth:
            depth = other_depth
            a_low = a
            a_high = a
        low = self._apply(operation, a_low, b_low)
        high = self._apply(operation, a_high, b_high)
        found = self._memo[operation, a, b] = self._node(depth, low, high, of_sets=operation == MINUS)
        return found

    def nodes_of(self, values: Array | list[int]) -> Array:
        return np.array([self._values[value] for value in values], np.int32)

    def table(self) -> Array:
        return np.array(self._nodes, np.int32)

    def memory(self) -> int:
        return 150 * (len(self._nodes) + len(self._memo))  # a tuple and a dictionary's entry
