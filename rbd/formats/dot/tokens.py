"""Split DOT text into tokens, and find a token's line and column when an error needs them.

A token is its own text, quotes and all. Beyond Graphviz's rules, 1e-3, 99%, 30d and pump-1 are each one
token, and typographic quotes, dashes and arrows stand for the plain ones.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from ...base.errors import InputError
from ...model.description import Html

OPENING_QUOTES = "\"“„”«‘'"
ARROWS = {"->": "->", "--": "--", "→": "->", "–>": "->", "—>": "->", "−>": "->", "–": "--", "—": "--"}
_BLANK = r"\s\ufeff\u200b"
# A letter is anything but ASCII's punctuation (except _), a blank, or a typographic quote, dash or arrow.
_LETTER = rf"[^\x00-/:-@\[-^`{{-\x7f{_BLANK}“”„«»‘’→–—−]"
# The pattern skips blanks and comments, and its one group then matches a token. In order, that is: a name or a number;
# an arrow; a string in one of four kinds of quotes; an unclosed comment; any other character; or the end of the text.
# DASHES stands for the typographic dashes that may be part of a name.
_PATTERN = rf"""(?:[{_BLANK}]++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)*+
    ( (?:{_LETTER}|[-−–]?\.?[0-9])
      (?:{_LETTER}++|[.%]|(?<=[0-9.][eE])[-+−–](?=[0-9])|[-‑DASHES](?={_LETTER}))*+
    | [-–—−]> | -- | "(?:[^"\\]++|\\.)*+" | [“„”][^“”„"\n]*+[“”"] | «[^«»\n]*+» | [‘'][^‘’'\n]*+[’']
    | /\* | . | \Z )"""
_TOKEN = re.compile(_PATTERN.replace("DASHES", ""), re.VERBOSE | re.DOTALL)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\.", re.DOTALL)


class Tokens:
    """The tokens of a text, in `items`, which ends with some empty strings.

    The tokens' positions are not kept, since only messages and a few rare phrases need them. They are found by a
    second scan.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._pattern = _TOKEN
        self._offsets: list[int] = []
        # One call of `findall` is fastest. But it cannot follow HTML strings, which nest, and it would scan to the end
        # again at each comment or quote that is never closed. A text that may hold such things is read by `_scan`.
        plain = "<" not in text and "/*" not in text and '\\"' not in text
        self.items: list[str] = _TOKEN.findall(text) if plain else [token for _, token in self._scan()]
        self.dashed_names: list[str] = []
        if not text.isascii() and ("–" in self.items or "—" in self.items):
            self._join_dashed_names()
        self.items += [""] * 6  # so that looking ahead needs no check

    def _join_dashed_names(self) -> None:
        """Scan again, taking a typographic dash as in A–B for part of a name, unless that leaves no links at all."""
        self._pattern = re.compile(_PATTERN.replace("DASHES", "–—"), re.VERBOSE | re.DOTALL)
        items = [token for _, token in self._scan()]
        if ARROWS.keys().isdisjoint(items):
            self._pattern = _TOKEN
        else:
            self.dashed_names = sorted(set(items) - set(self.items))
            self.items = items

    def _scan(self) -> Iterator[tuple[int, str]]:
        """Yield the offset and the text of each token, stopping at a comment or a quote that is never closed."""
        position = 0
        while True:
            for match in self._pattern.finditer(self.text, position):
                token = match[1]
                start = match.start(1)
                if token == "<":
                    position = self._html_end(start)
                    yield start, self.text[start:position]
                    break
                yield start, token
                if token in ("/*", '"'):
                    return
            else:
                return

    def _html_end(self, start: int) -> int:
        """Return the offset just after the '>' that closes the '<' at `start`."""
        depth = 0
        for angle in _ANGLE.finditer(self.text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                return angle.end()
        line, column = self._place(start)
        raise InputError(
            "this '<' is never closed", "Put the text in double quotes, or add the '>'.", line=line, column=column
        )

    def _offset(self, index: int) -> int:
        """Return where a token starts in the text. The text is scanned again, but only about as far as is needed."""
        if index >= len(self._offsets):
            self._offsets = [offset for offset, _ in islice(self._scan(), max(index + 100, 2 * len(self._offsets)))]
        return self._offsets[index]

    def offsets(self) -> list[int]:
        """Return where each token starts in the text."""
        self._offsets = [offset for offset, _ in self._scan()]
        return self._offsets

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def _place(self, offset: int) -> tuple[int, int]:
        """Return the line and the column of an offset, both counted from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def place(self, index: int) -> tuple[int, int]:
        """Return the line and the column of the token with this index."""
        return self._place(self._offset(index) if self.items[index] else len(self.text.rstrip()))

    def line(self, index: int) -> int:
        return self.place(index)[0]

    def touch(self, index: int) -> bool:
        """Tell whether the next token follows this one without a space."""
        return self._offset(index) + len(self.items[index]) == self._offset(index + 1)


def unquote(token: str) -> str:
    """Return the text that a token stands for, without its quotes. A string in angle brackets comes back as `Html`."""
    if token[0] not in OPENING_QUOTES:
        return Html(token[1:-1]) if token[0] == "<" else token
    text = token[1:-1]
    if "\\" in text:
        return _ESCAPE.sub(lambda match: {'\\"': '"', "\\\n": ""}.get(match[0], match[0]), text)
    return text
