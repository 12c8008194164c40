"""Build a decision diagram from the top down, by sweeping a frontier across the network.

The sweep decides one vertex at a time, working or failed. The frontier is the boundary between the swept part and the
rest. All that the rest needs to know of the swept part is a small state, such as which vertices of the frontier are
connected. Outcomes with the same state become one node. So the work grows exponentially with the width of the frontier,
but only linearly with the length of the network.

Start with `plain.py`, which sweeps in Python. `orders.py` proposes orders with a narrow frontier, and `race.py`, the
entry point, tries the best of them.

A core is a network that no simple rule can reduce. For a large one, `one_way.py`, `two_way.py` or `mixed.py` writes the
sweep as short programs (`programs.py`, `instructions.py`), which `interpreter.py` runs under numba. `kernels.py` builds
a diagram from them, `carried.py` finds a single probability without one, and `bounds.py` bounds a core that is too
large even for that.
"""
