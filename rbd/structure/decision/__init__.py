"""Binary decision diagrams, which solve exactly the cores that have too many paths to list.

Start with `bdd.py`, which explains a diagram and evaluates it; `levels.py` says how it is stored. `reduced.py` has a
second form, whose arcs may skip variables.

A diagram is built by `sweep/` from a network, by `apply/` from a formula, or by `from_terms.py` from a polynomial.
`zdd.py` derives the minimal sets from it, and `completions.py` what Fussell-Vesely importance needs.

A core is a part of the system that series, parallel and vote rules cannot reduce, such as a bridge.
"""
