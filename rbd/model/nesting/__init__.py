"""Models that are made of other models.

For subdiagrams, start with `assembly.py`, which flattens them into one description. It uses `templates.py` to find the
models, `scopes.py` to name their parameters, and `register.py` to name their blocks.

`compose.py` draws nested series, parallel and k-of-n groups as a diagram, and `tree_diagram.py` uses it to draw a
fault tree.
"""
