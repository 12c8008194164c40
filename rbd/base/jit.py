"""Decorators that compile hot loops with numba, and keep the machine code on disk for the next run.

A kernel is a compiled function that Python calls. It releases the interpreter's lock, and divides by zero as numpy
does, without an exception. Importing this module loads numba, which is slow, so only large problems should reach it.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import ModuleType
from typing import Any

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a kernel on its first call, and cache it. The `options` go to `numba.njit`."""
    kernel = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError, OSError):  # with nowhere to keep a cache, the kernel goes without one
        kernel._cache = _Cache(function)
    return kernel


def compiled_in_place(function: Callable[..., Any]) -> Any:
    """Compile a kernel that allocates no arrays.

    numba then need not count references to arrays, which would take most of the kernel's time.
    """
    return compiled(function, _nrt=False)


def subroutine(function: Callable[..., Any]) -> Any:
    """Compile a helper of a `compiled_in_place` kernel. It is inlined, and may allocate no arrays either."""
    return numba.njit(
        _nrt=False, forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
    )(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a helper of a `compiled` kernel. It is inlined into its callers, and so is cached with them."""
    return numba.njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache of kernels that notices changes in other files, and survives damage to the files that it writes.

    numba builds the constants and helpers that a kernel uses into its machine code, but checks only the kernel's own
    file for changes. This class adds a hash of those constants and helpers to the cache's key.
    """

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        frozen = repr(list(_frozen_into(self._py_func, set())))
        return super()._index_key(signature, codegen), hashlib.sha256(frozen.encode()).hexdigest()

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


def _frozen_into(function: Any, seen: set[Any]) -> Iterator[object]:
    """Yield the bytecode and the constants of a kernel, and of every compiled function that it calls."""
    seen.add(function)
    code = function.__code__
    yield code.co_code, [value for value in code.co_consts if isinstance(value, int | float | tuple)]
    values = [function.__globals__.get(name) for name in code.co_names]
    modules = [vars(value) for value in values if isinstance(value, ModuleType)]
    values += [module.get(name) for module in modules for name in code.co_names]  # such as limits.NODES
    for value in values:
        if isinstance(value, int | float | tuple):
            yield value
        elif isinstance(value, numba.core.dispatcher.Dispatcher) and value.py_func not in seen:
            yield from _frozen_into(value.py_func, seen)


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def prefetch(_context: Any, array: Any, _index: Any) -> Any:
    """Ask the processor to bring array[index] into its cache. Only compiled code can call this."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        byte_pointer = ir.IntType(8).as_pointer()
        flag = ir.IntType(32)
        address = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        # The three flags mean: for reading, with the highest locality, into the data cache.
        builder.call(function, [builder.bitcast(address, byte_pointer), flag(0), flag(3), flag(1)])

    return numba.void(array, numba.uint64), emit
