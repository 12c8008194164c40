"""Lay a process and its network out in arrays, for the compiled simulation.

A life or a repair time is sampled by inverting its law's cumulative hazard. A Weibull law has a formula for that, and
any other law gets a table.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import is_dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import HUGE, TINY, Array, crossings, quiet
from ...laws.law import Law
from ...laws.named import Delayed, Exponential, Fixed, Weibull
from ...laws.proof_tests import Mode
from ...model.model import Model
from ...model.network import END, START, Network
from ..process import Process, UnitGroup
from .records import (
    CELLS,
    GROUP,
    INSTANT,
    LAW,
    NONE,
    PLAN,
    POOL,
    ROLE,
    SHELF,
    SLOT,
    TABLE,
    VERTEX,
    WAITING,
    WEIBULL,
    SimulatedSystem,
)

if TYPE_CHECKING:
    from ...model.phases.phase import Phase

_HAZARDS = np.geomspace(1e-12, 45, 80)  # a table runs over these cumulative hazards; no sample is beyond the last
_FINER = 64  # the number of a table's points from each of those hazards to the next


class _Wiring(NamedTuple):
    """The arrays that describe one network for each phase. `SimulatedSystem` says what they hold."""

    vertices: Array  # [phase, vertex]
    roles: Array  # [phase, group]
    heads: Array
    places: Array
    has_loops: bool


def lay_out(model: Model, process: Process, phases: "Sequence[Phase]") -> SimulatedSystem:
    """Return the arrays for a simulation. `phases` are those to go through, and is empty for a model without any."""
    if sum(group.copies for group in process.groups) > limits.SIMULATED_UNITS:
        raise LimitError(f"a history is limited to {limits.SIMULATED_UNITS:,} units", "Give a large lot one rate.")
    laws = _Laws()
    tests: list[tuple[float, float]] = []
    slots: list[Array] = []
    speeds: list[Sequence[float]] = []
    plans: list[tuple[float, ...]] = []
    groups = np.zeros(len(process.groups), GROUP)
    pools = [(process.shared_crews, NONE, NONE)]  # pool 0 holds the shared crews
    units = slot_count = 0
    for g, group in enumerate(process.groups):
        block = group.block
        record = groups[g]
        record["pace"] = len(speeds) if group.speeds else NONE
        if group.speeds:
            speeds.append(group.speeds[: len(phases)])
        own = _slots(group, laws, tests)
        own["group"] = g
        own["pool"] = 0 if group.crews is None else NONE
        own["unit"] += units
        # A group gets its own pool if its block has crews, or if `Process` has let it treat the shared ones as its own.
        if block.crews or (group.crews is not None and group.crews == process.shared_crews):
            own["pool"] = len(pools)
            pools.append((group.crews or 0, NONE, NONE))
        record["first_plan"] = len(plans) if group.maintenance else NONE
        plans += _plans(group, slot_count)
        record["is_fixed"] = isinstance(group.life, Fixed)
        record["first"] = slot_count
        slot_count += len(own)
        record["last"] = slot_count
        record["copies"] = group.copies
        record["is_standby"] = bool(block.standby)
        mains = process.mains_of(group)
        record["main"] = mains[0] if mains else NONE
        record["cause"] = mains[1] if len(mains) > 1 else NONE
        record["is_called"] = not block.spare
        if waiting := group.waiting:
            record["switch"] = waiting.switch
            record["dormant_rate"] = waiting.dormant_rate
            running = 0 if block.spare else group.needed
            own["state"][running:] = WAITING
        if block.load and group.life:
            record["load_exponent"] = block.load.exponent
            record["rate"] = group.life.rate
        slots.append(own)
        units += group.copies
    stocked = [g for g, group in enumerate(process.groups) if group.shelf]
    groups["shelf"] = NONE
    groups["shelf"][stocked] = range(len(stocked))
    wiring = _wiring(model, process, [(phase.network, phase.needed) for phase in phases] or [(model.network, {})])
    for field in ("needed", "first_place", "last_place"):
        groups[field] = wiring.roles[0][field]
    return SimulatedSystem(
        slots=np.concatenate([np.zeros(0, SLOT), *slots]),
        groups=groups,
        pools=np.array(pools, POOL),
        vertices=wiring.vertices[0],
        faults=np.zeros(units, np.int64),
        plans=np.array(plans, PLAN),
        shelves=_shelves(process),
        laws=np.array(laws.records, LAW),
        table=np.hstack([np.zeros((2, 1)), *laws.tables]),
        quantiles=np.array([*map(_quantiles, laws.tables)]).reshape(-1, CELLS + 1),
        tests=np.array(tests, float).reshape(-1, 2),
        heads=wiring.heads,
        places=wiring.places,
        spares=np.flatnonzero(groups["main"] != NONE),
        has_loops=wiring.has_loops,
        phase_ends=np.array([phase.end for phase in phases], float),
        phase_vertices=wiring.vertices[: len(phases)],
        roles=wiring.roles[: len(phases)],
        speeds=np.array(speeds, float).reshape(len(speeds), len(phases)),
    )


def _wiring(model: Model, process: Process, stages: Sequence[tuple[Network, Mapping[str, int]]]) -> _Wiring:
    """Return the arrays for some networks, each of which comes with the values of `needed` that are its own."""
    names = list(model.blocks)
    networks = [network.part(sorted(network.useful() - {START, END})) for network, _ in stages]
    vertices = np.zeros((len(networks), max(map(len, networks))), VERTEX)  # a smaller network leaves some unused
    roles = np.zeros((len(networks), len(process.groups)), ROLE)
    heads: list[int] = []
    places: list[int] = []
    for phase, (network, (_, needed)) in enumerate(zip(networks, stages)):
        vertices[phase, : len(network)] = _vertices(network, len(heads))
        heads += [head for successors in network.successors for head in successors]
        vertices_of: dict[str, list[int]] = {}
        for vertex in range(len(network)):
            for number in network.blocks_at(vertex):
                vertices_of.setdefault(names[number], []).append(vertex)
        for g, group in enumerate(process.groups):
            first_place = len(places)
            places += vertices_of.get(group.name, [])
            roles[phase, g] = needed.get(group.name, group.needed), first_place, len(places)
    has_loops = any(network.topological_order() is None for network in networks)
    return _Wiring(vertices, roles, np.array(heads, np.int64), np.array(places, np.int64), has_loops)


def _slots(group: UnitGroup, laws: "_Laws", tests: list[tuple[float, float]]) -> Array:
    """Return the slots of one group, and add their laws and schedules to `laws` and `tests`."""
    block = group.block
    rows = []
    assert group.life
    # A life is sampled in running time if the history itself turns that into the time of the mission.
    unit_life = group.life.running if group.speeds else group.life
    if group.mttr:
        repair = laws.number(block.repair or Exponential(1 / Fraction(group.mttr)))
    else:
        repair = laws.instant if group.tests or group.mttr == 0 else NONE
    # A unit without tests has one failure mode. Its rate of 1 is a placeholder, since the life is `group.life`.
    for unit, modes in enumerate(group.tests.units if group.tests else [(Mode(1.0),)]):
        for mode in (mode for mode in modes if mode.rate):
            life = laws.number(Exponential(Fraction(mode.rate)) if group.tests else unit_life)
            rows.append((unit, life, len(tests), len(tests) + len(mode.schedules)))
            tests += [(float(first), float(interval)) for first, interval in mode.schedules]
    # Units are listed one by one only if their tests differ. Otherwise the rows of one unit are repeated.
    alike = group.copies if not group.tests or len(group.tests.units) == 1 else 1
    slots = np.zeros(alike * len(rows), SLOT)
    for name, column in zip(("unit", "life", "first_test", "last_test"), zip(*rows)):
        slots[name] = np.tile(column, alike)
    slots["unit"] += np.repeat(np.arange(alike), len(rows))
    slots["repair"] = repair
    return slots


def _plans(group: UnitGroup, first_slot: int) -> list[tuple[float, ...]]:
    """Return the fields of a plan for each of a group's units, which have one slot each."""
    maintenance = group.maintenance
    if maintenance is None:
        return []
    is_by_age = maintenance.age is not None
    renews_failed = group.is_under_repair and not is_by_age and not isinstance(group.life, Fixed)
    duration = float(maintenance.duration) if group.is_under_repair else 0.0
    plans: list[tuple[float, ...]] = []
    for copy in range(group.copies):
        first, interval = maintenance.dates(copy)
        plans.append((float(first), float(interval), duration, first_slot + copy, is_by_age, renews_failed, 0))
    return plans


