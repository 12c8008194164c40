"""The states of blocks that are repaired independently, to as good as new.

Each is an alternating renewal process, whose long-run availability is MTTF/(MTTF + MTTR) under any law.
See Rausand and Høyland, System Reliability Theory (2004).
"""

import math
from functools import cached_property

import numpy as np

from ..base.errors import blaming
from ..base.numerics import Array, Pair, quiet
from ..laws.law import Law
from .distribution import Distribution
from .evaluator import Leaves


class Repairs:
    """The units' states under repair. A fixed probability is read as an availability."""

    def __init__(self, leaves: Leaves) -> None:
        self.leaves, self.laws = leaves, leaves.laws
        leaves.refuse(
            lambda block: block.standby,
            "standby with repair is not modelled, and {} has standby spares",
            "For spares that run all the time, use copies with needed and no standby.",
        )
        leaves.refuse(
            lambda block: block.ccf and block.law and block.law.varies and block.law.rate is None,
            "a common cause (ccf) with repair is modelled only for constant rates, which {} lacks",
            "Give a rate or an mttf.",
        )
        leaves.refuse(
            lambda block: block.law and block.law.varies and block.mttr is None and not block.is_common_cause,
            "availability needs a repair time for {}",
            "Add mttr= or repair_rate=.",
        )

    @property
    def is_markovian(self) -> bool:
        return all(law.rate is not None or not law.varies for law in self.laws)

    @cached_property
    def steady_units(self) -> tuple[Array, Array, Array]:
        """Each distinct unit's availability, unavailability and failure frequency, as columns."""
        with blaming(self.leaves.model.file):
            states = [_steady_state(law, block.mttr) for law, block in zip(self.laws, self.leaves.distinct)]
        up, down, frequency = np.array(states).reshape(-1, 3).T[..., None]
        return up, down, frequency

    def steady_pairs(self) -> Pair:
        return self.leaves.grouped(*self.steady_units[:2])

    def pairs(self, t: Array) -> Pair:
        """At each time, starting new."""
        self.leaves.refuse(
            lambda block: block.law and block.law.varies and block.law.rate is None,
            "availability over time is modelled only for constant rates, which {} lacks",
            "Leave out --time for the steady state.",
        )
        up, down, _ = self.steady_units
        speeds = [
            (law.rate or 0) + 1 / b.mttr if law.varies and b.mttr else np.inf
            for law, b in zip(self.laws, self.leaves.distinct)
        ]
        with quiet():
            settled = np.where(np.isinf(speeds)[:, None], np.inf, np.array(speeds)[:, None] * t)
        return self.leaves.grouped(up + down * np.exp(-settled), down * -np.expm1(-settled))


def _steady_state(law: Law, mttr: float | None) -> tuple[float, float, float]:
    if not law.varies:
        up, down = (float(x[0]) for x in law.pair(np.zeros(1)))
        return up, down, down / mttr if mttr else 0.0
    mean = law.mean() or Distribution(law.pair, law.kinks).mean()
    if mean is None or mean == math.inf:
        return 1.0, 0.0, 0.0
    cycle = max(mean + (mttr or 0), 1e-300)
    return mean / cycle, (mttr or 0) / cycle, 1 / cycle
