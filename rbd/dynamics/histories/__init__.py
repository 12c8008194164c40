"""Simulate histories of failure, test and repair, under any laws.

A history is one random life of the system, from new up to a horizon. Start with `run.py`, which shares the histories
out and adds up their results. `layout.py` puts the model into arrays, on which the compiled code in `kernels.py` runs.
"""
