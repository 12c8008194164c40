"""Print sympy expressions the way reliability texts do: 1 - x, with terms of low degree first.

`FormulaPrinter` is the way in. `_Notation` walks an expression, orders its terms and factors, and writes plain text;
its subclasses change only the spelling, to LaTeX or MathML. An expression is printed as a list of pieces, between which
a line may break. sympy's own printers are slow on large sums and products, so they get only what is left, such as
quotients and functions.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from .document import Math
from .escapes import escape_html, escape_latex
from .numbers import natural_key

_LONGEST_PIECE = 30  # characters; a product longer than this may break too
_TEXT_WIDTH = 100  # characters on a line
_LATEX_WIDTH = 80  # printed characters on a line; subscripts are small, so that many fit a page


class _Printed(NamedTuple):
    """A printed expression, with what is needed to place it within a larger one."""

    pieces: list[str]  # a line may break between any two
    degree: int
    # A symbol's rank is its position in the printing order. Terms and factors are sorted by the ranks of their leading
    # symbols.
    ranks: tuple[int, ...]
    is_sum: bool = False  # it needs brackets as a factor, or after a minus sign


class _Term(NamedTuple):
    """A term of a sum. The fields begin with those by which terms are sorted."""

    degree: int
    is_negative: bool
    ranks: tuple[int, ...]
    pieces: list[str]  # without the sign


class _Placed(NamedTuple):
    """A piece on a line that is being filled."""

    break_cost: int  # the cost of breaking the line just before this piece
    width: int
    text: str


class _Notation:
    """A printer of plain text, in sympy's syntax. Subclasses override the signs and the short methods."""

    times = "*"
    plus = " + "
    minus = " - "
    leading_minus = "-"

    def __init__(self, blocks: Mapping[Any, str], rank: Mapping[Any, int]) -> None:
        """`blocks` gives the block's name behind each sympy symbol, and `rank` the symbol's place in the order."""
        self.blocks = blocks
        self.rank = rank

    def symbol(self, symbol: Any) -> str:
        return symbol.name

    def integer(self, value: Any) -> str:
        return str(value)

    def bracketed(self, pieces: list[str]) -> list[str]:
        return _between("(", pieces, ")")

    def power(self, base: str, exponent: Any) -> str:
        return f"{base}**{exponent}"

    def other(self, expression: Any) -> str:
        """Print an expression that is no symbol, whole number, sum, product or whole power."""
        return str(expression)

    def width(self, piece: str) -> int:
        """Return about how many characters a piece shows to the reader."""
        return len(piece)

    def lines(self, expression: Any, width: int) -> list[str]:
        """Print an expression on lines of about this width.

        A line that overflows is broken in its second half, where the fewest brackets are open. Among such places, one
        before a plus or a minus is best, and then the latest.
        """
        lines = []
        line: list[_Placed] = []
        open_brackets = 0
        for piece in self.print(expression).pieces:
            starts_term = piece.startswith((self.plus, self.minus))
            break_cost = 2 * open_brackets + (0 if starts_term else 1)
            line.append(_Placed(break_cost, self.width(piece), piece))
            open_brackets += piece.count("(") - piece.count(")")
            ends = list(accumulate(placed.width for placed in line))
            if ends[-1] > width and len(line) > 1:
                late = [i for i in range(1, len(line)) if ends[i - 1] > width / 2] or [len(line) - 1]
                cut = min(late, key=lambda i: (line[i].break_cost, -i))
                lines.append("".join(placed.text for placed in line[:cut]))
                line = line[cut:]
        return [*lines, "".join(placed.text for placed in line)]

    def print(self, expression: Any) -> _Printed:
        """Print any sympy expression."""
        if expression.is_Symbol:
            return _Printed([self.symbol(expression)], 1, (self.rank.get(expression, len(self.rank)),))
        # In sympy, `p` is the numerator of a rational number, and so the value of an integer.
        if expression.is_Integer and expression.p >= 0:
            return _Printed([self.integer(expression)], 0, ())
        if expression.is_Add:
            return self._sum(expression.args)
        # A product with a negative power is a quotient, which is left to `other`.
        if expression.is_Mul and not any(arg.is_Pow and arg.exp.is_negative for arg in expression.args):
            return self._sum([expression]) if _is_negative(expression) else self._product(expression.args)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp.p > 0:
            base = self.print(expression.base)
            pieces = base.pieces if expression.base.is_Symbol else self.bracketed(base.pieces)
            degree = base.degree * expression.exp.p
            return _Printed([self.power("".join(pieces), expression.exp)], degree, base.ranks)
        ranks = sorted(self.rank[symbol] for symbol in expression.free_symbols if symbol in self.rank)
        degree = len(ranks) or int(not expression.is_number)
        return _Printed([self.other(expression)], degree, tuple(ranks), is_sum=_is_negative(expression))

    def _sum(self, terms: Sequence[Any]) -> _Printed:
        """Print a sum by rising degree, but begin with a positive term if there is one."""
        if len(terms) == 2:
            pivoted = self._pivoted(terms[0], terms[1]) or self._pivoted(terms[1], terms[0])
            if pivoted:
                return pivoted
        signed = []
        for term in terms:
            is_negative = _is_negative(term)
            if is_negative and term.is_Mul and term.args[0] == -1 and len(term.args) == 2:
                printed = self._product(term.args[1:])
            else:
                printed = self.print(-term if is_negative else term)
            unsigned = self.bracketed(printed.pieces) if printed.is_sum and is_negative else printed.pieces
            signed.append(_Term(printed.degree, is_negative, printed.ranks, unsigned))
        signed.sort(key=lambda term: (term.degree, term.is_negative, term.ranks))
        first_positive = next((i for i, term in enumerate(signed) if not term.is_negative), 0)
        signed.insert(0, signed.pop(first_positive))

        pieces = _between(self.leading_minus if signed[0].is_negative else "", signed[0].pieces, "")
        for term in signed[1:]:
            pieces += _between(self.minus if term.is_negative else self.plus, term.pieces, "")
        ranks = min((term.ranks for term in signed if term.ranks), default=())
        return _Printed(pieces, max(term.degree for term in signed), ranks, is_sum=True)

    def _pivoted(self, first: Any, second: Any) -> _Printed | None:
        """Print a pivotal decomposition x*A + (1 - x)*B in that order, or return None if the terms are not one."""
        if not (first.is_Mul and second.is_Mul) or _is_negative(first) or _is_negative(second):
            return None
        for rest in second.args:
            # sympy holds 1 - x as Add(1, Mul(-1, x)), where x may be several factors.
            if rest.is_Add and len(rest.args) == 2 and rest.args[0] == 1 and rest.args[1].args[:1] == (-1,):
                pivot = rest.args[1].args[1:]
                if set(pivot) < set(first.args):
                    works = self._product(first.args, leading=pivot)
                    fails = self._product(second.args, leading=(rest,))
                    pieces = works.pieces + _between(self.plus, fails.pieces, "")
                    lowest_rank = min(works.ranks + fails.ranks, default=0)
                    return _Printed(pieces, max(works.degree, fails.degree), (lowest_rank,), is_sum=True)
        return None

    def _product(self, factors: Any, leading: Sequence[Any] = ()) -> _Printed:
        """Print a product with the `leading` factors first, and the others in the order of their symbols."""
        ranked = [(factor not in leading, self.print(factor)) for factor in factors]
        ranked.sort(key=lambda pair: (pair[0], pair[1].ranks, pair[1].degree))
        printed = [factor for _, factor in ranked]
        pieces: list[str] = []
        for factor in printed:
            more = self.bracketed(factor.pieces) if factor.is_sum else factor.pieces
            if not pieces:
                pieces = list(more)
            elif factor.is_sum or self.width(pieces[-1]) > _LONGEST_PIECE:
                pieces += _between(self.times, more, "")
            else:
                pieces[-1] += self.times + more[0]
                pieces += more[1:]
        ranks = tuple(rank for factor in printed for rank in factor.ranks[:1])
        return _Printed(pieces, sum(factor.degree for factor in printed), ranks)


