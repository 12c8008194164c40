"""Build decision diagrams from the bottom up, by Boolean operations on smaller ones: the "apply" algorithm.

Start with `store.py`, which explains the operations and does them in plain Python. `kernels.py` does the same under
numba, and `engines.py` chooses between the two. `build.py` turns a whole formula into operations, and races the orders
of variables that `orders.py` proposes.
"""
