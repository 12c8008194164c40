"""The compiled simulation: take the earliest event, carry out all that follows from it, and look at the sink.

Every history has its own stream of random numbers (Steele, Lea and Flood's SplitMix64, 2014), so that it does not
matter who simulates it.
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
_SMOOTH = 1.03  # a cell whose times differ by more may hold a step, or bend


class Scratch(NamedTuple):
    # A tournament over the slots, which fill its second half. The next event of all, and its slot, are at 1.
    due: Array
    earliest: Array
    stack: Array
    stream: Array


@subroutine
def _mixed(x: Any) -> Any:
    x = (x ^ x >> U(30)) * U(0xBF58476D1CE4E5B9)
    x = (x ^ x >> U(27)) * U(0x94D049BB133111EB)
    return x ^ x >> U(31)


@subroutine
def _uniform(scratch: Scratch) -> float:
    scratch.stream[0] += U(0x9E3779B97F4A7C15)
    return (np.int64(_mixed(scratch.stream[0]) >> U(12)) + 0.5) / 2.0**52


@subroutine
def _drawn(world: SimulatedSystem, scratch: Scratch, number: int) -> float:
    """The time at which the law's cumulative hazard reaches an exponential draw."""
    law, chance = world.laws[number], _uniform(scratch)
    if law.kind == TABLE and TAIL < chance < 1 - TAIL:  # the middle of a table needs no search
        cell = int(chance * CELLS)
        before, after = world.quantiles[law.row, cell], world.quantiles[law.row, cell + 1]
        if before <= _SMOOTH * after < math.inf:
            return before + (chance * CELLS - cell) * (after - before)
    hazard = -math.log(chance)
    if law.kind == WEIBULL:
        return law.location + law.scale * (hazard if law.power == 1 else math.exp(law.power * math.log(hazard)))
    if law.kind == INSTANT or hazard <= world.table[0, law.first]:
        return 0.0
    low, size = law.first, law.last - law.first
    while size > 1:
        low += size // 2 * (world.table[0, low + size // 2] < hazard)
        size -= size // 2
    if low + 1 == law.last:
        return math.inf
    share = (hazard - world.table[0, low]) / (world.table[0, low + 1] - world.table[0, low])
    return world.table[1, low] + share * (world.table[1, low + 1] - world.table[1, low])