def _between(before: str, pieces: list[str], after: str) -> list[str]:
    """Return the pieces with `before` joined to the first, and `after` joined to the last."""
    result = [before + pieces[0], *pieces[1:]]
    result[-1] += after
    return result


def _is_negative(term: Any) -> bool:
    """Say whether a term is a negative rational number, or has one as its coefficient."""
    leading = term.args[0] if term.is_Mul else term
    return bool(leading.is_Rational and leading.p < 0)


class _Latex(_Notation):
    """A printer of LaTeX, in which a block's name is the subscript of its symbol."""

    times = r"\,"

    def __init__(self, blocks: Mapping[Any, str], rank: Mapping[Any, int]) -> None:
        super().__init__(blocks, rank)
        self.markdown_spellings: dict[str, str] = {}

    def symbol(self, symbol: Any) -> str:
        stem, _, index = symbol.name.partition("_")
        if not index:
            return stem
        name = self.blocks.get(symbol, index)
        latex = _subscripted(stem, escape_latex(name))
        # Markdown's renderers disagree on escapes inside mathematics, so there a block's name with special
        # characters is replaced by the subscript of its symbol's own name.
        plain = name if re.fullmatch(r"[^\W_]+(?:[ .-][^\W_]+)*", name) else index.replace("_", " ").strip()
        if plain != escape_latex(name):
            self.markdown_spellings[latex] = _subscripted(stem, plain)
        return latex

    def power(self, base: str, exponent: Any) -> str:
        return f"{base}^{{{exponent}}}"

    def width(self, piece: str) -> int:
        return len(re.sub(r"\\[a-zA-Z]+|[\\{}_^]", "", piece)) + piece.count("P_")

    def other(self, expression: Any) -> str:
        import sympy

        return sympy.latex(expression, symbol_names={s: self.symbol(s) for s in expression.free_symbols})


