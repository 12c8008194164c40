"""Settings that shorten the start and the end of a command, which are nearly all the time that a small solve takes.

They affect the whole process, so only the command line makes them. A program that imports rbd keeps its own.
"""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

# An idle thread of OpenBLAS spins for 2 to this power of processor cycles, and then sleeps. That is about a third of a
# millisecond, which still bridges the gap between one matrix product and the next in a loop.
_SPIN_EXPONENT = "20"


def let_idle_threads_sleep() -> None:
    """Shorten the time for which numpy's threads spin while they wait for work, unless the user has set it.

    By default each one spins for about 0.1 s as soon as numpy is imported. Dense algebra still gets every thread.
    """
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _SPIN_EXPONENT)


@contextmanager
def loading() -> Iterator[None]:
    """Keep the garbage collector from searching the modules that a `with` block imports, both then and later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def skip_last_collection() -> None:
    """Spare Python its search for garbage on the way out. It still flushes its streams and runs the exit handlers."""
    gc.freeze()
