"""Solve small Markov chains in closed form, for the mean time to the first failure and for the steady state.

Both are linear systems in the chain's generator G. The mean times m from each state satisfy -G m = 1. The steady state
p satisfies p G = 0, and is scaled so that sum(p) = 1. Each rate that is not a plain number is replaced by a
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
from .polynomial_equations import Row, TooMuchAlgebra, weighted_sums
from .process import Process
from .transitions import TooManyTransitions, Transitions

_MOST_EFFORT = 64  # states times symbols; past this, the fraction fills dozens of pages
# Factoring a polynomial with more terms, or with a larger coefficient, can take from seconds to minutes.
_MOST_FACTORED = 150
_LARGEST_FACTORED = 10**60
_SMALLER = "Give identical units as copies=N, or ask for the number."


class SymbolicChain:
    """A Markov chain whose rates are sympy expressions.

    `rates` has a row for each group, with the columns of `transitions.rates_of`. `works` is as for `chain.explore`.
    """

    def __init__(self, process: Process, rates: list[list[Any]], works: Callable[[Array], Array] | None) -> None:
        import sympy

        refusal = LimitError(
            f"a closed form is limited to a chain of {limits.SYMBOLIC_STATES} states, and to far fewer "
            "if it has many symbols: three unlike units that share a crew can be too many",
            _SMALLER,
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
        # The last unknown is a common denominator, by which the others must be divided to give the mean times.
        equations = self.leaving.row_join(-sympy.ones(size, 1))
        return self._ratio(equations, [*start, 0], [0] * size + [1])

    def steady_chance(self, counted: Callable[[Array], Array]) -> Any:
        """Return the long-run probability of the states that `counted` flags, as a sympy expression."""
        balance = self.leaving.T[1:, :]  # the first state's equation follows from the others
        flags = counted(self.chain.states).astype(int).tolist()
        return self._ratio(balance, flags, [1] * len(flags))

    def _ratio(self, equations: Any, top_weights: list[Any], bottom_weights: list[Any]) -> Any:
        """Solve `equations` x = 0, and return the ratio of two weighted sums of x in terms of the original rates."""
        import sympy

        # Whole coefficients are much quicker than fractions, so the weights and each equation are scaled to have them.
        # A ring needs a symbol, even if every rate is a number.
        ring = sympy.ZZ[tuple(self.stand_ins.values()) or (sympy.Dummy(),)].ring
        rows = [_whole_row(row, ring) for row in equations.tolist()]
        scale = math.lcm(*(sympy.denom(weight) for weight in top_weights))
        weights = [_whole_row([scale * weight for weight in row], ring) for row in (top_weights, bottom_weights)]
        try:
            top, bottom = weighted_sums(rows, weights, ring)
        except TooMuchAlgebra:
            raise LimitError(
                f"the closed form of this chain of {len(self.chain.states)} states is too long to work out", _SMALLER
            ) from None
        if not bottom:  # some state never leads to failure
            return sympy.oo
        top, bottom = top.cancel(bottom)
        return self._in_rates(top) / self._in_rates(bottom)

    def _in_rates(self, polynomial: Any) -> Any:
        """Return a polynomial as a sympy expression in the original rates, in factors if it is short."""
        import sympy

        if len(polynomial) > _MOST_FACTORED or polynomial.max_norm() > _LARGEST_FACTORED:
            return polynomial.as_expr(*self.stand_ins)
        factors = sympy.factor(polynomial.as_expr())
        return factors.xreplace({stand_in: rate for rate, stand_in in self.stand_ins.items()})


def _whole_row(entries: list[Any], ring: Any) -> Row:
    """Return the entries that are not 0, by column, times the least number that makes all their coefficients whole."""
    import sympy

    rational_ring = ring.clone(domain=sympy.QQ)
    row = {column: rational_ring(entry) for column, entry in enumerate(entries) if entry != 0}
    scale = math.lcm(*(int(entry.clear_denoms()[0]) for entry in row.values()))
    return {column: (entry * scale).set_ring(ring) for column, entry in row.items()}


def _simplest(value: float) -> Any:
    """Return the simple fraction that a float stands for, such as 1/3; or the float as a rational, if there is none."""
    plain = Fraction(value).limit_denominator(10**7)
    return rational(plain if math.isclose(plain, value, rel_tol=1e-14) else value)
