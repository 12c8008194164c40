"""Draw the classic block diagram: aligned boxes on right-angled lines, with parallel branches between two vertical
buses.

`items.py` finds how the diagram nests, and `collapse.py` closes what would not fit. `geometry.py` and `cores.py` work
out sizes and places. Start at `picture.py`, which puts these together.
"""
