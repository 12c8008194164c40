"""Laws from a user's expression in t for any one of pdf, cdf, survival or hazard.

A pdf or a hazard must be integrated. That is done once, over a grid of times that are called edges, and the running
totals are kept. A value at any time then needs only one short integral, from a neighbouring edge. All of this is done
in logarithms, so that the tails do not underflow. A cdf or a survival curve needs no integral, and is differentiated
for its hazard. Each law checks, as it is made, that its expression is a distribution.

A kink is a time at which the expression switches from one branch to another. R is the reliability, and H is the
cumulative hazard, -log R.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..base.errors import InputError, quoted
from ..base.numerics import HUGE, TINY, Array, Pair, log_integrals, quiet
from . import evaluation
from .derivative import complement, derivative
from .expression import parse
from .kinks import FIRST_TIME, checking_times, kinks_of, landmarks, time_grid
from .law import Law, pair_from_hazard
from .tree import apply, number

_MASS_TOLERANCE = 1e-6  # how far the total probability may be from 1, since users round their constants
_INTERVALS_AT_ONCE = 2_000  # bounds the size of the arrays in one integration
# Before the first edge the expression is taken as a power of t. That may cause at most this error in the integral.
_HEAD_ERROR = 1e-11
_UNDERFLOW = 750.0  # exp(-750) is zero in floats
_PIECEWISE = "If it holds only up to some time, write piecewise(VALUE, t <= LIMIT, OTHERWISE)."


@lru_cache(maxsize=256)
def custom_law(kind: str, text: str) -> Law:
    """Return the law whose `kind` of curve ("pdf", "cdf", "survival" or "hazard") is the expression `text`."""
    if kind == "pdf":
        return FromDensity(kind, text)
    return FromHazard(kind, text) if kind == "hazard" else FromSurvival(kind, text)


class _ExpressionLaw(Law):
    """What the laws from an expression share: its parsed tree, its kinks, and the means to integrate it."""

    is_costly = True

    def __init__(self, kind: str, text: str) -> None:
        self.kind = kind
        self.text = text
        self.tree = parse(text)
        self.kinks = kinks_of(self.tree)
        self.edges = np.unique(np.concatenate([time_grid(8), self.kinks, landmarks(self.tree)]))

    def describe(self) -> str:
        return f"{self.kind} = {self.text}"

    def fault(self, what: str, hint: str = _PIECEWISE) -> InputError:
        """Return an error that quotes the expression, and says `what` is wrong with it."""
        return InputError(f"the {self.kind} {quoted(self.text)} {what}", hint)

    def find_support(self) -> None:
        """Set `start` to the last kink before any failure, and `end` to the first kink that no unit outlives."""
        kinks = np.array(self.kinks)
        self.start = float(kinks[self.pair(kinks * (1 - 1e-12))[1] == 0].max(initial=0))
        dead = kinks[self.pair(kinks * (1 + 1e-12))[0] == 0]
        self.end = float(dead[self.cumulative_hazard(dead * (1 + 1e-12)) == np.inf].min(initial=self.end))

    def log_value(self, t: Array, _owner: Array | None = None) -> Array:
        """Return the logarithm of the pdf or the hazard, or raise an error where it is negative or undefined.

        Every value that is used passes through this check. `_owner` is ignored; `log_integrals` passes it.
        """
        sign, log = evaluation.signed_logs(self.tree, t)
        # Far outside any life, even logarithms overflow. The expression is taken to be zero there.
        lost = np.isnan(log) & ((t > 1e30) | (t < 1e-30))
        wrong = ~lost & ~(sign >= 0)
        if wrong.any():
            # Rounding can take a value that touches zero just below it. So a fault is real only if it also shows
            # on both sides of that time.
            near = [evaluation.signed_logs(self.tree, t[wrong] * (1 + shift))[0] for shift in (-1e-7, 1e-7)]
            real = t[wrong][~(near[0] >= 0) & ~(near[1] >= 0)]
            if len(real):
                undefined = np.isnan(evaluation.signed_logs(self.tree, real.min(keepdims=True))[0][0])
                raise self.fault(f"{'has no value' if undefined else 'is negative'} at t = {real.min():.6g}")
        return np.where(lost | wrong, -np.inf, log)

    def log_integral(self, low: Array, high: Array) -> Array:
        """Return the logarithm of the expression's integral from each `low` to its `high`."""
        total = np.full(low.size, -np.inf)
        wide = np.flatnonzero(high > low)
        for first in range(0, len(wide), _INTERVALS_AT_ONCE):
            part = wide[first : first + _INTERVALS_AT_ONCE]
            total[part] = log_integrals(self.log_value, low[part], high[part], np.arange(len(part)), (1, len(part)))[0]
        return total

    def find_head(self) -> None:
        """Find the head of the integral, which is the part from 0 to the first edge.

        It can matter even over so short a time, as it does for t^-0.99. The expression is taken as a power of t there.
        So its integral grows as t^head_power, and reaches exp(log_head) at the first edge. The power is measured over
        two spans of time, and their difference estimates the error.
        """
        t = FIRST_TIME * np.array([1, 1e10, 1e20])
        with quiet():
            logs = self.log_value(t) + np.log(t)
            powers = np.diff(logs) / math.log(1e10)
        self.head_power = 1.0
        self.log_head = -math.inf
        if not np.isfinite(logs).all():
            return
        if powers[0] < 1e-9:
            raise self.fault("has an infinite integral near t = 0", "It must grow more slowly than 1/t there.")
        self.head_power = powers[0]
        self.log_head = logs[0] - math.log(powers[0])
        if self.log_head + math.log(abs(powers[1] / powers[0] - 1) + TINY) > math.log(_HEAD_ERROR):
            raise self.fault("is too steep near t = 0 to be integrated", "Give the law as survival=... instead.")

    def log_integral_from_zero(self, table: Array, t: Array) -> Array:
        """Return the logarithm of the integral from 0 to each time. `table` holds it for each edge."""
        below = np.clip(np.searchsorted(self.edges, t, side="right") - 1, 0, len(table) - 1)
        with quiet():
            head = self.log_head + self.head_power * np.log(t / FIRST_TIME)
            return np.where(t < FIRST_TIME, head, np.logaddexp(table[below], self.log_integral(self.edges[below], t)))

    def value(self, t: Array) -> Array:
        """Return the pdf or the hazard. If it is undefined at t = 0, its value at the first edge stands in."""
        with quiet():
            log = self.log_value(t)
            if (t == 0).any() and np.isnan(evaluation.signed_logs(self.tree, np.zeros(1))[1][0]):
                log = np.where(t == 0, self.log_value(np.array([FIRST_TIME])), log)
            return np.exp(log)


