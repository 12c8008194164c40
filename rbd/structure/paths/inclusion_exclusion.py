"""The reliability polynomial, from the minimal paths by inclusion-exclusion.

The system works if any path does, so R = ΣTi - ΣTiTj + ΣTiTjTk - ..., where Ti is the product of the reliabilities
along path i. A block on two paths has to work only once, so P*P = P. For example, the paths AB and AC give
R = AB + AC - ABC.

A product is held as a bit mask of its variables, so multiplying is `|`. Like terms are merged after each path, and most
cancel. See Barlow and Proschan, Statistical Theory of Reliability and Life Testing (1975).
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations
from math import prod
from operator import or_
from typing import TypeAlias

from .minimal_paths import TooMuchWork

Terms: TypeAlias = dict[int, int]  # the coefficient of each product of variables, by its bit mask


def union_terms(paths: list[int], allowance: int) -> Terms:
    """Return the merged terms of "some path works", or raise TooMuchWork after about `allowance` products.

    The paths are added one at a time, by R(A or B) = R(A) + R(B) - R(A)R(B).
    """
    terms: Terms = {}
    for path in sorted(paths):  # neighbours in this order overlap, so terms cancel early
        allowance -= len(terms) * (1 + path.bit_length() // 500)  # long masks cost more
        if allowance < 0:
            raise TooMuchWork
        # Subtract the path times each earlier term. The extra term, -1, adds the path itself.
        for term, count in [(0, -1), *terms.items()]:
            merged = terms.get(term | path, 0) - count
            if merged:
                terms[term | path] = merged
            else:
                del terms[term | path]
    return terms


def terms_by_order(paths: list[int]) -> Iterator[list[tuple[tuple[int, ...], int]]]:
    """Yield the textbook's terms before any are merged: those of single paths, then of pairs, and so on.

    Each term is the indices of the chosen paths, and the bit mask of their product.
    """
    for order in range(1, len(paths) + 1):
        choices = combinations(range(len(paths)), order)
        yield [(choice, reduce(or_, (paths[i] for i in choice))) for choice in choices]


def exact_value(terms: Terms, works: Iterable[float], fails: Iterable[float]) -> tuple[float, float]:
    """Return R and Q for one case, summed in whole numbers so that cancellation loses no digits.

    Every float is a fraction over a power of two. Each reliability is taken from the smaller of its variable's two
    probabilities, which is the more exact.
    """
    chances = [Fraction(r) if r < q else 1 - Fraction(q) for r, q in zip(works, fails)]
    # By Horner's rule, terms that differ only in their lowest variable become one. Each value is kept as a numerator
    # over the product of the denominators so far, so a term that lacks the variable is multiplied by its denominator.
    for chance in chances:
        folded: Terms = {}
        for term, value in terms.items():
            factor = chance.numerator if term & 1 else chance.denominator
            folded[term >> 1] = folded.get(term >> 1, 0) + value * factor
        terms = folded
    denominator = prod(chance.denominator for chance in chances)
    return terms[0] / denominator, (denominator - terms[0]) / denominator
