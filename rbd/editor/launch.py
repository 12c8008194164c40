"""`rbd edit`: start the editor's server, open its page, and wait until it is stopped."""

import codecs
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from ..base.errors import InputError, RBDWarning, quoted, visible
from ..base.runtime import memory_budget
from ..formats import files
from .folder import Folder, Reading
from .session import Session

_HIGHEST_PORT = 65535
_POLL_SECONDS = 0.1
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def edit(
    path: files.FilePath | None = None,
    *,
    port: int | str | None = None,
    no_browser: bool = False,
    include_path: files.FilePath | Sequence[files.FilePath] = (),
    encoding: str | None = None,
    memory: int | str | None = None,
    source: str | None = None,
    sink: str | None = None,
    terminals: str | Sequence[str] | None = None,
    top: str | None = None,
    sheet: str | None = None,
) -> None:
    """Edit a model in the browser. It prints the page's address, and returns when it is stopped with Ctrl-C.

    Args:
        path: The model's file. A DOT or JSON file that does not exist yet starts as a blank sheet, and a file in
            another format is converted to a new DOT file. Without a path, the model's folder is the current one.
        port: The port on 127.0.0.1. By default any free one is taken.
        no_browser: Whether only to print the address, and not to open it.
        include_path: Further folders in which subdiagrams may lie, and in which models may be saved.
        encoding: The file's code page, if it is not Unicode.
        memory: The memory budget of each solve, in bytes or as text such as "8GB".
        source: The source node. This and the arguments below are only for a file that is converted.
        sink: The sink node.
        terminals: The nodes that must all be connected to each other.
        top: The name of a fault tree's top gate, if it has several.
        sheet: The name of the sheet to read, if the file is a workbook.

    Examples:
        >>> rbd.edit("diagrams/bridge.dot")  # doctest: +SKIP
        http://127.0.0.1:40123/?token=...
        >>> try:
        ...     rbd.edit("diagrams/bridge.dot", port=70000)
        ... except rbd.InputError as error:
        ...     print(error.message)
        70000 is not a port
    """
    number = _port_number(port)
    _check_encoding(encoding)
    if path == "-":
        raise InputError("standard input cannot be edited", "Give a file, or none for a blank sheet.")
    folders = [include_path] if isinstance(include_path, str | os.PathLike) else include_path
    named = None if path is None else files.display_name(path)
    reading = Reading(source, sink, terminals, top, sheet)
    session = Session(Folder(named, tuple(map(files.display_name, folders)), encoding, reading))
    from .server import Server

    budget = nullcontext() if memory is None else memory_budget(memory)
    # The page shows the model's warnings, so they are kept from the terminal.
    with budget, warnings.catch_warnings(action="ignore", category=RBDWarning), _stop_requests() as stop:
        try:
            with Server(session, number) as server:
                print(server.address, flush=True)
                if sys.stderr and sys.stderr.isatty():
                    _say("The editor runs at this address until you press Ctrl-C.")
                if not no_browser:
                    _open_browser(server.address, server.scratch)
                while server.is_running and not stop:
                    time.sleep(_POLL_SECONDS)
        finally:
            recovered = session.recover()
            if recovered:
                _say(f"There was unsaved work, which is now in {visible(str(recovered))}")


def _port_number(port: int | str | None) -> int:
    text = "0" if port is None else str(port).strip()
    if not (text.isdecimal() and len(text) <= len(str(_HIGHEST_PORT)) and int(text) <= _HIGHEST_PORT):
        raise InputError(f"{quoted(port)} is not a port", f"Give a whole number up to {_HIGHEST_PORT}, such as 8080.")
    return int(text)


def _check_encoding(encoding: str | None) -> None:
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}", "Use a name such as cp1251 or shift_jis.") from None


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Collect the signals that ask the process to end, so that it can first put unsaved work in a file."""
    received: list[int] = []
    before = {}
    if threading.current_thread() is threading.main_thread():
        for name in _STOP_SIGNALS:
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                before[number] = signal.signal(number, lambda got, _: received.append(got))
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _open_browser(address: str, private_folder: Path) -> None:
    """Open a private file that leads to the address. Any user could read the token from a browser's command line."""
    import webbrowser

    page = private_folder / "open.html"
    page.touch(mode=0o600, exist_ok=False)
    page.write_text(
        '<!doctype html><meta charset="utf-8"><meta name="referrer" content="no-referrer"><title>rbd</title>'
        f'<meta http-equiv="refresh" content="0;url={address}"><a href="{address}">Open the editor</a>\n',
        encoding="utf-8",
    )
    # With some browsers the call returns only when they are closed.
    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def _say(text: str) -> None:
    with suppress(OSError):  # the terminal may have been closed
        print(text, file=sys.stderr, flush=True)
