"""Write a structure as a list of decisions, to be evaluated elsewhere: in code, workbooks and the report's script.

A decision looks at one earlier value, whose probabilities are P and 1 - P, and takes its `high` value if that works and
its `low` value if not. So R = P R(high) + (1 - P) R(low), and Q follows in the same way. Each value carries both its
probabilities, so nothing is ever subtracted. For example, A in series with B is the one decision "if B works then A,
else FAILS".
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.errors import LimitError
from ..decision.levels import FAILS, WORKS
from ..gates import SERIES, DecisionGate, Gate
from ..modules import Modules
from ..tree import Structure

FIRST_BLOCK = 2  # values are numbered: FAILS, WORKS, the blocks, and then the decisions


class Decision(NamedTuple):
    by: int
    high: int  # the value if `by` works
    low: int


class Decisions:
    """With `groups`, which say how many copies each block has and needs, a block's value is that of one unit."""

    def __init__(self, structure: Structure, most: int, groups: Sequence[tuple[int, int]] | None = None) -> None:
        self.first, self.most = FIRST_BLOCK + len(structure.blocks), most
        self.steps: list[Decision] = []
        self.blocks = list(range(FIRST_BLOCK, self.first))  # each one's value, with its copies
        for row, (copies, needed) in enumerate(groups or ()):
            if copies > 1:
                self._check(needed * (copies - needed + 1))
                self.blocks[row] = self._combined(Modules(0).vote_gate(needed, copies), [self.blocks[row]] * copies)
        self.root = structure.fold(self.blocks, self._combined) if self.blocks else WORKS

    def _check(self, more: int) -> None:
        if len(self.steps) + more > self.most:
            raise LimitError(
                f"it would take more than {self.most:,} steps to write out", "Use 'rbd solve' for a number."
            )

    def _decided(self, by: int, high: int, low: int) -> int:
        if (high, low) == (WORKS, FAILS):
            return by
        self.steps.append(Decision(by, high, low))
        return self.first + len(self.steps) - 1

    def _combined(self, gate: Gate, parts: list[int]) -> int:
        if not isinstance(gate, DecisionGate):
            self._check(len(parts) - 1)
            value = parts[0]
            for part in parts[1:]:
                value = self._decided(part, *((value, FAILS) if gate is SERIES else (WORKS, value)))
            return value
        diagram, values = gate.reduced, [FAILS, WORKS]
        self._check(diagram.size)
        for _, variable, nodes in diagram.levels:
            pairs = zip(diagram.high[nodes].tolist(), diagram.low[nodes].tolist())
            values += [self._decided(parts[variable], values[high], values[low]) for high, low in pairs]
        return values[diagram.root]

    def terms(self, step: Decision, outcome: int) -> list[list[tuple[int, int]]]:
        """The step's chance of `outcome`, as a sum of products. A factor is a value's chance of WORKS or of FAILS."""
        branches = (WORKS, step.high), (FAILS, step.low)
        return [
            [(step.by, state)] + [(value, outcome)] * (value != outcome)
            for state, value in branches
            if value != 1 - outcome
        ]
