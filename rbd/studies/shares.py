"""Split a system's chance of failure among its blocks, by Shapley's rule as `base/shapley.py` describes it."""

import numpy as np

from ..base.errors import LimitError, blaming
from ..base.numerics import TINY, Array, quiet
from ..base.shapley import ROUNDING, shapley_parts
from ..measures.contract import View
from ..structure.gates import DecisionGate
from .thinning import ThinnedSystem

_MOST_EXACT_NODES = 5_000  # in a larger decision diagram, avoiding all cancellation would take seconds


def risk_shares(view: View) -> Array:
    """Return the share of the system's chance of failure that each block of the structure has.

    Raises:
        LimitError: If the shares cannot be found to full accuracy.
    """
    structure = view.evaluator.structure
    blocks = view.evaluator.block_rows.blocks
    gates = (batch.gate for batch in structure.batches)
    each_exact = all(gate.gradient_nodes <= _MOST_EXACT_NODES for gate in gates if isinstance(gate, DecisionGate))
    units = sum(block.copies for block in blocks)
    parts = np.zeros(len(blocks))
    with blaming(view.evaluator.model.file), quiet():
        for snapshot, weights in view.snapshots():
            thinned = ThinnedSystem(snapshot, weights, blocks, each_exact=each_exact)
            parts += shapley_parts(thinned.gradient, units, noise=0 if each_exact else ROUNDING)
    return as_shares(parts)


def as_shares(parts: Array) -> Array:
    """Return the blocks' parts of the risk as fractions of their sum, or refuse if that is too small."""
    if not parts.sum() >= TINY:
        raise LimitError(f"the risk is below {TINY:g}, which is too small to share out", "Rank by Birnbaum's measure.")
    return parts / parts.sum()
