"""The store of `store.py`, under numba. Read that file first: the algorithm is the same.

Python's dictionaries and recursion become arrays. Equal nodes are found through a hash table whose buckets are chains.
The memo of results has one entry for each hash, and a newer result overwrites an older one. The recursion keeps its own
stack, so the work can pause after any step, for the arrays to grow or for Ctrl-C to be heard.
"""

from typing import Any

import numpy as np

from ....base.jit import compiled, inlined, prefetch
from ....base.numerics import Array
from .store import BOTTOM, MINUS, NODE, SET_NODE, Store

U = np.uint64
# These are the columns of a node. NEXT leads to another node in the same bucket of the table.
DEPTH, LOW, HIGH, NEXT = range(4)
# The entries of `place`, which are what a pause must remember: the numbers of nodes and of values made, the height
# of the stack, and the two operands in hand.
COUNT, MADE, HEIGHT, FIRST, SECOND = range(5)
UNKNOWN = -1

_FIRST_CAPACITY = 1 << 12  # nodes; it doubles as needed, and must stay a power of two for the hash
_LARGEST_MEMO = 1 << 22  # entries; the memo forgets, and a larger one would mostly wait for main memory


@inlined
def _hashed(a: Any, b: Any, c: Any, size: Any) -> Any:
    """Return a hash of three integers, below `size`, which is a power of two. Large odd factors mix the bits."""
    mixed = (U(a) * U(0x9E3779B97F4A7C15) + U(b)) * U(0xD6E8FEB86659FD93) + U(c) * U(0xA0761D6478BD642F)
    return (mixed >> U(32)) & U(size - 1)


@inlined
def _matches(nodes: Array, number: int, depth: int, low: int, high: int) -> Any:
    """Say whether a node has this depth and these children."""
    at = U(number)
    return nodes[at, LOW] == low and nodes[at, HIGH] == high and nodes[at, DEPTH] == depth


@inlined
def _fetch_ahead(nodes: Array, memo: Array, operation: int, a: int, b: int) -> None:
    """Start to load what a later step on two operands will read. Most of a step is otherwise a wait for memory."""
    columns = U(4)
    prefetch(memo, columns * _hashed(min(a, b), max(a, b), operation, len(memo)))
    prefetch(nodes, columns * U(a))
    prefetch(nodes, columns * U(b))


@inlined
def _node(nodes: Array, buckets: Array, count: int, depth: int, low: int, high: int) -> Any:
    """Return the number of the node with these children. If it is new, it is stored as number `count`."""
    bucket = _hashed(low, high, depth, len(buckets))
    # The newest node has no parents yet, so one that has it as a child need not be looked for.
    number = buckets[bucket] if max(low, high) < count - 1 else 0
    while number:
        if _matches(nodes, number, depth, low, high):
            return np.int64(number)
        number = nodes[U(number), NEXT]
    nodes[count, DEPTH], nodes[count, LOW], nodes[count, HIGH], nodes[count, NEXT] = depth, low, high, buckets[bucket]
    buckets[bucket] = count
    return count


@compiled
def _advance(
    rows: Array, values: Array, nodes: Array, buckets: Array, memo: Array, stack: Array, place: Array, steps: int
) -> int:
    """Work through the rows, and return how many of `steps` are left. It stops early if the nodes need more room.

    Each step looks at one pair of operands. If their result is neither trivial nor in the memo, it pushes a frame and
    goes on to their low children. Otherwise it hands the result up the stack, and finishes each frame that now has both
    its sides.

    A row of `memo` is (first operand, second operand, operation, result). A row of `stack` is (first operand, second
    operand, depth, first's high child, second's high child, low result). The tests on the operands are those of
    `PlainStore`.
    """
    count, made, height, a, b = place[COUNT], place[MADE], place[HEIGHT], place[FIRST], place[SECOND]
    while made < len(rows) and steps > 0 and count + height + 1 < len(nodes):
        steps -= 1
        operation, found = rows[made, 0], UNKNOWN
        if not height:
            a, b = values[rows[made, 1]], values[rows[made, 2]]
        if operation >= NODE:
            # A function needs no node whose children are the same, and a family none whose high child has no sets.
            found = a if b == (0 if operation == SET_NODE else a) else _node(nodes, buckets, count, rows[made, 3], a, b)
            count += found == count  # a new node has taken the number `count`
        elif operation == MINUS:
            while nodes[U(b), DEPTH] < nodes[U(a), DEPTH]:
                b = nodes[U(b), LOW]
            if a == 0 or b == 0 or a == b:
                found = 0 if a == b else a
        else:
            a, b = min(a, b), max(a, b)
            if a < 2 or a == b:
                found = a if a == operation else b
        if found == UNKNOWN:
            slot = _hashed(a, b, operation, len(memo))
            if memo[slot, 0] == a and memo[slot, 1] == b and memo[slot, 2] == operation:
                found = memo[slot, 3]
            else:
                # Go down the low side. The frame keeps the operands, the depth, the high side, and the low result.
                depth = min(nodes[U(a), DEPTH], nodes[U(b), DEPTH])
                splits_a, splits_b = nodes[U(a), DEPTH] == depth, nodes[U(b), DEPTH] == depth
                stack[height, 0], stack[height, 1], stack[height, 2], stack[height, 5] = a, b, depth, UNKNOWN
                stack[height, 3] = nodes[U(a), HIGH] if splits_a else a
                stack[height, 4] = nodes[U(b), HIGH] if splits_b else 0 if operation == MINUS else b
                a, b = nodes[U(a), LOW] if splits_a else a, nodes[U(b), LOW] if splits_b else b
                _fetch_ahead(nodes, memo, operation, a, b)
                _fetch_ahead(nodes, memo, operation, stack[height, 3], stack[height, 4])
                height += 1
                continue
        # A frame that has its low result already was waiting for `found` as its high result, and can now be finished.
        while height and stack[height - 1, 5] != UNKNOWN:
            height -= 1
            first, second, low = stack[height, 0], stack[height, 1], stack[height, 5]
            depth = stack[height, 2]
            if found == (0 if operation == MINUS else low):
                found = low
            # The result is often one of the operands, which are quicker to compare than the table is to search.
            elif _matches(nodes, first, depth, low, found):
                found = first
            elif _matches(nodes, second, depth, low, found):
                found = second
            else:
                found = _node(nodes, buckets, count, depth, low, found)
                count += found == count
            slot = _hashed(first, second, operation, len(memo))
            memo[slot, 0], memo[slot, 1], memo[slot, 2], memo[slot, 3] = first, second, operation, found
        if height:
            stack[height - 1, 5], a, b = found, stack[height - 1, 3], stack[height - 1, 4]
        else:
            values[made] = found
            made += 1
    place[COUNT], place[MADE], place[HEIGHT], place[FIRST], place[SECOND] = count, made, height, a, b
    return steps


