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
from itertools import chain

import numpy as np

from ....base.numerics import Array
from ..reduced import ReducedDiagram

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

    def diagram(self, variables: list[int], values: Array | list[int]) -> ReducedDiagram:
        """Return the diagram whose roots are these values, which must have been made. `variables` is the order."""
        roots = self.nodes_of(values)
        return ReducedDiagram.from_table(variables, self.table(), roots, kept=self.reached_from(roots))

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
        """Return a row for each node, which begins with its depth, and its low and high children."""

    @abstractmethod
    def reached_from(self, roots: Array) -> Array:
        """Return a flag for each node, which says whether it is a terminal or one that the roots lead to.

        A node is newer than its children, so one pass from the newest to the oldest finds them all.
        """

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
        self._memos: list[dict[tuple[int, int], int]] = [{}, {}, {}]  # for AND, OR and MINUS
        self._rows: deque[list[int]] = deque()
        self._values = [0, 1]
        self._pause_at: list[int] = []  # the size of each memo at which this turn ends

    def _add_rows(self, rows: Array) -> None:
        self._rows += rows.tolist()

    def advance(self, steps: int) -> bool:
        values = self._values
        self._pause_at = [len(memo) + steps for memo in self._memos]
        with suppress(_Pause):  # the memos keep what an unfinished operation has found
            while self._rows:
                operation, first, second, depth = self._rows[0]
                a = values[first]
                b = values[second]
                if operation < MINUS:
                    values.append(self._join(operation, a, b))
                elif operation == MINUS:
                    values.append(self._minus(a, b))
                else:
                    values.append(self._node(depth, a, b, of_sets=operation == SET_NODE))
                self._rows.popleft()
        self.made = len(values)
        self.steps = sum(map(len, self._memos)) + len(values)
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

    def _join(self, operation: int, a: int, b: int) -> int:
        """Return the node for the AND or the OR of two nodes.

        Nearly all the time is spent here, so it makes its nodes itself, without a call of `_node`.
        """
        if a > b:  # the operation is symmetric, so one entry of the memo serves both ways
            a, b = b, a
        if a < 2 or a == b:
            return a if a == operation else b  # 0 decides an AND, and 1 an OR
        memo = self._memos[operation]
        pair = a, b
        found = memo.get(pair)
        if found is not None:
            return found
        if len(memo) > self._pause_at[operation]:
            raise _Pause
        nodes = self._nodes
        depth, a_low, a_high = nodes[a]
        other_depth, b_low, b_high = nodes[b]
        # A function that skips the variable is the same on both sides.
        if depth < other_depth:
            b_low = b_high = b
        elif other_depth < depth:
            depth = other_depth
            a_low = a_high = a
        low = self._join(operation, a_low, b_low)
        high = self._join(operation, a_high, b_high)
        found = low
        if low != high:
            node = depth, low, high
            count = len(nodes)
            found = self._numbers.setdefault(node, count)
            if found == count:
                nodes.append(node)
        memo[pair] = found
        return found

    def _minus(self, a: int, b: int) -> int:
        """Return the node for the sets of family a that family b lacks."""
        nodes = self._nodes
        memo = self._memos[MINUS]
        while nodes[b][0] < nodes[a][0]:  # no set of a has this variable, so b's sets with it do not matter
            b = nodes[b][1]
        # Nothing is left of a family less itself, and `a` is unchanged if either family has no sets.
        if a in (0, b) or not b:
            return 0 if a == b else a
        found = memo.get((a, b))
        if found is not None:
            return found
        if len(memo) > self._pause_at[MINUS]:
            raise _Pause
        depth, a_low, a_high = nodes[a]
        other_depth, b_low, b_high = nodes[b]
        if depth < other_depth:  # a family that skips the variable has no set with it
            b_low = b
            b_high = 0
        low = self._minus(a_low, b_low)
        high = self._minus(a_high, b_high)
        found = memo[a, b] = self._node(depth, low, high, of_sets=True)
        return found

    def nodes_of(self, values: Array | list[int]) -> Array:
        return np.array([self._values[value] for value in values], np.int32)

    def table(self) -> Array:
        return np.fromiter(chain.from_iterable(self._nodes), np.int32).reshape(-1, 3)

    def reached_from(self, roots: Array) -> Array:
        reached = bytearray(len(self._nodes))
        for number in (0, 1, *roots.ravel().tolist()):
            reached[number] = True
        for number in range(len(reached) - 1, 1, -1):
            if reached[number]:
                _, low, high = self._nodes[number]
                reached[low] = reached[high] = True
        return np.frombuffer(reached, bool)

    def memory(self) -> int:
        return 150 * (len(self._nodes) + sum(map(len, self._memos)))  # a tuple and a dictionary's entry
