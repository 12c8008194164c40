"""Solve a mission in phases for many samples of its uncertain parameters at once.

This does for a mission what `sampled_blocks.py` does for one structure, and for the same kinds of data. A unit's *age*
is the time for which it has run. In each phase its cumulative hazard rises as that phase's data say, between its ages
at the phase's two ends.
"""

from typing import Any

import numpy as np

from ..base.numerics import Array, minus_log, quiet
from ..evaluation.evaluator import Evaluator
from ..laws.evaluation import on_arrays
from ..model import vocabulary
from ..model.description import Attributes
from ..model.phases.values import for_phases
from ..model.quantities.phase_entries import entries_of
from .sampled_blocks import SampledParameters, SampledUnit, is_uncertain, refuse_uncertain, unit_data


def _data_by_phase(given: Attributes, names: list[str]) -> list[dict[str, Any]]:
    """Return a unit's attributes for each phase, with plain values in place of those by phase."""
    found = [dict(given) for _ in names]
    for key, value in given.items():
        entries = entries_of(key, value)
        if entries is not None:
            for data, entry in zip(found, for_phases(entries, names, key)):
                data[key] = entry
    return found


class _MissionUnit:
    """The data of one kind of unit, or of a common cause, in each phase."""

    def __init__(self, given: Attributes, names: list[str], sampled: SampledParameters, *, is_cause: bool) -> None:
        self.duties = []
        self.running_units = []
        for data in _data_by_phase(given, names):
            self.duties.append(sampled.tree(data.pop("duty_cycle", 1), sampled.parameters.clock, None))
            self.running_units.append(SampledUnit(data, sampled, is_cause=is_cause))

    def chances(self, amounts: list[Array], lengths: list[float]) -> tuple[Array, Array]:
        """Return the unit's chances by phase and sample, and whether each sample's data are in range."""
        count = len(amounts[0])
        chances = np.empty((len(lengths) + 1, count))
        valid = np.ones(count, bool)
        survived = np.ones(count)
        age: Any = 0.0
        for phase, (unit, duty_tree, length) in enumerate(zip(self.running_units, self.duties, lengths)):
            duty = on_arrays(duty_tree, amounts)
            # The first phase also takes the failures at time 0, which are those of a fixed probability.
            before = minus_log(*unit.pair(amounts, age)[:2]) if phase else 0.0
            age = age + duty * length
            works, fails, in_range = unit.pair(amounts, age)
            valid &= in_range & (duty >= 0) & (duty <= 1)
            # A unit that has failed for certain has an infinite hazard at both ends, which leaves no difference.
            rise = np.where(valid & (survived > 0), np.fmax(minus_log(works, fails) - before, 0), 0)
            chances[phase] = survived * -np.expm1(-rise)
            survived = survived * np.exp(-rise)
        chances[-1] = survived
        return chances, valid


class SampledMission:
    """A mission whose probability of failure can be found for whole arrays of samples.

    The constructor raises `NoClosedForm` if the data do not allow that.

    Attributes:
        cells: The number of values that one sample needs.
    """

    def __init__(self, evaluator: Evaluator, sampled: SampledParameters, time: float) -> None:
        model = evaluator.model
        refuse_uncertain(model, ("phases", "time", *vocabulary.COUNTS))
        self.mission = evaluator.mission
        self.last_phase = self.mission.phase_at(np.array([time]))
        self.lengths = [max(0.0, min(phase.end, time) - phase.start) for phase in model.phases]
        self.base = self.mission.chances(np.array([time]))  # blocks with no uncertain data keep these
        self.cells = self.base.size
        names = [phase.name for phase in model.phases]
        data = unit_data(model)
        # Blocks with the same data are worked out once. Each kind has the structure's rows of its blocks.
        kinds: dict[tuple[bool, str], tuple[_MissionUnit, list[int]]] = {}
        for row, name in enumerate(self.mission.structure.blocks):
            if is_uncertain(data[name], uncertain_names=model.parameters.uncertain_names):
                is_cause = model.blocks[name].is_common_cause
                key = (is_cause, str(data[name]))
                if key not in kinds:
                    kinds[key] = _MissionUnit(data[name], names, sampled, is_cause=is_cause), []
                kinds[key][1].append(row)
        self.kinds = list(kinds.values())

    def fails_at(self, amounts: list[Array]) -> Array:
        """Return the mission's probability of failure in each sample, or NaN if a value is out of range."""
        count = len(amounts[0])
        chances = self.base.repeat(count, axis=2)
        valid = np.ones(count, bool)
        with quiet():
            for unit, rows in self.kinds:
                chances[rows], in_range = unit.chances(amounts, self.lengths)
                valid &= in_range
        _, fails = self.mission.pair_given(chances, self.last_phase)
        return np.where(valid, fails, np.nan)
