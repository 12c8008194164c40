"""Write a document as plain text, Markdown, LaTeX or HTML."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from ..base.errors import visible
from .document import Bullets, Equation, Heading, Line, Math, Paragraph, Part, Table, spans
from .escapes import escape_html, escape_latex, escape_markdown

_WIDTH = 100
_LATEX_OPENING = r"""\documentclass{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath,longtable}
\setcounter{LTchunksize}{500}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\begin{document}
\raggedright"""


def _line(line: Line, text: Callable[[str], str], math: Callable[[Math], str]) -> str:
    return "".join(text(span) if isinstance(span, str) else math(span) for span in spans(line))


def _plain(line: Line) -> str:
    return visible(line) if isinstance(line, str) else _line(line, visible, lambda math: visible(math.text))


def _columns(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _wrapped(line: Line, first: str, rest: str) -> str:
    return textwrap.fill(
        _plain(line),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _text_table(table: Table) -> str:
    rows = [[*map(_plain, row)] for row in ([table.header] if table.header else []) + list(table.rows)]
    widths = [min(max(map(_columns, column)), 60) for column in zip(*rows)]

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - _columns(cell))
        return gap + cell if column in table.numeric else cell + gap

    return "\n".join("  ".join(padded(cell, i) for i, cell in enumerate(row)).rstrip() for row in rows)


def as_text(parts: Iterable[Part]) -> str:
    def text(part: Part) -> str:
        match part:
            case Heading(title, level):
                return f"{visible(title)}\n{('=' if level == 1 else '-') * _columns(visible(title))}"
            case Paragraph(line):
                return _wrapped(line, "", "")
            case Bullets(lines):
                return "\n".join(_wrapped(line, "- ", "  ") for line in lines)
            case Equation(math):
                return _wrapped(math, "    ", "        ")
        return _text_table(part)

    return "\n\n".join(map(text, parts))


def as_markdown(parts: Iterable[Part], spellings: Mapping[str, str]) -> str:
    """`spellings` replaces stretches of LaTeX that Markdown would spoil."""
    spoilt = re.compile("|".join(map(re.escape, spellings)))

    def latex(math: Math) -> str:
        return spoilt.sub(lambda match: spellings[match[0]], math.latex) if spellings else math.latex

    def inline(line: Line) -> str:
        return _line(line, escape_markdown, lambda math: f"${latex(math)}$")

    def text(part: Part) -> str:
        match part:
            case Heading(title, level):
                return f"{'#' * level} {inline(title)}"
            case Paragraph(line):
                return inline(line)
            case Bullets(lines):
                return "\n".join(f"- {inline(line)}" for line in lines)
            case Equation(math):
                return f"$${latex(math)}$$"
        header = [*map(inline, part.header or [""] * len(part.rows[0]))]
        rule = ["--:" if i in part.numeric else "---" for i in range(len(header))]
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *(map(inline, r) for r in part.rows)))

    return "\n\n".join(map(text, parts))


def as_latex(parts: Iterable[Part]) -> str:
    def breakable(math: Math) -> str:
        return "$" + "\n\\allowbreak ".join(math.pieces) + "$"

    def inline(line: Line) -> str:
        return _line(line, escape_latex, breakable)

    def text(part: Part) -> str:
        match part:
            case Heading(title, level):
                return rf"\{'sub' * (level - 1)}section*{{{inline(title)}}}"
            case Paragraph(line):
                return inline(line)
            case Bullets(lines):
                return "\n".join([r"\begin{itemize}", *(rf"\item{{}} {inline(x)}" for x in lines), r"\end{itemize}"])
            case Equation(math):
                # Inline mathematics breaks across lines by itself; displayed mathematics does not.
                return f"\\begin{{quote}}\\raggedright\n{breakable(math)}\n\\end{{quote}}"
        lengths = [max(len(_plain(cell)) for cell in column) for column in zip(*part.rows)]
        share = 0.58 / max(1, sum(length > 35 for length in lengths))
        columns = (
            rf"p{{{share:.2f}\linewidth}}" if length > 35 else "r" if i in part.numeric else "l"
            for i, length in enumerate(lengths)
        )
        rows = [f"{{}}{' & '.join(map(inline, row))} \\\\" for row in part.rows]
        head = [" & ".join(map(inline, part.header)) + r" \\ \hline"] if part.header else []
        return "\n".join([rf"\begin{{longtable}}[l]{{{''.join(columns)}}}", *head, *rows, r"\end{longtable}"])

    return "\n\n".join([_LATEX_OPENING, *map(text, parts), r"\end{document}"])


def as_html(parts: Iterable[Part]) -> str:
    def inline(line: Line) -> str:
        return _line(line, escape_html, lambda math: f"<code>{escape_html(math.text)}</code>")

    def text(part: Part) -> str:
        match part:
            case Heading(title, level):
                return f"<h{level + 1}>{inline(title)}</h{level + 1}>"
            case Paragraph(line) | Equation(line):
                return f"<p>{inline(line)}</p>"
            case Bullets(lines):
                return f"<ul>{''.join(f'<li>{inline(line)}</li>' for line in lines)}</ul>"

        def row(cells: Iterable[Line], heads: int) -> str:
            tags = (
                ("th" if i < heads else "td", "right" if i in part.numeric else "left", c) for i, c in enumerate(cells)
            )
            return (
                "<tr>" + "".join(f'<{t} style="text-align:{side}">{inline(c)}</{t}>' for t, side, c in tags) + "</tr>"
            )

        head = f"<thead>{row(part.header, len(part.header))}</thead>" if part.header else ""
        return f"<table>{head}<tbody>{''.join(row(r, 0 if part.header else 1) for r in part.rows)}</tbody></table>"

    return "\n".join(map(text, parts))
