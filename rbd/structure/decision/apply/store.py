"""A store of shared nodes, with memoised operations on the decision diagrams that they make.

A diagram is known by the number of its top node. To find "f and g", split both on the first variable that either asks
about, find the result for the low children and for the high children, and join the two results under a new node. A
table finds equal nodes, so that each function has just one, and a memo keeps each pair of nodes from being worked on
twice (Bryant 1986; Brace, Rudell and Bryant, Efficient implementation of a BDD package, 1990).

Work is queued as rows of (operation, first operand, second operand, depth), so that it can be done in bulk and paused.
Each row makes one value, which is a diagram. Operands are the numbers of earlier values, and values 0 and 1 are the
terminals. A node's depth is the position of its variable in the order.
"""

from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from ....base.numerics import Array

AND, OR = 0, 1
MINUS = 2  # the sets of one family that another lacks
NODE, SET_NODE = 3, 4  # a node at `depth` over its low and high operands, as a function or as a family of sets
BOTTOM = 2**31 - 1  # the terminals' depth

_DEEPEST_PLAIN = 300  # Python recurses once for each variable


class NeedsCompiling(Exception):
    """Plain Python has done as much as it can in the time that loading numba takes."""


class Store(ABC):
    def __init__(self) -> None:
        self.made = self.asked = 2  # values
        self.steps = 0

    def ask(self, operation: Any, first: Any, second: Any, depth: Any = 0) -> Array:
        """Add rows, from numbers or arrays, and return the numbers of their values."""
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
    def nodes_of(self, values: Any) -> Array: ...

    @abstractmethod
    def table(self) -> Array:
        """A row for each node: its depth, and its low and high nodes."""

    @abstractmethod
    def memory(self) -> int:
        """In bytes, with what the next growth would take."""


class _Pause(Exception):
    pass


class PlainStore(Store):
    def __init__(self, depths: int) -> None:
        if depths > _DEEPEST_PLAIN:
            raise NeedsCompiling
        super().__init__()
        self._nodes = [(BOTTOM, 0, 0), (BOTTOM, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._memo: dict[tuple[int, int, int], int] = {}
        self._rows: deque[list[int]] = deque()
        self._values, self._pause_at = [0, 1], 0

    def _add_rows(self, rows: Array) -> None:
        self._rows += rows.tolist()

    def advance(self, steps: int) -> bool:
        values, self._pause_at = self._values, len(self._memo) + steps
        with suppress(_Pause):  # the memo keeps what an unfinished operation has found
            while self._rows:
                operation, first, second, depth = self._rows[0]
                a, b = values[first], values[second]
                values.append(
                    self._apply(operation, a, b) if operation < NODE else self._node(depth, a, b, operation == SET_NODE)
                )
                self._rows.popleft()
        self.made, self.steps = len(values), len(self._memo) + len(values)
        return not self._rows

    def _node(self, depth: int, low: int, high: int, of_sets: bool) -> int:
        if high == (0 if of_sets else low):
            return low
        number = self._numbers.setdefault(node := (depth, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def _apply(self, operation: int, a: int, b: int) -> int:
        nodes = self._nodes
        if operation == MINUS:
            while nodes[b][0] < nodes[a][0]:
                b = nodes[b][1]
            if a in (0, b) or not b:
                return 0 if a == b else a
        else:
            a, b = (a, b) if a < b else (b, a)
            if a < 2 or a == b:
                return a if a == operation else b  # 0 decides an AND, and 1 an OR
        if (found := self._memo.get((operation, a, b))) is not None:
            return found
        if len(self._memo) > self._pause_at:
            raise _Pause
        (depth, a_low, a_high), (other_depth, b_low, b_high) = nodes[a], nodes[b]
        if depth < other_depth:
            b_low, b_high = b, 0 if operation == MINUS else b
        elif other_depth < depth:
            depth, a_low, a_high = other_depth, a, a
        low, high = self._apply(operation, a_low, b_low), self._apply(operation, a_high, b_high)
        found = self._memo[operation, a, b] = self._node(depth, low, high, operation == MINUS)
        return found

    def nodes_of(self, values: Any) -> Array:
        return np.array([self._values[value] for value in values], np.int32)

    def table(self) -> Array:
        return np.array(self._nodes, np.int32)

    def memory(self) -> int:
        return 150 * (len(self._nodes) + len(self._memo))  # a tuple and a dictionary's entry
