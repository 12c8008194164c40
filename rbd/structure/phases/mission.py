"""Compile a mission in phases, once for each shape, and evaluate it for any chances of its units."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ...base.errors import blaming
from ...base.numerics import Array
from ...base.runtime import collector_paused
from ...model.model import Model
from ...model.network import Network
from ..compile import structure_of_part
from ..core_gates import AUTO
from ..cores import Cores
from ..gates import SERIES, Ring
from ..tree import Structure
from .closed_form import ClosedForm
from .diagram import MissionDiagram
from .formula import joined_formula
from .groups import Alike, Group, Shape, alike_in, groups_of, pools_of
from .lives import Forest, Lives, earliest

V = TypeVar("V")
# A study goes back and forth between a few shapes, or a few sets of identical units. More would only hold memory.
_KEPT = 8


class _Batch(NamedTuple):
    """Groups of one shape, which are evaluated together as further cases of one diagram."""

    diagram: MissionDiagram
    groups: list[Group]
    lives: Array  # [life of the shape, group]: the first life of the forest that it stands for

    def inputs(self, chances: Array) -> Array:
        """Return the chances of the forest's lives as the diagram takes them, with a column for each group and case."""
        return chances[self.lives].swapaxes(1, 2).reshape(len(self.lives), chances.shape[1], -1)

    def outcomes(self, chances: Array) -> Array:
        """Return the life of each group."""
        outcomes = self.diagram.outcomes(self.inputs(chances))
        return outcomes.reshape(len(outcomes), len(self.groups), -1).swapaxes(0, 1)


class MissionStructure:
    """The structure of a whole mission. `blocks` names the blocks that can matter in some phase.

    `chances[b, j, c]` is the chance that one unit of block b fails in phase j, in case c. The last j, one past the
    phases, is the chance that it survives them all.
    """

    def __init__(
        self,
        names: Sequence[str],
        structures: Sequence[Structure],
        copies: Mapping[str, int],
        needed: Sequence[Mapping[str, int]],
    ) -> None:
        used = {name for structure in structures for name in structure.blocks}
        self.blocks = [name for name in names if name in used]
        self.structures = structures  # of each phase alone
        self._with_spares = [{name for name in copies if now[name] < copies[name]} for now in needed]  # by phase
        self._forest = Forest(self.blocks)
        self._formula = joined_formula(structures, copies, needed, self._forest)
        self._pools = pools_of(self._formula)
        self._batches = lru_cache(_KEPT)(self._new_batches)

    def _new_batches(self, alike: Alike) -> list[_Batch]:
        by_shape: dict[Shape, list[Group]] = {}
        with collector_paused():
            for group in groups_of(self._formula, self._pools, alike):
                by_shape.setdefault(group.shape, []).append(group)
            return [
                _Batch(MissionDiagram(shape), groups, np.array([[life[0] for life in g.lives] for g in groups]).T)
                for shape, groups in by_shape.items()
            ]

    def _batches_for(self, chances: Array) -> list[_Batch]:
        """Return the diagrams that suit these chances of the forest's lives."""
        return self._batches(alike_in(self._pools, self._formula.tests, chances))

    def outcomes(self, chances: Array) -> Array:
        """Return the chance that the mission first fails in each phase and, last, that it succeeds, for each case."""
        if not self.blocks or not chances.size:
            outcomes = np.zeros(chances.shape[1:])
            outcomes[-1] = 1
            return outcomes
        of_lives = self._forest.lives(chances).chances()
        of_groups = np.concatenate([batch.outcomes(of_lives) for batch in self._batches_for(of_lives)])
        return np.minimum(earliest(Lives.of(of_groups)), 1)

    def gradient(self, chances: Array, upto: int | None = None) -> Array:
        """Return Q given that one chosen unit of block b fails in phase j, less Q given that it survives.

        Q is that of the first `upto` phases, or of them all. The result has the shape of `chances`.
        """
        upto = len(self.structures) if upto is None else upto
        gradient = np.zeros(chances.shape)
        if not chances.size or not upto:
            return gradient
        lives = self._forest.lives(chances)
        of_lives = lives.chances()
        batches = self._batches_for(of_lives)
        groups = Lives.of(np.concatenate([batch.outcomes(of_lives) for batch in batches]))
        # A group matters only if all the others succeed.
        others = iter(SERIES.gradient(groups.works[:, upto - 1], groups.fails[:, upto - 1]))
        slopes = np.zeros_like(lives.within)
        for batch in batches:
            found = batch.diagram.slopes(batch.inputs(of_lives), upto)
            for group, own in zip(batch.groups, np.split(found, len(batch.groups), axis=2)):
                for members, slope in zip(group.lives, own * next(others)):
                    slopes[members] = slope
        of_units = self._forest.slopes_of_units(lives, slopes)
        gradient[:, :-1] = np.cumsum(of_units[:, ::-1], axis=1)[:, ::-1]
        return gradient

    def single_points(self, phase: int) -> set[str]:
        """Return the blocks in which the failure of one unit stops a phase, when all the other units work."""
        structure = self.structures[phase]
        works = np.ones((len(structure.blocks), 1))
        birnbaum = structure.sensitivity(works, np.zeros_like(works)).birnbaum[:, 0]
        return {name for name, slope in zip(structure.blocks, birnbaum) if slope > 0.5} - self._with_spares[phase]

    def closed_form(self, ring: Ring[V], chance: Callable[[int, int, int], V], *, failure: bool = False) -> V:
        """Return the mission's reliability in the ring, or with `failure` its unreliability.

        `chance(b, first, last)` is the chance that one unit of block b fails in one of the phases from first to last.
        """
        # Blocks have symbols of their own, so none are counted as alike.
        batches = self._batches(())
        groups = [(batch.diagram, lives) for batch in batches for lives in batch.lives.T.tolist()]
        return ClosedForm(ring, chance, self._forest, len(self.structures), failure=failure).of_mission(groups)


