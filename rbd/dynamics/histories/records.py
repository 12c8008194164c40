"""The arrays of records on which the compiled simulation works.

A *slot* is one way in which one unit can fail: most units have one, and a tested unit up to three. Each slot has
exactly one next event. Records refer to each other by number, and a pair of fields such as `first` and `last` gives a
run of entries in another array, with `last` excluded.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.numerics import Array

NONE = -1  # in place of a record's number
# The states of a slot. WAITING is on standby, HIDDEN has failed but is not yet found, and QUEUED waits for a crew.
# The order matters: a slot is down from HIDDEN on, and is being worked on from IN_REPAIR on.
RUNNING, WAITING, HIDDEN, AWAITING_PART, QUEUED, IN_REPAIR, IN_PLANNED_WORK = range(7)
WEIBULL, TABLE, INSTANT = range(3)  # how a law is sampled; a constant rate is a Weibull law of shape 1
CELLS = 2048  # straight lines between so many quantiles are good to about 1e-5, except in the tails
TAIL = 1 / 128  # the probability in each tail, where the table is searched instead


def _record_type(integers: str, floats: str = "") -> np.dtype[Any]:
    """Return a record type with the named fields. The floats come first."""
    float_fields = [(name, np.float64) for name in floats.split()]
    integer_fields = [(name, np.int64) for name in integers.split()]
    return np.dtype(float_fields + integer_fields)


# A Weibull law has `power` = 1/shape. A tabulated law has a run of columns of `table`, and a `row` of `quantiles`.
LAW = _record_type("kind first last row", "scale power location")
# `life` and `repair` are numbers of laws. `life_left` is the running time until the slot fails.
SLOT = _record_type("group unit life repair pool first_test last_test state next_in_queue", "life_left")
# A group is the identical units of one block. It has a run of slots and a run of `places`. A spare backs up the group
# `main`, whose common cause is the group `cause`. It `is_called` while its main is called and either of those two is
# down. Any other group is always called. With planned work, its slots have a run of plans from `first_plan`. If it
# `is_fixed`, its units have a fixed probability, which planned work does not change. If its units age at
# a speed that changes with the phase, `pace` is its row of `speeds`.
GROUP = _record_type(
    "first last copies needed is_standby main cause first_place last_place failed is_called first_plan shelf is_fixed "
    "pace",
    "switch dormant_rate load_exponent rate",
)
# A pool has some `free` crews, and a queue of slots that is linked from `head` to `tail`.
POOL = _record_type("free head tail")
# A plan renews one slot, at the time `first` and then after each `interval`. If it `is_by_age`, the interval is counted
# from the end of the slot's last repair or planned work.
PLAN = _record_type("slot is_by_age renews_failed dates_passed", "first interval duration")
# A shelf has a run of `stock` orders from `first`. It counts its `demands`, and those of them that it `filled` at once.
SHELF = _record_type("stock first demands filled", "lead_time")
# A vertex is `live` if none of its blocks is `broken`, and it is `fed` by at least `need` live vertices.
VERTEX = _record_type("need first last fed broken live")
# A role holds those fields of a group that it gets anew in each phase of a mission.
ROLE = _record_type("needed first_place last_place")


class SimulatedSystem(NamedTuple):
    """The system when it is new. A history changes its own copy of the first seven arrays."""

    slots: Array
    groups: Array
    pools: Array
    vertices: Array
    faults: Array  # for each unit, how many of its slots are down
    plans: Array
    shelves: Array
    laws: Array
    table: Array  # all the tables side by side, with a row of cumulative hazards and a row of their times
    quantiles: Array  # for each table, the times at which the reliability is 0, 1/CELLS, 2/CELLS and so on
    tests: Array  # a row for each schedule of tests: its first time and its interval
    heads: Array  # each vertex has a run of these, which are the vertices that it feeds
    places: Array  # each group has a run of these, which are the vertices at which its block stands
    spares: Array  # the numbers of the groups that are spares
    has_loops: bool
    # Each of the rest has an entry for each phase of a mission, and is empty for a model without phases.
    phase_ends: Array
    phase_vertices: Array  # [phase, vertex]: what `vertices` would hold if every block worked
    roles: Array  # [phase, group]
    speeds: Array  # [pace, phase]: the running time that passes in one unit of the mission's time
