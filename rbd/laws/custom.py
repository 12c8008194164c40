"""Laws from an expression for any one of pdf, cdf, survival or hazard."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..base.errors import InputError, quoted
from ..base.numerics import HUGE, TINY, Array, Pair, crossings, log_integrals, quiet
from . import evaluation
from .expression import COMPARISONS, Node, apply, number, parse
from .law import Law, pair_from_hazard

_FIRST, _LAST = 1e-120, 1e120
_MASS_TOLERANCE = 1e-6
_HEAD_ERROR = 1e-11  # the most that taking the start as a power of t may cost
_UNDERFLOW = 750.0  # exp(-750) is zero in floats
_PIECEWISE = "If it holds only up to some time, write piecewise(VALUE, t <= LIMIT, OTHERWISE)."


@lru_cache(maxsize=256)
def custom_law(kind: str, text: str) -> Law:
    if kind == "pdf":
        return FromDensity(kind, text)
    return FromHazard(kind, text) if kind == "hazard" else FromSurvival(kind, text)


def _grid(per_decade: int) -> Array:
    """Times from _FIRST to _LAST, dense over the decades that real lives fall in."""
    outer = np.logspace(12, 120, 55)
    return np.unique(np.concatenate([np.logspace(-120, -8, 57), np.logspace(-8, 12, 20 * per_decade + 1), outer]))


def checking_times(kinks: tuple[float, ...]) -> Array:
    """Return times that lie close enough together to show where a curve leaves its range, or turns back."""
    at = np.array(kinks)
    return np.unique(np.concatenate([_grid(200), at * (1 - 1e-9), at * (1 + 1e-9)]))


def kinks_of(tree: Node) -> tuple[float, ...]:
    """The times at which some comparison in the expression changes its truth."""
    found: set[float] = set()
    grid = np.union1d(_grid(100), _landmarks(tree))
    for node in evaluation.nodes(tree):
        if node.op in COMPARISONS and node.varies:
            gap = apply("-", *node.args)
            above = evaluation.signed_logs(gap, grid)[0] > 0
            at = np.flatnonzero(above[:-1] != above[1:])[:100]

            def passed(t: Array, gap: Node = gap, wanted: Array = above[at + 1, None]) -> Array:
                return (evaluation.signed_logs(gap, t)[0] > 0) == wanted

            found.update(float(f"{root:.14g}") for root in crossings(passed, grid[at], grid[at + 1]))
    return tuple(sorted(found))


def _landmarks(tree: Node) -> Array:
    """The expression's own numbers: a narrow peak is usually centred on one of them."""
    sizes = (abs(node.value) for node in evaluation.nodes(tree) if node.op == "number")
    return np.array([float(size) for size in sizes if _FIRST < size < _LAST])