class FromDensity(_ExpressionLaw):
    """A law that is given by its pdf. The pdf is divided by its integral, which must be very near 1."""

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        # Heavy tails are followed to the end of the floats, where what is left no longer counts.
        self.edges = np.append(self.edges, np.logspace(125, 305, 37))
        parts = self.log_integral(self.edges[:-1], self.edges[1:])
        self.find_head()
        with quiet():
            before = np.logaddexp.accumulate(np.append(self.log_head, parts))
            mass = float(np.exp(before[-1]))
        if not abs(mass - 1) <= _MASS_TOLERANCE:
            if mass > 1e30:
                raise self.fault("does not integrate to 1: its integral grows without bound")
            raise self.fault(f"integrates to {mass:.9g}, not 1", f"Check its constant factor. {_PIECEWISE}")
        self.log_mass = before[-1]
        # These are the logarithms of the mass before each edge, and of the mass after it.
        self.before = before
        self.after = np.append(np.logaddexp.accumulate(parts[::-1])[::-1], -np.inf)
        self.find_support()

    def _log_mass_after(self, t: Array) -> Array:
        """Return the logarithm of the pdf's integral from each time onwards."""
        t = np.clip(t, FIRST_TIME, HUGE)
        above = np.searchsorted(self.edges, t, side="left")
        with quiet():
            return np.logaddexp(self.after[above], self.log_integral(t, self.edges[above]))

    def _cumulative(self, t: Array, *, past_underflow: bool) -> Array:
        """Return the cumulative hazard. Unless `past_underflow`, skip the times where R is 0, and give infinity."""
        flat = t.ravel()
        cumulative = np.full(t.size, np.inf)
        left = self.after[np.maximum(np.searchsorted(self.edges, flat, side="right") - 1, 0)]
        alive = (flat < self.end) & (past_underflow | (left > -_UNDERFLOW))
        with quiet():
            cumulative[alive] = self.log_mass - self._log_mass_after(flat[alive])
            # Early in life that difference cancels, so the unreliability is integrated from zero instead.
            early = (cumulative < 0.1) | (flat < FIRST_TIME)
            fails = np.exp(self.log_integral_from_zero(self.before, flat[early]) - self.log_mass)
            cumulative[early] = -np.log1p(-fails)
        return cumulative.reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        return pair_from_hazard(self._cumulative(t, past_underflow=False))

    def cumulative_hazard(self, t: Array) -> Array:
        return self._cumulative(t, past_underflow=True)

    def density(self, t: Array) -> Array:
        return self.value(t) / math.exp(self.log_mass)

    def hazard(self, t: Array) -> Array:
        cumulative = self.cumulative_hazard(t)
        with quiet():
            hazard = np.where(t == 0, self.density(t), np.exp(self.log_value(t) - self.log_mass + cumulative))
            # Two huge logarithms cancel badly, but that far out the hazard is the slope of -log(pdf).
            far = (cumulative > 1e7) & (t < self.end)
            if far.any():
                slope = apply("/", derivative(self.tree), self.tree)
                exact = evaluation.arbitrary_precision(slope)
                hazard[far] = [-float(exact(x)) for x in t[far]]
        return np.where(t >= self.end, np.inf, hazard)

    def symbolic(self, t: Any) -> Any:
        return 1 - _symbolic_integral(self, t)


