"""The search for a target where each value needs the whole analysis again: under repair, tests or dependence."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..base import limits
from ..base.errors import InputError, RBDError, quoted
from ..base.numerics import HUGE, TINY, Array, Pair
from ..base.runtime import report_progress
from ..evaluation.evaluator import Evaluator, Outcome
from ..markup.numbers import per
from ..measures.figures import figure, figure_view
from ..model import vocabulary
from ..model.blocks import Block
from ..model.quantities import values
from .importance import rank
from .targets import Found, Goal, Search, Varied
from .variable import Dial

_STRIDES = 2.0 ** np.array([1, 2, 3, 5, 8, 13, 21, 34, 50])  # from the present value
_EDGE_HALVINGS = 12
_FLAT = 1e-7  # a change in the logarithm of the odds
_MOST_STEPS = 200  # of a count


class Reanalysed(Varied):
    """It takes the result to move one way with the value, and so needs few trials."""

    most_copies = limits.STANDBY_COPIES

    def prepare(self, goal: Goal, trial: dict[str, Block]) -> None:
        self.basis, self.asked_time, self._outcomes = goal.basis, goal.time, dict[float, Outcome]()
        self.time = self.outcome(self.current()).time

    def current(self) -> float:
        block, given = self.block, self.block.attributes.get(self.key)
        rate = block.unit.rate if block.unit and block.unit.rate else None
        known = {
            "rate": rate,
            "mttf": rate and 1 / rate,
            "mttr": block.mttr,
            "repair_rate": block.mttr and 1 / block.mttr,
        }
        if self.key in self.life[1] or given is None:
            return known.get(self.key) or super().current()
        if self.key in (*vocabulary.TIMES, *vocabulary.RATES):
            read = self.model.clock.time if self.key in vocabulary.TIMES else self.model.clock.rate
            return float(read(given, self.key)) or 1.0
        value = float(values.number(given, self.key))
        is_odds = isinstance(self.value(1.0), Fraction)
        return (value / (1 - value) if value < 1 else 1e3) or 1e-3 if is_odds else value or 1.0

    def evaluator_at(self, x: float) -> Evaluator:
        model = replace(self.model, blocks={**self.model.blocks, **self.changed(x)})
        return Evaluator(model, structure=self.evaluator.structure)

    def outcome(self, x: float) -> Outcome:
        if x not in self._outcomes:
            report_progress(f"trying {self.parameter} = {float(self.value(x)):.6g}")
            self._outcomes[x] = figure(self.evaluator_at(x), self.basis, self.asked_time)
        return self._outcomes[x]

    def pair(self, x: Array) -> Pair:
        works, fails = np.array([self.outcome(value)[:2] for value in x.tolist()]).T
        return works, fails

    def weakest(self, x: float) -> str:
        return next(iter(rank(figure_view(self.evaluator_at(x), self.basis, self.asked_time), "criticality").top(1)))

    def is_valid(self, x: float) -> bool:
        try:
            return bool(self.outcome(x))
        except RBDError:
            return False

    def excess(self, x: float) -> float:
        """How far the odds of failure are above the target's, as a logarithm."""
        works, fails = (max(chance, TINY) for chance in self.outcome(x)[:2])
        return math.log(fails) - math.log(works) - math.log((1 - self.goal) / self.goal)

    def walk(self, start: float, upwards: bool) -> Iterator[float]:
        """Ever further, up to the end of the values that can be had."""
        last = start
        for x in (min(start * stride, HUGE) if upwards else max(start / stride, TINY) for stride in _STRIDES.tolist()):
            if not self.is_valid(x):
                for _ in range(_EDGE_HALVINGS):
                    middle = math.sqrt(last * x)
                    last, x = (middle, x) if self.is_valid(middle) else (last, middle)
                    yield last
                return
            yield (last := x)

    def run(self) -> Found:
        if self.key in ("copies", "crews"):
            return self.fewest()
        now = self.current()
        met, nudge = self.excess(now) <= 0, 2.0 if self.is_valid(2 * now) else 0.5
        slope = (self.excess(now * nudge) - self.excess(now)) * (1 if nudge > 1 else -1)
        # Where the result is flat, there is no telling which way to go.
        for upwards in (True, False) if abs(slope) < _FLAT else ((slope < 0) != met,):
            if found := self.crossed(now, upwards):
                return found
        if met:
            return self.result(now, None, "any value meets the target")
        return self.result(min(self._outcomes, key=self.excess), None, "", reachable=False)

    def crossed(self, start: float, upwards: bool) -> Found | None:
        from scipy.optimize import brentq

        last, met = start, self.excess(start) <= 0
        for x in self.walk(start, upwards):
            if (self.excess(x) <= 0) != met:
                brentq(lambda log: self.excess(math.exp(log)), math.log(last), math.log(x), xtol=1e-11)
                meeting = [value for value in self._outcomes if self.excess(value) <= 1e-12]
                return self.crossing(min(meeting, key=lambda value: abs(self.excess(value))), upwards != met)
            if x != last and abs(self.excess(x) - self.excess(last)) < _FLAT < abs(self.excess(x) - self.excess(start)):
                break  # it has levelled off
            last = x
        return None


class OfParameter(Reanalysed):
    """A named parameter, in the model's time unit."""

    def __init__(self, goal: Goal, vary: str) -> None:
        Search.__init__(self, goal)
        self.dial, self.parameter = Dial(goal.evaluator, vary), vary
        self.start, self.power = self.model.parameters.values[vary]
        if self.start < 0:
            raise InputError(f"the search needs a value of {quoted(vary)} that is 0 or more", "Use 'rbd scan'.")
        self.key, self._outcomes = "", {}
        if self.start <= 1 and not self.dial.is_count and self._fits(1.0) and not self._fits(1 + 1e-9):
            self.key = "reliability"  # it is a probability, and so is searched by its odds
        self.notes.append(f"the result is taken to move only one way as {vary} grows")
        self.prepare(goal, {})

    def _fits(self, amount: float) -> bool:
        try:
            return bool(self.dial.at(self.dial.text_of(amount, self.power)))
        except RBDError:
            return False

    def current(self) -> float:
        if self.key:
            return float(self.start / (1 - self.start) if self.start < 1 else 1e3) or 1e-3
        return float(self.start) or 1e-6

    def evaluator_at(self, x: float) -> Evaluator:
        return self.dial.at(self.dial.text_of(self.value(x), self.power))

    def crossing(self, x: float, more: bool) -> Found:
        found = super().crossing(x, more)
        unit = {1: self.model.clock.unit, -1: per(self.model.clock.unit)}.get(int(self.power))
        return found._replace(text=found.text.replace(" or ", f" {unit} or ")) if unit else found

    def run(self) -> Found:
        if not self.dial.is_count:
            return super().run()
        now = int(self.start)
        beside = now + 1 if self.is_valid(now + 1) or not self.is_valid(now - 1) else now - 1
        more_is_better = not self.is_valid(beside) or (self.excess(beside) < self.excess(now)) == (beside > now)
        # Towards worse values while the target is met, and towards better ones while it is not.
        met = bool(self.meets(np.array([now]))[0])
        step = 1 if more_is_better != met else -1
        for last in range(now, now + step * _MOST_STEPS, step):
            if not self.is_valid(last + step):
                break
            if self.meets(np.array([last + step]))[0] != met:
                last += step * (not met)
                return self.result(last, last, f"{last} or {'more' if more_is_better else 'less'}")
        else:
            self.notes.append(f"the search went as far as {last:,}")
        return self.result(last, last, str(last)) if met else self.result(last, None, "", reachable=False)
