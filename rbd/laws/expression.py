"""The whitelist parser for arithmetic and for expressions in t. No text is ever run as code."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError, LimitError, quoted, suggestion

UNARY = (
    *("exp", "log", "log10", "sqrt", "abs", "sin", "cos", "tan", "atan"),
    *("sinh", "cosh", "tanh", "erf", "erfc", "gamma"),
)
COMPARISONS = ("<", "<=", ">", ">=")
FUNCTIONS = (*UNARY, "min", "max", "piecewise")
_CONDITIONS = (*COMPARISONS, "and", "or")
_SYNONYMS = {"ln": "log", "**": "^", "&": "and", "&&": "and", "|": "or", "||": "or", "π": "pi", "per": "/"}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("×·⋅", "*") | {"÷": "/", "≤": "<=", "≥": ">=", "²": "^2", "³": "^3"}
)
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[^\W\d]\w*|\*\*|[<>]=|&&|\|\||\S")
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 7}
_SUFFIX_PRECEDENCE, _SIGN_PRECEDENCE = 6, 7  # so that 10^3 h is 1000 hours
_NUMBER_BITS = 8_000
_LARGEST_LOG = 5_000  # of a number's size; a little less than those bits can hold
_LARGEST_EXPONENT = 10**300  # of a constant; it must fit in a float
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
RATE_UNITS = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}  # per hour
_RATE_UNIT_HINT = 'FIT and FPMH follow a number where a rate is read, as in rate="50 FIT".'
_SUFFIX_POWERS = {"%": 0, "unit": 1, "per": 1, "rate unit": -1}  # the power of time that each kind of suffix adds


class Node(NamedTuple):
    op: str
    args: tuple["Node", ...] = ()
    value: Fraction = Fraction(0)  # of a "number"; or which "variable" it is
    depth: int = 0
    varies: bool = False  # with t


T = Node("t", varies=True)


def number(value: Fraction | int) -> Node:
    exact = Fraction(value)
    if _bits(exact) > _NUMBER_BITS:
        raise _too_large()
    return Node("number", value=exact)


def apply(op: str, *args: Node) -> Node:
    """Build a node, doing exact arithmetic on plain numbers at once unless the result would be too long."""
    if op == "^" and args[1].op == "number":
        _check_exponent(args[0], args[1].value)
    if op in "+-*/^" and all(arg.op == "number" for arg in args):
        exact = _exact_result(op, args[0].value, args[1].value)
        if exact is not None:
            return number(exact)
    return Node(op, args, depth=1 + max(arg.depth for arg in args), varies=any(arg.varies for arg in args))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _exact_result(op: str, a: Fraction, b: Fraction) -> Fraction | None:
    """Return the result as a fraction, or None where it must be left to long arithmetic."""
    if (op == "/" and b == 0) or (op == "^" and a == 0 and b < 0):
        raise InputError("the expression divides by zero")
    if op == "^":
        if b.denominator != 1:
            return None
        if (_bits(a) - 1) * abs(b) > _NUMBER_BITS:
            if a and b * Fraction(log_of(abs(a))) > _NUMBER_BITS * math.log(2):
                raise _too_large()
            return None
    result: Fraction = _ARITHMETIC[op](a, b)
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
        raise _too_large()
    waiting = [base]
    seen: set[int] = set()
    for node in waiting:
        if node.op == "t":
            raise _too_large()
        if node.varies and id(node) not in seen:
            seen.add(id(node))
            waiting += node.args


def plain_signs(text: str) -> str:
    """Replace the signs that word processors put in."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


class Units(NamedTuple):
    """The units of time that an expression may use."""

    length_of: Callable[[str], Fraction]
    knows: Callable[[str], bool]
    power: int  # that the whole must have: 1 for a time, -1 for a rate, 0 for anything

    def size_of_rate_unit(self, word: str) -> Fraction:
        """Return one FIT or one FPMH as a rate in the model's time unit."""
        try:
            return RATE_UNITS[word] / self.length_of("hours")
        except InputError:
            raise InputError(
                f"cannot convert {word.upper()}, which counts failures in hours, "
                "since the model's time_unit is not a unit of time",
                "Give the rate as a bare number, for each of the model's own units.",
            ) from None


def parse(text: str, units: Units | None = None) -> Node:
    return measured(text, units, {})[0]


