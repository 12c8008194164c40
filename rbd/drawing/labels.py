"""Build Graphviz's HTML-like labels.

Every label is built here from escaped text, so nothing that a user wrote reaches Graphviz as markup.
"""

import html
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable
from typing import Any

from ..base.errors import visible
from ..model.description import Html

MUTED = "#4d5560"
# A long label is wrapped and then cut short, so that no one box crowds out the rest.
_LINE_LENGTH = 44
_MOST_LINES = 6
_PHRASES_LENGTH = 20  # characters; narrow boxes let a row of them print large on an upright page
# These widths, in ems, are about those of DejaVu Sans, the widest of the fonts in which a viewer may show a picture.
_NARROW_LETTERS = dict.fromkeys(" .,:;'|!/()[]-fijlrtIJ", 0.35)
_BROAD_LETTERS = dict.fromkeys("mw=+", 0.88) | dict.fromkeys("MW%@", 1.0)
_LETTER = 0.62
_CAPITAL = 0.7
_IDEOGRAPH = 1.05
_EMOJI = 1.3
_BOLD = 1.13  # bold text is so much wider
# A line is not broken at these spaces, which hold a number to its name, as in "R = 0.9" and "Share 30%".
_BINDING_SPACE = re.compile(r" (?== \d)|(?<= =) (?=\d)| (?=[\d.]+%)")
_GLUE = "\0"  # it stands for such a space during wrapping; visible text never has it
_SPAN = re.compile(r'<font point-size="(\d+)"[^>]*>(.*?)</font>')


def escaped(text: str) -> str:
    r"""Return text that Graphviz shows as it stands inside an HTML label.

    HTML's own escapes are not enough: Graphviz expands \N and its like even there, and then reads entities a second
    time.
    """
    return html.escape(visible(text).replace("\\", "\\\\")).replace("]", "&#93;")


def line(text: str, size: int = 10, colour: str = MUTED, *, bold: bool = False, width: int = _LINE_LENGTH) -> str:
    """Return markup for some text in a font of `size` points, wrapped at `width` characters."""
    text = visible(text[:2000])
    # A character of a wide script takes the room of two letters, so fewer fit on a line.
    wide = sum(map(_is_wide, text))
    length = round(width * len(text) / (len(text) + wide)) if wide else width
    wrapped = textwrap.wrap(_BINDING_SPACE.sub(_GLUE, text), length, max_lines=_MOST_LINES, placeholder=" ...")
    parts = [part.replace(_GLUE, " ") for part in wrapped] or [" "]
    body = "<br/>".join(f"<b>{escaped(part)}</b>" if bold else escaped(part) for part in parts)
    return f'<font point-size="{size}" color="{colour}">{body}</font>'


def phrase_lines(phrases: Iterable[str], size: int, colour: str) -> list[str]:
    """Return lines of markup for some phrases. Short phrases share a line, and only a very long one is broken."""
    texts: list[str] = []
    for phrase in phrases:
        if texts and len(f"{texts[-1]}, {phrase}") <= _PHRASES_LENGTH:
            texts[-1] += f", {phrase}"
        else:
            texts.append(phrase)
    return [line(text, size, colour) for text in texts]


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"


def _ems(character: str) -> float:
    """Return the width to allow for a character, as a multiple of the font's size."""
    if _is_wide(character):
        return _EMOJI if unicodedata.category(character) == "So" else _IDEOGRAPH
    if unicodedata.category(character) in ("Mn", "Cf"):  # accents and joiners
        return 0
    usual = _CAPITAL if character.isupper() else _LETTER
    return _NARROW_LETTERS.get(character) or _BROAD_LETTERS.get(character, usual)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """Return the width that plain text needs in whatever font of that size shows it."""
    return size * (_BOLD if bold else 1) * sum(map(_ems, text))


def least_width(row: str) -> int:
    """Return the width, in points, that a line of markup needs in whatever font shows it.

    Graphviz measures text in a font of this machine, which may be narrower than the viewer's or may lack its script.
    """
    width = 0.0
    for size, body in _SPAN.findall(row):
        texts = [html.unescape(re.sub("</?b>", "", part)) for part in body.split("<br/>")]
        weight = _BOLD if "<b>" in body else 1
        width += int(size) * weight * max(sum(map(_ems, text)) for text in texts)
    return math.ceil(width)


def stack(lines: Iterable[str], background: str | None = None) -> Html:
    """Return a whole label that sets some lines of markup one above another."""
    padding = 1 if background else 0  # keeps the text off the edge of its background
    rows = "".join(f'<tr><td width="{least_width(row)}">{row}</td></tr>' for row in lines)
    style = f' bgcolor="{background}"' if background else ""
    return Html(f'<table{style} border="0" cellborder="0" cellspacing="0" cellpadding="{padding}">{rows}</table>')


def with_row(label: str, row: str) -> Html:
    """Return a label from `stack` with one more line of markup under the others."""
    return Html(f'{label.removesuffix("</table>")}<tr><td width="{least_width(row)}">{row}</td></tr></table>')


def faded(label: str, colour: str) -> Html:
    """Return a label from `stack` with all its text in one colour."""
    return Html(re.sub(r'(<font point-size="\d+") color="[^"]*"', rf'\1 color="{colour}"', label))


def swatches(title: str, entries: Iterable[tuple[str, str]]) -> str:
    """Return markup for a legend: a title, and then a coloured cell for each pair of a colour and a text."""
    cells = "".join(f'<td bgcolor="{colour}" width="44">{line(text, colour="black")}</td>' for colour, text in entries)
    row = f'<tr><td>{line(title + " ", width=200)}</td><td width="6"></td>{cells}</tr>'
    return f'<table border="0" cellspacing="0" cellpadding="3" align="center" fixedsize="false">{row}</table>'


def user_lines(label: Any, name: str) -> list[str]:
    r"""Return the plain text of a user's label, line by line.

    An HTML label loses all its markup. In any other label, \N stands for `name`, as it does in DOT.
    """
    if label is None:
        return []
    if isinstance(label, Html):
        text = re.sub(r"(?i)<br\b[^<>]*>|</tr>", "\n", label).replace("</td>", " ")
        text = html.unescape(re.sub(r"<[^<>]*>", "", text))
    else:
        meanings = {"\\N": name, "\\n": "\n", "\\l": "\n", "\\r": "\n", "\\\\": "\\"}
        text = re.sub(r"\\.", lambda match: meanings.get(match[0], match[0]), str(label))
    return [part.strip() for part in text.split("\n") if part.strip()][:_MOST_LINES]


def saved(lines: list[str]) -> str:
    """Return the DOT label from which `user_lines` gives these lines again."""
    return "\\n".join(visible(part).replace("\\", "\\\\") for part in lines)
