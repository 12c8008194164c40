"""Print sympy expressions the way reliability texts do: 1 - x, with low orders first.

sympy's printers are kept for everything but sums and products, where they are slow on large formulas.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from .document import Math
from .escapes import escape_html, escape_latex
from .numbers import natural_key

_LONGEST_PIECE = 30  # characters; a product longer than this may break too
_TEXT_WIDTH, _LATEX_WIDTH = 100, 80  # characters on a line; subscripts are small, so that many fit a page


class _Printed(NamedTuple):
    pieces: list[str]  # a line may break between two
    order: tuple[int, tuple[int, ...]]  # the degree, and the first symbols
    is_sum: bool = False


class _Notation:
    """Plain text, in sympy's syntax."""

    times, plus, minus, leading_minus = "*", " + ", " - ", "-"

    def __init__(self, blocks: Mapping[Any, str], rank: Mapping[Any, int]) -> None:
        """`blocks` gives the block's name behind each symbol."""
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
        return str(expression)

    def width(self, piece: str) -> int:
        return len(piece)

    def lines(self, expression: Any, width: int) -> list[str]:
        """Each is filled, and then broken where the fewest brackets are open in its second half."""
        lines, pieces, depth = [], self.print(expression).pieces, 0
        line: list[tuple[int, int, str]] = []  # the depth before each piece, its width, and the piece
        for piece in pieces:
            line.append((2 * depth + (not piece.startswith((self.plus, self.minus))), self.width(piece), piece))
            depth += piece.count("(") - piece.count(")")
            ends = list(accumulate(entry[1] for entry in line))
            if ends[-1] > width and len(line) > 1:
                late = [i for i in range(1, len(line)) if ends[i - 1] > width / 2] or [len(line) - 1]
                cut = min(late, key=lambda i: (line[i][0], -i))
                lines.append("".join(entry[2] for entry in line[:cut]))
                line = line[cut:]
        return [*lines, "".join(entry[2] for entry in line)]

    def print(self, expression: Any) -> _Printed:
        if expression.is_Symbol:
            return _Printed([self.symbol(expression)], (1, (self.rank.get(expression, len(self.rank)),)))
        if expression.is_Integer and expression.p >= 0:
            return _Printed([self.integer(expression)], (0, ()))
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul and not any(arg.is_Pow and arg.exp.is_negative for arg in expression.args):
            return self._sum([expression]) if _is_negative(expression) else self._product(expression.args)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp.p > 0:
            base = self.print(expression.base)
            pieces = base.pieces if expression.base.is_Symbol else self.bracketed(base.pieces)
            degree = base.order[0] * expression.exp.p
            return _Printed([self.power("".join(pieces), expression.exp)], (degree, base.order[1]))
        ranks = sorted(self.rank[symbol] for symbol in expression.free_symbols if symbol in self.rank)
        order = (len(ranks) or int(not expression.is_number), tuple(ranks))
        return _Printed([self.other(expression)], order, is_sum=_is_negative(expression))

    def _sum(self, terms: Any) -> _Printed:
        if len(terms) == 2 and (pivoted := self._pivoted(*terms) or self._pivoted(*terms[::-1])):
            return pivoted
        signed = []
        for term in terms:
            negative = _is_negative(term)
            if negative and term.is_Mul and term.args[0] == -1 and len(term.args) == 2:
                printed = self._product(term.args[1:])
            else:
                printed = self.print(-term if negative else term)
            signed.append(
                (
                    printed.order,
                    negative,
                    self.bracketed(printed.pieces) if printed.is_sum and negative else printed.pieces,
                )
            )
        signed.sort(key=lambda entry: (entry[0][0], entry[1], entry[0][1]))
        signed.insert(0, signed.pop(next((i for i, entry in enumerate(signed) if not entry[1]), 0)))
        pieces: list[str] = []
        for _, negative, term_pieces in signed:
            sign = (self.minus if negative else self.plus) if pieces else self.leading_minus * negative
            pieces += _between(sign, term_pieces, "")
        first = min((order[1] for order, _, _ in signed if order[1]), default=())
        return _Printed(pieces, (max(order[0] for order, _, _ in signed), first), is_sum=True)

    def _pivoted(self, first: Any, second: Any) -> _Printed | None:
        """x*A + (1 - x)*B, in that order."""
        if not (first.is_Mul and second.is_Mul) or _is_negative(first) or _is_negative(second):
            return None
        for rest in second.args:
            if rest.is_Add and len(rest.args) == 2 and rest.args[0] == 1 and rest.args[1].args[:1] == (-1,):
                pivot = rest.args[1].args[1:]
                if set(pivot) < set(first.args):
                    works, fails = self._product(first.args, pivot), self._product(second.args, (rest,))
                    order = max(works.order[0], fails.order[0]), (min(works.order[1] + fails.order[1], default=0),)
                    return _Printed(works.pieces + _between(self.plus, fails.pieces, ""), order, is_sum=True)
        return None

    def _product(self, factors: Any, leading: Sequence[Any] = ()) -> _Printed:
        ranked = [(factor not in leading, self.print(factor)) for factor in factors]
        printed = [
            factor for _, factor in sorted(ranked, key=lambda pair: (pair[0], pair[1].order[1], pair[1].order[0]))
        ]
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
        ranks = tuple(rank for factor in printed for rank in factor.order[1][:1])
        return _Printed(pieces, (sum(factor.order[0] for factor in printed), ranks))


