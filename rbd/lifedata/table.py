"""The life table: counts, R, density and hazard for each interval."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array
from .sample import Sample
from .survival import Survival


@dataclass(frozen=True)
class LifeTableRow:
    """The interval after `start`, up to and including `end`."""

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
    edges = _own_edges(sample) if sample.between.any() else _even_edges(sample, width)

    def by_row(times: Array, weights: Array, side: Any = "left") -> Array:
        return np.bincount(np.clip(np.searchsorted(edges, times, side) - 1, 0, len(edges) - 2), weights, len(edges) - 1)

    failures = by_row(survival.end, survival.failures)
    suspensions = by_row(sample.start[~sample.failed], sample.units[~sample.failed])
    leaving = np.where(sample.failed, sample.end, sample.start)
    entered = by_row(np.minimum(sample.entry, np.nextafter(leaving, -1)), sample.units, "right")
    survivors = np.cumsum(entered - failures - suspensions)
    after = survival.bounds(edges[1:])[1]
    before = np.append(1, after[:-1])
    density = (before - after) / np.diff(edges)
    return tuple(
        LifeTableRow(
            start=float(edges[row]),
            end=float(edges[row + 1]),
            at_risk=_tidy(survivors[row] + failures[row] + suspensions[row]),
            failures=_tidy(failures[row]),
            suspensions=int(suspensions[row]),
            survivors=_tidy(survivors[row]),
            reliability=float(after[row]),
            density=float(density[row]),
            hazard=float(density[row] / before[row]) if before[row] else None,
        )
        for row in range(len(edges) - 1)
    )


def _tidy(count: float) -> float:
    return round(count) if abs(count - round(count)) < 1e-6 else float(count)


def _own_edges(sample: Sample) -> Array:
    """The records' own intervals, at whose ends R is known."""
    starts = sample.start[sample.between if sample.exact.any() else ~sample.exact]
    edges = np.unique(np.concatenate([[0, sample.last], starts, sample.end[sample.between], sample.empty_edges]))
    return edges[np.unique(np.linspace(0, len(edges) - 1, min(len(edges), limits.TABLE_ROWS + 1)).round().astype(int))]


def _even_edges(sample: Sample, width: float | None) -> Array:
    first, last = float(sample.start.min()), float(sample.start.max())
    start = 0.0
    if width is None:  # Sturges's rule, rounded up to 1, 2 or 5 times a power of ten
        rough = ((last - first) or last or 1) / (1 + math.log2(sample.size))
        width = next(w for step in (1, 2, 5, 10) if (w := step * 10.0 ** math.floor(math.log10(rough))) >= rough)
        start = max(0, math.ceil(first / width - 1e-9) - 1) * width
    rows = max(1, math.ceil(min((last - start) / width, 1e18) - 1e-9))
    if rows > limits.TABLE_ROWS:
        raise LimitError(f"the life table would have more than {limits.TABLE_ROWS:,} rows", "Use a wider --bin-width.")
    edges = np.array([float(f"{start + row * width:.15g}") for row in range(rows + 1)])
    edges[-1] = max(edges[-1], last)
    return np.union1d([0.0], edges)
