"""Print sympy expressions the way reliability texts do: 1 - x, with low orders first.

sympy's printers are kept for everything but sums and products, where they are slow on large formulas.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .document import Math
from .escapes import escape_html, escape_latex
from .numbers import natural_key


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

    def _product(self, factors: Any) -> _Printed:
        printed = sorted(map(self.print, factors), key=lambda factor: (factor.order[1], factor.order[0]))
        pieces: list[str] = []
        for factor in printed:
            more = self.bracketed(factor.pieces) if factor.is_sum else factor.pieces
            if not pieces:
                pieces = list(more)
            elif factor.is_sum or len(pieces[-1]) > 300:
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

    def integer(self, value: Any) -> str:
        return f"<mn>{value}</mn>"

    def bracketed(self, pieces: list[str]) -> list[str]:
        return _between('<mo stretchy="false">(</mo>', pieces, '<mo stretchy="false">)</mo>')

    def power(self, base: str, exponent: Any) -> str:
        return f"<msup><mrow>{base}</mrow><mn>{exponent}</mn></msup>"

    def other(self, expression: Any) -> str:
        return f"<mtext>{escape_html(str(expression))}</mtext>"


class FormulaPrinter:
    def __init__(self, blocks: Mapping[Any, str]) -> None:
        rank = {symbol: i for i, symbol in enumerate(sorted(blocks, key=lambda symbol: natural_key(symbol.name)))}
        self._text, self._mathml = _Notation(blocks, rank), _MathML(blocks, rank)
        self._latex = _Latex(blocks, rank)
        # For the symbols printed so far whose LaTeX needs another spelling inside Markdown.
        self.markdown_spellings = self._latex.markdown_spellings

    def text(self, expression: Any) -> str:
        return "".join(self._text.print(expression).pieces)

    def latex(self, expression: Any) -> str:
        return "".join(self._latex.print(expression).pieces)

    def math(self, expression: Any) -> Math:
        return Math(self.text(expression), tuple(self._latex.print(expression).pieces))

    def mathml(self, left: Any, right: Any) -> str:
        """An equation as a run of <math> elements, since a browser breaks lines only between them."""
        pieces = _between(f"{self._mathml.symbol(left)}<mo>=</mo>", self._mathml.print(right).pieces, "")
        return "<wbr>".join(f"<math>{piece}</math>" for piece in pieces)
