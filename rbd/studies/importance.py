"""Importance measures: which block matters most. docs/methods.md gives each formula.

The definitions are those of Rausand and Høyland, System Reliability Theory (2004). All but Fussell-Vesely
follow from the gradient of R, which one pass up the tree of modules and one pass down give for all blocks together.
The share of the risk is Shapley's, from `shares.py`.

A *module* is an independent part of the system. A *core* is a module, such as a bridge, that does not reduce to series,
parallel or k-of-n. An importance measure ranks blocks, whereas a `Measure` is the figure of the system that they are
ranked for, such as its reliability.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError, LimitError, blaming, listed
from ..base.numerics import Array, quiet
from ..evaluation.model_notes import irrelevant_blocks
from ..evaluation.snapshots import Snapshot
from ..measures.capacity import CapacityView
from ..measures.contract import Measure, View
from ..model.model import Model
from ..model.notes import routine
from ..model.quantities.values import choice
from ..structure.core_gates import Core
from ..structure.decision.completions import cut_completions
from ..structure.tree import Sensitivity, Structure
from .loss_importance import loss_importances
from .shares import risk_shares

IMPORTANCES = {
    "birnbaum": "Birnbaum",
    "improvement": "Improvement",
    "criticality": "Criticality",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
    "share": "Share",
}
_UP_OR_DOWN_ONLY = ("fussell_vesely", "structural")  # these have no meaning for an amount that is delivered
_ONE_STRUCTURE_ONLY = ("fussell_vesely", "structural")  # these have no meaning when each phase has its own
_TIED = 1e-9  # shares this close, relative to the larger, are taken as equal; their own error is smaller
_FUSSELL_VESELY_STEPS = 40_000_000  # the most work to spend on one core: about four seconds
_LEAST_STEPS_PER_NODE = 100  # no core tried took fewer per node of its decision diagram, so a huge one is skipped


class Ranking(NamedTuple):
    """Every block's importance measures, and the blocks' order by one of them."""

    names: list[str]
    measures: Array  # a row for each of IMPORTANCES and a column for each name; NaN where undefined
    order: Array  # the indices of the columns, most important first
    single_points: tuple[str, ...]
    by: str  # the importance measure that sets the order
    measure: Measure  # the system figure that the blocks are ranked for
    time: float | None
    time_unit: str
    notes: list[str]
    shown: Mapping[str, str]  # the labels that are shown in place of some names
    single_point_phases: Mapping[str, tuple[str, ...]] | None = None  # the phases that each single point stops

    @property
    def figure_text(self) -> str:
        """The figure that the blocks are ranked for, such as "reliability at 1000 hours"."""
        return self.measure.title_at(self.time, self.time_unit)

    def top(self, count: int | None = None) -> dict[str, dict[str, float]]:
        """Return the measures of the `count` most important blocks, in order, by block and then by measure."""
        columns = self.order[:count].tolist()
        return {self.names[column]: dict(zip(IMPORTANCES, self.measures[:, column].tolist())) for column in columns}

    @property
    def shares(self) -> dict[str, float]:
        """Each block's share of the risk by name, in the diagram's order. They are NaN if they are undefined."""
        return dict(zip(self.names, self.measures[list(IMPORTANCES).index("share")].tolist()))

    def ordered_by(self, by: str) -> "Ranking":
        """Return the same ranking in the order of another measure."""
        return self._replace(order=_ranked_columns(self.measures, by), by=by)

    def weak_spots(self, among: Container[str] | None = None) -> tuple[str, ...]:
        """Return all the blocks that tie for the largest share, of the whole system or `among` some blocks."""
        shares = {name: share for name, share in self.shares.items() if share > 0 and (among is None or name in among)}
        least = max(shares.values(), default=0) * (1 - _TIED)
        return tuple(name for name, share in shares.items() if share >= least)


class _Terms(NamedTuple):
    """The quantities from which the measures follow, with an entry for each block of the structure."""

    birnbaum: Array
    improvement: Array
    fails_if_perfect: Array
    by_cuts: Array  # the probability that some minimal cut with the block has failed
    fails: Array  # the system's, which is the same for every block
    structural: Array


def rank(view: View, by: str, *, fussell_vesely: bool = False, shares: bool = True) -> Ranking:
    """Compute every block's importance measures, and order the blocks by the measure `by`.

    Fussell-Vesely can be slow, so it is computed only if `fussell_vesely` or `by` asks for it. The shares take
    some tens of passes over the structure, so a caller that does not need them can turn `shares` off.
    """
    by = choice(str(by).replace("-", "_"), "the measure", tuple(IMPORTANCES))
    if isinstance(view, CapacityView):
        ranking = _rank_by_loss(view, by, shares=shares)
        return ranking._replace(notes=[*ranking.notes, *_planned_work_notes(view)])
    model = view.evaluator.model
    if model.phases:
        return _rank_mission(view, by, shares=shares)
    structure = view.evaluator.structure
    notes = _planned_work_notes(view)
    with_cuts = fussell_vesely or by == "fussell_vesely"
    with blaming(model.file), quiet():
        birnbaum, improvement, fails_if_perfect, by_cuts, fails = view.mean(partial(_terms, with_cuts=with_cuts))
        # With every block at 1/2, the Birnbaum importance is the structural importance. With every block working, it
        # is 1 for a single point of failure and 0 for any other block.
        alike = np.tile([0.5, 1.0], (len(structure.blocks), 1))
        structural, critical = structure.sensitivity(alike, 1 - alike).birnbaum.T
    if with_cuts and np.isnan(by_cuts).any():
        notes.append("Fussell-Vesely is out of reach in a core this large, so it is left undefined there")
    ranking = _ranking(
        view,
        by,
        _Terms(birnbaum, improvement, fails_if_perfect, by_cuts, fails, structural),
        find_shares=partial(risk_shares, view) if shares or by == "share" else None,
        names=(structure.blocks, irrelevant_blocks(model, structure)),
    )
    return ranking._replace(single_points=_single_points(model, structure, critical), notes=notes + ranking.notes)


def with_planned_outages(model: Model, names: Iterable[str]) -> list[str]:
    """Return those of the blocks that planned work takes down for a while."""
    plans = {name: model.blocks[name].maintenance for name in names if name in model.blocks}
    return [name for name, plan in plans.items() if plan and plan.duration]


def _planned_work_notes(view: View) -> list[str]:
    """Return a note if a perfect block would also be rid of planned outages that the figure counts."""
    model = view.evaluator.model
    planned = with_planned_outages(model, model.written_blocks)
    if not planned or not (view.repairs or isinstance(view, CapacityView)):
        return []
    names = listed(model.shown(planned))
    return [f"the measures of {names} include planned work: a perfect block is never down, even for that"]


def _rank_mission(view: View, by: str, *, shares: bool) -> Ranking:
    """Rank the blocks for the reliability of a mission in phases."""
    from .mission_importance import MissionImportance  # only now, since a model without phases has no use for it

    model = view.evaluator.model
    if by in _ONE_STRUCTURE_ONLY:
        hint = "Rank by share, criticality, birnbaum, improvement, raw or rrw."
        model.refuse_phases(f"the {IMPORTANCES[by]} importance", hint)
    mission = view.evaluator.mission
    found = MissionImportance(mission, view.time)
    undefined = np.full(len(mission.structure.blocks), np.nan)
    ranking = _ranking(
        view,
        by,
        _Terms(*found.terms(), by_cuts=undefined, fails=np.array([found.fails]), structural=undefined),
        find_shares=found.shares if shares or by == "share" else None,
        names=(mission.structure.blocks, irrelevant_blocks(model, mission.structure)),
    )
    for name in _ONE_STRUCTURE_ONLY:  # they are undefined for the irrelevant blocks too
        ranking.measures[list(IMPORTANCES).index(name)] = np.nan
    definition = routine(
        "a block counts as failed if it fails during the mission, at a time drawn from its own law; the "
        "Fussell-Vesely and structural measures are undefined, since each phase has a structure of its own"
    )
    single_points = found.single_points()
    return ranking._replace(
        single_points=tuple(single_points),
        single_point_phases=single_points,
        notes=[*mission.notes(view.time), *ranking.notes, definition],
    )


def _ranking(
    view: View,
    by: str,
    terms: _Terms,
    *,
    find_shares: Callable[[], Array] | None,
    names: tuple[Sequence[str], Sequence[str]],
) -> Ranking:
    """Return the ranking, but for its single points. `names` has the structure's blocks, and the irrelevant ones."""
    model = view.evaluator.model
    relevant, irrelevant = names
    notes = []
    can_fail = bool(terms.fails.any())
    system_fails = terms.fails if can_fail else np.nan
    if not can_fail:
        notes.append(f"the {view.measure.failure_title} is 0 here, so the ratios to it are undefined")
    share = np.full(len(relevant), np.nan)
    irrelevant_share = np.nan
    with blaming(model.file), quiet():
        if can_fail and find_shares:
            try:
                share = find_shares()
                irrelevant_share = 0
            except LimitError as error:
                notes.append(f"the shares are left undefined, because {error.message}")
        rows = {
            "birnbaum": terms.birnbaum,
            "improvement": terms.improvement,
            "criticality": terms.improvement / system_fails,
            "fussell_vesely": terms.by_cuts / system_fails,
            "raw": (terms.fails_if_perfect + terms.birnbaum) / system_fails,
            "rrw": system_fails / terms.fails_if_perfect,
            "structural": terms.structural,
            "share": share,
        }
    # An irrelevant block changes nothing, so its RAW and RRW are 1 and its other measures are 0.
    ratios = (0, 0, 1, 1) if can_fail else (np.nan,) * 4
    irrelevant_column = np.array([0, 0, *ratios, 0, irrelevant_share], float)
    relevant_columns = np.array([rows[name] for name in IMPORTANCES])
    measures = np.hstack([relevant_columns, np.tile(irrelevant_column[:, None], len(irrelevant))])
    return Ranking(
        names=[*relevant, *irrelevant],
        measures=measures,
        order=_ranked_columns(measures, by),
        single_points=(),
        by=by,
        measure=view.measure,
        time=view.time,
        time_unit=model.clock.unit,
        notes=notes,
        shown=model.shown_names,
    )


