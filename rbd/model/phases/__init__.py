"""The phases of a mission. A model without phases imports nothing from here.

- `phase.py` says what one phase is.
- `text.py` says in words what differs from phase to phase.
- `values.py` reads the names of phases, and values that are given by phase.

`reading/mission.py` makes the phases of a diagram.
"""
