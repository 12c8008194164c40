"""Importance measures."""

import numpy as np

from ..base.errors import InputError, LimitError
from ..base.numerics import Array, Pair
from ..model.model import Model
from ..structure.decision.zdd import CutCompletions
from ..structure.gates import DecisionGate, Vote
from ..structure.tree import Structure
from .evaluator import Evaluator
from .repairs import Repairs

MEASURES = {
    "birnbaum": "Birnbaum",
    "improvement": "Improvement",
    "criticality": "Criticality",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
}
_FUSSELL_VESELY_STEPS = 1_500_000


def block_states(evaluator: Evaluator, time: float | str | None, availability: bool) -> tuple[float | None, Pair]:
    """The time that applies, and the blocks' pairs then, or in the steady state."""
    if not availability:
        when = evaluator.leaves.mission_time(time)
        return when if evaluator.leaves.varies else None, evaluator.leaves.pairs_at(when)
    if time is not None:
        raise InputError("the steady-state availability has no time", "Give --time or --availability, not both.")
    return None, Repairs(evaluator.leaves).steady_pairs()


def single_points_of_failure(model: Model, structure: Structure) -> tuple[str, ...]:
    ones = np.ones((len(structure.blocks), 1))
    return single_points(model, structure, structure.sensitivity(ones, 0 * ones).slope[:, 0])


def single_points(model: Model, structure: Structure, slopes_when_all_work: Array) -> tuple[str, ...]:
    critical = (structure.blocks[row] for row in np.flatnonzero(slopes_when_all_work > 0.5))
    return tuple(name for name in critical if not model.blocks[name].has_spares)


def cut_completions(structure: Structure, works: Array, fails: Array) -> Array:
    """For each block, the chance that all the rest of some minimal cut holding it has failed; NaN if out of reach.

    Modules are independent, so it is a product of one such chance for each module above the block.
    """
    all_works, all_fails = structure.module_pairs(works, fails)
    chance = np.ones_like(all_works)
    cores: dict[DecisionGate, CutCompletions | None] = {}
    for batch, r, q in structure.downwards(all_works, all_fails):
        gate = batch.gate
        if isinstance(gate, DecisionGate) and not isinstance(gate, Vote):
            if gate not in cores:
                try:
                    cores[gate] = CutCompletions(gate.diagram, _FUSSELL_VESELY_STEPS)
                except LimitError:
                    cores[gate] = None
            completions = cores[gate]
            local = completions.chances(r, q) if completions else np.full_like(r, np.nan)
        else:
            # In a k-of-n, any failure that includes a part includes a minimal cut with that part.
            local = np.add(*gate.slopes(r, q, each_exact=False))
        chance[batch.parts] = chance[batch.modules] * batch.per_part(local)
    return chance[: len(works), 0]
