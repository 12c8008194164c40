"""Planned work in a compiled history.

A slot with planned work has a *plan*, whose event is the start of its next renewal. The end of that work is an event of
the slot itself, like the end of a repair. Planned work needs no repair crew. It draws a part from the shelf, but
does not wait for one. The model refuses it on units that stand by or are tested.
"""

import math

from ...base.jit import inlined
from ...model.network import END
from .clock import Scratch, sampled_time, schedule
from .events import count, order_part, release_crew, run
from .records import IN_PLANNED_WORK, IN_REPAIR, NONE, QUEUED, RUNNING, SimulatedSystem


@inlined
def plan_by_age(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """Set the date for a slot that has just become new, if it is renewed by age."""
    group = system.groups[system.slots[number].group]
    if group.first_plan != NONE:
        plan = group.first_plan + number - group.first
        if system.plans[plan].is_by_age:
            schedule(scratch, len(system.slots) + plan, now + system.plans[plan].interval)


@inlined
def _leave_queue(system: SimulatedSystem, number: int) -> None:
    """Take a slot out of the queue for a crew."""
    pool = system.pools[system.slots[number].pool]
    following = system.slots[number].next_in_queue
    if pool.head == number:
        pool.head = following
        return
    before = pool.head
    while system.slots[before].next_in_queue != number:
        before = system.slots[before].next_in_queue
    system.slots[before].next_in_queue = following
    if following == NONE:
        pool.tail = before


@inlined
def start_planned_work(system: SimulatedSystem, scratch: Scratch, leaf: int, now: float) -> None:
    """Carry out the plan that has this leaf, and set its next date."""
    plan = system.plans[leaf - len(system.slots)]
    slot = system.slots[plan.slot]
    state = slot.state
    works = state == RUNNING
    plan.dates_passed += 1
    # A date is worked out from the first, since adding up intervals would add up their rounding too.
    schedule(scratch, leaf, math.inf if plan.is_by_age else plan.first + plan.dates_passed * plan.interval)
    if not (works or plan.renews_failed):
        return
    shelf = system.groups[slot.group].shelf
    if shelf != NONE:
        order_part(scratch, system.shelves[shelf], now)
    if works and not plan.duration:
        # The unit never stops, so the system does not see the work.
        if not system.groups[slot.group].is_fixed:
            slot.life_left = sampled_time(system, scratch, slot.life)
            run(system, scratch, plan.slot, now)
        plan_by_age(system, scratch, plan.slot, now)
        return
    if works:
        count(system, scratch, slot, 1)
    elif state == IN_REPAIR:
        release_crew(system, scratch, slot, now)
    elif state == QUEUED:
        _leave_queue(system, plan.slot)
    slot.state = IN_PLANNED_WORK
    schedule(scratch, plan.slot, now + plan.duration)


@inlined
def is_down_by_failures(system: SimulatedSystem, scratch: Scratch) -> bool:
    """Say whether the system would be down even if all the units in planned work were working."""
    is_down = False
    for change in range(-1, 2, 2):  # the units are counted as back, and then as down again
        is_down = system.vertices[END].live == 0
        for plan in range(len(system.plans)):
            slot = system.slots[system.plans[plan].slot]
            if slot.state == IN_PLANNED_WORK:
                count(system, scratch, slot, change)
    return is_down
