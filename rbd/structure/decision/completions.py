"""Find what Fussell-Vesely importance needs: the probability that a variable's failure would complete a minimal cut.

That is the probability that, in some minimal cut which holds the variable, all the other members have failed. With the
cuts {A, B} and {A, C}, the event for A is "B or C has failed".

The cuts overlap, so their probabilities cannot simply be added. Each variable's event gets a decision diagram of its
own, built over the family of minimal cuts. See Dutuit and Rauzy, Efficient algorithms to assess component and gate
importance in fault tree analysis (2001).

An event is held as the number of a value in a `Store` (see `apply/store.py`), where 0 is the impossible event and 1 the
certain one.
"""

import random
from collections.abc import Sequence

import numpy as np

from ...base.errors import LimitError
from ...base.numerics import Array
from .apply.engines import Engine, with_engine
from .apply.store import NODE, OR, Store
from .bdd import column_chunks
from .levels import WORKS
from .reduced import ReducedDiagram
from .zdd import EMPTY_SET

_TRIAL_SHARE = 0.15  # once this much of the allowance is spent, the work so far foretells the rest


def cut_completions(cuts: ReducedDiagram, works: Array, fails: Array, allowance: int) -> Array:
    """Return the probability of each variable's event, with a row for each variable and a column for each case.

    `cuts` is the family of minimal cuts. It raises LimitError as soon as the allowance of steps looks too small.
    """
    what = "Fussell-Vesely"
    levels = cuts.levels
    least = 2 * sum(cuts.size - nodes.stop for _, _, nodes in levels)  # two operations for each node above each level
    refusal = LimitError(f"{what} would take more than {allowance:,} steps")

    def ask_for_events(store: Store, values: Array, upper: Sequence[tuple[int, int, slice]]) -> None:
        """Queue the events of the nodes on these levels, from those of their children, and note them in `values`.

        A node's event is "its low child's event, or its variable has failed and its high child's event". In the events'
        diagrams, high means that the variable has failed.
        """
        for depth, _, nodes in upper:
            without = values[cuts.low[nodes]]
            having = values[cuts.high[nodes]]
            some = np.flatnonzero(without | having)  # the other nodes' events are impossible, and stay 0
            if_failed = store.ask(OR, without[some], having[some])
            values[nodes.start + some] = store.ask(NODE, without[some], if_failed, depth)

    def work(engine: Engine) -> Array:
        store = engine.new_store(len(cuts.variables))
        some_cut = np.zeros(cuts.size, np.int64)
        # For each node, the event that all the members of one of its sets have failed. Every variable needs these.
        some_cut[EMPTY_SET] = 1
        ask_for_events(store, some_cut, levels)
        engine.finish(store, allowance // 2, what, "")
        roots = np.zeros(len(works), np.int64)
        shared_steps = engine.steps
        # The variables are shuffled, so that the first few are a fair sample of the work for them all.
        for done, level in enumerate(random.Random(0).sample(range(len(levels)), len(levels)), 1):
            _, variable, nodes = levels[level]
            event = np.zeros(cuts.size, np.int64)
            # The variable's own nodes keep only the cuts that hold it, and do not ask whether it has failed.
            event[nodes] = some_cut[cuts.high[nodes]]
            ask_for_events(store, event, levels[level + 1 :])
            # The first variable may take only a quarter of the allowance, so that a hopeless case is refused early.
            engine.finish(store, allowance if done > 1 else shared_steps + allowance // 4, what, "")
            roots[variable] = event[cuts.root]
            spent = engine.steps - shared_steps
            if spent > _TRIAL_SHARE * allowance and spent * len(levels) / done > 1.5 * allowance:
                raise refusal
        events = store.diagram(cuts.variables, roots)
        chunks = column_chunks(works.shape[1], events.size)
        # High means failed in these diagrams, so `fails` comes first. The terminal WORKS, 1, means that the event
        # happens.
        return np.hstack([events.chances(fails[:, c], works[:, c], WORKS)[events.roots] for c in chunks])

    if least > 2 * allowance:
        raise refusal
    return with_engine(work, least // 2)