def _rank_by_loss(view: CapacityView, by: str, *, shares: bool) -> Ranking:
    """Rank the blocks for the production availability."""
    if by in _UP_OR_DOWN_ONLY:
        raise InputError(
            f"the {IMPORTANCES[by]} importance needs a system that is either up or down, so --capacity has none",
            "Rank by share, criticality, birnbaum, improvement, raw or rrw.",
        )
    model = view.evaluator.model
    names = [name for name, block in model.blocks.items() if block.unit_of is None]
    with blaming(model.file), quiet():
        rows, notes = loss_importances(view.system, names, shares=shares or by == "share")
        single_points = view.system.single_points
    measures = np.array([rows.get(name, np.full(len(names), np.nan)) for name in IMPORTANCES])
    return Ranking(
        names=names,
        measures=measures,
        order=_ranked_columns(measures, by),
        single_points=single_points,
        by=by,
        measure=view.measure,
        time=view.time,
        time_unit=model.clock.unit,
        notes=notes,
        shown=model.shown_names,
    )


def _ranked_columns(measures: Array, by: str) -> Array:
    """Return the columns in falling order of the measure `by`. The Birnbaum importance breaks ties."""
    keys = np.nan_to_num(measures[[0, list(IMPORTANCES).index(by)]], nan=0.0, posinf=1e300)
    # The keys are rounded to about 11 digits, so that blocks which are alike stay in the diagram's order.
    mantissas, exponents = np.frexp(keys)
    return np.lexsort(-np.ldexp(mantissas.round(11), exponents))


