"""Join a model's laws to the structure of its mission in phases.

Nothing is repaired, so all that matters about a unit is the phase in which it fails. The laws give the chance of each,
and the mission's structure turns those into the chance that the mission first fails in each phase.

A time within the mission cuts it short there: the phase that is under way ends at that time, and no unit fails later.
A phase holds its end but not its start, so the reliability steps down just after a change of phase.

An array of `chances` has the axes (block, phase, case). It has one more entry than there are phases, for survival.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array, Pair, complementary, quiet
from ..model.model import Model
from ..model.notes import Note
from ..structure.decision.bdd import column_chunks
from ..structure.phases.mission import mission_structure_of
from .block_rows import BlockRows
from .cut_short import cut_short_notes

_CELLS_AT_ONCE = 1_000_000  # in one array of chances; this bounds the memory


@dataclass(frozen=True)
class PhaseFigures:
    """The figures of one phase of a mission.

    Attributes:
        name: The name of the phase.
        end: The time at which the phase ends, or the time that was asked for if that falls within it.
        unreliability: The probability that the mission fails in this phase, having come through the earlier ones. These
            add up to the mission's unreliability.
        reliability: The probability that the mission has not failed by `end`.
    """

    name: str
    end: float
    unreliability: float
    reliability: float


class Mission:
    """A model with phases, and its compiled structure."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.structure = mission_structure_of(model)
        self.block_rows = BlockRows(model, self.structure.blocks)
        self.block_rows.refuse_turns_in_mission()
        self.starts = np.array([phase.start for phase in model.phases], float)
        self.ends = np.array([phase.end for phase in model.phases], float)
        self.copies = np.array([block.copies for block in self.block_rows.blocks], np.intp)

    def phase_at(self, t: Array) -> Array:
        """Return the index of the phase that each time is in. A time past the mission's end is refused."""
        self.block_rows.refuse_past_end(float(t.max(initial=0)))
        return np.minimum(np.searchsorted(self.ends, t), len(self.ends) - 1)

    def chunks(self, cases: int) -> Iterator[slice]:
        """Return slices of so many cases, each narrow enough that its array of chances fits in memory."""
        return column_chunks(cases, len(self.copies) * (len(self.ends) + 1), _CELLS_AT_ONCE)

    def chances(self, t: Array) -> Array:
        """Return the chances of one unit of each block, with a case for each time at which the mission is cut short."""
        current = self.phase_at(t)
        cases = np.arange(len(t))
        is_past = np.arange(len(self.ends))[:, None] < current
        chances = np.zeros((len(self.block_rows.distinct), len(self.ends) + 1, len(t)))
        # The whole phases and the parts of phases are worked out in one call of each law.
        starts = np.concatenate([self.starts, self.starts[current]])
        ends = np.concatenate([self.ends, t])
        with blaming(self.model.file), quiet():
            for own, law in zip(chances, self.block_rows.lives):
                works, fails = law.pair(ends)
                # The first phase also has the units that are failed from the start.
                within = np.where(starts == 0, fails, law.fails_between(starts, ends))
                own[:-1] = np.where(is_past, within[: len(self.ends), None], 0)
                own[current, cases] = within[len(self.ends) :]
                own[-1] = works[len(self.ends) :]
        return chances[self.block_rows.rows]

    def pair_given(self, chances: Array, current: Array | int) -> Pair:
        """Return the reliability and the unreliability of each case, up to the end of the phase `current`."""
        with blaming(self.model.file):
            outcomes = self.structure.outcomes(chances)
        return _split_after(outcomes, current)

    def pair(self, t: Array) -> Pair:
        """Return the reliability and the unreliability, each in the shape of `t`."""
        row = t.ravel()
        works = np.empty(len(row))
        fails = np.empty(len(row))
        for chunk in self.chunks(len(row)):
            works[chunk], fails[chunk] = self.pair_given(self.chances(row[chunk]), self.phase_at(row[chunk]))
        return works.reshape(t.shape), fails.reshape(t.shape)

    def density(self, t: Array) -> Array:
        """Return the density of the time to failure within the phases. The steps between phases are not in it."""
        density = np.zeros(len(t))
        current = self.phase_at(t)
        for phase in np.unique(current).tolist():
            columns = np.flatnonzero(current == phase)
            for chunk in self.chunks(len(columns)):
                density[columns[chunk]] = self._density_within(phase, t[columns[chunk]])
        return density

    def _density_within(self, phase: int, t: Array) -> Array:
        # As time passes, each unit's chance moves from surviving to failing in this phase, at the rate of its density.
        with blaming(self.model.file), quiet():
            gradient = self.structure.gradient(self.chances(t), phase + 1)[:, phase]
            of_units = np.array([law.density(t) for law in self.block_rows.lives]).reshape(-1, len(t))
            return (self.copies[:, None] * gradient * of_units[self.block_rows.rows]).sum(axis=0)

    def can_fail(self, time: float) -> bool:
        """Say whether the mission fails by this time when every unit fails as early as it can."""
        t = np.array([time])
        earliest = np.argmax(self.chances(t) > 0, axis=1)
        certain = np.arange(len(self.ends) + 1)[:, None] == earliest[:, None]
        return bool(self.pair_given(certain.astype(float), self.phase_at(t))[1][0])

    def rows(self, time: Any = None) -> tuple[PhaseFigures, ...]:
        """Return the figures of each phase up to a time as the user gave it, or of all if that is None."""
        when = self.end_at(time)
        t = np.array([when])
        with blaming(self.model.file):
            outcomes = self.structure.outcomes(self.chances(t))
        return tuple(
            PhaseFigures(
                name=phase.name,
                end=min(phase.end, when),
                unreliability=float(outcomes[index, 0]),
                reliability=float(_split_after(outcomes, index)[0][0]),
            )
            for index, phase in enumerate(self.model.phases[: self.phase_at(t)[0] + 1])
        )

    def end_at(self, time: Any) -> float:
        """Return a time as the user gave it in the model's unit, or the mission's end if it is None."""
        when = self.block_rows.mission_time(time)
        assert when is not None  # a model with phases always has a time
        return when

    def notes(self, time: Any) -> list[Note]:
        """Return a caution if a time, as the user gave it, falls short of the mission's end."""
        return cut_short_notes(self.model, self.end_at(time))


def _split_after(outcomes: Array, current: Array | int) -> Pair:
    """Return the chances that the mission comes through the phase `current`, and that it does not."""
    is_later = np.arange(len(outcomes))[:, None] > current
    return complementary(np.where(is_later, outcomes, 0).sum(axis=0), np.where(is_later, 0, outcomes).sum(axis=0))
