"""A model's laws joined to its structure: the state of every block, and of the system, at any time.

Start with `evaluator.py`, which gives the reliability without repair, from the blocks' probabilities in
`block_rows.py`. `repairs.py` gives the availability under repair and tests, and `first_failure.py` the reliability with
repair. `snapshots.py` combines blocks that depend on each other. `monte_carlo.py` estimates by sampling.

Three conventions hold throughout. A *pair* is (works, fails): two probabilities that add up to 1, kept apart so that
the smaller loses no digits. `t` is an array of times. A *failure frequency* is the expected number of failures in unit
time; without repair, it is the probability density of the life.
"""