@subroutine
def _plan(scratch: Scratch, slot: int, time: float) -> None:
    place, winner = U(slot + len(scratch.due) // 2), slot
    scratch.due[place] = time
    while place > U(1):
        rival, rival_time = scratch.earliest[place ^ U(1)], scratch.due[place ^ U(1)]
        winner += (rival - winner) * (rival_time < time)  # a branch here would be guessed wrong half the time
        place, time = place >> U(1), min(time, rival_time)
        scratch.earliest[place], scratch.due[place] = winner, time


@subroutine
def _spread(world: SimulatedSystem, scratch: Scratch, height: int) -> None:
    """Look again at the vertices on the stack, and at all that they feed."""
    while height:
        height -= 1
        vertex = world.vertices[scratch.stack[height]]
        live = vertex.broken == 0 and vertex.fed >= vertex.need
        if live != vertex.live:
            vertex.live = live
            for arc in range(vertex.first, vertex.last):
                head = world.vertices[world.heads[arc]]
                head.fed += 1 if live else -1
                if head.fed == head.need - (0 if live else 1):
                    scratch.stack[height] = world.heads[arc]
                    height += 1


@subroutine
def _count(world: SimulatedSystem, scratch: Scratch, slot: Any, change: int) -> None:
    """A slot goes down (1) or comes back (-1), and perhaps its unit, its group and part of the network with it."""
    group, going_down = world.groups[slot.group], change > 0
    world.faults[slot.unit] += change
    if world.faults[slot.unit] != going_down:
        return
    group.failed += change
    if group.failed != group.copies - group.needed + going_down:
        return
    height, was_live = 0, False
    for place in range(group.first_place, group.last_place):
        scratch.stack[height] = world.places[place]
        world.vertices[world.places[place]].broken += change
        height, was_live = height + 1, was_live or world.vertices[world.places[place]].live != 0
    if world.has_loops and was_live and going_down:  # a loop must not keep itself alive, so start afresh
        for number in range(len(world.vertices)):
            world.vertices[number].fed = world.vertices[number].live = 0
        scratch.stack[0], height = START, 1
    _spread(world, scratch, height)


@subroutine
def _wait(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    world.slots[number].state, rate = WAITING, world.groups[world.slots[number].group].dormant_rate
    _plan(scratch, number, now - math.log(_uniform(scratch)) / rate if rate else math.inf)


@subroutine
def _run(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    world.slots[number].state = RUNNING
    _plan(scratch, number, now + world.slots[number].life_left)


@subroutine
def _start_repair(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot = world.slots[number]
    slot.state = IN_REPAIR
    _plan(scratch, number, math.inf if slot.repair == NONE else now + _drawn(world, scratch, slot.repair))


@subroutine
def _send_to_repair(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot = world.slots[number]
    if slot.pool != NONE:
        pool = world.pools[slot.pool]
        if not pool.free:
            slot.state, slot.next_in_queue = QUEUED, NONE
            if pool.head == NONE:
                pool.head = number
            else:
                world.slots[pool.tail].next_in_queue = number
            pool.tail = number
            _plan(scratch, number, math.inf)
            return
        pool.free -= 1
    _start_repair(world, scratch, number, now)


@subroutine
def _fail(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot, found = world.slots[number], math.inf
    _count(world, scratch, slot, 1)
    if slot.first_test == slot.last_test:
        _send_to_repair(world, scratch, number, now)
        return
    for test in range(slot.first_test, slot.last_test):
        first, interval = world.tests[test, 0], world.tests[test, 1]
        found = min(found, first + interval * max(0.0, np.floor((now - first) / interval) + 1))
    slot.state = HIDDEN
    _plan(scratch, number, found)


@subroutine
def _switch_over(world: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """A waiting unit starts; if that fails, all that wait are lost."""
    starts = _uniform(scratch) < group.switch
    for number in range(group.first, group.last):
        if world.slots[number].state == WAITING:
            if starts:
                _run(world, scratch, number, now)
                return
            _fail(world, scratch, number, now)


@subroutine
def _mend(world: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot = world.slots[number]
    group, slot.life_left = world.groups[slot.group], _drawn(world, scratch, slot.life)
    _count(world, scratch, slot, -1)
    if not group.is_called or (group.is_standby and group.copies - group.failed > group.needed):
        _wait(world, scratch, number, now)
    else:
        _run(world, scratch, number, now)
    if slot.pool != NONE:
        pool = world.pools[slot.pool]
        following = pool.head
        if following == NONE:
            pool.free += 1
        else:
            pool.head = world.slots[following].next_in_queue
            _start_repair(world, scratch, following, now)


@subroutine
def _share_load(world: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """A constant rate has no memory, so each running unit may draw its life afresh."""
    rate = group.rate * (group.copies / max(group.copies - group.failed, 1)) ** group.load_exponent
    for number in range(group.first, group.last):
        if world.slots[number].state == RUNNING:
            _plan(scratch, number, now - math.log(_uniform(scratch)) / rate)


@subroutine
def _is_down(world: SimulatedSystem, number: int) -> bool:
    return number != NONE and world.groups[number].failed > world.groups[number].copies - world.groups[number].needed


@subroutine
def _call_spares(world: SimulatedSystem, scratch: Scratch, now: float) -> None:
    for number in world.spares:
        spare = world.groups[number]
        wanted = world.groups[spare.main].is_called != 0 and (
            _is_down(world, spare.main) or _is_down(world, spare.cause)
        )
        if wanted != spare.is_called:
            spare.is_called = wanted
            if wanted:
                _switch_over(world, scratch, spare, now)
            elif world.slots[spare.first].state == RUNNING:  # it stops, and keeps its age
                world.slots[spare.first].life_left = scratch.due[spare.first + len(scratch.due) // 2] - now
                _wait(world, scratch, spare.first, now)


@subroutine
def _history(world: SimulatedSystem, scratch: Scratch, horizon: float, most_events: int) -> tuple[int, float]:
    """The system's failures, and its time down. The first is -1 if there are too many events."""
    for number in range(len(world.slots)):
        world.slots[number].life_left = _drawn(world, scratch, world.slots[number].life)
        if world.slots[number].state == WAITING:
            _wait(world, scratch, number, 0.0)
        else:
            _run(world, scratch, number, 0.0)
    failures, downtime, down_since, works = 0, 0.0, 0.0, True
    for _ in range(most_events):
        number = scratch.earliest[1]
        now = scratch.due[1]
        if now > horizon:
            return failures, downtime + (0.0 if works else horizon - down_since)
        state, group = world.slots[number].state, world.groups[world.slots[number].group]
        if state == IN_REPAIR:
            _mend(world, scratch, number, now)
        elif state == HIDDEN:
            _send_to_repair(world, scratch, number, now)
        else:
            _fail(world, scratch, number, now)
            if state == RUNNING and group.is_standby:
                _switch_over(world, scratch, group, now)
        if group.load_exponent:
            _share_load(world, scratch, group, now)
        if len(world.spares):
            _call_spares(world, scratch, now)
        if works != world.vertices[END].live:
            failures, downtime = failures + works, downtime + (0.0 if works else now - down_since)
            works, down_since = not works, now
    return -1, 0.0


@subroutine
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@compiled_in_place
def _histories(
    new: SimulatedSystem,
    world: SimulatedSystem,
    scratch: Scratch,
    seed: Any,
    first: int,
    horizon: float,
    most_events: int,
    results: Array,
) -> None:
    for history in range(len(results)):
        _copy(new.slots, world.slots)
        _copy(new.groups, world.groups)
        _copy(new.pools, world.pools)
        _copy(new.vertices, world.vertices)
        _copy(new.faults, world.faults)
        scratch.stream[0] = _mixed(seed + _mixed(U(first + history)))
        results[history, 0], results[history, 1] = _history(world, scratch, horizon, most_events)


def simulate_histories(new: SimulatedSystem, seed: int, histories: range, horizon: float, most_events: int) -> Array:
    """A row for each history: its system failures, and its time down."""
    world = new._replace(
        **{part: getattr(new, part).copy() for part in ("slots", "groups", "pools", "vertices", "faults")}
    )
    size = max(2, 1 << (len(new.slots) - 1).bit_length())
    earliest = np.tile(np.arange(size), 2)
    for place in range(size - 1, 0, -1):
        earliest[place] = earliest[2 * place]
    stack = np.zeros(len(new.heads) + len(new.places) + 1, np.int64)
    scratch, results = (
        Scratch(np.full(2 * size, np.inf), earliest, stack, np.zeros(1, U)),
        np.empty((len(histories), 2)),
    )
    key = np.random.SeedSequence(seed).generate_state(1, U)[0]
    _histories(new, world, scratch, key, histories.start, horizon, most_events, results)
    return results
