"""The state of one unit at one time after it was new, with its repairs and its tests."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .foreign import failed_start
from .law import Law
from .proof_tests import HiddenFailures, Mode, revealed_pair, times_of


def unit_pair_at(law: Law, mttr: float | None, modes: Sequence[Mode], time: float) -> tuple[float, float]:
    """Return the chances that the unit is up and that it is down, just before any test at that time.

    A tested unit is described by its failure `modes`, and its `law` is then not used. An `mttr` of None means that an
    untested unit is never repaired. If it is repaired, it must have a constant rate, or a fixed probability.
    """
    t = np.array([time])
    if modes:
        works = 1.0
        fails = 0.0
        for mode in modes:
            up, down = _mode_pair(mode, mttr, time)
            fails += works * down
            works *= up
        return works, fails
    unit = failed_start(law)
    if mttr is not None and unit:
        pair = unit.repaired_pair(mttr, t)
    elif mttr is not None and law.rate:
        pair = revealed_pair(law.rate, mttr, t)
    else:
        pair = law.pair(t)
    return float(pair[0][0]), float(pair[1][0])


def _mode_pair(mode: Mode, mttr: float | None, time: float) -> tuple[float, float]:
    """Return the chances that one failure mode leaves the unit up, and that it has the unit down."""
    if mode.schedules:
        tests = times_of(mode.schedules, Fraction(time), settled=False)
        start = np.append(0.0, tests[tests < time])[-1:]  # the last earlier test, or else 0, as an array of one
        pair = HiddenFailures(mode.rate, mttr, tests, time, settled=False).pair(start, time - start)
    else:
        pair = revealed_pair(mode.rate, mttr or 0.0, np.array([time]))
    return float(pair[0][0]), float(pair[1][0])
