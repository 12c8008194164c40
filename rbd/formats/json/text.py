"""Parse JSON text, allowing comments, trailing commas and typographic quotes, but never a key given twice.

Python's own parser is tried first, since it is fast. Where it fails, the slower one here either copes, or says where
the fault is.
"""

import json
import re
from contextlib import suppress
from typing import Any

from ...base import limits
from ...base.errors import InputError, LimitError, RBDError, quoted
from ...base.runtime import collector_paused

# This skips blanks and comments. Its group matches a string in one of three kinds of quotes, a word or a number, any
# other character, or the end of the text.
TOKEN = re.compile(
    r"""(?:[\s\ufeff\u200b]++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)*+
    ( "(?:[^"\\\n]++|\\.)*+" | [“„”][^“”„"\n]*+[“”"] | [‘'][^‘’'\n]*+[’'] | [-−–+\w.%]++ | . | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(r"[-−–+]?\.?\d[-−–+\d.eE]*%?")
_WORDS = {"true": True, "false": False, "null": None}
# Python's parser lets half of a surrogate pair through, which could not be written out again.
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_BLANK = r"(?:\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)"
# The group is a run of strict JSON. What lies between such runs is a comment or a trailing comma.
_STRICT_RUN = re.compile(
    rf"""((?:[^"/\#,]++ | "(?:[^"\\\n]++|\\.)*+" | ,(?!{_BLANK}*+[]}}]))++) | {_BLANK} | ,""", re.VERBOSE | re.DOTALL
)
# Stripping comments and trailing commas is not enough, or not safe, for typographic quotes, a comma straight after an
# opening bracket, or a comment that is very long or never closed.
_NEEDS_THE_PARSER = re.compile(r"[“„”‘]|[\[{]\s*+,|/\*(?!.{0,2000}?\*/)", re.DOTALL)
_LONG_TEXT = 1_000_000  # our own parser takes about a second for this many characters
_CLOSING: dict[type, str] = {dict: "}", list: "]"}


def parse_json(text: str) -> Any:
    """Return the lists, dictionaries and values that the text holds."""
    if not _SURROGATE.search(text):
        with suppress(ValueError, RecursionError):
            return _strict(text)
        # For a long text, it is quicker to strip the comments and trailing commas, and try Python's parser again.
        if len(text) > _LONG_TEXT and not _NEEDS_THE_PARSER.search(text):
            with suppress(ValueError, RecursionError):
                return _strict(_STRICT_RUN.sub(r"\1 ", text))
    return _Parser(text).document()


def _strict(text: str) -> Any:
    """Parse standard JSON with Python's parser. NaN and Infinity are kept as text."""
    with collector_paused():
        return json.loads(text, object_pairs_hook=_unique, parse_float=_float, parse_constant=str)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return an object's pairs as a dictionary.

    A repeated key raises ValueError, so that `_Parser` can say where it is.
    """
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError
    return result


def _float(text: str) -> float | str:
    """Return a number as a float, or as its text where a float might lose digits: 0.99999999999999999999 is not 1."""
    number = float(text)
    # A float keeps any 15 digits, unless the number is near the ends of its range.
    return number if (len(text) < 16 and 1e-300 < abs(number) < 1e300) or repr(number) == text else text


class _Parser:
    """The lenient parser. `token` is the token under consideration, and `offset` is where it starts in the text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.matches = TOKEN.finditer(text)
        self.advance()

    def advance(self) -> None:
        match = next(self.matches, None)
        self.token, self.offset = (match[1], match.start(1)) if match else ("", len(self.text))

    def located(self, error: RBDError) -> RBDError:
        """Give an error the line and column of the current token, and return it."""
        offset = min(self.offset, len(self.text.rstrip()))
        error.line = self.text.count("\n", 0, offset) + 1
        error.column = offset - self.text.rfind("\n", 0, offset)
        return error

    def unexpected(self, wanted: str) -> RBDError:
        """Return the error for a current token that is not what was `wanted`."""
        found = f"found {quoted(self.token)}" if self.token else "but the text ends"
        hint = 'Check the commas, quotes and brackets here. A decimal comma needs quotes: "0,95".'
        return self.located(InputError(f"this is not valid JSON: expected {wanted}, {found}", hint))

    def string(self, wanted: str) -> str:
        """Return the text of the current token, which must be a quoted string."""
        token = self.token
        if len(token) < 2 or token[0] not in "\"“„”‘'":
            raise self.unexpected(wanted)
        try:
            text = json.loads(token, strict=False) if token[0] == '"' else token[1:-1]
            text.encode()  # fails on half of a surrogate pair
        except ValueError:
            hint = "Write a backslash as \\\\."
            raise self.located(InputError(f"{quoted(token)} holds an escape that is not valid", hint)) from None
        return text

    def scalar(self) -> Any:
        """Return the value of the current token.

        A number that JSON does not allow, such as 95% or .5, is kept as text.
        """
        token = self.token
        if token.lower() in _WORDS:
            return _WORDS[token.lower()]
        if not _NUMBER.fullmatch(token):
            return self.string("a value")
        try:
            return json.loads(token, parse_float=_float)
        except ValueError:
            return token

    def document(self) -> Any:
        """Read the whole text. The open lists and objects are kept on a stack, so deep nesting needs no recursion."""
        top: list[Any] = []  # it receives the document's one outermost value
        stack: list[Any] = [top]
        while True:
            container = stack[-1]
            if container is not top and self.token == _CLOSING[type(container)]:
                stack.pop()
            else:
                key = self.key(container) if isinstance(container, dict) else None
                opens = self.token in ("{", "[")
                value: Any
                if self.token == "{":
                    value = {}
                elif self.token == "[":
                    value = []
                else:
                    value = self.scalar()
                if key is None:
                    container.append(value)
                else:
                    container[key] = value
                if opens:
                    stack.append(value)
                    if len(stack) > limits.JSON_NESTING:
                        raise self.located(
                            LimitError(f"it is nested more than {limits.JSON_NESTING:,} deep", "Use edges.")
                        )
                    self.advance()
                    continue
            self.advance()
            if stack[-1] is top:
                if self.token:
                    raise self.unexpected("nothing after the closing bracket")
                return top[0]
            if self.token == ",":
                self.advance()
            elif self.token != _CLOSING[type(stack[-1])]:
                raise self.unexpected(f"',' or '{_CLOSING[type(stack[-1])]}'")

    def key(self, container: dict[str, Any]) -> str:
        """Read a key that is new to the object, and the colon after it."""
        key = self.string("a key in quotes")
        if key in container:
            raise self.located(InputError(f"the key {quoted(key)} is given twice", "Keep one."))
        self.advance()
        if self.token != ":":
            raise self.unexpected("':'")
        self.advance()
        return key
