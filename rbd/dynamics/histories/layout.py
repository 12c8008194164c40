"""A process and its network, laid out in arrays for the compiled simulation.

A slot is one way in which one unit can fail: most units have one, and a tested unit up to three.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import is_dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import HUGE, TINY, Array, Pair, crossings, quiet
from ...laws.law import Law
from ...laws.named import Delayed, Exponential, Weibull
from ...laws.proof_tests import Mode
from ...model.network import START, Network
from ..process import Process, UnitGroup

NONE = -1
RUNNING, WAITING, HIDDEN, QUEUED, IN_REPAIR = range(5)  # what a slot can be
WEIBULL, TABLE, INSTANT = range(3)  # how a law is drawn from; a constant rate is a Weibull law of shape 1
# A table runs over these cumulative hazards, and is finer between them. No draw is ever beyond the last.
_HAZARDS, _FINER = np.geomspace(1e-12, 45, 80), 64
CELLS, TAIL = 2048, 1 / 128  # straight lines between these quantiles are good to about 1e-5, but in the tails


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    return np.dtype(
        [*((name, np.float64) for name in floats.split()), *((name, np.int64) for name in integers.split())]
    )


LAW = _record("kind first last row", "scale power location")
SLOT = _record("group unit life repair pool first_test last_test state next_in_queue", "life_left")
GROUP = _record(
    "first last copies needed is_standby main cause first_place last_place failed is_called",
    "switch dormant_rate load_exponent rate",
)
POOL = _record("free head tail")
VERTEX = _record("need first last fed broken live")


class SimulatedSystem(NamedTuple):
    """As it is when new. A history changes its own copy of the first five."""

    slots: Array
    groups: Array
    pools: Array
    vertices: Array
    faults: Array  # for each unit, how many of its slots are down
    laws: Array
    table: Array  # cumulative hazards, and their times
    quantiles: Array  # for each table, the times at which the reliability is 0, 1/CELLS, 2/CELLS and so on
    tests: Array  # a first time and an interval for each
    heads: Array  # each vertex has a run of these
    places: Array  # and each group a run of these vertices
    spares: Array
    has_loops: bool


def lay_out(process: Process, network: Network, numbers: Mapping[str, int]) -> SimulatedSystem:
    """`numbers` gives each block's number in the network."""
    if sum(group.copies for group in process.groups) > limits.SIMULATED_UNITS:
        raise LimitError(f"a history is limited to {limits.SIMULATED_UNITS:,} units", "Give a large lot one rate.")
    laws, tests, slots, places = _Laws(), list[tuple[float, float]](), list[Array](), list[int]()
    groups, pools = np.zeros(len(process.groups), GROUP), [(process.shared_crews, NONE, NONE)]
    vertices_of: dict[int, list[int]] = {}
    for vertex in range(len(network)):
        for number in network.blocks_at(vertex):
            vertices_of.setdefault(number, []).append(vertex)
    units = slot_count = 0
    for g, group in enumerate(process.groups):
        block, record, own = group.block, groups[g], _slots(group, laws, tests)
        own["group"], own["pool"] = g, 0 if group.crews is None else NONE
        own["unit"] += units
        if block.crews or (group.crews is not None and group.crews == process.shared_crews):
            own["pool"] = len(pools)
            pools.append((group.crews or 0, NONE, NONE))
        record["first"], record["last"] = slot_count, (slot_count := slot_count + len(own))
        record["first_place"] = len(places)
        places += vertices_of.get(numbers[group.name], [])
        record["last_place"] = len(places)
        record["copies"], record["needed"], record["is_standby"] = group.copies, group.needed, bool(block.standby)
        record["main"], record["cause"] = [*process.mains_of(group), NONE, NONE][:2]
        record["is_called"] = not block.spare
        if waiting := group.waiting:
            record["switch"], record["dormant_rate"] = waiting.switch, waiting.dormant_rate
            own["state"][0 if block.spare else group.needed :] = WAITING
        if block.load and group.life:
            record["load_exponent"], record["rate"] = block.load.exponent, group.life.rate
        slots.append(own)
        units += group.copies
    vertices, heads = _vertices(network)
    return SimulatedSystem(
        slots=np.concatenate([np.zeros(0, SLOT), *slots]),
        groups=groups,
        pools=np.array(pools, POOL),
        vertices=vertices,
        faults=np.zeros(units, np.int64),
        laws=np.array(laws.records, LAW),
        table=np.hstack([np.zeros((2, 1)), *laws.tables]),
        quantiles=np.array([*map(_quantiles, laws.tables)]).reshape(-1, CELLS + 1),
        tests=np.array(tests, float).reshape(-1, 2),
        heads=heads,
        places=np.array(places, np.int64),
        spares=np.flatnonzero(groups["main"] != NONE),
        has_loops=network.topological_order() is None,
    )


