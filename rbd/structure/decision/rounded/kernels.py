"""AND and OR of decision diagrams under numba, with the unlikely parts of each result rounded to one side.

`apply/store.py` explains the exact operations, which go depth first. Here an operation goes level by level, so that the
whole probability of reaching a pair of operands is known before the pair is split. A pair that matters too little is
not split. It is replaced by a diagram that is at hand and that errs only to the chosen side: "f and g" lies between
FAILS and either operand, and "f or g" lies between either operand and WORKS.

An operation has the number of the terminal that decides it, so AND is FAILS and OR is WORKS.
"""

from typing import Any

import numpy as np

from ....base.jit import compiled, inlined
from ....base.numerics import Array
from ..apply.store import BOTTOM
from ..levels import FAILS, WORKS

U = np.uint64
# These are the columns of a node. NEXT leads to another node in the same bucket of the table.
DEPTH, LOW, HIGH, NEXT = range(4)
# These are the columns of a pair. Each of its two sides is a link: a node's number, or minus another pair's number.
FIRST, SECOND, LOW_SIDE, HIGH_SIDE, RESULT, BUCKET, NEXT_IN_BUCKET, NEXT_IN_LEVEL = range(8)
UNKNOWN = -1
TOP_PAIR = 1  # the number 0 ends a chain of pairs

_NODES_PER_PAIR = 4  # nodes stay for later operations, while the pairs are those of one operation
# A node has a row, two chances and a bucket. A pair has a row, a probability, a bucket and a place in the sequence.
BYTES_PER_NODE = 36 + 48 // _NODES_PER_PAIR


@inlined
def _hashed(a: Any, b: Any, c: Any, size: Any) -> Any:
    """Return a hash of three integers, below `size`. Large odd factors mix the bits."""
    mixed = (U(a) * U(0x9E3779B97F4A7C15) + U(b)) * U(0xD6E8FEB86659FD93) + U(c) * U(0xA0761D6478BD642F)
    return ((mixed >> U(32)) * U(size)) >> U(32)


@inlined
def _substitute(operation: int, side: int, a: int, b: int, chances: Array) -> Any:
    """Return a node to stand in for a pair, erring only towards `side`, and the most probability of an error."""
    other = 1 - operation
    error = min(chances[a, other], chances[b, other])
    if side == operation:
        return operation, error
    error = min(error, chances[a, operation], chances[b, operation])
    # The operand that is likelier to decide the operation is the closer one. Odds keep their digits near 0 and near 1.
    if chances[a, operation] * chances[b, other] > chances[b, operation] * chances[a, other]:
        return a, error
    return b, error


@compiled
def _split(
    operation: int, side: int, tolerance: float, room: int, diagrams: tuple[Array, ...], work: tuple[Array, ...]
) -> int:
    """Split pairs from the top pair down, and return their number. Once they fill `room`, the rest are rounded."""
    nodes, chances, branch_chances, _ = diagrams
    pairs, reach, buckets, levels, sequence, error_sum = work
    count = TOP_PAIR
    done = 0
    depth = min(nodes[pairs[TOP_PAIR, FIRST], DEPTH], nodes[pairs[TOP_PAIR, SECOND], DEPTH])
    levels[depth] = TOP_PAIR
    pairs[TOP_PAIR, NEXT_IN_LEVEL] = 0
    reach[TOP_PAIR] = 1.0
    while done < count:
        while not levels[depth]:
            depth += 1
        pair = levels[depth]
        levels[depth] = pairs[pair, NEXT_IN_LEVEL]
        sequence[done] = pair
        done += 1
        first = np.int64(pairs[pair, FIRST])
        second = np.int64(pairs[pair, SECOND])
        substitute, error = _substitute(operation, side, first, second, chances)
        if error * reach[pair] <= tolerance or count + 2 >= room:
            pairs[pair, RESULT] = substitute
            error_sum[0] += error * reach[pair]
            continue
        pairs[pair, RESULT] = UNKNOWN
        for branch in range(2):
            of_first = nodes[first, LOW + branch] if nodes[first, DEPTH] == depth else first
            of_second = nodes[second, LOW + branch] if nodes[second, DEPTH] == depth else second
            a = min(of_first, of_second)
            b = max(of_first, of_second)
            if a <= WORKS or a == b:
                pairs[pair, LOW_SIDE + branch] = a if a == operation else b
                continue
            bucket = _hashed(a, b, 0, len(buckets))
            child = np.int64(buckets[bucket])
            while child and (pairs[child, FIRST] != a or pairs[child, SECOND] != b):
                child = pairs[child, NEXT_IN_BUCKET]
            if not child:
                count += 1
                child = np.int64(count)
                level = min(nodes[a, DEPTH], nodes[b, DEPTH])
                pairs[child, FIRST] = a
                pairs[child, SECOND] = b
                pairs[child, BUCKET] = bucket
                pairs[child, NEXT_IN_BUCKET] = buckets[bucket]
                pairs[child, NEXT_IN_LEVEL] = levels[level]
                buckets[bucket] = child
                levels[level] = child
                reach[child] = 0.0
            reach[child] += reach[pair] * branch_chances[depth, branch]
            pairs[pair, LOW_SIDE + branch] = -child
    return count


