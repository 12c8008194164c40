"""Choose the common-cause groups of a model that are written as Open-PSA's groups.

Such a group gives all its members one probability, and splits that. rbd does the same with a fixed probability, and for
the top event of a fault tree. Elsewhere it splits the failure rate. A group that Open-PSA cannot express is written as
one basic event for each cause, which is exact.
"""

from collections.abc import Collection

from ...laws.foreign import failed_start
from ...laws.named import Fixed
from ...model.blocks import Block, make_block
from ...model.cause_factors import BETA
from ...model.common_causes import CauseGroup
from ...model.model import Model
from ...model.vocabulary import CAUSE_MODELS

_CAUSE = ("ccf", *CAUSE_MODELS)
# A group's distribution can state these. The top event splits the probability only of members that have no other data.
DISTRIBUTION_DATA = frozenset(
    ("rate", "mttf", "fit", "life", "mttr", "repair_rate", "test_interval", "first_test", "duty_cycle")
)


def listed_members(model: Model, group: CauseGroup, used: Collection[str]) -> list[str]:
    """Return the blocks to list as a group's members, given those that the tree uses.

    The size of an mgl or alpha group decides its shares, so it keeps even the members that the tree does not use.
    """
    units = [unit for member in group.members for unit in model.units_of(member)]
    return [unit for unit in units if unit in used or group.kind != BETA]


def distribution_for(model: Model, group: CauseGroup) -> Block | None:
    """Return a member as it would be without its common cause, or None if the group cannot be one of Open-PSA's."""
    first, *others = (model.blocks[name] for name in group.members)
    if not (group.is_alike and group.causes and first.unit):
        return None
    if isinstance(first.unit, Fixed):
        is_repaired = any(member.mttr is not None for member in (first, *others))
        return None if is_repaired or not first.unit.works else Block({}, first.unit, first.unit)
    data = {key: value for key, value in first.attributes.items() if key not in _CAUSE}
    is_stated = data.keys() <= DISTRIBUTION_DATA and all(member.attributes == first.attributes for member in others)
    # A built-in law holds a repair time only beside a constant rate.
    holds_repair = first.mttr is None or first.unit.rate is not None or failed_start(first.unit)
    # A tested member with no failures of its own has no event to list.
    has_events = not first.tests or any(mode.rate for mode in first.tests.units[0])
    if model.description.fault_tree and is_stated and holds_repair and has_events:
        return make_block(data, model.clock)
    return None
