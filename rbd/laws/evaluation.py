"""Evaluate the tree of a parsed expression, in any of four kinds of arithmetic.

- `on_arrays` uses plain floats, for many samples of the variables at once.
- `signed_logs` holds each value as its sign and the logarithm of its size, so that exp(-t^2) does not underflow.
- `arbitrary_precision` uses mpmath's arbitrary precision, for values that cancel. `constant` builds on it.
- `symbolic` builds a sympy expression.

Each is a `fold`: a step is applied to every node, given the values of that node's arguments. The arguments of
a piecewise alternate between a value and its condition, and end with the value that holds otherwise.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError
from ..base.numerics import Array, Pair, quiet
from .tree import COMPARISONS, Node, log_of

V = TypeVar("V")
_MOST_LOST = 1e5  # floats are trusted while no step magnifies their rounding more than this
# A constant that cannot be held as an exact fraction is rounded to this many digits.
_KEPT_DIGITS = 60
_MOST_DIGITS = 800  # enough for 1 - x to keep those digits where x is the square of the smallest float
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": operator.and_,
    "or": operator.or_,
}


def nodes(tree: Node) -> Iterator[Node]:
    """Yield every node once, after its arguments.

    abs, min and max share subtrees, so a plain recursive walk could take exponential time.
    """
    done = set()
    stack = [tree]
    while stack:
        waiting = [arg for arg in stack[-1].args if id(arg) not in done]
        if waiting:
            stack += waiting
            continue
        node = stack.pop()
        if id(node) not in done:
            done.add(id(node))
            yield node


def fold(order: list[Node], step: Callable[[Node, list[V]], V]) -> V:
    """Return the value of a tree, whose nodes are in the `order` that `nodes` gives.

    `step` computes a node's value from the node and the values of its arguments.
    """
    values: dict[int, V] = {}
    for node in order:
        values[id(node)] = step(node, [values[id(arg)] for arg in node.args])
    return values[id(order[-1])]


def on_arrays(tree: Node, variables: Sequence[Array]) -> Array:
    """Evaluate with an array for each variable: in plain floats, or by logarithms where those lose digits."""
    lossy: list[Node] = []

    def step(node: Node, args: list[Any]) -> Any:
        value = plain_step(node, args)
        if _loses_digits(node.op, args, value):
            lossy.append(node)
        return value

    def plain_step(node: Node, args: list[Any]) -> Any:
        match node.op:
            case "variable":
                return variables[int(node.value)]
            case "number" | "pi":
                return np.float64(node.value if node.op == "number" else math.pi)
            case "piecewise":
                conditions = np.broadcast_arrays(*args[1::2])
                branches = args[:-1:2]
                return np.select(conditions, branches, default=args[-1])
        if node.op in _OPERATORS:
            return _OPERATORS[node.op](*args)
        sign, log = _signed_function(node.op, *_sign_and_log(args[0]))
        return sign * np.exp(log)

    with quiet():
        plain = np.asarray(fold(list(nodes(tree)), step))
        if not lossy:
            return plain
        sign, log = signed_logs(tree, np.zeros(plain.shape), variables)
        return np.asarray(sign * np.exp(log))


def _loses_digits(op: str, args: list[Any], value: Array) -> bool:
    """Say whether a step magnifies rounding, as those of 1 - exp(-x), (1 - x)^1e13 and log(1 + x) do for a tiny x."""
    if op in ("+", "-"):
        return bool(np.any(abs(value) * _MOST_LOST < abs(args[0])))
    if op == "^":
        return bool(np.any(abs(args[1]) > _MOST_LOST))
    return op == "log" and bool(np.any(abs(value) * _MOST_LOST < 1))


def signed_logs(tree: Node, t: Array, variables: Sequence[Array] = ()) -> Pair:
    """Return the expression's sign at each time, and the logarithm of its size.

    Zero has the sign 0 and the logarithm -inf. Where the expression has no real value, both are NaN.
    """

    def step(node: Node, args: list[Any]) -> Any:
        match node.op:
            case "t":
                return np.sign(t), np.log(t)
            case "number" | "pi":
                size = abs(node.value) if node.op == "number" else Fraction(math.pi)
                if not size:
                    return _sign_and_log(np.float64(0))
                return np.float64(-1 if node.value < 0 else 1), _log_of_constant(size)
            case "variable":
                return _sign_and_log(variables[int(node.value)])
            case "and" | "or":
                return _OPERATORS[node.op](*args)
            case "piecewise":
                # The branches are laid over each other from the last to the first, so the first that holds wins.
                sign, log = args[-1]
                for (then_sign, then_log), holds in zip(args[-3::-2], args[-2::-2]):
                    sign = np.where(holds, then_sign, sign)
                    log = np.where(holds, then_log, log)
                return sign, log
        if len(args) == 1:
            return _signed_function(node.op, *args[0])
        (sign, log), (other_sign, other_log) = args
        match node.op:
            case "*":
                return sign * other_sign, np.where(sign * other_sign == 0, -np.inf, log + other_log)
            case "/":
                return sign * np.where(other_sign == 0, 1, other_sign), log - other_log
            case "^":
                exact = node.args[1].op == "number"
                power = float(node.args[1].value) if exact else other_sign * np.exp(other_log)
                return np.where(sign == 0, power <= 0, sign**power), np.where(power == 0, 0, log * power)
        # What is left is a sum, a difference, or a comparison, which takes the sign of the difference.
        total = _signed_sum(sign, log, other_sign if node.op == "+" else -other_sign, other_log)
        return _OPERATORS[node.op](total[0], 0) if node.op in COMPARISONS else total

    with quiet():
        sign, log = fold(list(nodes(tree)), step)
        sign = np.where(np.isnan(log), np.nan, sign)
        return np.broadcast_to(sign, t.shape), np.broadcast_to(np.where(np.isnan(sign), np.nan, log), t.shape)


def _log_of_constant(size: Fraction) -> Any:
    """Return the logarithm of a positive constant, rounded as that of t is, so that the two compare equal.

    Near 1, or beyond the range of floats, it is taken from the exact fraction instead, to keep every digit.
    """
    is_near_one = abs(size - 1) * _MOST_LOST < 1
    if is_near_one or not 1e-300 < size < 1e300:
        return np.float64(log_of(size))
    return np.log(np.float64(size))


def _sign_and_log(value: Any) -> Pair:
    return np.sign(value), np.log(abs(value))


def _signed_sum(sign: Array, log: Array, other_sign: Array, other_log: Array) -> Pair:
    """Add two numbers. Each of them, like the result, is given by its sign and the logarithm of its size."""
    # `gap` is the logarithm of the smaller size over the larger. `shrunk` is log(1 - exp(gap)), for opposite signs, in
    # whichever form keeps more digits.
    gap = np.where(log == other_log, 0, -abs(log - other_log))
    shrunk = np.where(gap < -0.7, np.log1p(-np.exp(gap)), np.log(-np.expm1(gap)))
    total = np.maximum(log, other_log) + np.where(sign * other_sign < 0, shrunk, np.log1p(np.exp(gap)))
    return np.where(total == -np.inf, 0, np.where(log > other_log, sign, other_sign)), total


def _signed_function(name: str, sign: Array, log: Array) -> Pair:
    """Apply a function such as exp to a number. Both the number and the result are signed logarithms."""
    x = sign * np.exp(log)
    match name:
        case "exp":
            return np.ones_like(x), x
        case "log":
            return _sign_and_log(np.where(sign < 0, np.nan, log))
        case "cosh":
            return np.ones_like(x), np.logaddexp(x, -x) - math.log(2)
        case "sinh":
            return sign, abs(x) + np.log(-np.expm1(-2 * abs(x)) / 2)
        case "erf" | "erfc" | "gamma":
            from scipy import special

            if name == "erfc":
                return np.ones_like(x), special.log_ndtr(-x * math.sqrt(2)) + math.log(2)
            return _sign_and_log(special.erf(x)) if name == "erf" else (special.gammasgn(x), special.gammaln(x))
    return _sign_and_log(getattr(np, "arctan" if name == "atan" else name)(x))


def arbitrary_precision(tree: Node) -> Callable[[float], Any]:
    """Return a function of t that evaluates the tree at mpmath's working precision.

    The function gives NaN where the value is not real.
    """
    import mpmath

    order = list(nodes(tree))

    def operate(op: str, args: list[Any]) -> Any:
        if op == "^" and args[0] > 0 and abs(args[1]) > limits.EXPONENT:
            op = "exp"
            args = [args[1] * mpmath.log(args[0])]
        # Towers of powers would take for ever; this far out, infinity gives the same answer.
        if op == "^" and abs(args[1]) > limits.EXPONENT:
            return args[0] if args[0] == 0 and args[1] > 0 else mpmath.nan
        if len(args) == 1 and op != "log" and abs(args[0]) > (1e100 if op == "erfc" else 1e300):
            args = [args[0] * mpmath.inf]
        try:
            value = _OPERATORS[op](*args) if op in _OPERATORS else getattr(mpmath, op)(*args)
        except (ArithmeticError, ValueError):
            if op == "/":
                return args[0] * mpmath.inf
            return mpmath.inf if op == "^" else mpmath.nan
        return mpmath.nan if isinstance(value, mpmath.mpc) else value

    def evaluate(t: float) -> Any:
        def step(node: Node, args: list[Any]) -> Any:
            match node.op:
                case "t":
                    return mpmath.mpf(t)
                case "number":
                    return mpmath.mpf(node.value.numerator) / node.value.denominator
                case "pi":
                    # The plus sign makes mpmath evaluate pi at the working precision.
                    return +mpmath.pi
                case "piecewise":
                    return next((value for value, holds in zip(args[::2], args[1::2]) if holds), args[-1])
            return operate(node.op, args)

        return fold(order, step)

    return evaluate


def constant(tree: Node) -> Fraction:
    """Return the value of an expression without t: exact if it is a short fraction, and otherwise to 60 digits.

    Near 1 those are the digits of its distance from 1, so that a reliability keeps its unreliability.
    """
    if tree.varies:
        raise InputError("a number is needed here, not an expression in t")
    if tree.op == "number":
        return tree.value
    import mpmath

    with mpmath.workdps(_MOST_DIGITS):
        value = _settled_value(tree)
        if mpmath.isnan(value):
            raise InputError("the expression has no real value")
        if abs(value) > 1e300:
            raise LimitError("the expression's value is too large (numbers may reach 1e300)", "Use a smaller one.")
        origin = _origin(value)
        rest = value - origin
        return origin + (Fraction(mpmath.nstr(rest, _KEPT_DIGITS)) if abs(rest) > 1e-320 else Fraction(0))


def _origin(value: Any) -> int:
    """Return the point, 0 or 1, from which the digits of a value count."""
    return 1 if abs(value - 1) < 1e-10 else 0


def _settled_value(tree: Node) -> Any:
    """Evaluate a constant with as many digits as its subtractions cancel."""
    import mpmath

    evaluate = arbitrary_precision(tree)
    # No number may be rounded, or vanish when it is added to 1.
    most_bits = max(max(abs(node.value.numerator), node.value.denominator).bit_length() for node in nodes(tree))
    longest = most_bits // 3  # a decimal digit takes a little over 3 bits
    digits = min(_KEPT_DIGITS + 2 * longest, _MOST_DIGITS)
    with mpmath.workdps(digits):
        rough = evaluate(0.0)
    with mpmath.workdps(digits + _KEPT_DIGITS):
        fine = evaluate(0.0)
        # What the rough value has right, the fine one has with 60 digits more.
        if abs(fine - rough) < 1e-10 * abs(fine - _origin(fine)):
            return fine
    with mpmath.workdps(_MOST_DIGITS + longest):
        return evaluate(0.0)


def symbolic(tree: Node, t: Any) -> Any:
    """Return the sympy expression in the symbol `t`. It is built node by node, so sympy never reads users' text."""
    import sympy

    order = list(nodes(tree))
    size_written_out: int = fold(order, lambda _, sizes: 1 + sum(sizes))
    if size_written_out > limits.EXPRESSION_LENGTH or any(map(_is_too_long, order)):
        raise LimitError("the law's expression is too large for symbolic work", "Simplify it.")

    def step(node: Node, args: list[Any]) -> Any:
        match node.op:
            case "t" | "pi":
                return t if node.op == "t" else sympy.pi
            case "number":
                return sympy.Rational(node.value.numerator, node.value.denominator)
            case "piecewise":
                return sympy.Piecewise(*zip(args[::2], [*args[1::2], True]))
            case "gamma":
                return sympy.gamma(args[0], evaluate=False)
            # sympy may simplify only a small power of a shallow base; it could take very long over any other.
            case "^" if not (args[1].is_Rational and abs(args[1].p) <= 4 and node.args[0].depth <= 2):
                return sympy.Pow(*args, evaluate=False)
        return _OPERATORS[node.op](*args) if node.op in _OPERATORS else getattr(sympy, node.op)(*args)

    return fold(order, step)


def _is_too_long(node: Node) -> bool:
    """Say whether the node has a huge exponent, or would make sympy write out a very long fraction.

    `tree.apply` does arithmetic on plain numbers at once, so any that is left undone had too long a result, or is a
    fractional power.
    """
    if node.op == "^" and node.args[1].op == "number":
        base, exponent = node.args
        return abs(exponent.value) > limits.EXPONENT or (base.op == "number" and exponent.value.denominator == 1)
    return node.op in ("+", "-", "*", "/") and all(arg.op == "number" for arg in node.args)
