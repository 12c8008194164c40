"""Failure records, once they are read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array


class Record(NamedTuple):
    """Units that failed between `start` and `end`: equal for a known time, and `end` infinite for a suspension."""

    start: float
    end: float
    units: int
    entry: float = 0.0  # their age when observation began


class Sample:
    """Records as arrays, sorted and with like ones merged, so that the order of a file's rows cannot matter."""

    def __init__(self, records: Sequence[Record]) -> None:
        table = np.array(records, float)
        distinct, index = np.unique(table[:, [0, 1, 3]], axis=0, return_inverse=True)
        units = np.bincount(index.ravel(), table[:, 2])
        start, end = distinct[:, 0], distinct[:, 1]
        self.empty_edges = distinct[(units == 0) & (start < end) & (end < np.inf), :2].ravel()  # nothing failed there
        kept: Array = distinct[units > 0]
        self.start, self.end, self.entry = kept[:, 0], kept[:, 1], kept[:, 2]
        self.units = units[units > 0]
        self.failed, self.exact = self.end < np.inf, self.start == self.end
        self.between = self.failed & ~self.exact
        self.typical = np.where(self.failed, (self.start + self.end) / 2, self.start)
        self.size, self.failures = int(self.units.sum()), int(self.units[self.failed].sum())
        self.last = float(max(self.start.max(), self.end[self.failed].max()))
