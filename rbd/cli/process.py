"""How the process talks to its terminal, and how it ends."""

import io
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from ..base.errors import LimitError, RBDError, RBDWarning, visible
from ..base.runtime import owns_process, progress_listener
from ..formats import files

BAD_INPUT, LIMIT_REACHED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141
_QUIET_SECONDS = 2.0


def run(command: Callable[[], object]) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", RBDWarning)
    signal.signal(signal.SIGINT, _interrupt)
    owns_process.set(True)
    try:
        command()
    except RBDError as error:
        _fail(str(error), LIMIT_REACHED if isinstance(error, LimitError) else BAD_INPUT)
    except MemoryError:
        _fail(
            "the process ran out of memory\n  Set a lower budget with --memory, or use 'rbd simulate'.", LIMIT_REACHED
        )
    except Exception as error:
        if os.environ.get("RBD_DEBUG"):
            raise
        _fail(f"a fault in rbd itself: {visible(repr(error))}\n  Please report it; RBD_DEBUG=1 shows where it is.", 1)


def say(text: str) -> None:
    _Progress.clear()
    with suppress(OSError, AttributeError):
        sys.stderr.write(f"{text}\n")
        sys.stderr.flush()


def _fail(text: str, status: int) -> NoReturn:
    say(f"error: {text}")
    sys.exit(status)


def _show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, RBDWarning):
        say(f"warning: {message}")


def _interrupt(*_: object) -> NoReturn:
    """End at once: an exception could be swallowed inside a compiler or a plotting library."""
    files.discard_unfinished()
    with suppress(OSError):
        os.write(2, b"\r\x1b[Kinterrupted\n" if os.isatty(2) else b"interrupted\n")
    os._exit(INTERRUPTED)


def emit(text: str, is_source: bool = False) -> None:
    """LaTeX and Markdown are sources for other programs, which expect UTF-8 whatever the locale."""
    if is_source and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        print(text, flush=True)
    except OSError as error:
        # Python flushes again on its way out, and must find somewhere to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            sys.exit(PIPE_CLOSED)
        _fail(f"cannot write the result: {error.strerror}", BAD_INPUT)


class _Progress(threading.Thread):
    """One line on a terminal, shown once the work has taken a while."""

    shown = False
    lock = threading.Lock()

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.text, self.began, self.finished = "working", time.monotonic(), threading.Event()

    def run(self) -> None:
        wait = _QUIET_SECONDS
        while not self.finished.wait(wait):
            wait = 0.25
            with self.lock, suppress(OSError):
                line = f"{time.monotonic() - self.began:.0f} s: {self.text}"
                sys.stderr.write(f"\r{line[: (os.get_terminal_size(2).columns or 80) - 1]}\x1b[K")
                sys.stderr.flush()
                _Progress.shown = True

    @classmethod
    def clear(cls) -> None:
        with cls.lock:
            if cls.shown:
                sys.stderr.write("\r\x1b[K")
                sys.stderr.flush()
                cls.shown = False


@contextmanager
def progress() -> Iterator[None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    display = _Progress()
    token = progress_listener.set(lambda text: setattr(display, "text", text))
    display.start()
    try:
        yield
    finally:
        display.finished.set()
        display.join()
        display.clear()
        progress_listener.reset(token)
