"""Read text in whatever encoding it was saved, and write files whole or not at all."""

import codecs
import os
import re
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..base import limits
from ..base.errors import InputError, LimitError, blaming, quoted
from ..model.notes import advised

if TYPE_CHECKING:
    from pathlib import Path

FilePath: TypeAlias = str | os.PathLike[str]
STANDARD_INPUT = "standard input"

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_unfinished: "set[Path]" = set()  # the temporary files that are being written

# If it is set, this function is called with the name of each file, just before the file is read.
reading_listener: ContextVar[Callable[[str], None] | None] = ContextVar("reading", default=None)


class Text(NamedTuple):
    """A file's text, and a warning if its encoding had to be guessed."""

    text: str
    warnings: list[str]


def read_bytes(path: FilePath) -> bytes:
    """Read a file, or standard input for "-"."""
    if listener := reading_listener.get():
        listener(display_name(path))
    with blaming(display_name(path)):
        try:
            if path == "-":
                data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
            else:
                with open(path, "rb") as file:
                    data = file.read(limits.FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read it: {reason}", "Check the file's name and folder.") from None
        _check_size(data)
        return data


def _check_size(data: bytes | str) -> None:
    if len(data) > limits.FILE_BYTES:
        raise LimitError(f"it is larger than {limits.FILE_BYTES // 10**6} MB", "Split it, or leave out long labels.")


def display_name(path: FilePath) -> str:
    """Return what messages call a file, and refuse anything that is no path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file's path, not {quoted(path)}")
    return STANDARD_INPUT if path == "-" else os.fspath(path)


def decode(data: bytes | str, encoding: str | None = None) -> Text:
    """Return a file's text with plain line ends, and without a byte order mark or a Markdown fence."""
    _check_size(data)
    warnings: list[str] = []
    text = data if isinstance(data, str) else _decode(data, encoding, warnings)
    # Old Windows tools end a file with Ctrl-Z, and some pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("it is not a text file", "Save it as plain text: DOT, JSON or XML for a model, CSV for data.")
    if text.lstrip().startswith("```"):  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    return Text(text, warnings)


def _decode(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """Decode by the given or the evident encoding, else as UTF-8, and failing that as Windows-1252 with a warning."""
    encoding = encoding or _evident_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}", "Use a name such as cp1251 or shift_jis.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(f"it is not valid {encoding} text", "Save it as UTF-8.", line=line) from None
    # One character for each byte keeps different names different, whatever the code page really is.
    # Windows-1252 differs from Latin-1 only in the bytes 128 to 159, a few of which it leaves undefined.
    windows = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
    text = data.decode("latin-1").translate(windows)
    # A file that declares Latin-1, as DOT can, needs no warning.
    if not re.search(rb"charset\s*=\s*\"?(latin-?1|iso-?8859-1)", data, re.IGNORECASE):
        warnings.append(
            advised(
                f"line {line}: the file is not UTF-8, so it was read as Windows-1252",
                "; if names look wrong, save it as UTF-8 or give --encoding",
            )
        )
    return text


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark, an XML declaration or the zero bytes of UTF-16 show, if any."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", head, re.IGNORECASE)
    if declared:
        return declared[1].decode()
    if head.count(0) > len(head) // 4:  # in UTF-16, one of the two bytes of each Latin letter is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def ending(path: FilePath, allowed: tuple[str, ...]) -> str:
    """Return a file's ending, without its dot, which must be one of the allowed formats."""
    from pathlib import Path

    name = display_name(path)
    suffix = Path(name).suffix.lower().removeprefix(".")
    if suffix not in allowed:
        endings = ", ".join(f".{ending}" for ending in allowed)
        raise InputError("cannot tell the format from this file's ending", f"Use one of: {endings}.", file=name)
    return suffix


def refuse_overwrite(path: FilePath, *inputs: str | None) -> None:
    """Refuse to write to a path that is one of the input files, under whatever name."""
    if any(_is_same_file(path, source) for source in inputs if source):
        raise InputError("writing here would replace the input", "Choose another name.", file=os.fspath(path))


def _is_same_file(path: FilePath, source: str) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(0) if source == STANDARD_INPUT else os.stat(source))
    except (OSError, ValueError):
        return False


def write_file(path: FilePath, content: str | bytes, *inputs: str | None) -> None:
    """Write a file, unless it is one of the `inputs`.

    The content goes to a temporary file beside the target, which is then renamed, so that no reader ever sees half a
    file.
    """
    from pathlib import Path

    refuse_overwrite(path, *inputs)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    temporary = None
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():  # a device or a pipe is written, never replaced
            target.write_bytes(data)
            return
        # Renaming would replace even a read-only file, so its permission is checked here.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "Permission denied")
        temporary = target.with_name(f".rbd-{os.urandom(6).hex()}.tmp")
        _unfinished.add(temporary)
        with open(temporary, "xb") as file:
            if target.exists():  # this comes first, so that a private file's content is never open to others
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(data)
        temporary.replace(target)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        hint = "Choose a folder that exists and that you may write to."
        raise InputError(f"cannot write it: {reason}", hint, file=os.fspath(path)) from None
    finally:
        if temporary:
            _discard(temporary)


def _discard(temporary: "Path") -> None:
    with suppress(OSError):
        temporary.unlink()
    _unfinished.discard(temporary)


def discard_unfinished() -> None:
    """Remove the temporary files of any writes under way, for a process that is about to end without unwinding."""
    for temporary in list(_unfinished):
        _discard(temporary)
