"""Small chains in closed form: the mean time to the first failure, and the steady state."""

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
    """`rates` has a row of sympy values for each group, as a table of rates has."""

    def __init__(self, process: Process, rates: list[list[Any]], works: Callable[[Array], Array] | None) -> None:
        import sympy

        refusal = LimitError(
            f"a closed form is limited to a chain of {limits.SYMBOLIC_STATES} states, or fewer with many symbols",
            "Give identical units as copies=N, or ask for the number.",
        )
        self.transitions = Transitions(process, np.array([[float(rate != 0) for rate in row] for row in rates]))
        try:
            self.chain = chain = explore(self.transitions, works, 1_000 * limits.SYMBOLIC_STATES)
        except TooManyTransitions:
            raise refusal from None
        flat = [rate for row in rates for rate in row]
        self.stand_ins = {rate: sympy.Dummy() for rate in flat if not rate.is_Rational}
        size = len(chain.states)
        if size > limits.SYMBOLIC_STATES or (len(self.stand_ins) > 2 and size * len(self.stand_ins) > _MOST_EFFORT):
            raise refusal
        self.leaving = sympy.zeros(size, size)  # minus the generator
        for tail, head, multiple, cause in zip(*(part.tolist() for part in chain[2:6])):
            rate = _simplest(multiple) * self.stand_ins.get(flat[cause], flat[cause])
            self.leaving[tail, tail] += rate
            if head >= 0:
                self.leaving[tail, head] -= rate

    def mean_time(self) -> Any:
        import sympy

        if not (size := len(self.chain.states)):
            return sympy.Integer(0)
        return self._solved(self.leaving, sympy.ones(size, 1), [*map(_simplest, self.chain.start[:FAILED].tolist())])

    def steady_chance(self, counted: Callable[[Array], Array]) -> Any:
        """Of the states that `counted` picks."""
        import sympy

        size, balance = len(self.chain.states), self.leaving.T
        balance[0, :] = sympy.ones(1, size)
        return self._solved(balance, sympy.eye(size)[:, 0], counted(self.chain.states).astype(int).tolist())

    def _solved(self, matrix: Any, right: Any, weights: list[Any]) -> Any:
        import sympy
        from sympy.polys.matrices import DomainMatrix
        from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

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
        return (sympy.factor(total) / sympy.factor(ring.to_sympy(bottom))).xreplace(
            {d: r for r, d in self.stand_ins.items()}
        )


def _simplest(value: float) -> Any:
    """The fraction that a float stands for, where there is a plain one."""
    plain = Fraction(value).limit_denominator(10**7)
    return rational(plain if math.isclose(plain, value, rel_tol=1e-14) else value)