class FromHazard(_ExpressionLaw):
    """A law that is given by its hazard."""

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        self.end = next((kink for kink in self.kinks if self._has_pole_at(kink)), math.inf)
        self.edges = self.edges[self.edges <= self.end]
        self.log_value(self.edges[self.edges < min(self.end, 1e12)] * (1 - 1e-9))  # only to check the values
        self.find_head()
        table = [self.log_head]  # log H at each edge
        # Stop where R underflows: a seasonal hazard could not be followed for ever.
        while len(table) < len(self.edges) and table[-1] < math.log(_UNDERFLOW):
            edges = self.edges[len(table) - 1 : len(table) + 8]
            with quiet():
                table += list(np.logaddexp.accumulate([table[-1], *self.log_integral(edges[:-1], edges[1:])])[1:])
        self.table = np.array(table)
        self.find_support()
        if not self.tree.varies:
            self.rate = float(evaluation.constant(self.tree))
        elif self.end == math.inf and table[-1] < math.log(30):
            self.caution = f"under its hazard, a share of {math.exp(-math.exp(table[-1])):.3g} never fails"

    def _has_pole_at(self, kink: float) -> bool:
        """Say whether the hazard grows like 1/(kink - t), or faster, so that no unit outlives the kink."""
        gaps = np.array([1e-6, 1e-9]) * kink
        sign, log = evaluation.signed_logs(self.tree, kink - gaps)
        return bool((sign > 0).all() and log[1] + math.log(gaps[1]) > log[0] + math.log(gaps[0]) - 0.01)

    def cumulative_hazard(self, t: Array) -> Array:
        flat = t.ravel()
        cumulative = np.full(t.size, np.inf)
        alive = flat < self.end
        with quiet():
            cumulative[alive] = np.exp(self.log_integral_from_zero(self.table, flat[alive]))
        return cumulative.reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        # R has underflowed to 0 by the end of the table, so later times need no integral of their own.
        if self.table[-1] >= math.log(_UNDERFLOW):
            t = np.minimum(t, self.edges[len(self.table) - 1])
        return super().pair(t)

    def hazard(self, t: Array) -> Array:
        return np.where(t >= self.end, np.inf, self.value(np.where(t >= self.end, self.end / 2, t)))

    def symbolic(self, t: Any) -> Any:
        import sympy

        works = sympy.exp(-_symbolic_integral(self, t))
        return works if self.end == math.inf else sympy.Piecewise((works, t < self.end), (0, True))


def _symbolic_integral(law: _ExpressionLaw, t: Any) -> Any:
    """Return the expression's integral from 0 to the symbol `t`, or raise the error for no closed form."""
    from .antiderivative import integral_from_zero

    integral = integral_from_zero(law.tree, law.kinks, t)
    # The base class's method does nothing but raise that error.
    return Law.symbolic(law, t) if integral is None else integral


