"""Build Graphviz's HTML-like labels.

Every label is built here from escaped text, so nothing that a user wrote reaches Graphviz as markup.
"""

import html
import re
import textwrap
from collections.abc import Iterable
from typing import Any

from ..base.errors import visible
from ..model.description import Html

MUTED = "#4d5560"
# A long label is wrapped and then cut short, so that no one box crowds out the rest.
_LINE_LENGTH = 44
_MOST_LINES = 6


def escaped(text: str) -> str:
    r"""Return text that Graphviz shows as it stands inside an HTML label.

    HTML's own escapes are not enough: Graphviz expands \N and its like even there, and then reads entities a second
    time.
    """
    return html.escape(visible(text).replace("\\", "\\\\")).replace("]", "&#93;")


def line(text: str, size: int = 10, colour: str = MUTED, *, bold: bool = False, width: int = _LINE_LENGTH) -> str:
    """Return markup for some text in a font of `size` points, wrapped at `width` characters."""
    parts = textwrap.wrap(visible(text[:2000]), width, max_lines=_MOST_LINES, placeholder=" ...") or [" "]
    body = "<br/>".join(f"<b>{escaped(part)}</b>" if bold else escaped(part) for part in parts)
    return f'<font point-size="{size}" color="{colour}">{body}</font>'


def stack(lines: Iterable[str], background: str | None = None) -> Html:
    """Return a whole label that sets some lines of markup one above another."""
    rows = "".join(f"<tr><td>{row}</td></tr>" for row in lines)
    style = f' bgcolor="{background}"' if background else ""
    return Html(f'<table{style} border="0" cellborder="0" cellspacing="0" cellpadding="1">{rows}</table>')


def swatches(title: str, entries: Iterable[tuple[str, str]]) -> str:
    """Return markup for a legend: a title, and then a coloured cell for each pair of a colour and a text."""
    cells = "".join(f'<td bgcolor="{colour}" width="44">{line(text, colour="black")}</td>' for colour, text in entries)
    row = f'<tr><td>{line(title + " ", width=200)}</td><td width="6"></td>{cells}</tr>'
    return f'<table border="0" cellspacing="0" cellpadding="3" align="center" fixedsize="false">{row}</table>'


def rough_size(label: str) -> complex:
    """Estimate a label's size in points, as width + height·j, from its characters, without asking Graphviz."""
    rows = [re.sub("<[^>]*>", "", row) for row in re.split("<br/>|</tr>", label)]
    return complex(20 + 6.5 * max(map(len, rows)), 14 * len(rows))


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
