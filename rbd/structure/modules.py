"""The tree of modules while the compiler is building it.

A module is a group of blocks that shares none with the rest. Blocks are numbered first, and each new module takes the
next number, so one integer names either. PERFECT stands for a part that cannot fail. Reduction joins two parts at a
time, which makes deep nests such as series(series(A, B), C). `Modules.finished` flattens that to series(A, B, C), and
drops the modules that are no longer used.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.network import PERFECT
from .gates import PARALLEL, SERIES, Gate, Vote


class Module(NamedTuple):
    """A gate, and the numbers of the independent blocks and modules that are its parts."""

    gate: Gate
    parts: Sequence[int]


class Modules:
    """The modules made so far. `blocks` is the number of blocks, so `made[i]` is module number `blocks + i`."""

    def __init__(self, blocks: int) -> None:
        self.blocks = blocks
        self.made: list[tuple[Gate, Sequence[int]]] = []
        self._votes: dict[tuple[int, int], Gate] = {}

    def add(self, gate: Gate, parts: Sequence[int]) -> int:
        """Make a module, and return its number."""
        self.made.append((gate, parts))
        return self.blocks + len(self.made) - 1

    def series(self, first: int, second: int) -> int:
        """Return the number of two parts in series. A part that cannot fail is left out."""
        if first == PERFECT:
            return second
        if second == PERFECT:
            return first
        return self.add(SERIES, (first, second))

    def parallel(self, first: int, second: int) -> int:
        """Return the number of two parts in parallel, which is PERFECT if either cannot fail."""
        return PERFECT if first == PERFECT or second == PERFECT else self.add(PARALLEL, (first, second))

    def vote_gate(self, k: int, n: int) -> Gate:
        """Return the gate for k out of n. Equal votes share one gate, so that they can be evaluated together."""
        if k in (1, n):
            return SERIES if k == n else PARALLEL
        if (k, n) not in self._votes:
            self._votes[k, n] = Vote(k, n)
        return self._votes[k, n]

    def vote(self, k: int, parts: Sequence[int]) -> int:
        """Return the number of a vote over the parts. Each part that cannot fail lowers the count needed."""
        failing = [part for part in parts if part != PERFECT]
        k -= len(parts) - len(failing)
        return self.add(self.vote_gate(k, len(failing)), failing) if k > 0 else PERFECT

    def finished(self, root: int) -> tuple[list[int], list[Module]]:
        """Return the blocks under `root`, and its modules, each after its parts, with nests of one kind flattened.

        The blocks are returned by their old numbers. The modules' parts are numbered afresh: first those blocks, in
        their old order, and then the modules.
        """
        made = self.made
        first = self.blocks
        blocks = []
        order = []
        tops = self._flattened(SERIES, [root])
        waiting = [self.add(SERIES, tops)] if len(tops) > 1 else tops
        # The list grows as it is read, so the loop visits every module before its parts.
        for number in waiting:
            if number < first:
                blocks.append(number)
                continue
            gate, parts = made[number - first]
            parts = self._flattened(gate, parts)
            order.append((number, gate, parts))
            waiting += parts
        blocks.sort()
        order.reverse()
        renumbered = {old: new for new, old in enumerate(blocks + [number for number, _, _ in order])}
        return blocks, [Module(gate, [renumbered[part] for part in parts]) for _, gate, parts in order]

    def _flattened(self, gate: Gate, parts: Sequence[int]) -> list[int]:
        """Return a gate's parts, less the perfect ones, with nested series or nested parallels opened up."""
        made = self.made
        first = self.blocks
        # If all the parts are blocks, there is nothing to open up or to leave out.
        if max(parts) < first and min(parts) != PERFECT:
            return list(parts)
        flat = []
        stack = list(reversed(parts))
        associative = gate is SERIES or gate is PARALLEL
        while stack:
            part = stack.pop()
            if part >= first:
                inner_gate, inner = made[part - first]
                # A series of one part only stands in for that part.
                if (associative and inner_gate is gate) or (len(inner) == 1 and inner_gate is SERIES):
                    stack += reversed(inner)
                    continue
            if part != PERFECT:
                flat.append(part)
        return flat
