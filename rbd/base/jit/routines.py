"""Describe the functions that are to be compiled, without loading numba."""

from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


class Intrinsic:
    """An operation that is written in LLVM's instructions. `define` is a function for `numba.extending.intrinsic`."""

    def __init__(self, define: Callable[..., Any]) -> None:
        self.define = define

    def __call__(self, *_arguments: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.define.__name__}")


class Routine:
    """A Python function that compiled code can call."""

    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        self.function = function
        self.inline = inline

    def calling(self, translate: Callable[["Routine | Intrinsic"], Any]) -> FunctionType:
        """Return a copy of the function for numba, in which `translate` has replaced each routine that it calls."""
        function = self.function
        namespace = dict(function.__globals__)
        for name in _names_in(function.__code__):
            if isinstance(namespace.get(name), Routine | Intrinsic):
                namespace[name] = translate(namespace[name])
        return FunctionType(function.__code__, namespace, None, function.__defaults__, function.__closure__)

    def fingerprint(self) -> str:
        """Return a text that changes with the function's code, and with any helper or constant built into it."""
        return repr(list(_frozen_into(self.function, set())))


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the global names and the attributes that some code uses, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _meaning_of(code: CodeType) -> object:
    """Return what some code does, without its file and its line numbers."""
    constants = [_meaning_of(value) if isinstance(value, CodeType) else value for value in code.co_consts]
    return code.co_code, code.co_names, constants


def _frozen_into(function: Callable[..., Any], seen: set[Any]) -> Iterator[object]:
    """Yield the bytecode and the constants of a function, and of every routine that it calls."""
    seen.add(function)
    yield _meaning_of(function.__code__), function.__defaults__
    names = list(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    # A constant may be named through its module, as in limits.NODES. numpy's version stands for all of its own.
    modules = [vars(value) for value in values if isinstance(value, ModuleType) and value is not np]
    values += [module.get(name) for module in modules for name in names]
    for value in values:
        if isinstance(value, int | float | str | tuple | type | np.generic | np.dtype):
            yield value
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.shape, value.tobytes()
        elif isinstance(value, Intrinsic):
            yield _meaning_of(value.define.__code__)
        elif isinstance(value, Routine) and value.function not in seen:
            yield value.inline
            yield from _frozen_into(value.function, seen)
