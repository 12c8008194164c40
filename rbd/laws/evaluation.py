"""Evaluate a parsed expression on arrays, in long arithmetic or symbolically, and differentiate it."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from ..base import limits
from ..base.errors import InputError, LimitError
from ..base.numerics import Array, Pair, quiet
from .expression import COMPARISONS, Node, apply, log_of, number

V = TypeVar("V")
_MOST_LOST = 1e5  # floats are trusted while no step magnifies their rounding more than this
_KEPT_DIGITS = 60  # of a constant that is not rational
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
    """Every node once, arguments first. abs, min and max share subtrees, so a plain walk could explode."""
    done, stack = set(), [tree]
    while stack:
        waiting = [arg for arg in stack[-1].args if id(arg) not in done]
        if waiting:
            stack += waiting
        elif id(node := stack.pop()) not in done:
            done.add(id(node))
            yield node


def _fold(order: list[Node], step: Callable[[Node, list[V]], V]) -> V:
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
                return np.select(np.broadcast_arrays(*args[1::2]), args[:-1:2], args[-1])
        if node.op in _OPERATORS:
            return _OPERATORS[node.op](*args)
        sign, log = _signed_function(node.op, *_split(args[0]))
        return sign * np.exp(log)

    with quiet():
        plain = np.asarray(_fold(list(nodes(tree)), step))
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
    """The sign and the logarithm of the size, so that exp(-t^2) and its like never underflow."""

    def step(node: Node, args: list[Any]) -> Any:
        match node.op:
            case "t":
                return np.sign(t), np.log(t)
            case "number" | "pi":
                size = abs(node.value) if node.op == "number" else Fraction(math.pi)
                if not size:
                    return _split(np.float64(0))
                return np.float64(-1 if node.value < 0 else 1), _log_as_of_times(size)
            case "variable":
                return _split(variables[int(node.value)])
            case "and" | "or":
                return _OPERATORS[node.op](*args)
            case "piecewise":
                sign, log = args[-1]
                for (then_sign, then_log), holds in zip(args[-3::-2], args[-2::-2]):
                    sign, log = np.where(holds, then_sign, sign), np.where(holds, then_log, log)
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
        total = _signed_sum(sign, log, other_sign if node.op == "+" else -other_sign, other_log)
        return _OPERATORS[node.op](total[0], 0) if node.op in COMPARISONS else total

    with quiet():
        sign, log = _fold(list(nodes(tree)), step)
        sign = np.where(np.isnan(log), np.nan, sign)
        return np.broadcast_to(sign, t.shape), np.broadcast_to(np.where(np.isnan(sign), np.nan, log), t.shape)


def _log_as_of_times(size: Fraction) -> Any:
    """Return the logarithm that t has at this value, so that the two compare equal; but near 1, keep every digit."""
    is_near_one = abs(size - 1) * _MOST_LOST < 1
    if is_near_one or not 1e-300 < size < 1e300:
        return np.float64(log_of(size))
    return np.log(np.float64(size))


def _split(value: Any) -> Pair:
    return np.sign(value), np.log(abs(value))


def _signed_sum(sign: Array, log: Array, other_sign: Array, other_log: Array) -> Pair:
    gap = np.where(log == other_log, 0, -abs(log - other_log))
    shrunk = np.where(gap < -0.7, np.log1p(-np.exp(gap)), np.log(-np.expm1(gap)))
    total = np.maximum(log, other_log) + np.where(sign * other_sign < 0, shrunk, np.log1p(np.exp(gap)))
    return np.where(total == -np.inf, 0, np.where(log > other_log, sign, other_sign)), total


def _signed_function(name: str, sign: Array, log: Array) -> Pair:
    x = sign * np.exp(log)
    match name:
        case "exp":
            return np.ones_like(x), x
        case "log":
            return _split(np.where(sign < 0, np.nan, log))
        case "cosh":
            return np.ones_like(x), np.logaddexp(x, -x) - math.log(2)
        case "sinh":
            return sign, abs(x) + np.log(-np.expm1(-2 * abs(x)) / 2)
        case "erf" | "erfc" | "gamma":
            from scipy import special

            if name == "erfc":
                return np.ones_like(x), special.log_ndtr(-x * math.sqrt(2)) + math.log(2)
            return _split(special.erf(x)) if name == "erf" else (special.gammasgn(x), special.gammaln(x))
    return _split(getattr(np, "arctan" if name == "atan" else name)(x))


def long_arithmetic(tree: Node) -> Callable[[float], Any]:
    """A function of t at mpmath's working precision; NaN where the value is not real."""
    import mpmath

    order = list(nodes(tree))

    def operate(op: str, args: list[Any]) -> Any:
        if op == "^" and args[0] > 0 and abs(args[1]) > limits.EXPONENT:
            op, args = "exp", [args[1] * mpmath.log(args[0])]
        # Towers of powers would take for ever; this far out, infinity gives the same answer.
        if op == "^" and abs(args[1]) > limits.EXPONENT:
            return args[0] if args[0] == 0 and args[1] > 0 else mpmath.nan
        if len(args) == 1 and op != "log" and abs(args[0]) > (1e100 if op == "erfc" else 1e300):
            args = [args[0] * mpmath.inf]
        try:
            value = _OPERATORS[op](*args) if op in _OPERATORS else getattr(mpmath, op)(*args)
        except (ArithmeticError, ValueError):
            return args[0] * mpmath.inf if op == "/" else mpmath.inf if op == "^" else mpmath.nan
        return mpmath.nan if isinstance(value, mpmath.mpc) else value

    def evaluate(t: float) -> Any:
        def step(node: Node, args: list[Any]) -> Any:
            match node.op:
                case "t":
                    return mpmath.mpf(t)
                case "number":
                    return mpmath.mpf(node.value.numerator) / node.value.denominator
                case "pi":
                    return +mpmath.pi
                case "piecewise":
                    return next((value for value, holds in zip(args[::2], args[1::2]) if holds), args[-1])
            return operate(node.op, args)

        return _fold(order, step)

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

    evaluate = long_arithmetic(tree)
    # No number may be rounded, or vanish when it is added to 1.
    longest = max(max(abs(node.value.numerator), node.value.denominator).bit_length() for node in nodes(tree)) // 3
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
    """The sympy expression, built node by node."""
    import sympy

    order = list(nodes(tree))
    if _fold(order, lambda _, sizes: 1 + sum(sizes)) > limits.EXPRESSION_LENGTH or any(map(_is_too_long, order)):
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
            case "^" if not (args[1].is_Rational and abs(args[1].p) <= 4 and node.args[0].depth <= 2):
                return sympy.Pow(*args, evaluate=False)
        return _OPERATORS[node.op](*args) if node.op in _OPERATORS else getattr(sympy, node.op)(*args)

    return _fold(order, step)


