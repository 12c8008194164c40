"""The life table: the counts of units, the reliability R, the density and the hazard for each interval of age.

R comes from the survival curve. An interval's density is the fall of R over its width, and its hazard is that density
over R at its start.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array
from .sample import Sample
from .survival import Survival


@dataclass(frozen=True)
class LifeTableRow:
    """One row of the life table, for the ages after `start`, up to and including `end`."""

    start: float
    end: float
    at_risk: float  # counts are whole, unless failures had to be shared among intervals
    failures: float
    suspensions: int
    survivors: float
    reliability: float  # at `end`
    density: float
    hazard: float | None


def life_table(sample: Sample, survival: Survival, width: float | None) -> tuple[LifeTableRow, ...]:
    """Return the rows. They are the records' own intervals if there are any, and otherwise of an equal width."""
    edges = _own_edges(sample) if sample.between.any() else _even_edges(sample, width)

    def by_row(times: Array, weights: Array, side: Literal["left", "right"] = "left") -> Array:
        """Add up the weights in each row. A time on an edge goes to the row on this `side` of it."""
        rows = np.clip(np.searchsorted(edges, times, side) - 1, 0, len(edges) - 2)
        return np.bincount(rows, weights, len(edges) - 1)

    failures = by_row(survival.end, survival.failures)
    suspensions = by_row(sample.start[~sample.failed], sample.units[~sample.failed])
    leaving = np.where(sample.failed, sample.end, sample.start)
    # A unit that enters observation at the very age at which it leaves is taken to enter just before, so that it is at
    # risk in that row.
    entered = by_row(np.minimum(sample.entry, np.nextafter(leaving, -1)), sample.units, "right")
    survivors = np.cumsum(entered - failures - suspensions)
    after = survival.bounds(edges[1:])[1]
    before = np.append(1, after[:-1])
    density = (before - after) / np.diff(edges)
    return tuple(
        LifeTableRow(
            start=float(edges[row]),
            end=float(edges[row + 1]),
            at_risk=_whole_if_near(survivors[row] + failures[row] + suspensions[row]),
            failures=_whole_if_near(failures[row]),
            suspensions=int(suspensions[row]),
            survivors=_whole_if_near(survivors[row]),
            reliability=float(after[row]),
            density=float(density[row]),
            hazard=float(density[row] / before[row]) if before[row] else None,
        )
        for row in range(len(edges) - 1)
    )


def _whole_if_near(count: float) -> float:
    return round(count) if abs(count - round(count)) < 1e-6 else float(count)


def _own_edges(sample: Sample) -> Array:
    """Return the edges of the records' own intervals, thinned evenly if they would make too many rows."""
    starts = sample.start[sample.between if sample.exact.any() else ~sample.exact]
    edges = np.unique(np.concatenate([[0, sample.last], starts, sample.end[sample.between], sample.empty_edges]))
    kept = np.linspace(0, len(edges) - 1, min(len(edges), limits.TABLE_ROWS + 1))
    return edges[np.unique(kept.round().astype(int))]


def _even_edges(sample: Sample, width: float | None) -> Array:
    """Return edges that are `width` apart. Without a width, one is chosen, and the first row runs up to the data."""
    first = float(sample.start.min())
    last = float(sample.start.max())
    start = 0.0
    if width is None:  # Sturges's rule, rounded up to 1, 2 or 5 times a power of ten
        rough = ((last - first) or last or 1) / (1 + math.log2(sample.size))
        power = 10.0 ** math.floor(math.log10(rough))
        width = next(step * power for step in (1, 2, 5, 10) if step * power >= rough)
        start = max(0, math.ceil(first / width - 1e-9) - 1) * width
    rows = max(1, math.ceil(min((last - start) / width, 1e18) - 1e-9))
    if rows > limits.TABLE_ROWS:
        raise LimitError(f"the life table would have more than {limits.TABLE_ROWS:,} rows", "Use a wider --bin-width.")
    edges = np.array([float(f"{start + row * width:.15g}") for row in range(rows + 1)])
    edges[-1] = max(edges[-1], last)
    return np.union1d([0.0], edges)
