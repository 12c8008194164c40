"""Lifetime laws: the distribution of the time to failure of one unit, or of a group. They know nothing of systems.

A unit is one physical item, and a group is several copies of it. Start with `law.py`, which says what every law offers.

- `named.py` and `gamma.py` hold the textbook laws, and `registry.py` lets files name them.
- `custom.py` makes a law from a user's expression in t. `expression.py` parses it into the nodes of `tree.py`, on
  which `evaluation.py`, `derivative.py`, `antiderivative.py` and `kinks.py` work.
- `foreign.py` wraps scipy's distributions, and the Open-PSA probabilities of `basic_events.py`.
- `groups.py`, `standby.py` and `convolution.py` combine copies of a unit.
- `part_time.py` puts a law on the clock, for a unit that has a duty cycle or rates by phase.
- `proof_tests.py` and `unit_state.py` give the availability of a unit that is tested or repaired.
- `quantiles.py` finds the quantiles and the mean of any law.
"""
