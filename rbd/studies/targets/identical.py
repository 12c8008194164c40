"""Find the one fixed reliability that all the blocks must have.

The search runs over the odds p/(1 - p) of that reliability p, which keep their precision near 0 and near 1 alike.
"""

import numpy as np

from ...base.errors import InputError
from ...base.numerics import HUGE, TINY, Array, Pair, crossings
from ...evaluation.dependence import has_dependence
from ...evaluation.evaluator import Evaluator
from ...markup.numbers import reliability_text
from ...model.blocks import split_warning
from .goal import Found, Goal


def identical_value(evaluator: Evaluator, goal: Goal) -> Found:
    """Return the least reliability that meets the goal when every block has it."""
    model = evaluator.model
    measure = goal.measure
    if not measure.follows_from_block_states or (measure.counts_repair and has_dependence(model, repair=True)):
        raise InputError("one fixed value for all blocks is not modelled with --repair, crews or spares", "Use --vary.")
    evaluator.block_rows.refuse(
        lambda block: block.dependent_group or block.spare,
        "one fixed reliability for all blocks is not modelled with standby or a shared load, which {} has",
        "Use --vary BLOCK.PARAMETER.",
    )

    def system(odds: Array) -> Pair:
        # `over` is given odds in place of times, and passes them on in chunks.
        return evaluator.over(odds, lambda some: _block_pairs(evaluator, some))

    odds = 0.0
    notes = []
    if not goal.is_met(*system(np.zeros(1)))[0]:
        odds = float(crossings(lambda x: goal.is_met(*system(x)), np.array([TINY]), np.array([HUGE]))[0])
        for group, members in model.members.items():
            notes.append(split_warning(group, 1 / (1 + odds), model.blocks[members[0]].beta))
    works, fails = (float(chance[0]) for chance in system(np.array([odds])))
    value = odds / (1 + odds)
    return Found(value, reliability_text(value, 1 / (1 + odds), 7), works, fails, None, [*filter(None, notes)])


def _block_pairs(evaluator: Evaluator, odds: Array) -> Pair:
    """Return each block's reliability and unreliability, with a row for each block and a column for each of the odds.

    A member of a common-cause group keeps the share 1 - beta of its unreliability, and the cause has the rest.
    """
    model = evaluator.model
    block_rows = evaluator.block_rows
    betas = {model.common_causes[group]: model.blocks[members[0]].beta for group, members in model.members.items()}
    shares = np.ones((len(block_rows.distinct), 1))
    # A common cause gets beta. Any other block gets 1 - beta, and its beta is 0 if it is in no group.
    shares[block_rows.rows, 0] = [
        float(betas.get(name, 1 - block.beta)) for name, block in zip(block_rows.names, block_rows.blocks)
    ]
    shares = np.where((odds == 0) & (shares > 0), 1.0, shares)  # a certain failure stays certain
    return block_rows.grouped((odds + (1 - shares)) / (1 + odds), shares / (1 + odds))
