"""Certain bounds for a formula whose decision diagram is past the memory budget.

`bounds.py` builds two smaller diagrams, one that fails less often than the formula and one that fails more often.
`kernels.py` has their operations, and `guides.py` guesses where precision is worth its cost.
"""
