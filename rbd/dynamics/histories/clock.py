"""The clock of a compiled history: its random times, and the queue of its coming events.

Every history has its own stream of random numbers (Steele, Lea and Flood's SplitMix64, 2014), so that it does not
matter which thread or worker simulates it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...base.jit import inlined
from ...base.numerics import Array
from .records import CELLS, INSTANT, TABLE, TAIL, WEIBULL, SimulatedSystem

U = np.uint64
# A cell is the interval between two neighbouring quantiles of a law. If its two times differ by a larger factor than
# this, it may hold a step or a bend, and is not interpolated.
_SMOOTH = 1.03


class Scratch(NamedTuple):
    """The working memory of a history.

    `due` and `earliest` are a tournament tree, whose second half has a leaf for each slot, and then one for each plan.
    Entry i holds the earlier of the events at 2i and 2i + 1, so entry 1 holds the next event of all.
    """

    due: Array  # the time of the event
    earliest: Array  # the number of its leaf
    stack: Array  # the vertices that must be looked at again
    stream: Array  # the state of the random numbers, as one integer
    orders: Array  # each shelf has a run of these, which are the times at which its next parts are there


@inlined
def mixed(x: Any) -> Any:
    """Return a 64-bit integer with its bits scrambled, as SplitMix64 does."""
    x = (x ^ x >> U(30)) * U(0xBF58476D1CE4E5B9)
    x = (x ^ x >> U(27)) * U(0x94D049BB133111EB)
    return x ^ x >> U(31)


@inlined
def uniform(scratch: Scratch) -> float:
    """Return the next random number, which lies strictly between 0 and 1."""
    scratch.stream[0] += U(0x9E3779B97F4A7C15)
    return (np.int64(mixed(scratch.stream[0]) >> U(12)) + 0.5) / 2.0**52


@inlined
def sampled_time(system: SimulatedSystem, scratch: Scratch, number: int) -> float:
    """Return a random time from a law: that at which its cumulative hazard reaches an exponential sample."""
    law = system.laws[number]
    chance = uniform(scratch)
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


@inlined
def time_after_running(system: SimulatedSystem, pace: int, now: float, running_time: float) -> float:
    """Return the time at which a unit will have run for so much longer, or infinity if the mission ends before."""
    if running_time == 0:  # a unit that is failed from the start is so even in a phase in which it rests
        return now
    for phase in range(len(system.phase_ends)):
        end = system.phase_ends[phase]
        if end > now:
            speed = system.speeds[pace, phase]
            if running_time <= speed * (end - now):
                return min(now + running_time / speed, end)
            running_time -= speed * (end - now)
            now = end
    return math.inf


@inlined
def schedule(scratch: Scratch, slot: int, time: float) -> None:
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
