"""Compile a kernel to object code that runs without numba, behind the entry that `native.py` describes.

Left to itself, numba optimises each helper and makes machine code for it, and does so again within each caller. Here it
only translates the functions to LLVM's instructions, and the whole kernel is optimised once.
"""

import ctypes
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba.core import cgutils, compiler, types
from numba.core.codegen import AOTCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from ..runtime import collector_paused
from . import native
from .routines import Intrinsic, Routine

_WORD = ir.IntType(64)
_STATUS = ir.IntType(32)
# After the header of every Python object, numpy's PyArrayObject has these fields, of a word each.
_DATA, _NUMBER_OF_AXES, _SHAPE, _STRIDES = range(4)
_HEADER_WORDS = object.__basicsize__ // 8


class _Unoptimised(AOTCodeLibrary):  # type: ignore[misc]
    """A library of numba's that only gathers one function's instructions, and notes the libraries that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _WholeKernel(_Unoptimised):
    """The library that holds an entry and all that it calls."""

    def gather(self, library: Any, seen: set[Any]) -> None:
        """Copy in a library's instructions, and those of the libraries that it calls, once each."""
        if library in seen:
            return
        seen.add(library)
        if isinstance(library, _Unoptimised):
            self._final_module.link_in(library._final_module, preserve=True)
            for called in library._linking_libraries:
                self.gather(called, seen)
        else:  # one of numba's own, which is complete
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)

    def finalize(self) -> None:
        super().finalize()
        module = self._final_module
        module.verify()
        # What is internal can be dropped once it has been inlined.
        for symbol in (*module.functions, *module.global_variables):
            if not symbol.is_declaration and symbol.name != native.ENTRY and not symbol.name.startswith("llvm."):
                symbol.linkage = "internal"
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = True
        options.slp_vectorization = False
        # Unrolled copies of the loops would double the time that optimising takes.
        options.loop_unrolling = False
        options.loop_interleaving = False
        passes = llvm.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(module, passes)

    def check_stands_alone(self) -> None:
        """Raise an error if the code needs anything that a process without numba would lack."""
        process = ctypes.CDLL(None)  # this has the C library, with its mathematics
        for symbol in (*self._final_module.functions, *self._final_module.global_variables):
            name = symbol.name
            is_missing = symbol.is_declaration and not name.startswith("llvm.") and not hasattr(process, name)
            if is_missing or name.startswith(("numba.dynamic.globals", "numba_", "NRT_", "Py", "_Py")):
                raise NotImplementedError(f"the kernel needs {name}")


def object_code(kernel: Routine, example: tuple[Any, ...]) -> bytes:
    """Return a kernel's object code for arguments of the same types as `example`."""
    with global_compiler_lock, collector_paused():
        translated = _translate(kernel, tuple(_type_of(value) for value in example))
        library = _WholeKernel(cpu_target.target_context.codegen(), native.ENTRY)
        module = library.create_ir_module(native.ENTRY)
        with translated.target_context.push_code_library(library):
            _write_entry(module, translated)
        library.add_ir_module(module)
        gathered: set[Any] = set()
        for called in (translated.library, *library._linking_libraries):
            library.gather(called, gathered)
        library.finalize()
        library.check_stands_alone()
        return library.emit_native_object()


def _type_of(value: Any) -> Any:
    """Return a numba type that fits every value that `native.describe` does not tell from this one."""
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_type_of(item) for item in value], type(value))
    if type(value) is int:
        return types.int64
    kind = numba.typeof(value)
    if isinstance(kind, types.Array) and not value.flags.behaved:
        return kind.copy(layout="C" if kind.layout == "C" else "A", readonly=True)
    if isinstance(kind, types.Array) and kind.layout == "F":
        return kind.copy(layout="A")
    return kind


@cache
def _translate(routine: Routine, argument_types: tuple[Any, ...]) -> Any:
    """Return numba's result of translating a routine to LLVM's instructions."""
    flags = compiler.Flags()
    flags.nrt = False  # nothing is allocated, so no references need counting
    flags.error_model = "numpy"
    flags.forceinline = routine.inline
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    target = cpu_target.target_context
    library = _Unoptimised(target.codegen(), routine.function.__name__)
    function = routine.calling(_callable)
    return compiler.compile_extra(cpu_target.typing_context, target, function, argument_types, None, flags, {}, library)


