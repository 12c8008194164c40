"""Step through DOT's tokens, and read the small phrases of the language: names, values and attribute lists."""

import re
from typing import TypeAlias

from ...base.errors import InputError, RBDError, quoted
from ...model.quantities.values import is_time_unit
from ...model.vocabulary import is_ours
from .tokens import ARROWS, OPENING_QUOTES, Tokens, unquote

Setting: TypeAlias = tuple[str, str, int]  # key, value, and the key's token number

KEYWORDS = frozenset(("strict", "graph", "digraph", "node", "edge", "subgraph"))
_NUMERAL = re.compile(r"[-−]?\.?\d")
_PUNCTUATION = {c for c in map(chr, range(128)) if not c.isalnum() and c != "_"}
_SYMBOLS = frozenset(("", "/*", *ARROWS, *OPENING_QUOTES, *"»’−", *_PUNCTUATION))
_QUOTE_HINT = 'Put names and values that hold spaces or signs in double quotes, as in rate="0.07/1000".'


class Cursor:
    """A position in the tokens. Each method that reads a phrase moves past it.

    `items` is the list of tokens, and `at` is the index of the next one. `texts` maps each token that can be a name or
    a value to its text without quotes.
    """

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.items = tokens.items
        self.at = 0
        self.texts = {token: unquote(token) for token in set(self.items) - _SYMBOLS if token.lower() not in KEYWORDS}

    def located(self, error: RBDError) -> RBDError:
        """Give an error the line and column of the next token, and return it."""
        error.line, error.column = self.tokens.place(self.at)
        return error

    def unexpected(self, wanted: str, hint: str | None = _QUOTE_HINT) -> RBDError:
        """Return the error for a next token that is not what was `wanted`, with the most useful hint."""
        token = self.items[self.at]
        if token == "/*":
            return self.located(InputError("this comment is never closed", "Close it."))
        if token and token in OPENING_QUOTES:
            return self.located(InputError("this quote is never closed", "Close it."))
        if not token:
            return self.located(InputError(f"expected {wanted}, but the text ends", "Close every '[' and '{'."))
        if token.lower() in KEYWORDS:
            hint = f'{token} is a keyword of DOT; as a name, write "{token}".'
        elif token in ARROWS:
            hint = "An edge needs a node on each side."
        return self.located(InputError(f"expected {wanted}, found {quoted(token)}", hint))

    def take(self, token: str) -> bool:
        """Move past the next token if it is this one, in any letter case, and tell whether it was."""
        found = self.items[self.at].lower() == token
        if found:
            self.at += 1
        return found

    def identifier(self, wanted: str) -> str:
        """Read a name or a value. Quoted strings joined by + are one. `wanted` describes it in an error."""
        text = self.texts.get(self.items[self.at])
        if text is None:
            raise self.unexpected(wanted)
        self.at += 1
        while self.items[self.at] == "+" and all(self.items[self.at + i][:1] in ('"', "<") for i in (-1, 1)):
            self.at += 1
            if self.items[self.at] not in self.texts:
                raise self.unexpected(wanted)
            text += self.texts[self.items[self.at]]
            self.at += 1
        return text

    def assignment(self) -> Setting:
        """Read `key=value`, allowing a decimal comma and a percent sign in a number without quotes."""
        index = self.at
        items = self.items
        key = self.identifier("an attribute's name or ']'")
        if items[self.at] != "=":
            raise self.unexpected(f"'=' after {quoted(key)}")
        self.at += 1
        value = self.identifier("the attribute's value")
        if items[self.at] != "]" and _NUMERAL.match(items[self.at - 1]):
            # In r=0,95 the digits after the comma can be nothing but decimals.
            while items[self.at] == "," and items[self.at + 1][:1].isdigit() and items[self.at + 2] != "=":
                if not self.tokens.touch(self.at):
                    break
                value += f",{items[self.at + 1]}"
                self.at += 2
            if items[self.at] == "%":
                value = f"{value}%"
                self.at = self.at + 1
            elif is_time_unit(items[self.at]) and is_ours(key, "graph") and self._trails_the_value():
                raise self.unexpected(
                    "the next statement", f'Quote a time with its unit: {key}="{value} {items[self.at]}".'
                )
        return str(key), value, index

    def _trails_the_value(self) -> bool:
        """Tell whether the next token is on the line of the value just read, with no '=', '[' or arrow after it.

        In `time=5 years`, DOT itself would take "years" for a node.
        """
        alone = self.items[self.at + 1] not in ("=", "[", *ARROWS)
        return alone and self.tokens.place(self.at - 1)[0] == self.tokens.place(self.at)[0]

    def attribute_lists(self) -> list[Setting]:
        """Read any number of lists such as `[a=1, b=2]`, and return their settings in order."""
        settings = []
        items = self.items
        texts = self.texts
        while items[self.at] == "[":
            self.at += 1
            while items[self.at] != "]":
                at = self.at
                # A plain `key=value` is read here, for speed. `assignment` reads anything else.
                key = texts.get(items[at])
                value = texts.get(items[at + 2])
                # After a comma, the next `key=` must follow, or the comma could be a decimal one, as in r=0,95.
                plain_end = items[at + 3] == "]" or (items[at + 3] == "," and items[at + 5] == "=")
                if plain_end and items[at + 1] == "=" and type(key) is str and value is not None:
                    settings.append((key, value, at))
                    self.at += 3
                else:
                    settings.append(self.assignment())
                if items[self.at] in (",", ";"):
                    self.at += 1
            self.at += 1
        return settings
