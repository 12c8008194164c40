"""`--watch`: write a file again whenever what it is made from is saved."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn

from ..base.errors import RBDError, visible
from ..formats import files
from .process import say

_POLL_SECONDS = 0.25  # short enough that the output seems to follow a save at once


def _stamps(paths: Iterable[str]) -> dict[str, object]:
    """Return for each path a value that changes when the file is saved, or None if the file is missing.

    The value includes the inode, since some editors save by renaming a new file over the old.
    """
    stamps: dict[str, object] = dict.fromkeys(paths)
    for path in stamps:
        with suppress(OSError):
            status = os.stat(path)
            stamps[path] = status.st_mtime_ns, status.st_size, status.st_ino
    return stamps


def watch(write: Callable[[], object], output: str) -> NoReturn:
    """Call `write` now, and again whenever a file that it has read changes, until Ctrl-C.

    A file is watched even if reading it led to an error, so that mending it starts another try.
    """
    seen: dict[str, object] = {}  # each file's stamp from just before it was read
    files.reading_listener.set(lambda path: seen.update(_stamps([path])))
    while True:
        seen.update(_stamps(seen))
        try:
            write()
            say(f"{time.strftime('%X')} wrote {visible(output)}; watching for changes, until Ctrl-C")
        except RBDError as error:
            say(f"error: {error}\n{time.strftime('%X')} left {visible(output)} as it was; watching for changes")
        while _stamps(seen) == seen:
            time.sleep(_POLL_SECONDS)
        time.sleep(_POLL_SECONDS)  # for the save to finish
