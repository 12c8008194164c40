"""Solve small Markov chains in closed form, for the mean time to the first failure and for the steady state.

Both are linear systems in the chain's generator G. The mean times m from each state satisfy -G m = 1. The steady state
p satisfies p G = 0, with one equation replaced by sum(p) = 1. Each rate that is not a plain number is replaced by a
single symbol while the system is solved, so that all the work is on polynomials.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import LimitError
from ..base.numerics import Array
from ..laws.law import rational
from .chain import FAILED, explore
from .process import Process
from .transitions import TooManyTransitions, Transitions

_MOST_EFFORT = 64  # states times symbols; past this, the fraction fills pages and takes minutes


class SymbolicChain:
    """A Markov chain whose rates are sympy expressions.

    `rates` has a row for each group, with the columns of `transitions.rates_of`. `works` is as for `chain.explore`.
    """

    def __init__(self, process: Process, rates: list[list[Any]], works: Callable[[Array], Array] | None) -> None:
        import sympy

        refusal = LimitError(
            f"a closed form is limited to a chain of {limits.SYMBOLIC_STATES} states, or fewer with many symbols",
            "Give identical units as copies=N, or ask for the number.",
        )
        # The chain is explored with every rate set to 1 or 0, so each of its transitions gets, in place of a
        # rate, the factor by which the true rate must be multiplied.
        self.transitions = Transitions(process, np.array([[float(rate != 0) for rate in row] for row in rates]))
        try:
            chain = explore(self.transitions, works, 1_000 * limits.SYMBOLIC_STATES)
        except TooManyTransitions:
            raise refusal from None
        self.chain = chain
        flat = [rate for row in rates for rate in row]
        self.stand_ins = {rate: sympy.Dummy() for rate in flat if not rate.is_Rational}
        size = len(chain.states)
        if size > limits.SYMBOLIC_STATES or (len(self.stand_ins) > 2 and size * len(self.stand_ins) > _MOST_EFFORT):
            raise refusal
        self.leaving = sympy.zeros(size, size)  # minus the generator
        columns = (chain.tails, chain.heads, chain.rates, chain.causes)
        for tail, head, multiple, cause in zip(*(column.tolist() for column in columns)):
            rate = _simplest(multiple) * self.stand_ins.get(flat[cause], flat[cause])
            self.leaving[tail, tail] += rate
            if head >= 0:  # a negative head is an absorbing state, which has no column
                self.leaving[tail, head] -= rate

    def mean_time(self) -> Any:
        """Return the mean time to the system's first failure, as a sympy expression."""
        import sympy

        size = len(self.chain.states)
        if not size:
            return sympy.Integer(0)
        # The slice drops the last two entries, which belong to the absorbing states.
        start = [_simplest(chance) for chance in self.chain.start[:FAILED].tolist()]
        return self._solved(self.leaving, sympy.ones(size, 1), start)

    def steady_chance(self, counted: Callable[[Array], Array]) -> Any:
        """Return the long-run probability of the states that `counted` flags, as a sympy expression."""
        import sympy

        size = len(self.chain.states)
        balance = self.leaving.T
        balance[0, :] = sympy.ones(1, size)
        return self._solved(balance, sympy.eye(size)[:, 0], counted(self.chain.states).astype(int).tolist())

    def _solved(self, matrix: Any, right: Any, weights: list[Any]) -> Any:
        """Solve `matrix` x = `right`, and return the weighted sum of x in terms of the original rates."""
        import sympy
        from sympy.polys.matrices import DomainMatrix
        from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

        # The entries are polynomials in the stand-in symbols, with rational coefficients.
        ring = sympy.QQ[tuple(self.stand_ins.values())] if self.stand_ins else sympy.QQ
        try:
            top, bottom = (
                DomainMatrix.from_Matrix(matrix)
                .convert_to(ring)
                .solve_den(DomainMatrix.from_Matrix(right).convert_to(ring))
            )
        except DMNonInvertibleMatrixError:  # some state never leads to failure
            return sympy.oo
        total = sympy.Add(*(weight * entry for weight, entry in zip(weights, top.to_Matrix())))
        fraction = sympy.factor(total) / sympy.factor(ring.to_sympy(bottom))
        return fraction.xreplace({stand_in: rate for rate, stand_in in self.stand_ins.items()})


def _simplest(value: float) -> Any:
    """Return the simple fraction that a float stands for, such as 1/3; or the float as a rational, if there is none."""
    plain = Fraction(value).limit_denominator(10**7)
    return rational(plain if math.isclose(plain, value, rel_tol=1e-14) else value)
