"""Make a Markov chain smaller by counting identical units together, which is known as lumping it.

If some units fail and are repaired alike, and swapping them leaves the structure the same, then it matters only how
many of them have failed, and not which. So n of them need n + 1 states in place of 2**n, and the answer is still exact.
A common cause is a block of the structure, so units that are struck by different causes cannot be swapped.
"""

from collections.abc import Hashable
from contextlib import suppress

from ..base.errors import LimitError
from ..dynamics.process import Process, UnitGroup
from ..structure.core_gates import Core
from ..structure.decision.symmetry import interchangeable
from ..structure.modules import Module
from ..structure.tree import Structure

_LARGEST_SEARCH = 100_000_000  # nodes times parts of a core, which bounds its diagram with a level for every part


def lumped(process: Process, structure: Structure) -> tuple[Process, dict[str, tuple[str, int]]]:
    """Return the process with interchangeable blocks merged into groups. All rates must be constant.

    The second result maps each merged block to its group's name and its own index in the group.
    """
    groups = {group.name: group for group in process.groups}
    mains = {name for group in process.groups for name in group.mains}
    # A structure numbers its blocks before its modules, so these are the parts of modules that are single blocks.
    units = {row: groups[name] for row, name in enumerate(structure.blocks) if _is_plain_unit(groups[name], mains)}
    merged: dict[str, tuple[str, int]] = {}
    for module in structure.modules:
        for places in _interchangeable_parts(module, units):
            members = [units[module.parts[place]] for place in places]
            first = members[0]
            for index, group in enumerate(members):
                del groups[group.name]
                merged[group.name] = (first.name, index)
            # Blocks that each had a crew of their own keep one for each unit.
            groups[first.name] = first._replace(copies=len(members), crews=first.crews and len(members))
    if not merged:
        return process, merged
    return Process(groups.values(), process.shared_crews), merged


def _is_plain_unit(group: UnitGroup, mains: set[str]) -> bool:
    """Say whether a group is one unit that always runs, fails over time, and has no spare."""
    if group.waiting or group.block.load or group.name in mains:
        return False
    return group.copies == 1 and group.life is not None and group.life.varies


def _interchangeable_parts(module: Module, units: dict[int, UnitGroup]) -> list[list[int]]:
    """Return the sets of two or more units that can be swapped, as places among the module's parts."""
    by_data: dict[Hashable, list[int]] = {}
    for place, part in enumerate(module.parts):
        unit = units.get(part)
        if unit and unit.life:
            by_data.setdefault((unit.life.rate, unit.mttr, unit.crews is None), []).append(place)
    alike = [places for places in by_data.values() if len(places) > 1]
    gate = module.gate
    if not alike or not isinstance(gate, Core):  # a series, parallel or vote gate treats all its parts alike
        return alike
    with suppress(LimitError):  # the chain is right without lumping too
        if gate.gradient_nodes * len(module.parts) <= _LARGEST_SEARCH:
            return [places for places in interchangeable(gate.diagram, alike) if len(places) > 1]
    return []
