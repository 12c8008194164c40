"""The compiled discrete-event simulation. `records.py` describes the arrays on which it works.

Each slot (one way in which one unit can fail) has the time of its next event, and so has each plan of renewals. A
history takes the earliest event, carries out all that follows from it, and checks whether the system still works. It
does so until the horizon. A mission in phases changes its network at the end of each phase, and stops at its first
failure.
"""

from typing import Any

import numpy as np

from ...base.jit import compiled, inlined
from ...base.numerics import Array, Pair
from ...model.network import END
from .clock import Scratch, U, mixed, sampled_time, schedule
from .events import (
    call_spares,
    enter_phase,
    fail,
    put_back,
    release_crew,
    run,
    send_to_repair,
    share_load,
    switch_over,
    wait,
)
from .planned_work import is_down_by_failures, plan_by_age, start_planned_work
from .records import HIDDEN, IN_REPAIR, RUNNING, WAITING, SimulatedSystem

_CHANGING = ("slots", "groups", "pools", "vertices", "faults", "plans", "shelves")  # the arrays that a history changes


@inlined
def _end_work(system: SimulatedSystem, scratch: Scratch, number: int, now: float) -> None:
    """End a slot's repair or planned work, after which it is as good as new."""
    slot = system.slots[number]
    was_repaired = slot.state == IN_REPAIR
    if was_repaired or not system.groups[slot.group].is_fixed:
        slot.life_left = sampled_time(system, scratch, slot.life)
    put_back(system, scratch, number, now)
    if was_repaired:
        release_crew(system, scratch, slot, now)
    if len(system.plans):
        plan_by_age(system, scratch, number, now)


@inlined
def _history(system: SimulatedSystem, scratch: Scratch, horizon: float, most_events: int) -> tuple[int, float, int]:
    """Simulate one history, and return the system's number of failures, its time down, and the phase that it reached.

    An outage that planned work begins is not a failure, unless failed units come to be enough to stop the system
    before it ends. The number is -1 if the history has more than `most_events` events.
    """
    for number in range(len(system.slots)):
        system.slots[number].life_left = sampled_time(system, scratch, system.slots[number].life)
        if system.slots[number].state == WAITING:
            wait(system, scratch, number, 0.0)
        else:
            run(system, scratch, number, 0.0)
    for plan in range(len(system.plans)):
        schedule(scratch, len(system.slots) + plan, system.plans[plan].first)
    failures = 0
    downtime = 0.0
    down_since = 0.0
    works = True
    is_planned_outage = False
    is_mission = len(system.phase_ends) > 0
    phase = 0
    phase_end = system.phase_ends[0] if is_mission else horizon
    for _ in range(most_events):
        number = scratch.earliest[1]
        now = scratch.due[1]
        if now > phase_end:
            if phase + 1 >= len(system.phase_ends):
                return failures, downtime + (0.0 if works else horizon - down_since), phase
            phase += 1
            phase_end = system.phase_ends[phase]
            enter_phase(system, scratch, phase)
            if not system.vertices[END].live:
                return 1, 0.0, phase
            continue
        is_planned = number >= len(system.slots)
        has_failed_running = False
        if is_planned:
            start_planned_work(system, scratch, number, now)
            number = system.plans[number - len(system.slots)].slot
        else:
            state = system.slots[number].state
            if state >= IN_REPAIR:
                _end_work(system, scratch, number, now)
            elif state >= HIDDEN:
                send_to_repair(system, scratch, number, now)
            else:
                fail(system, scratch, number, now)
                has_failed_running = state == RUNNING
        group = system.groups[system.slots[number].group]
        if group.is_standby and has_failed_running:
            switch_over(system, scratch, group, now)
        if group.load_exponent:
            share_load(system, scratch, group, now)
        if len(system.spares):
            call_spares(system, scratch, now)
        if works != system.vertices[END].live:
            if is_mission:
                return 1, 0.0, phase
            is_planned_outage = works and is_planned
            if not works:
                downtime += now - down_since
            elif not is_planned:
                failures += 1
            works = not works
            down_since = now
        if is_planned_outage and is_down_by_failures(system, scratch):
            failures += 1
            is_planned_outage = False
    return -1, 0.0, phase


@inlined
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@compiled
def _histories(
    new: SimulatedSystem,
    system: SimulatedSystem,
    scratch: Scratch,
    seed: Any,
    first: int,
    horizon: float,
    most_events: int,
    results: Array,
    parts: Array,
) -> None:
    """Fill each row of `results` with a history, numbered from `first`. Each begins by resetting `system` to `new`."""
    for history in range(len(results)):
        _copy(new.slots, system.slots)
        _copy(new.groups, system.groups)
        _copy(new.pools, system.pools)
        _copy(new.vertices, system.vertices)
        _copy(new.faults, system.faults)
        _copy(new.plans, system.plans)
        _copy(new.shelves, system.shelves)
        scratch.stream[0] = mixed(seed + mixed(U(first + history)))
        failures, downtime, phase = _history(system, scratch, horizon, most_events)
        results[history, 0] = failures
        results[history, 1] = downtime
        results[history, 2] = phase
        for shelf in range(len(system.shelves)):
            parts[shelf, 0] += system.shelves[shelf].demands
            parts[shelf, 1] += system.shelves[shelf].filled


def simulate_histories(new: SimulatedSystem, seed: int, histories: range, horizon: float, most_events: int) -> Pair:
    """Simulate some histories, and return two tables.

    The first has a row for each history, which holds what `_history` returns. The second has a row for each shelf,
    which holds the number of demands in all, and the number of them that were met at once.
    """
    system = new._replace(**{part: getattr(new, part).copy() for part in _CHANGING})
    leaves = len(new.slots) + len(new.plans)
    size = max(2, 1 << (leaves - 1).bit_length())  # the tournament tree needs a power of two
    earliest = np.tile(np.arange(size), 2)
    for place in range(size - 1, 0, -1):
        earliest[place] = earliest[2 * place]
    stack = np.zeros(len(new.heads) + len(new.places) + 1, np.int64)
    orders = np.empty(new.shelves["stock"].sum())
    scratch = Scratch(np.full(2 * size, np.inf), earliest, stack, np.zeros(1, U), orders)
    results = np.empty((len(histories), 3))
    parts = np.zeros((len(new.shelves), 2), np.int64)
    key = np.random.SeedSequence(seed).generate_state(1, U)[0]
    _histories(new, system, scratch, key, histories.start, horizon, most_events, results, parts)
    return results, parts
