"""Find where each value stands in a valid JSON text, and make small edits that follow the text's own layout.

A *splice* replaces the text between two offsets. Its offsets are those of the text that was scanned.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ..json.text import TOKEN, parse_json

Splice: TypeAlias = tuple[int, int, str]


@dataclass(eq=False)
class Value:
    """A value in the text. Inside an object, its *entry* starts with its key."""

    text: str  # the whole text
    entry_start: int
    start: int
    end: int
    key: str = ""
    key_end: int = 0
    comma: int | None = None  # the offset of the comma after it
    members: list["Value"] = field(default_factory=list)

    @property
    def raw(self) -> str:
        """The value as it is written."""
        return self.text[self.start : self.end]

    @property
    def data(self) -> Any:
        """The value as it is read."""
        return parse_json(self.raw)

    @property
    def is_object(self) -> bool:
        """Whether it is written between braces."""
        return self.text[self.start] == "{"

    @property
    def is_list(self) -> bool:
        """Whether it is written between square brackets."""
        return self.text[self.start] == "["

    def get(self, *keys: str) -> "Value | None":
        """Return the member that has one of the keys in any letter case, unless it is null."""
        found = (member for member in self.members if member.key.strip().lower() in keys)
        return next((member for member in found if member.raw.lower() != "null"), None)

    def replaced(self, raw: str) -> Splice:
        """Return the splice that puts another value in its place."""
        return self.start, self.end, raw

    def rekeyed(self, key: str) -> Splice:
        """Return the splice that gives it another key."""
        return self.entry_start, self.key_end, dumped(key)


def dumped(value: Any) -> str:
    """Return a value as JSON on one line."""
    return json.dumps(value, ensure_ascii=False)


def scan(text: str) -> Value:
    """Return the outermost value of a text that is known to be valid."""
    top = Value("[", 0, 0, 0)
    stack = [top]
    key: tuple[int, int] | None = None
    for match in TOKEN.finditer(text):
        token = match[1]
        start, end = match.span(1)
        if token in ("", ":"):
            continue
        if token == ",":
            stack[-1].members[-1].comma = start
        elif token in ("}", "]"):
            stack.pop().end = end
        elif key is None and stack[-1].is_object:
            key = (start, end)
        else:
            value = Value(text, start, start, end)
            if key:
                value.entry_start, value.key_end = key
                value.key = parse_json(text[value.entry_start : value.key_end])
                key = None
            stack[-1].members.append(value)
            if token in ("{", "["):
                stack.append(value)
    return top.members[0]


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """Return the text after some splices that do not overlap."""
    pieces = []
    done = 0
    for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
        pieces += [text[done:start], new]
        done = max(done, end)
    return "".join(pieces) + text[done:]


def comments_in(value: Value) -> list[str]:
    """Return the comments inside a value."""
    gaps = (match.string[match.start() : match.start(1)].strip() for match in TOKEN.finditer(value.raw))
    return [gap for gap in gaps if gap]


def indentation(value: Value) -> str | None:
    """Return the blanks before an entry, if it is the first thing on its line."""
    before = value.text[value.text.rfind("\n", 0, value.entry_start) + 1 : value.entry_start]
    return None if before.strip() else before


def _end_of_remark(member: Value) -> int:
    """Return the end of a member with its comma, and with any comment that ends its line."""
    end = member.end if member.comma is None else member.comma + 1
    line_end = member.text.find("\n", end)
    rest = member.text[end:line_end].strip()
    is_remark = rest.startswith(("//", "#")) or (rest.startswith("/*") and rest.find("*/") == len(rest) - 2)
    return line_end if is_remark and line_end >= 0 else end


def _removal(member: Value) -> list[Splice]:
    """Return the splices that remove an entry with its comma, and its line if it has that to itself."""
    text = member.text
    start = member.entry_start
    end = member.end
    splices = []
    if member.comma is not None and text[end : member.comma].strip():
        splices.append((member.comma, member.comma + 1, ""))
    elif member.comma is not None:
        end = member.comma + 1
    while text[end] in " \t":
        end += 1
    indent = indentation(member)
    if indent is not None and text[end] == "\n":
        return [*splices, (start - len(indent), end + 1, "")]
    if member.comma is None or text[end] == "\n":
        end = member.end if member.comma is None else end
        while indent is None and text[start - 1] == " ":
            start -= 1
    return [*splices, (start, end, "")]


def rearranged(
    container: Value, removed: Sequence[Value] = (), added: Sequence[tuple[Value | None, str]] = ()
) -> list[Splice]:
    """Return the splices that remove some members of a list or an object, and add entries.

    Each new entry comes with the member that it is to follow, which must stay, or with None if it is to be first.
    """
    gone = set(removed)
    kept = [member for member in container.members if member not in gone]
    following: dict[Value | None, list[str]] = {}
    for anchor, entry in added:
        following.setdefault(anchor, []).append(entry)
    splices = [splice for member in removed for splice in _removal(member)]
    has_trailing_comma = bool(container.members) and container.members[-1].comma is not None
    if None in following:
        indent = indentation(container.members[0]) if container.members else None
        gap = " " if indent is None else f"\n{indent}"
        entries = f",{gap}".join(following[None]) + ("," if kept else "")
        entries = gap + entries if indent is not None else entries + (" " if kept else "")
        splices.append((container.start + 1, container.start + 1, entries))
    for member in kept:
        needs_comma_after = member is not kept[-1] or has_trailing_comma
        if member in following:
            indent = indentation(member)
            gap = " " if indent is None else f"\n{indent}"
            entries = gap + f",{gap}".join(following[member]) + ("," if needs_comma_after else "")
            if member.comma is None:
                splices.append((member.end, member.end, ","))
            place = member.end if member.comma is None else member.comma + 1
            place = place if indent is None else _end_of_remark(member)
            splices.append((place, place, entries))
        elif member.comma is not None and not needs_comma_after:
            splices.append((member.comma, member.comma + 1, ""))
    return splices


def appended(container: Value, entries: Sequence[str], removed: Sequence[Value] = ()) -> list[Splice]:
    """Return the splices that add entries at the end of a list or an object, and remove some of its members."""
    last = next((member for member in reversed(container.members) if member not in removed), None)
    return rearranged(container, removed, [(last, entry) for entry in entries])
