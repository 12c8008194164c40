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
    """One step: a choice between two earlier values, by whether a third works. All are given by number."""

    by: int
    high: int  # the value if `by` works
    low: int  # the value if `by` has failed


class Decisions:
    """The `steps` that evaluate a structure. Step i makes value number `first + i`, and `root` is the system's.

    More than `most` steps raise LimitError. `groups` gives each block's (copies, needed). With it, a block's
    input value is that of one copy, and the steps include the block's vote over its copies.
    """

    def __init__(self, structure: Structure, most: int, groups: Sequence[tuple[int, int]] | None = None) -> None:
        self.first = FIRST_BLOCK + len(structure.blocks)
        self.most = most
        self.steps: list[Decision] = []
        self.blocks = list(range(FIRST_BLOCK, self.first))  # the value of each whole block, copies included
        for row, (copies, needed) in enumerate(groups or ()):
            if copies > 1:
                # The vote's decision diagram has about this many nodes, so it is refused before it is built.
                self._check(needed * (copies - needed + 1))
                self.blocks[row] = self._combined(Modules(0).vote_gate(needed, copies), [self.blocks[row]] * copies)
        self.root = structure.fold(self.blocks, self._combined) if self.blocks else WORKS

    def _check(self, more: int) -> None:
        """Raise LimitError if so many more steps would be too many."""
        if len(self.steps) + more > self.most:
            raise LimitError(
                f"it would take more than {self.most:,} steps to write out", "Use 'rbd solve' for a number."
            )

    def _decided(self, by: int, high: int, low: int) -> int:
        """Return the value "`high` if `by` works, else `low`", adding a step unless that is just `by`."""
        if (high, low) == (WORKS, FAILS):
            return by
        self.steps.append(Decision(by, high, low))
        return self.first + len(self.steps) - 1

    def _combined(self, gate: Gate, parts: list[int]) -> int:
        """Add the steps for one gate over these values, and return the gate's value."""
        if not isinstance(gate, DecisionGate):
            self._check(len(parts) - 1)
            value = parts[0]
            for part in parts[1:]:
                if gate is SERIES:
                    value = self._decided(part, high=value, low=FAILS)
                else:
                    value = self._decided(part, high=WORKS, low=value)
            return value
        diagram = gate.reduced
        values = [FAILS, WORKS]
        self._check(diagram.size)
        for _, variable, nodes in diagram.levels:
            pairs = zip(diagram.high[nodes].tolist(), diagram.low[nodes].tolist())
            values += [self._decided(parts[variable], values[high], values[low]) for high, low in pairs]
        return values[diagram.root]

    def terms(self, step: Decision, outcome: int) -> list[list[tuple[int, int]]]:
        """Return a step's probability of `outcome`, which is WORKS or FAILS, as a sum of products.

        Each factor is a pair (value, state), which stands for the probability that the value is in that state.
        """
        products = []
        # A branch that ends in the opposite constant has the probability 0, and gives no product.
        for state, value in ((WORKS, step.high), (FAILS, step.low)):
            if value == outcome:
                products.append([(step.by, state)])
            elif value not in (FAILS, WORKS):
                products.append([(step.by, state), (value, outcome)])
        return products
