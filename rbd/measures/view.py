"""Which figure importance, likely cuts and pictures rest on: reliability at a time, or being down under repair."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError, blaming
from ..base.numerics import Array
from ..evaluation.dependence import ignored_notes
from ..evaluation.evaluator import Evaluator
from ..evaluation.repairs import Repairs
from ..evaluation.snapshots import Snapshot

RELIABILITY, AVAILABILITY = "reliability", "availability"


class View(NamedTuple):
    evaluator: Evaluator
    time: float | None  # None for the long run, or if no block depends on it
    repairs: Repairs | None = None

    @property
    def basis(self) -> str:
        return AVAILABILITY if self.repairs else RELIABILITY

    def moments(self) -> Iterable[tuple[Snapshot, Array]]:
        """Snapshots, with the weights of their times."""
        if self.repairs and self.time is None:
            return self.repairs.moments()
        t = np.array([self.time or 0.0])
        return [(self.repairs.snapshot_at(t) if self.repairs else self.evaluator.snapshot(t), np.ones(1))]

    def mean(self, values: Callable[[Snapshot], Any]) -> Array:
        """Of anything whose last axis is a snapshot's times."""
        with blaming(self.evaluator.model.file):
            return np.sum([np.asarray(values(snapshot)) @ weights for snapshot, weights in self.moments()], axis=0)

    def notes(self, option: str = "--availability") -> list[str]:
        return self.repairs.notes() if self.repairs else ignored_notes(self.evaluator.model, option)


def view_of(evaluator: Evaluator, time: float | str | None, availability: bool) -> View:
    if not availability:
        when = evaluator.leaves.mission_time(time)
        return View(evaluator, when if evaluator.leaves.varies else None)
    if time is not None:
        raise InputError("the steady-state availability has no time", "Give --time or --availability, not both.")
    return View(evaluator, None, Repairs(evaluator))


def repaired_view(evaluator: Evaluator, time: float | str | None) -> View:
    """The long run; or, if some blocks are never repaired, the end of the mission."""
    if not evaluator.leaves.having(lambda b: b.law and b.law.varies and not b.is_maintained):
        return View(evaluator, None, Repairs(evaluator))
    when = evaluator.leaves.mission_time(time)
    return View(evaluator, when, Repairs(evaluator, when, never_repaired=True))
