"""What follows, in a compiled history, when a unit fails, is found, is repaired or is switched in.

A *group* is the identical units of one block. A vertex of the network is *live* if its blocks work and enough of its
inputs are live, and the system works while END is live.
"""

import math
from typing import Any

import numpy as np

from ...base.jit import inlined
from ...model.network import START
from .clock import Scratch, sampled_time, schedule, time_after_running, uniform
from .records import AWAITING_PART, HIDDEN, IN_REPAIR, NONE, QUEUED, RUNNING, WAITING, SimulatedSystem


@inlined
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


@inlined
def count(system: SimulatedSystem, scratch: Scratch, slot: Any, change: int) -> None:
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


@inlined
def wait(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Put a slot on standby, where it fails at the dormant rate."""
    system.slots[number].state = WAITING
    rate = system.groups[system.slots[number].group].dormant_rate
    schedule(scratch, number, now - math.log(uniform(scratch)) / rate if rate else math.inf)


@inlined
def run(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Start a slot running, until the rest of its life is used up."""
    slot = system.slots[number]
    slot.state = RUNNING
    due = now + slot.life_left
    if len(system.speeds) and system.groups[slot.group].pace != NONE:
        due = time_after_running(system, system.groups[slot.group].pace, now, slot.life_left)
    schedule(scratch, number, due)


@inlined
def _start_repair(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    slot = system.slots[number]
    slot.state = IN_REPAIR
    schedule(scratch, number, math.inf if slot.repair == NONE else now + sampled_time(system, scratch, slot.repair))


@inlined
def order_part(scratch: Scratch, shelf: Any, now: float) -> float:
    """Claim the shelf's next part, order one in its place, and return the time at which the claimed one is there.

    Orders arrive in the order in which they were placed, and the first to ask is the first served. So a demand gets
    the part that was ordered `stock` demands before it.
    """
    ready = now + shelf.lead_time
    if shelf.stock:
        place = shelf.first + shelf.demands % shelf.stock
        arrival = ready
        ready = scratch.orders[place] if shelf.demands >= shelf.stock else 0.0
        scratch.orders[place] = arrival
    shelf.demands += 1
    if ready <= now:
        shelf.filled += 1
    return ready


@inlined
def send_to_repair(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Start a failed slot's repair, unless it must wait for a part, or then at the end of the queue for a crew."""
    slot = system.slots[number]
    if len(system.shelves) and slot.state != AWAITING_PART and system.groups[slot.group].shelf != NONE:
        ready = order_part(scratch, system.shelves[system.groups[slot.group].shelf], now)
        if ready > now:
            slot.state = AWAITING_PART
            schedule(scratch, number, ready)
            return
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
            schedule(scratch, number, math.inf)
            return
        pool.free -= 1
    _start_repair(system, scratch, number, now)


@inlined
def fail(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Fail a slot. It goes to repair at once, unless it stays hidden until the next of its tests."""
    slot = system.slots[number]
    found = math.inf
    count(system, scratch, slot, 1)
    if slot.first_test == slot.last_test:
        send_to_repair(system, scratch, number, now)
        return
    for test in range(slot.first_test, slot.last_test):
        first = system.tests[test, 0]
        interval = system.tests[test, 1]
        found = min(found, first + interval * max(0.0, np.floor((now - first) / interval) + 1))
    slot.state = HIDDEN
    schedule(scratch, number, found)


@inlined
def switch_over(system: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """Start one of a group's waiting units. If the switch fails, all the waiting units fail."""
    starts = uniform(scratch) < group.switch
    for number in range(group.first, group.last):
        if system.slots[number].state == WAITING:
            if starts:
                run(system, scratch, number, now)
                return
            fail(system, scratch, number, now)


@inlined
def put_back(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Count a slot that was down as working again, and let it run or wait."""
    slot = system.slots[number]
    group = system.groups[slot.group]
    count(system, scratch, slot, -1)
    # The unit waits if it is a spare that is not needed now, or if its standby group runs enough units without it.
    if not group.is_called or (group.is_standby and group.copies - group.failed > group.needed):
        wait(system, scratch, number, now)
    else:
        run(system, scratch, number, now)


@inlined
def release_crew(system: SimulatedSystem, scratch: Scratch, slot: Any, now: float) -> None:
    """Give the crew that was repairing a slot to the next in the queue."""
    if slot.pool != NONE:
        pool = system.pools[slot.pool]
        following = pool.head
        if following == NONE:
            pool.free += 1
        else:
            pool.head = system.slots[following].next_in_queue
            _start_repair(system, scratch, following, now)


@inlined
def share_load(system: SimulatedSystem, scratch: Scratch, group: Any, now: float) -> None:
    """Sample new lives for a group's running units, at the rate for their present share of the load.

    That is allowed because a constant rate has no memory.
    """
    rate = group.rate * (group.copies / max(group.copies - group.failed, 1)) ** group.load_exponent
    for number in range(group.first, group.last):
        if system.slots[number].state == RUNNING:
            schedule(scratch, number, now - math.log(uniform(scratch)) / rate)


@inlined
def _is_down(system: SimulatedSystem, number: int) -> bool:
    return number != NONE and system.groups[number].failed > system.groups[number].copies - system.groups[number].needed


@inlined
def enter_phase(system: SimulatedSystem, scratch: Scratch, phase: int) -> None:
    """Put a phase's network and needs in place of the last one's, and find which vertices are live in it."""
    for number in range(len(system.vertices)):
        system.vertices[number] = system.phase_vertices[phase, number]
        system.vertices[number].fed = 0
        system.vertices[number].live = 0
    for number in range(len(system.groups)):
        group = system.groups[number]
        role = system.roles[phase, number]
        group.needed = role.needed
        group.first_place = role.first_place
        group.last_place = role.last_place
        if _is_down(system, number):
            for place in range(group.first_place, group.last_place):
                system.vertices[system.places[place]].broken += 1
    scratch.stack[0] = START
    _spread(system, scratch, 1)


@inlined
def call_spares(system: SimulatedSystem, scratch: Scratch, now: float) -> None:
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
                switch_over(system, scratch, spare, now)
            elif system.slots[spare.first].state == RUNNING:  # it stops, and keeps its age
                system.slots[spare.first].life_left = scratch.due[spare.first + len(scratch.due) // 2] - now
                wait(system, scratch, spare.first, now)
