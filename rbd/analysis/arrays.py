"""R and Q over arrays of times and of block reliabilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.errors import InputError, quoted
from ..base.numerics import Array, Pair
from ..base.runtime import collector_paused
from ..laws.groups import group_pair
from .evaluator import Evaluator, Leaves


def system_pair(evaluator: Evaluator, time: Any, given: Mapping[str, Any] | None) -> Pair:
    """R and Q over an array of times, of block reliabilities, or both, broadcast together."""
    if not given:
        with collector_paused():
            return evaluator.pair(_times(evaluator.leaves, time))
    model, names = evaluator.model, evaluator.structure.blocks
    arrays = {model.block_named(name): _reliabilities(name, values) for name, values in given.items()}
    others = Leaves(model, [name for name in names if name not in arrays])
    try:
        t, *columns = np.broadcast_arrays(_times(others, time), *arrays.values())
    except ValueError as error:
        raise InputError(f"the times and the blocks' arrays do not fit together: {error}") from None
    flat = dict(zip(arrays, (column.ravel() for column in columns)))
    free = np.array([name not in flat for name in names], bool)

    def pairs(cases: Array) -> Pair:
        works, fails = np.empty((2, len(names), len(cases)))
        works[free], fails[free] = others.pairs(t.ravel()[cases])
        for row in np.flatnonzero(~free):
            block, unit = model.blocks[names[row]], flat[names[row]][cases]
            works[row], fails[row] = group_pair(unit, 1 - unit, block.copies, block.needed)
        return works, fails

    return evaluator.over(np.arange(t.size).reshape(t.shape), pairs)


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
