"""Read a model that is written in one line, such as (A | B) & 2of(C, D, E).

    model    = series { "|" series }
    series   = part { "&" part }
    part     = name | number | "(" model ")" | K "of(" model { "," model } ")"

Textbooks write the same things in many other ways, and they disagree: + is parallel in Boolean algebra, but series in
a sum of rates. So no other sign is guessed at. Each is refused with a hint that says what to write.

Brackets may be nested deeper than Python's recursion allows, so the open ones are kept on a stack.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.errors import InputError, listed, quoted
from ..model.description import Description
from ..model.nesting.compose import draw_structure
from ..model.nesting.structures import Composite, Named, Part, Unnamed
from ..model.quantities import values

_NAME = "name"
_NUMBER = "number"
_VOTE = "vote"
_END = "end"
_SIGNS = ("&", "|", "(", ")", ",")  # each is a kind of token too
_CLOSING_QUOTES = {'"': '"', "'": "'", "“": "”", "‘": "’"}

_VOTE_START = re.compile(r"(\d{1,9})\s*of\s*[(（]", re.IGNORECASE)
# This matches 2oo3, 2of3, 2-out-of-3, 2/3( and a 2of that has no bracket.
_OTHER_VOTE = re.compile(r"(\d+)(?:[ -]?(?:oo|of|out[ -]?of)(?:[ -]?\d+)?\b|/\d+(?=\s*\())", re.IGNORECASE)
_POINT_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?: ?[%％])?")
_COMMA_NUMBER = re.compile(r"\d+,\d+(?![\d.])(?:[eE][-+]?\d+)?(?: ?[%％])?")

_EXAMPLE = "Write a model such as (A | B) & 2of(C, D, E)."
_JOINS = "Write & for series (all must work) or | for parallel (one is enough)."
_QUOTING = 'A name with spaces or signs goes in quotes, as in "main pump".'
_BRACKETS = "Use round brackets: ( and )."
_NO_NEGATION = "A block diagram has no 'not'. Say what must work, with & for series and | for parallel."
_DATA = "Give a block's data apart, as in --set A=0.9, or write the number in place of the name."
_OTHER_SIGNS = {
    **dict.fromkeys(("&&", "*", "×", "·", "∧", "∩", "->", "→", "and"), "Write & for series, as in A & B."),
    **dict.fromkeys(("||", "//", "∥", "‖", "∨", "∪", "or"), "Write | for parallel, as in A | B."),
    **dict.fromkeys(("!", "~", "¬", "not"), _NO_NEGATION),
    **dict.fromkeys("[]{}", _BRACKETS),
    **dict.fromkeys("=:", _DATA),
    **dict.fromkeys(("+", "/", "xor"), _JOINS),
    **dict.fromkeys(("^", "**"), "Write each unit, as in A1 & A2 for series or A1 | A2 for parallel."),
    ";": "Put commas between the parts of a vote, as in 2of(A, B, C).",
}


class _Token(NamedTuple):
    """A name, a number, the start of a vote, a sign or the end of the text."""

    kind: str
    text: str  # for a name, without its quotes; for a vote, its k
    start: int  # the index of its first character


@dataclass
class _Bracket:
    """An open bracket, or the whole text, with what has been read inside it."""

    opening: _Token | None  # None for the whole text
    is_in_vote: bool = False
    voters: list[Part] = field(default_factory=list)  # the finished parts of a vote
    branches: list[Part] = field(default_factory=list)  # the finished branches of the parallel group being read
    chain: list[Part] = field(default_factory=list)  # the parts of the series being read

    @property
    def is_vote(self) -> bool:
        return self.opening is not None and self.opening.kind == _VOTE


def read_one_line(text: str) -> Description:
    """Return the description of the diagram that the text stands for."""
    reader = _Reader(text)
    description = Description(has_short_ids=True)  # as in Mermaid, the text has no place for a named block's data
    draw_structure(reader.structure(), description)
    if reader.repeated:
        description.warnings.append(
            f"a name used twice is one block, so repeating {listed(reader.repeated)} in a group adds no unit; "
            "give each unit a name of its own, as in A1 | A2"
        )
    return description


def _is_name_character(character: str) -> bool:
    """Tell whether a character can be in a name without quotes. Many scripts need marks and joiners to spell words."""
    return character.isalnum() or character in "_\u200c\u200d" or unicodedata.category(character).startswith("M")


class _Reader:
    """Turns one text into nested groups of blocks."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.brackets = [_Bracket(None)]
        self.repeated: dict[str, None] = {}  # the names that stand twice in one group

    def error(self, index: int, message: str, hint: str | None) -> InputError:
        """Return an error at a character of the text. It names a line only if the text has several."""
        column = index - self.text.rfind("\n", 0, index)
        line = self.text.count("\n", 0, index) + 1 if "\n" in self.text.rstrip() else None
        return InputError(message, hint, line=line, column=column)

    def structure(self) -> Part:
        """Read the whole text."""
        previous = None
        for token in self.tokens():
            if previous is None or previous.kind not in (_NAME, _NUMBER, ")"):
                self.start_part(token, previous)
            else:
                self.follow_part(token, previous)
            previous = token
        return self.end_branches(self.brackets[0])

    def start_part(self, token: _Token, previous: _Token | None) -> None:
        """Take a token at a place where a part must begin."""
        bracket = self.brackets[-1]
        if token.kind == _NAME:
            bracket.chain.append(Named(token.text))
        elif token.kind == _NUMBER:
            bracket.chain.append(Unnamed(self.reliability(token)))
        elif token.kind in ("(", _VOTE):
            self.brackets.append(_Bracket(token, is_in_vote=bracket.is_in_vote or token.kind == _VOTE))
        elif token.kind != _END:
            raise self.error(token.start, f"a block is missing before {quoted(token.text)}", _EXAMPLE)
        elif previous is None:
            raise InputError("the model is empty", _EXAMPLE)
        else:
            hint = "Add a name or a number, and then ')'." if bracket.opening else "Add a name or a number."
            raise self.error(token.start, "the model ends where a block should follow", hint)

    def follow_part(self, token: _Token, previous: _Token) -> None:
        """Take the token that comes after a whole part."""
        bracket = self.brackets[-1]
        if token.kind == "|":
            self.end_chain(bracket)
        elif token.kind == ",":
            if not bracket.is_vote:
                raise self.error(token.start, "a comma stands only between the parts of a vote", _EXAMPLE)
            bracket.voters.append(self.end_branches(bracket))
        elif token.kind == ")":
            self.close_bracket(token)
        elif token.kind == _END:
            if bracket.opening:
                raise self.error(bracket.opening.start, "the bracket that opens here is never closed", "Add a ')'.")
        elif token.kind != "&":
            raise self.missing_sign(token, previous)

    def missing_sign(self, token: _Token, previous: _Token) -> InputError:
        """Return the error for two parts that have nothing between them."""
        if previous.kind == _NAME and token.kind == "(":
            message = f"a bracket cannot follow the name {quoted(previous.text)}"
            return self.error(token.start, message, f"{_JOINS} A vote is 2of(A, B, C). {_DATA}")
        hint = _JOINS
        if self.brackets[-1].is_vote:
            hint = f"Put commas between the parts of a vote. {hint}"
        if previous.kind == _NAME:
            hint = f"{hint} {_QUOTING}"
        return self.error(token.start, "two parts have no sign between them", hint)

    def close_bracket(self, token: _Token) -> None:
        """Finish the innermost bracket, and make it a part of the one around it."""
        bracket = self.brackets.pop()
        if bracket.opening is None:
            raise self.error(token.start, "this ')' closes no bracket", "Remove it, or add a '(' before it.")
        part = self.end_branches(bracket)
        if bracket.is_vote:
            part = self.vote(bracket.opening, [*bracket.voters, part])
        self.brackets[-1].chain.append(part)

    def vote(self, opening: _Token, voters: list[Part]) -> Part:
        """Return a vote, after checking that its parts can meet it."""
        k = int(opening.text)
        if k < 1:
            raise self.error(opening.start, "a vote must need at least 1 of its parts", "Write 1of(...) or more.")
        if k > len(voters):
            message = f"the vote needs {k:,} of its parts, but has only {len(voters):,}"
            raise self.error(opening.start, message, "Lower the number, or list every part, as in 2of(A, B, C).")
        return self.group(k, voters)

    def end_chain(self, bracket: _Bracket) -> None:
        """Make the series that has been read into a branch."""
        bracket.branches.append(self.group(None, bracket.chain))
        bracket.chain = []

    def end_branches(self, bracket: _Bracket) -> Part:
        """Return all that has been read since the bracket or the last comma, as one part."""
        self.end_chain(bracket)
        part = self.group(1, bracket.branches)
        bracket.branches = []
        return part

    def group(self, k: int | None, parts: list[Part]) -> Part:
        """Return the group that needs k of the parts, or all of them if k is None. A lone part needs no group."""
        if len(parts) == 1:
            return parts[0]
        counts = Counter(part.name for part in parts if isinstance(part, Named))
        self.repeated.update({name: None for name, count in counts.items() if count > 1})
        return Composite(k, parts)

    def reliability(self, token: _Token) -> str:
        """Return a number as a model's file would hold it, after checking that it is a probability."""
        try:
            written = values.plain_spelling(token.text)
            values.probability(written, "a block's reliability")
        except InputError as error:
            as_name = f'If it is a name, put it in quotes: "{token.text}".'
            raise self.error(token.start, error.message, f"{error.hint or ''} {as_name}".strip()) from None
        return written

    def tokens(self) -> Iterator[_Token]:
        """Yield the tokens one at a time, since what a comma means depends on the brackets that are open."""
        index = 0
        while index < len(self.text):
            if self.text[index].isspace():
                index += 1
            else:
                token, index = self.token_at(index)
                yield token
        yield _Token(_END, "", len(self.text.rstrip()))

    def token_at(self, start: int) -> tuple[_Token, int]:
        """Return the token that starts at an index, and the index after it."""
        character = self.text[start]
        sign = unicodedata.normalize("NFKC", character)  # East Asian keyboards give full-width signs
        for other in (self.text[start : start + 2], sign):
            if other in _OTHER_SIGNS and not other.isalpha():
                raise self.error(start, f"{quoted(other)} cannot be used in a model", _OTHER_SIGNS[other])
        if sign in _SIGNS:
            return _Token(sign, sign, start), start + 1
        if character in _CLOSING_QUOTES:
            return self.quoted_name(start)
        vote = _VOTE_START.match(self.text, start)
        if vote:
            return _Token(_VOTE, vote[1], start), vote.end()
        number = _POINT_NUMBER.match(self.text, start)
        if number:
            return self.number(number)
        if _is_name_character(character):
            return self.bare_name(start)
        raise self.error(start, f"{quoted(character)} cannot be used in a model", f"{_JOINS} {_QUOTING}")

    def quoted_name(self, start: int) -> tuple[_Token, int]:
        """Return the name whose opening quote is at an index, and the index after its closing quote."""
        before = self.text[start - 1 : start]
        if self.text[start] == "'" and before and (_is_name_character(before) or before == ")"):
            raise self.error(start, "a prime cannot be used in a model", f"{_NO_NEGATION} {_QUOTING}")
        closing = _CLOSING_QUOTES[self.text[start]]
        end = self.text.find(closing, start + 1)
        if end < 0:
            raise self.error(start, "the quote that opens here is never closed", f"Add {closing} after the name.")
        name = self.text[start + 1 : end]
        if not name.strip():
            raise self.error(start, "a name is empty", "Write the name between the quotes.")
        return _Token(_NAME, name, start), end + 1

    def bare_name(self, start: int) -> tuple[_Token, int]:
        """Return the name without quotes that starts at an index, and the index after it."""
        end = self.end_of_word(start)
        name = self.text[start:end]
        if name.lower() in _OTHER_SIGNS:
            raise self.error(start, f"{quoted(name)} cannot be used in a model", _OTHER_SIGNS[name.lower()])
        return _Token(_NAME, name, start), end

    def end_of_word(self, index: int) -> int:
        """Return the index after the word at an index.

        A hyphen or a dot belongs to it only before a digit, as in P-101, since some books write a series as A-B or A.B.
        """
        while index < len(self.text):
            character = self.text[index]
            joins_digit = character in "-." and self.text[index + 1 : index + 2].isdecimal()
            if not (joins_digit or _is_name_character(character)):
                break
            index += 1
        return index

    def number(self, found: re.Match[str]) -> tuple[_Token, int]:
        """Return the number that starts where one was found, and the index after it."""
        start = found.start()
        vote = _OTHER_VOTE.match(self.text, start)
        if vote:
            hint = f"Write {vote[1]}of(...), with every part in the brackets, as in 2of(A, B, C)."
            raise self.error(start, f"a vote is not written as {quoted(vote[0])}", hint)
        with_comma = _COMMA_NUMBER.match(self.text, start)
        if with_comma and self.brackets[-1].is_in_vote:
            raise self.error(
                start,
                f"in a vote, {quoted(with_comma[0])} could be one number or two",
                "Write a decimal point, as in 0.9, or put a space after a comma that is between two parts.",
            )
        found = with_comma or found
        end = self.end_of_word(found.end())
        if end > found.end():
            word = self.text[start:end]
            hint = "A reliability is written as 0.95 or 95%. A name that starts with a digit goes in quotes."
            raise self.error(start, f"{quoted(word)} is neither a number nor a name", hint)
        return _Token(_NUMBER, found[0], start), end
