"""Build a decision diagram from the terms of inclusion-exclusion.

The terms alternate in sign, so summing them in floats loses digits. But the polynomial f is linear in each variable, so
f = p f(1) + q f(0), where q = 1 - p. Doing that for one variable after another gives a diagram whose nodes are the
distinct polynomials that remain. For example, A + B - AB becomes A + (1 - A) B.
"""

from ..paths.inclusion_exclusion import Terms
from .bdd import DecisionDiagram
from .levels import FAILS, FIRST_STATE, WORKS, level_of


def nested_form(terms: Terms, variables: int) -> DecisionDiagram:
    """Rewrite the polynomial as p*f(1) + q*f(0), variable by variable: a form in which every term is positive."""
    states, levels = [frozenset(terms.items())], []
    for variable in range(variables):
        names = {frozenset(): FAILS, frozenset({(0, 1)}): WORKS}
        lows, highs = [], []
        for state in states:
            low = {term >> 1: count for term, count in state if not term & 1}
            high = low | {term >> 1: low.get(term >> 1, 0) + count for term, count in state if term & 1}
            lows.append(names.setdefault(frozenset(low.items()), len(names)))
            highs.append(names.setdefault(frozenset(item for item in high.items() if item[1]), len(names)))
        levels.append(level_of(variable, lows, highs))
        states = list(names)[FIRST_STATE:]
    return DecisionDiagram(levels)
