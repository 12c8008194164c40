"""Studies: questions that take more than one solution of a system, most of them about any measure.

The public functions that call these are in `commands/`.

- `importance.py` ranks the blocks, and `subsystems.py` gives the figures of subdiagrams.
- `minimal_sets.py` lists path sets and cut sets, and `node_pairs.py` solves a network between every two nodes.
- `variable.py` changes one value of a model, for `scans.py` and for the searches in `targets/`.
- `uncertainty.py` samples uncertain parameters, with `sampled_blocks.py` as its fast path.
- `block_arrays.py` evaluates a system over arrays of times and of block reliabilities.
"""
