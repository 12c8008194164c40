"""Find what Fussell-Vesely importance needs: the probability that a variable's failure would complete a minimal cut.

That is the probability that, in some minimal cut which holds the variable, all the other members have failed. With the
cuts {A, B} and {A, C}, the event for A is "B or C has failed".

The cuts overlap, so their probabilities cannot simply be added. Each variable's event gets a decision diagram of its
own, built over the family of minimal cuts. See Dutuit and Rauzy, Efficient algorithms to assess component and gate
importance in fault tree analysis (2001).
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
    """A row for each variable. It raises LimitError as soon as the allowance looks too small."""
    what, levels = "Fussell-Vesely", cuts.levels
    least = 2 * sum(cuts.size - nodes.stop for _, _, nodes in levels)
    refusal = LimitError(f"{what} would take more than {allowance:,} steps")

    def lifted(store: Store, values: Array, upper: Sequence[tuple[int, int, slice]]) -> None:
        """From the events below, each node's own. In these diagrams, high means that the variable has failed."""
        for depth, _, nodes in upper:
            without, having = values[cuts.low[nodes]], values[cuts.high[nodes]]
            some = np.flatnonzero(without | having)
            values[nodes.start + some] = store.ask(
                NODE, without[some], store.ask(OR, without[some], having[some]), depth
            )

    def work(engine: Engine) -> Array:
        store, some_cut = engine.new_store(len(cuts.variables)), np.zeros(cuts.size, np.int64)
        some_cut[EMPTY_SET] = 1
        lifted(store, some_cut, levels)
        engine.finish(store, allowance // 2, what, "")
        roots, shared_steps = np.zeros(len(works), np.int64), engine.steps
        # In no order of depth, so that the first few are a fair sample of them all.
        for done, level in enumerate(random.Random(0).sample(range(len(levels)), len(levels)), 1):
            (_, variable, nodes), event = levels[level], np.zeros(cuts.size, np.int64)
            event[nodes] = some_cut[cuts.high[nodes]]
            lifted(store, event, levels[level + 1 :])
            engine.finish(store, allowance if done > 1 else shared_steps + allowance // 4, what, "")
            roots[variable], spent = event[cuts.root], engine.steps - shared_steps
            if spent > _TRIAL_SHARE * allowance and spent * len(levels) / done > 1.5 * allowance:
                raise refusal
        events = ReducedDiagram.from_table(cuts.variables, store.table(), store.nodes_of(roots))
        chunks = column_chunks(works.shape[1], events.size)
        return np.hstack([events.chances(fails[:, c], works[:, c], WORKS)[events.roots] for c in chunks])

    if least > 2 * allowance:
        raise refusal
    return with_engine(work, least // 2)
