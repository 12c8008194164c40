"""The probabilities of Open-PSA's basic events that no attribute of a block can state.

Open-PSA is an exchange format for fault trees, and a basic event is a leaf of such a tree: the failure of one part.

Each class has the methods of a scipy distribution, and so can be a block's `life`. No model file can hold one.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError, quoted
from ..base.numerics import Array, Pair, quiet
from . import evaluation
from .expression import parse
from .proof_tests import revealed_pair

_ROUNDING = 1e-9  # how far a formula may seem to fall, or to leave the range 0 to 1, by rounding alone


class EventProbability(ABC):
    """The chance that an event has happened by a time. It need not start at 0, nor end at 1."""

    kinks: tuple[float, ...] = ()

    @abstractmethod
    def sf(self, t: Array) -> Array:
        """Return the survival function: the chance that the event has not happened by each time."""


@dataclass(frozen=True, repr=False)
class MayStartFailed(EventProbability):
    """A unit that is failed at time 0 with some chance, and otherwise fails at a constant rate.

    Open-PSA calls this model GLM, after its parameters: gamma is `at_start`, lambda is `rate`, and mu is 1/mttr.
    """

    at_start: float
    rate: float

    def logsf(self, t: Array) -> Array:
        with quiet():
            return np.asarray(np.log1p(-self.at_start) - self.rate * t)

    def sf(self, t: Array) -> Array:
        return np.exp(self.logsf(t))

    def cdf(self, t: Array) -> Array:
        return -np.expm1(self.logsf(t))

    def logpdf(self, t: Array) -> Array:
        with quiet():
            return np.asarray(np.log(self.rate) + self.logsf(t))

    def repaired_pair(self, mttr: float, t: Array) -> Pair:
        """Return the availability and the unavailability. A unit that starts failed is repaired like any other."""
        works_if_new, fails_if_new = revealed_pair(self.rate, mttr, t)
        with quiet():
            # The effect of the state at time 0 dies away in proportion to exp(-settling).
            settling = np.where(t > 0, (self.rate + 1 / np.asarray(mttr)) * t, 0)
        steady_works = 1 / (1 + self.rate * mttr)
        works_if_failed = steady_works * -np.expm1(-settling)
        fails_if_failed = fails_if_new + np.exp(-settling)
        works = (1 - self.at_start) * works_if_new + self.at_start * works_if_failed
        fails = (1 - self.at_start) * fails_if_new + self.at_start * fails_if_failed
        return works, fails

    def __repr__(self) -> str:
        return f"GLM (failed at the start with q = {self.at_start:.6g}, rate = {self.rate:.6g})"


class ProbabilityFormula(EventProbability):
    """A formula in t that never falls. Where it passes 1, the event is certain."""

    def __init__(self, text: str) -> None:
        from .derivative import derivative
        from .kinks import checking_times, kinks_of

        self.text = text
        self._tree = parse(text)
        self._derivative = derivative(self._tree)
        self.kinks = kinks_of(self._tree)
        t = checking_times(self.kinks)
        values = self._values(t)
        known = ~(np.isnan(values) & ((t > 1e30) | (t < 1e-30)))  # far outside any life, a formula may overflow
        self._check(t[known], np.minimum(values[known], 1))
        self.first = float(values[known][0])
        self.highest = float(values[known].max())
        if self.first > 1 + _ROUNDING:
            raise InputError(f"the probability {quoted(text)} is above 1 from the start", "Check its numbers.")

    def _check(self, t: Array, values: Array) -> None:
        """Raise an error if the formula's values at the rising times `t` are undefined, are negative, or fall."""
        highest = np.maximum.accumulate(np.maximum(values, 0))
        falling = np.maximum(values, 0) < highest * (1 - _ROUNDING)
        faults = {"has no value": np.isnan(values), "is negative": values < -_ROUNDING, "falls": falling}
        for what, wrong in faults.items():
            if wrong.any():
                raise InputError(
                    f"the probability {quoted(self.text)} {what} at t = {t[wrong][0]:.6g}",
                    "A formula in the mission time must rise or stay level. For repairs, use <GLM> or <periodic-test>.",
                )

    def _values(self, t: Array) -> Array:
        """Return the formula's values, which may lie outside 0 to 1 or be NaN."""
        sign, log = evaluation.signed_logs(self._tree, t)
        with quiet():
            return np.asarray(sign * np.exp(log))

    def cdf(self, t: Array) -> Array:
        """Return the probability at each time, within 0 to 1."""
        values = self._values(t)
        # The formula can overflow only very early or very late, where it has reached its limit.
        limit = np.where(t > 1, self.highest, self.first)
        return np.clip(np.where(np.isnan(values), limit, values), 0, 1)

    def sf(self, t: Array) -> Array:
        return 1 - self.cdf(t)

    def pdf(self, t: Array) -> Array:
        sign, log = evaluation.signed_logs(self._derivative, t)
        with quiet():
            return np.where((sign > 0) & (self.cdf(t) < 1), np.exp(log), 0)

    def __repr__(self) -> str:
        return f"q = {self.text}"
