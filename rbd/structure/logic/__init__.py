"""Treat a fault tree, or a core with repeated blocks or votes, as a formula, and find its independent modules.

The compiler calls `canonical.py` to number the formula by its shape, `simplify.py` to make it repeat less, and then
`modules.py` to split it. The formula's class, `Logic`, is in `model/logic.py`.

A core is a part of the system that series, parallel and vote rules cannot reduce, such as a bridge. A module is a gate
whose inputs, all the way down, are used nowhere else.
"""