@compiled
def _rehash(nodes: Array, count: int, buckets: Array, old_memo: Array, memo: Array) -> None:
    """Fill the new, larger `buckets` from the nodes, and copy the memo if it has grown too."""
    for number in range(2, count):
        bucket = _hashed(nodes[number, LOW], nodes[number, HIGH], nodes[number, DEPTH], len(buckets))
        nodes[number, NEXT], buckets[bucket] = buckets[bucket], number
    for old in range(len(old_memo) if len(memo) > len(old_memo) else 0):
        slot = _hashed(old_memo[old, 0], old_memo[old, 1], old_memo[old, 2], len(memo))
        for column in range(4):
            memo[slot, column] = old_memo[old, column]


@compiled
def _mark_children(nodes: Array, reached: Array) -> None:
    """Set the flag in `reached` of every node that a flagged node leads to."""
    for number in range(len(reached) - 1, 1, -1):
        if reached[number]:
            reached[U(nodes[number, LOW])] = 1
            reached[U(nodes[number, HIGH])] = 1


class CompiledStore(Store):
    """The store under numba, for diagrams of `depths` variables."""

    def __init__(self, depths: int) -> None:
        super().__init__()
        self._nodes, self._memo = np.zeros((2, _FIRST_CAPACITY, 4), np.int32)
        self._nodes[:2] = [[BOTTOM, 0, 0, 0], [BOTTOM, 1, 1, 0]]
        self._buckets = np.zeros(_FIRST_CAPACITY, np.int32)
        self._stack = np.empty((depths + 1, 6), np.int64)
        self._place = np.array([2, 2, 0, 0, 0])
        self._rows = np.zeros((2, 4), np.int32)
        self._values = np.array([0, 1], np.int32)

    def _add_rows(self, rows: Array) -> None:
        size = self.asked + len(rows)
        if size > len(self._rows):
            capacity = size + self.asked // 2
            self._rows = _longer(self._rows, capacity)
            self._values = _longer(self._values, capacity)
        self._rows[self.asked : size] = rows

    def _is_full(self) -> bool:
        return self._place[COUNT] + self._place[HEIGHT] + 1 >= len(self._nodes)

    def advance(self, steps: int) -> bool:
        """Work as `Store.advance` says. It returns before each growth, so that the caller can check the budget."""
        if self._is_full():
            capacity = 2 * len(self._nodes)
            old_memo = self._memo
            self._nodes = _longer(self._nodes, capacity)
            self._buckets = np.zeros(capacity, np.int32)
            if capacity <= _LARGEST_MEMO:
                self._memo = np.zeros((capacity, 4), np.int32)
            _rehash(self._nodes, int(self._place[COUNT]), self._buckets, old_memo, self._memo)
        arrays = self._rows[: self.asked], self._values, self._nodes, self._buckets, self._memo, self._stack
        self.steps += steps - _advance(*arrays, self._place, steps)
        self.made = int(self._place[MADE])
        return self.made == self.asked

    def nodes_of(self, values: Array | list[int]) -> Array:
        return self._values[values]

    def table(self) -> Array:
        return self._nodes[: self._place[COUNT]]

    def reached_from(self, roots: Array) -> Array:
        reached = np.zeros(self._place[COUNT], np.uint8)
        reached[:2] = reached[roots] = 1
        _mark_children(self._nodes, reached)
        return reached.view(bool)

    def memory(self) -> int:
        held = self._nodes.nbytes + self._buckets.nbytes
        # A full store is about to grow, and then holds arrays of twice the size beside the old ones.
        return held * (3 if self._is_full() else 1) + self._memo.nbytes + self._rows.nbytes + self._values.nbytes


def _longer(array: Array, length: int) -> Array:
    """Return a copy of the array with this many rows, of which the new ones are not initialised."""
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer
