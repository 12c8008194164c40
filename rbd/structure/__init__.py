"""The solver: it compiles a model's network into a tree of independent modules, and computes answers over that tree.

A module is a part of the system that shares no block with the rest, so it can be solved alone and then treated as one
block. Its gate says how it depends on its parts: in series, in parallel, by a k-out-of-n vote, or as a core. A core is
what no simple rule can reduce, such as a bridge.

Start with `compile.py`, which builds the tree, and `tree.py`, which evaluates it. `reduce/` and `logic/` find the
modules, `cores.py` chooses between `paths/` and `decision/` for each core, and `folds/` computes minimal sets and
formulas.

Throughout, R is a probability of working and Q one of having failed. They are carried as a pair of arrays, `works` and
`fails`, because 1 - R would lose the digits of a small Q.
"""
