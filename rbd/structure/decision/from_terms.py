"""Build a decision diagram from the terms of inclusion-exclusion.

The terms alternate in sign, so summing them in floats loses digits. But the polynomial f is linear in each variable, so
f = p f(1) + q f(0), where q = 1 - p. Doing that for one variable after another gives a diagram whose nodes are the
distinct polynomials that remain. For example, A + B - AB becomes A + (1 - A) B.
"""

from ..paths.inclusion_exclusion import Terms
from .bdd import DecisionDiagram
from .levels import FAILS, FIRST_UNDECIDED, WORKS, level_of


def nested_form(terms: Terms, variables: int) -> DecisionDiagram:
    """Return the decision diagram of a polynomial in so many variables."""
    # A state is a polynomial that remains, as a set of pairs (bit mask of variables, coefficient).
    states = [frozenset(terms.items())]
    levels = []
    for variable in range(variables):
        # The polynomial 0 is the terminal FAILS, and the polynomial 1 is WORKS.
        names = {frozenset(): FAILS, frozenset({(0, 1)}): WORKS}
        lows = []
        highs = []
        for state in states:
            # The variable is the lowest bit. At 0 its terms vanish, and at 1 they join the terms that lack it.
            low = {term >> 1: count for term, count in state if not term & 1}
            high = low | {term >> 1: low.get(term >> 1, 0) + count for term, count in state if term & 1}
            lows.append(names.setdefault(frozenset(low.items()), len(names)))
            highs.append(names.setdefault(frozenset(item for item in high.items() if item[1]), len(names)))
        levels.append(level_of(variable, lows, highs))
        states = list(names)[FIRST_UNDECIDED:]
    return DecisionDiagram(levels)
