"""Write a mission's reliability, or its unreliability, in a ring.

The figure that is asked for is used all the way down: R is written in the R of each module, and Q in its Q, so that a
small Q keeps its digits. A life ends within a run of phases with the difference of two such figures.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby
from math import comb
from typing import Generic, TypeVar

from ...base import limits
from ...base.errors import LimitError
from ..gates import PARALLEL, SERIES, DecisionGate, Gate, Ring, complement
from .diagram import MissionDiagram
from .levels import CountLevel, UnitLevel
from .lives import Copies, Forest

V = TypeVar("V")
# The values of a diagram's states are numbered, so that equal ones are written once. These two are the constants.
_ZERO = 0
_ONE = 1


class ClosedForm(Generic[V]):
    """A formula in the making: the mission's R, or with `failure` its Q.

    `chance(block, first, last)` is the chance that one unit fails in one of the phases from first to last. The number
    of the phases stands for survival.
    """

    def __init__(
        self, ring: Ring[V], chance: Callable[[int, int, int], V], forest: Forest, phases: int, *, failure: bool
    ) -> None:
        self.ring = ring
        self.of_unit = chance
        self.forest = forest
        self.phases = phases
        self.failure = failure
        self.values = [ring.total([]), ring.product([])]
        self.figures: dict[tuple[int, int], V] = {}  # by life and phase
        self.operands = 0

    def of_mission(self, groups: Sequence[tuple[MissionDiagram, Sequence[int]]]) -> V:
        """Return the figure of the independent groups in series. Each is a diagram, and its lives in the forest."""
        figures = [self._of_group(diagram, lives) for diagram, lives in groups]
        return self._any_fails(figures) if self.failure else self.ring.product(figures)

    def _count(self, operands: int) -> None:
        self.operands += operands
        if self.operands > limits.FORMULA_SIZE:
            raise LimitError(
                f"the mission's formula would have more than {limits.FORMULA_SIZE:,} operands",
                "Give identical units as copies=N, or use 'rbd solve' for a number.",
            )

    def _any_fails(self, fails: Sequence[V]) -> V:
        """Return Q of parts in series. They are joined by halves, which keeps the formula shallow."""
        if len(fails) < 2:
            return fails[0] if fails else self.values[_ZERO]
        ring = self.ring
        first = ring.reused(self._any_fails(fails[: len(fails) // 2]))
        second = self._any_fails(fails[len(fails) // 2 :])
        return ring.total([(1, first), (1, ring.product([complement(ring, first), second]))])

    def _gate_fails(self, gate: Gate, fails: list[V]) -> V:
        """Return a module's Q from those of its parts."""
        ring = self.ring
        if gate is SERIES:
            return self._any_fails(fails)
        if gate is PARALLEL:
            return ring.product(fails)
        fails = [ring.reused(part) for part in fails]
        works = [complement(ring, part) for part in fails]
        if isinstance(gate, Copies):
            n = gate.copies
            self._count(n * gate.needed)
            return ring.total([(comb(n, up), ring.product(works * up + fails * (n - up))) for up in range(gate.needed)])
        assert isinstance(gate, DecisionGate)
        diagram = gate.reduced
        self._count(4 * diagram.size)
        nodes = [self.values[_ONE], self.values[_ZERO]]
        for _, part, level in diagram.levels:
            for low, high in zip(diagram.low[level].tolist(), diagram.high[level].tolist()):
                branches = [ring.product([fails[part], nodes[low]]), ring.product([works[part], nodes[high]])]
                nodes.append(ring.reused(ring.total([(1, branch) for branch in branches])))
        return nodes[diagram.root]

    def _figure(self, life: int, phase: int) -> V:
        """Return a module's figure at the end of a phase."""
        if (life, phase) not in self.figures:
            blocks = len(self.forest.blocks)
            run = (0, phase) if self.failure else (phase + 1, self.phases)
            inside = [life]
            for number in inside:  # the list grows as it is walked
                if number >= blocks:
                    inside += self.forest.modules[number - blocks].parts
            self._count(len(inside))
            found: dict[int, V] = {}
            for number in reversed(inside):
                if number < blocks:
                    found[number] = self.of_unit(number, *run)
                    continue
                gate, numbers = self.forest.modules[number - blocks]
                parts = [found.pop(part) for part in numbers]
                found[number] = self._gate_fails(gate, parts) if self.failure else gate.closed_form(self.ring, parts)
            self.figures[life, phase] = self.ring.reused(found[life])
        return self.figures[life, phase]

    def _chance(self, life: int, first: int, last: int) -> V:
        """Return the chance that a life ends in one of the phases from first to last."""
        if life < len(self.forest.blocks):
            return self.of_unit(life, first, last)
        # R falls from 1 to 0 over all the phases and beyond, while Q rises from 0 to 1.
        sign = -1 if self.failure else 1
        terms = []
        if first > 0:
            terms.append((sign, self._figure(life, first - 1)))
        if last < self.phases:
            terms.append((-sign, self._figure(life, last)))
        reaches_one = last == self.phases if self.failure else first == 0
        if reaches_one:
            terms.append((1, self.values[_ONE]))
        return self.ring.total(terms)

    def _sum(self, terms: Sequence[tuple[int, list[V], int]]) -> int:
        """Return the number of a new value. Each term is a coefficient, some factors, and the number of a value."""
        products = []
        for coefficient, factors, value in terms:
            self._count(len(factors) + 1)
            every = factors if value == _ONE else [*factors, self.values[value]]
            products.append((coefficient, self.ring.product(every)))
        if not products:
            return _ZERO
        self.values.append(self.ring.reused(self.ring.total(products)))
        return len(self.values) - 1

    def _of_group(self, diagram: MissionDiagram, lives: Sequence[int]) -> V:
        fails = diagram.outcome_of_state < self.phases
        below = [_ONE if state_fails == self.failure else _ZERO for state_fails in fails.tolist()]
        for level in reversed(diagram.levels):
            if isinstance(level, UnitLevel):
                below = self._above_unit(level, lives[level.life], below)
            else:
                below = self._above_count(level, lives[level.lives[0]], below)
        return self.values[below[0]]

    def _above_unit(self, level: UnitLevel, life: int, below: list[int]) -> list[int]:
        """Return the values of a level's states. Neighbouring phases that lead to the same value share one term."""

        @cache
        def value_of(children: tuple[int, ...]) -> int:
            if len(set(children)) == 1:
                return children[0]
            terms = []
            for child, run in groupby(range(len(children)), children.__getitem__):
                phases = list(run)
                if child != _ZERO:
                    terms.append((1, [self._chance(life, phases[0], phases[-1])], child))
            return self._sum(terms)

        return [value_of(tuple(below[child] for child in children)) for children in level.children.T.tolist()]

    def _above_count(self, level: CountLevel, life: int, below: list[int]) -> list[int]:
        """Return the values of a level's states, as sums over the numbers of units that fail in each run of phases."""
        (count,) = level.counts  # lives share a level only if some are known to be alike
        steps = [step.tolist() for step in level.steps]

        @cache
        def reachable(phase: int, state: int, failed: int) -> frozenset[int]:
            """Return the values that a state may lead to, before the step of this phase."""
            if phase == self.phases:
                return frozenset([below[state]])
            children = steps[phase][state]
            totals = range(failed, count.most + 1)
            return frozenset().union(*(reachable(phase + 1, children[total], total) for total in totals))

        @cache
        def value_of(first: int, phase: int, state: int, left: int) -> int:
            """Return a state's value, times the chance that the units left outlive the phases before `first`."""
            failed = min(count.units - left, count.most)
            ends = reachable(phase, state, failed)
            if len(ends) == 1:
                (end,) = ends
                if end == _ZERO or not first or not left:
                    return end
                return self._sum([(1, [self._chance(life, first, self.phases)] * left, end)])
            children = steps[phase][state]
            if len(set(children[failed:])) == 1:  # this phase does not ask about the units
                return value_of(first, phase + 1, children[failed], left)
            terms = []
            for more in range(left + 1):
                child = value_of(phase + 1, phase + 1, children[min(failed + more, count.most)], left - more)
                if child != _ZERO:
                    factors = [self._chance(life, first, phase)] * more if more else []
                    terms.append((comb(left, more), factors, child))
            return self._sum(terms)

        return [value_of(0, 0, state, count.units) for state in range(len(steps[0]))]
