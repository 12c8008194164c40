"""Load a kernel's object code with llvmlite, and call it through ctypes, which releases the interpreter's lock.

Every kernel has the same entry, `int entry(slots, result)`, which `compiler.py` writes. `slots` has 8 bytes for each
number, None or array among the arguments, with tuples laid out flat. An array's slot holds its object's address.
"""

import ctypes
import struct
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from llvmlite import binding as llvm

ENTRY = "rbd_kernel_entry"
# The entry returns one of these, to say what it has left in `result`.
NOTHING, SIGNED, UNSIGNED, REAL, BOOLEAN, RAISED = range(6)


class _Result(ctypes.Union):
    _fields_ = (("signed", ctypes.c_int64), ("unsigned", ctypes.c_uint64), ("real", ctypes.c_double))


_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.POINTER(_Result))


def is_supported() -> bool:
    """Say whether object code can be loaded here. On Windows it would need symbols that only numba supplies."""
    return sys.platform in ("linux", "darwin") and sys.implementation.name == "cpython" and sys.maxsize > 2**32


@cache
def host() -> str:
    """Describe the processor, whose own instructions the code may use."""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}"


def describe(arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], list[Any]]:
    """Return what decides the types of some arguments, and the values of their slots."""
    kinds: list[Any] = []
    slots = []
    for value in arguments:
        if isinstance(value, np.ndarray):
            flags = value.flags
            kinds.append((value.dtype, value.ndim, flags.c_contiguous, flags.behaved))
            slots.append(id(value))
        elif isinstance(value, tuple):
            inner_kinds, inner_slots = describe(value)
            kinds.append((getattr(value, "_fields", None), inner_kinds))
            slots += inner_slots
        else:
            kinds.append(type(value))
            slots.append(0 if value is None else value)
    return tuple(kinds), slots


def _formats(arguments: tuple[Any, ...]) -> Iterator[str]:
    """Yield the `struct` module's letter for each slot."""
    for value in arguments:
        if isinstance(value, tuple):
            yield from _formats(value)
        elif isinstance(value, np.ndarray | np.unsignedinteger):
            yield "Q"
        elif isinstance(value, float | np.floating):
            yield "d"
        elif isinstance(value, bool | np.bool_):
            yield "?7x"
        else:
            yield "q"


class Entry:
    """A kernel's code, loaded and ready for arguments of the same types as `example`."""

    def __init__(self, code: bytes, example: tuple[Any, ...]) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)  # it owns the code's memory
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        address = self._engine.get_function_address(ENTRY)
        if not address:
            raise LookupError("the object code has no entry")
        self._function = _PROTOTYPE(address)
        self._pack = struct.Struct("=" + "".join(_formats(example))).pack

    def call(self, slots: list[Any]) -> int | float | None:
        """Run the kernel and return its result. The caller must keep the arrays alive until then."""
        result = _Result()
        kind = self._function(self._pack(*slots), result)
        if kind == NOTHING:
            return None
        if kind == SIGNED:
            return result.signed
        if kind == UNSIGNED:
            return result.unsigned
        if kind == REAL:
            return result.real
        if kind == BOOLEAN:
            return bool(result.signed)
        raise RuntimeError("a compiled kernel raised an exception")
