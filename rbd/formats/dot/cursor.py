"""A place in DOT's tokens, and the small phrases read from it: names, values and attribute lists."""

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
    def __init__(self, tokens: Tokens) -> None:
        self.tokens, self.items, self.at = tokens, tokens.items, 0
        self.texts = {token: unquote(token) for token in set(self.items) - _SYMBOLS if token.lower() not in KEYWORDS}

    def located(self, error: RBDError) -> RBDError:
        error.line, error.column = self.tokens.place(self.at)
        return error

    def unexpected(self, wanted: str, hint: str | None = _QUOTE_HINT) -> RBDError:
        token = self.items[self.at]
        if token == "/*" or (token and token in OPENING_QUOTES):
            return self.located(
                InputError(f"this {'comment' if token == '/*' else 'quote'} is never closed", "Close it.")
            )
        if not token:
            return self.located(InputError(f"expected {wanted}, but the text ends", "Close every '[' and '{'."))
        if token.lower() in KEYWORDS:
            hint = f'{token} is a keyword of DOT; as a name, write "{token}".'
        elif token in ARROWS:
            hint = "An edge needs a node on each side."
        return self.located(InputError(f"expected {wanted}, found {quoted(token)}", hint))

    def take(self, token: str) -> bool:
        found = self.items[self.at].lower() == token
        self.at += found
        return found

    def identifier(self, wanted: str) -> str:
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
        index, items = self.at, self.items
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
                value, self.at = f"{value}%", self.at + 1
            elif is_time_unit(items[self.at]) and is_ours(key, "graph") and self.on_one_line():
                raise self.unexpected(
                    "the next statement", f'Quote a time with its unit: {key}="{value} {items[self.at]}".'
                )
        return str(key), value, index

    def on_one_line(self) -> bool:
        alone = self.items[self.at + 1] not in ("=", "[", *ARROWS)
        return alone and self.tokens.place(self.at - 1)[0] == self.tokens.place(self.at)[0]

    def attribute_lists(self) -> list[Setting]:
        settings, items, texts = [], self.items, self.texts
        while items[self.at] == "[":
            self.at += 1
            while items[at := self.at] != "]":
                key, value = texts.get(items[at]), texts.get(items[at + 2])
                plain_end = items[at + 3] == "]" or (items[at + 3] == "," and items[at + 5] == "=")
                if plain_end and items[at + 1] == "=" and type(key) is str and value is not None:
                    settings.append((key, value, at))
                    self.at += 3
                else:
                    settings.append(self.assignment())
                self.at += items[self.at] in (",", ";")
            self.at += 1
        return settings
