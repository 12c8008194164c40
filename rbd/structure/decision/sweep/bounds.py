"""Find certain bounds for a core that is past the memory budget, by a sweep that keeps only its likeliest states.

A core is a network that no simple rule can reduce. A sweep decides the vertices of a network one at a time, and a state
is what it must remember of those decided so far. The probability of every dropped state is added up as lost. Those
outcomes might have ended either way, so Q lies between the probability known to fail and that plus the lost
probability. The sweep is repeated with more states until the gap is small or the budget is reached.
"""

import math
from itertools import islice

import numpy as np

from ....base.errors import LimitError
from ....base.numerics import Array
from ....base.runtime import memory_allowed, report_progress
from ....model.network import Network
from ..levels import FAILS, WORKS
from .orders import planners

# This many orders are taken from each planner, which are its plain ones. The one with the least guessed cost is swept.
_ORDERS = 6
_FIRST_UNDECIDEDS = 2_000  # kept by the first sweep, which is therefore quick
_MORE = 4  # each sweep keeps this many times more, so the earlier ones add little to the time
_AIMED_GAP = 1e-3  # the lost probability that is good enough, as a share of the smaller of R and Q
_MOST_WORK = 1.5e9  # 64-bit words of states in one sweep: about half a minute


def swept_bounds(network: Network, works: Array, fails: Array) -> Array:
    """Return three probabilities: that the network is known to fail, that it is known to work, and the rest.

    `works` and `fails` have an entry for each variable.
    """
    from .carried import LOST
    from .kernels import CompiledSweep

    plans = (plan for planner in planners(network) for plan in islice(planner.plans, _ORDERS))
    plan = min(plans, key=lambda plan: plan.cost[-1])
    if not plan.can_be_compiled:
        raise LimitError("bounds are not modelled for a core with both loops and votes", "Use 'rbd simulate'.")
    most = _FIRST_UNDECIDEDS
    while True:
        # The entries are the probabilities of FAILS, of WORKS and of the one first state.
        sweep = CompiledSweep(plan).carrying(np.array([0.0, 0.0, 1.0]))
        # These are the most states that memory and time allow.
        room = min(memory_allowed() / (2 * sweep.bytes_per_state), _MOST_WORK / len(works) / sweep.table.shape[2])
        for done in range(len(works)):
            report_progress(f"bounds: block {done:,} of {len(works):,}, keeping {min(most, int(room)):,} states")
            sweep.advance(works, fails, sweep.floor_for(min(most, int(room))))
        totals = np.array([*map(math.fsum, zip(*sweep.totals))])
        if totals[LOST] <= _AIMED_GAP * min(totals[FAILS], totals[WORKS]) or 1.5 * most > room:
            return totals
        most *= _MORE
