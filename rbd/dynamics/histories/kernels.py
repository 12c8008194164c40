"""The compiled discrete-event simulation. `layout.py` describes the arrays on which it works.

Each slot (one way in which one unit can fail) has the time of its next event. A history takes the earliest event,
carries out all that follows from it, and checks whether the system still works. It does so until the horizon.

A *group* is the identical units of one block. A vertex of the network is *live* if its blocks work and enough of its
inputs are live, and the system works while END is live.

Every history has its own stream of random numbers (Steele, Lea and Flood's SplitMix64, 2014), so that it does not
matter which thread or worker simulates it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...base.jit import compiled_in_place, subroutine
from ...base.numerics import Array
from ...model.network import END, START
from .layout import (
    CELLS,
    HIDDEN,
    IN_REPAIR,
    INSTANT,
    NONE,
    QUEUED,
    RUNNING,
    TABLE,
    TAIL,
    WAITING,
    WEIBULL,
    SimulatedSystem,
)

U = np.uint64
# A cell is the interval between two neighbouring quantiles of a law. If its two times differ by a larger factor than
# this, it may hold a step or a bend, and is not interpolated.
_SMOOTH = 1.03


class Scratch(NamedTuple):
    """The working memory of a history.

    `due` and `earliest` are a tournament tree, whose second half has a leaf for each slot. Entry i holds the earlier
    of the events at 2i and 2i + 1, so entry 1 holds the next event of all.
    """

    due: Array  # the time of the event
    earliest: Array  # its slot
    stack: Array  # the vertices that must be looked at again
    stream: Array  # the state of the random numbers, as one integer


@subroutine
def _mixed(x: Any) -> Any:
    """Return a 64-bit integer with its bits scrambled, as SplitMix64 does."""
    x = (x ^ x >> U(30)) * U(0xBF58476D1CE4E5B9)
    x = (x ^ x >> U(27)) * U(0x94D049BB133111EB)
    return x ^ x >> U(31)


@subroutine
def _uniform(scratch: Scratch) -> float:
    """Return the next random number, which lies strictly between 0 and 1."""
    scratch.stream[0] += U(0x9E3779B97F4A7C15)
    return (np.int64(_mixed(scratch.stream[0]) >> U(12)) + 0.5) / 2.0**52


@subroutine
def _sampled_time(system: SimulatedSystem, scratch: Scratch, number: int) -> float:
    """Return a random time from a law: that at which its cumulative hazard reaches an exponential sample."""
    law = system.laws[number]
    chance = _uniform(scratch)
    if law.kind == TABLE and TAIL < chance < 1 - TAIL:  # the middle of a table needs no search
        cell = int(chance * CELLS)
        # The quantiles run by rising reliability, so `before` is the longer time of the two.
        before = system.quantiles[law.row, cell]
        after = system.quantiles[law.row, cell + 1]
        if before <= _SMOOTH * after < math.inf:
            return before + (chance * CELLS - cell) * (after - before)
    hazard = -math.log(chance)
    if law.kind == WEIBULL:
        return law.location + law.scale * (hazard if law.power == 1 else math.exp(law.power * math.log(hazard)))
    # Row 0 of the table holds cumulative hazards, and row 1 holds their times.
    if law.kind == INSTANT or hazard <= system.table[0, law.first]:
        return 0.0
    # This is a binary search, without branches, for the last entry below the hazard.
    low = law.first
    size = law.last - law.first
    while size > 1:
        low += size // 2 * (system.table[0, low + size // 2] < hazard)
        size -= size // 2
    if low + 1 == law.last:
        return math.inf
    share = (hazard - system.table[0, low]) / (system.table[0, low + 1] - system.table[0, low])
    return system.table[1, low] + share * (system.table[1, low + 1] - system.table[1, low])


@subroutine
def _schedule(scratch: Scratch, slot: int, time: float) -> None:
    """Set the time of a slot's next event, and replay its matches up the tournament tree."""
    place = U(slot + len(scratch.due) // 2)
    winner = slot
    scratch.due[place] = time
    while place > U(1):
        # Flipping the last bit gives the other child of the same parent.
        rival = scratch.earliest[place ^ U(1)]
        rival_time = scratch.due[place ^ U(1)]
        winner += (rival - winner) * (rival_time < time)  # a branch here would be guessed wrong half the time
        place = place >> U(1)
        time = min(time, rival_time)
        scratch.earliest[place] = winner
        scratch.due[place] = time


@subroutine
def _spread(system: SimulatedSystem, scratch: Scratch, height: int) -> None:
    """Update whether the first `height` vertices on the stack are live, and pass each change on to those they feed."""
    while height:
        height -= 1
        vertex = system.vertices[scratch.stack[height]]
        live = vertex.broken == 0 and vertex.fed >= vertex.need
        if live != vertex.live:
            vertex.live = live
            for arc in range(vertex.first, vertex.last):
                head = system.vertices[system.heads[arc]]
                head.fed += 1 if live else -1
                if head.fed == head.need - (0 if live else 1):  # it has just reached its need, or dropped below it
                    scratch.stack[height] = system.heads[arc]
                    height += 1


@subroutine
def _count(system: SimulatedSystem, scratch: Scratch, slot: Any, change: int) -> None:
    """Count a slot as going down (1) or coming back (-1), and with it perhaps its unit, its group and its vertices."""
    group = system.groups[slot.group]
    going_down = change > 0
    system.faults[slot.unit] += change
    # A unit changes only with its first fault (a count of 1, going down) or its last repair (0, coming back), so the
    # count is compared with `going_down` as 1 or 0. Likewise the group changes only as it crosses its limit.
    if system.faults[slot.unit] != going_down:
        return
    group.failed += change
    if group.failed != group.copies - group.needed + going_down:
        return
    # A group's places are the vertices at which its block stands.
    height = group.last_place - group.first_place
    was_live = False
    for place in range(group.first_place, group.last_place):
        scratch.stack[place - group.first_place] = system.places[place]
        system.vertices[system.places[place]].broken += change
        was_live = was_live or system.vertices[system.places[place]].live != 0
    if system.has_loops and was_live and going_down:  # a loop must not keep itself alive, so start afresh
        for number in range(len(system.vertices)):
            system.vertices[number].fed = system.vertices[number].live = 0
        scratch.stack[0] = START
        height = 1
    _spread(system, scratch, height)


@subroutine
def _wait(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Put a slot on standby, where it fails at the dormant rate."""
    system.slots[number].state = WAITING
    rate = system.groups[system.slots[number].group].dormant_rate
    _schedule(scratch, number, now - math.log(_uniform(scratch)) / rate if rate else math.inf)


@subroutine
def _run(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Start a slot running, until the rest of its life is used up."""
    system.slots[number].state = RUNNING
    _schedule(scratch, number, now + system.slots[number].life_left)


@subroutine
def _start_repair(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot = system.slots[number]
    slot.state = IN_REPAIR
    _schedule(scratch, number, math.inf if slot.repair == NONE else now + _sampled_time(system, scratch, slot.repair))


@subroutine
def _send_to_repair(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Start a failed slot's repair, or put it at the end of the queue if no crew is free."""
    slot = system.slots[number]
    if slot.pool != NONE:
        pool = system.pools[slot.pool]
        if not pool.free:
            slot.state = QUEUED
            slot.next_in_queue = NONE
            if pool.head == NONE:
                pool.head = number
            else:
                system.slots[pool.tail].next_in_queue = number
            pool.tail = number
            _schedule(scratch, number, math.inf)
            return
        pool.free -= 1
    _start_repair(system, scratch, number, now)


@subroutine
def _fail(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Fail a slot. It goes to repair at once, unless it stays hidden until the next of its tests."""
    slot = system.slots[number]
    found = math.inf
    _count(system, scratch, slot, 1)
    if slot.first_test == slot.last_test:
        _send_to_repair(system, scratch, number, now)
        return
    for test in range(slot.first_test, slot.last_test):
        first = system.tests[test, 0]
        interval = system.tests[test, 1]
        found = min(found, first + interval * max(0.0, np.floor((now - first) / interval) + 1))
    slot.state = HIDDEN
    _schedule(scratch, number, found)


@subroutine
def _switch_over(system: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """Start one of a group's waiting units. If the switch fails, all the waiting units fail."""
    starts = _uniform(scratch) < group.switch
    for number in range(group.first, group.last):
        if system.slots[number].state == WAITING:
            if starts:
                _run(system, scratch, number, now)
                return
            _fail(system, scratch, number, now)


@subroutine
def _end_repair(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Make a slot as good as new, let it run or wait, and give its crew to the next in the queue."""
    slot = system.slots[number]
    group = system.groups[slot.group]
    slot.life_left = _sampled_time(system, scratch, slot.life)
    _count(system, scratch, slot, -1)
    # The unit waits if it is a spare that is not needed now, or if its standby group runs enough units without it.
    if not group.is_called or (group.is_standby and group.copies - group.failed > group.needed):
        _wait(system, scratch, number, now)
    else:
        _run(system, scratch, number, now)
    if slot.pool != NONE:
        pool = system.pools[slot.pool]
        following = pool.head
        if following == NONE:
            pool.free += 1
        else:
            pool.head = system.slots[following].next_in_queue
            _start_repair(system, scratch, following, now)


@subroutine
def _share_load(system: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """Sample new lives for a group's running units, at the rate for their present share of the load.

    That is allowed because a constant rate has no memory.
    """
    rate = group.rate * (group.copies / max(group.copies - group.failed, 1)) ** group.load_exponent
    for number in range(group.first, group.last):
        if system.slots[number].state == RUNNING:
            _schedule(scratch, number, now - math.log(_uniform(scratch)) / rate)


@subroutine
def _is_down(system: SimulatedSystem, number: int) -> bool:
    return number != NONE and system.groups[number].failed > system.groups[number].copies - system.groups[number].needed


@subroutine
def _call_spares(system: SimulatedSystem, scratch: Scratch, now: float) -> None:
    """Start each spare that has come to be needed, and stop each that is no longer needed."""
    for number in system.spares:
        spare = system.groups[number]
        # A spare is needed while its main (the block that it backs up) is itself needed, and is down or has been failed
        # by its common cause.
        wanted = system.groups[spare.main].is_called != 0 and (
            _is_down(system, spare.main) or _is_down(system, spare.cause)
        )
        if wanted != spare.is_called:
            spare.is_called = wanted
            if wanted:
                _switch_over(system, scratch, spare, now)
            elif system.slots[spare.first].state == RUNNING:  # it stops, and keeps its age
                system.slots[spare.first].life_left = scratch.due[spare.first + len(scratch.due) // 2] - now
                _wait(system, scratch, spare.first, now)


@subroutine
def _history(system: SimulatedSystem, scratch: Scratch, horizon: float, most_events: int) -> tuple[int, float]:
    """Simulate one history, and return the system's number of failures and its time down.

    The number is -1 if the history has more than `most_events` events.
    """
    for number in range(len(system.slots)):
        system.slots[number].life_left = _sampled_time(system, scratch, system.slots[number].life)
        if system.slots[number].state == WAITING:
            _wait(system, scratch, number, 0.0)
        else:
            _run(system, scratch, number, 0.0)
    failures = 0
    downtime = 0.0
    down_since = 0.0
    works = True
    for _ in range(most_events):
        number = scratch.earliest[1]
        now = scratch.due[1]
        if now > horizon:
            return failures, downtime + (0.0 if works else horizon - down_since)
        state = system.slots[number].state
        group = system.groups[system.slots[number].group]
        if state == IN_REPAIR:
            _end_repair(system, scratch, number, now)
        elif state == HIDDEN:
            _send_to_repair(system, scratch, number, now)
        else:
            _fail(system, scratch, number, now)
            if state == RUNNING and group.is_standby:
                _switch_over(system, scratch, group, now)
        if group.load_exponent:
            _share_load(system, scratch, group, now)
        if len(system.spares):
            _call_spares(system, scratch, now)
        if works != system.vertices[END].live:
            if works:
                failures += 1
            else:
                downtime += now - down_since
            works = not works
            down_since = now
    return -1, 0.0


@subroutine
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@compiled_in_place
def _histories(
    new: SimulatedSystem,
    system: SimulatedSystem,
    scratch: Scratch,
    seed: Any,
    first: int,
    horizon: float,
    most_events: int,
    results: Array,
) -> None:
    """Fill each row of `results` with a history, numbered from `first`. Each begins by resetting `system` to `new`."""
    for history in range(len(results)):
        _copy(new.slots, system.slots)
        _copy(new.groups, system.groups)
        _copy(new.pools, system.pools)
        _copy(new.vertices, system.vertices)
        _copy(new.faults, system.faults)
        scratch.stream[0] = _mixed(seed + _mixed(U(first + history)))
        results[history, 0], results[history, 1] = _history(system, scratch, horizon, most_events)


def simulate_histories(new: SimulatedSystem, seed: int, histories: range, horizon: float, most_events: int) -> Array:
    """Return a row for each history, which holds the system's number of failures and its time down."""
    system = new._replace(
        **{part: getattr(new, part).copy() for part in ("slots", "groups", "pools", "vertices", "faults")}
    )
    size = max(2, 1 << (len(new.slots) - 1).bit_length())  # the leaves of the tournament tree: a power of two
    earliest = np.tile(np.arange(size), 2)
    for place in range(size - 1, 0, -1):
        earliest[place] = earliest[2 * place]
    stack = np.zeros(len(new.heads) + len(new.places) + 1, np.int64)
    scratch = Scratch(np.full(2 * size, np.inf), earliest, stack, np.zeros(1, U))
    results = np.empty((len(histories), 2))
    key = np.random.SeedSequence(seed).generate_state(1, U)[0]
    _histories(new, system, scratch, key, histories.start, horizon, most_events, results)
    return results
