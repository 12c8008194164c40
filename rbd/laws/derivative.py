"""Make new expression trees from a parsed one: its derivative with respect to t, and its complement.

A law that is given by its cdf needs both, for its density and its reliability.
"""

from fractions import Fraction

from .evaluation import fold, nodes
from .tree import COMPARISONS, Node, apply, number


def complement(tree: Node) -> Node:
    """Return the tree of 1 - tree. If the tree is 1 - x, the result is x itself, so that no digits are lost."""
    if tree.op == "piecewise":
        # The arguments alternate between a value and its condition, and only the values change.
        return apply("piecewise", *(arg if i % 2 else complement(arg) for i, arg in enumerate(tree.args)))
    if tree.op == "-" and tree.args[0] == number(1):
        return tree.args[1]
    return apply("-", number(1), tree)


def derivative(tree: Node) -> Node:
    """Return the tree of the derivative with respect to t. A piecewise is differentiated branch by branch."""
    zero = number(0)
    one = number(1)

    def times(*factors: Node) -> Node:
        """Return the product of the factors, or plain zero if one of them is zero."""
        product = one
        for factor in factors:
            if factor == zero:
                return zero
            product = factor if product == one else apply("*", product, factor)
        return product

    def step(node: Node, derivatives: list[Node]) -> Node:
        if not node.varies or node.op in (*COMPARISONS, "and", "or"):
            return zero
        match node.op, node.args:
            case "t", _:
                return one
            case "+" | "-", _:
                return apply(node.op, *derivatives)
            case "*", (a, b):
                return apply("+", times(derivatives[0], b), times(a, derivatives[1]))
            case "/", (_, b):
                return apply("/", apply("-", derivatives[0], times(node, derivatives[1])), b)
            case "^", (a, b):
                power = times(b, apply("^", a, apply("-", b, one)), derivatives[0])
                return apply("+", power, times(node, apply("log", a), derivatives[1]))
            case "piecewise", args:
                # Each value is differentiated. The conditions, at the odd places, stay as they are.
                return apply("piecewise", *(args[i] if i % 2 else branch for i, branch in enumerate(derivatives)))
        return times(_outer_derivative(node), derivatives[0])

    return fold(list(nodes(tree)), step)


def _outer_derivative(node: Node) -> Node:
    """Return the tree of f'(x), for a node that is f(x). The chain rule multiplies it by the derivative of x."""
    x = node.args[0]
    one = number(1)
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
    # Only erf and erfc are left, since the parser allows gamma only of a constant.
    bell = apply("exp", apply("*", number(-1), apply("*", x, x)))
    height = apply("/", number(2 if node.op == "erf" else -2), apply("^", Node("pi"), number(Fraction(1, 2))))
    return apply("*", height, bell)
