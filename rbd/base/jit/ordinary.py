"""Run kernels as numba usually does, with its own dispatch and cache. This is slow to load, but works everywhere."""

import hashlib
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba.core.caching import FunctionCache

from .routines import Intrinsic, Routine


@cache
def dispatcher(routine: Routine | Intrinsic) -> Any:
    """Return numba's own form of a routine."""
    if isinstance(routine, Intrinsic):
        return numba.extending.intrinsic(routine.define)
    function = routine.calling(dispatcher)
    # Routines allocate nothing, so numba need not count references to arrays, which would take most of their time.
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    if routine.inline:
        return numba.njit(forceinline=True, no_cpython_wrapper=True, **options)(function)
    kernel = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError, OSError):  # with nowhere to keep a cache, the kernel goes without one
        kernel._cache = _Cache(function, routine.fingerprint())
    return kernel


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache of kernels that notices changes in other files, and survives damage to the files that it writes.

    numba builds the constants and helpers that a kernel uses into its machine code, but checks only the kernel's own
    file for changes. This class adds a hash of those constants and helpers to the cache's key.
    """

    def __init__(self, function: Any, fingerprint: str) -> None:
        super().__init__(function)
        self._fingerprint = hashlib.sha256(fingerprint.encode()).hexdigest()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), self._fingerprint

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged file can fail in any way; start the cache afresh
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # if saving fails, the next process just compiles again
            super().save_overload(signature, result)
