"""Evaluate a system over arrays of times and of block reliabilities, for `System.reliability`.

The arrays are broadcast together and flattened, and each element is one "case". Every case must give what `with_data`
would give for the same values, but all are solved in one pass over the structure.

Common causes complicate this. A fixed reliability cannot share a cause with laws that depend on time, so a member that
is given one leaves such a group, which changes the structure. The cases are therefore sorted by which members leave,
and the model is built again once for each such pattern. Where the members of a group come to have unlike fixed
reliabilities, and in any group but a plain one with beta, the model is built again for each case.
In a mission in phases, that is done whenever a member of a group is given a reliability.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.errors import InputError, listed, quoted, warn
from ..base.numerics import Array, Pair
from ..base.runtime import collector_paused
from ..evaluation.block_rows import BlockRows
from ..evaluation.evaluator import Evaluator
from ..laws.groups import fixed_share, group_pair
from ..laws.named import Fixed
from ..model.changes.groups import MEMBERSHIP
from ..model.common_causes import CauseGroup
from ..model.model import Model

_ALONE = dict.fromkeys(MEMBERSHIP)  # the change that takes a block out of its common-cause group


def system_pair(evaluator: Evaluator, time: Any, given: Mapping[Any, Any] | None) -> Pair:
    """Return the system's reliability and unreliability, in the shape to which the arrays broadcast.

    `time` is a time or an array of times, and `given` maps blocks' names to the reliabilities that replace their data.
    """
    if not given:
        with collector_paused():
            return evaluator.pair(_times(evaluator.block_rows, time))
    model = evaluator.model
    arrays = {model.block_named(name): _reliabilities(name, values) for name, values in given.items()}
    group_names = {model.blocks[name].ccf for name in arrays}
    groups = {group: model.members[group] for group in group_names if group is not None}
    for name in arrays:
        if (split := model.blocks[name].unit_of) is not None:
            raise InputError(
                f"{quoted(name)} is one of the identical units of {quoted(split)}", "Name the whole block."
            )
    if model.phases:
        return _mission_pair(model, time, arrays)
    # A common cause needs no data of its own if all its members' data are replaced.
    replaced = set(arrays)
    replaced.update(unit for name in arrays for unit in model.units_of(name))
    for group, members in groups.items():
        if arrays.keys() >= set(members):
            replaced.update(cause.name for cause in model.cause_groups[group].causes)
    others = BlockRows(model, [name for name in evaluator.structure.blocks if name not in replaced])
    t, flat = _cases(_times(others, time), arrays)
    works, fails = np.empty((2, t.size))
    is_rebuilt = np.zeros(t.size, bool)
    for group in groups:
        is_rebuilt |= _needs_rebuilding(model, model.cause_groups[group], flat)
    for case in np.flatnonzero(is_rebuilt):
        data = {name: float(column[case]) for name, column in flat.items()}
        works[[case]], fails[[case]] = _rebuilt(model, data).pair(t.ravel()[[case]])
    # The cases in which the same members leave their common-cause groups are worked out together.
    leaves_group = {name: mask for members in groups.values() for name, mask in _leaving(model, members, flat).items()}
    masks = np.array([*leaves_group.values()], bool).reshape(len(leaves_group), t.size)  # members by cases
    if groups:
        patterns, pattern_of = np.unique(masks, axis=1, return_inverse=True)
    else:  # all cases have the one empty pattern
        patterns = masks[:, :1]
        pattern_of = np.zeros(t.size, int)
    for number, pattern in enumerate(patterns.T):
        cases = np.flatnonzero((pattern_of == number) & ~is_rebuilt)
        if not len(cases):
            continue
        leaving = [name for name, does_leave in zip(leaves_group, pattern) if does_leave]
        apart = evaluator
        if leaving:
            from ..model.changes.apply import with_data  # a plain solve should not wait for this package

            warn(f"with reliabilities of their own, {listed(leaving)} left their common-cause group")
            apart = Evaluator(with_data(model, dict.fromkeys(leaving, _ALONE)))
        units = _unit_pairs(apart.model, {name: column[cases] for name, column in flat.items()})
        works[cases], fails[cases] = _overridden(apart, t.ravel()[cases], units)
    return works.reshape(t.shape), fails.reshape(t.shape)


def _cases(times: Array, arrays: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Return the times in the shape to which all the arrays broadcast, and each block's row of cases."""
    try:
        t, *columns = np.broadcast_arrays(times, *arrays.values())
    except ValueError as error:
        raise InputError(f"the times and the blocks' arrays do not fit together: {error}") from None
    return t, dict(zip(arrays, (column.ravel() for column in columns)))