def _shelves(process: Process) -> Array:
    """Return the records of the shelves, in the order of their groups."""
    spares = [group.shelf for group in process.groups if group.shelf]
    shelves = np.zeros(len(spares), SHELF)
    shelves["lead_time"] = [float(shelf.lead_time) for shelf in spares]
    # No history could use up a larger stock.
    shelves["stock"] = [min(shelf.stock, limits.HISTORY_EVENTS) for shelf in spares]
    shelves["first"] = np.cumsum(shelves["stock"]) - shelves["stock"]
    return shelves


def _vertices(network: Network, first_arc: int) -> Array:
    """Return the records of the vertices while every block works. Their arcs are numbered from `first_arc`."""
    vertices = np.zeros(len(network), VERTEX)
    live = set(network.live())
    vertices["last"] = first_arc + np.cumsum([*map(len, network.successors)])
    vertices["first"][0] = first_arc
    vertices["first"][1:] = vertices["last"][:-1]
    vertices["need"] = [network.need.get(vertex, int(vertex != START)) for vertex in range(len(network))]
    vertices["fed"] = [len(tails & live) for tails in network.predecessors]
    vertices["live"][list(live)] = True
    return vertices


class _Laws:
    """The records and tables of the distinct laws that have been met so far."""

    instant = 0  # the number of the law that takes no time

    def __init__(self) -> None:
        self.records: list[tuple[float, ...]] = [(0, 0, 0, INSTANT, 0, 0, 0)]
        self.tables: list[Array] = []
        self._numbers: dict[Hashable, int] = {}
        self._filled = 1  # the columns of the joined table so far; it begins with one column of zeros

    def number(self, law: Law) -> int:
        """Return the number of a law's record, which equal laws share."""
        key: Hashable
        if law.rate is not None:
            key = law.rate
        elif is_dataclass(law):
            key = repr(law)
        else:
            key = law
        if key not in self._numbers:
            self._numbers[key] = len(self.records)
            self.records.append(self._new_record(law))
        return self._numbers[key]

    def _new_record(self, law: Law) -> tuple[float, ...]:
        """Return the fields (scale, power, location, kind, first, last, row), and make a table if one is needed."""
        if law.rate is not None:
            mean = 1 / law.rate if law.rate else math.inf
            return mean, 1, 0, WEIBULL, 0, 0, 0
        plain = law.law if isinstance(law, Delayed) else law
        location = law.location if isinstance(law, Delayed) else 0.0
        if isinstance(plain, Weibull):
            return plain.scale, 1 / plain.shape, location, WEIBULL, 0, 0, 0
        table = _inverse(law)
        self.tables.append(table)
        first = self._filled
        self._filled += table.shape[1]
        return 0, 0, 0, TABLE, first, self._filled, len(self.tables) - 1


def _inverse(law: Law) -> Array:
    """Return a row of cumulative hazards and a row of their times, close enough for straight lines between them."""
    times = np.zeros(1)
    if law.varies:
        ends = np.full(len(_HAZARDS), TINY), np.full(len(_HAZARDS), HUGE)
        marks = np.unique(crossings(lambda t: law.cumulative_hazard(t) >= _HAZARDS[:, None], *ends, 1e-12))
        between = np.geomspace(marks[:-1], marks[1:], _FINER).ravel()
        times = np.unique(np.concatenate([times, marks, marks * (1 - 1e-11), between]))  # both sides of any step
    return np.array([np.maximum.accumulate(np.minimum(law.cumulative_hazard(times), 1e3)), times])


def _quantiles(table: Array) -> Array:
    """Return the times at which a table's reliability is 0, 1/CELLS, 2/CELLS and so on up to 1."""
    with quiet():
        return np.interp(-np.log(np.arange(CELLS + 1) / CELLS), table[0], table[1], left=0, right=math.inf)
