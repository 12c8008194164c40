"""Turn an edited text back into bytes, in the manner of the file that it replaces.

The page knows only text with plain line ends. The file's encoding, its byte order mark and the ending of each line are
taken from the bytes that are on disk.
"""

import re
from collections import Counter
from contextlib import suppress
from difflib import SequenceMatcher

from ..base.errors import InputError, quoted
from ..formats import files

_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
_LINE = re.compile(rf"[^\r\n]*(?:{_LINE_END.pattern})|[^\r\n]+")
_MARK = "\ufeff"
# Each of these keeps a byte order mark as a character, so it is written back just as it was.
_UNICODE = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_FALLBACK = "cp1252"  # as in reading


def encoded(text: str, before: bytes, encoding: str | None) -> bytes:
    """Return the bytes of a text that replaces the content `before`. `encoding` is the one that the user named."""
    codec = _codec_of(before, encoding)
    raw = before.decode(codec, "surrogateescape")
    mark = _MARK if raw.startswith(_MARK) else ""
    text = _LINE_END.sub("\n", text).lstrip(_MARK)
    try:
        text.encode()  # half of a surrogate pair is no character in any encoding
        return (mark + _with_line_ends(text, raw.removeprefix(mark))).encode(codec, "surrogateescape")
    except UnicodeEncodeError as error:
        character = error.object[error.start]
        raise InputError(
            f"the file is in {codec}, which cannot hold {quoted(character)}",
            "Remove that character, or save the model under a new name, which is written in UTF-8.",
            line=text.count("\n", 0, text.find(character)) + 1,
        ) from None


def _codec_of(content: bytes, encoding: str | None) -> str:
    """Return the codec that gives the text which rbd reads from these bytes, and gives the same bytes back."""
    if not content:
        return encoding or "utf-8"
    text = files.decode(content, encoding).text
    for codec in (encoding, *_UNICODE) if encoding else _UNICODE:
        with suppress(UnicodeError, InputError):
            raw = content.decode(codec)
            if raw.encode(codec) == content and files.decode(raw).text == text:
                return codec
    return encoding or _FALLBACK


def _with_line_ends(text: str, raw: str) -> str:
    """Give each unchanged line the ending that it had in `raw`, and every other line the commonest one."""
    endings = Counter(_LINE_END.findall(raw))
    usual = max(endings, key=endings.__getitem__, default="\n")
    if len(endings) <= 1:
        return text.replace("\n", usual)
    old_lines = _LINE.findall(raw)
    new_lines = _LINE.findall(text)
    written = [line.replace("\n", usual) for line in new_lines]
    matcher = SequenceMatcher(None, [_LINE_END.sub("\n", line) for line in old_lines], new_lines)
    for old, new, size in matcher.get_matching_blocks():
        written[new : new + size] = old_lines[old : old + size]
    return "".join(written)