def _between(before: str, pieces: list[str], after: str) -> list[str]:
    result = [before + pieces[0], *pieces[1:]]
    result[-1] += after
    return result


def _is_negative(term: Any) -> bool:
    leading = term.args[0] if term.is_Mul else term
    return bool(leading.is_Rational and leading.p < 0)


class _Latex(_Notation):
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
        # Markdown's renderers disagree on escapes inside mathematics, so there an odd name gives way to its symbol's.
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
    if not re.fullmatch(r"[A-Za-z]|[0-9]+", index):
        index = rf"\text{{{index}}}"
    return rf"{chr(92) * (len(stem) > 1)}{stem}_{{{index}}}"


class _MathML(_Notation):
    times, leading_minus = '<mspace width="0.15em"/>', "<mo>−</mo>"
    plus, minus = '<mo form="infix">+</mo>', '<mo form="infix">−</mo>'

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
    def __init__(self, blocks: Mapping[Any, str], order: Sequence[str] = ()) -> None:
        """Symbols follow the `order` of their blocks if there is one, and else that of their names."""
        place = {name: i for i, name in enumerate(order)}
        symbols = sorted(
            blocks, key=lambda s: (place[blocks[s]], []) if blocks[s] in place else (len(place), natural_key(s.name))
        )
        rank = {symbol: i for i, symbol in enumerate(symbols)}
        self._text, self._mathml = _Notation(blocks, rank), _MathML(blocks, rank)
        self._latex = _Latex(blocks, rank)
        # For the symbols printed so far whose LaTeX needs another spelling inside Markdown.
        self.markdown_spellings = self._latex.markdown_spellings

    def text(self, expression: Any) -> str:
        return "".join(self._text.print(expression).pieces)

    def latex(self, expression: Any) -> str:
        return "".join(self._latex.print(expression).pieces)

    def text_lines(self, name: str, expression: Any) -> list[str]:
        first, *rest = self._text.lines(expression, _TEXT_WIDTH - len(name) - 3)
        return [f"{name} = {first}", *(" " * (len(name) + 3) + line.lstrip() for line in rest)]

    def latex_lines(self, expression: Any) -> list[str]:
        return self._latex.lines(expression, _LATEX_WIDTH)

    def math(self, expression: Any) -> Math:
        return Math(self.text(expression), tuple(self._latex.print(expression).pieces))

    def mathml(self, left: Any, right: Any) -> str:
        """An equation as a run of <math> elements, since a browser breaks lines only between them."""
        pieces = _between(f"{self._mathml.symbol(left)}<mo>=</mo>", self._mathml.print(right).pieces, "")
        return "<wbr>".join(f"<math>{piece}</math>" for piece in pieces)
