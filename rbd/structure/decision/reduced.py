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
from .bdd import (
    GRADIENT_PASSES,
    TRUSTED_CANCELLATION,
    DecisionDiagram,
    add_rows,
    both_outcomes,
    column_chunks,
    worth_compiling,
)
from .levels import FAILS, WORKS, Level

# This many bits follow the binary point. They reach below the smallest float, with room for rounding.
_FIXED_POINT = 1_150
_NARROW = 30  # nodes on a level; plain Python evaluates fewer in less time than the calls of numpy take


class ReducedDiagram:
    """A decision diagram held as three arrays, `depths`, `low` and `high`, with an entry for each node.

    `variables` is the order from the top, and a node's depth is a position in it. The terminals lie below the last.
    Several functions may share the nodes, each with one of the `roots`; `root` is the first.

    Probabilities come as arrays with a row for each variable and a column for each case.
    """

    def __init__(self, variables: list[int], depths: Array, low: Array, high: Array, roots: Array) -> None:
        self.variables = variables
        self.depths = depths
        self.low = low
        self.high = high
        self.roots = roots
        self.root = int(roots[0])
        self.size = len(low)
        ends = np.searchsorted(-depths, -np.arange(len(variables) + 1), side="right").tolist()
        # The levels that have nodes are listed from the bottom, each as its depth, its variable and a slice of nodes.
        self.levels = [
            (depth, variables[depth], slice(ends[depth + 1], ends[depth]))
            for depth in reversed(range(len(variables)))
            if ends[depth] > ends[depth + 1]
        ]

    @classmethod
    def from_table(cls, variables: list[int], table: Array, roots: Array, kept: Array) -> "ReducedDiagram":
        """Return the diagram of some of a table's nodes. A row of `table` begins with a node's depth, low and high.

        `kept` has a flag for each node, which is set for the terminals and for all that the roots lead to.
        """
        old = np.flatnonzero(kept)
        rows = table.take(old, 0)
        depths = np.minimum(rows[:, 0], len(variables))
        # numpy sorts integers of up to 16 bits in linear time, so the heights get the smallest type that holds them.
        heights = (len(variables) - depths).astype(np.min_scalar_type(len(variables)))
        order = np.argsort(heights, kind="stable")
        new = np.empty(len(table), np.int32)
        new[old[order]] = np.arange(len(old))
        return cls(variables, depths[order], new.take(rows[:, 1])[order], new.take(rows[:, 2])[order], new[roots])

    @classmethod
    def of(cls, diagram: DecisionDiagram) -> "ReducedDiagram":
        """Return the reduced form of a diagram in which equal nodes are already merged.

        Each node whose two children are the same is left out.
        """
        names = np.array([FAILS, WORKS])  # the new number of each node of the level below
        rows = [np.array([[len(diagram.levels), terminal, terminal] for terminal in (FAILS, WORKS)])]
        size = 2
        for depth, level in reversed(list(enumerate(diagram.levels))):
            low = names[level.low]
            high = names[level.high]
            decides = low != high
            rows.append(np.column_stack([np.full(decides.sum(), depth), low[decides], high[decides]]))
            names = np.where(decides, size + np.cumsum(decides) - 1, low)
            size += len(rows[-1])
        depths, low, high = np.concatenate(rows).astype(np.int32).T.copy()
        return cls([level.variable for level in diagram.levels], depths, low, high, names[[diagram.root]])

    def with_every_level(self) -> DecisionDiagram:
        """Return the same function as a DecisionDiagram, with a node wherever an arc skips a level."""
        levels = []
        here = np.array([FAILS, WORKS, self.root])
        size = 0
        for depth, variable in enumerate(self.variables):
            decides = self.depths[here] == depth
            children = [np.where(decides, child[here], here) for child in (self.low, self.high)]
            here, index = np.unique(np.concatenate(children), return_inverse=True)
            levels.append(Level(variable, *index.astype(np.int32).reshape(2, -1)))
            size += len(here)
            if size > limits.FORMULA_SIZE * 20:
                raise LimitError(f"a core of {self.size:,} nodes is too large for a closed form", "Use 'rbd solve'.")
        return DecisionDiagram(levels)

    def chances(self, if_high: Array, if_low: Array, outcome: int) -> Array:
        """Return each node's probability of ending in `outcome`.

        `if_high` and `if_low` have each variable's probabilities of taking the high arc and the low arc.
        """
        value = np.zeros((self.size, if_high.shape[1]), if_high.dtype)
        value[outcome] = 1
        for _, variable, nodes in self.levels:
            value[nodes] = value.take(self.high[nodes], 0) * if_high[variable]
            value[nodes] += value.take(self.low[nodes], 0) * if_low[variable]
        return value

    def _variable_of_node(self) -> Array:
        return np.array([*self.variables, 0])[self.depths]  # the terminals' 0 is never read

    def _chance(self, works: Array, fails: Array, outcome: int) -> Array:
        """Return the root's probability of `outcome` for each case, by numba if that pays and else by numpy."""
        if works.dtype != object and works.shape[1] > 1 and worth_compiling(self.size * works.shape[1]):
            from .bdd_kernels import reduced_chance

            return reduced_chance(self._variable_of_node(), self.low, self.high, self.root, works, fails, outcome)
        if works.shape[1] == 1 and works.dtype == float and self.size < _NARROW * len(self.levels):
            return np.array([self._node_by_node(works[:, 0].tolist(), fails[:, 0].tolist(), outcome)])
        chunks = column_chunks(works.shape[1], self.size)
        return np.concatenate([self.chances(works[:, c], fails[:, c], outcome)[self.root] for c in chunks])

    def _node_by_node(self, works: list[float], fails: list[float], outcome: int) -> float:
        """Do as `_chance` does, for one case and in plain Python."""
        low = self.low.tolist()
        high = self.high.tolist()
        value = [0.0] * self.size
        value[outcome] = 1.0
        for _, variable, nodes in self.levels:
            for node in range(nodes.start, nodes.stop):
                value[node] = value[high[node]] * works[variable] + value[low[node]] * fails[variable]
        return value[self.root]

    def evaluate(self, works: Array, fails: Array) -> Pair:
        """Return R and Q, with an entry for each case."""
        return both_outcomes(self._chance, works, fails)

    def gradient(self, works: Array, fails: Array) -> Array:
        """Return the Birnbaum importances alone, as without `each_exact`, by numba if that pays."""
        if not worth_compiling(GRADIENT_PASSES * self.size * works.shape[1]):
            return self.birnbaum_of_parts(works, fails, each_exact=False)[0]
        from .bdd_kernels import reduced_gradient

        return reduced_gradient(self._variable_of_node(), self.low, self.high, self.root, works, fails)

    def birnbaum_of_parts(self, works: Array, fails: Array, *, each_exact: bool) -> Pair:
        """Return each variable's Birnbaum importance, and Q given that it works.

        The importance is the sum over the variable's nodes of mass * (R(high) - R(low)), where a node's mass is the
        probability of passing through it. The differences can cancel. With `each_exact`, a case that is left with too
        few digits is found again in long whole numbers.
        """
        birnbaum = np.zeros_like(works)
        if_working = np.zeros_like(works)
        for c in column_chunks(works.shape[1], 4 * self.size):
            r = works[:, c]
            q = fails[:, c]
            working = self.chances(r, q, WORKS)
            failing = self.chances(r, q, FAILS)
            mass, if_working[:, c] = self._downwards(r, q, failing)
            magnitude = np.zeros_like(r)  # of the terms that are subtracted
            for _, variable, nodes in self.levels:
                low = self.low[nodes]
                high = self.high[nodes]
                # R(high) - R(low) equals Q(low) - Q(high). Use whichever has the smaller terms.
                by_failure = failing[low] < working[high]
                larger = np.where(by_failure, failing[low], working[high])
                gap = larger - np.where(by_failure, failing[high], working[low])
                birnbaum[variable, c] = (mass[nodes] * gap).sum(axis=0)
                magnitude[variable] = (mass[nodes] * larger).sum(axis=0)
            # A case whose probabilities are all 0 or 1 has no rounding error, and need not be found again.
            cancelled = (magnitude > TRUSTED_CANCELLATION * birnbaum[:, c]).any(axis=0) & (r * q != 0).any(axis=0)
            if each_exact:
                for column in np.flatnonzero(cancelled):
                    birnbaum[:, c.start + column] = self._exact_birnbaum(r[:, column], q[:, column], mass[:, column])
        return np.maximum(birnbaum, 0), if_working

    def _downwards(self, works: Array, fails: Array, failing: Array) -> Pair:
        """Return each node's mass, the probability of passing through it, and Q given that each variable works.

        `failing` has each node's Q. A route to failure either passes a node of the variable, and then takes its high
        arc, or skips the variable's level on one arc.
        """
        count = len(self.variables)
        columns = works.shape[1]
        mass = np.zeros_like(failing)
        if_working = np.zeros((count, columns), works.dtype)
        mass[self.root] = 1
        if_working[: self.depths[self.root]] = failing[self.root]
        for depth, variable, nodes in reversed(self.levels):
            if_working[depth] += (mass[nodes] * failing[self.high[nodes]]).sum(axis=0)
            landing = np.zeros((count + 1, columns), works.dtype)  # the share of Q that arcs take to each depth
            for child, chance in ((self.low[nodes], fails[variable]), (self.high[nodes], works[variable])):
                arc_mass = mass[nodes] * chance
                add_rows(mass, child, arc_mass)
                add_rows(landing, self.depths[child], arc_mass * failing[child])
            # An arc skips each depth above the one where it lands, so sum what lands below each depth.
            if_working[depth + 1 :] += np.cumsum(landing[: depth + 1 : -1], axis=0)[::-1]
        return mass, if_working[np.argsort(self.variables)]

    def _exact_birnbaum(self, works: Array, fails: Array, mass: Array) -> Array:
        """Return the Birnbaum importances for one case, from each node's Q as a long fixed-point number.

        The differences then lose nothing. Each step uses the smaller of a variable's two probabilities, which is the
        more exact.
        """
        one = 1 << _FIXED_POINT
        birnbaum = np.zeros(len(works))
        failing = np.zeros(self.size, object)
        failing[FAILS] = one
        for _, variable, nodes in self.levels:
            report_progress(f"exact gradient: node {nodes.stop:,} of {self.size:,}")
            low = failing[self.low[nodes]]
            high = failing[self.high[nodes]]
            gap = low - high
            likely = works[variable] > fails[variable]
            numerator, denominator = float(min(works[variable], fails[variable])).as_integer_ratio()
            # The denominator is a power of two, so the shift divides by it.
            part = gap * numerator >> denominator.bit_length() - 1
            failing[nodes] = high + part if likely else low - part
            birnbaum[variable] = mass[nodes] @ (gap / one).astype(float)
        return birnbaum
