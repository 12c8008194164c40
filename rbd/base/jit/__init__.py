"""Decorators that compile hot loops with numba, and keep the machine code on disk for the next run.

A kernel is a compiled function that Python calls. It releases the interpreter's lock, and divides by zero as numpy
does, without an exception. numba takes a second to load, so it is used only to compile. Later processes run the stored
object code with llvmlite alone. For that, a kernel and its helpers must keep to these rules:

- They allocate nothing: the caller passes arrays for scratch and results. `flattened` stands for `reshape(-1)`.
- A kernel returns nothing or one number.
- Its arguments are arrays, numbers, None and tuples of those, given by position.
- Helpers are imported by name, and do not call themselves.

`routines.py` describes what is to be compiled, `compiler.py` makes the object code, `cache.py` stores it and
`native.py` runs it. Where that route fails, as on Windows, `ordinary.py` leaves it to numba.
"""

from collections.abc import Callable
from typing import Any

from .intrinsics import flattened, ones_in, prefetch
from .kernel import Kernel
from .routines import Routine

__all__ = ["compiled", "flattened", "inlined", "ones_in", "prefetch"]


def compiled(function: Callable[..., Any]) -> Any:
    """Make a kernel, which is compiled on its first call and then cached. Other kernels may call it too."""
    return Kernel(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Make a helper, which only compiled code can call. It is inlined into its callers, and so is cached with them."""
    return Routine(function, inline=True)