@cache
def _callable(routine: Routine | Intrinsic) -> Any:
    """Return what stands for a routine in the code that calls it."""
    if isinstance(routine, Intrinsic):
        return numba.extending.intrinsic(routine.define)
    signature = inspect.signature(routine.function)

    def define(_context: Any, *positional: Any, **named: Any) -> Any:
        argument_types = signature.bind(*positional, **named).args
        translated = _translate(routine, tuple(types.unliteral(kind) for kind in argument_types))

        def emit(context: Any, builder: Any, call_signature: Any, arguments: Any) -> Any:
            context.add_linking_libs([translated.library])
            return context.call_internal(builder, translated.fndesc, call_signature, arguments)

        return translated.signature, emit

    # numba matches the arguments of a call with the parameters of `define`, after the first.
    first = inspect.Parameter("_context", inspect.Parameter.POSITIONAL_ONLY)
    define.__signature__ = inspect.Signature([first, *signature.parameters.values()])  # type: ignore[attr-defined]
    define.__name__ = routine.function.__name__
    return numba.extending.intrinsic(define)


def _write_entry(module: Any, translated: Any) -> None:
    """Add the function that reads the arguments from their slots, calls the kernel and stores its result."""
    context = translated.target_context
    signature = translated.signature
    entry = ir.Function(module, ir.FunctionType(_STATUS, [_WORD.as_pointer()] * 2), native.ENTRY)
    slots, result = entry.args
    builder = ir.IRBuilder(entry.append_basic_block())
    addresses = (builder.gep(slots, [_WORD(index)]) for index in count())
    arguments = [_read(context, builder, kind, addresses) for kind in signature.args]
    status, value = context.call_internal_no_propagate(builder, translated.fndesc, signature, arguments)
    with builder.if_then(status.is_error):
        builder.ret(_STATUS(native.RAISED))
    returned = signature.return_type
    if returned == types.none:
        builder.ret(_STATUS(native.NOTHING))
        return
    code, wide = _widened(returned)
    value = context.cast(builder, value, returned, wide)
    builder.store(builder.bitcast(value, _WORD), result)
    builder.ret(_STATUS(code))


def _widened(kind: Any) -> tuple[int, Any]:
    """Return the entry's code for a number of this type, and the type that holds the number in a slot."""
    if isinstance(kind, types.Boolean):
        return native.BOOLEAN, types.int64
    if isinstance(kind, types.Float):
        return native.REAL, types.float64
    if isinstance(kind, types.Integer):
        return (native.SIGNED, types.int64) if kind.signed else (native.UNSIGNED, types.uint64)
    raise NotImplementedError(f"a slot cannot hold {kind}")


def _read(context: Any, builder: Any, kind: Any, addresses: Iterator[Any]) -> Any:
    """Write the instructions that read one argument from the next slots, and return its value."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, item, addresses) for item in kind])
    word = builder.load(next(addresses))
    if kind == types.none:
        return context.get_dummy_value()
    if isinstance(kind, types.Array):
        return _read_array(context, builder, kind, word)
    _, wide = _widened(kind)
    return context.cast(builder, builder.bitcast(word, context.get_value_type(wide)), wide, kind)


def _read_array(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    """Write the instructions that make numba's form of the numpy array at an address, and return that."""

    def word_at(start: Any, index: int) -> Any:
        return builder.load(builder.gep(builder.inttoptr(start, _WORD.as_pointer()), [_WORD(index)]))

    def for_each_axis(field: int) -> Any:
        start = word_at(address, _HEADER_WORDS + field)
        return cgutils.pack_array(builder, [word_at(start, axis) for axis in range(kind.ndim)], _WORD)

    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.inttoptr(word_at(address, _HEADER_WORDS + _DATA), array.data.type),
        shape=for_each_axis(_SHAPE),
        strides=for_each_axis(_STRIDES),
        itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
        meminfo=None,
    )
    return array._getvalue()
