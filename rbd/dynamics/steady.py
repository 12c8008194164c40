"""The long-run chances of a chain's states, each to a small relative error.

A small chain is solved by elimination without subtraction (Grassmann, Taksar and Heyman, Regenerative analysis and
steady state distributions for Markov chains, 1985), and a large one by repeating its jumps.
"""

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array
from ..base.runtime import report_progress
from .chain import Chain
from .process import SIMULATE

_ELIMINATED_STATES = 1_500
_MOST_WORK = 3e10  # rounds times moves: about half a minute
_SETTLED = 1e-10  # the relative change over the last fifth of the rounds


def steady_chances(chain: Chain) -> Array:
    """Moves that the chain leaves out are taken as not happening."""
    kept, size = chain.heads >= 0, len(chain.states)
    tails, heads, rates = chain.tails[kept], chain.heads[kept], chain.rates[kept]
    if size > _ELIMINATED_STATES:
        return _by_jumps(tails, heads, rates, chain.weights)
    table = np.zeros((size, size))
    np.add.at(table, (tails, heads), rates)
    for last in range(size - 1, 0, -1):
        into, out = np.flatnonzero(table[:last, last]), np.flatnonzero(table[last, :last])
        table[into, last] /= table[last, out].sum()
        table[np.ix_(into, out)] += np.outer(table[into, last], table[last, out])
    chances = np.ones(size)
    for state in range(1, size):
        chances[state] = chances[:state] @ table[:state, state]
        if chances[state] > 1:  # so that nothing overflows
            chances[: state + 1] /= chances[state]
    return chances / chances.sum()


def _by_jumps(tails: Array, heads: Array, rates: Array, guess: Array) -> Array:
    """Counting visits in place of time takes most of the stiffness out."""
    from scipy.sparse import csr_array

    leaving = np.bincount(tails, rates, len(guess))
    jumps = csr_array((rates / leaving[tails], (heads, tails)), (len(guess), len(guess)))
    visits, rounds = guess * leaving / (guess @ leaving), 0
    while rounds * (jumps.nnz + 20_000) < _MOST_WORK:
        report_progress(f"steady state of {len(guess):,} states: round {rounds:,}")
        before = visits
        for _ in range(more := rounds // 5 + 20):
            visits = 0.3 * visits + 0.7 * (jumps @ visits)  # a failure and a repair take turns, and would never settle
        rounds += more
        if np.allclose(before, visits, rtol=_SETTLED, atol=1e-290):
            return visits / leaving / (visits / leaving).sum()
    raise LimitError(f"the steady state of a chain of {len(guess):,} states does not settle", f"{SIMULATE}.")