class _PhaseCores(Cores):
    """Cores that keep their votes as gates. Written as its minimal paths, a vote would hide the units to count."""

    def is_formula(self, piece: Network) -> bool:
        has_plain_votes = bool(piece.need) and piece.topological_order() is not None
        return has_plain_votes or super().is_formula(piece)


_by_model: WeakKeyDictionary[Model, MissionStructure] = WeakKeyDictionary()
_by_shape: dict[Hashable, MissionStructure] = {}  # with the latest to be used last


def mission_structure_of(model: Model) -> MissionStructure:
    """Return the structure of a model with phases. Models that differ only in their failure data share one."""
    if model not in _by_model:
        with blaming(model.file), collector_paused():
            _by_model[model] = _shared_structure(model)
    return _by_model[model]


def _shared_structure(model: Model) -> MissionStructure:
    names = tuple(model.blocks)
    # The units of a split block are blocks of their own, and their vote is in the networks.
    several = {name: block for name, block in model.blocks.items() if block.copies > 1 and not block.is_split}
    copies = {name: block.copies for name, block in several.items()}
    needed = [{name: phase.needed.get(name, several[name].needed) for name in several} for phase in model.phases]
    networks = [_network_key(phase.network) for phase in model.phases]
    has_terminals = len(model.terminals) > 2
    key = names, has_terminals, tuple(networks), tuple(copies.items()), tuple(tuple(now.values()) for now in needed)
    structure = _by_shape.pop(key, None)
    if structure is None:
        cores = _PhaseCores(AUTO)  # shared, so that a core which several phases have is known to be the same
        distinct = dict(zip(networks, (phase.network for phase in model.phases)))
        compiled = {
            shape: structure_of_part(network, names, cores, has_terminals=has_terminals)
            for shape, network in distinct.items()
        }
        structure = MissionStructure(names, [compiled[shape] for shape in networks], copies, needed)
    _by_shape[key] = structure
    for old in list(_by_shape)[:-_KEPT]:
        _by_shape.pop(old, None)
    return structure


def _network_key(network: Network) -> Hashable:
    """Return a key that is equal for equal networks."""
    arcs = tuple(map(frozenset, network.successors))
    return (
        arcs,
        tuple(network.own),
        frozenset(network.shared.items()),
        frozenset(network.need.items()),
        network.terminals,
    )
