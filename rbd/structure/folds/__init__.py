"""Answers other than probabilities. Each is a fold: it combines values from the blocks up the tree of modules.

- `minimal_sets.py` counts and lists minimal paths and cuts, with `set_algebra.py` and `likeliest.py`. Start there.
- `polynomials.py` expands the reliability polynomial, with `polynomial_kernels.py` for large cores.
- `pivots.py` finds a short formula for a small core.
- `decisions.py` writes a structure as steps that other programs can evaluate.

A module is a group of blocks that shares none with the rest. A core is a module that no simple rule can reduce.
"""