class _Custom(Law):
    dear = True

    def __init__(self, kind: str, text: str) -> None:
        self.kind, self.text = kind, text
        self.tree = parse(text)
        self.kinks = kinks_of(self.tree)
        self.edges = np.unique(np.concatenate([_grid(8), self.kinks, _landmarks(self.tree)]))

    def describe(self) -> str:
        return f"{self.kind} = {self.text}"

    def fault(self, what: str, hint: str = _PIECEWISE) -> InputError:
        return InputError(f"the {self.kind} {quoted(self.text)} {what}", hint)

    def find_support(self) -> None:
        kinks = np.array(self.kinks)
        self.start = float(kinks[self.pair(kinks * (1 - 1e-12))[1] == 0].max(initial=0))
        dead = kinks[self.pair(kinks * (1 + 1e-12))[0] == 0]
        self.end = float(dead[self.cumulative_hazard(dead * (1 + 1e-12)) == np.inf].min(initial=self.end))

    def log_value(self, t: Array, _owner: Array | None = None) -> Array:
        """The logarithm of a pdf or a hazard. Every value that is ever used is checked here."""
        sign, log = evaluation.signed_logs(self.tree, t)
        # Far outside any life, even logarithms overflow; what is left there is nothing.
        lost = np.isnan(log) & ((t > 1e30) | (t < 1e-30))
        wrong = ~lost & ~(sign >= 0)
        if wrong.any():
            # Rounding can take a value that touches zero just below it.
            near = [evaluation.signed_logs(self.tree, t[wrong] * (1 + shift))[0] for shift in (-1e-7, 1e-7)]
            real = t[wrong][~(near[0] >= 0) & ~(near[1] >= 0)]
            if len(real):
                undefined = np.isnan(evaluation.signed_logs(self.tree, real.min(keepdims=True))[0][0])
                raise self.fault(f"{'has no value' if undefined else 'is negative'} at t = {real.min():.6g}")
        return np.where(lost | wrong, -np.inf, log)

    def log_integral(self, low: Array, high: Array) -> Array:
        """Of the expression, over each interval."""
        total = np.full(low.size, -np.inf)
        wide = np.flatnonzero(high > low)
        for first in range(0, len(wide), 2000):
            part = wide[first : first + 2000]
            total[part] = log_integrals(self.log_value, low[part], high[part], np.arange(len(part)), (1, len(part)))[0]
        return total

    def find_head(self) -> None:
        """Before the first edge the expression is taken as a power of t, whose integral may still be most of it."""
        t = _FIRST * np.array([1, 1e10, 1e20])
        with quiet():
            logs = self.log_value(t) + np.log(t)
            powers = np.diff(logs) / math.log(1e10)
        self.head_power, self.log_head = 1.0, -math.inf
        if not np.isfinite(logs).all():
            return
        if powers[0] < 1e-9:
            raise self.fault("has an infinite integral near t = 0", "It must grow more slowly than 1/t there.")
        self.head_power, self.log_head = powers[0], logs[0] - math.log(powers[0])
        if self.log_head + math.log(abs(powers[1] / powers[0] - 1) + TINY) > math.log(_HEAD_ERROR):
            raise self.fault("is too steep near t = 0 to be integrated", "Give the law as survival=... instead.")

    def log_integral_from_zero(self, table: Array, t: Array) -> Array:
        """`table` holds the integrals up to each edge."""
        below = np.clip(np.searchsorted(self.edges, t, side="right") - 1, 0, len(table) - 1)
        with quiet():
            head = self.log_head + self.head_power * np.log(t / _FIRST)
            return np.where(t < _FIRST, head, np.logaddexp(table[below], self.log_integral(self.edges[below], t)))

    def value(self, t: Array) -> Array:
        with quiet():
            log = self.log_value(t)
            if (t == 0).any() and np.isnan(evaluation.signed_logs(self.tree, np.zeros(1))[1][0]):
                log = np.where(t == 0, self.log_value(np.array([_FIRST])), log)
            return np.exp(log)


class FromDensity(_Custom):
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
        self.before = before
        self.after = np.append(np.logaddexp.accumulate(parts[::-1])[::-1], -np.inf)
        self.find_support()

    def _log_left(self, t: Array) -> Array:
        t = np.clip(t, _FIRST, HUGE)
        above = np.searchsorted(self.edges, t, side="left")
        with quiet():
            return np.logaddexp(self.after[above], self.log_integral(t, self.edges[above]))

    def _hazard_so_far(self, t: Array, *, past_underflow: bool) -> Array:
        flat, cumulative = t.ravel(), np.full(t.size, np.inf)
        left = self.after[np.maximum(np.searchsorted(self.edges, flat, side="right") - 1, 0)]
        alive = (flat < self.end) & (past_underflow | (left > -_UNDERFLOW))
        with quiet():
            cumulative[alive] = self.log_mass - self._log_left(flat[alive])
            early = (cumulative < 0.1) | (flat < _FIRST)
            fails = np.exp(self.log_integral_from_zero(self.before, flat[early]) - self.log_mass)
            cumulative[early] = -np.log1p(-fails)
        return cumulative.reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        return pair_from_hazard(self._hazard_so_far(t, past_underflow=False))

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazard_so_far(t, past_underflow=True)

    def density(self, t: Array) -> Array:
        return self.value(t) / math.exp(self.log_mass)

    def hazard(self, t: Array) -> Array:
        cumulative = self.cumulative_hazard(t)
        with quiet():
            hazard = np.where(t == 0, self.density(t), np.exp(self.log_value(t) - self.log_mass + cumulative))
            # Two huge logarithms cancel badly, but that far out the hazard is the slope of -log(pdf).
            far = (cumulative > 1e7) & (t < self.end)
            if far.any():
                slope = apply("/", evaluation.derivative(self.tree), self.tree)
                exact = evaluation.long_arithmetic(slope)
                hazard[far] = [-float(exact(x)) for x in t[far]]
        return np.where(t >= self.end, np.inf, hazard)

    def symbolic(self, t: Any) -> Any:
        return 1 - _symbolic_integral(self, t)


