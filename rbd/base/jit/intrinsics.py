"""Instructions of the processor that numba does not offer. Only compiled code can call them."""

from typing import Any

from .routines import Intrinsic


@Intrinsic
def prefetch(_context: Any, array: Any, _index: Any) -> Any:
    """Ask the processor to bring array[index] into its cache."""
    import numba
    from llvmlite import ir

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        byte_pointer = ir.IntType(8).as_pointer()
        flag = ir.IntType(32)
        address = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        # The three flags mean: for reading, with the highest locality, into the data cache.
        builder.call(function, [builder.bitcast(address, byte_pointer), flag(0), flag(3), flag(1)])

    return numba.void(array, numba.uint64), emit


@Intrinsic
def ones_in(_context: Any, _word: Any) -> Any:
    """Count the set bits of a word."""
    import numba

    return numba.uint64(numba.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@Intrinsic
def flattened(_context: Any, array: Any) -> Any:
    """Return a view of a C-contiguous array with a single axis. numba's own `ravel` calls its C library."""
    if array.layout != "C":
        return None  # numba then reports that the types do not match
    flat = array.copy(ndim=1)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = context.make_array(array)(context, builder, args[0])
        view = context.make_array(flat)(context, builder)
        size = given.itemsize
        context.populate_array(view, data=given.data, shape=[given.nitems], strides=[size], itemsize=size, meminfo=None)
        return view._getvalue()

    return flat(array), emit