class FromSurvival(_ExpressionLaw):
    """A law that is given by its cdf or its survival curve.

    Near 0 and 1, one minus the curve cancels in floats, so there it is evaluated in arbitrary precision.
    """

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        # These are the trees of the reliability, the unreliability and the density.
        self.works = complement(self.tree) if kind == "cdf" else self.tree
        self.fails = self.tree if kind == "cdf" else complement(self.tree)
        self.pdf = apply("*", number(-1), derivative(self.works))
        self._check()
        self.find_support()

    def _check(self) -> None:
        """Raise an error unless the reliability runs from 1 down to 0, and never rises."""
        t = np.union1d(checking_times(self.kinks), self.edges)
        sign, log = evaluation.signed_logs(self.works, t)
        with quiet():
            works = sign * np.exp(log)
        # Far outside any life a formula may overflow, and those times are left out of the check.
        known = ~(np.isnan(works) & ((t > 1e30) | (t < 1e-30)))
        t = t[known]
        works = works[known]
        rising = np.append(False, works[1:] > np.minimum.accumulate(works)[:-1] + 1e-9)
        first, last, turns = ("0", "1", "falls") if self.kind == "cdf" else ("1", "0", "rises")
        for wrong, what in (
            (np.isnan(works), "has no value"),
            (rising, f"{turns}, which would bring failed units back,"),
            (abs(works - 0.5) > 0.5 + 1e-9, "leaves the range 0 to 1"),
        ):
            if wrong.any():
                raise self.fault(f"{what} at t = {max(t[wrong][0], 0):.6g}")
        sign, log = evaluation.signed_logs(self.works, np.zeros(1))
        starts_whole = sign[0] > 0 and abs(log[0]) < _MASS_TOLERANCE  # a steep curve has fallen by the first edge
        if (
            not len(works)
            or (works[0] < 1 - _MASS_TOLERANCE and not (starts_whole and works[0] > works[1]))
            or works[-1] > _MASS_TOLERANCE
        ):
            raise self.fault(
                f"does not run from {first} at t = 0 to {last}, so its density does not integrate to 1",
                "For units that are dead on arrival or never fail, add a block with a fixed probability.",
            )

    def _hazards(self, t: Array, *, with_hazard: bool) -> Pair:
        """Return the cumulative hazard and the hazard. The second is meaningful only if `with_hazard` asks for it."""
        import mpmath

        with quiet():
            sign, log = evaluation.signed_logs(self.works, t)
            cumulative = np.where(sign > 0, -log, np.inf)
            hazard = np.full(t.shape, np.inf)
            if with_hazard:
                hazard = np.array(np.exp(evaluation.signed_logs(self.pdf, t)[1] + cumulative))
        works_at, fails_at, density_at = map(evaluation.arbitrary_precision, (self.works, self.fails, self.pdf))

        def precise_hazards(x: float) -> tuple[float, float]:
            # More digits are taken until the smaller probability keeps 20 of them, or stops changing.
            previous = None
            for digits in (40, 100, 400):
                with mpmath.workdps(digits):
                    works = works_at(x)
                    fails = fails_at(x)
                    if mpmath.isnan(works):
                        return precise_hazards(FIRST_TIME) if x < FIRST_TIME else (math.inf, math.inf)
                    small = min(works, fails)
                    if small > 10.0 ** (20 - digits) or (small > 0 and previous and abs(previous / small - 1) < 1e-15):
                        break
                    previous = small
            if works <= 0:
                return math.inf, math.inf
            with mpmath.workdps(digits):
                density = density_at(x) if with_hazard else 0
                if mpmath.isnan(density) and x == 0:
                    density = density_at(FIRST_TIME)
                total = -mpmath.log(works) if works < 0.5 else -mpmath.log1p(-max(fails, 0))
                return float(total), max(float(density / works), 0.0)

        # Floats are trusted only where the reliability and the unreliability are both above about 0.001.
        ends = ~((cumulative > 1e-3) & (cumulative < 7)) & (t < self.end)
        if ends.any():
            cumulative[ends], hazard[ends] = np.array([precise_hazards(float(x)) for x in t[ends]]).T
        cumulative[t >= self.end] = hazard[t >= self.end] = np.inf
        return cumulative, hazard

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazards(t, with_hazard=False)[0]

    def hazard(self, t: Array) -> Array:
        return self._hazards(t, with_hazard=True)[1]

    def symbolic(self, t: Any) -> Any:
        return evaluation.symbolic(self.works, t)
