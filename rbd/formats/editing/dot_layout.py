"""Replace, remove and insert pieces of DOT in the style of the text around them, without losing a comment."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...model.description import Html
from ..dot.tokens import ARROWS, Tokens, unquote
from ..dot.writer import quote
from .dot_syntax import Statement, Syntax

_COMMENT = re.compile(r"//[^\r\n]*|#[^\r\n]*|/\*.*?\*/", re.DOTALL)
_COMMENT_OR_LINE_END = re.compile(rf"{_COMMENT.pattern}|(\r?\n)", re.DOTALL)
_INDENT = re.compile(r"[ \t]*")
_NUMBER = re.compile(r"-?\.?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?[A-Za-z%]*")


class Splice(NamedTuple):
    """The replacement of the text between two offsets."""

    start: int
    end: int
    text: str


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """Return the text with the splices made. Insertions at one place keep their order, and removals may overlap."""
    parts = []
    position = 0
    for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
        parts += [text[position:start], new]
        position = max(position, end)
    return "".join([*parts, text[position:]])


def quote_like(text: str, old: str) -> str:
    """Return a name or a value as a token, with the quotes of the token `old` if it can have them."""
    plain = quote(text)
    if isinstance(text, Html):
        return plain
    if old[0] in "\"“„”«‘'" or (old[0] == "<" and "<" in text and text.count("<") == text.count(">")):
        styled = old[0] + text + old[-1]
        if old[0] == "<":
            return styled if text.index("<") < text.index(">") else plain
        is_one_token = "<" not in text and Tokens(styled).items[0] == styled
        return styled if is_one_token and unquote(styled) == text else plain
    # Graphviz wants 1e-4 in quotes, but an author who has left them out once does not.
    is_lenient = quote(old) != old
    return text if is_lenient and _NUMBER.fullmatch(text) else plain


def spelling(syntax: Syntax, name: str) -> str:
    """Return a node's name as the text already writes it, if it does."""
    mentions = syntax.mentions.get(name)
    if mentions and mentions[0].first == mentions[0].last:
        return syntax.items[mentions[0].first]
    return quote(name)


def arrow_text(syntax: Syntax, statement: Statement | None = None) -> str:
    """Return an arrow with its spaces, as a statement writes it, or else as the text's first edge does."""
    if statement is None or not statement.is_chain:
        if not syntax.pairs:
            return f" {syntax.arrow} "
        statement = syntax.pairs[0][0].statement
    index = statement.stages[0].last + 1
    arrow = syntax.items[index]
    # Without spaces, a typographic dash could become part of a name.
    return arrow if not syntax.gap(index) and arrow in ARROWS.values() else f" {arrow} "


def line_break(syntax: Syntax, index: int) -> str:
    """Return a line ending, and then the indentation of the line that holds a token."""
    text = syntax.text
    line_start = text.rfind("\n", 0, syntax.starts[index]) + 1
    indent = _INDENT.match(text, line_start)
    ending = "\r\n" if text[text.find("\n") - 1] == "\r" else "\n"
    return ending + (indent[0] if indent else "")


def _closing(syntax: Syntax, statement: Statement) -> int:
    """Return a statement's last token, counting its semicolon."""
    return statement.last + 1 if syntax.items[statement.last + 1] == ";" else statement.last


def _line_end(syntax: Syntax, index: int) -> int | None:
    """Return where the line ends after a token and its comments, or None if another token comes first."""
    for match in _COMMENT_OR_LINE_END.finditer(syntax.text, syntax.end(index), syntax.starts[index + 1]):
        if match[1]:
            return match.start()
    return None


def has_own_line(syntax: Syntax, statement: Statement) -> bool:
    """Tell whether a statement shares its lines with no other."""
    starts_line = _line_end(syntax, statement.first - 1) is not None
    return starts_line and _line_end(syntax, _closing(syntax, statement)) is not None


def separator(syntax: Syntax, statement: Statement) -> str:
    """Return what should stand between the statements that replace this one."""
    if not has_own_line(syntax, statement):
        return "; "
    semicolon = ";" if syntax.items[statement.last + 1] == ";" else ""
    return semicolon + line_break(syntax, statement.first)