def _mission_pair(model: Model, time: Any, arrays: Mapping[str, Array]) -> Pair:
    """Return what `system_pair` does, for a mission in phases."""
    from ..model.changes.apply import with_data  # a plain solve should not wait for these modules
    from .mission_cases import fixed_chances, mission_pair

    # Any fixed probability can hold the place of the given ones, in blocks that may have no data of their own.
    evaluator = Evaluator(with_data(model, dict.fromkeys(arrays, 0.5)))
    t, flat = _cases(_times(evaluator.block_rows, time), arrays)
    times = t.ravel()

    def chances_of(cases: Array) -> Array:
        chances = evaluator.mission.chances(times[cases])
        for row, name in enumerate(evaluator.mission.structure.blocks):
            if name in flat:
                chances[row] = fixed_chances(flat[name][cases], 1 - flat[name][cases], len(model.phases))
        return chances

    if any(model.blocks[name].ccf is not None or model.blocks[name].dependent_group for name in arrays):
        works, fails = np.empty((2, t.size))
        for case in range(t.size):
            data = {name: float(column[case]) for name, column in flat.items()}
            works[[case]], fails[[case]] = _rebuilt(model, data).pair(times[[case]])
    else:
        works, fails = mission_pair(evaluator, times, chances_of)
    return works.reshape(t.shape), fails.reshape(t.shape)


def _needs_rebuilding(model: Model, group: CauseGroup, given: Mapping[str, Array]) -> Array:
    """Return the cases in which a group's failures are not simply split by beta, among the members that stay."""
    columns = [given[name] for name in group.members if name in given]
    if not group.is_plain or len({model.blocks[name].mttr for name in group.members}) > 1:
        return np.ones(len(columns[0]), bool)
    if len(columns) < len(group.members):
        unit = model.blocks[group.members[0]].unit
        if not isinstance(unit, Fixed):
            return np.zeros(len(columns[0]), bool)
        columns.append(np.full(len(columns[0]), unit.works))
    return np.asarray(np.ptp(columns, axis=0) > 0)


def _rebuilt(model: Model, reliabilities: Mapping[str, float]) -> Evaluator:
    """Return an evaluator for the model with these reliabilities, and warn of any member that leaves its group."""
    from ..model.changes.apply import with_data  # a plain solve should not wait for this package

    changed = with_data(model, reliabilities)
    for left in changed.recipe.left_groups.values():
        warn(left.warning)
    return Evaluator(changed)


def _leaving(model: Model, members: list[str], given: Mapping[str, Array]) -> dict[str, Array]:
    """Return, for each member that is given, the cases in which it leaves its group. The rule is that of with_data."""
    unit = model.blocks[members[0]].unit
    # NaN equals nothing, so any given reliability counts as a change from a law that depends on time.
    old = unit.works if isinstance(unit, Fixed) else np.nan
    new = {name: given[name] for name in members if name in given}
    columns = np.array([*new.values()])
    some_keep_their_data = (columns == old).any(axis=0) | (len(new) < len(members))
    all_alike = (columns == columns[0]).all(axis=0)
    # If some members keep their data, those that change leave. Otherwise all stay if they are alike, or all leave.
    return {name: np.where(some_keep_their_data, column != old, ~all_alike) for name, column in new.items()}


def _unit_pairs(model: Model, given: Mapping[str, Array]) -> dict[str, Pair]:
    """Return the reliability and unreliability of one unit of each given block, and of their common causes.

    A member of a common-cause group keeps the share 1 - beta of its unreliability, and the cause gets the share beta.
    """
    pairs = {name: (works, 1 - works) for name, works in given.items()}
    for name, works in given.items():
        block = model.blocks[name]
        if block.ccf is not None:
            pairs[name] = fixed_share(works, 1 - works, 1 - block.beta)
            pairs.setdefault(model.common_causes[block.ccf], fixed_share(works, 1 - works, block.beta))
    return pairs


def _overridden(evaluator: Evaluator, t: Array, units: Mapping[str, Pair]) -> Pair:
    """Return the system's two probabilities in each case. Blocks that are not in `units` follow their own data."""
    model = evaluator.model
    names = evaluator.structure.blocks
    keeps_data = np.array([name not in units for name in names], bool)
    others = BlockRows(model, [name for name in names if name not in units])

    def pairs(cases: Array) -> Pair:
        works, fails = np.empty((2, len(names), len(cases)))
        works[keeps_data], fails[keeps_data] = others.pairs(t[cases])
        for row in np.flatnonzero(~keeps_data):
            block = model.blocks[names[row]]
            unit_works, unit_fails = units[names[row]]
            works[row], fails[row] = group_pair(unit_works[cases], unit_fails[cases], block.copies, block.needed)
        return works, fails

    # `over` is given the cases' indices in place of times, and passes them on to `pairs` in chunks.
    return evaluator.over(np.arange(len(t)), pairs)


def _times(block_rows: BlockRows, time: Any) -> Array:
    """Return the times as an array. A text is read with its unit, and None means the model's mission time."""
    if time is None or isinstance(time, str):
        return np.array(block_rows.mission_time(time) or 0.0)
    return time_array(time)


def time_array(times: Any) -> Array:
    """Return times as an array of floats, or refuse them if any is negative or not finite."""
    return _array(times, 1e300, "times must be finite numbers of 0 or more")


def _reliabilities(name: str, values: Any) -> Array:
    return _array(values, 1, f"the reliabilities of {quoted(name)} must be numbers from 0 to 1")


def _array(values: Any, most: float, rule: str) -> Array:
    """Return the values as an array of floats from 0 to `most`, or raise an error whose message is `rule`."""
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(rule) from None
    if not np.all((array >= 0) & (array <= most)):
        raise InputError(rule)
    return array
