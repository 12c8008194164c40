"""Failure records, once they are read: the one form that every table of lives is brought to.

A record says between which two ages some units failed. `Record(100, 100, 1)` is one failure at 100, `Record(100, 200,
3)` is three failures somewhere between 100 and 200, and `Record(500, inf, 2)` is two suspensions: units that still
worked when they were last seen, at 500.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array


class Record(NamedTuple):
    """A number of units that failed between the ages `start` and `end`. For a suspension, `end` is infinite."""

    start: float
    end: float
    units: int
    entry: float = 0.0  # the units' age when observation began


class Sample:
    """The records as arrays, sorted and with equal ones merged, so that the order of a file's rows cannot matter.

    Each array but `empty_edges` has one element for each merged record.

    Attributes:
        start, end, entry, units: The fields of `Record`.
        failed: Whether the units failed, and were not suspended.
        exact: Whether they failed at a known time.
        between: Whether they failed at an unknown time within an interval.
        typical: One time that stands for the record: the middle of its interval, or the time of its suspension.
        empty_edges: The starts and ends of the table's intervals in which nothing failed.
        size: The number of units.
        failures: The number of units that failed.
        last: The latest finite time of any record.
    """

    def __init__(self, records: Sequence[Record]) -> None:
        table = np.array(records, float)  # its columns are start, end, units and entry
        distinct, index = np.unique(table[:, [0, 1, 3]], axis=0, return_inverse=True)
        units = np.bincount(index.ravel(), table[:, 2])

        start = distinct[:, 0]
        end = distinct[:, 1]
        is_empty_interval = (units == 0) & (start < end) & (end < np.inf)
        self.empty_edges = distinct[is_empty_interval, :2].ravel()

        kept: Array = distinct[units > 0]
        self.start = kept[:, 0]
        self.end = kept[:, 1]
        self.entry = kept[:, 2]
        self.units = units[units > 0]
        self.failed = self.end < np.inf
        self.exact = self.start == self.end
        self.between = self.failed & ~self.exact
        self.typical = np.where(self.failed, (self.start + self.end) / 2, self.start)
        self.size = int(self.units.sum())
        self.failures = int(self.units[self.failed].sum())
        self.last = float(max(self.start.max(), self.end[self.failed].max()))
