"""A core's minimal paths or cuts as a zero-suppressed decision diagram, after Rauzy (1993)."""

from collections.abc import Callable

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import Array
from ...base.runtime import memory_allowed, report_progress
from .bdd import DecisionDiagram
from .levels import FAILS, WORKS

NONE, EMPTY_SET = 0, 1  # as functions: never and always
_BOTTOM = 1 << 60
_BYTES_PER_STEP = 160


class _Nodes:
    """Shared nodes (depth, without, with), each numbered after the two it leads to."""

    def __init__(self, allowance: int) -> None:
        self.nodes: list[tuple[int, int, int]] = [(_BOTTOM, NONE, NONE), (_BOTTOM, EMPTY_SET, EMPTY_SET)]
        self.numbers: dict[tuple[int, int, int], int] = {}
        self.memo: dict[int, int] = {}
        self.allowance = min(allowance, memory_allowed() // _BYTES_PER_STEP)

    def spend(self, steps: int) -> None:
        if len(self.memo) + len(self.nodes) + steps > self.allowance:
            raise LimitError(
                f"finding a core's minimal sets would take more than {self.allowance:,} steps",
                "Ask for the small ones only, with --max-order.",
            )

    def number(self, node: tuple[int, int, int]) -> int:
        number = self.numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def apply(
        self, a: int, b: int, expand: Callable[[int, int], int | tuple[int, ...]], join: Callable[..., int]
    ) -> int:
        """A memoised operation on two diagrams, without recursion. `expand` answers, or names two sub-problems."""
        memo = self.memo
        results: list[int] = []
        stack: list[tuple[int, ...]] = [(a, b)]
        while stack:
            task = stack.pop()
            if len(task) == 3:
                second = results.pop()
                memo[task[1]] = results[-1] = join(task[0], results[-1], second)
                if not len(memo) & 0xFFFF:
                    self.spend(0)
                continue
            key = task[0] << 32 | task[1]
            answer = memo.get(key)
            split = expand(*task) if answer is None else answer
            if isinstance(split, int):
                results.append(split)
            else:
                stack += (split[0], key, 0), split[3:], split[1:3]
        return results[0]


class Family(_Nodes):
    """The minimal paths, or cuts, of a diagram's function; only those up to `max_order`, if it is given."""

    def __init__(self, diagram: DecisionDiagram, cuts: bool, max_order: int | None = None, allowance: int = 0) -> None:
        super().__init__(allowance or limits.SET_STEPS)
        if max_order is None:
            self.spend(5 * diagram.size)  # the least it takes, so that a hopeless case is refused at once
        self.variables = [level.variable for level in diagram.levels]
        goal, step = FAILS if cuts else WORKS, 0 if max_order is None else 1
        # From the top: which nodes are wanted, each with the number of members that its sets may still have.
        wanted, plan, size = [(diagram.root, max_order or 0)], [], 0
        for _, low, high in diagram.levels:
            self.spend(size := size + len(wanted))
            without, having = (high, low) if cuts else (low, high)
            nodes, names = [node for node, _ in wanted], {(1 - goal, 0): NONE, (goal, 0): EMPTY_SET}

            def name(node: int, room: int, names: dict[tuple[int, int], int] = names) -> int:
                return NONE if room < 0 else names.setdefault((node, 0 if node <= WORKS else room), len(names))

            children = zip(wanted, without[nodes].tolist(), having[nodes].tolist())
            plan.append([(name(a, room), NONE if a == b else name(b, room - step)) for (_, room), a, b in children])
            wanted = list(names)[2:]
        # From the bottom: a set with the variable is minimal unless it already suffices without it.
        families = [NONE, EMPTY_SET]
        for depth in reversed(range(len(plan))):
            report_progress(f"minimal sets: level {len(self.variables) - depth:,} of {len(self.variables):,}")
            families = [NONE, EMPTY_SET] + [
                self._node(depth, families[a], self.apply(families[b], families[a], self._minus, self._node))
                for a, b in plan.pop()
            ]
        self.root = families[2]
        self.memo, self.numbers = {}, {}

    def _node(self, depth: int, without: int, having: int) -> int:
        return without if having == NONE else self.number((depth, without, having))

    def _minus(self, a: int, b: int) -> int | tuple[int, ...]:
        nodes = self.nodes
        depth, without, having = nodes[a]
        while nodes[b][0] < depth:
            b = nodes[b][1]
        if a == NONE or b in (NONE, a):
            return NONE if a == b else a
        other_depth, other_without, other_having = nodes[b]
        return (
            (depth, without, other_without, having, other_having)
            if other_depth == depth
            else (depth, without, b, having, NONE)
        )

    def reachable(self) -> list[int]:
        """The root's inner nodes, each after those it leads to."""
        found = {self.root}
        for number in range(self.root, EMPTY_SET, -1):
            if number in found:
                found.update(self.nodes[number][1:])
        return sorted(found - {NONE, EMPTY_SET})


class CutCompletions(_Nodes):
    """For each variable, the event that the rest of some minimal cut holding it has failed."""

    def __init__(self, diagram: DecisionDiagram, allowance: int) -> None:
        super().__init__(allowance)
        self.spend(40 * diagram.size)
        cuts = Family(diagram, cuts=True, allowance=allowance)
        self.variables, order = cuts.variables, cuts.reachable()
        some_cut = {NONE: NONE, EMPTY_SET: EMPTY_SET}
        for number in order:
            depth, without, having = cuts.nodes[number]
            some_cut[number] = self._either(depth, some_cut[without], some_cut[having])
        self.roots = []
        for target in range(len(self.variables)):
            report_progress(f"Fussell-Vesely: block {target + 1:,} of {len(self.variables):,}")
            self.spend((target + 1) * len(order) // 10)
            event: dict[int, int] = {}
            for number in order:
                depth, without, having = cuts.nodes[number]
                if depth == target:
                    event[number] = some_cut[having]
                elif depth < target:
                    event[number] = self._either(depth, event.get(without, NONE), event.get(having, NONE))
            self.roots.append(event.get(cuts.root, NONE))

    def _either(self, depth: int, without: int, having: int) -> int:
        return self._node(depth, without, self.apply(without, having, self._or, self._node))

    def _node(self, depth: int, if_works: int, if_fails: int) -> int:
        return if_works if if_works == if_fails else self.number((depth, if_works, if_fails))

    def _or(self, a: int, b: int) -> int | tuple[int, ...]:
        if a == b or min(a, b) <= EMPTY_SET:
            return EMPTY_SET if EMPTY_SET in (a, b) else max(a, b)
        first, second = self.nodes[a], self.nodes[b]
        depth = min(first[0], second[0])
        (_, a0, a1), (_, b0, b1) = (
            first if first[0] == depth else (0, a, a),
            second if second[0] == depth else (0, b, b),
        )
        return depth, a0, b0, a1, b1

    def chances(self, works: Array, fails: Array) -> Array:
        depths, if_works, if_fails = np.array(self.nodes).T
        value = np.zeros((len(self.nodes), works.shape[1]))
        value[EMPTY_SET] = 1
        by_depth = np.argsort(depths, kind="stable")
        bounds = np.searchsorted(depths[by_depth], np.arange(len(self.variables) + 1))
        result = np.zeros_like(works)
        for depth, variable in reversed(list(enumerate(self.variables))):
            here = by_depth[bounds[depth] : bounds[depth + 1]]
            value[here] = value[if_works[here]] * works[variable] + value[if_fails[here]] * fails[variable]
        result[self.variables] = value[self.roots]
        return result
