"""The tree of an expression, and the functions that build one.

2*t + 1 is the node "+" over the node "*" and the number 1. Arithmetic on plain numbers is done exactly as the tree is
built, so 1 - 0.999 is the single number 1/1000. Sizes are limited, so that 9^9^9 is refused and not computed.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError

COMPARISONS = ("<", "<=", ">", ">=")
_NUMBER_BITS = 8_000  # in a numerator or a denominator, so that exact arithmetic stays quick
# This bounds the natural logarithm of a number's size, at a little less than those bits can hold.
_LARGEST_LOG = 5_000
_LARGEST_EXPONENT = 10**300  # of a constant; it must fit in a float
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


class Node(NamedTuple):
    """An operation and its arguments, which are nodes in turn.

    `op` is an operator such as "+" or "<=", a function such as "exp", or one of the leaves "number", "pi", "t" and
    "variable". The arguments of "piecewise" alternate between a value and its condition, and end with the value that
    holds otherwise.
    """

    op: str
    args: tuple["Node", ...] = ()
    # This is the value of a "number", the index of a "variable", or during parsing, the factor of a suffix such as %.
    value: Fraction = Fraction(0)
    depth: int = 0  # of the tree below this node
    varies: bool = False  # true if the value depends on t or on a variable


T = Node("t", varies=True)


def number(value: Fraction | int) -> Node:
    """Return the leaf for an exact number."""
    exact = Fraction(value)
    if _bits(exact) > _NUMBER_BITS:
        raise too_large_error()
    return Node("number", value=exact)


def apply(op: str, *args: Node) -> Node:
    """Build a node, doing exact arithmetic on plain numbers at once unless the result would be too long."""
    if op == "^" and args[1].op == "number":
        _check_exponent(args[0], args[1].value)
    if op in _ARITHMETIC and all(arg.op == "number" for arg in args):
        exact = _exact_result(op, args[0].value, args[1].value)
        if exact is not None:
            return number(exact)
    return Node(op, args, depth=1 + max(arg.depth for arg in args), varies=any(arg.varies for arg in args))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _exact_result(op: str, a: Fraction, b: Fraction) -> Fraction | None:
    """Return the result as a fraction, or None where it must be left to arbitrary-precision arithmetic."""
    if (op == "/" and b == 0) or (op == "^" and a == 0 and b < 0):
        raise InputError("the expression divides by zero")
    if op == "^":
        if b.denominator != 1:
            return None
        if (_bits(a) - 1) * abs(b) > _NUMBER_BITS:
            if a and b * Fraction(log_of(abs(a))) > _NUMBER_BITS * math.log(2):
                raise too_large_error()
            return None
    result: Fraction = _ARITHMETIC[op](a, b)
    # A result of moderate size that just has too many digits is left undone. `number` refuses one of extreme size.
    is_only_long = _bits(result) > _NUMBER_BITS and abs(log_of(abs(result))) < _LARGEST_LOG
    return None if is_only_long else result


def log_of(size: Fraction) -> float:
    """Return the logarithm of a positive fraction, to full precision however large it is, or however near to 1."""
    if 0.5 < size < 2:
        return math.log1p(size - 1)
    if 1e-300 < size < 1e300:
        return math.log(size)
    return math.log(size.numerator) - math.log(size.denominator)


def _check_exponent(base: Node, exponent: Fraction) -> None:
    """Refuse a large power of t. A constant may have one, as in the chance (1 - 1e-14)^3e13 of reading a whole disk."""
    if abs(exponent) <= limits.EXPONENT:
        return
    if abs(exponent) > _LARGEST_EXPONENT or base.value < 0:
        raise too_large_error()
    waiting = [base]
    seen: set[int] = set()
    for node in waiting:
        if node.op == "t":
            raise too_large_error()
        if node.varies and id(node) not in seen:
            seen.add(id(node))
            waiting += node.args


def primitive(name: str, args: list[Node]) -> Node:
    """Write a function in the few operations that the evaluators know. abs, min and max become piecewise."""
    x = args[0]
    match name:
        case "sqrt":
            return apply("^", x, number(Fraction(1, 2)))
        case "log10":
            return apply("/", apply("log", x), apply("log", number(10)))
        case "abs":
            return apply("piecewise", x, apply(">=", x, number(0)), apply("*", number(-1), x))
        case "min" | "max":
            return apply("piecewise", x, apply("<=" if name == "min" else ">=", *args), args[1])
    return apply(name, *args)


def too_large_error() -> LimitError:
    """Return the error for a number or an exponent that is too large to work with."""
    return LimitError(
        f"a number or an exponent is too large (exponents may reach {limits.EXPONENT:,})", "Use a smaller one."
    )
