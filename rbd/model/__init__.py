"""What a system is: the description that its author wrote, and the checked, immutable model that is built from it.

Start with `description.py` and `model.py`, which are the two ends, and with `blocks.py`. `attributes.py` is the table
of everything that a file may say. `network.py` and `logic.py` hold the structure, as a graph and as a formula.

- `quantities/` reads numbers, units, parameters and lifetime laws.
- `reading/` builds a model from a description.
- `phases/` holds the phases of a mission, and reads values that are given by phase.
- `common_causes/` adds the blocks that stand for failures of several units at once.
- `nesting/` puts subdiagrams in place, and draws systems that are composed in Python.
- `changes/` makes a model with other data from an existing one.
"""
