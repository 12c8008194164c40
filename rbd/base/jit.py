"""Compile hot loops with numba, and keep them in a cache that cannot mislead. Importing this module loads numba."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import ModuleType
from typing import Any

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """A kernel that Python calls."""
    kernel = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError, OSError):  # nowhere to keep a cache
        kernel._cache = _Cache(function)
    return kernel


def compiled_in_place(function: Callable[..., Any]) -> Any:
    """A kernel that makes no arrays. It need not count references to them, which would take most of its time."""
    return compiled(function, _nrt=False)


def subroutine(function: Callable[..., Any]) -> Any:
    """A part of such a kernel."""
    return numba.njit(
        _nrt=False, forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
    )(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of a kernel. It is compiled into its callers, and so cached with them."""
    return numba.njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file, though it freezes constants and helpers from any; this watches them."""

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
        with suppress(Exception):  # the next process compiles again
            super().save_overload(signature, result)


def _frozen_into(function: Any, seen: set[Any]) -> Iterator[object]:
    """The code and the constants of a kernel, and of all that it calls."""
    seen.add(function)
    code = function.__code__
    yield code.co_code, [value for value in code.co_consts if isinstance(value, int | float | tuple)]
    values = [function.__globals__.get(name) for name in code.co_names]
    modules = [vars(value) for value in values if isinstance(value, ModuleType)]
    for value in values + [module.get(name) for module in modules for name in code.co_names]:
        if isinstance(value, int | float | tuple):
            yield value
        elif isinstance(value, numba.core.dispatcher.Dispatcher) and value.py_func not in seen:
            yield from _frozen_into(value.py_func, seen)


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def prefetch(_context: Any, array: Any, _index: Any) -> Any:
    """Ask for array[index] to be brought into the cache."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        byte_pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        builder.call(function, [builder.bitcast(address, byte_pointer), flag(0), flag(3), flag(1)])

    return numba.void(array, numba.uint64), emit