class FromHazard(_Custom):
    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        self.end = next((kink for kink in self.kinks if self._has_pole_at(kink)), math.inf)
        self.edges = self.edges[self.edges <= self.end]
        self.log_value(self.edges[self.edges < min(self.end, 1e12)] * (1 - 1e-9))
        self.find_head()
        table = [self.log_head]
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
        gaps = np.array([1e-6, 1e-9]) * kink
        sign, log = evaluation.signed_logs(self.tree, kink - gaps)
        return bool((sign > 0).all() and log[1] + math.log(gaps[1]) > log[0] + math.log(gaps[0]) - 0.01)

    def cumulative_hazard(self, t: Array) -> Array:
        flat, cumulative = t.ravel(), np.full(t.size, np.inf)
        alive = flat < self.end
        with quiet():
            cumulative[alive] = np.exp(self.log_integral_from_zero(self.table, flat[alive]))
        return cumulative.reshape(t.shape)

    def pair(self, t: Array) -> Pair:
        if self.table[-1] >= math.log(_UNDERFLOW):
            t = np.minimum(t, self.edges[len(self.table) - 1])
        return super().pair(t)

    def hazard(self, t: Array) -> Array:
        return np.where(t >= self.end, np.inf, self.value(np.where(t >= self.end, self.end / 2, t)))

    def symbolic(self, t: Any) -> Any:
        import sympy

        works = sympy.exp(-_symbolic_integral(self, t))
        return works if self.end == math.inf else sympy.Piecewise((works, t < self.end), (0, True))


def _symbolic_integral(law: _Custom, t: Any) -> Any:
    from .antiderivative import integral_from_zero

    integral = integral_from_zero(law.tree, law.kinks, t)
    return Law.symbolic(law, t) if integral is None else integral


class FromSurvival(_Custom):
    """From a cdf or a survival curve. Near 0 and 1 their complements cancel, so there it uses long arithmetic."""

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        other = evaluation.complement(self.tree)
        self.works, self.fails = (other, self.tree) if kind == "cdf" else (self.tree, other)
        self.slope = apply("*", number(-1), evaluation.derivative(self.works))
        self._check()
        self.find_support()

    def _check(self) -> None:
        t = np.union1d(checking_times(self.kinks), self.edges)
        sign, log = evaluation.signed_logs(self.works, t)
        with quiet():
            works = sign * np.exp(log)
        known = ~(np.isnan(works) & ((t > 1e30) | (t < 1e-30)))
        t, works = t[known], works[known]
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

    def _hazards(self, t: Array, with_hazard: bool) -> Pair:
        import mpmath

        with quiet():
            sign, log = evaluation.signed_logs(self.works, t)
            cumulative, hazard = np.where(sign > 0, -log, np.inf), np.full(t.shape, np.inf)
            if with_hazard:
                hazard = np.array(np.exp(evaluation.signed_logs(self.slope, t)[1] + cumulative))
        works_at, fails_at, slope_at = map(evaluation.long_arithmetic, (self.works, self.fails, self.slope))

        def hazards(x: float) -> tuple[float, float]:
            previous = None
            for digits in (40, 100, 400):
                with mpmath.workdps(digits):
                    works, fails = works_at(x), fails_at(x)
                    if mpmath.isnan(works):
                        return hazards(_FIRST) if x < _FIRST else (math.inf, math.inf)
                    small = min(works, fails)
                    if small > 10.0 ** (20 - digits) or (small > 0 and previous and abs(previous / small - 1) < 1e-15):
                        break
                    previous = small
            if works <= 0:
                return math.inf, math.inf
            with mpmath.workdps(digits):
                slope = slope_at(x) if with_hazard else 0
                if mpmath.isnan(slope) and x == 0:
                    slope = slope_at(_FIRST)
                total = -mpmath.log(works) if works < 0.5 else -mpmath.log1p(-max(fails, 0))
                return float(total), max(float(slope / works), 0.0)

        ends = ~((cumulative > 1e-3) & (cumulative < 7)) & (t < self.end)
        if ends.any():
            cumulative[ends], hazard[ends] = np.array([hazards(float(x)) for x in t[ends]]).T
        cumulative[t >= self.end] = hazard[t >= self.end] = np.inf
        return cumulative, hazard

    def cumulative_hazard(self, t: Array) -> Array:
        return self._hazards(t, with_hazard=False)[0]

    def hazard(self, t: Array) -> Array:
        return self._hazards(t, with_hazard=True)[1]

    def symbolic(self, t: Any) -> Any:
        return evaluation.symbolic(self.works, t)
