"""Importance measures: which block matters most. docs/methods.md gives each formula.

The definitions are those of Rausand and Høyland, System Reliability Theory (2004). All but Fussell-Vesely
follow from the gradient of R, which one pass up the tree of modules and one pass down give for all blocks together.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.errors import LimitError, blaming
from ..base.numerics import Array, quiet
from ..evaluation.model_notes import irrelevant_blocks
from ..evaluation.snapshots import Snapshot
from ..measures.contract import Measure, View
from ..model.model import Model
from ..model.quantities.values import choice
from ..structure.core_gates import Core
from ..structure.decision.completions import cut_completions
from ..structure.tree import Sensitivity, Structure

IMPORTANCES = {
    "birnbaum": "Birnbaum",
    "improvement": "Improvement",
    "criticality": "Criticality",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
}
_FUSSELL_VESELY_STEPS = 40_000_000  # for one core: about four seconds
_LEAST_STEPS_PER_NODE = 100  # no core tried has needed fewer, so a larger one gets its verdict at once


class Ranking(NamedTuple):
    names: list[str]
    measures: Array  # a row for each of IMPORTANCES and a column for each name; NaN where undefined
    order: Array  # of the columns, most important first
    single_points: tuple[str, ...]
    by: str
    measure: Measure
    time: float | None
    time_unit: str
    notes: list[str]
    shown: Mapping[str, str]  # in place of some names

    @property
    def figure_text(self) -> str:
        """The figure that the blocks are ranked for, such as "reliability at 1000 hours"."""
        return self.measure.title_at(self.time, self.time_unit)

    def top(self, count: int | None = None) -> dict[str, dict[str, float]]:
        """The measures of the most important blocks, in order."""
        columns = self.order[:count].tolist()
        return {self.names[column]: dict(zip(IMPORTANCES, self.measures[:, column].tolist())) for column in columns}


def rank(view: View, by: str, fussell_vesely: bool = False) -> Ranking:
    """Fussell-Vesely is found only if it is asked for, here or as the measure to rank by."""
    by = choice(str(by).replace("-", "_"), "the measure", tuple(IMPORTANCES))
    model, structure, notes = view.evaluator.model, view.evaluator.structure, []
    with_cuts = fussell_vesely or by == "fussell_vesely"
    with blaming(model.file), quiet():
        birnbaum, improvement, spared, by_cuts, fails = view.mean(partial(_terms, with_cuts=with_cuts))
        # The first column gives the structural importance, and the second the single points of failure.
        alike = np.tile([0.5, 1.0], (len(structure.blocks), 1))
        structural, critical = structure.sensitivity(alike, 1 - alike).birnbaum.T
        can_fail = bool(fails.any())
        system_fails = fails if can_fail else np.nan
        if with_cuts and np.isnan(by_cuts).any():
            notes.append("Fussell-Vesely is out of reach in a core this large, so it is left undefined there")
        if not can_fail:
            notes.append(f"the {view.measure.failure_title} is 0 here, so the ratios to it are undefined")
        rows = {
            "birnbaum": birnbaum,
            "improvement": improvement,
            "criticality": improvement / system_fails,
            "fussell_vesely": by_cuts / system_fails,
            "raw": (spared + birnbaum) / system_fails,
            "rrw": system_fails / spared,
            "structural": structural,
        }
    idle = irrelevant_blocks(model, structure)
    idle_column = np.array([0, 0, *((0, 0, 1, 1) if can_fail else (np.nan,) * 4), 0], float)
    measures = np.hstack([np.array([rows[name] for name in IMPORTANCES]), np.tile(idle_column[:, None], len(idle))])
    # Rounded, so that blocks which are alike stay in the diagram's order.
    keys = np.nan_to_num(measures[[0, list(IMPORTANCES).index(by)]], nan=0.0, posinf=1e300)
    mantissas, exponents = np.frexp(keys)
    return Ranking(
        names=[*structure.blocks, *idle],
        measures=measures,
        order=np.lexsort(-np.ldexp(mantissas.round(11), exponents)),
        single_points=_single_points(model, structure, critical),
        by=by,
        measure=view.measure,
        time=view.time,
        time_unit=model.clock.unit,
        notes=notes,
        shown=model.shown_names,
    )


def _terms(snapshot: Snapshot, *, with_cuts: bool) -> Array:
    """What the measures are ratios of. Each is averaged first, over patterns and over time."""
    structure, total = snapshot.structure, np.zeros((5, *snapshot.works.shape))
    for case in snapshot.cases():
        found = structure.sensitivity(case.works, case.fails)
        completed = _cut_completions(structure, found) if with_cuts else np.nan
        terms = found.birnbaum, found.birnbaum * case.fails, found.spared, completed * case.fails, found.fails
        total += case.weighed(np.array(np.broadcast_arrays(*terms)))
    return total


def single_points_of_failure(model: Model, structure: Structure) -> tuple[str, ...]:
    ones = np.ones((len(structure.blocks), 1))
    return _single_points(model, structure, structure.sensitivity(ones, 0 * ones).birnbaum[:, 0])


def _single_points(model: Model, structure: Structure, slopes_when_all_work: Array) -> tuple[str, ...]:
    critical = (structure.blocks[row] for row in np.flatnonzero(slopes_when_all_work > 0.5))
    return tuple(name for name in critical if not model.blocks[name].has_spares)


def _cut_completions(structure: Structure, passed: Sensitivity) -> Array:
    """For each block, the chance that all the rest of some minimal cut holding it has failed; NaN if out of reach.

    Modules are independent, so it is a product of one such chance for each module above the block.
    """
    all_works, all_fails = passed.all_pairs
    chance = np.ones_like(all_works)
    for batch, r, q in structure.downwards(all_works, all_fails):
        gate = batch.gate
        if isinstance(gate, Core):
            local = np.full_like(r, np.nan)
            if gate.reduced.size < _FUSSELL_VESELY_STEPS // _LEAST_STEPS_PER_NODE:
                with suppress(LimitError):
                    local = cut_completions(gate.minimal_cuts, r, q, _FUSSELL_VESELY_STEPS)
        else:
            # In a k-of-n, any failure that includes a part includes a minimal cut with that part.
            local = passed.if_failed[batch.parts]
        chance[batch.parts] = chance[batch.modules] * batch.per_part(local)
    return chance[: len(structure.blocks)]
