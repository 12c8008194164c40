"""Compile a flow network once, and then get the distribution of its maximum flow for any chances of its elements."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.runtime import collector_paused
from .budget import NUMBER_BYTES, Budget
from .network import UNLIMITED, Chances, FlowNetwork, Rounding
from .parts import flattened, hand_supports_to_cores, lift_supports, set_ceilings
from .planning import plan_steps
from .reduction import reduce_network
from .steps import Combination, Step

# Columns are taken in batches of about this size. Larger ones are no quicker, since they only wait for memory.
_BATCH_BYTES = 200_000_000
_WORKING_COPIES = 4  # of a step's largest array, that are alive at once while it runs backward


def compile_flow(network: FlowNetwork, ceiling: int | None = None, *, rounding: Rounding | None = None) -> "FlowTree":
    """Return the tree of a network's maximum flow. Any flow above the `ceiling` counts as the ceiling.

    A `rounding` is applied to the levels of each join. The tree is then no longer exact.

    Raises:
        VoteInCoreError: The branches of a vote are not separate.
        LimitError: There are too many levels or cases, or the memory budget is too small.
    """
    budget = Budget()
    with collector_paused():
        parts = flattened(reduce_network(network))
        lift_supports(parts)
        hand_supports_to_cores(parts)
        set_ceilings(parts, network.levels, UNLIMITED if ceiling is None else min(int(ceiling), UNLIMITED))
        return FlowTree(plan_steps(parts, network.levels, budget, rounding), budget)


class FlowTree:
    """The steps that lead from the chances of the elements to those of the maximum flow.

    In both methods, `chances[e]` has a row for each level of element e, and each of its columns adds up to 1. A single
    column stands for all.

    Attributes:
        levels: The values of the flow, in ascending order. Some may have no chance, since supports tie parts together.
        most_pairs: The pairs of levels in the largest sum on a lattice, whose time the memory budget does not bound.
    """

    def __init__(self, steps: list[Step], budget: Budget) -> None:
        self.levels = steps[-1].levels
        self._steps = steps
        self.most_pairs = max((step.operation.pairs for step in steps if isinstance(step, Combination)), default=0)
        kept = sum(step.size() for step in steps)
        per_column = kept + _WORKING_COPIES * max(step.size() + step.scratch() for step in steps)
        budget.check(per_column)
        self._batch = max(1, min(budget.left, _BATCH_BYTES) // (per_column * NUMBER_BYTES))

    def distribution(self, chances: Sequence[Chances]) -> Chances:
        """Return the chance of each level of the flow, in each column."""
        result = np.empty((len(self.levels), _columns(chances)))
        chances = _widened(chances, result.shape[1])
        for batch, columns in self._batches(result.shape[1]):
            values = self._forward([rows[:, batch] for rows in chances], columns, keep=False)
            result[:, batch] = values[self._steps[-1]][:, 0]
        return result

    def gradient(self, chances: Sequence[Chances], loss: Chances) -> tuple[Chances, list[Chances]]:
        """Return the expected loss in each column, and the expected loss given each level of each element.

        `loss` has an entry for each level of the flow, or a row with an entry for each column. Only the differences
        between an element's levels have a meaning, and an element that is on no route gets zeros.
        """
        loss = np.asarray(loss, float).reshape(len(self.levels), -1)
        expected = np.empty(_columns([loss, *chances]))
        losses, *chances = _widened([loss, *chances], len(expected))
        given = [np.zeros(rows.shape) for rows in chances]
        root = self._steps[-1]
        for batch, columns in self._batches(len(expected)):
            batch_chances = [rows[:, batch] for rows in chances]
            batch_given = [rows[:, batch] for rows in given]
            values = self._forward(batch_chances, columns, keep=True)
            expected[batch] = (values[root][:, 0] * losses[:, batch]).sum(axis=0)
            loss_of = {root: losses[:, None, batch]}
            for step in reversed(self._steps):
                inputs = [values.pop(source) for source in step.inputs]
                of_inputs = step.backward(inputs, batch_chances, loss_of.pop(step), batch_given)
                loss_of.update(zip(step.inputs, of_inputs, strict=True))
        return expected, given

    def _batches(self, columns: int) -> Iterator[tuple[slice, int]]:
        """Yield each batch of columns, with its width."""
        for first in range(0, columns, self._batch):
            yield slice(first, first + self._batch), min(self._batch, columns - first)

    def _forward(self, chances: Sequence[Chances], columns: int, *, keep: bool) -> dict[Step, Chances]:
        """Return the distribution at the last step, and at all the others if they are to be kept."""
        values: dict[Step, Chances] = {}
        for step in self._steps:
            inputs = [values[source] if keep else values.pop(source) for source in step.inputs]
            values[step] = step.forward(inputs, chances, columns)
        return values


def _columns(chances: Sequence[Chances]) -> int:
    """Return the number of columns. A network without elements has one."""
    return max((rows.shape[1] for rows in chances), default=1)


def _widened(arrays: Sequence[Chances], columns: int) -> list[Chances]:
    """Return the arrays, with each single column repeated to the full width."""
    return [rows if rows.shape[1] == columns else np.broadcast_to(rows, (len(rows), columns)) for rows in arrays]
