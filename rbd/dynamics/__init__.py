"""Blocks that fail and are repaired over time, and depend on each other: Markov chains and simulated histories.

Start with `process.py`, which holds the rules of failure, repair and switching. With constant rates, `transitions.py`
turns the rules into transitions, and `chain.py` collects those into a Markov chain. `steady.py` solves a chain for the
long run, `transient.py` over time, and `symbolic.py` in closed form. `dependent_groups.py` gives the joint
probabilities of blocks that depend on each other. `histories/` simulates the same rules under any laws.
"""