def _subscripted(stem: str, index: str) -> str:
    """Return LaTeX for a stem with a subscript. A stem of several letters is a Greek one, such as lambda."""
    if not re.fullmatch(r"[A-Za-z]|[0-9]+", index):
        index = rf"\text{{{index}}}"
    letter = f"\\{stem}" if len(stem) > 1 else stem
    return f"{letter}_{{{index}}}"


class _MathML(_Notation):
    """A printer of MathML, for web pages."""

    times = '<mspace width="0.15em"/>'
    plus = '<mo form="infix">+</mo>'
    minus = '<mo form="infix">−</mo>'
    leading_minus = "<mo>−</mo>"

    def symbol(self, symbol: Any) -> str:
        stem, _, index = symbol.name.partition("_")
        subscript = f"<mtext>{escape_html(self.blocks.get(symbol, index))}</mtext>"
        return f"<msub><mi>{stem}</mi>{subscript}</msub>" if index else f"<mi>{stem}</mi>"

    def width(self, piece: str) -> int:
        return len(re.sub("<[^>]*>", "", piece))

    def integer(self, value: Any) -> str:
        return f"<mn>{value}</mn>"

    def bracketed(self, pieces: list[str]) -> list[str]:
        return _between('<mo stretchy="false">(</mo>', pieces, '<mo stretchy="false">)</mo>')

    def power(self, base: str, exponent: Any) -> str:
        return f"<msup><mrow>{base}</mrow><mn>{exponent}</mn></msup>"

    def other(self, expression: Any) -> str:
        return f"<mtext>{escape_html(str(expression))}</mtext>"


class FormulaPrinter:
    """A printer of one model's formulas, in every notation.

    `blocks` maps each sympy symbol to the name of its block. Symbols are printed in the given `order` of the blocks'
    names. Those of any other blocks follow, in the order of their own names.
    """

    def __init__(self, blocks: Mapping[Any, str], order: Sequence[str] = ()) -> None:
        place = {name: i for i, name in enumerate(order)}

        def sort_key(symbol: Any) -> tuple[int, list[str]]:
            if blocks[symbol] in place:
                return place[blocks[symbol]], []
            return len(place), natural_key(symbol.name)

        symbols = sorted(blocks, key=sort_key)
        rank = {symbol: i for i, symbol in enumerate(symbols)}
        self._text = _Notation(blocks, rank)
        self._mathml = _MathML(blocks, rank)
        self._latex = _Latex(blocks, rank)
        # This grows as symbols are printed. It maps LaTeX that Markdown would spoil to a safe spelling.
        self.markdown_spellings = self._latex.markdown_spellings

    def text(self, expression: Any) -> str:
        return "".join(self._text.print(expression).pieces)

    def latex(self, expression: Any) -> str:
        return "".join(self._latex.print(expression).pieces)

    def text_lines(self, name: str, expression: Any) -> list[str]:
        """Return "name = expression" as wrapped lines of plain text, aligned after the equals sign."""
        first, *rest = self._text.lines(expression, _TEXT_WIDTH - len(name) - 3)
        return [f"{name} = {first}", *(" " * (len(name) + 3) + line.lstrip() for line in rest)]

    def latex_lines(self, expression: Any) -> list[str]:
        """Return an expression in LaTeX, broken into lines that fit a page."""
        return self._latex.lines(expression, _LATEX_WIDTH)

    def math(self, expression: Any) -> Math:
        """Return an expression as a formula for a document."""
        return Math(self.text(expression), tuple(self._latex.print(expression).pieces))

    def mathml(self, left: Any, right: Any) -> str:
        """Return "left = right" as a run of <math> elements, since a browser breaks lines only between them."""
        pieces = _between(f"{self._mathml.symbol(left)}<mo>=</mo>", self._mathml.print(right).pieces, "")
        return "<wbr>".join(f"<math>{piece}</math>" for piece in pieces)
