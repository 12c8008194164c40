"""Put a limit on the processor time of an optional part of an answer, so that the rest is not held up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_RETRY = 0.05  # seconds between attempts to stop work that could not be stopped at once
# Half an import or a compilation would spoil later answers.
_NOT_INTERRUPTED = ("importlib", "numba", "llvmlite", "rbd.base.jit.compiler")


class TooSlow(BaseException):
    """The work has used up its time. It is no `Exception`, since libraries carry on after some of those."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `TooSlow` in the enclosed work once it has used so much processor time.

    Only a main thread can be interrupted, and not on Windows. Elsewhere the work runs to its end.
    """
    if not hasattr(signal, "SIGVTALRM") or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGVTALRM, _stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def _stop(_: int, frame: FrameType | None) -> None:
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith(_NOT_INTERRUPTED):
            signal.setitimer(signal.ITIMER_VIRTUAL, _RETRY)
            return
        frame = frame.f_back
    raise TooSlow