def _comments(syntax: Syntax, gaps: Iterable[int], index: int) -> str:
    """Return the comments in the gaps after some tokens, ready to stand in front of the token `index`."""
    found = [comment for gap in gaps for comment in _COMMENT.findall(syntax.gap(gap))]
    return "".join(comment + (" " if comment.startswith("/*") else line_break(syntax, index)) for comment in found)


def replace(syntax: Syntax, first: int, last: int, text: str, copied: Iterable[int] = ()) -> Splice:
    """Replace some tokens. Comments among them move in front, except those after the tokens `copied`."""
    gaps = sorted(set(range(first, last)).difference(copied))
    return Splice(syntax.starts[first], syntax.end(last), _comments(syntax, gaps, first) + text)


def remove(syntax: Syntax, first: int, last: int) -> Splice:
    """Remove some tokens and the blanks that they leave over, or their whole line if nothing else is on it."""
    start, end, comments = replace(syntax, first, last, "")
    before = syntax.gap(first - 1)
    after = syntax.gap(last)
    spaces_before = len(before) - len(before.rstrip(" \t"))
    spaces_after = len(after) - len(after.lstrip(" \t"))
    starts_line = before.rstrip(" \t").endswith("\n")
    rest = after.lstrip(" \t")
    ends_line = rest.startswith(("\n", "\r\n"))
    if comments:
        return Splice(start, end + spaces_after, comments.rstrip() if ends_line else comments)
    if starts_line and ends_line:
        return Splice(start - spaces_before, end + after.index("\n") + 1, "")
    if starts_line or (spaces_after and not ends_line):
        return Splice(start, end + spaces_after, "")
    if ends_line or syntax.items[last + 1] in ("]", "}", ";"):
        return Splice(start - spaces_before, end, "")
    return Splice(start, end, "" if before else " ")


def remove_statement(syntax: Syntax, statement: Statement) -> Splice:
    """Remove a statement and its semicolon."""
    return remove(syntax, statement.first, _closing(syntax, statement))


def append(syntax: Syntax, index: int, text: str) -> Splice:
    """Put text directly after a token."""
    return Splice(syntax.end(index), syntax.end(index), text)


def prepend(syntax: Syntax, index: int, text: str) -> Splice:
    """Put text directly before a token."""
    return Splice(syntax.starts[index], syntax.starts[index], text)


def add_statement(syntax: Syntax, after: Statement | None, text: str) -> Splice:
    """Add a statement after another, or at the end of the graph."""
    if after is None and syntax.root.statements:
        after = syntax.root.statements[-1]
    if after is None:
        brace = syntax.root.first
        line_end = _line_end(syntax, brace)
        if line_end is None:
            return append(syntax, brace, f" {text};" if syntax.gap(brace) else f" {text}; ")
        return Splice(line_end, line_end, f"{line_break(syntax, brace)}  {text}")
    closing = _closing(syntax, after)
    has_semicolon = closing != after.last
    line_end = _line_end(syntax, closing)
    if line_end is None:
        return append(syntax, closing, f" {text};" if has_semicolon else f"; {text}")
    return Splice(line_end, line_end, line_break(syntax, after.first) + text + (";" if has_semicolon else ""))


class Copier:
    """Copies runs of tokens as they are written. A comment is copied only the first time."""

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        self.copied: set[int] = set()  # the tokens whose following gap has been copied

    def gap(self, index: int) -> str:
        gap = self.syntax.gap(index)
        if index in self.copied and _COMMENT.search(gap):
            return " "
        self.copied.add(index)
        return gap

    def tokens(self, first: int, last: int) -> str:
        items = self.syntax.items
        return "".join(items[index] + self.gap(index) for index in range(first, last)) + items[last]

    def edited(self, first: int, last: int, splices: Iterable[Splice]) -> str:
        """Copy what follows the token `first`, up to the token `last`, with some splices made in it."""
        start = self.syntax.end(first)
        moved = [Splice(splice.start - start, splice.end - start, splice.text) for splice in splices]
        text = spliced(self.syntax.text[start : self.syntax.end(last)], moved)
        if self.copied.isdisjoint(range(first, last)):
            self.copied.update(range(first, last))
            return text
        return _without_comments(text)


def _without_comments(text: str) -> str:
    tokens = Tokens(text)
    parts = []
    position = 0
    for token, start in zip(tokens.items, tokens.offsets()):
        gap = text[position:start]
        parts += [" " if _COMMENT.search(gap) else gap, token]
        position = start + len(token)
    return "".join(parts).rstrip()
