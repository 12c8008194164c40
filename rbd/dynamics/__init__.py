"""Blocks that fail and are repaired over time, and depend on each other: Markov chains and simulated histories."""
