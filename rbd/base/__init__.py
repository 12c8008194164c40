"""What every layer needs. This package imports nothing else from rbd.

Start with `errors.py`, which holds the exceptions, and `limits.py`, which holds the sizes past which rbd refuses.
`numerics.py` integrates and finds roots over arrays. `runtime.py` keeps the memory budget and other state of the
process, and `jit/` compiles loops with numba.
"""