@compiled
def _join(pair_count: int, node_count: int, diagrams: tuple[Array, ...], work: tuple[Array, ...]) -> int:
    """Give every pair its node, from the bottom up, and return the new number of nodes. The buckets are left empty."""
    nodes, chances, branch_chances, table = diagrams
    pairs, _, buckets, _, sequence, _ = work
    for place in range(pair_count - 1, -1, -1):
        pair = sequence[place]
        buckets[pairs[pair, BUCKET]] = 0
        if pairs[pair, RESULT] != UNKNOWN:
            continue
        low_side = pairs[pair, LOW_SIDE]
        high_side = pairs[pair, HIGH_SIDE]
        low = low_side if low_side >= 0 else pairs[-low_side, RESULT]
        high = high_side if high_side >= 0 else pairs[-high_side, RESULT]
        if low == high:
            pairs[pair, RESULT] = low
            continue
        depth = min(nodes[pairs[pair, FIRST], DEPTH], nodes[pairs[pair, SECOND], DEPTH])
        bucket = _hashed(low, high, depth, len(table))
        node = np.int64(table[bucket])
        while node and (nodes[node, LOW] != low or nodes[node, HIGH] != high or nodes[node, DEPTH] != depth):
            node = nodes[node, NEXT]
        if not node:
            node = np.int64(node_count)
            node_count += 1
            nodes[node, DEPTH] = depth
            nodes[node, LOW] = low
            nodes[node, HIGH] = high
            nodes[node, NEXT] = table[bucket]
            table[bucket] = node
            for terminal in range(2):
                by_low = branch_chances[depth, FAILS] * chances[low, terminal]
                chances[node, terminal] = by_low + branch_chances[depth, WORKS] * chances[high, terminal]
        pairs[pair, RESULT] = node
    return node_count


class RoundedStore:
    """A table of up to `capacity` nodes beside the variables, whose operations err only towards the terminal `side`.

    `branch_chances` has a row for each depth, with the probabilities that its variable fails and works. `chances` has
    the same for each node. The variable at depth d is node d + 2. `steps` counts the pairs that have been looked at.
    """

    def __init__(self, branch_chances: Array, side: int, capacity: int) -> None:
        depths = len(branch_chances)
        self.side = side
        self.steps = 0
        self.count = depths + 2
        size = self.count + capacity
        self._nodes = np.zeros((size, 4), np.int32)
        self._nodes[:2, DEPTH] = BOTTOM
        self._nodes[2 : self.count, DEPTH] = range(depths)
        self._nodes[2 : self.count, HIGH] = WORKS
        self.chances = np.zeros((size, 2))
        self.chances[:2] = np.eye(2)
        self.chances[2 : self.count] = branch_chances
        self._diagrams = (self._nodes, self.chances, branch_chances, np.zeros(size, np.int32))
        most_pairs = TOP_PAIR + 1 + capacity // _NODES_PER_PAIR
        self._pairs = np.zeros((most_pairs, 8), np.int32)
        buckets, sequence = np.zeros((2, most_pairs), np.int32)
        levels = np.zeros(depths, np.int32)  # the first of the pairs that wait at each depth
        self._error_sum = np.zeros(1)
        self._work = (self._pairs, np.zeros(most_pairs), buckets, levels, sequence, self._error_sum)

    @property
    def has_rounded(self) -> bool:
        """Whether any operation may have erred, so that a finer tolerance could do better."""
        return bool(self._error_sum[0])

    def apply(self, operation: int, a: int, b: int, tolerance: float) -> int:
        """Return the node for AND or OR of two nodes. A pair is rounded if that errs by at most `tolerance`."""
        if min(a, b) <= WORKS or a == b:
            return operation if operation in (a, b) else max(a, b)
        self._pairs[TOP_PAIR, FIRST] = a
        self._pairs[TOP_PAIR, SECOND] = b
        # A pair makes at most one node. Half of the free nodes are left for the operations to come.
        room = min(len(self._pairs), (len(self._nodes) - self.count) // 2)
        pair_count = _split(operation, self.side, tolerance, room, self._diagrams, self._work)
        self.count = _join(pair_count, self.count, self._diagrams, self._work)
        self.steps += pair_count
        return int(self._pairs[TOP_PAIR, RESULT])
