"""A reduced decision diagram, whose arcs may skip variables. For a formula it is far smaller than one with every level.

As in `bdd.py`, a node leads to its `high` child if its variable works and to its `low` child if not, so R = p R(high) +
q R(low). Here a node whose two children would be the same is left out (Bryant 1986). Nodes are numbered level by level
from the bottom, after the two terminals, so each comes after its children.

The same arrays also hold a family of sets (Minato 1993). Then each route to terminal 1 is a set, a high arc takes its
variable into the set, and a skipped variable is left out of it.
"""

import numpy as np

from ...base import limits
from ...base.errors import LimitError
from ...base.numerics import Array, Pair
from ...base.runtime import report_progress
from .bdd import TRUSTED_CANCELLATION, DecisionDiagram, add_rows, both_outcomes, column_chunks, worth_compiling
from .levels import FAILS, WORKS, Level

_FIXED_POINT = 1_150  # bits: below the smallest float, with room for rounding


class ReducedDiagram:
    """Probabilities come as arrays with a row for each variable and a column for each case."""

    def __init__(self, variables: list[int], depths: Array, low: Array, high: Array, roots: Array) -> None:
        self.variables, self.depths, self.low, self.high, self.roots = variables, depths, low, high, roots
        self.root, self.size = int(roots[0]), len(low)
        ends = np.searchsorted(-depths, -np.arange(len(variables) + 1), side="right").tolist()
        # From the bottom: each level that has nodes, as its depth, its variable and its nodes.
        self.levels = [
            (depth, variables[depth], slice(ends[depth + 1], ends[depth]))
            for depth in reversed(range(len(variables)))
            if ends[depth] > ends[depth + 1]
        ]

    @classmethod
    def from_table(cls, variables: list[int], table: Array, roots: Array) -> "ReducedDiagram":
        """Keep what the roots lead to. The table has a row for each node: its depth, low node and high node."""
        kept, front = np.zeros(len(table), bool), np.unique(roots)
        kept[[FAILS, WORKS]] = True
        mark = np.empty(len(table), np.int32)
        while len(front := front[~kept[front]]):
            kept[front], mark[front] = True, np.arange(len(front))
            front = table[front[mark[front] == np.arange(len(front))], 1:].ravel()  # once for each node
        old = np.flatnonzero(kept)
        depths = np.minimum(table[old, 0], len(variables))
        order = np.argsort(len(variables) - depths, kind="stable")
        old = old[order]
        mark[old] = np.arange(len(old))
        return cls(variables, depths[order], mark[table[old, 1]], mark[table[old, 2]], mark[roots])

    @classmethod
    def of(cls, diagram: DecisionDiagram) -> "ReducedDiagram":
        """From a merged diagram with every level."""
        names, rows, size = (
            np.array([FAILS, WORKS]),
            [np.array([[len(diagram.levels), n, n] for n in (FAILS, WORKS)])],
            2,
        )
        for depth, (_, low, high) in reversed(list(enumerate(diagram.levels))):
            low, high = names[low], names[high]
            decides = low != high
            rows.append(np.column_stack([np.full(decides.sum(), depth), low[decides], high[decides]]))
            names, size = np.where(decides, size + np.cumsum(decides) - 1, low), size + len(rows[-1])
        depths, low, high = np.concatenate(rows).astype(np.int32).T.copy()
        return cls([level.variable for level in diagram.levels], depths, low, high, names[[diagram.root]])

    def with_every_level(self) -> DecisionDiagram:
        levels, here, size = [], np.array([FAILS, WORKS, self.root]), 0
        for depth, variable in enumerate(self.variables):
            decides = self.depths[here] == depth
            children = [np.where(decides, child[here], here) for child in (self.low, self.high)]
            here, index = np.unique(np.concatenate(children), return_inverse=True)
            levels.append(Level(variable, *index.astype(np.int32).reshape(2, -1)))
            if (size := size + len(here)) > limits.FORMULA_SIZE * 20:
                raise LimitError(f"a core of {self.size:,} nodes is too large for a closed form", "Use 'rbd solve'.")
        return DecisionDiagram(levels)

    def chances(self, if_high: Array, if_low: Array, outcome: int) -> Array:
        """For each node, its chance of ending in `outcome`."""
        value = np.zeros((self.size, if_high.shape[1]), if_high.dtype)
        value[outcome] = 1
        for _, variable, nodes in self.levels:
            value[nodes] = value.take(self.high[nodes], 0) * if_high[variable]
            value[nodes] += value.take(self.low[nodes], 0) * if_low[variable]
        return value

    def _chance(self, works: Array, fails: Array, outcome: int) -> Array:
        if works.dtype != object and works.shape[1] > 1 and worth_compiling(self.size * works.shape[1]):
            from .bdd_kernels import reduced_chance

            return reduced_chance(
                np.array([*self.variables, 0])[self.depths], self.low, self.high, self.root, works, fails, outcome
            )
        chunks = column_chunks(works.shape[1], self.size)
        return np.concatenate([self.chances(works[:, c], fails[:, c], outcome)[self.root] for c in chunks])

    def evaluate(self, works: Array, fails: Array) -> Pair:
        return both_outcomes(self._chance, works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        """For each variable: the derivative of R by its reliability, and Q given that it works."""
        birnbaum, spared = np.zeros_like(works), np.zeros_like(works)
        for c in column_chunks(works.shape[1], 4 * self.size):
            r, q = works[:, c], fails[:, c]
            working, failing = self.chances(r, q, WORKS), self.chances(r, q, FAILS)
            mass, spared[:, c] = self._downwards(r, q, failing)
            doubt = np.zeros_like(r)
            for _, variable, nodes in self.levels:
                low, high = self.low[nodes], self.high[nodes]
                # Of the two ways to take the difference, use the one with the smaller terms.
                by_failure = failing[low] < working[high]
                larger = np.where(by_failure, failing[low], working[high])
                gap = larger - np.where(by_failure, failing[high], working[low])
                birnbaum[variable, c], doubt[variable] = (
                    (mass[nodes] * gap).sum(axis=0),
                    (mass[nodes] * larger).sum(axis=0),
                )
            doubtful = (doubt > TRUSTED_CANCELLATION * birnbaum[:, c]).any(axis=0) & (r * q != 0).any(axis=0)
            for column in np.flatnonzero(doubtful) if each_exact else ():
                birnbaum[:, c.start + column] = self._exact_slopes(r[:, column], q[:, column], mass[:, column])
        return np.maximum(birnbaum, 0), spared

    def _downwards(self, works: Array, fails: Array, failing: Array) -> Pair:
        """The chance of passing through each node; and for each variable, Q given that it works."""
        count, columns = len(self.variables), works.shape[1]
        mass, spared = np.zeros_like(failing), np.zeros((count, columns), works.dtype)
        mass[self.root], spared[: self.depths[self.root]] = 1, failing[self.root]
        for depth, variable, nodes in reversed(self.levels):
            spared[depth] += (mass[nodes] * failing[self.high[nodes]]).sum(axis=0)
            landing = np.zeros((count + 1, columns), works.dtype)  # the share of Q that arcs take to each depth
            for child, chance in ((self.low[nodes], fails[variable]), (self.high[nodes], works[variable])):
                flow = mass[nodes] * chance
                add_rows(mass, child, flow)
                add_rows(landing, self.depths[child], flow * failing[child])
            spared[depth + 1 :] += np.cumsum(landing[: depth + 1 : -1], axis=0)[::-1]  # for each variable they skip
        return mass, spared[np.argsort(self.variables)]

    def _exact_slopes(self, works: Array, fails: Array, mass: Array) -> Array:
        """With each node's Q as a long whole number, so that the differences lose nothing."""
        one, birnbaum = 1 << _FIXED_POINT, np.zeros(len(works))
        failing = np.zeros(self.size, object)
        failing[FAILS] = one
        for _, variable, nodes in self.levels:
            report_progress(f"exact gradient: node {nodes.stop:,} of {self.size:,}")
            low, high = failing[self.low[nodes]], failing[self.high[nodes]]
            gap, likely = low - high, works[variable] > fails[variable]
            numerator, denominator = float(min(works[variable], fails[variable])).as_integer_ratio()
            part = gap * numerator >> denominator.bit_length() - 1
            failing[nodes] = high + part if likely else low - part
            birnbaum[variable] = mass[nodes] @ (gap / one).astype(float)
        return birnbaum
