"""Integrate a user's pdf or hazard symbolically, by a fixed table of rules.

sympy's own search has no bound on its time. Here a sum is integrated term by term, and each term must yield to a
substitution, as t exp(-t^2) does, or to integration by parts, as t^2 exp(-t) does. Anything else gives None.
"""

from typing import Any

import numpy as np
import sympy

from ..base.numerics import Array
from . import evaluation
from .law import rational
from .tree import Node, apply, number

# Only so many terms are tried in one piece of time; multiplying out sums could otherwise go on for very long.
_MOST_TERMS = 40
# Integration by parts gives a term for each power of x, so the power is limited.
_HIGHEST_POWER = 12


def integral_from_zero(tree: Node, kinks: tuple[float, ...], t: Any) -> Any | None:
    """Return the integral from 0 to the sympy symbol `t`, or None if some piece is not in the table.

    The `kinks` cut time into pieces, within each of which the expression has one smooth branch.
    """
    x = sympy.Dummy(positive=True)
    pieces = []
    so_far = sympy.Integer(0)
    for low, high in zip([0.0, *kinks], [*kinks, None]):
        inside = np.array([low + 1 if high is None else (low + high) / 2])
        primitive = _antiderivative(evaluation.symbolic(_branch_at(tree, inside), x), x)
        if primitive is None:
            return None
        since_zero = so_far + primitive - primitive.subs(x, rational(low))
        if since_zero.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
            return None
        pieces.append((since_zero.subs(x, t), True if high is None else t <= rational(high)))
        if high is not None:
            so_far = since_zero.subs(x, rational(high))
            if not so_far.is_finite:  # a hazard with a pole: life ends here
                return pieces[0][0] if len(pieces) == 1 else sympy.Piecewise(*pieces)
    return sympy.Piecewise(*pieces)


def _branch_at(tree: Node, t: Array) -> Node:
    """Return the expression with each piecewise replaced by the branch that holds at the one time in `t`."""
    chosen: dict[int, Node] = {}
    for node in evaluation.nodes(tree):
        args = [chosen[id(arg)] for arg in node.args]
        if node.op == "piecewise":
            # The arguments alternate between a value and its condition, and the last is the value otherwise.
            # `signed_logs` evaluates only numbers, so each condition is turned into 1 if it holds, or 0.
            tests = (apply("piecewise", number(1), condition, number(0)) for condition in args[1::2])
            holding = (value for value, test in zip(args[::2], tests) if evaluation.signed_logs(test, t)[0][0])
            chosen[id(node)] = next(holding, args[-1])
        else:
            chosen[id(node)] = apply(node.op, *args) if args else node
    return chosen[id(tree)]


def _antiderivative(function: Any, x: Any) -> Any | None:
    """Return an antiderivative of a sympy expression in x, or None if the table has none."""
    if sympy.count_ops(function) > 4 * _MOST_TERMS:
        return None
    total = sympy.Integer(0)
    terms = [function]
    for _ in range(_MOST_TERMS):
        factor, rest = terms.pop().as_independent(x, as_Add=False)
        primitive = (_by_substitution(rest, x) or _by_parts(rest, x)) if rest.has(x) else rest * x
        if primitive is not None:
            total += factor * primitive
        else:
            # Multiply out one sum among the factors, and try each of the resulting terms.
            sums = [part for part in sympy.Mul.make_args(rest) if part.is_Add]
            if not sums:
                return None
            terms += [factor * rest / sums[0] * term for term in sums[0].args]
        if not terms:
            return total
    return None


def _by_substitution(term: Any, x: Any) -> Any | None:
    """Integrate c g'(x) f(g(x)), where f is exp, sin, cos or a power. Return None for any other term."""
    for part in sympy.Mul.make_args(term):
        if isinstance(part, sympy.exp | sympy.sin | sympy.cos):
            inner = part.args[0]
            outer = {sympy.exp: part, sympy.sin: -sympy.cos(inner), sympy.cos: sympy.sin(inner)}[part.func]
        else:
            inner, power = part.as_base_exp()
            if power.has(x) or not inner.has(x):
                continue
            outer = sympy.log(inner) if power == -1 else sympy.Pow(inner, power + 1) / (power + 1)
        ratio = sympy.powsimp(sympy.expand_power_base((term / part / inner.diff(x)).doit()))
        if not ratio.has(x):
            return ratio * outer
    return None


def _by_parts(term: Any, x: Any) -> Any | None:
    """Integrate x^n exp(a x + b), for a small whole n. Return None for any other term."""
    growth = [part for part in sympy.Mul.make_args(term) if isinstance(part, sympy.exp)]
    if len(growth) != 1:
        return None
    slope = growth[0].args[0].diff(x)
    base, n = (term / growth[0]).as_base_exp()
    if slope.has(x) or base != x or not (n.is_Integer and 0 < n <= _HIGHEST_POWER):
        return None
    return growth[0] * sum((-1) ** j * sympy.ff(n, j) * x ** (n - j) / slope ** (j + 1) for j in range(n + 1))
