"""State that belongs to the running process: the memory budget, progress reports, signals and garbage collection."""

import gc
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from . import limits
from .errors import InputError, quoted

_budget: ContextVar[int | None] = ContextVar("memory_budget", default=None)
owns_process: ContextVar[bool] = ContextVar("owns_process", default=False)  # true under the command line
progress_listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)

# Held while rbd borrows something that the whole process shares: standard error, the warning filters,
# matplotlib's settings, or Graphviz. Two threads that borrowed at once would put back each other's changes.
process_state = threading.RLock()

_SIZE = re.compile(r"(\d{1,20}(?:\.\d+)?)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE)
_PREFIX_POWERS = {"k": 1, "m": 2, "g": 3, "t": 4}
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class _Ceiling(NamedTuple):
    """The bytes that no budget can exceed, with the words that say why and what to do about it."""

    size: int
    cause: str
    remedy: str


@contextmanager
def memory_budget(size: int | str) -> Iterator[None]:
    """Set the memory that a decision diagram or a Markov chain may use, within a `with` block.

    Args:
        size: Bytes, or text such as "8GB".

    Returns:
        A context manager. Inside it, work that needs more raises `LimitError`.

    Examples:
        >>> with rbd.memory_budget("500MB"):
        ...     rbd.series({"a": 0.9}).reliability()
        0.9
    """
    token = _budget.set(_size_in_bytes(size))
    try:
        yield
    finally:
        _budget.reset(token)


def memory_allowed() -> int:
    """Return the memory budget in bytes, cut down to what this process can really have."""
    return min([_memory_asked(), *(ceiling.size for ceiling in _memory_ceilings())])


def more_memory() -> str:
    """Return the start of a hint that says how to get a larger memory budget. It has no full stop."""
    lowest = min(_memory_ceilings(), default=None)
    if lowest is None or lowest.size > _memory_asked():
        return "Raise the budget with --memory"
    return f"{lowest.cause} caps the budget at {lowest.size / 1e6:,.0f} MB, whatever --memory says. {lowest.remedy}"


def _memory_asked() -> int:
    """Return the bytes of the budget that the user set, or of the default one."""
    return _budget.get() or _size_in_bytes(os.environ.get("RBD_MEMORY") or limits.MEMORY_BYTES)


def _size_in_bytes(size: int | str) -> int:
    """Return the bytes in a size such as 8000000, "8MB" or "8GiB", which must be at least 1 MB."""
    match = _SIZE.fullmatch(str(size).strip())
    if match:
        number, prefix, binary = match.groups()
        base = 1024 if binary else 1000
        power = _PREFIX_POWERS[prefix.lower()] if prefix else 0
        total = float(number) * base**power
        if total >= 1e6:
            return int(total)
    raise InputError(f"{quoted(size)} is not a memory budget", "Give 1MB or more, such as 500MB or 8GB.")


def _memory_ceilings() -> Iterator[_Ceiling]:
    """Yield the usable bytes of the machine's memory, of a container's, and of a capped address space."""
    if sys.platform == "win32":
        return
    import resource

    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    yield _Ceiling(installed * 3 // 4, "This machine's memory", "Use a machine with more")
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as limit:
            yield _Ceiling(int(limit.read()) * 2 // 3, "The container's memory limit", "Raise that limit")
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        # Libraries and thread stacks take a large share of an address space.
        yield _Ceiling(address_space // 3, "The address-space limit (ulimit -v)", "Raise that limit")


def report_progress(text: str) -> None:
    """Tell the listener, if there is one, what a long computation is doing."""
    listener = progress_listener.get()
    if listener:
        listener(text)


def usable_cores() -> int:
    """Return the number of processor cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def interruptible() -> AbstractContextManager[None]:
    """Let Ctrl-C end the command during a long call into C, in which Python's own handler would not run."""
    return _ctrl_c_handled_by(signal.SIG_DFL)


def stoppable() -> AbstractContextManager[None]:
    """Let Ctrl-C raise KeyboardInterrupt under the command line too, so that a search can give its best so far."""
    return _ctrl_c_handled_by(signal.default_int_handler)


@contextmanager
def _ctrl_c_handled_by(handler: signal.Handlers | Callable[..., object]) -> Iterator[None]:
    """Change what Ctrl-C does within a `with` block. When rbd is a library, the program's handler is left alone."""
    if not owns_process.get():
        yield
        return
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def keep_freed_memory() -> None:
    """Make glibc keep freed memory for reuse.

    Otherwise it hands each temporary array back to the system, and page faults triple the time. It keeps up to twice
    the largest block that it has yet seen freed, so this allocates one large block, never touches it, and frees it.
    """
    np.empty(30_000_000, np.uint8)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn off the garbage collector within a `with` block.

    Building many small containers sets off full collections, which find nothing and double the time.
    """
    if not gc.isenabled():  # whoever turned it off, the program or another thread, will turn it back on
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def kernels_loaded() -> bool:
    """Say whether `jit` has been imported, so that the cost of loading compiled code is already paid."""
    return f"{__package__}.jit" in sys.modules
