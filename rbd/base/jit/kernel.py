"""A kernel as Python calls it: find machine code for the types of the arguments, by the cheapest route that works."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..runtime import report_progress
from . import cache, native
from .routines import Routine

_preparing = threading.RLock()  # two threads may make a kernel's first call together


class Kernel(Routine):
    """A compiled function. It has a version of its machine code for each mix of argument types that it has met."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, inline=False)
        self._versions: dict[tuple[Any, ...], native.Entry | None] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds, slots = native.describe(arguments)
        if kinds not in self._versions:
            with _preparing:
                if kinds not in self._versions:
                    self._versions[kinds] = self._prepare(kinds, arguments)
        entry = self._versions[kinds]
        if entry is None:
            from .ordinary import dispatcher

            return dispatcher(self)(*arguments)
        return entry.call(slots)

    def _prepare(self, kinds: tuple[Any, ...], arguments: tuple[Any, ...]) -> native.Entry | None:
        """Load the object code for such arguments, compiling it if need be. None means that numba must run it."""
        if not native.is_supported() or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            return None
        # This route uses numba's inner parts, which may change. An error in the kernel itself recurs on the other.
        with suppress(Exception):
            stored = cache.StoredCode(self, repr(kinds), native.host())
            code = stored.read()
            if code is None:
                report_progress("compiling for a few seconds; later runs will reuse the result")
                from .compiler import object_code

                code = object_code(self, arguments)
                stored.write(code)
            return native.Entry(code, arguments)
        return None
