"""Keep a user's text as text in each output language."""

import html
import re
import unicodedata

from ..base.errors import visible

_MARKDOWN = re.compile(r"[\\`*\[\]<>|$&~#]|(?<![^\W_])_|_(?![^\W_])|!(?=\[)|:(?=//)")
_LATEX = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
_PDFTEX_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def escape_html(text: str) -> str:
    return html.escape(visible(text))


def escape_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", visible(text))


def escape_latex(text: str) -> str:
    return "".join(map(_latex_character, visible(text))).replace("--", "-{}-")


def _latex_character(character: str) -> str:
    if character.isascii():
        return _LATEX.get(character, character)
    base, *accents = list(unicodedata.normalize("NFD", character))
    accented = ord(character) < 0x180 and base.isascii() and accents and accents[0] in _PDFTEX_ACCENTS
    if accented or character in "ßæÆøØœŒłŁ°":
        return character
    # XeTeX and LuaTeX set any character; pdfTeX would stop, so it prints the code point.
    return rf"\ifdefined\Umathchar {character}\else[U+{ord(character):04X}]\fi{{}}"
