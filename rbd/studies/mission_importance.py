"""The terms behind the importance measures of a mission in phases. `importance.py` turns them into a ranking.

A block is *failed* if it fails during the mission, at a time that is drawn from its own law. A block with copies is
failed if, at the end of some phase, fewer of them work than that phase needs. A block that is not failed is as good as
perfect, so the mission's unreliability is Q = p Q(failed) + (1 - p) Q(perfect), where p is the chance that the block is
failed. That is the identity on which the measures rest without phases too.

A block that cannot fail in the mission has no such time to draw, so it is taken as failed from the start.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array, quiet
from ..base.runtime import report_progress
from ..base.shapley import shapley_parts
from ..evaluation.mission import Mission
from .shares import as_shares

# A difference of two unreliabilities that is below this share of them has lost too many digits, and is found otherwise.
_LEAST_DIFFERENCE = 1e-3


class MissionImportance:
    """A mission up to some time, with the effect on it of each block of its structure."""

    def __init__(self, mission: Mission, time: float | None) -> None:
        self._mission = mission
        t = np.array([mission.end_at(time)])
        self._current = int(mission.phase_at(t)[0])
        self._phases = mission.model.phases[: self._current + 1]
        self._chances = mission.chances(t)

    @cached_property
    def fails(self) -> float:
        """The unreliability Q."""
        return float(self._fails_given(self._chances)[0])

    def _fails_given(self, chances: Array) -> Array:
        return self._mission.pair_given(chances, self._current)[1]

    def _gradient(self, chances: Array, phase: int) -> Array:
        """Return the structure's gradient up to the end of a phase, without any entry for survival."""
        with blaming(self._mission.model.file):
            return self._mission.structure.gradient(chances, phase + 1)[:, : len(self._mission.ends)]

    def _cases(self, count: int) -> Iterator[tuple[slice, Array]]:
        """Yield runs of so many cases, each with a copy of the chances that the caller may change."""
        for chunk in self._mission.chunks(count):
            if width := len(range(count)[chunk]):
                report_progress(f"importance in the mission: case {chunk.start + 1:,} of {count:,}")
                yield chunk, self._chances.repeat(width, axis=2)

    def fails_without(self, perfect: Sequence[Collection[int]]) -> Array:
        """Return the unreliability with each of these sets of rows made perfect."""
        return self._fails_with_certain(perfect, phase=-1)

    def _fails_with_certain(self, sets: Sequence[Collection[int]], phase: int) -> Array:
        """Return the unreliability if all the units in each set of rows fail in a phase, or survive if that is -1."""
        fails = np.empty(len(sets))
        for chunk, chances in self._cases(len(sets)):
            for case, rows in enumerate(sets[chunk]):
                chances[list(rows), :, case] = 0
                chances[list(rows), phase, case] = 1
            fails[chunk] = self._fails_given(chances)
        return fails

    def terms(self) -> tuple[Array, Array, Array]:
        """Return each block's Birnbaum importance, its improvement, and the unreliability with it perfect."""
        gradient = self._gradient(self._chances, self._current)[:, :, 0]
        improvement = (gradient * self._chances[:, :-1, 0]).sum(axis=1)  # so far only for blocks of one unit
        if_perfect = self.fails - improvement
        is_group = self._mission.copies > 1
        solved_again = np.flatnonzero(is_group | (if_perfect < _LEAST_DIFFERENCE * self.fails))
        if_perfect[solved_again] = self.fails_without(solved_again[:, None].tolist())
        improvement[is_group] = self.fails - if_perfect[is_group]
        slight = np.flatnonzero(is_group & (improvement < _LEAST_DIFFERENCE * self.fails))
        improvement[slight] = self._integrated_improvements(slight)

        failed = np.array([self._chance_failed(row) for row in range(len(is_group))])
        with quiet():
            birnbaum = np.where(failed > 0, improvement / failed, gradient[:, 0])
        sure_groups = np.flatnonzero(is_group & (failed == 0))
        birnbaum[sure_groups] = self._fails_with_certain(sure_groups[:, None].tolist(), 0) - if_perfect[sure_groups]
        return np.clip(birnbaum, 0, 1), improvement, if_perfect

    def _integrated_improvements(self, rows: Array) -> Array:
        """Return the improvements of these blocks with no difference taken, as the integral of the slope of Q.

        Each block's chances of failing are scaled from 0 to 1. Q is a polynomial in that scale, whose degree is the
        number of copies, so Gauss's rule is exact.
        """
        copies = self._mission.copies
        improvements = np.zeros(len(copies))
        for count in np.unique(copies[rows]).tolist():
            alike = rows[copies[rows] == count]
            nodes, weights = np.polynomial.legendre.leggauss((count + 1) // 2)
            row_of_case = alike.repeat(len(nodes))
            scales = np.tile((nodes + 1) / 2, len(alike))
            slopes = np.empty(len(scales))
            for chunk, chances in self._cases(len(scales)):
                own = (row_of_case[chunk], np.arange(chances.shape[2]))
                by_block = np.ones((len(copies), chances.shape[2]))
                by_block[own] = scales[chunk]
                slopes[chunk] = self._slopes(_thinned(chances, by_block))[own]
            improvements[alike] = slopes.reshape(len(alike), -1) @ weights / 2
        return improvements[rows]

    def _slopes(self, chances: Array) -> Array:
        """Return, by block and case, the derivative of Q by the scale of that block's chances of failing."""
        of_unit = (self._gradient(chances, self._current) * self._chances[:, :-1]).sum(axis=1)
        return self._mission.copies[:, None] * of_unit

    def _chance_failed(self, row: int) -> float:
        """Return the chance that, at the end of some phase, a block has fewer working units than it needs."""
        block = self._mission.block_rows.blocks[row]
        chances = self._chances[row, :, 0]
        if block.copies == 1:
            return float(chances[:-1].sum())
        name = self._mission.structure.blocks[row]
        return _chance_of_too_few(chances, block.copies, [each.needed.get(name, block.needed) for each in self._phases])

    def shares(self) -> Array:
        """Return each block's share of the unreliability, by Shapley's rule over the failures of single units.

        Raises:
            LimitError: If the shares cannot be found to full accuracy.
        """

        def gradient(scales: Array) -> tuple[Array, Array]:
            fails = np.empty(len(scales))
            slopes = np.empty((len(self._chances), len(scales)))
            for chunk, chances in self._cases(len(scales)):
                thinned = _thinned(chances, scales[None, chunk])
                fails[chunk] = self._fails_given(thinned)
                slopes[:, chunk] = self._slopes(thinned)
            return fails, slopes

        return as_shares(shapley_parts(gradient, int(self._mission.copies.sum())))

    def single_points(self) -> dict[str, tuple[str, ...]]:
        """Return the blocks in which the failure of one unit stops some phases, each with the names of those phases."""
        structure = self._mission.structure
        with blaming(self._mission.model.file):
            by_phase = [structure.single_points(index) for index in range(len(self._phases))]
        stops = [[name in points for name in structure.blocks] for points in by_phase]
        block_rows = self._mission.block_rows
        found: dict[str, Array] = {}
        for name, block, stopped in zip(block_rows.names, block_rows.blocks, np.transpose(stops)):
            # A standby group is one unit to the structure, but it takes more than one failure to stop it.
            if stopped.any() and not block.is_redundant:
                whole = block.unit_of or name
                found[whole] = stopped | found.get(whole, False)
        return {name: tuple(self._phases[index].name for index in np.flatnonzero(own)) for name, own in found.items()}


def _thinned(chances: Array, scales: Array) -> Array:
    """Return the chances if each failure counts only with the probability in `scales`, which is by block and case."""
    thinned = chances * scales[:, None]
    thinned[:, -1] = chances[:, -1] + (1 - scales) * chances[:, :-1].sum(axis=1)
    return thinned


def _chance_of_too_few(chances: Array, copies: int, needed: Sequence[int]) -> float:
    """Return the chance that fewer units work at the end of some phase than are `needed` in it.

    `chances` are those of one unit. The number of working units is followed from phase to phase, as the coefficients of
    a polynomial in which the power is that number.
    """
    working = np.zeros(copies + 1)
    working[copies] = 1
    too_few = 0.0
    for phase, least in enumerate(needed):
        at_start = chances[phase:].sum()
        if not at_start:
            break
        one_unit = np.array([chances[phase], chances[phase + 1 :].sum()]) / at_start
        after = working[-1:]
        for chance in working[-2::-1]:  # this is Horner's rule
            after = np.convolve(after, one_unit)
            after[0] += chance
        too_few += after[:least].sum()
        after[:least] = 0
        working = after
    return too_few