def _is_too_long(node: Node) -> bool:
    """Say whether sympy would try to write out a number that is too long to be a fraction."""
    if node.op == "^" and node.args[1].op == "number":
        base, exponent = node.args
        return abs(exponent.value) > limits.EXPONENT or (base.op == "number" and exponent.value.denominator == 1)
    return node.op in ("+", "-", "*", "/") and all(arg.op == "number" for arg in node.args)


def complement(tree: Node) -> Node:
    """1 - tree, without the subtraction where the tree itself begins with "1 -"."""
    if tree.op == "piecewise":
        return apply("piecewise", *(arg if i % 2 else complement(arg) for i, arg in enumerate(tree.args)))
    if tree.op == "-" and tree.args[0] == number(1):
        return tree.args[1]
    return apply("-", number(1), tree)


def derivative(tree: Node) -> Node:
    """d tree / dt."""
    zero, one = number(0), number(1)

    def times(*factors: Node) -> Node:
        product = one
        for factor in factors:
            if factor == zero:
                return zero
            product = factor if product == one else apply("*", product, factor)
        return product

    def step(node: Node, slopes: list[Node]) -> Node:
        if not node.varies or node.op in (*COMPARISONS, "and", "or"):
            return zero
        match node.op, node.args:
            case "t", _:
                return one
            case "+" | "-", _:
                return apply(node.op, *slopes)
            case "*", (a, b):
                return apply("+", times(slopes[0], b), times(a, slopes[1]))
            case "/", (_, b):
                return apply("/", apply("-", slopes[0], times(node, slopes[1])), b)
            case "^", (a, b):
                power = times(b, apply("^", a, apply("-", b, one)), slopes[0])
                return apply("+", power, times(node, apply("log", a), slopes[1]))
            case "piecewise", args:
                return apply("piecewise", *(args[i] if i % 2 else slope for i, slope in enumerate(slopes)))
        return times(_outer_slope(node), slopes[0])

    return _fold(list(nodes(tree)), step)


def _outer_slope(node: Node) -> Node:
    x, one = node.args[0], number(1)
    match node.op:
        case "exp":
            return node
        case "log":
            return apply("/", one, x)
        case "sin" | "sinh" | "cosh":
            return apply({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[node.op], x)
        case "cos":
            return apply("*", number(-1), apply("sin", x))
        case "tan" | "tanh":
            return apply("^", apply("cos" if node.op == "tan" else "cosh", x), number(-2))
        case "atan":
            return apply("/", one, apply("+", one, apply("*", x, x)))
    bell = apply("exp", apply("*", number(-1), apply("*", x, x)))
    height = apply("/", number(2 if node.op == "erf" else -2), apply("^", Node("pi"), number(Fraction(1, 2))))
    return apply("*", height, bell)