def _slots(group: UnitGroup, laws: "_Laws", tests: list[tuple[float, float]]) -> Array:
    block, rows = group.block, []
    assert group.life
    if group.mttr:
        repair = laws.number(block.repair or Exponential(1 / Fraction(group.mttr)))
    else:
        repair = laws.instant if group.tests or group.mttr == 0 else NONE
    for unit, modes in enumerate(group.tests.units if group.tests else [(Mode(1.0),)]):
        for mode in (mode for mode in modes if mode.rate):
            life = laws.number(Exponential(Fraction(mode.rate)) if group.tests else group.life)
            rows.append((unit, life, len(tests), len(tests) + len(mode.schedules)))
            tests += [(float(first), float(interval)) for first, interval in mode.schedules]
    alike = group.copies if not group.tests or len(group.tests.units) == 1 else 1
    slots = np.zeros(alike * len(rows), SLOT)
    for name, column in zip(("unit", "life", "first_test", "last_test"), zip(*rows)):
        slots[name] = np.tile(column, alike)
    slots["unit"] += np.repeat(np.arange(alike), len(rows))
    slots["repair"] = repair
    return slots


def _vertices(network: Network) -> Pair:
    vertices, live = np.zeros(len(network), VERTEX), set(network.live())
    vertices["last"] = np.cumsum([*map(len, network.successors)])
    vertices["first"][1:] = vertices["last"][:-1]
    vertices["need"] = [network.need.get(vertex, int(vertex != START)) for vertex in range(len(network))]
    vertices["fed"] = [len(tails & live) for tails in network.predecessors]
    vertices["live"][list(live)] = True
    return vertices, np.array([head for heads in network.successors for head in heads], np.int64)


class _Laws:
    instant = 0

    def __init__(self) -> None:
        self.records: list[tuple[float, ...]] = [(0, 0, 0, INSTANT, 0, 0, 0)]
        self.tables: list[Array] = []
        self._numbers: dict[Hashable, int] = {}
        self._filled = 1

    def number(self, law: Law) -> int:
        key = law.rate if law.rate is not None else repr(law) if is_dataclass(law) else law
        if key not in self._numbers:
            self._numbers[key] = len(self.records)
            self.records.append(self._record(law))
        return self._numbers[key]

    def _record(self, law: Law) -> tuple[float, ...]:
        plain, location = (law.law, law.location) if isinstance(law, Delayed) else (law, 0.0)
        if law.rate is not None:
            return 1 / law.rate if law.rate else math.inf, 1, 0, WEIBULL, 0, 0, 0
        if isinstance(plain, Weibull):
            return plain.scale, 1 / plain.shape, location, WEIBULL, 0, 0, 0
        self.tables.append(table := _inverse(law))
        self._filled += table.shape[1]
        return 0, 0, 0, TABLE, self._filled - table.shape[1], self._filled, len(self.tables) - 1


def _inverse(law: Law) -> Array:
    """Cumulative hazards and their times, close enough for straight lines between them."""
    times = np.zeros(1)
    if law.varies:
        ends = np.full(len(_HAZARDS), TINY), np.full(len(_HAZARDS), HUGE)
        marks = np.unique(crossings(lambda t: law.cumulative_hazard(t) >= _HAZARDS[:, None], *ends, 1e-12))
        between = np.geomspace(marks[:-1], marks[1:], _FINER).ravel()
        times = np.unique(np.concatenate([times, marks, marks * (1 - 1e-11), between]))  # both sides of any step
    return np.array([np.maximum.accumulate(np.minimum(law.cumulative_hazard(times), 1e3)), times])


def _quantiles(table: Array) -> Array:
    with quiet():
        return np.interp(-np.log(np.arange(CELLS + 1) / CELLS), table[0], table[1], left=0, right=math.inf)
