"""Build and solve many small Markov chains together, such as those of thousands of repaired pairs in series.

The work on one small chain is nearly all in the fixed cost of numpy's calls. So chains that differ only in their rates
are explored once, and chains of the same size are solved as one stack of matrices.
"""

from collections.abc import Callable, Hashable

import numpy as np

from ..base.numerics import Array
from ..base.runtime import memory_allowed
from .chain import FAILED, LOST, Chain, explore, most_transitions
from .process import Process
from .transient import Squaring, rate_matrix, short_step, suits_squaring
from .transitions import TooManyTransitions, Transitions, rates_of

_SMALL_TRANSITIONS = 8_000  # a chain with no more than this is explored in some hundredths of a second
_STACKED_CELLS = 10_000  # entries in one stack of matrices, which are enough to spread the fixed cost
_BYTES_PER_CELL = 8 * 2_100  # the range of floats allows no more than 2,100 powers


class SmallChains:
    """A maker of small chains, which remembers the states and transitions of each shape that it has explored."""

    def __init__(self) -> None:
        self._patterns: dict[Hashable, Chain | None] = {}

    def chain_of(self, process: Process, works: Callable[[Array], Array], works_key: Hashable) -> Chain | None:
        """Return the whole chain of a process, or None if it is not small. Its `weights` mean nothing.

        `works` is as for `chain.explore`. Two such functions may have the same `works_key` only if they are equivalent.
        """
        rates = rates_of(process)
        # With every rate set to 1 or 0, each transition gets the factor by which its true rate must be multiplied.
        transitions = Transitions(process, (rates != 0).astype(float))
        key = (transitions.shape(), works_key)
        if key not in self._patterns:
            self._patterns[key] = _explored_if_small(transitions, works)
        pattern = self._patterns[key]
        if pattern is None:
            return None
        return pattern._replace(rates=pattern.rates * rates.ravel()[pattern.causes])


def _explored_if_small(transitions: Transitions, works: Callable[[Array], Array]) -> Chain | None:
    try:
        chain = explore(transitions, works, min(_SMALL_TRANSITIONS, most_transitions(transitions)))
    except TooManyTransitions:
        return None
    return chain if chain.is_whole and suits_squaring(chain) else None


class Stack:
    """The transient solutions of some chains that have the same number of states and the same short step."""

    def __init__(self, matrices: list[Array], starts: list[Array]) -> None:
        rates = np.array(matrices)
        self._squaring = Squaring(rates, np.array(starts))
        self._rates_into_ends = rates[:, :, [FAILED, LOST]]

    def at(self, t: Array) -> Array:
        """Return an array with the axes (chain, figure, time).

        The five figures are the probability of the working states, the frequencies of entering FAILED and LOST, and
        the probabilities of FAILED and LOST.
        """
        chances = self._squaring.chances_at(t)
        working = chances[:, :, :FAILED].sum(axis=2, keepdims=True)
        figures = np.concatenate([working, chances @ self._rates_into_ends, chances[:, :, FAILED:]], axis=2)
        return figures.transpose(0, 2, 1)


def stacks_of(chains: list[Chain]) -> list[Stack]:
    """Sort small chains into stacks. Each keeps the step that it would have alone, and so its accuracy."""
    kinds: dict[tuple[int, float], tuple[list[Array], list[Array]]] = {}
    for chain in chains:
        matrix = rate_matrix(chain)
        matrices, starts = kinds.setdefault((len(matrix), short_step(matrix)), ([], []))
        matrices.append(matrix)
        starts.append(chain.start)
    # The powers of a stack must not pass a budget that those of its chains would each have fitted.
    cells = min(_STACKED_CELLS, memory_allowed() // _BYTES_PER_CELL)
    stacks = []
    for (size, _), (matrices, starts) in kinds.items():
        height = max(1, cells // size**2)
        for first in range(0, len(matrices), height):
            stacks.append(Stack(matrices[first : first + height], starts[first : first + height]))
    return stacks