def measured(text: str, units: Units | None, variables: Mapping[str, int]) -> tuple[Node, float]:
    """The expression, and the power of time that its units give it."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise LimitError(f"an expression is longer than {limits.EXPRESSION_LENGTH:,} characters", "Shorten it.")
    parser = _Parser(text, units, variables)
    tree, power = parser.value(parser.expression(0, 0)), 0.0
    if parser.tokens:
        raise parser.unexpected("an operator such as *")
    if parser.has_suffixes:
        tree, power, _ = _without_suffixes(tree, units.power if units else 0, text, {})
        if units and units.power and power not in (0, units.power):
            wanted = 'a time, such as "5y"' if units.power > 0 else 'a rate, such as "0.2/y"'
            raise InputError(f"the units of {quoted(text)} do not fit", f"Give {wanted}.")
    return tree, power


class _Measured(NamedTuple):
    tree: Node
    power: float  # of time; a bare number has 0, and in a sum takes that of its neighbour
    has_suffix: bool


def _without_suffixes(node: Node, wanted: int, text: str, done: dict[int, _Measured]) -> _Measured:
    """Turn each % and each unit into a factor."""
    if not node.args or id(node) in done:
        return done.get(id(node)) or _Measured(node, 0, False)
    parts = [_without_suffixes(arg, wanted, text, done) for arg in node.args]
    trees, powers = [part.tree for part in parts], [part.power for part in parts]
    last = node.args[-1]
    # "1/2 h" is half an hour unless a rate is wanted, "1/2 FIT" half a FIT unless a time is, and "1/2%" half a percent.
    ends_in_wanted_suffix = last.op in ("%", "unit", "rate unit") and _SUFFIX_POWERS[last.op] * wanted >= 0
    if node.op == "/" and not parts[0].has_suffix and ends_in_wanted_suffix:
        tree, power = apply("*", apply("/", *trees), number(last.value**2)), powers[1]
    elif node.op in _SUFFIX_POWERS:
        tree, power = apply("*", trees[0], number(node.value)), powers[0] + _SUFFIX_POWERS[node.op]
    elif node.op in ("*", "/"):
        tree, power = apply(node.op, *trees), powers[0] + (powers[1] if node.op == "*" else -powers[1])
    elif node.op == "^" and trees[1].op == "number":
        tree, power = apply("^", *trees), powers[0] * float(trees[1].value)
    elif len(set(powers) - {0}) > (node.op in ("+", "-", "piecewise", *COMPARISONS)):
        raise InputError(f"the units of {quoted(text)} do not fit together", "Add times to times, and rates to rates.")
    else:
        tree, power = apply(node.op, *trees), 0 if node.op in COMPARISONS else max(powers, key=abs)
    done[id(node)] = _Measured(tree, power, node.op in _SUFFIX_POWERS or any(part.has_suffix for part in parts))
    return done[id(node)]


def _too_large() -> LimitError:
    return LimitError(
        f"a number or an exponent is too large (exponents may reach {limits.EXPONENT:,})", "Use a smaller one."
    )


class _Parser:
    def __init__(self, text: str, units: Units | None, variables: Mapping[str, int]) -> None:
        self.text, self.units, self.variables, self.has_suffixes = text, units, variables, False
        self.tokens = [_SYNONYMS.get(token, token) for token in _TOKEN.findall(plain_signs(text).lower())][::-1]

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def take(self, token: str) -> bool:
        return self.peek() == token and bool(self.tokens.pop())

    def unexpected(self, wanted: str) -> InputError:
        found = quoted(self.peek()) if self.tokens else "its end"
        hint = "Inside an expression, write decimals with a point." if re.search(r"\d,\d", self.text) else None
        if self.peek() in RATE_UNITS:
            hint = _RATE_UNIT_HINT
        return InputError(f"cannot read {quoted(self.text)}: expected {wanted}, found {found}", hint)

    def value(self, node: Node, condition: bool = False) -> Node:
        if (node.op in _CONDITIONS) != condition:
            raise InputError(
                f"{quoted(self.text)} has a {'value' if condition else 'condition'} in the wrong place",
                "Write piecewise(VALUE, CONDITION, ..., OTHERWISE), as in piecewise(0.01, t <= 200, 0.02).",
            )
        return node

    def expression(self, floor: int, depth: int) -> Node:
        self.check_depth(depth)
        left, compared = self.operand(depth), None
        while _PRECEDENCE.get(self.peek(), _SUFFIX_PRECEDENCE if self.at_suffix() else -1) >= floor:
            op = self.tokens.pop()
            if op not in _PRECEDENCE:
                left = self.suffixed(self.value(left), op)
                continue
            if op == "/" and self.units and self.at_suffix() and self.peek() not in ("%", *FUNCTIONS, *RATE_UNITS):
                self.units.length_of(self.peek())  # for its error, if that is no unit
            right = self.expression(_SIGN_PRECEDENCE if op == "^" else _PRECEDENCE[op] + 1, depth + 1)
            logical = op in ("and", "or")
            self.value(right, logical)
            if op in COMPARISONS and compared is not None:  # 0 <= t < 100
                left = apply("and", left, apply(op, compared, right))
            else:
                left = apply(op, self.value(left, logical), right)
            compared = right if op in COMPARISONS else None
            self.check_depth(left.depth)
        return left

    def at_suffix(self) -> bool:
        word = self.peek()
        return word == "%" or (bool(self.units) and word.isidentifier() and word not in ("t", "pi", "e"))

    def suffixed(self, node: Node, word: str, op: str = "unit") -> Node:
        self.has_suffixes = True
        self.check_depth(node.depth)
        if not self.units or word == "%":
            op = "%"
            factor = Fraction(1, 100)
        elif word in RATE_UNITS and not self.units.knows(word):
            op = "rate unit"
            factor = self.units.size_of_rate_unit(word)
        else:
            factor = self.units.length_of(word)
        return Node(op, (node,), factor, node.depth + 1, node.varies)

    def check_depth(self, depth: int) -> None:
        if depth > limits.EXPRESSION_DEPTH:
            raise LimitError(f"an expression is nested more than {limits.EXPRESSION_DEPTH} deep", "Simplify it.")

    def operand(self, depth: int) -> Node:
        token = self.peek()
        if token in ("+", "-"):
            self.tokens.pop()
            operand = self.value(self.expression(_SIGN_PRECEDENCE, depth + 1))
            return operand if token == "+" else apply("*", number(-1), operand)
        if self.take("("):
            return self.closed(self.expression(0, depth + 1))
        if re.match(r"\.?[0-9]", token):
            if abs(int(token.partition("e")[2] or 0)) > limits.EXPONENT:
                raise _too_large()
            return number(Fraction(self.tokens.pop()))
        if not token.isidentifier():
            raise self.unexpected("a number, t or a function")
        self.tokens.pop()
        if self.units and self.units.knows(token) and self.peek() != "(":
            return self.suffixed(number(1), token, "per")
        if token in FUNCTIONS:
            return self.call(token, depth)
        if token in self.variables:
            return Node("variable", value=Fraction(self.variables[token]), varies=True)
        if token in ("t", "pi", "e"):
            return {"t": T, "pi": Node("pi"), "e": apply("exp", number(1))}[token]
        if token in RATE_UNITS:
            raise InputError(f"in {quoted(self.text)}, {quoted(token)} is no parameter", _RATE_UNIT_HINT)
        raise InputError(
            f"{quoted(self.text)} is not a number or a known expression: what is {quoted(token)}?",
            f"{suggestion(token, FUNCTIONS)}Expressions may use arithmetic, t, pi, e and {', '.join(FUNCTIONS)}.",
        )

    def closed(self, node: Node) -> Node:
        if not self.take(")"):
            raise self.unexpected("')'")
        return node

    def call(self, name: str, depth: int) -> Node:
        if not self.take("("):
            raise self.unexpected(f"'(' after {name}")
        args = [self.expression(0, depth + 1)]
        while self.take(","):
            args.append(self.expression(0, depth + 1))
        for position, arg in enumerate(args):
            self.value(arg, condition=name == "piecewise" and position % 2 == 1)
        if name == "piecewise":
            wanted = None if len(args) % 2 and len(args) > 1 else "VALUE, CONDITION, ..., OTHERWISE"
        elif name in UNARY:
            wanted = None if len(args) == 1 else "one value"
        else:
            wanted = None if len(args) == 2 else "two values"
        if name == "gamma" and args[0].varies:
            wanted = "a constant"
        if wanted:
            raise InputError(f"in {quoted(self.text)}, {name}() takes {wanted}")
        return self.closed(primitive(name, args))


def primitive(name: str, args: list[Node]) -> Node:
    """Spell a function in the few operations that the evaluators know; every kink becomes a comparison."""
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
