"""Explain how inclusion-exclusion solves a core, for a step of the derivation.

With two minimal paths T1 and T2, R = P(T1) + P(T2) - P(T1 and T2). In general the terms of order n are the choices of
n paths, which are added if n is odd and subtracted if it is even. A path or a term is a bit mask of the core's parts.

A core is a piece of the diagram, such as a bridge, that does not reduce to series and parallel groups. Its parts are
blocks, or groups that earlier steps have solved. The type `Part` is something else: a paragraph, list or table of the
document.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..markup.document import Bullets, Line, Math, Paragraph, Part, Table
from ..markup.formulas import FormulaPrinter
from ..markup.numbers import plural
from ..structure.core_gates import PathCore
from ..structure.paths.inclusion_exclusion import terms_by_order
from ..structure.paths.minimal_paths import members
from .math_text import TIMES, joined, plain_math

# n paths give 2^n - 1 terms, so these limits keep the explanation short enough to read.
_MOST_PATHS = 20  # paths that are listed
_PATHS_IN_FULL = 5  # with up to this many paths, every term is shown
_PATHS_BY_ORDER = 12  # with up to this many, the first few terms of each order are shown
_TERMS_PER_ORDER = 4
_MOST_MERGED = 12  # rows in the table of like terms

_Product = Callable[[int], Math]  # from a bit mask to the product of its parts' symbols


def inclusion_exclusion(core: PathCore, parts: Sequence[Any], printer: FormulaPrinter) -> Iterator[Part]:
    """Yield the core's minimal paths, the terms of each order, and how they merge. `parts` are the parts' symbols."""
    import sympy

    def product(mask: int) -> Math:
        return printer.math(sympy.Mul(*(parts[i] for i in members(mask))))

    paths = core.paths
    yield Paragraph(f"The core works if every part on at least one of its {plural(len(paths), 'minimal path')} works:")
    lines: list[Line] = [joined(_path_names([i]), product(path)) for i, path in enumerate(paths[:_MOST_PATHS])]
    yield _bullets(lines, len(paths))
    yield Paragraph(
        [
            "Inclusion-exclusion adds the paths, subtracts their pairs, adds their triples, and so on. A part "
            "that two paths share has to work only once, so it counts once in their product: ",
            plain_math("P*P = P", r"P \cdot P = P"),
            ".",
        ]
    )
    if len(paths) <= _PATHS_BY_ORDER:
        yield from _orders(core, product)
    yield Paragraph(f"Of the {plural(2 ** len(paths) - 1, 'term')}, that leaves {len(core.terms):,}.")


def _orders(core: PathCore, product: _Product) -> Iterator[Part]:
    """Yield the terms of each order, and then the table of those that merge."""
    paths = core.paths
    counts: dict[int, list[int]] = {}  # for each product, how often it is subtracted and how often added
    for order, terms in enumerate(terms_by_order(paths), 1):
        for _, mask in terms:
            counts.setdefault(mask, [0, 0])[order % 2] += 1
        action = f"Order {order}: {'add' if order % 2 else 'subtract'} {plural(len(terms), 'term')}"
        if order == 1:
            yield Paragraph(f"{action}, the paths themselves.")
            continue
        yield Paragraph(f"{action}.")
        shown = terms if len(paths) <= _PATHS_IN_FULL else terms[:_TERMS_PER_ORDER]
        lines: list[Line] = []
        for choice, mask in shown:
            factors = [_bracketed(product(paths[i])) for i in choice]
            lines.append(joined(_path_names(choice), joined(*factors, by=TIMES), product(mask)))
        yield _bullets(lines, len(terms))
    yield from _like_terms(core, counts, product)


def _like_terms(core: PathCore, counts: Mapping[int, list[int]], product: _Product) -> Iterator[Part]:
    """Yield the table of the products that occur more than once, if there are any."""
    alike = [(mask, minus, plus) for mask, (minus, plus) in counts.items() if minus + plus > 1]
    if not alike:
        return
    if len(alike) <= _MOST_MERGED:
        yield Paragraph("Like terms merge, and some may cancel:")
    else:
        yield Paragraph(f"Like terms merge; the first {_MOST_MERGED} of {len(alike):,}:")
    rows: list[list[Line]] = [
        [product(mask), str(plus), str(minus), f"{core.terms[mask]:+}" if mask in core.terms else "cancels"]
        for mask, minus, plus in alike[:_MOST_MERGED]
    ]
    yield Table(("Product", "Added", "Subtracted", "Net"), rows, numeric=(1, 2, 3))


def _path_names(choice: Sequence[int]) -> Math:
    """Return the product of some paths by their names, such as T1*T3 for the indices 0 and 2."""
    return joined(*(plain_math(f"T{i + 1}", f"T_{{{i + 1}}}") for i in choice), by=TIMES)


def _bracketed(formula: Math) -> Math:
    return plain_math(f"({formula.text})", f"({formula.latex})")


def _bullets(lines: list[Line], total: int) -> Bullets:
    """Return the lines as a list, which ends by saying how many of the total are left out."""
    if len(lines) < total:
        return Bullets([*lines, f"... and {total - len(lines):,} more"])
    return Bullets(lines)
