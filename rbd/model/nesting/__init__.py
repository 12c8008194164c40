"""Models that are made of other models.

For subdiagrams, start with `assembly.py`, which flattens them into one description. It uses `templates.py` to find the
models, `scopes.py` to name their parameters, `register.py` to name their blocks, `causes.py` to settle which of those
share a common cause, and `frames.py` to outline them. `missions.py` gives them all the same phases.

`compose.py` draws nested series, parallel and k-of-n groups as a diagram, and `tree_diagram.py` uses it to draw a
fault tree.
"""
