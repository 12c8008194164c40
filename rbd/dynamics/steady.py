"""The long-run chances of a chain's states, each to a small relative error.

A small chain is solved by elimination without subtraction (Grassmann, Taksar and Heyman, Regenerative analysis and
steady state distributions for Markov chains, 1985), and a large one by power iteration.
"""

import numpy as np

from ..base.errors import LimitError
from ..base.numerics import Array
from ..base.runtime import report_progress
from .chain import Chain
from .process import SIMULATE

_ELIMINATED_STATES = 1_500  # the most states for elimination, whose table grows with their square
_MOST_WORK = 3e10  # rounds times transitions: about half a minute
_ROUND_COST = 20_000  # the fixed cost of a round, counted in transitions
_SETTLED = 1e-10  # the iteration ends once the relative change over the last fifth of the rounds is below this


def steady_chances(chain: Chain) -> Array:
    """Return the long-run probability of each state. Transitions that are left out are taken as not happening."""
    size = len(chain.states)
    kept = chain.heads >= 0  # a transition goes from its tail to its head, and a negative head is FAILED or LOST
    tails = chain.tails[kept]
    heads = chain.heads[kept]
    rates = chain.rates[kept]
    if size > _ELIMINATED_STATES:
        return _by_jumps(tails, heads, rates, chain.weights)
    table = np.zeros((size, size))  # the rate from the row's state to the column's
    np.add.at(table, (tails, heads), rates)
    # Remove the states from the last to the second. Each route through a removed state becomes a direct transition.
    for last in range(size - 1, 0, -1):
        into = np.flatnonzero(table[:last, last])
        out = np.flatnonzero(table[last, :last])
        table[into, last] /= table[last, out].sum()
        table[np.ix_(into, out)] += np.outer(table[into, last], table[last, out])
    # Put them back in turn. Each one's probability follows from those of the states before it.
    chances = np.ones(size)
    for state in range(1, size):
        chances[state] = chances[:state] @ table[:state, state]
        if chances[state] > 1:  # so that nothing overflows
            chances[: state + 1] /= chances[state]
    return chances / chances.sum()


def _by_jumps(tails: Array, heads: Array, rates: Array, guess: Array) -> Array:
    """Return the long-run probabilities by power iteration on the jump chain, starting from a guess.

    The jump chain counts visits to states, and ignores how long each lasts. That removes most of the stiffness which
    comes from repairs being far quicker than failures. A state's probability is its visits times its mean stay.
    """
    from scipy.sparse import csr_array

    leaving = np.bincount(tails, rates, len(guess))
    jumps = csr_array((rates / leaving[tails], (heads, tails)), (len(guess), len(guess)))
    visits = guess * leaving / (guess @ leaving)
    rounds = 0
    while rounds * (jumps.nnz + _ROUND_COST) < _MOST_WORK:
        report_progress(f"steady state of {len(guess):,} states: round {rounds:,}")
        before = visits
        more = rounds // 5 + 20
        for _ in range(more):
            # Failures and repairs take turns, so without damping the visits would swing for ever.
            visits = 0.3 * visits + 0.7 * (jumps @ visits)
        rounds += more
        if np.allclose(before, visits, rtol=_SETTLED, atol=1e-290):
            return visits / leaving / (visits / leaving).sum()
    raise LimitError(f"the steady state of a chain of {len(guess):,} states does not settle", f"{SIMULATE}.")
