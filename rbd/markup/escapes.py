"""Keep a user's text as text in each output language."""

import re
import unicodedata

from ..base.errors import visible

# This matches signs of markup, an underscore unless it is inside a word, the ! of an image, and the colon of a URL.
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
# These combining accents are grave, acute, circumflex, tilde, diaeresis, ring, caron and cedilla.
_PDFTEX_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def escape_html(text: str) -> str:
    """Return HTML that shows the text as it is, with control characters spelled out."""
    import html

    return html.escape(visible(text))


def escape_markdown(text: str) -> str:
    """Return Markdown that shows the text as it is, with control characters spelled out."""
    return _MARKDOWN.sub(r"\\\g<0>", visible(text))


def escape_latex(text: str) -> str:
    """Return LaTeX that shows the text as it is. Two hyphens are kept from joining into a dash."""
    return "".join(map(_latex_character, visible(text))).replace("--", "-{}-")


def _latex_character(character: str) -> str:
    """Return LaTeX for one character, in a form that every TeX engine accepts."""
    if character.isascii():
        return _LATEX.get(character, character)
    base, *accents = list(unicodedata.normalize("NFD", character))
    # pdfTeX can set a Latin letter that has one of the common accents, and the few other signs listed below.
    accented = ord(character) < 0x180 and base.isascii() and accents and accents[0] in _PDFTEX_ACCENTS
    if accented or character in "ßæÆøØœŒłŁ°":
        return character
    # XeTeX and LuaTeX set any character; pdfTeX would stop, so it prints the code point.
    return rf"\ifdefined\Umathchar {character}\else[U+{ord(character):04X}]\fi{{}}"