def _terms(snapshot: Snapshot, *, with_cuts: bool) -> Array:
    """Return the five quantities of which the measures are ratios, with the axes (quantity, block, time).

    They are the Birnbaum importance, the improvement, the system's unreliability with the block perfect, the
    probability that some minimal cut with the block has failed, and the system's unreliability. Each must be averaged,
    over the states of dependent blocks and over time, before any ratio is taken.
    """
    structure = snapshot.structure
    total = np.zeros((5, *snapshot.works.shape))
    for case in snapshot.cases():
        found = structure.sensitivity(case.works, case.fails)
        completed = _cut_completions(structure, found) if with_cuts else np.nan
        terms = found.birnbaum, found.birnbaum * case.fails, found.if_working, completed * case.fails, found.fails
        total += case.weighed(np.array(np.broadcast_arrays(*terms)))
    return total


def single_points_of_failure(model: Model, structure: Structure) -> tuple[str, ...]:
    """Return the blocks in which the failure of one unit stops the system."""
    ones = np.ones((len(structure.blocks), 1))
    return _single_points(model, structure, structure.sensitivity(ones, 0 * ones).birnbaum[:, 0])


def _single_points(model: Model, structure: Structure, birnbaum_when_all_work: Array) -> tuple[str, ...]:
    """Return the blocks that are critical when all others work, except those that have redundant copies."""
    critical = (structure.blocks[row] for row in np.flatnonzero(birnbaum_when_all_work > 0.5))
    single_points = (model.blocks[name].unit_of or name for name in critical if not model.blocks[name].is_redundant)
    return tuple(dict.fromkeys(single_points))


def _cut_completions(structure: Structure, sensitivity: Sensitivity) -> Array:
    """Return for each block the probability that all the other blocks of some minimal cut with it have failed.

    Modules are independent, so this is a product of one such probability for each module above the block. It is NaN
    inside a core that is too large. The result has a row for each block and a column for each case.
    """
    all_works, all_fails = sensitivity.all_pairs
    chance = np.ones_like(all_works)
    for batch, r, q in structure.downwards(all_works, all_fails):
        gate = batch.gate
        if isinstance(gate, Core):
            local = np.full_like(r, np.nan)
            if gate.reduced.size < _FUSSELL_VESELY_STEPS // _LEAST_STEPS_PER_NODE:
                with suppress(LimitError):
                    local = cut_completions(gate.minimal_cuts, r, q, _FUSSELL_VESELY_STEPS)
        else:
            # If a k-of-n module is down and this part is too, then some minimal cut with this part has failed.
            local = sensitivity.if_failed[batch.parts]
        chance[batch.parts] = chance[batch.modules] * batch.per_part(local)
    return chance[: len(structure.blocks)]
