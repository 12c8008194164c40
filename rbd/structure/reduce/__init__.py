"""Make a network smaller, or split it, without changing when it works.

Start with `series_parallel.py`, which has the local rules. `splitting.py` divides what they leave into independent
pieces. Two steps may come before those: `subdiagrams.py` takes whole subdiagrams as single blocks, and `terminals.py`
splits a network that must connect more than two terminals.
"""
