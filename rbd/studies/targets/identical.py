"""Find the one fixed reliability that all the blocks must have.

The search runs over the odds p/(1 - p) of that reliability p, which keep their precision near 0 and near 1 alike.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.numerics import HUGE, TINY, Array, Pair, crossings
from ...evaluation.dependence import has_dependence
from ...evaluation.evaluator import Evaluator
from ...markup.numbers import reliability_text
from ...measures.capacity import CapacityMeasure
from ...measures.reliability import RELIABILITY
from ...model.blocks import split_warning
from ...model.cause_factors import Factors
from ...model.common_causes import Cause, CauseGroup
from ...model.model import Model
from ..mission_cases import fixed_chances, mission_pair
from .goal import Found, Goal


def identical_value(evaluator: Evaluator, goal: Goal) -> Found:
    """Return the least reliability that meets the goal when every block has it."""
    model = evaluator.model
    measure = goal.measure
    if measure is not RELIABILITY:
        model.refuse_phases(f"the {measure.title}", "Allocate the mission's reliability, which needs no option.")
    if isinstance(measure, CapacityMeasure):
        raise InputError(
            "--identical is not modelled with --capacity",
            "Give the blocks one named parameter, as in availability=a, and use --vary a.",
        )
    if not measure.follows_from_block_states or (measure.counts_repair and has_dependence(model, repair=True)):
        raise InputError("one fixed value for all blocks is not modelled with --repair, crews or spares", "Use --vary.")
    evaluator.block_rows.refuse(
        lambda block: block.dependent_group or block.spare,
        "one fixed reliability for all blocks is not modelled with standby or a shared load, which {} has",
        "Use --vary BLOCK.PARAMETER.",
    )

    def system(odds: Array) -> Pair:
        if model.phases:
            return _mission_pair(evaluator, odds, goal.time)
        # `over` is given odds in place of times, and passes them on in chunks.
        return evaluator.over(odds, lambda some: evaluator.block_rows.grouped(*_unit_pairs(evaluator, some)))

    odds = 0.0
    notes: list[str | None] = []
    if model.phases:
        notes.append("each unit is taken to fail at the start of the mission or never, whatever its rates by phase")
    if not goal.is_met(*system(np.zeros(1)))[0]:
        odds = float(crossings(lambda x: goal.is_met(*system(x)), np.array([TINY]), np.array([HUGE]))[0])
        for group in model.cause_groups.values():
            notes.append(split_warning(group.name, 1 / (1 + odds), _common_share(model, group)))
    works, fails = (float(chance[0]) for chance in system(np.array([odds])))
    value = odds / (1 + odds)
    return Found(value, reliability_text(value, 1 / (1 + odds), 7), works, fails, None, [*filter(None, notes)])


def _common_share(model: Model, group: CauseGroup) -> Fraction:
    """Return the share of a unit's failures that its causes would have if the members were alike."""
    if group.is_plain:
        return model.blocks[group.members[0]].beta  # with proof tests, this takes beta_d into account
    return Factors(group.kind, group.factors).common_share


def _cause_share(model: Model, cause: Cause) -> Fraction:
    group = model.cause_groups[cause.group]
    return _common_share(model, group) if group.is_plain else cause.share


def _mission_pair(evaluator: Evaluator, odds: Array, time: Any) -> Pair:
    """Return the reliability and the unreliability of a mission in phases, in the shape of the odds."""
    model = evaluator.model
    rows = evaluator.block_rows.rows

    def chances_of(cases: Array) -> Array:
        return fixed_chances(*_unit_pairs(evaluator, odds.ravel()[cases]), len(model.phases))[rows]

    t = np.full(odds.size, evaluator.block_rows.mission_time(time))
    works, fails = mission_pair(evaluator, t, chances_of)
    return works.reshape(odds.shape), fails.reshape(odds.shape)


def _unit_pairs(evaluator: Evaluator, odds: Array) -> Pair:
    """Return one unit's two probabilities, with a row for each distinct block and a column for each of the odds.

    Each common cause has its share of the unreliability, and a member of its group keeps the rest.
    """
    model = evaluator.model
    block_rows = evaluator.block_rows
    own_shares = {name: 1 - _common_share(model, group) for name, group in model.cause_groups.items()}
    shares = np.ones((len(block_rows.distinct), 1))
    for row, name, block in zip(block_rows.rows, block_rows.names, block_rows.blocks):
        if block.ccf is not None:
            shares[row] = float(own_shares[block.ccf])
        elif block.is_common_cause:
            shares[row] = float(_cause_share(model, model.causes[name]))
    shares = np.where((odds == 0) & (shares > 0), 1.0, shares)  # a certain failure stays certain
    return (odds + (1 - shares)) / (1 + odds), shares / (1 + odds)
