"""R and Q over arrays of times and of block reliabilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.errors import InputError, listed, quoted, warn
from ..base.numerics import Array, Pair
from ..base.runtime import collector_paused
from ..evaluation.block_rows import Leaves
from ..evaluation.evaluator import Evaluator
from ..laws.groups import fixed_share, group_pair
from ..laws.named import Fixed
from ..model.changes.apply import with_data
from ..model.model import Model

_ALONE = {"ccf": None, "beta": None}


def system_pair(evaluator: Evaluator, time: Any, given: Mapping[Any, Any] | None) -> Pair:
    """R and Q over an array of times, of block reliabilities, or both, broadcast together."""
    if not given:
        with collector_paused():
            return evaluator.pair(_times(evaluator.leaves, time))
    model = evaluator.model
    arrays = {model.block_named(name): _reliabilities(name, values) for name, values in given.items()}
    groups = {
        group: _members(model, group) for group in {model.blocks[name].ccf for name in arrays} if group is not None
    }
    settled = {
        *arrays,
        *(model.common_causes[group] for group, members in groups.items() if arrays.keys() >= set(members)),
    }
    others = Leaves(model, [name for name in evaluator.structure.blocks if name not in settled])
    try:
        t, *columns = np.broadcast_arrays(_times(others, time), *arrays.values())
    except ValueError as error:
        raise InputError(f"the times and the blocks' arrays do not fit together: {error}") from None
    flat = dict(zip(arrays, (column.ravel() for column in columns)))
    # As with_data has it: members that stay alike stay in their common-cause group, and others leave it.
    alike = np.array([_alike(model, members, flat) for members in groups.values()], bool).reshape(len(groups), t.size)
    patterns, pattern_of = np.unique(alike, axis=1, return_inverse=True) if groups else (alike[:, :1], np.zeros(t.size))
    works, fails = np.empty((2, t.size))
    for number, pattern in enumerate(patterns.T):
        cases = np.flatnonzero(pattern_of == number)
        leaving = [
            name for members, stays in zip(groups.values(), pattern) for name in members if not stays and name in flat
        ]
        if leaving:
            warn(f"with reliabilities of their own, {listed(leaving)} left their common-cause group")
        apart = Evaluator(with_data(model, dict.fromkeys(leaving, _ALONE))) if leaving else evaluator
        units = _unit_pairs(apart.model, {name: column[cases] for name, column in flat.items()})
        works[cases], fails[cases] = _overridden(apart, t.ravel()[cases], units)
    return works.reshape(t.shape), fails.reshape(t.shape)


def _members(model: Model, group: str) -> list[str]:
    return [name for name, block in model.blocks.items() if block.ccf == group]


def _alike(model: Model, members: list[str], given: Mapping[str, Array]) -> Array:
    first = next(given[name] for name in members if name in given)
    units = ((name, model.blocks[name].unit) for name in members)
    values = (given.get(name, unit.works if isinstance(unit, Fixed) else np.nan) for name, unit in units)
    return np.all([first == value for value in values], axis=0)


def _unit_pairs(model: Model, given: Mapping[str, Array]) -> dict[str, Pair]:
    """Of each block that is given, less its common cause; and of that cause."""
    pairs = {name: (works, 1 - works) for name, works in given.items()}
    for name, works in given.items():
        block = model.blocks[name]
        if block.ccf is not None:
            pairs[name] = fixed_share(works, 1 - works, 1 - block.beta)
            pairs.setdefault(model.common_causes[block.ccf], fixed_share(works, 1 - works, block.beta))
    return pairs


def _overridden(evaluator: Evaluator, t: Array, units: Mapping[str, Pair]) -> Pair:
    model, names = evaluator.model, evaluator.structure.blocks
    free = np.array([name not in units for name in names], bool)
    others = Leaves(model, [name for name in names if name not in units])

    def pairs(cases: Array) -> Pair:
        works, fails = np.empty((2, len(names), len(cases)))
        works[free], fails[free] = others.pairs(t[cases])
        for row in np.flatnonzero(~free):
            block, (unit_works, unit_fails) = model.blocks[names[row]], units[names[row]]
            works[row], fails[row] = group_pair(unit_works[cases], unit_fails[cases], block.copies, block.needed)
        return works, fails

    return evaluator.over(np.arange(len(t)), pairs)


def _times(leaves: Leaves, time: Any) -> Array:
    if time is None or isinstance(time, str):
        return np.array(leaves.mission_time(time) or 0.0)
    return time_array(time)


def time_array(times: Any) -> Array:
    return _array(times, 1e300, "times must be finite numbers of 0 or more")


def _reliabilities(name: str, values: Any) -> Array:
    return _array(values, 1, f"the reliabilities of {quoted(name)} must be numbers from 0 to 1")


def _array(values: Any, most: float, rule: str) -> Array:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(rule) from None
    if not np.all((array >= 0) & (array <= most)):
        raise InputError(rule)
    return array
