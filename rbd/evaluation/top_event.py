"""The probability of a fault tree's top event as Open-PSA defines it.

Each basic event has its probability at the mission time, with its repairs and its tests. A beta factor is a share of
that probability here, whereas rbd's other figures take it as a share of the failure rate.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..formats.openpsa.written_groups import DISTRIBUTION_DATA
from ..laws.named import Fixed
from ..model.blocks import Block, make_block
from ..model.cause_factors import KINDS
from ..model.model import Model
from .dependence import has_dependence
from .evaluator import Evaluator, Outcome

# These are the attributes that a member of an Open-PSA common-cause group can have. If a member has any other, beta
# stays a share of the failure rate.
_MEMBER_DATA = DISTRIBUTION_DATA | {"cdf", "ccf", *KINDS}


def is_unreliability(evaluator: Evaluator) -> bool:
    """Say whether the top event's probability is simply the unreliability."""
    return not evaluator.block_rows.having(lambda block: block.is_maintained or (block.ccf and _varies(block)))


def top_event(evaluator: Evaluator, time: float | None) -> Outcome:
    """Return the outcome whose `fails` is the top event's probability. The time is None only if no block needs one."""
    from .repairs import RepairedSystem

    when = time or 0.0
    model = evaluator.model
    if shares := _shares_of_probability(model, when):
        evaluator = Evaluator(replace(model, blocks={**model.blocks, **shares}), structure=evaluator.structure)
    works, fails = RepairedSystem(evaluator, when, never_repaired=True).pair(np.array([when]))
    return Outcome(float(works[0]), float(fails[0]), time)


def _varies(block: Block) -> bool:
    return bool(block.unit and block.unit.varies)


def _shares_of_probability(model: Model, time: float) -> dict[str, Block]:
    """Return fixed blocks to replace the members and the cause of each common cause group that depends on time.

    If a member has the probability q at this time, each cause gets its share of q, and the member the rest. A group
    that Open-PSA could not describe is left as it is, and so are all groups in a model with dependent blocks.
    """
    blocks: dict[str, Block] = {}
    if has_dependence(model, repair=True):
        return blocks
    from ..laws.unit_state import unit_pair_at
    from .repairs import is_markovian

    for group in model.cause_groups.values():
        names = group.members
        first = model.blocks[names[0]]
        is_plain = first.attributes.keys() <= _MEMBER_DATA and _varies(first) and is_markovian(first)
        if not is_plain or any(model.blocks[name].attributes != first.attributes for name in names):
            continue
        whole = make_block({k: v for k, v in first.attributes.items() if k not in ("ccf", *KINDS)}, model.clock)
        assert whole.law
        works, fails = unit_pair_at(whole.law, whole.mttr, whole.tests.units[0] if whole.tests else (), time)
        blocks |= dict.fromkeys(names, _with_share(works, fails, 1 - first.beta))
        for causes in group.by_order.values():
            shared = _with_share(works, fails, causes[0].share)._replace(is_common_cause=True)
            blocks |= {cause.name: shared for cause in causes}
    return blocks


def _with_share(works: float, fails: float, share: Fraction) -> Block:
    """Return a fixed block that has a share of this probability of failure."""
    law = Fixed(works + float(1 - share) * fails, float(share) * fails)
    return Block({}, law, law)
